"""Numbers as people write them: either decimal mark, thousands grouped, perhaps with a unit."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest.parsing.units import SAME, Conversion, conversion

MISSING = frozenset({"", "-", "–", "—", "na", "n/a", "nan", "null", "none"})
# 54,290 and 54.290: a whole number to some writers and a decimal to others.
AMBIGUOUS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_WRITTEN = re.compile(
    r"(?P<figure>[+-]?[.,]?\d(?:[\d.,' ]*\d)?[.,]?(?:e[+-]?\d+)?)\s*(?P<unit>.*)", re.I | re.ASCII
)
_TYPOGRAPHY = str.maketrans("−–’\u00a0\u202f\u2009０１２３４５６７８９．，－", "--'   0123456789.,-")


def _reading(figure: str, decimal_mark: str) -> float | None:
    """The figure's value if this is its decimal mark and any other marks group thousands."""
    group = r"[,' ]" if decimal_mark == "." else r"[.' ]"
    whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:{group}\d{{3}})+)"
    if not re.fullmatch(rf"[+-]?{whole}(?:\{decimal_mark}\d*)?(?:e[+-]?\d+)?", figure, re.IGNORECASE):
        return None
    return float(re.sub(group, "", figure).replace(",", "."))


def decimal_mark_in(texts: Iterable[str]) -> str | None:
    """The decimal mark that these texts show beyond doubt, or None if they show neither or both."""
    marks = set()
    for text in texts:
        if written := _WRITTEN.fullmatch(text.translate(_TYPOGRAPHY)):
            possible = [mark for mark in ".," if _reading(written["figure"], mark) is not None]
            if len(possible) == 1:
                marks.add(possible[0])
    return marks.pop() if len(marks) == 1 else None


def units_in_cells(texts: Iterable[str], unit: str) -> list[str]:
    """The units other than ours that cells such as "50 mph" name."""
    written = (_WRITTEN.fullmatch(text) for text in texts if unit and text[-1:].isalpha())
    return sorted({own.name for each in written if each and (own := conversion(unit, each["unit"]))} - {""})


@dataclass(frozen=True)
class NumberReader:
    """Reads one column. ``written_in`` is the header's unit, which a cell's own unit overrides."""

    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    written_in: Conversion = SAME
    decimal_mark: str | None = None
    # Typed cells and comma-separated files do not group thousands with points.
    point_is_decimal: bool = False

    def __call__(self, text: str) -> float:
        """The value in our unit, or NaN for a blank."""
        if text.lower() in MISSING:
            return math.nan
        written = _WRITTEN.fullmatch(text.translate(_TYPOGRAPHY))
        scale = written and (conversion(self.unit, written["unit"]) if written["unit"] else self.written_in)
        figures = {mark: _reading(written["figure"], mark) for mark in ".,"} if written else {}
        if not scale or all(figure is None for figure in figures.values()):
            unit = f", in {self.unit}" if self.unit else ""
            raise InputError(f"“{text}” is not a number. Write the figure alone{unit}.")
        values = {mark: x * scale.factor + scale.offset for mark, x in figures.items() if x is not None}
        if "." in text and "." in values and self.point_is_decimal:
            values = {".": values["."]}
        return self._choose(text, values)

    def _choose(self, text: str, values: dict[str, float]) -> float:
        if self.decimal_mark in values:
            values = {mark: value for mark, value in values.items() if mark == self.decimal_mark}
        plausible = {
            value for value in values.values() if self.low <= value <= self.high and math.isfinite(value)
        }
        if not plausible:
            raise InputError(
                f"“{text}” is outside the plausible {self.low:,g} to {self.high:,.0f} {self.unit}".rstrip()
                + ". Check the value and its unit."
            )
        if len(plausible) > 1:
            raise InputError(
                f"“{text}” could be {min(plausible):g} or {max(plausible):.0f}. "
                "Write it without a thousands separator.",
                Choice.DECIMAL_MARK,
            )
        return plausible.pop()
