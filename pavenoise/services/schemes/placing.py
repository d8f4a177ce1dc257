"""A scheme that takes its roads and receivers from the workspace, filled out into an ordinary one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.arrays import Floats, Shapes, floats
from pavenoise.core.dates import year_of
from pavenoise.core.errors import InputError
from pavenoise.core.text import counted
from pavenoise.ingest.checking import NO_CHOICES, Choices, checked_table
from pavenoise.ingest.readers.reading import Source
from pavenoise.kinds import barriers
from pavenoise.planning.schemes.file import (
    build_scheme,
    check_links,
    filled_table,
    refuse,
    scheme_document,
    scheme_text,
)
from pavenoise.planning.schemes.sight import HEARD_M, HEIGHT_M, Sight
from pavenoise.planning.schemes.tables import BOTH, DO_MINIMUM, DO_SOMETHING, SCENARIOS, Scheme
from pavenoise.propagation.cnossos.facades import covering, facade_points
from pavenoise.propagation.crtn.screening import DEFAULT_EXPOSURE
from pavenoise.services.network import place
from pavenoise.services.noisemap.layout import roads_near
from pavenoise.services.noisemap.maps import MAP_TABLES, NoiseMap, map_settings, shows_simulated
from pavenoise.services.noisemap.sources import Sources, evidence_for, source_notes, sources
from pavenoise.services.noisemap.surroundings import Surroundings, Works, layer, layer_provenance
from pavenoise.services.noisemap.viewing import building_name
from pavenoise.services.priorities.evidence import SURFACE_AND_AGE
from pavenoise.store.workspace import Workspace

MAX_RECEIVERS = 2000
# What lies on a section whose surface is not on record, for LA10.
_UNKNOWN_SURFACE, _UNKNOWN_AGE_YEARS = "HRA", 10


@dataclass(frozen=True, eq=False)
class Placed:
    """`scheme` is `given` with all the links, receivers and views that the workspace adds.

    `maps` has each scenario's surroundings, and `xy` the receivers in them.
    """

    given: Scheme
    scheme: Scheme
    maps: dict[str, NoiseMap]
    xy: Floats
    notes: list[str]


def barrier_rows(source: Source, choices: Choices = NO_CHOICES) -> list[dict[str, Any]]:
    """A file of barriers, as rows of a scheme's table."""
    table = checked_table(barriers.KIND, source, choices)
    table = table.assign(line=shapely.to_wkt(shapely.from_wkb(table["geometry"].to_numpy(dtype=object)), 7))
    rows = table.reindex(columns=["line", "height_m", "absorption"]).to_dict("records")
    return [{key: value for key, value in row.items() if not pd.isna(value)} for row in rows]


def with_barriers(scheme: Scheme, source: Source) -> Scheme:
    document = scheme_document(scheme)
    return build_scheme(
        document | {"barriers": [*document.get("barriers", []), *barrier_rows(source)]}, scheme.name
    )


def scenario_maps(ws: Workspace, scheme: Scheme) -> dict[str, NoiseMap]:
    """Nothing here needs the maps extra until one is computed."""
    noise = NoiseMap(ws, shows_simulated(ws), map_settings(ws))
    walls = scheme.barriers.fillna({"absorption": noise.settings.wall_absorption})
    maps = {}
    for name in SCENARIOS:
        drawn = scheme.rows("links", name).dropna(subset="line")
        built = walls if name == DO_SOMETHING else walls[:0]
        works = Works(
            tuple(zip(built["line"], built["height_m"], built["absorption"], strict=True)),
            tuple(zip(drawn["link"], drawn["line"], strict=True)),
        )
        maps[name] = replace(noise, works=works)
    return maps


def placed(ws: Workspace, scheme: Scheme) -> Placed:
    return ws.cached(("placed scheme", scheme_text(scheme)), MAP_TABLES, lambda: _placed(ws, scheme))


def sources_near(noise: NoiseMap, xy: Floats, year: int, reach_m: float) -> Sources:
    roads = roads_near(noise.site, xy, reach_m)
    return sources(noise.ws, evidence_for(noise.ws, noise.simulated, year), roads, noise.settings, year)


