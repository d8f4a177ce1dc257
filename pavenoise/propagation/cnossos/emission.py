"""The sound power of road traffic: section 2.2 and Appendix F of Annex II.

Arrays end in (category, band). The categories are light, medium and heavy vehicles, mopeds and motorcycles.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, floats
from pavenoise.core.errors import InputError
from pavenoise.core.levels import energy
from pavenoise.core.resources import data_path

CATEGORIES = ("1", "2", "3", "4a", "4b")
EDITIONS = (2021, 2015)
REFERENCE = "REF"
SURFACE_CODES = (REFERENCE, *(f"NL{number:02d}" for number in range(1, 15)))
TRAFFIC_LIGHTS, ROUNDABOUT = 1, 2
_REFERENCE_KMH, _SLOWEST_KMH = 70.0, 20.0
_DB_PER_DEGREE = np.array([0.08, 0.04, 0.04, 0, 0])
# Two-wheelers have no rolling noise: their zeros in table F-1 are not 0 dB.
_ROLLS = np.array([1.0, 1, 1, 0, 0])[:, None]


class Power(NamedTuple):
    """10^(LW/10), in its two parts."""

    rolling: Floats
    propulsion: Floats


@dataclass(frozen=True)
class Road:
    """The conditions on one road or, as arrays, on many. The defaults are the method's reference.

    `gradient_pct` is uphill in the direction of travel. `studded_share` is of light vehicles, over the year.
    """

    surface: ArrayLike = REFERENCE
    air_c: float = 20.0
    gradient_pct: ArrayLike = 0.0
    junction: ArrayLike = TRAFFIC_LIGHTS
    junction_m: ArrayLike = np.inf
    studded_share: float = 0.0
    edition: int = 2021


@cache
def _table(name: str, edition: int) -> pd.DataFrame:
    if edition not in EDITIONS:
        raise InputError(f"There are no CNOSSOS-EU tables of {edition}. Choose 2021 or 2015.")
    table = pd.read_csv(data_path(f"cnossos/{name}.csv"), dtype={"category": "str"})
    return table[table["edition"] == edition]


@cache
def _coefficients(edition: int) -> dict[str, Floats]:
    def arranged(name: str, columns: str, **axes: tuple[object, ...]) -> dict[str, Floats]:
        table = _table(name, edition).set_index(list(axes))
        table = table.reindex(pd.MultiIndex.from_product(axes.values()), fill_value=0)
        shape = [len(axis) for axis in axes.values()]
        return {column: floats(table[column]).reshape(shape) for column in columns.split()}

    studs = _table("f2-studded-tyres", edition)
    bands = tuple(studs["band_hz"])
    return (
        arranged("f1-vehicles", "a_r b_r a_p b_p", category=CATEGORIES, band_hz=bands)
        | arranged("f3-junctions", "c_r c_p", junction_type=(1, 2), category=CATEGORIES)
        | arranged("f4-surfaces", "alpha beta", surface=SURFACE_CODES, category=CATEGORIES, band_hz=bands)
        | {"stud_a": floats(studs["a"]), "stud_b": floats(studs["b"])}
    )


def surface_table(edition: int = 2021) -> pd.DataFrame:
    """Each code of table F-4 with its `description`, and the speeds for which it is stated."""
    table = _table("f4-surfaces", edition).drop_duplicates("surface").set_index("surface")
    return table[["description", "v_min_kmh", "v_max_kmh"]]


def surface_code(text: str) -> str:
    """A code of table F-4, however it is typed, or from its description."""
    code = "".join(filter(str.isalnum, text)).upper()
    code = f"NL{int(code[2:]):02d}" if code[:2] == "NL" and code[2:].isdecimal() else code
    if code in ("DEF", "0", "REFERENCE"):
        return REFERENCE
    if code in SURFACE_CODES or not text:
        return code
    for known, description in surface_table()["description"].items():
        if description.casefold() == text.casefold():
            return str(known)
    raise InputError(f"“{text}” is not a surface of CNOSSOS-EU table F-4. Write REF, or NL01 to NL14.")


def gradient_db(gradient_pct: ArrayLike, speed_kmh: ArrayLike) -> Floats:
    """What a slope adds to each category's propulsion noise. It grows no further past 12 %."""
    slope = floats(gradient_pct)[..., None]
    speed, steep = np.maximum(floats(speed_kmh), _SLOWEST_KMH), np.minimum(np.abs(slope), 12)
    uphill = np.maximum(steep - [2, 0, 0, 0, 0], 0) * [1 / 1.5, 1, 1 / 0.8, 0, 0] * speed / 100
    braking = (speed * [0, 1, 1, 0, 0] + [100, -20, -10, 0, 0]) / 100
    downhill = np.maximum(steep - [6, 4, 4, 0, 0], 0) * [1, 1 / 0.7, 1 / 0.5, 0, 0] * braking
    return floats(np.where(slope > 0, uphill, downhill))


