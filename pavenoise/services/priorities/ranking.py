"""Which sections most need resurfacing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.text import amount, counted, pounds, signed_db
from pavenoise.planning.priorities.options import COMMITTED, DUE, EARLY, KM_DB, Valuation, check_year
from pavenoise.planning.programme.wholelife.accounts import Accounts
from pavenoise.services.priorities import reasons as words
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.appraisal import (
    PLANNING_TABLES,
    Counting,
    appraise,
    counting_of,
    latest_evidence_year,
    on_roads,
    simulated_by_default,
)
from pavenoise.services.priorities.evidence import section_evidence
from pavenoise.services.priorities.exposure import corrections_db, exposure
from pavenoise.services.priorities.treatments import allowed, settled
from pavenoise.services.priorities.wholelife import best_on_time, may_be_early, whole_life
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
    *(
        "benefit_per_1000_pounds",
        "measure",
        "engine",
        "due_year",
        "committed_year",
        "check_record",
        "why",
        "provenance",
    ),
]
WHOLE_LIFE_COLUMNS = [*COLUMNS[:-2], "reason", "like_for_like", "extra_cost", *COLUMNS[-2:]]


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
    valuation: Valuation = DEFAULT_VALUATION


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

    On a whole-life basis, the order by value puts what is due first. By default: the year of the latest
    survey, and by value if it is known who lives by the road.
    """
    if order is not None and order not in ORDERS:
        raise InputError(f"“{order}” is not an order. Choose from {', '.join(ORDERS)}.")
    made_up = simulated_by_default(ws) if simulated is None else simulated
    as_of = latest_evidence_year(ws, made_up) if year is None else year
    check_year(as_of)
    valuation = settled(ws, valuation, made_up)

    def rank() -> Ranking:
        counting = counting_of(ws, section_evidence(ws, made_up, as_of), valuation)
        return _ranked(ws, counting, order or usual_order(counting.measure, valuation), roads)

    return ws.cached(("ranking", made_up, as_of, valuation, order, tuple(roads)), PLANNING_TABLES, rank)


def usual_order(measure: str, valuation: Valuation) -> str:
    return WORST if measure == KM_DB and not valuation.is_whole_life else VALUE


def _best_for_quiet(ws: Workspace, counting: Counting) -> dict[str, Any]:
    evidence, treatments = counting.evidence, counting.valuation.treatments
    appraisal = appraise(ws, counting, evidence.year + 1)
    uncommitted = np.isnan(ahead_of(ws, evidence).committed_year)
    benefits = appraisal.benefits(1)[:, 0] * (allowed(ws, evidence, treatments) & uncommitted).T
    best = (benefits / appraisal.cost).argmax(axis=1)
    benefit, cost = (values[np.arange(len(best)), best] for values in (benefits, appraisal.cost))
    names = np.array([treatment.name for treatment in treatments], dtype=object)
    return {
        "treatment": pd.array(np.where(benefit > 0, names[best], ""), dtype="str"),
        "cost": np.where(benefit > 0, cost, np.nan),
        "benefit": np.where(benefit > 0, benefit, 0.0),
    }


def _best_over_whole_life(ws: Workspace, counting: Counting) -> dict[str, Any]:
    """What is due takes the treatment that gains most at the price of quiet. Early work must gain more
    than the best that could be done on time."""
    evidence = counting.evidence
    every = np.arange(len(evidence.sections))
    appraised = whole_life(ws, counting, evidence.year + 1, every)
    surfaces, may = appraised.futures.surfaces, may_be_early(ws, appraised, 1)[0]
    each = [Accounts(appraised.futures, np.full((1, len(every)), k)) for k in range(len(surfaces.cost))]
    benefit, extra_cost = np.array([a.benefit for a in each]), np.array([a.extra_cost for a in each])
    net = np.where(appraised.offered & may, appraised.price * benefit - extra_cost, -np.inf)
    due = surfaces.due <= 0
    on_time = best_on_time(appraised, may & ~due)
    # Under a pound is rounding, and like for like wins a tie.
    gains = net.max(axis=0, initial=-np.inf) > on_time + 1
    best, done = np.where(gains, net.argmax(axis=0), surfaces.like), due | gains
    committed = ~np.isnan(ahead_of(ws, evidence).committed_year)
    return {
        "treatment": pd.Series(appraised.names(best, every)).where(done, ""),
        "cost": np.where(done, surfaces.cost[best, every], np.nan),
        "benefit": np.where(done, benefit[best, every], 0.0),
        "extra_cost": np.where(done, extra_cost[best, every], np.nan),
        "like_for_like": done & (best == surfaces.like),
        "reason": pd.array(np.select([committed, due, done], [COMMITTED, DUE, EARLY], ""), dtype="str"),
        "may_be_early": may,
    }


