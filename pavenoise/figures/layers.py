"""What a map shows, apart from how it is drawn. Pages and reports draw the same Scene."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from pavenoise.conventions.countries import current
from pavenoise.network.grids import BRITISH_GRID, area_of

# The last three are for polygons: see-through, solid with an outline, and the outline alone.
Style = Literal["solid", "hollow", "dashed", "area", "block", "frame"]
# South-west and north-east corners, as latitude and longitude.
Bounds = tuple[tuple[float, float], tuple[float, float]]
GREAT_BRITAIN: Bounds = ((50.0, -5.7), (55.8, 1.8))
# A map is sent again on every click, so a layer keeps to about this many bends in its lines.
MAX_BENDS = 16_000


class Mark(NamedTuple):
    """A point, [lat, lon], or lines of them. It needs an ``id`` to be clicked.

    ``label`` shows under the pointer, and ``name`` beside it on a close map. Both are plain text.
    """

    id: str
    label: str
    colour: str
    size_px: float
    style: Style
    where: list[Any]
    name: str = ""


class Key(NamedTuple):
    """One entry of a legend."""

    label: str
    colour: str
    shape: Literal["point", "line", "area"] = "point"
    style: Style = "solid"
    size_px: float = 5


@dataclass(frozen=True, eq=False)
class MapLayer:
    """Cache a large one with ``ws.cached``: the page then encodes it once, and the browser draws it once."""

    marks: Sequence[Mark] = ()
    legend: Sequence[Key] = ()
    title: str = ""
    bounds: Bounds | None = None
    # Text, latitude and longitude. A close map writes those that it has room for, the earliest first.
    signs: Sequence[tuple[str, float, float]] = ()


@dataclass(frozen=True)
class Scene:
    """Layers from the bottom up. The view moves only when ``focus`` changes; by default it holds them all."""

    layers: Sequence[MapLayer]
    selected: Sequence[str] = field(default_factory=list)
    focus: Bounds | None = None
    simulated: bool = False

    @property
    def view(self) -> Bounds:
        return self.focus or around(layer.bounds for layer in self.layers) or _home()


def _home() -> Bounds:
    """The area of the workspace's grid."""
    west, south, east, north = area_of(current().crs)
    return (
        GREAT_BRITAIN if current().crs == BRITISH_GRID else ((max(south, -60), west), (min(north, 72), east))
    )


def around(parts: Iterable[Bounds | None]) -> Bounds | None:
    corners = [corner for part in parts if part for corner in part]
    return bounds_of(*zip(*corners, strict=True)) if corners else None


def bounds_of(lat: Any, lon: Any) -> Bounds | None:
    places = np.column_stack([np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)])
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places):
        return None
    (south, west), (north, east) = places.min(axis=0).tolist(), places.max(axis=0).tolist()
    return (south, west), (north, east)


def _each(count: int, *values: Any) -> list[list[Any]]:
    return [np.broadcast_to(np.asarray(value, dtype=object), count).tolist() for value in values]


def points(
    lat: Any,
    lon: Any,
    *,
    colour: Any,
    id: Any = "",
    label: Any = "",
    name: Any = "",
    size_px: Any = 7,
    style: Any = "solid",
    legend: Sequence[Key] = (),
    title: str = "",
) -> MapLayer:
    """A layer of points. Each keyword up to ``style`` is one value for all, or one for each."""
    places = np.column_stack([np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)]).round(6)
    *looks, names = _each(len(places), id, label, colour, size_px, style, name)
    rows = zip(*looks, places.tolist(), names, strict=True)
    marks = [Mark(*row) for row in rows if np.isfinite(row[-2]).all()]
    return MapLayer(marks, legend, title, bounds_of(lat, lon))


def lines(
    shapes: Any,
    *,
    colour: Any,
    id: Any = "",
    label: Any = "",
    name: Any = "",
    size_px: Any = 5,
    style: Any = "solid",
    legend: Sequence[Key] = (),
    title: str = "",
) -> MapLayer:
    """A layer of shapely lines in longitude and latitude, later ones on top. None is left out."""
    shapes = _thinned(np.asarray(shapes, dtype=object))
    parts, owners = shapely.get_parts(shapes, return_index=True)
    lat_lon = shapely.get_coordinates(parts)[:, ::-1].round(5)
    paths: list[list[Any]] = [[] for _ in shapes]
    ends = np.cumsum(shapely.get_num_coordinates(parts))
    for owner, path in zip(owners, np.split(lat_lon, ends), strict=False):
        if len(path):
            paths[owner].append(path.tolist())
    *looks, names = _each(len(shapes), id, label, colour, size_px, style, name)
    rows = zip(*looks, paths, names, strict=True)
    return MapLayer([Mark(*row) for row in rows if row[-2]], legend, title, bounds_of(*lat_lon.T))


def areas(
    shapes: Any,
    *,
    colour: Any,
    id: Any = "",
    label: Any = "",
    style: Style = "area",
    legend: Sequence[Key] = (),
    title: str = "",
) -> MapLayer:
    """A layer of shapely polygons in longitude and latitude. A mark's lines are its rings."""
    shapes = np.asarray(shapes, dtype=object)
    parts, owners = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    paths: list[list[Any]] = [[] for _ in shapes]
    for owner, ring in zip(owners[part], shapely.simplify(rings, 3e-6), strict=True):
        paths[owner].append(shapely.get_coordinates(ring)[:, ::-1].round(6).tolist())
    rows = zip(*_each(len(shapes), id, label, colour, 0.7, style), paths, strict=True)
    lon, lat = shapely.get_coordinates(rings).T
    return MapLayer([Mark(*row) for row in rows if row[-1]], legend, title, bounds_of(lat, lon))


def _thinned(shapes: Any) -> Any:
    for tolerance_deg in 1e-5 * 3.0 ** np.arange(8):
        shapes = shapely.simplify(shapes, tolerance_deg, preserve_topology=False)
        if (shapely.get_num_coordinates(shapes) - 2 * shapely.get_num_geometries(shapes)).sum() <= MAX_BENDS:
            break
    return shapes
