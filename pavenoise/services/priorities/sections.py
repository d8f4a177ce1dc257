"""What gets ranked: the network's sections and, off the network, laid surfaces and survey sites."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.arrays import spread
from pavenoise.core.provenance import provenances
from pavenoise.network.names import route_title
from pavenoise.network.routes import KEY, MAIN_FUNCTIONS
from pavenoise.services.measurement.surveys import sites
from pavenoise.services.network import place
from pavenoise.services.surfaces.catalogue import laid_surfaces
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import NEARSIDE, Stretches, chainage_of, on_line_mm, surface_stretches

SECTION, SURFACE, SITE = "section", "surface", "site"
ASSUMED_LANES = 2
SITE_LENGTH_M = 1000.0
_RANGE = [*KEY, "start_m", "end_m"]
_COLUMNS = ["section_id", "kind", *_RANGE, "length_m", "lanes", "function", "speed_kmh", "geometry"]


@dataclass(frozen=True)
class Layout:
    """`sections`, and the `pieces` of each that lie on one surface. A piece's `section` is a row number.

    A piece has its route and chainages, the `surface` and date `laid` if known, and the `part` that it forms
    with the section's other pieces of that surface. `sites` have the `part` that each stands on.
    """

    sections: pd.DataFrame
    pieces: pd.DataFrame
    sites: pd.DataFrame
    stray_km: float


def lay_out(ws: Workspace, simulated: bool, year: int) -> Layout:
    """As things stood at the end of `year`. Simulated and real records share only a network."""
    sections, ranges = _network(ws, simulated)
    surfaces = laid_surfaces(ws, provenance=provenances(simulated), lane=NEARSIDE)
    if simulated:
        surfaces = surfaces[surfaces["road"].isin(sections["road"])]
    surfaces = _undirected_where_the_route_is(surfaces, ranges)
    alone = _routes_off_the_network(surfaces, ranges)
    routes = pd.concat([ranges[KEY].drop_duplicates(), alone], ignore_index=True)
    stretches = _uppermost(routes, surfaces, year, simulated)
    lengths = _surfaces_as_sections(routes, stretches, len(routes) - len(alone))
    ranges = pd.concat([ranges, lengths[_RANGE].assign(section=len(sections) + lengths.index)])
    sections = pd.concat([sections, lengths], ignore_index=True)
    pieces = _pieces(ranges, routes, stretches, surfaces)
    laid_m = ((stretches.end_mm - stretches.start_mm)[stretches.surface >= 0]).sum() / 1000
    stray_km = max(laid_m - pieces.loc[pieces["laid"] != "", "length_m"].sum(), 0.0) / 1000
    surveyed = _sites_on_pieces(ws, simulated, year, sections, pieces)
    # The published sites are no part of an agency's own network, unless they lie on it.
    apart = surveyed[(surveyed["part"] < 0) & ((surveyed["provenance"] != "published") | sections.empty)]
    apart = apart[~apart["site_id"].isin(sections["section_id"])]
    numbers = np.arange(len(apart))
    parts = pieces["part"].nunique() + numbers
    surveyed.loc[apart.index, "part"] = parts
    own = apart[KEY].assign(
        section=len(sections) + numbers,
        part=parts,
        length_m=SITE_LENGTH_M,
        surface="",
        laid="",
        published=False,
    )
    sections = pd.concat([sections, _sites_as_sections(apart)], ignore_index=True)
    sections = sections.reindex(columns=[*_COLUMNS, "provenance"])
    pieces = pd.concat([pieces, own], ignore_index=True)
    return Layout(_finished(sections, simulated), pieces, surveyed[surveyed["part"] >= 0], stray_km)


def _network(ws: Workspace, simulated: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sections, and each range of chainage that they cover."""
    routes, sections = place.routes(ws, simulated), pd.DataFrame(place.sections(ws, simulated))
    if simulated:
        sections = sections[
            sections["road"].isin(ws.distinct("traffic", ["road"], provenance="simulated")["road"])
        ]
    shapes = np.asarray(sections["geometry"], dtype=object)
    stated_m = (sections["end_m"] - sections["start_m"]).abs()
    length_m = stated_m.where(stated_m > 0, shapely.length(routes.plane.project(shapes)))
    sections = sections.assign(kind=SECTION, length_m=length_m, geometry=shapes)[length_m > 0]
    sections = sections.sort_values("section_id", ignore_index=True)
    ranges = pd.concat([routes.sections, routes.slip_roads.sections], ignore_index=True)
    ranges["section"] = pd.Index(sections["section_id"]).get_indexer(ranges["section_id"])
    ranges = ranges.loc[ranges["section"] >= 0, ["section", *_RANGE]]
    by_length = ranges.iloc[np.argsort((ranges["end_m"] - ranges["start_m"]).to_numpy(), kind="stable")]
    longest = by_length.drop_duplicates("section", keep="last").set_index("section").reindex(sections.index)
    sections = sections.assign(
        link=longest["link"].fillna(sections["link"]), start_m=longest["start_m"], end_m=longest["end_m"]
    )
    return sections[_COLUMNS], ranges


