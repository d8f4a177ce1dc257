"""Pass-by logs: each survey is stored whole, and becomes an ``spb`` record."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement.passby import LEVEL_COLUMNS, VEHICLE_NAMES, PassbySurvey, reduce_log
from pavenoise.ingest.parsing.columns import DECIMALS
from pavenoise.ingest.table import Checked
from pavenoise.services.importing.agreement import check_against_workspace, whole_records
from pavenoise.services.importing.batch import CONFLICT_COLUMNS, Batch
from pavenoise.services.measurement.passby import BAD_SAMPLE

SURVEY = ["site_id", "date"]
_READINGS = ["vehicle", "speed_kmh", "lamax_db", "air_c", "surface_c", "speed_class"]
# Two fits of the same vehicles, one of them rounded by whoever reported it.
_SAME_LEVEL_DB = 0.05


def store_logs(batch: Batch, tables: Sequence[Checked]) -> None:
    for table in tables:
        check_against_workspace(batch.change, "passby", table)
    # One survey may be spread over several sheets, such as one for each class.
    rows = pd.concat(
        whole_records("passby", table).assign(table=number)[~table.bad] for number, table in enumerate(tables)
    )
    rows["provenance"] = rows["provenance"].replace("", batch.provenance)
    stored_logs = dict(iter(batch.change.read("passby", site_id=set(rows["site_id"])).groupby(SURVEY)))
    stored_results = batch.change.read("spb").set_index(SURVEY, drop=False)
    logs, results = [], []
    for key, log in rows.groupby(SURVEY):
        survey = reduce_log(log, next(filter(None, log["speed_class"]), ""))
        if not _is_usable(survey, log, tables):
            continue
        if survey.flags:
            batch.result.notes.append(
                f"{' on '.join(key)} is flagged: {'; '.join(survey.flags)}."
                + " It gives no verdict, and is excluded from fits until you include it."
                * bool(survey.sample_flags)
            )
        if key in stored_logs and _same_vehicles(log, stored_logs[key]):
            batch.result.unchanged += len(log)
            continue
        result = _result(survey, log)
        stored = stored_results.loc[key] if key in stored_results.index else None
        differences = _differences(result, stored, log, stored_logs.get(key))
        if differences:
            table = tables[log["table"].iloc[0]]
            where = (table.sheet.title, table.row_number(log.index[0]), " ".join(key))
            batch.conflicts.append(
                pd.DataFrame([(*where, *d) for d in differences], columns=CONFLICT_COLUMNS)
            )
        batch.result.replaced += len(log) * bool(differences)
        batch.result.added += len(log) * (not differences)
        logs.append(log.assign(sample=np.arange(len(log))))
        # An editor's own reason outlasts a new log; one that the old log earned does not.
        reason = "" if stored is None else stored["excluded_reason"]
        results.append(
            result | ({"excluded_reason": reason} if reason and not reason.startswith(BAD_SAMPLE) else {})
        )
    if logs:
        batch.change.remove_matching("passby", pd.DataFrame(results), on=SURVEY)
        batch.change.add("passby", pd.concat(logs))
        batch.change.put("spb", pd.DataFrame(results))


def _is_usable(survey: PassbySurvey, log: pd.DataFrame, tables: Sequence[Checked]) -> bool:
    levels = survey.classes.set_index("vehicle")["level_db"]
    # A survey short of heavies is kept and flagged, but a fit that runs wild would be a wrong figure.
    wild = [VEHICLE_NAMES[vehicle] for vehicle, level_db in levels.items() if level_db < 50 or level_db > 110]
    faults = {
        "speed_kmh": wild
        and f"At the reference speed this survey's {wild[0]} vehicles give no plausible level. "
        "Check their speeds.",
        "speed_class": len(set(log["speed_class"]) - {""}) > 1
        and "The survey has more than one speed class. Give it one.",
    }
    for name, message in faults.items():
        for number, rows in log.groupby("table") if message else ():
            tables[number].reject(tables[number].frame.index.isin(rows.index), name, str(message))
    return not any(faults.values())


def _result(survey: PassbySurvey, log: pd.DataFrame) -> dict[str, object]:
    numbers = dict(zip(LEVEL_COLUMNS, survey.classes["level_db"], strict=True))
    numbers |= {"spbi_db": survey.spbi_db, "air_c": survey.air_c, "surface_c": survey.surface_c}
    flags = f" Flagged: {'; '.join(survey.flags)}." if survey.flags else ""
    return {
        **log.iloc[0][[*SURVEY, "provenance"]],
        **{name: round(value, DECIMALS) for name, value in numbers.items()},
        "speed_class": survey.speed_class,
        "temperature_corrected": False,
        "excluded_reason": f"{BAD_SAMPLE}: {'; '.join(survey.sample_flags)}" * bool(survey.sample_flags),
        "note": f"From a log of {len(log)} vehicles.{flags}",
    }


def _same_vehicles(log: pd.DataFrame, stored: pd.DataFrame) -> bool:
    new, old = (rows[_READINGS].sort_values(_READINGS, ignore_index=True) for rows in (log, stored))
    return len(new) == len(old) and bool(((new == old) | (new.isna() & old.isna())).all(axis=None))


def _differences(
    result: dict[str, object], stored: pd.Series | None, log: pd.DataFrame, stored_log: pd.DataFrame | None
) -> list[tuple[str, str, str]]:
    if stored_log is not None:
        return [("the log", f"{len(stored_log)} vehicles", f"{len(log)} vehicles, not all the same")]
    if stored is None:
        return []
    new = pd.Series(result)
    return [
        (name, f"{stored[name]:.2f}".replace("nan", "blank"), f"{new[name]:.2f}".replace("nan", "blank"))
        for name in LEVEL_COLUMNS
        if not abs(stored[name] - new[name]) <= _SAME_LEVEL_DB
    ]
