"""Rows of one file that speak of the same thing."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags, Ints
from pavenoise.ingest.table import Checked


def key_codes(frame: pd.DataFrame, key: Sequence[str]) -> Ints:
    """One number a row, equal where the key is. Columns that the frame lacks are the same for all."""
    combined, size = np.zeros(len(frame), dtype=np.int64), 1
    for column in (frame[name] for name in key if name in frame):
        is_coded = column.dtype == "category"
        codes, distinct = (column.cat.codes, column.cat.categories) if is_coded else pd.factorize(column)
        if size * (len(distinct) + 1) >= 2**62:
            combined, seen = pd.factorize(combined)
            size = len(seen)
        combined *= len(distinct) + 1
        combined += np.asarray(codes)
        combined += 1
        size *= len(distinct) + 1
    return combined


def repeat_numbers(frame: pd.DataFrame, key: Sequence[str]) -> Ints:
    """0 for the first row with each key, 1 for the next, and so on."""
    codes = pd.Series(key_codes(frame, key))
    return np.asarray(codes.groupby(codes).cumcount(), dtype=np.int64)


def settle_repeats(table: Checked, key: Sequence[str], remedy: str) -> Flags:
    """Reject rows that share a key and disagree. Returns the rows that merely repeat an earlier one."""
    codes = key_codes(table.frame, key)
    copies = np.zeros(len(codes), dtype=bool)
    ordered = np.sort(codes)
    if not (ordered[1:] == ordered[:-1]).any():
        return copies
    suspects = np.flatnonzero(pd.Series(codes).duplicated(keep=False).to_numpy() & ~table.bad)
    copies[suspects] = table.frame.iloc[suspects].duplicated().to_numpy()
    table.note(copies, "the row repeats an earlier one exactly, and counts once.")
    distinct = pd.Series(codes[suspects], index=suspects)[~copies[suspects]]
    clashing = distinct[distinct.duplicated(keep=False)]
    rows_of = clashing.index.to_series().groupby(clashing).agg(["first", "last"])
    named = [name for name in key if name in table.columns]

    def message(at: int) -> str:
        first, last = rows_of.loc[codes[at]]
        other = table.row_number(last if at == first else first)
        return f"Row {other} has the same {', '.join(named)}, with other values. {remedy}"

    table.reject(np.isin(codes, clashing), named[-1] if named else "", message)
    return copies
