"""The programme with the most benefit within yearly budgets, and a bound that no programme can beat.

The linear relaxation is solved by column generation with HiGHS and rounded. If that leaves a gap worth
closing, HiGHS searches the few options whose choice is in doubt; on a small network that is all of them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from pavenoise.core.arrays import Flags, Floats, Ints
from pavenoise.core.errors import InputError
from pavenoise.core.text import pounds
from pavenoise.planning.programme import prices as pricing
from pavenoise.planning.programme.problem import NONE, Problem, filled, greedy

# A gap under this share of the bound is left as it is.
CLOSE_ENOUGH = 0.003
THOROUGH, QUICK = 200, 80
# The search is cut short by nodes, so that every machine gives the same answer. The seconds are a backstop.
_SEARCH_LIMITS = {"node_limit": 30, "time_limit": 20.0, "mip_rel_gap": CLOSE_ENOUGH}
_EXACT_LIMITS = {"node_limit": 2000, "time_limit": 20.0, "mip_rel_gap": 1e-9}
_EXACT_OPTIONS = 150
_FEW_OPTIONS = 1500
_ROUNDS = 30


@dataclass(frozen=True)
class Solution:
    choice: Ints
    benefit: float
    bound: float


def optimise(problem: Problem, *, search: int = THOROUGH) -> Solution:
    """The best programme found. `search` is how many doubtful options HiGHS may go through."""
    start = forced_only(problem)
    problem = _affordable(problem)
    live = np.flatnonzero(np.isfinite(problem.worth).any(axis=(1, 2)))
    if not len(live):
        return Solution(start, 0.0, 0.0)
    part = problem.take(live)
    prices, shares = _relaxed(part, start[live])
    bound = pricing.bound(part, prices)
    best = max(_rounded(part, shares, start[live]), greedy(part, start[live]), key=part.total)
    gap = bound - part.total(best)
    small = np.isfinite(part.worth).sum() <= _EXACT_OPTIONS
    if search and gap > (1e-9 if small else CLOSE_ENOUGH) * abs(bound):
        best, bound = _searched(part, prices, best, bound, None if small else search)
    start[live] = best
    return Solution(start, part.total(best), max(bound, part.total(best)))


def forced_only(problem: Problem) -> Ints:
    """The forced sections alone, within the budgets, or an InputError that names the year."""
    choice, rows = problem.nothing(), np.flatnonzero(problem.forced)
    if not len(rows):
        return choice
    part = problem.take(rows)
    costs = np.where(np.isfinite(part.benefit), part.cost[:, None, :], np.inf)
    least, treatment = costs.min(axis=2), costs.argmin(axis=2)
    pinned = np.isfinite(least).sum(axis=1) == 1
    needed = np.where(np.isfinite(least[pinned]), least[pinned], 0.0).sum(axis=0)
    if len(over := np.flatnonzero(needed > part.budgets)):
        raise InputError(
            "\n".join(
                f"The sections forced into {part.first_year + year} cost at least {pounds(needed[year])}, "
                f"and its budget is {pounds(part.budgets[year])}. Raise it, or force fewer in that year."
                for year in over
            )
        )
    section, year = np.nonzero(np.isfinite(least))
    order = np.lexsort((year, -least[section, year], ~pinned[section]))
    section, option = section[order], (year * part.treatments + treatment[section, year])[order]
    packed = filled(part, part.nothing(), section, option)
    if not part.allows(packed) and least.min(axis=1).sum() <= part.budgets.sum() and len(section) <= 5000:
        packed = _whole_numbers(part, part.nothing(), section, option, np.zeros(len(section)), _EXACT_LIMITS)[
            0
        ]
    if not part.allows(packed):
        last = part.first_year + len(part.budgets) - 1
        years = f"{part.first_year} to {last}" if last > part.first_year else str(last)
        cheapest = least.min(axis=1)
        raise InputError(
            f"The forced sections cost at least {pounds(cheapest.sum())}, the dearest "
            f"{pounds(cheapest.max())}, and could not be fitted into the {pounds(part.budgets.sum())} of "
            f"{years}. Raise the budget, or force fewer."
        )
    choice[rows] = packed
    return choice


def _affordable(problem: Problem) -> Problem:
    """Without the options that cost more than their year's budget, which would only loosen the bound."""
    benefit = np.where(problem.cost[:, None, :] <= problem.budgets[:, None], problem.benefit, -np.inf)
    return Problem(benefit, problem.cost, problem.budgets, problem.forced, problem.first_year)


def _rows(problem: Problem, section: Ints, option: Ints) -> tuple[sparse.csr_array, sparse.csr_array, Ints]:
    """For these options: each year's spending in `_unit`s, each section's count, and those sections."""
    year, treatment = np.divmod(option, problem.treatments)
    columns = np.arange(len(section))
    cost = problem.cost[section, treatment] / _unit(problem)
    spending = sparse.csr_array((cost, (year, columns)), shape=(len(problem.budgets), len(section)))
    owners, owner = np.unique(section, return_inverse=True)
    return spending, sparse.csr_array((np.ones(len(section)), (owner, columns))), owners


def _unit(problem: Problem) -> float:
    return float(problem.cost.mean())


