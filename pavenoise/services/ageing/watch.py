"""The lengths that need someone's attention, each with a reason and a next step."""

from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.cpx_model import CpxModel
from pavenoise.acoustics.ageing.means import LANE
from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.tree import wear_years
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.dates import decimal_year, spoken, today
from pavenoise.core.provenance import provenances
from pavenoise.core.text import tenths
from pavenoise.services.ageing.condition import (
    PLACE,
    forecast_lengths,
    latest_cpx_year,
    lines_in,
    on_road,
    wear_in,
)
from pavenoise.services.ageing.forecast import QUIET_DB
from pavenoise.services.ageing.monitoring import MONITORING_TABLES, cpx_is_simulated, cpx_models, rsi_relation
from pavenoise.services.conformity.terms import terms_at
from pavenoise.services.data.settings import settings_of
from pavenoise.services.surfaces.catalogue import laid_surfaces
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.overlaps import overlaps

REASONS = RISE, FAST, RENEWED, NEAR_LIMIT, DUE = (
    "sudden rise",
    "ageing fast",
    "unrecorded resurfacing",
    "near its limit",
    "survey due",
)
NEED_A_SURVEY = (RISE, NEAR_LIMIT, DUE)
NEXT_STEPS = {
    RISE: "Inspect it for damage or a patch, and survey it again.",
    FAST: "Inspect it for ravelling or clogging, and check its warranty.",
    RENEWED: "Find out what was laid, and record it.",
    NEAR_LIMIT: "Survey it again before then, and check its warranty.",
    DUE: "Put it in the next campaign.",
}
COLUMNS = [*PLACE, "reason", "why", "next_step", "surface", "laid", "cpx_db", "last_survey", "provenance"]
YEARS_AHEAD = 2
RESURFACED_SINCE = "It has since been resurfaced,"
# The share of a run that later works must cover to answer it.
_COVERED = 0.9
# Fast is also at least half as fast again as its product, and this many SDs clear of it.
_FAST_RATIO, _FAST_SDS = 0.5, 2.0


def watch_list(
    ws: Workspace, year: int | None = None, road: str | None = None, *, simulated: bool | None = None
) -> pd.DataFrame:
    """Runs of lengths with one reason, the most pressing first, by default in the latest survey's year."""
    simulated = cpx_is_simulated(ws, simulated)
    as_of = latest_cpx_year(ws, simulated) if year is None else year
    lengths = forecast_lengths(ws, as_of, simulated)

    def watch() -> pd.DataFrame:
        models = list(cpx_models(ws, simulated).values())
        if lengths.empty:
            return pd.DataFrame(columns=COLUMNS)
        rows = pd.concat(
            _judged(ws, models[number], own, as_of, simulated) for number, own in lengths.groupby("model")
        )
        return _with_later_works(ws, _runs(rows[rows["reason"] != ""].sort_index()), as_of, simulated)

    table = ws.cached(("watch list", as_of, simulated, today()), (*MONITORING_TABLES, "documents"), watch)
    return table[table["road"].isin(on_road(lengths, road)["road"].unique())].reset_index(drop=True)


def _with_later_works(ws: Workspace, runs: pd.DataFrame, year: int, simulated: bool) -> pd.DataFrame:
    """Where works after the list's year cover a run, its next step says so, and it goes to the foot."""
    works = laid_surfaces(ws, provenance=provenances(simulated))
    works = works[works["laid"] > f"{year}-12-31"].drop_duplicates([*PLACE, "laid"])
    pairs = overlaps(runs, works)
    pairs = pairs[(pairs["lane"] == "") | (pairs["lane"] == runs["lane"].to_numpy()[pairs["section"]])]
    covered = pairs.groupby(["section", "laid"])["overlap_m"].sum().reset_index()
    length_m = (runs["end_m"] - runs["start_m"]).to_numpy()[covered["section"]]
    dates = covered[covered["overlap_m"] >= _COVERED * length_m].groupby("section")["laid"].min()
    done = dates[dates <= today()]
    steps = runs["next_step"].copy()
    for at, date in dates.items():
        steps[at] = (
            f"{RESURFACED_SINCE} in {spoken(date[:7])}. Survey the new surface."
            if at in done
            else f"{steps[at]} Its renewal is committed for {spoken(date[:7])}."
        )
    order = np.argsort(runs.index.isin(done.index), kind="stable")
    return runs.assign(next_step=steps).iloc[order].reset_index(drop=True)


def limits_db(ws: Workspace, model: CpxModel, rows: pd.DataFrame, year: int, simulated: bool) -> Floats:
    """Each length's limit in a year, on its own CPX scale; NaN if it has none.

    Without a label or a contract, a low-noise surface's is where it stops being one. The default relation to
    RSI is too loose to date that, so it takes one fitted on paired surveys.
    """
    drives = model.layout.lanes.assign(
        date=f"{rows['year'].iloc[0]}-12", provenance=provenances(simulated)[0], **model.setup._asdict()
    )
    lane = model.layout.lane_and_job(rows["length"].to_numpy())[0]
    terms = terms_at(ws, drives, lane, (rows["start_m"] + rows["end_m"]) / 2)
    limit_db = terms.limit_db(np.maximum(year + rows["season"] - decimal_year(terms.jobs["laid"]), 0))
    if (relation := rsi_relation(ws, model.setup, simulated)) and relation.sites:
        quiet_db = relation.level_db + (QUIET_DB - relation.rsi_db) / relation.slope
        limit_db = np.where(
            np.isnan(limit_db) & model.catalogue.each(rows["surface"], "is_low_noise"), quiet_db, limit_db
        )
    return np.where(rows["renewed"], np.nan, limit_db)


