"""What follows from a forecast: when a level is crossed, which surveys look wrong, where to survey next."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pavenoise.acoustics.ageing.forecast import LINE_KEY, Z95, ForecastModel
from pavenoise.acoustics.ageing.tree import Lines, wear_years
from pavenoise.core.arrays import Floats

HORIZON_YEARS = 30
# One sound survey in a hundred lies this many standard deviations out.
STANDS_OUT_SD = 2.576


def crossing_ages(lines: Lines, level_db: float, bend_years: Floats | float = np.inf) -> pd.DataFrame:
    """The age at which each surface passes `level_db`: `earliest`, `expected` and `latest`.

    They are the first months at which the chance that its line is above the level reaches 2.5, 50 and
    97.5 %. 0 means louder from new; NaN means not within `HORIZON_YEARS`.
    """
    ages = np.arange(HORIZON_YEARS * 12 + 1) / 12
    wear = wear_years(ages[:, None], bend_years)
    score = (lines.level_db(wear) - level_db) / np.sqrt(lines.variance(wear))
    reached = {"earliest": score >= -Z95, "expected": score >= 0, "latest": score >= Z95}
    return pd.DataFrame(
        {name: np.where(at.any(axis=0), ages[at.argmax(axis=0)], np.nan) for name, at in reached.items()}
    )


def chance_louder(lines: Lines, age_years: Floats, level_db: float) -> Floats:
    """The probability that each surface is louder than `level_db` at its age."""
    return np.asarray(ndtr((lines.level_db(age_years) - level_db) / np.sqrt(lines.variance(age_years))))


def survey_value_db(lines: Lines, age_years: Floats, level_db: float, survey_variance: float) -> Floats:
    """The expected value of one more survey, to someone who acts on whether a site is above `level_db`.

    A wrong call is taken to cost the decibels between the true RSI and the level. The value is the part
    of that cost which a survey is expected to save: high where a site is both uncertain and near the level.
    """
    variance = lines.variance(age_years)
    swing = variance / np.sqrt(variance + survey_variance)
    gap = np.abs(lines.level_db(age_years) - level_db) / swing
    return np.asarray(swing * (np.exp(-(gap**2) / 2) / np.sqrt(2 * np.pi) - gap * ndtr(-gap)))


def survey_surprises(model: ForecastModel, surveys: pd.DataFrame, fitted: pd.Series) -> pd.DataFrame:
    """Each survey against its site's line drawn without it: `expected_db`, `surprise_sd`, `stands_out`.

    `fitted` marks the surveys that `model` has seen. One bad survey makes its neighbours look bad too, so
    the worst at a site is set aside before the others are judged. A site's only survey never stands out.
    """
    ages, levels = (surveys[name].to_numpy(dtype=float) for name in ("age_years", "rsi_db"))
    site = surveys.groupby(LINE_KEY).ngroup().to_numpy(dtype=np.intp)
    lines, noise = model.lines(surveys), model.spreads.survey
    counted = fitted.to_numpy(dtype=bool, copy=True)
    while True:
        expected, score = _without_itself(lines, ages, levels, counted, noise)
        has_history = np.bincount(site, counted)[site] > counted
        stands_out = has_history & (np.abs(score) > STANDS_OUT_SD)
        suspects = pd.Series(np.abs(score))[stands_out & counted]
        if suspects.empty:
            columns = {"expected_db": expected, "surprise_sd": score, "stands_out": stands_out}
            return pd.DataFrame(columns, index=surveys.index)
        worst = suspects.groupby(site[suspects.index]).idxmax()
        counted[worst.to_numpy()] = False
        rows = np.flatnonzero(np.isin(site, worst.index))
        gone = worst[site[rows]].to_numpy()
        lines.mean[rows], lines.cov[rows] = _taken_out(lines.take(rows), ages[gone], levels[gone], noise)


def _without_itself(
    lines: Lines, ages: Floats, levels: Floats, counted: np.ndarray, noise: float
) -> tuple[Floats, Floats]:
    mean, cov = lines.mean.copy(), lines.cov.copy()
    rows = np.flatnonzero(counted)
    mean[rows], cov[rows] = _taken_out(lines.take(rows), ages[rows], levels[rows], noise)
    others = Lines(mean, cov)
    expected = others.level_db(ages)
    return expected, (levels - expected) / np.sqrt(others.variance(ages) + noise)


def _taken_out(lines: Lines, ages: Floats, levels: Floats, noise: float) -> Lines:
    # Blending over the spreads can leave a line a hair less sure than its one survey; it must not be.
    return lines.updated(ages, levels, -np.maximum(noise, 1.001 * lines.variance(ages)))
