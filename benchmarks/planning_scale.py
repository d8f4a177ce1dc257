"""Time and memory for a tenth of a national network, and for all of it.

Run with `python -m benchmarks.planning_scale`. Each job has a process of its own. Its time leaves out
starting Python, and its memory is the peak above what the process held once the libraries were loaded.
"""

import multiprocessing
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import shapely

from benchmarks.planning_data import NATIONAL_ROADS, SURVEYS, add_generated_network
from pavenoise.planning.priorities.options import Plan
from pavenoise.services.conformity.verdicts import verdicts
from pavenoise.services.data.opening import create_workspace, open_workspace
from pavenoise.services.example.simulate import simulate
from pavenoise.services.network import place
from pavenoise.services.priorities.ranking import rank_sections
from pavenoise.services.programme.planning import first_year, plan_programme


def locate(ws, roads):
    """Points strewn along the roads, a million for the whole network."""
    vertices = shapely.get_coordinates(place.sections(ws).geometry.to_numpy())
    random, count = np.random.default_rng(1), 1_000_000 * roads // NATIONAL_ROADS
    lon, lat = (random.choice(vertices, count) + random.normal(0, 5e-5, (count, 2))).T
    return place.routes(ws).locate(lat, lon)


JOBS = {
    "simulate": lambda ws, roads: simulate(ws, SURVEYS),
    "verdicts": lambda ws, roads: verdicts(ws),
    "locate": locate,
    "priorities": lambda ws, roads: rank_sections(ws),
    "plan": lambda ws, roads: plan_programme(ws, Plan(first_year(ws), (3e5 * roads,) * 15)),
}


def measured(job: str, path: Path, roads: int) -> tuple[float, float]:
    """Seconds and megabytes."""
    ws, process, done = open_workspace(path), psutil.Process(), threading.Event()
    held = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.005):
            held.append(process.memory_info().rss)

    threading.Thread(target=watch).start()
    start = time.perf_counter()
    try:
        JOBS[job](ws, roads)
    finally:
        done.set()
    return time.perf_counter() - start, (max(held) - held[0]) / 1e6


def main() -> None:
    results = {job: [] for job in JOBS}
    for roads in (NATIONAL_ROADS // 10, NATIONAL_ROADS):
        with tempfile.TemporaryDirectory() as folder:
            ws = create_workspace(Path(folder) / "scale.duckdb")
            add_generated_network(ws, roads)
            for job, found in results.items():
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    found.append(pool.submit(measured, job, ws.path, roads).result())
            records = ws.counts().query("provenance == 'simulated'").set_index("table")["records"]
            print(", ".join(f"{records[table]:,} {table}" for table in ("traffic", "cpx", "receptors")))
    print(f"\n{'':12}{'tenth s':>9}{'all s':>9}{'times':>7}{'tenth MB':>10}{'all MB':>9}{'times':>7}")
    for job, ((small_s, small_mb), (large_s, large_mb)) in results.items():
        times = f"{small_s:9.2f}{large_s:9.2f}{large_s / small_s:7.1f}"
        print(f"{job:12}{times}{small_mb:10.0f}{large_mb:9.0f}{large_mb / small_mb:7.1f}")
    print("\nTargets: at most 12 times the time and 10 times the memory.")


if __name__ == "__main__":
    main()
