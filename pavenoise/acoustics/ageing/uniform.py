"""Splitting a profile at its real changes, by PELT (Killick, Fearnhead and Eckley, 2012)."""

import numpy as np

from pavenoise.core.arrays import Floats

# The SD of a segment, from the median absolute deviation of successive differences.
_SD_PER_MAD = 1.048
_PENALTY = 3.0
# Levels are given to 0.1 dB, so a smoother profile than this is rounding.
_LEAST_SD_DB = 0.03


def cuts(level_db: Floats, least_rows: int) -> list[int]:
    """The row at which each length but the first begins."""
    if len(level_db) < max(2 * least_rows, 3):
        return []
    from ruptures import KernelCPD  # Slow to load.

    steps = np.diff(level_db)
    sd_db = max(_SD_PER_MAD * float(np.median(np.abs(steps - np.median(steps)))), _LEAST_SD_DB)
    search = KernelCPD("linear", min_size=least_rows).fit(level_db - level_db.mean())
    return [int(row) for row in search.predict(pen=_PENALTY * sd_db**2 * np.log(len(level_db)))[:-1]]


def uniform_bounds(level_db: Floats, usual_db: Floats, least_rows: int, least_step_db: float) -> list[int]:
    """The first row of each uniform length, and the end.

    The survey's own changes decide. One that lies within a row of a change in ``usual_db``, the mean of
    several years, is moved on to it, so that lengths stay put from year to year.
    """
    bounds = _merged(level_db, [0, *cuts(level_db, least_rows), len(level_db)], least_step_db)
    if len(bounds) > 2 and least_rows > 1:
        usual = _merged(usual_db, [0, *cuts(usual_db, least_rows), len(usual_db)], least_step_db)
        for at in range(1, len(bounds) - 1):
            near = min(usual, key=lambda row: abs(row - bounds[at]))
            if (
                abs(near - bounds[at]) == 1
                and min(near - bounds[at - 1], bounds[at + 1] - near) >= least_rows
            ):
                bounds[at] = near
    return _merged(level_db, bounds, least_step_db)


def _merged(level_db: Floats, bounds: list[int], least_step_db: float) -> list[int]:
    """Join the closest neighbours while they differ by less than the step."""
    sums = np.append(0, np.cumsum(level_db))
    while len(bounds) > 2:
        steps_db = np.abs(np.diff(np.diff(sums[bounds]) / np.diff(bounds)))
        if steps_db.min() >= least_step_db - 1e-9:
            break
        del bounds[int(steps_db.argmin()) + 1]
    return bounds
