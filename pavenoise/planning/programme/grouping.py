"""Sections that would be let as one job."""

import numpy as np
import pandas as pd

# Sections whose ends are closer than this count as adjacent.
ADJACENT_M = 50.0
_TOGETHER = ["year", "road", "direction", "link", "treatment"]


def scheme_numbers(works: pd.DataFrame) -> pd.Series:
    """From 1, by year and along each road: adjacent sections with the same year and treatment share one."""
    ordered = works.sort_values([*_TOGETHER, "start_m"], kind="stable")
    together = [ordered[name] for name in _TOGETHER]
    reached_m = ordered["end_m"].groupby(together).cummax().groupby(together).shift()
    # A section with no chainage, and the first on its route, compare as false.
    follows = ordered["start_m"] - reached_m <= ADJACENT_M
    return (~follows).cumsum().astype(np.int64).reindex(works.index)


def schemes(works: pd.DataFrame) -> pd.DataFrame:
    """One row for each `scheme` of the works."""
    return works.groupby("scheme", as_index=False).agg(
        **{name: (name, "first") for name in _TOGETHER},
        start_m=("start_m", "min"),
        end_m=("end_m", "max"),
        sections=("section_id", "size"),
        **{name: (name, "sum") for name in ("length_m", "lane_km", "cost", "benefit")},
        provenance=("provenance", "first"),
    )
