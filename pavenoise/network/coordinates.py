"""Coordinates as people write them."""

import re
from typing import Literal

import numpy as np

from pavenoise.core.errors import InputError
from pavenoise.network.grids import BRITISH_GRID, to_lat_lon

_GRID_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+−])?\s*
    (?P<degrees>{_NUMBER})\s*(?:°|º|˚|deg|d|:)?
    (?:\s*(?<![\d.,])(?P<minutes>{_NUMBER})\s*(?:['′’´:]|min)?
      (?:\s*(?<![\d.,])(?P<seconds>{_NUMBER})\s*(?:["″”]|''|′′|’’)?)?)?
    \s*(?P<after>[NSEW])?""",
    re.IGNORECASE | re.VERBOSE,
)


def parse_angle(text: str, axis: Literal["lat", "lon"]) -> float:
    """Degrees, from decimal degrees or degrees, minutes and seconds, signed or with a hemisphere letter."""
    if re.fullmatch(r"[+-]?\d\.\d+[eE][+-]\d\d?", text.strip()):
        return float(text)
    angle = _ANGLE.fullmatch(text.strip())
    if not angle or (angle["before"] and angle["after"]):
        raise InputError(f"“{text}” is not an angle. Write it like 52.3631 or N 52° 21.784′.")
    letter = (angle["before"] or angle["after"] or "").upper()
    if letter not in ("NS" if axis == "lat" else "EW"):
        raise InputError(f"“{text}” belongs in the other column. Swap latitude and longitude.")
    parts = [float(part.replace(",", ".")) for part in angle.group("degrees", "minutes", "seconds") if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise InputError(f"“{text}” has impossible minutes or seconds. Write it like N 52° 21.784′.")
    negative = angle["sign"] in ("-", "−")
    if negative and letter:
        raise InputError(f"“{text}” has both a minus sign and a hemisphere letter. Keep one of them.")
    degrees = sum(part / 60.0**place for place, part in enumerate(parts))
    return -degrees if negative or letter in ("S", "W") else degrees


def parse_grid_reference(text: str) -> tuple[float, float] | None:
    """Easting and northing of a reference such as ``TL 07500 75100``, or None if it is not one."""
    reference = re.fullmatch(r"([HJNOST])([A-HJ-Z])((?:\d\d){3,5})", re.sub(r"\s", "", text.upper()))
    if not reference:
        return None
    (major_row, major_column), (row, column) = (divmod(_GRID_LETTERS.index(reference[i]), 5) for i in (1, 2))
    half = len(reference[3]) // 2
    east_m, north_m = (int(digits.ljust(5, "0")) for digits in (reference[3][:half], reference[3][half:]))
    return (
        ((major_column - 2) * 5 + column) * 100_000.0 + east_m,
        (19 - major_row * 5 - row) * 100_000.0 + north_m,
    )


def parse_position(text: str) -> tuple[float, float]:
    """Latitude and longitude, from both in one text or from a lettered British grid reference."""
    if grid := parse_grid_reference(text):
        lat, lon = to_lat_lon(np.array([grid[0]]), np.array([grid[1]]), BRITISH_GRID)
        return float(lat[0]), float(lon[0])
    readings = set()
    bare = text.strip("() ")
    for gap in re.finditer(r"\s*[,;/]\s*|\s+|(?<=[NS])|(?=[EW])", bare[:80]):
        try:
            readings.add((parse_angle(bare[: gap.start()], "lat"), parse_angle(bare[gap.end() :], "lon")))
        except InputError:
            continue
    if len(readings) != 1:
        raise InputError(f"“{text}” is not one clear position. Write it like 52.3631, -0.4227 or TL 075 751.")
    return readings.pop()
