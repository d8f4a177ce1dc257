"""Regressions on Biligiri and Kaloush's specimens: resistivity against voids, and pulse velocity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats
from pavenoise.lab.flags import Flag

# Density is left out: it nearly repeats the voids, and takes the wrong sign beside them.
TERMS = ("air_voids_pct", "binder_pct")
INTERVAL_QUANTILES = (0.05, 0.95)


def mean_error_pct(predicted: ArrayLike, measured: ArrayLike) -> float:
    """100·mean|predicted/measured − 1|."""
    return float(100 * np.mean(np.abs(np.asarray(predicted) / np.asarray(measured) - 1)))


def r_squared(first: ArrayLike, second: ArrayLike) -> float:
    """The squared correlation, as the paper uses. It does not see a bias; a constant scores 0."""
    x, y = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return 0.0 if np.allclose(x, x[0], atol=0) else float(np.corrcoef(x, y)[0, 1] ** 2)


class VoidsFit(NamedTuple):
    """EFR = scale · exp(rate · voids), fitted on logarithms as in the paper's Figure 6."""

    scale_cgs_rayls: float
    rate_per_pct: float
    r_squared: float

    def at(self, air_voids_pct: ArrayLike) -> Floats:
        return self.scale_cgs_rayls * np.exp(self.rate_per_pct * np.asarray(air_voids_pct, dtype=np.float64))


def fit_efr_to_voids(air_voids_pct: ArrayLike, efr_cgs_rayls: ArrayLike) -> VoidsFit:
    voids, logs = np.asarray(air_voids_pct, dtype=float), np.log(np.asarray(efr_cgs_rayls, dtype=float))
    rate, intercept = np.polyfit(voids, logs, 1)
    return VoidsFit(float(np.exp(intercept)), float(rate), r_squared(voids, logs))


def _design(specimens: pd.DataFrame, terms: Sequence[str]) -> Floats:
    return np.column_stack([np.ones(len(specimens)), specimens[list(terms)].to_numpy(dtype=float)])


def left_out_predictions(specimens: pd.DataFrame, target: ArrayLike, terms: Sequence[str] = TERMS) -> Floats:
    """Each specimen's target by least squares on the other mixes, since replicates would give it away."""
    design, values = _design(specimens, terms), np.asarray(target, dtype=float)
    predicted = np.empty(len(specimens))
    for mix in specimens["mix"].unique():
        own = (specimens["mix"] == mix).to_numpy()
        predicted[own] = design[own] @ np.linalg.lstsq(design[~own], values[~own])[0]
    return predicted


@dataclass(frozen=True)
class VelocityPredictor:
    """Time in µs/m = a + b·voids % + c·binder %, valid within the specimens' ranges of both."""

    intercept_us_per_m: float
    per_voids_pct: float
    per_binder_pct: float
    interval_ratios: tuple[float, float]
    voids_range_pct: tuple[float, float]
    binder_range_pct: tuple[float, float]

    def velocity_m_s(self, air_voids_pct: float, binder_pct: float) -> float:
        slowing = self.per_voids_pct * air_voids_pct + self.per_binder_pct * binder_pct
        return 1e6 / (self.intercept_us_per_m + slowing)

    def interval_m_s(self, air_voids_pct: float, binder_pct: float) -> tuple[float, float]:
        """The span that held nine in ten specimens when their mix was left out."""
        velocity = self.velocity_m_s(air_voids_pct, binder_pct)
        return velocity * self.interval_ratios[0], velocity * self.interval_ratios[1]

    def flags(self, air_voids_pct: float, binder_pct: float) -> list[Flag]:
        return [
            Flag(
                f"{name}_outside_calibration",
                f"The prediction is extrapolated: the specimens had {low:.1f} to {high:.1f} % {name}, "
                f"and this has {value:.1f} %.",
            )
            for name, value, (low, high) in (
                ("voids", air_voids_pct, self.voids_range_pct),
                ("binder", binder_pct, self.binder_range_pct),
            )
            if not low <= value <= high
        ]


def calibrate(specimens: pd.DataFrame) -> VelocityPredictor:
    """From the columns mix, air_voids_pct, binder_pct and velocity_m_s."""
    time_us_per_m = 1e6 / specimens["velocity_m_s"].to_numpy(dtype=float)
    intercept, per_voids, per_binder = np.linalg.lstsq(_design(specimens, TERMS), time_us_per_m)[0].tolist()
    ratios = left_out_predictions(specimens, time_us_per_m) / time_us_per_m
    low, high = np.quantile(ratios, INTERVAL_QUANTILES).tolist()
    voids, binder = ((float(specimens[term].min()), float(specimens[term].max())) for term in TERMS)
    return VelocityPredictor(intercept, per_voids, per_binder, (low, high), voids, binder)
