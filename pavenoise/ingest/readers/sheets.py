"""What every reader gives: a sheet of text cells under one header, whatever the file's format."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pavenoise.core.errors import InputError
from pavenoise.ingest.parsing.units import is_unit

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
# Workbooks and JSON are read whole, at many times their size.
MAX_DOCUMENT_BYTES = 500_000_000
MAX_ROWS = 30_000_000
MAX_COLUMNS = 1000
MAX_CELL_CHARACTERS = 100_000
# A line or an outline written as text may be far longer.
MAX_SHAPE_CHARACTERS = 10_000_000
HEADER_SEARCH_ROWS = 100
SHAPE_START = r"(?i)^\s*(SRID=\d+;)?(MULTI|COMPOUND|CIRCULAR|CURVE|LINESTRING|POLYGON|GEOMETRYC)[A-Z ]*\("
_NO_UNIT = re.compile(r"(?i)[\W_1]*|n/?a|none|te(x|ks)t|string|code|id|date|datum|n[or]\.?|.*(yy|jj|aa).*")
_BLANKS = " \t\r\n\u00a0\u200b\u202f\u2009\ufeff"

# How much a row looks like the header. The earliest of the best wins.
HeaderScore = Callable[[Sequence[str]], float]


@dataclass
class Sheet:
    """``cells`` are categories of trimmed text, indexed by the row number that the user sees."""

    file: str
    cells: pd.DataFrame
    name: str = ""
    # Empty where numbers came typed, so that a point is certainly a decimal point.
    separator: str = ""
    overlong_rows: list[int] = field(default_factory=list)
    geometry: NDArray[np.object_] | None = None
    # As the file declares it, which may be nonsense.
    crs: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file


def refuse_past(limit: int, amount: int, file: str, what: str) -> None:
    if amount > limit:
        raise InputError(
            f"{file} has {amount:,} {what}, and the limit is {limit:,}. Split it into smaller files."
        )


def cell_too_long(where: str) -> InputError:
    return InputError(
        f"{where}: a cell is too long. The limit is {MAX_CELL_CHARACTERS:,} characters a cell, "
        f"or {MAX_SHAPE_CHARACTERS:,} for a shape. Shorten it, or close any quotation mark left open."
    )


def _refuse_long_cells(column: Any, file: str, name: str, first_row: int) -> None:
    parts = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    texts = (part.dictionary if pa.types.is_dictionary(part.type) else part for part in parts)
    if any((pc.max(pc.binary_length(each)).as_py() or 0) > MAX_CELL_CHARACTERS for each in texts):
        cells = pc.cast(column, pa.large_string())
        is_shape = pc.match_substring_regex(pc.utf8_slice_codeunits(cells, 0, 60), SHAPE_START)
        too_long = pc.greater(
            pc.utf8_length(cells), pc.if_else(is_shape, MAX_SHAPE_CHARACTERS, MAX_CELL_CHARACTERS)
        )
        if (at := pc.index(too_long, True).as_py()) >= 0:
            raise cell_too_long(f"{file}, row {first_row + at}, column {name}")


def words_in(row: Sequence[str]) -> float:
    """Without knowing the columns, the header is the first row with the most words."""
    return sum(1 for cell in row if cell and not cell.lstrip("+-.")[:1].isdigit())


def cell_text(value: Any) -> str:
    """A typed cell as text that loses nothing."""
    if isinstance(value, str):
        return value.strip(_BLANKS)
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def find_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> tuple[list[str], int]:
    """The column names, and the index of the first row below them. A row of units joins the names."""
    top = [
        [cell[: 2 * MAX_CELL_CHARACTERS].strip(_BLANKS) for cell in row] for row in rows[:HEADER_SEARCH_ROWS]
    ]
    at = max(range(len(top)), key=lambda index: (score(top[index]), words_in(top[index]), -index))
    if not score(top[at]):
        at = max(range(len(top)), key=lambda index: (words_in(top[index]), -index))
    names = [" ".join(cell.split()) for cell in top[at]]
    below = top[at + 1] if at + 1 < len(top) else []
    if _is_row_of_units(below):
        pairs = zip_longest(names, below[: len(names)], fillvalue="")
        return [_with_unit(name, unit) for name, unit in pairs], at + 2
    return names, at + 1


def _in_brackets(cell: str) -> bool:
    return bool(re.fullmatch(r"[(\[<{].*[)\]>}]", cell))


def _is_row_of_units(row: Sequence[str]) -> bool:
    """Whatever it puts under the columns that have no unit. A record always has a figure somewhere."""
    filled = [cell for cell in row if cell.strip("-–— ")]
    if any(re.search(r"\d", cell) and not (is_unit(cell) or _in_brackets(cell)) for cell in filled):
        return False
    if not filled:
        return any(row)
    expected = [is_unit(cell) or _in_brackets(cell) or bool(_NO_UNIT.fullmatch(cell)) for cell in filled]
    has_unit = any(map(is_unit, filled)) or (len(filled) > 1 and all(map(_in_brackets, filled)))
    return has_unit and sum(expected) >= len(filled) / 2


def _with_unit(name: str, unit: str) -> str:
    bare = unit[1:-1] if _in_brackets(unit) else unit
    is_said = name.lower().endswith((f"({bare.lower()})", f"[{bare.lower()}]"))
    return name if is_said or (_NO_UNIT.fullmatch(bare) and not is_unit(bare)) else f"{name} ({bare})"


def sheet_from_rows(file: str, rows: Sequence[Sequence[str]], score: HeaderScore, **details: Any) -> Sheet:
    """From every row of a sheet, titles and all."""
    if not any(any(row) for row in rows):
        return Sheet(file, pd.DataFrame(), **details)
    names, first = find_header(rows, score)
    body = rows[first:]
    width = len(names)
    columns = [
        pa.array([row[at] if at < len(row) else "" for row in body], pa.string()) for at in range(width)
    ]
    overlong = [first + 1 + at for at, row in enumerate(body) if any(cell.strip() for cell in row[width:])]
    return sheet_from_columns(file, names, columns, first + 1, overlong_rows=overlong, **details)


def sheet_from_columns(
    file: str, names: Sequence[str], columns: Iterable[Any], first_row: int, **details: Any
) -> Sheet:
    """From Arrow text columns. Empty rows, empty unnamed columns and repeats of the header are dropped."""
    refuse_past(MAX_COLUMNS, len(names), file, "columns")
    seen: Counter[str] = Counter()
    cells = {}
    for position, (name, column) in enumerate(zip(names, columns, strict=True), start=1):
        refuse_past(MAX_ROWS, len(column), file, "rows")
        if len(name) > MAX_CELL_CHARACTERS:
            raise cell_too_long(f"{file}, its header")
        _refuse_long_cells(column, file, name, first_row)
        values = _categories(column, unguard=bool(details.get("separator")))
        if name or (values.categories != "").any():
            seen[name] += 1
            cells[f"{name} #{seen[name]}" if name and seen[name] > 1 else name or f"column {position}"] = (
                values
            )
    sheet = Sheet(file, pd.DataFrame(cells, copy=False), **details)
    # A layer may have shapes and no columns.
    rows = len(sheet.cells if sheet.geometry is None else sheet.geometry)
    sheet.cells = sheet.cells.reindex(pd.RangeIndex(rows)).set_axis(
        pd.RangeIndex(first_row, first_row + rows)
    )
    if sheet.geometry is None:
        _drop_filler_rows(sheet)
    return sheet


def _categories(column: Any, *, unguard: bool) -> pd.Categorical:
    """Everything downstream works on each distinct text once, which is what makes millions of rows quick."""
    if not pa.types.is_dictionary(column.type):
        column = pc.dictionary_encode(pc.fill_null(column, ""))
    if isinstance(column, pa.ChunkedArray):
        column = column.unify_dictionaries().combine_chunks()
    texts = pc.utf8_trim(column.dictionary, _BLANKS)
    if not pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
        texts = pa.array([unicodedata.normalize("NFC", text) for text in texts.to_pylist()], pa.string())
    if unguard and pc.any(pc.starts_with(texts, "'")).as_py():
        texts = pc.replace_substring_regex(texts, r"^'('*[=+\-@])", r"\1")
    codes = column.indices.to_numpy()
    if not texts.equals(column.dictionary):
        merged = pc.dictionary_encode(texts)
        texts, codes = merged.dictionary, merged.indices.to_numpy()[codes]
    return pd.Categorical.from_codes(codes, pd.Index(texts.to_pandas(), dtype="str"), validate=False)


def _drop_filler_rows(sheet: Sheet) -> None:
    cells = sheet.cells
    empty, header = np.ones((2, len(cells)), dtype=bool)
    for name in cells.columns:
        if empty.any():
            empty &= (cells[name] == "").to_numpy()
        if header.any():
            header &= cells[name].isin([name, ""]).to_numpy()
    filler = (empty | header) & ~cells.index.isin(sheet.overlong_rows)
    if filler.any():
        sheet.cells = cells[~filler].apply(lambda column: column.cat.remove_unused_categories())
