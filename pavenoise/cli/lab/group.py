"""``pavenoise lab``: judge a mix or a tyre before it meets the road."""

from importlib import import_module

import typer

# Each module adds its commands to the group with register(lab), in the order that --help lists them.
LAB_MODULES = ("porous", "ultrasonic", "tyre")


def register(app: typer.Typer) -> None:
    lab = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for module in LAB_MODULES:
        import_module(f"pavenoise.cli.lab.{module}").register(lab)
    app.add_typer(lab, name="lab", help="Models of a mix's or a tyre's acoustics. None of them gives an RSI.")
