"""Sections that would be let as one job."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

# Sections whose ends are closer than this count as adjacent.
ADJACENT_M = 50.0
_TOGETHER = ["year", "road", "direction", "link", "treatment"]
_ROUTE = ["road", "direction", "link"]
# An older programme lacks both. A scheme takes the reason that sorts first, so due work speaks for it.
_WHERE_KNOWN = {"reason": "min", "extra_cost": "sum"}


def along_routes(sections: pd.DataFrame, within: Sequence[str] = _ROUTE) -> pd.DataFrame:
    return sections.sort_values([*within, "start_m"], kind="stable")


def follows(ordered: pd.DataFrame, within: Sequence[str] = _ROUTE) -> pd.Series:
    """Whether each row of `along_routes` is adjacent to those before it."""
    together = [ordered[name] for name in within]
    reached_m = ordered["end_m"].groupby(together).cummax().groupby(together).shift()
    # A section with no chainage, and the first on its route, compare as false.
    return ordered["start_m"] - reached_m <= ADJACENT_M


def scheme_numbers(works: pd.DataFrame) -> pd.Series:
    """From 1, by year and along each road: adjacent sections with the same year and treatment share one."""
    return (
        (~follows(along_routes(works, _TOGETHER), _TOGETHER)).cumsum().astype(np.int64).reindex(works.index)
    )


def schemes(works: pd.DataFrame) -> pd.DataFrame:
    """One row for each `scheme` of the works."""
    return works.groupby("scheme", as_index=False).agg(
        **{name: (name, "first") for name in _TOGETHER},
        start_m=("start_m", "min"),
        end_m=("end_m", "max"),
        sections=("section_id", "size"),
        **{name: (name, "sum") for name in ("length_m", "lane_km", "cost", "benefit")},
        **{name: (name, how) for name, how in _WHERE_KNOWN.items() if name in works},
        provenance=("provenance", "first"),
    )