def _placed(ws: Workspace, given: Scheme) -> Placed:
    maps = scenario_maps(ws, given)
    base = replace(maps[DO_MINIMUM], works=Works())
    reach_m = given.settings.assessment.insulation_reach_m
    works = _works(given, base.site)
    homes = _homes(base, works, reach_m)
    heard = sources_near(base, floats(homes[["x", "y"]]), given.opening, max(HEARD_M, base.settings.radius_m))
    scheme = _with_workspace_links(
        given, heard.sections, evidence_for(ws, base.simulated, given.opening).year
    )
    check_links(scheme)
    sights = {name: _sight(scheme, name, maps[name].site) for name in SCENARIOS}
    homes = _most_exposed(homes, sights[DO_SOMETHING])
    xy, names = floats(homes[["x", "y"]]), homes["receiver"].to_numpy()
    views = []
    for name, sight in sights.items():
        seen, links = sight.views(xy), scheme.rows("links", name)["link"].to_numpy()
        views.append(seen.assign(scenario=name, receiver=names[seen["receiver"]], link=links[seen["link"]]))
    hears = np.all([homes["receiver"].isin(each["receiver"]) for each in views], axis=0)
    if not hears.any():
        raise InputError(f"No home by {given.name} hears a road within {HEARD_M:g} m in both scenarios.")
    notes = ["The roads and homes are simulated, not measured."] * base.simulated
    notes += [
        f"The receivers are the {counted(hears.sum(), 'home')} within {reach_m:g} m of the works, "
        "each at its most exposed façade. For LA10, a building or bank counts as a barrier.",
        *(note for note in source_notes(heard, 0, 0) if note.startswith(("Traffic", "The speed is"))),
        *base.site.notes,
    ]
    if unknown := int((heard.sections["near"] & heard.sections["rsi_db"].isna()).sum()):
        notes.append(
            f"LA10 assumes {_UNKNOWN_SURFACE} on {counted(unknown, 'section')} with no known surface."
        )
    if not hears.all():
        notes.append(
            f"No road is within {HEARD_M:g} m of {counted((~hears).sum(), 'other home')} in one scenario."
        )
    receivers = homes.loc[hears, ["receiver", "dwellings"]].assign(height_m=HEIGHT_M).reset_index(drop=True)
    seen = pd.concat(views, ignore_index=True).drop(columns="loudness")
    seen = seen[seen["receiver"].isin(receivers["receiver"])].reset_index(drop=True)
    return Placed(given, replace(scheme, receivers=receivers, views=seen), maps, xy[hears], notes)


def _works(scheme: Scheme, site: Surroundings) -> shapely.Geometry:
    """All that the scheme names or draws, as one shape."""
    drawn, sections = scheme.links.dropna(subset="line"), pd.Index(site.section_ids)
    named = pd.concat([scheme.links["link"], scheme.surfaces["link"]]).drop_duplicates()
    problems = [
        f"links: {name} is no section of the workspace. Check its section_id, or give a new road its line."
        for name in named[~named.isin(sections) & ~named.isin(drawn["link"])]
    ]
    problems += [
        f"links: {name} is a section of the workspace, so it has a line already. Give a new road a new name."
        for name in drawn.loc[drawn["link"].isin(sections), "link"]
    ]
    refuse(problems, scheme.name)
    lines = np.array(
        [shapely.from_wkt(line) for line in (*drawn["line"], *scheme.barriers["line"])], dtype=object
    )
    return shapely.geometrycollections([*site.lines[sections.isin(named)], *site.plane.project(lines)])


def _homes(noise: NoiseMap, works: shapely.Geometry, reach_m: float) -> pd.DataFrame:
    """A row for each place where a home might be assessed: its `receiver`, `dwellings`, `x` and `y`."""
    site = noise.site
    if len(site.scene.buildings):
        table = noise.buildings
        near = np.flatnonzero(
            shapely.dwithin(site.scene.buildings, works, reach_m) & (table["dwellings"] > 0)
        )
        _refuse_unless_some(len(near), reach_m)
        xy, owner = facade_points(site.scene.buildings[near])
        outside = covering(site.scene.buildings, xy) < 0
        names = pd.Series([building_name(table["name"][n], "", n) for n in near.tolist()])
        names = names.mask(names.duplicated(keep=False), names + [f" ({n + 1})" for n in near])
        homes = pd.DataFrame({"receiver": names, "dwellings": floats(table["dwellings"])[near]})
        homes, xy = homes.iloc[owner[outside]], xy[outside]
    else:
        table = noise.ws.read("receptors", provenance=layer_provenance(noise.ws, noise.simulated))
        xy = np.nan_to_num(site.plane.xy(table["lat"], table["lon"])) if len(table) else np.empty((0, 2))
        near = np.flatnonzero(shapely.dwithin(shapely.points(xy), works, reach_m))
        _refuse_unless_some(len(near), reach_m)
        names = pd.Series([f"Receptor {n + 1}" for n in near])
        homes, xy = pd.DataFrame({"receiver": names, "dwellings": floats(table["dwellings"])[near]}), xy[near]
    whole = np.maximum(homes["dwellings"].round(), 1)
    return homes.assign(dwellings=whole.astype(int), x=xy[:, 0], y=xy[:, 1]).reset_index(drop=True)


