"""Homes and other receptors."""

import re

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.remedies import Choice, with_remedy
from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing import words
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common
from pavenoise.kinds.common import number
from pavenoise.network.projection import Plane

# Few buildings cover more ground than this, and few areas less.
_LARGEST_USUAL_BUILDING_M2 = 1500.0
_LARGEST_USUAL_HOUSE_M2 = 400.0
_LARGEST_BUILDING_M2 = 50_000.0
# OpenStreetMap's buildings in which nobody lives.
_NOT_HOMES = (
    "garage garages shed roof carport industrial warehouse retail commercial office church chapel school "
    "greenhouse barn farm_auxiliary service hangar construction ruins supermarket train_station parking no"
)


def homes_alone(table: Checked) -> None:
    if "building" in table.sheet.cells:
        unlived = table.sheet.cells["building"].isin(_NOT_HOMES.split()).to_numpy()
        table.pass_over(
            unlived & (table.cells("dwellings") == ""), "the building is not a home, and was passed over."
        )


def areas_apart(table: Checked) -> None:
    """Outlines too large to be buildings, and with no count of dwellings, are kept in ``area`` as areas."""
    outlines = places.in_degrees(table, places.of_dimension(table, 2))
    if shapely.is_missing(outlines).all():
        return
    size_m2 = shapely.area(Plane.around_shapes(outlines).project(outlines))
    uncounted = ~np.isnan(size_m2) & ~table.has("dwellings")
    table.note(
        (size_m2 > _LARGEST_BUILDING_M2) & ~uncounted,
        "the outline is an area, and its dwellings were all put at its middle. Points for each home are "
        "better.",
    )
    headers = " ".join(table.sheet.cells.columns).lower()
    if not uncounted.any() or re.search("building|height|floors|storeys|pand|gebäude", headers):
        return
    largest_m2 = (
        _LARGEST_USUAL_HOUSE_M2
        if table.has("important_area")[uncounted].all()
        else _LARGEST_USUAL_BUILDING_M2
    )
    is_area = uncounted & (
        size_m2 > (0 if np.median(size_m2[uncounted]) > largest_m2 else _LARGEST_BUILDING_M2)
    )
    if is_area.any():
        table.frame["area"] = pd.Series(
            shapely.to_wkb(np.where(is_area, outlines, np.array(None))), dtype=object
        )
        table.note(
            is_area,
            "the outline is too large for a building, so it was kept as a noise important area and not as "
            "a home.",
        )


def one_dwelling_unless_told(table: Checked) -> None:
    homes = ~table.has("area")
    if "dwellings" not in table.frame and homes.any():
        told = "No column gives dwellings, so each row was counted as one dwelling."
        table.notes.append(with_remedy(told, Choice.COLUMN, field="dwellings"))
    else:
        table.note(
            homes & ~table.has("dwellings"), "dwellings is blank, so the row was counted as one dwelling."
        )
    table.frame["dwellings"] = np.nan_to_num(table.numbers("dwellings"), nan=1.0)


KIND = Kind(
    "receptors",
    "Homes and other receptors",
    (
        *common.POSITION,
        number(
            "dwellings",
            "",
            0,
            100_000,
            "Dwellings here; one if blank",
            "1",
            "homes, households, properties, number of dwellings, dwelling count, building flats",
        ),
        Field(
            "important_area",
            "text",
            "Its noise important area: a name, or yes",
            synonyms="nia, noise important area, nia id",
            tidy=words.important_area,
        ),
        Field(
            "geometry",
            "shape",
            "A point or an outline, as well-known text",
            "",
            "wkt, geom, the geom",
            stored=False,
            usual=False,
        ),
    ),
    (common.A_POSITION,),
    (places.required_position, areas_apart, one_dwelling_unless_told),
    preparations=(homes_alone,),
    osm_theme="buildings",
    key="lat lon repeat",
    bookkeeping=(common.counter("repeat", "Which of those at one position"),),
)
