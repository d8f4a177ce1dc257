"""Commands for resurfacing: the ranking, the programme, and simulated data to try them on."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    from pavenoise.planning.priorities.options import Plan, Valuation
    from pavenoise.services.programme.planning import Programme
    from pavenoise.store.workspace import Workspace


class Order(StrEnum):
    value = "value"
    worst = "worst"
    exposure = "exposure"


class Measure(StrEnum):
    annoyed = "annoyed"
    dwelling_db = "dwelling-db"
    money = "money"
    km_db = "km-db"


Simulated = Annotated[
    bool | None,
    typer.Option(
        "--simulated/--real", help="Which data. By default the simulated, until you import your own."
    ),
]
Roads = Annotated[list[str] | None, typer.Option("--road", help="Only this road. Repeat it for more.")]
MeasureOption = Annotated[
    Measure | None, typer.Option(help="Of benefit. By default the best that the data allow.")
]
Treatments = Annotated[
    Path | None,
    typer.Option(help="A table: surface, cost_per_lane_km, life_years [name, rsi_db, ageing_db_per_year]."),
]
Money = Annotated[
    Path | None, typer.Option(help="A table: from_lden_db, pounds_per_db for a dwelling and year.")
]
Discount = Annotated[float, typer.Option(help="The discount rate, in per cent a year.")]
AreaWeight = Annotated[float, typer.Option(help="How many times a dwelling in an important area counts.")]
Summary = Annotated[bool, typer.Option("--summary", help="Print one row of totals instead.")]
Schemes = Annotated[bool, typer.Option("--schemes", help="Print adjacent sections as one scheme instead.")]
ByYear = Annotated[bool, typer.Option("--by-year", help="Print each year's totals instead.")]
Output = Annotated[Path | None, typer.Option(help="Also write it to this .xlsx or .gpkg file.")]
_ON_SCREEN = ["rank", "section_id", "road", "surface", "laid", "evidence", "correction_db", "highly_annoyed"]


def register(app: typer.Typer) -> None:
    for command in (priorities, plan, programmes, simulate):
        app.command()(command)


def valuation_of(
    treatments: Path | None, measure: Measure | None, money: Path | None, discount: float, area_weight: float
) -> Valuation:
    from pavenoise.planning.priorities.options import MONEY, PLACEHOLDERS, Valuation
    from pavenoise.services.programme.files import read_money, read_treatments

    if money and measure not in (None, Measure.money):
        raise typer.BadParameter("--money goes with --measure money.")
    return Valuation(
        read_treatments(treatments) if treatments else PLACEHOLDERS,
        MONEY if money else measure and str(measure),
        discount,
        area_weight,
        read_money(money) if money else (),
    )


def priorities(
    order: Annotated[Order | None, typer.Option(help="By default value, or worst without receptors.")] = None,
    year: Annotated[int | None, typer.Option(help="As of this year. By default the latest survey's.")] = None,
    road: Roads = None,
    top: Annotated[int | None, typer.Option(min=1, help="Only the first so many.")] = None,
    treatments: Treatments = None,
    measure: MeasureOption = None,
    money: Money = None,
    discount: Discount = 3.5,
    area_weight: AreaWeight = 1.0,
    simulated: Simulated = None,
    db: DbOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Rank sections for resurfacing, worst first or by benefit per pound. CSV and JSON say why."""
    from pavenoise.services.priorities.ranking import rank_sections

    valuation = valuation_of(treatments, measure, money, discount, area_weight)
    ranking = rank_sections(
        workspace_at(db),
        valuation,
        order=order and str(order),
        year=year,
        simulated=simulated,
        roads=road or (),
    )
    table = ranking.table.head(top) if top else ranking.table
    if format is Format.table:
        table = table[[*_ON_SCREEN, "treatment", "cost", "benefit", "benefit_per_1000_pounds", "provenance"]]
    emit(table, format)
    say("\n".join([ranking.headline, *ranking.notes, *_other_data(ranking.simulated, simulated)]))


def _other_data(used: bool, asked: bool | None) -> list[str]:
    return ["Add --real for the published and imported data."] * (used and asked is None)


