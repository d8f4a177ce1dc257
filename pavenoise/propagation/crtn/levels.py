"""The CRTN level beside a road, term by term, with the method's ranges enforced."""

from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.conventions.writing import in_speed_unit, speed
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.propagation.crtn import terms as crtn
from pavenoise.propagation.crtn.terms import DEFAULT_CRTN, CrtnSettings

TERMS = {
    "basic_db": "Basic level",
    "speed_heavies_db": "Speed and heavies",
    "gradient_db": "Gradient",
    "surface_db": "Surface",
    "low_flow_db": "Low flow",
    "distance_db": "Distance",
    "ground_db": "Ground",
    "barrier_db": "Barrier",
    "angle_db": "Angle of view",
    "facade_db": "Facade",
    "opposite_facades_db": "Opposite facades",
}
# Beyond these a value is a mistake, not a road.
LIMITS = {
    "flow": (1.0, 1e6),
    "heavy_pct": (0.0, 100.0),
    "speed_kmh": (5.0, 200.0),
    "surface_db": (-20.0, 20.0),
    "gradient_pct": (0.0, 30.0),
    "distance_m": (crtn.NEAREST_M, 5000.0),
    "height_m": (0.0, 300.0),
    "soft_ground_share": (0.0, 1.0),
    "angle_deg": (0.1, 180.0),
    "opposite_deg": (0.0, 180.0),
    "barrier_height_m": (0.0, 50.0),
    "barrier_distance_m": (0.0, 5000.0),
}


@dataclass(frozen=True)
class Roadside:
    """One road seen from one receiver. Any field may be an array; they broadcast together.

    `flow` counts both directions. Distances are from the nearside edge, heights above flat ground.
    A barrier of height 0 is no barrier.
    """

    flow: ArrayLike
    heavy_pct: ArrayLike
    speed_kmh: ArrayLike
    distance_m: ArrayLike
    height_m: ArrayLike
    surface_db: ArrayLike = 0.0
    gradient_pct: ArrayLike = 0.0
    speed_estimated: ArrayLike = False
    soft_ground_share: ArrayLike = 0.0
    angle_deg: ArrayLike = 180.0
    facade: ArrayLike = False
    opposite_deg: ArrayLike = 0.0
    barrier_height_m: ArrayLike = 0.0
    barrier_distance_m: ArrayLike = 0.0


def crtn_levels(roadside: Roadside, hours: int = 18, settings: CrtnSettings = DEFAULT_CRTN) -> pd.DataFrame:
    """LA10 in dB(A) over 1 or 18 hours: each of `TERMS`, their sum `la10_db`, the speed used and any `flags`.

    Input beyond `LIMITS` is refused. Very low flow, and speed or distance beyond `settings`, is flagged.
    """
    given = asdict(roadside)
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, dtype=float)) for v in given.values()))
    road = {name: values.ravel() for name, values in zip(given, arrays, strict=True)}
    speed_kmh = _checked_speed_kmh(road)
    levels = pd.DataFrame(_terms(road, speed_kmh, hours, settings)) + 0.0
    return levels.assign(
        la10_db=levels.sum(axis=1), speed_kmh=speed_kmh, flags=_flags(road, speed_kmh, hours, settings)
    )


def with_texture(
    roadside: Roadside, texture_mm: float, concrete: bool, settings: CrtnSettings = DEFAULT_CRTN
) -> Roadside:
    """`roadside` with the surface correction that CRTN gives for a texture depth of 0.1 to 10 mm."""
    require("texture_mm", texture_mm, 0.1, 10)
    speed_kmh = running_speed_kmh(
        roadside.speed_kmh, roadside.heavy_pct, roadside.gradient_pct, roadside.speed_estimated
    )
    return replace(roadside, surface_db=crtn.texture_surface_db(texture_mm, speed_kmh, concrete, settings))


