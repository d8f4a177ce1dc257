"""Which records lie on which lengths of road."""

import numpy as np
import pandas as pd

from pavenoise.core.arrays import floats, spread

# Records are paired with sections in bins of chainage this long, so that a long road makes no great table.
_BIN_M = 5000.0


def overlaps(sections: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """Each record with each `section` that it lies on, and their `overlap_m`."""

    def binned(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.dropna(subset=["start_m", "end_m"])
        first, last = (floats(rows[end]) // _BIN_M for end in ("start_m", "end_m"))
        owner, rank = spread((last - first + 1).clip(0).astype(np.int64))
        return (
            rows.iloc[owner]
            .astype(dict.fromkeys(["road", "direction", "link"], "str"))
            .assign(bin=first[owner] + rank)
        )

    places = sections[["road", "direction", "link", "start_m", "end_m"]].reset_index(names="section")
    pairs = binned(records).merge(binned(places), on=["road", "link", "bin"], suffixes=("", "_of"))
    start_m = np.maximum(pairs["start_m"], pairs["start_m_of"])
    pairs["overlap_m"] = np.minimum(pairs["end_m"], pairs["end_m_of"]) - start_m
    ways = pairs["direction"], pairs["direction_of"]
    same_way = (ways[0] == ways[1]) | (ways[0] == "") | (ways[1] == "")
    return pairs[same_way & (pairs["overlap_m"] > 0) & (start_m // _BIN_M == pairs["bin"])]
