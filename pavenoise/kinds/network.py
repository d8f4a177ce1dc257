"""Road network."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing import words
from pavenoise.ingest.parsing.units import unit_names
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, open_roads
from pavenoise.kinds.common import chainage, number
from pavenoise.network.names import road_name
from pavenoise.network.projection import Plane
from pavenoise.propagation.cnossos.emission import surface_code

# Lines this many times longer than their chainage, or shorter, are measured in another unit.
_LEAST_SCALE, _GREATEST_SCALE = 0.4, 5.0


def chainage_fits_the_lines(table: Checked) -> None:
    rows = table.has("start_m") & ~table.bad
    if not rows.any():
        return
    shapes = shapely.from_wkb(table.frame["geometry"].to_numpy(dtype=object)[rows])
    length_m = shapely.length(Plane.around_shapes(shapes).project(shapes))
    start_m = pd.Series(table.numbers("start_m")[rows])
    route = [table.texts(name)[rows].to_numpy() for name in ("road", "direction", "link")]
    # Without an end, a section reaches to the next one's start, unless the route has a gap there.
    steps_m = -start_m.sort_values().groupby([pd.Series(each) for each in route]).diff(-1).sort_index()
    span_m = np.abs(table.numbers("end_m")[rows] - start_m)
    scale = (length_m / span_m[span_m > 0].reindex(span_m.index)).median()
    if np.isnan(scale):
        scale = max((length_m / steps_m.where(steps_m > 0)).median(), 1.0) if (steps_m > 0).any() else 1.0
        scale = scale if scale > 10 * _GREATEST_SCALE else 1.0
    if not _LEAST_SCALE < scale < _GREATEST_SCALE:
        raise InputError(
            f"{table.sheet.title}: the lines are {scale:,.4g} times as long as "
            f"“{table.columns.get('start_m', 'start_m')}” "
            "makes them, so it is in some other unit.",
            Choice.UNIT,
            field="start_m",
            units=", ".join(unit_names("m")[:6]),
        )
    if abs(np.log(scale)) > 0.3:
        table.notes.append(
            f"The lines are {scale:.2f} times as long as their chainage makes them. Check its unit."
        )


KIND = Kind(
    "network",
    "Road network",
    (
        Field(
            "section_id",
            "text",
            "The section's identifier; made from its line if the file has none",
            "A99/100",
            "sect label, section label, section, section ref, section code, id, identifier, osm id, toid, "
            "segment id, wvk id, gml id, feature id",
        ),
        replace(
            common.ROAD, synonyms=f"road classification number, road number, {common.ROAD.synonyms}, ref"
        ),
        common.DIRECTION,
        number(
            "lanes",
            "",
            0,
            12,
            "Permanent lanes",
            "2",
            "perm lanes, permanent lanes, number of lanes, no of lanes, lane count, through lanes, num lanes",
        ),
        Field(
            "function",
            "text",
            "main carriageway, slip road, roundabout or lay-by",
            "main carriageway",
            "funct name, section function",
            tidy=words.function,
        ),
        common.LINK,
        chainage(
            "start_m",
            "Chainage at the line's first point",
            "",
            "start chainage, from chainage, chainage, chainage at start, begin chainage, start mp, from "
            "mp, begin mp, beg mp, bmp",
        ),
        chainage(
            "end_m",
            "Chainage at its last point",
            "",
            "end chainage, to chainage, chainage at end, end mp, to mp, emp",
        ),
        number(
            "speed_kmh",
            "km/h",
            5,
            200,
            "Traffic speed",
            "",
            "speed limit, average speed, max speed, posted speed, maximumsnelheid",
        ),
        Field(
            "road_class",
            "text",
            "Such as motorway or residential",
            synonyms="highway, fclass, road classification, class",
            tidy=str.lower,
            usual=False,
        ),
        *common.unstored(
            Field(
                "street",
                "text",
                "The name of a road that has no number",
                "",
                "name, name 1, street name, stt naam",
                tidy=road_name,
            ),
            Field("form_of_way", "text", "As function, which it overrides", tidy=words.function),
            Field(
                "one_way",
                "text",
                "yes, no, or -1 for against the line",
                synonyms="directionality, rijrichtng",
                tidy=open_roads.one_way,
                respell=open_roads.from_and_to,
            ),
            Field("junction", "text", "OpenStreetMap's tag for a roundabout"),
            usual=False,
        ),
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
    ("road | street | road_class", "geometry"),
    (
        places.lines,
        open_roads.identifiers,
        open_roads.roads,
        open_roads.functions,
        open_roads.as_driven,
        open_roads.directions,
        chainage_fits_the_lines,
    ),
    preparations=(open_roads.motor_roads_alone,),
    dimensions=(1,),
    osm_theme="roads",
    stored_last=("road_class",),
    key="section_id",
    simulated_apart=False,
)
