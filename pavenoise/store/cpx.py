"""CPX segments in bulk. A national network has millions, so their text is read once for each survey."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from pavenoise.acoustics.conformity.segments import CpxSegments
from pavenoise.acoustics.measurement.cpx import OFF_SPEED, SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.store.schema import CPX_SURVEY_KEY, ROUTE_KEY
from pavenoise.store.workspace import Workspace, where

_KEY = (*CPX_SURVEY_KEY, "provenance")
_OFF_SPEED = f"(from_runs AND starts_with(flag, '{OFF_SPEED}'))"


def cpx_surveys(ws: Workspace, **equals: Any) -> pd.DataFrame:
    """One row a survey: its key and provenance, ``start_m``, ``end_m`` and number of ``segments``."""
    condition, parameters = where("cpx", equals)
    sql = (
        f"SELECT {', '.join(_KEY)}, min(start_m) AS start_m, max(end_m) AS end_m, count(*) AS segments "
        f"FROM cpx WHERE {condition} GROUP BY ALL ORDER BY ALL"
    )
    return ws.cached((sql, *parameters), ["cpx"], lambda: ws.query(sql, parameters))


def cpx_segments(ws: Workspace, *, keep_off_speed: bool = False, **equals: Any) -> CpxSegments:
    """Segments for judging. One that is invalid, or short of 20 m, has no level.

    ``keep_off_speed`` leaves those their levels that ``cpx_conditions`` reports as driven off speed.
    """
    valid = f"(valid OR {_OFF_SPEED})" if keep_off_speed else "valid"
    condition, parameters = where("cpx", equals)
    key = ", ".join(_KEY)
    with ws.connection() as connection:
        # Surveys are stored in runs of rows, and a change of hash marks where the next begins.
        rows = connection.sql(
            f"SELECT rowid, hash({key}) AS hash, start_m, CASE WHEN {valid} AND cpx_db IS NOT NULL AND "
            f"end_m - start_m >= {SEGMENT_M - SEGMENT_SLACK_M} THEN cpx_db ELSE 'NaN'::DOUBLE END "
            f"AS level_db, end_m - start_m > {SEGMENT_M + SEGMENT_SLACK_M} AS long "
            f"FROM cpx WHERE {condition}",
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
        length_m = None
        if pc.any(rows["long"]).as_py():
            lengths = connection.sql(f"SELECT end_m - start_m FROM cpx WHERE {condition}", params=parameters)
            length_m = lengths.to_arrow_table()[0].to_numpy()
    return CpxSegments.from_runs(
        runs.to_pandas(),
        np.diff(firsts, append=len(hashes)),
        rows["start_m"].to_numpy(),
        rows["level_db"].to_numpy(),
        length_m,
    )


def cpx_conditions(ws: Workspace, surveys: pd.DataFrame, settings: pd.DataFrame) -> pd.DataFrame:
    """How each raw run drove each 20 m of these surveys, whose positions are the ``night``.

    ``settings`` has the ``speed_pct`` and ``agreement_db`` that each stored text of ``settings`` means. Only
    rows that count towards a level are taken. A segment that none does, for its speed, has ``stray`` alone.
    """
    same = " AND ".join(f"n.{name} = r.{'placed_' * (name in ROUTE_KEY)}{name}" for name in _KEY)
    sql = f"""SELECT * FROM (
        WITH counted AS (
            SELECT night, run, corrected_db, air_c, hardness, agreement_db, r.tyre = 'H1' AS heavy,
                100 * (speed_kmh / r.ref_speed_kmh - 1) AS off_pct,
                placed_start_m AS from_m, placed_end_m - placed_start_m AS length_m,
                greatest(round(length_m / {SEGMENT_M}), 1)::BIGINT AS pieces
            FROM cpx_runs AS r JOIN nights AS n ON {same} JOIN stated USING (settings)
            WHERE valid AND corrected_db IS NOT NULL AND from_m IS NOT NULL
                AND coalesce(abs(off_pct) <= speed_pct + 1e-9, true)
        ), cut AS (SELECT *, from_m + (unnest(range(pieces)) + 0.5) * length_m / pieces AS at_m FROM counted),
        by_run AS (
            SELECT night, run, floor(at_m / {SEGMENT_M}) AS segment, avg(at_m) AS at_m,
                10 * log10(avg(pow(10, corrected_db / 10))) AS level_db, avg(air_c) AS air_c,
                avg(hardness) AS hardness, avg(off_pct) AS off_pct, max(heavy::INT) AS heavy,
                max(agreement_db) AS agreement_db
            FROM cut GROUP BY ALL
        )
        SELECT * EXCLUDE (run, segment, at_m), (hash(night, run) >> 1)::BIGINT AS run,
            avg(at_m) OVER (PARTITION BY night, segment) AS middle_m
        FROM by_run
        UNION ALL BY NAME
        SELECT night, -1 AS run, (start_m + end_m) / 2 AS middle_m,
            regexp_extract(flag, '[0-9.]+')::DOUBLE AS stray
        FROM cpx JOIN nights USING ({", ".join(_KEY)}) WHERE {_OFF_SPEED} AND NOT valid
    )"""
    return ws.query(sql, nights=surveys.assign(night=np.arange(len(surveys))), stated=settings)


def cpx_fixes(ws: Workspace, roads: list[str]) -> pd.DataFrame:
    """One GPS position for each chainage of each route that has any, in order."""
    condition, parameters = where("cpx", {"road": roads})
    return ws.query(
        "SELECT road, direction, link, provenance = 'simulated' AS simulated, start_m AS chainage_m, "
        "avg(lat) AS lat, avg(lon) AS lon "
        f"FROM cpx WHERE lat IS NOT NULL AND {condition} GROUP BY ALL ORDER BY ALL",
        parameters,
    )
