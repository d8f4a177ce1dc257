"""Tables out, as CSV, JSON and xlsx. Text never becomes a spreadsheet formula."""

import io
import json
import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xlsxwriter
from pandas.api import types

from pavenoise.core.errors import InputError

MAX_SHEET_ROWS = 1_048_575
MAX_CELL_CHARACTERS = 32_767
# Text that a spreadsheet would run gets one more apostrophe, which the reader takes off again.
FORMULA_START = r"'*[=+\-@\t\r]"


def with_iso_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with its dates and times as ISO text."""
    out = frame.copy(deep=False)
    for name in frame.columns:
        column = frame[name]
        if types.is_datetime64_any_dtype(column):
            whole_days = (column.dropna() == column.dropna().dt.normalize()).all()
            out[name] = column.dt.strftime("%Y-%m-%d" if whole_days else "%Y-%m-%dT%H:%M:%S")
    return out


def csv_text(frame: pd.DataFrame) -> str:
    out = with_iso_dates(frame)
    for name in out.columns:
        if types.is_bool_dtype(out[name]):
            out[name] = out[name].map({True: "true", False: "false"})
        elif not types.is_numeric_dtype(out[name]):
            out[name] = _guard_formulas(out[name])
    out.columns = _guard_formulas(pd.Series(out.columns))
    return str(out.to_csv(index=False, lineterminator="\n"))


def _guard_formulas(column: pd.Series) -> pd.Series:
    text = column.astype("str")
    is_number = text.str.fullmatch(r"[+-]?\d+(\.\d+)?")
    return text.mask(text.str.match(FORMULA_START) & ~is_number, "'" + text)


def json_text(frame: pd.DataFrame) -> str:
    """A list of flat objects at full precision, with null for what is missing."""
    records = with_iso_dates(frame).to_dict("records")
    rows = [{str(key): _plain(value) for key, value in record.items()} for record in records]
    return json.dumps(rows, indent=1, default=str)


def _plain(value: Any) -> Any:
    if pd.isna(value) or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value.item() if hasattr(value, "item") else value


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with one formatted sheet per table."""
    buffer = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    with xlsxwriter.Workbook(buffer, options) as book:
        used: set[str] = set()
        for title, frame in sheets.items():
            if len(frame) > MAX_SHEET_ROWS:
                raise InputError(
                    f"{title} has {len(frame):,} rows and a sheet holds {MAX_SHEET_ROWS:,}. "
                    "Choose CSV or Parquet."
                )
            _fill_sheet(book, book.add_worksheet(_sheet_name(title, used)), frame)
    return buffer.getvalue()


def write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    """Exactly this text. ``write`` would run {=...} as a formula, and ``write_string`` <r>...</r> as XML."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *[look] * bool(look))
    else:
        sheet.write_string(row, column, text, look)


def _sheet_name(title: str, used: set[str]) -> str:
    name = re.sub(r"[\[\]:*?/\\']", " ", title).strip()[:31] or "Table"
    if name.lower() in used:
        name = f"{name[:27]} {len(used)}"
    used.add(name.lower())
    return name


def _fill_sheet(book: Any, sheet: Any, frame: pd.DataFrame) -> None:
    heading = book.add_format({"bold": True, "bg_color": "#E8EEF2", "bottom": 1})
    formats = {
        "date": book.add_format({"num_format": "yyyy-mm-dd"}),
        "level": book.add_format({"num_format": "0.0#"}),
        "text": book.add_format({"num_format": "@"}),
    }
    cell_formats = [formats.get(_cell_kind(str(name), frame[name])) for name in frame.columns]
    for index, name in enumerate(frame.columns):
        longest = max((len(str(value)) for value in frame[name].head(200)), default=0)
        width = min(longest, 60 if cell_formats[index] is formats["text"] else 12)
        sheet.set_column(index, index, max(width, len(str(name)) + 2) + 2, cell_formats[index])
        write_text(sheet, 0, index, str(name), heading)
    for row_number, row in enumerate(frame.itertuples(index=False), start=1):
        for index, value in enumerate(map(_plain, row)):
            if isinstance(value, str):
                if len(value) > MAX_CELL_CHARACTERS:
                    raise InputError(
                        f"Row {row_number} of {frame.columns[index]} is too long for a spreadsheet's cell. "
                        "Choose another format."
                    )
                write_text(sheet, row_number, index, value, cell_formats[index])
            elif value is not None:
                sheet.write(row_number, index, value, cell_formats[index])
    sheet.freeze_panes(1, 0)
    if len(frame.columns):
        sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)


def _cell_kind(name: str, column: pd.Series) -> str:
    if types.is_datetime64_any_dtype(column):
        return "date"
    if not types.is_numeric_dtype(column):
        return "text"
    return "level" if name.endswith(("_db", "dB)")) else "number"
