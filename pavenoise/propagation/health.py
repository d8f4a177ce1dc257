"""From LA10,18h to Lden and Lnight in dB(A), and on to the share of people annoyed or woken (WHO 2018)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, floats


@dataclass(frozen=True)
class HealthSettings:
    """Conversions as (slope, intercept), unverified; WHO 2018 parabolas from x⁰, second-hand."""

    lden_motorway: tuple[float, float] = (0.90, 9.69)
    lden_other: tuple[float, float] = (0.92, 4.20)
    lnight_motorway: tuple[float, float] = (0.87, 4.24)
    lnight_other: tuple[float, float] = (0.90, -3.77)
    annoyed: tuple[float, float, float] = (78.9270, -3.1162, 0.0342)
    sleep_disturbed: tuple[float, float, float] = (19.4312, -0.9336, 0.0126)
    # Both parabolas turn upwards at low levels, so nobody is counted below these.
    annoyed_from_db: float = 45.6
    sleep_disturbed_from_db: float = 40.0


DEFAULT_HEALTH = HealthSettings()


def lden_db(
    la10_db: ArrayLike, motorway: ArrayLike = False, settings: HealthSettings = DEFAULT_HEALTH
) -> Floats:
    """0.90·L + 9.69 by a motorway, else 0.92·L + 4.20. L is the free-field LA10,18h of all segments."""
    return _convert(la10_db, motorway, settings.lden_motorway, settings.lden_other)


def lnight_db(
    la10_db: ArrayLike, motorway: ArrayLike = False, settings: HealthSettings = DEFAULT_HEALTH
) -> Floats:
    """0.87·L + 4.24 by a motorway, else 0.90·L − 3.77. L is the free-field LA10,18h of all segments."""
    return _convert(la10_db, motorway, settings.lnight_motorway, settings.lnight_other)


def highly_annoyed_pct(lden_db: ArrayLike, settings: HealthSettings = DEFAULT_HEALTH) -> Floats:
    """78.927 − 3.1162·Lden + 0.0342·Lden², for road noise; 0 below 45.6 dB, and at most 100."""
    return _response_pct(lden_db, settings.annoyed, settings.annoyed_from_db)


def highly_sleep_disturbed_pct(lnight_db: ArrayLike, settings: HealthSettings = DEFAULT_HEALTH) -> Floats:
    """19.4312 − 0.9336·Lnight + 0.0126·Lnight², for road noise; 0 below 40 dB, and at most 100."""
    return _response_pct(lnight_db, settings.sleep_disturbed, settings.sleep_disturbed_from_db)


def _convert(
    la10_db: ArrayLike,
    motorway: ArrayLike,
    on_motorway: tuple[float, float],
    elsewhere: tuple[float, float],
) -> Floats:
    level = np.asarray(la10_db, dtype=float)
    fast, other = (slope * level + intercept for slope, intercept in (on_motorway, elsewhere))
    return floats(np.where(np.asarray(motorway, dtype=bool), fast, other))


def _response_pct(level_db: ArrayLike, terms: tuple[float, float, float], from_db: float) -> Floats:
    level = np.asarray(level_db, dtype=float)
    counted = np.maximum(level, from_db)
    share = np.minimum(terms[0] + terms[1] * counted + terms[2] * counted**2, 100.0)
    return np.where(level < from_db, 0.0, share)
