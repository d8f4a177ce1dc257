"""Per-vehicle pass-by logs and what they give."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement.passby import (
    DEFAULTS,
    LEVEL_COLUMNS,
    PassbySettings,
    PassbySurvey,
    reduce_log,
)
from pavenoise.core.errors import InputError
from pavenoise.store.workspace import Workspace

# How the reason begins for which a log's survey is excluded from fits.
BAD_SAMPLE = "The log breaks the sampling rules"


def logged_surveys(ws: Workspace) -> pd.DataFrame:
    """The ``site_id``, ``date`` and ``provenance`` of each log."""
    return ws.distinct("passby", ["site_id", "date", "provenance"])


def reduced(
    ws: Workspace, site_id: str, date: str, settings: PassbySettings = DEFAULTS
) -> tuple[pd.DataFrame, PassbySurvey]:
    """A log's vehicles, and their fits."""
    log = ws.read("passby", site_id=site_id, date=date)
    return log, reduce_log(log, next(filter(None, log["speed_class"]), ""), settings)


def passby_results(
    ws: Workspace, site_id: str | None = None, settings: PassbySettings = DEFAULTS
) -> pd.DataFrame:
    """One row a log: each class's count, level and 95 % limits, both RSIs, the SPBI and any flags."""
    logs = logged_surveys(ws)
    logs = logs if site_id is None else logs[logs["site_id"] == site_id]
    if logs.empty:
        raise InputError(
            f"There is no pass-by log{f' of {site_id}' * bool(site_id)}. Import one as the kind passby."
        )
    rows = []
    for log in logs.itertuples():
        survey = reduced(ws, log.site_id, log.date, settings)[1]
        row = {"site_id": log.site_id, "date": log.date, "speed_class": survey.speed_class}
        row |= {f"rsi_{name}_db": survey.rsi_db.get(name, np.nan) for name in ("high", "medium")}
        row["spbi_db"] = survey.spbi_db
        for column, fit in zip(LEVEL_COLUMNS, survey.classes.to_dict("records"), strict=True):
            name = column.removesuffix("_db")
            row |= {f"{name}_n": fit["n"], column: fit["level_db"]}
            row |= {f"{name}_{limit}": fit[limit] for limit in ("low95_db", "high95_db")}
        rows.append(
            row | {"valid": not survey.flags, "flags": "; ".join(survey.flags), "provenance": log.provenance}
        )
    return pd.DataFrame(rows)
