"""The whole-life optimiser against brute force and against HiGHS on a formulation of its own."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pavenoise.core.errors import InputError
from pavenoise.planning.programme.wholelife import paths, repair
from pavenoise.planning.programme.wholelife.accounts import Accounts, Doubt
from pavenoise.planning.programme.wholelife.futures import Futures
from pavenoise.planning.programme.wholelife.optimiser import optimise
from tests.planning.programme.wholelife.cases import NONE, brute_force, plans, random_case, score

# Spells are held in single precision.
POUNDS = 3.0


@pytest.mark.parametrize("seed", range(4))
def test_every_plan_of_a_section_is_valued_as_a_year_by_year_account_does(seed):
    case = random_case(seed, 4, 6)
    for section in range(4):
        for works, value, *_ in plans(case, section):
            choice = case.problem.nothing()
            choice[:, section] = works
            assert case.problem.values(choice)[section] == pytest.approx(value, abs=POUNDS)


def test_renewing_like_for_like_on_time_earns_nothing():
    case = random_case(1, 30, 12)
    works = case.futures.surfaces.do_minimum_works(12)
    assert (works != NONE).sum(axis=0).max() > 1
    assert case.problem.values(works) == pytest.approx(0, abs=POUNDS)


@pytest.mark.parametrize("seed", range(5))
def test_the_choice_along_a_route_is_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    gain, idle, fee = random.normal(0, 1, (6, 2)), random.normal(0, 0.3, 6), random.uniform(0, 1.5, 2)
    joins = (random.random((6, 2)) < 0.8) & (np.arange(6) > 0)[:, None]

    def value(options):
        return sum(
            idle[at] if o == NONE else gain[at, o] - fee[o] * (not joins[at, o] or options[at - 1] != o)
            for at, o in enumerate(options)
        )

    best = max(map(value, product((NONE, 0, 1), repeat=6)))
    assert value(paths.along_routes(gain, idle, fee, joins)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(20))
def test_a_small_programme_equals_brute_force(seed):
    settings = {
        "mobilisation": (0, 30_000)[seed % 2],
        "least_m": 900 * (seed % 3 == 0),
        "forced": seed % 5 == 0,
    }
    case = random_case(seed, 3, 3, share=(0.8, 1.5, 2.5, 6)[seed % 4], **settings)
    best = brute_force(case)
    if best is None:
        with pytest.raises(InputError, match="forced"):
            optimise(case.problem)
        return
    found, unaided = optimise(case.problem), optimise(case.problem, search=False)
    assert score(case, found.choice) == pytest.approx(best, abs=POUNDS)
    assert found.bound == pytest.approx(best, abs=POUNDS)
    assert score(case, unaided.baseline) - POUNDS <= score(case, unaided.choice) <= unaided.bound + POUNDS
    assert unaided.bound >= best - POUNDS


def by_highs(case):
    """One variable for each whole plan of each section. It leaves out the due-first rule."""
    problem = case.problem
    listed = [(section, *plan[:2]) for section in range(problem.sections) for plan in plans(case, section)]
    shape = (problem.years, problem.treatments, problem.sections)
    laid = sparse.lil_array((np.prod(shape), len(listed)))
    for column, (section, works, _) in enumerate(listed):
        for year, treatment in enumerate(works):
            if treatment != NONE:
                laid[np.ravel_multi_index((year, treatment, section), shape), column] = 1
    before = sparse.diags_array(np.broadcast_to(problem.joins, shape).ravel()[1:] * 1.0, offsets=-1)
    by_year = sparse.kron(sparse.eye_array(problem.years), np.ones((1, problem.cost.size)))
    costs = sparse.diags_array(np.broadcast_to(problem.cost, shape).ravel())
    one = sparse.csr_array((np.ones(len(listed)), ([each[0] for each in listed], range(len(listed)))))
    starts = sparse.eye_array(laid.shape[0])
    fees = problem.mobilisation * np.repeat(problem.discounts, problem.cost.size)
    result = milp(
        np.append([-each[2] for each in listed], fees) / 1e5,
        integrality=np.append(np.ones(len(listed)), 0 * fees),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(sparse.hstack([one, sparse.csr_array((problem.sections, len(fees)))]), 1, 1),
            LinearConstraint(sparse.hstack([laid - before @ laid, -starts]), ub=0),
            LinearConstraint(
                sparse.hstack([by_year @ costs @ laid, by_year * problem.mobilisation]) / 1e5,
                ub=problem.budgets / 1e5,
            ),
        ],
        options={"node_limit": 30},
    )
    return -result.fun * 1e5, -result.mip_dual_bound * 1e5


@pytest.mark.parametrize(("seed", "share"), [(1, 1.6), (2, 2.5), (3, 4.0)])
def test_a_middling_programme_is_close_to_highs(seed, share):
    case = random_case(seed, 50, 5, lives=(4, 8), share=share, mobilisation=20_000)
    found, (value, bound) = optimise(case.problem), by_highs(case)
    assert score(case, found.choice) == pytest.approx(found.value, rel=1e-5, abs=10 * POUNDS)
    assert found.value - 10 * POUNDS <= bound
    assert found.bound >= value - 10 * POUNDS
    assert value - found.value <= 0.02 * (value - found.baseline_value)


@pytest.mark.parametrize("seed", range(4))
def test_a_large_programme_keeps_every_rule_and_beats_ordinary_practice(seed):
    share = (0.5, 1.0, 1.4, 3.0)[seed % 4]
    case = random_case(seed, 110, 5, lives=(4, 8), share=share, mobilisation=15_000, least_m=800, forced=3)
    found = optimise(case.problem, search=False)
    assert score(case, found.baseline) < score(case, found.choice) <= found.bound + 30 * POUNDS


def test_ordinary_practice_takes_the_oldest_due_surfaces_that_fit():
    problem = random_case(2, 40, 1, share=0.5).problem
    left, expected = problem.budgets[0], []
    for section in sorted(np.flatnonzero(problem.due <= 0), key=lambda each: problem.laid[each]):
        if (cost := problem.cost[problem.like[section], section]) <= left:
            left -= cost
            expected.append(section)
    (laid,) = repair.oldest_first(problem, problem.nothing())
    assert 0 < len(expected) < (problem.due <= 0).sum()
    assert laid.tolist() == [problem.like[each] if each in expected else NONE for each in range(40)]


def test_the_clearing_budgets_clear_the_backlog_and_less_does_not():
    problem = random_case(3, 120, 8, lives=(5, 9), mobilisation=10_000).problem

    def waiting(budget):
        level = replace(problem, budgets=np.full(8, budget))
        return level.timing(repair.oldest_first(level, level.nothing()))[1].any(axis=1)

    by_the_end, throughout = repair.clearing_budgets(problem, problem.nothing())
    assert not waiting(by_the_end)[-1]
    assert waiting(0.9 * by_the_end)[-1]
    assert not waiting(throughout).any()
    assert waiting(0.98 * throughout).any()


def test_draws_have_the_spread_of_a_linear_benefit_and_a_common_error_cancels():
    case = random_case(5, 1, 1)
    surfaces = replace(case.futures.surfaces, due=np.array([0]), like=np.array([0]))
    # One unit of benefit for each decibel and year, so an error of 1 dB is worth the sum of the discounts.
    futures = Futures(surfaces, np.array([-1.0, 0.0])[:, None, None] * np.ones((surfaces.period, 1)))
    accounts, nothing = Accounts(futures, np.array([[1]])), np.zeros((2, 2, 2))
    level = np.array([[[1.0, 0], [0, 0]], [[4.0, 0], [0, 0]]])
    exact = Doubt(
        np.zeros((2, surfaces.period)),
        nothing,
        nothing,
        np.array([-1]),
        np.zeros(1),
        np.zeros(2),
        np.zeros(1),
    )

    def spread(**doubts):
        return accounts.errors(replace(exact, **doubts), np.array([0])).std() / surfaces.discounts[:-1].sum()

    assert [spread(shared=level), spread(own=level)] == pytest.approx([5**0.5] * 2, rel=0.07)
    assert spread(common_sd_db=np.array([2.0, 2.0])) == pytest.approx(0, abs=1e-9)
    assert spread(common_sd_db=np.array([0.0, 2.0])) == pytest.approx(2, rel=0.07)


def test_no_money_buys_nothing_and_refuses_forced_work():
    found = optimise(random_case(1, 20, 4, share=0, mobilisation=1000).problem)
    assert (found.choice == NONE).all()
    assert found.gap == 0
    with pytest.raises(InputError, match="Raise the budget"):
        optimise(random_case(1, 20, 4, share=0, forced=2).problem)
