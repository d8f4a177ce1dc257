"""A small agency in Denmark, drawn in metres from a corner of its UTM zone."""

import pandas as pd
import shapely

from tests.samples import load

CORNER = (560_000, 6_220_000)
ROAD = shapely.LineString([(-1000, 0), (1000, 0)])
HOUSE = shapely.box(-5, 30, 5, 38)


def add(ws, kind, shapes, replace=False, **columns):
    moved = [shapely.transform(shape, lambda xy: xy + CORNER).wkt for shape in shapes]
    text = pd.DataFrame({**columns, "geometry": moved}).to_csv(index=False)
    return load(ws, kind, text, choices={"crs": "32632"}, replace=replace)


def road(ws, lines=(ROAD,), light=1000, speed_kmh=70, **columns):
    """The same flow of cars in every period."""
    ids = [f"s{number}" for number in range(len(lines))]
    add(ws, "network", lines, section_id=ids, road="15", speed_kmh=speed_kmh, **columns)
    rows = "".join(f"15,2024,{name},{light},{light},{light}\n" for name in ids)
    load(ws, "traffic", f"road,year,section_id,light_day,light_evening,light_night\n{rows}")
