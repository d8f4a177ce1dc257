"""Map layers: curves, coordinate systems that make no sense, links, and files that are something else."""

import http.server
import json
import struct
import threading

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers.shapes import from_wkb, from_wkt
from tests.ingest.test_files import zipped
from tests.ingest.test_other_countries import checked
from tests.services.importing.test_agency_files import FILES

approx = pytest.approx
LINE = shapely.LineString([(155000, 463000), (155000, 463500)])
OSM = (
    """<osm version="0.6"><node id="1" lat="52.3" lon="-0.5"/><node id="2" lat="52.31" lon="-0.5"/>{}</osm>"""
)


def way(number, **tags):
    return (
        f'<way id="{number}"><nd ref="1"/><nd ref="2"/>'
        + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())
        + "</way>"
    )


def first_point(table):
    return tuple(shapely.get_coordinates(shapely.from_wkb(table.frame["geometry"][0]))[0])


def saved(folder, name, crs=28992, **options):
    gpd.GeoDataFrame({"road": ["N9"]}, geometry=[LINE], crs=crs).to_file(folder / name, **options)
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_arcs_keep_their_length():
    """A half circle of radius 100, and a straight of 50."""
    texts = [
        "COMPOUNDCURVE Z (CIRCULARSTRING Z (0 0 1, 100 100 1, 200 0 1), (200 0 1, 200 -50 1))",
        "MULTICURVE (CIRCULARSTRING (0 0, 100 -100, 200 0), (0 0, 50 0))",
    ]
    assert shapely.length(from_wkt(texts)) == approx(100 * np.pi + 50, abs=0.01)
    [arc] = from_wkb([struct.pack("<BII6d", 1, 8, 3, 0, 0, 100, -100, 200, 0)])
    assert arc.bounds == approx((0, -100, 200, 0), abs=0.01)
    [disc] = from_wkt(["CURVEPOLYGON (CIRCULARSTRING (0 0, 200 0, 0 0))"])
    assert disc.area == approx(np.pi * 100**2, rel=1e-3)


@pytest.mark.parametrize("name", ["n.fgb", "n.gdb", "n.tab", "n.mif", "n.gml", "n.geojsonl"])
def test_what_other_programs_save(tmp_path, name):
    parts = saved(tmp_path, name, 32631, **({"driver": "OpenFileGDB"} if name == "n.gdb" else {}))
    assert first_point(checked("network", zipped(parts))) == approx(
        pyproj.Transformer.from_crs(32631, 4326, always_xy=True).transform(155000, 463000), abs=1e-6
    )


def test_any_grid_with_an_unnamed_datum_is_shifted_or_refused(tmp_path):
    parts = saved(tmp_path, "n.shp")
    projection = (
        "+proj=sterea +lat_0=52.1561605556 +lon_0=5.38763888889 +k=0.9999079 +x_0=155000 +y_0=463000 +ellps="
    )
    known, unshifted, unknown = (
        zipped(parts | {"n.prj": pyproj.CRS(projection + ellipsoid).to_wkt("WKT1_GDAL")})
        for ellipsoid in ("bessel", "bessel +towgs84=0,0,0", "evrst30")
    )
    for content in (known, unshifted):
        assert first_point(checked("network", content)) == approx((5.38721, 52.15517), abs=3e-5)
    with pytest.raises(InputError, match="datum"):
        checked("network", unknown)


@pytest.mark.parametrize(
    "name", ["EPSG:0", "EPSG:4978", "EPSG:5701", "IAU_2015:49900", "PROJCS[", "", 7, None, "/etc/x"]
)
def test_a_system_that_makes_no_sense_counts_as_none(name):
    layer = json.loads((FILES / "network-crs-as-url.geojson").read_text())
    layer["crs"]["properties"]["name"] = name
    table = checked("network", json.dumps(layer))
    assert first_point(table) == approx((-0.534321, 52.319004), abs=2e-6)
    assert "British National Grid" in " ".join(table.notes)


