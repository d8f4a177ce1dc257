"""CPX files: finished segments of 20 m or more are stored as they are, and anything else as raw runs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement.cpx import (
    SEGMENT_M,
    SEGMENT_SLACK_M,
    overlapping,
)
from pavenoise.core.dates import whole_months
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, with_remedy
from pavenoise.ingest.repeats import key_codes, repeat_numbers, settle_repeats
from pavenoise.ingest.table import Checked
from pavenoise.kinds.cpx import BANDS
from pavenoise.kinds.rules import IN_KILOMETRES
from pavenoise.network.names import route_title
from pavenoise.network.tracks import headings_deg
from pavenoise.services.importing.agreement import whole_records
from pavenoise.services.importing.batch import Batch
from pavenoise.services.measurement.runs import derive_segments
from pavenoise.services.network.place import locate_points, routes
from pavenoise.store.cpx import cpx_surveys
from pavenoise.store.schema import CPX_SURVEY_KEY, TABLES

_RAW_FIELDS = ("run", "mic1_db", "mic2_db", "speed_kmh", "air_c", "hardness")
_ONE_EACH = "Keep one, or tell them apart by a run, lane or tyre column."
_SPACING_SAMPLE = 100_000


def store_surveys(batch: Batch, tables: Sequence[Checked]) -> None:
    raw_dates: set[str] = set()
    for table in tables:
        spacing_m = _usual_spacing_m(table)
        is_raw = any(table.has(name).any() for name in _RAW_FIELDS) or spacing_m < SEGMENT_M - SEGMENT_SLACK_M
        if is_raw or (~table.has("start_m") & ~table.bad).any():
            raw_dates |= set(_store_runs(batch, table)["date"])
        elif not table.bad.all():
            _store_segments(batch, table)
        _store_spectra(batch, table)
    if raw_dates:
        batch.result.notes += derive_segments(batch.change, raw_dates, over_imported=batch.replace)
    batch.result.notes += _notes_on_surfaces(batch, tables)


def _store_spectra(batch: Batch, table: Checked) -> None:
    if bands := [name for name in BANDS if name in table.frame]:
        has_any = table.frame[bands].notna().any(axis=1) & ~table.bad & table.frame.get("valid", True)
        rows = whole_records("cpx_spectra", table)[has_any].replace({"provenance": {"": batch.provenance}})
        batch.change.put("cpx_spectra", rows.drop_duplicates(list(TABLES["cpx_spectra"].key)))
        table.notes.append(f"Spectra in {len(bands)} third octaves were kept.")


def _usual_spacing_m(table: Checked) -> float:
    """How long a row is, by its ends or else by the step to the next."""
    rows = table.frame.head(_SPACING_SAMPLE)[~table.bad[:_SPACING_SAMPLE]]
    if "start_m" not in rows:
        return np.nan
    if "end_m" in rows and rows["end_m"].notna().any():
        return float((rows["end_m"] - rows["start_m"]).median())
    ordered = rows.assign(survey=key_codes(rows, [*CPX_SURVEY_KEY, "run"])).sort_values("start_m")
    steps_m = ordered.groupby("survey")["start_m"].diff()
    spacing_m = float(steps_m[steps_m > 0].median())
    header = table.columns.get("start_m", "start_m")
    if spacing_m < 0.25:
        raise InputError(
            f"{table.sheet.title}: “{header}” steps by {spacing_m:.3g} m from row to row. {IN_KILOMETRES}"
        )
    if steps_m[steps_m > 0].min() > 2 * SEGMENT_M:
        table.notes.append(
            f"Rows are {spacing_m:g} m apart, but each was taken as a {SEGMENT_M:g} m segment, "
            "so their sections will be incomplete."
        )
    return spacing_m


def _store_segments(batch: Batch, table: Checked) -> None:
    frame, start_m = table.frame, table.numbers("start_m")
    end_m = start_m + SEGMENT_M
    frame["end_m"] = np.where(table.has("end_m"), frame["end_m"], end_m) if "end_m" in frame else end_m
    copies = np.zeros(len(frame), dtype=bool)
    survey = key_codes(frame, [*CPX_SURVEY_KEY, "provenance"])
    if overlapping(survey, start_m, table.numbers("end_m")).any():
        copies = settle_repeats(table, [*TABLES["cpx"].key, "provenance"], _ONE_EACH)
        overlaps = overlapping(survey, np.where(copies | table.bad, np.nan, start_m), table.numbers("end_m"))
        table.reject(overlaps, "start_m", f"The segment overlaps another of the same survey. {_ONE_EACH}")
    _meet_stored_segments(batch, table)
    batch.store("cpx", table, ignoring=() if "end_m" in table.columns else ["end_m"], copies=copies)


def _meet_stored_segments(batch: Batch, table: Checked) -> None:
    """A survey sent again on a shifted grid would count its road twice."""
    roads, dates = (list(table.frame[name].cat.categories) for name in ("road", "date"))
    if not batch.change.holds("cpx", road=roads, date=dates):
        return
    columns = [*TABLES["cpx"].key, "end_m", "provenance"]
    stored = batch.change.read("cpx", columns, road=roads, date=dates)
    new = whole_records("cpx", table).loc[~table.bad, columns].replace({"provenance": {"": batch.provenance}})
    both = pd.concat([new.assign(position=new.index), stored.assign(position=-1)], ignore_index=True)
    both["simulated"] = both["provenance"] == "simulated"
    survey = key_codes(both, [*CPX_SURVEY_KEY, "simulated"])
    start_m = both["start_m"].mask(both.assign(survey=survey).duplicated(["survey", "start_m"]))
    clashing = both[overlapping(survey, start_m.to_numpy(), both["end_m"].to_numpy())]
    if batch.replace:
        if displaced := batch.change.remove_matching("cpx", clashing[clashing["position"] < 0]):
            table.notes.append(f"{displaced:,} stored segments that the new ones overlap were removed.")
    else:
        table.reject(
            table.frame.index.isin(clashing["position"]),
            "start_m",
            with_remedy("The segment overlaps a stored one of the same survey. Correct it.", Choice.REPLACE),
        )


def _store_runs(batch: Batch, table: Checked) -> pd.DataFrame:
    frame = table.frame
    by_gps = ~table.has("start_m") & ~table.bad
    run_key = [*CPX_SURVEY_KEY, "run"]
    frame["sequence"] = np.arange(len(frame))
    # A vehicle standing still repeats its position, which is no fault.
    frame["repeat"] = np.where(by_gps, repeat_numbers(frame, [*run_key, "lat", "lon"]), 0)
    if by_gps.any():
        frame["heading_deg"] = np.nan
        for _, run in frame[by_gps].groupby(key_codes(frame[by_gps], run_key)):
            frame.loc[run.index, "heading_deg"] = headings_deg(run["lat"], run["lon"])
        _note_unplaced(batch, table, by_gps)
    sequence = frame.pop("sequence")
    frame["place"] = np.where(by_gps, sequence, -1)
    copies = settle_repeats(table, [*run_key, "provenance", "start_m", "place"], _ONE_EACH)
    frame["sequence"] = sequence
    _note_corrections(table)
    return batch.store("cpx_runs", table, ignoring=["sequence", "heading_deg"], copies=copies)


def _note_corrections(table: Checked) -> None:
    frame = table.frame
    uncorrected = ~np.asarray(frame.get("corrected", np.zeros(len(frame), dtype=bool)))
    readings = {"speed_kmh": "speed", "air_c": "air temperature", "hardness": "tyre hardness"}
    if made := [word for name, word in readings.items() if (table.has(name) & uncorrected).any()]:
        table.notes.append(
            f"The levels were corrected for {', '.join(made)}. If they were already, set corrected to true."
        )


def _note_unplaced(batch: Batch, table: Checked, by_gps: np.ndarray) -> None:
    simulated = batch.provenance == "simulated" or bool((table.texts("provenance") == "simulated").all())
    if routes(batch.change, simulated).table.empty:
        raise InputError(
            f"{table.sheet.title} places its rows by GPS alone, and there is no network to put them on. "
            "Import the network first, or add road, direction and chainage columns."
        )
    places = locate_points(
        batch.change,
        np.where(by_gps, table.numbers("lat"), np.nan),
        np.where(by_gps, table.numbers("lon"), np.nan),
        road=table.texts("road").astype("str"),
        direction=table.texts("direction").astype("str"),
        heading_deg=table.numbers("heading_deg"),
        simulated=simulated,
    )
    table.note(
        places["located"] & (places["marker_post"] == ""),
        "no marker posts calibrate the route here, so the chainage is only a length along it and may not "
        "match your surfaces'. Import the posts, and the run will be placed again.",
    )
    for why in places.loc[by_gps & ~places["located"], "note"].unique():
        table.note(by_gps & (places["note"] == why), f"{why}, so kept but not placed on a road.")


def _notes_on_surfaces(batch: Batch, tables: Sequence[Checked]) -> list[str]:
    if not batch.change.holds("surfaces"):
        return []
    dates = sorted({date for table in tables for date in table.frame["date"].cat.categories})
    surfaces = batch.change.read("surfaces")
    if not (whole_months(surfaces["laid"], min(dates)) < 0).any():
        return []
    pairs = cpx_surveys(batch.change, date=dates).merge(
        surfaces, on=["road", "direction", "link"], suffixes=("", "_laid")
    )
    pairs = pairs[(pairs["start_m"] < pairs["end_m_laid"]) & (pairs["end_m"] > pairs["start_m_laid"])]
    first_laid = pairs.groupby(["road", "direction", "link", "date"], as_index=False)["laid"].min()
    return [
        f"The survey of the {route_title(row.road, row.direction, row.link)} on {row.date} is dated before "
        f"its first surface was laid, {row.laid}, so it gets no verdict. Check both dates."
        for row in first_laid[whole_months(first_laid["laid"], first_laid["date"]) < 0].head(10).itertuples()
    ]
