"""`pavenoise plan` on each basis for a national network: 15 years, three treatments, and mobilisation.

Run with `python -m benchmarks.planning_whole_life [WORKSPACE [BUDGET ...]]`. It makes its own by default.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.planning_data import national
from pavenoise.planning.priorities.options import PLACEHOLDERS
from pavenoise.services.programme.files import treatment_table

BUDGETS = ("5e7", "2.5e8", "1e9")


def run(*flags: str) -> tuple[dict, float, float, float]:
    """The summary, seconds, processor seconds and peak gigabytes of one command."""
    command = [sys.executable, "-m", "pavenoise", "plan", "--years", "15", "--summary", "--format", "json"]
    start = time.perf_counter()
    with subprocess.Popen([*command, *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        printed = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - start
    return json.loads(printed)[0], seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


def main(workspace: str | None = None, *budgets: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, treatments = (
            workspace or national(Path(folder) / "national.duckdb")[0].path,
            Path(folder) / "t.csv",
        )
        # Renamed, so that no product takes their place.
        treatment_table(PLACEHOLDERS).drop(columns="name").to_csv(treatments, index=False)
        print("    budget  quiet s  whole-life s  times  processor times    GB  gap %")
        for budget in budgets or BUDGETS:
            flags = ("--db", str(path), "--budget", budget, "--treatments", str(treatments))
            _, quiet_s, quiet_cpu_s, _ = run(*flags)
            summary, seconds, cpu_s, gigabytes = run(
                *flags, "--basis", "whole-life", "--mobilisation", "20000"
            )
            times = f"{quiet_s:9.1f}{seconds:14.1f}{seconds / quiet_s:7.1f}{cpu_s / quiet_cpu_s:17.1f}"
            print(f"{budget:>10}{times}{gigabytes:6.1f}{summary['gap_pct']:7.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
