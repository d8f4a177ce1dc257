"""Finite elements for a pressurised, orthotropic shell of revolution, one circumferential harmonic at a time.

Reissner–Mindlin theory with Sanders's twist, on quadratic elements. A node moves by u_r, u_y and u_θ, and its
normal tilts by β_s and β_θ. In harmonic n, u_θ and β_θ vary as sin nθ and the rest as cos nθ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, ElementLineP2, ElementVector, MeshLine

from pavenoise.core.arrays import Floats

RADIAL, AXIAL, HOOP, MERIDIAN_TILT, HOOP_TILT = range(5)
COMPONENTS = 5


@dataclass(frozen=True)
class Wall:
    """The shell at points of its meridian, in SI units.

    ``turn`` is the angle of the outward normal from the radial. The tensions are those of inflation.
    ``membrane`` and ``bending`` stack four stiffnesses: meridian, hoop, their coupling, and shear.
    """

    radius_m: Floats
    turn: Floats
    curvature: Floats
    pressure_pa: float
    meridian_tension: Floats
    hoop_tension: Floats
    membrane: Floats
    bending: Floats
    transverse_shear: Floats
    mass_kg_m2: Floats
    rotary_inertia: Floats


class _Deformation:
    """One shape function's strains, and its motion and gradients along the meridian, hoop and normal."""

    def __init__(self, field: Any, harmonic: int, wall: Wall) -> None:
        u, du, n, r = np.asarray(field), field.grad[:, 0], harmonic, wall.radius_m
        sin, cos = np.sin(wall.turn), np.cos(wall.turn)

        def local(radial: Floats, axial: Floats, hoop: Floats) -> Floats:
            return np.array([cos * axial - sin * radial, hoop, cos * radial + sin * axial])

        self.motion = local(*u[:3])
        self.along = along = local(*du[:3])
        self.around = around = local(-n * u[RADIAL] - u[HOOP], -n * u[AXIAL], u[RADIAL] + n * u[HOOP]) / r
        self.stretch = (along[0], around[1], along[1] + around[0])
        self.shear = np.array([u[MERIDIAN_TILT] + along[2], u[HOOP_TILT] + around[2]])
        twist = du[HOOP_TILT] + (sin * u[HOOP_TILT] - n * u[MERIDIAN_TILT]) / r
        twist = twist + (cos / r - wall.curvature) * (along[1] - around[0]) / 2
        self.bend = (du[MERIDIAN_TILT], (n * u[HOOP_TILT] - sin * u[MERIDIAN_TILT]) / r, twist)

    @property
    def area_change(self) -> Floats:
        """The change in the vector of area, on which the pressure acts."""
        return np.array([-self.along[2], -self.around[2], self.along[0] + self.around[1]])


def _orthotropic(stiffness: Floats, a: tuple[Floats, ...], b: tuple[Floats, ...]) -> Floats:
    products = np.array([a[0] * b[0], a[1] * b[1], a[0] * b[1] + a[1] * b[0], a[2] * b[2]])
    return _dot(stiffness, products)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray((a * b).sum(axis=0))


def _stiffness(basis: Any, harmonic: int, wall: Wall) -> sparse.csr_array:
    def work(trial: Any, test: Any, _: Any) -> Floats:
        a, b = _Deformation(trial, harmonic, wall), _Deformation(test, harmonic, wall)
        elastic = (
            _orthotropic(wall.membrane, a.stretch, b.stretch)
            + _orthotropic(wall.bending, a.bend, b.bend)
            + wall.transverse_shear * _dot(a.shear, b.shear)
        )
        tension = wall.meridian_tension * _dot(a.along, b.along) + wall.hoop_tension * _dot(
            a.around, b.around
        )
        follower = wall.pressure_pa * (_dot(a.motion, b.area_change) + _dot(b.motion, a.area_change)) / 2
        return (elastic + tension - follower) * wall.radius_m

    return sparse.csr_array(BilinearForm(work).assemble(basis))


def _mass(basis: Any, wall: Wall) -> sparse.csr_array:
    inertia = np.array([wall.mass_kg_m2] * 3 + [wall.rotary_inertia] * 2) * wall.radius_m
    form = BilinearForm(lambda trial, test, _: _dot(inertia, np.asarray(trial) * np.asarray(test)))
    return sparse.csr_array(form.assemble(basis))


class Shell:
    """Matrices per radian of the half meridian from s = 0, a plane of symmetry, to ``length_m``."""

    def __init__(self, wall_at: Callable[[Floats], Wall], length_m: float, elements: int) -> None:
        mesh = MeshLine(np.linspace(0, length_m, elements + 1))
        element = ElementVector(ElementLineP2(), COMPONENTS)
        # Two Gauss points keep the elements from locking in shear or stretch; the mass needs three.
        reduced, full = Basis(mesh, element, intorder=3), Basis(mesh, element, intorder=5)
        wall = wall_at(np.asarray(reduced.global_coordinates())[0])
        below, self._constant, above = (_stiffness(reduced, n, wall) for n in (-1, 0, 1))
        self._linear, self._quadratic = (above - below) / 2, (above + below) / 2 - self._constant
        self.mass = _mass(full, wall_at(np.asarray(full.global_coordinates())[0]))
        self.dofs = np.array(full.split_indices())
        self.crown_dofs, self.end_dofs = full.nodal_dofs[:, 0], full.nodal_dofs[:, -1]
        self._scalar, self._length_m = Basis(mesh, ElementLineP2()), length_m

    def stiffness(self, harmonics: Floats) -> sparse.csr_array:
        """Block-diagonal, with a block for each harmonic."""
        terms = enumerate((self._constant, self._linear, self._quadratic))
        return sparse.csr_array(
            sum(sparse.kron(sparse.diags_array(harmonics**p), k, "csr") for p, k in terms)
        )

    def sampler(self, s: Floats) -> sparse.csr_array:
        """From one harmonic's unknowns to u_r, u_y and u_θ at each arc length, in that order."""
        shapes = self._scalar.probes(np.clip(s, 0, self._length_m * (1 - 1e-12))[None, :])
        select = sparse.eye_array(self.dofs.size, format="csr")
        return sparse.csr_array(sparse.vstack([shapes @ select[dofs] for dofs in self.dofs[:3]]))
