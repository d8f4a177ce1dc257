"""Biligiri and Kaloush's transit model: a pulse crosses each of a mix's components in turn."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pavenoise.core.ranges import require
from pavenoise.lab.mixes.volumetrics import AREA_FACTORS_M2_KG, MixDesign, aggregate_area_m2_kg, volumes_of


@dataclass(frozen=True)
class TransitSettings:
    """The paper's Table 1. It has no rule for the rubber's area, only a case: a fifth of the stone's."""

    air_m_s: float = 340.0
    rubber_m_s: float = 2115.0
    bitumen_m_s: float = 1800.0
    aggregate_m_s: float = 5000.0
    air_area: float = 2500.0
    rubber_area_ratio: float = 0.2
    area_factors_m2_kg: tuple[float, ...] = AREA_FACTORS_M2_KG

    def __post_init__(self) -> None:
        velocities = [self.air_m_s, self.rubber_m_s, self.bitumen_m_s, self.aggregate_m_s]
        require("A component's velocity", velocities, 100, 10_000, "m/s")
        require("The air's surface area", self.air_area, 1, 1e6)
        require("The rubber's area ratio", self.rubber_area_ratio, 0.01, 10)


PAPER_SETTINGS = TransitSettings()


class Component(NamedTuple):
    """A row of Table 1. Its areas are labelled cm², but the aggregate's is the handbook's m²/kg."""

    volume_pct: float
    area: float
    velocity_m_s: float

    @property
    def time_s(self) -> float:
        return self.volume_pct / (self.area * 100 * self.velocity_m_s) if self.volume_pct else 0.0


def times_us_per_m(components: Mapping[str, Component]) -> dict[str, float]:
    """Table 1's times are for a path of one metre over the aggregate's area; these compare between mixes."""
    return {name: 1e6 * part.time_s * components["aggregate"].area for name, part in components.items()}


def velocity_m_s(components: Mapping[str, Component]) -> float:
    """1/(aggregate's area·Σ volume fraction/(area·velocity)), over the components of the paper's Table 1."""
    return 1e6 / sum(times_us_per_m(components).values())


def components_of(mix: MixDesign, settings: TransitSettings = PAPER_SETTINGS) -> dict[str, Component]:
    """Table 1 for a mix design.

    As in that table the solids sum to 100 and the air is extra. Were they shares of the whole, air would
    replace slower solids and speed the pulse up, against every measurement.
    """
    volumes = volumes_of(mix)
    area = aggregate_area_m2_kg(mix.grading, settings.area_factors_m2_kg)
    solid = 1 - volumes.air_pct / 100
    return {
        "air": Component(volumes.air_pct, settings.air_area, settings.air_m_s),
        "rubber": Component(
            volumes.rubber_pct / solid, area * settings.rubber_area_ratio, settings.rubber_m_s
        ),
        "bitumen": Component(volumes.bitumen_pct / solid, area, settings.bitumen_m_s),
        "aggregate": Component(volumes.aggregate_pct / solid, area, settings.aggregate_m_s),
    }
