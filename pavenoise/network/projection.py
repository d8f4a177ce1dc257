"""The metric plane in which distances along and across roads are measured."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, Shapes

METRES_PER_DEGREE = 111_195.0
BRITISH_NATIONAL_GRID = 27700
_BRITAIN_LAT = (49.8, 61.0)
_BRITAIN_LON = (-8.7, 2.0)


@lru_cache(maxsize=16)
def _transformer(source: int, target: int) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@dataclass(frozen=True)
class Plane:
    """A projected CRS in metres."""

    epsg: int

    @classmethod
    def around(cls, lat: ArrayLike, lon: ArrayLike) -> "Plane":
        """British National Grid for places in Britain, otherwise their UTM zone."""
        lats, lons = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)
        known = np.isfinite(lats) & np.isfinite(lons)
        if not known.any():
            return cls(BRITISH_NATIONAL_GRID)
        mid_lat, mid_lon = float(np.median(lats[known])), float(np.median(lons[known]))
        if _BRITAIN_LAT[0] <= mid_lat <= _BRITAIN_LAT[1] and _BRITAIN_LON[0] <= mid_lon <= _BRITAIN_LON[1]:
            return cls(BRITISH_NATIONAL_GRID)
        zone = int((mid_lon + 180) // 6) % 60 + 1
        return cls((32600 if mid_lat >= 0 else 32700) + zone)

    @classmethod
    def around_shapes(cls, shapes: Shapes) -> "Plane":
        """The plane for geometries in EPSG:4326."""
        corners = shapely.bounds(shapes).reshape(-1, 4)
        return cls.around(corners[:, 1], corners[:, 0])

    def xy(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """Eastings and northings as an (n, 2) array; NaN where there is no such place."""
        lats, lons = (np.atleast_1d(np.asarray(v, dtype=float)) for v in (lat, lon))
        points = _transform(4326, self.epsg, lons, lats)
        points[~np.isfinite(points)] = np.nan
        return points

    def lat_lon(self, xy: Floats) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of an (n, 2) array; NaN stays NaN."""
        points = _transform(self.epsg, 4326, xy[:, 0], xy[:, 1])
        points[~np.isfinite(points)] = np.nan
        return points[:, 1], points[:, 0]

    def project(self, shapes: Shapes) -> Shapes:
        """Geometries in EPSG:4326, moved on to this plane."""
        moved: Shapes = shapely.transform(shapes, lambda c: self.xy(c[:, 1], c[:, 0]))
        return moved


def _transform(source: int, target: int, x: Floats, y: Floats) -> Floats:
    # pyproj takes a one-element array for a scalar, and warns.
    values = (x.tolist(), y.tolist()) if len(x) == 1 else (x, y)
    return np.column_stack(_transformer(source, target).transform(values[0], values[1]))
