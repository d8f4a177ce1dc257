"""The programme as a mixed-integer problem with all its rules, for HiGHS to search when it is small."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pavenoise.core.arrays import Flags, Ints
from pavenoise.planning.programme.problem import NONE
from pavenoise.planning.programme.wholelife.problem import Renewals

Terms = list[tuple[int, float]]
# A section, a year and a treatment.
Work = tuple[int, int, int]
_MOST_ROWS = 20_000


class _Model:
    """Variables from 0 to 1, and rows that bound sums of them."""

    def __init__(self) -> None:
        self.values: list[float] = []
        self.whole: list[bool] = []
        self.rows: list[tuple[Terms, float, float]] = []

    def variable(self, value: float = 0.0, *, whole: bool = True) -> int:
        self.values.append(value)
        self.whole.append(whole)
        return len(self.values) - 1

    def require(self, terms: Terms, low: float = -np.inf, high: float = np.inf) -> None:
        self.rows.append((terms, low, high))

    def constraint(self) -> LinearConstraint:
        terms, low, high = zip(*self.rows, strict=True)
        row = np.repeat(np.arange(len(terms)), [len(each) for each in terms])
        column, weight = np.array([term for each in terms for term in each]).T
        shape = (len(terms), len(self.values))
        return LinearConstraint(sparse.csr_array((weight, (row, column.astype(int))), shape), low, high)


def searched(problem: Renewals, listed: Flags, limits: Mapping[str, float]) -> tuple[Ints | None, float]:
    """The best programme found among the `listed` (years, treatments, sections), and a bound on all such."""
    model = _Model()
    works = {(s, t, k): model.variable() for s, t, k in np.argwhere(listed.transpose(2, 0, 1)).tolist()}
    early, waiting = _spells(problem, model, works)
    _budgets(problem, model, works, early, waiting)
    for terms, high in _short_schemes(problem, works, early):
        model.require(terms, high=high)
        if len(model.rows) > _MOST_ROWS:
            return None, np.inf
    scale = float(problem.cost.mean())
    result = milp(
        -np.array(model.values) / scale,
        integrality=model.whole,
        bounds=Bounds(0, 1),
        constraints=model.constraint(),
        options=dict(limits),
    )
    if result.x is None:
        return None, np.inf
    choice = problem.nothing()
    for (section, year, treatment), column in works.items():
        if result.x[column] > 0.5:
            choice[year, section] = treatment
    bound = result.fun if result.mip_dual_bound is None else result.mip_dual_bound
    return choice if problem.allows(choice) else None, -bound * scale


def _spells(
    problem: Renewals, model: _Model, works: dict[Work, int]
) -> tuple[dict[tuple[int, int], list[int]], dict[tuple[int, int], list[int]]]:
    """Each section follows one path. By section and year: the spells that end early, and that are overdue."""
    early, waiting, arriving, laying = (defaultdict(list) for _ in range(4))
    years: list[set[int]] = [{problem.years} for _ in range(problem.sections)]
    for (section, year, _), column in works.items():
        years[section].add(year)
        laying[section, year].append(column)
    for section, year, treatment in [*((each, NONE, NONE) for each in range(problem.sections)), *works]:
        present = year == NONE
        values = problem.first[:, section] if present else problem.spells[year, treatment, :, section]
        due = problem.due[section] if present else year + problem.life[treatment, section]
        leaving: Terms = []
        for until in sorted(each for each in years[section] if np.isfinite(values[each])):
            column = model.variable(float(values[until]), whole=False)
            leaving.append((column, 1))
            arriving[section, until].append(column)
            if until < min(due, problem.years) and not (present and problem.forced[section]):
                early[section, until].append(column)
            for late in range(max(due, 0), until):
                if np.isfinite(values[late]):
                    waiting[section, late].append(column)
        source = [] if present else [(works[section, year, treatment], -1.0)]
        model.require(leaving + source, present, present)
    for key, columns in laying.items():
        model.require([*((each, 1) for each in arriving[key]), *((each, -1) for each in columns)], 0, 0)
    return dict(early), dict(waiting)


def _budgets(
    problem: Renewals,
    model: _Model,
    works: dict[Work, int],
    early: dict[tuple[int, int], list[int]],
    waiting: dict[tuple[int, int], list[int]],
) -> None:
    """Each year's spending, with mobilisation, and the rule that due work comes first."""
    unit = float(problem.cost.mean())
    spent: list[Terms] = [[] for _ in problem.budgets]
    timely: list[Terms] = [[] for _ in problem.budgets]
    has_early = [model.variable() for _ in problem.budgets]
    for (_, year), columns in early.items():
        model.require([*((each, 1) for each in columns), (has_early[year], -1)], high=0)
    for (section, year, treatment), column in works.items():
        cost = problem.cost[treatment, section] / unit
        spent[year].append((column, cost))
        on_time = column
        if (section, year) in early:
            on_time = model.variable(whole=False)
            model.require([(on_time, 1), (column, -1)], high=0)
            model.require([(on_time, 1), *((each, 1) for each in early[section, year])], high=1)
        timely[year].append((on_time, cost))
        if problem.mobilisation:
            start = model.variable(-problem.mobilisation * problem.discounts[year], whole=False)
            before = _joined(problem, works, (section - 1, year, treatment), section)
            model.require([(column, 1), (start, -1), *((each, -1) for each in before)], high=0)
            spent[year].append((start, problem.mobilisation / unit))
    # Costs are whole pounds, so the half pound admits nothing and keeps an exact fit within tolerance.
    budgets = (np.floor(problem.budgets) + 0.5) / unit
    for terms, budget in zip(spent, budgets, strict=True):
        model.require(terms, high=budget)
    blocked = []
    for year, budget in enumerate(budgets):
        blocked.append(model.variable(whole=False))
        model.require([*timely[year], (blocked[year], -min(budget, 1e4))], low=0)
    for (section, year), columns in waiting.items():
        # With early work while this waits, timely work must leave less than it costs.
        if (needed := (budgets[year] - problem.cheapest[section] / unit) / min(budgets[year], 1e4)) > 0:
            both = [(each, -needed) for each in (*columns, has_early[year])]
            model.require([(blocked[year], 1), *both], low=-needed)


def _joined(problem: Renewals, works: dict[Work, int], work: Work, later: int) -> list[int]:
    """That work's variable, if it is listed and the `later` of it and its neighbour joins the other."""
    return [works[work]] if work in works and problem.joins[work[2], later] else []


def _short_schemes(
    problem: Renewals, works: dict[Work, int], early: dict[tuple[int, int], list[int]]
) -> Iterator[tuple[Terms, float]]:
    """A run that is too short, and holds early work, must go on at one end."""
    for start, year, treatment in works if problem.least_scheme_m else ():
        inside, end = [works[start, year, treatment]], start + 1
        before = _joined(problem, works, (start - 1, year, treatment), start)
        while problem.length_m[start:end].sum() < problem.least_scheme_m:
            after = _joined(problem, works, (end, year, treatment), end)
            run: Terms = [*((each, 1) for each in inside), *((each, -1) for each in before + after)]
            for section in range(start, end):
                if (section, year) in early:
                    yield [*run, *((each, 1) for each in early[section, year])], len(inside)
            if not after:
                break
            inside, end = inside + after, end + 1
