"""Where things are: a workspace's routes, and conversions between GPS and marker posts."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, with_remedy
from pavenoise.network import lookup
from pavenoise.network.grids import Box
from pavenoise.network.names import direction_name, road_name, route_title
from pavenoise.network.posts import format_marker_post, parse_marker_post
from pavenoise.network.routes import KEY, MAX_OFFSET_M, Routes, build_routes
from pavenoise.store.workspace import Workspace, in_its_conventions

PLACE_TABLES = ("network", "posts")


def _in_view(records: pd.DataFrame, simulated: bool, key: list[str]) -> pd.DataFrame:
    """Real records or, with `simulated`, simulated ones and the real ones that they do not displace."""
    made_up = records["provenance"] == "simulated"
    if not simulated:
        return records.loc[~made_up]
    displaced = made_up.groupby([records[name] for name in key]).transform("any")
    return records.loc[made_up | ~displaced]


def sections(ws: Workspace, simulated: bool = False) -> gpd.GeoDataFrame:
    """The network's sections in EPSG:4326, chosen as for `routes`."""

    def read() -> gpd.GeoDataFrame:
        records = _in_view(ws.read("network"), simulated, ["road", "direction"]).reset_index(drop=True)
        shapes = shapely.from_wkb(records["geometry"].to_numpy(dtype=object))
        return gpd.GeoDataFrame(records.drop(columns="geometry"), geometry=shapes, crs=4326)

    return ws.cached(("sections", simulated), ["network"], read)


def routes(ws: Workspace, simulated: bool = False) -> Routes:
    """The routes of the real sections. With `simulated`, fictional ones replace those of the same name."""

    def build() -> Routes:
        if simulated and not any(ws.holds(table, provenance="simulated") for table in PLACE_TABLES):
            return routes(ws)
        return build_routes(sections(ws, simulated), _in_view(ws.read("posts"), simulated, ["road"]))

    return ws.cached(("routes", simulated), PLACE_TABLES, build)


def network_bounds(ws: Workspace) -> Box | None:
    """Where the agency's own network lies."""

    def bound() -> Box | None:
        lines = ws.read("network", ["geometry"], provenance="imported")["geometry"].to_numpy(dtype=object)
        return tuple(shapely.total_bounds(shapely.from_wkb(lines))) if len(lines) else None

    return ws.cached("network bounds", ["network"], bound)


def route_table(ws: Workspace, simulated: bool = False) -> pd.DataFrame:
    """Each route, with its number of sections and breaks."""
    network = routes(ws, simulated)
    counts = {
        "sections": network.sections.groupby(KEY)["section_id"].nunique(),
        "breaks": network.breaks.groupby(KEY).size(),
    }
    index = pd.MultiIndex.from_frame(network.table[KEY])
    return network.table.assign(
        **{name: n.reindex(index, fill_value=0).to_numpy() for name, n in counts.items()}
    )


@in_its_conventions
def locate_points(
    ws: Workspace,
    lat: ArrayLike,
    lon: ArrayLike,
    *,
    road: ArrayLike | None = None,
    direction: ArrayLike | None = None,
    heading_deg: ArrayLike | None = None,
    max_offset_m: float = MAX_OFFSET_M,
    simulated: bool = False,
) -> pd.DataFrame:
    """The road, direction, chainage and marker post of GPS points, with a `note` on each that has none."""
    lats, lons = (np.atleast_1d(np.asarray(values, dtype=float)) for values in (lat, lon))
    if (np.abs(lats) > 90).any() or (np.abs(lons) > 180).any():
        raise InputError("A latitude lies between −90 and 90, and a longitude between −180 and 180.")
    if not 0 < max_offset_m < np.inf:
        raise InputError("The greatest offset must be a number of metres above 0.")
    network = routes(ws, simulated)
    if network.table.empty:
        raise InputError("There is no network to place points on. Import one as the kind network.")
    places = network.locate(
        lats, lons, road=road, direction=direction, heading_deg=heading_deg, max_offset_m=max_offset_m
    )
    places = lookup.with_marker_posts(network, places).assign(lat=lats, lon=lons)
    notes = {
        "no position": np.isnan(lats + lons),
        "no such road and direction in the network": places["offset_m"].isna(),
        "travelling across or against the nearest carriageway": places["wrong_way"],
        f"more than {max_offset_m:g} m from the nearest carriageway": ~places["located"],
    }
    places["note"] = np.select([np.asarray(rows) for rows in notes.values()], list(notes), "")
    return places[[*lookup.PLACE_COLUMNS, "offset_m", "section_id", "located", "note"]]


@in_its_conventions
def locate_post(
    ws: Workspace, road: str, marker_post: str, direction: str = "", simulated: bool = False
) -> pd.DataFrame:
    """The position of a marker post on each carriageway that has it."""
    road, direction, post = road_name(road), direction_name(direction), parse_marker_post(marker_post)
    network = routes(ws, simulated)
    places = lookup.places_of_post(network, road, post.chainage_m, post.carriageway, direction)
    if places.empty:
        raise InputError(
            _why_not(network, road, direction, f"marker post {marker_post.strip()}", by_post=True)
        )
    return places


@in_its_conventions
def locate_chainage(
    ws: Workspace,
    road: str,
    chainage_m: float,
    direction: str = "",
    link: str | None = None,
    simulated: bool = False,
) -> pd.DataFrame:
    """The position at a chainage on each carriageway that has it, calibrated or not."""
    road, direction = road_name(road), direction_name(direction)
    network = routes(ws, simulated)
    places = lookup.places_at(network, road, chainage_m, direction, link)
    if places.empty:
        raise InputError(_why_not(network, road, direction, f"chainage {chainage_m:,.0f} m", by_post=False))
    return places


def _why_not(network: Routes, road: str, direction: str, place: str, *, by_post: bool) -> str:
    own = network.table.loc[(network.table["road"] == road) & (network.table["link"] == "")]
    posts_m = network.posts.loc[(network.posts["road"] == road) & ~network.posts["misplaced"], "chainage_m"]
    missing = f"The {route_title(road, direction)} has no {place}."
    if own.empty and (posts_m.empty or not by_post):
        return f"The {road} is not in the network. Import its sections, or its marker posts."
    if by_post and len(posts_m):
        first, last = format_marker_post(posts_m.min()), format_marker_post(posts_m.max())
        return with_remedy(f"{missing} Its posts run from {first} to {last}.", Choice.LIST_BREAKS)
    if by_post and not own["calibrated"].any():
        return (
            f"The {road} has no marker posts. Import them, or give a chainage from the route's start instead."
        )
    spans = [
        f"{way or 'it'} runs from {start_m:,.0f} to {end_m:,.0f} m"
        for way, start_m, end_m in own[["direction", "start_m", "end_m"]].itertuples(index=False)
    ]
    return f"{missing} Breaks apart, {' and '.join(spans)}."
