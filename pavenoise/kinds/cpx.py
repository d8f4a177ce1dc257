"""CPX segments or raw runs."""

from dataclasses import replace

import numpy as np

from pavenoise.acoustics.measurement.cpx import CORRECTIONS, SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, FieldType, Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import cpx_level, needed, number
from pavenoise.kinds.rules import IN_KILOMETRES

SURVEY = "road direction link lane date tyre ref_speed_kmh"


def cpx_rows(table: Checked) -> None:
    placed = table.has("road", "start_m")
    table.reject(
        ~table.has("start_m") & ~table.has("lat", "lon"),
        "start_m",
        "The row has no place. Give a chainage or a position.",
    )
    table.reject(
        table.has("start_m") & ~placed, "road", "The road is missing. Fill it in, or set it for the file."
    )
    if "direction" not in table.frame and placed.any():
        raise InputError(f"{table.sheet.title}: no column gives direction.", Choice.COLUMN_OR_VALUE)
    has_level = table.has("cpx_db") | table.has("mic1_db", "mic2_db")
    is_valid = np.asarray(table.frame.get("valid", True))
    table.reject(
        ~has_level & is_valid, "cpx_db", "The level is missing. Fill it in, or mark the row as not valid."
    )
    if "end_m" in table.frame:
        length_m = table.numbers("end_m") - table.numbers("start_m")
        table.reject(
            length_m > SEGMENT_M + SEGMENT_SLACK_M,
            "end_m",
            lambda at: f"The segment is {length_m[at]:.0f} m long. Give segments of {SEGMENT_M:g} m or less.",
        )
        table.reject(length_m < 0.1, "end_m", f"The segment has next to no length. {IN_KILOMETRES}")
    if "corrected" not in table.frame and "corrected" in table.columns.get("cpx_db", "").lower().replace(
        "uncorrected", ""
    ):
        table.frame["corrected"] = True
        table.notes.append(f"“{table.columns['cpx_db']}” was taken as corrected already.")


_RAW = (
    Field("run", "text", "Raw: which run", synonyms="run no, run number, run id"),
    cpx_level(
        "mic1_db",
        "Raw: front microphone",
        "",
        "microphone 1, front mic, mic front, front microphone, front, m1",
    ),
    cpx_level(
        "mic2_db",
        "Raw: rear microphone",
        "",
        "microphone 2, rear mic, mic rear, rear microphone, rear, m2",
    ),
    number(
        "speed_kmh",
        "km/h",
        0,
        200,
        "Raw: the speed driven",
        "",
        "actual speed, measured speed, vehicle speed, mean speed, average speed, avg speed, gps speed",
    ),
    replace(common.AIR, help="Raw: air temperature"),
    number(
        "hardness",
        "Shore A",
        40,
        90,
        "Raw: the tyre's rubber hardness",
        "",
        "rubber hardness, tyre hardness, shore hardness, shore a, ha",
    ),
    Field(
        "corrected",
        "flag",
        "True if the levels are corrected already",
        synonyms="already corrected",
        default=False,
    ),
)
KIND = Kind(
    "cpx",
    "CPX segments or raw runs",
    (
        common.ROAD,
        common.DIRECTION,
        common.LINK,
        common.LANE,
        common.DATE,
        Field(
            "tyre",
            "text",
            "Test tyre, such as P1",
            synonyms="tire, test tyre, tyre type, reference tyre",
            tidy=str.upper,
        ),
        needed(
            number(
                "ref_speed_kmh",
                "km/h",
                20,
                160,
                "Reference speed",
                "80",
                "reference speed, v ref, nominal speed, target speed, test speed",
            )
        ),
        common.START,
        common.END,
        cpx_level(
            "cpx_db",
            "CPX level",
            "98.4",
            "cpx level, lcpx, l cpx p, cpxp, cpxi, cpx index, corrected cpx, cpx corrected, "
            "corrected level, level, noise level, noise, laeq",
        ),
        *(replace(field, example="") for field in common.POSITION),
        Field(
            "valid",
            "flag",
            "False for a segment not to be trusted",
            synonyms="is valid, validity, ok",
            default=True,
        ),
        Field("flag", "text", "Why a segment is doubtful", usual=False),
        *common.unstored(*_RAW),
    ),
    (f"road direction start_m | {common.A_POSITION}", "cpx_db | mic1_db mic2_db"),
    (rules.not_in_the_future, places.optional_position, rules.ends_in_order, cpx_rows),
    key=f"{SURVEY} start_m",
    bookkeeping=(Field("from_runs", "flag", "Worked out from raw runs", default=False),),
)


def _worked_out(names: str, type: FieldType) -> list[Field]:
    return [Field(name, type, "") for name in names.split()]


# Raw rows as given, then where each was placed, and its corrections. Only an import of cpx adds to it.
RUNS = Kind(
    "cpx_runs",
    "Raw CPX runs",
    (
        *(
            replace(KIND.field(name), stored=True)
            for name in (
                *SURVEY.split(),
                *("run", "start_m", "end_m", "lat", "lon", "cpx_db", "mic1_db", "mic2_db", "speed_kmh"),
                *("air_c", "hardness", "valid", "corrected"),
            )
        ),
        *_worked_out("heading_deg", "number"),
        *_worked_out("placed_road placed_direction placed_link", "text"),
        *_worked_out("placed_start_m placed_end_m", "number"),
        *_worked_out("pavement", "text"),
        *_worked_out(f"{' '.join(CORRECTIONS)} corrected_db", "number"),
        *_worked_out("settings", "text"),
    ),
    key=f"{SURVEY} run start_m lat lon repeat",
    bookkeeping=(
        common.counter("repeat", "Which of those at one position"),
        common.counter("sequence", "Its place in the file"),
    ),
)
