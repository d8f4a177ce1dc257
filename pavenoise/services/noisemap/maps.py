"""A noise map: its levels, its buildings and its people, in any year and under any works."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.arrays import Floats, Ints, floats
from pavenoise.core.dates import this_year
from pavenoise.core.errors import InputError
from pavenoise.core.extras import require_maps
from pavenoise.core.provenance import REAL
from pavenoise.core.settings import parsed
from pavenoise.core.text import counted
from pavenoise.planning.priorities.options import check_year
from pavenoise.propagation.cnossos import exposure, facades
from pavenoise.propagation.cnossos.bands import level_db
from pavenoise.propagation.cnossos.residents import HOSPITAL, SCHOOL, residents
from pavenoise.propagation.cnossos.settings import MapSettings
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.services.data.settings import settings_of
from pavenoise.services.noisemap import tiles
from pavenoise.services.noisemap.layout import Layout, layout_with, outdoors
from pavenoise.services.noisemap.sources import LDEN, LNIGHT, Sources, evidence_for, source_notes, sources
from pavenoise.services.noisemap.surroundings import (
    NO_WORKS,
    Surroundings,
    Works,
    layer,
    layer_provenance,
    surroundings,
)
from pavenoise.services.priorities.appraisal import simulated_by_default
from pavenoise.services.priorities.exposure import EXPOSURE_TABLES
from pavenoise.store.change import require_editor
from pavenoise.store.maps import MapFolder
from pavenoise.store.workspace import Workspace

MAP_TABLES = EXPOSURE_TABLES
INDICATORS = {"lden": "Lden", "lnight": "Lnight"}
# Anyone may have this many receivers computed. More is for an editor to start.
SMALL_RECEIVERS = 10_000
# An address point this close to a building is in it.
_ADDRESS_WITHIN_M = 5.0


def map_settings(ws: Workspace, changes: Mapping[str, object] | None = None) -> MapSettings:
    """The workspace's own, with any changes for this once."""
    declared = {each.name: each for each in fields(MapSettings)}
    for name in (changes or {}).keys() - declared:
        raise InputError(f"A noise map has no setting {name}. Choose from: {', '.join(declared)}.")
    values = {name: parsed(declared[name], str(value)) for name, value in (changes or {}).items()}
    return replace(settings_of(ws, MapSettings), **values)


def shows_simulated(ws: Workspace) -> bool:
    """As the priorities, but the example's village stays in view until the user has roads or buildings."""
    if ws.holds("network", provenance=REAL):
        return simulated_by_default(ws)
    return ws.holds("buildings", provenance="simulated") and not ws.holds("buildings", provenance=REAL)


@dataclass(frozen=True, eq=False)
class Levels:
    """One state of the map. `facade_db` and `people` are (façade point, Lden or Lnight)."""

    year: int
    sources: Sources
    facade_db: Floats
    people: Floats
    buildings: pd.DataFrame

    @cached_property
    def effects(self) -> exposure.Effects:
        (lden_db, lnight_db), (by_day, by_night) = self.facade_db.T, self.people.T
        return exposure.effects(lden_db, by_day, lnight_db, by_night)

    def exposure(self, indicator: str = "lden") -> pd.DataFrame:
        """Who is in each 5 dB band. The Directive asks for those `reported`. From 0 is everyone else."""
        column, (lowest, highest) = list(INDICATORS).index(indicator), exposure.REPORTED_DB[indicator]
        first, lowest = lowest, lowest - 3 * exposure.BAND_DB
        from_db = np.array([0, *range(lowest, highest + 1, exposure.BAND_DB)])
        at_points = exposure.band_of(self.facade_db[:, column], lowest, highest) == from_db[:, None]
        loudest = (
            exposure.band_of(floats(self.buildings[f"{indicator}_db"]), lowest, highest) == from_db[:, None]
        )
        homes = self.buildings.iloc[self._building]
        dwellings = self.people[:, column] * floats(homes["dwellings"] / homes["people"].clip(lower=1e-12))
        return (
            pd.DataFrame(
                {
                    "indicator": INDICATORS[indicator],
                    "year": self.year,
                    "from_db": from_db,
                    "to_db": pd.array([*from_db[1:], None], dtype="Int64"),
                    "people": at_points @ self.people[:, column],
                    "dwellings": at_points @ dwellings,
                    **{
                        f"{kind}s": loudest @ floats(self.buildings["kind"] == kind)
                        for kind in (SCHOOL, HOSPITAL)
                    },
                }
            )
            .astype({"schools": int, "hospitals": int})
            .assign(reported=from_db >= first)
        )

    @property
    def _building(self) -> Ints:
        return np.repeat(np.arange(len(self.buildings)), self.buildings["facade_points"])

    def health(self) -> pd.DataFrame:
        """Annex III's effects, in one row."""
        people, incidence = self.people[:, LDEN].sum(), self.sources.settings.heart_cases_per_100k
        cases = self.effects.heart_share * people * incidence / 1e5 if incidence else np.nan
        row = {"year": self.year, "people": people, "highly_annoyed": self.effects.highly_annoyed}
        row |= {"sleep_disturbed": self.effects.sleep_disturbed}
        return pd.DataFrame(
            [row | {"heart_disease_pct": 100 * self.effects.heart_share, "heart_cases": cases}]
        )


