"""What a user brings to the Lab: a sieve analysis, a tube spectrum or cores, from a file or typed."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.readers.reading import Source
from pavenoise.ingest.table import Checked
from pavenoise.lab.mixes import ultrasonic
from pavenoise.lab.mixes.absorption import FREQUENCY_RANGE_HZ
from pavenoise.lab.mixes.gradation import SIEVE_RANGE_MM, Grading, grading_of
from pavenoise.lab.mixes.tube import ALPHA_RANGE, POINTS_RANGE
from pavenoise.lab.mixes.volumetrics import BINDER_RANGE_PCT, MAX_VOIDS_PCT
from pavenoise.services.mixes.files import Tell, read_table, read_tables, refuse_problems
from pavenoise.services.mixes.ultrasonic import Specimen

MAX_SPECIMENS = 2000
# A spreadsheet holds 7 % as 0.07, which must not pass for a mix with no air.
_LEAST_VOIDS_PCT = 0.4
# ASTM E11's openings in mm, by sieve number and by inches.
_NUMBERED_SIEVES = {4: 4.75, 8: 2.36, 10: 2, 16: 1.18, 20: 0.85, 30: 0.6, 40: 0.425, 50: 0.3, 60: 0.25}
_NUMBERED_SIEVES |= {80: 0.18, 100: 0.15, 140: 0.106, 200: 0.075}
_INCH_SIEVES = {"2": 50, "1 1/2": 37.5, "1.5": 37.5, "1": 25, "3/4": 19, "1/2": 12.5, "3/8": 9.5, "1/4": 6.3}


def _number(name: str, unit: str, span: tuple[float, float], synonyms: str, required: bool = False) -> Field:
    return Field(name, "number", "", "", synonyms, required, unit, *span)


def _spelt(names: str, units: str) -> str:
    """Each name with each unit after it, for units that the importer does not know."""
    return ",".join(f"{name} {unit}" for name in names.split(",") for unit in units.split(","))


_FREQUENCY = "frequency,freq,f,centre frequency,center frequency,band"
_ALPHA = "α,absorption,absorption coefficient,sound absorption coefficient,sound absorption,abs,sac,nisac"
_HEIGHT = "height,length,path length,thickness,specimen height"
_TIME = "pulse time,transit time,travel time,time,upt"
_DENSITY = "density,bulk density"
_SIEVE = "sieve,sieve size,size,aperture,aperture size,opening,sieve opening,particle size,bs sieve"
_PASSING = "passing,pct passing,percent passing,percentage passing,cumulative passing,cumulative pct passing"
SIEVES = Kind(
    "sieves",
    "sieve analysis",
    (
        _number("sieve_mm", "mm", SIEVE_RANGE_MM, _SIEVE, required=True),
        _number(
            "passing_pct", "%", (0, 100), f"{_PASSING},pass,finer,pct finer,percent finer", required=True
        ),
    ),
)
SPECTRUM = Kind(
    "spectrum",
    "spectrum",
    (
        _number("frequency_hz", "Hz", FREQUENCY_RANGE_HZ, _spelt(_FREQUENCY, "hz,in hz,") + ",hz"),
        _number("frequency_khz", "kHz", (0.001, 20), _spelt(_FREQUENCY, "khz")),
        _number("alpha", "", ALPHA_RANGE, _ALPHA),
        _number("alpha_pct", "percent", (-20, 120), _spelt(f"alpha,{_ALPHA}", "pct")),
    ),
    needs=("frequency_hz | frequency_khz", "alpha | alpha_pct"),
)
SPECIMENS = Kind(
    "specimens",
    "table of cores",
    (
        Field("sample", "text", "", synonyms="sample id,specimen,specimen id,core,core id,id,name"),
        Field("mix", "text", "", synonyms="mixture,mix name,mix id,mix type"),
        _number("height_mm", "mm", ultrasonic.HEIGHT_RANGE_MM, _HEIGHT),
        _number("height_m", "metres", (0.005, 1), _spelt(_HEIGHT, "m")),
        _number("height_in", "inches", (0.2, 39), _spelt(_HEIGHT, "in,inches")),
        _number(
            "pulse_time_us",
            "µs",
            ultrasonic.PULSE_TIME_RANGE_US,
            _spelt(_TIME, "us,µs,μs,microseconds,"),
            True,
        ),
        _number("density_kg_m3", "kg/m³", ultrasonic.DENSITY_RANGE_KG_M3, _spelt(_DENSITY, "kg/m3,kg/m³,")),
        _number(
            "density_g_cm3", "g/cm³", (1, 3.5), _spelt(_DENSITY, "g/cm3,g/cm³,g/cc,mg/m3,mg/m³,t/m3") + ",gmb"
        ),
        _number(
            "air_voids_pct",
            "%",
            (_LEAST_VOIDS_PCT, MAX_VOIDS_PCT),
            "voids,air void content,void content,va,av",
        ),
        _number(
            "binder_pct", "%", BINDER_RANGE_PCT, "binder content,bitumen,bitumen content,asphalt content,pb"
        ),
    ),
    needs=("height_mm | height_m | height_in", "density_kg_m3 | density_g_cm3"),
)


def in_one_unit(table: Checked, factors: Mapping[str, float], needed: bool = True) -> pd.Series:
    """The first of these columns that a row fills, times its factor."""
    given = pd.DataFrame({name: table.numbers(name) * factor for name, factor in factors.items()})
    values = given.bfill(axis="columns").iloc[:, 0].round(9)
    name = next(name for name in factors if name in table.columns)
    table.reject(values.isna() & needed, name, f"The {name} is missing. Fill it in, or remove the row.")
    differing = given.max(axis="columns") - given.min(axis="columns") > 0.01 * values.abs() + 0.01
    table.reject(differing, name, f"Another column gives a different {name}. Correct one, or remove it.")
    return values


def _opening(text: str) -> str:
    """An American sieve, such as No. 4 or 3/8", in micrometres, which need no decimal mark."""
    numbered = re.fullmatch(r"(?i)(?:no\.?|#)\s*([0-9]{1,3})", text)
    inches = re.fullmatch(r'(?i)(.+?)\s*(?:"|″|”|in\.?|inch)', text)
    mm = (
        _NUMBERED_SIEVES.get(int(numbered[1]))
        if numbered
        else inches and _INCH_SIEVES.get(inches[1].replace("-", " "))
    )
    return f"{1000 * mm:.0f} um" if mm else text.replace("μ", "µ")


