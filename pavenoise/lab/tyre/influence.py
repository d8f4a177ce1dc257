"""The single- and double-layer integrals from a set of panels, and their mirror images, to a set of points.

Near a panel the static, singular part is integrated exactly, once. What varies with frequency is smooth and is
taken at the panel's centre, in single precision, whose sines are ten times faster.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pavenoise.lab.ranges import Floats
from pavenoise.lab.tyre.ground import GroundGrid
from pavenoise.lab.tyre.panels import Panels

Singles = NDArray[np.complex64]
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
        return np.array(list(product(*((1.0, -1.0)[: 1 + on] for on in (self.x, self.y, self.road)))))


class _Block:
    """All that does not depend on frequency, from every panel to a few points."""

    def __init__(self, panels: Panels, points: Floats, ground: GroundGrid | None) -> None:
        offset = (points.T[:, :, None] - panels.centres.T[:, None, :]).astype(np.float32)
        normals = panels.normals.T.astype(np.float32)
        level_squared = offset[0] ** 2 + offset[1] ** 2
        level_facing = offset[0] * normals[0] + offset[1] * normals[1]
        distance = np.sqrt(level_squared + offset[2] ** 2)
        self._strength = (panels.areas / (4 * np.pi)).astype(np.float32)
        self._reach = np.maximum(distance, (MEAN_REACH * np.sqrt(panels.areas)).astype(np.float32))
        self._facing = (level_facing + offset[2] * normals[2]) * self._strength / self._reach**3

        self._near = np.flatnonzero(distance < NEAR_RADII * panels.radii)
        point, panel = np.divmod(self._near, len(panels))
        single, double = panels.static_integrals(points[point], panel)
        self._single_fix = (single - self._strength[panel] / self._reach.ravel()[self._near]).astype(
            np.float32
        )
        self._double_fix = (double - self._facing.ravel()[self._near]).astype(np.float32)
        self.static_sum = self._facing.sum(axis=1, dtype=float) + np.bincount(
            point, self._double_fix, len(points)
        )

        self._ground = None
        if ground is not None:
            level = np.sqrt(level_squared)
            self._ground = ground.interpolation(level, -offset[2], panels.areas.astype(np.float32))
            self._receding, self._rising = -level_facing / np.maximum(level, np.float32(1e-9)), normals[2]

    def add_to(
        self, single: Singles, double: Singles, wavenumber: float, admittance: complex, grid: Any
    ) -> None:
        phase = self._reach * np.float32(wavenumber)
        cos, sin, amplitude = np.cos(phase), np.sin(phase), self._strength / self._reach
        own = np.empty_like(single)
        own.real, own.imag = amplitude * cos, -amplitude * sin
        own.ravel()[self._near] += self._single_fix
        single += own
        in_phase = self._facing * (cos + phase * sin)
        in_phase.ravel()[self._near] += self._double_fix
        double.real += in_phase
        double.imag += self._facing * (phase * cos - sin)
        if self._ground is not None and admittance:
            term = (self._ground @ grid).view(np.complex64).reshape(*single.shape, 2)
            single += term[..., 0]
            # The road's own boundary condition gives ∂P/∂Z, with its singular part integrated exactly.
            upward = np.complex64(1j * wavenumber * admittance) * self._rising * (term[..., 0] + 2 * own)
            double += term[..., 1] * self._receding + upward


class Influence:
    def __init__(self, panels: Panels, points: Floats, mirrors: Mirrors, porous: bool = False) -> None:
        self._shape = (len(points), len(panels))
        self._ground = _grid_for(panels, points) if porous else None
        step = max(PAIRS_IN_CACHE // len(panels), 1)
        self._blocks = [
            (rows, _Block(panels, points[rows] * sign, self._ground if sign[2] < 0 else None))
            for rows in (slice(start, start + step) for start in range(0, len(points), step))
            for sign in mirrors.signs
        ]
        # The share of the directions round a point that are air: 1 outside, ½ on the surface, 0 inside.
        self.openness = np.ones(len(points))
        for rows, block in self._blocks:
            self.openness[rows] += block.static_sum

    def at(self, wavenumber: float, admittance: complex = 0) -> tuple[Singles, Singles]:
        """∫G and ∫∂G/∂n as (point, panel). ``admittance`` is the road's ρc/Z."""
        if admittance and self._ground is None:
            raise ValueError("an admittance was given for a road that was not set up as porous")
        grid = self._ground.values(wavenumber, admittance) if self._ground and admittance else None
        single, double = np.zeros(self._shape, np.complex64), np.zeros(self._shape, np.complex64)
        for rows, block in self._blocks:
            block.add_to(single[rows], double[rows], wavenumber, admittance, grid)
        return single, double


def _grid_for(panels: Panels, points: Floats) -> GroundGrid:
    span = 1.01 * (np.abs(panels.centres).max(axis=0) + np.abs(points).max(axis=0))
    return GroundGrid(float(np.hypot(span[0], span[1])), float(span[2]))
