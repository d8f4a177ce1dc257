"""People in bands of level, and the harmful effects of Annex III."""

from typing import NamedTuple

import numpy as np

from pavenoise.core.arrays import Floats, floats
from pavenoise.propagation import health

BAND_DB = 5
# Each indicator's lowest reported band, and its last, which is open.
REPORTED_DB = {"lden": (55, 75), "lnight": (50, 70)}
_HEART_FROM_DB, _HEART_RISK_PER_10_DB = 53.0, 1.08


class Effects(NamedTuple):
    """`heart_share` is the part of all the residents' ischaemic heart disease that is put down to roads."""

    highly_annoyed: float
    sleep_disturbed: float
    heart_share: float


def band_of(level_db: Floats, lowest_db: int, highest_db: int) -> Floats:
    """The lower edge of each level's 5 dB band; 0 below the lowest, or where nothing is heard."""
    from_db = np.minimum(np.nan_to_num(level_db) // BAND_DB * BAND_DB, highest_db)
    return floats(np.where(from_db >= lowest_db, from_db, 0))


def heart_risk(lden_db: Floats) -> Floats:
    """The relative risk of ischaemic heart disease: 1.08^((Lden − 53)/10) above 53 dB (second-hand)."""
    return floats(_HEART_RISK_PER_10_DB ** (np.maximum(lden_db - _HEART_FROM_DB, 0) / 10))


def effects(lden_db: Floats, by_day: Floats, lnight_db: Floats, by_night: Floats) -> Effects:
    """For the people at each receiver. Its own level is the narrowest of the bands that Annex III allows."""
    lden_db, lnight_db = np.nan_to_num(lden_db), np.nan_to_num(lnight_db)
    excess = float(by_day @ (heart_risk(lden_db) - 1) / max(by_day.sum(), 1e-12))
    return Effects(
        float(by_day @ health.highly_annoyed_pct(lden_db) / 100),
        float(by_night @ health.highly_sleep_disturbed_pct(lnight_db) / 100),
        excess / (excess + 1),
    )
