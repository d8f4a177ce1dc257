"""What lies between road and receiver, as one table of straight edges, and its index for one tile.

Everything is in metres on a plane, and z is an elevation.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Flags, Floats, Ints, Shapes, floats, spread
from pavenoise.propagation.cnossos.bands import BANDS

# An edge's columns. A wall or a zone has its inside on the left.
X1, Y1, X2, Y2, Z1, Z2, KIND, MATERIAL = range(8)
# The z of a wall is its roof's, of a barrier its top's, and of a zone its G less that outside every zone.
WALL, BARRIER, TERRAIN, ZONE = range(4)
CELL_M = 25.0
NO_SHAPES: Shapes = np.empty(0, dtype=object)
Box = tuple[float, float, float, float]


class Window(NamedTuple):
    """The edges and triangles in each cell of a grid; those of cell n are rows `starts[n]:starts[n + 1]`."""

    west: float
    south: float
    columns: int
    rows: int
    edges: Floats
    cell_starts: Ints
    cell_lines: Floats
    cell_edges: Ints
    triangles: Floats
    triangle_starts: Ints
    cell_triangles: Ints
    absorption: Floats


class Lines(NamedTuple):
    """Roads. Line n is rows `starts[n]:starts[n + 1]` of (x, y, metres along), in `section[n]`."""

    points: Floats
    starts: Ints
    section: Ints

    @classmethod
    def of(cls, shapes: Shapes) -> "Lines":
        parts, section = shapely.get_parts(shapes, return_index=True)
        xy, part = shapely.get_coordinates(parts, return_index=True)
        starts = np.searchsorted(part, np.arange(len(parts) + 1))
        along_m = np.zeros(len(xy))
        along_m[1:] = np.cumsum(np.hypot(*np.diff(xy, axis=0).T) * (np.diff(part) == 0))
        return cls(np.column_stack([xy, along_m - along_m[starts[part]]]), starts, section.astype(np.int64))


def sides(shapes: Shapes, *, with_z: bool = False) -> tuple[Floats, Floats, Ints, Ints]:
    """The start, end, owner and ring of each side of polygons or lines. A polygon lies to their left."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    if (shapely.get_dimensions(parts) == 2).any():
        parts, polygon = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        owner = owner[polygon]
    points, ring = shapely.get_coordinates(parts, include_z=with_z, return_index=True)
    joined = (ring[1:] == ring[:-1]) & (points[1:, :2] != points[:-1, :2]).any(axis=1)
    return points[:-1][joined], points[1:][joined], owner[ring[1:][joined]], ring[1:][joined]


def _edges(start: Floats, end: Floats, z1: Floats, z2: Floats, kind: int, material: ArrayLike = 0) -> Floats:
    same = np.ones(len(start))
    return np.column_stack([start[:, :2], end[:, :2], z1, z2, kind * same, floats(material) * same])


