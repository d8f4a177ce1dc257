"""CPX segments or raw runs."""

import re
from dataclasses import replace

import numpy as np

from pavenoise.acoustics.ageing.setups import OBSI, THIRD_OCTAVES_HZ
from pavenoise.acoustics.measurement.cpx import CORRECTIONS, SEGMENT_SLACK_M
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, FieldType, Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, cpx_layouts, rules
from pavenoise.kinds.common import cpx_level, needed, number
from pavenoise.kinds.cpx_layouts import SURVEY as SURVEY
from pavenoise.kinds.rules import IN_KILOMETRES

# A level is no use to anyone as the mean of a longer length than this.
LONGEST_ROW_M = 1000.0


def method_name(text: str) -> str:
    if OBSI in text.upper() or "INTENSITY" in text.upper():
        return OBSI
    if re.search("CPX|PROXIMITY|11819", text.upper()):
        return "CPX"
    raise InputError(f"“{text}” is not a method. Write CPX or OBSI.")


def obsi_apart(table: Checked) -> None:
    """OBSI is stored under a tyre of its own name, so nothing that keeps tyres apart can pool it with CPX."""
    header = table.columns.get("cpx_db", "").upper()
    is_obsi = table.has("obsi_db") | (table.texts("method") == OBSI).to_numpy() | (OBSI in header)
    if is_obsi.any():
        table.reject(
            table.has("obsi_db", "cpx_db"),
            "obsi_db",
            "The row has both CPX and OBSI. Give each a row of its own.",
        )
        table.frame["cpx_db"] = np.where(
            table.has("obsi_db"), table.numbers("obsi_db"), table.numbers("cpx_db")
        )
        table.frame["tyre"] = table.texts("tyre").astype("str").mask(is_obsi, OBSI).astype("category")
        # CPX's corrections do not apply to it.
        table.frame["corrected"] = is_obsi | np.asarray(table.frame.get("corrected", False))
        table.notes.append("OBSI levels are kept as given, under the tyre OBSI, apart from CPX.")


def _track_names(sides: str) -> str:
    levels = ("cpx", "lcpx", "cpx level", "level", "laeq")
    alone = [side for side in sides.split(",") if len(side.strip()) > 2 or side.strip() in ("ns", "os")]
    return ",".join([*(f"{level} {side}" for level in levels for side in sides.split(",")), *alone])


def _band(hz: int) -> Field:
    names = (f"{hz}", f"{hz} hz", f"{hz / 1000:g}k", f"{hz / 1000:g} khz")
    synonyms = ",".join(
        f"{start} {name}" for start in ("", "l", "la", "f", "band", "lcpx", "cpx") for name in names
    )
    return number(f"band_{hz}_db", "dB", 20, 125, f"The A-weighted third octave at {hz} Hz", "", synonyms)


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
            length_m > LONGEST_ROW_M + SEGMENT_SLACK_M,
            "end_m",
            lambda at: (
                f"The segment is {length_m[at]:.0f} m long. Give segments of {LONGEST_ROW_M:,g} m or less."
            ),
        )
        table.reject(length_m < 0.1, "end_m", f"The segment has next to no length. {IN_KILOMETRES}")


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
            "corrected level, lcpx corr, cpx corr, lcpx corrected, lcpx gecorrigeerd, lcpx korr, level, "
            "noise level, noise, laeq",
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
        *common.unstored(
            Field(
                "method",
                "text",
                "CPX or OBSI; CPX if blank",
                synonyms="test method, measurement method",
                tidy=method_name,
            ),
            cpx_level(
                "obsi_db", "OBSI level, instead of a CPX level", "", "obsi level, sound intensity level"
            ),
            cpx_level(
                "left_db",
                "The left wheel track's level, instead of the lane's",
                "",
                _track_names(
                    "left, links, gauche, l, li, lwt, lwp, nearside, ns, left wheel track, left track, "
                    "linker spoor"
                ),
            ),
            cpx_level(
                "right_db",
                "The right wheel track's",
                "",
                _track_names(
                    "right, rechts, droite, r, re, rwt, rwp, offside, os, right wheel track, right track, "
                    "rechter spoor"
                ),
            ),
            Field(
                "track",
                "text",
                "The wheel track, where each has a row",
                synonyms="wheel track, wheel path, wheel, rijspoor, spoor, wielspoor, rollspur, radspur, "
                "trace",
            ),
            Field(
                "chainage_marks",
                "text",
                "Where chainage falls: lower end or first driven",
                tidy=cpx_layouts.chainage_marks,
            ),
            *map(_band, THIRD_OCTAVES_HZ),
            usual=False,
        ),
    ),
    (
        f"road direction start_m | {common.A_POSITION}",
        "cpx_db | mic1_db mic2_db | obsi_db | left_db | right_db",
    ),
    (
        rules.not_in_the_future,
        places.optional_position,
        cpx_layouts.position_of_lines,
        rules.ends_in_order,
        cpx_layouts.wheel_tracks,
        cpx_layouts.corrected_already,
        cpx_layouts.ends_from_steps,
        obsi_apart,
        cpx_rows,
    ),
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
BANDS = [f"band_{hz}_db" for hz in THIRD_OCTAVES_HZ]
_SPECTRUM_KEY = f"{SURVEY} run start_m lat lon"
# Third octaves as the file gave them, where it had any.
SPECTRA = Kind(
    "cpx_spectra",
    "CPX spectra",
    tuple(replace(KIND.field(name), stored=True) for name in (*_SPECTRUM_KEY.split(), *BANDS)),
    key=_SPECTRUM_KEY,
)
