"""``priorities``: the sections in order of need."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from pavenoise.cli.noisemap import bring_up_to_date
from pavenoise.cli.options import DbOption, Engine, EngineOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit
from pavenoise.cli.valuation import (
    AreaWeight,
    BasisOption,
    Discount,
    MeasureOption,
    Money,
    Period,
    Price,
    Roads,
    Simulated,
    Treatments,
    alternatives,
    valuation_of,
)


class Order(StrEnum):
    value = "value"
    worst = "worst"
    exposure = "exposure"


def register(app: typer.Typer) -> None:
    app.command()(priorities)


def priorities(
    order: Annotated[Order | None, typer.Option(help="By default value, or worst without receptors.")] = None,
    year: Annotated[int | None, typer.Option(help="As of this year. By default the latest survey's.")] = None,
    road: Roads = None,
    top: Annotated[int | None, typer.Option(min=1, help="Only the first so many.")] = None,
    basis: BasisOption = None,
    price: Price = None,
    period: Period = None,
    treatments: Treatments = None,
    measure: MeasureOption = None,
    money: Money = None,
    discount: Discount = 3.5,
    area_weight: AreaWeight = 1.0,
    engine: EngineOption = Engine.crtn,
    simulated: Simulated = None,
    db: DbOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Rank sections for resurfacing, worst first or by benefit per pound. CSV and JSON say why."""
    from pavenoise.services.priorities.ranking import rank_sections

    ws = workspace_at(db)
    valuation = valuation_of(
        ws, treatments, measure, money, discount, area_weight, basis, price, period, engine
    )
    bring_up_to_date(ws, engine, simulated)
    ranking = rank_sections(
        ws,
        valuation,
        order=order and str(order),
        year=year,
        simulated=simulated,
        roads=road or (),
    )
    table = ranking.table.head(top) if top else ranking.table
    valued = table["benefit_per_1000_pounds"].notna().any() and order in (None, Order.value)
    answer = "benefit_per_1000_pounds" if valued else "highly_annoyed" * (order is Order.exposure)
    emit(
        table,
        format,
        f"rank section_id {'reason' * valuation.is_whole_life} {answer or 'correction_db'}",
        f"treatment cost {'due_year' * valuation.is_whole_life} correction_db surface benefit evidence road "
        "laid highly_annoyed benefit_per_1000_pounds start_m+end_m",
        [ranking.headline, *ranking.notes, *alternatives(ranking.simulated, simulated, basis)],
    )
