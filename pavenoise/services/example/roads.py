"""The fictional network of the shipped example, and the means of drawing a larger one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.interpolate import CubicSpline

from pavenoise.core.arrays import Floats
from pavenoise.network.projection import BRITISH_NATIONAL_GRID, Plane
from pavenoise.services.example.simulate import fill
from pavenoise.store.change import Change

SEED = 5
_VERTEX_M = 100.0
_VERTICES_IN_A_SECTION = (4, 13)
_HALF_WIDTH_M = 9.0


class Road(NamedTuple):
    """A dual carriageway through points of the British National Grid, in km. Chainage rises along them."""

    name: str
    code: str
    directions: tuple[str, str]
    lanes: int
    through_km: Sequence[tuple[float, float]]


# In the Lincolnshire countryside, which has no such roads and none of the published sites.
ROADS = (
    Road(
        "FICTIONAL MOTORWAY",
        "FMW",
        ("NB", "SB"),
        3,
        [(512, 345), (515, 357), (513, 369), (518, 381), (517, 392)],
    ),
    Road(
        "FICTIONAL CROSSWAY",
        "FCW",
        ("EB", "WB"),
        2,
        [(499, 361), (508, 364), (519, 363), (529, 367), (539, 365)],
    ),
    Road("FICTIONAL VALE ROAD", "FVR", ("EB", "WB"), 2, [(504, 385), (512, 382), (522, 384), (531, 380)]),
    Road("FICTIONAL BYPASS", "FBP", ("NB", "SB"), 2, [(529, 367.3), (532, 371), (532.5, 376), (530.6, 380)]),
)


def add_example_network(change: Change) -> None:
    """Four fictional roads with surfaces, traffic and dwellings, and a CPX survey of the shortest."""
    random = np.random.default_rng(SEED)
    sections = drawn_sections(random, ROADS)
    change.add("network", sections.assign(geometry=shapely.to_wkb(sections["geometry"])), "simulated")
    ends_m = sections[["start_m", "end_m"]]
    ranges = sections[["section_id", "road", "direction", "link"]].assign(
        start_m=ends_m.min(axis=1), end_m=ends_m.max(axis=1)
    )
    fill(change, random, sections, ranges, surveys=1, surveyed_roads=[ROADS[-1].name])


def drawn_sections(random: np.random.Generator, roads: Sequence[Road]) -> pd.DataFrame:
    """`network` records with shapely lines, each carriageway drawn with its traffic, which keeps left."""
    plane, rows = Plane(BRITISH_NATIONAL_GRID), []
    for road in roads:
        centre = _centre_line(1000 * np.array(road.through_km, dtype=float))
        east, north = np.gradient(centre, axis=0).T
        left = np.column_stack([-north, east]) / np.hypot(east, north)[:, None]
        cuts = np.cumsum([0, *random.integers(*_VERTICES_IN_A_SECTION, len(centre))])
        cuts = np.append(cuts[cuts <= len(centre) - 1 - _VERTICES_IN_A_SECTION[0]], len(centre) - 1)
        for direction, way in zip(road.directions, (1, -1), strict=True):
            points = np.column_stack(plane.lat_lon(centre + way * _HALF_WIDTH_M * left)[::-1]).round(7)
            for number in range(1, len(cuts)):
                vertices = np.arange(cuts[number - 1], cuts[number] + 1)[::way]
                name = f"{road.code}/{direction}/{number:02d}"
                ends_m = vertices[[0, -1]] * _VERTEX_M
                rows.append(
                    (name, road.name, direction, road.lanes, *ends_m, shapely.linestrings(points[vertices]))
                )
    columns = ["section_id", "road", "direction", "lanes", "start_m", "end_m", "geometry"]
    return pd.DataFrame(rows, columns=columns).assign(link="", function="main carriageway")


def _centre_line(through_m: Floats) -> Floats:
    """A smooth line through the points, with a vertex every `_VERTEX_M`."""
    fine = CubicSpline(np.linspace(0, 1, len(through_m)), through_m, bc_type="natural")(
        np.linspace(0, 1, 2000)
    )
    along_m = np.append(0, np.cumsum(np.hypot(*np.diff(fine, axis=0).T)))
    return np.column_stack(
        [np.interp(np.arange(0, along_m[-1], _VERTEX_M), along_m, axis) for axis in fine.T]
    )
