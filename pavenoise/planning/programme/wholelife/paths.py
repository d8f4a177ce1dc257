"""The best works when money has a price in each year, by dynamic programming through time and along routes.

A charge is (years, treatments, sections): what a work pays beyond what its spell already counts.
"""

from dataclasses import dataclass

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints
from pavenoise.planning.programme.problem import NONE
from pavenoise.planning.programme.wholelife.problem import Renewals, State

# A longer run of sections is solved in pieces, since the loop along it is in Python.
_LONGEST_CHAIN = 250


@dataclass(frozen=True)
class Outlook:
    """Each section's best value `after` a work, before that work's charge; `from_year` on, with a work in
    that year; and over the `whole` programme."""

    after: Floats
    from_year: Floats
    whole: Floats


def look_ahead(problem: Renewals, charge: Floats) -> Outlook:
    after, from_year = np.empty_like(charge), np.zeros(problem.first.shape, charge.dtype)
    for year in reversed(range(problem.years)):
        soonest = min(year + problem.shortest_spell, problem.years)
        after[year] = (problem.spells[year, :, soonest:] + from_year[soonest:]).max(axis=1)
        from_year[year] = (after[year] - charge[year]).max(axis=0)
    return Outlook(after, from_year, (problem.first + from_year).max(axis=0))


def regrets(problem: Renewals, charge: Floats, outlook: Outlook) -> Floats:
    """How much each section would lose by having to include each work."""
    until = problem.first[:-1].astype(charge.dtype)
    for year in range(problem.years - problem.shortest_spell):
        soonest = year + problem.shortest_spell
        through = problem.spells[year, :, soonest:-1] + (until[year] - charge[year])[:, None]
        np.maximum(until[soonest:], through.max(axis=0), out=until[soonest:])
    return np.asarray((outlook.whole - until)[:, None] - outlook.after + charge)


def fees(problem: Renewals, prices: Floats) -> Floats:
    """What a mobilisation takes from the objective in each year, at these prices."""
    return np.asarray(problem.mobilisation * (problem.discounts + prices))


def charges(problem: Renewals, prices: Floats, mobilisations: Floats) -> Floats:
    """For the works' own costs and so many mobilisations each, in the precision of `mobilisations`."""
    kind = mobilisations.dtype
    charge = mobilisations * fees(problem, prices).astype(kind)[:, None, None]
    charge += prices.astype(kind)[:, None, None] * problem.cost.astype(kind)
    return charge


def added_schemes(problem: Renewals, choice: Ints) -> Floats:
    """How many schemes each work would add to those of its neighbours: 1, 0, or -1 if it links two."""
    laid = choice[:, None] == np.arange(problem.treatments)[:, None]
    added = np.ones(laid.shape, np.float32)
    added[..., 1:] -= laid[..., :-1] & problem.joins[:, 1:]
    added[..., :-1] -= laid[..., 1:] & problem.joins[:, 1:]
    return added


def alone(problem: Renewals, charge: Floats, rows: Ints) -> Ints:
    """The best works for each of these sections, with nothing on the others."""
    outlook, state, choice = look_ahead(problem, charge), State(problem), problem.nothing()
    while len(rows):
        year = (state.spells(rows) + outlook.from_year[:, rows]).argmax(axis=0)
        rows, year = rows[year < problem.years], year[year < problem.years]
        treatment = (outlook.after[year, :, rows] - charge[year, :, rows]).argmax(axis=1)
        _lay(state, choice, rows, year, treatment)
    return choice


def together(problem: Renewals, prices: Floats, outlook: Outlook) -> Ints:
    """Every section's first work, chosen along each route with its mobilisation; then the second, and so on.

    The `outlook` stands in for the works that are still to be chosen.
    """
    state, choice, rows = State(problem), problem.nothing(), problem.every
    fee = np.repeat(fees(problem, prices), problem.treatments)
    worth = outlook.after - (prices[:, None, None] * problem.cost).astype(np.float32)
    while len(rows):
        spells = state.spells(rows)
        gain = (worth[..., rows] + (spells[:-1, None])).reshape(len(fee), -1)
        if len(rows) < problem.sections or choice.max() > NONE:
            gain += (1 - added_schemes(problem, choice)[..., rows]).reshape(gain.shape) * fee[:, None]
        joins = problem.joins[:, rows] & (np.diff(rows, prepend=-2) == 1)
        option = along_routes(gain.T, spells[-1], fee, np.tile(joins.T, problem.years))
        rows, option = rows[option != NONE], option[option != NONE]
        _lay(state, choice, rows, *np.divmod(option, problem.treatments))
    return choice


def polished(problem: Renewals, prices: Floats, choice: Ints) -> Ints:
    """With every other section, and then the rest, given its best works beside its neighbours'."""
    for side in (0, 1):
        charge = charges(problem, prices, added_schemes(problem, choice))
        choice = np.where(problem.every % 2 == side, alone(problem, charge, problem.every[side::2]), choice)
    return choice


def along_routes(gain: Floats, idle: Floats, fee: Floats, joins: Flags) -> Ints:
    """The option for each section, or `NONE` for its `idle` value, that gains most (Viterbi's algorithm).

    `gain` and `joins` are (sections, options). Each run of one option pays that option's `fee` once.
    """
    count = len(gain)
    every = np.arange(count)
    place = (every - np.maximum.accumulate(np.where(joins.any(axis=1), 0, every))) % _LONGEST_CHAIN
    order = np.argsort(place, kind="stable")
    steps = np.split(order, np.cumsum(np.bincount(place))[:-1])
    score, best = np.ascontiguousarray(gain) - fee, np.empty(count, gain.dtype)
    carries = np.zeros(gain.shape, dtype=bool)
    for number, rows in enumerate(steps):
        if number:
            saved = np.maximum(score[rows - 1] - best[rows - 1, None] + fee, 0) * joins[rows]
            score[rows] += saved
            carries[rows] = saved > 0
        best[rows] = np.maximum(score[rows].max(axis=1), idle[rows])
    option = np.where(best > idle, score.argmax(axis=1), NONE)
    for rows in reversed(steps[1:]):
        rows = rows[(option[rows] != NONE) & carries[rows, option[rows]]]
        option[rows - 1] = option[rows]
    return option


def _lay(state: State, choice: Ints, rows: Ints, year: Ints, treatment: Ints) -> None:
    choice[year, rows] = treatment
    when, what = np.full((2, choice.shape[1]), NONE)
    when[rows], what[rows] = year, treatment
    state.lay(when, what)
