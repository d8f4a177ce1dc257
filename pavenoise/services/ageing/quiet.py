"""When each length of road stops being quiet, by its CPX surveys."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.advice import crossing_ages
from pavenoise.acoustics.ageing.lines import EVIDENCE_REACH_YEARS
from pavenoise.acoustics.ageing.means import LANE
from pavenoise.acoustics.ageing.tree import Lines
from pavenoise.core.arrays import floats
from pavenoise.services.ageing.condition import forecast_lengths, latest_cpx_year, lines_in
from pavenoise.services.ageing.monitoring import MONITORING_TABLES
from pavenoise.store.workspace import Workspace

_ALIKE = [*LANE, "surface", "laid", "renewed", "last_survey", "model", "provenance"]
_MEANS = [
    *("cpx_db", "low_db", "high_db", "rsi_db", "rsi_margin_db", "rsi_per_db", "rsi_variance", "origin"),
    *("level_db", "rate", "level_variance", "covariance", "rate_variance"),
]


def quiet_outlook(ws: Workspace, level_db: float, simulated: bool) -> pd.DataFrame:
    """One row for each unbroken length of one surface and last survey, as of the latest survey's year.

    Its estimated RSI passes ``level_db`` in ``crossing_year``, between ``crossing_earliest`` and
    ``crossing_latest``, if it is not renewed. A blank is not within 30 years of laying.
    """

    def outlook() -> pd.DataFrame:
        cells = forecast_lengths(ws, latest_cpx_year(ws, simulated), simulated)
        follows = (cells[_ALIKE] == cells[_ALIKE].shift()).all(axis=1) & (
            cells["start_m"] <= cells["end_m"].shift()
        )
        firsts = dict.fromkeys([*_ALIKE, "year", "start_m", "bend_years", "oldest_years"], "first")
        runs = cells.groupby((~follows).cumsum()).agg(
            firsts | {"end_m": "last"} | dict.fromkeys(_MEANS, "mean")
        )
        runs = runs.reset_index(drop=True)
        known = runs.dropna(subset="rsi_db")
        # The lengths of one job err together, so their mean is taken to be as doubtful as each.
        lines, slope = lines_in(known), floats(known["rsi_per_db"])
        mean, cov = lines.mean * slope[:, None], lines.cov * slope[:, None, None] ** 2
        mean[:, 0] += floats(known["rsi_db"] - slope * known["cpx_db"])
        cov[:, 0, 0] += floats(known["rsi_variance"])
        ages = crossing_ages(Lines(mean, cov), level_db, floats(known["bend_years"])).set_axis(known.index)
        years = np.floor(ages.add(known["origin"], axis=0)).astype("Int64")
        return runs.assign(
            lane_km=(runs["end_m"] - runs["start_m"]) / 1000,
            survey_margin_db=(runs["high_db"] - runs["low_db"]) / 2,
            crossing_year=years["expected"],
            crossing_earliest=years["earliest"],
            crossing_latest=years["latest"],
            crossing_beyond_evidence=~(
                ages["expected"].reindex(runs.index) <= runs["oldest_years"] + EVIDENCE_REACH_YEARS
            ),
        ).drop(columns=[*_MEANS[5:], "model", "bend_years"])

    return ws.cached(("quiet outlook", level_db, simulated), MONITORING_TABLES, outlook)
