"""``simulate``: data to try the planning commands on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    pass


def register(app: typer.Typer) -> None:
    app.command()(simulate)


def simulate(
    surveys: Annotated[int, typer.Option(help="How many yearly CPX surveys of every lane.")] = 1,
    seed: Annotated[int, typer.Option(help="The same seed gives the same data.")] = 1,
    db: DbOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Fill the network with simulated surfaces, CPX, traffic and dwellings, replacing any that were there."""
    from pavenoise.services.example.simulate import simulate as fill

    emit(fill(workspace_at(db), surveys, seed), format)
    say(
        "These records are marked as simulated, and replace the earlier simulated ones. Use them with "
        "`pavenoise priorities --simulated`, or take them out with `pavenoise undo`."
    )
