"""A checked import of CPX rows, and the whole network's verdicts, each beside bare DuckDB.

    python -m benchmarks.cpx [ROWS ...]

Every job runs in a process of its own, so that its peak memory is its own and nothing is cached.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import duckdb

from pavenoise.services.conformity.jobs import jobs as job_verdicts
from pavenoise.services.conformity.verdicts import verdicts
from pavenoise.services.data.opening import create_workspace, open_workspace
from pavenoise.services.importing.files import import_files

REPEATS = 3
# Five surveys of two lanes each way on roads of 50 km, with a new surface every 1.6 km.
SEGMENTS_A_LANE, ROWS_A_ROAD = 2500, 2500 * 20
SECTION = "road, direction, lane, date, tyre, ref_speed_kmh"


def write_files(folder, rows):
    with duckdb.connect() as db:
        db.execute("SET enable_progress_bar = false")
        db.execute(f"""COPY (SELECT 'A' || (1 + i // {ROWS_A_ROAD}) AS road,
            ['EB', 'WB'][1 + i // {SEGMENTS_A_LANE * 10} % 2] AS direction,
            1 + i // {SEGMENTS_A_LANE * 5} % 2 AS lane,
            (2020 + i // {SEGMENTS_A_LANE} % 5) || '-06-14' AS date, 'P1' AS tyre, 80 AS ref_speed_kmh,
            20 * (i % {SEGMENTS_A_LANE}) AS start_m, round(98.5 + hash(i) % 300 / 100, 1) AS cpx_db
            FROM range({rows}) AS t(i)) TO '{folder}/cpx.csv'""")
        db.execute(f"""COPY (SELECT 'A' || road AS road, direction, start_m, start_m + 1600 AS end_m,
            '10mm' AS surface, (2012 + hash(road, start_m) % 8) || '-05' AS laid,
            99.0 AS label_cpx_db, 80 AS label_speed_kmh
            FROM range(1, {2 + rows // ROWS_A_ROAD}) AS r(road), (VALUES ('EB'), ('WB')) AS d(direction),
            range(0, 50000, 1600) AS s(start_m)) TO '{folder}/surfaces.csv'""")


def bare_load(folder):
    with duckdb.connect(folder / "bare.duckdb") as db:
        db.execute("SET enable_progress_bar = false")
        db.execute(f"CREATE TABLE cpx AS FROM read_csv('{folder}/cpx.csv')")


def checked_import(folder):
    import_files(open_workspace(folder / "ours.duckdb"), "cpx", [folder / "cpx.csv"])


def bare_means(folder):
    with duckdb.connect(folder / "bare.duckdb", read_only=True) as db:
        db.execute("SET enable_progress_bar = false")
        db.sql(f"SELECT {SECTION}, start_m // 100, avg(cpx_db) FROM cpx GROUP BY ALL").to_arrow_table()


def pandas_means(folder):
    with duckdb.connect(folder / "bare.duckdb", read_only=True) as db:
        rows = db.sql("FROM cpx").to_arrow_table().to_pandas(date_as_object=False)
    started = time.perf_counter()
    rows.groupby([*SECTION.split(", "), rows["start_m"] // 100])["cpx_db"].mean()
    return time.perf_counter() - started


def all_verdicts(folder):
    assert (verdicts(open_workspace(folder / "ours.duckdb"))["verdict"] == "pass").any()


def all_jobs(folder):
    assert (job_verdicts(open_workspace(folder / "ours.duckdb"))["verdict"] == "pass").any()


def _timed(job, folder):
    started = time.perf_counter()
    seconds = job(folder) or time.perf_counter() - started
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measured(job, folder):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_timed, job, folder).result()


def run(rows):
    jobs = {job: [] for job in (bare_load, checked_import, bare_means, pandas_means, all_verdicts, all_jobs)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder, rows)
        for _ in range(REPEATS):
            for file in folder.glob("*.duckdb"):
                file.unlink()
            import_files(
                create_workspace(folder / "ours.duckdb", empty=True), "surfaces", [folder / "surfaces.csv"]
            )
            for job, results in jobs.items():
                results.append(measured(job, folder))
    seconds = {job: median(result[0] for result in results) for job, results in jobs.items()}
    peak_gb = {job: max(result[1] for result in results) for job, results in jobs.items()}
    print(f"{rows:,} rows, median of {REPEATS}")
    for job in jobs:
        print(f"  {job.__name__:15} {seconds[job]:6.2f} s {peak_gb[job]:5.2f} GB")
    for ours, baseline in (
        (checked_import, bare_load),
        (all_verdicts, bare_means),
        (all_verdicts, pandas_means),
        (all_jobs, bare_means),
    ):
        print(f"  {ours.__name__} / {baseline.__name__}: {seconds[ours] / seconds[baseline]:.2f}")
    return seconds, peak_gb


if __name__ == "__main__":
    sizes = [int(size) for size in sys.argv[1:]] or [1_000_000, 10_000_000]
    runs = [run(size) for size in sizes]
    for job in (checked_import, all_verdicts) if len(runs) > 1 else ():
        time_ratio, memory_ratio = (runs[-1][part][job] / runs[0][part][job] for part in (0, 1))
        print(
            f"{job.__name__}, {sizes[-1] // sizes[0]}× the rows: {time_ratio:.1f}× the time, "
            f"{memory_ratio:.1f}× the memory"
        )
