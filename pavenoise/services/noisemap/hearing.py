"""The noise map as priorities and programmes use it: Lden at the homes, for any RSI on each section.

The index's energy and a road's emission are both linear in rolling noise. So what a home hears is exactly a
sparse product with 10^(RSI/10), plus a part that no surface changes.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from pavenoise.acoustics.corrections.spectra import index_parts
from pavenoise.core.arrays import Flags, Floats, Ints, floats
from pavenoise.core.dates import this_year
from pavenoise.core.errors import PavenoiseError
from pavenoise.core.extras import has_maps
from pavenoise.core.levels import decibels, energy
from pavenoise.core.provenance import provenances
from pavenoise.planning.priorities.harm import ReceivedNoise
from pavenoise.propagation.cnossos.emission import SURFACE_CODES
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.propagation.engine import CNOSSOS, CRTN, Engine
from pavenoise.services.noisemap.maps import MAP_TABLES, NoiseMap, noise_map
from pavenoise.services.noisemap.sources import LDEN, LNIGHT, Sources, shape_codes, sources
from pavenoise.services.noisemap.surroundings import layer_provenance
from pavenoise.services.priorities.evidence import SectionEvidence
from pavenoise.store.workspace import Workspace

_SPEED_STEP_KMH = 10
_QUIETEST_DB = -20.0
# A receptor this far from any façade is one that the map's buildings leave out.
_UNMAPPED_M = 50.0


@dataclass(frozen=True, eq=False)
class Hearing:
    """By the evidence's sections. One is `mapped` if it is within reach of a building.

    A section is heard with its present surface's spectrum. Another surface counts as the RSI at which the
    present one would emit as much: `gain`·10^(RSI/10) + `offset`, by `group` of section and F-4 code.
    """

    received: ReceivedNoise
    mapped: Flags
    group: Ints
    gain: Floats
    offset: Floats
    notes: list[str]

    def equivalent_db(self, ws: Workspace, rsi_db: Floats, group: Ints, surfaces: pd.Series) -> Floats:
        """For a row of `rsi_db` on each of `surfaces`."""
        code = pd.Index(SURFACE_CODES).get_indexer(shape_codes(ws, surfaces))
        gain, offset = self.gain[group, code], self.offset[group, code]
        return decibels(np.maximum(gain * energy(rsi_db).T + offset, energy(_QUIETEST_DB))).T


def hearing(ws: Workspace, evidence: SectionEvidence) -> Hearing:
    """The map is computed first, if it has to be."""

    def listen() -> Hearing:
        noise = noise_map(ws, simulated=evidence.simulated)
        noise.compute()
        heard = sources(ws, evidence, noise.layout.roads, noise.settings, evidence.year)
        row, count = heard.sections["row"].to_numpy(), len(evidence.sections)
        near = heard.sections["near"].to_numpy(dtype=bool)
        received, notes = _received(noise, heard, evidence.year, count)
        group, gain, offset = _equivalents(heard, near & heard.sections["rsi_db"].notna().to_numpy())
        groups = np.zeros(count, dtype=np.int64)
        groups[row[near]] = group[near]
        return Hearing(received, np.isin(np.arange(count), row[near]), groups, gain, offset, notes)

    return ws.cached(("mapped hearing", evidence.simulated, evidence.year), MAP_TABLES, listen)


def _linear(heard: Sources, codes: np.ndarray) -> tuple[Floats, Floats]:
    """The Lden power (section, terms) for each unit of 10^(RSI/10), and the rest of it."""
    rolling, propulsion = (part[:, LDEN] for part in heard.parts(codes))
    of_rolling, of_propulsion = index_parts(codes, int(heard.settings.edition))[:, :, None]
    return rolling / of_rolling, propulsion - rolling * of_propulsion / of_rolling


def _received(noise: NoiseMap, heard: Sources, year: int, sections: int) -> tuple[ReceivedNoise, list[str]]:
    """Residents stay at the façade points where they count in that year."""
    levels, power = noise.levels_from(heard, year), heard.power()
    points = np.flatnonzero((levels.people[:, LDEN] > 0) & np.isfinite(levels.facade_db[:, LDEN]))
    per_unit, rest = _linear(heard, heard.sections["code"].to_numpy(dtype=str))
    known = heard.sections["rsi_db"].notna().to_numpy()[:, None]
    parts = np.stack([per_unit * known, np.where(known, rest, power[:, LDEN]), power[:, LDEN]], axis=1)
    point, line, energies = noise.attenuation().by_section(parts, points)
    section = heard.sections["row"].to_numpy()[line]

    def matrix(column: int) -> sparse.csc_array:
        kept = energies[:, column] > 0
        places = (point[kept], section[kept])
        return sparse.csc_array((floats(energies[kept, column]), places), shape=(len(points), sections))

    homes, people = levels.buildings.iloc[noise.layout.building[points]], levels.people[points, LDEN]
    received = ReceivedNoise(
        matrix(0),
        people * floats(homes["dwellings"] / homes["people"]),
        homes["important"].to_numpy(dtype=bool),
        np.zeros(len(points), dtype=bool),
        engine=CNOSSOS,
        steady=floats(np.bincount(point, energies[:, 1], len(points))),
        residents=people,
        present=matrix(2),
        night_db=levels.facade_db[points, LNIGHT],
    )
    return received, noise.notes(levels)


def _equivalents(heard: Sources, counted: Flags) -> tuple[Ints, Floats, Floats]:
    """Sections alike in surface and speed form a group. Group 0 is the rest, whose RSI stays as it is."""
    table = heard.sections
    alike = table["code"] + (table["speed_kmh"] / _SPEED_STEP_KMH).round().astype("str")
    group = pd.factorize(alike.where(counted & (heard.flows.sum(axis=(1, 2)) > 0)), sort=True)[0] + 1
    groups = int(group.max(initial=0)) + 1

    def summed(codes: np.ndarray) -> list[Floats]:
        return [floats(np.bincount(group, part.sum(axis=1), groups)) for part in _linear(heard, codes)]

    per_unit, rest = summed(table["code"].to_numpy(dtype=str))
    others = floats([summed(np.full(len(table), code)) for code in SURFACE_CODES])
    gain, offset = np.ones((groups, len(SURFACE_CODES))), np.zeros((groups, len(SURFACE_CODES)))
    gain[1:], offset[1:] = (
        (others[:, 0, 1:] / per_unit[1:]).T,
        ((others[:, 1] - rest)[:, 1:] / per_unit[1:]).T,
    )
    return group.astype(np.int64), gain, offset


class Advice(NamedTuple):
    engine: Engine
    why: str
    has_map: bool = False


def advised_engine(ws: Workspace, simulated: bool, roads: Collection[str] = ()) -> Advice:
    """CNOSSOS-EU if a computed map covers all these roads, or with none named all there are."""
    if not has_maps() or not ws.holds("buildings", provenance=layer_provenance(ws, simulated)):
        return Advice(CRTN, "there is no noise map")
    try:
        noise = noise_map(ws, simulated=simulated)
        if not noise.folder.names() or noise.to_compute():
            return Advice(CRTN, "the noise map is not computed, or not up to date")
    except PavenoiseError:
        return Advice(CRTN, "the noise map cannot be made")
    covered = ws.cached(("mapped roads", simulated), MAP_TABLES, lambda: _covered(noise))
    if len(lacking := covered.index[~covered].intersection(list(roads) or covered.index)):
        return Advice(CRTN, f"the noise map does not cover all of the {lacking[0]}", True)
    return Advice(CNOSSOS, "a computed noise map covers these roads", True)


def _covered(noise: NoiseMap) -> pd.Series:
    """By road: whether every section is within reach of the mapped area, with no receptor left out."""
    laid, site, table = noise.layout, noise.site, noise.sources(this_year()).sections
    facades = laid.xy[: laid.facades]
    area = shapely.convex_hull(shapely.linestrings(np.vstack([facades, facades[:1]])))
    covered = shapely.dwithin(site.lines, area, noise.settings.radius_m)
    homes = noise.ws.read("receptors", ["lat", "lon"], provenance=provenances(noise.simulated))
    if len(homes):
        xy = np.nan_to_num(laid.plane.xy(homes["lat"], homes["lon"]))
        apart = shapely.points(
            xy[KDTree(facades).query(xy, distance_upper_bound=_UNMAPPED_M)[0] > _UNMAPPED_M]
        )
        near = shapely.STRtree(apart).query_nearest(site.lines, DEFAULT_EXPOSURE.reach_m, all_matches=False)
        covered[near[0]] = False
    return pd.Series(covered)[table["row"] >= 0].groupby(table["road"]).all()
