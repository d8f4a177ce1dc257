"""Importing what a noise map needs. Expected values are those written into each file."""

import io
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer

from pavenoise.core.errors import InputError
from pavenoise.services.importing.files import import_files
from tests.samples import NETWORK, load

HEIGHTS = np.arange(12.0).reshape(3, 4) + 40
GRID = "ncols 4\nnrows 3\nxllcorner 507000\nyllcorner 275000\ncellsize 10\nNODATA_value -9999\n" + "\n".join(
    " ".join(f"{z:g}" for z in row) for row in HEIGHTS
)
HOUSE = shapely.box(507000, 275000, 507010, 275008)


def geotiff(cells, cell=10, crs="EPSG:27700", corner=(507000, 275030), **options):
    transform = rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
    size = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs=crs, transform=transform, **size, **options) as grid:
            grid.write(cells.astype("float32"), 1)
        return memory.read()


def points(ws, crs=27700):
    terrain = ws.read("terrain")
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(terrain["lon"], terrain["lat"])
    return np.column_stack([x, y, terrain["elevation_m"]])


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for suffix, text in members.items():
            archive.writestr(f"tile/TL07.{suffix}", text)
    return buffer.getvalue()


@pytest.mark.parametrize("form", ["tiff", "ascii", "windows", "zip"])
def test_a_grid_gives_the_middle_of_each_cell(empty, form):
    files = {
        "tiff": geotiff(HEIGHTS),
        "ascii": GRID,
        "windows": "\ufeff" + GRID.upper().replace("\n", "\r\n"),
        "zip": zipped(asc=GRID, prj=CRS(27700).to_wkt("WKT1_ESRI")),
    }
    load(empty, "terrain", files[form], choices={"crs": "27700"} if form in ("ascii", "windows") else None)
    assert len(points(empty)) == 12
    assert points(empty)[[0, -1]].ravel() == pytest.approx([507005, 275025, 40, 507035, 275005, 51], abs=0.02)


def test_holes_are_reported_whether_or_not_their_code_is_declared(empty):
    cells = HEIGHTS.copy()
    cells[0, 0], cells[1, 1], cells[2, 2] = -9999, -3.4e38, np.nan
    result = load(empty, "terrain", geotiff(cells, nodata=-9999))
    assert result.added == 9
    assert "3 cells have no height" in " ".join(result.notes)


def test_a_fine_grid_is_averaged_and_feet_become_metres(empty):
    load(empty, "terrain", geotiff(np.arange(49.0).reshape(7, 7), 1, "EPSG:2263", (990000, 200000)))
    assert points(empty, 2263).ravel() == pytest.approx([990003.5, 199996.5, 24 * 0.3048], abs=0.02)


@pytest.mark.parametrize("data", [geotiff(HEIGHTS)[:150], GRID[:-12]])
def test_a_grid_cut_short_is_refused(empty, data):
    with pytest.raises(InputError, match="cut short"):
        load(empty, "terrain", data, choices={"crs": "27700"})


def test_points_take_their_own_z(empty, tmp_path):
    gpd.GeoDataFrame(geometry=[shapely.Point(507000, 275000, 41.5)], crs=27700).to_file(tmp_path / "z.gpkg")
    import_files(empty, "terrain", tmp_path / "z.gpkg")
    assert empty.read("terrain")["elevation_m"].tolist() == [41.5]


def test_untidy_buildings_are_repaired_and_can_be_imported_again(empty, tmp_path, cli):
    bow_tie = shapely.Polygon([(507020, 275000), (507030, 275010), (507030, 275000), (507020, 275010)])
    layer = gpd.GeoDataFrame({"HEIGHT": [6, 9, -9999]}, geometry=[HOUSE, HOUSE, bow_tie], crs=27700)
    layer.to_file(path := tmp_path / "town.gpkg", layer="Buildings")
    gpd.GeoDataFrame({"g": [1]}, geometry=[HOUSE.buffer(99)], crs=27700).to_file(path, layer="fields")
    notes = " ".join(import_files(empty, "buildings", path).notes)
    assert "was repaired" in notes
    assert "left unknown" in notes
    stored = empty.read("buildings")
    np.testing.assert_array_equal(stored["height_m"], [6, 9, np.nan])
    assert shapely.is_valid(shapely.from_wkb(stored["geometry"])).all()
    assert import_files(empty, "buildings", path).unchanged == 3
    assert import_files(empty, "ground", path).added == 1
    assert "Removed 3 records of buildings" in cli("remove", "buildings").err


def test_a_choice_between_layers_is_not_guessed(empty, tmp_path):
    for name in ("bati", "parcelles"):
        gpd.GeoDataFrame(geometry=[HOUSE], crs=27700).to_file(tmp_path / "a.gpkg", layer=name)
    with pytest.raises(InputError, match="several layers that could be buildings: bati, parcelles"):
        import_files(empty, "buildings", tmp_path / "a.gpkg")


def test_openstreetmap_buildings(empty):
    nodes = "".join(f'<node id="{n}" lat="{52 + n // 3 / 1e4}" lon="{n % 2 / 1e4}"/>' for n in (1, 2, 3))
    ring = "".join(f'<nd ref="{n}"/>' for n in (1, 2, 3, 1))
    tags = [{"building": "house", "building:levels": "2", "height": "tall"}, {"building": "roof"}]
    ways = "".join(
        f'<way id="{n}">{ring}' + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in each.items()) + "</way>"
        for n, each in enumerate(tags, start=1)
    )
    load(empty, "buildings", f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}</osm>')
    stored = empty.read("buildings")
    assert (stored["use"].tolist(), stored["floors"].tolist()) == (["house"], [2])
    assert stored["height_m"].isna().all()


def test_hourly_flows_give_the_daily_ones(empty):
    load(empty, "network", NETWORK)
    header = "road,year,section_id,light_day,heavy_day,light_evening,light_night\n"
    load(empty, "traffic", header + "A99,2023,east,900,100,500,125")
    assert empty.read("traffic")[["aadt", "heavy_pct"]].to_numpy().tolist() == [[15000, 8]]
    with pytest.raises(InputError, match="not the night's"):
        load(empty, "traffic", header + "A99,2024,east,900,100,500,")
