"""One tyre, or a dual pair, on one road: all that a solve depends on, checked before any work is done."""

import math
from dataclasses import dataclass, field

import numpy as np

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.lab.flags import Flag
from pavenoise.lab.mixes.absorption import PAPER_AIR, POROSITY_RANGE, Layer, porous_layer
from pavenoise.lab.tyre.materials import Materials
from pavenoise.lab.tyre.size import Size, parse_size

PAPER_PRESSURE_KPA = 724.0
PAPER_WHEEL_LOAD_KN = 35.6
# With this gap between the sidewalls, a 275 mm tyre has the paper's 310 mm between centres.
DUAL_GAP_MM = 35.0
LOWEST_HZ = 10.0
MICROPHONE_PLACES = ("beside the axle", "beside, ahead", "beside, behind", "ahead", "behind")
SIDE_HEIGHT_M = 0.1
# Below this so little air enters the road that the equations on the footprint become ill-conditioned.
LEAST_POROSITY = 0.15
RESISTANCE_RANGE = (1000, 100_000)
PANELS_PER_WAVE = 6
ELEMENTS_PER_WAVE = 3.5


@dataclass(frozen=True)
class PorousRoad:
    """The paper's voids and thickness. Park and Iwai's resistance for them would leave it nearly lossless."""

    porosity: float = 0.25
    thickness_mm: float = 40.0
    resistance_ns_m4: float = 30_000.0

    def __post_init__(self) -> None:
        require("The porous layer's thickness", self.thickness_mm, 20, 150, "mm")
        advice = "It is a fraction: 25 % is 0.25. Take a denser road as rigid."
        require("The road's porosity", self.porosity, LEAST_POROSITY, POROSITY_RANGE[1], advice=advice)
        advice = "20 kN·s/m⁴ is 20000."
        require("The road's airflow resistance", self.resistance_ns_m4, *RESISTANCE_RANGE, "N·s/m⁴", advice)

    @property
    def layer(self) -> Layer:
        return porous_layer(self.porosity, self.thickness_mm / 1000, self.resistance_ns_m4)


@dataclass(frozen=True)
class Resolution:
    panel_mm: float = 50.0
    shell_mm: float = 12.5
    step_hz: float = 2.0
    top_hz: float = 800.0

    def __post_init__(self) -> None:
        require("The top frequency", self.top_hz, 100, 1250, "Hz")
        require("The frequency step", self.step_hz, 0.25, 10, "Hz")
        require("The shell element size", self.shell_mm, 1, 30, "mm")
        require("The boundary element size", self.panel_mm, 1, 150, "mm")
        longest_mm = 1000 * PAPER_AIR.sound_speed_m_s / self.top_hz / PANELS_PER_WAVE
        if self.panel_mm > longest_mm:
            raise InputError(
                f"Boundary elements of {self.panel_mm:g} mm are too coarse for sound at {self.top_hz:g} Hz. "
                f"Use {math.floor(longest_mm)} mm or less, or lower the top frequency."
            )

    @property
    def frequencies_hz(self) -> Floats:
        return np.linspace(LOWEST_HZ, self.top_hz, math.ceil((self.top_hz - LOWEST_HZ) / self.step_hz) + 1)


@dataclass(frozen=True)
class Case:
    """``load_kn`` is on each tyre. ``spacing_mm`` between centres makes a dual. No ``road`` is rigid."""

    size: Size
    load_kn: float
    pressure_kpa: float = PAPER_PRESSURE_KPA
    spacing_mm: float | None = None
    road: PorousRoad | None = None
    materials: Materials = field(default_factory=Materials)
    resolution: Resolution = field(default_factory=Resolution)

    def __post_init__(self) -> None:
        require("The inflation pressure", self.pressure_kpa, 100, 1200, "kPa", "1 bar is 100 kPa.")
        require("The load on each tyre", self.load_kn, 0.5, 100, "kN", "1 tonne is 9.81 kN.")
        if self.spacing_mm is not None:
            width = self.size.width_mm
            require("The spacing between a dual's centres", self.spacing_mm, width + 10, width + 350, "mm")
        self._require_fine_enough()

    def _require_fine_enough(self) -> None:
        # Shear waves in the rubber are the slowest, and so the shortest.
        speed = math.sqrt(self.materials.rubber_modulus_mpa * 1e6 / 3 / self.materials.density_kg_m3)
        longest_mm = 1000 * speed / self.resolution.top_hz / ELEMENTS_PER_WAVE
        if self.resolution.shell_mm > longest_mm:
            raise InputError(
                f"Shell elements of {self.resolution.shell_mm:g} mm are too coarse for waves in this rubber "
                f"at {self.resolution.top_hz:g} Hz. Use {math.floor(10 * longest_mm) / 10:g} mm or less, "
                "or lower the top frequency."
            )

    @property
    def dual(self) -> bool:
        return self.spacing_mm is not None

    @property
    def tyres(self) -> int:
        return 2 if self.dual else 1

    @property
    def centre_plane_m(self) -> float:
        """y of the (outer) tyre's centre. A dual's y = 0 is midway between its tyres."""
        return (self.spacing_mm or 0) / 2000

    @property
    def microphones_m(self) -> Floats:
        centre = self.centre_plane_m
        beside = [[x, centre + self.size.width_m / 2 + 0.2, SIDE_HEIGHT_M] for x in (0, 0.2, -0.2)]
        return np.array([*beside, [0.65, centre, 0.2], [-0.65, centre, 0.2]])

    @property
    def flags(self) -> list[Flag]:
        if self.size.rim_inches >= 17.5 and self.pressure_kpa >= 500:
            return []
        message = (
            "The model is made for lorry tyres, and this looks like a lighter one. It will come out too "
            "stiff, with too small a footprint, unless you give it softer materials."
        )
        return [Flag("light_tyre", message)]

    @property
    def name(self) -> str:
        return f"{'Dual' if self.dual else 'Single'} {self.size}"


def tyre_case(
    size: str,
    dual: bool = False,
    wheel_load_kn: float = PAPER_WHEEL_LOAD_KN,
    pressure_kpa: float = PAPER_PRESSURE_KPA,
    spacing_mm: float | None = None,
    road: PorousRoad | None = None,
    materials: Materials | None = None,
    resolution: Resolution | None = None,
) -> Case:
    """The pressure, load and spacing default to the paper's. A dual's tyres share the wheel's load."""
    parsed = parse_size(size)
    if spacing_mm is not None and not dual:
        raise InputError("A spacing is for a dual pair. Ask for a dual, or leave the spacing out.")
    if dual and spacing_mm is None:
        spacing_mm = parsed.width_mm + DUAL_GAP_MM
    load_kn = wheel_load_kn / (2 if dual else 1)
    return Case(
        parsed, load_kn, pressure_kpa, spacing_mm, road, materials or Materials(), resolution or Resolution()
    )
