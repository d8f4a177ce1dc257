"""Noise barriers and walls."""

import shapely

from pavenoise.ingest import places
from pavenoise.ingest.fields import Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import outlines
from pavenoise.kinds.common import needed, number

HEIGHT = number(
    "height_m", "m", 0.1, 50, "Height of its top above the ground", "3", "barrier height, hauteur"
)


def _solid_walls_of_known_height(table: Checked) -> None:
    if outlines.is_openstreetmap(table) and "barrier" in table.sheet.cells:
        solid = outlines.tag(table, "barrier").isin(["wall", "noise_barrier", "city_wall"])
        table.pass_over(~solid, "it is no solid wall, and was left out.")
        if "height_m" in table.columns:
            outlines.unknown_figures(HEIGHT)(table)
            table.pass_over(table.cells("height_m") == "", "the wall has no height, and was left out.")


def _as_lines(table: Checked) -> None:
    """A wall that was drawn as a thin polygon is its outline."""
    shapes, outlined = places.of_dimension(table, 1), places.of_dimension(table, 2)
    drawn_as_area = ~shapely.is_missing(outlined)
    shapes[drawn_as_area] = shapely.boundary(outlined[drawn_as_area])
    table.frame["geometry"] = shapes
    places.lines(table)


KIND = Kind(
    "barriers",
    "Noise barriers",
    (
        needed(HEIGHT),
        number("absorption", "", 0, 1, "The share of sound that its face absorbs", "0.1", "alpha"),
        outlines.NAME,
        outlines.shape("Its line", "LINESTRING (-0.421 52.3633, -0.418 52.3633)"),
    ),
    ("geometry",),
    (_as_lines, outlines.number_repeats),
    key=outlines.KEY,
    bookkeeping=(outlines.REPEAT,),
    preparations=(_solid_walls_of_known_height,),
    dimensions=(1, 2),
    osm_theme="barriers",
    layer_word="barrier",
)
