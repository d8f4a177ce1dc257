"""The inflated tyre pressed on a flat road, through tread springs that push but cannot pull."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from pavenoise.core.arrays import Flags, Floats
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.harmonics import Probe, Quarter
from pavenoise.lab.tyre.section import Section

# The shell is linear about its inflated shape, which is no guide to a tyre squashed further than this.
MAX_DEFLECTION_SHARE = 0.25
MIN_CELLS_IN_CONTACT = 3
CURVE_STEPS = 8


@dataclass(frozen=True)
class Contact:
    """A quarter of the footprint, on cells indexed by (across, along)."""

    y_m: Floats
    s_m: Floats
    theta: Floats
    cell_area_m2: float
    spring_n_m: Floats
    force_n: Floats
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
    """The least-energy spring forces that carry a load, by non-negative least squares."""

    def __init__(self, compliance: Floats, gap_m: Floats) -> None:
        self._compliance, self._gap_m = compliance, gap_m
        self._root = cholesky(compliance)
        self._target = -solve_triangular(self._root, gap_m, trans="T")

    def carry(self, load_n: float) -> tuple[Floats, float]:
        """The forces, and how far the hub has sunk."""
        weight = 1e4 * self._root.max()
        system = np.vstack([np.full(len(self._gap_m), weight), self._root])
        force = nnls(system, np.r_[weight * load_n, self._target], maxiter=30 * len(self._gap_m))[0]
        return force, float(np.average(self._compliance @ force + self._gap_m, weights=force))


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

    upwards = Probe(quarter, section.beneath(y), row, angle, np.tile([0.0, 0.0, 1.0], (len(row), 1)))
    compliance = upwards.compliance(quarter.factors)
    springs = _Springs(compliance + np.diag(1 / spring), gap)
    force, deflection = springs.carry(load_n / 4)
    if deflection > limit_m:
        raise InputError(
            f"{load_n / 1000:g} kN at {section.pressure_pa / 1000:g} kPa would flatten a {size} tyre by more "
            f"than the model's limit of {limit_m * 1000:.0f} mm. Lower the load or raise the pressure."
        )
    squeeze = (deflection - gap - compliance @ force).reshape(rows, -1)
    _require_resolved(squeeze > 0, cell_m)
    loads = np.linspace(0, load_n, CURVE_STEPS + 1)
    return Contact(
        y_m=y,
        s_m=section.beneath(y),
        theta=theta,
        cell_area_m2=area,
        spring_n_m=spring.reshape(rows, -1),
        force_n=force.reshape(rows, -1),
        squeeze_m=squeeze,
        unknowns=quarter.factors.solve(upwards.push(force)),
        loads_n=loads,
        deflections_m=np.array([0, *(springs.carry(load / 4)[1] for load in loads[1:-1]), deflection]),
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
