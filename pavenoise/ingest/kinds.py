"""The ten kinds of data. Matching, parsing, checks, templates and exports all follow from these."""

from dataclasses import replace

from pavenoise.acoustics.surfaces import surface_name
from pavenoise.errors import InputError
from pavenoise.ingest import places, rules, words
from pavenoise.ingest.fields import Field, Kind
from pavenoise.network.names import direction_name, road_name


def _needed(field: Field) -> Field:
    return replace(field, required=True)


def _number(
    name: str, unit: str, low: float, high: float, help: str, example: str = "", synonyms: str = ""
) -> Field:
    return Field(name, "number", help, example, synonyms, unit=unit, low=low, high=high)


def _chainage(name: str, help: str, example: str, synonyms: str) -> Field:
    return Field(name, "chainage", help, example, synonyms, unit="m", low=-10_000, high=5_000_000)


def _passby_level(name: str, help: str, example: str = "", synonyms: str = "") -> Field:
    return _number(name, "dB", 50, 110, help, example, synonyms)


def _cpx_level(name: str, help: str, example: str = "", synonyms: str = "") -> Field:
    return _number(name, "dB", 60, 125, help, example, synonyms)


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
    "NB, SB, EB, WB, CW, AC or none",
    "EB",
    "dir, direc code, direction of travel, travel direction, carriageway, cway",
    tidy=direction_name,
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
    "survey date, date of survey, date surveyed, surveyed, measurement date, date measured, test date, measured, date time, timestamp",
    True,
)
START = _chainage(
    "start_m",
    "Chainage of the lower end, or a marker post",
    "1000",
    "start chainage, chainage start, chainage from, from chainage, from, start ch, ch start, ch from, chainage, ch, start distance, start mp, from mp, start marker post, marker post, mp, distance",
)
END = _chainage(
    "end_m",
    "Chainage of the other end",
    "1020",
    "end chainage, chainage end, chainage to, to chainage, to, end ch, ch end, ch to, end distance, end mp, to mp, end marker post",
)
NOTE = Field("note", "text", "Any remark", synonyms="notes, comment, comments, remark, remarks")
AIR = _number(
    "air_c",
    "°C",
    -20,
    55,
    "Air temperature",
    "",
    "air temp, air temperature, t air, ambient temperature, ambient temp, temp air, temperature, temp",
)
ROAD_TEMPERATURE = _number(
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
    "provenance", "text", "Kept from an export: published, simulated or imported", tidy=words.provenance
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
    _number(
        "easting",
        "m",
        -3e7,
        3e7,
        "Grid easting, instead of longitude",
        "",
        "eastings, east, x, os easting, os x, x coordinate, bng easting",
    ),
    _number(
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
        synonyms="gps, gps position, coordinates, grid ref, grid reference, os grid ref, ngr, lat lon, lat long",
    ),
)
A_POSITION = "lat lon | easting northing | position | geometry"

