"""Seeded networks whose true RSI is known, to test the forecast's intervals against."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.forecast import Z95, fit_forecast

TRUE_LINES = {"6mm": (-6.5, 0.5), "10mm": (-6.0, 0.4), "14mm": (-4.0, 0.45), "HRA": (-0.5, 0.15)}


@dataclass(frozen=True)
class World:
    """How a simulated network behaves. The last three break the model's assumptions on purpose."""

    survey_sd_db: float = 0.6
    site_sd_db: float = 0.8
    site_slope_sd: float = 0.08
    heavy_tails: bool = False
    flattening_years: float | None = None
    campaign_sd_db: float = 0.0


def simulated_surveys(sites: int, seed: int, world: World | None = None) -> pd.DataFrame:
    """Surveys from 2000 to 2012, in a third of the years of each surface's first twelve."""
    world, random = world or World(), np.random.default_rng(seed)
    surface = random.choice(list(TRUE_LINES), sites)
    lines = np.array([TRUE_LINES[name] for name in surface])
    lines += random.normal(0, (world.site_sd_db, world.site_slope_sd), (sites, 2))
    laid = random.integers(2000, 2012, sites)
    site, age = np.nonzero(random.random((sites, 12)) < 1 / 3)
    site, age = (values[laid[site] + age <= 2012] for values in (site, age))
    year, scale = laid[site] + age, world.flattening_years
    wear = age if scale is None else scale * (1 - np.exp(-age / scale))
    true_db = lines[site, 0] + lines[site, 1] * wear
    scatter = (
        random.standard_t(4, len(site)) / np.sqrt(2) if world.heavy_tails else random.normal(size=len(site))
    )
    campaign_db = random.normal(0, world.campaign_sd_db, 13)[year - 2000]
    return pd.DataFrame(
        {
            "site_id": [f"simulated-{number}" for number in site],
            "surface": surface[site],
            "laid": [f"{each}-06" for each in laid[site]],
            "date": [f"{each}-06" for each in year],
            "age_years": age.astype(float),
            "rsi_db": true_db + world.survey_sd_db * scatter + campaign_db,
            "true_db": true_db,
        }
    )


def simulated_coverage(sites: int, seeds: Iterable[int], world: World | None = None) -> dict[str, float]:
    """Fit each network before 2009 and predict the rest: the shares that the 95 % intervals hold.

    `survey_coverage` is of later surveys, `line_coverage` of the true RSI behind them, and
    `new_site_coverage` of the surveys at sites that had none before.
    """
    frames = []
    for seed in seeds:
        surveys = simulated_surveys(sites, seed, world)
        later = surveys[surveys["date"] >= "2009"]
        got = fit_forecast(surveys.drop(index=later.index)).predict(later, later["age_years"])
        frames.append(got.assign(measured_db=later["rsi_db"], true_db=later["true_db"]))
    rows = pd.concat(frames)
    inside = rows["measured_db"].between(rows["low_db"], rows["high_db"])
    return {
        "surveys": len(rows),
        "rmse_db": float(np.sqrt(np.mean((rows["rsi_db"] - rows["measured_db"]) ** 2))),
        "survey_coverage": inside.mean(),
        "line_coverage": ((rows["rsi_db"] - rows["true_db"]).abs() <= Z95 * rows["line_sd_db"]).mean(),
        "new_site_coverage": inside[rows["surveys"] == 0].mean(),
    }
