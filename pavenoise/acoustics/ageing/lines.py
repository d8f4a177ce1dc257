"""RSI against age: least-squares lines, equation 6.1 and the certification levels of PPR485."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from pavenoise.core.arrays import Floats, floats

# PPR485 equation 6.1, which holds for a low-noise surface's first ten years.
GENERIC_RSI_DB = -5.5
AGEING_DB_PER_YEAR = 0.45
EQUATION_6_1_YEARS = 10

# Years are whole and surveys are not, so the evidence is taken to reach to the nearest year.
EVIDENCE_REACH_YEARS = 0.5

CERTIFICATION_AGE_YEARS = 1.0
CERTIFICATION_DB = {"HAPAS": -2.5, "recommended": -3.5, "whole life": -4.1}


def equation_6_1(years_since: ArrayLike, rsi_db: ArrayLike = GENERIC_RSI_DB) -> Floats:
    """RSI + 0.45·years in dB, since laying or a given RSI's survey. For low-noise surfaces to age 10."""
    return floats(rsi_db) + AGEING_DB_PER_YEAR * floats(years_since)


@dataclass(frozen=True)
class Line:
    """An ordinary least-squares line. With two points it has no uncertainty, and its bands are NaN."""

    n: int
    intercept: float
    slope: float
    residual_sd: float
    x_mean: float
    x_spread: float
    x_min: float
    x_max: float

    def at(self, x: ArrayLike) -> Floats:
        return self.intercept + self.slope * floats(x)

    @property
    def slope_se(self) -> float:
        return float(self.residual_sd / np.sqrt(self.x_spread))

    @property
    def t95(self) -> float:
        return float(stdtrit(self.n - 2, 0.975))

    def half_band(self, x: ArrayLike, *, prediction: bool = False) -> Floats:
        """Half the width of the 95 % band of the line or, with ``prediction``, of one more point."""
        leverage = 1 / self.n + (floats(x) - self.x_mean) ** 2 / self.x_spread
        return floats(self.t95 * self.residual_sd * np.sqrt(leverage + prediction))


def fit_line(x: ArrayLike, y: ArrayLike) -> Line | None:
    """Ordinary least squares of y on x, or None unless the points lie at two or more values of x."""
    x, y = floats(x), floats(y)
    if len(x) < 2 or np.ptp(x) == 0:
        return None
    offset = x - x.mean()
    spread = float(offset @ offset)
    slope = float(offset @ y) / spread
    residual = y - y.mean() - slope * offset
    return Line(
        n=len(x),
        intercept=float(y.mean() - slope * x.mean()),
        slope=slope,
        residual_sd=float(np.sqrt(residual @ residual / (len(x) - 2))) if len(x) > 2 else np.nan,
        x_mean=float(x.mean()),
        x_spread=spread,
        x_min=float(x.min()),
        x_max=float(x.max()),
    )


def thin_evidence(line: Line | None, sites: int) -> list[str]:
    """What a reader must know before leaning on an ageing line."""
    if line is None:
        return ["no line: it needs surveys at two or more ages"]
    warnings = []
    if sites == 1:
        warnings.append("one site only")
    if line.n == 2:
        warnings.append("two surveys only, so the uncertainty is unknown")
    elif abs(line.slope) <= line.t95 * line.slope_se:
        warnings.append("the slope cannot be told from zero")
    if line.x_max < EQUATION_6_1_YEARS - 1:
        warnings.append(f"no data past {max(np.ceil(line.x_max), 1):.0f} years")
    return warnings


def rsi_at_certification(age_years: ArrayLike, rsi_db: ArrayLike) -> tuple[float, str]:
    """One site's RSI at 12 months, and how it was had: measured, interpolated or estimated.

    A survey within three months of that age counts as measured. Failing that, and failing surveys on both
    sides, the nearest survey is moved along equation 6.1's slope, which is an estimate and no evidence.
    """
    order = np.argsort(floats(age_years))
    ages, levels = floats(age_years)[order], floats(rsi_db)[order]
    nearest = int(np.argmin(np.abs(ages - CERTIFICATION_AGE_YEARS)))
    gap_years = CERTIFICATION_AGE_YEARS - ages[nearest]
    if abs(gap_years) <= 0.25:
        return float(levels[nearest]), "measured"
    if ages[0] < CERTIFICATION_AGE_YEARS < ages[-1]:
        return float(np.interp(CERTIFICATION_AGE_YEARS, ages, levels)), "interpolated"
    return float(equation_6_1(gap_years, levels[nearest])), "estimated"
