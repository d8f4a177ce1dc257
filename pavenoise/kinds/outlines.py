"""What buildings, barriers and ground share: each record is known by its shape."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field
from pavenoise.ingest.repeats import repeat_numbers
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common
from pavenoise.propagation.cnossos.polygons import valid

KEY = "geometry repeat"
REPEAT = common.counter("repeat", "Which of those with one shape")
NAME = Field("name", "text", "Its name or address", synonyms="address, label")


def shape(help: str, example: str) -> Field:
    return Field("geometry", "shape", f"{help}; in a table, as well-known text", example, "wkt, geom, shape")


def mended_polygons(table: Checked) -> None:
    places.polygons(table)
    shapes = shapely.from_wkb(table.frame["geometry"].to_numpy(dtype=object))
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[broken] = valid(shapes[broken])
    table.reject(broken & ~(shapely.area(shapes) > 0), "geometry", "The outline has no area. Draw it again.")
    table.note(broken, "the outline crosses itself, and was repaired.")
    places.keep_shapes(table, shapes)


def number_repeats(table: Checked) -> None:
    """Map layers often hold a shape twice. Both are kept, and the map settles which counts."""
    table.frame["repeat"] = repeat_numbers(table.frame, ["geometry"])


def is_openstreetmap(table: Checked) -> bool:
    return "osm_id" in table.sheet.cells


def tag(table: Checked, name: str) -> pd.Series:
    cells = table.sheet.cells
    return (cells[name].astype("str") if name in cells else pd.Series("", cells.index)).reset_index(drop=True)


def blank_unless(table: Checked, name: str, usable: Callable[[str], bool], why: str) -> None:
    """Before parsing: empty a field's cells that stand for “not known”, so that its default applies."""
    if name in table.columns:
        cells = table.cells(name)
        unusable = cells.isin([text for text in cells.cat.categories if text and not usable(text)])
        table.note(unusable, why)
        kept = np.where(unusable, "", cells.astype("str"))
        table.sheet.cells[table.columns[name]] = pd.Categorical(pd.array(kept, dtype="str"))


def unknown_figures(*fields: Field) -> Callable[[Checked], None]:
    """GIS layers write an unknown height as 0 or −9999, and mappers write anything."""

    def prepare(table: Checked) -> None:
        for each in fields:

            def usable(text: str, high: float = each.high, low: float = each.low) -> bool:
                if not is_openstreetmap(table):
                    return not re.fullmatch(r"(0|-1|-99+)([.,]0*)?", text)
                figure = re.fullmatch(r"(\d+(?:\.\d+)?) ?m?", text)
                return figure is not None and low <= float(figure[1]) <= high

            blank_unless(table, each.name, usable, f"{each.name} is no usable figure, so it is left unknown.")

    return prepare
