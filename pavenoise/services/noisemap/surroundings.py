"""The workspace's buildings, barriers, ground, terrain and roads, mended and laid on one plane."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from pavenoise.core.arrays import Floats, Ints, Shapes, floats
from pavenoise.core.errors import InputError, WorkspaceError
from pavenoise.core.provenance import REAL, provenances
from pavenoise.core.text import counted
from pavenoise.network.projection import Plane
from pavenoise.propagation.cnossos import prints
from pavenoise.propagation.cnossos.bands import BANDS
from pavenoise.propagation.cnossos.polygons import SLIVER_M2, valid, without_overlaps
from pavenoise.propagation.cnossos.residents import FLOOR_M, is_shed
from pavenoise.propagation.cnossos.scene import Scene
from pavenoise.propagation.cnossos.settings import Outdoors
from pavenoise.propagation.cnossos.terrain import Terrain, key_points
from pavenoise.services.network import place
from pavenoise.store.maps import MapFolder
from pavenoise.store.workspace import Workspace

LAYERS = ("buildings", "barriers", "ground", "terrain")
SURROUNDING_TABLES = (*LAYERS, "network")
MAX_BUILDINGS, MAX_BUILDINGS_REFLECTING, MAX_TERRAIN_POINTS = 350_000, 35_000, 8_000_000
SPLIT_IT = "Split the area between workspaces, each with the buildings and roads up to 1 km beyond its edge."
# A barrier's top follows the ground in steps of this length.
_BARRIER_STEP_M = 10.0
# Land is in a hole if its nearest height is this many times further away than is usual.
_HOLE_SPACINGS = 3.0


class Works(NamedTuple):
    """Further barriers (line, height, absorption) and roads (name, line), as well-known text in degrees."""

    barriers: tuple[tuple[str, float, float], ...] = ()
    roads: tuple[tuple[str, str], ...] = ()


NO_WORKS = Works()


@dataclass(frozen=True, eq=False)
class Surroundings:
    """In metres. The scene's buildings are the stored ones in order, less what taller ones cover."""

    plane: Plane
    scene: Scene
    terrain: Terrain
    height_m: Floats
    middles: Shapes
    section_ids: list[str]
    lines: Shapes
    line_prints: Ints
    notes: list[str]

    @cached_property
    def line_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    def with_works(self, works: Works) -> "Surroundings":
        walls = pd.DataFrame(works.barriers, columns=["line", "height_m", "absorption"])
        tops = _tops(self.plane.project(_shapes(walls["line"])), walls["height_m"], self.terrain)
        absorption = np.vstack([self.scene.absorption, np.outer(floats(walls["absorption"]), np.ones(BANDS))])
        names, lines = [name for name, _ in works.roads], _shapes([line for _, line in works.roads])
        return replace(
            self,
            scene=replace(self.scene, barriers=np.append(self.scene.barriers, tops), absorption=absorption),
            section_ids=[*self.section_ids, *names],
            lines=np.append(self.lines, self.plane.project(lines)),
            line_prints=np.append(self.line_prints, _line_prints(names, lines)),
        )


def _shapes(texts: Iterable[str]) -> Shapes:
    return np.array([shapely.from_wkt(text) for text in texts], dtype=object)


def layer_provenance(ws: Workspace, simulated: bool) -> tuple[str, ...]:
    """Simulated traffic on a real network is heard by the real buildings."""
    return provenances(simulated and not ws.holds("network", provenance=REAL))


def layer(ws: Workspace, kind: str, simulated: bool) -> pd.DataFrame:
    """A kind's records, with shapes in degrees."""

    def read() -> pd.DataFrame:
        records = ws.read(kind, provenance=layer_provenance(ws, simulated))
        return records.assign(geometry=shapely.from_wkb(records["geometry"].to_numpy(dtype=object)))

    return ws.cached(("map layer", kind, simulated), [kind, "network"], read)


