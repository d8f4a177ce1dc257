"""Which traffic count serves each stretch of road."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from pavenoise.core.arrays import Floats, Ints, Shapes
from pavenoise.network.names import OPPOSITE
from pavenoise.network.projection import Plane

COUNT_REACH_M = 10_000.0
_LINE_STEP_M = 25.0


def _combined(counts: pd.DataFrame, key: list[str], hourly: Sequence[str] = ()) -> pd.DataFrame:
    """One row for each place, with its directions added. ``one_way`` is the direction, if it has only one."""
    counts = counts.assign(row=np.arange(len(counts)))
    # A row for both directions is their total already.
    has_total = (counts["direction"] == "").groupby([counts[name] for name in key]).transform("any")
    counts = counts[~has_total | (counts["direction"] == "")]
    places = counts.assign(heavies=counts["aadt"] * counts["heavy_pct"]).groupby(
        key, sort=False, dropna=False
    )
    totals = places[["aadt", *hourly]].transform("sum", skipna=False)
    alone = places["aadt"].transform("size") == 1
    shared = places["heavies"].transform("sum") / totals["aadt"]
    return counts.assign(
        **dict(totals.items()),
        heavy_pct=counts["heavy_pct"].where(alone | (totals["aadt"] == 0), shared),
        one_way=counts["direction"].where(alone, ""),
    ).drop_duplicates(key)


def two_way_counts(counts: pd.DataFrame) -> pd.DataFrame:
    """A row for each position and year. A direction that was not counted mirrors the other."""
    both = _combined(counts[counts["lat"].notna()], ["road", "year", "lat", "lon"])
    return both.assign(aadt=both["aadt"] * np.where(both["one_way"] == "", 1, 2))[counts.columns]


def counts_by_name(sections: pd.DataFrame, counts: pd.DataFrame, hourly: Sequence[str]) -> pd.DataFrame:
    """For each section, the first of ``counts`` that names it, in its own direction if there are two."""
    counts = counts[counts["year"] == counts.groupby("section_id")["year"].transform("first")]
    counts = counts.drop_duplicates(["section_id", "direction"])
    both = _combined(counts, ["section_id"], hourly).set_index("section_id").reindex(sections["section_id"])
    ways = pd.MultiIndex.from_frame(sections[["section_id", "direction"]])
    own = counts.set_index(["section_id", "direction"], drop=False).reindex(ways).set_axis(sections.index)
    both = both.reset_index().set_axis(sections.index)[own.columns]
    return own.where(own["aadt"].notna(), both, axis=0)


def nearest_counts(
    sections: pd.DataFrame, counts: pd.DataFrame, ways: Floats, hourly: Sequence[str]
) -> pd.DataFrame:
    """Each section's nearest count on its road, with ``aadt`` and ``hourly`` flows for the section alone.

    ``sections`` have road, direction and a geometry or None, and share their road's flow ``ways`` ways.
    ``counts`` have a row for each ``point`` and direction. An uncounted direction mirrors the other.
    """
    counts = counts.reset_index(drop=True)
    nothing = counts.iloc[:0].reindex(sections.index)
    placed = sections["geometry"].notna().to_numpy()
    if counts.empty or not placed.any():
        return nothing
    finder = _Finder(sections, counts)
    points = _combined(counts, ["road", "point"], hourly)
    at = finder.nearest(points["row"].to_numpy(), placed)
    nearest = points.set_index("row").reindex(at).set_axis(sections.index)
    one_way = nearest["one_way"].fillna("")
    flows = ["aadt", *hourly]
    chosen = nearest[counts.columns]
    chosen[flows] = nearest[flows].mul(np.where(one_way == "", 1, 2) / ways, axis=0)
    directed = {name: np.flatnonzero(counts["direction"] == name) for name in set(counts["direction"]) - {""}}
    for direction, rows in directed.items():
        own = (sections["direction"] == direction).to_numpy() & (at >= 0)
        opposite = (one_way == OPPOSITE[direction]).to_numpy()
        other = counts.reindex(finder.nearest(rows, own | opposite)).set_axis(sections.index)
        found = other["aadt"].notna().to_numpy()
        # A nearer count of both directions together is better than a further one of this alone.
        takes = own & found & ((other["point"] == nearest["point"]).to_numpy() | (one_way != "").to_numpy())
        chosen = chosen.mask(pd.Series(takes, sections.index), other, axis=0)
        chosen[flows] = chosen[flows].mask(
            pd.Series(own & ~found & opposite, sections.index), nearest[flows], axis=0
        )
        adds = opposite & found & (sections["direction"] == "").to_numpy()
        total = nearest["aadt"] + other["aadt"]
        heavy_pct = (nearest["aadt"] * nearest["heavy_pct"] + other["aadt"] * other["heavy_pct"]) / total
        chosen[flows] = chosen[flows].mask(
            pd.Series(adds, sections.index), nearest[flows] + other[flows], axis=0
        )
        chosen["heavy_pct"] = chosen["heavy_pct"].mask(adds & (total > 0), heavy_pct)
    return chosen


class _Finder:
    """Each road lies on a level of its own, out of reach of the others."""

    def __init__(self, sections: pd.DataFrame, counts: pd.DataFrame) -> None:
        plane = Plane.around(counts["lat"], counts["lon"])
        level = 2 * COUNT_REACH_M * pd.factorize(pd.concat([counts["road"], sections["road"]]))[0]
        middles = shapely.centroid(sections["geometry"].to_numpy())
        xy = plane.xy(shapely.get_y(middles), shapely.get_x(middles))
        self._sections = np.column_stack([np.nan_to_num(xy), level[len(counts) :]])
        xy, self._owner = _points_along(plane, counts)
        self._counts = np.column_stack([np.nan_to_num(xy), level[self._owner]])

    def nearest(self, rows: Ints, wanted: np.ndarray) -> Ints:
        """Which of these rows of the counts is nearest each wanted section; −1 if none is in reach."""
        among = np.flatnonzero(np.isin(self._owner, rows))
        found = KDTree(self._counts[among]).query(self._sections[wanted], distance_upper_bound=COUNT_REACH_M)[
            1
        ]
        which = np.full(len(wanted), -1)
        which[wanted] = np.append(self._owner[among], -1)[found]
        return which


def _points_along(plane: Plane, counts: pd.DataFrame) -> tuple[Floats, Ints]:
    """Each count's position or, for one on a line, the middles of that line's short pieces."""
    lines: Shapes = shapely.from_wkb(counts["geometry"].to_numpy(dtype=object, na_value=None))
    xy, owner = shapely.get_coordinates(
        shapely.segmentize(plane.project(lines), _LINE_STEP_M), return_index=True
    )
    piece = np.flatnonzero(owner[1:] == owner[:-1])
    alone = np.flatnonzero(shapely.is_missing(lines))
    positions = plane.xy(counts["lat"], counts["lon"])[alone]
    return np.vstack([positions, (xy[piece] + xy[piece + 1]) / 2]), np.r_[alone, owner[piece]]
