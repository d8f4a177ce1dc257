"""The shipped coastline, as a shape."""

import json
from functools import cache

import shapely

from pavenoise.core.resources import data_path


@cache
def land() -> shapely.Geometry:
    """The world's land in longitude and latitude; detailed only around the British Isles."""
    rings = json.loads(data_path("map/coastline.json").read_text())
    return shapely.MultiPolygon([shapely.Polygon([(lon, lat) for lat, lon in ring]) for ring in rings])
