"""The discounted benefit of resurfacing, against leaving the surface to age.

Years count from the programme's first. `baseline_db` is (sections, years), and its last year holds for ever.
A treatment's `curve` is its correction in each year of its life.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from pavenoise.core.arrays import Floats, Ints
from pavenoise.core.threads import side_by_side
from pavenoise.planning.priorities.harm import Harm

# Past this much work, relief is worked out at a few levels and interpolated between them.
EXACT_WORK = 20_000_000
_DB_PER_NODE = 4.0
_MANY_NODES = 9


@dataclass(frozen=True)
class Relief:
    """`harm.relief` in each year of the baseline, as (years, sections, levels)."""

    levels_db: tuple[float, ...]
    values: Floats

    def at(self, new_db: Floats) -> Floats:
        """The weights that turn `values` into the relief at these levels, as (levels, new levels)."""
        levels_db = np.array(self.levels_db)
        if np.isin(new_db, levels_db).all():
            return np.asarray(levels_db[:, None] == new_db, dtype=float)
        middle, half = levels_db.mean(), np.ptp(levels_db) / 2
        known, wanted = (
            chebyshev.chebvander((each - middle) / half, len(levels_db) - 1) for each in (levels_db, new_db)
        )
        return np.linalg.solve(known.T, wanted.T)


def levels_to_try(curves: Sequence[Floats], work: int) -> tuple[float, ...]:
    """Every level of every treatment or, if that is too much `work` for each, Chebyshev nodes across them."""
    every = np.unique(np.concatenate(curves))
    low, high = np.floor(every[0]), np.ceil(every[-1])
    count = 2 + int(np.ceil((high - low) / _DB_PER_NODE))
    if len(every) <= count or len(every) * work <= EXACT_WORK:
        return tuple(every.tolist())
    return tuple(((low + high) / 2 + (high - low) / 2 * chebyshev.chebpts1(count)).tolist())


def relief_by_year(harm: Harm, baseline_db: Floats, levels_db: tuple[float, ...]) -> Relief:
    years = side_by_side(lambda year: harm.relief(year, np.array(levels_db)), baseline_db.T)
    return Relief(levels_db, np.array(years))


def discounts(years: int, discount_pct: float) -> Floats:
    return np.asarray((1 + discount_pct / 100) ** -np.arange(years, dtype=float))


def benefits(relief: Relief, curves: Sequence[Floats], years: int, discount_pct: float) -> Floats:
    """(sections, years, treatments): the benefit of treating that section alone, over the whole life."""
    held, _, levels = relief.values.shape
    factors = discounts(years + max(map(len, curves)), discount_pct)
    weights = np.zeros((held, levels, years, len(curves)))
    for treatment, curve in enumerate(curves):
        for age, level in enumerate(relief.at(curve).T):
            for year in range(years):
                weights[min(year + age, held - 1), :, year, treatment] += factors[year + age] * level
    return np.tensordot(relief.values, weights, axes=([0, 2], [0, 1]))


def corrections_in(
    year: int, baseline_db: Floats, curves: Sequence[Floats], works: tuple[Ints, Ints, Ints], *, outlive: bool
) -> Floats:
    """Every correction under a programme. With `outlive`, a worn-out treatment holds its last level."""
    correction_db = baseline_db[:, min(year, baseline_db.shape[1] - 1)].copy()
    section, laid, treatment = works
    for number, curve in enumerate(curves):
        in_place = (treatment == number) & (laid <= year) & (outlive | (year - laid < len(curve)))
        correction_db[section[in_place]] = curve[np.minimum(year - laid[in_place], len(curve) - 1)]
    return correction_db


def joint_benefits(
    harm: Harm,
    baseline_db: Floats,
    curves: Sequence[Floats],
    programmes: Sequence[tuple[Ints, Ints, Ints]],
    discount_pct: float,
) -> list[float]:
    """The benefit of each programme's works together.

    It is usually more than the sum of their own benefits: a quieter carriageway counts for more once the one
    beside it no longer masks it.
    """
    lives = np.array([len(curve) for curve in curves])
    untreated = side_by_side(harm.total, baseline_db.T)
    totals = []
    for works in programmes:
        years = int((works[1] + lives[works[2]]).max(initial=0))
        before = np.array(untreated)[np.minimum(np.arange(years), len(untreated) - 1)]
        levels_db = (corrections_in(year, baseline_db, curves, works, outlive=False) for year in range(years))
        after = side_by_side(harm.total, levels_db)
        totals.append(float(discounts(years, discount_pct) @ (before - after)))
    return totals


def relief_polynomials(harm: Harm, background_db: Floats, levels_db: Floats) -> Floats:
    """(terms, years, sections): `harm.relief` in each year of `background_db` (years, sections), as a
    polynomial in the new correction, highest power first. It holds across the range of `levels_db`."""
    low, high = np.floor(levels_db.min(initial=0)) - 0.5, np.ceil(levels_db.max(initial=0)) + 0.5
    count = 2 + int(np.ceil((high - low) / _DB_PER_NODE))
    if _MANY_NODES * len(background_db) * harm.size <= EXACT_WORK:
        count = max(count, _MANY_NODES)
    nodes_db = (low + high) / 2 + (high - low) / 2 * chebyshev.chebpts1(count)
    values = np.array(side_by_side(lambda year: harm.relief(year, nodes_db), background_db))
    return np.tensordot(np.linalg.inv(np.vander(nodes_db)), values, axes=(1, 2))
