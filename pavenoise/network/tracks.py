"""The direction of travel along a GPS run."""

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats
from pavenoise.network.projection import METRES_PER_DEGREE

# Headings are taken between fixes at least this far apart, so that GPS scatter cannot turn them.
BASELINE_M = 30.0
# A longer step than this is the start of another run.
JUMP_M = 500.0


def headings_deg(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Heading of each fix, clockwise from north, for fixes in order of travel.

    A standing vehicle takes the heading of the road about it. A missing fix, or a run that never
    moves, gives NaN.
    """
    lats, lons = (np.atleast_1d(np.asarray(values, dtype=float)) for values in (lat, lon))
    headings = np.full(len(lats), np.nan)
    known = np.isfinite(lats) & np.isfinite(lons)
    if known.sum() < 2:
        return headings
    lats, lons = lats[known], np.unwrap(lons[known], period=360)
    north_m = (lats - lats[0]) * METRES_PER_DEGREE
    east_steps_m = np.diff(lons, prepend=lons[0]) * np.cos(np.radians(lats)) * METRES_PER_DEGREE
    east_m = np.cumsum(east_steps_m)
    steps_m = np.hypot(east_steps_m, np.diff(north_m, prepend=0))
    run = np.cumsum(steps_m > max(JUMP_M, 5 * float(np.median(steps_m[1:]))))
    first, last = np.searchsorted(run, run, side="left"), np.searchsorted(run, run, side="right") - 1
    bearings_deg = np.full(len(lats), np.nan)
    left, fixes = np.arange(len(lats)), 1
    # Widen each window until its ends are far enough apart, or it holds the whole run.
    while len(left):
        behind, ahead = np.maximum(left - fixes, first[left]), np.minimum(left + fixes, last[left])
        east, north = east_m[ahead] - east_m[behind], north_m[ahead] - north_m[behind]
        whole = (behind == first[left]) & (ahead == last[left])
        clear = np.hypot(east, north) >= np.where(whole, BASELINE_M / 3, BASELINE_M)
        bearings_deg[left[clear]] = np.degrees(np.arctan2(east, north))[clear] % 360
        left, fixes = left[~clear & ~whole], fixes * 2
    headings[known] = bearings_deg
    return headings
