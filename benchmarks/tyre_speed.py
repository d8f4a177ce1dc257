"""Time and peak memory of one tyre's whole solve, each in a fresh process and without the cache.

Run with `python -m benchmarks.tyre_speed`.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from pavenoise.lab.tyre.case import Case
from pavenoise.lab.tyre.cost import memory_gb
from pavenoise.lab.tyre.solve import solve
from pavenoise.services.tyre.results import PAPER_DUAL, PAPER_WIDE


def measure(case: Case) -> str:
    start, start_cpu = time.perf_counter(), time.process_time()
    spectra = solve(case).spectra
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - start_cpu
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    return (
        f"{case.name}, {'porous' if case.road else 'rigid'}: {seconds:.1f} s "
        f"({cpu_seconds:.1f} s of processor), {peak_gb:.2f} GB (estimated {memory_gb(case):.2f}); "
        f"{spectra.panels} panels, {spectra.solves} solves, "
        f"{len(spectra.frequency_hz) / spectra.solves:.0f} times fewer than one at each frequency"
    )


def main() -> None:
    cases = [replace(case, road=road) for case in (PAPER_WIDE, PAPER_DUAL) for road in (None, case.road)]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for line in pool.map(measure, cases):
            print(line, flush=True)
    print("Targets: under 30 s and 2 GB.")


if __name__ == "__main__":
    main()
