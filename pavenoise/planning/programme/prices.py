"""What one more pound in each year is worth, and the upper bound that any such prices give.

At a price a pound, each section simply takes the option with the most benefit left after paying for it. The
sum of those surpluses and of the priced budgets bounds every programme from above (Lagrangian relaxation).
"""

import numpy as np

from pavenoise.core.arrays import Floats
from pavenoise.planning.programme.problem import Problem

# How blurred each section's choice is, as a share of its best benefit, from the first round to the last.
_BLURS = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_NEWTON_STEPS = 12
_NEGLIGIBLE = -30.0


def surplus(problem: Problem, prices: Floats) -> Floats:
    """Each option's benefit less its priced cost, as (sections, options)."""
    left = problem.worth - prices[:, None] * problem.cost[:, None, :]
    return np.asarray(left.reshape(problem.sections, -1))


def best_surplus(problem: Problem, surpluses: Floats) -> Floats:
    best: Floats = surpluses.max(axis=1)
    return np.where(problem.forced, best, np.maximum(best, 0.0))


def bound(problem: Problem, prices: Floats) -> float:
    return float(prices @ problem.budgets + best_surplus(problem, surplus(problem, prices)).sum())


def stakes(problem: Problem) -> Floats:
    """How much hangs on each section's choice; never 0."""
    size = np.abs(np.where(np.isfinite(problem.worth), problem.worth, 0.0)).max(axis=(1, 2))
    return np.asarray(np.maximum(size, 1e-6 * size.max() or 1.0))


def near_prices(problem: Problem) -> Floats:
    """Prices close to the best, by Newton's method on a bound made smooth by blurring each choice.

    They only give the linear programme a good start: poor ones cost time, never correctness.
    """
    stake = stakes(problem)
    value = (problem.worth / problem.cost[:, None, :]).max(axis=(1, 2))
    order = np.argsort(-value)
    last = np.searchsorted(np.cumsum(problem.cost.min(axis=1)[order]), problem.budgets.sum())
    prices = np.full(len(problem.budgets), max(value[order[min(last, len(order) - 1)]], 0.0))
    for blur in _BLURS:
        # Sections far from being chosen add nothing, and are most of the work.
        near = problem.forced | (surplus(problem, 0.7 * prices).max(axis=1) > -5 * blur * stake)
        prices = _descend(problem.take(np.flatnonzero(near)), blur * stake[near], prices)
    return prices


def _descend(problem: Problem, width: Floats, prices: Floats) -> Floats:
    if not problem.sections:
        return prices
    level, slope, curve = _smoothed(problem, width, prices)
    for _ in range(_NEWTON_STEPS):
        free = (prices > 0) | (slope < 0)
        if (np.abs(slope[free]) <= 1e-3 * problem.budgets.mean()).all():
            break
        # The damping keeps a step short in a year where no choice is close.
        damping = np.abs(slope) / max(prices.max(), width.sum() / problem.cost.sum()) + 1e-9 * curve.max()
        step = np.zeros(len(prices))
        step[free] = np.linalg.lstsq((curve + np.diag(damping))[np.ix_(free, free)], -slope[free])[0]
        for share in 0.3 ** np.arange(6):
            trial = np.maximum(prices + share * step, 0.0)
            if (there := _smoothed(problem, width, trial))[0] < level:
                prices, (level, slope, curve) = trial, there
                break
        else:
            break
    return prices


def _smoothed(problem: Problem, width: Floats, prices: Floats) -> tuple[float, Floats, Floats]:
    """The smooth bound, its gradient and its Hessian."""
    surpluses = surplus(problem, prices)
    best = best_surplus(problem, surpluses)
    odds = np.exp(np.maximum((surpluses - best[:, None]) / width[:, None], _NEGLIGIBLE))
    total = odds.sum(axis=1) + np.where(problem.forced, 0.0, np.exp(-np.abs(best) / width))
    odds = odds.reshape(problem.benefit.shape)
    spend = np.einsum("syk,sk->sy", odds, problem.cost / total[:, None])
    square = np.einsum("syk,sk->y", odds, problem.cost**2 / (total * width)[:, None])
    level = prices @ problem.budgets + (best + width * np.log(total)).sum()
    curve = np.diag(square) - np.einsum("sy,sz->yz", spend, spend / width[:, None], optimize=True)
    return float(level), problem.budgets - spend.sum(axis=0), curve
