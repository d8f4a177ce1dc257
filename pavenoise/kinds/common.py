"""Fields that several kinds share."""

from dataclasses import replace

from pavenoise.ingest.fields import Field
from pavenoise.ingest.parsing import words
from pavenoise.network.names import direction_name, road_name
from pavenoise.surfaces.names import surface_name


def needed(field: Field) -> Field:
    return replace(field, required=True)


def unstored(*fields: Field, usual: bool = True) -> tuple[Field, ...]:
    return tuple(replace(field, stored=False, usual=usual) for field in fields)


def counter(name: str, help: str) -> Field:
    return Field(name, "number", help, whole=True)


def number(
    name: str, unit: str, low: float, high: float, help: str, example: str = "", synonyms: str = ""
) -> Field:
    return Field(name, "number", help, example, synonyms, unit=unit, low=low, high=high)


def chainage(name: str, help: str, example: str, synonyms: str) -> Field:
    return Field(name, "chainage", help, example, synonyms, unit="m", low=-10_000, high=5_000_000)


def passby_level(name: str, help: str, example: str = "", synonyms: str = "") -> Field:
    return number(name, "dB", 50, 110, help, example, synonyms)


def cpx_level(name: str, help: str, example: str = "", synonyms: str = "") -> Field:
    return number(name, "dB", 60, 125, help, example, synonyms)


SITE_ID = Field(
    "site_id",
    "text",
    "The site's identifier",
    "north-1",
    "site, site ref, site no, site number, site code, id",
    True,
)
ROAD = Field(
    "road",
    "text",
    "Road number",
    "A99",
    "road name, road number, road no, roa number, route, road id",
    tidy=road_name,
)
DIRECTION = Field(
    "direction",
    "text",
    "NB, SB, EB, WB, CW, AC, increasing, decreasing, L, R, Li, Re or none",
    "EB",
    "dir, direc code, direction of travel, travel direction, carriageway, cway",
    tidy=direction_name,
    respell=words.directions_in_pairs,
)
LINK = Field("link", "text", "A stretch with a chainage of its own", synonyms="link id, link no")
LANE = Field(
    "lane",
    "text",
    "Lane; blank on a surface means all",
    synonyms="lane no, lane number, lane id",
    tidy=words.lane,
)
SURFACE = Field(
    "surface",
    "text",
    "Surface type, such as 10mm or HRA",
    "10mm",
    "surface type, surfacing, surface course, material, pavement type, aggregate size",
    True,
    tidy=surface_name,
)
LAID = Field(
    "laid",
    "date",
    "Day or month laid",
    "2022-06",
    "date laid, laid date, laid on, laying date, construction date, date of laying, year laid, resurfaced",
    True,
)
DATE = Field(
    "date",
    "date",
    "Day or month of the survey",
    "2023-06-14",
    "survey date, date of survey, date surveyed, surveyed, measurement date, date measured, test date, "
    "measured, date time, timestamp",
    True,
)
START = chainage(
    "start_m",
    "Chainage of the lower end, or a marker post",
    "1000",
    "start chainage, chainage start, chainage from, from chainage, from, start ch, ch start, ch from, "
    "chainage, ch, start distance, start mp, from mp, start marker post, marker post, mp, distance, begin "
    "mp, beg mp, bmp, begin milepost, start milepost, from milepost, begin chainage, chainage range, from "
    "to, start station",
)
END = chainage(
    "end_m",
    "Chainage of the other end",
    "1020",
    "end chainage, chainage end, chainage to, to chainage, to, end ch, ch end, ch to, end distance, "
    "end mp, to mp, end marker post, emp, end station",
)
NOTE = Field("note", "text", "Any remark", synonyms="notes, comment, comments, remark, remarks")
AIR = number(
    "air_c",
    "°C",
    -20,
    55,
    "Air temperature",
    "",
    "air temp, air temperature, t air, ambient temperature, ambient temp, temp air, temperature, temp",
)
ROAD_TEMPERATURE = number(
    "surface_c",
    "°C",
    -20,
    80,
    "Road temperature",
    "",
    "surface temp, surface temperature, road temp, road temperature, t surface, t road, pavement temperature",
)
SPEED_CLASS = Field(
    "speed_class",
    "text",
    "high, medium or low",
    synonyms="speed category, road speed category",
    tidy=words.speed_class,
)
MARKER_POST = Field(
    "marker_post", "text", "Marker post, such as 56/8", "1/2", "mp, post, marker, marker post ref, post ref"
)
PROVENANCE = Field(
    "provenance",
    "text",
    "Kept from an export: published, simulated or imported",
    tidy=words.provenance,
    usual=False,
)
POSITION = (
    Field(
        "lat",
        "lat",
        "Latitude",
        "52.3631",
        "latitude, gps lat, gps latitude, start lat, start latitude",
        unit="°",
        low=-90,
        high=90,
    ),
    Field(
        "lon",
        "lon",
        "Longitude",
        "-0.4227",
        "longitude, lng, long, gps lon, gps long, gps longitude, start lon, start longitude",
        unit="°",
        low=-180,
        high=180,
    ),
    *unstored(
        number(
            "easting",
            "m",
            -3e7,
            3e7,
            "Grid easting, instead of longitude",
            "",
            "eastings, east, x, os easting, os x, x coordinate, bng easting",
        ),
        number(
            "northing",
            "m",
            -3e7,
            3e7,
            "Grid northing, instead of latitude",
            "",
            "northings, north, y, os northing, os y, y coordinate, bng northing",
        ),
        Field(
            "position",
            "text",
            "Both coordinates in one cell, or a grid reference",
            synonyms="gps, gps position, coordinates, grid ref, grid reference, os grid ref, ngr, lat lon, "
            "lat long",
        ),
        usual=False,
    ),
)
A_POSITION = "lat lon | easting northing | position | geometry"