@dataclass(frozen=True, eq=False)
class Scene:
    """Buildings may touch or overlap, and zones may not overlap. Without `triangles` the ground is at 0.

    `barriers` are their top lines, in 3-D. `absorption` has a row of bands for each building, then for each
    barrier. `triangles` is (n, 3, 3), and must reach under every path.
    """

    buildings: Shapes
    roof_z: Floats
    barriers: Shapes
    absorption: Floats
    zones: Shapes
    zone_g: Floats
    default_g: float
    triangles: Floats

    @cached_property
    def edges(self) -> Floats:
        start, end, owner, _ = sides(self.buildings)
        walls = _edges(start, end, self.roof_z[owner], self.roof_z[owner], WALL, owner)
        start, end, owner, _ = sides(self.barriers, with_z=True)
        barriers = _edges(start, end, start[:, 2], end[:, 2], BARRIER, len(self.buildings) + owner)
        start, end, owner, _ = sides(self.zones)
        change = self.zone_g[owner] - self.default_g
        zones = _edges(start, end, change, change, ZONE)[change != 0]
        start, end = self.triangles.reshape(-1, 3), np.roll(self.triangles, 1, axis=1).reshape(-1, 3)
        flip = ((start[:, 0] > end[:, 0]) | (start[:, 0] == end[:, 0]) & (start[:, 1] > end[:, 1]))[:, None]
        ends = np.unique(np.where(flip, np.hstack([end, start]), np.hstack([start, end])), axis=0)
        creases = _edges(ends[:, :3], ends[:, 3:], ends[:, 2], ends[:, 5], TERRAIN)
        return np.vstack([walls, barriers, zones, creases])

    @cached_property
    def edge_boxes(self) -> Floats:
        ends = self.edges[:, :4].reshape(-1, 2, 2)
        return np.asfortranarray(np.hstack([ends.min(axis=1), ends.max(axis=1)]))

    @cached_property
    def _triangle_boxes(self) -> Floats:
        corners = self.triangles[:, :, :2]
        return np.asfortranarray(np.hstack([corners.min(axis=1), corners.max(axis=1)]))

    @cached_property
    def _zone_tree(self) -> shapely.STRtree:
        shapely.prepare(self.zones)
        return shapely.STRtree(self.zones)

    def ground_factor(self, xy: Floats) -> Floats:
        point, zone = self._zone_tree.query(shapely.points(xy))
        inside = shapely.intersects_xy(self.zones[zone], *xy[point].T)
        g = np.full(len(xy), self.default_g)
        g[point[inside]] = self.zone_g[zone[inside]]
        return g

    def window(self, box: Box) -> Window:
        """The index for paths that stay within the box."""
        corner = (np.floor(np.array(box[:2]) / CELL_M) - 1) * CELL_M
        size = np.ceil((np.array(box[2:]) - corner) / CELL_M).astype(np.int64) + 1
        edges = self.edges[meets(self.edge_boxes, box)]
        edge, pieces = _short_boxes((edges[:, :4] - np.tile(corner, 2)) / CELL_M, size)
        cell_starts, cell_edges = _by_cell(edge, pieces, size)
        near = meets(self._triangle_boxes, box)
        boxes = (self._triangle_boxes[near] - np.tile(corner, 2)) / CELL_M
        triangle_starts, cell_triangles = _by_cell(np.arange(len(boxes)), boxes, size)
        return Window(
            float(corner[0]),
            float(corner[1]),
            int(size[0]),
            int(size[1]),
            edges,
            cell_starts,
            np.ascontiguousarray(edges[cell_edges, :4]),
            cell_edges,
            np.ascontiguousarray(self.triangles[near].reshape(-1, 9)),
            triangle_starts,
            cell_triangles,
            np.ascontiguousarray(self.absorption, dtype=float).reshape(-1, BANDS),
        )


def meets(boxes: Floats, box: Box) -> Flags:
    west, south, east, north = boxes.T
    return np.asarray((west <= box[2]) & (east >= box[0]) & (south <= box[3]) & (north >= box[1]))


def around(xy: Floats, margin_m: float) -> Box:
    (west, south), (east, north) = xy.min(axis=0) - margin_m, xy.max(axis=0) + margin_m
    return west, south, east, north


def _short_boxes(lines: Floats, size: Ints) -> tuple[Ints, Floats]:
    """Each line's part within the grid, cut up so that a long diagonal does not claim its whole box."""
    start, step = lines[:, :2], lines[:, 2:] - lines[:, :2]
    safe = np.where(step == 0, 1e-12, step)
    low, high = -start / safe, (size - start) / safe
    first, last = np.minimum(low, high).max(axis=1).clip(0, 1), np.maximum(low, high).min(axis=1).clip(0, 1)
    counts = np.ceil(np.maximum(last - first, 0) * np.abs(step).max(axis=1)).astype(np.int64)
    line, rank = spread(counts)
    share = (last - first)[line] / counts[line]
    one, other = (start[line] + step[line] * (first[line] + share * (rank + end))[:, None] for end in (0, 1))
    return line, np.hstack([np.minimum(one, other), np.maximum(one, other)])


def _by_cell(owner: Ints, boxes: Floats, size: Ints) -> tuple[Ints, Ints]:
    # The slack puts what lies on a cell's border in the cells on both sides.
    low, high = (
        np.floor(corner).clip(0, size - 1).astype(np.int64)
        for corner in (boxes[:, :2] - 1e-6, boxes[:, 2:] + 1e-6)
    )
    across, up = (high - low + 1).T
    box, rank = spread(across * up)
    cell = (low[box, 1] + rank // across[box]) * size[0] + low[box, 0] + rank % across[box]
    owners = int(owner.max(initial=0)) + 1
    cell, listed = np.divmod(np.unique(cell * owners + owner[box]), owners)
    return np.searchsorted(cell, np.arange(size.prod() + 1)), listed
