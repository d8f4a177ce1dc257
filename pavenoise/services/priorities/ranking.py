"""Which sections most need resurfacing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.text import amount, counted, pounds, signed_db
from pavenoise.planning.priorities.options import KM_DB, Valuation, check_year
from pavenoise.services.priorities import reasons as words
from pavenoise.services.priorities.appraisal import (
    Appraisal,
    appraise,
    latest_evidence_year,
    on_roads,
    simulated_by_default,
)
from pavenoise.services.priorities.evidence import section_evidence
from pavenoise.services.priorities.exposure import EXPOSURE_TABLES, exposure
from pavenoise.store.workspace import Workspace

VALUE, WORST, EXPOSURE = "value", "worst", "exposure"
ORDERS = {VALUE: "Benefit per pound", WORST: "Worst first", EXPOSURE: "Most exposed"}
YEARS_AHEAD = 5
DEFAULT_VALUATION = Valuation()
COLUMNS = [
    *("rank", "section_id", "road", "direction", "link", "start_m", "end_m", "length_m", "lanes", "surface"),
    *("laid", "age_years", "past_life", "evidence", "year", "correction_db", "margin_db", "beyond_evidence"),
    *(
        "future_year",
        "future_db",
        "aadt",
        "heavy_pct",
        "roadside_la10_db",
        "dwellings",
        "important_dwellings",
    ),
    *("lden_db", "lnight_db", "highly_annoyed", "sleep_disturbed", "treatment", "cost", "benefit"),
    *("benefit_per_1000_pounds", "measure", "why", "provenance"),
]


@dataclass(frozen=True, eq=False)
class Ranking:
    """`table` has `COLUMNS`, in order of rank and then the unranked. `shapes` go with its rows, in EPSG:4326.

    `score` is what each row was ranked by, and `score_title` says what that is. All text is plain.
    """

    table: pd.DataFrame
    shapes: np.ndarray
    score: np.ndarray
    score_title: str
    year: int
    simulated: bool
    order: str
    measure: str
    unit: str
    headline: str
    notes: list[str]


def rank_sections(
    ws: Workspace,
    valuation: Valuation = DEFAULT_VALUATION,
    *,
    order: str | None = None,
    year: int | None = None,
    simulated: bool | None = None,
    roads: Sequence[str] = (),
) -> Ranking:
    """The sections as of `year`, each with the treatment that would be best value in the year after.

    By default: the year of the latest survey, and by value if it is known who lives by the road.
    """
    if order is not None and order not in ORDERS:
        raise InputError(f"“{order}” is not an order. Choose from {', '.join(ORDERS)}.")
    made_up = simulated_by_default(ws) if simulated is None else simulated
    as_of = latest_evidence_year(ws, made_up) if year is None else year
    check_year(as_of)

    def rank() -> Ranking:
        appraisal = appraise(ws, section_evidence(ws, made_up, as_of), valuation, as_of + 1)
        return _ranked(ws, appraisal, order or (WORST if appraisal.measure == KM_DB else VALUE), roads)

    return ws.cached(("ranking", made_up, as_of, valuation, order, tuple(roads)), EXPOSURE_TABLES, rank)


def _described(ws: Workspace, appraisal: Appraisal) -> pd.DataFrame:
    evidence = appraisal.evidence
    benefits = appraisal.benefits(1)[:, 0]
    best = (benefits / appraisal.cost).argmax(axis=1)
    benefit, cost = (values[np.arange(len(best)), best] for values in (benefits, appraisal.cost))
    worthwhile = benefit > 0
    benefit = np.where(appraisal.valued, np.maximum(benefit, 0.0), np.nan)
    names = np.array([treatment.name for treatment in appraisal.valuation.treatments], dtype=object)
    return (
        evidence.sections.drop(columns="speed_kmh")
        .join(exposure(ws, evidence))
        .assign(
            year=evidence.year,
            correction_db=evidence.corrections_db(evidence.year),
            future_year=evidence.year + YEARS_AHEAD,
            future_db=evidence.corrections_db(evidence.year + YEARS_AHEAD),
            treatment=pd.array(np.where(worthwhile, names[best], ""), dtype="str"),
            cost=np.where(worthwhile, cost, np.nan),
            benefit=benefit,
            benefit_per_1000_pounds=1000 * benefit / cost,
            measure=appraisal.measure,
        )
    )


def _score(rows: pd.DataFrame, order: str, unit: str) -> tuple[pd.Series, str]:
    if order == WORST:
        return rows["correction_db"], "Surface correction (dB)"
    if order == VALUE:
        return rows["benefit_per_1000_pounds"], f"{unit.capitalize()} saved per £1,000"
    km = rows["length_m"].where(rows["known"]) / 1000
    choices = {
        "People highly annoyed per km": rows["highly_annoyed"] / km,
        "Dwellings per km": rows["dwellings"] / km,
        "LA10,18h at 10 m (dB)": rows["roadside_la10_db"],
    }
    for title, score in choices.items():
        if score.notna().any():
            return score, title
    raise InputError(
        "Ranking by exposure needs traffic counts or receptors. Import them, or rank worst first."
    )


def _ranked(ws: Workspace, appraisal: Appraisal, order: str, roads: Sequence[str]) -> Ranking:
    evidence, unit = appraisal.evidence, words.benefit_unit(appraisal.measure, appraisal.valuation)
    within = on_roads(evidence, roads)
    rows = _described(ws, appraisal)[within]
    score, title = _score(rows, order, unit)
    rows = rows.assign(score=score).sort_values(
        ["score", "correction_db", "section_id"], ascending=[False, False, True], ignore_index=True
    )
    rows["rank"] = pd.Series(rows.index + 1, dtype="Int64").where(rows["score"].notna())
    rows["why"] = pd.array(words.reasons(rows, unit), dtype="str")
    return Ranking(
        rows[COLUMNS],
        rows["geometry"].to_numpy(),
        rows["score"].to_numpy(dtype=float),
        title,
        evidence.year,
        evidence.simulated,
        order,
        appraisal.measure,
        unit,
        _headline(rows, order, title, unit, evidence.year),
        words.notes(ws, appraisal, within) if len(rows) else [],
    )


def _headline(rows: pd.DataFrame, order: str, title: str, unit: str, year: int) -> str:
    if rows.empty:
        return f"There is nothing to rank in {year}. Import survey sites, or a network and its surfaces."
    ranked = int(rows["rank"].notna().sum())
    if not ranked:
        return f"No section can be ranked in {year}. Import the surfaces that lie on them, or their surveys."
    top = rows.iloc[0]
    name = (
        top["section_id"] if top["road"] in top["section_id"] else f"{top['section_id']} on the {top['road']}"
    )
    among = f"of {counted(ranked, 'section')}"
    if order == WORST:
        return f"In {year} the loudest surface {among} is {name}, at {signed_db(top['correction_db'])}."
    if order == EXPOSURE:
        return f"In {year} the most exposed {among} is {name}. {title}: {amount(top['score'])}."
    if not top["treatment"]:
        return f"None {among} would gain from resurfacing in {year + 1}."
    return (
        f"The best buy {among} in {year + 1} is {name}, where {pounds(top['cost'])} saves "
        f"{amount(top['benefit'])} {unit}."
    )
