"""The ways in which contractors lay out a CPX survey, brought to one."""

import re

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.measurement.cpx import SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest import places
from pavenoise.ingest.parsing.units import squeezed, words_of
from pavenoise.ingest.repeats import key_codes
from pavenoise.ingest.table import Checked

SURVEY = "road direction link lane date tyre ref_speed_kmh"
LOWER_END, FIRST_DRIVEN = "lower end", "first driven"
READINGS = ("speed_kmh", "air_c", "hardness")
# Rows further apart than this, with no ends given, are spot measurements and not lengths.
_LONGEST_STEP_M = 250.0
_SAMPLE = 100_000
_RUN = (*SURVEY.split(), "run", "provenance")
_RAW = re.compile(
    r"(un|non|not|no|on|onge|niet|niet ge|nicht|before|pre|without|zonder|ohne|sans|sin|avant) ?(ge)?(c|k)orr"
    r"|(un|non|not) ?(norm|adj|comp)|\b(raw|ruw|roh|brut|measured|gemeten|gemessen)"
)
_CORRECTED = re.compile(
    r"[ck]orr|\bcor\b|normali[sz]|\bnorm\b|normier|genorm|standardi[sz]|adjust|\badj\b|compensat|"
    r"\b(v ?|t ?)?ref(erence|erenz\w*|erentie\w*)?\b|cpxref|\b20 ?(c|deg\w*)\b"
)
_CORRECTED_FOR = {"speed_kmh": "speed|snelheid|geschw|vitesse", "air_c": "temp"}
_PERHAPS_CORRECTED = re.compile(r"\b(final|reported|definit\w+|50|80|110)\b")


def chainage_marks(text: str) -> str:
    if squeezed(text) in ("lowerend", "lower", "low"):
        return LOWER_END
    if squeezed(text) in ("firstdriven", "driven", "first"):
        return FIRST_DRIVEN
    raise InputError(f"“{text}” does not say what the chainage marks. Write {LOWER_END} or {FIRST_DRIVEN}.")


def position_of_lines(table: Checked) -> None:
    """A segment drawn as a line, with no chainage, is placed by its first point."""
    if "start_m" not in table.frame and not shapely.is_missing(lines := places.of_dimension(table, 1)).all():
        places.position_along(table, places.in_degrees(table, lines), 0.0)


def wheel_tracks(table: Checked) -> None:
    """A lane's level is the mean of its wheel tracks, whether they come as columns or as rows."""
    frame = table.frame
    if {"left_db", "right_db"} & set(frame):
        tracks = pd.DataFrame({name: table.numbers(name) for name in ("left_db", "right_db")})
        taken = ~table.has("cpx_db") & tracks.notna().any(axis="columns").to_numpy()
        frame["cpx_db"] = np.where(taken, tracks.mean(axis="columns").round(9), table.numbers("cpx_db"))
        if taken.any():
            table.notes.append("The level is the mean of the left and right wheel tracks.")
            table.note(taken & ~table.has("left_db", "right_db"), "only one wheel track has a level.")
    if table.texts("track").nunique() < 2:
        return
    key = [*_RUN, "start_m"] + ["lat", "lon"] * (not table.has("start_m").all())
    place = pd.Series(key_codes(frame, key)).mask(table.bad, -1 - np.arange(len(frame)))
    # A track given twice is a clash, which is left to be refused.
    doubled = (
        pd.DataFrame({"place": place, "track": frame["track"]}).duplicated().groupby(place).transform("any")
    )
    place = place.mask(doubled, -1 - np.arange(len(frame)))
    valid = pd.Series(np.asarray(frame.get("valid", np.ones(len(frame), dtype=bool))))
    any_valid = valid.groupby(place).transform("any")
    for name in (name for name in frame if name.endswith("_db") or name in READINGS):
        frame[name] = frame[name].where(valid | ~any_valid).groupby(place).transform("mean").round(9)
    if "valid" in frame:
        frame["valid"] = any_valid
    if place.duplicated().any():
        table.notes.append(f"Rows that differ only in “{table.columns['track']}” were averaged into one.")
    table.pass_over(place.duplicated())


