"""Cores and mix designs beside Biligiri and Kaloush's specimens. Only those specimens enter a fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.core.resources import published_table
from pavenoise.lab.flags import Flag, flag_names
from pavenoise.lab.mixes import calibration, transit, volumetrics
from pavenoise.lab.mixes.gradation import grading_of
from pavenoise.lab.mixes.transit import PAPER_SETTINGS, TransitSettings
from pavenoise.lab.mixes.ultrasonic import Core, effective_flow_resistivity, place_among_typical
from pavenoise.lab.mixes.volumetrics import MixDesign

# Our own threshold: most road stone takes up less.
HIGH_ABSORPTION_PCT = 2.0
SENSITIVITY_STEPS = {
    "air_voids_pct": tuple(range(2, 25, 2)),
    "binder_pct": tuple(half / 2 for half in range(8, 21)),
    "rubber_pct": (0, 5, 10, 15, 20, 25),
}
EXAMPLE_DENSE_GRADING = grading_of(
    zip(
        (19, 12.5, 9.5, 4.75, 2.36, 1.18, 0.6, 0.3, 0.15, 0.075),
        (100, 92, 80, 58, 43, 31, 22, 14, 8, 5),
        strict=True,
    )
)


def _published() -> pd.DataFrame:
    return published_table("ultrasonic-specimens")


@cache
def predictor() -> calibration.VelocityPredictor:
    return calibration.calibrate(_published())


@cache
def voids_fit() -> calibration.VoidsFit:
    specimens = _published()
    return calibration.fit_efr_to_voids(specimens["air_voids_pct"], specimens["reported_efr_cgs_rayls"])


def specimen_table() -> pd.DataFrame:
    """The published specimens, each with the paper's prediction and ours made without its own mix."""
    printed = _published()
    left_out_us_per_m = calibration.left_out_predictions(printed, 1e6 / printed["velocity_m_s"])
    return pd.DataFrame(
        {
            "provenance": "published",
            **printed[["mix", "sample", "origin", "rubber", "air_voids_pct", "binder_pct"]],
            "height_mm": (1000 * printed["height_m"]).round(),
            "density_kg_m3": (1000 * printed["density_g_cm3"]).round(),
            "pulse_time_us": printed["pulse_time_us"],
            "velocity_m_s": printed["velocity_m_s"].astype(float),
            "efr_cgs_rayls": printed["reported_efr_cgs_rayls"].astype(float),
            "paper_time_us": printed["reported_predicted_time_us"],
            "paper_velocity_m_s": 1e6 * printed["height_m"] / printed["reported_predicted_time_us"],
            "calibrated_time_us": left_out_us_per_m * printed["height_m"],
            "calibrated_velocity_m_s": 1e6 / left_out_us_per_m,
            "note": printed["note"].fillna(""),
        }
    )


def accuracy_table() -> pd.DataFrame:
    """Each predictor's error on the published specimens, on time and on the printed velocity."""
    specimens = specimen_table()
    height_mm = specimens["height_mm"]
    predictions = {
        "paper": specimens["paper_velocity_m_s"],
        "calibrated": specimens["calibrated_velocity_m_s"],
        "height alone": pd.Series(specimens["velocity_m_s"].mean(), specimens.index),
    }
    return pd.DataFrame(
        {
            "predictor": name,
            "n": len(specimens),
            "time_error_pct": calibration.mean_error_pct(
                1000 * height_mm / speed, specimens["pulse_time_us"]
            ),
            "time_r2": calibration.r_squared(1000 * height_mm / speed, specimens["pulse_time_us"]),
            "velocity_error_pct": calibration.mean_error_pct(speed, specimens["velocity_m_s"]),
            "velocity_r2": calibration.r_squared(speed, specimens["velocity_m_s"]),
        }
        for name, speed in predictions.items()
    )


