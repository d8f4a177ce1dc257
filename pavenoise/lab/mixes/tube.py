"""Airflow resistance and shape factor from an absorption spectrum measured in an impedance tube."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import OptimizeResult, least_squares

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.lab.flags import Flag
from pavenoise.lab.mixes.absorption import (
    FREQUENCY_RANGE_HZ,
    PAPER_AIR,
    RESISTANCE_RANGE_NS_M4,
    SHAPE_FACTOR_RANGE,
    Air,
    Layer,
    absorption,
)
from pavenoise.lab.mixes.spectrum import first_peak

POINTS_RANGE = (6, 10_000)
# A tube's noise carries readings a little past 0 and 1; clipping them would bias the fit.
ALPHA_RANGE = (-0.2, 1.2)
POOR_FIT_RMSE = 0.08
_LOG_BOUNDS = np.log([RESISTANCE_RANGE_NS_M4, SHAPE_FACTOR_RANGE]).T
_SEARCH_POINTS = 200
_STARTS = 6


@dataclass(frozen=True)
class TubeFit:
    """The 95 % intervals allow for scatter only, not for error in the porosity, thickness or model."""

    layer: Layer
    resistance_interval_ns_m4: tuple[float, float]
    shape_factor_interval: tuple[float, float]
    rmse: float
    points: int
    flags: tuple[Flag, ...]


def fit_tube_spectrum(
    frequency_hz: ArrayLike, alpha: ArrayLike, porosity: float, thickness_m: float, air: Air = PAPER_AIR
) -> TubeFit:
    """Least squares of Park and Iwai's model on 6 or more frequencies, for one layer on a sealed base."""
    frequencies, measured = _checked(frequency_hz, alpha)

    def layer_at(logs: Floats) -> Layer:
        return Layer(porosity, thickness_m, math.exp(logs[0]), math.exp(logs[1]))

    def residuals(logs: Floats, every: int = 1) -> Floats:
        return absorption(frequencies[::every], [layer_at(logs)], air) - measured[::every]

    every = math.ceil(measured.size / _SEARCH_POINTS)
    starts = _starts(lambda logs: float(np.sum(residuals(logs, every) ** 2)))
    solutions = [least_squares(residuals, start, bounds=tuple(_LOG_BOUNDS)) for start in starts]
    best, *others = sorted(solutions, key=lambda solution: solution.cost)
    margins = _log_margins(best)
    low, high = np.exp(np.clip([best.x - margins, best.x + margins], *_LOG_BOUNDS))
    layer, rmse = layer_at(best.x), float(np.sqrt(np.mean(best.fun**2)))
    rivals = [layer_at(other.x) for other in others if _is_rival(other, best, margins)]
    return TubeFit(
        layer,
        (float(low[0]), float(high[0])),
        (float(low[1]), float(high[1])),
        rmse,
        measured.size,
        (
            *_fit_flags(best, margins, rmse, rivals),
            *_peak_flags(layer, frequencies, air),
            *_repeat_flags(frequencies),
        ),
    )


def _checked(frequency_hz: ArrayLike, alpha: ArrayLike) -> tuple[Floats, Floats]:
    frequencies, measured = np.asarray(frequency_hz, dtype=float), np.asarray(alpha, dtype=float)
    if frequencies.ndim != 1 or frequencies.shape != measured.shape:
        raise InputError("Give one absorption coefficient for each frequency.")
    require("Frequency", frequencies, *FREQUENCY_RANGE_HZ, "Hz")
    require("Absorption", measured, *ALPHA_RANGE, advice="It is a fraction: 60 % is 0.6.")
    require("The number of different frequencies", np.unique(frequencies).size, *POINTS_RANGE)
    order = np.lexsort((measured, frequencies))
    return frequencies[order], measured[order]


def _starts(cost: Callable[[Floats], float]) -> list[Floats]:
    """The deepest hollows of a coarse grid, since each way of lining up the peaks has its own."""
    axes = [
        np.linspace(low, high, count + 2)[1:-1]
        for low, high, count in zip(*_LOG_BOUNDS, (14, 60), strict=True)
    ]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    costs = np.apply_along_axis(cost, -1, grid)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(costs, 1, mode="edge"), (3, 3))
    hollow = costs == around.min(axis=(2, 3))
    return list(grid[hollow][np.argsort(costs[hollow])[:_STARTS]])


def _log_margins(solution: OptimizeResult) -> Floats:
    freedom = solution.fun.size - 2
    information = solution.jac.T @ solution.jac
    if np.linalg.cond(information) > 1e12:
        return np.full(2, np.inf)
    variances = np.diag(np.linalg.inv(information)) * 2 * solution.cost / freedom
    return np.asarray(stats.t.ppf(0.975, freedom) * np.sqrt(variances), dtype=np.float64)


def _is_rival(other: OptimizeResult, best: OptimizeResult, margins: Floats) -> bool:
    """Whether a different answer lies within the joint 95 % confidence region."""
    freedom = best.fun.size - 2
    as_good = other.cost <= best.cost * (1 + 2 * stats.f.ppf(0.95, 2, freedom) / freedom)
    return bool(as_good and (np.abs(other.x - best.x) > np.maximum(margins, 0.05)).any())


def _fit_flags(best: OptimizeResult, margins: Floats, rmse: float, rivals: list[Layer]) -> list[Flag]:
    flags = []
    if rmse > POOR_FIT_RMSE:
        message = f"The model misses the readings by {rmse:.2f} (root mean square). Check the porosity and "
        flags.append(Flag("poor_fit", message + "thickness, and that the specimen is one sealed layer."))
    if (np.abs(best.x - _LOG_BOUNDS) < 0.01).any():
        flags.append(Flag("fit_at_limit", "A fitted value lies at the model's limit, so is no measurement."))
    if (margins > math.log(1.5)).any():
        flags.append(Flag("poorly_determined", "These readings leave a value uncertain by over 50 %."))
    if rivals:
        message = (
            f"A resistance of {rivals[0].resistance_ns_m4:,.0f} N·s/m⁴ with a shape factor of "
            f"{rivals[0].shape_factor:.2f} fits about as well. Measure at more frequencies."
        )
        flags.append(Flag("ambiguous_fit", message))
    return flags


def _repeat_flags(frequencies: Floats) -> list[Flag]:
    if np.unique(frequencies).size == frequencies.size:
        return []
    message = "Some frequencies have several readings. All were fitted together, as repeats on one specimen."
    return [Flag("repeated_frequencies", message)]


def _peak_flags(layer: Layer, frequencies: Floats, air: Air) -> list[Flag]:
    peak = first_peak([layer], air)
    if peak and frequencies[0] <= peak.frequency_hz <= frequencies[-1]:
        return []
    return [
        Flag("peak_not_measured", "The readings do not span the first peak, which fixes the shape factor.")
    ]