def test_openstreetmaps_tags():
    ways = [
        way(1, highway="motorway", ref="A1;E 35", maxspeed="none", lanes="2;3"),
        way(2, highway="primary", ref="A2", oneway="-1", maxspeed="GB:nsl_dual", lanes="2"),
        way(3, highway="residential", name="Mill Lane", maxspeed="30"),
        way(4, highway="primary", ref="A2", junction="roundabout"),
        way(5, highway="footway"),
        way(6, highway="unclassified"),
    ]
    table = checked("network", OSM.format("".join(ways)), "United States")
    assert table.frame[["road", "direction", "function"]].values.tolist() == [
        ["A1", "NB", "main carriageway"],
        ["A2", "SB", "main carriageway"],
        ["MILL LANE", "", "main carriageway"],
        ["A2", "", "roundabout"],
        ["UNNAMED", "", "main carriageway"],
    ]
    assert list(table.frame["speed_kmh"][:3]) == approx([np.nan, 112.65408, 30], nan_ok=True)
    assert all(told in " ".join(table.notes) for told in ("1 footway", "(none)", "(2;3)"))


def test_a_gpx_track_is_a_line():
    points = '<trkpt lat="52.3" lon="-0.5"/><trkpt lat="52.31" lon="-0.5"/>'
    gpx = f'<gpx version="1.1" creator="x"><trk><name>A9</name><trkseg>{points}</trkseg></trk></gpx>'
    table = checked("network", gpx)
    assert (list(table.frame["road"]), first_point(table)) == (["A9"], (-0.5, 52.3))


@pytest.fixture
def listener():
    """The address of a server of our own, and the requests that reach it."""
    heard = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def parse_request(self):
            heard.append(self.raw_requestline)
            return False

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", heard
        server.shutdown()


def test_no_link_is_followed(listener, tmp_path):
    url, heard = listener
    (other := tmp_path / "other.geojson").write_bytes((FILES / "network-no-ids.geojson").read_bytes())
    asked = f"{url}/?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=Section"
    schema = f'xmlns:x="http://www.w3.org/2001/XMLSchema-instance" x:schemaLocation="urn:roads {asked}"'
    gml = (FILES / "network.gml").read_text().replace("xmlns:rd", f"{schema} xmlns:rd")
    topology = json.loads((FILES / "network-topology.json").read_text())
    for content in (gml, json.dumps(topology | {"crs": {"type": "link", "properties": {"href": url}}})):
        assert len(checked("network", content).frame) == 2
    for target in (other, url):
        layer = f'<OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
        virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
        linked = f'<kml xmlns="http://www.opengis.net/kml/2.2"><NetworkLink><Link><href>{target}</href></Link></NetworkLink></kml>'
        for content in (virtual, f"<kml>{virtual}</kml>", linked):
            with pytest.raises(InputError, match=r"not followed|cannot be read"):
                checked("network", content)
    assert heard == []


@pytest.mark.parametrize(
    ("content", "called"),
    [
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        (b"AC1032\x00\x00", "CAD drawing"),
        (b"\x00\x01\x00\x00Standard ACE DB", "Access database"),
        (b"<!DOCTYPE html><html><body/></html>", "web page"),
        (b'<?xml version="1.0"?><LandXML/>', "LandXML"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
        (b"<kml><Placemark>", "is KML"),
        (b'{"elements": [{"type": "way", "id": 1, "nodes": [1, 2], "tags": {"a": "b"}}]}', "Overpass"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_read_is_called_what_it_is(content, called):
    with pytest.raises(InputError, match=called):
        checked("network", content)


@pytest.mark.parametrize(
    "cell", [f"SRID=28992;{LINE}", shapely.to_wkb(shapely.set_srid(LINE, 28992), hex=True, include_srid=True)]
)
def test_a_databases_shapes_name_their_own_system(cell):
    assert first_point(checked("network", f'road,geom\nN9,"{cell}"')) == approx((5.38721, 52.15517), abs=3e-5)


def test_geofabriks_letters_for_one_way_roads():
    rows = "".join(f'primary,A{n},{way},"LINESTRING (-0.5 52.3, -0.5 52.31)"\n' for n, way in enumerate("FT"))
    assert list(checked("network", f"fclass,ref,oneway,wkt\n{rows}").frame["direction"]) == ["NB", "SB"]
