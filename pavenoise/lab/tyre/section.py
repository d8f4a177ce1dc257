"""Half the inflated tyre's cross-section, from the crown to the rim, found from its size and equilibrium.

The belt's hoop tension holds most of the pressure under the tread, and the radial cords hold the rest by
curving. Both equations of membrane equilibrium are integrated, and the cord force and the belt's reach are
solved to fit.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.materials import Materials
from pavenoise.lab.tyre.shell import Wall
from pavenoise.lab.tyre.size import Size

# Proportions that a size does not state, as shares of the section height.
SHOULDER_INSET = 0.14
BEAD_INSET = 0.15
FLANGE_HEIGHT = 0.12
BELT_FADE = 0.2

BEAD_THICKENING = 2.5
RUBBER_POISSON = 0.49
SHEAR_CORRECTION = 5 / 6
_SAMPLES = 400


def _smooth_step(x: Floats | float) -> Any:
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


@dataclass(frozen=True)
class _Cords:
    """``force_m2`` is N_s·r at the crown, divided by the pressure."""

    crown_radius_m: float
    crown_curvature: float
    fade_m: float
    force_m2: float
    reach_m: float

    def hoop_share(self, s: Floats | float) -> Any:
        """N_θ over p·r."""
        at_crown = 1 - self.crown_curvature * self.force_m2 / self.crown_radius_m
        return at_crown * _smooth_step(0.5 - (s - self.reach_m) / (2 * self.fade_m))

    def curvature(self, s: Floats | float, state: Floats) -> Any:
        r, _, turn, force = state
        return r * (1 - self.hoop_share(s) * np.cos(turn)) / force

    def trace(self, flange_radius_m: float) -> tuple[Floats, Floats]:
        """Arc lengths, and at each r, y, the turn of the tangent and N_s·r over the pressure."""

        def slope(s: float, state: Floats) -> list[float]:
            sin, cos = np.sin(state[2]), np.cos(state[2])
            return [-sin, cos, self.curvature(s, state), -self.hoop_share(s) * state[0] * sin]

        def stop(_: float, state: Floats) -> float:
            return float(min(state[0] - flange_radius_m, np.pi - state[2]))

        stop.terminal = True  # type: ignore[attr-defined]
        start = [self.crown_radius_m, 0.0, 0.0, self.force_m2]
        path = solve_ivp(slope, (0, 2), start, events=stop, dense_output=True, rtol=1e-7, atol=1e-9)
        s = np.linspace(0, path.t[-1], _SAMPLES)
        return s, path.sol(s)


def _fit_cords(size: Size, materials: Materials, crown_curvature: float) -> tuple[_Cords, Floats, Floats]:
    crown = size.radius_m - materials.tread_thickness_mm / 1000
    flange = size.radius_m - (1 - FLANGE_HEIGHT) * size.height_m
    widest = (size.width_m - materials.sidewall_thickness_mm / 1000) / 2
    depth, fade = crown - flange, BELT_FADE * size.height_m
    refusal = InputError(
        f"The tread and sidewall are too thick for a {size} tyre. The default materials are a lorry tyre's: "
        "make them thinner."
    )
    if depth < 3 * materials.sidewall_thickness_mm / 1000 or depth < 0.5 * size.height_m:
        raise refusal

    def cords(unknown: Floats) -> _Cords:
        return _Cords(crown, crown_curvature, fade, unknown[0] * (crown + flange) / 2, unknown[1])

    def misfit(unknown: Floats) -> list[float]:
        y = cords(unknown).trace(flange)[1][1]
        # The width is stated and the rim's is only assumed, so the rim gives way.
        return [30 * (y.max() - widest), y[-1] - widest + BEAD_INSET * size.height_m]

    guess = [0.6 * depth, max(widest - 0.6 * depth, 0)]
    limits = ([0.45 * depth, -fade], [2 * depth, widest])
    best = cords(least_squares(misfit, guess, bounds=limits, diff_step=1e-4, x_scale=depth, xtol=1e-5).x)
    s, path = best.trace(flange)
    if abs(path[1].max() - widest) > 1e-3 or abs(path[0, -1] - flange) > 1e-3:
        raise refusal
    return best, s, path


class Section:
    """The carcass, and the outer skin that rides on it. Both are indexed by the carcass's arc length s."""

    def __init__(self, size: Size, materials: Materials, pressure_pa: float) -> None:
        self.size, self.materials, self.pressure_pa = size, materials, pressure_pa
        sidewall_m = materials.sidewall_thickness_mm / 1000
        self.tread_half_width_m = size.width_m / 2 - max(SHOULDER_INSET * size.height_m, sidewall_m)
        self._drop_m = materials.crown_drop_pct / 100 * size.height_m
        self._cords, s, path = _fit_cords(size, materials, 2 * self._drop_m / self.tread_half_width_m**2)
        self._s, self._carcass = s, CubicSpline(s, path, axis=1)
        self.length_m = float(s[-1])
        self._outward = slice(0, int(path[1].argmax()) + 1)
        self.tread_end_m = float(self.beneath(np.array(self.tread_half_width_m)))
        self._skin = self._outline(path)
        clearance = np.hypot(*(path[:2, :, None] - self._skin[:, None, :])).min(axis=1)
        bead = 1 + (BEAD_THICKENING - 1) * _smooth_step(1 - (s[-1] - s) / (0.3 * size.height_m))
        self._thickness_m = (clearance + sidewall_m / 2) * bead

    def beneath(self, y: Floats) -> Floats:
        """The arc length under a point of the tread."""
        s = self._s[self._outward]
        return np.asarray(np.interp(y, self._carcass(s)[1], s))

    def tread_radius_m(self, y: Floats) -> Floats:
        return self.size.radius_m - self._drop_m * (y / self.tread_half_width_m) ** 2

    def tread_depth_m(self, y: Floats) -> Floats:
        return np.asarray(self.tread_radius_m(y) - self._carcass(self.beneath(y))[0])

    def skin(self, s: Floats) -> Floats:
        """r and y of the outer surface."""
        skin = np.array([np.interp(s, self._s, values) for values in self._skin])
        y = self._carcass(s)[1]
        return np.where(s <= self.tread_end_m, [self.tread_radius_m(y), y], skin)

    def _outline(self, path: Floats) -> Floats:
        """The tread, a straight shoulder that is tangent to the sidewall, and the sidewall."""
        y, turn = path[1:3]
        side = path[:2] + self.materials.sidewall_thickness_mm / 2000 * np.array([np.cos(turn), np.sin(turn)])
        edge = (self.size.radius_m - self._drop_m, self.tread_half_width_m)
        beyond = self._s > self.tread_end_m
        lean = np.arctan2(side[1] - edge[1], edge[0] - side[0])
        tangent = int(np.where(beyond, lean, -np.inf).argmax())
        ends = [self.tread_end_m, self._s[tangent]]
        shoulder = [np.interp(self._s, ends, [edge[axis], side[axis, tangent]]) for axis in (0, 1)]
        flank = np.where(self._s < ends[1], shoulder, side)
        return np.where(beyond, flank, [self.tread_radius_m(y), y])

    def wall(self, s: Floats) -> Wall:
        state = self._carcass(s)
        r, _, turn, force = state
        thickness = np.interp(s, self._s, self._thickness_m)
        mass = self.materials.density_kg_m3 * thickness
        membrane, bending, shear = self._laminate(s, thickness)
        return Wall(
            radius_m=r,
            turn=turn,
            curvature=self._cords.curvature(s, state),
            pressure_pa=self.pressure_pa,
            meridian_tension=self.pressure_pa * force / r,
            hoop_tension=self.pressure_pa * self._cords.hoop_share(s) * r,
            membrane=membrane,
            bending=bending,
            transverse_shear=shear,
            mass_kg_m2=mass,
            rotary_inertia=mass * thickness**2 / 12,
        )

    def _laminate(self, s: Floats, thickness: Floats) -> tuple[Floats, Floats, Floats]:
        """Isotropic rubber, with the carcass everywhere and the belt under the tread."""
        given, nu = self.materials, RUBBER_POISSON
        rubber = given.rubber_modulus_mpa * 1e6 / (1 - nu**2) * np.array([1, 1, nu, (1 - nu) / 2])
        carcass = 1e6 * np.array([given.carcass_mn_m, 0, 0, 0])
        belt = 1e6 * np.array([given.belt_cross_mn_m, given.belt_hoop_mn_m, 0, given.belt_shear_mn_m])
        belted = _smooth_step((self.tread_end_m - s) / (0.1 * self.size.height_m))
        outer = np.multiply.outer
        membrane = outer(rubber, thickness) + outer(carcass, np.ones_like(s)) + outer(belt, belted)
        plies = outer(carcass + belt, belted) * (given.belt_thickness_mm / 1000) ** 2 / 12
        return membrane, outer(rubber, thickness**3 / 12) + plies, SHEAR_CORRECTION * rubber[3] * thickness
