"""The shipped outlines of countries, as a shape."""

import json
from functools import cache

import numpy as np
import shapely

from pavenoise.core.resources import data_path

# The outlines are good to about a kilometre, and small islands are left out.
_COAST_SLACK_DEG = 0.05


@cache
def _parts() -> tuple[list[str], list[shapely.Polygon]]:
    # Each ring is steps of latitude and longitude, in thousandths of a degree.
    countries = json.loads(data_path("map/coastline.json").read_text())
    rings = [(name, np.reshape(ring, (-1, 2))) for name, own in countries.items() for ring in own]
    return [name for name, _ in rings], [
        shapely.Polygon(ring.cumsum(axis=0)[:, ::-1] / 1000) for _, ring in rings
    ]


@cache
def land() -> shapely.Geometry:
    """The world's land in longitude and latitude, parted at the borders."""
    world = shapely.MultiPolygon(_parts()[1])
    shapely.prepare(world)
    return world


def whereabouts(lat: float, lon: float) -> str:
    """Such as "52.16° N, 5.39° E (Netherlands)"."""
    names, parts = _parts()
    near = shapely.STRtree(parts).query_nearest(shapely.Point(lon, lat), max_distance=_COAST_SLACK_DEG)
    # An enclave lies within the outline of the country round it.
    country = names[min(near, key=lambda at: parts[at].area)] if len(near) else "at sea"
    return f"{abs(lat):.2f}° {'NS'[bool(lat < 0)]}, {abs(lon):.2f}° {'EW'[bool(lon < 0)]} ({country})"
