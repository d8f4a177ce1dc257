import io

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

from pavenoise.kinds.registry import KINDS
from pavenoise.services.data.exporting import FORMATS, export_bytes, records, template_bytes
from pavenoise.services.data.opening import create_workspace
from pavenoise.store.change import changing
from tests.samples import EVERY_KIND, load


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    ws = create_workspace(tmp_path_factory.mktemp("full") / "full.duckdb", empty=True)
    with changing(ws, "import", "Samples") as change:
        for kind, text in EVERY_KIND.items():
            load(change, kind, text)
    return ws


def test_the_same_file_twice_changes_nothing(full):
    before = full.path.read_bytes()
    assert all(load(full, kind, text).added == 0 for kind, text in EVERY_KIND.items())
    assert full.path.read_bytes() == before


@pytest.mark.parametrize("format", FORMATS)
def test_an_export_imports_back_unchanged(full, empty, format):
    with changing(empty, "import", "Exports") as change:
        for kind in KINDS:
            load(change, kind, export_bytes(full, kind, format))
    for kind in KINDS:
        before, after = (
            records(ws, kind).sort_values(list(records(ws, kind)), ignore_index=True) for ws in (full, empty)
        )
        pd.testing.assert_frame_equal(after, before, obj=kind)


def test_simulated_records_stay_marked_through_an_export(example, tmp_path):
    other = create_workspace(tmp_path / "other.duckdb", empty=True)
    load(other, "cpx", export_bytes(example, "cpx", "csv"))
    assert set(other.read("cpx")["provenance"]) == {"simulated"}


def test_text_never_becomes_a_formula(full):
    assert b",'=1+1," in export_bytes(full, "sites", "csv")
    cell = openpyxl.load_workbook(io.BytesIO(export_bytes(full, "sites", "xlsx"))).active["B3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_surface_exports_as_its_length_of_road(full):
    shapes = gpd.read_file(io.BytesIO(export_bytes(full, "surfaces", "geojson"))).to_crs(27700)
    assert shapes.length.tolist() == pytest.approx([500, 300], rel=0.01)


def test_an_empty_workspace_exports(empty):
    assert all(export_bytes(empty, kind, format) for kind in ("spb", "cpx", "network") for format in FORMATS)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_every_template_imports(empty, format):
    with changing(empty, "import", "Templates") as change:
        assert [load(change, kind, template_bytes(kind, format), replace=True).rows for kind in KINDS] == [
            1
        ] * len(KINDS)