@cache
def gain_interval_pct() -> tuple[float, float]:
    """The 95 % interval of the paper's time error less ours, in percentage points, by resampling mixes."""
    specimens = specimen_table()
    errors = specimens[["paper_time_us", "calibrated_time_us"]].div(specimens["pulse_time_us"], axis=0) - 1
    gain = 100 * (errors["paper_time_us"].abs() - errors["calibrated_time_us"].abs())
    by_mix = gain.groupby(specimens["mix"]).agg(["sum", "size"]).to_numpy()
    totals = by_mix[np.random.default_rng(0).integers(len(by_mix), size=(10_000, len(by_mix)))].sum(axis=1)
    low, high = np.quantile(totals[:, 0] / totals[:, 1], [0.025, 0.975]).tolist()
    return low, high


@cache
def _published_velocities_m_s() -> tuple[float, float]:
    velocities = _published()["velocity_m_s"]
    return float(velocities.min()), float(velocities.max())


@dataclass(frozen=True)
class Specimen:
    """A core of the user's own. With voids and binder it gets a prediction too."""

    core: Core
    sample: str = ""
    mix: str = ""
    air_voids_pct: float | None = None
    binder_pct: float | None = None

    def __post_init__(self) -> None:
        if self.air_voids_pct is not None:
            require("Air voids", self.air_voids_pct, 0, volumetrics.MAX_VOIDS_PCT, "%")
        if self.binder_pct is not None:
            require("Binder content", self.binder_pct, *volumetrics.BINDER_RANGE_PCT, "% of the mix")

    @property
    def calibrated_velocity_m_s(self) -> float:
        if self.air_voids_pct is None or self.binder_pct is None:
            return np.nan
        return predictor().velocity_m_s(self.air_voids_pct, self.binder_pct)

    @property
    def flags(self) -> list[Flag]:
        flags = []
        low, high = _published_velocities_m_s()
        if not low <= self.core.velocity_m_s <= high:
            message = (
                f"The published specimens run from {low:,.0f} to {high:,.0f} m/s, and this lies outside. "
            )
            flags.append(
                Flag("velocity_outside_specimens", message + "Check the coupling and the zero time.")
            )
        if self.air_voids_pct is not None and self.binder_pct is not None:
            flags += predictor().flags(self.air_voids_pct, self.binder_pct)
        return flags


def core_table(specimens: Sequence[Specimen]) -> pd.DataFrame:
    return pd.DataFrame(_core_row(specimen) for specimen in specimens)


def _core_row(specimen: Specimen) -> dict[str, object]:
    core = specimen.core
    return {
        "sample": specimen.sample,
        "mix": specimen.mix,
        "height_mm": core.height_mm,
        "pulse_time_us": core.pulse_time_us,
        "density_kg_m3": core.density_kg_m3,
        "air_voids_pct": np.nan if specimen.air_voids_pct is None else specimen.air_voids_pct,
        "binder_pct": np.nan if specimen.binder_pct is None else specimen.binder_pct,
        "velocity_m_s": core.velocity_m_s,
        "modulus_unconfined_gpa": core.modulus_unconfined_gpa,
        "modulus_confined_gpa": core.modulus_confined_gpa,
        "impedance_pa_s_m": core.impedance_pa_s_m,
        "efr_cgs_rayls": core.efr_cgs_rayls,
        "among_typical": place_among_typical(core.efr_cgs_rayls),
        "calibrated_velocity_m_s": specimen.calibrated_velocity_m_s,
        "flags": flag_names(specimen.flags),
    }


def beside_published(specimens: Sequence[Specimen]) -> pd.DataFrame:
    """The user's specimens, then the published ones, in the columns of ``specimen_table``."""
    published = specimen_table()
    if not specimens:
        return published
    own = core_table(specimens).assign(provenance="imported", note=lambda rows: rows["flags"])
    own["calibrated_time_us"] = 1000 * own["height_mm"] / own["calibrated_velocity_m_s"]
    return pd.concat([own, published], ignore_index=True)[published.columns]