@dataclass(frozen=True, eq=False)
class NoiseMap:
    """Call `compute` once; after that, `levels` is quick for any year."""

    ws: Workspace
    simulated: bool
    settings: MapSettings
    works: Works = NO_WORKS

    @cached_property
    def layout(self) -> Layout:
        return layout_with(self.ws, self.simulated, outdoors(self.settings), self.works)

    @property
    def site(self) -> Surroundings:
        return surroundings(self.ws, self.simulated, outdoors(self.settings), self.works)

    @property
    def provenance(self) -> str:
        return "simulated" if self.simulated else "imported"

    @property
    def folder(self) -> MapFolder:
        return tiles.folder_for(self.ws, self.settings)

    def to_compute(self) -> int:
        """The receivers in tiles that are not up to date."""
        waiting = tiles.missing(self.folder, self.layout.facade_tiles + self.layout.grid_tiles)
        return sum(len(tile.rows) for tile in waiting)

    def is_small(self, receivers: int) -> bool:
        return receivers * (20 if self.settings.reflections else 1) <= SMALL_RECEIVERS

    def compute(self, work: tiles.Work | None = None) -> None:
        """Bring the attenuation up to date. Only an editor may start a large calculation."""
        if waiting := self.to_compute():
            if not self.is_small(waiting):
                require_editor(self.ws)
            laid = self.layout
            every = laid.facade_tiles + laid.grid_tiles
            tiles.compute(self.folder, self.site, laid.xy, every, self.settings, work or tiles.Work())

    def attenuation(self, chosen: list[tiles.Tile] | None = None) -> tiles.Attenuation:
        laid = self.layout
        chosen = laid.facade_tiles if chosen is None else chosen
        return tiles.Attenuation(self.folder, chosen, len(laid.xy), laid.roads.prints)

    def sources(self, year: int) -> Sources:
        check_year(year)
        evidence = evidence_for(self.ws, self.simulated, year)
        return sources(self.ws, evidence, self.layout.roads, self.settings, year)

    @property
    def buildings(self) -> pd.DataFrame:
        """As stored, with `residents`' columns. One without façade points leaves its people to its host."""
        key = ("map buildings", self.simulated, self.settings)
        return self.ws.cached(key, MAP_TABLES, self._peopled)

    def _peopled(self) -> pd.DataFrame:
        laid, stored = self.layout, layer(self.ws, "buildings", self.simulated)
        addresses, important = self._addresses(stored)
        stored = stored.assign(
            area_m2=laid.area_m2,
            height_m=laid.height_m,
            dwellings=stored["dwellings"].fillna(pd.Series(addresses).where(addresses > 0)),
        )
        table = stored.assign(**residents(stored, DEFAULT_EXPOSURE.people_per_dwelling, self.settings))
        # A second copy of a building adds nobody to one that was counted itself.
        copy = (laid.area_m2 == 0) & stored[["people", "dwellings"]].notna().any(axis=1).to_numpy()[laid.host]
        moved = {
            name: np.bincount(laid.host, table[name] * ~copy, len(table)) for name in ("people", "dwellings")
        }
        points = np.bincount(laid.building, minlength=len(table))
        return table.assign(**moved, facade_points=points, important=important)

    def _addresses(self, stored: pd.DataFrame) -> tuple[Floats, np.ndarray]:
        """The dwellings that `receptors` put in each building, and whether any is in an important area."""
        points = self.ws.read("receptors", provenance=layer_provenance(self.ws, self.simulated))
        if points.empty:
            return np.zeros(len(stored)), np.zeros(len(stored), dtype=bool)
        plane = self.layout.plane
        standing = np.flatnonzero(self.layout.area_m2 > 0)
        tree = shapely.STRtree(plane.project(stored["geometry"].to_numpy()[standing]))
        places = shapely.points(np.nan_to_num(plane.xy(points["lat"], points["lon"])))
        point, found = tree.query_nearest(places, _ADDRESS_WITHIN_M, all_matches=False)
        dwellings, important = (
            np.bincount(standing[found], floats(values)[point], len(stored))
            for values in (points["dwellings"].fillna(1), points["important_area"] != "")
        )
        return floats(dwellings), important > 0

    def levels(self, year: int | None = None) -> Levels:
        """With nothing renewed. By default, this year."""
        when = this_year() if year is None else year
        key = ("map levels", self.simulated, self.settings, self.works, when)
        return self.ws.cached(key, MAP_TABLES, lambda: self.levels_from(self.sources(when), when))

    def levels_from(self, heard: Sources, year: int, attenuation: tiles.Attenuation | None = None) -> Levels:
        laid, table = self.layout, self.buildings
        facade_db = level_db((attenuation or self.attenuation()).received(heard.power())[: laid.facades])
        people, loudest_db = np.empty_like(facade_db), {}
        for column, name in ((LDEN, "lden_db"), (LNIGHT, "lnight_db")):
            level = facade_db[:, column]
            shares = facades.resident_shares(
                laid.building, level, table["faces_all_ways"].to_numpy(dtype=bool)
            )
            people[:, column] = shares * floats(table["people"])[laid.building]
            loudest = facades.loudest(laid.building, level, len(table))
            loudest_db[name] = np.where(loudest >= 0, level[loudest], np.nan)
        return Levels(year, heard, facade_db, people, table.assign(**loudest_db))

    def facade_table(self, levels: Levels) -> pd.DataFrame:
        """`building` counts from 1, in the order stored. `people` are those counted there for Lden."""
        lat, lon = self.layout.plane.lat_lon(self.layout.xy[: self.layout.facades])
        table = {"lat": lat, "lon": lon, "lden_db": levels.facade_db[:, LDEN]}
        table |= {"lnight_db": levels.facade_db[:, LNIGHT], "people": levels.people[:, LDEN]}
        return pd.DataFrame(table).assign(
            building=self.layout.building + 1, year=levels.year, provenance=self.provenance
        )

    def notes(self, levels: Levels) -> list[str]:
        """Everything that was assumed or repaired, with how often."""
        table, settings = levels.buildings, self.settings
        standing, basis = table["area_m2"] > 0, table["basis"]
        said = {
            "The residents of {} are assumed from the floor area, at "
            f"{settings.floor_area_m2:g} m² each.": standing & (basis == "floor area"),
            f"The residents of {{}} are assumed from the dwellings, at "
            f"{DEFAULT_EXPOSURE.people_per_dwelling:g} each.": standing & (basis == "dwellings"),
            "Nobody is assumed to live in {}, from the use or size.": standing & (basis == "not a home"),
            "No wall of {} is in the open, so any residents count with the nearest neighbour's.": standing
            & (table["facade_points"] == 0),
            f"No traffic passes within {settings.radius_m:g} m of {{}}. Any residents count in the lowest "
            "band.": (table["facade_points"] > 0) & table["lden_db"].isna(),
        }
        people = [text.format(counted(rows.sum(), "building")) for text, rows in said.items() if rows.any()]
        return [*source_notes(levels.sources, levels.year, this_year()), *self.layout.notes, *people]


def noise_map(
    ws: Workspace, settings: Mapping[str, object] | None = None, *, simulated: bool | None = None
) -> NoiseMap:
    """The workspace's map. `settings` change those of the workspace for this map alone."""
    require_maps()
    return NoiseMap(ws, shows_simulated(ws) if simulated is None else simulated, map_settings(ws, settings))
