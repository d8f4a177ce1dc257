"""Families of surface, and what is assumed of each before it is surveyed.

The levels (RSI at high speed, SD 2 dB) and rates (SD 0.2 dB a year) are judgements from the studies that
docs/methods/products.md lists. Lives are unverified, but for thin surfacings' (PPR485). A product overrides
the life, and a few surveys outweigh the rest.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Family:
    """``pavement`` says which set of raw CPX corrections applies: porous, concrete or dense."""

    name: str
    pavement: str
    new_rsi_db: float
    db_per_year: float
    life_years: int
    # Counts as a low-noise surface in the British corrections.
    low_noise: bool = False
    # Stone sizes in mm, and the level when new of each.
    by_stone: tuple[tuple[float, ...], tuple[float, ...]] | None = None

    def new_db(self, stone_mm: float | None) -> float:
        return float(np.interp(stone_mm, *self.by_stone)) if self.by_stone and stone_mm else self.new_rsi_db


FAMILIES = {
    family.name: family
    for family in (
        Family("dense", "dense", -4.0, 0.25, 15),
        Family("sma", "dense", -4.5, 0.35, 15, by_stone=((5, 8, 11, 16), (-6.0, -5.2, -4.5, -3.2))),
        Family("thin", "dense", -5.5, 0.45, 10, True, ((6, 10, 14), (-6.6, -6.7, -4.4))),
        Family("quiet thin", "dense", -8.0, 0.5, 8, True),
        Family("porous", "porous", -7.5, 0.4, 11),
        Family("two-layer porous", "porous", -10.0, 0.5, 8),
        Family("rubber", "porous", -7.5, 0.5, 10),
        Family("exposed aggregate", "concrete", -2.5, 0.17, 30),
        Family("concrete", "concrete", 0.0, 0.2, 30),
        Family("ground concrete", "concrete", -3.0, 0.3, 15),
        Family("dressing", "dense", 0.0, 0.0, 8),
        Family("hra", "dense", -0.7, 0.2, 20),
        # No study in that list covers blocks: these figures are placeholders.
        Family("blocks", "dense", 1.0, 0.1, 30),
    )
}
UNKNOWN = Family("unknown", "dense", -3.0, 0.3, 15)
