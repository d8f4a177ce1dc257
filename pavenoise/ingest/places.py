"""Rules that turn whatever a file says of place into latitude and longitude."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from pavenoise.conventions.countries import current
from pavenoise.core.arrays import Floats, Shapes
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, with_remedy
from pavenoise.ingest.land import land, whereabouts
from pavenoise.ingest.parsing.columns import DECIMALS
from pavenoise.ingest.table import Checked
from pavenoise.network import coordinates, grids
from pavenoise.network.grids import WGS84

LINE_DECIMALS = 7
_NO_SHAPE = np.array(None, dtype=object)
_SWAPPED = "The latitude and longitude look swapped. Swap the columns, or match them the other way round."


def required_position(table: Checked) -> None:
    optional_position(table)
    table.reject(~table.has("lat", "lon"), "lat", "The position is missing. Give both coordinates.")


def optional_position(table: Checked) -> None:
    """Fill ``lat`` and ``lon`` from the first source that each row has."""
    sources = (_from_grid, _from_text, _from_shapes)
    has_any = {"lat", "lon", "easting", "position"} & set(table.frame) or table.shapes() is not None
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
    for home in filter(None, (grids.BRITISH_ISLES, grids.area_of(current().crs), table.near)):
        if (swapped := grids.in_box(lon, lat, home, 0.3)).any():
            table.reject(swapped & ~grids.in_box(lat, lon, home, 5), name, _SWAPPED)
    table.reject(
        (lat == 0) & (lon == 0), name, "The position is 0, 0, as a GPS without a fix gives. Correct it."
    )
    off_the_earth = (np.abs(lat) > 90) | (np.abs(lon) > 180)
    table.reject(off_the_earth, name, "The position is not on the earth. Check the coordinate system.")


def _system(
    table: Checked, x: Floats, y: Floats, declared: str | None, headers: Sequence[str] = ()
) -> tuple[str, bool]:
    """The system that the user, the file or its headers name, or that fits; and whether y is the easting."""
    stated = table.crs or (declared and grids.declared_crs(declared))
    if not stated and not grids.look_like_degrees(x, y) and (stated := grids.named_in(headers)):
        table.notes.append(f"“{headers[0]}” was taken to be in {grids.crs_title(stated)}.")
    if stated:
        exchanged, fit_notes = grids.fitted(stated, x, y)
        crs, datum_notes = grids.with_known_datum(stated, *((y, x) if exchanged else (x, y)))
        table.notes += fit_notes + datum_notes
        return crs, exchanged
    crs = grids.detect_crs(x, y, land(), table.near, headers)
    if crs != WGS84:
        names = "a coordinate system that is no known place on earth" if declared else "no coordinate system"
        [lat], [lon] = grids.to_lat_lon(np.array([np.nanmedian(x)]), np.array([np.nanmedian(y)]), crs)
        told = (
            f"The file names {names}. It was read in the workspace's own, {grids.crs_title(crs)}, "
            f"which puts it near {whereabouts(lat, lon)}."
        )
        table.notes.append(with_remedy(told, Choice.OTHER_CRS))
    return crs, False


def _lat_lon(
    table: Checked, x: Floats, y: Floats, declared: str | None, headers: Sequence[str] = ()
) -> tuple[Floats, Floats]:
    try:
        crs, exchanged = _system(table, x, y, declared, headers)
        if headers and "easting" in table.units and table.columns["easting"] != "easting":
            # The header's unit has been made metres, and the grid wants its own.
            factor, own = table.units["easting"].factor, grids.unit_m(crs)
            x, y = (each / (factor if abs(own / factor - 1) < 1e-4 else own) for each in (x, y))
        return grids.to_lat_lon(*((y, x) if exchanged else (x, y)), crs)
    except InputError as error:
        raise InputError(f"{table.sheet.title}: {error}") from None


def _declared(table: Checked) -> str | None:
    """The layer's system, or the one that a database wrote into its shapes."""
    if "geometry" not in table.columns or (shapes := table.shapes()) is None:
        return table.sheet.crs
    written = table.cells("geometry").cat.categories.str.extract(r"(?i)^SRID=(\d+);")[0].dropna()
    codes = {*map(int, written), *shapely.get_srid(shapes).tolist()} - {0, -1}
    if len(codes) > 1:
        raise InputError(f"{table.sheet.title} has shapes in several coordinate systems. Export them in one.")
    return f"EPSG:{codes.pop()}" if codes else None


