"""Spreadsheets: xlsx, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers import sheets
from pavenoise.ingest.readers.sheets import HeaderScore, Sheet

MAX_CELLS = 100_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')

# Stands in a cell for a formula that has no saved result.
NOT_CALCULATED = "#NOT CALCULATED"
_ERROR = re.compile(r"#(N/A|N/B|NV|NB|#+|[^\W\d][\w/ .]*[!?]|¡[\w/]+!|¿\w+\?|GETTING_DATA|ERROR)|Err:\d{3}")
# A sheet's name, a row and a column counted from 0, and what stands there.
_Fault = tuple[str, int, int, str]


def spreadsheet_fault(text: str) -> str:
    """What is wrong with a cell that holds an error, in any language of Excel's; blank for any other."""
    if text == NOT_CALCULATED:
        return "The cell's formula was never calculated. Open the file in a spreadsheet, and save it again."
    return f"“{text}” is a spreadsheet's error. Mend the formula, or clear the cell." * bool(
        _ERROR.fullmatch(text)
    )


def read_workbook(data: bytes, file: str, score: HeaderScore) -> list[Sheet]:
    if zipfile.is_zipfile(io.BytesIO(data)):
        _refuse_vast_sheets(zipfile.ZipFile(io.BytesIO(data)), file)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in shown}
    except CalamineError as error:
        raise InputError(
            f"{file} cannot be read as a workbook ({error}). Remove any password, "
            "and save it again as xlsx or CSV."
        ) from None
    for name, row, column, text in _faults(data, file):
        if (grid := grids.get(name)) is not None and (row + 1) * (column + 1) <= MAX_CELLS:
            grid += [[] for _ in range(row + 1 - len(grid))]
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = text
    hidden = [name for name in book.sheet_names if name not in shown]
    notes = [f"Hidden sheets were not read: {', '.join(hidden)}."] if hidden else []
    if b"xl/workbook.bin" in data:
        notes.append(
            "In a binary workbook, a cell with an error is read as blank. Save it as xlsx to have them found."
        )
    return [
        sheets.sheet_from_rows(
            file, [list(map(sheets.cell_text, row)) for row in grid], score, name=name, notes=list(notes)
        )
        for name, grid in grids.items()
    ]


def _refuse_vast_sheets(archive: zipfile.ZipFile, file: str) -> None:
    """The reader fills the rectangle out to the furthest cell, so one stray cell could exhaust memory."""
    unpacked = sum(member.file_size for member in archive.infolist())
    sheets.refuse_past(sheets.MAX_DOCUMENT_BYTES, unpacked, file, "bytes when unpacked")
    for member in archive.namelist():
        if member.startswith("xl/worksheets/") and member.endswith(".xml"):
            last_row, letters = 0, set()
            for cell in _FILLED_CELL.finditer(archive.read(member)):
                letters.add(cell[1])
                last_row = max(last_row, int(cell[2]))
            last = max(letters, key=lambda name: (len(name), name), default=b"")
            if _column_number(last.decode()) * last_row > MAX_CELLS:
                raise InputError(
                    f"{file} has cells as far out as {last.decode()}{last_row}, "
                    f"and the limit is {MAX_CELLS:,} "
                    "cells a sheet. Delete the stray cells, or save it as CSV."
                )


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * int(26**place) for place, letter in enumerate(reversed(letters)))


def _faults(data: bytes, file: str) -> list[_Fault]:
    """Errors and uncalculated formulas, which the quick reader gives as blanks."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return _xls_faults(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.bin" in archive.namelist():
        return []
    try:
        return list(_ods_faults(archive) if "content.xml" in archive.namelist() else _xlsx_faults(archive))
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(
            f"{file} cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _bare(element: ElementTree.Element) -> tuple[str, dict[str, str]]:
    """Its tag and attributes, without their namespaces."""
    return element.tag.rpartition("}")[2], {name.rpartition("}")[2]: text for name, text in element.items()}


def _xlsx_faults(archive: zipfile.ZipFile) -> Iterator[_Fault]:
    book = archive.read("xl/workbook.xml")
    paths = {
        each.get("Id"): each.get("Target", "")
        for each in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    for tag, sheet in map(_bare, ElementTree.fromstring(book).iter()):
        if tag != "sheet":
            continue
        content = archive.read("xl/" + paths[sheet["id"]].removeprefix("/").removeprefix("xl/"))
        if not re.search(rb"""t=["']e["']|[<:]f[ >/]""", content):
            continue
        formulas = []
        for row, column, type, has_formula, value in _xlsx_cells(content):
            if type == "e":
                yield (
                    sheet["name"],
                    row,
                    column,
                    value if spreadsheet_fault(value or "") and value else "#ERROR",
                )
            elif has_formula:
                formulas.append((row, column, value if value or type != "str" else " "))
        # Programs that cannot calculate save a 0, and ask for everything to be worked out on opening.
        all_noughts = b"fullCalcOnLoad" in book and all(value in (None, "0") for *_, value in formulas)
        yield from (
            (sheet["name"], r, c, NOT_CALCULATED) for r, c, value in formulas if not value or all_noughts
        )


def _xlsx_cells(content: bytes) -> Iterator[tuple[int, int, str, bool, str | None]]:
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = (
                    _column_number(cell.get("r", "").rstrip("0123456789")) - 1
                    if cell.get("r")
                    else column + 1
                )
                parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
                if "is" not in parts:
                    yield row, column, cell.get("t", ""), "f" in parts, parts.get("v")
            element.clear()


def _ods_faults(archive: zipfile.ZipFile) -> Iterator[_Fault]:
    content = archive.read("content.xml")
    if b":formula=" not in content:
        return
    for sheet in (each for each in ElementTree.fromstring(content).iter() if each.tag.endswith("}table")):
        row = 0
        for line in (each for each in sheet.iter() if each.tag.endswith("}table-row")):
            column, rows = 0, int(_bare(line)[1].get("number-rows-repeated", 1))
            for cell in line:
                about, text = _bare(cell)[1], "".join(cell.itertext()).strip()
                columns = int(about.get("number-columns-repeated", 1))
                fault = (
                    text
                    if spreadsheet_fault(text)
                    else NOT_CALCULATED * ("value-type" not in about and not len(cell))
                )
                if fault and "formula" in about:
                    places = product(
                        range(row, row + min(rows, 1000)), range(column, column + min(columns, 1000))
                    )
                    yield from ((_bare(sheet)[1]["name"], *place, fault) for place in places)
                column += columns
            row += rows


def _xls_faults(data: bytes) -> list[_Fault]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError, ValueError, IndexError):
        return []
    return [
        (sheet.name, row, column, xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        for sheet in book.sheets()
        for row in range(sheet.nrows)
        for column, cell in enumerate(sheet.row(row))
        if cell.ctype == xlrd.XL_CELL_ERROR
    ]
