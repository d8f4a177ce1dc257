"""The eight octaves, the air's absorption in them, and the three periods of the day."""

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, floats
from pavenoise.core.levels import energy

BANDS_HZ = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])
BANDS = len(BANDS_HZ)
A_WEIGHTING_DB = np.array([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1])
PERIODS = ("day", "evening", "night")
PERIOD_HOURS = np.array([12.0, 4.0, 8.0])
# What each period's energy counts for in Lden, with penalties of 5 and 10 dB.
LDEN_WEIGHTS = PERIOD_HOURS / 24 * energy([0, 5, 10])


def air_db_per_km(air_c: float, humidity_pct: float) -> Floats:
    """ISO 9613-1 at 101.325 kPa. It takes the exact band centres, where all else takes the nominal ones."""
    hz, kelvin = 1000 * 10 ** (0.3 * np.arange(-4, 4)), air_c + 273.15
    warmth = kelvin / 293.15
    vapour = humidity_pct * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)
    oxygen_hz = 24 + 40400 * vapour * (0.02 + vapour) / (0.391 + vapour)
    nitrogen_hz = warmth**-0.5 * (9 + 280 * vapour * np.exp(-4.17 * (warmth ** (-1 / 3) - 1)))
    oxygen = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen_hz + hz**2 / oxygen_hz)
    nitrogen = 0.1068 * np.exp(-3352 / kelvin) / (nitrogen_hz + hz**2 / nitrogen_hz)
    return floats(8686 * hz**2 * (1.84e-11 * warmth**0.5 + warmth**-2.5 * (oxygen + nitrogen)))


def level_db(relative_energy: ArrayLike) -> Floats:
    """Decibels, and NaN where nothing is heard."""
    heard = floats(relative_energy)
    return floats(10 * np.log10(np.where(heard > 0, heard, np.nan)))
