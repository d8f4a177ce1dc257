"""How long surfaces last, and when one on record has probably gone."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats, floats
from pavenoise.core.dates import year_of
from pavenoise.surfaces.types import Catalogue

PROBABLY_RESURFACED = "probably resurfaced"
# A surface is believed until half as long again as its life, and for two years after any survey of it.
_BELIEVED_LIVES = 1.5
_YEARS_AFTER_SURVEY = 2


def lives_years(catalogue: Catalogue, surfaces: pd.Series) -> Floats:
    return floats(catalogue.each(surfaces, "life_years"))


def last_believed_year(catalogue: Catalogue, places: pd.DataFrame, surveyed_year: ArrayLike) -> Floats:
    """After this year each row's ``surface``, of the date ``laid``, has probably gone. NaN if undated."""
    by_life = np.floor(year_of(places["laid"]) + _BELIEVED_LIVES * lives_years(catalogue, places["surface"]))
    return np.where(np.isnan(by_life), np.nan, np.fmax(by_life, floats(surveyed_year) + _YEARS_AFTER_SURVEY))
