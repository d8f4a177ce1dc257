"""A noise map from files to tables. Each test says where its expected value comes from."""

import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from benchmarks import noisemap as towns
from pavenoise.core.errors import InputError, ReadOnlyError
from pavenoise.core.levels import decibels, energy
from pavenoise.network.projection import Plane
from pavenoise.propagation.cnossos.bands import A_WEIGHTING_DB, air_db_per_km
from pavenoise.services.noisemap import jobs, maps, surroundings
from pavenoise.services.noisemap.maps import noise_map
from pavenoise.services.noisemap.points import levels_at
from pavenoise.services.noisemap.tiles import Work
from pavenoise.store.maps import forget_maps
from tests.samples import load
from tests.services.noisemap.town import CORNER, HOUSE, add, road

STILL = {"ground_g": 0, "air_c": 20, "favourable_day": 0, "favourable_evening": 0, "favourable_night": 0}
# Annex II by hand, for 1,000 cars an hour at 70 km/h.
CARS_DB = np.array([79.59, 75.72, 74.01, 75.64, 81.77, 78.80, 70.32, 61.23])
ROW = [shapely.box(x, 30, x + 10, 38) for x in range(-900, 900, 40)]


def points(*xy):
    lat, lon = Plane(32632).lat_lon(np.array(xy, dtype=float) + CORNER)
    return pd.DataFrame({"lat": lat, "lon": lon})


def computed(ws, **settings):
    noise, work = noise_map(ws, settings), Work()
    noise.compute(work)
    return noise, work


def test_open_ground_gives_the_integral_along_the_road(empty, cli, write):
    road(empty)
    slant = np.hypot(np.arange(-799.5, 800)[:, None], np.hypot(25, 3.95))
    lost_db = 20 * np.log10(slant) + 11 - 3 + air_db_per_km(20, 70) * slant / 1000
    hourly_db = decibels(energy(CARS_DB + A_WEIGHTING_DB - lost_db).sum())
    settings = [word for name, value in STILL.items() for word in ("--set", f"{name}={value}")]
    file = write(points((0, 25), (0, 5000), (0, 25)).to_csv(index=False))
    near, far, again = cli("noisemap", "--at", file, *settings, "--format", "json").rows
    assert near["lnight_db"] == pytest.approx(hourly_db, abs=0.03)
    assert near["lden_db"] - near["lnight_db"] == pytest.approx(
        decibels((12 + 4 * 10**0.5 + 80) / 24), abs=1e-3
    )
    assert (far["lden_db"], again) == (None, near)


def test_the_emission_command(cli):
    rows = cli(
        "emission", "--light", 1000, "--medium", 0, "--heavy", 0, "--speed", 70, "--format", "json"
    ).rows
    assert [row["lw_db"] for row in rows] == pytest.approx(CARS_DB, abs=0.006)
    for wrong in (["--speed", 0], ["--speed", 70, "--edition", 2020], ["--speed", "nan"]):
        assert cli("emission", "--light", 10, *wrong).code == 1


def test_a_laid_surface_ages_at_town_speeds_and_a_tabled_one_does_not(empty):
    road(empty, speed_kmh=50, cnossos_surface="NL11", start_m=0, end_m=2000)
    add(empty, "buildings", [HOUSE])
    noise, _ = computed(empty)
    cobbled = noise.levels(2030).facade_db
    np.testing.assert_array_equal(noise.levels(2040).facade_db, cobbled)
    load(empty, "surfaces", "road,direction,start_m,end_m,surface,laid\n15,none,0,2000,10mm,2024-05")
    noise, work = computed(empty)
    new, old = (noise.levels(year).facade_db for year in (2024, 2031))
    assert work.computed == 0
    assert (new + 0.5 < old).all()
    assert (old < cobbled).all()


