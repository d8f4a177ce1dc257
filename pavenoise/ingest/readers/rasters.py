"""A GeoTIFF or an ASCII grid of heights, alone or zipped, as a sheet with a row for each cell."""

import io
import math
import re
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyarrow as pa

from pavenoise.core.errors import InputError
from pavenoise.core.extras import from_maps_extra
from pavenoise.ingest.readers import sheets
from pavenoise.ingest.readers.reading import Source, Upload, load, zip_members
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.network.projection import METRES_PER_DEGREE

SUFFIXES = ("tif", "tiff", "asc")
LOWEST_M, HIGHEST_M = -500.0, 9000.0
# A finer or a larger grid is averaged down to these.
FINEST_M, MOST_POINTS = 2.0, 1_000_000
MAX_CELLS = 400_000_000
_CELLS_AT_ONCE = 4_000_000


def read_rasters(source: Source) -> list[Sheet]:
    """Nothing, if the file is of another format."""
    upload = source if isinstance(source, Upload) else load(Path(source))
    if _driver(upload.data):
        beside = None if isinstance(source, Upload) else Path(source).with_suffix(".prj")
        return [_read(upload.data, upload.name, beside.read_bytes() if beside and beside.is_file() else b"")]
    if not zipfile.is_zipfile(io.BytesIO(upload.data)):
        return []
    try:
        archive, members = zip_members(upload.data, upload.name)
        by_name = {PurePosixPath(member.lower()): member for member in members}
        grids = [
            (archive.read(member), member, archive.read(by_name[prj]) if prj in by_name else b"")
            for path, member in by_name.items()
            if path.suffix[1:] in SUFFIXES and (prj := path.with_suffix(".prj"))
        ]
    except Exception:
        # The general reader says what is wrong with a damaged archive.
        return []
    return [_read(data, upload.name, prj, member) for data, member, prj in grids if _driver(data)]


def _driver(data: bytes) -> str:
    if re.match(rb"II[*+]\x00|MM\x00[*+]", data):
        return "GTiff"
    return "AAIGrid" if re.match(rb"(?i)(\xef\xbb\xbf)?\s*n(cols|rows)\s+\d", data[:100]) else ""


def _read(data: bytes, file: str, prj: bytes, name: str = "") -> Sheet:
    with from_maps_extra("Reading a grid of heights"):
        import rasterio
        from rasterio.errors import CRSError, RasterioError

    driver = _driver(data)
    data = data.removeprefix(b"\xef\xbb\xbf").lstrip() if driver == "AAIGrid" else data
    try:
        # From memory and with the driver named, so that GDAL opens no other file.
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(AAIGRID_DATATYPE="Float64"),
            rasterio.MemoryFile(data) as memory,
            memory.open(driver=driver) as grid,
        ):
            crs = grid.crs or (rasterio.CRS.from_wkt(prj.decode("utf-8-sig", "replace")) if prj else None)
            return _sheet(grid, crs, file, name)
    except (RasterioError, CRSError):
        raise InputError(
            f"{file} is a grid of heights, but is damaged or cut short. Export it again."
        ) from None


def _sheet(grid: Any, crs: Any, file: str, name: str) -> Sheet:
    if grid.transform.is_identity:
        raise InputError(f"{file} does not say where it lies. Export it as a GeoTIFF with its coordinates.")
    if grid.count >= 3:
        raise InputError(f"{file} is a picture with {grid.count} bands. Give a terrain model with one.")
    sheets.refuse_past(MAX_CELLS, grid.width * grid.height, file, "cells")
    in_degrees = crs.is_geographic if crs else grid.res[1] < 0.01
    unit_m = METRES_PER_DEGREE if in_degrees else crs.units_factor[1] if crs else 1.0
    cell_m, notes = grid.res[1] * unit_m, []
    step = math.ceil(max(FINEST_M / cell_m - 1e-6, math.sqrt(grid.width * grid.height / MOST_POINTS)))
    if step > 1:
        notes.append(f"Its {cell_m:.3g} m cells were averaged to {cell_m * step:.3g} m.")
    height_unit = (grid.units[0] or "").lower()
    in_feet = bool(re.search("ft|foot|feet", height_unit)) if height_unit else abs(unit_m - 0.3048) < 1e-4
    if in_feet:
        notes.append("Heights were converted from feet" + ("." if height_unit else ", the grid's own unit."))
    rows = step * max(_CELLS_AT_ONCE // (grid.width * step), 1)
    column, row, z = np.hstack(
        [_averaged(grid, top, rows, step, in_feet) for top in range(0, grid.height, rows)]
    )
    if not len(z):
        raise InputError(f"{file} has no cell with a height. Check its code for no data, and its unit.")
    if holes := math.ceil(grid.width / step) * math.ceil(grid.height / step) - len(z):
        notes.append(f"{holes:,} cells have no height. A map bridges them from the cells around.")
    a, b, c, d, e, f = grid.transform[:6]
    x, y = a * column + b * row + c, d * column + e * row + f
    columns = [pa.array(each).cast(pa.string()) for each in (x.round(8), y.round(8), z.round(2))]
    names, system = ["easting", "northing", "elevation_m"], crs.to_string() if crs else None
    return sheets.sheet_from_columns(file, names, columns, 1, name=name, crs=system, notes=notes)


def _averaged(grid: Any, top: int, rows: int, step: int, in_feet: bool) -> Any:
    """The mean column, row and height of the known cells in each square of a strip."""
    cells = grid.read(1, window=((top, min(top + rows, grid.height)), (0, grid.width)), masked=True)
    z = (cells.astype(float).filled(np.nan) * grid.scales[0] + grid.offsets[0]) * (0.3048 if in_feet else 1)
    # Many files leave their code for no data undeclared.
    row, column = np.nonzero((z >= LOWEST_M) & (z <= HIGHEST_M))
    square = row // step * grid.width + column // step
    counts = np.bincount(square)
    sums = np.array([np.bincount(square, each) for each in (column + 0.5, top + row + 0.5, z[row, column])])
    return sums[:, counts > 0] / counts[counts > 0]
