"""Column names as a reader wants them: ``rsi_db`` is "RSI (dB)"."""

from collections.abc import Mapping

import pandas as pd

from pavenoise.conventions.writing import km_per_unit, kmh_per_unit, local_words

# A column's title, or its title and decimals.
Titles = Mapping[str, str | tuple[str, int]]
_UNITS = (
    ("_db_per_year", "dB a year"),
    ("_db", "dB"),
    ("_kmh", "km/h"),
    ("_km", "km"),
    ("_mm", "mm"),
    ("_m", "m"),
    ("_hz", "Hz"),
    ("_pct", "%"),
    ("_years", "years"),
    ("_c", "°C"),
)
_WORDS = {word.lower(): word for word in ("RSI", "CPX", "SPB", "SPBI", "ID", "AADT", "RMSE", "LA10", "CRTN")}
_WORDS |= {
    "sd": "SD",
    "se": "standard error",
    "mtd": "MTD",
    "mpd": "MPD",
    "lden": "Lden",
    "lnight": "Lnight",
    "ref": "reference",
}
_WORDS |= {"heavy2": "two-axle heavy", "heavy3": "multi-axle heavy", "lat": "latitude", "lon": "longitude"}


def column_title(name: str) -> str:
    if name == "n" or not name.replace("_", "").isalnum() or name != name.lower():
        return name
    if name == "cost_per_lane_km":
        return "Cost per lane-km"
    suffix, unit = next((pair for pair in _UNITS if name.endswith(pair[0])), ("", ""))
    words = " ".join(_WORDS.get(word, word) for word in name.removesuffix(suffix).split("_"))
    title = words[:1].upper() + words[1:]
    return f"{title} ({unit})" if unit else title


def column_decimals(name: str) -> int | None:
    """How many decimals a reader needs, or None if the name does not say."""
    if name in ("lat", "lon"):
        return 6
    if name in ("cost_per_lane_km", "life_years"):
        return 0
    if name.endswith("_db_per_year"):
        return 2
    if name.endswith(("_db", "_years", "_pct", "_c", "_km")):
        return 1
    return 0 if name.endswith(("start_m", "end_m", "chainage_m", "length_m", "offset_m", "_kmh")) else None


def local_scale(name: str) -> float:
    """What a column is multiplied by to be shown in the workspace's units."""
    if name.endswith(("per_lane_km", "per_km")):
        return km_per_unit()
    return (
        1 / km_per_unit()
        if f"_{name}".endswith(("_km", "_km_years"))
        else 1 / kmh_per_unit()
        if name.endswith("_kmh")
        else 1.0
    )


def in_local_units(rows: pd.DataFrame) -> pd.DataFrame:
    """A table to be read by people, under titles that have been through ``local_title``."""
    scales = {name: local_scale(str(name)) for name in rows.select_dtypes("number")}
    return rows.assign(**{str(name): rows[name] * scale for name, scale in scales.items() if scale != 1})


def local_title(name: str, title: str) -> str:
    """A column's title names the workspace's units only where ``in_local_units`` has converted it."""
    return local_words(title) if local_scale(name) != 1 or "£" in title else title
