"""Pass-by indices, their temperature correction and the rules of a sample."""

from collections.abc import Iterator
from math import log10

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement import passby
from pavenoise.core.resources import published_table
from pavenoise.validation.check import Check

_FORMULA, _ISO = "PPR485 section 2.1, by hand", "ISO 11819-1:1997, second-hand, by hand"


def checks() -> Iterator[Check]:
    yield from _indices()
    indices = passby.with_indices(published_table("spb").assign(speed_class="high", spbi_db=np.nan))
    complete = indices.dropna(subset=list(passby.LEVEL_COLUMNS))
    errors_db = (complete["rsi_db"] - complete["reported_rsi_db"]).abs()
    yield Check("Surveys with all three levels", 91, len(complete), 0, "PPR485 Table C2")
    yield Check(
        "Their RSI from the levels, worst difference (dB)", 0, errors_db.max(), 0.1, "PPR485 Table C2"
    )
    yield from _logs()


def _rsi_db(speed_class: str, light_db: float, heavy2_db: float, heavy3_db: float) -> float:
    light, heavy2, heavy3 = (10 ** (level / 10) for level in (light_db, heavy2_db, heavy3_db))
    if speed_class == "high":
        return 10 * log10(7.8 * light + 0.578 * heavy2 + heavy3) - 95.9
    return 10 * log10(11.8 * light + 0.629 * heavy2 + 0.157 * heavy3) - 92.3


def _indices() -> Iterator[Check]:
    for name in ("high", "medium"):
        got_db = float(passby.rsi(80, 84, 86, name))
        yield Check(
            f"RSI at {name} speed of 80, 84 and 86 dB", _rsi_db(name, 80, 84, 86), got_db, 1e-4, _FORMULA
        )
    warm_db = float(passby.temperature_correction_db(25, 40))
    yield Check("Correction for air at 25 °C and a road at 40 °C (dB)", 0.195, warm_db, 1e-4, _FORMULA)
    light, heavy2, heavy3 = 10**7.85, 10**8.11, 10**8.38
    for name, expected_db, tolerance_db in (
        ("low", 10 * log10(0.9 * light + 0.075 * heavy2 + 0.025 * heavy3), 1e-4),
        ("medium", 79.946, 0.001),
        ("high", 10 * log10(0.7 * light + 110 / 85 * (0.075 * heavy2 + 0.225 * heavy3)), 1e-4),
    ):
        got_db = float(passby.spbi(78.5, 81.1, 83.8, name))
        yield Check(
            f"SPBI at {name} speed of 78.5, 81.1 and 83.8 dB", expected_db, got_db, tolerance_db, _ISO
        )
    for kmh, name in ((64, "low"), (65, "medium"), (99, "medium"), (100, "high")):
        yield Check(
            f"Cars at {kmh} km/h are {name} speed", 1, passby.speed_class_of(kmh) == name, 0, _FORMULA
        )
    for air_c, road_c, count in ((5, 5, 0), (30, 50, 0), (4.9, 4.9, 2), (30.1, 50.1, 2)):
        flags = len(passby.temperature_flags(air_c, road_c))
        yield Check(f"Flags for air at {air_c} °C and a road at {road_c} °C", count, flags, 0, _ISO)


def _log(counts: tuple[int, int, int], off_sd: tuple[float, float, float] = (0, 0, 0)) -> pd.DataFrame:
    """Vehicles on the lines 80, 84 and 86 dB + 30 lg(v/v₀), whose speeds have an SD of 10 km/h."""
    classes = []
    for name, count, off, level_db, kmh in zip(
        passby.VEHICLES, counts, off_sd, (80, 84, 86), (110, 90, 90), strict=True
    ):
        spread = np.linspace(-1, 1, count)
        speed_kmh = kmh + 10 * (spread / spread.std(ddof=1) + off)
        lamax_db = level_db + 30 * np.log10(speed_kmh / kmh)
        classes.append(pd.DataFrame({"vehicle": name, "speed_kmh": speed_kmh, "lamax_db": lamax_db}))
    return pd.concat(classes).assign(air_c=np.nan, surface_c=np.nan)


def _logs() -> Iterator[Check]:
    survey, source = passby.reduce_log(_log((100, 30, 50))), "Vehicles on known lines"
    slower = (80 + 30 * log10(80 / 110), 84 + 30 * log10(70 / 90), 86 + 30 * log10(70 / 90))
    for name, levels_db in (("high", (80, 84, 86)), ("medium", slower)):
        yield Check(
            f"A log's RSI at {name} speed (dB)", _rsi_db(name, *levels_db), survey.rsi_db[name], 1e-4, source
        )
    for title, log, count in (
        ("100, 30 and 50 vehicles", _log((100, 30, 50)), 0),
        ("100, 50 and 30 vehicles", _log((100, 50, 30)), 0),
        ("99, 29 and 29 vehicles", _log((99, 29, 29)), 4),
        ("mean speeds 1.49, 0.99 and 0.99 SD off", _log((100, 40, 40), (1.49, 0.99, 0.99)), 0),
        ("mean speeds 1.51, 1.01 and 1.01 SD off", _log((100, 40, 40), (1.51, 1.01, 1.01)), 3),
    ):
        yield Check(f"Flags on a log with {title}", count, len(passby.reduce_log(log).flags), 0, _FORMULA)
