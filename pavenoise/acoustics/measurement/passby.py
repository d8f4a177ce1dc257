"""Statistical pass-by: RSI (PPR485 section 2.1) and SPBI (ISO 11819-1:1997, second-hand).

Levels are each class's LAmax in dB(A) at its reference speed, on a dry road at 5 to 50 °C, air 5 to 30 °C.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.ageing.lines import Line, fit_line
from pavenoise.conventions.writing import speed
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.levels import decibels, energy, round_tenth

Triple = tuple[float, float, float]
VEHICLES = ("L", "H1", "H2")
VEHICLE_NAMES = {"L": "light", "H1": "two-axle heavy", "H2": "multi-axle heavy"}
LEVEL_COLUMNS = ("light_db", "heavy2_db", "heavy3_db")

# Weights of the three classes, and the reference surface's level.
_RSI = {"high": ((7.8, 0.578, 1.0), 95.9), "medium": ((11.8, 0.629, 0.157), 92.3)}
MINIMUM_VEHICLES = {"L": 100, "H1": 30, "H2": 30}
MINIMUM_HEAVIES = 80
# The light vehicles' mean speeds at which a road becomes medium and high speed (PPR485 section 2.1).
MEDIUM_FROM_KMH, HIGH_FROM_KMH = 65, 100


@dataclass(frozen=True)
class PassbySettings:
    """The RSI speeds are unverified; the rest is second-hand."""

    rsi_speeds_kmh: Mapping[str, Triple] = field(
        default_factory=lambda: {"high": (110, 90, 90), "medium": (80, 70, 70)}
    )
    spbi_speeds_kmh: Mapping[str, Triple] = field(
        default_factory=lambda: {"high": (110, 85, 85), "medium": (80, 70, 70), "low": (50, 50, 50)}
    )
    spbi_weights: Mapping[str, Triple] = field(
        default_factory=lambda: {
            "high": (0.7, 0.075, 0.225),
            "medium": (0.8, 0.1, 0.1),
            "low": (0.9, 0.075, 0.025),
        }
    )
    speed_reach_sd: Triple = (1.5, 1.0, 1.0)
    air_range_c: tuple[float, float] = (5, 30)
    surface_range_c: tuple[float, float] = (5, 50)

    def level_speeds_kmh(self, speed_class: str) -> Triple:
        """The speeds at which a survey's levels are stated."""
        return self.rsi_speeds_kmh.get(speed_class) or self.spbi_speeds_kmh[speed_class]


DEFAULTS = PassbySettings()


def temperature_correction_db(air_c: ArrayLike, surface_c: ArrayLike) -> Floats:
    """0.03·((0.7·surface + air)/2 − 20), added once to the light vehicles' level. 0 unless both are known."""
    return np.nan_to_num(0.03 * ((0.7 * floats(surface_c) + floats(air_c)) / 2 - 20))


def rsi(light_db: ArrayLike, heavy2_db: ArrayLike, heavy3_db: ArrayLike, speed_class: str = "high") -> Floats:
    """Road Surface Influence in dB: 10 lg Σ w·10^(L/10) − 95.9 (high speed) or 92.3 (medium). Low is NaN."""
    weights, reference_db = _RSI.get(speed_class, ((1, 1, 1), np.nan))
    levels = (light_db, heavy2_db, heavy3_db)
    return decibels(sum(w * energy(level) for w, level in zip(weights, levels, strict=True))) - reference_db


def spbi(
    light_db: ArrayLike,
    heavy2_db: ArrayLike,
    heavy3_db: ArrayLike,
    speed_class: str = "high",
    settings: PassbySettings = DEFAULTS,
    weights: Triple | None = None,
) -> Floats:
    """Statistical Pass-By Index in dB: 10 lg Σ W·(v_light/v)·10^(L/10), each L first rounded to 0.1 dB.

    ``weights`` are the classes' shares in a mix of your own. A class with none needs no level.
    """
    speeds, shares = settings.spbi_speeds_kmh[speed_class], weights or settings.spbi_weights[speed_class]
    terms = zip(shares, speeds, (light_db, heavy2_db, heavy3_db), strict=True)
    return decibels(sum(w * speeds[0] / speed * energy(round_tenth(level)) for w, speed, level in terms if w))


def with_indices(surveys: pd.DataFrame) -> pd.DataFrame:
    """``spb`` records with their temperature correction, RSI and SPBI. Levels win over a reported RSI."""
    correction_db = temperature_correction_db(surveys["air_c"], surveys["surface_c"])
    correction_db[surveys["temperature_corrected"].to_numpy(dtype=bool)] = 0
    light, heavy2, heavy3 = (floats(surveys[column]) for column in LEVEL_COLUMNS)
    rsi_db, spbi_db = np.full((2, len(surveys)), np.nan)
    for speed_class, rows in surveys.groupby("speed_class").indices.items():
        rsi_db[rows] = rsi((light + correction_db)[rows], heavy2[rows], heavy3[rows], speed_class)
        spbi_db[rows] = spbi(light[rows], heavy2[rows], heavy3[rows], speed_class)
    return surveys.assign(
        temperature_correction_db=correction_db,
        rsi_db=np.where(np.isnan(rsi_db), surveys["reported_rsi_db"], rsi_db),
        spbi_db=np.where(surveys["spbi_db"].isna(), spbi_db, surveys["spbi_db"]),
    )


