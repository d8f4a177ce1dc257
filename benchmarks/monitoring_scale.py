"""Fitting the national workspace's CPX surveys: ``python -m benchmarks.monitoring_scale``."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.planning_data import NATIONAL_ROADS, SURVEYS, add_generated_network, national
from pavenoise import create_workspace
from pavenoise.services.ageing.monitoring import cpx_models
from pavenoise.services.example.simulate import simulate
from pavenoise.store.workspace import Workspace

BARE = (
    "SELECT road, direction, link, lane, date, tyre, ref_speed_kmh, floor(start_m / 100), avg(cpx_db) "
    "FROM cpx GROUP BY ALL"
)


def measure(ws):
    """Segments; seconds for the bare group-by and for the fit; and the peak memory in GB."""
    bare_s = []
    for _ in range(3):
        with ws.connection() as connection:
            started = time.perf_counter()
            connection.sql(BARE).to_arrow_table()
            bare_s.append(time.perf_counter() - started)
    started = time.perf_counter()
    cpx_models(ws, simulated=True)
    fit_s, segments = time.perf_counter() - started, ws.distinct("cpx", ["provenance"])["records"].sum()
    return segments, min(bare_s), fit_s, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__" and len(sys.argv) > 1:
    segments, bare_s, fit_s, peak_gb = measure(Workspace(Path(sys.argv[1])))
    print(f"{segments:,} segments: {fit_s:.1f} s, {fit_s / bare_s:.1f} × the bare group-by, {peak_gb:.2f} GB")
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        tenth = create_workspace(Path(folder, "tenth.duckdb"), empty=True)
        add_generated_network(tenth, NATIONAL_ROADS // 10)
        simulate(tenth, SURVEYS)
        # Each in a process of its own, so that its memory is its own.
        for ws in (tenth, national(Path(folder, "national.duckdb"))[0]):
            subprocess.run([sys.executable, "-m", __spec__.name, ws.path], check=True)
