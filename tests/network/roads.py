"""Small made-up roads on the British National Grid, whose true chainage is known by construction."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

EAST, NORTH = 450_000.0, 250_000.0
_TO_DEGREES = pyproj.Transformer.from_crs(27700, 4326, always_xy=True)
NO_POSTS = pd.DataFrame()


def degrees(x, y):
    """Latitude and longitude of offsets from the origin, in metres."""
    x, y = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(y))
    lon, lat = _TO_DEGREES.transform((EAST + x).tolist(), (NORTH + y).tolist())
    return np.array(lat), np.array(lon)


def section(name, points, direction="EB", road="A1", **more):
    lat, lon = degrees(*np.array(points, dtype=float).T)
    defaults = {"function": "", "link": "", "lanes": 2, "start_m": np.nan, "end_m": np.nan}
    line = shapely.LineString(np.column_stack([lon, lat]))
    return {"section_id": name, "road": road, "direction": direction, **defaults, "geometry": line, **more}


def network(sections):
    return gpd.GeoDataFrame(list(sections), crs=4326)


def dual(km=4, road="A1"):
    """Eastbound along y = 10 and westbound along y = -10, in sections of 1 km drawn with the traffic."""
    east = [section(f"E{n}", [(n * 1000, 10), (n * 1000 + 1000, 10)], "EB", road) for n in range(km)]
    west = [section(f"W{n}", [(n * 1000 + 1000, -10), (n * 1000, -10)], "WB", road) for n in range(km)]
    return east + west


def posts(x, chainage_m, letter="A", y=15, road="A1"):
    lat, lon = degrees(x, y)
    chainage_m = np.atleast_1d(np.asarray(chainage_m, dtype=float))
    names = [f"{m // 1000:.0f}/{m % 1000 // 100:.0f}{letter}" for m in chainage_m]
    columns = {"marker_post": names, "chainage_m": chainage_m, "carriageway": letter, "lat": lat, "lon": lon}
    return pd.DataFrame({"road": road, **columns})
