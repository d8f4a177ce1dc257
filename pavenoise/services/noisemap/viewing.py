"""A map to look at: a case year by year, one part of it at a time, and what one building hears."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.arrays import Floats, floats
from pavenoise.propagation import health
from pavenoise.propagation.cnossos.bands import level_db
from pavenoise.propagation.cnossos.scene import Box
from pavenoise.services.noisemap.contours import in_degrees
from pavenoise.services.noisemap.maps import INDICATORS, MAP_TABLES, Levels, NoiseMap
from pavenoise.services.noisemap.sources import LDEN, Sources

# A larger map is shown whole without its buildings, or a square at a time with them.
MOST_BUILDINGS_SHOWN = 2500
_SQUARE_M, _MARGIN_M = 1000.0, 100.0
_CASE_TABLES = (*MAP_TABLES, "documents")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Case:
    """The roads as they are, or under some works. `key` tells it from any other case of the workspace."""

    title: str
    key: Hashable
    noise: NoiseMap
    sources_in: Callable[[int], Sources]

    def kept(self, name: Hashable, compute: Callable[[], T]) -> T:
        key = ("map case", self.key, self.noise.simulated, self.noise.settings, name)
        return self.noise.ws.cached(key, _CASE_TABLES, compute)

    def levels(self, year: int) -> Levels:
        return self.kept(("levels", year), lambda: self.noise.levels_from(self.sources_in(year), year))

    def grid(self, year: int, box: Box | None) -> tuple[Floats, Floats]:
        """The grid's points, within any box, and their (Lden, Lnight)."""
        laid = self.noise.layout
        wanted = np.arange(len(laid.xy)) >= laid.facades
        if box:
            wanted &= ((laid.xy >= box[:2]) & (laid.xy <= box[2:])).all(axis=1)
        tiles = [tile for tile in laid.grid_tiles if wanted[tile.rows].any()]
        heard = self.noise.attenuation(tiles).received(self.levels(year).sources.power())
        return laid.xy[wanted], level_db(heard[wanted])


def nothing_renewed(noise: NoiseMap) -> Case:
    return Case("Nothing renewed", "nothing renewed", noise, noise.sources)


def squares(case: Case, year: int) -> pd.DataFrame:
    """Each kilometre square with a building, the most annoyed first: its `box`, `geometry` and `people`."""
    laid, levels = case.noise.layout, case.levels(year)
    east, north = (laid.xy[: laid.facades] // _SQUARE_M).astype(int).T
    people = levels.people[:, LDEN]
    annoyed = people * health.highly_annoyed_pct(np.nan_to_num(levels.facade_db[:, LDEN])) / 100
    table = pd.DataFrame({"east": east, "north": north, "people": people, "highly_annoyed": annoyed})
    table = (
        table.groupby(["east", "north"], as_index=False).sum().sort_values("highly_annoyed", ascending=False)
    )
    corners = floats(table[["east", "north"]]) * _SQUARE_M
    return table.assign(
        box=list(map(tuple, np.hstack([corners - _MARGIN_M, corners + _SQUARE_M + _MARGIN_M]).tolist())),
        geometry=in_degrees(laid.plane, shapely.box(*corners.T, *(corners + _SQUARE_M).T)),
    ).set_axis(table["east"].astype("str") + "-" + table["north"].astype("str"))


def building_name(name: str, use: str, number: int) -> str:
    return name or f"Building {number + 1}" + (f" ({use})" if use not in ("", "yes") else "")


def buildings_in(noise: NoiseMap, box: Box | None) -> np.ndarray:
    laid = noise.layout
    xy = laid.xy[: laid.facades]
    return np.unique(laid.building[((xy >= box[:2]) & (xy <= box[2:])).all(axis=1)] if box else laid.building)


def history(case: Case, building: int, indicator: str, years: range) -> pd.DataFrame:
    """The `level_db` at the building's loudest façade in each `year`."""
    column, rows = list(INDICATORS).index(indicator), np.flatnonzero(case.noise.layout.building == building)
    power = case.kept(
        ("power", indicator, years),
        lambda: np.stack([case.sources_in(year).power()[:, column] for year in years], axis=1),
    )
    point, _, heard = case.noise.attenuation().by_section(power, rows)
    loudest = pd.DataFrame(heard).groupby(point).sum().max().fillna(0)
    return pd.DataFrame({"case": case.title, "year": years, "level_db": level_db(loudest)})


def sections_heard(case: Case, building: int, indicator: str, year: int) -> pd.DataFrame:
    """What each section gives the building's loudest façade, the loudest first."""
    levels, column = case.levels(year), list(INDICATORS).index(indicator)
    rows = np.flatnonzero(case.noise.layout.building == building)
    loudest = rows[[np.nan_to_num(levels.facade_db[rows, column], nan=-np.inf).argmax()]]
    _, section, heard = case.noise.attenuation().by_section(levels.sources.power()[:, [column]], loudest)
    energy = floats(heard[:, 0])
    table = levels.sources.sections.iloc[section][["section_id", "road", "surface", "rsi_db"]]
    table = table.assign(level_db=level_db(energy), share_pct=100 * energy / max(energy.sum(), 1e-30))
    return table[energy > 0].sort_values("level_db", ascending=False, ignore_index=True)
