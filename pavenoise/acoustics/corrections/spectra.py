"""From a forecast RSI to a CNOSSOS-EU surface.

Table F-4 averages a surface over its life, so ageing is never added to it. It gives only the spectrum's
shape, and rolling noise is then scaled until the modelled pass-by index equals the RSI.
"""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.measurement.passby import DEFAULTS, rsi
from pavenoise.conventions.writing import speed
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.errors import InputError
from pavenoise.core.levels import decibels, energy
from pavenoise.core.ranges import require
from pavenoise.propagation.cnossos.bands import A_WEIGHTING_DB, BANDS_HZ
from pavenoise.propagation.cnossos.emission import (
    REFERENCE,
    SURFACE_CODES,
    Road,
    surface_code,
    surface_table,
    vehicle_power,
    vehicles_per_metre,
)
from pavenoise.surfaces.types import SurfaceType

# From sound power to LAmax over hard ground, 7.5 m away and 1.2 m up (unverified).
_TO_PASSBY_DB = 20 * np.log10(np.hypot(7.5, 1.15)) + 11 - 3
# Dense and hot rolled asphalt, and any family not named here, take the reference surface's shape.
_SHAPES = {
    "thin": "NL13",
    "quiet thin": "NL14",
    "porous": "NL01",
    "two-layer porous": "NL02",
    "rubber": "NL14",
    "exposed aggregate": "NL06",
    "ground concrete": "NL07",
    "concrete": "NL08",
    "dressing": "NL09",
    "blocks": "NL10",
}


@cache
def _indices(edition: int) -> dict[str, Floats]:
    """The energy that rolling and propulsion each give the high-speed index, at 20 °C on the level."""
    speeds_kmh = [*DEFAULTS.rsi_speeds_kmh["high"], 50, 50]
    power = vehicle_power(speeds_kmh, Road(SURFACE_CODES, edition=edition))
    levels_db = decibels(np.array(power)[:, :, :3] @ energy(A_WEIGHTING_DB)) - _TO_PASSBY_DB
    light, medium, heavy = levels_db.T
    return dict(zip(SURFACE_CODES, energy(rsi(light, medium, heavy)), strict=True))


def index_parts(codes: ArrayLike, edition: int) -> Floats:
    return floats([_indices(edition)[code] for code in np.atleast_1d(codes)]).reshape(-1, 2).T


def table_rsi_db(codes: ArrayLike, edition: int = 2021) -> Floats:
    """The RSI of each F-4 surface as tabled. The reference surface's is −1.7 dB."""
    return decibels(index_parts(codes, edition).sum(axis=0))


def rolling_scale(codes: ArrayLike, rsi_db: ArrayLike, edition: int = 2021) -> Floats:
    """The factor on rolling energy that gives each surface this RSI.

    The index's energy is rolling plus propulsion, so the factor is exact. It is 0 for an RSI that is below
    propulsion noise alone.
    """
    rolling, propulsion = index_parts(codes, edition)
    return floats(np.maximum(energy(rsi_db) - propulsion, 0) / rolling)


def shape_code(surface: SurfaceType) -> str:
    """The F-4 surface that is built most like this one."""
    if surface.family.name == "sma":
        return "NL04" if surface.stone_mm and surface.stone_mm < 7 else "NL05"
    return _SHAPES.get(surface.family.name, REFERENCE)


def emission(
    speed_kmh: float,
    *,
    light: float = 0,
    medium: float = 0,
    heavy: float = 0,
    mopeds: float = 0,
    motorcycles: float = 0,
    surface: str = REFERENCE,
    rsi_db: float | None = None,
    air_c: float = 20,
    edition: int = 2021,
) -> pd.DataFrame:
    """`lw_db` of a metre of level road at each `frequency_hz`, from each category's vehicles an hour.

    The table's `attrs["notes"]` are its total and any caveats.
    """
    flow_per_hour = [light, medium, heavy, mopeds, motorcycles]
    require("A flow", flow_per_hour, 0, 100_000, "vehicles an hour")
    require("The speed", speed_kmh, 1, 200, "km/h")
    require("The air temperature", air_c, -40, 50, "°C")
    require("The RSI", rsi_db, -20, 20, "dB")
    if not any(flow_per_hour):
        raise InputError("There is no traffic. Give a flow of light, medium or heavy vehicles.")
    code = surface_code(surface) or REFERENCE
    rolling, propulsion = vehicle_power(speed_kmh, Road(code, air_c, edition=edition))
    scale = 1.0 if rsi_db is None else rolling_scale(code, rsi_db, edition)[0]
    level_db = decibels(vehicles_per_metre(flow_per_hour, speed_kmh) @ (rolling * scale + propulsion))
    weighted_db = level_db + A_WEIGHTING_DB
    notes = [f"In all, {decibels(energy(weighted_db).sum()):.1f} dB(A) per metre."]
    _, low_kmh, high_kmh = surface_table(edition).loc[code]
    if speed_kmh < low_kmh or speed_kmh > high_kmh:
        notes.append(f"Table F-4 states {code} only for {speed(low_kmh)} to {speed(high_kmh)}.")
    if scale == 0:
        notes.append("That RSI is below what engines alone give, so the tyres are taken as silent.")
    table = pd.DataFrame({"frequency_hz": BANDS_HZ.astype(int), "lw_db": level_db, "lwa_db": weighted_db})
    table.attrs["notes"] = notes
    return table
