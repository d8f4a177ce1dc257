"""``serve``: the dashboard."""

import os
import sys
from typing import Annotated

import typer

from pavenoise.cli.options import DbOption
from pavenoise.resources import dashboard_script


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8501,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open a browser.")] = True,
    db: DbOption = None,
) -> None:
    """Run the dashboard."""
    if db:
        os.environ["PAVENOISE_DB"] = str(db.resolve())
    command = [sys.executable, "-m", "streamlit", "run", str(dashboard_script())]
    command += [f"--server.port={port}", f"--server.address={host}", f"--server.headless={not browser}"]
    command += ["--server.showEmailPrompt=false"]
    if os.name == "nt":
        # Windows has no exec: there it would hand the prompt back while the server still runs.
        raise typer.Exit(os.spawnv(os.P_WAIT, sys.executable, [f'"{part}"' for part in command]))
    os.execv(sys.executable, command)
