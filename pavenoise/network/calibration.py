"""Turn distance along a route into chainage, by the posts that agree with each other."""

from dataclasses import dataclass

import numpy as np

from pavenoise.core.arrays import Flags, Floats, Ints

# Two posts agree when their numbers and the road between them differ by no more than this.
AGREEMENT_M = 25.0
AGREEMENT_SHARE = 0.02
# Where all of a road's posts are unevenly spaced, only a step of this many of their SDs stands out.
SCATTER_SDS = 3.0
_FEWEST_FOR_SCATTER = 10
_SD_PER_MEDIAN_DEVIATION = 1.4826
# Past this disagreement the numbering has jumped, and nothing is interpolated across it.
JUMP_M = 250.0

# Costs, in posts left out. One step in the numbering is cheaper than losing a post, but the two
# steps to a stray post and back are dearer; a jump needs three posts beyond it to be believed.
_STEP_COST = 0.6
_JUMP_COST = 2.5
_LOOK_BACK = 12
_SIGNS = (1, -1)


@dataclass(frozen=True)
class Stretch:
    """A part of a route with one unbroken numbering, and the posts that fix it."""

    along_m: Floats
    chainage_m: Floats
    sign: int

    def chainage_at(self, along_m: Floats) -> Floats:
        """Interpolate between the posts, and run on at true scale past the outer ones."""
        held_m = np.clip(along_m, self.along_m[0], self.along_m[-1])
        return np.interp(held_m, self.along_m, self.chainage_m) + self.sign * (along_m - held_m)


def consistent_posts(along_m: Floats, chainage_m: Floats, gaps_m: Floats) -> Ints:
    """For posts in order along a route: 1 or -1 as their numbers rise or fall, 0 if misplaced.

    `gaps_m` is the running total of breaks before each post, whose true length is unknown. The
    answer is the cheapest path through the posts, by dynamic programming.
    """
    count = len(along_m)
    steps = [_step_costs(along_m, chainage_m, gaps_m, sign) for sign in _SIGNS]
    for sign, cost in zip(_SIGNS, steps, strict=True):
        if not cost[1:, 0].any():
            return np.full(count, sign, dtype=np.int64)
    total = np.zeros((count, 2))
    came_from: dict[tuple[int, int], tuple[int, int] | None] = {}
    skipped = np.arange(_LOOK_BACK)
    best: tuple[int, int] | None = None
    best_total = np.inf  # of a path ending at `best`, less the posts up to there
    for post in range(count):
        back = min(post, _LOOK_BACK)
        for way in (0, 1):
            options: list[tuple[float, tuple[int, int] | None]] = [(post, None)]
            options.append((best_total + post - 1 + _JUMP_COST, best))
            if back:
                via = total[post - back : post, way][::-1] + steps[way][post, :back] + skipped[:back]
                nearest = int(via.argmin())
                options.insert(0, (via[nearest], (post - 1 - nearest, way)))
            total[post, way], came_from[post, way] = min(options, key=lambda option: option[0])
        way = int(total[post].argmin())
        if total[post, way] - post < best_total:
            best, best_total = (post, way), total[post, way] - post
    signs = np.zeros(count, dtype=np.int64)
    while best is not None:
        signs[best[0]] = _SIGNS[best[1]]
        best = came_from[best]
    return signs


def _scatter_m(along_m: Floats, chainage_m: Floats) -> float:
    if len(along_m) < _FEWEST_FOR_SCATTER:
        return 0.0
    typical_m = float(np.median(np.abs(np.abs(np.diff(chainage_m)) - np.diff(along_m))))
    return min(SCATTER_SDS * _SD_PER_MEDIAN_DEVIATION * typical_m, JUMP_M)


def _step_costs(along_m: Floats, chainage_m: Floats, gaps_m: Floats, sign: int) -> Floats:
    """The cost of reaching each post from each of those just before it."""
    earlier = np.maximum(np.arange(len(along_m))[:, None] - np.arange(1, _LOOK_BACK + 1), 0)
    road_m = along_m[:, None] - along_m[earlier]
    numbers_m = sign * (chainage_m[:, None] - chainage_m[earlier])
    allowed_m = np.maximum(AGREEMENT_M + AGREEMENT_SHARE * road_m, _scatter_m(along_m, chainage_m))
    allowed_m += gaps_m[:, None] - gaps_m[earlier]
    excess_m = np.abs(numbers_m - road_m) - allowed_m
    cost = np.where(excess_m > 0, np.minimum(_STEP_COST + excess_m / JUMP_M, _JUMP_COST), 0.0)
    return np.where((numbers_m > 0) & (road_m > 0), cost, _JUMP_COST)


def stretches(along_m: Floats, chainage_m: Floats, gaps_m: Floats, signs: Ints) -> list[Stretch]:
    """Group accepted posts, starting afresh at each break and wherever the numbering jumps."""
    road_m = np.diff(along_m)
    numbers_m = signs[1:] * np.diff(chainage_m)
    fresh: Flags = (
        (signs[1:] != signs[:-1])
        | (numbers_m <= 0)
        | (road_m <= 0)
        | (np.abs(numbers_m - road_m) > JUMP_M + AGREEMENT_SHARE * road_m)
        | (np.diff(gaps_m) > JUMP_M)
    )
    groups = np.split(np.arange(len(along_m)), np.flatnonzero(fresh) + 1)
    return [Stretch(along_m[g], chainage_m[g], int(signs[g[0]])) for g in groups]
