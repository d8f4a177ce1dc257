"""Arithmetic on decibels."""

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, floats


def energy(level_db: ArrayLike) -> Floats:
    return floats(10 ** (floats(level_db) / 10))


def decibels(relative_energy: ArrayLike) -> Floats:
    return floats(10 * np.log10(floats(relative_energy)))


def round_tenth(level_db: ArrayLike) -> Floats:
    """To 0.1 dB, halves away from zero. The nudge keeps 100.15, which is 100.1499... in binary, a half."""
    return floats(
        np.copysign(np.floor(np.abs(floats(level_db)) * 10 + 0.5 + 1e-8) / 10, floats(level_db)) + 0.0
    )
