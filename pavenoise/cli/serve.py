"""``serve``: the dashboard."""

import errno
import os
import re
import runpy
import socket
import sys
from contextvars import Context
from pathlib import Path
from typing import Annotated

import typer

from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import say
from pavenoise.core.errors import InputError
from pavenoise.core.resources import dashboard_script

EDITOR_UPLOAD_MB = 2000


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8501,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback implies --hosted.")
    ] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open a browser, unless hosted.")] = True,
    hosted: Annotated[
        bool, typer.Option("--hosted", help="Every visitor is a viewer, until an editor signs in.")
    ] = False,
    base_path: Annotated[
        str, typer.Option(help="The sub-path behind a proxy, such as /noise. Implies --hosted.")
    ] = "",
    secrets: Annotated[
        Path | None, typer.Option(help="A TOML file that says who signs in, and how. Implies --hosted.")
    ] = None,
    db: DbOption = None,
) -> None:
    """Run the dashboard."""
    from pavenoise.services.data.opening import workspace_path
    from pavenoise.services.hosting.access import is_loopback

    base_path = base_path.strip("/")
    if not re.fullmatch(r"([\w~-][\w.~-]*(/|$))*", base_path, re.ASCII):
        raise InputError("--base-path takes a path alone, such as /noise or /roads/noise.")
    if secrets and not (secrets.is_file() and secrets.suffix == ".toml"):
        raise InputError(f"--secrets needs a .toml file that exists, and {secrets} is not one.")
    _require_free(host, port)
    if not workspace_path(db).exists():
        say("Creating a workspace with the published and example data.")
    os.environ["PAVENOISE_DB"] = str(workspace_at(db).path)

    options = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": base_path,
        "server.maxUploadSize": EDITOR_UPLOAD_MB,
        # Without these two, Streamlit asks for an e-mail address and looks things up on the internet.
        "server.headless": "true",
        "logger.hideWelcomeMessage": "true",
    }
    if secrets:
        options["secrets.files"] = secrets.resolve()
    arguments = ["run", str(dashboard_script().with_name("server.py"))]
    arguments += [f"--{name}={value}" for name, value in options.items()]
    if is_loopback(host) and not (hosted or base_path or secrets):
        arguments += ["--", "--local", *["--browser"] * browser]
    _run_streamlit(arguments)


def _run_streamlit(arguments: list[str]) -> None:
    """In this process, which has already loaded most of what the pages need."""
    # A file in the current folder must not stand in for a library.
    sys.path[:] = [folder for folder in sys.path if folder not in ("", os.getcwd())]
    sys.argv = ["streamlit", *arguments]
    # Without the command line's wording and conventions.
    Context().run(runpy.run_module, "streamlit", run_name="__main__")


def _require_free(host: str, port: int) -> None:
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name != "nt":  # There, this option would share a busy port.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another pavenoise. "
                "Stop that, or choose another with --port."
            ) from error
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        ) from error
