"""A file as people really save it gives the same records as the clean one."""

import datetime
import gzip
import io
import json
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely
import xlwt

from pavenoise.core.errors import InputError
from pavenoise.ingest.checking import Choices, check_file, checked_table
from pavenoise.ingest.readers import delimited, sheets
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.table import BadRowsError
from pavenoise.kinds.registry import KINDS
from tests.samples import cpx

CLEAN = cpx([98.4, 99.1])
SITE = "site_id,road,surface,laid,{}\n007,A99,10mm,2020-06,{}\n"


def read(content, kind="cpx", **choices):
    upload = Upload("file", content if isinstance(content, bytes) else content.encode())
    return checked_table(KINDS[kind], upload, Choices(**choices)).astype(object).sort_index(axis="columns")


def workbook(**named_rows):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in named_rows.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def old_workbook(rows):
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    sheet = book.add_sheet("Data")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value, *[as_date] * isinstance(value, datetime.date))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(rows):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet><table:table "
        f'table:name="S">{body}</table:table></office:spreadsheet></office:body></office:document-content>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )


HEADER = [
    "Road No.",
    "Direction of travel",
    "Survey Date",
    "Chainage (km)",
    "CPX level, dB(A)",
    "Reference speed",
]
ROWS = [
    ["a99", "Eastbound", datetime.datetime(2021, 6, 14), 1.0, 98.4, 80],
    ["A 99", "E", 44361, 1.02, "99.1", 80],
]
UNTIDY = {
    "byte order mark and CRLF": ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode(),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "Excel's sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "titles, blanks and spare columns": "Survey at 20 °C,,\n\n".encode("cp1252")
    + CLEAN.replace("\n", ",,\n,,,\n").encode(),
    "header repeated": CLEAN.replace("80\nA99", "80\n" + CLEAN.partition("\n")[0] + "\nA99"),
    "a row of units": CLEAN.replace("kmh\n", "kmh\n,,,km,dB(A),km/h\n").replace(",10", ",1.0"),
    "day first": CLEAN.replace("2021-06-14", "14/06/2021"),
    "month first, as the file shows": CLEAN.replace("2021-06-14", "6/14/2021"),
    "marker posts for chainage": CLEAN.replace("1000", "1/0").replace("1020", "1/020"),
    "JSON": json.dumps({"rows": pd.read_csv(io.StringIO(CLEAN)).to_dict("records")}),
    "Parquet": pd.read_csv(io.StringIO(CLEAN), parse_dates=["date"]).to_parquet(),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"survey.csv": CLEAN, "__MACOSX/._survey.csv": "litter"}),
    "ods": ods([line.split(",") for line in CLEAN.split()]),
    "workbook": workbook(
        Cover=[["Acme Surveys"]], Data=[["CPX results"], [], [None, *HEADER], *([None, *row] for row in ROWS)]
    ),
    "xls": old_workbook([["CPX results"], [], HEADER, *ROWS]),
    "a sheet each": workbook(One=[HEADER, ROWS[0]], Two=[HEADER, ROWS[1]]),
}


