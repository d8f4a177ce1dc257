"""The inflated tyre pressed on a flat road, through tread springs that push and grip but cannot pull."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from pavenoise.core.arrays import Flags, Floats
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.friction import grip
from pavenoise.lab.tyre.harmonics import Probe, Quarter
from pavenoise.lab.tyre.section import Section

# The shell is linear about its inflated shape, which is no guide to a tyre squashed further than this.
MAX_DEFLECTION_SHARE = 0.25
MIN_CELLS_IN_CONTACT = 3
CURVE_STEPS = 8
MAX_TURNS, TURN_TOLERANCE = 60, 1e-5


@dataclass(frozen=True)
class Contact:
    """A quarter of the footprint, on cells indexed by (across, along)."""

    y_m: Floats
    s_m: Floats
    theta: Floats
    cell_area_m2: float
    spring_n_m: Floats
    force_n: Floats
    grip_n: Floats
    squeeze_m: Floats
    unknowns: Floats
    loads_n: Floats
    deflections_m: Floats

    @property
    def touching(self) -> Floats:
        """The share of each cell that is on the road, so that results do not jump with the mesh."""
        slope = np.hypot(*np.gradient(self.squeeze_m))
        return np.asarray(np.clip(0.5 + self.squeeze_m / np.maximum(slope, 1e-12), 0, 1))


class _Springs:
    """Three on each cell, in the order x, y, z. They carry the load so far, and remember where they stuck."""

    def __init__(self, compliance: Floats, gap_m: Floats, friction: float) -> None:
        self._compliance, self._gap_m, self._friction = compliance, gap_m, friction
        self._along, self._up = slice(0, 2 * len(gap_m)), slice(2 * len(gap_m), None)
        self._root = cholesky(compliance[self._up, self._up])
        self.force_n = np.zeros((3, len(gap_m)))

    def carry(self, load_n: float) -> float:
        """Raise the load to this, and say how far the hub has sunk. Pressure and grip are found in turn."""
        force, along, up = self.force_n, self._along, self._up
        before_m = self._compliance[along] @ force.ravel()
        for _ in range(MAX_TURNS):
            force[2] = self._pressure(load_n, self._gap_m + self._compliance[up, along] @ force[:2].ravel())
            if not self._friction:
                break
            drift_m = (self._compliance[along, up] @ force[2] - before_m).reshape(2, -1)
            held = grip(self._compliance[along, along], drift_m, self._friction * force[2], force[:2])
            change, force[:2] = np.abs(held - force[:2]).max(), held
            if change < TURN_TOLERANCE * force[2].max():
                break
        else:
            raise InputError("The tread does not settle on the road with this friction. Lower the friction.")
        return float(np.average(self._compliance[up] @ force.ravel() + self._gap_m, weights=force[2]))

    def _pressure(self, load_n: float, gap_m: Floats) -> Floats:
        """The least-energy forces that carry the load, by non-negative least squares."""
        weight = 1e4 * self._root.max()
        system = np.vstack([np.full(len(gap_m), weight), self._root])
        target = np.r_[weight * load_n, -solve_triangular(self._root, gap_m, trans="T")]
        return np.asarray(nnls(system, target, maxiter=30 * len(gap_m))[0])


def _slope(at_m: Floats) -> Floats:
    """The matrix that differentiates an even function, given at these points on one side of its mirror."""
    same = np.eye(len(at_m))
    return np.asarray(np.gradient(np.vstack([same[:1], same]), np.r_[-at_m[0], at_m], axis=0)[1:])


def _to_tips(y_m: Floats, x_m: Floats, depth_m: Floats) -> sparse.csr_array:
    """From the carcass's motion to that of the tread's tips, which swing as it tilts and so are sheared."""
    same, depth = sparse.eye_array(len(depth_m)), sparse.diags_array(depth_m)
    along = depth @ sparse.kron(sparse.eye_array(len(y_m)), _slope(x_m))
    across = depth @ sparse.kron(_slope(y_m), sparse.eye_array(len(x_m)))
    return sparse.csr_array(
        sparse.block_array([[same, None, along], [None, same, across], [None, None, same]])
    )


def press(section: Section, quarter: Quarter, load_n: float, cell_m: float) -> Contact:
    size, materials = section.size, section.materials
    limit_m = MAX_DEFLECTION_SHARE * size.height_m
    rows = max(round(section.tread_half_width_m / cell_m), 4)
    y = (np.arange(rows) + 0.5) * section.tread_half_width_m / rows
    step = cell_m / size.radius_m
    theta = np.arange(step / 2, np.arccos(1 - limit_m / size.radius_m) + 2 * step, step)
    row, angle = np.repeat(np.arange(rows), len(theta)), np.tile(theta, rows)
    area = cell_m * section.tread_half_width_m / rows
    spring = materials.tread_modulus_mpa * 1e6 * materials.land_ratio * area / section.tread_depth_m(y)[row]
    gap = size.radius_m - section.tread_radius_m(y)[row] * np.cos(angle)

    directions = np.repeat(np.eye(3), len(row), axis=0)
    cells = Probe(quarter, section.beneath(y), np.tile(row, 3), np.tile(angle, 3), directions)
    tips = _to_tips(y, size.radius_m * theta, section.tread_depth_m(y)[row])
    compliance = tips @ (tips @ cells.compliance(quarter.factors)).T
    give = np.diag(1 / np.kron(materials.spring_shares, spring))
    springs = _Springs(compliance + give, gap, materials.friction)
    loads = np.linspace(0, load_n, CURVE_STEPS + 1)
    deflections = np.array([0, *(springs.carry(load / 4) for load in loads[1:])])
    force, deflection = springs.force_n, deflections[-1]
    if deflection > limit_m:
        raise InputError(
            f"{load_n / 1000:g} kN at {section.pressure_pa / 1000:g} kPa would flatten a {size} tyre by more "
            f"than the model's limit of {limit_m * 1000:.0f} mm. Lower the load or raise the pressure."
        )
    squeeze = (deflection - gap - compliance[-len(gap) :] @ force.ravel()).reshape(rows, -1)
    _require_resolved(squeeze > 0, cell_m)
    return Contact(
        y_m=y,
        s_m=section.beneath(y),
        theta=theta,
        cell_area_m2=area,
        spring_n_m=spring.reshape(rows, -1),
        force_n=force[2].reshape(rows, -1),
        grip_n=force[:2].reshape(2, rows, -1),
        squeeze_m=squeeze,
        unknowns=quarter.factors.solve(cells.push(tips.T @ force.ravel())),
        loads_n=loads,
        deflections_m=deflections,
    )


def _require_resolved(pressed: Flags, cell_m: float) -> None:
    if min(pressed.any(axis=0).sum(), pressed.any(axis=1).sum()) < MIN_CELLS_IN_CONTACT:
        raise InputError(
            f"The footprint is too small for shell elements of {cell_m * 1000:.3g} mm. "
            "Raise the load or use a smaller element size."
        )
    if not pressed[:, 0].any() or not pressed[0].any():
        raise InputError(
            "The middle of the tread lifts off the road, which the model cannot follow. "
            "Lower the load or raise the pressure."
        )
