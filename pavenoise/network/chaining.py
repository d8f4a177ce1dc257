"""Put the sections of one road and direction in order of travel, and measure along them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from pavenoise.core.arrays import Floats
from pavenoise.network.segments import Segments

# Ends this close are one node drawn twice; a longer gap is a break in the route.
JOIN_M = 10.0
# A carriageway this close beside another of the same route shares its measure.
PARALLEL_M = 150.0
# A run shorter than SPUR_M that leaves the middle of a much longer one is no part of its line.
SPUR_M = 5000.0
_SPUR_REACH_M = 1500.0
COMPASS = {"NB": (0, 1), "SB": (0, -1), "EB": (1, 0), "WB": (-1, 0)}
_ROTATION = {"AC": 1, "CW": -1}
# How plainly a line must run against its stated direction before it is turned round.
_CONTRARY = -0.25
_SHARPEST_TURN_COSINE = -0.7

# A run, the number of the trunk it lies beside, and where its ends fall along that trunk.
_Branch = tuple[Segments, int, tuple[float, float]]


def chain(lines: list[Segments], direction: str) -> tuple[Segments, list[Segments]]:
    """Join lines into a route and its spurs, each measured from 0 in the direction of travel.

    The lines may be in any order and drawn either way. A gap counts as its straight length.
    """
    runs, drawn_one_way = _runs(lines)
    if not drawn_one_way:
        runs = [run.reversed() if agreement(run, direction) < 0 else run for run in runs]
    elif agreement(Segments.joined(runs), direction) < _CONTRARY:
        runs = [run.reversed() for run in runs]
    if direction not in COMPASS and direction not in _ROTATION:
        runs = _aligned(runs)
    trunks, branches, spurs = _sort_out([_from_zero(run) for run in runs])
    placed = _end_to_end(trunks)
    beside = [_beside(run, placed[trunk], span) for run, trunk, span in branches]
    return Segments.joined([*sorted(placed, key=lambda run: run.tail_m[0]), *beside]), spurs


def agreement(line: Segments, direction: str) -> float:
    """From 1 where the segments point the stated way to -1 where they point against it."""
    steps = line.head - line.tail
    if direction in COMPASS:
        return float(steps.sum(axis=0) @ COMPASS[direction] / line.length_m.sum())
    if direction in _ROTATION:
        arms = line.tail - np.average(line.tail, axis=0, weights=line.length_m)
        swept = (arms[:, 0] * steps[:, 1] - arms[:, 1] * steps[:, 0]).sum()
        most = (np.hypot(*arms.T) * line.length_m).sum()
        return float(_ROTATION[direction] * swept / max(most, 1.0))
    return 0.0


def _from_zero(run: Segments) -> Segments:
    head_m = np.cumsum(run.length_m)
    return run.measured(np.r_[0.0, head_m[:-1]], head_m)


def _joins(lines: list[Segments]) -> dict[int, int]:
    """Pair up the ends that touch, straightest first. Line i has tail 2i and head 2i + 1."""
    ends = np.array([end for line in lines for end in (line.tail[0], line.head[-1])])
    inner = np.array([end for line in lines for end in (line.head[0], line.tail[-1])])
    outward = (ends - inner) / np.hypot(*(ends - inner).T)[:, None]
    one, other = KDTree(ends).query_pairs(JOIN_M, output_type="ndarray").T
    cosine = -(outward[one] * outward[other]).sum(axis=1)
    opposed = one % 2 == other % 2
    cost = np.hypot(*(ends[one] - ends[other]).T) + JOIN_M * (1 - cosine) + JOIN_M / 2 * opposed
    joined: dict[int, int] = {}
    groups = DisjointSet(range(len(lines)))
    for pair in np.lexsort((other, one, cost)):
        a, b = int(one[pair]), int(other[pair])
        free = a not in joined and b not in joined
        if free and cosine[pair] > _SHARPEST_TURN_COSINE and groups.merge(a // 2, b // 2):
            joined[a], joined[b] = b, a
    return joined


def _runs(lines: list[Segments]) -> tuple[list[Segments], bool]:
    """Unbroken runs, each the way most of it was drawn; and whether drawing order means much."""
    joined = _joins(lines)
    runs, finished = [], set()
    for start in range(2 * len(lines)):
        if start in joined or start in finished:
            continue
        entries = [start]
        while entries[-1] ^ 1 in joined:
            entries.append(joined[entries[-1] ^ 1])
        finished.add(entries[-1] ^ 1)
        parts = [lines[e // 2].reversed() if e % 2 else lines[e // 2] for e in entries]
        run = Segments.joined(parts)
        runs.append(run.reversed() if sum(e % 2 for e in entries) > len(entries) / 2 else run)
    opposed = sum(a % 2 == b % 2 for a, b in joined.items())
    return runs, bool(joined) and opposed <= 0.1 * len(joined)


def _aligned(runs: list[Segments]) -> list[Segments]:
    """With no stated direction, point every run the way of the longest."""
    longest = max(runs, key=lambda run: run.length_m.sum())
    way = longest.head[-1] - longest.tail[0]
    return [run.reversed() if (run.head[-1] - run.tail[0]) @ way < 0 else run for run in runs]


def _shape(run: Segments) -> shapely.LineString:
    return shapely.LineString(np.vstack([run.tail, run.head[-1:]]))


def _measure_beside(run: Segments, shape: shapely.LineString, xy: Floats) -> float | None:
    point = shapely.Point(xy)
    if shape.distance(point) > PARALLEL_M:
        return None
    return float(shape.project(point, normalized=True) * (run.head_m[-1] - run.tail_m[0]))


def _sort_out(runs: list[Segments]) -> tuple[list[Segments], list[_Branch], list[Segments]]:
    """Trunks; branches that lie beside a trunk, such as a second tunnel bore; and spurs."""
    trunks: list[Segments] = []
    shapes: list[shapely.LineString] = []
    branches, spurs = [], []
    for run in sorted(runs, key=lambda run: -run.head_m[-1]):
        near = np.flatnonzero(shapely.dwithin(shapes, _shape(run), _SPUR_REACH_M))
        spans = [(int(i), span) for i in near if (span := _span_beside(run, trunks[i], shapes[i]))]
        if spans:
            branches.append((run, *spans[0]))
        elif any(_leaves_middle(run, shapes[i]) for i in near):
            spurs.append(run)
        else:
            trunks.append(run)
            shapes.append(_shape(run))
    return trunks, branches, spurs


def _span_beside(run: Segments, trunk: Segments, shape: shapely.LineString) -> tuple[float, float] | None:
    tail_m, head_m = (_measure_beside(trunk, shape, xy) for xy in (run.tail[0], run.head[-1]))
    if tail_m is None or head_m is None:
        return None
    return (tail_m, head_m) if _alike(abs(head_m - tail_m), run.head_m[-1]) else None


def _alike(length_m: float, other_m: float) -> bool:
    return 0.6 < length_m / other_m < 1.6


def _leaves_middle(run: Segments, trunk: shapely.LineString) -> bool:
    if run.head_m[-1] > min(SPUR_M, trunk.length / 4):
        return False
    feet_m = shapely.line_locate_point(trunk, shapely.points([run.tail[0], run.head[-1]]))
    return bool(np.minimum(feet_m, trunk.length - feet_m).min() > PARALLEL_M)


def _beside(run: Segments, trunk: Segments, span_m: tuple[float, float]) -> Segments:
    scale = (span_m[1] - span_m[0]) / run.head_m[-1]
    origin_m = trunk.tail_m[0] + span_m[0]
    moved = run.measured(origin_m + run.tail_m * scale, origin_m + run.head_m * scale)
    return replace(moved, parallel=np.ones(len(run), bool))


def _order(runs: list[Segments]) -> list[int]:
    """Link each run's head to another's tail, shortest gaps first."""
    heads, tails = np.array([r.head[-1] for r in runs]), np.array([r.tail[0] for r in runs])
    gaps_m = np.linalg.norm(heads[:, None] - tails[None], axis=2)
    following: dict[int, int] = {}
    first = set(range(len(runs)))
    groups = DisjointSet(range(len(runs)))
    for pair in np.argsort(gaps_m, axis=None, kind="stable"):
        if len(first) == 1:
            break
        before, after = divmod(int(pair), len(runs))
        if before not in following and after in first and groups.merge(before, after):
            following[before] = after
            first.remove(after)
    order = [first.pop()]
    while order[-1] in following:
        order.append(following[order[-1]])
    return order


def _end_to_end(runs: list[Segments]) -> list[Segments]:
    placed = list(runs)
    order = _order(runs)
    for before, after in pairwise(order):
        last, run = placed[before], runs[after]
        start_m = last.head_m[-1] + np.hypot(*(run.tail[0] - last.head[-1]))
        # Where two carriageways overlap, the second starts beside the first, not after it.
        beside_m = _measure_beside(last, _shape(last), run.tail[0])
        rejoins_m = _measure_beside(run, _shape(run), last.head[-1])
        if beside_m is not None and rejoins_m is not None and rejoins_m > JOIN_M:
            overlap_m = last.head_m[-1] - last.tail_m[0] - beside_m
            if _alike(overlap_m, rejoins_m):
                start_m = last.head_m[-1] - rejoins_m
        moved = run.measured(run.tail_m + start_m, run.head_m + start_m).cut(last.head_m[-1:])
        placed[after] = replace(moved, parallel=moved.head_m <= last.head_m[-1])
    return placed
