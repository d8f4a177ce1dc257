"""Boundary elements: four-cornered panels of constant pressure, and their exact static integrals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pavenoise.core.arrays import Floats


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


@dataclass(frozen=True)
class Panels:
    """``corners`` is (panel, 4, xyz), anticlockwise as seen from the air. A triangle repeats a corner."""

    corners: Floats

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def area_vectors(self) -> Floats:
        corners = self.corners
        return np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2

    @cached_property
    def areas(self) -> Floats:
        return np.asarray(np.linalg.norm(self.area_vectors, axis=1))

    @cached_property
    def normals(self) -> Floats:
        return self.area_vectors / self.areas[:, None]

    @cached_property
    def centres(self) -> Floats:
        middle, following = self.corners.mean(axis=1, keepdims=True), np.roll(self.corners, -1, axis=1)
        weight = np.linalg.norm(np.cross(self.corners - middle, following - middle), axis=2, keepdims=True)
        return np.asarray((weight * (middle + self.corners + following)).sum(axis=1) / weight.sum(axis=1) / 3)

    @cached_property
    def radii(self) -> Floats:
        return np.asarray(np.linalg.norm(self.corners - self.centres[:, None], axis=2).max(axis=1))

    @cached_property
    def _edges(self) -> tuple[Floats, Floats]:
        """Each edge's length, and its outward direction in the panel's plane."""
        edges = np.roll(self.corners, -1, axis=1) - self.corners
        lengths = np.linalg.norm(edges, axis=2)
        return lengths, np.cross(edges, self.normals[:, None]) / np.maximum(lengths, 1e-30)[..., None]

    def mirrored(self, axis: int) -> "Panels":
        """These panels, then their reflections in the plane where that coordinate is zero."""
        image = self.corners[:, ::-1] * np.where(np.arange(3) == axis, -1, 1)
        return Panels(np.concatenate([self.corners, image]))

    def static_integrals(self, points: Floats, panel: np.typing.NDArray[np.intp]) -> tuple[Floats, Floats]:
        """∫1/4πr and its normal derivative, over panel[i] from points[i], which may be its own centre.

        Solid angles follow Van Oosterom and Strackee; the potential is the usual sum over a polygon's edges.
        """
        corner = np.ascontiguousarray((self.corners[panel] - points[:, None]).T)
        centre = (self.centres[panel] - points).T[:, None]
        following = np.roll(corner, -1, axis=1)
        reach, centre_reach = np.sqrt(_dot(corner, corner)), np.sqrt(_dot(centre, centre))
        next_reach, to_centre = np.roll(reach, -1, axis=0), _dot(corner, centre)
        volume = _dot(centre, np.cross(corner, following, axis=0))
        spread = centre_reach * (reach * next_reach + _dot(corner, following))
        spread += to_centre * next_reach + np.roll(to_centre, -1, axis=0) * reach
        solid_angle = 2 * np.arctan2(volume, spread).sum(axis=0) * (centre_reach[0] > 1e-12)

        lengths, outward = (values[panel].T for values in self._edges)
        both = reach + next_reach
        rim = _dot(corner, outward) * np.log((both + lengths + 1e-30) / np.maximum(both - lengths, 1e-30))
        height = _dot(centre[:, 0], self.normals[panel].T)
        return (rim.sum(axis=0) - np.abs(height * solid_angle)) / (4 * np.pi), -solid_angle / (4 * np.pi)


def grid_cells(grid: Floats) -> Floats:
    """The four corners of every cell of a (row, column, ...) grid of points."""
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)


def sphere_octant(radius_m: float, divisions: int) -> Panels:
    """The part of a sphere with x, y, z ≥ 0, as three faces of a rounded cube."""
    ticks = np.tan(np.linspace(0, np.pi / 4, divisions + 1))
    face = np.stack([*np.meshgrid(ticks, ticks, indexing="ij"), np.ones((divisions + 1,) * 2)], axis=2)
    face *= radius_m / np.linalg.norm(face, axis=2, keepdims=True)
    cells = grid_cells(face).reshape(-1, 4, 3)
    return Panels(np.concatenate([np.roll(cells, turn, axis=2) for turn in range(3)]))
