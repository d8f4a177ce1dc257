"""A sieve analysis, and what Park and Iwai's particle distribution index (PDI) predicts from it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.lab.flags import Flag
from pavenoise.lab.mixes.absorption import POROSITY_RANGE

SIEVE_RANGE_MM = (0.01, 125.0)
SIEVE_COUNT_RANGE = (3, 60)
COARSE_FROM_MM, FINE_FROM_MM = 5.0, 0.075
ABSORPTION_MAX_POROSITY = 0.25
# The paper's "13 mm" stone is the Japanese 13.2 mm sieve.
ABSORPTION_MAX_STONE_MM = 13.2
ABSORPTION_ERROR = 0.15
# Less than this, between two readings of the curve, is not worth a flag.
_NOTABLE_POROSITY = 0.01


@dataclass(frozen=True)
class Grading:
    """Sieves from the largest down. Build one with ``grading_of``."""

    sieves_mm: tuple[float, ...]
    passing_pct: tuple[float, ...]

    def passing_at(self, size_mm: float) -> float:
        """Percent passing, interpolated in the logarithm of size and never extrapolated."""
        if size_mm < self.sieves_mm[-1] or (size_mm > self.sieves_mm[0] and self.passing_pct[0] < 100):
            side = "finer" if size_mm < self.sieves_mm[-1] else "coarser"
            raise InputError(
                f"The sieves run from {self.sieves_mm[0]:g} to {self.sieves_mm[-1]:g} mm. "
                f"Add one of {size_mm:g} mm or {side}."
            )
        return float(np.interp(np.log(size_mm), np.log(self.sieves_mm[::-1]), self.passing_pct[::-1]))


def grading_of(sieves: Iterable[tuple[float, float]]) -> Grading:
    """Check pairs of sieve size in mm and percent passing, given in any order."""
    pairs = sorted(((float(size), float(passing)) for size, passing in sieves), reverse=True)
    require("The number of sieves", len(pairs), *SIEVE_COUNT_RANGE)
    for size, passing in pairs:
        require("A sieve size", size, *SIEVE_RANGE_MM, "mm", "The 75 µm sieve is 0.075 mm.")
        require(f"Passing at {size:g} mm", passing, 0, 100, "%")
    for (larger, above), (smaller, below) in pairwise(pairs):
        if larger == smaller:
            raise InputError(f"The {larger:g} mm sieve is listed twice. Keep one.")
        if below > above:
            raise InputError(
                f"{below:g} % passes the {smaller:g} mm sieve but only {above:g} % the {larger:g} mm sieve. "
                "Passing cannot rise as the sieves shrink: check that these are not percentages retained."
            )
    if pairs[0][1] < 50:
        raise InputError(
            f"Only {pairs[0][1]:g} % passes the largest sieve, {pairs[0][0]:g} mm. "
            "Give percentages, not fractions, and include the coarse sieves."
        )
    return Grading(tuple(size for size, _ in pairs), tuple(passing for _, passing in pairs))


@dataclass(frozen=True)
class GradingEstimate:
    """The estimates are None where the index lies beyond every mix the paper tested."""

    top_sieve_mm: float
    pdi: float
    porosity: float | None
    resistance_ns_m4: float | None
    mean_alpha: float | None
    flags: tuple[Flag, ...]

    @property
    def mean_alpha_interval(self) -> tuple[float, float] | None:
        if self.mean_alpha is None:
            return None
        return self.mean_alpha * (1 - ABSORPTION_ERROR), self.mean_alpha * (1 + ABSORPTION_ERROR)


def particle_distribution_index(grading: Grading, top_sieve_mm: float) -> float:
    """Equation 10: lg(5/0.075)/lg(A′/5)·(P(0.075) + P(5))/(P(A′) − P(5)); P is % passing, A′ top sieve."""
    require("The top sieve", top_sieve_mm, *SIEVE_RANGE_MM, "mm")
    top, middle, fine = (grading.passing_at(size) for size in (top_sieve_mm, COARSE_FROM_MM, FINE_FROM_MM))
    if top <= middle:
        raise InputError(
            f"The index needs stone between {COARSE_FROM_MM:g} mm and the top sieve ({top_sieve_mm:g} mm), "
            "and this grading has none. Add the sieves between, or choose a larger top sieve."
        )
    widths = math.log(COARSE_FROM_MM / FINE_FROM_MM) / math.log(top_sieve_mm / COARSE_FROM_MM)
    return widths * (fine + middle) / (top - middle)


def _top_sieve(grading: Grading) -> tuple[float, list[Flag]]:
    """The sieve below the largest. Spare sieves that hold nothing must not change the answer."""
    empty = grading.passing_pct.count(100)
    index = min(max(empty, 1), len(grading.sieves_mm) - 1)
    if empty > 1 and grading.sieves_mm[index] <= COARSE_FROM_MM:
        index -= 1
    top_mm = grading.sieves_mm[index]
    if empty == 1:
        return top_mm, []
    why = "Several sieves pass everything" if empty else "No sieve passes everything"
    message = f"{why}, so {top_mm:g} mm was taken as the top sieve. The index depends on it: set it if wrong."
    return top_mm, [Flag("top_sieve_assumed", message)]


def _porosity(pdi: float) -> float:
    return (32.188 - 13.847 * pdi) / 100


def _interpolation_flags(grading: Grading, top_mm: float, porosity: float) -> list[Flag]:
    """The curve turns sharply at 5 mm, and Japanese practice calls the 4.75 mm sieve by that name."""
    if COARSE_FROM_MM in grading.sieves_mm:
        return []
    below_mm = next(size for size in grading.sieves_mm if size < COARSE_FROM_MM)
    renamed = tuple(COARSE_FROM_MM if size == below_mm else size for size in grading.sieves_mm)
    other = _porosity(particle_distribution_index(Grading(renamed, grading.passing_pct), top_mm))
    if abs(other - porosity) < _NOTABLE_POROSITY or other < POROSITY_RANGE[0]:
        return []
    message = (
        f"There is no 5 mm sieve, so {grading.passing_at(COARSE_FROM_MM):.1f} % passing was interpolated "
        f"there. Taking the {below_mm:g} mm sieve's {grading.passing_at(below_mm):g} % instead gives "
        f"{100 * other:.1f} % porosity. Add a 5 mm row to settle it."
    )
    return [Flag("five_mm_interpolated", message)]


def estimate_from_grading(grading: Grading, top_sieve_mm: float | None = None) -> GradingEstimate:
    """Equations 11, 12 and 17. Porosity falls as the index rises; the paper's prose says the reverse.

    Ω % = 32.188 − 13.847·PDI and Rs = 102.4·exp(3.808·PDI) N·s/m⁴, for Ω from 10 to 31 %.
    Mean α = −0.297·PDI² + 0.459·PDI + 0.240, ±15 %, for Ω up to 25 % and stone up to 13 mm.
    """
    own_top_mm, flags = _top_sieve(grading)
    top_mm, flags = (own_top_mm, flags) if top_sieve_mm is None else (top_sieve_mm, [])
    pdi = particle_distribution_index(grading, top_mm)
    flags += _interpolation_flags(grading, top_mm, _porosity(pdi))
    estimate = estimate_from_index(pdi)
    flags += estimate.flags
    if estimate.mean_alpha is not None and max(top_mm, own_top_mm) > ABSORPTION_MAX_STONE_MM:
        message = "Mean absorption is extrapolated: the paper fitted it on stone of up to 13 mm."
        flags.append(Flag("stone_above_13_mm", message))
    return replace(estimate, top_sieve_mm=top_mm, flags=tuple(flags))


def estimate_from_index(pdi: float) -> GradingEstimate:
    """As ``estimate_from_grading``, where the sieves are not known."""
    porosity, flags = _porosity(pdi), []
    if not POROSITY_RANGE[0] <= porosity <= POROSITY_RANGE[1]:
        kind = "denser" if porosity < POROSITY_RANGE[0] else "more open"
        message = f"This grading is {kind} than the paper's mixes (10 to 31 % porosity): no estimate is made."
        return GradingEstimate(math.nan, pdi, None, None, None, (Flag("outside_porous_range", message),))
    if porosity > ABSORPTION_MAX_POROSITY:
        message = "Mean absorption is extrapolated: the paper fitted it on porosities of 10 to 25 %."
        flags.append(Flag("porosity_above_25_pct", message))
    mean_alpha = -0.297 * pdi**2 + 0.459 * pdi + 0.240
    return GradingEstimate(math.nan, pdi, porosity, 102.4 * math.exp(3.808 * pdi), mean_alpha, tuple(flags))