def surroundings(ws: Workspace, simulated: bool, settings: Outdoors, works: Works = NO_WORKS) -> Surroundings:
    def gather() -> Surroundings:
        if works == NO_WORKS:
            return _gathered(ws, simulated, settings)
        return surroundings(ws, simulated, settings).with_works(works)

    return ws.cached(("surroundings", simulated, settings, works), SURROUNDING_TABLES, gather)


def _refuse_too_much(ws: Workspace, simulated: bool, settings: Outdoors) -> None:
    counts = ws.counts()
    held = (
        counts[counts["provenance"].isin(layer_provenance(ws, simulated))].groupby("table")["records"].sum()
    )
    most = MAX_BUILDINGS_REFLECTING if settings.reflections else MAX_BUILDINGS
    for kind, limit, what in (("buildings", most, "buildings"), ("terrain", MAX_TERRAIN_POINTS, "heights")):
        if held.get(kind, 0) > limit:
            reflecting = " with reflections" * (limit == MAX_BUILDINGS_REFLECTING)
            raise InputError(
                f"There are {held[kind]:,} {what}, and a map{reflecting} takes {limit:,}. {SPLIT_IT}"
            )


def _gathered(ws: Workspace, simulated: bool, settings: Outdoors) -> Surroundings:
    _refuse_too_much(ws, simulated, settings)
    sections = place.sections(ws, simulated).sort_values("section_id")
    if sections.empty:
        raise InputError("A noise map needs roads. Import them as the kind network, and their traffic.")
    buildings, barriers, ground = (layer(ws, kind, simulated) for kind in LAYERS[:3])
    in_degrees = np.asarray(sections["geometry"], dtype=object)
    plane = _plane(buildings["geometry"].to_numpy() if len(buildings) else in_degrees)
    lines, notes = plane.project(in_degrees), list[str]()
    footprints, height_m = _footprints(plane, buildings, settings, notes)
    terrain = _terrain(ws, simulated, plane, settings, footprints, notes)
    corners, owner = shapely.get_coordinates(footprints, return_index=True)
    count = np.maximum(np.bincount(owner, minlength=len(footprints)), 1)
    zones = valid(plane.project(ground["geometry"].to_numpy()))
    zones, lost_m2 = without_overlaps(zones, -shapely.area(zones))
    absorption = [np.full(len(buildings), np.nan), barriers["absorption"].to_numpy(dtype=float)]
    scene = Scene(
        footprints,
        np.bincount(owner, terrain.z(corners), len(footprints)) / count + height_m,
        _tops(plane.project(barriers["geometry"].to_numpy()), barriers["height_m"], terrain),
        np.outer(np.nan_to_num(np.concatenate(absorption), nan=settings.wall_absorption), np.ones(BANDS)),
        zones,
        ground["g"].to_numpy(dtype=float),
        settings.ground_g,
        terrain.triangles,
    )
    if overlapped := int((lost_m2 > SLIVER_M2).sum()):
        notes.append(
            f"Others overlap {counted(overlapped, 'ground polygon')}. The smaller has the shared ground."
        )
    where = "outside the polygons" if len(zones) else "everywhere, since none was imported"
    notes.append(f"The ground is assumed to have G = {settings.ground_g:g} {where}.")
    ids = sections["section_id"].tolist()
    notes += _roads_in_buildings(ids, lines, footprints)
    middles = plane.project(shapely.point_on_surface(buildings["geometry"].to_numpy(dtype=object)))
    return Surroundings(
        plane, scene, terrain, height_m, middles, ids, lines, _line_prints(ids, in_degrees), notes
    )


