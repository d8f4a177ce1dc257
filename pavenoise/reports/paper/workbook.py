"""A report as a workbook: its words on the first sheet, then a sheet for each table."""

import io
import math
import re
from dataclasses import replace
from typing import Any

import pandas as pd
import xlsxwriter
from pandas.api import types

from pavenoise.ingest.writing import MAX_CELL_CHARACTERS, MAX_SHEET_ROWS, write_text
from pavenoise.reports.document import Column, Heading, Report, Table, Text
from pavenoise.reports.paper.cells import cell_text
from pavenoise.wording.columns import in_local_units

_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "heading": {"bold": True, "font_size": 12, "font_color": "#00629B"},
    "words": {},
    "caution": {"bg_color": "#FFF3D6", "font_color": "#7A4B00"},
    "head": {"bold": True, "bg_color": "#E8EEF2", "bottom": 1},
}
_A4 = 9


def xlsx_bytes(report: Report, most_rows: int | None = None) -> bytes:
    """The tables have the numbers that the document gives them. One too long for a sheet runs on to more."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        wrapped = {"text_wrap": True, "valign": "top", "num_format": "@"}
        looks = {name: book.add_format(wrapped | look) for name, look in _LOOKS.items()}
        front = _sheet(book, "Report")
        lines = [(report.title, "title"), (report.byline, "words"), (report.warning, "caution")]
        lines += [("Findings" * bool(report.findings), "heading")]
        lines += [(sentence, "words") for sentence in report.findings]
        lines += [(f"{name}: {value}", "words") for name, value in report.figures.items()]
        number = 0
        for block in report.blocks:
            if isinstance(block, Heading):
                lines.append((block.text, "heading"))
            elif isinstance(block, Text):
                lines.append((block.text, "caution" if block.caution else "words"))
            elif isinstance(block, Table):
                number += 1
                sheets = "” and “".join(
                    _add_table(book, number, replace(block, rows=block.rows[:most_rows]), looks["head"])
                )
                mark = " It uses simulated data." * block.simulated
                lines.append((f"Table {number}. {block.title}: see the sheet “{sheets}”.{mark}", "words"))
                if most_rows and len(block.rows) > most_rows:
                    cut = f"That sheet has only the first {most_rows:,} of {len(block.rows):,} rows."
                    lines.append((f"{cut} The command line gives them all.", "caution"))
        front.set_column(0, 0, 130)
        front.hide_gridlines(2)
        for row, (text, look) in enumerate(line for line in lines if line[0]):
            write_text(front, row, 0, text[:MAX_CELL_CHARACTERS], looks[look])
    return buffer.getvalue()


def _sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&RPage &P of &N")
    return sheet


def _add_table(book: Any, number: int, table: Table, head: Any) -> list[str]:
    rows, columns = in_local_units(table.rows), table.layout
    if table.made_up and "provenance" not in rows:
        rows, columns = (
            rows.assign(provenance="simulated"),
            [*columns, Column("provenance", "Provenance", None)],
        )
    words, mark, names = (
        re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", table.title),
        " (simulated)" * table.simulated,
        [],
    )
    for part, first in enumerate(range(0, len(rows), MAX_SHEET_ROWS), start=1):
        name = f"{number}{f'.{part}' * (part > 1)} {words}"
        if len(name) > 31 - len(mark):
            name = name[: 32 - len(mark)].rsplit(" ", 1)[0]
        names.append(name.rstrip(" ,") + mark)
        _fill(book, _sheet(book, names[-1]), rows.iloc[first : first + MAX_SHEET_ROWS], columns, head)
    return names


def _number_format(decimals: int | None) -> str:
    return "General" if decimals is None else "#,##0" + f".{'0' * decimals}" * bool(decimals)


def _fill(book: Any, sheet: Any, rows: pd.DataFrame, columns: list[Column], head: Any) -> None:
    looks, values = [], []
    for index, (name, title, decimals) in enumerate(columns):
        column = rows[name]
        if types.is_numeric_dtype(column) and not types.is_bool_dtype(column):
            values.append(column.astype(float).tolist())
            looks.append(book.add_format({"num_format": _number_format(decimals)}))
        else:
            values.append([each if isinstance(each, str) else cell_text(each) for each in column.tolist()])
            looks.append(book.add_format({"num_format": "@"}))
        longest = max(len(cell_text(each, decimals)) for each in column.head(500))
        sheet.set_column(index, index, min(max(longest, len(title) + 3), 70) + 2)
        write_text(sheet, 0, index, title, head)
    for number, row in enumerate(zip(*values, strict=True), start=1):
        for index, value in enumerate(row):
            if not isinstance(value, str):
                if math.isfinite(value):
                    sheet.write_number(number, index, value, looks[index])
            elif value:
                write_text(sheet, number, index, value[:MAX_CELL_CHARACTERS], looks[index])
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
