"""Locating a user's list of points."""

import pandas as pd

from pavenoise.ingest import places
from pavenoise.ingest.checking import Choices, checked_table
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.readers.reading import Source
from pavenoise.kinds import common
from pavenoise.network.routes import MAX_OFFSET_M
from pavenoise.services.network.place import locate_points
from pavenoise.store.workspace import Workspace

POINTS = Kind(
    "points",
    "Points to locate",
    (
        Field("id", "text", "Any identifier", synonyms="site id, point id, ref, name"),
        common.ROAD,
        common.DIRECTION,
        Field("heading_deg", "number", "Clockwise from north", synonyms="heading, bearing", low=0, high=360),
        *common.POSITION,
    ),
    (common.A_POSITION,),
    (places.required_position,),
)


def locate_file(
    ws: Workspace,
    source: Source,
    *,
    crs: str | None = None,
    max_offset_m: float = MAX_OFFSET_M,
    simulated: bool = False,
) -> pd.DataFrame:
    """`locate_points` for each row of a file, in its order, with its `id` if it has one."""
    points = checked_table(POINTS, source, Choices(crs=crs))
    places = locate_points(
        ws,
        points["lat"],
        points["lon"],
        road=points.get("road"),
        direction=points.get("direction"),
        heading_deg=points.get("heading_deg"),
        max_offset_m=max_offset_m,
        simulated=simulated,
    )
    if "id" in points:
        places.insert(0, "id", points["id"].astype("str"))
    return places
