"""The exact nearest segment to each of very many points.

Each segment is listed in every grid cell within a set reach of it. A point is compared with the
segments of its own cell only, so an answer within that reach is exact. The few points that are
further from any segment go to an R-tree.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import shapely

from pavenoise.core.arrays import Flags, Floats, Ints, spread
from pavenoise.network.segments import Segments

# Says, for pairs of point and segment, whether the point may be placed on the segment.
Allowed = Callable[[Ints, Ints], Flags]

NONE = -1
CLOSE_REACH_M = 16.0
WIDE_REACH_M = 120.0
_CELLS_PER_REACH = 3.0
_ROWS = 1 << 30
# Small enough for the working arrays to stay in the processor's cache.
_PAIRS_PER_BATCH = 40_000


class _Grid:
    def __init__(self, segments: Segments, reach_m: float) -> None:
        self.reach_m = reach_m
        self.cell_m = reach_m * _CELLS_PER_REACH
        keys, members = self._memberships(segments)
        order = np.argsort(keys, kind="stable")
        keys, members = keys[order], members[order]
        fresh = np.r_[True, (keys[1:] != keys[:-1]) | (members[1:] != members[:-1])]
        keys, self.members = keys[fresh], members[fresh]
        self.starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
        self.keys = keys[self.starts]
        self.counts = np.diff(self.starts, append=len(keys))

    def _cells(self, xy: Floats) -> Ints:
        return np.floor(xy / self.cell_m).astype(np.int64)

    def _memberships(self, segments: Segments) -> tuple[Ints, Ints]:
        # Long segments go in by pieces, or a diagonal would fill its whole bounding box.
        pieces = np.maximum(np.ceil(segments.length_m / self.cell_m), 1).astype(np.int64)
        owner, rank = spread(pieces)
        step = ((segments.head - segments.tail) / pieces[:, None])[owner]
        start = segments.tail[owner] + step * rank[:, None]
        low = self._cells(np.minimum(start, start + step) - self.reach_m)
        size = self._cells(np.maximum(start, start + step) + self.reach_m) - low + 1
        piece, cell = spread(size[:, 0] * size[:, 1])
        column, row = np.divmod(cell, size[:, 1][piece])
        return (low[:, 0] * _ROWS + low[:, 1])[piece] + column * _ROWS + row, owner[piece]

    def batches(self, xy: Floats, points: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Points, how many candidates each has, and those candidates end to end."""
        cells = self._cells(xy[points])
        keys = cells[:, 0] * _ROWS + cells[:, 1]
        order = np.argsort(keys)
        keys, points = keys[order], points[order]
        slot = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        listed = self.keys[slot] == keys
        points, slot = points[listed], slot[listed]
        counts, starts = self.counts[slot], self.starts[slot]
        batch = np.cumsum(counts) // _PAIRS_PER_BATCH
        edges = np.flatnonzero(np.diff(batch, prepend=-1, append=-1))
        for part in map(slice, edges[:-1], edges[1:]):
            many = counts[part]
            shift = np.repeat(starts[part] - (np.cumsum(many) - many), many)
            yield points[part], many, self.members[shift + np.arange(len(shift))]


class SegmentIndex:
    """Finds the nearest of a fixed set of segments."""

    def __init__(self, segments: Segments) -> None:
        self.segments = segments
        self._x, self._y = np.ascontiguousarray(segments.tail.T)
        self._dx, self._dy = np.ascontiguousarray((segments.head - segments.tail).T)
        self._inverse_square = 1 / np.maximum(self._dx**2 + self._dy**2, 1e-12)

    @cached_property
    def _close(self) -> _Grid:
        return _Grid(self.segments, CLOSE_REACH_M)

    @cached_property
    def _wide(self) -> _Grid:
        return _Grid(self.segments, WIDE_REACH_M)

    def within_reach(self, xy: Floats, allowed: Allowed | None = None) -> Ints:
        """The nearest allowed segment within `WIDE_REACH_M` of each point, else `NONE`."""
        nearest = np.full(len(xy), NONE, dtype=np.int64)
        left = np.flatnonzero(np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1]))
        if not len(self.segments):
            return nearest
        # The fine grid repays its building only when there are many points.
        if len(left) > len(self.segments) / 4:
            self._search(self._close, xy, left, allowed, nearest)
            left = left[nearest[left] == NONE]
        if len(left):
            self._search(self._wide, xy, left, allowed, nearest)
        return nearest

    def at_any_distance(self, xy: Floats, among: Ints) -> Ints:
        """The nearest of the segments `among` to each point."""
        ends = np.stack([self.segments.tail[among], self.segments.head[among]], axis=1)
        tree = shapely.STRtree(np.asarray(shapely.linestrings(ends)))
        point, segment = tree.query_nearest(np.asarray(shapely.points(xy)), all_matches=False)
        nearest = np.full(len(xy), NONE, dtype=np.int64)
        nearest[point] = among[segment]
        return nearest

    def foot(self, xy: Floats, which: Ints) -> tuple[Floats, Floats]:
        """The measure at each point's foot on its segment, and its distance from there."""
        share, square = self._project(xy[:, 0], xy[:, 1], which)
        tail_m = self.segments.tail_m[which]
        return tail_m + share * (self.segments.head_m[which] - tail_m), np.sqrt(square)

    def cosine(self, which: Ints, east: Floats, north: Floats) -> Floats:
        """Cosine of the angle between each segment and a unit vector."""
        dot = self._dx[which] * east + self._dy[which] * north
        return np.asarray(dot * np.sqrt(self._inverse_square[which]))

    def _project(self, x: Floats, y: Floats, which: Ints) -> tuple[Floats, Floats]:
        x, y = x - self._x[which], y - self._y[which]
        dx, dy = self._dx[which], self._dy[which]
        share = np.clip((x * dx + y * dy) * self._inverse_square[which], 0, 1)
        return share, (x - share * dx) ** 2 + (y - share * dy) ** 2

    def _search(self, grid: _Grid, xy: Floats, points: Ints, allowed: Allowed | None, nearest: Ints) -> None:
        for batch, counts, candidates in grid.batches(xy, points):
            x, y = np.repeat(xy[batch, 0], counts), np.repeat(xy[batch, 1], counts)
            _, square = self._project(x, y, candidates)
            if allowed is not None:
                square[~allowed(np.repeat(batch, counts), candidates)] = np.inf
            starts = np.cumsum(counts) - counts
            least = np.minimum.reduceat(square, starts)
            winners = np.where(square == np.repeat(least, counts), candidates, NONE)
            best = np.maximum.reduceat(winners, starts)
            nearest[batch] = np.where(least <= grid.reach_m**2, best, NONE)
