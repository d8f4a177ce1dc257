"""Road network."""

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing import words
from pavenoise.kinds import common
from pavenoise.kinds.common import chainage, needed, number
from pavenoise.propagation.cnossos.emission import surface_code

KIND = Kind(
    "network",
    "Road network",
    (
        Field(
            "section_id",
            "text",
            "The section's identifier",
            "A99/100",
            "sect label, section label, section, section ref, section code, id",
            True,
        ),
        needed(common.ROAD),
        common.DIRECTION,
        number(
            "lanes",
            "",
            0,
            12,
            "Permanent lanes",
            "2",
            "perm lanes, permanent lanes, number of lanes, no of lanes, lane count",
        ),
        Field(
            "function",
            "text",
            "main carriageway, slip road, roundabout or lay-by",
            "main carriageway",
            "funct name, section function, form of way",
            tidy=words.function,
        ),
        common.LINK,
        chainage(
            "start_m", "Chainage at the line's first point", "", "start chainage, from chainage, chainage"
        ),
        chainage("end_m", "Chainage at its last point", "", "end chainage, to chainage"),
        number("speed_kmh", "km/h", 5, 200, "Traffic speed", "", "speed limit, average speed"),
        Field(
            "geometry",
            "shape",
            "The line; in a table, as well-known text",
            "LINESTRING (-0.44 52.365, -0.42 52.363)",
            "wkt, geom, the geom, shape",
        ),
        Field(
            "cnossos_surface",
            "text",
            "A code of CNOSSOS-EU table F-4, for where no laid surface is recorded",
            synonyms="pvmt",
            tidy=surface_code,
            usual=False,
        ),
    ),
    ("geometry",),
    (places.lines,),
    key="section_id",
    simulated_apart=False,
)
