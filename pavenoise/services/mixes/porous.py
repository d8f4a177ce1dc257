"""Porous mixes compared: the tables behind the Lab's absorption views and commands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.lab.flags import Flag, flag_names
from pavenoise.lab.mixes import spectrum
from pavenoise.lab.mixes.absorption import MEASURED_SPECIMENS, PAPER_AIR, Air, Layer, absorption, porous_layer
from pavenoise.lab.mixes.gradation import Grading, GradingEstimate, grading_of
from pavenoise.lab.mixes.tube import TubeFit

Band = tuple[float, float]
THIN_SURFACE_MM = 20
MAP_POROSITIES = tuple(half_percent / 200 for half_percent in range(20, 63))
MAP_THICKNESSES_MM = tuple(range(20, 101, 2))
CLOGGING_PATTERNS = {"evenly": spectrum.clogged_evenly, "from the base": spectrum.clogged_from_base}
CLOGGING_STEPS_PCT = tuple(range(0, 81, 5))
EXAMPLE_POROUS_GRADING = grading_of(
    [(19, 100), (13.2, 95), (5, 15), (2.36, 12), (0.6, 8), (0.3, 6), (0.15, 4), (0.075, 3)]
)
EXAMPLE_TUBE_LAYER = Layer(0.2, 0.05, 12_000, 4.5)


@dataclass(frozen=True)
class LayerInput:
    """A layer as the user knows it. What was not measured is None."""

    porosity: float
    thickness_mm: float
    resistance_ns_m4: float | None = None
    shape_factor: float | None = None


@dataclass(frozen=True)
class PorousMix:
    """One surface, its top layer first."""

    name: str
    inputs: tuple[LayerInput, ...]

    @property
    def layers(self) -> list[Layer]:
        return [
            porous_layer(
                given.porosity, given.thickness_mm / 1000, given.resistance_ns_m4, given.shape_factor
            )
            for given in self.inputs
        ]

    @property
    def thickness_mm(self) -> float:
        return sum(given.thickness_mm for given in self.inputs)

    def flags(self, air: Air) -> list[Flag]:
        flags = []
        if air.thermal and any(given.shape_factor is None for given in self.inputs):
            flags.append(MISMATCHED_SHAPE_FACTOR)
        if self.thickness_mm < THIN_SURFACE_MM:
            message = f"Under {THIN_SURFACE_MM} mm this is a stone or two deep, not a uniform layer."
            flags.append(Flag("thin_surface", message))
        return flags


MISMATCHED_SHAPE_FACTOR = Flag(
    "shape_factor_not_thermal",
    "This shape factor belongs to the model without thermal losses, so with them the peak falls too low. "
    "Use one fitted to a tube spectrum with thermal losses on.",
)


def spectrum_table(mix: PorousMix, frequency_hz: ArrayLike, air: Air = PAPER_AIR) -> pd.DataFrame:
    frequencies = np.asarray(frequency_hz, dtype=float)
    return pd.DataFrame({"frequency_hz": frequencies, "alpha": absorption(frequencies, mix.layers, air)})


def _performance(layers: Sequence[Layer], band_hz: Band, air: Air) -> dict[str, float]:
    peak_hz, peak_alpha = spectrum.first_peak(layers, air) or (np.nan, np.nan)
    mean_alpha = spectrum.mean_absorption(layers, band_hz, air)
    return {"peak_hz": peak_hz, "peak_alpha": peak_alpha, "mean_alpha": mean_alpha}


def _mean_span(mix: PorousMix, band_hz: Band, air: Air) -> dict[str, float]:
    """The mean's extremes were the estimates as wrong as on each of the paper's specimens. No interval."""
    stacks = [mix.layers]
    for porosity, resistance, shape in MEASURED_SPECIMENS:
        estimate = porous_layer(porosity, 0.05)
        resistance_ratio, shape_ratio = resistance / estimate.resistance_ns_m4, shape / estimate.shape_factor
        stacks.append(
            [
                replace(
                    layer,
                    resistance_ns_m4=given.resistance_ns_m4 or layer.resistance_ns_m4 * resistance_ratio,
                    shape_factor=given.shape_factor or layer.shape_factor * shape_ratio,
                )
                for given, layer in zip(mix.inputs, stacks[0], strict=True)
            ]
        )
    means = [spectrum.mean_absorption(layers, band_hz, air) for layers in stacks]
    return {"mean_alpha_min": min(means), "mean_alpha_max": max(means)}


def summary_table(mixes: Sequence[PorousMix], band_hz: Band, air: Air = PAPER_AIR) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "mix": mix.name,
            "thickness_mm": mix.thickness_mm,
            **_performance(mix.layers, band_hz, air),
            **_mean_span(mix, band_hz, air),
            "from_hz": band_hz[0],
            "to_hz": band_hz[1],
            "flags": flag_names(mix.flags(air)),
        }
        for mix in mixes
    )


def layer_table(mixes: Sequence[PorousMix]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "mix": mix.name,
            "layer": number,
            "porosity": layer.porosity,
            "thickness_mm": given.thickness_mm,
            "resistance_ns_m4": layer.resistance_ns_m4,
            "shape_factor": layer.shape_factor,
            "basis": "estimated" if None in (given.resistance_ns_m4, given.shape_factor) else "measured",
        }
        for mix in mixes
        for number, (given, layer) in enumerate(zip(mix.inputs, mix.layers, strict=True), start=1)
    )


def tuned(mix: PorousMix, peak_hz: float, air: Air = PAPER_AIR) -> PorousMix:
    """The mix laid to the thickness that puts its first peak at ``peak_hz``."""
    scale = 1000 * spectrum.thickness_for_peak(peak_hz, mix.layers, air) / mix.thickness_mm
    inputs = tuple(replace(given, thickness_mm=given.thickness_mm * scale) for given in mix.inputs)
    return PorousMix(mix.name, inputs)


def map_table(band_hz: Band, air: Air = PAPER_AIR) -> pd.DataFrame:
    means = spectrum.absorption_map(MAP_POROSITIES, [mm / 1000 for mm in MAP_THICKNESSES_MM], band_hz, air)
    porosity, thickness_mm = np.meshgrid(MAP_POROSITIES, MAP_THICKNESSES_MM)
    return pd.DataFrame(
        {"porosity": porosity.ravel(), "thickness_mm": thickness_mm.ravel(), "mean_alpha": means.ravel()}
    )


def clogging_table(mix: PorousMix, band_hz: Band, air: Air = PAPER_AIR) -> pd.DataFrame:
    """Each pattern stops where the model's range ends."""
    return pd.DataFrame(
        {"pattern": pattern, "voids_filled_pct": filled_pct, **_performance(layers, band_hz, air)}
        for pattern, clog in CLOGGING_PATTERNS.items()
        for filled_pct in CLOGGING_STEPS_PCT
        if (layers := clog(mix.layers, filled_pct / 100))
    )


