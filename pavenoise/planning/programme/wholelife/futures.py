"""What each section's surfaces would cost and sound like over the appraisal period, against do-minimum.

Do-minimum renews every surface like for like at the end of each life, and an overdue one in the first year.
Once a programme ends, each section follows that same rule with the last surface laid on it. Life that is
left at the end of the period is credited in proportion. Years count from the programme's first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints, Singles
from pavenoise.planning.programme.problem import NONE


@dataclass(frozen=True)
class Surfaces:
    """`present_db` is (period, sections): the correction of what lies there, if it were never renewed.

    `curve`, `cost` and `life` are (treatments, sections). `curve` is a row of `curves_db`, whose columns are
    ages up to the period. The present surface is `due` in some year, and `like` renews it like for like.
    """

    present_db: Floats
    curves_db: Floats
    curve: Ints
    cost: Floats
    life: Ints
    due: Ints
    like: Ints
    discount_pct: float

    @property
    def period(self) -> int:
        return len(self.present_db)

    @cached_property
    def every(self) -> Ints:
        return np.arange(len(self.due))

    @cached_property
    def discounts(self) -> Floats:
        """For each year of the period, and for its end."""
        return np.asarray((1 + self.discount_pct / 100) ** -np.arange(self.period + 1.0))

    def take(self, rows: Ints) -> "Surfaces":
        names = ("present_db", "curve", "cost", "life", "due", "like")
        return replace(self, **{name: getattr(self, name).take(rows, -1) for name in names})

    def lying(self, choice: Ints, rows: Ints) -> tuple[Ints, Ints]:
        """Each year's treatment, `NONE` for the present surface, and the year in which it is next due.

        `choice` is (years, rows). Do-minimum takes over when it ends.
        """
        return self.lying_until(choice, rows, np.full(len(rows), len(choice)))

    def lying_until(self, choice: Ints, rows: Ints, until: Ints) -> tuple[Ints, Ints]:
        """The same, with do-minimum taking over from each row's year `until`."""
        treatment, due = np.full(len(rows), NONE), np.maximum(self.due[rows], 0)
        treatments, dues = np.empty((2, self.period, len(rows)), dtype=np.int64)
        for year in range(self.period):
            laid = np.where(due <= year, np.where(treatment == NONE, self.like[rows], treatment), NONE)
            if year < len(choice):
                laid = np.where(year < until, choice[year], laid)
            treatment = np.where(laid == NONE, treatment, laid)
            due = np.where(laid == NONE, due, year + self.life[laid, rows])
            treatments[year], dues[year] = treatment, due
        return treatments, dues

    def ages(self, treatment: Ints, due: Ints, rows: Ints) -> Ints:
        """The age of each treatment that `lying` gives, and -1 for the present surface."""
        laid = due - self.life[treatment, rows]
        return np.where(treatment == NONE, -1, np.arange(self.period)[:, None] - laid)

    def levels_db(self, treatment: Ints, due: Ints, rows: Ints) -> Floats:
        renewed_db = self.curves_db[self.curve[treatment, rows], self.ages(treatment, due, rows)]
        return np.where(treatment == NONE, self.present_db[:, rows], renewed_db)

    def whole_life_costs(self, treatment: Ints, due: Ints, rows: Ints) -> Floats:
        """Discounted, less the life that is left at the end. Mobilisation is not in it."""
        spent = np.where(self.ages(treatment, due, rows) == 0, self.cost[treatment, rows], 0.0)
        last = np.where(treatment[-1] == NONE, self.like[rows], treatment[-1])
        return np.asarray(self.discounts[:-1] @ spent - self.residual(last, due[-1], rows))

    def residual(self, treatment: Ints, due: Ints, rows: Ints) -> Floats:
        left = np.maximum(due - self.period, 0) / self.life[treatment, rows]
        return np.asarray(self.discounts[-1] * self.cost[treatment, rows] * left)

    @cached_property
    def do_minimum(self) -> tuple[Ints, Ints]:
        return self.lying(np.empty((0, len(self.due)), dtype=int), self.every)

    @cached_property
    def do_minimum_db(self) -> Floats:
        return self.levels_db(*self.do_minimum, self.every)

    def do_minimum_works(self, years: int) -> Ints:
        renewed = self.ages(*self.do_minimum, self.every) == 0
        return np.where(renewed, self.do_minimum[0], NONE)[:years]


