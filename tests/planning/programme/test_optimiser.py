"""The optimiser against enumeration of every programme, and against the full linear programme."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from pavenoise.core.errors import InputError
from pavenoise.planning.programme.optimiser import optimise
from pavenoise.planning.programme.problem import Problem, greedy, worst_first


def small(seed, sections=5, years=2, treatments=2):
    random = np.random.default_rng(seed)
    benefit = random.normal(4, 4, (sections, years, treatments)) * 10.0 ** random.integers(-4, 7)
    forced = random.random(sections) < 0.25
    for row in np.flatnonzero(forced & (random.random(sections) < 0.5)):
        benefit[row, np.arange(years) != random.integers(years)] = -np.inf
    benefit[~forced & (random.random(sections) < 0.1)] = -np.inf
    unit = 10.0 ** random.integers(0, 7)
    cost = random.integers(1, 9, (sections, treatments)) * unit
    return Problem(benefit, cost, random.integers(0, 16, years) * unit, forced, 2030)


def brute_force(problem):
    sections, years, treatments = problem.benefit.shape
    best = -np.inf
    for options in itertools.product([None, *np.ndindex(years, treatments)], repeat=sections):
        spent, total = [0.0] * years, 0.0
        for section, option in enumerate(options):
            if option:
                spent[option[0]] += problem.cost[section, option[1]]
                total += problem.benefit[section][option]
            elif problem.forced[section]:
                total = -np.inf
        if total > best and all(spent <= problem.budgets):
            best = total
    return best


@given(st.integers(0, 10**6))
def test_small_cases_agree_with_brute_force(seed):
    problem = small(seed)
    best = brute_force(problem)
    if best == -np.inf:
        with pytest.raises(InputError, match="203"):
            optimise(problem)
        return
    found = optimise(problem)
    assert problem.allows(found.choice)
    assert problem.total(found.choice) == pytest.approx(best, rel=1e-6)
    assert found.bound == pytest.approx(best, rel=1e-5)


@given(st.integers(0, 10**6))
def test_without_the_search_the_bound_still_holds(seed):
    problem = small(seed, sections=4)
    best = brute_force(problem)
    if best > -np.inf:
        found = optimise(problem, search=0)
        assert problem.allows(found.choice)
        assert found.benefit - 1e-9 * abs(best) <= best <= found.bound + 1e-9 * abs(best)


@pytest.mark.parametrize("budget", [5e6, 4e7, 1e9])
def test_a_large_case_comes_close_to_the_full_linear_programme(budget):
    random = np.random.default_rng(1)
    sections, years = 1200, 4
    km = random.lognormal(0, 0.6, sections)
    cost = np.round(km[:, None] * [120e3, 150e3])
    benefit = (km * random.lognormal(0, 1, sections))[:, None, None] * random.uniform(
        0.5, 1, (sections, years, 2)
    )
    problem = Problem(benefit, cost, np.full(years, budget), np.arange(sections) < 10)
    section, year, treatment = np.indices(benefit.shape).reshape(3, -1)
    once = sparse.csr_array((np.ones(benefit.size), (section, np.arange(benefit.size))))
    spend = sparse.csr_array((cost[section, treatment] / budget, (year, np.arange(benefit.size))))
    full = -linprog(
        -benefit.ravel(), sparse.vstack([spend, once]), np.ones(years + sections), once[:10], np.ones(10)
    ).fun
    found = optimise(problem, search=0)
    assert problem.allows(found.choice)
    assert found.bound == pytest.approx(full, rel=2e-4)
    assert 0.995 * full <= found.benefit <= full * (1 + 1e-9)


def three(budgets, forced=(False, False, False)):
    benefit = np.tile(np.array([7.0, 5, 5])[:, None, None], (1, len(budgets), 1))
    return Problem(benefit, np.array([[6.0], [5], [5]]), np.array(budgets, float), np.array(forced), 2030)


def test_the_optimum_beats_greed_on_the_textbook_knapsack():
    problem = three([10])
    assert problem.total(greedy(problem, problem.nothing())) == 7
    assert optimise(problem).benefit == 10


def test_forced_sections_over_budget_name_the_year():
    problem = three([20, 10], forced=(True, True, False))
    problem.benefit[:2, 0] = -np.inf
    with pytest.raises(InputError, match="into 2031 cost at least £11, and its budget is £10"):
        optimise(problem)


def test_forced_sections_are_packed_where_first_fit_fails():
    # 6 must go in the second year, to leave the first for 5 + 5.
    assert optimise(three([10, 6], forced=(True, True, True))).choice.tolist() == [1, 0, 0]


def test_worst_first_takes_the_loudest_that_fit():
    problem = three([5, 6])
    loudness_db = np.array([[3.0, 3], [1, 1], [2, 2]])
    assert worst_first(problem, problem.nothing(), loudness_db).tolist() == [1, -1, 0]
