"""The options that the ranking, the programme and their report share."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pavenoise.planning.priorities.options import Plan, Valuation
    from pavenoise.store.workspace import Workspace


class Basis(StrEnum):
    quiet = "quiet"
    whole_life = "whole-life"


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
    typer.Option(
        help="A table: surface, cost_per_lane_km, life_years [name, rsi_db, ageing_db_per_year, "
        "min_speed_kmh, max_speed_kmh, barred_on]. By default your products."
    ),
]
Money = Annotated[
    Path | None, typer.Option(help="A table: from_lden_db, pounds_per_db for a dwelling and year.")
]
Discount = Annotated[float, typer.Option(help="The discount rate, in per cent a year.")]
AreaWeight = Annotated[float, typer.Option(help="How many times a dwelling in an important area counts.")]
BasisOption = Annotated[
    Basis | None,
    typer.Option(help="Benefit against a road never renewed (quiet, the default), or renewed like for like."),
]
Price = Annotated[
    float | None, typer.Option(help="Whole life: what a unit of benefit is worth. By default the setting.")
]
Period = Annotated[
    int | None, typer.Option(help="Whole life: the years appraised. By default the setting, 30.")
]
Mobilisation = Annotated[
    float, typer.Option(metavar="COST", help="Whole life: the fixed cost of each scheme.")
]
LeastLength = Annotated[
    float,
    typer.Option("--min-scheme-length", metavar="METRES", help="Whole life: for a scheme with early work."),
]


def valuation_of(
    ws: Workspace,
    treatments: Path | None,
    measure: Measure | None,
    money: Path | None,
    discount: float,
    area_weight: float,
    basis: Basis | None,
    price: float | None,
    period: int | None,
    engine: str = "crtn",
) -> Valuation:
    from pavenoise.planning.priorities.options import MONEY, PLACEHOLDERS, Valuation
    from pavenoise.services.programme.files import read_money, read_treatments
    from pavenoise.services.surfaces.catalogue import catalogue

    if money and measure not in (None, Measure.money):
        raise typer.BadParameter("--money goes with --measure money.")
    return Valuation(
        read_treatments(treatments, catalogue(ws)) if treatments else PLACEHOLDERS,
        MONEY if money else measure and str(measure),
        discount,
        area_weight,
        read_money(money) if money else (),
        str(basis or Basis.quiet),
        price,
        period,
        str(engine),
    )


def alternatives(simulated: bool, asked: bool | None, basis: Basis | None) -> list[str]:
    """What was chosen by default, and how to choose otherwise."""
    other = (
        "This counts benefit against roads that are never renewed. Add --basis whole-life to count it "
        "against renewing them like for like."
    )
    return [other] * (basis is None) + ["Add --real for the published and imported data."] * (
        simulated and asked is None
    )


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
    basis: Basis | None,
    mobilisation: float,
    least_m: float,
) -> Plan:
    from pavenoise.planning.priorities.options import Plan, forced_from
    from pavenoise.services.programme.planning import first_year

    return Plan(
        first_year(ws, simulated, whole_life=basis is Basis.whole_life) if start is None else start,
        budgets,
        tuple(map(forced_from, force or ())),
        tuple(exclude or ()),
        tuple(roads or ()),
        min_age,
        mobilisation,
        least_m,
    )