def simulated_tube_spectrum() -> pd.DataFrame:
    """The example layer's spectrum with seeded noise of 0.02. Mark it as simulated wherever it is shown."""
    frequencies = np.arange(200.0, 1601, 10)
    noise = np.random.default_rng(0).normal(0, 0.02, frequencies.size)
    alpha = absorption(frequencies, [EXAMPLE_TUBE_LAYER]) + noise
    return pd.DataFrame({"frequency_hz": frequencies, "alpha": alpha})


def measured_mean(measured: pd.DataFrame) -> dict[str, float]:
    """Park and Iwai's equation 16 on the readings, over as much of the usual range as they cover."""
    readings = measured.groupby("frequency_hz")["alpha"].mean()
    low, high = np.clip(spectrum.DEFAULT_BAND_HZ, readings.index[0], readings.index[-1])
    low, high = (low, high) if low < high else readings.index[[0, -1]]
    at = np.unique(np.clip(readings.index, low, high))
    area = np.trapezoid(np.interp(at, readings.index, readings), at)
    return {"mean_alpha": float(area / (high - low)), "from_hz": float(low), "to_hz": float(high)}


def tube_table(fit: TubeFit, measured: pd.DataFrame) -> pd.DataFrame:
    row = {
        "resistance_ns_m4": fit.layer.resistance_ns_m4,
        "resistance_low_ns_m4": fit.resistance_interval_ns_m4[0],
        "resistance_high_ns_m4": fit.resistance_interval_ns_m4[1],
        "shape_factor": fit.layer.shape_factor,
        "shape_factor_low": fit.shape_factor_interval[0],
        "shape_factor_high": fit.shape_factor_interval[1],
        "rmse": fit.rmse,
        "n": fit.points,
        **measured_mean(measured),
        "flags": flag_names(fit.flags),
    }
    return pd.DataFrame([row])


def sieve_table(grading: Grading) -> pd.DataFrame:
    return pd.DataFrame({"sieve_mm": grading.sieves_mm, "passing_pct": grading.passing_pct})


def gradation_table(estimate: GradingEstimate) -> pd.DataFrame:
    low, high = estimate.mean_alpha_interval or (None, None)
    row = {
        "top_sieve_mm": estimate.top_sieve_mm,
        "pdi": estimate.pdi,
        "porosity": estimate.porosity,
        "resistance_ns_m4": estimate.resistance_ns_m4,
        "mean_alpha": estimate.mean_alpha,
        "mean_alpha_low": low,
        "mean_alpha_high": high,
    }
    return pd.DataFrame([row], dtype=float).assign(flags=flag_names(estimate.flags))
