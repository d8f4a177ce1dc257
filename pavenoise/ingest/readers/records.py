"""Files of typed records: JSON, GeoJSON and Parquet."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers import sheets
from pavenoise.ingest.readers.shapes import from_wkb
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.network.grids import WGS84

# The column that holds the identifier which GeoJSON keeps beside a feature's properties.
FEATURE_ID = "feature id"


def parse_json(data: bytes, file: str) -> Any:
    sheets.refuse_past(sheets.MAX_DOCUMENT_BYTES, len(data), file, "bytes of JSON")
    text = data.decode().replace("\x1e", "")
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON ({error}). Mend it there, or export it again.") from None


def read_json(document: Any, file: str) -> Sheet:
    if isinstance(document, list) and document and all(map(_is_feature, document)):
        document = {"type": "FeatureCollection", "features": document}
    if isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature"):
        return _from_geojson(document, file)
    return from_records(_records_in(document, file), file)


def _is_feature(item: Any) -> bool:
    return isinstance(item, dict) and item.get("type") == "Feature"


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


def from_records(records: Sequence[Mapping[str, Any]], file: str, **details: Any) -> Sheet:
    names = list(dict.fromkeys(name for record in records for name in record))
    columns = (
        pa.array([sheets.cell_text(record.get(name)) for record in records], pa.string()) for name in names
    )
    return sheets.sheet_from_columns(file, names, columns, 1, **details)


def _from_geojson(document: dict[str, Any], file: str) -> Sheet:
    features = _records_in(document.get("features", [document]), file)
    texts = np.array([json.dumps(feature.get("geometry")) for feature in features], dtype=object)
    geometry = shapely.from_geojson(texts, on_invalid="ignore")
    for at in np.flatnonzero(shapely.is_missing(geometry) & (texts != "null")):
        geometry[at] = shapely.from_geojson(json.dumps(_flat(features[at]["geometry"])), on_invalid="ignore")
    properties = _records_in([feature.get("properties") or {} for feature in features], file)
    rows = [
        {**own, FEATURE_ID: feature["id"]} if feature.get("id") is not None else own
        for own, feature in zip(properties, features, strict=True)
    ]
    # Many producers write grid coordinates and name no system, so without one the numbers decide.
    return from_records(rows, file, geometry=geometry, crs=_geojson_crs(document.get("crs")))


def _flat(part: Any, depth: int = 8) -> Any:
    """A geometry without its heights and measures."""
    if isinstance(part, dict) and depth:
        return {name: _flat(value, depth - 1) for name, value in part.items()}
    if isinstance(part, list) and part and depth:
        return [_flat(item, depth - 1) for item in part] if isinstance(part[0], list | dict) else part[:2]
    return part


def _geojson_crs(crs: Any) -> str | None:
    if not isinstance(crs, dict) or not isinstance(crs.get("properties"), dict):
        return crs if isinstance(crs, str) else None
    named = crs["properties"]
    return f"EPSG:{named['code']}" if "code" in named else str(named.get("name") or named.get("href"))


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
    try:
        geo = json.loads((table.schema.metadata or {})[b"geo"])
        crs = geo["columns"][geo["primary_column"]].get("crs", WGS84)
    except (ValueError, KeyError, TypeError, AttributeError):
        return from_arrow(table, file, None)
    return from_arrow(
        table, file, geo["primary_column"], crs=json.dumps(crs) if isinstance(crs, dict) else crs
    )


def from_arrow(table: Any, file: str, geometry_column: str | None, **details: Any) -> Sheet:
    if geometry_column in table.column_names:
        details["geometry"] = from_wkb(table[geometry_column].to_pylist())
        table = table.drop_columns([geometry_column])
    return sheets.sheet_from_columns(file, table.column_names, map(_as_text, table.columns), 1, **details)


def _as_text(column: Any) -> Any:
    try:
        return pc.cast(column, pa.string())
    except pa.ArrowException:
        return pa.array([sheets.cell_text(value) for value in column.to_pylist()], pa.string())
