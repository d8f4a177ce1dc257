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
_REACH = 3


def directions_of_travel(lines: Shapes, one_way: Flags) -> list[str]:
    """NB and SB, EB and WB, or CW and AC for one road's ``one_way`` lines; blank for its others.

    The lines are on a plane in metres, and the one-way ones are drawn as they are driven. The road as a
    whole gives the pair of names, and each carriageway takes the one for the way it runs along the road.
    """
    xy, owner = shapely.get_coordinates(shapely.segmentize(lines, _STEP_M), return_index=True)
    first = np.searchsorted(owner, np.arange(len(lines)))
    last = np.searchsorted(owner, np.arange(len(lines)), side="right") - 1
    arms = xy - (xy.min(axis=0) + xy.max(axis=0)) / 2
    if _is_ring(arms, owner):
        angle = np.unwrap(np.arctan2(arms[:, 1], arms[:, 0]))
        names, progress = ("AC", "CW"), (angle[last] - angle[first]) * np.hypot(*arms[first].T)
    else:
        axis = np.linalg.svd(xy - xy.mean(axis=0), full_matrices=False)[2][0]
        northerly = abs(axis[1]) >= abs(axis[0])
        along_m = _along_road_m(xy, owner, axis * np.sign(axis[int(northerly)]))
        names, progress = ("NB", "SB") if northerly else ("EB", "WB"), along_m[last] - along_m[first]
    chosen = np.flatnonzero(one_way)
    joins = _straight_on(xy, first[chosen], last[chosen])
    # A line that is short, or runs across the road, goes by those that it runs into. Following them further
    # would carry one name round a gyratory and back down the other side.
    votes = progress[chosen]
    is_clear = np.abs(votes) > np.maximum(shapely.length(lines[chosen]) / 2, _STEP_M / 2)
    for _ in range(_REACH):
        votes = np.where(is_clear, votes, progress[chosen] + joins @ votes)
    backwards = np.zeros(len(lines), dtype=int)
    backwards[chosen] = votes < 0
    return [names[way] if is_one_way else "" for way, is_one_way in zip(backwards, one_way, strict=True)]


def _is_ring(arms: Floats, owner: Ints) -> bool:
    """Whether the road goes all round its middle, and runs round it more than to and from it."""
    sectors = np.floor(np.arctan2(arms[:, 1], arms[:, 0]) / (2 * np.pi) * _SECTORS) % _SECTORS
    radius_m, within = np.hypot(*arms.T), owner[1:] == owner[:-1]
    outward_m, length_m = (
        np.abs(np.diff(radius_m))[within].sum(),
        np.hypot(*np.diff(arms, axis=0).T)[within].sum(),
    )
    is_clear = radius_m.min() > max(PARALLEL_M, np.median(radius_m) / 3)
    return bool(len(set(sectors)) == _SECTORS and is_clear and outward_m < length_m / 2)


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


def _straight_on(xy: Floats, first: Ints, last: Ints) -> sparse.csr_array:
    """Which lines run straight on into which, either way."""
    leaving, arriving = xy[first + 1] - xy[first], xy[last] - xy[last - 1]
    near = KDTree(xy[last]).sparse_distance_matrix(KDTree(xy[first]), JOIN_M / 10, output_type="ndarray")
    before, after = near["i"], near["j"]
    reach = np.hypot(*arriving[before].T) * np.hypot(*leaving[after].T)
    straight = (arriving[before] * leaving[after]).sum(axis=1) > 0.7 * reach
    joins = sparse.coo_array(
        (np.ones(straight.sum()), (before[straight], after[straight])), shape=(len(first),) * 2
    )
    return sparse.csr_array(joins + joins.T)
