"""The forecast's coverage on simulated networks, and how its fitting time grows with the sites."""

import time

import pandas as pd

from pavenoise.acoustics.ageing.forecast import fit_forecast
from pavenoise.acoustics.ageing.simulation import World, simulated_coverage, simulated_surveys

WORLDS = {
    "as assumed, 10 sites": (10, 200, World()),
    "as assumed, 30 sites": (30, 100, World()),
    "as assumed, 300 sites": (300, 20, World()),
    "as assumed, 5,000 sites": (5000, 2, World()),
    "noisier surveys and sites": (300, 20, World(survey_sd_db=1.2, site_sd_db=1.6, site_slope_sd=0.2)),
    "heavy-tailed errors": (300, 20, World(heavy_tails=True)),
    "ageing that flattens": (300, 20, World(flattening_years=10)),
    "a shared error each year": (300, 20, World(campaign_sd_db=0.4)),
}


def fit_seconds(sites: int) -> float:
    surveys, times = simulated_surveys(sites, seed=0), []
    for _ in range(3):
        start = time.perf_counter()
        fit_forecast(surveys)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    rows = {
        name: simulated_coverage(sites, range(count), world) for name, (sites, count, world) in WORLDS.items()
    }
    print(pd.DataFrame(rows).T.round(3).to_string())
    baseline = fit_seconds(5000)
    for sites in (500, 5000, 50_000):
        seconds = baseline if sites == 5000 else fit_seconds(sites)
        print(f"{sites:>6,} sites fit in {seconds:.2f} s, {seconds / baseline:.2f} times that of 5,000")


if __name__ == "__main__":
    main()
