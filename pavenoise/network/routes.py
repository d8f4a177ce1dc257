"""Routes: the main carriageways of a network, chained by road and direction, with chainage."""

from dataclasses import dataclass
from functools import cached_property, partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Flags, Floats, Ints, Shapes
from pavenoise.network import misplaced
from pavenoise.network.carriageway import Carriageway
from pavenoise.network.chaining import COMPASS, agreement
from pavenoise.network.locating import Wishes, nearest_segments
from pavenoise.network.measuring import BY_LENGTH, BY_NETWORK, POST_REACH_M, Measured, measure
from pavenoise.network.names import OPPOSITE, chainage_sign
from pavenoise.network.nearest import NONE, SegmentIndex
from pavenoise.network.projection import Plane
from pavenoise.network.segments import Segments
from pavenoise.network.slip_roads import SlipRoads

MAX_OFFSET_M = 50.0
MAIN_FUNCTIONS = ("", "main carriageway")
KEY = ["road", "direction", "link"]
# Past the last post, chainage is trusted to match the posts for this far.
POSTED_MARGIN_M = 1000.0
_POST_COLUMNS = ["road", "marker_post", "chainage_m", "carriageway", "lat", "lon"]


@dataclass(frozen=True)
class _Route:
    key: tuple[str, str, str]
    segments: Segments
    basis: str
    posted_m: list[tuple[float, float]]