def _from_grid(table: Checked) -> tuple[Floats, Floats] | None:
    given = table.has("easting", "northing")
    if not given.any():
        return None
    headers = [table.columns.get(name, name) for name in ("easting", "northing")]
    lat, lon = _lat_lon(table, table.numbers("easting"), table.numbers("northing"), table.sheet.crs, headers)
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
    """A point, or the middle of an outline. A line says nothing of where a row's position is."""
    if (shapes := table.shapes()) is None:
        return None
    is_line = shapely.get_dimensions(shapes) == 1
    points = shapely.centroid(np.where(is_line | shapely.is_empty(shapes), _NO_SHAPE, shapes))
    x, y = shapely.get_x(points), shapely.get_y(points)
    if np.isnan(x).all():
        return None
    lat, lon = _lat_lon(table, x, y, _declared(table))
    return np.where(np.isnan(x), np.nan, lat), np.where(np.isnan(x), np.nan, lon)


def in_degrees(table: Checked, shapes: Shapes) -> Shapes:
    """A shape or None for each row, in longitude and latitude. Impossible ones are rejected."""

    def moved(xy: Floats) -> Floats:
        lat, lon = _lat_lon(table, xy[:, 0], xy[:, 1], _declared(table))
        return np.column_stack([lon, lat]).round(LINE_DECIMALS)

    if shapely.is_missing(shapes).all():
        return shapes
    shapes = shapely.transform(shapely.force_2d(shapes), moved)
    # GeoPackage makes every line a multi-line once one is.
    shapes = np.where(shapely.get_num_geometries(shapes) == 1, shapely.get_geometry(shapes, 0), shapes)
    west, south, east, north = shapely.bounds(shapes).T
    _reject_impossible(table, south, west, "geometry")
    _reject_impossible(table, north, east, "geometry")
    return shapes


def of_dimension(table: Checked, dimension: int) -> Shapes:
    """Each row's lines (1) or polygons (2), taken out of any collection; None where it has none."""
    given = table.shapes()
    shapes = np.full(len(table.frame), None, dtype=object) if given is None else given.copy()
    gather = shapely.multilinestrings if dimension == 1 else shapely.multipolygons
    for at in np.flatnonzero(shapely.get_type_id(shapes) == 7):
        parts = shapely.get_parts(shapely.get_parts(shapes[at]))
        shapes[at] = gather(parts[shapely.get_dimensions(parts) == dimension].tolist())
    size = shapely.length(shapes) if dimension == 1 else shapely.area(shapely.envelope(shapes))
    return np.where((shapely.get_dimensions(shapes) == dimension) & (size > 0), shapes, _NO_SHAPE)


def position_along(table: Checked, shapes: Shapes, share: float) -> None:
    """Rows with no position take one from their line, which is in degrees."""
    points = shapely.line_interpolate_point(shapes, share, normalized=True)
    for name, along in (("lat", shapely.get_y(points)), ("lon", shapely.get_x(points))):
        table.frame[name] = np.where(table.has(name), table.numbers(name), along.round(DECIMALS))


def keep_shapes(table: Checked, shapes: Shapes) -> None:
    """Shapes in degrees become ``geometry``, as the well-known binary that is stored."""
    table.frame["geometry"] = pd.Series(shapely.to_wkb(shapes), dtype=object)


def lines(table: Checked) -> None:
    shapes = of_dimension(table, 1)
    table.reject(
        shapely.is_missing(shapes),
        "geometry",
        "The row has no line. Give it a LineString with two or more points.",
    )
    keep_shapes(table, in_degrees(table, shapes))


def polygons(table: Checked) -> None:
    shapes = of_dimension(table, 2)
    table.reject(shapely.is_missing(shapes), "geometry", "The row has no outline. Give it a Polygon.")
    keep_shapes(table, in_degrees(table, shapes))
