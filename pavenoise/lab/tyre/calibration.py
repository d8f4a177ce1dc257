"""A tyre's stiffness fitted to one measured deflection, as Wang and Ding fit theirs to measured curves."""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from scipy.optimize import brentq

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.lab.tyre.case import Case, Resolution
from pavenoise.lab.tyre.materials import ASSUMPTIONS, Materials
from pavenoise.lab.tyre.size import Size
from pavenoise.lab.tyre.structure import Structure

# One reading fixes one number. The rubber is left alone: it hardly carries load, and it sets the mesh.
SCALED = ("carcass_mn_m", "belt_hoop_mn_m", "belt_cross_mn_m", "belt_shear_mn_m", "tread_modulus_mpa")
_SOFTER, _STIFFER = (0.6, 0.35, 0.2, 0.1), (1.6, 2.5, 4.0)


@dataclass(frozen=True)
class Measured:
    """How far the hub of one tyre sank under a load, at an inflation pressure."""

    load_kn: float
    deflection_mm: float
    pressure_kpa: float

    def __post_init__(self) -> None:
        require("The measured load", self.load_kn, 0.5, 100, "kN", "It is on one tyre; 1 tonne is 9.81 kN.")
        require("The measured deflection", self.deflection_mm, 1, 100, "mm", "1 inch is 25.4 mm.")


@dataclass(frozen=True)
class Calibration:
    measured: Measured
    factor: float
    assumed_deflection_mm: float
    materials: Materials


def calibrate(case: Case, measured: Measured) -> Calibration:
    """Scale the cords' and tread's stiffness, each within its range, until the tyre deflects as measured."""
    # Finer elements move the deflection by under 1 %, and a page waits for this.
    shell_mm = max(case.resolution.shell_mm, Resolution.shell_mm)
    return _fitted(case.size, case.materials, shell_mm, measured)


def _scaled(materials: Materials, factor: float) -> Materials:
    values = {
        item.name: float(f"{min(max(factor * getattr(materials, item.name), item.low), item.high):.4g}")
        for item in ASSUMPTIONS
        if item.name in SCALED
    }
    return replace(materials, **values)


@lru_cache(maxsize=32)
def _fitted(size: Size, materials: Materials, shell_mm: float, measured: Measured) -> Calibration:
    standing = Resolution(shell_mm=shell_mm, top_hz=100)

    @cache
    def excess_mm(log_factor: float) -> float:
        scaled = _scaled(materials, math.exp(log_factor))
        case = Case(size, measured.load_kn, measured.pressure_kpa, materials=scaled, resolution=standing)
        return 1000 * float(Structure(case).footprint().deflections_m[-1]) - measured.deflection_mm

    near, too_stiff = 0.0, excess_mm(0.0) < 0
    for far in map(math.log, _SOFTER if too_stiff else _STIFFER):
        if excess_mm(near) * excess_mm(far) <= 0:
            factor = math.exp(brentq(excess_mm, near, far, xtol=2e-3))
            assumed_mm = excess_mm(0.0) + measured.deflection_mm
            return Calibration(measured, factor, assumed_mm, _scaled(materials, factor))
        near = far
    raise InputError(
        f"No likely materials let a {size} tyre deflect {measured.deflection_mm:g} mm under "
        f"{measured.load_kn:g} kN at {measured.pressure_kpa:g} kPa: the "
        f"{'softest' if too_stiff else 'stiffest'} "
        f"give {excess_mm(near) + measured.deflection_mm:.1f} mm. Check the pressure, and that the load is "
        "on "
        "one tyre."
    )
