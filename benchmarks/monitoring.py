"""The CPX forecast and watch list against simulated truth: ``python -m benchmarks.monitoring [SEEDS]``."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pavenoise import create_workspace
from pavenoise.acoustics.ageing.cpx_simulation import FAULTS, TRUE_PRODUCTS, CpxWorld, simulated_network
from pavenoise.services.ageing.condition import condition
from pavenoise.services.ageing.cpx_trend import cpx_trend
from pavenoise.services.ageing.watch import watch_list
from pavenoise.store.change import changing

WORLDS = {
    "as the model assumes": CpxWorld(),
    "curved ageing": CpxWorld(flattening_years=4),
    "a contractor 0.8 dB higher from the fourth year": CpxWorld(contractor_step_db=0.8),
    "a quarter of each survey missing": CpxWorld(missing_share=0.25),
    "positions out by up to 40 m": CpxWorld(offset_segments=2),
    "heavy tails": CpxWorld(heavy_tails=True),
}


def scores(ws, seed, world):
    """Fits all but the last year, within one change that is then dropped."""
    network, year = simulated_network(seed, world), world.first_year + world.surveys
    later = network.cpx["date"] >= str(year)
    with changing(ws, "import", "Simulated") as change:
        change.add("surfaces", network.surfaces)
        change.add("cpx", network.cpx[~later])
        trend, forecast, watched = cpx_trend(change), condition(change, year), watch_list(change)
        change.abandon()
    truth = network.cpx[later].groupby(network.cpx["start_m"] // 100 * 100)
    truth = truth.agg(true_db=("true_db", "mean"), measured_db=("cpx_db", "mean"), fault=("fault", "first"))
    rows = forecast.join(truth, on="start_m").assign(reason="")
    for run in watched.itertuples():
        rows.loc[rows["start_m"].between(run.start_m, run.end_m, inclusive="left"), "reason"] = run.reason
    rate = trend["group"].map(lambda name: TRUE_PRODUCTS[name][1])
    return {
        "rate_error": (trend["slope_db_per_year"] - rate).to_numpy(),
        "rate_inside": rate.between(
            trend["slope_low_db_per_year"], trend["slope_high_db_per_year"]
        ).to_numpy(),
        "curved": (trend["shape"] == "curve").to_numpy(),
        "error_db": (rows["cpx_db"] - rows["true_db"]).to_numpy(),
        "inside": rows["measured_db"].between(rows["low_db"], rows["high_db"]).to_numpy(),
        "found": (rows["reason"] == rows["fault"])[rows["fault"] != ""].to_numpy(),
        "false_alarm": rows["reason"].isin(FAULTS)[rows["fault"] == ""].to_numpy(),
    }


def summary(ws, seeds, world):
    def pooled(world):
        runs = [scores(ws, seed, world) for seed in seeds]
        return {name: np.concatenate([run[name] for run in runs]) for name in runs[0]}

    sound, faulty = pooled(world), pooled(replace(world, faults_of_each=3))
    has_one_rate = world.flattening_years is None
    return {
        "rate RMSE": np.sqrt(np.mean(sound["rate_error"] ** 2)) if has_one_rate else np.nan,
        "rates within 0.1": np.mean(np.abs(sound["rate_error"]) <= 0.1) if has_one_rate else np.nan,
        "rate coverage": sound["rate_inside"].mean() if has_one_rate else np.nan,
        "curves chosen": sound["curved"].mean(),
        "next year RMSE": np.sqrt(np.mean(sound["error_db"] ** 2)),
        "coverage": sound["inside"].mean(),
        "faults found": faulty["found"].mean(),
        "sound flagged": faulty["false_alarm"].mean(),
    }


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 60
    with tempfile.TemporaryDirectory() as folder:
        ws = create_workspace(Path(folder, "workspace.duckdb"), empty=True)
        table = {
            name: summary(ws, range(count if world == CpxWorld() else count // 4), world)
            for name, world in WORLDS.items()
        }
    print(pd.DataFrame(table).T.round(3).to_string())
