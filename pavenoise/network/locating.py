"""From the ground to chainage: the nearest carriageway that suits a point's road and heading."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Flags, Floats, Ints
from pavenoise.network.nearest import NONE, Allowed, SegmentIndex

HEADING_TOLERANCE_DEG = 60.0
_ANY = -1


class Wishes:
    """What is known of each point besides its position: road, direction and heading."""

    def __init__(
        self, routes: pd.DataFrame, count: int, road: ArrayLike | None, direction: ArrayLike | None
    ) -> None:
        self._route_road, self.road = _codes(routes["road"], road, count)
        self._route_direction, self.direction = _codes(routes["direction"], direction, count)
        self.restricted = bool((self.road != _ANY).any() or (self.direction != _ANY).any())

    def two_way(self, route: Ints) -> Flags:
        """Whether each route has no direction, and so carries traffic both ways."""
        return np.asarray(self._route_direction[route] == _ANY)

    def suit(self, point: Ints, route: Ints) -> Flags:
        """Whether each route has the road and direction asked of each point."""
        road, direction = self.road[point], self.direction[point]
        right_road = (road == _ANY) | (road == self._route_road[route])
        right_way = (direction == _ANY) | (direction == self._route_direction[route])
        return np.asarray(right_road & (right_way | self.two_way(route)))


def _codes(known: "pd.Series[str]", asked: ArrayLike | None, count: int) -> tuple[Ints, Ints]:
    """Numbers for the routes' names and the points' names; a blank matches any."""
    names = pd.Index(known.unique())
    of_routes = np.where(known == "", _ANY, names.get_indexer(pd.Index(known)))
    if asked is None:
        return of_routes, np.full(count, _ANY)
    codes, distinct = pd.factorize(np.atleast_1d(np.asarray(asked, dtype=object)))
    numbers = names.get_indexer(pd.Index(distinct))
    numbers = np.where(distinct == "", _ANY, np.where(numbers < 0, len(names), numbers))
    return of_routes, np.broadcast_to(np.append(numbers, _ANY)[codes], count)


def nearest_segments(
    index: SegmentIndex,
    route_of: Ints,
    xy: Floats,
    wishes: Wishes,
    heading_deg: Floats | None,
    max_offset_m: float,
) -> tuple[Ints, Flags]:
    """Each point's segment, and whether the point is travelling across or against it.

    A point with a heading takes the nearest carriageway going its way within `max_offset_m`.
    Failing that it takes the nearest that suits its road and direction, however far off.
    """

    def suits(point: Ints, segment: Ints) -> Flags:
        return wishes.suit(point, route_of[segment])

    allowed = suits if wishes.restricted else None
    if heading_deg is None:
        return _anywhere(index, route_of, xy, wishes, allowed), np.zeros(len(xy), bool)
    east, north = np.sin(np.radians(heading_deg)), np.cos(np.radians(heading_deg))
    least_cosine = np.cos(np.radians(HEADING_TOLERANCE_DEG))

    def with_traffic(point: Ints, segment: Ints) -> Flags:
        cosine = index.cosine(segment, east[point], north[point])
        cosine = np.where(wishes.two_way(route_of[segment]), np.abs(cosine), cosine)
        # An unknown heading gives NaN, which rules nothing out.
        agrees: Flags = ~(cosine < least_cosine)
        return agrees & suits(point, segment) if wishes.restricted else agrees

    nearest = index.within_reach(xy, with_traffic)
    missed = (nearest == NONE) | (index.foot(xy, nearest)[1] > max_offset_m)
    if missed.any():
        rest = _anywhere(index, route_of, np.where(missed[:, None], xy, np.nan), wishes, allowed)
        nearest[missed] = rest[missed]
    doubtful = np.flatnonzero(missed & (nearest != NONE))
    contrary = np.zeros(len(xy), bool)
    contrary[doubtful] = ~with_traffic(doubtful, nearest[doubtful])
    return nearest, contrary


def _anywhere(
    index: SegmentIndex, route_of: Ints, xy: Floats, wishes: Wishes, allowed: Allowed | None
) -> Ints:
    nearest = index.within_reach(xy, allowed)
    far = np.flatnonzero((nearest == NONE) & np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1]))
    asked = pd.DataFrame({"road": wishes.road[far], "direction": wishes.direction[far]})
    routes = np.arange(route_of.max() + 1)
    for rows in asked.groupby(["road", "direction"]).indices.values():
        points = far[rows]
        among = np.flatnonzero(wishes.suit(np.full(len(routes), points[0]), routes)[route_of])
        if len(among):
            nearest[points] = index.at_any_distance(xy[points], among)
    return nearest
