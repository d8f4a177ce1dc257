"""What each work of a programme adds to do-minimum, and how sure that is.

A work is credited with the difference that it makes if do-minimum takes over straight after it, and not
straight before. So a like-for-like renewal earns nothing, and a change of surface earns its later cycles too.
"""

from dataclasses import dataclass

import numpy as np

from pavenoise.core.arrays import Floats, Ints
from pavenoise.planning.programme.problem import NONE
from pavenoise.planning.programme.wholelife.futures import Futures

DRAWS = 1000


@dataclass(frozen=True)
class Doubt:
    """The error of each curve is a line in its `wear_years` (curves, ages). Its covariance (curves, 2, 2) is
    `shared` by every job of that surface, or a job's `own`.

    A present surface that is known only by its type has that type's shared error, at its `present_age` in
    the first year, which is otherwise -1. `present_sd_db` is the rest of its error, but for one that
    every level converted from CPX has alike: `common_sd_db` for each curve, `present_common_sd_db` now.
    """

    wear_years: Floats
    shared: Floats
    own: Floats
    present_age: Ints
    present_sd_db: Floats
    common_sd_db: Floats
    present_common_sd_db: Floats


class Accounts:
    """For the works of a choice, in order of year and then of section. Mobilisation is not counted."""

    def __init__(self, futures: Futures, choice: Ints) -> None:
        self.futures, surfaces = futures, futures.surfaces
        self.year, self.section = year, rows = np.nonzero(choice != NONE)
        self.treatment = choice[year, rows].astype(np.int64)
        self._without, self._with = (surfaces.lying_until(choice[:, rows], rows, year + n) for n in (0, 1))
        self._levels_db = [surfaces.levels_db(*each, rows) for each in (self._without, self._with)]
        without, done = (futures.benefits(each, 0, rows).sum(axis=0) for each in self._levels_db)
        self.benefit = done - without
        without, done = (surfaces.whole_life_costs(*each, rows) for each in (self._without, self._with))
        self.extra_cost = done - without

    def errors(self, doubt: Doubt, scheme: Ints) -> Floats:
        """(schemes, draws): the error in each scheme's benefit, to first order. `scheme` counts from 0."""
        surfaces, rows, count = self.futures.surfaces, self.section, int(scheme.max(initial=-1)) + 1
        (by_line, by_type), (by_present, by_common) = (
            np.zeros((2, count, len(doubt.shared), 2)),
            np.zeros((2, count)),
        )
        like, age = surfaces.curve[surfaces.like[rows], rows], doubt.present_age[rows]
        worn = doubt.wear_years[
            like, (age + np.arange(surfaces.period)[:, None]).clip(max=surfaces.period - 1)
        ]
        for sign, lying, level_db in zip((-1, 1), (self._without, self._with), self._levels_db, strict=True):
            slopes = sign * self.futures.slopes(level_db, rows)
            kept = slopes * (lying[0] == NONE)
            by_present += np.bincount(scheme, kept.sum(axis=0) * doubt.present_sd_db[rows], count)
            by_common += np.bincount(scheme, kept.sum(axis=0) * doubt.present_common_sd_db[rows], count)
            terms = kept.sum(axis=0), (kept * worn).sum(axis=0)
            np.add.at(by_type, (scheme, like), np.column_stack(terms) * (age >= 0)[:, None])
            ages = surfaces.ages(*lying, rows)
            for treatment, curve in enumerate(surfaces.curve[:, rows]):
                own = slopes * (lying[0] == treatment)
                terms = own.sum(axis=0), (own * doubt.wear_years[curve, ages]).sum(axis=0)
                np.add.at(by_line, (scheme, curve), np.column_stack(terms))
        random = np.random.default_rng(0)
        lines = [random.multivariate_normal(np.zeros(2), cov, DRAWS, method="eigh").T for cov in doubt.shared]
        variance = np.einsum("sci,cij,scj->s", by_line, doubt.own, by_line) + by_present**2
        errors = random.standard_normal((count, DRAWS)) * np.sqrt(np.maximum(variance, 0))[:, None]
        errors += np.outer(
            by_common + (by_line + by_type)[..., 0] @ doubt.common_sd_db, random.standard_normal(DRAWS)
        )
        return np.asarray(errors + (by_line + by_type).reshape(count, 2 * len(lines)) @ np.concatenate(lines))
