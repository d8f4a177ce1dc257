"""Receivers on façades, and how a building's residents are shared between them: section 2.8 of Annex II."""

from typing import NamedTuple

import numpy as np
import shapely

from pavenoise.core.arrays import Flags, Floats, Ints, Shapes, floats, ordinals, spread
from pavenoise.propagation.cnossos.scene import sides

SPACING_M, OUT_M = 5.0, 0.1
# A wall drawn 10 m long is a little more on another plane, and should still have two receivers.
_SLACK_M = 0.03


class Facades(NamedTuple):
    """Receivers in order of their `building`."""

    xy: Floats
    building: Ints


def facade_points(footprints: Shapes) -> Facades:
    """One in the middle of each equal part, of at most 5 m, of every wall of 2.5 m or more.

    A run of shorter walls counts as one if it totals over 5 m. Points inside a neighbour are dropped.
    """
    start, end, building, ring = sides(footprints)
    if not len(start):
        return Facades(np.empty((0, 2)), building)
    length_m = np.hypot(*(end - start).T)
    long = length_m >= SPACING_M / 2 - _SLACK_M
    # Each ring is turned to begin at a long wall, so that no run is cut where the drawing happened to start.
    passed = np.cumsum(long)
    before_first = passed == (passed - long)[np.searchsorted(ring, ring)]
    order = np.lexsort((before_first, ring))
    start, end, building = start[order], end[order], building[order]
    length_m, long = length_m[order], long[order]
    begins = np.flatnonzero(long | np.append(True, long[:-1] | (np.diff(ring) != 0)))
    run_m, reached_m = np.add.reduceat(length_m, begins), np.cumsum(length_m)
    counts = np.ceil((run_m - _SLACK_M) / SPACING_M) * (long[begins] | (run_m > SPACING_M))
    run, rank = spread(counts.astype(np.int64))
    along_m = (reached_m - length_m)[begins][run] + run_m[run] * (rank + 0.5) / counts[run]
    wall = np.searchsorted(reached_m, along_m)
    ahead = (end - start)[wall] / length_m[wall, None]
    xy = end[wall] - ahead * (reached_m[wall] - along_m)[:, None] + OUT_M * ahead[:, ::-1] * [1, -1]
    outside = covering(footprints, xy) < 0
    return Facades(xy[outside], building[wall][outside])


def covering(footprints: Shapes, xy: Floats) -> Ints:
    """The building that each point is in or on, or −1."""
    tree, found = shapely.STRtree(footprints), np.full(len(xy), -1)
    for first in range(0, len(xy), 50_000):
        some = xy[first : first + 50_000]
        point, building = tree.query(shapely.points(some))
        inside = shapely.intersects_xy(footprints[building], *some[point].T)
        found[first + point[inside]] = building[inside]
    return found


def loudest(building: Ints, level_db: Floats, buildings: int) -> Ints:
    """Each building's most exposed receiver, or −1."""
    order, found = _loudest_first(building, level_db), np.full(buildings, -1)
    first = order[np.diff(building[order], prepend=-1) > 0]
    found[building[first]] = first
    return found


def resident_shares(building: Ints, level_db: Floats, faces_all_ways: Flags) -> Floats:
    """Each receiver's share of its building's residents.

    Where every dwelling `faces_all_ways`, as a house does, the loudest takes them all. Otherwise the louder
    half share them equally, the quietest of an odd number being left out.
    """
    counts = np.bincount(building, minlength=len(faces_all_ways))
    sharing = np.where(faces_all_ways, 1, np.maximum(counts // 2, 1))[building]
    rank = np.empty(len(building), dtype=np.int64)
    rank[_loudest_first(building, level_db)] = ordinals(counts)
    return floats((rank < sharing) / sharing)


def _loudest_first(building: Ints, level_db: Floats) -> Ints:
    return np.argsort(building * 1024.0 - np.nan_to_num(level_db, nan=-400), kind="stable")
