"""A product's CPX label from a trial length (PPR485 section 2.4)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from pavenoise.acoustics.conformity.sections import SECTION_SEGMENTS
from pavenoise.acoustics.measurement.cpx import SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.core.arrays import floats

LABEL_TOLERANCE_DB = 0.5
TRIAL_LENGTH_M = (100, 1000)


@dataclass(frozen=True)
class Window:
    """Five adjacent segments. ``deviation_db`` is the furthest that one lies from the trial length's mean."""

    start_m: float
    end_m: float
    label_db: float
    range_db: float
    deviation_db: float
    trial_mean_db: float
    qualifies: bool


def best_window(
    start_m: ArrayLike, level_db: ArrayLike, tolerance_db: float = LABEL_TOLERANCE_DB
) -> Window | None:
    """The most even 100 m of a trial length, or None if it has no five adjacent valid segments.

    A window qualifies if both its range and its deviation are within the tolerance. The best is the one that
    would qualify at the least tolerance, and then the one nearest the mean. Invalid segments are NaN.
    """
    order = np.argsort(floats(start_m))
    starts_m, levels_db = floats(start_m)[order], floats(level_db)[order]
    if len(starts_m) < SECTION_SEGMENTS:
        return None
    windows = sliding_window_view(levels_db, SECTION_SEGMENTS)
    adjacent = sliding_window_view(np.diff(starts_m) <= SEGMENT_M + SEGMENT_SLACK_M, SECTION_SEGMENTS - 1)
    usable = np.flatnonzero(adjacent.all(axis=1) & ~np.isnan(windows).any(axis=1))
    if not len(usable):
        return None
    windows, mean_db = windows[usable], float(np.nanmean(levels_db))
    # Rounded, so that 98.9 less 98.4 is 0.5 and not a hair over.
    range_db = np.ptp(windows, axis=1).round(9)
    deviation_db = np.abs(windows - mean_db).max(axis=1).round(9)
    needed_db = np.maximum(range_db, deviation_db)
    best = np.lexsort((np.abs(windows.mean(axis=1) - mean_db).round(9), needed_db))[0]
    return Window(
        start_m=float(starts_m[usable[best]]),
        end_m=float(starts_m[usable[best] + SECTION_SEGMENTS - 1] + SEGMENT_M),
        label_db=float(windows[best].mean().round(9)),
        range_db=float(range_db[best]),
        deviation_db=float(deviation_db[best]),
        trial_mean_db=mean_db,
        qualifies=bool(needed_db[best] <= tolerance_db),
    )
