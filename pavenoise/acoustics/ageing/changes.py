"""Where a length's level broke from its line: it rose, it fell as if resurfaced, or one survey was astray.

Each step from one survey to the next is set against the median step of its product and of its two campaigns.
Medians need no fit, so what is found here can be kept out of the fit.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.core.arrays import Flags, Floats, Ints, floats

FALL_FACTOR = 1.5
# Past this, a step that a whole campaign shares is the road's and not the trailer's.
_CAMPAIGN_STEP_DB = 2.5
_AGE_BANDS_YEARS = (1, 2, 4)
_FASTEST_DB_PER_YEAR = np.array([2.5, 2.0, 1.5, 1.2])
_STEP_SDS, _DRIFT_SDS = 4.0, 3.0
_MAD_TO_SD = 1.4826


@dataclass(frozen=True)
class Changes:
    """For each mean: the ``step_db`` that begins a new line there, or 0; and how it differs from the last."""

    step_db: Floats
    astray: Flags
    excess_db: Floats
    years: Floats
    scatter_db: float


def _medians(values: Floats, group: Ints) -> Floats:
    return floats(pd.Series(values).groupby(group, sort=False).transform("median"))


def find_changes(
    means: pd.DataFrame,
    product: Ints,
    age_years: Floats,
    usual_db_per_year: Floats,
    settings: MonitoringSettings,
) -> Changes:
    """``means`` are as ``length_means`` gives them, and the arrays go with their rows."""
    length, campaign = means["length"].to_numpy(), means["campaign"].to_numpy()
    step_db, excess_db, years = np.zeros((3, len(means)))
    astray, now = np.zeros(len(means), dtype=bool), np.flatnonzero(length[1:] == length[:-1]) + 1
    if not len(now):
        return Changes(step_db, astray, excess_db, years, 0.0)
    level_db, when, weight = (floats(means[name]) for name in ("cpx_db", "when", "weight"))
    rise_db, gap = level_db[now] - level_db[now - 1], np.maximum(when[now] - when[now - 1], 1 / 12)
    campaigns, band = campaign.max() + 1, np.searchsorted(_AGE_BANDS_YEARS, age_years[now - 1])
    pair, kin, rate = (
        campaign[now - 1] * campaigns + campaign[now],
        product[now] * 4 + band,
        usual_db_per_year[now],
    )
    for _ in range(2):
        shared_db = _medians(rise_db - rate * gap, pair).clip(-_CAMPAIGN_STEP_DB, _CAMPAIGN_STEP_DB)
        rate = _medians((rise_db - shared_db) / gap, kin).clip(-0.2, _FASTEST_DB_PER_YEAR[band])
    excess = rise_db - shared_db - rate * gap
    scale = np.sqrt((1 / weight[now] + 1 / weight[now - 1]) / 2)
    # The middle half's width, so that a change to most of a short road does not pass for scatter.
    scatter_db = float(_MAD_TO_SD * np.median(np.abs(excess - _medians(excess, pair)) / scale))
    # A length that rises at every survey is ageing fast, and has made no step.
    owner = np.cumsum(np.diff(length[now], prepend=-1) != 0)
    drift = np.where(np.bincount(owner)[owner] >= 3, np.maximum(_medians(excess / gap, owner), 0), 0)
    jump_db = excess - drift * gap
    least_db = np.maximum(settings.sudden_change_db, _STEP_SDS * scatter_db * scale)
    least_db += settings.fast_ageing_db_per_year * np.maximum(gap - 1.25, 0)
    size = np.where(jump_db > 0, jump_db, -jump_db / FALL_FACTOR) / least_db
    # A survey that is a little out of place hears some of the next surface at a job's end.
    key, known = length[now] * campaigns + campaign[now], length[np.diff(length, prepend=-1) != 0]
    suspects = np.flatnonzero((size > 1) & (size < 2))
    at_end = ~(np.isin(length[now][suspects] - 1, known) & np.isin(length[now][suspects] + 1, known))
    alone = ~(
        np.isin(key[suspects] - campaigns, key[size > 1]) | np.isin(key[suspects] + campaigns, key[size > 1])
    )
    size[suspects[at_end & alone]] = 0
    back = (np.diff(now) == 1) & (np.abs(jump_db[:-1] + jump_db[1:]) < np.abs(jump_db[:-1] - jump_db[1:]) / 3)
    spikes = np.flatnonzero(back & (np.maximum(size[:-1], size[1:]) > 1))
    spikes = spikes[np.diff(spikes, prepend=-2) > 1]
    astray[now[spikes]], size[spikes], size[spikes + 1] = True, 0, 0
    step_db[now] = np.where(size > 1, jump_db, 0)
    excess_db[now], years[now] = np.where(size > 1, 0, excess), np.where(size > 1, 0, gap)
    return Changes(step_db, astray, excess_db, years, scatter_db)


def drifting(changes: Changes, line: Ints, settings: MonitoringSettings) -> Flags:
    """The lines that seem to age much faster than their product. The fit decides whether they do."""
    excess_db, years = np.bincount(line, changes.excess_db), np.bincount(line, changes.years)
    return np.asarray(
        (years > 0.5)
        & (excess_db > np.maximum(settings.fast_ageing_db_per_year * years, _DRIFT_SDS * changes.scatter_db))
    )
