"""What priorities and schemes ask of a noise method."""

from dataclasses import dataclass
from typing import Protocol

import pandas as pd
from scipy import sparse

from pavenoise.core.arrays import Flags, Floats, Shapes
from pavenoise.propagation.crtn import screening
from pavenoise.propagation.crtn.levels import Roadside, crtn_levels
from pavenoise.propagation.crtn.terms import DEFAULT_CRTN, CrtnSettings


class Engine(Protocol):
    """Levels are for the reference surface, so a surface's correction is only added."""

    def emission_db(self, flow_18h: Floats, heavy_pct: Floats, speed_kmh: Floats) -> Floats:
        """Each section's level at the method's reference point; NaN without traffic."""

    def is_slow(self, speed_kmh: Floats) -> Flags:
        """Where the method gives every surface one correction."""

    def received_energy(
        self, lines: Shapes, emitted_db: Floats, road_flow_18h: Floats, receptors_xy: Floats
    ) -> sparse.csr_array:
        """10^(level/10) at each receptor from each section. Lines and receptors are in metres."""

    def view_levels(self, views: Roadside) -> pd.DataFrame:
        """A day's level, term by term, where each receiver's view of a road is stated."""


@dataclass(frozen=True)
class Crtn:
    settings: CrtnSettings = DEFAULT_CRTN

    emission_db = staticmethod(screening.emission_db)
    received_energy = staticmethod(screening.heard_energy)

    def is_slow(self, speed_kmh: Floats) -> Flags:
        return speed_kmh < self.settings.high_speed_kmh

    def view_levels(self, views: Roadside) -> pd.DataFrame:
        return crtn_levels(views, 18, self.settings)


CRTN: Engine = Crtn()
