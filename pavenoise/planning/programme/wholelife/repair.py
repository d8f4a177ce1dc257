"""Programmes built year by year, so that they keep every rule: ordinary practice, and a target repaired."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints
from pavenoise.planning.programme.problem import NONE
from pavenoise.planning.programme.wholelife import paths
from pavenoise.planning.programme.wholelife.problem import Renewals, State

# A run of sections, from the first up to but not including the second, and their treatment.
Run = tuple[int, int, int]


class Year:
    """One year's works, which never cost more than its budget."""

    def __init__(self, problem: Renewals, budget: float, laid: Ints) -> None:
        self.problem, self.laid = problem, laid.copy()
        self.left = budget - float(problem.costs(laid).sum())

    def _continues(self, section: int, treatment: int) -> tuple[bool, bool]:
        """Whether a work here would join one before it, and one after it."""
        joins, laid = self.problem.joins[treatment], self.laid
        after = section + 1 < len(laid) and laid[section + 1] == treatment and joins[section + 1]
        return bool(laid[section - 1] == treatment and joins[section]), bool(after)

    def added_schemes(self, run: Run) -> int:
        start, end, treatment = run
        return 1 - self._continues(start, treatment)[0] - self._continues(end - 1, treatment)[1]

    def cost(self, run: Run) -> float:
        start, end, treatment = run
        costs = self.problem.cost[treatment]
        bare = costs[start] if end == start + 1 else costs[start:end].sum()
        return float(bare + self.problem.mobilisation * self.added_schemes(run))

    def add(self, run: Run) -> bool:
        """Lay it on these free sections, if the money allows."""
        if (cost := self.cost(run)) > self.left:
            return False
        self.laid[run[0] : run[1]] = run[2]
        self.left -= cost
        return True

    def remove(self, run: Run) -> None:
        self.laid[run[0] : run[1]] = NONE
        self.left += self.cost(run)

    def fill(self, sections: Ints, treatments: Ints) -> None:
        """Add each in turn whose section is free."""
        least = (self.problem.cost[treatments, sections] - self.problem.mobilisation).tolist()
        for section, treatment, cost in zip(sections.tolist(), treatments.tolist(), least, strict=True):
            if cost <= self.left and self.laid[section] == NONE:
                self.add((section, section + 1, treatment))

    def scheme_of(self, run: Run) -> tuple[int, int]:
        start, end, treatment = run
        while self._continues(start, treatment)[0]:
            start -= 1
        while self._continues(end - 1, treatment)[1]:
            end += 1
        return start, end


def runs(problem: Renewals, laid: Ints) -> list[Run]:
    begins = problem.starts(laid)
    start = np.flatnonzero(begins)
    end = start + np.bincount(np.cumsum(begins)[laid != NONE] - 1, minlength=len(start))
    return list(zip(start.tolist(), end.tolist(), laid[start].tolist(), strict=True))


def oldest_first(problem: Renewals, reserved: Ints) -> Ints:
    """Ordinary practice: after the `reserved` works, the oldest due surfaces that fit, like for like."""
    state, choice = State(problem), reserved.copy()
    for year, budget in enumerate(problem.budgets):
        works = Year(problem, budget, reserved[year])
        rows = np.flatnonzero(state.is_due(year) & ~state.is_forced())
        rows = rows[np.argsort(state.laid[rows], kind="stable")]
        like = np.where(state.treatment == NONE, problem.like, state.treatment)[rows]
        choice[year, rows] = like
        if problem.costs(choice[year]).sum() > budget:
            works.fill(rows, like)
            choice[year] = works.laid
        state.lay(year, choice[year])
    return choice


def clearing_budgets(problem: Renewals, reserved: Ints) -> tuple[float, float]:
    """The yearly budgets, to three figures, with which ordinary practice leaves no due work waiting at the
    end of the programme, and in any year."""

    def practice(budget: float) -> Ints:
        return oldest_first(replace(problem, budgets=np.full(problem.years, budget)), reserved)

    need = problem.costs(practice(np.inf)).sum(axis=1)
    if not need.any():
        return 0.0, 0.0
    step = max(10 ** (np.floor(np.log10(need.mean())) - 2), 1.0)
    low = int(np.ceil(problem.costs(reserved).sum(axis=1).max() / step)) - 1
    high = peak = int(np.ceil(need.max() / step))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if problem.timing(practice(middle * step))[1][-1].any() else (low, middle)
    return float(high * step), float(peak * step)


def repaired(problem: Renewals, target: Ints, prices: Floats, reserved: Ints) -> Ints:
    """As much of `target` as the rules allow, with what money is left put to its best use.

    A work's gain is over waiting, with later years' money at its price. A forced section is treated by the
    year `reserved` for it.
    """
    charge = paths.charges(problem, prices, paths.added_schemes(problem, target).astype(float))
    outlook, state, choice = paths.look_ahead(problem, charge), State(problem), problem.nothing()
    on_target = np.ones(problem.sections, dtype=bool)
    for year in range(problem.years):
        spells = state.spells(problem.every, year)
        waited = (spells[1:] + outlook.from_year[year + 1 :]).max(axis=0)
        gain = spells[0] + outlook.after[year] - np.where(np.isfinite(waited), waited, 0.0)
        net = gain - charge[year]
        wanted = np.where(on_target, target[year], np.where(net.max(axis=0) > 0, net.argmax(axis=0), NONE))
        must = np.where(state.is_forced(), reserved[year], NONE)
        if problem.costs(must).sum() > problem.budgets[year]:
            return oldest_first(problem, reserved)
        filler = _Filler(problem, year, gain, prices[year], ~state.is_early(year), state.is_due(year), must)
        choice[year] = filler.best(wanted)
        on_target &= choice[year] == target[year]
        state.lay(year, choice[year])
    return choice


