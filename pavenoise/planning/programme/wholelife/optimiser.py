"""The best whole-life programme found, ordinary practice beside it, and a bound that no programme beats."""

from dataclasses import dataclass, replace

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints
from pavenoise.core.errors import InputError
from pavenoise.core.text import pounds
from pavenoise.planning.programme.optimiser import forced_only
from pavenoise.planning.programme.problem import NONE, Problem
from pavenoise.planning.programme.wholelife import exact, paths, relaxation, repair
from pavenoise.planning.programme.wholelife.problem import Renewals

# A gap under this share of the gain over the baseline is left as it is.
CLOSE_ENOUGH = 0.01
# Searches are cut short by nodes, so that every machine gives the same answer. The seconds are a backstop.
_EXACT_LIMITS = {"node_limit": 500, "time_limit": 20.0, "mip_rel_gap": 1e-9}
_SEARCH_LIMITS = {"node_limit": 10, "time_limit": 20.0, "mip_rel_gap": 1e-6}
_EXACT_WORKS, _SEARCHED_WORKS = 200, 400
_BOUND_ROUNDS, _BOUND_STEPS = 8, 10
_FEW_SECTIONS, _MANY_SECTIONS = 100, 3000


@dataclass(frozen=True)
class Solution:
    """`reserved` is the forced works alone, from which the `baseline` starts."""

    choice: Ints
    baseline: Ints
    reserved: Ints
    value: float
    baseline_value: float
    bound: float

    @property
    def gap(self) -> float:
        """The share of the bound's gain over the baseline that the programme does not reach."""
        # Under a pound is rounding.
        short = self.bound - self.value
        return short / (self.bound - self.baseline_value) if short > 1 else 0.0


def optimise(problem: Renewals, *, search: bool = True) -> Solution:
    """`search` lets HiGHS improve on a small network's programme."""
    reserved = reserve_forced(problem)
    baseline = repair.oldest_first(problem, reserved)
    value = problem.total(baseline)
    best = Solution(baseline, baseline, reserved, value, value, np.inf)
    if not problem.sections:
        return replace(best, bound=value)
    possible = _affordable(problem)
    shares = relaxation.Shares(possible)
    relaxed = fitted = relaxation.priced(possible, shares, baseline, np.zeros(problem.years))
    tries = 1 if problem.sections > _MANY_SECTIONS else None
    found = [_repaired(possible, target, relaxed.prices, reserved) for target in relaxed.mixed[:tries]]
    best = _improved(problem, best, found)
    for _ in range(_BOUND_ROUNDS):
        best = replace(best, bound=min(best.bound, shares.bound(possible, relaxed.prices)))
        if best.gap <= CLOSE_ENOUGH / 2 or not problem.mobilisation:
            break
        shares.settle(possible, relaxed.prices, _BOUND_STEPS)
    closed = problem.blocked_years(best.choice)
    if best.gap > CLOSE_ENOUGH and problem.timing(relaxed.mixed[0])[0][closed].any():
        # The prices counted on early work that the backlog rules out.
        strict = possible.without_early_work(closed)
        fitted = relaxation.priced(strict, shares, baseline, relaxed.prices)
        found += [_repaired(possible, target, fitted.prices, reserved) for target in fitted.mixed[:tries]]
        best = _improved(problem, best, found)
    if search:
        best = _searched(possible, best, [*found, *fitted.mixed])
        # A search that was cut short may have left due work waiting beside unspent money.
        best = _improved(problem, best, [_repaired(possible, best.choice, fitted.prices, reserved)])
    return replace(best, bound=max(best.bound, best.value))


def _repaired(problem: Renewals, target: Ints, prices: Floats, reserved: Ints) -> Ints:
    """The target's own years for the forced works are kept, if they fit."""
    own = np.where(problem.forced & (np.cumsum(target != NONE, axis=0) == 1), target, NONE)
    fits = (problem.costs(own).sum(axis=1) <= problem.budgets).all()
    return repair.repaired(problem, target, prices, own if fits else reserved)


