"""Reads a user's table however it was saved. The content decides the format, not the file's name.

    for sheet in read_sheets(path_or_upload):
        sheet.cells  # text, indexed by row number; ingest.parsing reads values from it

To declare columns and have them matched, parsed and checked too, see ``ingest.checking.checked_table``.
"""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers import records, sheets
from pavenoise.ingest.readers.delimited import as_utf8, read_delimited
from pavenoise.ingest.readers.sheets import HeaderScore, Sheet
from pavenoise.ingest.readers.workbooks import read_workbook

SUFFIXES = (
    "csv",
    "tsv",
    "txt",
    "xlsx",
    "xlsm",
    "xls",
    "ods",
    "json",
    "geojson",
    "parquet",
    "gpkg",
    "zip",
    "gz",
)


@dataclass(frozen=True)
class Upload:
    """A file held in memory."""

    name: str
    data: bytes


Source = Path | str | Upload


def read_sheets(
    source: Source, score: HeaderScore = sheets.words_in, encoding: str | None = None
) -> list[Sheet]:
    """Every sheet or layer that has columns; at least one. ``score`` picks each one's header row."""
    upload = source if isinstance(source, Upload) else _load(Path(source))
    sheets.refuse_past(sheets.MAX_FILE_BYTES, len(upload.data), upload.name, "bytes")
    try:
        readable = _by_content(upload.data, upload.name, score, encoding)
    except (zipfile.BadZipFile, zlib.error, EOFError, gzip.BadGzipFile, NotImplementedError):
        raise InputError(f"{upload.name} is damaged or was cut short. Save or download it again.") from None
    readable = [sheet for sheet in readable if len(sheet.cells.columns) or sheet.geometry is not None]
    if not readable:
        raise InputError(f"{upload.name} is empty. Give a file with a header row and rows below it.")
    return readable


def _load(path: Path) -> Upload:
    try:
        sheets.refuse_past(sheets.MAX_FILE_BYTES, path.stat().st_size, path.name, "bytes")
        return Upload(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name and place.") from None


def _by_content(
    data: bytes, file: str, score: HeaderScore, encoding: str | None, packed: bool = False
) -> list[Sheet]:
    if data.startswith(b"PK\x03\x04"):
        archive, members = records.zip_members(data, file)
        if "[Content_Types].xml" in members or "content.xml" in members:
            return read_workbook(data, file, score)
        if any(member.lower().endswith(".shp") for member in members):
            return records.read_shapefiles(archive, members, file)
        tables = [member for member in members if member.lower().rpartition(".")[2] in SUFFIXES]
        if len(tables) != 1 or packed:
            raise InputError(f"{file} holds no shapefile and no single table. Unzip it and import its files.")
        return _by_content(archive.read(tables[0]), file, score, encoding, packed=True)
    if data.startswith(b"\x1f\x8b") and not packed:
        return _by_content(_gunzip(data, file), file, score, encoding, packed=True)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(data, file, score)
    if data.startswith(b"PAR1"):
        return [records.read_parquet(data, file)]
    if data.startswith(b"SQLite format 3"):
        return records.read_geopackage(data, file)
    if data.startswith(b"\x00\x00\x27\x0a"):
        raise InputError(f"{file} is one part of a shapefile. Zip it together with its .shx, .dbf and .prj.")
    start = data[:400].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip()
    if start.startswith((b"%PDF", b"<?xml", b"<html", b"<!DOCTYPE", b"\x89PNG")):
        raise InputError(f"{file} is a document or a picture, not a table. Save the table as CSV or xlsx.")
    if re.match(rb"\{|\[\s*[\[{\]]", start):
        return [records.read_json(as_utf8(data, file, encoding)[0], file)]
    return [read_delimited(data, file, score, encoding)]


def _gunzip(data: bytes, file: str) -> bytes:
    # The last four bytes claim the size, which lets most files be refused before any work.
    claimed = int.from_bytes(data[-4:], "little")
    sheets.refuse_past(sheets.MAX_UNPACKED_BYTES, claimed, file, "bytes when unpacked")
    unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(claimed + 1)
    if len(unpacked) > claimed:
        raise InputError(f"{file} unpacks to more than it says. Unpack it yourself, and import the result.")
    return unpacked
