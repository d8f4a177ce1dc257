"""``condition``, ``watch`` and ``lengths``: the road itself, by its CPX surveys."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.options import DbOption, RoadOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    import pandas as pd

    from pavenoise.store.workspace import Workspace

SimulatedOption = Annotated[
    bool | None,
    typer.Option("--simulated/--real", help="Which CPX surveys. By default the real, if there are any."),
]
YearOption = Annotated[int | None, typer.Option(help="By default that of the latest survey.")]
_PLACE = ["road", "direction", "lane", "start_m", "end_m"]


def register(app: typer.Typer) -> None:
    for command in (condition, watch, lengths):
        app.command()(command)


def show(
    ws: Workspace, table: pd.DataFrame, on_screen: list[str], format: Format, simulated: bool | None
) -> None:
    from pavenoise.services.ageing.monitoring import cpx_is_simulated, relation_notes

    emit(table[on_screen] if format is Format.table else table, format)
    made_up = cpx_is_simulated(ws, simulated)
    if not (notes := relation_notes(ws, made_up)):
        say("There are no valid CPX surveys. Import them as the kind cpx.")
    elif made_up:
        say("These surveys are simulated: no figure describes a real road.")
    if any("rsi" in name for name in table):
        say("\n".join(notes))


def condition(
    year: YearOption = None,
    road: RoadOption = None,
    simulated: SimulatedOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give each 100 m of lane its CPX level in a year, with a 95 % interval, and its estimated RSI."""
    from pavenoise.services.ageing.condition import condition

    ws, on_screen = workspace_at(db), [*_PLACE, "surface", "cpx_db", "low_db", "high_db", "rsi_db", "basis"]
    show(ws, condition(ws, year, road, simulated=simulated), on_screen, format, simulated)


def watch(
    year: YearOption = None,
    road: RoadOption = None,
    simulated: SimulatedOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """List the lengths that rose, are ageing fast, look resurfaced, near their limit, or are due a survey."""
    from pavenoise.services.ageing.watch import watch_list

    ws = workspace_at(db)
    show(ws, watch_list(ws, year, road, simulated=simulated), [*_PLACE, "reason", "why"], format, simulated)


def lengths(
    road: RoadOption = None,
    date: Annotated[str | None, typer.Option(help="A year, a month or a day.")] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Split each CPX survey into uniform lengths."""
    from pavenoise.services.ageing.uniform import uniform_lengths

    emit(uniform_lengths(workspace_at(db), road, date), format)
