"""Sections that are on no route: slip roads, roundabouts and lay-bys, each with a chainage of its own."""

import numpy as np
import pandas as pd
import shapely

from pavenoise.network.carriageway import Carriageway
from pavenoise.network.projection import Plane
from pavenoise.network.segments import Segments

_KEY = ["road", "direction", "link"]


class SlipRoads:
    """A siding keeps the link and chainage that the network gives it, unless that link is a route's.

    Otherwise its link is its section_id, and its chainage runs from 0 at its first vertex. `sections` has the
    columns of `Routes.sections`.
    """

    def __init__(self, sections: pd.DataFrame, routes: set[tuple[str, str, str]], plane: Plane) -> None:
        shapes = plane.project(np.asarray(sections["geometry"], dtype=object))
        length_m = shapely.length(shapes)
        taken = np.array([key in routes for key in sections[_KEY].itertuples(index=False, name=None)], bool)
        stated = ((sections["link"] != "") & sections["start_m"].notna()).to_numpy() & ~taken
        first_m = np.where(stated, sections["start_m"].to_numpy(dtype=float), 0.0)
        last_m = sections["end_m"].to_numpy(dtype=float)
        last_m = np.where(stated & np.isfinite(last_m) & (last_m != first_m), last_m, first_m + length_m)
        named = sections[["section_id", *_KEY]].assign(
            link=sections["link"].where(stated, sections["section_id"]),
            start_m=np.minimum(first_m, last_m),
            end_m=np.maximum(first_m, last_m),
        )
        self.sections = named.loc[length_m > 0].reset_index(drop=True)
        drawn = Segments.of_shapes(shapes)
        origin_m = first_m[drawn.section]
        scale = (last_m - first_m)[drawn.section] / length_m[drawn.section]
        self._segments = drawn.measured(origin_m + scale * drawn.tail_m, origin_m + scale * drawn.head_m)
        self._members = named.iloc[drawn.section].groupby(_KEY).indices
        self._plane = plane

    def carriageway(self, road: str, direction: str, link: str) -> Carriageway | None:
        members = self._members.get((road, direction, link))
        return None if members is None else Carriageway(self._segments.take(np.asarray(members)), self._plane)
