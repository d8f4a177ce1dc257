"""Marker posts as people write them: 56/8 in Britain, 56,8 Li in the Netherlands, km 56.8 or MP 35.3."""

import re
from typing import NamedTuple

from pavenoise.conventions.countries import METRES_PER_FOOT, METRES_PER_MILE, current
from pavenoise.core.errors import InputError

_POST = re.compile(
    r"""(?:(?P<miles>mile\s*(?:post|point|marker)?|mm)|(?P<in_km>km|pk)|(?P<hm>hmp?)|marker\s*post|post|mp|p)?\.?\s*
    (?P<whole>\d{1,4}) (?:\s*(?P<mark>[/.,+])\s*(?P<fraction>\d{1,4})(?P<finer>[.,]\d+)?)?
    \s*(?P<letter>li|re|[a-z])?
    (?:\s*(?P<sign>[+\-−])\s*(?P<offset>\d{1,4}(?:\.\d+)?)\s*(?P<offset_unit>m|ft)?)?
    (?:\s+(?P<last_letter>li|re|[a-z]))?""",
    re.IGNORECASE | re.VERBOSE,
)
_EXAMPLES = {
    "british": "56/8 or 4/9 +60m",
    "hectometre": "56,8 or 4,9 +60m",
    "kilometre": "km 56.8 or 4+960",
    "mile": "MP 35.3",
}
POST_TITLES = {
    "british": "Marker post (km/tenths)",
    "hectometre": "Hectometre post (km)",
    "kilometre": "Kilometre post",
    "mile": "Milepost",
}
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


def post_examples() -> str:
    return _EXAMPLES[current().marker_posts]


def parse_marker_post(text: str, unit_m: float | None = None) -> MarkerPost:
    """Read ``56/8``, ``54/290``, ``4/9 +60m``, ``MP 40.8 + 47``, ``P47/9B``, ``54+290`` or ``12,3 Li``.

    A number counts the unit that the text names, else ``unit_m``, else that of the workspace's posts.
    """
    post = _POST.fullmatch(text.strip())
    if not post or (
        post["mark"] != "+" and (post["finer"] or (post["mark"] == "/" and len(post["fraction"]) > 3))
    ):
        raise InputError(f"“{text}” is not a marker post. Write it like {post_examples()}.")
    scheme = current().marker_posts
    if post["miles"] or post["in_km"]:
        unit_m = METRES_PER_MILE if post["miles"] else 1000.0
    elif unit_m is None and (post["hm"] or scheme == "hectometre"):
        unit_m = 1000.0 if post["mark"] else 100.0
    elif unit_m is None:
        unit_m = METRES_PER_MILE if scheme == "mile" else 1000.0
    in_miles, whole, fraction = unit_m == METRES_PER_MILE, int(post["whole"]), post["fraction"] or "0"
    beyond = float(fraction + (post["finer"] or "").replace(",", "."))
    if post["mark"] != "+":
        chainage_m = float(f"{whole}.{fraction}") * (
            1000.0 if post["mark"] == "/" and not in_miles else unit_m
        )
    elif not in_miles:
        chainage_m = whole * unit_m + beyond
    elif len(fraction) == 2:
        # An American station: 12+34 is 1,234 feet.
        chainage_m = (100 * whole + beyond) * METRES_PER_FOOT
    elif beyond < 10:
        chainage_m = (whole + beyond) * unit_m
    else:
        raise InputError(
            f"“{text}” is neither a milepost nor a station. Write it like MP 12.3, or km 12+345."
        )
    if post["offset"]:
        named = {"m": 1.0, "ft": METRES_PER_FOOT}.get((post["offset_unit"] or "").lower())
        step_m = named or (1.0 if not in_miles else unit_m if "." in post["offset"] else METRES_PER_FOOT)
        chainage_m += float(post["offset"]) * step_m * (1 if post["sign"] == "+" else -1)
    letter = post["letter"] or post["last_letter"] or ""
    is_metres = post["mark"] == "+" and letter == "m"
    # Beside hectometre posts, a small letter names a slip road and not carriageway A or B.
    letter = letter if scheme == "hectometre" and len(letter) == 1 and letter not in "lr" else letter.upper()
    return MarkerPost(round(chainage_m, 6), "" if is_metres else letter)


def format_marker_post(chainage_m: float) -> str:
    """To about a metre, in the workspace's scheme: 54,290 m is 54/290, 54,2 +90m, km 54.29 or MP 33.734."""
    scheme = current().marker_posts
    km, metres = divmod(abs(round(chainage_m)), 1000)
    sign = "−" if round(chainage_m) < 0 else ""
    if scheme == "british":
        return f"{sign}{km}/{metres // 100}" if metres % 100 == 0 else f"{sign}{km}/{metres:03d}"
    if scheme == "hectometre":
        return f"{sign}{km},{metres // 100}" + f" {sign or '+'}{metres % 100}m" * bool(metres % 100)
    name, count = (
        ("MP", abs(chainage_m) / METRES_PER_MILE) if scheme == "mile" else ("km", km + metres / 1000)
    )
    return f"{name} {sign}" + re.sub("00?$", "", f"{count:.3f}")
