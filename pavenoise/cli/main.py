"""The ``pavenoise`` command. Exit 0 is success, 1 refused input and 2 wrong usage."""

import io
import os
import sys
from contextvars import copy_context
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from pavenoise.cli.help import Grouped
from pavenoise.cli.options import DbOption
from pavenoise.cli.output import say
from pavenoise.cli.remedies import FLAGS
from pavenoise.core.errors import PavenoiseError
from pavenoise.core.remedies import worded

# Each module adds its commands with register(app). help.GROUPS places them in --help.
COMMAND_MODULES = (
    "serve",
    "data",
    "upkeep",
    "conformity",
    "contracts",
    "network",
    "priorities",
    "programme",
    "simulate",
    "noisemap",
    "ageing",
    "monitoring",
    "checks",
    "corrections",
    "roadside",
    "report",
    "lab.group",
    "validate",
)

app = typer.Typer(
    cls=Grouped,
    epilog="`pavenoise COMMAND --help` explains each. A new workspace holds an example to try them on.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pavenoise {version('pavenoise')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    db: DbOption = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Manage road surface noise: surveys, ageing, conformity, corrections and resurfacing."""
    if db is not None:
        os.environ["PAVENOISE_DB"] = str(db)


for _module in COMMAND_MODULES:
    import_module(f"pavenoise.cli.{_module}").register(app)


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe defaults to a code page that lacks the minus sign and most names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
    try:
        with worded(FLAGS):
            # The command follows its workspace's conventions, in a context of its own.
            copy_context().run(app, prog_name="pavenoise")
    except PavenoiseError as error:
        say(str(error))
        sys.exit(1)
    except OSError as error:
        say(f"{error.filename or 'A file'} could not be used: {error.strerror or error}.")
        sys.exit(1)
