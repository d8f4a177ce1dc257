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
from pavenoise.ingest.readers import layers, openstreetmap, records, sheets
from pavenoise.ingest.readers.delimited import as_utf8, is_utf8, read_delimited
from pavenoise.ingest.readers.sheets import HeaderScore, Sheet
from pavenoise.ingest.readers.workbooks import read_workbook

_TABLES = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "json", "parquet")
_LAYERS = ("geojson", "geojsonl", "topojson", "gpkg", "fgb", "kml", "kmz", "gpx", "gml", "xml", "osm", "pbf")
SUFFIXES = (*_TABLES, *_LAYERS, "zip", "gz")
_SAVE_TABLE = "Save the table as CSV or xlsx."
_SAVE_LAYER = "Save the layer as a GeoPackage or GeoJSON."
_UNPACK = "Unpack it and import its files, or pack them as a zip."
# What a file that cannot be read starts with, what it is, and what to do.
_UNREADABLE = (
    (rb"\x00\x00\x27\x0a", "one part of a shapefile", "Zip it together with its .shx, .dbf and .prj."),
    (rb"%PDF", "a PDF document, not a table", _SAVE_TABLE),
    (rb"\{\\rtf", "a word processor's document, not a table", _SAVE_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture, not a table", _SAVE_TABLE),
    (rb"II[*+]\x00|MM\x00[*+]", "a TIFF picture or raster, not a table", _SAVE_LAYER),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|(?s:.{257})ustar", "a tar, bzip2, xz or zstd archive", _UNPACK),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", _SAVE_TABLE),
    (rb"AC10\d\d\x00|\s*0\s+SECTION\s+2\s", "a CAD drawing", _SAVE_LAYER),
    (rb"LASF", "a point cloud", _SAVE_LAYER),
    (rb"(?i:!table|version \d+\s+charset)", "one part of a MapInfo table", "Zip all its parts together."),
    (
        rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f]...\x00",
        "a dBASE table",
        "Zip it with its .shp and .shx, or save it as CSV.",
    ),
    (rb"(?s:.{8})DUCK", "a DuckDB database, such as a workspace", "Export its records, and import those."),
)
_XML_FORMATS = {"kml": layers.KML, "gpx": layers.GPX, "osm": layers.OSM_XML}


@dataclass(frozen=True)
class Upload:
    """A file held in memory."""

    name: str
    data: bytes


Source = Path | str | Upload


