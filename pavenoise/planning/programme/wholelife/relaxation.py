"""The price of each year's money, a programme that nearly fits the budgets, and a bound on every programme.

Two things tie the sections together, and both are priced (Lagrangian relaxation). A year's budget has a price
a pound. A scheme starts wherever a section has a work that the one before it lacks, so for any share between
0 and 1, starts >= share * (its work - its neighbour's): the section pays that share of a mobilisation and the
neighbour is paid it. Each section is then solved exactly by itself, and the sum bounds the objective whatever
the prices and shares. They are searched for only to make the bound tight.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from pavenoise.core.arrays import Floats, Ints
from pavenoise.planning.programme.wholelife import paths
from pavenoise.planning.programme.wholelife.problem import Renewals

_GROUPS = 120
_ROUNDS = 40
_SHARE_STEP, _MOMENTUM = 0.25, 0.7
# The search for prices stops within this share of the gain over the baseline.
_CLOSE = 0.001
_FAR = np.float32(1e30)


class Shares:
    """Each section's share of a mobilisation, for each year and treatment."""

    def __init__(self, problem: Renewals) -> None:
        self.problem = problem
        self._joins = problem.joins[:, 1:].astype(np.float32)
        self._paid = np.full((problem.years, *self._joins.shape), 0.5, np.float32)
        self._step = np.zeros_like(self._paid)

    def mobilisations(self) -> Floats:
        """What each work pays, less what the next section's pays it."""
        paid = self._paid * self._joins
        net = np.ones((self.problem.years, *self.problem.joins.shape), np.float32)
        net[..., 1:] += paid - self._joins
        net[..., :-1] -= paid
        return np.asarray(net)

    def settle(self, problem: Renewals, prices: Floats, rounds: int, pace: float = 1.0) -> paths.Outlook:
        """Move each share towards where both neighbours would regret that work equally."""
        fee = paths.fees(problem, prices).astype(np.float32)[:, None, None]
        for _ in range(rounds):
            charge = paths.charges(problem, prices, self.mobilisations())
            outlook = paths.look_ahead(problem, charge)
            if not problem.mobilisation:
                break
            regret = np.minimum(paths.regrets(problem, charge, outlook), _FAR)
            step = (regret[..., :-1] - regret[..., 1:]) * (_SHARE_STEP * pace / fee) + _MOMENTUM * self._step
            paid = np.clip(self._paid + step, 0, 1)
            self._paid, self._step = paid, paid - self._paid
        return outlook

    def bound(self, problem: Renewals, prices: Floats) -> float:
        charge = paths.charges(problem, prices, self.mobilisations().astype(float))
        return float(paths.look_ahead(problem, charge).whole.sum() + prices @ problem.budgets)


@dataclass(frozen=True)
class Priced:
    """`mixed` are programmes that between them fit the budgets, the likeliest first."""

    prices: Floats
    mixed: list[Ints]
    value: float


def priced(problem: Renewals, shares: Shares, baseline: Ints, prices: Floats) -> Priced:
    """Column generation: a linear programme mixes the programmes found so far for each group of routes,
    and its prices lead to the next. `baseline` must fit the budgets."""
    heads = np.flatnonzero(~problem.joins.any(axis=0))
    heads = heads[np.unique(heads * _GROUPS // problem.sections, return_index=True)[1]]
    found: list[Ints] = []
    values, spends = [], []

    def add(choice: Ints) -> None:
        found.append(choice)
        values.append(np.add.reduceat(problem.values(choice), heads))
        spends.append(np.add.reduceat(problem.costs(choice), heads, axis=1).T)

    def promise(at: Floats) -> float:
        return float((np.array(values) - np.array(spends) @ at).max(axis=0).sum() + at @ problem.budgets)

    add(baseline)
    tried = []
    for number in range(_ROUNDS):
        add(best_at(problem, shares, prices, 2 if number else 8))
        tried.append(prices)
        weights, value, wanted = _mixture(problem, np.array(values), np.array(spends))
        best = min(tried, key=promise)
        if promise(best) - value <= _CLOSE * abs(value - values[0].sum()):
            break
        # Halfway, since the linear programme's own prices swing widely until it has many columns.
        prices = (best + wanted) / 2
    group = np.searchsorted(heads, problem.every, side="right") - 1
    random, stacked = np.random.default_rng(0), np.array(found)
    picks = [weights.argmax(axis=0)]
    picks += [
        (weights.cumsum(axis=0) > random.uniform(0, 0.999, len(heads))).argmax(axis=0) for _ in range(7)
    ]
    distinct = dict.fromkeys(map(tuple, picks))
    return Priced(best, [stacked[np.array(pick)[group], :, problem.every].T for pick in distinct], value)


def best_at(problem: Renewals, shares: Shares, prices: Floats, rounds: int) -> Ints:
    """The best works found at these prices, whatever the budgets."""
    choice = paths.together(problem, prices, shares.settle(problem, prices, rounds))
    return paths.polished(problem, prices, choice) if problem.mobilisation else choice


def _mixture(problem: Renewals, values: Floats, spends: Floats) -> tuple[Floats, float, Floats]:
    """The weight of each programme in each group, the value of that mixture, and its prices."""
    gains = values - values[0]
    scale, unit = float(np.abs(gains).mean()) or 1.0, float(spends.mean()) or 1.0
    result = linprog(
        -gains.ravel() / scale,
        A_ub=sparse.csr_array(spends.reshape(-1, problem.years).T / unit),
        b_ub=np.minimum(problem.budgets, spends.max(axis=0).sum(axis=0) + unit) / unit,
        A_eq=sparse.hstack([sparse.eye_array(values.shape[1])] * len(values)),
        b_eq=np.ones(values.shape[1]),
        options={"presolve": False},
    )
    if not result.success:
        raise RuntimeError(f"HiGHS failed on a feasible programme: {result.message}")
    prices = np.maximum(-result.ineqlin.marginals, 0.0) * scale / unit
    return result.x.reshape(values.shape), float(values[0].sum() - result.fun * scale), prices
