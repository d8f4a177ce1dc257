"""Name the directions of one-way lines, so that each carriageway keeps one name round every bend."""

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from pavenoise.core.arrays import Flags, Floats, Ints, Shapes
from pavenoise.network.chaining import JOIN_M, PARALLEL_M

_STEP_M = 60.0
_SECTORS = 12


def directions_of_travel(lines: Shapes, one_way: Flags) -> list[str]:
    """NB and SB, EB and WB, or CW and AC for one road's ``one_way`` lines; blank for its others.

    The lines are on a plane in metres, and the one-way ones are drawn as they are driven. The road as a
    whole gives the pair of names, and each carriageway takes the one for the way it runs along the road.
    """
    xy, owner = shapely.get_coordinates(shapely.segmentize(lines, _STEP_M), return_index=True)
    first = np.searchsorted(owner, np.arange(len(lines)))
    last = np.searchsorted(owner, np.arange(len(lines)), side="right") - 1
    arms = xy - (xy.min(axis=0) + xy.max(axis=0)) / 2
    if _is_ring(arms):
        angle = np.unwrap(np.arctan2(arms[:, 1], arms[:, 0]))
        names, progress = ("AC", "CW"), angle[last] - angle[first]
    else:
        axis = np.linalg.svd(xy - xy.mean(axis=0), full_matrices=False)[2][0]
        northerly = abs(axis[1]) >= abs(axis[0])
        along_m = _along_road_m(xy, owner, axis * np.sign(axis[int(northerly)]))
        names, progress = ("NB", "SB") if northerly else ("EB", "WB"), along_m[last] - along_m[first]
    chosen = np.flatnonzero(one_way)
    stroke = _strokes(xy, first[chosen], last[chosen])
    backwards = np.zeros(len(lines), dtype=int)
    backwards[chosen] = np.bincount(stroke, progress[chosen])[stroke] < 0
    return [names[way] if is_one_way else "" for way, is_one_way in zip(backwards, one_way, strict=True)]


def _is_ring(arms: Floats) -> bool:
    """Whether the road goes all round its middle, and never near it."""
    radius_m = np.hypot(*arms.T)
    sectors = np.floor(np.arctan2(arms[:, 1], arms[:, 0]) / (2 * np.pi) * _SECTORS) % _SECTORS
    return len(set(sectors)) == _SECTORS and radius_m.min() > max(PARALLEL_M, np.median(radius_m) / 4)


def _along_road_m(xy: Floats, owner: Ints, axis: Floats) -> Floats:
    """Each point's distance from one end of its piece of road, rising the way of ``axis``.

    Paths may cross between carriageways, so both are measured from the same end.
    """
    follows = np.flatnonzero(owner[1:] == owner[:-1])
    pairs = np.vstack(
        [KDTree(xy).query_pairs(PARALLEL_M, output_type="ndarray"), np.c_[follows, follows + 1]]
    )
    one, other = np.unique(pairs, axis=0).T
    graph = sparse.csr_array((np.hypot(*(xy[one] - xy[other]).T) + 1e-3, (one, other)), shape=(len(xy),) * 2)
    piece = csgraph.connected_components(graph, directed=False)[1]

    def furthest(distance_m: Floats) -> Ints:
        order = np.lexsort((distance_m, piece))
        return order[np.r_[np.diff(piece[order]) > 0, True]]

    def from_points(points: Ints) -> Floats:
        return np.asarray(csgraph.dijkstra(graph, directed=False, indices=points, min_only=True))

    starts = furthest(from_points(furthest(xy @ axis)))
    along_m = from_points(starts)
    rises = (xy[furthest(along_m)] - xy[starts]) @ axis >= 0
    return np.where(rises[piece], along_m, -along_m)


def _strokes(xy: Floats, first: Ints, last: Ints) -> Ints:
    """A number for each line, shared with those that it runs straight on into."""
    leaving, arriving = xy[first + 1] - xy[first], xy[last] - xy[last - 1]
    near = KDTree(xy[last]).sparse_distance_matrix(KDTree(xy[first]), JOIN_M / 10, output_type="ndarray")
    before, after = near["i"], near["j"]
    reach = np.hypot(*arriving[before].T) * np.hypot(*leaving[after].T)
    straight = (arriving[before] * leaving[after]).sum(axis=1) > 0.7 * reach
    joins = sparse.coo_array(
        (np.ones(straight.sum()), (before[straight], after[straight])), shape=(len(first),) * 2
    )
    return np.asarray(csgraph.connected_components(joins, directed=False)[1])
