"""A map out: a GeoPackage, and the tables that the Directive asks for."""

import tempfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from pavenoise.ingest.writing import xlsx_bytes
from pavenoise.propagation.cnossos.bands import level_db
from pavenoise.propagation.cnossos.exposure import BAND_DB, REPORTED_DB
from pavenoise.services.data.exporting import format_of, save_file, table_bytes
from pavenoise.services.network import place
from pavenoise.services.noisemap.contours import bands
from pavenoise.services.noisemap.maps import INDICATORS, Levels, NoiseMap

FORMATS = ("gpkg", "xlsx", "csv", "json", "parquet", "geojson")
_BUILDING = ["name", "use", "height_m", "people", "dwellings", "basis", "lden_db", "lnight_db", "geometry"]
_ROAD = ["section_id", "road", "surface", "code", "rsi_db", "aadt", "heavy_pct", "speed_kmh", "flow_assumed"]


def exposure_table(noise: NoiseMap, levels: Levels) -> pd.DataFrame:
    """Both indicators. `people_rounded` is to the nearest hundred, as Annex VI asks."""
    table = pd.concat([levels.exposure(name) for name in INDICATORS], ignore_index=True)
    rounded = ((table["people"] + 50) // 100 * 100).astype(int)
    return table.assign(people_rounded=rounded, provenance=noise.provenance)


def _tables(noise: NoiseMap, levels: Levels) -> dict[str, pd.DataFrame]:
    settings = [(name, str(value)) for name, value in vars(noise.settings).items()]
    return {
        "exposure": exposure_table(noise, levels),
        "health": levels.health().assign(provenance=noise.provenance),
        "assumptions": pd.DataFrame({"note": noise.notes(levels)}),
        "settings": pd.DataFrame(settings, columns=["name", "value"]),
    }


def exposure_xlsx(noise: NoiseMap, levels: Levels) -> bytes:
    return xlsx_bytes(_tables(noise, levels))


def _as_points(table: pd.DataFrame) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(table, geometry=shapely.points(table["lon"], table["lat"]), crs=4326)


def map_gpkg(noise: NoiseMap, levels: Levels) -> bytes:
    laid, near = noise.layout, levels.sources.sections[levels.sources.sections["near"]]
    grid_db = level_db(noise.attenuation(laid.grid_tiles).received(levels.sources.power())[laid.facades :])
    shapes = place.sections(noise.ws, noise.simulated).set_index("section_id")["geometry"]
    buildings = levels.buildings[_BUILDING].assign(building=levels.buildings.index + 1)
    layers = {
        "facades": _as_points(noise.facade_table(levels)),
        "buildings": buildings.rename(columns={"basis": "people_basis"}),
        "roads": near[_ROAD].assign(geometry=shapes.reindex(near["section_id"]).to_numpy()),
    }
    for column, (name, (lowest, highest)) in enumerate(REPORTED_DB.items()):
        edges_db = range(lowest - 2 * BAND_DB, highest + 1, BAND_DB)
        layers[f"{name}_bands"] = bands(
            laid.plane, laid.xy[laid.facades :], laid.grid_m, grid_db[:, column], edges_db
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "map.gpkg")
        for name, table in layers.items():
            marked = table.assign(year=levels.year, provenance=noise.provenance)
            gpd.GeoDataFrame(marked, geometry="geometry", crs=4326).to_file(path, layer=name, index=False)
        for name, table in _tables(noise, levels).items():
            pyogrio.write_dataframe(table, path, layer=name)
        return path.read_bytes()


def write_table(noise: NoiseMap, table: pd.DataFrame, path: Path) -> None:
    format = format_of(path, FORMATS)
    if format in ("gpkg", "geojson"):
        table = (
            _as_points(table)
            if "lat" in table
            else gpd.GeoDataFrame(table, geometry=[None] * len(table), crs=4326)
        )
    save_file(noise.ws, path, table_bytes(table, "levels", format))
