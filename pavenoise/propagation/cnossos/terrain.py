"""Heights as a surface of triangles, with no more corners than the lie of the land needs."""

from functools import cached_property

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, KDTree

from pavenoise.core.arrays import Floats, floats

# Outside the data the land keeps the height of its edge, and then levels out very gently.
_RINGS_M, _FAR_M = (60.0, 3000.0), 1e5
_JITTER_M = 0.005
_MOST_ROUNDS = 60


def key_points(points: Floats, tolerance_m: float) -> Floats:
    """Those of the (x, y, z) whose triangles pass within the tolerance of all the rest, and a rim of others.

    Each round adds every triangle's worst point (greedy insertion).
    """
    middle = np.append(points[:, :2].mean(axis=0).round(), 0)
    # In strips, so that the search for each point's triangle starts from its neighbour's.
    points = points[np.lexsort((points[:, 0], points[:, 1] // 20))] - middle
    # On an exact grid, triangles could be drawn either way, and a level crest would gain one point a round.
    random = np.random.default_rng(0)
    points += random.uniform(-_JITTER_M, _JITTER_M, points.shape) * [1, 1, 0]
    kept = _rim(points)
    for _ in range(_MOST_ROUNDS):
        mesh = Delaunay(kept[:, :2])
        error_m = np.abs(LinearNDInterpolator(mesh, kept[:, 2])(points[:, :2]) - points[:, 2])
        wrong = np.flatnonzero(error_m > tolerance_m)
        if not len(wrong):
            break
        triangle = mesh.find_simplex(points[wrong, :2])
        order = np.lexsort((-error_m[wrong] * random.uniform(0.95, 1, len(wrong)), triangle))
        worst = wrong[order[np.diff(triangle[order], prepend=-2) > 0]]
        kept, points = np.vstack([kept, points[worst]]), np.delete(points, worst, axis=0)
    return floats(kept + middle)


def _rim(points: Floats) -> Floats:
    outline = shapely.convex_hull(shapely.linestrings(np.vstack([points[:, :2], points[:1, :2]])))
    rings = [shapely.segmentize(shapely.buffer(outline, gap_m, quad_segs=2), gap_m) for gap_m in _RINGS_M]
    xy = np.vstack([shapely.get_coordinates(ring)[:-1] for ring in rings])
    nearest = KDTree(points[:, :2], balanced_tree=False).query(xy)[1]
    far_m = _FAR_M + np.abs(xy).max()
    far = [(x * far_m, y * far_m, points[:, 2].mean()) for x in (-1, 1) for y in (-1, 1)]
    return np.vstack([np.column_stack([xy, points[nearest, 2]]), far])


class Terrain:
    """From `key_points`. Without any, the ground is flat, at 0."""

    def __init__(self, points: Floats) -> None:
        self.points, self.is_flat = points, not len(points)
        self._middle = np.zeros(2) if self.is_flat else points[:, :2].mean(axis=0).round()

    @cached_property
    def _mesh(self) -> Delaunay:
        return Delaunay(self.points[:, :2] - self._middle)

    @property
    def triangles(self) -> Floats:
        return np.empty((0, 3, 3)) if self.is_flat else floats(self.points[self._mesh.simplices])

    def z(self, xy: Floats) -> Floats:
        if self.is_flat:
            return np.zeros(len(xy))
        return floats(LinearNDInterpolator(self._mesh, self.points[:, 2], 0)(xy - self._middle))