def _refuse_unless_some(homes: int, reach_m: float) -> None:
    if not homes:
        raise InputError(
            f"No home lies within {reach_m:g} m of the works. Import buildings or receptors there."
        )
    if homes > MAX_RECEIVERS:
        raise InputError(
            f"{homes:,} homes lie within {reach_m:g} m of the works, and a scheme takes {MAX_RECEIVERS:,}. "
            "Split it, or plan resurfacing on this scale as a programme."
        )


def _with_workspace_links(given: Scheme, sections: pd.DataFrame, as_of: int) -> Scheme:
    """Each section within reach has its own traffic and surface, wherever the scheme does not say."""
    named = sections["section_id"].isin([*given.links["link"], *given.surfaces["link"]])
    links, surfaces = [], []
    for row in sections[(sections["near"] & (sections["aadt"] > 0)) | named].itertuples():
        stated = set(given.links.loc[given.links["link"] == row.section_id, "scenario"])
        flow = max(row.aadt * DEFAULT_EXPOSURE.eighteen_hour_share, 1)
        traffic = {
            "link": row.section_id,
            "flow_18h": flow,
            "heavy_pct": row.heavy_pct,
            "speed_kmh": row.speed_kmh,
        }
        open_ones = [] if BOTH in stated else [name for name in SCENARIOS if name not in stated]
        links += [traffic | {"scenario": name} for name in ([BOTH] if len(open_ones) == 2 else open_ones)]
        known = not pd.isna(row.rsi_db)
        laid = year_of(pd.Series([row.laid if known else ""], dtype="str"))[0]
        laid = int(laid) if laid == laid else min(as_of, given.opening) - _UNKNOWN_AGE_YEARS
        surface = {
            "link": row.section_id,
            "surface": row.surface if known else _UNKNOWN_SURFACE,
            "laid": laid,
        }
        if known and row.evidence != SURFACE_AND_AGE and row.surveyed:
            surface |= {"rsi_db": row.present_db, "measured": max(as_of, laid)}
        own = given.surfaces[(given.surfaces["link"] == row.section_id) & (given.surfaces["laid"] == laid)]
        taken = set(SCENARIOS if BOTH in set(own["scenario"]) else own["scenario"])
        surfaces += [
            surface | {"scenario": name} for name in ([BOTH] if not taken else set(SCENARIOS) - taken)
        ]
    return replace(
        given,
        from_workspace=False,
        links=pd.concat([given.links, filled_table("links", links)], ignore_index=True),
        surfaces=pd.concat([given.surfaces, filled_table("surfaces", surfaces)], ignore_index=True),
    )


def _sight(scheme: Scheme, scenario: str, site: Surroundings) -> Sight:
    links = scheme.rows("links", scenario)
    lines: Shapes = site.lines[pd.Index(site.section_ids).get_indexer(links["link"])]
    return Sight(site.scene, site.terrain, lines, floats(links["flow_18h"] * (links["speed_kmh"] / 75) ** 2))


def _most_exposed(homes: pd.DataFrame, sight: Sight) -> pd.DataFrame:
    seen = sight.views(floats(homes[["x", "y"]]))
    loudness = pd.Series(np.bincount(seen["receiver"], seen["loudness"], len(homes)))
    return homes.loc[np.sort(loudness.groupby(homes["receiver"]).idxmax())].reset_index(drop=True)


def sections_by_homes(ws: Workspace, simulated: bool) -> pd.DataFrame:
    """Each `section_id` and `road`, those nearest to most homes first. None, if no homes are known."""

    def order() -> pd.DataFrame:
        sections = pd.DataFrame(place.sections(ws, simulated))
        points = ws.read("receptors", ["lon", "lat"], provenance=layer_provenance(ws, simulated))
        buildings = layer(ws, "buildings", simulated)["geometry"].to_numpy()
        homes = buildings if len(buildings) else shapely.points(floats(points))
        if sections.empty or not len(homes):
            return sections[:0]
        nearest = shapely.STRtree(sections["geometry"]).nearest(homes[:: len(homes) // 5000 + 1])
        counts = np.bincount(nearest, minlength=len(sections))
        return sections.iloc[np.argsort(-counts, kind="stable")][["section_id", "road"]]

    return ws.cached(("sections by homes", simulated), MAP_TABLES, order)
