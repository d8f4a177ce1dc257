"""Remake the map's towns and main roads from Natural Earth's 1:10 million shapefiles.

python tools/basemap.py ne_10m_populated_places_simple.shp ne_10m_roads.shp data/map
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

TOLERANCE_DEG = 0.008
# A browser fetches only the squares in view. They are centred on Greenwich, so that Britain is in one.
SQUARE_DEG = 30


def write(path: Path, value: object) -> None:
    path.write_text(json.dumps(value, ensure_ascii=False, separators=(",", ":")), encoding="utf-8")


def towns(source: Path) -> list[list[object]]:
    """Name, latitude and longitude, the most populous first."""
    rows = gpd.read_file(source, encoding="cp1252")
    rows = rows[~rows["featurecla"].str.contains("station|Historic") & (rows.geometry.y > -60)]
    rows = rows.sort_values(["pop_max", "nameascii"], ascending=[False, True])
    # The source lost some letters to its code page.
    names = rows["name"].mask(rows["name"].str.contains("[?\ufffd]"), rows["nameascii"])
    return [
        [" ".join(name.split()), round(point.y, 3), round(point.x, 3)]
        for name, point in zip(names, rows.geometry, strict=True)
    ]


def roads(source: Path) -> dict[str, list[tuple[bool, str, shapely.LineString]]]:
    """Each square's roads: whether it is a major highway, its number, and its line."""
    rows = gpd.read_file(source)
    rows = rows[~rows["type"].str.contains("Ferry|Track") & ~rows["featurecla"].str.contains("Ferry")]
    american = rows["level"].map({"Interstate": "I-", "Federal": "US "}).where(rows["sov_a3"] == "USA")
    numbers = rows["local"].fillna(rows["label"]).fillna(american + rows["name"]).fillna("")
    major = rows["type"].isin(["Major Highway", "Beltway"]) | (rows["expressway"] == 1)
    middles = shapely.get_coordinates(shapely.centroid(rows.geometry.to_numpy()))
    east, north = (np.floor((np.add(middles, (15, -5))) / SQUARE_DEG).astype(int) + np.array([6, 3])).T
    squares = defaultdict(list)
    for (x, y, is_major, number), own in rows.geometry.groupby([east, north, major, numbers]):
        joined = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(own.to_numpy())))
        for line in shapely.get_parts(shapely.simplify(joined, TOLERANCE_DEG, preserve_topology=False)):
            squares[f"{x}-{y}"].append((bool(is_major), number, line))
    return squares


def steps(line: shapely.LineString) -> list[int]:
    """As in coastline.json: steps of latitude and longitude, in thousandths of a degree."""
    points = (1000 * shapely.get_coordinates(line)[:, ::-1]).round().astype(int)
    return np.diff(points, axis=0, prepend=0).ravel().tolist()


if __name__ == "__main__":
    places, highways, folder = map(Path, sys.argv[1:])
    write(folder / "towns.json", towns(places))
    (folder / "roads").mkdir(exist_ok=True)
    index = {}
    for name, own in roads(highways).items():
        write(
            folder / f"roads/{name}.json", [[int(major), number, steps(line)] for major, number, line in own]
        )
        west, south, east, north = shapely.total_bounds([line for *_, line in own]).round(2).tolist()
        index[name] = [[south, west], [north, east]]
    write(folder / "roads/index.json", index)