def read_sheets(
    source: Source, score: HeaderScore = sheets.words_in, encoding: str | None = None, osm_theme: str = ""
) -> list[Sheet]:
    """Every sheet or layer that has columns; at least one. ``score`` picks each one's header row."""
    upload = source if isinstance(source, Upload) else load(Path(source))
    sheets.refuse_past(sheets.MAX_FILE_BYTES, len(upload.data), upload.name, "bytes")
    try:
        readable = _Reading(upload.name, score, encoding, osm_theme).by_content(upload.data)
    except NotImplementedError:
        raise InputError(f"{upload.name} is a zip packed by an unusual method. {_UNPACK}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, gzip.BadGzipFile):
        raise InputError(f"{upload.name} is damaged or was cut short. Save or download it again.") from None
    readable = [sheet for sheet in readable if len(sheet.cells.columns) or sheet.geometry is not None]
    if not readable:
        raise InputError(f"{upload.name} is empty. Give a file with a header row and rows below it.")
    return readable


def load(path: Path) -> Upload:
    try:
        sheets.refuse_past(sheets.MAX_FILE_BYTES, path.stat().st_size, path.name, "bytes")
        return Upload(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name and place.") from None


@dataclass(frozen=True)
class _Reading:
    file: str
    score: HeaderScore
    encoding: str | None
    osm_theme: str

    def by_content(self, data: bytes, packings: int = 0) -> list[Sheet]:
        file = self.file
        if data.startswith((b"PK\x03\x04", b"\x1f\x8b")) and packings > 1:
            raise InputError(f"{file} is an archive within an archive. {_UNPACK}")
        if data.startswith(b"PK\x03\x04"):
            return self._zip(data, packings)
        if data.startswith(b"\x1f\x8b"):
            return self.by_content(_gunzip(data, file), packings + 1)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            return read_workbook(data, file, self.score)
        if data.startswith(b"PAR1"):
            return [records.read_parquet(data, file)]
        if data.startswith(b"SQLite format 3"):
            return layers.read_layers(data, file, layers.GEOPACKAGE)
        if data.startswith(b"fgb\x03"):
            return layers.read_layers(data, file, layers.FLATGEOBUF)
        if data[4:15] == b"\x0a\x09OSMHeader":
            return openstreetmap.read_extract(data, file, layers.OSM_PBF, self.osm_theme)
        for signature, what, remedy in _UNREADABLE:
            if re.match(signature, data[:400]):
                raise InputError(f"{file} is {what}. {remedy}")
        start = data[:400].translate(None, b"\x00\x1e\xef\xbb\xbf\xff\xfe").lstrip()
        if re.match(rb"(?i)<[?!]|<(html|kml|gpx|osm|ogr\w+)\b|<[\w:]+\s+xmlns", start):
            return self._xml(data)
        if re.match(rb"\{|\[\s*[\[{\]]", start):
            return self._json(as_utf8(data, file, self.encoding)[0])
        return [read_delimited(data, file, self.score, self.encoding)]

    def _zip(self, data: bytes, packings: int) -> list[Sheet]:
        archive, members = zip_members(data, self.file)
        if any(member.startswith(("word/", "ppt/")) for member in members):
            raise InputError(f"{self.file} is a Word or PowerPoint document, not a table. {_SAVE_TABLE}")
        if "[Content_Types].xml" in members or "content.xml" in members:
            return read_workbook(data, self.file, self.score)
        if layers.holds_layers(members):
            return layers.read_zipped_layers(archive, members, self.file, self.encoding)
        tables = [member for member in members if member.lower().rpartition(".")[2] in SUFFIXES]
        # Licences, read-me files and metadata often travel with the data.
        tables = [member for member in tables if not member.lower().endswith((".txt", ".xml"))] or tables
        tables = ["doc.kml"] if "doc.kml" in tables else tables
        if len(tables) != 1:
            raise InputError(
                f"{self.file} holds no map layer and no single table. Unzip it and import its files."
            )
        return self.by_content(archive.read(tables[0]), packings + 1)

    def _xml(self, data: bytes) -> list[Sheet]:
        sheets.refuse_past(sheets.MAX_DOCUMENT_BYTES, len(data), self.file, "bytes of XML")
        if b"\x00" in data[:400] or not (is_utf8(data) or b"encoding" in data[:100]):
            data = re.sub(rb"^<\?xml[^>]*>", b"", as_utf8(data, self.file, self.encoding)[0])
        layers.refuse_links(data, self.file)
        root = re.search(rb"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", re.sub(rb"(?s)<!--.*?-->", b"", data[:65_536]))
        name = root[1].decode() if root else ""
        format = _XML_FORMATS.get(name, layers.GML if b"opengis.net/gml" in data[:65_536] else None)
        if format is layers.OSM_XML:
            return openstreetmap.read_extract(data, self.file, format, self.osm_theme)
        if format:
            return layers.read_layers(data, self.file, format)
        known = {"html": "a web page", "workbook": "an Excel 2003 XML spreadsheet", "svg": "a picture"}
        what = known.get(name.lower(), f"an XML document of the type “{name[:40]}”")
        raise InputError(f"{self.file} is {what}, not a table or a map layer. {_SAVE_TABLE}")

    def _json(self, data: bytes) -> list[Sheet]:
        document = records.parse_json(data, self.file)
        if openstreetmap.is_overpass(document):
            return openstreetmap.read_overpass(document, self.file, self.osm_theme)
        if isinstance(document, dict) and document.get("type") == "Topology":
            return layers.read_layers(data, self.file, layers.TOPOJSON)
        features = document.get("features") if isinstance(document, dict) else None
        if (
            isinstance(features, list)
            and features
            and isinstance(features[0], dict)
            and "attributes" in features[0]
        ):
            found = layers.read_layers(data, self.file, layers.ARCGIS_JSON)
            if document.get("exceededTransferLimit"):
                found[0].notes.append(
                    "The server cut this ArcGIS result short. Fetch and import the rest too."
                )
            return found
        return [records.read_json(document, self.file)]


def zip_members(data: bytes, file: str) -> tuple[zipfile.ZipFile, list[str]]:
    """An archive and its files, without folders and the litter that macOS adds."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(member.file_size for member in archive.infolist())
    sheets.refuse_past(sheets.MAX_UNPACKED_BYTES, unpacked, file, "bytes when unpacked")
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError(f"{file} has a password. Zip it again without one.")
    names = [name for name in archive.namelist() if not name.endswith("/")]
    return archive, [name for name in names if "__MACOSX" not in name and not Path(name).name.startswith(".")]


def _gunzip(data: bytes, file: str) -> bytes:
    # The last four bytes claim the size, which lets most files be refused before any work.
    claimed = int.from_bytes(data[-4:], "little")
    sheets.refuse_past(sheets.MAX_UNPACKED_BYTES, claimed, file, "bytes when unpacked")
    unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(claimed + 1)
    if len(unpacked) > claimed:
        raise InputError(f"{file} unpacks to more than it says. Unpack it yourself, and import the result.")
    return unpacked
