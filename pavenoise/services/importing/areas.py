"""Noise important areas mark the dwellings inside them, whichever is imported first."""

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.text import counted
from pavenoise.ingest.table import Checked
from pavenoise.kinds.areas import names
from pavenoise.services.importing.batch import Batch
from pavenoise.store.change import Change


def _names_of_areas(areas: pd.DataFrame, homes: pd.DataFrame) -> pd.Series:
    """Each home's area; blank outside them all."""
    outlines = shapely.from_wkb(areas["geometry"].to_numpy(dtype=object))
    points = shapely.points(homes[["lon", "lat"]].to_numpy(dtype=float))
    area, home = shapely.STRtree(points).query(shapely.make_valid(outlines), predicate="intersects")
    found = np.full(len(homes), "", dtype=object)
    found[home] = areas["important_area"].to_numpy(dtype=object)[area]
    return pd.Series(found, index=homes.index, dtype="str")


def store_outlines(batch: Batch, table: Checked) -> list[Checked]:
    """Take the areas out of a file of receptors, and store them as areas. Returns those stored, if any."""
    is_area = table.has("area")
    if is_area.any():
        outlines = Checked(table.sheet, table.columns)
        outlines.frame = table.frame.filter(["important_area", "provenance"]).assign(
            geometry=table.frame["area"]
        )
        outlines.bad = table.bad | ~is_area
        names(outlines)
        batch.store("areas", outlines)
        table.pass_over(is_area & ~table.bad)
        return [outlines]
    return []


def mark_new_homes(change: Change, table: Checked) -> None:
    if len(table.frame) and change.holds("areas"):
        inside = _names_of_areas(change.read("areas"), table.frame)
        given = table.texts("important_area").astype("str")
        if (marked := (given == "") & (inside != "")).any():
            table.frame["important_area"] = given.mask(marked, inside).astype("category")
            table.notes.append(f"{counted(marked.sum(), 'receptor')} in a stored important area were marked.")


def mark_stored_homes(change: Change) -> list[str]:
    homes = change.read("receptors", provenance="imported")
    inside = _names_of_areas(change.read("areas"), homes)
    fresh = (homes["important_area"] == "") & (inside != "")
    change.put("receptors", homes[fresh].assign(important_area=inside[fresh]))
    if homes.empty:
        return ["Dwellings imported later will be marked where they lie inside these areas."]
    return [
        f"The areas hold {counted(homes.loc[inside != '', 'dwellings'].sum(), 'stored dwelling')}, now "
        f"marked."
    ]