def test_a_barrier_recomputes_only_those_within_reach_and_gives_what_a_fresh_map_does(empty):
    road(empty)
    add(empty, "buildings", ROW)
    chosen = {"radius_m": 150, "grid_m": 50}
    before = computed(empty, **chosen)[0].levels().facade_db
    fence = shapely.LineString([(500, 10), (600, 10)])
    for height_m in (3, 5):
        add(empty, "barriers", [fence], height_m=[height_m], replace=True)
        noise, work = computed(empty, **chosen)
        away_m = shapely.distance(shapely.points(noise.layout.xy - CORNER), fence)
        assert (away_m < 149.9).sum() <= work.computed <= (away_m < 150.1).sum()
    patched = noise.levels().facade_db
    assert (patched - before).min() < -5
    forget_maps(empty)
    noise, work = computed(empty, **chosen)
    assert work.computed == len(noise.layout.xy)
    np.testing.assert_allclose(noise.levels_from(noise.sources(2030), 2030).facade_db, patched, atol=1e-4)


def test_a_stopped_calculation_goes_on_and_a_damaged_tile_is_redone(empty):
    class Impatient(Work):
        def __setattr__(self, name, value):
            super().__setattr__(name, value)
            if name == "computed" and value > 100:
                self.stop.set()

    road(empty)
    add(empty, "buildings", ROW)
    noise, first = noise_map(empty, {"grid_m": 20}), Impatient(threads=1)
    noise.compute(first)
    assert noise.to_compute()
    rest = computed(empty, grid_m=20)[1]
    assert first.computed + rest.computed == len(noise.layout.xy)
    tile = noise.layout.facade_tiles[0]
    path = noise.folder.path / tile.name
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(maps.tiles.WorkspaceError, match="Compute it again"):
        noise.levels()
    assert computed(empty, grid_m=20)[1].computed == len(tile.rows)


def test_residents_and_what_was_assumed(empty, cli):
    """By hand: 4 counted, 6 dwellings × 2.3, and 80 m² × 0.8 × 2 floors / 40 m²."""
    add(empty, "network", [shapely.LineString([(-300, 0), (300, 0)])], section_id=["a"], road="15")
    plots = [shapely.box(x, 30, x + 10, 38) for x in (0, 20, 40, 60, 0)] + [shapely.box(90, -5, 110, 5)]
    blank = np.nan
    add(
        empty,
        "buildings",
        plots,
        people=[4, blank, blank, blank, 4, blank],
        dwellings=[blank, 6, blank, blank, blank, blank],
        floors=[blank, 3, 2, blank, blank, blank],
        use=["house", "", "", "Primary school", "house", "warehouse"],
    )
    outcome = cli("noisemap", "--summary", "--format", "json")
    table = pd.DataFrame(outcome.rows)
    assert table["people"].sum() == pytest.approx(4 + 13.8 + 3.2, abs=0.01)
    assert table["schools"].sum() == 1
    for said in (
        "Traffic is assumed on 1 section",
        "height of 4 buildings is assumed",
        "residents of 1 building are assumed from the floor area",
        "Others overlap 1 building",
        "Buildings cover 20 m of road",
    ):
        assert said in outcome.err


def test_an_embankment_screens_a_slope_costs_and_a_hole_is_reported(empty):
    road(empty)
    add(empty, "buildings", [HOUSE, shapely.box(600, 500, 610, 510)])
    at = points((50, 60))
    flat_db = levels_at(noise_map(empty), at)[0]["lden_db"][0]
    x, y = (each.ravel() for each in np.meshgrid(np.arange(-1000, 1001, 20), np.arange(-40, 101, 10)))
    grid = points(*zip(x, y, strict=True))
    load(empty, "terrain", grid.assign(elevation_m=50 + 4 * (y == 20)).to_csv(index=False))
    table, notes = levels_at(noise_map(empty), at)
    assert table["lden_db"][0] < flat_db - 6
    assert "hole, or has ended, under 1 building" in " ".join(notes)
    level = noise_map(empty).sources(2030)
    load(empty, "terrain", grid.assign(elevation_m=100 + 0.08 * x).to_csv(index=False), replace=True)
    steep = noise_map(empty).sources(2030)
    # Half the cars climb, at (8 − 2)/1.5 × 0.7 dB, and half descend, at 8 − 6 dB.
    gain = steep.parts(["REF"]).propulsion[0, 0, 0] / level.parts(["REF"]).propulsion[0, 0, 0]
    assert gain == pytest.approx(energy([2.8, 2]).mean(), rel=0.01)


