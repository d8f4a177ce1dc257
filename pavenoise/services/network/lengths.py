"""Surveyed lengths for a map: where each lies, and few enough of them to draw."""

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.conformity.sections import FAIL, INCOMPLETE, INVALID, NO_LABEL, NOT_ASSESSED, PASS
from pavenoise.acoustics.measurement.cpx import SEGMENT_M
from pavenoise.core.arrays import Floats, Ints, Shapes, ordinals
from pavenoise.ingest.repeats import key_codes
from pavenoise.network.misplaced import MAIN_LETTERS
from pavenoise.services.conformity.verdicts import CPX_TABLES, verdicts
from pavenoise.services.network.place import routes
from pavenoise.store.cpx import cpx_fixes
from pavenoise.store.workspace import Workspace

MAP_TABLES = (*CPX_TABLES, "network", "posts")
BEST_TO_WORST = [NOT_ASSESSED, PASS, NO_LABEL, INCOMPLETE, INVALID, FAIL]
MAX_LENGTHS = 1500
_LENGTH = ["road", "direction", "link", "provenance", "date"]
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
                followed = _along(track, start_m[left], end_m[left])
                drawn = left[~shapely.is_missing(followed)]
                shapes[drawn] = followed[~shapely.is_missing(followed)]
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
    """Lengths as their latest survey up to a year found them, with ``geometry``, the worst last.

    Each has one ``verdict`` or, where that would crowd a map, the ``failing`` and ``judged`` sections of
    ``cell_m`` of road.
    """

    def merged() -> pd.DataFrame:
        rows = verdicts(ws)
        in_time = (rows["date"].cat.categories < str(year + 1))[rows["date"].cat.codes]
        rows = rows.loc[
            in_time & (rows["road"].isin(roads) if roads else True), [*_LENGTH, "start_m", "end_m", "verdict"]
        ]
        lengths = runs_of_one_verdict(rows) if len(rows) <= 100 * MAX_LENGTHS else None
        return with_shapes(
            ws, failing_shares(rows) if lengths is None or len(lengths) > MAX_LENGTHS else lengths
        )

    return ws.cached(("latest verdicts", year, roads), MAP_TABLES, merged)


def _route_numbers(sections: pd.DataFrame) -> Ints:
    return np.asarray(pd.factorize(key_codes(sections, _LENGTH[:-1]))[0])


def runs_of_one_verdict(sections: pd.DataFrame) -> pd.DataFrame:
    """Give each 20 m the worst verdict of its latest date, and join like neighbours."""
    route, count = _route_numbers(sections), max(len(sections), 1)
    severity = sections["verdict"].cat.set_categories(BEST_TO_WORST).cat.codes.to_numpy()
    weight = sections["date"].cat.codes.to_numpy().astype(np.int64) * len(BEST_TO_WORST) + severity
    low_m = sections["start_m"].groupby(route).min().to_numpy()
    high_m = sections["end_m"].groupby(route).max().to_numpy()
    # The routes lie end to end in one array, with an empty cell after each.
    cells = np.ceil((high_m - low_m) / SEGMENT_M).astype(np.int64) + 2
    origin_m = (low_m - (np.cumsum(cells) - cells) * SEGMENT_M)[route]
    first, stop = (
        np.rint((sections[end].to_numpy() - origin_m) / SEGMENT_M).astype(np.int64)
        for end in ("start_m", "end_m")
    )
    top = np.full(cells.sum(), -1)
    ranked = np.repeat(weight * count + np.arange(len(sections)), stop - first)
    np.maximum.at(top, np.repeat(first, stop - first) + ordinals(stop - first), ranked)
    edges = np.flatnonzero(np.diff(top // count, prepend=-1))
    surveyed = top[edges[:-1]] >= 0
    begins, stops = edges[:-1][surveyed], edges[1:][surveyed]
    source = top[begins] % count
    lengths = sections.iloc[source][[*_LENGTH, "verdict"]].astype("str")
    lengths = lengths.assign(
        start_m=origin_m[source] + begins * SEGMENT_M, end_m=origin_m[source] + stops * SEGMENT_M
    )
    return lengths.iloc[np.argsort(severity[source], kind="stable")].reset_index(drop=True)


def failing_shares(sections: pd.DataFrame) -> pd.DataFrame:
    """Count each cell's sections on its latest date. Past MAX_LENGTHS, the shortest are left out."""
    route = _route_numbers(sections)
    extents_m = sections["end_m"].groupby(route).max() - sections["start_m"].groupby(route).min()
    sizes_m = (size * 10**power for power in range(3, 9) for size in (1, 2, 5))
    cell_m = next(size for size in sizes_m if extents_m.sum() / size <= 0.8 * MAX_LENGTHS)
    cell = pd.factorize(route * 2**20 + (sections["start_m"] // cell_m).to_numpy(dtype=np.int64))[0]
    date = sections["date"].cat.codes
    latest = (date == date.groupby(cell).transform("max")).to_numpy()
    rows = sections[latest].assign(row=np.arange(latest.sum()))
    rows = rows.assign(failing=rows["verdict"] == FAIL, judged=rows["verdict"].isin([PASS, FAIL]))
    sums = {"row": "first", "start_m": "min", "end_m": "max", "failing": "sum", "judged": "sum"}
    cells = rows.groupby(cell[latest]).agg(sums)
    cells = cells.loc[(cells["end_m"] - cells["start_m"]).nlargest(MAX_LENGTHS).index].reset_index(drop=True)
    lengths = rows[_LENGTH].iloc[cells.pop("row")].astype("str").reset_index(drop=True).join(cells)
    lengths = lengths.assign(cell_m=cell_m, failing_pct=100 * cells["failing"] / cells["judged"])
    return lengths.sort_values("failing_pct", na_position="first", ignore_index=True)