_KINDS = (
    Kind(
        "sites",
        "Survey sites",
        (
            SITE_ID,
            Field("name", "text", "The site's name", "North 1", "site name, location"),
            _needed(ROAD),
            DIRECTION,
            SURFACE,
            LAID,
            *POSITION,
            MARKER_POST,
            _chainage("chainage_m", "Chainage; otherwise taken from the marker post", "", "ch"),
            LINK,
            NOTE,
        ),
        (A_POSITION,),
        (places.required_position, rules.site_chainage),
    ),
    Kind(
        "spb",
        "Pass-by survey results",
        (
            SITE_ID,
            DATE,
            _passby_level(
                "light_db",
                "Light vehicles' level",
                "78.5",
                "l, lights, light vehicles, light level, cars, car, lveh l, l light, l1",
            ),
            _passby_level(
                "heavy2_db",
                "Two-axle heavies' level",
                "82.5",
                "h1, heavy 2 axle, 2 axle heavy, two axle heavy, two axle, 2 axle, dual axle, dual axle heavy, lveh h1, l2a",
            ),
            _passby_level(
                "heavy3_db",
                "Multi-axle heavies' level",
                "85.0",
                "h2, heavy 3 axle, 3 axle heavy, multi axle heavy, heavy multi axle, multi axle, lveh h2, l2b",
            ),
            _number(
                "reported_rsi_db",
                "dB",
                -20,
                15,
                "RSI, used where a level is missing",
                "",
                "rsi, rsi h, road surface influence",
            ),
            _passby_level("spbi_db", "SPBI; otherwise worked out from the levels"),
            AIR,
            ROAD_TEMPERATURE,
            Field(
                "temperature_corrected",
                "flag",
                "Whether the light level is corrected already",
                synonyms="temp corrected, corrected",
                default=False,
            ),
            replace(SPEED_CLASS, default="high"),
            Field(
                "excluded_reason",
                "text",
                "Why the survey is left out of fits",
                synonyms="exclusion reason, reason excluded, reason for exclusion",
            ),
            NOTE,
        ),
        ("light_db heavy2_db heavy3_db | reported_rsi_db | spbi_db",),
        (rules.not_in_the_future, rules.spb_levels),
    ),
    Kind(
        "passby",
        "Pass-by logs, one row a vehicle",
        (
            SITE_ID,
            DATE,
            Field(
                "vehicle",
                "text",
                "L, H1 or H2",
                "L",
                "vehicle class, vehicle type, vehicle category, class, category, type",
                True,
                tidy=words.vehicle,
            ),
            _needed(_number("speed_kmh", "km/h", 10, 250, "The vehicle's speed", "108", "vehicle speed, v")),
            _needed(
                _number(
                    "lamax_db",
                    "dB",
                    45,
                    120,
                    "Its maximum level",
                    "78.9",
                    "lafmax, lmax, max level, maximum level, level",
                )
            ),
            AIR,
            ROAD_TEMPERATURE,
            SPEED_CLASS,
        ),
        rules=(rules.not_in_the_future,),
    ),
    Kind(
        "surfaces",
        "Laid surfaces and their labels",
        (
            _needed(ROAD),
            DIRECTION,
            LINK,
            LANE,
            _needed(START),
            _needed(replace(END, example="1500")),
            SURFACE,
            LAID,
            Field("product", "text", "The product's name", synonyms="product name, brand"),
            _cpx_level("label_cpx_db", "CPX label", "98.6", "label, cpx label, label level"),
            _number(
                "label_speed_kmh",
                "km/h",
                20,
                160,
                "The label's reference speed",
                "80",
                "ref speed, reference speed, label reference speed, speed",
            ),
            Field(
                "label_tyre",
                "text",
                "The label's tyre; blank means any",
                synonyms="tyre, tire, label tire",
                tidy=str.upper,
            ),
            _passby_level("label_light_db", "Pass-by label, light vehicles"),
            _passby_level("label_heavy2_db", "Pass-by label, two-axle heavies"),
            _passby_level("label_heavy3_db", "Pass-by label, multi-axle heavies"),
        ),
        ("direction",),
        (rules.ends_in_order, rules.surface_lengths, rules.label_has_speed),
    ),
    Kind(
        "cpx",
        "CPX segments or raw runs",
        (
            ROAD,
            DIRECTION,
            LINK,
            LANE,
            DATE,
            Field(
                "tyre",
                "text",
                "Test tyre, such as P1",
                synonyms="tire, test tyre, tyre type, reference tyre",
                tidy=str.upper,
            ),
            _needed(
                _number(
                    "ref_speed_kmh",
                    "km/h",
                    20,
                    160,
                    "Reference speed",
                    "80",
                    "reference speed, v ref, nominal speed, target speed, test speed",
                )
            ),
            START,
            END,
            _cpx_level(
                "cpx_db",
                "CPX level",
                "98.4",
                "cpx level, lcpx, l cpx p, cpxp, cpxi, cpx index, corrected cpx, cpx corrected, corrected level, level, noise level, noise, laeq",
            ),
            *(replace(field, example="") for field in POSITION),
            Field(
                "valid",
                "flag",
                "False for a segment not to be trusted",
                synonyms="is valid, validity, ok",
                default=True,
            ),
            Field("flag", "text", "Why a segment is doubtful"),
            Field("run", "text", "Raw: which run", synonyms="run no, run number, run id"),
            _cpx_level(
                "mic1_db",
                "Raw: front microphone",
                "",
                "microphone 1, front mic, mic front, front microphone, front, m1",
            ),
            _cpx_level(
                "mic2_db",
                "Raw: rear microphone",
                "",
                "microphone 2, rear mic, mic rear, rear microphone, rear, m2",
            ),
            _number(
                "speed_kmh",
                "km/h",
                0,
                200,
                "Raw: the speed driven",
                "",
                "actual speed, measured speed, vehicle speed, mean speed, average speed, avg speed, gps speed",
            ),
            replace(AIR, help="Raw: air temperature"),
            _number(
                "hardness",
                "Shore A",
                40,
                90,
                "Raw: the tyre's rubber hardness",
                "",
                "rubber hardness, tyre hardness, shore hardness, shore a, ha",
            ),
            Field(
                "corrected",
                "flag",
                "True if the levels are corrected already",
                synonyms="already corrected",
                default=False,
            ),
        ),
        (f"road direction start_m | {A_POSITION}", "cpx_db | mic1_db mic2_db"),
        (rules.not_in_the_future, places.optional_position, rules.ends_in_order, rules.cpx_rows),
    ),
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
            _needed(ROAD),
            DIRECTION,
            _number(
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
            _chainage(
                "start_m", "Chainage at the line's first point", "", "start chainage, from chainage, chainage"
            ),
            _chainage("end_m", "Chainage at its last point", "", "end chainage, to chainage"),
            _number("speed_kmh", "km/h", 5, 200, "Traffic speed", "", "speed limit, average speed"),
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
            _needed(ROAD),
            _needed(replace(MARKER_POST, synonyms=f"{MARKER_POST.synonyms}, ref, reference, label")),
            Field(
                "carriageway",
                "text",
                "The carriageway's letter",
                "A",
                "cway, carriageway letter, direction",
                tidy=str.upper,
            ),
            _chainage("chainage_m", "Chainage, for posts that follow a local scheme", "", ""),
            *POSITION,
        ),
        (A_POSITION,),
        (places.required_position, rules.post_chainage),
    ),
    Kind(
        "traffic",
        "Traffic counts",
        (
            _needed(ROAD),
            _needed(_number("year", "", 1950, 2100, "The year counted", "2023", "count year, aadf year")),
            _needed(
                _number(
                    "aadt",
                    "a day",
                    0,
                    500_000,
                    "Annual average daily flow",
                    "45000",
                    "aadf, all motor vehicles, daily flow, flow, total vehicles",
                )
            ),
            _number(
                "heavy_pct",
                "%",
                0,
                100,
                "Share of heavy vehicles",
                "18",
                "hgv pct, pct hgv, pct heavy, percent heavy, percent hgv, hgv percent, hgv percentage, heavy percentage, hgv share, hdv pct",
            ),
            _number(
                "hgvs",
                "a day",
                0,
                500_000,
                "Heavy goods vehicles a day, instead of the share",
                "",
                "all hgvs, hgv count, hgv flow",
            ),
            _number(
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
            _number(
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
            _needed(ROAD),
            DIRECTION,
            LINK,
            LANE,
            DATE,
            _needed(START),
            END,
            _number(
                "mtd_mm",
                "mm",
                0,
                10,
                "Mean texture depth",
                "1.2",
                "mean texture depth, texture depth, texture",
            ),
            _number("mpd_mm", "mm", 0, 10, "Mean profile depth", "", "mean profile depth, profile depth"),
            *(replace(field, example="") for field in POSITION),
        ),
        ("direction", "mtd_mm | mpd_mm"),
        (rules.not_in_the_future, places.optional_position, rules.ends_in_order, rules.texture_rows),
    ),
)
KINDS = {kind.name: replace(kind, fields=(*kind.fields, PROVENANCE)) for kind in _KINDS}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"“{name}” is not a kind of data. Choose from {', '.join(KINDS)}.")
    return KINDS[name]
