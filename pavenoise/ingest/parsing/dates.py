"""Dates as people write them, to ISO text that keeps a month a month."""

import calendar
import datetime
import re
from collections.abc import Iterable

from pavenoise.core.errors import InputError

EARLIEST_YEAR, LATEST_YEAR = 1900, 2100
# In English, Dutch, German, French and Spanish.
_MONTHS = [
    "january januari januar jänner janvier enero",
    "february februari februar février febrero",
    "march maart mrt märz mrz mars marzo",
    "april avril abril",
    "may mei mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august augustus août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
]
_TIME = re.compile(
    r"(?:T|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:Z|UTC|[+-]\d\d:?(?:\d\d)?)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30)


def _parts(text: str) -> list[str]:
    bare = _WEEKDAY.sub("", _TIME.sub("", text).lower())
    bare = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", bare)
    return re.findall(r"[0-9]{1,9}|[^\W\d]+|[^\s/.,'’\-–]", bare)


def day_order_in(texts: Iterable[str]) -> set[str]:
    """What the dates show: "day" or "month" first, beyond doubt, and "either" where one could be both."""
    shown = set()
    for parts in map(_parts, texts):
        if len(parts) == 3 and all(map(_is_figure, parts)) and len(parts[0]) <= 2:
            first, second = int(parts[0]), int(parts[1])
            if first != second and min(first, second) <= 12:
                shown.add("day" if first > 12 else "month" if second > 12 else "either")
    return shown


def parse_date(text: str, *, day_first: bool = True) -> str:
    """``2009-09-14`` for a day and ``2009-09`` for a month. ``Mar-05`` is March 2005."""
    if serial := re.fullmatch(r"([1-7][0-9]{4})(?:[.,][0-9]+)?", text):
        return (_SPREADSHEET_DAY_ZERO + datetime.timedelta(int(serial[1]))).isoformat()
    parts = _parts(text)
    if len(parts) == 1 and len(parts[0]) == 4 and _is_figure(parts[0]):
        raise InputError(f"“{text}” is a year alone, which could put an age out by a year. Add the month.")
    year, month, day = _year_month_day(parts, day_first) or (0, 0, None)
    if not (EARLIEST_YEAR <= year <= LATEST_YEAR and 1 <= month <= 12):
        raise InputError(f"“{text}” is not a date. Write it like 2024-06-14, or 2024-06 for a month.")
    if day is None:
        return f"{year}-{month:02d}"
    if not 1 <= day <= calendar.monthrange(year, month)[1]:
        raise InputError(f"“{text}” is not a day of that month. Correct it.")
    return f"{year}-{month:02d}-{day:02d}"


def _is_figure(part: str) -> bool:
    return part.isascii() and part.isdigit()


def _year(part: str) -> int:
    """Two digits mean the latest such year that is at most ten years ahead."""
    if len(part) != 2:
        return int(part)
    horizon = datetime.date.today().year + 10
    return horizon - (horizon - int(part)) % 100


def _year_month_day(parts: list[str], day_first: bool) -> tuple[int, int, int | None] | None:
    words = [part for part in parts if not _is_figure(part)]
    figures = [part for part in parts if _is_figure(part)]
    if words:
        months = [
            at for at, names in enumerate(_MONTHS, 1) if len(words[0]) >= 3 and f" {words[0]}" in f" {names}"
        ]
        if len(words) > 1 or len(months) != 1:
            return None
        # 05-Mar is a day with no year, as spreadsheets write it.
        if len(figures) == 1 and (parts[0] == words[0] or len(figures[0]) == 4):
            return _year(figures[0]), months[0], None
        if len(figures) == 2:
            year, day = figures if len(figures[0]) == 4 else figures[::-1]
            return _year(year), months[0], int(day)
        return None
    match figures:
        case [packed] if len(packed) == 8:
            return int(packed[:4]), int(packed[4:6]), int(packed[6:])
        case [year, month] if len(year) == 4:
            return int(year), int(month), None
        case [month, year] if len(year) == 4:
            return int(year), int(month), None
        case [year, month, day] if len(year) == 4:
            return int(year), int(month), int(day)
        case [first, second, year]:
            day, month = (first, second) if day_first else (second, first)
            return _year(year), int(month), int(day)
    return None