def _plane(shapes: Shapes) -> Plane:
    """The UTM zone, even in Britain: it needs no change of datum, so every machine lays it out alike."""
    lon, lat = np.median(shapely.bounds(shapes)[:, :2], axis=0)
    return Plane((32600 if lat >= 0 else 32700) + int((lon + 180) // 6) % 60 + 1)


def _line_prints(ids: list[str], shapes: Shapes) -> Ints:
    return prints.of_bytes(name.encode() + wkb for name, wkb in zip(ids, shapely.to_wkb(shapes), strict=True))


def _footprints(
    plane: Plane, buildings: pd.DataFrame, settings: Outdoors, notes: list[str]
) -> tuple[Shapes, Floats]:
    footprints = valid(plane.project(buildings["geometry"].to_numpy()))
    stated_m = floats(buildings["height_m"].fillna(buildings["floors"] * FLOOR_M))
    shed = is_shed(buildings["use"], shapely.area(footprints))
    assumed_m = np.where(shed, settings.shed_height_m, settings.building_height_m)
    height_m = np.where(np.isnan(stated_m), assumed_m, stated_m)
    footprints, lost_m2 = without_overlaps(footprints, height_m)
    footprints[(lost_m2 > 0) & (shapely.area(footprints) < SLIVER_M2)] = shapely.Polygon()
    if from_floors := int((buildings["height_m"].isna() & buildings["floors"].notna()).sum()):
        notes.append(f"The height of {counted(from_floors, 'building')} is {FLOOR_M:g} m for each floor.")
    if unknown := int(np.isnan(stated_m).sum()):
        notes.append(
            f"The height of {counted(unknown, 'building')} is assumed: {settings.building_height_m:g} m, "
            f"or {settings.shed_height_m:g} m for a shed."
        )
    if overlapped := int((lost_m2 > SLIVER_M2).sum()):
        notes.append(f"Others overlap {counted(overlapped, 'building')}. The taller has the shared ground.")
    if buildings.empty:
        notes.append("There are no buildings, so nothing but barriers and terrain screens the roads.")
    return footprints, height_m


def _terrain(
    ws: Workspace, simulated: bool, plane: Plane, settings: Outdoors, footprints: Shapes, notes: list[str]
) -> Terrain:
    heights = ws.read("terrain", ["lat", "lon", "elevation_m"], provenance=layer_provenance(ws, simulated))
    if heights.empty:
        notes.append("The land is assumed to be flat, since no terrain was imported.")
        return Terrain(np.empty((0, 3)))
    points = np.column_stack([plane.xy(heights["lat"], heights["lon"]).round(3), heights["elevation_m"]])
    tree = KDTree(points[:, :2], balanced_tree=False)
    spacings_m = tree.query(points[:: max(len(points) // 2000, 1), :2], k=[4])[0]
    usual_m = float(np.median(spacings_m)) if len(points) > 4 else 0.0
    middles = shapely.get_coordinates(shapely.centroid(footprints))
    if unknown := int((tree.query(middles)[0] > _HOLE_SPACINGS * usual_m).sum()):
        notes.append(
            f"The terrain has a hole, or has ended, under {counted(unknown, 'building')}. The land there is "
            "assumed from the nearest heights."
        )
    notes.append("Roads are laid on the terrain, so bridges and tunnels are not modelled.")
    folder = MapFolder(ws, "terrain")
    [stamp] = prints.of_bytes([points.tobytes() + repr(settings.terrain_tolerance_m).encode()])
    name = f"points.{stamp & (2**63 - 1):x}"
    if not (kept := folder.read(name)):
        kept = [key_points(points, settings.terrain_tolerance_m)]
        with contextlib.suppress(WorkspaceError):
            folder.write(name, kept, keep=3)
    return Terrain(kept[0])


def _tops(lines: Shapes, height_m: pd.Series, terrain: Terrain) -> Shapes:
    lines = shapely.segmentize(lines, _BARRIER_STEP_M)
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    top = np.column_stack([xy, terrain.z(xy) + floats(height_m)[owner]])
    tops: Shapes = shapely.set_coordinates(shapely.force_3d(lines), top)
    return tops


def _roads_in_buildings(ids: list[str], lines: Shapes, footprints: Shapes) -> list[str]:
    line, building = shapely.STRtree(footprints).query(lines, predicate="intersects")
    inside_m = np.bincount(line, shapely.length(shapely.intersection(lines[line], footprints[building])))
    if inside_m.sum() < 1:
        return []
    worst = ", ".join(ids[n] for n in np.argsort(-inside_m)[:3] if inside_m[n] > 0)
    return [f"Buildings cover {inside_m.sum():,.0f} m of road, which is left silent. Most is on {worst}."]
