"""CPX surveys split into uniform lengths."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.means import LANE, LENGTH_M
from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.uniform import uniform_bounds
from pavenoise.core.arrays import floats
from pavenoise.core.provenance import REAL, provenances
from pavenoise.services.ageing.condition import PLACE
from pavenoise.services.conformity.verdicts import survey_filter
from pavenoise.services.data.settings import settings_of
from pavenoise.services.surfaces.catalogue import laid_surfaces
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SURVEY_KEY, on_line_mm, surface_stretches, surveys_of

COLUMNS = [*PLACE, "date", "tyre", "ref_speed_kmh", "cpx_db", "segments", "surface", "provenance"]
# A few invalid segments do not end a length.
_LONGEST_GAP_M = 60.0


def uniform_lengths(
    ws: Workspace, road: str | None = None, date: str | None = None, direction: str | None = None
) -> pd.DataFrame:
    """Each survey cut at its joints and gaps, and then wherever its level really changes.

    Between those, lengths are at least 100 m long and differ by at least the setting ``uniform_step_db``.
    Simulated surveys are split only where no real one is chosen.
    """
    chosen = survey_filter(ws, road, direction, date)
    dates = chosen.pop("date", None)
    chosen["provenance"] = provenances(not ws.holds("cpx", **chosen, date=dates, provenance=REAL))
    roads = ws.distinct("cpx", ["road"], **chosen, date=dates)["road"]
    # A road at a time, which bounds the memory.
    tables = [_of_road(ws, ws.read("cpx", **chosen | {"road": name}, valid=True), dates) for name in roads]
    return pd.DataFrame([row for table in tables for row in table], columns=COLUMNS)


def _of_road(ws: Workspace, rows: pd.DataFrame, dates: list[str] | None) -> list[dict[str, object]]:
    rows = rows.dropna(subset="cpx_db").sort_values([*SURVEY_KEY, "start_m"], ignore_index=True)
    if rows.empty:
        return []
    surfaces, (surveys, survey) = laid_surfaces(ws, road=rows["road"][0]), surveys_of(rows)
    start_m, end_m, level_db = (floats(rows[name]) for name in ("start_m", "end_m", "cpx_db"))
    stretches = surface_stretches(surveys, surfaces)
    under = stretches.surface[stretches.at(on_line_mm(survey, (start_m + end_m) / 2))]
    job = np.append(surfaces.groupby(["surface", "laid"]).ngroup(), -1)[under]
    begins = np.append(
        True, (np.diff(survey) != 0) | (np.diff(job) != 0) | (start_m[1:] - end_m[:-1] > _LONGEST_GAP_M)
    )
    centred = rows["cpx_db"] - rows["cpx_db"].groupby(np.cumsum(begins)).transform("mean")
    spot = [
        *(rows[name] for name in (*LANE, "tyre", "ref_speed_kmh", "provenance")),
        job,
        np.floor(start_m / 20 + 0.5),
    ]
    usual_db, names = floats(centred.groupby(spot).transform("mean")), [*surfaces["surface"], ""]
    step_db, keys, lengths = (
        settings_of(ws, MonitoringSettings).uniform_step_db,
        surveys.to_dict("records"),
        [],
    )
    for first, stop in pairwise([*np.flatnonzero(begins), len(rows)]):
        if dates is None or keys[survey[first]]["date"] in dates:
            least = int(np.ceil(LENGTH_M / np.median(end_m[first:stop] - start_m[first:stop]) - 0.05))
            bounds = uniform_bounds(level_db[first:stop], usual_db[first:stop], least, step_db)
            for low, high in pairwise(first + np.array(bounds)):
                figures = {
                    "cpx_db": level_db[low:high].mean(),
                    "segments": high - low,
                    "surface": names[under[low]],
                }
                lengths.append(
                    keys[survey[low]] | {"start_m": start_m[low], "end_m": end_m[high - 1]} | figures
                )
    return lengths
