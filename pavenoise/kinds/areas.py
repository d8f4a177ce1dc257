"""Noise important areas, which mark the dwellings inside them."""

import hashlib

import pandas as pd

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.table import Checked


def names(table: Checked) -> None:
    """One without a name gets it from its outline, so the same file gives the same names again."""
    made = [f"area {hashlib.sha256(outline or b'').hexdigest()[:8]}" for outline in table.frame["geometry"]]
    given = table.texts("important_area").astype("str")
    table.frame["important_area"] = given.mask(given.isin(["", "yes"]), pd.Series(made)).astype("category")


KIND = Kind(
    "areas",
    "Noise important areas",
    (
        Field(
            "important_area",
            "text",
            "The area's name",
            "Mill Lane",
            "nia id, nia, noise important area, name, area id, id",
        ),
        Field(
            "geometry",
            "shape",
            "Its outline; in a table, as well-known text",
            "POLYGON ((-0.421 52.363, -0.419 52.363, -0.419 52.365, -0.421 52.365, -0.421 52.363))",
            "wkt, geom, the geom, shape",
        ),
    ),
    ("geometry",),
    (places.polygons, names),
    key="important_area geometry",
    dimensions=(2,),
)
