"""A whole-life programme as bare numbers, and the rules that it must keep.

Years count from the programme's first, and sections lie in order along their routes. A choice is (years,
sections): the treatment laid, or `NONE`. Values are discounted pounds.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints, Singles
from pavenoise.planning.programme.problem import NONE


@dataclass(frozen=True)
class Renewals:
    """A section's value is the sum of its spells, each from one work to the next, and -inf if not allowed.

    `first` is (next, sections), for the present surface, and `spells` is (year, treatment, next, sections).
    `next` is the year of the next work, or the number of years if the programme holds no more.
    `cost`, `life`, `offered` and `joins` are (treatments, sections). A section `joins` the one before it if
    they make one scheme when both take that treatment in one year. The present surface was `laid` in one
    year and is `due` in another, and `like` is the treatment that renews it like for like.
    """

    first: Singles
    spells: Singles
    cost: Floats
    life: Ints
    offered: Flags
    joins: Flags
    laid: Ints
    due: Ints
    like: Ints
    length_m: Floats
    budgets: Floats
    discounts: Floats
    mobilisation: float = 0.0
    least_scheme_m: float = 0.0
    first_year: int = 1

    @property
    def years(self) -> int:
        return len(self.budgets)

    @property
    def treatments(self) -> int:
        return len(self.cost)

    @property
    def sections(self) -> int:
        return len(self.due)

    @cached_property
    def every(self) -> Ints:
        return np.arange(self.sections)

    @cached_property
    def forced(self) -> Flags:
        return np.asarray(np.isinf(self.first[-1]))

    @cached_property
    def cheapest(self) -> Floats:
        return np.asarray(np.where(self.offered, self.cost, np.inf).min(axis=0))

    @cached_property
    def shortest_spell(self) -> int:
        """No work follows another sooner than this many years."""
        possible = np.isfinite(self.spells[0, :, 1:]).any(axis=(0, 2))
        return int(possible.argmax()) + 1

    def take(self, rows: Ints) -> "Renewals":
        names = ("first", "spells", "cost", "life", "offered", "laid", "due", "like", "length_m")
        joins = self.joins[:, rows] & (np.diff(rows, prepend=-2) == 1)
        return replace(self, joins=joins, **{name: getattr(self, name).take(rows, -1) for name in names})

    def without_early_work(self, closed: Flags) -> "Renewals":
        first, spells = self.first.copy(), self.spells.copy()
        for year in np.flatnonzero(closed):
            first[year, (year < self.due) & ~self.forced] = -np.inf
            spells[:year, :, year][np.arange(year)[:, None, None] + self.life > year] = -np.inf
        return replace(self, first=first, spells=spells)

    def nothing(self) -> Ints:
        return np.full((self.years, self.sections), NONE, dtype=np.int8)

    def starts(self, choice: Ints) -> Flags:
        """The works that begin a scheme. `choice` may be one year's."""
        follows = self.joins[choice, self.every] & (choice == np.roll(choice, 1, axis=-1))
        return np.asarray((choice != NONE) & ~follows)

    def bare_costs(self, choice: Ints) -> Floats:
        return np.where(choice != NONE, self.cost[choice, self.every], 0.0)

    def costs(self, choice: Ints) -> Floats:
        """With each scheme's mobilisation on its first section."""
        return self.bare_costs(choice) + self.mobilisation * self.starts(choice)

    def values(self, choice: Ints) -> Floats:
        """Each section's part of the objective."""
        state, values = State(self), -self.mobilisation * (self.discounts @ self.starts(choice))
        for year, laid in enumerate(choice):
            rows = np.flatnonzero(laid != NONE)
            values[rows] += state.spell(year, rows)
            state.lay(year, laid)
        return np.asarray(values + state.spell(self.years, self.every))

    def total(self, choice: Ints) -> float:
        return float(self.values(choice).sum())

    def timing(self, choice: Ints) -> tuple[Flags, Flags]:
        """The works that are early, and the due work that waits though it may be done."""
        state, early, waiting = State(self), [], []
        for year, laid in enumerate(choice):
            early.append((laid != NONE) & state.is_early(year))
            waiting.append((laid == NONE) & state.is_due(year))
            state.lay(year, laid)
        return np.array(early), np.array(waiting)

    def blocked_years(self, choice: Ints) -> Flags:
        """Years in which due work waits that the money not spent on due or forced work could pay for.

        Mobilisation is left out on both sides, which can only favour the due work.
        """
        early, waiting = self.timing(choice)
        free = self.budgets - np.where(early, 0.0, self.bare_costs(choice)).sum(axis=1)
        return np.asarray((waiting & (self.cheapest <= free[:, None])).any(axis=1))

    def allows(self, choice: Ints) -> bool:
        early = self.timing(choice)[0]
        scheme = np.cumsum(self.starts(choice)).reshape(choice.shape)
        length_m = np.bincount(scheme.ravel(), (self.length_m * (choice != NONE)).ravel())
        return bool(
            np.isfinite(self.total(choice))
            and (self.costs(choice).sum(axis=1) <= self.budgets).all()
            and not (early.any(axis=1) & self.blocked_years(choice)).any()
            and (length_m[scheme[early]] >= self.least_scheme_m).all()
        )


class State:
    """What lies on each section, as a programme's works are laid in order."""

    def __init__(self, problem: Renewals) -> None:
        self.problem = problem
        self.laid, self.due = problem.laid.copy(), problem.due.copy()
        self.treatment = np.full(problem.sections, NONE)

    def spell(self, until: int | Ints, rows: Ints) -> Singles:
        """The value of keeping these sections' surfaces until then."""
        treatment = self.treatment[rows]
        renewed = self.problem.spells[np.where(treatment == NONE, 0, self.laid[rows]), treatment, until, rows]
        return np.asarray(np.where(treatment == NONE, self.problem.first[until, rows], renewed))

    def spells(self, rows: Ints, since: int = 0) -> Singles:
        """The same for each `next` from `since`, as (next, rows)."""
        return self.spell(np.arange(since, self.problem.years + 1)[:, None], rows)

    def is_forced(self) -> Flags:
        return np.asarray(self.problem.forced & (self.treatment == NONE))

    def is_early(self, year: int) -> Flags:
        return np.asarray((year < self.due) & ~self.is_forced())

    def is_due(self, year: int) -> Flags:
        return np.asarray(
            (self.due <= year) & ((self.treatment != NONE) | np.isfinite(self.problem.first[year]))
        )

    def lay(self, year: int | Ints, treatment: Ints) -> None:
        done = treatment != NONE
        self.treatment = np.where(done, treatment, self.treatment)
        self.laid = np.where(done, year, self.laid)
        self.due = np.where(done, year + self.problem.life[treatment, self.problem.every], self.due)
