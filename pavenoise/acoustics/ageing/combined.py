"""Each surface's RSI by age, from pass-by and CPX evidence by their weight."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.ageing.forecast import Z95, ForecastModel
from pavenoise.acoustics.ageing.lines import EQUATION_6_1_YEARS
from pavenoise.acoustics.ageing.tree import Lines, wear_years
from pavenoise.core.arrays import Floats
from pavenoise.surfaces.families import UNKNOWN

PASS_BY, CPX, BOTH = "pass-by", "CPX", "pass-by and CPX"


def ageing_limit_years(oldest_surveyed: float) -> float:
    return float(np.fmax(np.round(oldest_surveyed), EQUATION_6_1_YEARS))


@dataclass(frozen=True)
class RsiCurve:
    """A surface's mean ``line``, the ``spread`` of one job about it, and the surveys behind it, if any."""

    line: Lines
    spread: Floats
    bend_years: float = np.inf
    oldest_years: float = np.nan
    evidence: str = ""

    @property
    def of_a_job(self) -> Lines:
        return self.line.widened(self.spread)


@dataclass(frozen=True)
class SurfaceForecast:
    """``cpx`` holds products' curves, converted to RSI with the relation's doubt."""

    passby: ForecastModel
    cpx: Mapping[str, RsiCurve] = field(default_factory=dict)

    def of(self, surface: str) -> RsiCurve:
        model, by_tyre = self.passby, self.cpx.get(surface)
        line = model.surface_line(surface).widened(-model.spreads.site)
        if surface not in model.surfaces.index:
            return by_tyre or RsiCurve(line, model.spreads.site)
        oldest_years = float(model.surfaces.loc[surface, "oldest_years"])
        if by_tyre is None:
            return RsiCurve(line, model.spreads.site, np.inf, oldest_years, PASS_BY)
        # Level and rate are weighed together: CPX knows the rate well, and pass-by surveys the level.
        weights = np.linalg.inv(np.concatenate([line.cov, by_tyre.line.cov]))
        cov = np.linalg.inv(weights.sum(axis=0))
        mean = cov @ (weights[0] @ line.mean[0] + weights[1] @ by_tyre.line.mean[0])
        oldest_years = max(oldest_years, by_tyre.oldest_years)
        return RsiCurve(Lines(mean[None], cov[None]), by_tyre.spread, by_tyre.bend_years, oldest_years, BOTH)

    def knows(self, surface: str) -> bool:
        """Whether it has been surveyed, or its family is known."""
        return bool(self.of(surface).evidence) or self.passby.catalogue[surface].family is not UNKNOWN

    def ageing_years(self, surface: str) -> float:
        """The age at which it is taken to stop getting louder: no survey says what happens next.

        A product ages through the life that its record gives it, as it does in a scheme.
        """
        described = self.passby.catalogue[surface]
        stated_years = described.life_years * (described.source == "product")
        return max(ageing_limit_years(self.of(surface).oldest_years), stated_years)

    def curve(self, surface: str, age_years: ArrayLike) -> pd.DataFrame:
        """A new job's ``rsi_db``, its ``sd_db``, and the 95 % ``margin_db`` of a pass-by survey of it."""
        own = self.of(surface)
        wear = np.atleast_1d(wear_years(age_years, own.bend_years))
        variance = own.of_a_job.variance(wear)
        margin_db = Z95 * np.sqrt(variance + self.passby.spreads.survey)
        return pd.DataFrame(
            {"rsi_db": own.of_a_job.level_db(wear), "sd_db": np.sqrt(variance), "margin_db": margin_db}
        )