def respell_sieves(cells: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    if "sieve_mm" not in columns:
        return cells
    sizes = cells[columns["sieve_mm"]]
    cells[columns["sieve_mm"]] = sizes.map(_opening).astype("str")
    return cells[sizes.str.lower() != "pan"]


def read_grading(source: Source, tell: Tell | None = None) -> Grading:
    table = read_table(SIEVES, source, tell, respell_sieves)
    sizes, passing = table.numbers("sieve_mm"), table.numbers("passing_pct")
    try:
        return grading_of(zip(sizes, passing, strict=True))
    except InputError as error:
        raise InputError(f"{table.sheet.title}: {error}") from None


def read_spectrum(source: Source, tell: Tell | None = None) -> pd.DataFrame:
    """The columns frequency_hz and alpha, by rising frequency."""
    table = read_table(SPECTRUM, source, tell)
    spectrum = pd.DataFrame(
        {
            "frequency_hz": in_one_unit(table, {"frequency_hz": 1, "frequency_khz": 1000}),
            "alpha": in_one_unit(table, {"alpha": 1, "alpha_pct": 0.01}),
        }
    )
    refuse_problems([table])
    frequencies = spectrum["frequency_hz"]
    require(f"{table.sheet.title}: the number of different frequencies", frequencies.nunique(), *POINTS_RANGE)
    # No tube works below 20 Hz, so these are kilohertz, or thousands grouped with a point.
    if frequencies.min() < 20 and (frequencies.max() < 20 or not frequencies.is_monotonic_increasing):
        row = table.row_number(int(np.argmax(frequencies < 20)))
        raise InputError(
            f"{table.sheet.title}, row {row}: no tube measures below 20 Hz. Write hertz without a thousands "
            "separator, or head the column frequency_khz."
        )
    return spectrum.sort_values("frequency_hz", kind="stable", ignore_index=True)


def read_specimens(
    source: Source, tell: Tell | None = None, poisson_ratio: float = ultrasonic.DEFAULT_POISSON_RATIO
) -> list[Specimen]:
    require("Poisson's ratio", poisson_ratio, *ultrasonic.POISSON_RATIO_RANGE)
    tables = read_tables(SPECIMENS, source, tell)
    count = sum(len(table.frame) for table in tables)
    require(f"{tables[0].sheet.file}: the number of cores", count, 1, MAX_SPECIMENS)
    specimens = [specimen for table in tables for specimen in specimens_in(table, poisson_ratio)]
    refuse_problems(tables)
    return specimens


def specimens_in(table: Checked, poisson_ratio: float = ultrasonic.DEFAULT_POISSON_RATIO) -> list[Specimen]:
    heights = in_one_unit(table, {"height_mm": 1, "height_m": 1000, "height_in": 25.4})
    densities = in_one_unit(table, {"density_kg_m3": 1, "density_g_cm3": 1000})
    times, samples, mixes = table.numbers("pulse_time_us"), table.texts("sample"), table.texts("mix")
    recipes = np.column_stack([table.numbers("air_voids_pct"), table.numbers("binder_pct")])
    specimens, faults = [], {}
    for at in np.flatnonzero(~table.bad).tolist():
        voids, binder = (None if np.isnan(value) else float(value) for value in recipes[at])
        try:
            core = ultrasonic.Core(float(heights[at]), float(times[at]), float(densities[at]), poisson_ratio)
            specimens.append(
                Specimen(core, samples[at] or f"row {table.row_number(at)}", mixes[at], voids, binder)
            )
        except InputError as error:
            faults[at] = str(error)
    table.reject(table.frame.index.isin(list(faults)), "pulse_time_us", faults.__getitem__)
    return specimens


def parse_grading(pairs: Sequence[str]) -> Grading:
    """From texts such as ``13.2=95``."""
    sieves = []
    for pair in pairs:
        try:
            size, passing = map(float, pair.strip().removesuffix("%").split("="))
        except ValueError:
            raise InputError(
                f"“{pair}” is not a sieve. Write its size in mm and % passing as 13.2=95."
            ) from None
        sieves.append((size, passing))
    return grading_of(sieves)


def grading_text(grading: Grading) -> str:
    """What ``parse_grading`` reads, between commas."""
    pairs = zip(grading.sieves_mm, grading.passing_pct, strict=True)
    return ",".join("=".join(repr(value).removesuffix(".0") for value in pair) for pair in pairs)


def typed_grading(rows: pd.DataFrame) -> Grading:
    """From the editor's sieve_mm and passing_pct. Empty rows are passed over."""
    typed = rows[["sieve_mm", "passing_pct"]].astype(float).reset_index(drop=True).dropna(how="all")
    for row in typed.index[typed.isna().any(axis="columns")]:
        raise InputError(f"Row {row + 1} of the sieves is half filled. Give its size and its passing.")
    return grading_of(typed.itertuples(index=False, name=None))


def parse_area_factors(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(word) for word in re.split(r"[,;\s]+", text) if word)
    except ValueError:
        raise InputError(f"“{text[:80]}” is not a list of numbers. Write them as 0.41, 0.41, 0.82.") from None
