"""From a forecast RSI to a CNOSSOS-EU surface.

Table F-4 averages a surface over its life, so ageing is never added to it. It gives only the spectrum's
shape, and rolling noise is then scaled until the modelled pass-by index equals the RSI.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.acoustics.measurement.passby import DEFAULTS, rsi
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.levels import decibels, energy
from pavenoise.propagation.cnossos.bands import A_WEIGHTING_DB
from pavenoise.propagation.cnossos.emission import SURFACE_CODES, Road, vehicle_power

# From sound power to LAmax over hard ground, 7.5 m away and 1.2 m up (unverified).
_TO_PASSBY_DB = 20 * np.log10(np.hypot(7.5, 1.15)) + 11 - 3


@cache
def _indices(edition: int) -> dict[str, Floats]:
    """The energy that rolling and propulsion each give the high-speed index, at 20 °C on the level."""
    speeds_kmh = [*DEFAULTS.rsi_speeds_kmh["high"], 50, 50]
    power = vehicle_power(speeds_kmh, Road(SURFACE_CODES, edition=edition))
    levels_db = decibels(np.array(power)[:, :, :3] @ energy(A_WEIGHTING_DB)) - _TO_PASSBY_DB
    light, medium, heavy = levels_db.T
    return dict(zip(SURFACE_CODES, energy(rsi(light, medium, heavy)), strict=True))


def _parts(codes: ArrayLike, edition: int) -> Floats:
    return floats([_indices(edition)[code] for code in np.atleast_1d(codes)]).reshape(-1, 2).T


def table_rsi_db(codes: ArrayLike, edition: int = 2021) -> Floats:
    """The RSI of each F-4 surface as tabled. The reference surface's is −1.7 dB."""
    return decibels(_parts(codes, edition).sum(axis=0))


def rolling_scale(codes: ArrayLike, rsi_db: ArrayLike, edition: int = 2021) -> Floats:
    """The factor on rolling energy that gives each surface this RSI.

    The index's energy is rolling plus propulsion, so the factor is exact. It is 0 for an RSI that is below
    propulsion noise alone.
    """
    rolling, propulsion = _parts(codes, edition)
    return floats(np.maximum(energy(rsi_db) - propulsion, 0) / rolling)
