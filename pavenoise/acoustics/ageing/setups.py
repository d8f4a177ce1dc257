"""The ways of measuring at the tyre, and what each says of RSI. Levels from different ones are never pooled.

The default relation is RSI = −3.0 + 0.85 (P80 − 100), P80 being tyre P1 at 80 km/h, for P80 of 93 to 106 dB.
docs/methods/monitoring.md derives it. A converted RSI is an estimate, and certifies nothing.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.acoustics.ageing.relations import FEWEST_SITES, fit_relation
from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.tree import Lines
from pavenoise.conventions.writing import speed
from pavenoise.core.arrays import Flags, Floats, floats
from pavenoise.surfaces.stretches import CAR_TYRES

OBSI = "OBSI"
THIRD_OCTAVES_HZ = (250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000)
RSI_PER_CPX_DB = 0.85
SPEED_COEFFICIENT_DB = 30.0
P80_RANGE_DB = (93.0, 106.0)
OBSI_SPEED_KMH, OBSI_LEVEL_DB, OBSI_RSI_DB = 96.56064, 102.0, -3.2
# The relation's doubt: what one measuring system shares, what each site adds, and more on porous surfaces.
SYSTEM_SD_DB, SITE_SD_DB, POROUS_SD_DB = 1.8, 0.9, 1.0
# For each tenfold change of speed, which gives 0.4 dB from 50 km/h and 0.3 from 110.
SPEED_SD_DB = 2.0
FREE_SLOPE_SITES, FREE_SLOPE_SPAN_DB = 10, 5.0


class TyreSetup(NamedTuple):
    tyre: str
    ref_speed_kmh: float

    def __str__(self) -> str:
        tyre = f" with tyre {self.tyre}" * (self.tyre not in ("", OBSI))
        return f"{OBSI if self.tyre == OBSI else 'CPX'} at {speed(self.ref_speed_kmh)}{tyre}"

    @property
    def has_car_tyre(self) -> bool:
        """A survey that names no tyre is taken to have used the standard one."""
        return self.tyre in CAR_TYRES

    def above_db(self, speed_kmh: float) -> float:
        """How much louder this speed is than another."""
        return float(SPEED_COEFFICIENT_DB * np.log10(self.ref_speed_kmh / speed_kmh))

    def assumed_db(self, rsi_db: ArrayLike, settings: MonitoringSettings) -> Floats:
        """The level to expect of a surface with this RSI, before any is measured."""
        p80_db = 100 + (floats(rsi_db) - settings.rsi_constant_db) / RSI_PER_CPX_DB
        return p80_db + self.above_db(80) + settings.obsi_above_cpx_db * (self.tyre == OBSI)


@dataclass(frozen=True)
class RsiRelation:
    """RSI = ``rsi_db`` + ``slope`` (level − ``level_db``). ``sites`` is how many it was fitted on."""

    rsi_db: float
    level_db: float
    sd_db: float
    slope: float = RSI_PER_CPX_DB
    slope_sd: float = 0.0
    sites: int = 0

    def at(self, level_db: ArrayLike) -> Floats:
        return self.rsi_db + self.slope * (floats(level_db) - self.level_db)

    def variance(self, level_db: ArrayLike, porous: ArrayLike) -> Floats:
        leaning = self.slope_sd * (floats(level_db) - self.level_db)
        return floats(self.sd_db**2 + leaning**2 + POROUS_SD_DB**2 * floats(porous))

    def converted(self, lines: Lines, porous: ArrayLike) -> Lines:
        mean, cov = self.slope * lines.mean, self.slope**2 * lines.cov
        mean[:, 0] = self.at(lines.mean[:, 0])
        cov[:, 0, 0] += self.variance(lines.mean[:, 0], porous)
        return Lines(mean, cov)


def within_relation(rsi_db: ArrayLike, relation: RsiRelation) -> Flags:
    """Whether it lies within the span of the levels that the default was derived from."""
    low_db, high_db = relation.rsi_db + RSI_PER_CPX_DB * (np.array(P80_RANGE_DB) - 100)
    return np.asarray((floats(rsi_db) >= low_db) & (floats(rsi_db) <= high_db))


def default_relation(setup: TyreSetup, settings: MonitoringSettings) -> RsiRelation | None:
    """None for a tyre that has no stated conversion, such as H1 alone."""
    if setup.tyre == OBSI:
        speed_kmh, rsi_db, level_db = OBSI_SPEED_KMH, OBSI_RSI_DB, OBSI_LEVEL_DB
    elif setup.has_car_tyre:
        speed_kmh, rsi_db, level_db = 80.0, settings.rsi_constant_db, 100.0
    else:
        return None
    usual = RsiRelation(rsi_db, level_db, float(np.hypot(SYSTEM_SD_DB, SITE_SD_DB)))
    return at_speed(usual, speed_kmh, setup)


def at_speed(relation: RsiRelation, speed_kmh: float, setup: TyreSetup) -> RsiRelation:
    """A relation for one speed, moved to a setup's."""
    doubt_db = SPEED_SD_DB * np.log10(setup.ref_speed_kmh / speed_kmh)
    level_db = relation.level_db + setup.above_db(speed_kmh)
    return replace(relation, level_db=level_db, sd_db=float(np.hypot(relation.sd_db, doubt_db)))


def fitted_relation(
    level_db: Floats, rsi_db: Floats, site: ArrayLike, default: RsiRelation | None
) -> RsiRelation | None:
    """From paired surveys: the constant alone, each site counting once, until a slope is well shown."""
    number = np.unique(np.asarray(site), return_inverse=True)[1]
    sites = int(number.max(initial=-1)) + 1
    if sites < (1 if default else FEWEST_SITES):
        return default
    centre_db = default.level_db if default else float(level_db.mean())
    line = fit_relation(level_db, rsi_db, number)
    if line and line.slope_low > 0 and sites >= FREE_SLOPE_SITES and np.ptp(level_db) >= FREE_SLOPE_SPAN_DB:
        sd_db = line.residual_sd_db * np.sqrt(1 + 1 / sites)
        slope_sd = line.residual_sd_db / np.sqrt(sites * line.x_variance)
        return RsiRelation(float(line.rsi_db(line.x_mean)), line.x_mean, sd_db, line.slope, slope_sd, sites)
    constants = np.bincount(number, rsi_db - RSI_PER_CPX_DB * (level_db - centre_db)) / np.bincount(number)
    # Sites that disagree more than is usual are believed.
    scatter_db = max(SITE_SD_DB, constants.std(ddof=1) if sites >= FEWEST_SITES else 0.0)
    return RsiRelation(float(constants.mean()), centre_db, scatter_db * np.sqrt(1 + 1 / sites), sites=sites)
