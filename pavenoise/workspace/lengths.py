"""Surveyed lengths for a map: where each lies, and few enough of them to draw."""

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.conformity import FAIL, INCOMPLETE, NO_LABEL, NOT_ASSESSED, PASS
from pavenoise.acoustics.levels import Floats
from pavenoise.acoustics.lying import ordinals
from pavenoise.ingest.repeats import key_codes
from pavenoise.network.misplaced import MAIN_LETTERS
from pavenoise.network.projection import Shapes
from pavenoise.store.cpx import cpx_fixes
from pavenoise.store.workspace import Workspace
from pavenoise.workspace.conformity import verdicts
from pavenoise.workspace.place import routes

MAP_TABLES = ("cpx", "surfaces", "network", "posts")
BEST_TO_WORST = [NOT_ASSESSED, PASS, NO_LABEL, INCOMPLETE, FAIL]
MAX_LENGTHS = 1500
_ROUTE = ["road", "direction", "link", "simulated"]
# How far past the last known position a line may be carried.
_REACH_M = 100.0


def with_shapes(ws: Workspace, lengths: pd.DataFrame) -> pd.DataFrame:
    """Add ``geometry``: from a calibrated route, else the survey's GPS, marker posts, or any route.

    The last of these is ``approximate``, since that route's chainage is only a length from its start.
    """
    lengths = lengths.assign(simulated=lengths["provenance"] == "simulated").reset_index(drop=True)
    shapes = np.full(len(lengths), None, dtype=object)
    approximate = np.zeros(len(lengths), dtype=bool)
    start_m, end_m = lengths["start_m"].to_numpy(), lengths["end_m"].to_numpy()
    groups = lengths.groupby(_ROUTE, observed=True).indices
    networks = {simulated: routes(ws, bool(simulated)) for simulated in lengths["simulated"].unique()}
    for (road, direction, link, simulated), rows in groups.items():
        shapes[rows] = networks[simulated].lines(road, direction, link, start_m[rows], end_m[rows])
        approximate[rows] = ~networks[simulated].posted(road, direction, link, start_m[rows]) & (not link)
    doubtful = approximate | shapely.is_missing(shapes)
    roads = sorted(set(lengths.loc[doubtful, "road"]))
    fixes = ws.cached(("fixes", *roads), ["cpx"], lambda: dict(iter(cpx_fixes(ws, roads).groupby(_ROUTE))))
    for key, rows in groups.items():
        for track in (
            fixes.get(key),
            None if key[2] else _posts_of(networks[key[3]].posts, key[0], doubtful[rows].any()),
        ):
            if track is not None and len(track) > 1 and len(left := rows[doubtful[rows]]):
                found = _along(track, start_m[left], end_m[left])
                drawn = left[~shapely.is_missing(found)]
                shapes[drawn] = found[~shapely.is_missing(found)]
                approximate[drawn] = doubtful[drawn] = False
    return lengths.assign(geometry=shapes, approximate=approximate)


def _posts_of(posts: pd.DataFrame, road: str, wanted: bool) -> pd.DataFrame | None:
    if not wanted or posts.empty:
        return None
    own = posts[(posts["road"] == road) & posts["carriageway"].isin(MAIN_LETTERS) & ~posts["misplaced"]]
    return own.drop_duplicates("chainage_m").sort_values("chainage_m")


def _along(track: pd.DataFrame, start_m: Floats, end_m: Floats) -> Shapes:
    known_m, lon, lat = (track[name].to_numpy() for name in ("chainage_m", "lon", "lat"))
    shapes = np.full(len(start_m), None, dtype=object)
    firsts, stops = np.searchsorted(known_m, start_m - _REACH_M), np.searchsorted(known_m, end_m + _REACH_M)
    for row in np.flatnonzero(stops > firsts):
        near_m = known_m[firsts[row] : stops[row]]
        at_m = [start_m[row], *near_m[(near_m > start_m[row]) & (near_m < end_m[row])], end_m[row]]
        shapes[row] = shapely.linestrings(np.interp(at_m, known_m, lon), np.interp(at_m, known_m, lat))
    return shapes


def latest_verdicts(ws: Workspace, year: int, roads: tuple[str, ...] = ()) -> pd.DataFrame:
    """Lengths by their worst verdict in the latest survey up to a year, with ``geometry``, the worst last.

    On a large network, each stands for at least ``cell_m`` of road.
    """

    def merged() -> pd.DataFrame:
        rows = verdicts(ws)
        in_time = (rows["date"].cat.categories < str(year + 1))[rows["date"].cat.codes]
        rows = rows[in_time & (rows["road"].isin(roads) if roads else True)]
        return with_shapes(ws, merged_lengths(rows))

    return ws.cached(("latest verdicts", year, roads), MAP_TABLES, merged)


def merged_lengths(sections: pd.DataFrame) -> pd.DataFrame:
    """Join neighbours with one verdict, in ever longer cells until a map can hold them."""
    route = pd.factorize(key_codes(sections, ["road", "direction", "link", "provenance"]))[0]
    severity = sections["verdict"].astype("category").cat.set_categories(BEST_TO_WORST).cat.codes.to_numpy()
    weight = sections["date"].astype("category").cat.codes.to_numpy().astype(np.int64) * 8 + severity
    start_m, end_m = sections["start_m"].to_numpy(), sections["end_m"].to_numpy()
    extents = pd.DataFrame({"low": start_m, "high": end_m}).groupby(route).agg({"low": "min", "high": "max"})
    low_m, high_m = extents["low"].to_numpy(), extents["high"].to_numpy()
    for cell_m in (20, 100, 500, 2000, 5000, 10_000, 50_000):
        counts = np.ceil((high_m - low_m) / cell_m).astype(np.int64) + 1
        if counts.sum() > 100 * MAX_LENGTHS and cell_m < 50_000:
            continue
        offset = (np.cumsum(counts) - counts)[route]
        # Rounding gives a cell to the section that fills most of it; a longer cell goes to its worst section.
        first = np.floor((start_m - low_m[route]) / cell_m + 0.5 * (cell_m == 20)).astype(np.int64)
        covered = np.maximum(np.floor((end_m - low_m[route]) / cell_m + 0.5).astype(np.int64) - first, 1)
        top = np.full(counts.sum(), -1)
        ranked = weight * len(sections) + np.arange(len(sections))
        np.maximum.at(top, np.repeat(offset + first, covered) + ordinals(covered), np.repeat(ranked, covered))
        look = top // max(len(sections), 1)
        begins = np.flatnonzero(np.diff(look, prepend=-2) != 0)
        stops = np.append(begins[1:], len(top))[: len(begins)][look[begins] >= 0]
        begins = begins[look[begins] >= 0]
        if len(begins) <= MAX_LENGTHS:
            break
    source = top[begins] % max(len(sections), 1)
    origin_m = low_m[route[source]] - offset[source] * cell_m
    lengths = sections.iloc[source][["road", "direction", "link", "date", "verdict", "provenance"]].astype(
        "str"
    )
    lengths = lengths.assign(
        start_m=origin_m + begins * cell_m,
        end_m=np.minimum(origin_m + stops * cell_m, high_m[route[source]]),
        cell_m=cell_m,
        severity=severity[source],
    )
    return lengths.sort_values("severity", kind="stable").tail(MAX_LENGTHS).reset_index(drop=True)
