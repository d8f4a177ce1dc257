"""Marker posts as people write them: kilometres and a decimal part, so 56/8 is 56,800 m."""

import re
from typing import NamedTuple

from pavenoise.core.errors import InputError

_POST = re.compile(
    r"""(?:marker\s*post|post|mp|km|p)?\.?\s*
    (?P<km>\d{1,4}) (?:\s*(?P<mark>[/.,+])\s*(?P<fraction>\d{1,3}))?
    \s*(?P<letter>[a-z])?
    (?:\s*(?P<sign>[+\-−])\s*(?P<offset>\d{1,4}(?:\.\d+)?)\s*m?)?
    (?:\s+(?P<last_letter>[a-z]))?""",
    re.IGNORECASE | re.VERBOSE,
)
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = re.compile(
    rf"\d+[-/. ]\d+[-/. ]\d{{2,4}}(?:[T ][\d:]+)?|(?:\d+[-/ ])?(?:{_MONTHS})[a-z]*(?:[-/ ]\d+)?|[1-7]\d{{4}}",
    re.IGNORECASE,
)


class MarkerPost(NamedTuple):
    chainage_m: float
    carriageway: str


def looks_like_date(text: str) -> bool:
    """Whether this is what a spreadsheet makes of a post such as 4/6: a date, or its serial number."""
    return bool(_DATE.fullmatch(text.strip()))


def parse_marker_post(text: str) -> MarkerPost:
    """Read ``56/8``, ``54/290``, ``4/9 +60m``, ``MP 40.8 + 47``, ``P47/9B`` or ``54+290``."""
    post = _POST.fullmatch(text.strip())
    if not post:
        raise InputError(f"“{text}” is not a marker post. Write it like 56/8 or 4/9 +60m.")
    fraction = post["fraction"] or "0"
    # After a plus come metres; after a stroke or a point, the decimals of a kilometre.
    chainage_m = int(post["km"]) * 1000.0 + int(fraction if post["mark"] == "+" else fraction.ljust(3, "0"))
    if post["offset"]:
        chainage_m += float(post["offset"]) * (1 if post["sign"] == "+" else -1)
    letter = post["letter"] or post["last_letter"] or ""
    is_metres = post["mark"] == "+" and letter == "m"
    return MarkerPost(chainage_m, "" if is_metres else letter.upper())


def format_marker_post(chainage_m: float) -> str:
    """To the nearest metre: 56,800 m is 56/8 and 54,290 m is 54/290."""
    km, metres = divmod(abs(round(chainage_m)), 1000)
    sign = "−" if round(chainage_m) < 0 else ""
    return f"{sign}{km}/{metres // 100}" if metres % 100 == 0 else f"{sign}{km}/{metres:03d}"
