"""A sign-in provider, nginx and dashboards behind it, all on loopback."""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import tomli_w
from playwright.sync_api import expect

from tests.browser.driver import free_port, running

ROOT = Path(__file__).resolve().parents[2]
USERS = {
    "editor": {"email": "Ann@Example.org", "email_verified": True},
    "colleague": {"email": "bob@example.org", "email_verified": True},
    "impostor": {"email": "ann@example.org", "email_verified": False},
    "entra": {"tid": "ours", "oid": "1-2", "preferred_username": "cy@example.org", "roles": ["Editor"]},
    "guest": {"tid": "theirs", "oid": "3-4", "email": "ann@example.org", "roles": ["Editor"]},
    "stranger": {"email": "eve@elsewhere.example", "email_verified": True},
}


@contextlib.contextmanager
def provider():
    """Yields its discovery address."""
    port = free_port()
    command = [sys.executable, "-m", "oidc_provider_mock", "--port", str(port)]
    for name, claims in USERS.items():
        command += ["--user-claims", json.dumps({"sub": name, **claims})]
    discovery = f"http://127.0.0.1:{port}/.well-known/openid-configuration"
    with running(command, discovery):
        yield discovery


def write_secrets(path, url, discovery, **settings):
    auth = {
        "redirect_uri": f"{url}/oauth2callback",
        "cookie_secret": secrets.token_hex(),
        "client_id": "pavenoise",
        "client_secret": "any",
        "server_metadata_url": discovery,
    }
    path.write_text(tomli_w.dumps({"pavenoise": settings, "auth": auth}))
    return path


def dashboard(db, port, *flags, base_path=""):
    command = [sys.executable, "-m", "pavenoise", "serve", "--hosted", "--port", str(port), "--db", str(db)]
    health = f"http://127.0.0.1:{port}{base_path}/_stcore/health"
    return running([*command, "--base-path", base_path, *map(str, flags)], health)


def sign_in(visitor, user):
    """From a page that shows the button."""
    visitor.page.get_by_role("button", name="Sign in").click()
    visitor.page.get_by_role("button", name=user, exact=True).first.click()
    visitor.page.wait_for_url(lambda url: url.startswith(visitor.url))
    expect(visitor.page.get_by_test_id("stMain").locator("h1").first).to_be_visible()
    return visitor.settle()


def _program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found


def example_site(folder, port, upstream_ports):
    """deploy/nginx.conf, with only its ports and its certificate changed."""
    command = [_program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost"]
    command += ["-keyout", "key.pem", "-out", "certificate.pem"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    site = (ROOT / "deploy" / "nginx.conf").read_text()
    changes = {
        "listen 443 ": f"listen 127.0.0.1:{port} ",
        "/etc/ssl/pavenoise": str(folder),
        ":8501;": f":{upstream_ports[0]};",
        ":8502;": f":{upstream_ports[1]};",
    }
    for old, new in changes.items():
        assert old in site
        site = site.replace(old, new)
    return site


@contextlib.contextmanager
def nginx(folder, port, site):
    """Yields its log, where each line is the process that answered and the path."""
    temporary = [f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")]
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}\n"
        f"http {{ log_format ours '$upstream_addr $uri'; access_log access.log ours;\n"
        f"{' '.join(temporary)}\n{site} }}"
    )
    with subprocess.Popen([_program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            for _ in range(300):
                assert process.poll() is None, "nginx refused its configuration"
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield folder / "access.log"
        finally:
            process.terminate()