class Routes:
    """A network's routes. Make one with `build_routes`.

    `table` has a row for each route; its `basis` says whether the chainage is the network file's,
    comes from posts, or is only the length from the route's start. `posts` has the marker posts,
    with `misplaced` and its `reason`.
    """

    def __init__(
        self,
        routes: list[_Route],
        section_ids: "pd.Series[str]",
        posts: pd.DataFrame,
        plane: Plane,
        others: pd.DataFrame,
    ) -> None:
        self.plane = plane
        self._others = others
        self._routes = routes
        self._section_ids = section_ids
        self._numbers = {route.key: number for number, route in enumerate(routes)}
        self._segments = Segments.joined([route.segments for route in routes])
        self._route_of = np.repeat(np.arange(len(routes)), [len(r.segments) for r in routes])
        self._carriageways = [Carriageway(route.segments, plane) for route in routes]
        self.table = pd.DataFrame([route.key for route in routes], columns=KEY, dtype="str").assign(
            start_m=np.array([route.segments.low_m.min() for route in routes]),
            end_m=np.array([route.segments.high_m.max() for route in routes]),
            calibrated=np.array([route.basis != BY_LENGTH for route in routes], dtype=bool),
            basis=pd.array([route.basis for route in routes], dtype="str"),
            length_m=np.array([route.segments.length_m.sum() for route in routes]),
        )
        self.posts = self._with_posts_off_road(posts).drop(columns=["x", "y"])

    @cached_property
    def sections(self) -> pd.DataFrame:
        """Each section's range of chainage; a row for each piece if the chainage jumps within it."""
        segments = self._segments
        order = np.lexsort((segments.low_m, segments.section, self._route_of))
        segments, route = segments.take(order), self._route_of[order]
        fresh = np.ones(len(order), bool)
        fresh[1:] = (np.diff(route) != 0) | (np.diff(segments.section) != 0)
        fresh[1:] |= segments.low_m[1:] - segments.high_m[:-1] > POST_REACH_M
        starts = np.flatnonzero(fresh)
        frame = self.table[KEY].iloc[route[starts]].reset_index(drop=True)
        frame.insert(0, "section_id", self._section_ids.array.take(segments.section[starts]))
        frame["start_m"] = segments.low_m[starts]
        frame["end_m"] = np.maximum.reduceat(segments.high_m, starts)
        frame = frame.loc[frame["end_m"] > frame["start_m"]]
        return frame.sort_values([*KEY, "start_m"], ignore_index=True)

    @cached_property
    def breaks(self) -> pd.DataFrame:
        """Where a route stops and starts again, or its chainage jumps."""
        tables = [carriageway.breaks() for carriageway in self._carriageways]
        route = np.repeat(np.arange(len(tables)), [len(part["gap_m"]) for part in tables])
        frame = self.table[KEY].iloc[route].reset_index(drop=True)
        for name in ("start_m", "end_m", "gap_m", "lat", "lon"):
            frame[name] = np.concatenate([np.zeros(0), *(part[name] for part in tables)])
        return frame

    @cached_property
    def slip_roads(self) -> SlipRoads:
        """Slip roads, roundabouts and lay-bys: on no route, but `position` and `lines` know them by link."""
        return SlipRoads(self._others, set(self._numbers), self.plane)

    @cached_property
    def _index(self) -> SegmentIndex:
        return SegmentIndex(self._segments)

    def locate(
        self,
        lat: ArrayLike,
        lon: ArrayLike,
        *,
        road: ArrayLike | None = None,
        direction: ArrayLike | None = None,
        heading_deg: ArrayLike | None = None,
        max_offset_m: float = MAX_OFFSET_M,
    ) -> pd.DataFrame:
        """Place points on the nearest route that suits their road, direction and heading.

        A point further off than `max_offset_m`, or `wrong_way` on the only carriageway in reach,
        has `located` false and no chainage, but names that nearest route and its `offset_m`.
        `travel` is the route's direction or, on one that serves both, that of the point's heading.
        """
        xy = self.plane.xy(lat, lon)
        segment, wrong_way = np.full(len(xy), NONE), np.zeros(len(xy), bool)
        chainage_m = offset_m = np.full(len(xy), np.nan)
        if self._routes:
            headings = None
            if heading_deg is not None:
                headings = np.broadcast_to(np.asarray(heading_deg, dtype=float), len(xy))
            wishes = Wishes(self.table, len(xy), road, direction)
            segment, wrong_way = nearest_segments(
                self._index, self._route_of, xy, wishes, headings, max_offset_m
            )
            chainage_m, offset_m = self._index.foot(xy, segment)
            offset_m[segment == NONE] = np.nan
        near = offset_m <= max_offset_m
        route = np.append(self._route_of, NONE)[segment]
        section = np.append(self._segments.section, NONE)[segment]
        names = {name: _names(self.table[name], route) for name in KEY}
        travel = names["direction"]
        if heading_deg is not None and self._routes and (self.table["direction"] == "").any():
            bearing = np.radians(np.broadcast_to(np.asarray(heading_deg, dtype=float), len(xy)))
            cosine = self._index.cosine(segment, np.sin(bearing), np.cos(bearing))
            way = self._ways_along[route, (cosine < 0).astype(int)]
            travel = pd.array(np.where((travel == "") & ~np.isnan(cosine), way, travel), dtype="str")
        return pd.DataFrame(
            {
                **names,
                "travel": travel,
                "chainage_m": np.where(near & ~wrong_way, chainage_m, np.nan),
                "offset_m": offset_m,
                "section_id": _names(self._section_ids, section),
                "located": near & ~wrong_way,
                "wrong_way": near & wrong_way,
            }
        )

    def position(self, road: str, direction: str, link: str, chainage_m: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude at each chainage; NaN off the route."""
        chainages_m = _floats(chainage_m)
        carriageway = self._carriageway(road, direction, link)
        if carriageway is None:
            return np.full(len(chainages_m), np.nan), np.full(len(chainages_m), np.nan)
        return carriageway.position(chainages_m)

    def lines(self, road: str, direction: str, link: str, start_m: ArrayLike, end_m: ArrayLike) -> Shapes:
        """The road between each pair of chainages, in EPSG:4326; None wholly off the route.

        A range that crosses a break gives a MultiLineString.
        """
        carriageway = self._carriageway(road, direction, link)
        if carriageway is None:
            return np.full(len(_floats(start_m)), None, dtype=object)
        return carriageway.lines(_floats(start_m), _floats(end_m))

    def posted(
        self,
        road: str,
        direction: str,
        link: str,
        chainage_m: ArrayLike,
        margin_m: float = POSTED_MARGIN_M,
    ) -> Flags:
        """Whether each chainage is vouched for by the network file or by posts near it."""
        chainages_m = _floats(chainage_m)
        vouched = np.zeros(len(chainages_m), bool)
        number = self._number(road, direction, link)
        if number is None:
            return vouched
        if self._routes[number].basis == BY_NETWORK:
            return np.isfinite(chainages_m)
        for low_m, high_m in self._routes[number].posted_m:
            vouched |= (chainages_m >= low_m - margin_m) & (chainages_m <= high_m + margin_m)
        return vouched

    def travel_sign(self, road: str, direction: str, link: str, chainage_m: float) -> int:
        """1 where a route's chainage rises in the direction of travel, -1 where it falls."""
        segments = self._routes[self._numbers[road, direction, link]].segments
        nearest = np.abs(segments.low_m + segments.high_m - 2 * chainage_m).argmin()
        return 1 if segments.head_m[nearest] >= segments.tail_m[nearest] else -1

    def direction_like(self, road: str, direction: str) -> str:
        """The network's name for the carriageway that a file calls ``direction``; blank if unclear."""
        own = [route for route in self._routes if route.key[0] == road and route.key[1]]
        scores: dict[str, float] = {}
        for route in own:
            segments, name = route.segments, route.key[1]
            rises = np.sign((segments.head_m - segments.tail_m).sum()) * (route.basis != BY_LENGTH)
            if sign := chainage_sign(direction):
                score = float(sign * (chainage_sign(name) or rises))
            else:
                score = agreement(segments, direction) if chainage_sign(name) else 0.0
            scores[name] = scores.get(name, 0.0) + score * segments.length_m.sum()
        suited = [name for name, score in scores.items() if score > 0]
        return suited[0] if len(suited) == 1 else ""

    @cached_property
    def _ways_along(self) -> np.ndarray:
        """For each route, the compass names of travel along its segments and against them."""
        ways = [max(COMPASS, key=partial(agreement, route.segments)) for route in self._routes]
        return np.array([(way, OPPOSITE[way]) for way in ways] + [("", "")], dtype=object)

    def _carriageway(self, road: str, direction: str, link: str) -> Carriageway | None:
        number = self._number(road, direction, link)
        if number is not None:
            return self._carriageways[number]
        return self.slip_roads.carriageway(road, direction, link) if link else None

    def _number(self, road: str, direction: str, link: str) -> int | None:
        """The route of that name; one without a direction serves both."""
        return self._numbers.get((road, direction, link), self._numbers.get((road, "", link)))

    def _with_posts_off_road(self, posts: pd.DataFrame) -> pd.DataFrame:
        """Flag posts beside no carriageway although their number has a place on one."""
        unseen = posts["offset_m"].isna() & posts["carriageway"].isin(misplaced.MAIN_LETTERS)
        for road, group in posts.loc[unseen].groupby("road"):
            away_m = np.full(len(group), np.nan)
            for key in (route.key for route in self._routes if route.key[0] == road):
                xy = self.plane.xy(*self.position(*key, group["chainage_m"]))
                xy[~self.posted(*key, group["chainage_m"], margin_m=0)] = np.nan
                away_m = np.fmin(away_m, np.hypot(*(xy - group[["x", "y"]].to_numpy()).T))
            posts.loc[group.index[away_m > POST_REACH_M], "reason"] = misplaced.OFF_ROAD
        return posts.assign(misplaced=posts["reason"] != "")


def _floats(values: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _names(names: "pd.Series[str]", which: Ints) -> pd.api.extensions.ExtensionArray:
    return names.array.take(which, allow_fill=True, fill_value="")


def build_routes(sections: gpd.GeoDataFrame, posts: pd.DataFrame) -> Routes:
    """Chain the main carriageway sections into routes, and calibrate them by the posts.

    `sections` are lines in EPSG:4326 with section_id, road, direction, function, link, and the
    chainage start_m and end_m at their first and last vertex, or NaN. `posts` have road,
    marker_post, chainage_m, carriageway, lat and lon. Either may be empty.
    """
    main, others = _main_and_others(sections)
    shapes = np.asarray(main["geometry"], dtype=object)
    posts = posts.reindex(columns=list(dict.fromkeys([*_POST_COLUMNS, *posts.columns])))
    posts = posts.reset_index(drop=True).astype({"chainage_m": float, "carriageway": "str"})
    posts["carriageway"] = posts["carriageway"].fillna("")
    drawn = np.concatenate([shapes, np.asarray(others["geometry"], dtype=object)])
    plane = Plane.around_shapes(drawn) if len(drawn) else Plane.around(posts["lat"], posts["lon"])
    posts[["x", "y"]] = plane.xy(posts["lat"], posts["lon"])
    lines = _lines(plane.project(shapes))
    length_m = [parts[-1].head_m[-1] if parts else 0.0 for parts in lines]
    given_m = np.column_stack([main[["start_m", "end_m"]].to_numpy(dtype=float), length_m])
    usable = posts["carriageway"].isin(misplaced.MAIN_LETTERS) & posts["chainage_m"].notna()
    posts_of = dict(iter(posts.loc[usable].groupby("road")))
    routes: list[_Route] = []
    sightings = []
    for _, group in main.groupby(KEY):
        road, direction, link = group[KEY].iloc[0]
        parts = [part for row in group.index for part in lines[row]]
        if parts:
            measured = measure(parts, given_m, direction, posts_of.get(road, posts.iloc[:0]))
            routes += _named(measured, road, direction, link)
            for spur in measured.spurs:
                name = f"{link} spur {main['section_id'].iloc[spur.section[0]]}".strip()
                routes.append(_Route((road, direction, name), spur, BY_LENGTH, []))
            sightings.append(measured.sightings)
    return Routes(routes, main["section_id"], misplaced.judge(posts, sightings), plane, others)


def _main_and_others(sections: gpd.GeoDataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    texts = ["section_id", *KEY, "function"]
    frame = pd.DataFrame(sections).reindex(columns=[*texts, "start_m", "end_m", "geometry"])
    frame[texts] = frame[texts].astype("str").fillna("")
    # A fixed order, so that chainage does not depend on the order of rows in a file.
    frame = frame.loc[frame["geometry"].notna()].sort_values("section_id", kind="stable")
    main = frame["function"].isin(MAIN_FUNCTIONS)
    return frame.loc[main].reset_index(drop=True), frame.loc[~main].reset_index(drop=True)


def _lines(shapes: Shapes) -> list[list[Segments]]:
    """The parts of each section, measured on from its first vertex."""
    parts, owners = shapely.get_parts(shapely.remove_repeated_points(shapes), return_index=True)
    xy = shapely.get_coordinates(parts)
    vertices = np.split(xy, np.cumsum(shapely.get_num_coordinates(parts)))
    lines: list[list[Segments]] = [[] for _ in shapes]
    for owner, points in zip(owners, vertices, strict=False):
        along_m = np.cumsum(np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T))
        if len(points) > 1 and along_m[-1] > 0:
            before_m = lines[owner][-1].head_m[-1] if lines[owner] else 0.0
            lines[owner].append(Segments.along(points, before_m + along_m, int(owner)))
    return lines


def _named(measured: Measured, road: str, direction: str, link: str) -> list[_Route]:
    """Where a road's numbers repeat, each further run of them becomes a link of its own."""
    links = [link, *(f"{link} part {n + 1}".strip() for n in range(1, len(measured.parts)))]
    posted = measured.posted_m or [[] for _ in links]
    return [
        _Route((road, direction, name), part, measured.basis, posted_m)
        for name, part, posted_m in zip(links, measured.parts, posted, strict=True)
    ]
