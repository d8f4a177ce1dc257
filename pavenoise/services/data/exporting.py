"""Records out, in any format that comes back in unchanged; and a template of each kind."""

import io
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pavenoise.core.errors import InputError
from pavenoise.ingest.places import LINE_DECIMALS
from pavenoise.ingest.writing import csv_text, json_text, xlsx_bytes
from pavenoise.kinds.registry import KINDS, STORED, kind_named
from pavenoise.network.names import road_name
from pavenoise.services.measurement.runs import raw_rows
from pavenoise.services.measurement.surveys import surveys
from pavenoise.services.network.lengths import with_shapes
from pavenoise.store.workspace import Workspace

RAW_RUNS, SPECTRA = "cpx-runs", "cpx-spectra"
FORMATS = ("csv", "xlsx", "parquet", "json", "geojson", "gpkg")
_RAW_READINGS = ("speed_kmh", "air_c", "hardness", "mic1_db", "mic2_db")


def records(ws: Workspace, kind: str, road: str | None = None) -> pd.DataFrame:
    """A kind's records, or those of one road. ``spb`` adds ``age_years`` and ``rsi_db``; lines are WKT."""
    road = road_name(road) if road else None
    declared = STORED[kind.replace("-", "_")] if kind in (RAW_RUNS, SPECTRA) else kind_named(kind)
    if kind == RAW_RUNS:
        table = raw_rows(ws, road)
    elif declared.has("road"):
        table = ws.read(declared.name, road=road)
    elif declared.has("site_id"):
        table = ws.read(kind, site_id=road and list(ws.read("sites", road=road)["site_id"]))
    elif road:
        raise InputError(f"{kind.capitalize()} have no road. Export them all.")
    else:
        table = ws.read(kind)
    if kind == "spb":
        table = table.merge(surveys(ws)[["site_id", "date", "age_years", "rsi_db"]], how="left")
    elif kind == "cpx":
        # Finished segments have no raw readings, but the columns are the kind's.
        table = table.assign(run="", **dict.fromkeys(_RAW_READINGS, np.nan))
    if "geometry" in table:
        shapes = shapely.from_wkb(table["geometry"].to_numpy(dtype=object, na_value=None))
        table = table.assign(geometry=pd.array(shapely.to_wkt(shapes, LINE_DECIMALS), dtype="str"))
    return table.drop(columns=[field.name for field in declared.bookkeeping])


def format_of(path: Path, formats: tuple[str, ...] = FORMATS) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in formats:
        raise InputError(f"{path.name} does not say which format to write. End it in .{', .'.join(formats)}.")
    return suffix


def export_bytes(ws: Workspace, kind: str, format: str, road: str | None = None) -> bytes:
    table = records(ws, kind, road)
    if format in ("geojson", "gpkg") or (format == "parquet" and "geometry" in table):
        return table_bytes(_with_geometry(ws, kind, table), kind, format)
    return table_bytes(table, kind, format)


def table_bytes(table: pd.DataFrame, title: str, format: str) -> bytes:
    """A table as a file in one of FORMATS. The map formats need a GeoDataFrame."""
    if format == "csv":
        # Excel needs the mark to read anything but ASCII, and other programs are better off without it.
        text = csv_text(table)
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")
    if format == "json":
        return json_text(table).encode()
    if format == "xlsx":
        return xlsx_bytes({title: table})
    if format == "parquet":
        table.to_parquet(buffer := io.BytesIO(), index=False)
        return buffer.getvalue()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"layer.{format}")
        table.to_file(path, layer=title, index=False)
        return path.read_bytes()


def _with_geometry(ws: Workspace, kind: str, table: pd.DataFrame) -> gpd.GeoDataFrame:
    drawn = (
        shapely.from_wkt(table["geometry"].to_numpy(dtype=object, na_value=None))
        if "geometry" in table
        else None
    )
    if drawn is not None and "lat" not in table:
        return gpd.GeoDataFrame(table.assign(geometry=drawn), crs=4326)
    places = (
        table.merge(ws.read("sites", ["site_id", "lat", "lon"]), how="left")
        if "site_id" in table and "lat" not in table
        else table
    )
    places = places.reindex(columns=["lat", "lon"])
    shapes = shapely.points(places["lon"], places["lat"])
    shapes[places["lat"].isna()] = None
    if drawn is not None:
        shapes, table = np.where(shapely.is_missing(drawn), shapes, drawn), table.drop(columns="geometry")
    if kind in KINDS and "start_m" in table and len(table):
        lengths = with_shapes(ws, table.assign(end_m=table["end_m"].fillna(table["start_m"] + 10)))
        shapes = np.where(lengths["geometry"].notna() & ~lengths["approximate"], lengths["geometry"], shapes)
    return gpd.GeoDataFrame(table, geometry=shapes, crs=4326)


def save_file(ws: Workspace, path: Path, content: bytes) -> None:
    """Write a file whole or not at all, and never over the workspace."""
    if path.resolve() == ws.path:
        raise InputError(f"{path} is the workspace itself. Choose another name.")
    partial = path.with_name(f"{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise InputError(f"{path} could not be written: {error.strerror}. Choose another place.") from None


def field_guide(kind: str) -> pd.DataFrame:
    """Each column of a kind: whether it is needed, its unit and its meaning."""
    declared = kind_named(kind)
    alternatives = {name for need in declared.needs for name in need.split()}
    return pd.DataFrame(
        {
            "column": field.name,
            "needed": "yes"
            if field.required or field.name in declared.needs
            else "or another" * (field.name in alternatives),
            "unit": field.unit,
            "meaning": field.help,
        }
        for field in declared.fields
        if field.name != "provenance"
    )


def template_bytes(kind: str, format: str = "csv") -> bytes:
    """A kind's usual columns over one example row. The workbook explains them on a second sheet."""
    row = {field.name: field.example for field in kind_named(kind).fields if field.usual}
    table = pd.DataFrame([row])
    if format == "xlsx":
        return xlsx_bytes({kind: table, "guide": field_guide(kind)})
    return table_bytes(table, kind, format)