def corrected_already(table: Checked) -> None:
    """A level whose header says that it is at the reference conditions must not be corrected again."""
    headers = [table.columns[n] for n in ("cpx_db", "left_db", "right_db", "mic1_db") if n in table.columns]
    words = " ".join(words_of(headers[0].replace("°", " deg"))) if headers else ""
    if "corrected" in table.frame or _RAW.search(words):
        return
    named = {name for name, said in _CORRECTED_FOR.items() if re.search(said, words)}
    # One that is corrected for speed alone still needs the rest.
    in_part = named and any(table.has(name).any() for name in _CORRECTED_FOR.keys() - named)
    if _CORRECTED.search(words) and not in_part:
        table.frame["corrected"] = True
        table.notes.append(f"“{headers[0]}” was taken as corrected already. If not, set corrected to false.")
    elif _CORRECTED.search(words) or (
        _PERHAPS_CORRECTED.search(words) and any(table.has(name).any() for name in READINGS)
    ):
        raise InputError(
            f"{table.sheet.title}: “{headers[0]}” may be corrected already, in whole or in part. "
            "Set corrected to true or false.",
            Choice.COLUMN_OR_VALUE,
        )


def ends_from_steps(table: Checked) -> None:
    """Without an end, a row reaches to the next: 100 m in data by the 100 m, and downwards if it falls."""
    if "start_m" not in table.frame or table.has("end_m").any() or table.bad.all():
        return
    start_m = table.numbers("start_m")
    length_m = _row_length_m(key_codes(table.frame.head(_SAMPLE), _RUN), start_m[:_SAMPLE])
    is_long = length_m > SEGMENT_M + SEGMENT_SLACK_M
    if is_long:
        table.notes.append(f"Rows are {length_m:g} m apart and have no end, so each was taken as that long.")
    falling = _falling(table) & (length_m >= 0.25)
    if falling.any():
        table.notes.append(
            f"“{table.columns['start_m']}” falls from row to row, so each was taken as the end first driven: "
            f"the row at {start_m[falling][0]:,.0f} m covers {start_m[falling][0] - length_m:,.0f} to "
            f"{start_m[falling][0]:,.0f} m. If it is the lower end, name the column start_m, "
            f"or set chainage_marks to “{LOWER_END}”."
        )
    if is_long or falling.any():
        table.frame["start_m"] = np.where(falling, start_m - length_m, start_m).round(9)
        table.frame["end_m"] = np.where(falling | is_long, table.numbers("start_m") + length_m, np.nan).round(
            9
        )


def _row_length_m(run: np.ndarray, start_m: np.ndarray) -> float:
    order = np.lexsort((start_m, run))
    steps_m = np.diff(start_m[order])[np.diff(run[order]) == 0]
    if not len(steps_m := steps_m[steps_m > 0]):
        return SEGMENT_M
    usual_m = float(np.median(steps_m).round(6))
    if usual_m < SEGMENT_M - SEGMENT_SLACK_M:
        return usual_m
    is_even = steps_m.min() > usual_m - SEGMENT_SLACK_M and len(steps_m) > 1
    # Every other 20 m segment may be all that a file has, but 25, 50 and 100 m are lengths of their own.
    is_length = SEGMENT_M + SEGMENT_SLACK_M < usual_m <= _LONGEST_STEP_M and usual_m not in (40, 60, 80)
    return usual_m if is_even and is_length else SEGMENT_M


def _falling(table: Checked) -> np.ndarray:
    """The rows whose chainage is their upper end."""
    marks = table.texts("chainage_marks")
    is_named = squeezed(table.columns.get("start_m", "start_m")) == "startm"
    may_fall = np.asarray((marks == FIRST_DRIVEN) if is_named else (marks != LOWER_END))
    if not may_fall.any():
        return may_fall
    number = pd.factorize(key_codes(table.frame, _RUN))[0]
    # Runs may be interleaved, as when a file gives both directions at each chainage.
    order = np.argsort(number, kind="stable")
    steps_m = np.where(np.diff(number[order]) == 0, np.diff(table.numbers("start_m")[order]), np.nan)
    falls, rises = (
        np.bincount(number[order][1:], way, number.max() + 1) for way in (steps_m < 0, steps_m > 0)
    )
    # A file in no order at all says nothing of the way driven.
    return np.asarray(may_fall & (falls > 4 * rises)[number])
