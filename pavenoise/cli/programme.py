"""``plan`` and ``programmes``: resurfacing within yearly budgets."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.cli.noisemap import bring_up_to_date
from pavenoise.cli.options import DbOption, Engine, EngineOption, workspace_at
from pavenoise.cli.output import PLACE, Format, FormatOption, emit, say
from pavenoise.cli.valuation import (
    AreaWeight,
    BasisOption,
    Discount,
    LeastLength,
    MeasureOption,
    Mobilisation,
    Money,
    Period,
    Price,
    Roads,
    Simulated,
    Treatments,
    alternatives,
    plan_of,
    solver_kept_quiet,
    valuation_of,
    yearly_budgets,
)

if TYPE_CHECKING:
    import pandas as pd

    from pavenoise.services.programme.result import Programme
    from pavenoise.store.workspace import Workspace


Summary = Annotated[bool, typer.Option("--summary", help="Print one row of totals instead.")]
Schemes = Annotated[bool, typer.Option("--schemes", help="Print adjacent sections as one scheme instead.")]
ByYear = Annotated[bool, typer.Option("--by-year", help="Print each year's totals instead.")]
Output = Annotated[Path | None, typer.Option(help="Also write it to this .xlsx or .gpkg file.")]
# The columns that always show, and those that follow as there is room.
_WORKS = (
    "section_id year treatment cost",
    "reason benefit road+direction start_m+end_m before_db+after_db surface laid due_year extra_cost scheme",
)
_SCHEMES = (f"scheme year {PLACE} treatment cost", "reason benefit confidence lane_km extra_cost sections")
_YEARS = ("year cost backlog_lane_km", "budget benefit need lane_km *")
_TOTALS = (
    "name basis cost benefit",
    "budget backlog_lane_km unit extra_cost start+years sections lane_km schemes benefit_low+benefit_high "
    "worst_first_benefit do_minimum_cost clearing_budget gap_pct currency",
)


def register(app: typer.Typer) -> None:
    for command in (plan, programmes):
        app.command()(command)


def plan(
    budget: Annotated[list[float], typer.Option(help="Money a year. Repeat it to give each year its own.")],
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
    basis: BasisOption = None,
    mobilisation: Mobilisation = 0.0,
    least_m: LeastLength = 0.0,
    price: Price = None,
    period: Period = None,
    treatments: Treatments = None,
    measure: MeasureOption = None,
    money: Money = None,
    discount: Discount = 3.5,
    area_weight: AreaWeight = 1.0,
    engine: EngineOption = Engine.crtn,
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
    """Plan resurfacing within yearly budgets: for the most quiet, or the best over its whole life."""
    from pavenoise.services.programme import planning
    from pavenoise.services.programme.files import named, save_programme

    _check_views(summary + schemes + by_year + curve, output)
    budgets = yearly_budgets(budget, years)
    ws = workspace_at(db)
    valuation = valuation_of(
        ws, treatments, measure, money, discount, area_weight, basis, price, period, engine
    )
    bring_up_to_date(ws, engine, simulated)
    asked = plan_of(
        ws, budgets, start, force, exclude, road, min_age, simulated, basis, mobilisation, least_m
    )
    with solver_kept_quiet():
        programme = named(planning.plan_programme(ws, asked, valuation, simulated), save or "")
        swept = planning.budget_curve(ws, programme) if curve else None
    if save is not None:
        save_programme(ws, save, programme)
    others = alternatives(programme.simulated, simulated, basis)
    _show(ws, programme, output, summary, schemes, by_year, format, swept, others)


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
    format: Format,
    curve: pd.DataFrame | None = None,
    others: Sequence[str] = (),
) -> None:
    import pandas as pd

    from pavenoise.services.programme.files import write_programme

    if output:
        write_programme(ws, programme, output)
    notes = list(
        dict.fromkeys([programme.headline, *programme.cautions, programme.quality, *programme.notes, *others])
    )
    if curve is not None:
        emit(curve, format, "budget benefit", notes=notes)
    elif summary:
        emit(pd.DataFrame([programme.summary]), format, *_TOTALS, notes)
    elif schemes:
        emit(programme.schemes, format, *_SCHEMES, notes)
    elif by_year:
        emit(programme.by_year, format, *_YEARS, notes)
    else:
        emit(programme.works, format, *_WORKS, notes)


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
    notes = [
        files.incomparable(saved) or "",
        "None is saved. Keep one with `plan --save NAME`." * (not saved),
    ]
    if len(names) == 2 and not summary:
        keep = "section_id year_first treatment_first year_second treatment_second"
        emit(files.differences(*saved), format, keep, notes=notes)
    else:
        emit(files.comparison(saved), format, *_TOTALS, notes)