def _relaxed(problem: Problem, start: Ints) -> tuple[Floats, Floats]:
    """The best prices, and the share of each option that the linear relaxation takes."""
    worth = problem.worth.reshape(problem.sections, -1)
    stake, every = pricing.stakes(problem), np.arange(problem.sections)
    listed: Flags = np.isfinite(worth)
    prices = np.zeros(len(problem.budgets))
    if listed.sum() > _FEW_OPTIONS:
        prices = pricing.near_prices(problem)
        surpluses = pricing.surplus(problem, prices)
        listed = surpluses >= (pricing.best_surplus(problem, surpluses) - 0.002 * stake)[:, None]
        listed[problem.forced, start[problem.forced]] = True
        listed[stake.argmax()] |= np.isfinite(worth[stake.argmax()])
    bound = pricing.bound(problem, prices)
    for _ in range(_ROUNDS):
        section, option = np.nonzero(listed)
        taken, value, solved = _linear(problem, section, option, float(stake.mean()))
        if (tighter := pricing.bound(problem, solved)) < bound:
            prices, bound = solved, tighter
        surpluses = pricing.surplus(problem, solved)
        best = surpluses.argmax(axis=1)
        wanted = ~listed[every, best] & (problem.forced | (surpluses[every, best] > 0))
        if bound - value <= 1e-4 * abs(bound) or not wanted.any():
            break
        listed[wanted, best[wanted]] = True
    shares = np.zeros(worth.shape)
    shares[section, option] = taken
    return prices, shares


def _linear(problem: Problem, section: Ints, option: Ints, scale: float) -> tuple[Floats, float, Floats]:
    """The relaxation over these options alone: their shares, its value and its prices."""
    spending, once, owners = _rows(problem, section, option)
    must = problem.forced[owners]
    rival = ~must & (np.diff(once.indptr) > 1)
    result = linprog(
        -problem.worth.reshape(problem.sections, -1)[section, option] / scale,
        A_ub=sparse.vstack([spending, once[rival]]),
        b_ub=np.append(problem.budgets / _unit(problem), np.ones(rival.sum())),
        A_eq=once[must],
        b_eq=np.ones(must.sum()),
        bounds=(0, 1),
    )
    if not result.success:
        raise RuntimeError(f"HiGHS failed on a feasible programme: {result.message}")
    prices = -result.ineqlin.marginals[: len(problem.budgets)] * scale / _unit(problem)
    return result.x, -result.fun * scale, np.maximum(prices, 0.0)


def _rounded(problem: Problem, shares: Floats, start: Ints) -> Ints:
    """Forced sections first, then what the relaxation took whole, then its fractions, then what fits."""
    section, option = np.nonzero(shares > 1e-6)
    value = problem.benefit.reshape(shares.shape)[section, option]
    value = value / problem.cost[section, option % problem.treatments]
    order = np.lexsort((-value, -shares[section, option].round(5), ~problem.forced[section]))
    section, option = section[order], option[order]
    must = problem.forced[section]
    choice = filled(problem, problem.nothing(), section[must], option[must])
    return greedy(problem, filled(problem, choice if problem.allows(choice) else start, section, option))


def _searched(
    problem: Problem, prices: Floats, best: Ints, bound: float, most: int | None
) -> tuple[Ints, float]:
    """Search near `best`. An option's `loss` is how far below the bound any programme with it must lie."""
    surpluses = pricing.surplus(problem, prices)
    top = pricing.best_surplus(problem, surpluses)
    loss = top[:, None] - surpluses
    chosen = np.flatnonzero(best != NONE)
    held = np.zeros(loss.shape, dtype=bool)
    held[chosen, best[chosen]] = True
    # Leaving a chosen section out is an option too, in the last column.
    doubts = np.column_stack(
        [np.where(held, np.inf, loss), np.where((best != NONE) & ~problem.forced, top, np.inf)]
    )
    count = most or doubts.size
    order = np.argsort(doubts, axis=None, kind="stable")[: count + 1]
    ranked = doubts.ravel()[order]
    order = order[:count][ranked[:count] <= bound - problem.total(best)]
    unsearched = bound - ranked[len(order)] if len(order) < len(ranked) else -np.inf
    section, option = np.divmod(order, doubts.shape[1])
    opened = np.isin(np.arange(problem.sections), section)
    listed = held & opened[:, None]
    listed[section[option < loss.shape[1]], option[option < loss.shape[1]]] = True
    if not listed.any():
        return best, min(bound, float(unsearched))
    fixed = np.where(opened, NONE, best)
    section, option = np.nonzero(listed)
    benefit = problem.benefit.reshape(loss.shape)[section, option]
    better, reach = _whole_numbers(
        problem, fixed, section, option, benefit, _SEARCH_LIMITS if most else _EXACT_LIMITS
    )
    if problem.allows(better):
        best = max(best, greedy(problem, better), key=problem.total)
    return best, min(bound, max(float(unsearched), reach))


def _whole_numbers(
    problem: Problem, fixed: Ints, section: Ints, option: Ints, benefit: Floats, limits: dict[str, float]
) -> tuple[Ints, float]:
    """`fixed` with the best set of these options added, and the most that any such set could bring it to."""
    spending, once, owners = _rows(problem, section, option)
    scale = float(np.abs(benefit).mean()) or 1.0
    # Costs are whole pounds, so the half pound admits nothing and keeps an exact fit within tolerance.
    left = (np.floor(problem.budgets) - problem.spent(fixed) + 0.5) / _unit(problem)
    result = milp(
        -benefit / scale,
        integrality=np.ones(len(section)),
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(spending, ub=left), LinearConstraint(once, problem.forced[owners], 1)],
        options=dict(limits),
    )
    if result.x is None:
        return fixed, np.inf
    choice = fixed.copy()
    choice[section[result.x > 0.5]] = option[result.x > 0.5]
    return choice, problem.total(fixed) - result.mip_dual_bound * scale
