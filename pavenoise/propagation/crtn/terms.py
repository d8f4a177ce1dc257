"""The terms of Calculation of Road Traffic Noise (CRTN, 1988) in dB(A), arrays in and out.

Every formula is second-hand: taken from other implementations, not from the memorandum. V is km/h, p % heavy
and G % gradient. The distance d is from the nearside carriageway edge, d′ is the slant distance, and heights
are above flat ground, all in metres. These functions check nothing; `levels.crtn_levels` guards their ranges.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, floats

SOURCE_INSET_M = 3.5
SOURCE_HEIGHT_M = 0.5
REFERENCE_DISTANCE_M = 13.5
NEAREST_M = 4.0
LOW_FLOW_REACH_M = 30.0
UNRELIABLE_FLOW_SHARE = 0.25
# By the hours counted: the basic level's constant, and the flow below which traffic is "low".
_BASIC_DB = {1: 42.2, 18: 29.1}
LOW_FLOW = {1: 200.0, 18: 4000.0}
_SOFT_SHARE_STEPS = (0.1, 0.4, 0.6, 0.9)
_SHADOW = (-15.4, -8.26, -2.787, -0.831, -0.198, 0.1539, 0.12248, 0.02175)
_LIT = (0.0, 0.109, -0.815, 0.479, 0.3284, 0.04385)


@dataclass(frozen=True)
class CrtnSettings:
    """The values of the method that a user may change."""

    facade_db: float = 2.5
    opposite_facades_db: float = 1.5
    gradient_db_per_pct: float = 0.3
    high_speed_kmh: float = 75.0
    low_speed_surface_db: float = -1.0
    pervious_surface_db: float = -3.5
    reach_m: float = 300.0
    slowest_kmh: float = 20.0
    fastest_kmh: float = 130.0


DEFAULT_CRTN = CrtnSettings()


def basic_db(flow: ArrayLike, hours: int = 18) -> Floats:
    """42.2 + 10 lg q for the vehicles of one hour, or 29.1 + 10 lg Q for those of 06:00 to 24:00."""
    return floats(_BASIC_DB[hours] + 10 * np.log10(floats(flow)))


def speed_heavies_db(speed_kmh: ArrayLike, heavy_pct: ArrayLike) -> Floats:
    """33 lg(V + 40 + 500/V) + 10 lg(1 + 5p/V) − 68.8, for a mean speed of 20 to 130 km/h."""
    speed = floats(speed_kmh)
    heavies = 10 * np.log10(1 + 5 * floats(heavy_pct) / speed)
    return floats(33 * np.log10(speed + 40 + 500 / speed) + heavies - 68.8)


def gradient_db(gradient_pct: ArrayLike, settings: CrtnSettings = DEFAULT_CRTN) -> Floats:
    """The extra noise of climbing: 0.3·G by default."""
    return settings.gradient_db_per_pct * floats(gradient_pct)


def gradient_speed_loss_kmh(gradient_pct: ArrayLike, heavy_pct: ArrayLike) -> Floats:
    """(0.73 + (2.3 − 1.15·p/100)·p/100)·G, taken from a speed that was estimated rather than measured."""
    share = floats(heavy_pct) / 100
    return (0.73 + (2.3 - 1.15 * share) * share) * floats(gradient_pct)


def slow_surface_db(porous: ArrayLike, settings: CrtnSettings = DEFAULT_CRTN) -> Floats:
    """Under 75 km/h a surface takes −1, or −3.5 if it is pervious, whatever its type and age."""
    return np.where(porous, settings.pervious_surface_db, settings.low_speed_surface_db)


def texture_surface_db(
    texture_mm: ArrayLike,
    speed_kmh: ArrayLike,
    concrete: ArrayLike = False,
    settings: CrtnSettings = DEFAULT_CRTN,
) -> Floats:
    """Impervious, by texture depth: 10 lg(20·TD + 60) − 20, concrete 10 lg(90·TD + 30) − 20; −1 if V < 75."""
    depth = floats(texture_mm)
    roughness = np.where(np.asarray(concrete, dtype=bool), 90 * depth + 30, 20 * depth + 60)
    fast = floats(speed_kmh) >= settings.high_speed_kmh
    return np.where(fast, 10 * np.log10(roughness) - 20, settings.low_speed_surface_db)


def slant_distance_m(distance_m: ArrayLike, height_m: ArrayLike) -> Floats:
    """d′ = √((d + 3.5)² + (height − 0.5)²), from the source line to the receiver."""
    return np.hypot(floats(distance_m) + SOURCE_INSET_M, floats(height_m) - SOURCE_HEIGHT_M)


def distance_db(distance_m: ArrayLike, height_m: ArrayLike) -> Floats:
    """Spreading from a line source, −10 lg(d′/13.5); valid for d from 4 m to about 300 m."""
    return floats(-10 * np.log10(slant_distance_m(distance_m, height_m) / REFERENCE_DISTANCE_M))


def ground_db(distance_m: ArrayLike, height_m: ArrayLike, soft_share: ArrayLike) -> Floats:
    """Absorbent ground: 5.2·I·lg(max(6H − 1.5, 3)/(d + 3.5)) while the mean path height H < (d + 5)/6.

    I is `soft_share`, the soft fraction of the path from 0 to 1, in steps of a quarter.
    """
    distance = floats(distance_m)
    path_height_m = (floats(height_m) + SOURCE_HEIGHT_M) / 2
    cover = np.digitize(floats(soft_share), _SOFT_SHARE_STEPS) / 4
    clearance_m = np.where(path_height_m < 0.75, 3.0, 6 * path_height_m - 1.5)
    absorbed = 5.2 * cover * np.log10(clearance_m / (distance + SOURCE_INSET_M))
    return np.where((path_height_m < (distance + 5) / 6) & (cover > 0), absorbed, 0.0)


def angle_db(angle_deg: ArrayLike) -> Floats:
    """10 lg(θ/180), where the road fills θ of the view, up to 180°."""
    return floats(10 * np.log10(floats(angle_deg) / 180))


def opposite_facades_db(
    opposite_deg: ArrayLike, angle_deg: ArrayLike, settings: CrtnSettings = DEFAULT_CRTN
) -> Floats:
    """Reflection from buildings across the road that fill θ′ of its θ degrees: 1.5·θ′/θ by default."""
    return settings.opposite_facades_db * floats(opposite_deg) / floats(angle_deg)


def low_flow_db(flow: ArrayLike, distance_m: ArrayLike, height_m: ArrayLike, hours: int = 18) -> Floats:
    """−16.6·lg(30/d′)·(lg C)² for d′ < 30 and C = flow/`LOW_FLOW` < 1; unreliable for C < 0.25."""
    share = floats(flow) / LOW_FLOW[hours]
    slant_m = slant_distance_m(distance_m, height_m)
    correction = -16.6 * np.log10(LOW_FLOW_REACH_M / slant_m) * np.log10(share) ** 2
    return np.where((share < 1) & (slant_m < LOW_FLOW_REACH_M), correction, 0.0)


def path_difference_m(
    distance_m: ArrayLike,
    height_m: ArrayLike,
    barrier_distance_m: ArrayLike,
    barrier_height_m: ArrayLike,
) -> Floats:
    """Detour of sound over a thin barrier: positive in its shadow, negative in sight of the road."""
    run, rise = floats(distance_m) + SOURCE_INSET_M, floats(height_m) - SOURCE_HEIGHT_M
    top_run = floats(barrier_distance_m) + SOURCE_INSET_M
    top_rise = floats(barrier_height_m) - SOURCE_HEIGHT_M
    over = np.hypot(top_run, top_rise) + np.hypot(run - top_run, rise - top_rise)
    detour = np.abs(over - np.hypot(run, rise))
    return floats(np.where(top_rise * run >= rise * top_run, detour, -detour))


def barrier_db(path_difference_m: ArrayLike) -> Floats:
    """A polynomial in lg|path difference|: −5 to −30 in shadow, −5 to 0 in sight, 0 for NaN (no barrier)."""
    detour = floats(path_difference_m)
    x = np.log10(np.maximum(np.abs(detour), 1e-9))
    shadow = np.select([x < -3, x > 1.2], [-5.0, -30.0], polyval(x, _SHADOW))
    lit = np.select([x < -4, x > 0], [-5.0, 0.0], polyval(x, _LIT))
    return np.select([np.isnan(detour), detour >= 0], [0.0, shadow], lit)
