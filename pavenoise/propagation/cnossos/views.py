"""A view that is stated as CRTN states it, by distance and angle, laid out as a scene."""

from dataclasses import replace

import numpy as np
import shapely

from pavenoise.core.arrays import Floats
from pavenoise.core.extras import from_maps_extra
from pavenoise.propagation.cnossos.bands import BANDS
from pavenoise.propagation.cnossos.paths import PathSettings
from pavenoise.propagation.cnossos.scene import NO_SHAPES, Lines, Scene
from pavenoise.propagation.crtn.terms import SOURCE_INSET_M

GEOMETRY = ["distance_m", "angle_deg", "soft_ground_share", "barrier_height_m", "barrier_distance_m"]


def view_transfer(
    distance_m: float,
    angle_deg: float,
    ground_g: float,
    barrier_height_m: float,
    barrier_distance_m: float,
    settings: PathSettings,
) -> Floats:
    """From a straight road over flat ground, square to the middle of the view, with any barrier along it."""
    with from_maps_extra():
        from pavenoise.propagation.cnossos.tracing import transfer

    away_m = distance_m + SOURCE_INSET_M
    radius_m = max(settings.radius_m, 2 * away_m)
    half_m = min(away_m * np.tan(np.radians(angle_deg) / 2), radius_m)
    top = [(side * (half_m + 1), barrier_distance_m + SOURCE_INSET_M, barrier_height_m) for side in (-1, 1)]
    barriers = np.array([shapely.LineString(top)]) if barrier_height_m > 0 else NO_SHAPES
    none = np.empty(0)
    scene = Scene(
        NO_SHAPES, none, barriers, np.zeros((1, BANDS)), NO_SHAPES, none, ground_g, np.empty((0, 3, 3))
    )
    sums, _ = transfer(
        scene.window((-half_m - 1, 0, half_m + 1, away_m)),
        Lines.of(np.array([shapely.LineString([(-half_m, 0), (half_m, 0)])])),
        np.array([[0, away_m]]),
        np.array([ground_g]),
        replace(settings, radius_m=radius_m, reflections=0),
    )
    return sums.ravel()
