"""Files of typed records: JSON, GeoJSON, Parquet, GeoPackage and zipped shapefiles."""

import io
import json
import re
import tempfile
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers import sheets
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.network.coordinates import WGS84

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_json(data: bytes, file: str) -> Sheet:
    sheets.refuse_past(sheets.MAX_DOCUMENT_BYTES, len(data), file, "bytes of JSON")
    document = _parse_json(data.decode(), file)
    if isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature"):
        return _from_geojson(document, file)
    return _from_records(_records_in(document, file), file)


def _parse_json(text: str, file: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON ({error}). Mend it there, or export it again.") from None


def _records_in(document: Any, file: str) -> list[Mapping[str, Any]]:
    """From a list of objects, an object that holds one such list, or an object of columns."""
    if isinstance(document, dict):
        lists = [value for value in document.values() if isinstance(value, list)]
        of_objects = [items for items in lists if items and isinstance(items[0], dict)]
        if len(of_objects) == 1:
            document = of_objects[0]
        elif not lists:
            document = [document]
        elif len(lists) == len(document) and len({len(items) for items in lists}) == 1:
            document = [dict(zip(document, row, strict=True)) for row in zip(*lists, strict=True)]
    if not isinstance(document, list) or not all(isinstance(record, dict) for record in document):
        raise InputError(f"{file} is not one list of records. Save it as a JSON list of objects, one a row.")
    return document


def _from_records(records: Sequence[Mapping[str, Any]], file: str, **details: Any) -> Sheet:
    names = list(dict.fromkeys(name for record in records for name in record))
    columns = (
        pa.array([sheets.cell_text(record.get(name)) for record in records], pa.string()) for name in names
    )
    return sheets.sheet_from_columns(file, names, columns, 1, **details)


def _from_geojson(document: dict[str, Any], file: str) -> Sheet:
    features = _records_in(document.get("features", [document]), file)
    shapes = [json.dumps(feature.get("geometry")) for feature in features]
    geometry = shapely.from_geojson(np.array(shapes, dtype=object), on_invalid="ignore")
    # Many producers write grid coordinates and name no system, so without one the numbers decide.
    code = re.search(r"EPSG\D*(\d+)", json.dumps(document.get("crs")))
    properties = _records_in([feature.get("properties") or {} for feature in features], file)
    return _from_records(properties, file, geometry=geometry, crs=f"EPSG:{code[1]}" if code else None)


def read_parquet(data: bytes, file: str) -> Sheet:
    import pyarrow.parquet as pq

    try:
        parquet = pq.ParquetFile(pa.BufferReader(data))
        groups = (parquet.metadata.row_group(index) for index in range(parquet.num_row_groups))
        sheets.refuse_past(sheets.MAX_ROWS, parquet.metadata.num_rows, file, "rows")
        unpacked = sum(group.total_byte_size for group in groups)
        sheets.refuse_past(sheets.MAX_UNPACKED_BYTES, unpacked, file, "bytes when unpacked")
        table = parquet.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{file} is not a readable Parquet file ({error}). Export it again.") from None
    if geo := json.loads((table.schema.metadata or {}).get(b"geo", b"{}")):
        crs = geo["columns"][geo["primary_column"]].get("crs", WGS84)
        return _from_arrow(table, file, geo["primary_column"], crs=crs and CRS(crs).to_string())
    return _from_arrow(table, file, None)


def _from_arrow(table: Any, file: str, geometry_column: str | None, **details: Any) -> Sheet:
    if geometry_column in table.column_names:
        details["geometry"] = shapely.from_wkb(table[geometry_column].to_pylist(), on_invalid="ignore")
        table = table.drop_columns([geometry_column])
    return sheets.sheet_from_columns(file, table.column_names, map(_as_text, table.columns), 1, **details)


def _as_text(column: Any) -> Any:
    try:
        return pc.cast(column, pa.string())
    except pa.ArrowException:
        return pa.array([sheets.cell_text(value) for value in column.to_pylist()], pa.string())


def read_geopackage(data: bytes, file: str) -> list[Sheet]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layers.gpkg")
        path.write_bytes(data)
        return _read_layers(path, file)


def read_shapefiles(archive: zipfile.ZipFile, members: Sequence[str], file: str) -> list[Sheet]:
    layers = []
    for shapes in (member for member in members if member.lower().endswith(".shp")):
        stem = shapes[:-4].lower()
        parts = {name[-4:].lower(): name for name in members if name[:-4].lower() == stem}
        if missing := [suffix for suffix in _SHAPEFILE_PARTS[:3] if suffix not in parts]:
            raise InputError(
                f"{file} lacks the {' and '.join(missing)} of {shapes}. Zip all its parts together."
            )
        with tempfile.TemporaryDirectory() as folder:
            # Our own file names: an archive's could point anywhere.
            for suffix in parts.keys() & set(_SHAPEFILE_PARTS):
                Path(folder, f"layer{suffix}").write_bytes(archive.read(parts[suffix]))
            if not Path(folder, "layer.shp").read_bytes().startswith(b"\x00\x00\x27\x0a"):
                raise InputError(f"{shapes} in {file} is not a shapefile. Export it again.")
            [layer] = _read_layers(Path(folder, "layer.shp"), file)
        layer.name = Path(shapes).stem
        layers.append(layer)
    return layers


def _read_layers(path: Path, file: str) -> list[Sheet]:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    layers = []
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, _ in pyogrio.list_layers(path):
                sheets.refuse_past(
                    sheets.MAX_ROWS, pyogrio.read_info(path, layer=name)["features"], file, "rows"
                )
                meta, table = pyogrio.read_arrow(path, layer=name)
                crs = meta["crs"] if meta["crs"] and "Undefined" not in meta["crs"] else None
                layers.append(
                    _from_arrow(table, file, meta["geometry_name"] or "wkb_geometry", name=name, crs=crs)
                )
    except (DataSourceError, DataLayerError, OSError, pa.ArrowException):
        raise InputError(f"{file} is damaged, or is not a map layer. Export it again.") from None
    return layers


def zip_members(data: bytes, file: str) -> tuple[zipfile.ZipFile, list[str]]:
    """An archive and its files, without folders and the litter that macOS adds."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(member.file_size for member in archive.infolist())
    sheets.refuse_past(sheets.MAX_UNPACKED_BYTES, unpacked, file, "bytes when unpacked")
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError(f"{file} has a password. Zip it again without one.")
    names = [name for name in archive.namelist() if not name.endswith("/")]
    return archive, [name for name in names if "__MACOSX" not in name and not Path(name).name.startswith(".")]