def temperature_flags(
    air_c: float, surface_c: float, settings: PassbySettings = DEFAULTS, slack_c: float = 0.0
) -> list[str]:
    readings = (("air", air_c, settings.air_range_c), ("road", surface_c, settings.surface_range_c))
    return [
        f"{name} at {value:.1f} °C is outside {low:g} to {high:g} °C"
        for name, value, (low, high) in readings
        if value < low - slack_c or value > high + slack_c
    ]


@dataclass(frozen=True)
class PassbySurvey:
    """One survey's log, reduced. ``lines`` are LAmax against lg speed."""

    lines: Mapping[str, Line]
    classes: pd.DataFrame
    speed_class: str
    air_c: float
    surface_c: float
    rsi_db: Mapping[str, float]
    spbi_db: float
    flags: list[str]
    sample_flags: list[str]
    spbi_levels_db: Triple


def reduce_log(log: pd.DataFrame, speed_class: str = "", settings: PassbySettings = DEFAULTS) -> PassbySurvey:
    """Fit LAmax = a + b·lg(speed) to each vehicle class, and read the fits at the reference speeds.

    Without ``speed_class``, it follows from the light vehicles' mean speed.
    A survey that breaks a rule is flagged, not dropped.
    """
    by_vehicle = {vehicle: log[log["vehicle"] == vehicle] for vehicle in VEHICLES}
    fits = {
        name: fit_line(np.log10(rows["speed_kmh"]), rows["lamax_db"]) for name, rows in by_vehicle.items()
    }
    lines = {vehicle: line for vehicle, line in fits.items() if line}
    speed_class = speed_class or speed_class_of(by_vehicle["L"]["speed_kmh"].mean())

    def levels_at(speeds_kmh: Triple) -> list[float]:
        pairs = zip(VEHICLES, speeds_kmh, strict=True)
        return [float(lines[name].at(np.log10(speed))) if name in lines else np.nan for name, speed in pairs]

    air_c, surface_c = float(log["air_c"].mean()), float(log["surface_c"].mean())
    rsi_db = {}
    for name, speeds_kmh in settings.rsi_speeds_kmh.items():
        light, heavy2, heavy3 = levels_at(speeds_kmh)
        rsi_db[name] = float(rsi(light + temperature_correction_db(air_c, surface_c), heavy2, heavy3, name))
    light, heavy2, heavy3 = levels_at(settings.spbi_speeds_kmh[speed_class])
    classes = pd.DataFrame(
        _class_row(vehicle, by_vehicle[vehicle], fits[vehicle], speed_kmh)
        for vehicle, speed_kmh in zip(VEHICLES, settings.level_speeds_kmh(speed_class), strict=True)
    )
    sampling = _sample_flags(classes, settings)
    flags = sampling + temperature_flags(air_c, surface_c, settings)
    index_db = float(spbi(light, heavy2, heavy3, speed_class, settings))
    return PassbySurvey(
        lines,
        classes,
        speed_class,
        air_c,
        surface_c,
        rsi_db,
        index_db,
        flags,
        sampling,
        (light, heavy2, heavy3),
    )


def speed_class_of(mean_kmh: float) -> str:
    """Low under 65 km/h, medium from 65 to 99, and otherwise high, in whole km/h."""
    return (
        "low" if mean_kmh < MEDIUM_FROM_KMH - 0.5 else "medium" if mean_kmh < HIGH_FROM_KMH - 0.5 else "high"
    )


def _class_row(vehicle: str, rows: pd.DataFrame, line: Line | None, speed_kmh: float) -> dict[str, object]:
    level_db = float(line.at(np.log10(speed_kmh))) if line else np.nan
    half_db = float(line.half_band(np.log10(speed_kmh))) if line else np.nan
    return {
        "vehicle": vehicle,
        "n": len(rows),
        "mean_speed_kmh": rows["speed_kmh"].mean(),
        "speed_sd_kmh": rows["speed_kmh"].std(),
        "ref_speed_kmh": float(speed_kmh),
        "level_db": level_db,
        "low95_db": level_db - half_db,
        "high95_db": level_db + half_db,
        "intercept_db": line.intercept if line else np.nan,
        "slope_db": line.slope if line else np.nan,
    }


def _sample_flags(classes: pd.DataFrame, settings: PassbySettings) -> list[str]:
    flags = []
    for row, reach_sd in zip(classes.itertuples(), settings.speed_reach_sd, strict=True):
        name = VEHICLE_NAMES[row.vehicle]
        if row.n < MINIMUM_VEHICLES[row.vehicle]:
            flags.append(f"{row.n} {name} vehicles, fewer than {MINIMUM_VEHICLES[row.vehicle]}")
        if abs(row.ref_speed_kmh - row.mean_speed_kmh) > reach_sd * row.speed_sd_kmh:
            flags.append(
                f"the reference speed of {speed(row.ref_speed_kmh)} is more than {reach_sd:g} standard "
                f"deviations from the {name} vehicles' mean of {speed(round(row.mean_speed_kmh))}"
            )
    heavies = int(classes["n"].iloc[1:].sum())
    if heavies < MINIMUM_HEAVIES:
        flags.append(f"{heavies} heavy vehicles in all, fewer than {MINIMUM_HEAVIES}")
    return flags
