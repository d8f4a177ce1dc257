"""A column's values as a terminal shows them."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from pavenoise.wording.columns import column_decimals

# The pages give these to a hundredth, since a tenth would hide the differences that they are there to show.
_FINE_DB = ("rmse_db", "rmse_low_db", "rmse_high_db", "bias_db", "survey_value_db", "range_db")
# Each row of these is a different quantity.
_UNLIKE = ("value", "default", "expected", "got", "tolerance", "low", "high")
_PEOPLE = ("people", "dwellings", "highly_annoyed", "sleep_disturbed")
_SMALL = 0.1


def cells(name: str, values: pd.Series) -> list[str]:
    if name in _UNLIKE or not is_figures(values):
        return [_alone(value) for value in values]
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    finite = numbers[np.isfinite(numbers)]
    largest = float(np.abs(finite).max(initial=0))
    decimals = 2 if name in _FINE_DB else 0 if types.is_integer_dtype(values) else column_decimals(name)
    if decimals is None and 0 < largest < _SMALL and "alpha" not in name:
        return [_alone(number) for number in numbers]
    if decimals is None:
        whole = (finite == finite.round()).all()
        decimals = 0 if whole or largest >= (10 if name in _PEOPLE else 1000) else 1 if largest >= 100 else 2
    grouped = largest >= 10_000 and not name.endswith(("_m", "_id"))
    return [_figure(name, number, decimals, grouped) for number in numbers]


def is_figures(values: pd.Series) -> bool:
    return bool(types.is_numeric_dtype(values) and not types.is_bool_dtype(values))


def plain(text: str) -> str:
    """On one line, and with nothing that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "\ufffd", " ".join(text.split()))


def _figure(name: str, number: float, decimals: int, grouped: bool) -> str:
    if not math.isfinite(number):
        return "" if math.isnan(number) else str(number)
    step = 10.0**-decimals
    # Halves go away from zero, as in core.levels.round_tenth.
    rounded = math.copysign(math.floor(abs(number) / step + 0.5 + 1e-8) * step, number) + 0.0
    # On these scales, zero is a value like any other. Elsewhere it means none.
    is_scale = name.endswith(("_db", "_db_per_year", "_c", "lat", "lon")) and name not in _FINE_DB
    if rounded == 0 and abs(number) > 1e-9 and not is_scale:
        return f"<{step:g}" if number > 0 else f">-{step:g}"
    if name.endswith("_pct") and math.isclose(rounded, 100) and number < 100 - 1e-9:
        return f">{100 - step:g}"
    return f"{rounded:{',' * grouped}.{decimals}f}"


def _alone(value: Any) -> str:
    if value is None or (np.ndim(value) == 0 and pd.isna(value)):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return plain(str(value))
    text = f"{value + 0.0:.2f}".rstrip("0").rstrip(".")
    if abs(value) < _SMALL and float(text) != value:
        return re.sub(r"\.?0*e-0?", "e-", f"{value:.2e}")
    return text
