"""A resurfacing programme as bare numbers, and the simple ways of filling its budgets.

A choice gives each section one option, `year * treatments + treatment`, or `NONE`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints

NONE = -1


@dataclass(frozen=True)
class Problem:
    """`benefit` is (sections, years, treatments), and -inf where an option is not allowed.

    `cost` is (sections, treatments), in whole pounds above 0. A `forced` section must be treated.
    """

    benefit: Floats
    cost: Floats
    budgets: Floats
    forced: Flags
    first_year: int = 1

    @property
    def sections(self) -> int:
        return int(self.benefit.shape[0])

    @property
    def treatments(self) -> int:
        return int(self.benefit.shape[2])

    @cached_property
    def worth(self) -> Floats:
        """`benefit` without the options that nobody would choose unless forced to."""
        return np.where((self.benefit > 0) | self.forced[:, None, None], self.benefit, -np.inf)

    def take(self, rows: Ints) -> "Problem":
        return Problem(self.benefit[rows], self.cost[rows], self.budgets, self.forced[rows], self.first_year)

    def nothing(self) -> Ints:
        return np.full(self.sections, NONE)

    def works(self, choice: Ints) -> tuple[Ints, Ints, Ints]:
        """The section, year and treatment of everything chosen."""
        section = np.flatnonzero(choice != NONE)
        return section, *np.divmod(choice[section], self.treatments)

    def total(self, choice: Ints) -> float:
        return float(self.benefit[self.works(choice)].sum())

    def spent(self, choice: Ints) -> Floats:
        section, year, treatment = self.works(choice)
        return np.bincount(year, self.cost[section, treatment], len(self.budgets)).astype(float)

    def allows(self, choice: Ints) -> bool:
        return bool((self.spent(choice) <= self.budgets).all() and (choice[self.forced] != NONE).all())


def filled(problem: Problem, choice: Ints, section: Ints, option: Ints) -> Ints:
    """`choice` with each of these options added in turn, if its section is free and its year can pay."""
    choice, left = choice.copy(), problem.budgets - problem.spent(choice)
    year, treatment = np.divmod(option, problem.treatments)
    cost = problem.cost[section, treatment]
    waiting = np.arange(len(section))
    # Sifting between batches keeps the loop in Python short: most options soon cannot be paid for.
    while len(
        waiting := waiting[(choice[section[waiting]] == NONE) & (cost[waiting] <= left[year[waiting]])]
    ):
        batch, waiting = np.split(waiting, [max(2000, len(waiting) // 50)])
        for at in batch.tolist():
            if cost[at] <= left[year[at]] and choice[section[at]] == NONE:
                choice[section[at]] = option[at]
                left[year[at]] -= cost[at]
    return choice


def greedy(problem: Problem, choice: Ints) -> Ints:
    """`choice` with what money is left spent in order of benefit per pound."""
    left = problem.budgets - problem.spent(choice)
    possible = (problem.benefit > 0) & (problem.cost[:, None, :] <= left[:, None])
    section, year, treatment = np.nonzero(possible & (choice == NONE)[:, None, None])
    value = problem.benefit[section, year, treatment] / problem.cost[section, treatment]
    order = np.argsort(-value, kind="stable")
    return filled(problem, choice, section[order], (year * problem.treatments + treatment)[order])


def worst_first(problem: Problem, choice: Ints, loudness_db: Floats) -> Ints:
    """Each year, the loudest surfaces that the money allows, each with its best treatment per pound.

    `loudness_db` is (sections, years). A section that would gain nothing is passed over.
    """
    for year in range(len(problem.budgets)):
        value = problem.benefit[:, year] / problem.cost
        section = np.argsort(-loudness_db[:, year], kind="stable")
        section = section[value.max(axis=1)[section] > 0]
        choice = filled(problem, choice, section, year * problem.treatments + value.argmax(axis=1)[section])
    return choice
