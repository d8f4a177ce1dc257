"""Where a map's receivers stand, and which tiles hold them. It is kept, so another year starts at once."""

import contextlib
import json
from dataclasses import dataclass, fields, replace

import numpy as np
import shapely

from pavenoise.core.arrays import Flags, Floats, Ints, Shapes, spread
from pavenoise.core.errors import InputError, WorkspaceError
from pavenoise.network.projection import Plane
from pavenoise.propagation.cnossos import prints
from pavenoise.propagation.cnossos.facades import covering, facade_points
from pavenoise.propagation.cnossos.paths import METHOD_VERSION
from pavenoise.propagation.cnossos.settings import Outdoors
from pavenoise.services.noisemap.surroundings import (
    NO_WORKS,
    SPLIT_IT,
    SURROUNDING_TABLES,
    Surroundings,
    Works,
    surroundings,
)
from pavenoise.services.noisemap.tiles import TILE_M, Tile, tiled
from pavenoise.store.maps import MapFolder
from pavenoise.store.workspace import Workspace

MAX_AREA_KM2, MAX_GRID_POINTS = 2500, 3_000_000
SLOPES_PCT = np.arange(-12, 12.1, 0.5)
_SLOPE_STEP_M, _SHORTEST_SLOPE_M = 100.0, 20.0
# Level bands are drawn over the squares of this size that have a building, and over those around them.
_SQUARE_M, _FEW_SQUARES = 100.0, 100
_GRID_TILE_M = 2 * TILE_M
_GRIDS_M = (10.0, 20.0, 25.0, 50.0)


@dataclass(frozen=True, eq=False)
class Roads:
    """By section: whether it is `near` any receiver, and the share of its length at each of `SLOPES_PCT`."""

    ids: list[str]
    prints: Ints
    near: Flags
    slopes: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    """`xy` has the façade points, in order of `building`, and then the grid's.

    A building's `host` is itself or, if it has no façade point of its own, the nearest that has.
    """

    plane: Plane
    xy: Floats
    building: Ints
    area_m2: Floats
    height_m: Floats
    host: Ints
    grid_m: float
    facade_tiles: list[Tile]
    grid_tiles: list[Tile]
    roads: Roads
    notes: list[str]

    @property
    def facades(self) -> int:
        return len(self.building)


def outdoors(settings: Outdoors) -> Outdoors:
    """Without the settings that do not bear on the attenuation."""
    return Outdoors(**{each.name: getattr(settings, each.name) for each in fields(Outdoors)})


def layout(ws: Workspace, simulated: bool, settings: Outdoors) -> Layout:
    def kept_or_made() -> Layout:
        folder, version = MapFolder(ws, "layouts"), ws.version(*SURROUNDING_TABLES)
        [stamp] = prints.of_bytes([repr((METHOD_VERSION, simulated, settings, version)).encode()])
        name = f"layout.{stamp & (2**63 - 1):x}"
        if arrays := folder.read(name):
            return _from_arrays(arrays)
        made = _laid_out(surroundings(ws, simulated, settings), settings)
        if ws.version(*SURROUNDING_TABLES) == version:
            with contextlib.suppress(WorkspaceError):
                folder.write(name, _as_arrays(made), keep=4)
        return made

    return ws.cached(("map layout", simulated, settings), SURROUNDING_TABLES, kept_or_made)


def layout_with(ws: Workspace, simulated: bool, settings: Outdoors, works: Works) -> Layout:
    """The same receivers. Only the tiles within reach of the works are its own."""

    def altered() -> Layout:
        base, site = layout(ws, simulated, settings), surroundings(ws, simulated, settings, works)

        def again(tiles: list[Tile], xy: Floats, group: str, tile_m: int) -> list[Tile]:
            pairs = zip(tiles, tiled(site, xy, settings, group, tile_m), strict=True)
            return [
                old if (old.prints == new.prints).all() else new._replace(rows=old.rows) for old, new in pairs
            ]

        return replace(
            base,
            facade_tiles=again(base.facade_tiles, base.xy[: base.facades], "works", TILE_M),
            grid_tiles=again(base.grid_tiles, base.xy[base.facades :], "works", _GRID_TILE_M),
            roads=roads_near(site, base.xy[: base.facades], settings.radius_m),
        )

    if works == NO_WORKS:
        return layout(ws, simulated, settings)
    return ws.cached(("map layout", simulated, settings, works), SURROUNDING_TABLES, altered)


