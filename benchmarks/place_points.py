"""A million GPS points on to England's network, or a generated one of its size, beside geopandas.

Run with `python -m benchmarks.place_points`.
"""

import time

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from benchmarks.place_data import NETWORK_FILE, england
from benchmarks.planning_data import NATIONAL_ROADS, generated_sections
from pavenoise.network.routes import build_routes

POINTS = 1_000_000
SCATTER_M = 4.0
# One point in a thousand is a wild fix, which takes the slow path.
WILD_SHARE, WILD_M = 0.001, 1000.0


def scattered(lines: gpd.GeoSeries, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Latitude, longitude and heading of points strewn along the lines, in no order."""
    random = np.random.default_rng(1)
    chosen = lines.to_numpy()[random.choice(len(lines), count, p=lines.length / lines.length.sum())]
    along_m = random.random(count) * (shapely.length(chosen) - 1)
    xy, ahead = (shapely.get_coordinates(shapely.line_interpolate_point(chosen, along_m + m)) for m in (0, 1))
    heading_deg = np.degrees(np.arctan2(*(ahead - xy).T))
    xy += random.normal(size=xy.shape) * np.where(random.random((count, 1)) < WILD_SHARE, WILD_M, SCATTER_M)
    points = gpd.GeoSeries.from_xy(*xy.T, crs=lines.crs).to_crs(4326)
    return points.y.to_numpy(), points.x.to_numpy(), heading_deg


def timed(job):
    start = time.perf_counter()
    return job(), time.perf_counter() - start


def main() -> None:
    sections = (
        england() if NETWORK_FILE.exists() else gpd.GeoDataFrame(generated_sections(NATIONAL_ROADS), crs=4326)
    )
    main_lines = sections[sections["function"] == "main carriageway"].to_crs(27700)[
        ["section_id", "geometry"]
    ]
    lat, lon, heading_deg = scattered(main_lines.geometry, POINTS)
    routes, building_s = timed(lambda: build_routes(sections, pd.DataFrame()))
    ours, ours_s = timed(lambda: routes.locate(lat, lon, max_offset_m=np.inf))
    _, heading_s = timed(lambda: routes.locate(lat, lon, heading_deg=heading_deg))
    points, projecting_s = timed(
        lambda: gpd.GeoDataFrame(geometry=gpd.points_from_xy(lon, lat, crs=4326)).to_crs(27700)
    )
    theirs, joining_s = timed(lambda: gpd.sjoin_nearest(points, main_lines, distance_col="offset_m"))
    theirs_s = projecting_s + joining_s
    # geopandas lists every section of a tie, and ours must be one of them.
    agrees = (theirs["section_id"] == ours["section_id"].reindex(theirs.index)).groupby(level=0).any()
    worst_m = (theirs["offset_m"].groupby(level=0).min() - ours["offset_m"]).abs()
    print(f"{POINTS:,} points from latitude and longitude on to {len(main_lines):,} sections")
    print(f"geopandas to_crs and sjoin_nearest  {theirs_s:6.2f} s  (the join alone {joining_s:.2f} s)")
    print(f"Routes.locate, index built afresh   {ours_s:6.2f} s  {theirs_s / ours_s:.1f}× faster (target 4×)")
    print(f"  with headings, index already built{heading_s:6.2f} s")
    print(f"build_routes, once for a network    {building_s:6.2f} s")
    print(f"Another section: {(~agrees).sum()} points, {(~agrees & (worst_m > 1e-6)).sum()} of them not ties")
    print(f"Largest difference in offset: {worst_m.max():.1e} m")


if __name__ == "__main__":
    main()
