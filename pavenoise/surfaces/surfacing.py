"""A surface through time: when it was laid, when it is renewed, and what is known of it."""

from dataclasses import dataclass, field, replace

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints, floats
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.surfaces.families import FAMILIES, UNKNOWN
from pavenoise.surfaces.types import BY_NAME, SurfaceType

FIRST_YEAR, LAST_YEAR = 1900, 2200
RSI_LIMIT_DB = 20.0
LONGEST_LIFE_YEARS = 100
QUEENSLAND = "Queensland "


@dataclass(frozen=True)
class Surfacing:
    """A surface laid in a year and, unless `renew` is off, laid afresh at the end of each life.

    `rsi_db`, measured in the year `measured`, and the surveys of `site_id` describe the surface laid in
    `laid`, never its renewals. `low_noise` declares an agency's own product to be a low-noise surface.
    `texture_mm` lets CRTN supply a correction where the fixed tables have none. `renewed` is the year of its
    first renewal, where that is known or planned.
    """

    surface: str
    laid: int
    life_years: int | None = None
    renew: bool = True
    rsi_db: float | None = None
    measured: int | None = None
    site_id: str | None = None
    low_noise: bool = False
    texture_mm: float | None = None
    renewed: int | None = field(default=None, kw_only=True)
    # A scheme's opening year: no renewal is assumed until it has passed.
    kept_through: int = field(default=0, kw_only=True, repr=False)
    # Filled in from a workspace's products.
    described_as: SurfaceType | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        require("laid", self.laid, FIRST_YEAR, LAST_YEAR)
        require("life_years", self.life_years, 1, LONGEST_LIFE_YEARS)
        require("rsi_db", self.rsi_db, -RSI_LIMIT_DB, RSI_LIMIT_DB)
        require("measured", self.measured, self.laid, LAST_YEAR)
        require("texture_mm", self.texture_mm, 0.1, 10)
        require("renewed", self.renewed, (self.measured or self.laid) + 1, LAST_YEAR)
        if (self.rsi_db is None) != (self.measured is None):
            raise InputError("An RSI and the year it was measured go together: give both, or neither.")

    @property
    def type(self) -> SurfaceType:
        return self.described_as or BY_NAME[self.code]

    @property
    def is_low_noise(self) -> bool:
        return self.low_noise or self.type.is_low_noise

    @property
    def life(self) -> int:
        if self.low_noise and not self.type.is_low_noise and self.type.source != "product":
            return self.life_years or FAMILIES["thin"].life_years
        if self.in_queensland and self.type.pavement != "concrete":
            return self.life_years or UNKNOWN.life_years
        return self.life_years or self.type.life_years

    @property
    def code(self) -> str:
        """The surface's name without the prefix that marks Queensland's scale."""
        return self.surface.removeprefix(QUEENSLAND)

    @property
    def in_queensland(self) -> bool:
        return self.surface.startswith(QUEENSLAND)

    def at_opening(self, year: int) -> "Surfacing":
        return replace(self, kept_through=year)

    @property
    def first_renewal(self) -> int:
        """Unless it is stated: the end of its life, but after its measurement and after the opening year."""
        return self.renewed or max(self.laid + self.life, (self.measured or 0) + 1, self.kept_through + 1)

    def is_original(self, years: Ints) -> Flags:
        return (years < self.first_renewal) | (not self.renew and not self.renewed)

    def age_years(self, years: Ints) -> Ints:
        """Its age in each year. It is 0 in a year of renewal."""
        second = max(self.first_renewal + self.life, self.kept_through + 1)
        renewed = np.where(
            (years < second) | (not self.renew), years - self.first_renewal, (years - second) % self.life
        )
        return np.where(self.is_original(years), years - self.laid, renewed)

    def worn_years(self, years: Ints, evidence_years: float) -> Floats:
        """The age that sets its level. Overdue, it gets no louder once the evidence has ended.

        A user who turns renewal off, or gives it a longer life, has asked for the line to run on.
        """
        ages = floats(self.age_years(years))
        measured = ((self.measured or self.laid) - self.laid) * self.is_original(years)
        return np.minimum(ages, np.maximum(max(evidence_years, self.life), measured)) if self.renew else ages
