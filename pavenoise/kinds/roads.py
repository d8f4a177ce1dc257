"""The roads themselves, and what lies on and beside them."""

from dataclasses import replace

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing import words
from pavenoise.kinds import rules
from pavenoise.kinds.common import (
    A_POSITION,
    DATE,
    DIRECTION,
    END,
    LANE,
    LINK,
    MARKER_POST,
    POSITION,
    ROAD,
    START,
    chainage,
    needed,
    number,
)

KINDS = (
    Kind(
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
            needed(ROAD),
            DIRECTION,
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
            LINK,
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
        ),
        ("geometry",),
        (places.lines,),
    ),
    Kind(
        "posts",
        "Marker posts",
        (
            needed(ROAD),
            needed(replace(MARKER_POST, synonyms=f"{MARKER_POST.synonyms}, ref, reference, label")),
            Field(
                "carriageway",
                "text",
                "The carriageway's letter",
                "A",
                "cway, carriageway letter, direction",
                tidy=str.upper,
            ),
            chainage("chainage_m", "Chainage, for posts that follow a local scheme", "", ""),
            *POSITION,
        ),
        (A_POSITION,),
        (places.required_position, rules.post_chainage),
    ),
    Kind(
        "traffic",
        "Traffic counts",
        (
            needed(ROAD),
            needed(number("year", "", 1950, 2100, "The year counted", "2023", "count year, aadf year")),
            needed(
                number(
                    "aadt",
                    "a day",
                    0,
                    500_000,
                    "Annual average daily flow",
                    "45000",
                    "aadf, all motor vehicles, daily flow, flow, total vehicles",
                )
            ),
            number(
                "heavy_pct",
                "%",
                0,
                100,
                "Share of heavy vehicles",
                "18",
                "hgv pct, pct hgv, pct heavy, percent heavy, percent hgv, hgv percent, hgv percentage, "
                "heavy percentage, hgv share, hdv pct",
            ),
            number(
                "hgvs",
                "a day",
                0,
                500_000,
                "Heavy goods vehicles a day, instead of the share",
                "",
                "all hgvs, hgv count, hgv flow",
            ),
            number(
                "buses",
                "a day",
                0,
                500_000,
                "Buses and coaches a day, counted with them",
                "",
                "buses and coaches",
            ),
            Field(
                "section_id",
                "text",
                "The network section, instead of a position",
                synonyms="sect label, section",
            ),
            Field("count_point_id", "text", "The count point", synonyms="count point, cp"),
            *POSITION,
        ),
        ("heavy_pct | hgvs", f"section_id | {A_POSITION}"),
        (places.optional_position, rules.traffic_rows),
    ),
    Kind(
        "receptors",
        "Homes and other receptors",
        (
            *POSITION,
            number(
                "dwellings",
                "",
                0,
                100_000,
                "Dwellings here; one if blank",
                "1",
                "homes, households, properties, number of dwellings, dwelling count",
            ),
            Field(
                "important_area",
                "text",
                "Its noise important area: a name, or yes",
                synonyms="nia, noise important area, nia id",
                tidy=words.important_area,
            ),
        ),
        (A_POSITION,),
        (places.required_position, rules.one_dwelling_unless_told),
    ),
    Kind(
        "texture",
        "Texture depth",
        (
            needed(ROAD),
            DIRECTION,
            LINK,
            LANE,
            DATE,
            needed(START),
            END,
            number(
                "mtd_mm",
                "mm",
                0,
                10,
                "Mean texture depth",
                "1.2",
                "mean texture depth, texture depth, texture",
            ),
            number("mpd_mm", "mm", 0, 10, "Mean profile depth", "", "mean profile depth, profile depth"),
            *(replace(field, example="") for field in POSITION),
        ),
        ("direction", "mtd_mm | mpd_mm"),
        (rules.not_in_the_future, places.optional_position, rules.ends_in_order, rules.texture_rows),
    ),
)
