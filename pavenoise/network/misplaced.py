"""Which marker posts are not where their numbers say."""

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags
from pavenoise.network.measuring import LETTER_SIGNS, POST_REACH_M

MAIN_LETTERS = ("", *LETTER_SIGNS, "NB", "SB", "EB", "WB", "CW", "AC")
OUT_OF_STEP = "out of step with the chainage of its road"
OFF_ROAD = "far from its place on the road"
ASTRAY = "far from the posts on either side"


def judge(posts: pd.DataFrame, sightings: list[pd.DataFrame]) -> pd.DataFrame:
    """Add `offset_m`, `error_m`, `misplaced` and `reason` to posts that have x and y."""
    judged = posts.assign(offset_m=np.nan, error_m=np.nan, reason="")
    seen = [frame for frame in sightings if len(frame)]
    if seen:
        nearest = pd.concat(seen).sort_values("offset_m", kind="stable")
        nearest = nearest.loc[~nearest.index.duplicated()]
        judged.loc[nearest.index, ["offset_m", "error_m"]] = nearest[["offset_m", "error_m"]]
        judged.loc[nearest.index[~nearest["accepted"].to_numpy(bool)], "reason"] = OUT_OF_STEP
    judged.loc[judged["offset_m"].isna().to_numpy() & _astray(posts), "reason"] = ASTRAY
    return judged.assign(misplaced=judged["reason"] != "")


def _astray(posts: pd.DataFrame) -> Flags:
    """Posts further from both neighbours than their numbers allow, where those two agree."""
    ordered = posts.sort_values("chainage_m", kind="stable")
    groups = ordered.groupby(["road", "carriageway"])[["x", "y", "chainage_m"]]
    before, after = groups.shift(1), groups.shift(-1)

    def excess_m(one: pd.DataFrame, other: pd.DataFrame) -> "pd.Series[float]":
        apart_m = ((one["x"] - other["x"]) ** 2 + (one["y"] - other["y"]) ** 2) ** 0.5
        return apart_m - (one["chainage_m"] - other["chainage_m"]).abs()

    astray = (
        (excess_m(ordered, before) > POST_REACH_M)
        & (excess_m(ordered, after) > POST_REACH_M)
        & (excess_m(before, after) <= POST_REACH_M)
    )
    return np.asarray(astray.reindex(posts.index), dtype=bool)
