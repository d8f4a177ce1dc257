"""Columns of chainage: ranges in one cell, and what a bare number under "hm" or "MP" means."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pavenoise.conventions.countries import current
from pavenoise.ingest.parsing.units import UNITS, Conversion, squeezed, words_of

KM, HM, MILES = (UNITS["m"][name] for name in ("km", "hm", "miles"))
_FIGURE = r"-?\d(?:[\d.,']*\d)?"
_END = rf"(?:(?:km|mp|hmp?|pk?)\.? ?)?{_FIGURE}(?: ?[/+] ?{_FIGURE})?"
_RANGE = re.compile(
    rf"(?P<first>{_END}) ?(?P<own_unit>km|m|mi|ft)?\s*(?:to|tot|t/m|bis|à|au?|[-–—−~>→]|->|\.{{2,3}}|…)\s*"
    rf"(?P<last>{_END}) ?(?P<unit>[a-z]+)?",
    re.IGNORECASE,
)
_POST_WORDS = frozenset(
    {"mp", "post", "marker", "markerpost", "paal", "pk", "pr", "bmp", "emp", "begmp", "endmp"}
)
_SAMPLE = 500


def _range_in(text: str) -> tuple[str, str] | None:
    found = _RANGE.fullmatch(text)
    # In "4/9 -60m" the second part is an offset from the post.
    if not found or (re.search("[/+]", found["first"]) and not re.search("[/+]", found["last"])):
        return None
    unit = found["unit"] or ""
    return f"{found['first']} {found['own_unit'] or unit}".strip(), f"{found['last']} {unit}".strip()


def holds_ranges(texts: pd.Index) -> bool:
    return any(_range_in(text) for text in texts[:_SAMPLE])


def range_ends(texts: pd.Index, *, last: bool) -> pd.Index:
    """One end of each range. A lone chainage is a start."""
    return pd.Index([(_range_in(text) or (text, ""))[last] for text in texts], dtype="str")


def _figures(texts: Iterable[str]) -> np.ndarray:
    bare = (
        re.fullmatch(r"(?:[a-z]+\.? ?)?(\d+(?:[.,]\d+)?)(?: ?[a-z]{1,3})?", text, re.IGNORECASE)
        for text in texts
    )
    return np.unique([float(found[1].replace(",", ".")) for found in bare if found])


def unit_of_numbers(
    header: str, stated: Conversion | None, texts: Iterable[str], *, are_posts: bool = False
) -> Conversion | None:
    """The unit of a column's bare numbers, from its header's ``stated`` unit and the post scheme."""
    scheme, words = current().marker_posts, set(words_of(header))
    names_posts = are_posts or bool(words & _POST_WORDS)
    if stated != HM and (stated or not names_posts):
        return stated
    if not stated and (scheme == "mile" or squeezed(header) in ("bmp", "emp")):
        return MILES
    figures = _figures(texts)
    has_decimals = bool((figures % 1).any())
    if stated or scheme == "hectometre":
        # A hectometre post is numbered 123, but its sign reads 12,3: kilometres.
        step = np.median(np.diff(figures)) if len(figures) > 1 else np.nan
        # Rows of 20 m or 10 m tell the two apart. Failing that, a unit in brackets is meant as it stands.
        as_it_stands = np.isclose(step, 0.2) or ("(" in header and not np.isclose(step, [0.01, 0.02]).any())
        return HM if not has_decimals or (as_it_stands and not are_posts) else KM
    # Whole numbers under such a header are as often metres.
    return KM if are_posts or (has_decimals and figures.max() < 1500) else None