def running_speed_kmh(
    speed_kmh: ArrayLike, heavy_pct: ArrayLike, gradient_pct: ArrayLike, estimated: ArrayLike
) -> Floats:
    """The speed that the method works with: an estimated one falls on a gradient."""
    loss = crtn.gradient_speed_loss_kmh(gradient_pct, heavy_pct)
    return floats(floats(speed_kmh) - np.where(np.asarray(estimated, dtype=bool), loss, 0.0))


def _checked_speed_kmh(road: dict[str, Floats]) -> Floats:
    problems = []
    for name, (low, high) in LIMITS.items():
        outside = road[name][~((road[name] >= low) & (road[name] <= high))]
        if outside.size:
            problems.append(f"{name} is {outside[0]:g}: CRTN needs a value from {low:g} to {high:,.0f}.")
    if problems:
        raise InputError("\n".join(problems))
    speed_kmh = running_speed_kmh(
        road["speed_kmh"], road["heavy_pct"], road["gradient_pct"], road["speed_estimated"]
    )
    conflicts = {
        "opposite_deg is wider than angle_deg: count only the facades within the view of the road.": (
            road["opposite_deg"] > road["angle_deg"]
        ),
        "barrier_distance_m must be less than distance_m: a barrier stands between road and receiver.": (
            (road["barrier_height_m"] > 0) & (road["barrier_distance_m"] >= road["distance_m"])
        ),
        "gradient_pct leaves almost nothing of the estimated speed_kmh: give a measured speed.": (
            speed_kmh < LIMITS["speed_kmh"][0]
        ),
    }
    if problems := [message for message, applies in conflicts.items() if applies.any()]:
        raise InputError("\n".join(problems))
    return speed_kmh


def _terms(
    road: dict[str, Floats], speed_kmh: Floats, hours: int, settings: CrtnSettings
) -> dict[str, Floats]:
    place = road["distance_m"], road["height_m"]
    ground = crtn.ground_db(*place, road["soft_ground_share"])
    detour_m = crtn.path_difference_m(*place, road["barrier_distance_m"], road["barrier_height_m"])
    barrier = np.where(road["barrier_height_m"] > 0, crtn.barrier_db(detour_m), 0.0)
    # Screening and soft ground do not add up: only the stronger counts.
    screened = barrier < ground
    return {
        "basic_db": crtn.basic_db(road["flow"], hours),
        "speed_heavies_db": crtn.speed_heavies_db(speed_kmh, road["heavy_pct"]),
        "gradient_db": crtn.gradient_db(road["gradient_pct"], settings),
        "surface_db": road["surface_db"],
        "low_flow_db": crtn.low_flow_db(road["flow"], *place, hours),
        "distance_db": crtn.distance_db(*place),
        "ground_db": np.where(screened, 0.0, ground),
        "barrier_db": np.where(screened, barrier, 0.0),
        "angle_db": crtn.angle_db(road["angle_deg"]),
        "facade_db": np.where(road["facade"] != 0, settings.facade_db, 0.0),
        "opposite_facades_db": crtn.opposite_facades_db(road["opposite_deg"], road["angle_deg"], settings),
    }


def _flags(road: dict[str, Floats], speed_kmh: Floats, hours: int, settings: CrtnSettings) -> pd.Series:
    fewest = crtn.LOW_FLOW[hours] * crtn.UNRELIABLE_FLOW_SHARE
    doubts = {
        f"flow is under {fewest:,.0f} vehicles, where CRTN is unreliable": road["flow"] < fewest,
        f"speed is outside CRTN's {round(in_speed_unit(settings.slowest_kmh), 1):g} to "
        f"{speed(settings.fastest_kmh)}": (
            (speed_kmh < settings.slowest_kmh) | (speed_kmh > settings.fastest_kmh)
        ),
        f"distance is beyond CRTN's {settings.reach_m:g} m": road["distance_m"] > settings.reach_m,
    }
    flags = np.full(speed_kmh.shape, "", dtype=object)
    for message, applies in doubts.items():
        flags[applies] += f"; {message}"
    return pd.Series(flags, dtype="str").str.removeprefix("; ")
