"""A made-up village on both sides of the fictional bypass, for the noise map.

Its attenuation is shipped. After changing it or the roads: python -m pavenoise.services.example.village
"""

import gzip
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.arrays import Floats
from pavenoise.network.projection import Plane
from pavenoise.store.change import Change

# It lies round the start of this section. Places are metres along the road, and to its right.
_SECTION = "FBP/NB/04"
_STREETS = (("Mill Lane", -52), ("Orchard Row", -112), ("Church Street", 66), ("Fen View", 126))
_OTHERS = (
    ("Bypass Court", "flats", 14.0, 24, (-150, 38, -112, 52)),
    ("Toll House", "house", 7.0, 1, (140, -34, 151, -25)),
    ("Village school", "school", 6.0, 0, (108, 70, 150, 88)),
    ("Grain store", "warehouse", 10.0, 0, (-178, -72, -138, -42)),
)


def _buildings(random: np.random.Generator) -> Iterator[tuple[str, str, float, int, shapely.Polygon]]:
    for street, out_m in _STREETS:
        along_m, number = -120.0 if out_m < 0 else -98.0, 1
        while along_m < 85:
            joined, back_m = int(random.choice([1, 2, 2, 4])), out_m + random.uniform(-3, 3)
            width_m, height_m = 10.0 if joined == 1 else 6.5, float(random.choice([5.0, 7.5, 7.5, 8.5]))
            for _ in range(joined):
                outline = shapely.box(along_m, back_m - 4.5, along_m + width_m, back_m + 4.5)
                yield f"{number} {street}", "house", height_m, 1, outline
                along_m, number = along_m + width_m, number + 1
            along_m += random.uniform(5, 12)
    for *facts, corners in _OTHERS:
        yield *facts, shapely.box(*corners)  # type: ignore[misc]


def add_village(change: Change) -> None:
    line = shapely.get_coordinates(
        shapely.from_wkb(change.read("network", section_id=_SECTION)["geometry"][0])
    )
    plane = Plane(32630)
    start, onward = plane.xy(line[:2, 1], line[:2, 0])
    ahead = (onward - start) / np.hypot(*(onward - start))

    def in_degrees(places: Floats) -> Floats:
        return np.column_stack(plane.lat_lon(start + places @ [ahead, ahead[::-1] * [1, -1]])[::-1]).round(7)

    def add(kind: str, table: pd.DataFrame) -> None:
        shapes = shapely.transform(table["geometry"].to_numpy(), in_degrees)
        change.add(kind, table.assign(geometry=shapely.to_wkb(shapes), repeat=0), "simulated")

    columns = ["name", "use", "height_m", "dwellings", "geometry"]
    add("buildings", pd.DataFrame(_buildings(np.random.default_rng(3)), columns=columns))
    fence = shapely.LineString([(-10, -16), (110, -16)])
    add("barriers", pd.DataFrame({"name": ["Mill Lane fence"], "height_m": 3.0, "geometry": [fence]}))
    fields = [shapely.box(-600, -600, 600, -135), shapely.box(-600, 150, 600, 600)]
    add("ground", pd.DataFrame({"g": 1.0, "geometry": fields}))


def _ship() -> None:
    from pavenoise.services.data.opening import create_workspace
    from pavenoise.services.noisemap.maps import noise_map
    from pavenoise.store.maps import SHIPPED

    shutil.rmtree(SHIPPED, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        noise = noise_map(create_workspace(Path(folder, "example.duckdb")))
        noise.compute()
        (shipped := SHIPPED / noise.folder.path.name).mkdir(parents=True)
        for tile in noise.folder.path.iterdir():
            (shipped / f"{tile.name}.gz").write_bytes(gzip.compress(tile.read_bytes(), mtime=0))


if __name__ == "__main__":
    _ship()