@dataclass(frozen=True)
class Futures:
    """`relief` is (terms, period, sections): a polynomial in a section's correction, highest power first,
    that gives the fall in that year's harm if the section alone took that correction."""

    surfaces: Surfaces
    relief: Floats

    def _relief(self, level_db: Floats, years: slice, rows: Ints | slice) -> Floats:
        terms = self.relief[:, years][..., rows]
        total = terms[0] * level_db
        for term in terms[1:-1]:
            total += term
            total *= level_db
        return np.asarray(total + terms[-1])

    @cached_property
    def _do_minimum_relief(self) -> Floats:
        """Nothing, but for the error of the polynomial, which so cancels."""
        return self._relief(self.surfaces.do_minimum_db, slice(None), slice(None))

    def benefits(self, level_db: Floats, since: int = 0, rows: Ints | slice = slice(None)) -> Floats:
        """The discounted benefit of these corrections in each year from `since`."""
        fall = self._relief(level_db, slice(since, None), rows) - self._do_minimum_relief[since:, rows]
        return np.asarray(fall * self.surfaces.discounts[since:-1, None])

    def slopes(self, level_db: Floats, rows: Ints) -> Floats:
        """The change in `benefits` for one decibel more."""
        return self.benefits(level_db + 0.5, 0, rows) - self.benefits(level_db - 0.5, 0, rows)

    def spells(self, years: int, price: float, penalty: Floats) -> tuple[Singles, Singles]:
        """`first` and `spells` for `Renewals`, in pounds: benefit at `price`, less extra cost, less `penalty`
        for each year that ends with the section overdue. No spell is barred but for its order in time."""
        surfaces = self.surfaces
        every, period = surfaces.every, surfaces.period
        spells = np.full((years, len(surfaces.cost), years + 1, len(every)), -np.inf, dtype=np.float32)
        onward = np.array([self._fill(spells, each, price, penalty) for each in range(len(surfaces.cost))])
        kept = np.vstack([np.zeros(len(every)), price * self.benefits(surfaces.present_db).cumsum(axis=0)])
        overdue = np.maximum(np.arange(years + 1)[:, None] - np.maximum(surfaces.due, 0), 0)
        first = kept[: years + 1].copy()
        renewal = surfaces.due.clip(years, period)
        first[-1] = kept[renewal, every] + onward[surfaces.like, renewal, every]
        first[-1] += surfaces.residual(surfaces.like, surfaces.due, every)
        first += surfaces.whole_life_costs(*surfaces.do_minimum, every) - penalty * overdue
        return first.astype(np.float32), spells

    def _fill(self, spells: Singles, treatment: int, price: float, penalty: Floats) -> Floats:
        """Write one treatment's spells. Returns the value of laying it in each year and ever after."""
        surfaces, years = self.surfaces, len(spells)
        every, period, life = surfaces.every, surfaces.period, surfaces.life[treatment]
        onward = np.zeros((period + 1, len(every)))
        for age, so_far in enumerate(self._laid_each_year(treatment, price), start=1):
            ends = life == age if age < period else life >= age
            onward[:-1, ends] = so_far[:, ends]
            late = penalty * np.maximum(age - life, 0)
            for year in range(years - age + 1):
                spells[year, treatment, year + age] = so_far[year] - late
            if age >= max(life.max(), years):
                break
        for year in reversed(range(period)):
            onward[year] += onward[np.minimum(year + life, period), every]
            onward[year] += surfaces.residual(np.array(treatment), year + life, every)
        for year in range(years):
            ended = spells[year, treatment, years] + onward[years]
            spells[year, treatment, years] = np.where(year + life < years, ended, onward[year])
        return onward

    def _laid_each_year(self, treatment: int, price: float) -> Iterator[Floats]:
        """The value of laying it in each year of the period and keeping it for one year, two, and so on."""
        surfaces = self.surfaces
        so_far = -surfaces.discounts[:-1, None] * surfaces.cost[treatment]
        for age in range(surfaces.period):
            level_db = surfaces.curves_db[surfaces.curve[treatment], age]
            so_far[: surfaces.period - age] += price * self.benefits(level_db, age)
            yield so_far


def bar_spells(
    first: Singles, spells: Singles, life: Ints, offered: Flags, may_start: Flags, least_age: int
) -> None:
    """Rule out, in place, treatments not `offered`, a first work where not `may_start` (next, sections),
    and a later work while the last has over half its life left or is younger than `least_age`."""
    first[~may_start] = -np.inf
    soonest = np.clip(least_age, np.ceil(life / 2), life)
    for year, laid in enumerate(spells):
        for until in range(year + 1, len(first)):
            laid[:, until][~offered | ((until - year < soonest) & (until < len(spells)))] = -np.inf
