"""From chainage to the ground, along one route."""

import numpy as np
import shapely

from pavenoise.core.arrays import Floats, Ints, Shapes, spread
from pavenoise.network.chaining import JOIN_M
from pavenoise.network.projection import Plane
from pavenoise.network.segments import Segments

# Chainages are written to the metre, so a route's end may be overshot by half of one.
_ROUNDING_M = 0.5


class Carriageway:
    """The segments of one route in order of rising chainage, without parallel branches."""

    def __init__(self, segments: Segments, plane: Plane) -> None:
        trunk = segments.take(~segments.parallel & (segments.tail_m != segments.head_m))
        trunk = trunk.take(np.argsort(trunk.low_m, kind="stable"))
        reached_m = np.maximum.accumulate(np.r_[-np.inf, trunk.high_m])[:-1]
        self._segments = trunk = trunk.take(trunk.high_m > reached_m)
        self._plane = plane
        self._low_m, self._high_m = trunk.low_m, trunk.high_m
        every = np.arange(len(trunk))
        self._low, self._high = (trunk.point_at(every, m) for m in (self._low_m, self._high_m))
        self._gap_m = np.hypot(*(self._low[1:] - self._high[:-1]).T)
        jumps = self._low_m[1:] - self._high_m[:-1] > JOIN_M
        self._after_break = np.r_[False, (self._gap_m > JOIN_M + 1e-6) | jumps]

    def breaks(self) -> dict[str, Floats]:
        """Each break's chainage on both sides, its straight length, and where it starts."""
        after = np.flatnonzero(self._after_break)
        lat, lon = self._plane.lat_lon(self._high[after - 1])
        return {
            "start_m": self._high_m[after - 1],
            "end_m": self._low_m[after],
            "gap_m": self._gap_m[after - 1],
            "lat": lat,
            "lon": lon,
        }

    def position(self, chainage_m: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude at each chainage; NaN past the ends and within breaks."""
        which = np.searchsorted(self._low_m, chainage_m, side="right") - 1
        following = np.minimum(which + 1, len(self._low_m) - 1)
        past = (which < 0) | (chainage_m > self._high_m[which] + _ROUNDING_M)
        bridged = (which >= 0) & (following > which) & ~self._after_break[following]
        early = past & (np.abs(self._low_m[following] - chainage_m) <= _ROUNDING_M)
        xy = self._segments.point_at(np.where(early, following, which), chainage_m)
        xy[past & ~early & ~bridged] = np.nan
        return self._plane.lat_lon(xy)

    def lines(self, start_m: Floats, end_m: Floats) -> Shapes:
        """The road between each pair of chainages, in parts where it breaks; None if none."""
        low_m, high_m = np.minimum(start_m, end_m), np.maximum(start_m, end_m)
        first = np.searchsorted(self._high_m, low_m, side="right")
        counts = np.searchsorted(self._low_m, high_m, side="left") - first
        owner, rank = spread(np.where(high_m > low_m, np.maximum(counts, 0), 0))
        shapes = np.full(len(low_m), None, dtype=object)
        if not len(owner):
            return shapes
        which = first[owner] + rank
        opens = (rank == 0) | self._after_break[which]
        parts = self._parts(which, opens, low_m[owner], high_m[owner])
        part_owner = owner[opens]
        shapes[part_owner] = parts
        split = np.bincount(part_owner)[part_owner] > 1
        if split.any():
            shapely.multilinestrings(parts[split], indices=part_owner[split], out=shapes)
        return shapes

    def _parts(self, which: Ints, opens: np.ndarray, low_m: Floats, high_m: Floats) -> Shapes:
        ends = [self._segments.point_at(which, measure_m) for measure_m in (low_m, high_m)]
        wanted = np.column_stack([opens, np.ones(len(which), bool)]).ravel()
        lat, lon = self._plane.lat_lon(np.stack(ends, axis=1).reshape(-1, 2)[wanted])
        part = np.repeat(np.cumsum(opens) - 1, 2)[wanted]
        return np.asarray(shapely.linestrings(np.column_stack([lon, lat]), indices=part))
