"""CPX segments in bulk. A national network has millions, so their text is read once for each survey."""

from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import CpxSegments
from pavenoise.acoustics.measurement.cpx import SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.store.schema import CPX_SURVEY_KEY
from pavenoise.store.workspace import Workspace, where

_KEY = (*CPX_SURVEY_KEY, "provenance")


def cpx_surveys(ws: Workspace, **equals: Any) -> pd.DataFrame:
    """One row a survey: its key and provenance, ``start_m``, ``end_m`` and number of ``segments``."""
    condition, parameters = where("cpx", equals)
    sql = (
        f"SELECT {', '.join(_KEY)}, min(start_m) AS start_m, max(end_m) AS end_m, count(*) AS segments "
        f"FROM cpx WHERE {condition} GROUP BY ALL ORDER BY ALL"
    )
    return ws.cached((sql, *parameters), ["cpx"], lambda: ws.query(sql, parameters))


def cpx_segments(ws: Workspace, **equals: Any) -> CpxSegments:
    """Segments for judging. One that is invalid, or short of 20 m, has no level."""
    condition, parameters = where("cpx", equals)
    key = ", ".join(_KEY)
    with ws.connection() as connection:
        # Surveys are stored in runs of rows, and a change of hash marks where the next begins.
        rows = connection.sql(
            f"SELECT rowid, hash({key}) AS hash, start_m, CASE WHEN valid AND cpx_db IS NOT NULL AND "
            f"end_m - start_m >= {SEGMENT_M - SEGMENT_SLACK_M} THEN cpx_db ELSE 'NaN'::DOUBLE END "
            f"AS level_db FROM cpx WHERE {condition}",
            params=parameters,
        ).to_arrow_table()
        hashes = rows["hash"].to_numpy()
        firsts = np.flatnonzero(np.append(True, hashes[1:] != hashes[:-1])[: len(hashes)])
        connection.register("firsts", pd.DataFrame({"id": rows["rowid"].take(firsts).to_numpy()}))
        runs = connection.sql(
            f"SELECT {key} FROM cpx WHERE rowid IN (SELECT id FROM firsts) AND {condition} ORDER BY rowid",
            params=parameters,
        ).to_arrow_table()
        connection.unregister("firsts")
    return CpxSegments.from_runs(
        runs.to_pandas(),
        np.diff(firsts, append=len(hashes)),
        rows["start_m"].to_numpy(),
        rows["level_db"].to_numpy(),
    )


def cpx_fixes(ws: Workspace, roads: list[str]) -> pd.DataFrame:
    """One GPS position for each chainage of each route that has any, in order."""
    condition, parameters = where("cpx", {"road": roads})
    return ws.query(
        "SELECT road, direction, link, provenance = 'simulated' AS simulated, start_m AS chainage_m, "
        "avg(lat) AS lat, avg(lon) AS lon "
        f"FROM cpx WHERE lat IS NOT NULL AND {condition} GROUP BY ALL ORDER BY ALL",
        parameters,
    )
