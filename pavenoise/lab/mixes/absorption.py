"""Normal-incidence absorption of porous asphalt on a rigid base (Park and Iwai, after Hamet).

Time runs as exp(+iωt). Equation numbers are the paper's. Porosity Ω is a fraction, and e is thickness.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Complexes, Floats
from pavenoise.core.ranges import require

# The paper states 0.31, and applies its regressions to its own specimen of 0.311.
POROSITY_RANGE = (0.10, 0.311)
THICKNESS_RANGE_MM = (1.0, 500.0)
FREQUENCY_RANGE_HZ = (1.0, 20_000.0)
RESISTANCE_RANGE_NS_M4 = (100.0, 1e7)
SHAPE_FACTOR_RANGE = (1.0, 50.0)
# The paper's Table 1: porosity, then measured airflow resistance (N·s/m⁴) and shape factor.
MEASURED_SPECIMENS = ((0.121, 36_970, 9.86), (0.169, 8050, 5.97), (0.219, 5660, 3.13), (0.311, 1970, 3.22))
THIRD_OCTAVES_HZ = (
    *(100, 125, 160, 200, 250, 315, 400, 500, 630),
    *(800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000),
)


@dataclass(frozen=True)
class ThermalLosses:
    """Constants of Hamet and Bérengier's heat-exchange term, known at second hand."""

    heat_capacity_ratio: float = 1.4
    prandtl_number: float = 0.71

    def __post_init__(self) -> None:
        require("The heat capacity ratio", self.heat_capacity_ratio, 1, 1.7)
        require("The Prandtl number", self.prandtl_number, 0.1, 2)


@dataclass(frozen=True)
class Air:
    """The air in and above the pores: by default the paper's, at 15 °C and exchanging no heat."""

    density_kg_m3: float = 1.222
    sound_speed_m_s: float = 340.0
    thermal: ThermalLosses | None = None

    def __post_init__(self) -> None:
        require("The density of air", self.density_kg_m3, 0.7, 1.6, "kg/m³")
        require("The speed of sound", self.sound_speed_m_s, 300, 380, "m/s")

    @property
    def impedance_pa_s_m(self) -> float:
        return self.density_kg_m3 * self.sound_speed_m_s


PAPER_AIR = Air()


@dataclass(frozen=True)
class Layer:
    porosity: float
    thickness_m: float
    resistance_ns_m4: float
    shape_factor: float

    def __post_init__(self) -> None:
        _require_fraction(self.porosity)
        require("Thickness", self.thickness_m * 1000, *THICKNESS_RANGE_MM, "mm")
        require(
            "Airflow resistance",
            self.resistance_ns_m4,
            *RESISTANCE_RANGE_NS_M4,
            "N·s/m⁴",
            "Check the unit: 1 kN·s/m⁴ is 1,000 N·s/m⁴.",
        )
        require("The shape factor", self.shape_factor, *SHAPE_FACTOR_RANGE)


def _require_fraction(porosity: float) -> None:
    require("Porosity", porosity, 0.01, 0.99, advice="It is a fraction: 20 % is 0.2.")


def _require_regression_range(porosity: float) -> None:
    _require_fraction(porosity)
    require(
        "Porosity",
        porosity,
        *POROSITY_RANGE,
        advice="Park and Iwai's estimates hold no further; "
        "beyond them give a measured airflow resistance and shape factor.",
    )


def resistance_from_porosity(porosity: float) -> float:
    """Equation 5: 51.20·Ω^−2.944 N·s/m⁴, Ω 0.10 to 0.31. The paper prints kN·s/m⁴, against its Table 1."""
    _require_regression_range(porosity)
    return float(51.20 * porosity**-2.944)


def shape_factor_from_porosity(porosity: float) -> float:
    """Equation 7: K = 2.077·10^(0.02863/(Ω − 0.07)), without unit, for Ω from 0.10 to 0.31."""
    _require_regression_range(porosity)
    return float(2.077 * 10 ** (0.02863 / (porosity - 0.07)))