def _improved(problem: Renewals, best: Solution, found: list[Ints]) -> Solution:
    for choice in found:
        if (value := problem.total(choice)) > best.value and problem.allows(choice):
            best = replace(best, choice=choice, value=value)
    return best


def _affordable(problem: Renewals) -> Renewals:
    """Without the works that their year could never pay for, which would only loosen the bound."""
    dear = problem.cost + problem.mobilisation > problem.budgets[:, None, None]
    if not dear.any():
        return problem
    spells = problem.spells.copy()
    spells.transpose(0, 1, 3, 2)[dear] = -np.inf
    return replace(problem, spells=spells)


def _possible_works(problem: Renewals) -> Flags:
    free = np.zeros((problem.years, *problem.cost.shape))
    return np.asarray(np.isfinite(paths.regrets(problem, free, paths.look_ahead(problem, free))))


def _searched(problem: Renewals, best: Solution, found: list[Ints]) -> Solution:
    """Every work if there are few, which also tightens the bound; else those of the programmes `found`."""
    listed = _possible_works(problem)
    if listed.sum() <= _EXACT_WORKS and best.gap > 0:
        choice, bound = exact.searched(problem, listed, _EXACT_LIMITS)
        best = replace(best, bound=min(best.bound, bound))
    else:
        treatments = np.arange(problem.treatments)[:, None]
        listed = np.any([each[:, None] == treatments for each in (best.choice, *found)], axis=0)
        if best.gap <= CLOSE_ENOUGH or listed.sum() > _SEARCHED_WORKS or problem.sections > _FEW_SECTIONS:
            return best
        choice = exact.searched(problem, listed, _SEARCH_LIMITS)[0]
    return best if choice is None else _improved(problem, best, [choice])


def reserve_forced(problem: Renewals) -> Ints:
    """The forced works alone, within the budgets, or an InputError that says what they need."""
    choice, rows = problem.nothing(), np.flatnonzero(problem.forced)
    if not len(rows):
        return choice
    part = problem.take(rows)
    years = np.isfinite(part.first[:-1])
    pinned = years.sum(axis=0) == 1
    cost = np.where(part.offered, part.cost, np.inf)
    packed, fee = part.nothing(), np.full(part.treatments, part.mobilisation)
    for year in np.flatnonzero(years[:, pinned].any(axis=1)):
        now = years[year] & pinned
        gain, idle = np.where(now, -cost, -np.inf), np.where(now, -np.inf, 0.0)
        packed[year] = paths.along_routes(gain.T, idle, fee, part.joins.T)
    needed = part.costs(packed).sum(axis=1)
    if len(over := np.flatnonzero(needed > part.budgets)):
        raise InputError(
            "\n".join(
                f"The sections forced into {part.first_year + year} cost at least {pounds(needed[year])}, "
                f"and its budget is {pounds(part.budgets[year])}. Raise it, or force fewer in that year."
                for year in over
            )
        )
    if not pinned.all():
        packed = _with_the_unpinned(part, packed, np.flatnonzero(~pinned))
    choice[:, rows] = packed
    return choice


def _with_the_unpinned(forced: Renewals, packed: Ints, rows: Ints) -> Ints:
    """Each as a scheme of its own or, if that does not fit, as HiGHS can join them."""
    allowed = np.isfinite(forced.first[:-1])[:, None] & forced.offered
    single = Problem(
        np.where(allowed, 0.0, -np.inf).transpose(2, 0, 1)[rows],
        (forced.cost + forced.mobilisation).T[rows],
        forced.budgets - forced.costs(packed).sum(axis=1),
        np.ones(len(rows), dtype=bool),
        forced.first_year,
    )
    try:
        section, year, treatment = single.works(forced_only(single))
    except InputError:
        once = forced.spells.copy()
        once[:, :, :-1] = -np.inf
        alone = replace(forced, spells=once)
        joined = exact.searched(alone, allowed, _SEARCH_LIMITS)[0] if allowed.sum() <= 5000 else None
        if joined is None:
            raise
        return joined
    packed[year, rows[section]] = treatment
    return packed
