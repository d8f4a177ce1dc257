"""A 15-year programme with three treatments for a national network, beside the full linear programme.

Run with `python -m benchmarks.planning_programme [SECONDS]`, where SECONDS limits the full linear programme.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.place_points import timed
from benchmarks.planning_data import national
from pavenoise.planning.priorities.options import Plan, Valuation
from pavenoise.planning.programme.optimiser import optimise
from pavenoise.planning.programme.problem import Problem, greedy
from pavenoise.services.programme.planning import first_year, plan_programme, planner

YEARS = 15
BUDGETS = (5e6, 2e7, 5e7, 1.5e8)
COMPARED_BUDGET = 5e7


def full_lp(problem: Problem, limit_s: float) -> float | None:
    """The relaxation over every option that has a benefit, in one call to HiGHS; None if time runs out."""
    section, year, treatment = np.nonzero(problem.benefit > 0)
    columns = np.arange(len(section))
    spend = sparse.csr_array((problem.cost[section, treatment] / 1e5, (year, columns)))
    once = sparse.csr_array((np.ones(len(section)), (section, columns)))
    result = linprog(
        -problem.benefit[section, year, treatment],
        sparse.vstack([spend, once]),
        np.append(problem.budgets / 1e5, np.ones(once.shape[0])),
        options={"time_limit": limit_s},
    )
    return -result.fun if result.success else None


def main(limit_s: float = 120.0) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ws, network = national(Path(folder) / "national.duckdb")
        records = ws.counts().query("provenance == 'simulated'").set_index("table")["records"]
        print(f"{network}: {records['traffic']:,} sections, {records['cpx']:,} CPX segments, ", end="")
        print(f"{records['receptors']:,} receptors\n")
        command = [
            sys.executable,
            "-m",
            "pavenoise",
            "plan",
            "--db",
            ws.path,
            "--summary",
            "--format",
            "json",
        ]
        command += ["--budget", str(COMPARED_BUDGET), "--years", str(YEARS)]
        printed, cold_s = timed(lambda: subprocess.run(command, capture_output=True, check=True).stdout)
        plans = {budget: Plan(first_year(ws), (budget,) * YEARS) for budget in BUDGETS}
        problems = {budget: planner(ws, plan, Valuation(), True).problem for budget, plan in plans.items()}
        _, again_s = timed(lambda: plan_programme(ws, plans[COMPARED_BUDGET]))
    print("£ million a year  optimiser s  gap to bound  greedy's gap")
    solved = {}
    for budget, problem in problems.items():
        found, seconds = solved[budget] = timed(lambda problem=problem: optimise(problem))
        rough = problem.total(greedy(problem, problem.nothing()))
        gaps = f"{1 - found.benefit / found.bound:14.3%}{1 - rough / found.bound:14.2%}"
        print(f"{budget / 1e6:16.0f}{seconds:13.2f}{gaps}")
    found, ours_s = solved[COMPARED_BUDGET]
    value, full_s = timed(lambda: full_lp(problems[COMPARED_BUDGET], limit_s))
    print(f"\nAt £{COMPARED_BUDGET / 1e6:.0f} million a year (targets: gap 0.5 %, 5× the full LP, 15 s)")
    outcome = "stopped unsolved" if value is None else f"its value is {value / found.bound:.6f} of our bound"
    print(f"Full LP                              {full_s:6.1f} s  {outcome}")
    faster = f"{'over ' * (value is None)}{full_s / ours_s:.0f}× faster"
    print(f"Optimiser                            {ours_s:6.1f} s  {faster}")
    print(f"Another budget on the page           {again_s:6.1f} s")
    gap_pct = json.loads(printed)[0]["gap_pct"]
    print(
        f"`pavenoise plan` from a cold start   {cold_s:6.1f} s  with routes and exposure; gap {gap_pct:.2f} %"
    )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