def test_a_point_indoors_takes_its_quietest_facade(empty):
    road(empty)
    add(empty, "buildings", [HOUSE])
    noise, _ = computed(empty, grid_m=50)
    table, _ = levels_at(noise, points((0, 34)))
    assert table["lden_db"][0] == pytest.approx(noise.levels().facade_db[:, 0].min(), abs=1e-3)


def test_limits_and_rights(empty, monkeypatch):
    road(empty)
    with pytest.raises(InputError, match="needs buildings"):
        computed(empty)
    add(empty, "buildings", ROW)
    monkeypatch.setattr(maps, "SMALL_RECEIVERS", 100)
    with pytest.raises(ReadOnlyError):
        computed(replace(empty, may_edit=False))
    monkeypatch.setattr(surroundings, "MAX_BUILDINGS", 40)
    with pytest.raises(InputError, match=r"45 buildings, and a map takes 40\. Split"):
        computed(empty, radius_m=300)
    with pytest.raises(InputError, match="no setting radius"):
        computed(empty, radius=300)


def test_without_the_extra_the_map_says_what_to_install(example, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    outcome = cli("noisemap")
    assert outcome.code == 1
    assert "pavenoise[maps]" in outcome.err
    assert cli("emission", "--light", 1, "--speed", 50).code == 0


def test_the_shipped_village_is_what_would_be_computed(example, monkeypatch, tmp_path):
    noise = noise_map(example)
    assert noise.to_compute() == 0, "run: python -m pavenoise.services.example.village"
    shipped = noise.levels().facade_db
    monkeypatch.setattr("pavenoise.store.maps.SHIPPED", tmp_path / "nothing")
    noise, work = computed(example)
    assert work.computed == len(noise.layout.xy)
    year = noise.levels().year
    np.testing.assert_allclose(noise.levels_from(noise.sources(year), year).facade_db, shipped, atol=0.01)


def test_the_geopackage_holds_the_whole_map(example, cli, tmp_path):
    facades = pd.DataFrame(cli("noisemap", "--output", tmp_path / "map.gpkg", "--format", "json").rows)
    layers = {
        name: pyogrio.read_dataframe(tmp_path / "map.gpkg", name)
        for name, _ in pyogrio.list_layers(tmp_path / "map.gpkg")
    }
    assert layers["buildings"]["lden_db"].tolist() == facades.groupby("building")["lden_db"].max().tolist()
    assert layers["exposure"].groupby("indicator")["people"].sum().tolist() == pytest.approx(
        [facades["people"].sum()] * 2
    )
    bands = layers["lden_bands"]
    assert set(bands["provenance"]) == {"simulated"}
    loudest = facades.loc[facades["lden_db"].idxmax()]
    nearby = bands[bands.intersects(shapely.Point(loudest["lon"], loudest["lat"]).buffer(1e-4))]
    assert loudest["lden_db"] // 5 * 5 in set(nearby["from_db"])


@pytest.mark.parametrize(("radius_m", "reflections"), [(800, 0), (250, 1)])
def test_lorient_agrees_with_noisemodelling(tmp_path, radius_m, reflections):
    if not towns.TOWNS.is_dir():
        pytest.skip("the towns are not beside this checkout")
    ws, peer = (
        towns.workspace(tmp_path, towns.lorient_files(tmp_path)),
        towns.peer_levels(radius_m, reflections),
    )
    noise = noise_map(ws, towns.PEER | {"radius_m": radius_m, "reflections": reflections})
    gaps_db = (levels_at(noise, peer)[0]["lden_db"] - peer["lden"]).abs()
    assert gaps_db.median(skipna=False) < 0.2
    assert gaps_db.quantile(0.95) < 0.8


def test_an_editor_alone_starts_a_calculation_in_the_background(empty):
    road(empty)
    add(empty, "buildings", [HOUSE])
    with pytest.raises(ReadOnlyError):
        jobs.start(noise_map(replace(empty, may_edit=False)))
    jobs.start(noise := noise_map(empty, {"grid_m": 50}))
    job = jobs.latest_job(empty)
    while job.running:
        time.sleep(0.05)
    assert (job.failure, noise.to_compute(), job.work.done) == ("", 0, len(noise.layout.xy))
