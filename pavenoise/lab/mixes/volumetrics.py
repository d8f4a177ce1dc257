"""An asphalt mix's volumes, aggregate surface area and binder film, by the usual mass-volume relations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.lab.mixes.gradation import Grading

AREA_SIEVES_MM = (4.75, 2.36, 1.18, 0.6, 0.3, 0.15, 0.075)
# Known at second hand. The first is for all coarser stone; the rest multiply the fraction passing each sieve.
AREA_FACTORS_M2_KG = (0.41, 0.41, 0.82, 1.64, 2.87, 6.14, 12.29, 32.77)
MAX_VOIDS_PCT = 35.0
BINDER_RANGE_PCT = (2.0, 15.0)
RUBBER_RANGE_PCT = (0.0, 40.0)
STONE_GRAVITY_RANGE = (1.5, 4.0)
BINDER_GRAVITY_RANGE = (0.8, 1.5)
MIX_GRAVITY_RANGE = (1.0, 3.5)
# Gravities are reported to three decimals, so a stone that absorbs nothing can seem to absorb a little less.
_ABSORPTION_SLACK_PCT = 0.2


@dataclass(frozen=True)
class MixDesign:
    """``binder_pct`` is by mass of mix and includes the rubber; ``rubber_pct`` is by mass of that binder."""

    grading: Grading
    binder_pct: float
    bulk_gravity: float
    maximum_gravity: float
    rubber_pct: float = 0.0
    coarse_gravity: float = 2.65
    fine_gravity: float = 2.65
    filler_gravity: float = 2.65
    bitumen_gravity: float = 1.03
    rubber_gravity: float = 1.15

    def __post_init__(self) -> None:
        require("Binder content", self.binder_pct, *BINDER_RANGE_PCT, "% of the mix")
        require("Rubber content", self.rubber_pct, *RUBBER_RANGE_PCT, "% of the binder")
        require("The mix's specific gravities", [self.bulk_gravity, self.maximum_gravity], *MIX_GRAVITY_RANGE)
        stones = [self.coarse_gravity, self.fine_gravity, self.filler_gravity]
        require("The aggregates' specific gravities", stones, *STONE_GRAVITY_RANGE)
        binders = [self.bitumen_gravity, self.rubber_gravity]
        require("The specific gravities of bitumen and rubber", binders, *BINDER_GRAVITY_RANGE)
        if self.bulk_gravity > self.maximum_gravity:
            raise InputError(
                f"The bulk specific gravity ({self.bulk_gravity:g}) is above the maximum "
                f"({self.maximum_gravity:g}), which leaves less than no air. Check whether they are swapped."
            )
        require(
            "Air voids", round(self.air_voids_pct, 6), 0, MAX_VOIDS_PCT, "%", "Check the mix's gravities."
        )

    @property
    def air_voids_pct(self) -> float:
        return 100 * (1 - self.bulk_gravity / self.maximum_gravity)

    @property
    def aggregate_gravity(self) -> float:
        """Of the blend, split at the 4.75 and 0.075 mm sieves."""
        sand, filler = self.grading.passing_at(4.75), self.grading.passing_at(0.075)
        coarse_cm3, fine_cm3 = (100 - sand) / self.coarse_gravity, (sand - filler) / self.fine_gravity
        return 100 / (coarse_cm3 + fine_cm3 + filler / self.filler_gravity)

    def binder_cm3_per_100_g(self, binder_pct: float, rubber_pct: float) -> float:
        rubber = rubber_pct / 100
        return binder_pct * (rubber / self.rubber_gravity + (1 - rubber) / self.bitumen_gravity)


@dataclass(frozen=True)
class Volumes:
    """Percentages of the compacted mix, summing to 100. Bitumen soaked into the stone counts as stone."""

    air_pct: float
    rubber_pct: float
    bitumen_pct: float
    aggregate_pct: float

    @property
    def vma_pct(self) -> float:
        """Voids in the mineral aggregate."""
        return 100 - self.aggregate_pct

    @property
    def vfa_pct(self) -> float:
        """The share of those filled with binder."""
        return 100 * (1 - self.air_pct / self.vma_pct)


def volumes_of(mix: MixDesign) -> Volumes:
    """Air is 100·(1 − Gmb/Gmm), up to 35 %; stone is Gmb·(100 − Pb)/Gsb; bitumen is what rubber leaves."""
    aggregate = mix.bulk_gravity * (100 - mix.binder_pct) / mix.aggregate_gravity
    rubber = mix.bulk_gravity * mix.binder_pct * mix.rubber_pct / 100 / mix.rubber_gravity
    bitumen = 100 - mix.air_voids_pct - aggregate - rubber
    binder_cm3 = mix.binder_cm3_per_100_g(mix.binder_pct, mix.rubber_pct)
    if mix.bulk_gravity * binder_cm3 - rubber - bitumen < -_ABSORPTION_SLACK_PCT:
        lowest = 100 / (binder_cm3 + (100 - mix.binder_pct) / mix.aggregate_gravity)
        raise InputError(
            f"The maximum specific gravity ({mix.maximum_gravity:.3f}) is too low: these ingredients with no "
            f"air between them give at least {lowest:.3f}. Check it, the binder and the aggregates' "
            "gravities."
        )
    if bitumen <= 0:
        raise InputError(
            f"The maximum specific gravity ({mix.maximum_gravity:.3f}) is too high: it leaves no room for "
            "bitumen between the stones. Check it, the binder and the aggregates' gravities."
        )
    return Volumes(mix.air_voids_pct, rubber, bitumen, aggregate)


def absorbed_binder_pct(mix: MixDesign) -> float:
    """The bitumen that the gravities imply has soaked into the stone, by mass of aggregate (Pba)."""
    added_cm3 = mix.binder_cm3_per_100_g(mix.binder_pct, mix.rubber_pct)
    stone_g = 100 - mix.binder_pct
    lost_cm3 = added_cm3 + stone_g / mix.aggregate_gravity - 100 / mix.maximum_gravity
    return max(100 * lost_cm3 * mix.bitumen_gravity / stone_g, 0.0)


def aggregate_area_m2_kg(grading: Grading, factors: Sequence[float] = AREA_FACTORS_M2_KG) -> float:
    """0.41 + Σ factor·fraction passing, by default, on sieves that must span 4.75 to 0.075 mm."""
    if len(factors) != len(AREA_FACTORS_M2_KG):
        raise InputError(f"Give {len(AREA_FACTORS_M2_KG)} surface area factors, not {len(factors)}.")
    require("A surface area factor", factors, 0.01, 500, "m²/kg")
    fractions = [1.0, *(grading.passing_at(size) / 100 for size in AREA_SIEVES_MM)]
    return sum(factor * fraction for factor, fraction in zip(factors, fractions, strict=True))


def film_thickness_um(mix: MixDesign, area_m2_kg: float) -> float:
    """The binder outside the stones, rubber included, spread evenly: its volume over their area."""
    volumes = volumes_of(mix)
    stone_kg_m3 = 10 * mix.bulk_gravity * (100 - mix.binder_pct)
    return 1e6 * (volumes.bitumen_pct + volumes.rubber_pct) / 100 / (area_m2_kg * stone_kg_m3)


def varied(
    mix: MixDesign,
    *,
    air_voids_pct: float | None = None,
    binder_pct: float | None = None,
    rubber_pct: float | None = None,
) -> MixDesign:
    """The same stone in another recipe. Both gravities of the mix follow; whatever is not given is held."""
    voids = mix.air_voids_pct if air_voids_pct is None else air_voids_pct
    binder = mix.binder_pct if binder_pct is None else binder_pct
    rubber = mix.rubber_pct if rubber_pct is None else rubber_pct
    stone_cm3 = 100 / mix.maximum_gravity - mix.binder_cm3_per_100_g(mix.binder_pct, mix.rubber_pct)
    stone_cm3 *= (100 - binder) / (100 - mix.binder_pct)
    maximum = 100 / (stone_cm3 + mix.binder_cm3_per_100_g(binder, rubber))
    bulk = maximum * (1 - voids / 100)
    return replace(mix, binder_pct=binder, rubber_pct=rubber, maximum_gravity=maximum, bulk_gravity=bulk)