class _Filler:
    """Spends one year's budget: on `timely` work, which is due or forced, and only then on early work."""

    def __init__(
        self, problem: Renewals, year: int, gain: Floats, price: float, timely: Flags, due: Flags, must: Ints
    ) -> None:
        self.problem, self.gain, self.price = problem, gain, price
        self.timely, self.due, self.must = timely, due, must
        self.budget, self.fee = problem.budgets[year], problem.mobilisation * problem.discounts[year]

    def best(self, wanted: Ints) -> Ints:
        problem = self.problem
        first = self._filled(wanted)
        if not (self.due & (first == NONE)).any():
            return first
        # Cheaper surfaces all round may leave less waiting.
        cheapest = np.where(problem.offered, problem.cost, np.inf).argmin(axis=0)
        return max(first, self._filled(np.where(self.due, cheapest, NONE)), key=self._value)

    def _value(self, laid: Ints) -> float:
        rows = np.flatnonzero(laid != NONE)
        return float(self.gain[laid[rows], rows].sum() - self.fee * self.problem.starts(laid).sum())

    def _gain(self, works: Year, run: Run) -> float:
        return float(self.gain[run[2], run[0] : run[1]].sum() - self.fee * works.added_schemes(run))

    def _by_value(self, works: Year, found: Iterable[Run]) -> list[Run]:
        return sorted(found, key=lambda run: -self._gain(works, run) / max(works.cost(run), 1.0))

    def _singles(self, works: Year, among: Flags) -> tuple[Ints, Ints]:
        """The works on free sections that would gain and might fit, the best value first."""
        added = paths.added_schemes(self.problem, works.laid[None])[0]
        gain, cost = self.gain - self.fee * added, self.problem.cost + self.problem.mobilisation * added
        hoped = self.gain if self.problem.mobilisation else gain
        treatment, section = np.nonzero(
            among & (works.laid == NONE) & (np.maximum(gain, hoped) > 0) & (cost <= works.left)
        )
        order = np.argsort(-(gain / np.maximum(cost, 1.0))[treatment, section], kind="stable")
        return section[order], treatment[order]

    def _filled(self, wanted: Ints) -> Ints:
        problem = self.problem
        preferred = np.where((self.must != NONE) & (wanted != NONE), wanted, self.must)
        affordable = problem.costs(preferred).sum() <= self.budget
        works = Year(problem, self.budget, preferred if affordable else self.must)
        timely = np.where(self.timely & (self.must == NONE), wanted, NONE)
        if (whole := Year(problem, self.budget, np.maximum(works.laid, timely))).left >= 0:
            works = whole
        else:
            for run in self._by_value(works, runs(problem, timely)):
                works.add(run)
        works.fill(*self._singles(works, self.due))
        free = self.budget - problem.bare_costs(works.laid).sum()
        if not (self.due & (works.laid == NONE) & (problem.cheapest <= free)).any():
            for run in self._by_value(works, runs(problem, np.where(self.timely, NONE, wanted))):
                self._bring_forward(works, run, planned=True)
            for section, treatment in zip(
                *map(np.ndarray.tolist, self._singles(works, ~self.timely)), strict=True
            ):
                if problem.cost[treatment, section] - problem.mobilisation <= works.left:
                    self._bring_forward(works, (section, section + 1, treatment), planned=False)
        self._upgrade(works)
        return works.laid

    def _bring_forward(self, works: Year, run: Run, *, planned: bool) -> None:
        """Add early work, lengthened if its scheme would be too short."""
        problem, (start, end, treatment) = self.problem, run
        if (works.laid[start:end] != NONE).any():
            return
        if not problem.least_scheme_m:
            if planned or self._gain(works, run) > 0:
                works.add(run)
            return
        gain, joins, added, total = self.gain[treatment], problem.joins[treatment], [], 0.0
        while True:
            total += self._gain(works, run)
            if not works.add(run):
                break
            added.append(run)
            start, end = works.scheme_of(run)
            if problem.length_m[start:end].sum() >= problem.least_scheme_m:
                if total > 0 or (planned and len(added) == 1):
                    return
                break
            ends = [start - 1] * bool(joins[start]) + [end] * bool(end < len(joins) and joins[end])
            ends = [at for at in ends if works.laid[at] == NONE and np.isfinite(gain[at])]
            if not ends:
                break
            best = max(ends, key=lambda at: gain[at] / problem.length_m[at])
            run = (best, best + 1, treatment)
        for each in reversed(added):
            works.remove(each)

    def _upgrade(self, works: Year) -> None:
        """Give whole schemes a better treatment, where the money left allows."""
        problem, found = self.problem, runs(self.problem, works.laid)
        if not found:
            return
        rows = np.flatnonzero(works.laid != NONE)
        heads = np.flatnonzero(problem.starts(works.laid)[rows])
        more, extra = (
            np.add.reduceat(each[:, rows] - each[works.laid[rows], rows], heads, axis=1)
            for each in (self.gain, problem.cost)
        )
        # A due-first check that passed still does if no scheme gets cheaper.
        treatment, scheme = np.nonzero((more > 0) & (extra >= 0) & (extra <= works.left))
        order = np.argsort(-(more / np.maximum(extra, 1.0))[treatment, scheme], kind="stable")
        for number, new in zip(scheme[order].tolist(), treatment[order].tolist(), strict=True):
            start, end, old = run = found[number]
            whole = works.laid[start] == old and works.scheme_of(run) == (start, end)
            if whole and extra[new, number] <= works.left and problem.joins[new, start + 1 : end].all():
                works.remove(run)
                works.add((start, end, new))
