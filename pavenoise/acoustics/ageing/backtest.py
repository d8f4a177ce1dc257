"""Each way of predicting RSI, fitted on early surveys and scored on later ones that it has not seen."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.forecast import (
    DEFAULT_PRIORS,
    LINE_KEY,
    ForecastModel,
    Priors,
    Spreads,
    fit_forecast,
    log_likelihood,
    plant,
    posterior,
)
from pavenoise.acoustics.ageing.lines import equation_6_1, fit_line
from pavenoise.acoustics.corrections.methods import NEW_LOW_NOISE_DB
from pavenoise.core.arrays import Floats
from pavenoise.core.dates import year_of
from pavenoise.core.errors import InputError
from pavenoise.surfaces.types import BY_NAME, Catalogue

METHODS = {
    "fixed": "Fixed −3.5 dB",
    "generic": "−5.5 + 0.45 × age",
    "group_line": "The surface type's line",
    "last_survey": "Equation 6.1 from the last survey",
    "mixed": "Mixed model, one slope",
    "site": "pavenoise's site forecast",
}
_RESAMPLES = 1000
# A variance so great that the data alone decide, as for a fixed effect.
_FLAT = 1e4


def backtest_predictions(
    surveys: pd.DataFrame,
    from_year: int,
    surfaces: Collection[str] = (),
    priors: Priors = DEFAULT_PRIORS,
    catalogue: Catalogue = BY_NAME,
) -> pd.DataFrame:
    """One row a method and survey dated `from_year` or later, with `predicted_db`, `low_db` and `high_db`.

    Only `surfaces` are scored, by default the low-noise ones or, failing those, all. Every earlier survey is
    fitted. A method that lacks what it needs, such as the site's earlier survey, falls back on `generic`.
    """
    later = year_of(surveys["date"]) >= from_year
    present = surveys["surface"].unique()
    scored = surveys["surface"].isin(
        surfaces or [name for name in present if catalogue[name].is_low_noise] or present
    )
    seen, unseen = surveys[~later], surveys[later & scored].reset_index(drop=True)
    if seen.empty or unseen.empty:
        wanted = ", ".join(surfaces) or "the surfaces to score"
        raise InputError(
            f"A backtest from {from_year} needs surveys before that year, and surveys of {wanted} in or "
            f"after it. There are {len(seen)} and {len(unseen)}: choose another year or surface."
        )
    ages = unseen["age_years"].to_numpy()
    predictions = {
        "fixed": pd.DataFrame({"rsi_db": np.full(len(ages), NEW_LOW_NOISE_DB)}),
        "generic": pd.DataFrame({"rsi_db": equation_6_1(ages)}),
        "group_line": _from_group_lines(seen, unseen),
        "last_survey": _from_last_survey(seen, unseen),
        "mixed": fit_mixed(seen, catalogue).predict(unseen, ages),
        "site": fit_forecast(seen, priors, catalogue).predict(unseen, ages),
    }
    facts = unseen[[*LINE_KEY, "date", "age_years", "rsi_db"]]
    rows = [
        facts.assign(
            method=method, predicted_db=got["rsi_db"], low_db=got.get("low_db"), high_db=got.get("high_db")
        )
        for method, got in predictions.items()
    ]
    return pd.concat(rows, ignore_index=True).astype({"low_db": float, "high_db": float})


def backtest_scores(predictions: pd.DataFrame) -> pd.DataFrame:
    """One row a method: `n`, `rmse_db` with a 95 % range from resampling sites, `bias_db` and `coverage`.

    Coverage is the share of surveys inside the 95 % interval, among those that were given one.
    """
    return pd.DataFrame(
        {"method": method, **_score(rows)} for method, rows in predictions.groupby("method", sort=False)
    )


def fit_mixed(surveys: pd.DataFrame, catalogue: Catalogue = BY_NAME) -> ForecastModel:
    """The textbook model, by REML: an intercept a type, a slope a family, and a random level a site."""
    from scipy.optimize import minimize

    sites, surfaces, tree = plant(surveys, replace(DEFAULT_PRIORS, line_sd=(1.0, _FLAT**0.5)), catalogue)

    def spreads(log_sd: Floats) -> Spreads:
        survey, site = np.exp(2 * log_sd)
        return Spreads(float(survey), np.diag([site, 0.0]), np.diag([_FLAT, 0.0]))

    best = minimize(
        lambda log_sd: -log_likelihood(tree, spreads(log_sd)),
        [-0.5, 0.0],
        method="Nelder-Mead",
        bounds=[(-3, 2)] * 2,
    )
    return ForecastModel(sites, surfaces, posterior(tree, spreads(best.x)), spreads(best.x), catalogue)


def _from_group_lines(seen: pd.DataFrame, unseen: pd.DataFrame) -> pd.DataFrame:
    ages = unseen["age_years"].to_numpy()
    level, margin = equation_6_1(ages), np.full(len(ages), np.nan)
    for surface, rows in seen.groupby("surface"):
        if line := fit_line(rows["age_years"], rows["rsi_db"]):
            own = (unseen["surface"] == surface).to_numpy()
            level[own], margin[own] = line.at(ages[own]), line.half_band(ages[own], prediction=True)
    return pd.DataFrame({"rsi_db": level, "low_db": level - margin, "high_db": level + margin})


def _from_last_survey(seen: pd.DataFrame, unseen: pd.DataFrame) -> pd.DataFrame:
    last = seen.sort_values("date").drop_duplicates(LINE_KEY, keep="last")
    before = unseen[LINE_KEY].merge(last, how="left", on=LINE_KEY)
    onward = equation_6_1(unseen["age_years"] - before["age_years"], before["rsi_db"])
    return pd.DataFrame({"rsi_db": np.where(np.isnan(onward), equation_6_1(unseen["age_years"]), onward)})


def _score(rows: pd.DataFrame) -> dict[str, float]:
    error = rows["predicted_db"] - rows["rsi_db"]
    by_site = (error**2).groupby(rows["site_id"]).agg(["sum", "size"]).to_numpy()
    draws = np.random.default_rng(0).integers(len(by_site), size=(_RESAMPLES, len(by_site)))
    resampled = np.sqrt(by_site[draws, 0].sum(axis=1) / by_site[draws, 1].sum(axis=1))
    low, high = np.quantile(resampled, [0.025, 0.975]) if len(by_site) > 2 else (np.nan, np.nan)
    inside = rows["rsi_db"].between(rows["low_db"], rows["high_db"])[rows["low_db"].notna()]
    return {
        "n": len(rows),
        "rmse_db": float(np.sqrt(np.mean(error**2))),
        "rmse_low_db": low,
        "rmse_high_db": high,
        "bias_db": error.mean(),
        "coverage": inside.mean(),
        "interval_width_db": (rows["high_db"] - rows["low_db"]).mean(),
    }