@pytest.fixture(params=["small", "large"], autouse=True)
def _by_both_readers(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(delimited, "FAST_READ_BYTES", 0)


@pytest.mark.parametrize("how", UNTIDY)
def test_the_same_records_however_saved(how):
    pd.testing.assert_frame_equal(read(UNTIDY[how]), read(CLEAN))


def test_one_stray_byte_does_not_garble_the_rest():
    content = SITE.format("lat,lon,name", "5.236E+01,-0.42,Môr Ŵyn Café ").encode()[:-1] + b"\xeb"
    assert read(content, "sites").loc[0, ["name", "lat"]].tolist() == ["Môr Ŵyn Café ë", 52.36]


def test_the_order_taken_for_dates_is_stated():
    [table] = check_file(KINDS["cpx"], Upload("f", CLEAN.replace("2021-06-14", "03/04/2021").encode()))
    assert set(table.frame["date"]) == {"2021-04-03"}
    assert "read day first" in " ".join(table.notes)
    assert set(read(CLEAN.replace("2021-06-14", "03/04/2021"), day_first=False)["date"]) == {"2021-03-04"}


def test_a_column_can_be_named_and_a_value_set():
    odd = "km,Result\n1.0,98.4\n1.02,99.1\n"
    values = {"road": "A99", "direction": "EB", "date": "14 June 2021", "ref_speed_kmh": "80"}
    pd.testing.assert_frame_equal(
        read(odd, columns={"start_m": "km", "cpx_db": "Result"}, values=values), read(CLEAN)
    )


def test_all_problems_are_listed_together_with_row_column_value_and_remedy():
    with pytest.raises(BadRowsError) as refusal:
        read("Title\n" + CLEAN.replace("98.4", "984") + "A99,up,31/02/2021,1040,98,80\n")
    problems = refusal.value.problems
    assert problems[["row", "column", "value"]].values.tolist() == [
        [3, "cpx_db", "984"],
        [5, "direction", "up"],
        [5, "date", "31/02/2021"],
    ]
    assert (problems["remedy"].str.len() > 5).all()


@pytest.mark.parametrize(
    ("content", "kind", "told"),
    [
        (b"", "cpx", "empty"),
        (CLEAN.partition("\n")[0], "cpx", "no rows"),
        (CLEAN.replace("cpx_db", "result"), "cpx", r"Choices\(columns"),
        (CLEAN.replace("99.1", "99,1"), "cpx", "more cells than the header"),
        (UNTIDY["workbook"][:900], "cpx", "damaged"),
        (b"%PDF-1.7", "cpx", "not a table"),
        (SITE.format("lat,lon", "-0.42,52.36"), "sites", "swapped"),
        (
            SITE.format("lat,lon,marker_post", "52.36,-0.42,04-Jun"),
            "sites",
            "a spreadsheet has changed a post",
        ),
    ],
    ids=range(8),
)
def test_a_refusal_names_its_cause(content, kind, told):
    with pytest.raises(InputError, match=told):
        read(content, kind)


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("Easting,Northing", "651409.903,313177.270"),
        ("Grid ref", "TG 51409 13177"),
        ("Latitude,Longitude", "N 52° 39.4805′,E 1° 42.9644′"),
    ],
)
def test_positions_in_any_form(columns, cells):
    """Ordnance Survey's worked example, Caister water tower."""
    site = read(SITE.format(columns, cells), "sites").iloc[0]
    assert (site["site_id"], site["lat"], site["lon"]) == (
        "007",
        pytest.approx(52.658008, abs=8e-5),
        pytest.approx(1.716074, abs=8e-5),
    )


def test_a_shapefile_without_a_projection_is_detected_and_said_so(tmp_path):
    line = shapely.LineString([(507000, 275000), (508000, 275000)])
    gpd.GeoDataFrame({"sect_label": ["s1"], "roa_number": ["A14"]}, geometry=[line], crs=27700).to_file(
        tmp_path / "n.shp"
    )
    content = zipped({f"n.{part}": (tmp_path / f"n.{part}").read_bytes() for part in ("shp", "shx", "dbf")})
    [table] = check_file(KINDS["network"], Upload("n.zip", content))
    assert "British National Grid" in " ".join(table.notes)
    assert shapely.from_wkb(table.frame["geometry"][0]).equals_exact(
        gpd.GeoSeries([line], crs=27700).to_crs(4326)[0], 1e-6
    )


@pytest.mark.parametrize(
    ("limit", "how"),
    [
        ("MAX_FILE_BYTES", "day first"),
        ("MAX_UNPACKED_BYTES", "zip"),
        ("MAX_UNPACKED_BYTES", "gzip"),
        ("MAX_ROWS", "day first"),
        ("MAX_ROWS", "Parquet"),
    ],
)
def test_limits(monkeypatch, limit, how):
    monkeypatch.setattr(sheets, limit, 1)
    with pytest.raises(InputError, match="the limit is 1"):
        read(UNTIDY[how])
