"""The single- and double-layer integrals from a set of panels, and their mirror images, to a set of points.

Near a panel the static, singular part is integrated exactly, once. What varies with frequency is smooth and
is taken at the panel's centre, in single precision, whose sines are ten times faster.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pavenoise.core.arrays import Complexes, Floats, Singles
from pavenoise.lab.tyre.ground import Ground, interpolation, table
from pavenoise.lab.tyre.panels import Panels

ComplexSingles = NDArray[np.complex64]
NEAR_RADII = 7
# The mean distance from a square's centre, over its side: a panel is never treated as nearer than this.
MEAN_REACH = 0.38
PAIRS_IN_CACHE = 40_000


@dataclass(frozen=True)
class Mirrors:
    """Which of the planes x = 0, y = 0 and z = 0 reflect. The last is the road, which alone may be porous."""

    x: bool = False
    y: bool = False
    road: bool = False

    @property
    def signs(self) -> Floats:
        """One row for each copy above the road."""
        return np.array(list(product(*((1.0, -1.0)[: 1 + on] for on in (self.x, self.y, False)))))


def _over_copies(a: Singles, b: Singles) -> Singles:
    return np.asarray(np.einsum("crp,crp->rp", a, b))


class _Block:
    """All that does not depend on frequency, from every panel to a few points given as (copy, row, xyz)."""

    def __init__(self, panels: Panels, points: Floats, porous: bool = False) -> None:
        offset = (np.moveaxis(points, 2, 0)[..., None] - panels.centres.T[:, None, None]).astype(np.float32)
        normals = panels.normals.T.astype(np.float32)
        level_squared = offset[0] ** 2 + offset[1] ** 2
        level_facing = offset[0] * normals[0] + offset[1] * normals[1]
        distance = np.sqrt(level_squared + offset[2] ** 2)
        self._strength = strength = (panels.areas / (4 * np.pi)).astype(np.float32)
        self._reach = reach = np.maximum(distance, (MEAN_REACH * np.sqrt(panels.areas)).astype(np.float32))
        self._facing = (level_facing + offset[2] * normals[2]) * strength / (reach * reach * reach)

        near = copy, row, panel = np.nonzero(distance < (NEAR_RADII * panels.radii).astype(np.float32))
        single, double = panels.static_integrals(points[copy, row], panel)
        self._single_fix, self._double_fix = (
            np.bincount(row * len(panels) + panel, fix, reach[0].size)
            .reshape(reach[0].shape)
            .astype(np.float32)
            for fix in (single - strength[panel] / reach[near], double - self._facing[near])
        )
        self.static_sum = self._facing.sum(axis=(0, 2), dtype=float) + self._double_fix.sum(axis=1)

        if porous:
            level = np.sqrt(level_squared)
            self._lookup = interpolation(level, -offset[2])
            self._areas, self._rising = panels.areas.astype(np.float32), normals[2]
            self._receding = -level_facing / np.maximum(level, np.float32(1e-9))

    def free_field(self, wavenumber: float) -> tuple[ComplexSingles, ComplexSingles]:
        phase = self._reach * np.float32(wavenumber)
        cos, sin, spreading = np.cos(phase), np.sin(phase), 1 / self._reach
        lagging = np.multiply(phase, self._facing, out=phase)
        single, double = np.empty((2, *self._single_fix.shape), np.complex64)
        single.real = self._strength * _over_copies(cos, spreading) + self._single_fix
        single.imag = -self._strength * _over_copies(sin, spreading)
        double.real = _over_copies(cos, self._facing) + _over_copies(sin, lagging) + self._double_fix
        double.imag = _over_copies(cos, lagging) - _over_copies(sin, self._facing)
        return single, double

    def from_layer(self, values: Singles) -> tuple[ComplexSingles, ComplexSingles]:
        terms = (self._lookup @ values).view(np.complex64).reshape(*self._reach.shape, 3)
        summed = terms.sum(axis=0)
        double = (terms[..., 1] * self._receding).sum(axis=0) + summed[..., 2] * self._rising
        return summed[..., 0] * self._areas, double * self._areas


class Influence:
    def __init__(self, panels: Panels, points: Floats, mirrors: Mirrors, porous: bool = False) -> None:
        self._shape, self._porous = (len(points), len(panels)), porous and mirrors.road
        copies = points * mirrors.signs[:, None]
        step = max(PAIRS_IN_CACHE // (len(panels) * len(copies)), 1)
        self._rows = [slice(start, start + step) for start in range(0, len(points), step)]
        self._direct = [_Block(panels, copies[:, rows]) for rows in self._rows]
        self._images = [
            _Block(panels, copies[:, rows] * [1, 1, -1], porous) for rows in self._rows if mirrors.road
        ]

    def free_term(self, image_strength: complex = 1) -> Complexes:
        """What multiplies a point's own pressure, found from a uniform static pressure being a solution."""
        term = 1 + np.concatenate([block.static_sum for block in self._direct]).astype(complex)
        if self._images:
            term += image_strength * np.concatenate([block.static_sum for block in self._images])
        return np.asarray(term)

    @property
    def openness(self) -> Floats:
        """The share of directions round each point that are air: 1 outside, ½ on the surface, 0 inside."""
        return self.free_term().real

    def at(self, wavenumber: float, ground: Ground | None = None) -> tuple[ComplexSingles, ComplexSingles]:
        """∫G and ∫∂G/∂n as (point, panel). Without a ``ground`` the road is rigid."""
        if ground and not self._porous:
            raise ValueError("a porous layer was given for a road that was not set up as porous")
        single, double = np.empty(self._shape, np.complex64), np.empty(self._shape, np.complex64)
        for rows, block in zip(self._rows, self._direct, strict=True):
            single[rows], double[rows] = block.free_field(wavenumber)
        for rows, block in zip(self._rows, self._images, strict=False):
            image_single, image_double = block.free_field(wavenumber)
            if ground:
                layer_single, layer_double = block.from_layer(table(wavenumber, ground))
                image_single = ground.image_strength * image_single + layer_single
                image_double = ground.image_strength * image_double + layer_double
            single[rows] += image_single
            double[rows] += image_double
        return single, double