@contextmanager
def solver_kept_quiet() -> Iterator[None]:
    """HiGHS now and then writes a line of its own to standard output, which would spoil CSV and JSON."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def yearly_budgets(budget: list[float], years: int | None) -> tuple[float, ...]:
    from pavenoise.core.ranges import require
    from pavenoise.planning.priorities.options import MAX_YEARS
    from pavenoise.services.programme.planning import DEFAULT_YEARS

    if len(budget) > 1 and years not in (None, len(budget)):
        raise typer.BadParameter(f"Give one --budget for all years, or one for each of the {years}.")
    years = DEFAULT_YEARS if years is None else years
    require("The number of years", years, 1, MAX_YEARS)
    return tuple(budget if len(budget) > 1 else budget * years)


def plan_of(
    ws: Workspace,
    budgets: tuple[float, ...],
    start: int | None,
    force: list[str] | None,
    exclude: list[str] | None,
    roads: list[str] | None,
    min_age: int,
    simulated: bool | None,
) -> Plan:
    from pavenoise.planning.priorities.options import Plan, forced_from
    from pavenoise.services.programme.planning import first_year

    return Plan(
        first_year(ws, simulated) if start is None else start,
        budgets,
        tuple(map(forced_from, force or ())),
        tuple(exclude or ()),
        tuple(roads or ()),
        min_age,
    )


def plan(
    budget: Annotated[list[float], typer.Option(help="Pounds a year. Repeat it to give each year its own.")],
    years: Annotated[
        int | None, typer.Option(help="How many years. By default 10, or one for each budget.")
    ] = None,
    start: Annotated[
        int | None, typer.Option(help="The first year. By default that after the latest survey.")
    ] = None,
    road: Roads = None,
    force: Annotated[
        list[str] | None, typer.Option(help="SECTION or SECTION=YEAR that must be treated.")
    ] = None,
    exclude: Annotated[list[str] | None, typer.Option(help="A section to keep out.")] = None,
    min_age: Annotated[int, typer.Option(help="Leave surfaces younger than this many years alone.")] = 0,
    treatments: Treatments = None,
    measure: MeasureOption = None,
    money: Money = None,
    discount: Discount = 3.5,
    area_weight: AreaWeight = 1.0,
    summary: Summary = False,
    schemes: Schemes = False,
    by_year: ByYear = False,
    curve: Annotated[bool, typer.Option("--curve", help="Print benefit against budget instead.")] = False,
    save: Annotated[str | None, typer.Option(help="Keep it in the workspace under this name.")] = None,
    output: Output = None,
    simulated: Simulated = None,
    db: DbOption = None,
    format: FormatOption = Format.table,
) -> None:
    """The resurfacing programme that buys the most quiet within yearly budgets."""
    from pavenoise.services.programme import planning
    from pavenoise.services.programme.files import named, save_programme

    _check_views(summary + schemes + by_year + curve, output)
    budgets = yearly_budgets(budget, years)
    valuation, ws = valuation_of(treatments, measure, money, discount, area_weight), workspace_at(db)
    asked = plan_of(ws, budgets, start, force, exclude, road, min_age, simulated)
    with solver_kept_quiet():
        programme = named(planning.plan_programme(ws, asked, valuation, simulated), save or "")
        swept = planning.budget_curve(ws, programme) if curve else None
    if save is not None:
        save_programme(ws, save, programme)
    _show(ws, programme, output, summary, schemes, by_year, format if swept is None else None)
    if swept is not None:
        emit(swept, format)
    for line in _other_data(programme.simulated, simulated):
        say(line)


def _check_views(count: int, output: Path | None) -> None:
    if count > 1:
        raise typer.BadParameter("Ask for only one table, such as --summary or --schemes.")
    if output and output.suffix.lower() not in (".xlsx", ".gpkg"):
        raise typer.BadParameter("--output must end in .xlsx or .gpkg.")


def _show(
    ws: Workspace,
    programme: Programme,
    output: Path | None,
    summary: bool,
    schemes: bool,
    by_year: bool,
    format: Format | None,
) -> None:
    import pandas as pd

    from pavenoise.services.programme.files import write_programme

    if output:
        write_programme(ws, programme, output)
    if format:
        table = programme.schemes if schemes else programme.by_year if by_year else programme.works
        emit(pd.DataFrame([programme.summary]) if summary else table, format)
    say("\n".join([programme.headline, programme.quality, *programme.notes]))


def programmes(
    name: Annotated[
        list[str] | None, typer.Argument(help="One to print, or two to list their differences.")
    ] = None,
    summary: Summary = False,
    schemes: Schemes = False,
    by_year: ByYear = False,
    output: Output = None,
    delete: Annotated[bool, typer.Option("--delete", help="Remove the one named.")] = False,
    db: DbOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List, compare, export or remove the programmes saved with `plan --save`."""
    from pavenoise.services.programme import files

    names = name or []
    _check_views(summary + schemes + by_year + delete, output)
    if len(names) != 1 and (schemes or by_year or delete or output):
        raise typer.BadParameter("Name one programme.")
    ws = workspace_at(db)
    if delete:
        files.delete_programme(ws, names[0])
        say(f"Removed {names[0]}. `pavenoise undo` brings it back.")
        return
    saved = [files.load_programme(ws, each) for each in names or files.saved_names(ws)]
    if len(names) == 1:
        _show(ws, saved[0], output, summary, schemes, by_year, format)
        return
    emit(files.differences(*saved) if len(names) == 2 and not summary else files.comparison(saved), format)
    if why := files.incomparable(saved):
        say(why)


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
