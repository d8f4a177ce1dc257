"""Map layers, read by GDAL from a copy in an empty folder, with its network access and links off."""

import re
import tempfile
import threading
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa

from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, with_remedy
from pavenoise.ingest.readers import sheets
from pavenoise.ingest.readers.delimited import is_utf8, likeliest_code_page
from pavenoise.ingest.readers.records import from_arrow
from pavenoise.ingest.readers.sheets import Sheet


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    # Makes GDAL use this driver and no other.
    prefix: str = ""
    options: Mapping[str, str] = field(default_factory=dict)


GEOPACKAGE = Format("a GeoPackage", "gpkg")
FLATGEOBUF = Format("FlatGeobuf", "fgb")
KML = Format("KML", "kml")
GPX = Format("GPX", "gpx")
GML = Format("GML", "gml", options={"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"})
TOPOJSON = Format("TopoJSON", "json", "TopoJSON:")
ARCGIS_JSON = Format("ArcGIS JSON", "json", "ESRIJSON:", {"FEATURE_SERVER_PAGING": "NO"})
OSM_PBF = Format("OpenStreetMap data", "pbf", options={"TAGS_FORMAT": "JSON"})
OSM_XML = Format("OpenStreetMap data", "osm", options={"TAGS_FORMAT": "JSON"})
_SHAPEFILE = Format("a shapefile", "shp")
_MAPINFO = Format("a MapInfo table", "tab")
_GEODATABASE = Format("a file geodatabase", "gdb")
# Each format's needed parts, then its optional ones.
_PARTS = {
    ".shp": ((".shp", ".shx", ".dbf"), (".prj", ".cpg")),
    ".tab": ((".tab", ".dat", ".map", ".id"), ()),
    ".mif": ((".mif",), (".mid",)),
}
_CONFINED = {
    # No such scheme exists, so any request fails before it is made.
    "GDAL_HTTP_PROXY": "off://off",
    "GDAL_HTTPS_PROXY": "off://off",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_FIELDTYPES": "ALWAYS_STRING",
    "GML_CONSIDER_EPSG_AS_URN": "NO",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_RESOLVE_STYLE": "NO",
}
# What would send GDAL to another file or a server, whatever the file claims to be.
_LINKS = re.compile(
    rb"(?i)<OGRVRTDataSource|<OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|<!ENTITY|<VRTDataset"
    rb"|\\IsSeamless|open table"
)
_VIRTUAL_TABLE = re.compile(rb"(?i)USING[\s\"'`\[]+Virtual")
# How a placemark is drawn, which says nothing of what it is.
_KML_LOOKS = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
# GDAL's settings belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def _confined(file: str, format: Format) -> Iterator[Path]:
    import pyogrio
    from pyogrio import errors

    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        settings = _CONFINED | {"CPL_TMPDIR": folder}
        before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            yield Path(folder)
        except (
            errors.DataSourceError,
            errors.DataLayerError,
            OSError,
            UnicodeError,
            pa.ArrowException,
        ) as error:
            reason = (
                re.sub(rf"\S*{re.escape(folder)}\S*", "it", str(error)).partition(";")[0][:200].rstrip(". ")
            )
            raise InputError(
                f"{file} is {format.title}, but cannot be read ({reason}). "
                "Export it again, or save it as a GeoPackage or GeoJSON."
            ) from None
        finally:
            pyogrio.set_gdal_config_options(before)


def refuse_links(data: bytes, file: str) -> None:
    if _LINKS.search(data[:65_536]) or (data.startswith(b"SQLite") and _VIRTUAL_TABLE.search(data)):
        raise InputError(
            f"{file} points to other files or to a server, and such links are not followed. "
            "Save the layer itself as a GeoPackage or GeoJSON."
        )


def read_layers(data: bytes, file: str, format: Format) -> list[Sheet]:
    refuse_links(data, file)
    if format is GML:
        # Without its schema's address, GDAL has nowhere to go.
        data = re.sub(rb"""\s[\w.-]+:(noNamespaceS|s)chemaLocation\s*=\s*("[^"]*"|'[^']*')""", b"", data)
    with _confined(file, format) as folder:
        path = folder / f"layer.{format.suffix}"
        path.write_bytes(data)
        layers = _layers(path, file, format)
    if format is KML and not any(len(layer.cells) for layer in layers):
        raise InputError(
            f"{file} is KML with no placemarks, and its links are not followed. Save the layer itself."
        )
    return layers