def mix_flags(mix: MixDesign) -> list[Flag]:
    flags = predictor().flags(mix.air_voids_pct, mix.binder_pct)
    if (absorbed_pct := volumetrics.absorbed_binder_pct(mix)) > HIGH_ABSORPTION_PCT:
        message = (
            f"These gravities mean that the stone soaks up {absorbed_pct:.1f} % of its mass in bitumen, "
            "which is unusual. The maximum specific gravity falls as binder is added: check that it is this "
            "recipe's."
        )
        flags.append(Flag("high_binder_absorption", message))
    if mix.rubber_pct:
        message = (
            "The transit model's rubber term rests on the paper's one worked example. The calibrated "
            "predictor has none: it counts rubber as binder."
        )
        flags.append(Flag("rubber_term_inferred", message))
    return flags


def _predictions(mix: MixDesign, settings: TransitSettings) -> dict[str, float]:
    density = 1000 * mix.bulk_gravity
    paper = transit.velocity_m_s(transit.components_of(mix, settings))
    calibrated = predictor().velocity_m_s(mix.air_voids_pct, mix.binder_pct)
    return {
        "transit_velocity_m_s": paper,
        "transit_efr_cgs_rayls": effective_flow_resistivity(density, paper),
        "calibrated_velocity_m_s": calibrated,
        "calibrated_efr_cgs_rayls": effective_flow_resistivity(density, calibrated),
    }


def mix_table(mix: MixDesign, settings: TransitSettings = PAPER_SETTINGS) -> pd.DataFrame:
    volumes = volumetrics.volumes_of(mix)
    area_m2_kg = volumetrics.aggregate_area_m2_kg(mix.grading, settings.area_factors_m2_kg)
    low, high = predictor().interval_m_s(mix.air_voids_pct, mix.binder_pct)
    row = {
        "air_voids_pct": volumes.air_pct,
        "vma_pct": volumes.vma_pct,
        "vfa_pct": volumes.vfa_pct,
        "aggregate_gravity": mix.aggregate_gravity,
        "absorbed_binder_pct": volumetrics.absorbed_binder_pct(mix),
        "aggregate_area_m2_kg": area_m2_kg,
        "film_thickness_um": volumetrics.film_thickness_um(mix, area_m2_kg),
        **_predictions(mix, settings),
        "calibrated_low_m_s": low,
        "calibrated_high_m_s": high,
        "flags": flag_names(mix_flags(mix)),
    }
    return pd.DataFrame([row])


def component_table(mix: MixDesign, settings: TransitSettings = PAPER_SETTINGS) -> pd.DataFrame:
    volumes, components = volumetrics.volumes_of(mix), transit.components_of(mix, settings)
    times = transit.times_us_per_m(components)
    return pd.DataFrame(
        {
            "component": name,
            "volume_pct": getattr(volumes, f"{name}_pct"),
            "model_volume_pct": part.volume_pct,
            "model_area": part.area if part.volume_pct else 0.0,
            "velocity_m_s": part.velocity_m_s,
            "time_us_per_m": times[name],
        }
        for name, part in components.items()
    )


def sensitivity_table(mix: MixDesign, settings: TransitSettings = PAPER_SETTINGS) -> pd.DataFrame:
    """Both predictions as voids, binder and rubber each change with the other two held."""
    volumetrics.volumes_of(mix)
    rows = []
    for quantity, steps in SENSITIVITY_STEPS.items():
        for value in sorted({*steps, getattr(mix, quantity)}):
            try:
                other = volumetrics.varied(mix, **{quantity: value})
                predictions = _predictions(other, settings)
            except InputError:
                continue  # A thirsty stone can soak up all of a lean binder: that recipe is no mix.
            flags = flag_names(predictor().flags(round(other.air_voids_pct, 9), other.binder_pct))
            rows.append({"varied": quantity, "value": value, **predictions, "flags": flags})
    return pd.DataFrame(rows)
