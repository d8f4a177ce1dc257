"""From a column of text to its values. Each distinct text is parsed once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.ingest.fields import Field
from pavenoise.ingest.parsing import words
from pavenoise.ingest.parsing.dates import parse_date
from pavenoise.ingest.parsing.numbers import AMBIGUOUS, MISSING, NumberReader, decimal_mark_in
from pavenoise.ingest.parsing.units import SAME, Conversion
from pavenoise.ingest.readers.shapes import from_wkt
from pavenoise.ingest.readers.workbooks import spreadsheet_fault
from pavenoise.network.coordinates import parse_angle
from pavenoise.network.posts import parse_marker_post

NUMERIC = ("number", "chainage", "lat", "lon")
EVIDENCE_TEXTS = 500
# Finer than any measurement, and coarse enough that a value survives a spreadsheet unchanged.
DECIMALS = 9


@dataclass(frozen=True)
class Habits:
    """How a file writes its numbers and dates."""

    decimal_mark: str | None = None
    mark_is_stated: bool = False
    point_is_decimal: bool = False
    day_first: bool = True


@dataclass
class Parsed:
    """One value for each distinct text, and a message for each that has none."""

    values: Any
    faults: dict[int, str] = field(default_factory=dict)

    def spread(self, codes: Any) -> Any:
        """Back to one value a row."""
        if isinstance(self.values, list):
            merged, distinct = pd.factorize(pd.Series(self.values, dtype="str"))
            return pd.Categorical.from_codes(merged.astype(codes.dtype)[codes], distinct, validate=False)
        return self.values[codes]


def parse_texts(texts: pd.Index, declared: Field, habits: Habits, written_in: Conversion = SAME) -> Parsed:
    """A spreadsheet's error is a fault in any field, since a blank there would have a meaning of its own."""
    errors = np.flatnonzero(texts.str.startswith(("#", "Err:")))
    faults = {int(at): fault for at in errors if (fault := spreadsheet_fault(texts[at]))}
    texts = texts.where(~np.isin(np.arange(len(texts)), list(faults)), "") if faults else texts
    parsed = _parse_sound(
        declared.respell(texts) if declared.respell else texts, declared, habits, written_in
    )
    return Parsed(parsed.values, parsed.faults | faults)


def _parse_sound(texts: pd.Index, declared: Field, habits: Habits, written_in: Conversion) -> Parsed:
    if declared.type in NUMERIC:
        return _parse_numbers(texts, declared, habits, written_in)
    if declared.type == "shape":
        return Parsed(from_wkt(texts.tolist()))
    if declared.type == "flag":
        parsed = _each(texts, words.flag, declared.default)
        return Parsed(np.array(parsed.values, dtype=bool), parsed.faults)
    if declared.type == "date":
        return _each(texts, lambda text: parse_date(text, day_first=habits.day_first), "")
    return _each(texts, declared.tidy or str, declared.default)


def _each(texts: pd.Index, parse: Callable[[str], Any], blank: Any) -> Parsed:
    parsed = Parsed([])
    for position, text in enumerate(texts):
        try:
            parsed.values.append(parse(text) if text else blank)
        except InputError as error:
            parsed.values.append(blank)
            if text.lower() not in MISSING:
                parsed.faults[position] = str(error)
    return parsed


def _parse_numbers(texts: pd.Index, declared: Field, habits: Habits, written_in: Conversion) -> Parsed:
    read = NumberReader(
        declared.unit,
        declared.low,
        declared.high,
        written_in,
        habits.decimal_mark,
        habits.point_is_decimal,
    )
    if not habits.mark_is_stated:
        read = replace(read, decimal_mark=decimal_mark_in(texts[:EVIDENCE_TEXTS]) or habits.decimal_mark)
    # Plain figures in range, nearly all of a large file, skip the slow reader.
    dotted = texts.str.replace(",", ".") if read.decimal_mark == "," else texts
    plain = dotted.str.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?")
    if read.decimal_mark != ".":
        plain &= ~texts.str.fullmatch(AMBIGUOUS)
    values = np.full(len(texts), np.nan)
    values[plain] = dotted[plain].astype("float64[pyarrow]").to_numpy(dtype=float)
    values = values * read.written_in.factor + read.written_in.offset
    rest = np.flatnonzero(~((values >= declared.low) & (values <= declared.high) & np.isfinite(values)))
    slowly = _each(texts[rest], lambda text: _read_cell(text, declared, read), math.nan)
    values[rest] = slowly.values
    return Parsed(values.round(DECIMALS), {int(rest[at]): message for at, message in slowly.faults.items()})


def _read_cell(text: str, declared: Field, read: NumberReader) -> float:
    if text.lower() in MISSING:
        return math.nan
    if (
        declared.type == "chainage"
        and ("/" in text or "+" in text[1:] or text[0].isalpha())
        and "e+" not in text.lower()
    ):
        return parse_marker_post(
            text, read.written_in.factor if read.written_in.factor >= 100 else None
        ).chainage_m
    if declared.type != "lat" and declared.type != "lon":
        return read(text)
    degrees = parse_angle(text, declared.type)
    if abs(degrees) > declared.high:
        raise InputError(
            f"“{text}” is beyond {declared.high:g}°. "
            "Check for swapped columns, and match grid coordinates to easting and northing."
        )
    return degrees
