"""The acoustic half of the chain: from the skin's motion to the microphones and the air around."""

from collections.abc import Callable

import numpy as np

from pavenoise.core.arrays import Complexes, Floats
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.bem import Factorisation, Radiator
from pavenoise.lab.tyre.case import SIDE_HEIGHT_M, Case
from pavenoise.lab.tyre.dynamics import Response
from pavenoise.lab.tyre.ground import ground_at
from pavenoise.lab.tyre.influence import Mirrors
from pavenoise.lab.tyre.levels import level_db
from pavenoise.lab.tyre.panels import Panels
from pavenoise.lab.tyre.result import SoundField
from pavenoise.lab.tyre.skin import LoadedShape, Skin
from pavenoise.lab.tyre.sweep import sweep

FIELD_FREQUENCIES_HZ = (63, 125, 250, 400, 630, 800, 1250)
FIELD_STEP_M = 0.04
CHIEF_POINTS = 24
MIN_DUAL_CLEARANCE_M = 0.004
_FIELD_POINTS_AT_ONCE = 500


class Sound:
    def __init__(self, case: Case, shape: LoadedShape, response: Response) -> None:
        self._case, self._frequency_hz = case, case.resolution.frequencies_hz
        skin = Skin(shape, case.resolution.panel_mm / 1000, porous=case.road is not None)
        panels, inside = skin.panels, _inside(case, skin.hub)
        velocity = (
            skin.normal_motion(response.basis) @ (2j * np.pi * self._frequency_hz * response.weights)
        ).T
        _require_clear(skin)
        if case.dual:
            shift = np.array([0, case.centre_plane_m, 0])
            panels, velocity = Panels(panels.mirrored(1).corners + shift), np.tile(velocity, 2)
            inside[::2, 1] *= -1
            inside += shift
            _require_apart(case, panels)
        self.velocity: Complexes = np.asarray(velocity, dtype=complex)
        self.radiator = Radiator(panels, inside, Mirrors(True, True, True), porous=case.road is not None)

    def _solve(self, frequency_hz: float) -> Factorisation:
        road = self._case.road
        return self.radiator.solve(frequency_hz, ground_at(road.layer, frequency_hz) if road else None)

    def at_microphones(self, progress: Callable[[float], None] = lambda share: None) -> tuple[Complexes, int]:
        """Pressure amplitude in Pa as (frequency, microphone), and the number of solves that it took."""
        listeners = self.radiator.listeners(self._case.microphones_m)

        def transfer_at(frequency_hz: float) -> Complexes:
            return self._solve(frequency_hz).transfer(listeners)

        return sweep(self._frequency_hz, self.velocity, transfer_at, progress)

    def field(self) -> SoundField:
        # A row at y = 0 shows the air between a dual's tyres.
        x = y = np.arange(0, 1.001, FIELD_STEP_M)
        z = np.arange(FIELD_STEP_M / 2, 1.4, FIELD_STEP_M)
        plan = np.stack(np.broadcast_arrays(x, y[:, None], SIDE_HEIGHT_M), axis=2)
        side = np.stack(np.broadcast_arrays(x, self._case.centre_plane_m, z[:, None]), axis=2)
        wanted = [f for f in FIELD_FREQUENCIES_HZ if f <= self._frequency_hz[-1]]
        lines = [int(np.abs(self._frequency_hz - f).argmin()) for f in wanted]
        levels = self.levels_at(np.concatenate([plan, side]).reshape(-1, 3), lines).reshape(
            len(lines), -1, len(x)
        )
        levels = np.concatenate([levels[..., :0:-1], levels], axis=2)
        plan_db = np.concatenate([levels[:, len(y) - 1 : 0 : -1], levels[:, : len(y)]], axis=1)
        return SoundField(
            self._frequency_hz[lines],
            np.r_[-x[:0:-1], x],
            np.r_[-y[:0:-1], y],
            z,
            plan_db,
            levels[:, len(y) :],
        )

    def levels_at(self, points: Floats, lines: list[int]) -> Floats:
        """Levels as (line of the sweep, point), each from a solve of its own. NaN inside a tyre."""
        surfaces = [
            self._solve(frequency).surface(velocity)
            for frequency, velocity in zip(self._frequency_hz[lines], self.velocity[lines], strict=True)
        ]
        levels = []
        for some in np.array_split(points, int(np.ceil(len(points) / _FIELD_POINTS_AT_ONCE))):
            listeners = self.radiator.listeners(some)
            heard = level_db(np.array([surface.pressure_at(listeners) for surface in surfaces]))
            levels.append(np.where(listeners.openness > 0.75, heard, np.nan))
        return np.concatenate(levels, axis=1)


def _inside(case: Case, hub: Floats) -> Floats:
    """Scattered, so that no resonance has a node at them all."""
    radius, angle, y = np.random.default_rng(0).random((3, CHIEF_POINTS))
    radius = 0.75 * case.size.radius_m * np.sqrt(radius)
    return np.stack(
        [radius * np.sin(np.pi * angle), 0.6 * hub[1] * y, hub[2] - radius * np.cos(np.pi * angle)], 1
    )


def _require_clear(skin: Skin) -> None:
    if not skin.clear_of_road:
        raise InputError(
            "Under this load the tyre's shoulder would lie on the road, which the model cannot follow. "
            "Lower the load or raise the pressure."
        )


def _require_apart(case: Case, panels: Panels) -> None:
    short_m = MIN_DUAL_CLEARANCE_M - 2 * panels.corners[..., 1].min()
    if short_m > 0:
        needed_mm = np.ceil(2000 * case.centre_plane_m + 1000 * short_m + 1)
        raise InputError(
            "Under this load the dual's sidewalls would touch, or all but. Lower the load, raise the "
            f"pressure, or set the centres at least {needed_mm:.0f} mm apart, a gap of "
            f"{needed_mm - case.size.width_mm:.0f} mm."
        )
