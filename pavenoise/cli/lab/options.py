"""What the Lab's commands share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.output import say

if TYPE_CHECKING:
    from pavenoise.lab.flags import Flag
    from pavenoise.lab.mixes.gradation import Grading

GradingFile = Annotated[Path | None, typer.Argument(help="A sieve analysis: sieve_mm, passing_pct.")]
Sieves = Annotated[
    list[str] | None,
    typer.Option(
        "--sieve", metavar="MM=PASSING", help="A sieve and its percent passing, as 13.2=95. Repeat."
    ),
]


def say_flags(flags: Iterable[Flag]) -> None:
    for flag in dict.fromkeys(flags):
        say(f"{flag.name}: {flag.message}")


def at_most_one(options: dict[str, object]) -> None:
    given = [name for name, value in options.items() if value is not None and value is not False]
    if len(given) > 1:
        raise typer.BadParameter(f"Choose one of {' and '.join(given)}.")


def grading_from(file: Path | None, sieves: list[str] | None) -> Grading:
    from pavenoise.services.mixes.uploads import parse_grading, read_grading

    if (file is None) == (not sieves):
        raise typer.BadParameter("Give either a file, or --sieve MM=PASSING for each sieve.")
    return read_grading(file, say) if file else parse_grading(sieves or [])
