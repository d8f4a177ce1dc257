"""CPX levels averaged over 100 m of chainage, which is all that ageing needs of millions of segments."""

from typing import Any

import pandas as pd

from pavenoise.acoustics.ageing.means import LENGTH_M
from pavenoise.kinds.cpx import BANDS
from pavenoise.store.schema import CPX_SURVEY_KEY
from pavenoise.store.workspace import Workspace, as_arrow, where

_KEY = ", ".join((*CPX_SURVEY_KEY, "provenance"))


def cpx_means(ws: Workspace, joints: pd.DataFrame, **equals: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The surveys with their extents, and the valid rows' means with the position of their ``survey``.

    In the ``joints``, each a ``road`` and a ``cell`` of 100 m, the segments come one by one.
    """
    condition, parameters = where("cpx", equals)
    valid = f"FROM cpx WHERE valid AND cpx_db IS NOT NULL AND {condition}"
    with ws.connection() as connection:
        connection.register("joints", as_arrow(joints))
        rows = (
            connection.sql(
                f"""SELECT hash, min(start_m) AS start_m, max(end_m) AS end_m, sum(end_m - start_m) AS metres,
                sum(cpx_db * (end_m - start_m)) / sum(end_m - start_m) AS level_db, min(rowid) AS first_row
            FROM (SELECT rowid, hash({_KEY}) AS hash, road, start_m, end_m, cpx_db,
                floor((start_m + end_m) / {2 * LENGTH_M})::BIGINT AS cell {valid}) AS segments
            LEFT JOIN joints ON segments.cell = joints.cell AND segments.road = joints.road::VARCHAR
            GROUP BY hash, segments.cell, CASE WHEN joints.cell IS NOT NULL THEN start_m END""",
                params=parameters,
            )
            .to_arrow_table()
            .to_pandas()
        )
        extents = rows.groupby("hash").agg(
            first_row=("first_row", "min"), start_m=("start_m", "min"), end_m=("end_m", "max")
        )
        connection.register("firsts", as_arrow(extents.reset_index()))
        surveys = (
            connection.sql(
                f"SELECT {_KEY}, firsts.* FROM cpx JOIN firsts ON cpx.rowid = first_row ORDER BY ALL"
            )
            .to_arrow_table()
            .to_pandas()
        )
        connection.unregister("joints").unregister("firsts")
    rows["survey"] = pd.Index(surveys.pop("hash")).get_indexer(rows.pop("hash"))
    return surveys.drop(columns="first_row"), rows


def spectrum_means(ws: Workspace, **equals: Any) -> pd.DataFrame:
    """Each survey's mean third octaves over each 100 m that has a chainage, with its ``rows``."""
    condition, parameters = where("cpx_spectra", equals)
    bands = ", ".join(f"avg({name}) AS {name}" for name in BANDS)
    return ws.query(
        f"SELECT {_KEY}, min(start_m) AS start_m, max(start_m) AS end_m, count(*) AS rows, {bands} "
        f"FROM cpx_spectra WHERE start_m IS NOT NULL AND {condition} "
        f"GROUP BY {_KEY}, floor(start_m / {LENGTH_M})",
        parameters,
    )
