"""A Scene set out on paper, in the Mercator projection of the pages' maps. The template draws it as SVG."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from pavenoise.conventions.countries import METRES_PER_FOOT, METRES_PER_MILE
from pavenoise.conventions.writing import distance, distance_unit
from pavenoise.core.arrays import Floats
from pavenoise.core.resources import data_path
from pavenoise.figures.layers import Bounds, Mark
from pavenoise.ingest.land import land
from pavenoise.reports.document import Map

WIDTH_PX, LOWEST_PX, HIGHEST_PX, INSET_PX = 680, 300, 450, 104
# Paper is looked at more closely than a screen.
MARK_SCALE = 0.75
EARTH_RADIUS_M = 6_371_000
LEAST_SPAN_M = 1200
# The coastline strays by a kilometre or so, which on a closer map would put roads in the sea.
COAST_FROM_M, INSET_UP_TO_M, INSET_SPAN_M = 25_000, 250_000, 900_000
_MARGIN_PX, _POINT_GAP_PX, _FAN_RINGS, _MOST_FANNED = 44, 11.5, 3, 400
_TOWNS_APART_PX, _NEAREST_TOWN_M = 70, 150_000
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_LETTER_PX, _LINE_PX, _LONGEST_NAME = 6.2, 13, 48


def _mercator(lat_lon: Any) -> Floats:
    """East and south, in radians."""
    lat, lon = np.radians(np.asarray(lat_lon, dtype=float).reshape(-1, 2)).T
    return np.column_stack([lon, -np.arcsinh(np.tan(lat.clip(-1.5, 1.5)))])


@dataclass(frozen=True)
class MapWindow:
    centre: Floats
    px_per_radian: float
    width: int
    height: int

    @property
    def m_per_px(self) -> float:
        return EARTH_RADIUS_M / math.cosh(self.centre[1]) / self.px_per_radian

    def pixels(self, lat_lon: Any) -> Floats:
        return (_mercator(lat_lon) - self.centre) * self.px_per_radian + (self.width / 2, self.height / 2)

    def lat_lon(self, x: float, y: float) -> tuple[float, float]:
        east, south = self.centre + np.array([x - self.width / 2, y - self.height / 2]) / self.px_per_radian
        return math.degrees(math.atan(math.sinh(-south))), math.degrees(east)

    def meets(self, pixels: Floats) -> bool:
        return bool(
            (pixels.max(axis=0) >= 0).all() and (pixels.min(axis=0) <= (self.width, self.height)).all()
        )


def window_on(view: Bounds) -> MapWindow:
    corners = _mercator(view)
    centre = corners.mean(axis=0)
    least = LEAST_SPAN_M / EARTH_RADIUS_M * math.cosh(centre[1])
    across, down = np.maximum(np.ptp(corners, axis=0), (least, least / 4))
    scale = min((WIDTH_PX - 2 * _MARGIN_PX) / across, (HIGHEST_PX - 2 * _MARGIN_PX) / down)
    return MapWindow(centre, scale, WIDTH_PX, max(LOWEST_PX, round(down * scale) + 2 * _MARGIN_PX))


def _path(lines: list[Floats]) -> str:
    return "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in lines if len(line))


def _land(window: MapWindow) -> str:
    (north, west), (south, east) = window.lat_lon(-5, -5), window.lat_lon(window.width + 5, window.height + 5)
    near = shapely.clip_by_rect(shapely.get_parts(land()), west, south, east, north)
    near = shapely.simplify(near, 0.3 * (north - south) / window.height)
    rings = shapely.get_rings(shapely.get_parts(near))
    return _path([window.pixels(shapely.get_coordinates(ring)[:, ::-1]) for ring in rings])


class Drawn(NamedTuple):
    """A mark as a ``path``, or else as a point, which may have stepped aside from ``home``."""

    mark: Mark
    chosen: bool
    path: str = ""
    at: tuple[float, float] = (0, 0)
    home: tuple[float, float] | None = None


def _is_point(mark: Mark) -> bool:
    return not isinstance(mark.where[0], list)


def _free_place(home: Floats, taken: list[Floats]) -> Floats:
    for ring in range(_FAN_RINGS + 1):
        for angle in np.linspace(0, 2 * np.pi, max(6 * ring, 1), endpoint=False):
            place: Floats = home + ring * _POINT_GAP_PX * np.array([np.cos(angle), np.sin(angle)])
            if not taken or np.hypot(*(np.array(taken) - place).T).min() >= _POINT_GAP_PX - 0.1:
                return place
    return home


def _marks(block: Map, window: MapWindow) -> Iterator[Drawn]:
    marks = [mark for layer in block.scene.layers for mark in layer.marks]
    fanned = sum(bool(mark.id) and _is_point(mark) for mark in marks) <= _MOST_FANNED
    taken: list[Floats] = []
    for mark in marks:
        chosen = mark.id in block.scene.selected
        lines = [window.pixels(line) for line in ([mark.where] if _is_point(mark) else mark.where)]
        if not (lines := [line for line in lines if window.meets(line)]):
            continue
        if not _is_point(mark):
            yield Drawn(mark, chosen, _path(lines))
            continue
        place = home = lines[0][0]
        if fanned and mark.id:
            taken.append(place := _free_place(home, taken))
        moved = None if (place == home).all() else tuple(home.round(1).tolist())
        yield Drawn(mark, chosen, "", tuple(place.round(1).tolist()), moved)


class Label(NamedTuple):
    text: str
    x: float
    y: float
    anchor: str
    leader: str


def _take(window: MapWindow, taken: list[Any], x: float, to_x: float, y: float) -> bool:
    """Whether a line of text has room, which is then added to ``taken``."""
    box = shapely.box(min(x, to_x), y - _LINE_PX / 2, max(x, to_x), y + _LINE_PX / 2)
    page = shapely.box(2, 2, window.width - 2, window.height - 2)
    free = page.contains(box) and not shapely.intersects(box, taken).any()
    taken += [box] * free
    return bool(free)


def _labels(block: Map, window: MapWindow, drawn: list[Drawn], taken: list[Any]) -> Iterator[Label]:
    """Each name where it covers nothing, with a line to its place. One that finds no room is left out."""
    points = [each for each in drawn if not each.path and each.mark.id]
    places = {each.mark.id: each.at for each in points}
    taken += (shapely.box(x - 6, y - 6, x + 6, y + 6) for x, y in (each.at for each in points))
    for name in block.names:
        text = name.text if len(name.text) <= _LONGEST_NAME else f"{name.text[: _LONGEST_NAME - 1]}…"
        x, y = places.get(name.mark_id) or window.pixels(name[:2])[0]
        length = _LETTER_PX * len(text)
        for side, rise in ((side, rise) for rise in (-16, 16, 0, -32, 32, -48, 48) for side in (1, -1)):
            near, middle = x + side * 14, y + rise
            if _take(window, taken, near, near + side * length, middle):
                leader = _path([np.array([[x, y], [near - 2 * side, middle]])])
                yield Label(
                    text, round(near, 1), round(middle + 4, 1), "start" if side > 0 else "end", leader
                )
                break


@cache
def _towns() -> tuple[list[str], Floats]:
    """The most populous first."""
    rows = json.loads(data_path("map/towns.json").read_text(encoding="utf-8"))
    return [name for name, *_ in rows], np.array([place for _, *place in rows])


def _town_labels(window: MapWindow, taken: list[Any]) -> list[Label]:
    """Each at its town, and written to one side."""
    names, places = _towns()
    pixels, written = window.pixels(places).round(1), list[Label]()
    for at in np.flatnonzero(((pixels > 0) & (pixels < (window.width, window.height))).all(axis=1)):
        (x, y), length = pixels[at].tolist(), _LETTER_PX * len(names[at]) + 5
        if all(math.hypot(x - other.x, y - other.y) > _TOWNS_APART_PX for other in written):
            sides = (side for side in (1, -1) if _take(window, taken, x, x + side * length, y))
            if side := next(sides, 0):
                written.append(Label(names[at], x, y, "start" if side > 0 else "end", ""))
    return written


def from_nearest_town(lat: float, lon: float) -> str:
    """Such as "14 km NW of Cambridge", or nothing far from any."""
    names, places = _towns()
    north_m, east_m = (EARTH_RADIUS_M * np.radians((lat, lon) - places) * (1, math.cos(math.radians(lat)))).T
    at = int(np.hypot(north_m, east_m).argmin())
    if (away_m := math.hypot(north_m[at], east_m[at])) > _NEAREST_TOWN_M:
        return ""
    way = _COMPASS[round(math.atan2(east_m[at], north_m[at]) / (math.pi / 4)) % 8]
    return f"near {names[at]}" if away_m < 2500 else f"{distance(away_m / 1000, '.0f')} {way} of {names[at]}"


def scale_bar(window: MapWindow) -> tuple[float, str]:
    """Its length in pixels, true at the middle of the map, and its words."""
    in_miles = distance_unit() == "miles"
    small, large = (
        (("ft", METRES_PER_FOOT), ("mi", METRES_PER_MILE)) if in_miles else (("m", 1.0), ("km", 1000.0))
    )
    counts = [size * 10**power for power in range(5) for size in (1, 2, 5)]
    sizes = {
        count * unit_m: f"{count:,} {name}"
        for name, unit_m in (small, large)
        for count in counts
        if name == large[0] or count * unit_m < large[1]
    }
    length_m = max(size for size in sizes if size <= 130 * window.m_per_px)
    words = sizes[length_m]
    return round(length_m / window.m_per_px, 1), words


def _inset(window: MapWindow, drawn_at: Floats) -> dict[str, Any]:
    """The coast round about, in the corner that hides least."""
    scale = window.px_per_radian * window.m_per_px * INSET_PX / INSET_SPAN_M
    right, bottom = window.width - INSET_PX - 6, window.height - INSET_PX - 6

    def hidden(corner: tuple[int, int]) -> int:
        return int((np.abs(drawn_at - np.add(corner, INSET_PX / 2)) < INSET_PX / 2 + 8).all(axis=1).sum())

    x, y = min([(right, 6), (right, bottom), (6, 6)], key=hidden)
    return {
        "x": x,
        "y": y,
        "size": INSET_PX,
        "land": _land(MapWindow(window.centre, scale, INSET_PX, INSET_PX)),
    }


def set_out(block: Map) -> dict[str, Any]:
    window = window_on(block.scene.view)
    span_m, drawn = window.width * window.m_per_px, list(_marks(block, window))
    kept_clear, inset = [shapely.box(0, window.height - 30, 230, window.height)], None
    if span_m <= INSET_UP_TO_M:
        own = [each.mark for each in drawn if each.mark.id] or [each.mark for each in drawn]
        places = [mark.where if _is_point(mark) else np.concatenate(mark.where) for mark in own]
        inset = _inset(window, np.concatenate([np.empty((0, 2)), *map(window.pixels, places)]))
        kept_clear.append(shapely.box(inset["x"], inset["y"], inset["x"] + INSET_PX, inset["y"] + INSET_PX))
    lat, lon = window.lat_lon(window.width / 2, window.height / 2)
    return {
        "window": window,
        "land": _land(window) if span_m >= COAST_FROM_M else None,
        "marks": drawn,
        "mark_scale": MARK_SCALE,
        "labels": list(_labels(block, window, drawn, kept_clear)),
        "towns": _town_labels(window, kept_clear),
        "nearest_town": from_nearest_town(lat, lon),
        "scale_bar": scale_bar(window),
        "inset": inset,
        "centre": f"{abs(lat):.3f}° {'NS'[lat < 0]}, {abs(lon):.3f}° {'EW'[lon < 0]}",
    }