def vehicle_power(speed_kmh: ArrayLike, road: Road) -> Power:
    """One vehicle of each category, at speeds that end in (category). Below 20 km/h it is as at 20.

    Rolling: A + B·lg(v/70) + α + β·lg(v/70) + K·(20 − T) + C·J + studs.
    Propulsion: A + B·(v − 70)/70 + min(α, 0) + C·J + gradient.
    """
    table = _coefficients(road.edition)
    speed = np.maximum(floats(speed_kmh), _SLOWEST_KMH) * np.ones(len(CATEGORIES))
    codes = np.asarray(road.surface)
    surface = pd.Index(SURFACE_CODES).get_indexer(codes.ravel()).reshape(codes.shape)
    if (surface < 0).any():
        raise InputError(f"“{codes[surface < 0][0]}” is not a code of table F-4. Write REF, or NL01 to NL14.")
    alpha, beta = table["alpha"][surface], table["beta"][surface]
    nearness = np.maximum(1 - np.abs(floats(road.junction_m)) / 100, 0)[..., None]
    junction = np.asarray(road.junction, dtype=int) - 1
    ratio = speed[..., None] / _REFERENCE_KMH
    rolling_db = table["a_r"] + alpha + (table["b_r"] + beta) * np.log10(ratio)
    rolling_db += (_DB_PER_DEGREE * (20 - road.air_c) + table["c_r"][junction] * nearness)[..., None]
    rolling = energy(rolling_db) * _ROLLS
    studded_db = table["stud_a"] + table["stud_b"] * np.log10(speed[..., :1].clip(50, 90) / _REFERENCE_KMH)
    rolling[..., 0, :] *= 1 + road.studded_share * (energy(studded_db) - 1)
    effort_db = table["c_p"][junction] * nearness + gradient_db(road.gradient_pct, speed)
    propulsion_db = table["a_p"] + table["b_p"] * (ratio - 1) + np.minimum(alpha, 0) + effort_db[..., None]
    return Power(rolling, energy(propulsion_db))


def vehicles_per_metre(flow_per_hour: ArrayLike, speed_kmh: ArrayLike) -> Floats:
    """Q/(1000·v), with the true speed however low."""
    flow, speed = np.broadcast_arrays(floats(flow_per_hour), floats(speed_kmh))
    if ((flow > 0) & ~(speed > 0)).any():
        raise InputError("Traffic that flows needs a speed above 0 km/h.")
    return floats(flow / (1000 * np.where(flow > 0, speed, 1)))


def line_power(flow_per_hour: ArrayLike, speed_kmh: ArrayLike, road: Road) -> Floats:
    """10^(LW′/10) of a metre of road in each band, from each category's flow and speed."""
    each = np.add(*vehicle_power(speed_kmh, road))
    return floats((vehicles_per_metre(flow_per_hour, speed_kmh)[..., None] * each).sum(axis=-2))
