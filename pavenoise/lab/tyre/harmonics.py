"""A quarter of the shell, as a sum of circumferential harmonics with one of its four symmetries."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pavenoise.core.arrays import Floats
from pavenoise.lab.tyre.shell import AXIAL, HOOP, HOOP_TILT, MERIDIAN_TILT, RADIAL, Shell


class Symmetry(NamedTuple):
    """Whether a motion is its own mirror image from front to back, and from side to side."""

    along: bool
    across: bool


EVEN = Symmetry(True, True)
SYMMETRIES = (EVEN, Symmetry(False, True), Symmetry(True, False), Symmetry(False, False))


def factorise(matrix: Any) -> Any:
    """Without pivoting, so that the signs on U's diagonal are those of the eigenvalues."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


class Quarter:
    """The part with y ≥ 0 and 0 ≤ θ ≤ π. Unknowns are scaled so that every harmonic has the same weight."""

    def __init__(self, shell: Shell, highest: int, symmetry: Symmetry = EVEN, clamped: bool = True) -> None:
        self.shell, self.symmetry = shell, symmetry
        self.harmonics = np.arange(highest + 1.0)
        free = np.ones((highest + 1, shell.dofs.size), dtype=bool)
        held = [AXIAL, MERIDIAN_TILT] if symmetry.across else [RADIAL, HOOP, HOOP_TILT]
        free[:, shell.crown_dofs[held]] = False
        free[:, shell.end_dofs] = not clamped
        varying_as_sine = [HOOP, HOOP_TILT] if symmetry.along else [RADIAL, AXIAL, MERIDIAN_TILT]
        free[0, shell.dofs[varying_as_sine]] = False
        self.free = np.flatnonzero(free)
        self.stiffness = shell.stiffness(self.harmonics)[self.free][:, self.free]
        self.mass = self.each_harmonic(shell.mass)[self.free]

    def each_harmonic(self, block: Any) -> sparse.csr_array:
        whole = sparse.csr_array(sparse.kron(sparse.eye_array(len(self.harmonics)), block, "csr"))
        return whole[:, self.free]

    @cached_property
    def factors(self) -> Any:
        return factorise(self.stiffness)

    def waves(self, theta: Floats) -> tuple[Floats, Floats]:
        """How u_r and u_y, and how u_θ, vary round the tyre: one more axis than θ, for the harmonics."""
        phase = np.multiply.outer(theta, self.harmonics) - (0 if self.symmetry.along else np.pi / 2)
        scale = np.sqrt(np.where(self.harmonics == 0, 1, 2) / np.pi)
        return scale * np.cos(phase), scale * np.sin(phase)

    def motion(self, unknowns: Floats, s: Floats, theta: Floats) -> Floats:
        """Displacements as (s, θ, xyz, column of ``unknowns``). θ has a row for each s, or one for all."""
        sampled = self.each_harmonic(self.shell.sampler(s)) @ unknowns.reshape(len(self.free), -1)
        amplitudes = sampled.reshape(len(self.harmonics), 3, len(s), -1).transpose(1, 2, 0, 3).copy()
        even, odd = self.waves(theta)
        radial, axial, hoop = even @ amplitudes[RADIAL], even @ amplitudes[AXIAL], odd @ amplitudes[HOOP]
        sin, cos = np.sin(theta)[..., None], np.cos(theta)[..., None]
        return np.stack([radial * sin + hoop * cos, axial, hoop * sin - radial * cos], axis=2)


class Probe:
    """The displacement of chosen points, each in its own direction. Point i is at s[row[i]] and theta[i]."""

    def __init__(self, quarter: Quarter, s: Floats, row: Any, theta: Floats, direction: Floats) -> None:
        self._count, self._width = len(quarter.harmonics), 3 * len(s)
        self._across = quarter.each_harmonic(quarter.shell.sampler(s))
        (even, odd), (x, y, z) = quarter.waves(theta), direction.T[:, :, None]
        sin, cos = np.sin(theta)[:, None], np.cos(theta)[:, None]
        weights = np.stack([even * (x * sin - z * cos), even * y, odd * (x * cos + z * sin)], axis=2)
        columns = row[:, None] + len(s) * np.arange(3 * self._count)
        starts = np.arange(len(row) + 1) * 3 * self._count
        shape = (len(row), self._count * self._width)
        self._around = sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=shape)
        self._around.eliminate_zeros()

    def read(self, unknowns: Floats) -> Floats:
        return np.asarray(self._around @ (self._across @ unknowns))

    def push(self, forces: Floats) -> Floats:
        return np.asarray(self._across.T @ (self._around.T @ forces))

    def compliance(self, factors: Any) -> Floats:
        """Displacement per force between all points. Harmonics do not couple, so they share each solve."""
        unit_loads = np.tile(np.eye(self._width), (self._count, 1))
        blocks = (self._across @ factors.solve(self._across.T @ unit_loads)).reshape(
            self._count, self._width, -1
        )
        spread = blocks @ self._around.T.toarray().reshape(self._count, self._width, -1)
        return np.asarray(self._around @ spread.reshape(self._count * self._width, -1))