def roads_near(site: Surroundings, xy: Floats, radius_m: float) -> Roads:
    near = np.zeros(len(site.lines), dtype=bool)
    squares = np.unique(xy // _SQUARE_M, axis=0) * _SQUARE_M
    boxes = shapely.box(*squares.T, *(squares + _SQUARE_M).T)
    near[shapely.STRtree(boxes).query_nearest(site.lines, radius_m, all_matches=False)[0]] = True
    slopes = np.zeros((len(near), len(SLOPES_PCT)))
    parts, owner = shapely.get_parts(site.lines[near], return_index=True)
    length_m = shapely.length(parts)
    counts = np.ceil(length_m / _SLOPE_STEP_M).astype(np.int64)
    part, rank = spread(counts)
    step_m = length_m[part] / counts[part]
    start_z, end_z = (
        site.terrain.z(
            shapely.get_coordinates(shapely.line_interpolate_point(parts[part], (rank + end) * step_m))
        )
        for end in (0, 1)
    )
    slope_pct = np.where(step_m >= _SHORTEST_SLOPE_M, 100 * (end_z - start_z) / step_m, 0)
    steps = np.abs(slope_pct[:, None] - SLOPES_PCT).argmin(axis=1)
    np.add.at(slopes, (np.flatnonzero(near)[owner[part]], steps), step_m)
    slopes[slopes.sum(axis=1) == 0, len(SLOPES_PCT) // 2] = 1
    return Roads(site.section_ids, site.line_prints, near, slopes / slopes.sum(axis=1, keepdims=True))


def _laid_out(site: Surroundings, settings: Outdoors) -> Layout:
    footprints = site.scene.buildings
    corners = shapely.get_coordinates(footprints)
    if (area_km2 := len(np.unique(corners // 1000, axis=0))) > MAX_AREA_KM2:
        raise InputError(
            f"The buildings cover {area_km2:,} km², and a map takes {MAX_AREA_KM2:,}. {SPLIT_IT}"
        )
    facades = facade_points(footprints)
    if not len(facades.xy):
        raise InputError("A noise map needs buildings. Import them as the kind buildings.")
    grid_m, grid_xy = _grid(footprints, corners, len(facades.xy), settings.grid_m)
    roads = roads_near(site, facades.xy, settings.radius_m)
    if not roads.near.any():
        raise InputError(
            f"No road lies within {settings.radius_m:g} m of a building. Check both coordinate systems."
        )
    grid_tiles = tiled(site, grid_xy, settings, "grid", _GRID_TILE_M)
    return Layout(
        site.plane,
        np.vstack([facades.xy, grid_xy]),
        facades.building,
        shapely.area(footprints),
        site.height_m,
        _hosts(site, np.unique(facades.building)),
        grid_m,
        tiled(site, facades.xy, settings, "facades"),
        [tile._replace(rows=tile.rows + len(facades.xy)) for tile in grid_tiles],
        roads,
        site.notes,
    )


def _hosts(site: Surroundings, heard: Ints) -> Ints:
    host = np.arange(len(site.middles))
    others = np.setdiff1d(host, heard)
    tree = shapely.STRtree(site.scene.buildings[heard])
    found, nearest = tree.query_nearest(site.middles[others], all_matches=False)
    host[others[found]] = heard[nearest]
    return host


def _grid(footprints: Shapes, corners: Floats, facades: int, asked_m: float) -> tuple[float, Floats]:
    built = np.unique(corners // _SQUARE_M, axis=0)
    beyond = range(-2, 3) if len(built) < _FEW_SQUARES else range(-1, 2)
    steps = [(east, north) for east in beyond for north in beyond]
    squares = np.unique((built[:, None] + steps).reshape(-1, 2), axis=0) * _SQUARE_M
    area_m2 = len(squares) * _SQUARE_M**2
    fitting = (each for each in _GRIDS_M if area_m2 / each**2 <= max(8000, facades / 3))
    grid_m = asked_m or next(fitting, _GRIDS_M[-1])
    if area_m2 / grid_m**2 > MAX_GRID_POINTS:
        raise InputError(f"A {grid_m:g} m grid has over {MAX_GRID_POINTS:,} points. Set a larger grid_m.")
    first, last = (np.ceil((squares + side) / grid_m).astype(np.int64) for side in (0, _SQUARE_M))
    across, up = (last - first).T
    square, rank = spread(across * up)
    xy = (first[square] + np.column_stack(np.divmod(rank, up[square]))) * grid_m
    return grid_m, xy[covering(footprints, xy) < 0]


def _as_arrays(made: Layout) -> list[object]:
    tiles = made.facade_tiles + made.grid_tiles
    words = {
        "epsg": made.plane.epsg,
        "grid_m": made.grid_m,
        "tiles": [(tile.name, len(tile.rows)) for tile in tiles],
        "facade_tiles": len(made.facade_tiles),
        "sections": made.roads.ids,
        "notes": made.notes,
    }
    return [
        np.frombuffer(json.dumps(words).encode(), dtype=np.uint8),
        *(made.xy, made.building, made.area_m2, made.height_m, made.host),
        *(np.concatenate([getattr(tile, part) for tile in tiles]) for part in ("rows", "prints")),
        *(made.roads.prints, made.roads.near, made.roads.slopes),
    ]


def _from_arrays(arrays: list[np.ndarray]) -> Layout:
    text, xy, building, area_m2, height_m, host, rows, fingerprints, line_prints, near, slopes = arrays
    words = json.loads(text.tobytes())
    names, sizes = zip(*words["tiles"], strict=True)
    ends, split = np.cumsum(sizes)[:-1], words["facade_tiles"]
    tiles = list(map(Tile, names, np.split(rows, ends), np.split(fingerprints, ends)))
    roads, plane = Roads(words["sections"], line_prints, near, slopes), Plane(words["epsg"])
    return Layout(
        plane,
        xy,
        building,
        area_m2,
        height_m,
        host,
        words["grid_m"],
        tiles[:split],
        tiles[split:],
        roads,
        words["notes"],
    )