def read_table(data: bytes, file: str, format: Format, layer: str, where: str | None) -> Any:
    """The chosen features of one layer, as an Arrow table."""
    import pyogrio

    refuse_links(data, file)
    with _confined(file, format) as folder:
        path = folder / f"layer.{format.suffix}"
        path.write_bytes(data)
        return pyogrio.read_arrow(path, layer=layer, where=where, **format.options)[1]


def holds_layers(members: Sequence[str]) -> bool:
    return any(member.lower().endswith((*_PARTS, ".gdbtable")) for member in members)


def read_zipped_layers(
    archive: zipfile.ZipFile, members: Sequence[str], file: str, encoding: str | None
) -> list[Sheet]:
    """Shapefiles, MapInfo tables and file geodatabases. Each is copied under our own names."""
    layers = []
    for member in members:
        if member[-4:].lower() in _PARTS:
            layers.append(_read_parts(archive, members, member, file, encoding))
    for database in dict.fromkeys(
        PurePosixPath(m).parent for m in members if m.lower().endswith(".gdbtable")
    ):
        with _confined(file, _GEODATABASE) as folder:
            (path := folder / "layers.gdb").mkdir()
            for part in (PurePosixPath(member) for member in members):
                if part.parent == database and re.fullmatch(r"(?i)a[0-9a-f]{8}\.gdbtab(le|lx)", part.name):
                    (path / part.name.lower()).write_bytes(archive.read(str(part)))
            layers += _layers(path, file, _GEODATABASE)
    return layers


def _read_parts(
    archive: zipfile.ZipFile, members: Sequence[str], main: str, file: str, encoding: str | None
) -> Sheet:
    suffix = main[-4:].lower()
    needed, optional = _PARTS[suffix]
    names = {name.lower(): name for name in members}
    found = {end: names[key] for end in (*needed, *optional) if (key := main[:-4].lower() + end) in names}
    if missing := [end for end in needed if end not in found]:
        raise InputError(f"{file} lacks the {' and '.join(missing)} of {main}. Zip all its parts together.")
    parts = {end: archive.read(name) for end, name in found.items()}
    format, notes = _MAPINFO, list[str]()
    refuse_links(parts[suffix], file)
    if suffix == ".shp":
        if not parts[suffix].startswith(b"\x00\x00\x27\x0a"):
            raise InputError(f"{main} in {file} is not a shapefile. Export it again.")
        encoding, notes = (encoding, []) if encoding else _code_page(parts[".dbf"], parts.get(".cpg", b""))
        format = Format(_SHAPEFILE.title, "shp", options={"encoding": encoding} if encoding else {})
    # A system that GDAL cannot parse would stop it reading the layer at all.
    system = parts.pop(".prj", b"").decode("utf-8-sig", "replace").strip()
    with _confined(file, format) as folder:
        for end, content in parts.items():
            (folder / f"layer{end}").write_bytes(content)
        [layer] = _layers(folder / f"layer{suffix}", file, format)
    layer.name, layer.notes, layer.crs = PurePosixPath(main).stem, notes, system or layer.crs
    return layer


def _code_page(table: bytes, declared: bytes) -> tuple[str | None, list[str]]:
    """The encoding of a dBASE table, or None where it names its own and GDAL can follow that."""
    records = table[int.from_bytes(table[8:10], "little") :]
    # Language 87 means "the Windows code page of the writer's machine", and so names none.
    has_language = table[29:30] not in (b"\x00", b"\x57")
    if is_utf8(records):
        return "UTF-8", []
    if (declared.strip() and b"UTF" not in declared.upper()) or (has_language and not declared.strip()):
        return None, []
    guess = likeliest_code_page(records)
    told = f"The shapefile's text is not UTF-8 and was read as {guess}. If accents look wrong, add its .cpg."
    return {"mac_roman": "cp850"}.get(guess, guess), [with_remedy(told, Choice.ENCODING)]


def _layers(path: Path, file: str, format: Format) -> list[Sheet]:
    import pyogrio

    layers: list[Sheet] = []
    source = f"{format.prefix}{path}"
    for index in range(len(pyogrio.list_layers(source))):
        about = pyogrio.read_info(source, layer=index, **format.options)
        sheets.refuse_past(sheets.MAX_ROWS, about["features"], file, "rows")
        meta, table = pyogrio.read_arrow(source, layer=index, **format.options)
        if format in (KML, GPX):
            unused = [name for name in table.column_names if table[name].null_count == len(table)]
            table = table.drop_columns({*unused, *_KML_LOOKS} & set(table.column_names))
        name = "" if about["layer_name"] == path.stem else about["layer_name"]
        layers.append(
            from_arrow(table, file, meta["geometry_name"] or "wkb_geometry", name=name, crs=meta["crs"])
        )
    return layers
