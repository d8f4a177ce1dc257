"""What the tyre is assumed to be made of. The paper gives only the friction; the rest suit a lorry tyre."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require


class Assumption(NamedTuple):
    name: str
    default: float
    title: str
    unit: str
    low: float
    high: float


def _assumed(default: float, title: str, unit: str, low: float, high: float) -> Any:
    return field(default=default, metadata={"about": (title, unit, low, high)})


@dataclass(frozen=True)
class Materials:
    """A cord layer's stiffness is its force per metre of width at unit strain."""

    rubber_modulus_mpa: float = _assumed(6.0, "Rubber modulus", "MPa", 1.0, 50.0)
    density_kg_m3: float = _assumed(1200.0, "Density with cords", "kg/m³", 500.0, 3000.0)
    loss_factor: float = _assumed(0.1, "Loss factor", "", 0.02, 0.5)
    carcass_mn_m: float = _assumed(40.0, "Carcass cord stiffness", "MN/m", 1.0, 200.0)
    belt_hoop_mn_m: float = _assumed(60.0, "Belt stiffness round the tyre", "MN/m", 2.0, 300.0)
    belt_cross_mn_m: float = _assumed(10.0, "Belt stiffness across the tyre", "MN/m", 0.1, 100.0)
    belt_shear_mn_m: float = _assumed(12.0, "Belt shear stiffness", "MN/m", 0.1, 100.0)
    belt_thickness_mm: float = _assumed(5.0, "Belt thickness", "mm", 1.0, 12.0)
    tread_thickness_mm: float = _assumed(24.0, "Tread thickness over the cords", "mm", 8.0, 40.0)
    sidewall_thickness_mm: float = _assumed(12.0, "Sidewall thickness", "mm", 3.0, 25.0)
    tread_modulus_mpa: float = _assumed(12.0, "Tread modulus in compression", "MPa", 2.0, 50.0)
    land_ratio: float = _assumed(0.8, "Share of the tread that is rib", "", 0.4, 1.0)
    crown_drop_pct: float = _assumed(3.5, "Tread's drop at its edge", "% of section height", 1.0, 8.0)
    friction: float = _assumed(0.55, "Friction on the road", "", 0.0, 1.0)

    def __post_init__(self) -> None:
        for item in ASSUMPTIONS:
            require(item.title, getattr(self, item.name), item.low, item.high, item.unit)

    @property
    def spring_shares(self) -> tuple[float, float, float]:
        """The tread's stiffness along, across and upwards, over that in compression."""
        shear = self.rubber_modulus_mpa / 3 / self.tread_modulus_mpa
        return shear, shear, 1.0


ASSUMPTIONS = tuple(
    Assumption(item.name, getattr(Materials, item.name), *item.metadata["about"])
    for item in fields(Materials)
)


def materials_from(values: Mapping[str, float]) -> Materials:
    """The defaults, with the named values changed."""
    names = [item.name for item in ASSUMPTIONS]
    for name in values:
        if name not in names:
            raise InputError(f"There is no material setting “{name[:40]}”. Choose from {', '.join(names)}.")
    return Materials(**values)
