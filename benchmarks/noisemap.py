"""The noise map's speed and memory: python -m benchmarks.noisemap lorient|kernel|newport|area

`lorient`, `kernel` and `newport` read towns that cannot be shipped, and skip without them.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from benchmarks import noisemap_numpy
from pavenoise.propagation.cnossos.bands import air_db_per_km, level_db
from pavenoise.propagation.cnossos.scene import Lines, around
from pavenoise.propagation.cnossos.tracing import transfer
from pavenoise.services.data.opening import create_workspace
from pavenoise.services.importing.files import import_files
from pavenoise.services.noisemap.maps import noise_map
from pavenoise.services.noisemap.tiles import Work, compute
from pavenoise.store.maps import forget_maps

TOWNS = Path(__file__).resolve().parents[2] / "shared" / "cnossos"
PEER = {"ground_g": 0, "favourable_day": 0.5, "favourable_evening": 0.5, "favourable_night": 0.5}


def lorient_files(folder):
    """The town as an agency would hold it: (kind, file) in order of import."""
    town = TOWNS / "lorient" / "lorient.gpkg"
    roads = gpd.read_file(town, layer="roads")
    named = {"section_id": roads["pk"], "road": "Lorient"}
    network = named | {"speed_kmh": roads["lv_spd_d"], "cnossos_surface": roads["pvmt"]}
    gpd.GeoDataFrame(network, geometry=roads.geometry).to_file(folder / "network.gpkg")
    for period in ("day", "evening", "night"):
        every, heavy = (roads[f"{column}_{period[0]}"] for column in ("tv", "hv"))
        named |= {f"light_{period}": every - heavy, f"medium_{period}": 0, f"heavy_{period}": heavy}
    pd.DataFrame(named).assign(year=2020).round(6).to_csv(folder / "traffic.csv", index=False)
    own = [("network", folder / "network.gpkg"), ("traffic", folder / "traffic.csv")]
    return [*own, ("buildings", town), ("ground", town)]


def peer_levels(radius_m, reflections):
    peer = pd.read_csv(TOWNS / "lorient" / "peer-levels.csv")
    peer = peer[(peer["radius_m"] == radius_m) & (peer["reflection_order"] == reflections)]
    points = gpd.points_from_xy(peer["x"], peer["y"], crs=2154).to_crs(4326)
    return peer.assign(lat=points.y, lon=points.x)


def workspace(folder, files):
    ws = create_workspace(folder / "town.duckdb", empty=True)
    for kind, file in files:
        import_files(ws, kind, file)
    return ws


def command(ws, *arguments):
    """Its rows, wall seconds and processor seconds."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    line = [sys.executable, "-m", "pavenoise", *map(str, arguments), "--format", "json", "--db", ws.path]
    rows = json.loads(subprocess.run(line, stdout=subprocess.PIPE, check=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return pd.DataFrame(rows), time.perf_counter() - start, sum(after[:2]) - sum(before[:2])


def timed(job):
    start = time.perf_counter(), time.process_time()
    job()
    return time.perf_counter() - start[0], time.process_time() - start[1]


def peak_mb(who=resource.RUSAGE_CHILDREN):
    return resource.getrusage(who).ru_maxrss / 1024


def lorient(folder):
    ws = workspace(folder, lorient_files(folder))
    settings = [word for name, value in PEER.items() for word in ("--set", f"{name}={value}")]
    for radius_m, reflections in ((800, 0), (250, 0), (250, 1)):
        peer = peer_levels(radius_m, reflections)
        peer[["lat", "lon"]].to_csv(folder / "at.csv", index=False)
        chosen = ["--set", f"radius_m={radius_m}", "--reflections", reflections]
        ours = command(ws, "noisemap", "--at", folder / "at.csv", *settings, *chosen)[0]
        gaps_db = np.quantile(np.abs(ours["lden_db"].to_numpy() - peer["lden"]), [0.5, 0.95, 1]).round(2)
        print(f"{radius_m} m, {reflections} reflections: median, 95th percentile and worst {gaps_db} dB")


def kernel(folder):
    ws = workspace(folder, lorient_files(folder))
    noise = noise_map(ws, PEER | {"radius_m": 500})
    site, xy = noise.site, noise.layout.xy[: noise.layout.facades : 4000]
    window, ground_g = site.scene.window(around(xy, 501)), site.scene.ground_factor(xy)
    ours = transfer(window, Lines.of(site.lines), xy, ground_g, noise.settings.paths)[0]
    town = noisemap_numpy.Town(site.scene.buildings, site.height_m, site.scene.zones, site.scene.zone_g)
    start = time.process_time()
    plain = [noisemap_numpy.transfer(town, site.lines, each, 500, air_db_per_km(15, 70)) for each in xy]
    baseline = sum(paths for _, paths in plain) / (time.process_time() - start)
    gap_db = np.nanmax(np.abs(level_db(ours) - level_db([sums for sums, _ in plain])))
    print(f"numpy: {baseline:,.0f} paths a second; the kernel differs by at most {gap_db:.1g} dB")
    some = noise.layout.facade_tiles[::4]
    for threads in (1, 2):
        forget_maps(ws)
        work = Work(threads=threads)
        wall_s, busy_s = timed(
            partial(compute, noise.folder, site, noise.layout.xy, some, noise.settings, work)
        )
        print(
            f"{threads} threads: {work.paths:,} paths, {wall_s:.1f} s, {work.paths / wall_s:,.0f} a second, "
            f"{work.paths / busy_s:,.0f} a processor second, {work.paths / busy_s / baseline:.0f} times numpy"
        )
    attenuation = noise.attenuation(some)
    noise.levels_from(noise.sources(2030), 2030, attenuation)
    again_s, again_busy_s = timed(lambda: noise.levels_from(noise.sources(2035), 2035, attenuation))
    print(
        f"Another year on these tiles: {again_s / wall_s:.1%}; {again_busy_s / busy_s:.1%} of processor time"
    )


def another_year(noise, first_s, first_busy_s):
    noise.levels(2030)
    wall_s, busy_s = timed(lambda: noise.levels(2035).exposure())
    print(
        f"Another year: {wall_s:.2f} s, {wall_s / first_s:.1%}; {busy_s / first_busy_s:.1%} of processor time"
    )


def newport(folder):
    extract = TOWNS / "newport.osm.pbf"
    roads = gpd.read_file(extract, layer="lines")
    roads = roads[roads["highway"].str.match("motorway|trunk|primary|secondary", na=False)]
    number = roads["other_tags"].str.extract(r'"ref"=>"([^"]+)"')[0].fillna("Unnumbered")
    network = gpd.GeoDataFrame({"section_id": roads["osm_id"], "road": number}, geometry=roads.geometry)
    network.to_file(folder / "network.gpkg")
    ws = workspace(folder, [("network", folder / "network.gpkg"), ("buildings", extract)])
    print(f"{len(ws.read('buildings')):,} buildings, {len(network):,} sections")
    whole_map(ws)


def whole_map(ws):
    _, wall_s, busy_s = command(ws, "noisemap", "--summary")
    size_mb = sum(file.stat().st_size for file in ws.path.parent.glob("*.maps/*/*")) / 1e6
    print(
        f"First run: {wall_s:.0f} s, {busy_s:.0f} processor s, {peak_mb():.0f} MB, {size_mb:.0f} MB on disk"
    )
    _, again_s, again_busy_s = command(ws, "noisemap", "--summary", "--year", 2040)
    print(
        f"The command for another year: {again_s:.1f} s, {again_s / wall_s:.1%}, {again_busy_s / busy_s:.1%}"
    )
    another_year(noise_map(ws), wall_s, busy_s)


def area(folder):
    """A made-up ribbon of town, 1 km wide, and one ten times as long."""
    for length_km in (3, 30):
        (here := folder / str(length_km)).mkdir()
        x, y = (
            each.ravel() for each in np.meshgrid(np.arange(20, length_km * 1000, 50), np.arange(20, 1000, 50))
        )
        x, y, starts = x + 400_000, y + 300_000, np.arange(length_km * 2) * 500 + 400_000
        lines = [
            shapely.LineString([(at, north), (at + 500, north)])
            for at in starts
            for north in (300_250, 300_750)
        ]
        network = gpd.GeoDataFrame({"section_id": range(len(lines)), "road": "A1"}, geometry=lines, crs=27700)
        network.to_file(here / "network.gpkg")
        gpd.GeoDataFrame(geometry=shapely.box(x, y, x + 14, y + 9), crs=27700).to_file(
            here / "buildings.gpkg"
        )
        ws = workspace(here, [(kind, here / f"{kind}.gpkg") for kind in ("network", "buildings")])
        _, wall_s, busy_s = command(ws, "noisemap", "--summary", "--set", "grid_m=25")
        print(f"{length_km} km²: {len(x):,} buildings, {wall_s:.1f} s, {busy_s:.1f} busy, {peak_mb():.0f} MB")


if __name__ == "__main__":
    chosen = {job.__name__: job for job in (lorient, kernel, newport, area)}[sys.argv[1]]
    if chosen is not area and not TOWNS.is_dir():
        sys.exit("Skipped: the towns are not beside this checkout.")
    with tempfile.TemporaryDirectory() as scratch:
        chosen(Path(scratch))