def _judged(ws: Workspace, model: CpxModel, rows: pd.DataFrame, year: int, simulated: bool) -> pd.DataFrame:
    settings, lines, surveyed = settings_of(ws, MonitoringSettings), lines_in(rows), rows["line"] >= 0
    own = model.lines.iloc[rows["line"]].set_axis(rows.index)
    product = model.product_lines().take(own["product"].to_numpy())
    young, old = own["first"] - own["origin"], np.maximum(own["last"], own["first"] + 1) - own["origin"]
    chord = (wear_years(old, rows["bend_years"]) - wear_years(young, rows["bend_years"])) / (old - young)
    rate, usual = lines.mean[:, 1] * chord, product.mean[:, 1] * chord
    # What campaigns' errors do to a rate, they do to its product's too.
    doubt = np.sqrt(np.maximum(lines.cov[:, 1, 1] - product.cov[:, 1, 1], 0)) * chord
    least = np.maximum(np.maximum(settings.fast_ageing_db_per_year, _FAST_RATIO * usual), _FAST_SDS * doubt)
    now_db, later_db = (limits_db(ws, model, rows, year + ahead, simulated) for ahead in (0, YEARS_AHEAD))
    ahead_db = lines.level_db(wear_in(rows, year + YEARS_AHEAD))
    months = 12 * (year + rows["season"] - rows["last"].fillna(rows["origin"]))
    applies = {
        RISE: surveyed & (own["step_db"] > 0),
        RENEWED: rows["renewed"],
        FAST: surveyed & (own["surveys"] > 1) & (rate - usual >= least),
        NEAR_LIMIT: (rows["basis"] == "own surveys") & (rows["cpx_db"] <= now_db) & (ahead_db > later_db),
        DUE: np.where(surveyed, months > settings.survey_due_months, ~np.isnan(now_db) & (months > 12)),
    }
    return rows.assign(
        reason=np.select(list(applies.values()), list(applies), ""),
        step_db=own["step_db"],
        stepped=floats(own["first"]),
        own_rate=rate,
        usual_rate=usual,
        ahead_db=ahead_db,
        limit_db=later_db,
    )


def _runs(rows: pd.DataFrame) -> pd.DataFrame:
    alike = [*LANE, "reason", "surface", "laid", "model"]
    follows = (rows[alike] == rows[alike].shift()).all(axis=1) & (
        rows["start_m"] <= rows["end_m"].shift() + 1
    )
    sums = dict.fromkeys([*alike, "start_m", "year", "provenance"], "first") | {
        "end_m": "last",
        "last_survey": "max",
        "stepped": "max",
    }
    sums |= dict.fromkeys(["cpx_db", "step_db", "own_rate", "usual_rate", "ahead_db", "limit_db"], "mean")
    runs = rows.groupby((~follows).cumsum()).agg(sums)
    runs = runs.assign(
        why=pd.array([_why(run) for run in runs.itertuples()], dtype="str"),
        next_step=runs["reason"].map(NEXT_STEPS),
        rank=runs["reason"].map(REASONS.index),
        length_m=runs["end_m"] - runs["start_m"],
    )
    return runs.sort_values(["rank", "length_m"], ascending=[True, False], ignore_index=True)[COLUMNS]


def _why(run: Any) -> str:
    what = f"This {run.surface}" if run.surface else "This length"
    if run.reason in (RISE, RENEWED):
        year, month = divmod(round(run.stepped * 12), 12)
        date = spoken(f"{year}-{month + 1:02d}")
        step = f"{tenths(abs(run.step_db))} dB against its trend at the survey of {date}"
        return (
            f"{what} rose {step}."
            if run.reason == RISE
            else f"{what} fell {step}, as if resurfaced, and no works are on record."
        )
    if run.reason == FAST:
        kin = "its product" if run.surface else "other lengths with no record"
        rates = f"{run.own_rate:.2f} dB a year, against {run.usual_rate:.2f} for {kin}"
        return f"{what} is getting louder by {rates}."
    if run.reason == NEAR_LIMIT:
        return (
            f"{what} is at {tenths(run.cpx_db)} dB, and is expected to reach {tenths(run.ahead_db)} by "
            f"{run.year + YEARS_AHEAD}, over its limit of {tenths(run.limit_db)}."
        )
    if run.last_survey:
        return f"{what} was last surveyed in {spoken(run.last_survey[:7])}."
    return f"{what}, laid in {spoken(run.laid[:7])}, has a limit and has never been surveyed."
