"""Seeded networks whose true RSI is known, to test the forecast's intervals against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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
            "laid": pd.to_datetime({"year": laid[site], "month": 6, "day": 1}),
            "date": pd.to_datetime({"year": year, "month": 6, "day": 1}),
            "age_years": age.astype(float),
            "rsi_db": true_db + world.survey_sd_db * scatter + campaign_db,
            "true_db": true_db,
        }
    )
