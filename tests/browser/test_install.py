"""The dashboard runs from a wheel and from a git URL, outside the checkout, and by ``streamlit run``."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import App, free_port, running, served

ROOT = Path(__file__).resolve().parents[2]
in_ci = pytest.mark.skipif(
    not os.environ.get("CI"), reason="installing needs the package index, so only CI does it"
)


def shows_the_map(browser, url):
    visitor = App(browser, url)
    visitor.open()
    expect(visitor.headline).to_contain_text("of 28 sites")
    drawn = bool(visitor.point_on_map("site:bangor-1"))
    visitor.context.close()
    return drawn


def new_environment(folder):
    venv.create(folder, with_pip=False)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    return scripts, [
        sys.executable,
        "-m",
        "pip",
        "--python",
        shutil.which("python", path=scripts),
        "install",
        "--quiet",
    ]


@in_ci
def test_a_wheel_brings_everything_it_needs(browser, tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT], check=True)
    scripts, install = new_environment(tmp_path / "env")
    subprocess.run(
        [*install, "--no-compile", "-c", ROOT / "constraints.txt", *tmp_path.glob("*.whl")], check=True
    )
    with served(tmp_path / "new.duckdb", program=[scripts / "pavenoise"], cwd=tmp_path) as url:
        assert shows_the_map(browser, url)


@in_ci
def test_a_git_url_installs(browser, tmp_path):
    scripts, install = new_environment(tmp_path / "env")
    subprocess.run([*install, "--no-deps", f"git+{ROOT.as_uri()}"], check=True)
    # The wheel's test proves the dependencies, so these are borrowed.
    packages = next((tmp_path / "env").rglob("site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    with served(tmp_path / "new.duckdb", program=[scripts / "pavenoise"], cwd=tmp_path) as url:
        assert shows_the_map(browser, url)


def test_streamlit_run(browser, example):
    port = free_port()
    command = [sys.executable, "-m", "streamlit", "run", "dashboard/app.py", f"--server.port={port}"]
    url = f"http://127.0.0.1:{port}"
    with running(
        [*command, "--server.address=127.0.0.1", "--server.headless=true"], f"{url}/_stcore/health", cwd=ROOT
    ):
        assert shows_the_map(browser, url)
