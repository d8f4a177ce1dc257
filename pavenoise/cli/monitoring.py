"""``condition``, ``watch`` and ``lengths``: the road itself, by its CPX surveys."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.options import DbOption, RoadOption, workspace_at
from pavenoise.cli.output import PLACE, Format, FormatOption, emit

if TYPE_CHECKING:
    import pandas as pd

    from pavenoise.store.workspace import Workspace

SimulatedOption = Annotated[
    bool | None,
    typer.Option("--simulated/--real", help="Which CPX surveys. By default the real, if there are any."),
]
YearOption = Annotated[int | None, typer.Option(help="By default that of the latest survey.")]
NO_CPX = "There are no valid CPX surveys. Import them as the kind cpx."
# A CPX level means little without these.
CPX_TEST = "tyre ref_speed_kmh"


def register(app: typer.Typer) -> None:
    for command in (condition, watch, lengths):
        app.command()(command)


def show(
    ws: Workspace,
    table: pd.DataFrame,
    format: Format,
    simulated: bool | None,
    keep: str,
    then: str,
    if_none: str = "",
) -> None:
    from pavenoise.services.ageing.monitoring import cpx_is_simulated, relation_notes

    made_up = cpx_is_simulated(ws, simulated)
    relations = relation_notes(ws, made_up)
    notes = [if_none] * table.empty + [
        "These surveys are simulated: no figure describes a real road."
    ] * made_up
    notes += relations * any("rsi" in name for name in table)
    emit(table, format, keep, then, notes if relations else [NO_CPX])


def condition(
    year: YearOption = None,
    road: RoadOption = None,
    simulated: SimulatedOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give each 100 m of lane its CPX level in a year, with a 95 % interval, and its estimated RSI."""
    from pavenoise.services.ageing.condition import condition

    ws, then = workspace_at(db), "low_db+high_db year rsi_db basis surface laid last_survey last_db"
    rows = condition(ws, year, road, simulated=simulated)
    show(ws, rows, format, simulated, f"{PLACE} {CPX_TEST} cpx_db", then)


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
    rows = watch_list(ws, year, road, simulated=simulated)
    show(
        ws,
        rows,
        format,
        simulated,
        f"{PLACE} why reason",
        "surface laid last_survey next_step",
        "Nothing needs watching.",
    )


def lengths(
    road: RoadOption = None,
    date: Annotated[str | None, typer.Option(help="A year, a month or a day.")] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Split each CPX survey into uniform lengths."""
    from pavenoise.services.ageing.uniform import uniform_lengths

    emit(uniform_lengths(workspace_at(db), road, date), format, f"{PLACE} date {CPX_TEST} cpx_db")
