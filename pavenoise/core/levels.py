"""Arithmetic on decibels."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def energy(level_db: ArrayLike) -> Floats:
    return floats(10 ** (floats(level_db) / 10))


def decibels(relative_energy: ArrayLike) -> Floats:
    return floats(10 * np.log10(floats(relative_energy)))


def round_tenth(level_db: ArrayLike) -> Floats:
    """To 0.1 dB with halves up. The nudge keeps 100.15, which is 100.1499... in binary, a half."""
    return floats(np.floor(floats(level_db) * 10 + 0.5 + 1e-8) / 10)