def _described(ws: Workspace, counting: Counting) -> pd.DataFrame:
    evidence, ahead = counting.evidence, ahead_of(ws, counting.evidence)
    best = (_best_over_whole_life if counting.valuation.is_whole_life else _best_for_quiet)(ws, counting)
    benefit = np.where(counting.valued, best["benefit"], np.nan)
    return (
        evidence.sections.drop(columns="speed_kmh")
        .join(exposure(ws, evidence))
        .assign(
            **best | {"benefit": benefit},
            year=evidence.year,
            rsi_db=evidence.corrections_db(evidence.year),
            correction_db=corrections_db(ws, evidence, evidence.year),
            future_year=evidence.year + YEARS_AHEAD,
            future_db=corrections_db(ws, evidence, evidence.year + YEARS_AHEAD),
            benefit_per_1000_pounds=1000 * benefit / np.nan_to_num(best["cost"], nan=1.0),
            measure=counting.measure,
            engine=evidence.engine.name,
            due_year=ahead.due_year,
            committed_year=ahead.committed_year,
        )
    )


def _score(rows: pd.DataFrame, order: str, unit: str) -> tuple[pd.Series, str]:
    if order == WORST:
        return rows["correction_db"], "Surface correction (dB)"
    if order == VALUE:
        return rows["benefit_per_1000_pounds"], f"{unit.capitalize()} saved per {pounds(1000)}"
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


def _ranked(ws: Workspace, appraisal: Counting, order: str, roads: Sequence[str]) -> Ranking:
    evidence, unit = appraisal.evidence, words.benefit_unit(appraisal.measure, appraisal.valuation)
    within = on_roads(evidence, roads)
    rows = _described(ws, appraisal)[within]
    score, title = _score(rows, order, unit)
    whole = appraisal.valuation.is_whole_life
    due = rows["reason"] == DUE if whole and order == VALUE else False
    rows = rows.assign(score=score.mask(score.isna() & due, 0.0), due=due).sort_values(
        ["due", "score", "correction_db", "section_id"],
        ascending=[False, False, False, True],
        ignore_index=True,
    )
    rows["rank"] = pd.Series(rows.index + 1, dtype="Int64").where(rows["score"].notna())
    rows["why"] = pd.array(words.reasons(rows, unit), dtype="str")
    rows = rows.astype(dict.fromkeys(["due_year", "committed_year"], "Int64"))
    return Ranking(
        rows[WHOLE_LIFE_COLUMNS if whole else COLUMNS],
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
        appraisal.valuation,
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
    if due := int(rows["due"].sum()):
        early = int((rows["reason"] == EARLY).sum())
        return (
            f"Of {counted(ranked, 'section')}, {due:,} {'is' if due == 1 else 'are'} due by {year + 1}, at "
            f"{pounds(rows.loc[rows['due'], 'cost'].sum())}, and {early or 'no'} more would repay early "
            f"renewal. First comes {name}."
        )
    if not top["treatment"]:
        return f"No section would gain from resurfacing in {year + 1}, out of {ranked:,} ranked."
    return (
        f"The best buy {among} in {year + 1} is {name}, where {pounds(top['cost'])} saves "
        f"{amount(top['benefit'])} {unit}."
    )
