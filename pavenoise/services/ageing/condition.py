"""Each 100 m of lane in any year: its CPX level, and the RSI that follows."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.cpx_model import BASIS_NAMES, CpxModel
from pavenoise.acoustics.ageing.forecast import Z95
from pavenoise.acoustics.ageing.lines import EVIDENCE_REACH_YEARS
from pavenoise.acoustics.ageing.means import LANE, lengths_in
from pavenoise.acoustics.ageing.setups import within_relation
from pavenoise.acoustics.ageing.tree import Lines, wear_years
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.dates import latest_year
from pavenoise.core.errors import InputError
from pavenoise.core.provenance import provenances
from pavenoise.core.ranges import require
from pavenoise.network.names import road_name
from pavenoise.services.ageing.monitoring import (
    MONITORING_TABLES,
    averaged,
    cpx_is_simulated,
    cpx_models,
    rsi_relation,
)
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import NO_SURFACE
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR

PLACE = [*LANE, "start_m", "end_m"]
COLUMNS = [
    *(*PLACE, "surface", "laid", "year", "age_years", "tyre", "ref_speed_kmh", "cpx_db", "low_db", "high_db"),
    *("rsi_db", "rsi_margin_db", "basis", "beyond_evidence", "surveys", "last_survey", "last_db", "renewed"),
    "provenance",
]
_OWN_FACTS = {"surveys": 0, "last_db": np.nan, "last": np.nan, "renewed": False, "last_survey": -1}


def latest_cpx_year(ws: Workspace, simulated: bool) -> int:
    return latest_year(ws.distinct("cpx", ["date"], provenance=provenances(simulated))["date"])


def condition(
    ws: Workspace, year: int | None = None, road: str | None = None, *, simulated: bool | None = None
) -> pd.DataFrame:
    """One row for each 100 m of lane, in the month of the latest survey. The year defaults to that survey's.

    ``low_db`` to ``high_db`` is the 95 % interval for what a survey would measure, with the row's tyre and
    speed. ``rsi_db`` is an estimate, and its 95 % margin includes the doubt in converting it.
    """
    simulated = cpx_is_simulated(ws, simulated)
    rows = forecast_lengths(ws, latest_cpx_year(ws, simulated) if year is None else year, simulated)
    return on_road(rows, road)[COLUMNS].reset_index(drop=True)


def on_road(rows: pd.DataFrame, road: str | None) -> pd.DataFrame:
    if road and not (rows["road"] == road_name(road)).any():
        known = ", ".join(rows["road"].unique()[:20]) or "none"
        raise InputError(
            f"There is no CPX survey or surface of the {road_name(road)}. Roads with them: {known}."
        )
    return rows[rows["road"] == road_name(road)] if road else rows


def lines_in(rows: pd.DataFrame) -> Lines:
    """Of rows of ``forecast_lengths``."""
    cov = floats(rows[["level_variance", "covariance", "covariance", "rate_variance"]]).reshape(-1, 2, 2)
    return Lines(floats(rows[["level_db", "rate"]]), cov)


def wear_in(rows: pd.DataFrame, year: Floats | float) -> Floats:
    """Their ages in the month that surveys are made, as their curves count them."""
    return wear_years(np.maximum(year + rows["season"] - rows["origin"], 0), rows["bend_years"])


def forecast_lengths(ws: Workspace, year: int, simulated: bool) -> pd.DataFrame:
    """``condition`` with each row's line, and the numbers of its ``length``, own ``line`` and ``model``."""
    require("The year", year, FIRST_YEAR, LAST_YEAR)

    def forecast() -> pd.DataFrame:
        models = list(cpx_models(ws, simulated).values())
        if not models:
            return pd.DataFrame(columns=[*COLUMNS, "model"])
        data = averaged(ws, simulated)
        layout = data.layout
        bare = [m.means[layout.lane_and_job(m.means["length"].to_numpy())[1] == NO_SURFACE] for m in models]
        places = lengths_in(
            layout, year, provenances(simulated)[0], pd.concat(bare).query("when < @year + 1")
        )
        rows = pd.concat(
            _from_model(ws, model, places, year, simulated).assign(model=number)
            for number, model in enumerate(models)
        )
        if len(models) > 1:
            # The best grounded speaks for a length, and of those the latest surveyed.
            order = np.lexsort(
                (-np.floor(rows["last"].fillna(0)), rows["rsi_db"].isna(), rows["basis"], rows.index)
            )
            rows = rows.iloc[order].pipe(lambda ranked: ranked[~ranked.index.duplicated()])
        jobs = layout.jobs.reindex(places["job"]).fillna("")
        return (
            places.drop(columns="lane")
            .join(rows)
            .assign(
                **{name: layout.lanes[name].array.take(places["lane"].to_numpy()) for name in LANE},
                surface=jobs["surface"].array,
                laid=jobs["laid"].array,
                year=year,
                last_survey=data.surveys["date"].array.take(
                    rows["last_survey"].to_numpy(), allow_fill=True, fill_value=""
                ),
                basis=pd.array(BASIS_NAMES, dtype="str").take(rows["basis"].to_numpy()),
                provenance=provenances(simulated)[0],
            )
        )

    return ws.cached(("forecast lengths", year, simulated), MONITORING_TABLES, forecast)


def _from_model(
    ws: Workspace, model: CpxModel, places: pd.DataFrame, year: int, simulated: bool
) -> pd.DataFrame:
    lines, rows = model.lines_of(places["length"].to_numpy(), year + 0.99)
    last = model.means.loc[model.means["campaign"] == model.means["campaign"].max(), "when"]
    rows["season"] = last.quantile(0.5, "lower") % 1
    age_years, wear = np.maximum(year + rows["season"] - rows["origin"], 0), wear_in(rows, year)
    level_db, variance = lines.level_db(wear), lines.variance(wear)
    margin_db = Z95 * np.sqrt(variance + model.survey_variance)
    rsi_db, doubt, converts = (
        np.full(len(rows), np.nan),
        np.full(len(rows), np.nan),
        np.ones(len(rows), dtype=bool),
    )
    if relation := rsi_relation(ws, model.setup, simulated):
        porous = np.append(model.catalogue.each(model.layout.jobs["surface"], "pavement") == "porous", False)
        rsi_db, doubt = relation.at(level_db), relation.variance(level_db, porous[places["job"]])
        converts = within_relation(rsi_db, relation)
    slope = relation.slope if relation else np.nan
    return rows.assign(
        **{name: np.append(model.lines[name], blank)[rows["line"]] for name, blank in _OWN_FACTS.items()},
        **model.setup._asdict(),
        level_db=lines.mean[:, 0],
        rate=lines.mean[:, 1],
        level_variance=lines.cov[:, 0, 0],
        covariance=lines.cov[:, 0, 1],
        rate_variance=lines.cov[:, 1, 1],
        survey_variance=model.survey_variance,
        age_years=age_years.where(
            np.append(model.lines["recorded"], True)[rows["line"]] & (places["job"] >= 0)
        ),
        cpx_db=level_db,
        low_db=level_db - margin_db,
        high_db=level_db + margin_db,
        rsi_db=rsi_db,
        rsi_per_db=slope,
        rsi_variance=doubt,
        rsi_margin_db=Z95 * np.sqrt(slope**2 * variance + doubt),
        beyond_evidence=~(age_years <= rows["oldest_years"] + EVIDENCE_REACH_YEARS),
        beyond_relation=~converts,
    )
