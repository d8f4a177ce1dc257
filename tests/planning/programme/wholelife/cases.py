"""Random networks, and the objective and rules worked out year by year in plain Python."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pavenoise.planning.programme.wholelife.futures import Futures, Surfaces, bar_spells
from pavenoise.planning.programme.wholelife.problem import Renewals

NONE = -1


@dataclass
class Case:
    futures: Futures
    problem: Renewals
    penalty: np.ndarray


def random_case(
    seed, sections, years, treatments=2, lives=(2, 6), share=1.0, mobilisation=0.0, least_m=0.0, forced=0
):
    """The budgets are about `share` of what renewal needs. Quiet costs £1 a unit."""
    random, period = np.random.default_rng(seed), years + 9
    length_m = random.choice([100.0, 300, 500, 1000], sections)
    life = np.tile(random.integers(*lives, treatments)[:, None], sections)
    cost = np.round(np.outer(random.uniform(100, 180, treatments), length_m))
    job = np.cumsum(random.random(sections) < 0.4)
    like = random.integers(treatments, size=sections + 1)[job]
    own_life = life[like, 0]
    due = np.minimum(random.integers(-2, lives[1], sections + 1)[job], own_life - 1)
    curves_db = random.uniform(-7, -3, (treatments, 1)) + 0.4 * np.arange(period)
    present_db = random.uniform(-4, 1, sections) + 0.2 * np.arange(period)[:, None]
    curve = np.tile(np.arange(treatments)[:, None], sections)
    surfaces = Surfaces(present_db, curves_db, curve, cost, life, due, like, 3.5)
    people = length_m * random.exponential(6, sections) * np.ones((period, 1))
    futures = Futures(surfaces, np.array([-0.03 * people, -people, 0 * people]))
    penalty = 900 * length_m * random.uniform(1, 1.5, sections) + 2 * mobilisation
    first, spells = futures.spells(years, 1.0, penalty)
    may_start = 2 * (due - np.arange(years + 1)[:, None]) <= own_life
    may_start[-1] = True
    may_start[:, random.permutation(sections)[:forced]] = (np.arange(years + 1) < years)[:, None]
    offered = (random.random(cost.shape) < 0.85) | (curve == like)
    bar_spells(first, spells, life, offered, may_start, 0)
    joins = np.tile((random.random(sections) < 0.9) & (np.arange(sections) > 0), (treatments, 1))
    need = ((cost[like, np.arange(sections)] + mobilisation / 2) / own_life).sum()
    budgets = np.round(1.3 * share * need * random.uniform(0.8, 1.2, years))
    facts = (cost, life, offered, joins, due - own_life, due, like, length_m, budgets)
    return Case(
        futures, Renewals(first, spells, *facts, surfaces.discounts[:years], mobilisation, least_m), penalty
    )


def lived(case, section, works):
    """A section's discounted benefit less cost, and its years overdue. Do-minimum follows the `works`."""
    surfaces, relief = case.futures.surfaces, case.futures.relief
    laid, treatment, due = None, surfaces.like[section], surfaces.due[section]
    value, overdue = 0.0, 0
    for year in range(surfaces.period):
        now = works[year] if year < len(works) else treatment if due <= year else NONE
        if now != NONE:
            laid, treatment, due = year, now, year + surfaces.life[now, section]
            value -= surfaces.cost[now, section] / 1.035**year
        overdue += due <= year
        level_db = (
            surfaces.present_db[year, section] if laid is None else surfaces.curves_db[treatment, year - laid]
        )
        value += np.polyval(relief[:, year, section], level_db) / 1.035**year
    left = (due - surfaces.period) / surfaces.life[treatment, section]
    return value + left * surfaces.cost[treatment, section] / 1.035**surfaces.period, overdue


def plans(case, section):
    """Each way of treating one section: its works, its value, and its early and its waiting years."""
    problem, found = case.problem, []

    def extend(works, due, life, early, waiting):
        year, forced = len(works), problem.forced[section] and max(works, default=NONE) == NONE
        if year == problem.years:
            if not forced:
                value, overdue = lived(case, section, works)
                value -= lived(case, section, ())[0] + overdue * case.penalty[section]
                found.append((works, value, early, waiting))
            return
        extend((*works, NONE), due, life, early, waiting | ({year} if due <= year else set()))
        for treatment in (
            np.flatnonzero(problem.offered[:, section]) if forced or 2 * (due - year) <= life else ()
        ):
            new = problem.life[treatment, section]
            soon = {year} if year < due and not forced else set()
            extend((*works, treatment), year + new, new, early | soon, waiting)

    extend((), problem.due[section], problem.due[section] - problem.laid[section], set(), set())
    return found


def judged(problem, chosen):
    """The objective of one plan for each section, or None if together they break a rule."""
    total = sum(plan[1] for plan in chosen)
    for year, budget in enumerate(problem.budgets):
        schemes = []
        for section, plan in enumerate(chosen):
            if (treatment := plan[0][year]) != NONE:
                joined = problem.joins[treatment, section] and chosen[section - 1][0][year] == treatment
                schemes += [] if joined else [[]]
                schemes[-1].append((problem.cost[treatment, section], year in plan[2], section))
        works = [work for scheme in schemes for work in scheme]
        if sum(work[0] for work in works) + problem.mobilisation * len(schemes) > budget:
            return None
        free = budget - sum(cost for cost, early, _ in works if not early)
        waits = any(year in plan[3] and problem.cheapest[at] <= free for at, plan in enumerate(chosen))
        for scheme in schemes:
            short = sum(problem.length_m[work[2]] for work in scheme) < problem.least_scheme_m
            if any(work[1] for work in scheme) and (waits or short):
                return None
        total -= problem.mobilisation * len(schemes) / 1.035**year
    return total


def score(case, choice):
    chosen = [
        next(plan for plan in plans(case, section) if plan[0] == tuple(choice[:, section]))
        for section in range(case.problem.sections)
    ]
    return judged(case.problem, chosen)


def brute_force(case):
    every = product(*(plans(case, section) for section in range(case.problem.sections)))
    return max((v for chosen in every if (v := judged(case.problem, chosen)) is not None), default=None)
