"""What a solve gives: arrays and numbers only, so that it can be kept in a file."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pavenoise.core.arrays import Complexes, Flags, Floats
from pavenoise.lab.tyre.case import Case
from pavenoise.lab.tyre.levels import a_weighted_total_db, level_db


@dataclass(frozen=True)
class Footprint:
    """One tyre's. ``stress_pa`` is (y, x), averaged over ribs and grooves alike."""

    x_m: Floats
    y_m: Floats
    stress_pa: Floats
    area_m2: float
    length_m: float
    width_m: float
    loads_n: Floats
    deflections_m: Floats


@dataclass(frozen=True)
class Modes:
    """The lowest modes of the loaded tyre, and how many there are in all below the top frequency.

    ``points`` is the tyre as (row, angle, xyz), and ``motion`` each mode on it with a largest displacement of
    1. ``even`` says whether each is its own mirror image from front to back, and from side to side. ``waves``
    is the circumferential harmonic that holds most of its energy.
    """

    points: Floats
    frequency_hz: Floats
    even: Flags
    waves: NDArray[np.intp]
    motion: Floats
    count: int
    excited_count: int


@dataclass(frozen=True)
class Spectra:
    """Amplitudes for 1 N on each tyre. ``pressure_pa`` is (frequency, microphone)."""

    frequency_hz: Floats
    pressure_pa: Complexes
    receptance_m_n: Complexes
    panels: int
    solves: int

    @property
    def level_db(self) -> Floats:
        return level_db(self.pressure_pa)

    def total_db(self, low_hz: float = 0, high_hz: float = np.inf) -> Floats:
        """The A-weighted total at each microphone."""
        return a_weighted_total_db(self.frequency_hz, self.level_db, low_hz, high_hz)


@dataclass(frozen=True)
class SoundField:
    """Levels as (frequency, row, x), NaN inside a tyre.

    ``plan_db`` has rows ``y_m``, at the side microphones' height; ``side_db`` has rows ``z_m``, through the
    tyre.
    """

    frequency_hz: Floats
    x_m: Floats
    y_m: Floats
    z_m: Floats
    plan_db: Floats
    side_db: Floats


@dataclass(frozen=True)
class Result:
    case: Case
    footprint: Footprint
    modes: Modes
    spectra: Spectra
    field: SoundField