def _among(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> np.ndarray:
    return np.asarray(pd.MultiIndex.from_frame(rows[columns]).isin(pd.MultiIndex.from_frame(others[columns])))


def _undirected_where_the_route_is(records: pd.DataFrame, ranges: pd.DataFrame) -> pd.DataFrame:
    """A route without a direction serves both, so its records lose theirs."""
    shared = _among(records, ranges[ranges["direction"] == ""], ["road", "link"]) & ~_among(
        records, ranges, KEY
    )
    return records.assign(direction=records["direction"].mask(shared, "")).reset_index(drop=True)


def _routes_off_the_network(surfaces: pd.DataFrame, ranges: pd.DataFrame) -> pd.DataFrame:
    keys = surfaces[KEY].drop_duplicates()
    directed = pd.concat([ranges[KEY], keys[keys["direction"] != ""]])
    served = _among(keys, ranges, KEY) | (
        (keys["direction"] == "") & _among(keys, directed, ["road", "link"])
    )
    return keys[~served].sort_values(KEY)


def _uppermost(routes: pd.DataFrame, surfaces: pd.DataFrame, year: int, simulated: bool) -> Stretches:
    """The surfaces that a survey of each route would have driven over at the end of the year."""
    drives = routes.assign(
        lane="1", date=f"{year}-12", tyre="", ref_speed_kmh=np.nan, provenance=provenances(simulated)[0]
    )
    return surface_stretches(drives, surfaces)


def _surfaces_as_sections(routes: pd.DataFrame, stretches: Stretches, first_alone: int) -> pd.DataFrame:
    rows = np.flatnonzero((stretches.survey >= first_alone) & (stretches.surface >= 0))
    start_m, end_m = chainage_of(stretches.start_mm[rows]), chainage_of(stretches.end_mm[rows])
    lengths = routes.iloc[stretches.survey[rows]].reset_index(drop=True).assign(start_m=start_m, end_m=end_m)
    names = [f"{route_title(*key)} {start:.10g}-{end:.10g}" for *key, start, end in lengths.to_numpy()]
    return lengths.assign(section_id=pd.array(names, dtype="str"), kind=SURFACE, length_m=end_m - start_m)


def _pieces(
    ranges: pd.DataFrame, routes: pd.DataFrame, stretches: Stretches, surfaces: pd.DataFrame
) -> pd.DataFrame:
    route = ranges[KEY].merge(routes.reset_index(names="route"), how="left")["route"]
    start_mm, end_mm = (on_line_mm(route, ranges[end]) for end in ("start_m", "end_m"))
    first = stretches.at(start_mm)
    owner, rank = spread(np.maximum(stretches.at(end_mm - 1) - first + 1, 0))
    stretch = first[owner] + rank
    start_m = chainage_of(np.maximum(start_mm[owner], stretches.start_mm[stretch]))
    end_m = chainage_of(np.minimum(end_mm[owner], stretches.end_mm[stretch]))
    lain = {
        name: surfaces[name].array.take(stretches.surface[stretch], allow_fill=True, fill_value="")
        for name in ("surface", "laid")
    }
    lain["published"] = np.append(surfaces["provenance"] == "published", False)[
        stretches.surface[stretch].clip(-1)
    ]
    pieces = ranges.iloc[owner].assign(start_m=start_m, end_m=end_m, length_m=end_m - start_m, **lain)
    return pieces.assign(part=pieces.groupby(["section", "surface", "laid"]).ngroup()).reset_index(drop=True)


def _sites_on_pieces(
    ws: Workspace, simulated: bool, year: int, sections: pd.DataFrame, pieces: pd.DataFrame
) -> pd.DataFrame:
    """The sites laid by then, with their `part` or -1: by position on a network, else by chainage."""
    surveyed = sites(ws, year)
    surveyed = surveyed[surveyed["provenance"].isin(provenances(simulated)) & surveyed["age_years"].notna()]
    surveyed = surveyed.sort_values("site_id", ignore_index=True)
    if surveyed.empty or pieces.empty:
        return surveyed.assign(part=-1)
    located = place.routes(ws, simulated).locate(
        surveyed["lat"], surveyed["lon"], road=surveyed["road"], direction=surveyed["direction"]
    )
    where = located[[*KEY, "chainage_m"]].where(located["located"], surveyed[[*KEY, "chainage_m"]], axis=0)
    pairs = where.reset_index(names="site").merge(pieces, on=KEY)
    drawn = (sections["kind"] == SECTION).to_numpy()[pairs["section"]]
    on_it = pairs["chainage_m"].between(pairs["start_m"], pairs["end_m"])
    pairs = pairs[on_it & (drawn == located["located"].to_numpy()[pairs["site"]])]
    return surveyed.assign(part=pairs.groupby("site")["part"].last().reindex(surveyed.index, fill_value=-1))


def _sites_as_sections(apart: pd.DataFrame) -> pd.DataFrame:
    return apart[[*KEY, "provenance"]].assign(
        section_id=apart["site_id"],
        kind=SITE,
        length_m=SITE_LENGTH_M,
        geometry=shapely.points(apart[["lon", "lat"]].to_numpy(dtype=float)),
    )


def _finished(sections: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    function = sections["function"].astype("str").fillna("")
    main = function.isin(MAIN_FUNCTIONS)
    stated = sections["lanes"] > 0
    lanes = sections["lanes"].where(stated, np.where(main, ASSUMED_LANES, 1)).astype(float)
    return sections.assign(
        function=function,
        main=main,
        lanes=lanes,
        lanes_assumed=~stated,
        lane_km=lanes * sections["length_m"] / 1000,
        geometry=sections["geometry"].astype(object).where(sections["geometry"].notna(), None),
        provenance=sections["provenance"].astype("str").fillna(provenances(simulated)[0]),
    )
