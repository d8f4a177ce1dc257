"""The height of the bare ground."""

import numpy as np
import shapely

from pavenoise.ingest import places
from pavenoise.ingest.fields import Kind
from pavenoise.ingest.readers.rasters import HIGHEST_M, LOWEST_M, read_rasters
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common
from pavenoise.kinds.common import number


def _without_voids(table: Checked) -> None:
    voids = table.cells("elevation_m").astype("str").str.fullmatch(r"-(9{3,}|3276[78])([.,]0*)?")
    table.pass_over(voids, "the height is a code for no data, so the point was left out.")


def _elevations(table: Checked) -> None:
    shapes = table.shapes()
    if shapes is not None and "elevation_m" not in table.frame:
        table.frame["elevation_m"] = z = shapely.get_z(shapes)
        table.reject((z < LOWEST_M) | (z > HIGHEST_M), "elevation_m", "No land has this height. Correct it.")
    table.reject(~table.has("elevation_m"), "elevation_m", "The point has no height. Fill it in.")
    if shapes is not None:
        table.reject(
            np.isin(shapely.get_dimensions(shapes), (1, 2)),
            "lat",
            "This is a contour or an area, not a point. Extract its vertices, or give a grid of heights.",
        )


KIND = Kind(
    "terrain",
    "Terrain",
    (
        *common.POSITION,
        number(
            "elevation_m",
            "m",
            LOWEST_M,
            HIGHEST_M,
            "Height of the bare ground above sea level",
            "42.5",
            "elev, z, height, altitude, level, ground level, dtm, dem",
        ),
    ),
    (common.A_POSITION, "elevation_m | geometry"),
    (_elevations, places.required_position),
    key="lat lon",
    preparations=(_without_voids,),
    dimensions=(0,),
    layer_word="terrain",
    own_reader=read_rasters,
)
