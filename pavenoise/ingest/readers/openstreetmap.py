"""OpenStreetMap extracts and Overpass results, as a sheet for each theme with a column for each tag."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers import layers, sheets
from pavenoise.ingest.readers.records import from_records
from pavenoise.ingest.readers.shapes import from_wkb
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.network.grids import WGS84


@dataclass(frozen=True)
class Theme:
    """The features of one of GDAL's layers that have any of the ``keys``, which GDAL gives as columns."""

    layer: str
    keys: tuple[str, ...]
    # Kept however few features have them.
    tags: tuple[str, ...] = ()


# A kind names the one that it reads, as its ``osm_theme``.
THEMES = {
    "roads": Theme("lines", ("highway",), ("ref", "name", "oneway", "junction", "lanes", "maxspeed")),
    "buildings": Theme("multipolygons", ("building",), ("height", "building:levels", "building:flats")),
    "barriers": Theme("lines", ("barrier",), ("height", "wall", "material")),
    "ground": Theme("multipolygons", ("landuse", "natural", "leisure"), ("surface",)),
}
# Mappers use thousands of tags. Beyond a theme's own, the commonest are kept.
MAX_TAGS = 25
_Feature = tuple[dict[str, Any], Any]


def read_extract(data: bytes, file: str, format: layers.Format, theme: str) -> list[Sheet]:
    """One theme or, if none is named, the roads."""
    name = theme or "roads"
    wanted = THEMES[name]
    where = " OR ".join(f'"{key}" IS NOT NULL' for key in wanted.keys)
    table = layers.read_table(data, file, format, wanted.layer, where)
    sheets.refuse_past(sheets.MAX_ROWS, len(table), file, "features")
    shapes = from_wkb(table["wkb_geometry"].to_pylist())
    rows = []
    for row in table.drop_columns(["wkb_geometry"]).to_pylist():
        row.pop("z_order", None)
        way, other = row.pop("osm_way_id", None), json.loads(row.pop("other_tags") or "{}")
        # An outline is a closed way or a relation, and the two are numbered apart.
        element = "way" if way or wanted.layer == "lines" else "relation"
        number = row.pop("osm_id") or way
        rows.append({"osm_id": f"{element}/{number}", **other, **{k: v for k, v in row.items() if v}})
    return [_sheet(file, name, rows, shapes)]


def is_overpass(document: Any) -> bool:
    elements = document.get("elements") if isinstance(document, dict) else None
    return isinstance(elements, list) and all(
        isinstance(element, dict) and {"type", "id"} <= element.keys() for element in elements[:10]
    )


def read_overpass(document: Mapping[str, Any], file: str, theme: str) -> list[Sheet]:
    """The tagged nodes and ways. Whoever wrote the query has chosen them already."""
    try:
        features = list(_features(document["elements"], THEMES[theme or "roads"].layer == "multipolygons"))
    except (KeyError, TypeError, ValueError, AttributeError, shapely.errors.GEOSException):
        raise InputError(
            f"{file} is Overpass JSON whose ways lack their points. End the query with “out geom;”."
        ) from None
    if theme == "roads":
        features = [(tags, shape) for tags, shape in features if shape.geom_type != "Point"]
    shapes = np.fromiter((shape for _, shape in features), dtype=object, count=len(features))
    return [_sheet(file, theme or "roads", [tags for tags, _ in features], shapes)]


def _features(elements: Sequence[Mapping[str, Any]], as_outlines: bool) -> Iterable[_Feature]:
    nodes = {each["id"]: each for each in elements if each["type"] == "node"}
    for element in (each for each in elements if each.get("tags")):
        tags = {"osm_id": element["id"], **element["tags"]}
        if middle := element if element["type"] == "node" else element.get("center"):
            yield tags, shapely.Point(middle["lon"], middle["lat"])
        elif element["type"] == "way":
            points = element.get("geometry") or [nodes[number] for number in element["nodes"]]
            xy = [(point["lon"], point["lat"]) for point in points if point]
            is_outline = as_outlines and len(xy) > 3 and xy[0] == xy[-1]
            yield tags, shapely.Polygon(xy) if is_outline else shapely.LineString(xy)


def _sheet(file: str, name: str, rows: Sequence[Mapping[str, Any]], shapes: Any) -> Sheet:
    if not rows:
        raise InputError(f"{file} is OpenStreetMap data with no {name}. Give an extract that has them.")
    counts = Counter(tag for row in rows for tag in row)
    kept = {*THEMES[name].keys, *THEMES[name].tags, *(tag for tag, _ in counts.most_common(MAX_TAGS))}
    notes = ["The data are © OpenStreetMap contributors, under the Open Database Licence."]
    if rare := len(counts.keys() - kept):
        notes.append(f"{rare:,} rarer tags were not read.")
    rows = [{tag: value for tag, value in row.items() if tag in kept} for row in rows]
    return from_records(rows, file, name=name, geometry=shapes, crs=WGS84, notes=notes)
