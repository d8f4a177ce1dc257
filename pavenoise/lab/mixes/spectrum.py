"""What an absorption spectrum amounts to, and how it moves with porosity, thickness and dirt."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.lab.mixes.absorption import (
    FREQUENCY_RANGE_HZ,
    PAPER_AIR,
    POROSITY_RANGE,
    RESISTANCE_RANGE_NS_M4,
    SHAPE_FACTOR_RANGE,
    THICKNESS_RANGE_MM,
    Air,
    Layer,
    absorption,
    porous_layer,
    resistance_from_porosity,
    shape_factor_from_porosity,
)

# The paper does not say what range it averaged over. This one spans the bulk of tyre noise.
DEFAULT_BAND_HZ = (500.0, 2000.0)
_PEAK_SEARCH_HZ = np.geomspace(5, FREQUENCY_RANGE_HZ[1], 1500)


class Peak(NamedTuple):
    frequency_hz: float
    alpha: float


def first_peak(layers: Sequence[Layer], air: Air = PAPER_AIR) -> Peak | None:
    """The lowest maximum of absorption from 5 Hz to 20 kHz; None if the layers are too resistive or thin."""
    falling = np.flatnonzero(np.diff(absorption(_PEAK_SEARCH_HZ, layers, air)) < 0)
    if not falling.size or falling[0] == 0:
        return None
    best = minimize_scalar(
        lambda frequency_hz: -float(absorption(frequency_hz, layers, air)),
        bounds=(_PEAK_SEARCH_HZ[falling[0] - 1], _PEAK_SEARCH_HZ[falling[0] + 1]),
        options={"xatol": 1e-3},
    )
    return Peak(float(best.x), -float(best.fun))


def mean_absorption(
    layers: Sequence[Layer],
    band_hz: tuple[float, float] = DEFAULT_BAND_HZ,
    air: Air = PAPER_AIR,
    step_hz: float = 1.0,
) -> float:
    """Park and Iwai's equation 16: the area under the spectrum over the width of the band."""
    low, high = band_hz
    require("The frequency range", band_hz, *FREQUENCY_RANGE_HZ, "Hz")
    if low > high:
        raise InputError(f"The frequency range runs backwards, from {low:g} to {high:g} Hz. Swap its ends.")
    alpha = absorption(np.linspace(low, high, math.ceil((high - low) / step_hz) + 2), layers, air)
    return float(np.trapezoid(alpha) / (alpha.size - 1))


def absorption_map(
    porosities: Sequence[float],
    thicknesses_m: Sequence[float],
    band_hz: tuple[float, float] = DEFAULT_BAND_HZ,
    air: Air = PAPER_AIR,
) -> Floats:
    """Mean absorption of one layer: a row for each thickness, a column for each porosity."""
    # Layers estimated from porosity have broad peaks, so a coarser step loses nothing.
    return np.array(
        [
            [mean_absorption([porous_layer(porosity, depth)], band_hz, air, 10) for porosity in porosities]
            for depth in thicknesses_m
        ]
    )


def thickness_for_peak(peak_hz: float, layers: Sequence[Layer], air: Air = PAPER_AIR) -> float:
    """The total thickness in metres that puts the first peak here, the layers keeping their proportions."""
    require("The peak frequency", peak_hz, 50, 10_000, "Hz")
    depths_m = [layer.thickness_m for layer in layers]

    def miss(scale: float) -> float:
        peak = first_peak([replace(layer, thickness_m=layer.thickness_m * scale) for layer in layers], air)
        return math.log(peak.frequency_hz / peak_hz) if peak else math.nan

    # The quarter-wave rule ignores friction, so it only says where to look.
    path_m = sum(layer.thickness_m * math.sqrt(layer.shape_factor) for layer in layers)
    guess = air.sound_speed_m_s / (4 * peak_hz * path_m)
    thinnest_m, thickest_m = (limit / 1000 for limit in THICKNESS_RANGE_MM)
    scales = np.clip(
        guess * np.geomspace(0.25, 3, 12), thinnest_m / min(depths_m), thickest_m / max(depths_m)
    )
    for (thin, above), (thick, below) in pairwise((scale, miss(scale)) for scale in scales):
        if above >= 0 >= below:
            scale = brentq(lambda value: np.nan_to_num(miss(value), nan=-1), thin, thick, rtol=1e-6)
            # A peak can vanish into its neighbour, which looks like a crossing.
            if abs(miss(scale)) < 1e-3:
                return float(scale * sum(depths_m))
    raise InputError(
        f"No thickness from {THICKNESS_RANGE_MM[0]:g} to {THICKNESS_RANGE_MM[1]:g} mm puts this mix's first "
        f"peak at {peak_hz:,g} Hz. Try another frequency or a more open mix."
    )


def clogged_evenly(layers: Sequence[Layer], share: float) -> list[Layer] | None:
    """The layers with this share of every void filled, or None once they leave the model's range.

    Resistance and shape factor change by the ratio that equations 5 and 7 give between mixes. That dirt
    acts in the same way is an assumption.
    """
    require("The share of voids filled", share, 0, 1)
    if share == 0:
        return list(layers)
    clogged = []
    for layer in layers:
        before, after = layer.porosity, layer.porosity * (1 - share)
        if round(after, 12) < POROSITY_RANGE[0] or before > POROSITY_RANGE[1]:
            return None
        resistance = (
            layer.resistance_ns_m4 * resistance_from_porosity(after) / resistance_from_porosity(before)
        )
        shape = layer.shape_factor * shape_factor_from_porosity(after) / shape_factor_from_porosity(before)
        if resistance > RESISTANCE_RANGE_NS_M4[1] or shape > SHAPE_FACTOR_RANGE[1]:
            return None
        clogged.append(Layer(after, layer.thickness_m, resistance, shape))
    return clogged


def clogged_from_base(layers: Sequence[Layer], share: float) -> list[Layer] | None:
    """The layers left open when dirt fills this share of the voids from the bottom, or None if none is."""
    require("The share of voids filled", share, 0, 1)
    open_m = (1 - share) * sum(layer.porosity * layer.thickness_m for layer in layers)
    remaining = []
    for layer in layers:
        depth_m = min(layer.thickness_m, open_m / layer.porosity)
        if round(depth_m * 1000, 9) < THICKNESS_RANGE_MM[0]:
            break
        remaining.append(replace(layer, thickness_m=depth_m))
        open_m -= depth_m * layer.porosity
    return remaining or None
