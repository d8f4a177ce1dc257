"""Rules that turn whatever a file says of place into latitude and longitude."""

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError
from pavenoise.ingest.land import land
from pavenoise.ingest.parsing.columns import DECIMALS
from pavenoise.ingest.table import Checked
from pavenoise.network import coordinates
from pavenoise.network.coordinates import WGS84

LINE_DECIMALS = 7
_NO_SHAPE = np.array(None, dtype=object)
_SWAPPED = (
    "The latitude and longitude look swapped: this is in the Indian Ocean. "
    "Swap the columns, or match them the other way round."
)


def required_position(table: Checked) -> None:
    optional_position(table)
    table.reject(~table.has("lat", "lon"), "lat", "The position is missing. Give both coordinates.")


def optional_position(table: Checked) -> None:
    """Fill ``lat`` and ``lon`` from the first source that each row has."""
    sources = (_from_grid, _from_text, _from_shapes)
    has_any = {"lat", "lon", "easting", "position"} & set(table.frame) or table.sheet.geometry is not None
    if not has_any:
        return
    lat, lon = table.numbers("lat").copy(), table.numbers("lon").copy()
    for source in sources:
        wanted = np.isnan(lat) & np.isnan(lon)
        if wanted.any() and (position := source(table)):
            lat[wanted], lon[wanted] = position[0][wanted], position[1][wanted]
    table.frame["lat"], table.frame["lon"] = lat.round(DECIMALS), lon.round(DECIMALS)
    table.reject(np.isnan(lat) != np.isnan(lon), "lat", "Only one coordinate is given. Give both.")
    _reject_impossible(table, lat, lon, "lat")


def _reject_impossible(table: Checked, lat: Floats, lon: Floats, name: str) -> None:
    table.reject(coordinates.in_british_isles(lon, lat), name, _SWAPPED)
    table.reject(
        (lat == 0) & (lon == 0), name, "The position is 0, 0, as a GPS without a fix gives. Correct it."
    )
    off_the_earth = (np.abs(lat) > 90) | (np.abs(lon) > 180)
    table.reject(off_the_earth, name, "The position is not on the earth. Check the coordinate system.")


def _system(table: Checked, x: Floats, y: Floats, declared: str | None) -> str:
    if stated := table.crs or declared:
        return stated
    try:
        crs = coordinates.detect_crs(x, y, land())
    except InputError as error:
        raise InputError(f"{table.sheet.title}: {error}") from None
    if crs != WGS84:
        table.notes.append(
            f"The file names no coordinate system. Its numbers fit the British National Grid ({crs})."
        )
    return crs


def _from_grid(table: Checked) -> tuple[Floats, Floats] | None:
    if not table.has("easting", "northing").any():
        return None
    x, y = table.numbers("easting"), table.numbers("northing")
    lat, lon = coordinates.to_lat_lon(x, y, _system(table, x, y, None))
    given = table.has("easting", "northing")
    return np.where(given, lat, np.nan), np.where(given, lon, np.nan)


def _from_text(table: Checked) -> tuple[Floats, Floats] | None:
    if "position" not in table.frame:
        return None
    cells = table.frame["position"].array
    lat_lon, faults = np.full((len(cells.categories), 2), np.nan), {}
    for code, text in enumerate(cells.categories):
        try:
            lat_lon[code] = coordinates.parse_position(text) if text else np.nan
        except InputError as error:
            faults[code] = str(error)
    unreadable = np.isin(cells.codes, list(faults)) & ~table.has("lat", "lon")
    table.reject(unreadable, "position", lambda at: faults[int(cells.codes[at])])
    return lat_lon[cells.codes, 0], lat_lon[cells.codes, 1]


def _from_shapes(table: Checked) -> tuple[Floats, Floats] | None:
    """A point, or the middle of a building's outline. A line says nothing of where a row's position is."""
    if table.sheet.geometry is None:
        return None
    shapes = table.sheet.geometry
    points = shapely.centroid(
        np.where((shapely.get_dimensions(shapes) == 1) | shapely.is_empty(shapes), _NO_SHAPE, shapes)
    )
    x, y = shapely.get_x(points), shapely.get_y(points)
    if np.isnan(x).all():
        return None
    lat, lon = coordinates.to_lat_lon(x, y, _system(table, x, y, table.sheet.crs))
    return np.where(np.isnan(x), np.nan, lat), np.where(np.isnan(x), np.nan, lon)


def lines(table: Checked) -> None:
    """``geometry`` becomes well-known binary in longitude and latitude."""
    from_file = table.sheet.geometry is not None and "geometry" not in table.frame
    shapes = np.asarray(table.sheet.geometry if from_file else table.frame["geometry"], dtype=object)
    is_line = np.isin(shapely.get_type_id(shapes), (1, 5)) & (shapely.length(shapes) > 0)
    table.reject(
        ~is_line, "geometry", "The section has no line. Give it a LineString with two or more points."
    )
    shapes = shapely.force_2d(np.where(is_line, shapes, _NO_SHAPE))
    x, y = shapely.get_coordinates(shapes).T
    crs = _system(table, x, y, table.sheet.crs if from_file else None)

    def in_degrees(xy: Floats) -> Floats:
        lat, lon = coordinates.to_lat_lon(xy[:, 0], xy[:, 1], crs)
        return np.column_stack([lon, lat]).round(LINE_DECIMALS)

    shapes = shapely.transform(shapes, in_degrees)
    # GeoPackage makes every line a multi-line once one is.
    shapes = np.where(shapely.get_num_geometries(shapes) == 1, shapely.get_geometry(shapes, 0), shapes)
    west, south, east, north = shapely.bounds(shapes).T
    _reject_impossible(table, south, west, "geometry")
    _reject_impossible(table, north, east, "geometry")
    table.frame["geometry"] = pd.Series(shapely.to_wkb(shapes), dtype=object)
