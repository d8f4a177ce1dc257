"""Spreadsheets: xlsx, xls and ods."""

import io
import re
import zipfile

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers import sheets
from pavenoise.ingest.readers.sheets import HeaderScore, Sheet

MAX_CELLS = 100_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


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
    hidden = [name for name in book.sheet_names if name not in shown]
    notes = [f"Hidden sheets were not read: {', '.join(hidden)}."] if hidden else []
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
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
            if width * last_row > MAX_CELLS:
                raise InputError(
                    f"{file} has cells as far out as {last.decode()}{last_row}, "
                    f"and the limit is {MAX_CELLS:,} "
                    "cells a sheet. Delete the stray cells, or save it as CSV."
                )
