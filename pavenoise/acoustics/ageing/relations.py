"""How one measurement goes with another, when several of the pairs come from the same site.

Repeat surveys of a site are not independent, so every interval here is as wide as if there were
one pair a site. That errs on the side of doubt.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from pavenoise.core.arrays import Flags, Floats, floats

FEWEST_SITES = 3


@dataclass(frozen=True)
class Correlation:
    """Pearson's r with its 95 % interval, which is -1 to 1 when the sites are too few to narrow it."""

    r: float
    low: float
    high: float

    @property
    def distinct_from_zero(self) -> bool:
        return self.low > 0 or self.high < 0


@dataclass(frozen=True)
class Relation:
    """The least-squares line of RSI on another measurement, such as the CPX level."""

    pairs: int
    sites: int
    intercept_db: float
    slope: float
    slope_low: float
    slope_high: float
    residual_sd_db: float
    x_mean: float
    x_variance: float
    x_min: float
    x_max: float
    correlation: Correlation

    def rsi_db(self, x: ArrayLike) -> Floats:
        """The RSI expected at `x`. Outside `x_min` to `x_max` it is an extrapolation."""
        return floats(self.intercept_db + self.slope * floats(x))

    def margin_db(self, x: ArrayLike) -> Floats:
        """Half the width of the 95 % interval for the RSI at a new place."""
        leverage = (1 + (np.asarray(x, dtype=float) - self.x_mean) ** 2 / self.x_variance) / self.sites
        return np.asarray(stdtrit(self.sites - 2, 0.975) * self.residual_sd_db * np.sqrt(1 + leverage))

    def within_evidence(self, x: ArrayLike) -> Flags:
        values = np.asarray(x, dtype=float)
        return (values >= self.x_min) & (values <= self.x_max)


def fit_relation(x: ArrayLike, rsi_db: ArrayLike, site: ArrayLike) -> Relation | None:
    """Fit RSI on `x`. None with under three sites, or where either does not vary."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(rsi_db, dtype=float)
    sites = len(np.unique(np.asarray(site)))
    if sites < FEWEST_SITES or np.ptp(xs) < 1e-9 or np.ptp(ys) < 1e-9:
        return None
    slope = float(np.mean((xs - xs.mean()) * ys) / xs.var())
    intercept = float(ys.mean() - slope * xs.mean())
    residual_sd = float(np.sqrt(np.mean((ys - intercept - slope * xs) ** 2) * sites / (sites - 2)))
    margin = float(stdtrit(sites - 2, 0.975) * residual_sd / np.sqrt(sites * xs.var()))
    return Relation(
        pairs=len(xs),
        sites=sites,
        intercept_db=intercept,
        slope=slope,
        slope_low=slope - margin,
        slope_high=slope + margin,
        residual_sd_db=residual_sd,
        x_mean=float(xs.mean()),
        x_variance=float(xs.var()),
        x_min=float(xs.min()),
        x_max=float(xs.max()),
        correlation=_fisher(xs, ys, sites - 3),
    )


def correlation_at_equal_age(
    x: ArrayLike, rsi_db: ArrayLike, age_years: ArrayLike, site: ArrayLike
) -> Correlation | None:
    """The partial correlation once age, which drives both texture and noise, is taken out."""
    ages = np.asarray(age_years, dtype=float)
    design = np.column_stack((np.ones_like(ages), ages))
    both = np.column_stack((np.asarray(x, dtype=float), np.asarray(rsi_db, dtype=float)))
    left = both - design @ np.linalg.lstsq(design, both)[0]
    sites = len(np.unique(np.asarray(site)))
    if sites <= FEWEST_SITES or np.ptp(left, axis=0).min() < 1e-6:
        return None
    return _fisher(left[:, 0], left[:, 1], sites - 4)


def _fisher(xs: Floats, ys: Floats, freedom: int) -> Correlation:
    r = float(np.corrcoef(xs, ys)[0, 1])
    if freedom < 1:
        return Correlation(r, -1.0, 1.0)
    centre, margin = np.arctanh(np.clip(r, -1 + 1e-12, 1 - 1e-12)), ndtri(0.975) / np.sqrt(freedom)
    return Correlation(r, float(np.tanh(centre - margin)), float(np.tanh(centre + margin)))
