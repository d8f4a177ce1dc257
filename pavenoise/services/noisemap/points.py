"""Levels at places of the user's own choosing."""

import numpy as np
import pandas as pd

from pavenoise.core.dates import this_year
from pavenoise.core.errors import InputError
from pavenoise.core.text import counted
from pavenoise.ingest import places
from pavenoise.ingest.checking import NO_CHOICES, Choices, checked_table
from pavenoise.ingest.fields import Kind
from pavenoise.ingest.readers.reading import Source
from pavenoise.kinds import common
from pavenoise.planning.priorities.options import check_year
from pavenoise.propagation.cnossos.bands import level_db
from pavenoise.propagation.cnossos.facades import covering, facade_points
from pavenoise.services.noisemap import tiles
from pavenoise.services.noisemap.layout import roads_near
from pavenoise.services.noisemap.maps import NoiseMap
from pavenoise.services.noisemap.sources import LDEN, LNIGHT, evidence_for, source_notes, sources
from pavenoise.store.change import require_editor

MAX_POINTS = 1_000_000
_POINTS = Kind("points", "Points", common.POSITION, (common.A_POSITION,), (places.required_position,))


def read_points(source: Source, choices: Choices = NO_CHOICES) -> pd.DataFrame:
    return checked_table(_POINTS, source, choices)[["lat", "lon"]]


def levels_at(
    noise: NoiseMap, points: pd.DataFrame, year: int | None = None, work: tiles.Work | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """`lden_db` and `lnight_db` 4 m above each `lat` and `lon`, and what was assumed.

    As on Annex II's grid, a point inside a building takes the quietest level just outside it.
    """
    when = this_year() if year is None else year
    check_year(when)
    if len(points) > MAX_POINTS:
        raise InputError(
            f"There are {len(points):,} points, and the limit is {MAX_POINTS:,}. Split the file."
        )
    if not noise.is_small(len(points)):
        require_editor(noise.ws)
    site, settings = noise.site, noise.settings
    asked = np.nan_to_num(site.plane.xy(points["lat"], points["lon"]))
    inside = covering(site.scene.buildings, asked)
    entered = np.unique(inside[inside >= 0])
    walls = facade_points(site.scene.buildings[entered])
    in_the_open = covering(site.scene.buildings, walls.xy) < 0
    xy = np.vstack([asked[inside < 0], walls.xy[in_the_open]])
    roads, own = roads_near(site, asked, settings.radius_m), tiles.tiled(site, xy, settings, "points")
    heard = sources(noise.ws, evidence_for(noise.ws, noise.simulated, when), roads, settings, when)
    tiles.compute(noise.folder, site, xy, own, settings, work or tiles.Work())
    found_db = level_db(tiles.Attenuation(noise.folder, own, len(xy), roads.prints).received(heard.power()))
    outside = int((inside < 0).sum())
    quietest = pd.DataFrame(found_db[outside:]).groupby(entered[walls.building[in_the_open]]).min()
    result_db = quietest.reindex(inside).to_numpy(dtype=float, copy=True)
    result_db[inside < 0] = found_db[:outside]
    notes = [*source_notes(heard, when, this_year()), *site.notes]
    if indoors := len(points) - outside:
        notes.append(
            f"A building covers {counted(indoors, 'point')}: each takes its quietest façade's level."
        )
    if silent := int(np.isnan(result_db[:, LDEN]).sum()):
        notes.append(f"No traffic is heard within {settings.radius_m:g} m of {counted(silent, 'point')}.")
    table = points[["lat", "lon"]].assign(lden_db=result_db[:, LDEN], lnight_db=result_db[:, LNIGHT])
    return table.assign(in_building=inside >= 0, year=when, provenance=noise.provenance), notes
