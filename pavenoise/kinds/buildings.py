"""Buildings: what screens the noise, and who lives there."""

from dataclasses import replace

from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import outlines
from pavenoise.kinds.common import number

HEIGHT = number(
    "height_m",
    "m",
    0.1,
    900,
    "Height of the roof above the ground",
    "7.5",
    "building height, rel height, relhmax, hauteur, hoogte, höhe, altura",
)
FLOORS = number(
    "floors",
    "",
    0.1,
    200,
    "Floors above the ground",
    "2",
    "building levels, levels, storeys, stories, num floors",
)
DWELLINGS = number(
    "dwellings", "", 0, 10_000, "Dwellings in it", "1", "homes, households, flats, building flats, units"
)


def _without_canopies(table: Checked) -> None:
    if outlines.is_openstreetmap(table):
        below = outlines.tag(table, "location") == "underground"
        open_sided = outlines.tag(table, "building").isin(["no", "roof", "carport", "bridge", "demolished"])
        table.pass_over(below | open_sided, "it has no walls above the ground, and was left out.")
        outlines.unknown_figures(DWELLINGS)(table)


KIND = Kind(
    "buildings",
    "Buildings",
    (
        HEIGHT,
        FLOORS,
        DWELLINGS,
        number(
            "people", "", 0, 50_000, "Residents", "3", "residents, population, pop, inhabitants, occupants"
        ),
        Field(
            "use",
            "text",
            "Such as house, flats, school, hospital or shop; blank if not known",
            "house",
            "building, building use, usage, building type, function",
            tidy=str.lower,
        ),
        replace(outlines.NAME, usual=False),
        outlines.shape(
            "Its footprint",
            "POLYGON ((-0.42 52.3636, -0.4198 52.3636, -0.4198 52.3637, -0.42 52.3637, -0.42 52.3636))",
        ),
    ),
    ("geometry",),
    (outlines.mended_polygons, outlines.number_repeats),
    key=outlines.KEY,
    bookkeeping=(outlines.REPEAT,),
    preparations=(_without_canopies, outlines.unknown_figures(HEIGHT, FLOORS)),
    dimensions=(2,),
    osm_theme="buildings",
    layer_word="building",
)
