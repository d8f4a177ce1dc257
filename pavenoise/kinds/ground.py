"""How hard or soft the ground is."""

from pavenoise.ingest.fields import Kind
from pavenoise.kinds import outlines
from pavenoise.kinds.common import needed, number

_MEANING = "1 for grass, fields and woods, 0.7 for parks, 0.3 for gravel, 0 for paving and water"

KIND = Kind(
    "ground",
    "Ground cover",
    (
        needed(number("g", "", 0, 1, _MEANING, "1", "ground factor, g factor, g value, ground absorption")),
        outlines.shape(
            "The area", "POLYGON ((-0.43 52.3632, -0.41 52.3632, -0.41 52.37, -0.43 52.37, -0.43 52.3632))"
        ),
    ),
    ("geometry",),
    (outlines.mended_polygons, outlines.number_repeats),
    key=outlines.KEY,
    bookkeeping=(outlines.REPEAT,),
    dimensions=(2,),
    osm_theme="ground",
    layer_word="ground",
)