def shape_factor_from_peak(peak_hz: float, thickness_m: float, order: int = 0, air: Air = PAPER_AIR) -> float:
    """Equation 6: K = ((2n + 1)·c/(4·f·e))², from a measured absorption peak. The lowest has order n = 0."""
    require("The peak frequency", peak_hz, *FREQUENCY_RANGE_HZ, "Hz")
    require("Thickness", thickness_m * 1000, *THICKNESS_RANGE_MM, "mm")
    require("The order of the peak", order, 0, 20)
    shape_factor = ((2 * order + 1) * air.sound_speed_m_s / (4 * peak_hz * thickness_m)) ** 2
    require(
        "The shape factor from this peak",
        shape_factor,
        *SHAPE_FACTOR_RANGE,
        advice="Check the thickness, and which peak it is.",
    )
    return shape_factor


def porous_layer(
    porosity: float,
    thickness_m: float,
    resistance_ns_m4: float | None = None,
    shape_factor: float | None = None,
) -> Layer:
    """A layer whose unmeasured properties are estimated from its porosity."""
    return Layer(
        porosity,
        thickness_m,
        resistance_from_porosity(porosity) if resistance_ns_m4 is None else resistance_ns_m4,
        shape_factor_from_porosity(porosity) if shape_factor is None else shape_factor,
    )


def _wave(omega: Floats, layer: Layer, air: Air) -> tuple[Complexes, Complexes]:
    """Characteristic impedance and propagation constant, by equations 3 and 4.

    Equation 8, their shortcut, counts the factor 2.077 twice and is not used.
    """
    drag = layer.resistance_ns_m4 / (omega * air.density_kg_m3)
    inertia = np.sqrt(layer.shape_factor - 1j * drag * layer.porosity).astype(np.complex128)
    impedance: Complexes = air.impedance_pa_s_m * inertia / layer.porosity
    propagation = 1j * omega / air.sound_speed_m_s * inertia
    if air.thermal is None:
        return impedance, propagation
    ratio = air.thermal.heat_capacity_ratio
    softening = np.sqrt(ratio - (ratio - 1) / (1 - 1j * drag / air.thermal.prandtl_number))
    return impedance / softening, propagation * softening


def layered_impedance(frequency_hz: ArrayLike, layers: Sequence[Layer], air: Air = PAPER_AIR) -> Complexes:
    """Surface impedance in Pa·s/m of layers listed from the top, carried up from the rigid base."""
    require("Frequency", frequency_hz, *FREQUENCY_RANGE_HZ, "Hz")
    require("The number of layers", len(layers), 1, 10)
    omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float)
    # Admittance, because the base's is a plain zero where its impedance is infinite.
    admittance = np.zeros(omega.shape, dtype=complex)
    for layer in reversed(layers):
        impedance, propagation = _wave(omega, layer, air)
        tanh = np.tanh(propagation * layer.thickness_m)
        admittance = (admittance + tanh / impedance) / (1 + admittance * impedance * tanh)
    return np.asarray(1 / admittance, dtype=np.complex128)


def surface_impedance(frequency_hz: ArrayLike, porosity: float, thickness_m: float) -> Complexes:
    """Z = W·coth(γe) in Pa·s/m of one layer, from its porosity (0.10 to 0.31) and thickness."""
    return layered_impedance(frequency_hz, [porous_layer(porosity, thickness_m)])


def absorption(frequency_hz: ArrayLike, layers: Sequence[Layer], air: Air = PAPER_AIR) -> Floats:
    """Equation 1, from 0 to 1, as 4·Re(z)/|z + 1|² with z = Z/ρc, which keeps its digits near 0."""
    relative = layered_impedance(frequency_hz, layers, air) / air.impedance_pa_s_m
    return np.asarray(4 * relative.real / np.abs(relative + 1) ** 2, dtype=np.float64)
