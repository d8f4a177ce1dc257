"""CRTN's views, measured off a map: each road in narrow segments, with what screens each one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.arrays import Floats, Shapes, spread
from pavenoise.propagation.cnossos.scene import (
    BARRIER,
    KIND,
    TERRAIN,
    WALL,
    Z1,
    Z2,
    Scene,
    around,
    meets,
    sides,
)
from pavenoise.propagation.cnossos.terrain import Terrain
from pavenoise.propagation.crtn import terms as crtn
from pavenoise.propagation.crtn.levels import LIMITS

HEARD_M = 600.0
HEIGHT_M = 4.0
_SEGMENT_RADIANS = np.radians(12)
_NEAREST_SOURCE_M = crtn.NEAREST_M + crtn.SOURCE_INSET_M
_OPPOSITE_WITHIN_M = 25.0
# The faintest segments are left out, up to this share of a receiver's noise.
_LEFT_OUT = 0.005
_COLUMNS = [
    *("receiver", "link", "distance_m", "angle_deg", "soft_ground_share"),
    *("barrier_height_m", "barrier_distance_m", "opposite_deg", "height_m", "loudness"),
]


@dataclass(frozen=True, eq=False)
class Sight:
    """One scenario. Each of `lines` is a link's source line, and `flows` say roughly how loud it is."""

    scene: Scene
    terrain: Terrain
    lines: Shapes
    flows: Floats

    def views(self, xy: Floats) -> pd.DataFrame:
        """`receiver` and `link` are row numbers. `height_m` is the receiver's above that segment of road."""
        start, end, link, _ = sides(shapely.simplify(self.lines, 1.0))
        near = meets(self.scene.edge_boxes, around(xy, HEARD_M + _OPPOSITE_WITHIN_M))
        edges = self.scene.edges[near & (self.scene.edges[:, KIND] <= TERRAIN)]
        rows = [self._from(number, point, start, end, link, edges) for number, point in enumerate(xy)]
        return pd.DataFrame(np.vstack(rows), columns=_COLUMNS).astype({"receiver": int, "link": int})

    def _from(
        self, number: int, at: Floats, start: Floats, end: Floats, link: np.ndarray, edges: Floats
    ) -> Floats:
        side, middle, across_m, angle = _segments(start - at, end - at)
        if not len(side):
            return np.empty((0, len(_COLUMNS)))
        road_z = self.terrain.z(middle + at)
        height_m = (self.terrain.z(at[None])[0] + HEIGHT_M - road_z).clip(0, LIMITS["height_m"][1])
        share, top_m, opposite = _screens(edges, at, middle, across_m, road_z, height_m)
        along = at + middle[:, None] * np.linspace(0.1, 0.9, 5)[:, None]
        soft = self.scene.ground_factor(along.reshape(-1, 2)).reshape(len(side), -1).mean(axis=1)
        distance_m, degrees = across_m - crtn.SOURCE_INSET_M, np.degrees(angle)
        wall_m = (across_m * (1 - share) - crtn.SOURCE_INSET_M).clip(0, distance_m - 0.05)
        blocked = top_m > height_m * (1 - share) + crtn.SOURCE_HEIGHT_M * share
        loudness = self.flows[link[side]] * angle / across_m * np.where(blocked, 0.05, 1)
        table = [np.full(len(side), number), link[side], distance_m, degrees, soft, top_m, wall_m]
        rows = np.column_stack([*table, degrees * opposite, height_m, loudness])[np.argsort(loudness)]
        rows = rows[rows[:, 3] >= LIMITS["angle_deg"][0]]
        return np.asarray(rows[np.cumsum(rows[:, -1]) >= _LEFT_OUT * rows[:, -1].sum()])


def _segments(start: Floats, end: Floats) -> tuple[np.ndarray, Floats, Floats, Floats]:
    """Sides about a receiver at the origin, cut by angle: side, middle, distance across and angle."""
    length_m = np.hypot(*(end - start).T)
    ahead = (end - start) / length_m[:, None]
    first_m = (start * ahead).sum(axis=1)
    foot = start - ahead * first_m[:, None]
    # A side that points at the receiver is moved out a little, as CRTN turns it: angle/distance holds.
    across_m = np.maximum(np.hypot(*foot.T), _NEAREST_SOURCE_M)
    reach_m = np.sqrt(np.maximum(HEARD_M**2 - across_m**2, 0))
    ends_m = np.clip([first_m, first_m + length_m], -reach_m, reach_m)
    nearest_m = np.abs(np.clip(0, *ends_m))
    across_m = np.maximum(across_m, nearest_m / 10)
    low, high = np.arctan(ends_m / across_m)
    counts = np.ceil((high - low) / _SEGMENT_RADIANS).astype(np.int64)
    side, rank = spread(counts)
    angle = (high - low)[side] / counts[side]
    along_m = across_m[side] * np.tan(low[side] + (rank + 0.5) * angle)
    return side, foot[side] + ahead[side] * along_m[:, None], across_m[side], angle


def _screens(
    edges: Floats, at: Floats, middle: Floats, across_m: Floats, road_z: Floats, height_m: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each ray, the edge with the greatest path difference: its share of the way to the road, and its
    height above the road, or 0. And whether a wall faces the receiver from across the road."""
    ends = edges[:, :4] - np.tile(at, 2)
    near = meets(
        np.hstack([np.minimum(ends[:, :2], ends[:, 2:]), np.maximum(ends[:, :2], ends[:, 2:])]),
        around(np.vstack([middle, [0, 0]]), _OPPOSITE_WITHIN_M),
    )
    edges, (ax, ay, bx, by) = edges[near], ends[near].T
    left_a, left_b = (middle[:, :1] * y - middle[:, 1:] * x for x, y in ((ax, ay), (bx, by)))
    ray, edge = np.nonzero((left_a > 0) != (left_b > 0))
    left_a, left_b = left_a[ray, edge], left_b[ray, edge]
    share = (ax * by - ay * bx)[edge] / (left_b - left_a)
    top_m = edges[edge, Z1] + (edges[edge, Z2] - edges[edge, Z1]) * left_a / (left_a - left_b) - road_z[ray]
    beyond_m = (share - 1) * across_m[ray]
    facing = (edges[edge, KIND] == WALL) & (beyond_m > 0) & (beyond_m < _OPPOSITE_WITHIN_M)
    opposite = np.bincount(ray, facing, len(middle)) > 0
    rise_m, span_m, source_m = height_m[ray], across_m[ray], crtn.SOURCE_HEIGHT_M
    detour_m = np.hypot(share * span_m, top_m - rise_m) + np.hypot((1 - share) * span_m, top_m - source_m)
    above = top_m > rise_m * (1 - share) + source_m * share
    difference_m = (detour_m - np.hypot(span_m, rise_m - source_m)) * np.where(above, 1, -1)
    # Land counts only where it cuts the line of sight.
    counts = (share > 0) & (share < 1) & (top_m > 0) & (above | (edges[edge, KIND] <= BARRIER))
    order = np.flatnonzero(counts)[np.argsort(difference_m[counts])]
    best = np.zeros((2, len(middle)))
    best[:, ray[order]] = share[order], top_m[order].clip(0, LIMITS["barrier_height_m"][1])
    return best[0], best[1], opposite.astype(float)
