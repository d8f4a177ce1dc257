"""Surface corrections as Queensland derives them: a surface's SPBI less the reference's in the same year.

The published reference is dense graded asphalt (DGA). That is a different zero from the hot rolled
asphalt of RSI, so the two kinds of correction never share an axis or a sum.
"""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError

REFERENCE = "DGA"
SURFACES = {
    "OGA": "open graded asphalt",
    "SMA": "stone mastic asphalt",
    "DGA": "dense graded asphalt",
    "CS": "chip seal",
    "PCC": "Portland cement concrete",
}
MIX = ["cars_pct", "medium_trucks_pct", "heavy_trucks_pct"]
STUDY_MIXES = ("100/0/0", "90/5/5", "70/10/20", "50/10/40")


def parse_mix(text: str) -> tuple[float, float, float]:
    """Percentages of cars, medium trucks and heavy trucks, from 80/5/15 or the study's 80-5-15."""
    share = r"\s*([0-9]{1,3}(?:\.[0-9]*)?)\s*%?\s*"
    if not (found := re.fullmatch("[-/,:]".join([share] * 3), text)):
        raise InputError(
            f"“{text[:40]}” is not a traffic mix. Write the percentages of cars, medium trucks and heavy "
            "trucks, as 80/5/15."
        )
    cars, medium, heavy = map(float, found.groups())
    if abs((total := cars + medium + heavy) - 100) > 0.11:
        raise InputError(f"The traffic mix {text} adds up to {total:g} %. Make it add up to 100.")
    return cars, medium, heavy


def yearly_indices(surveys: pd.DataFrame) -> pd.DataFrame:
    """Rows of `site_id`, `surface`, `year`, `age_years` and `spbi_db` as one row a surface and year.

    A site surveyed twice in a year counts once.
    """
    sites = surveys.groupby(["surface", "year", "site_id"])[["age_years", "spbi_db"]].mean()
    return (
        sites.groupby(["surface", "year"])
        .agg(
            sites=("spbi_db", "size"),
            age_years=("age_years", "mean"),
            spbi_db=("spbi_db", "mean"),
            sd_db=("spbi_db", "std"),
        )
        .reset_index()
    )


def corrections_by_year(indices: pd.DataFrame, reference: str = REFERENCE) -> pd.DataFrame:
    """`indices`, laid out as `yearly_indices` gives them, with `correction_db`, `low_db` and `high_db`.

    The limits are Welch's 95 % interval from the scatter between sites, so they need two sites of each
    surface. A year in which the reference was not surveyed has no correction.
    """
    base = (
        _reference_rows(indices, reference).set_index("year").reindex(indices["year"]).set_axis(indices.index)
    )
    correction = indices["spbi_db"] - base["spbi_db"]
    own, other = (rows["sd_db"] ** 2 / rows["sites"] for rows in (indices, base))
    freedom = (own + other) ** 2 / (own**2 / (indices["sites"] - 1) + other**2 / (base["sites"] - 1))
    margin = (stdtrit(freedom, 0.975) * np.sqrt(own + other)).where(indices["surface"] != reference, 0.0)
    return indices.assign(correction_db=correction, low_db=correction - margin, high_db=correction + margin)


def corrections_over_mixes(indices: pd.DataFrame, reference: str = REFERENCE) -> pd.DataFrame:
    """Each surface's mean correction over the traffic mixes, with limits at one and two sample SDs.

    These are the study's 68 and 95 % limits. They show the effect of traffic mix, not of choice of site.
    """
    base = _reference_rows(indices, reference)[[*MIX, "spbi_db"]]
    paired = indices.merge(base, on=MIX, suffixes=("", "_reference"))
    differences = (paired["spbi_db"] - paired["spbi_db_reference"]).groupby(paired["surface"], sort=False)
    mean, sd = differences.mean(), differences.std()
    limits = {
        "low68_db": mean - sd,
        "high68_db": mean + sd,
        "low95_db": mean - 2 * sd,
        "high95_db": mean + 2 * sd,
    }
    return pd.DataFrame({"correction_db": mean, **limits}).reset_index()


def at_ages(corrections: pd.DataFrame, age_years: ArrayLike, column: str = "correction_db") -> Floats:
    """One surface's `column`, interpolated between its tabulated ages. NaN outside them."""
    by_age = corrections.groupby("age_years")[column].mean()
    ages = np.asarray(age_years, dtype=float)
    return np.asarray(np.interp(ages, by_age.index, by_age, left=np.nan, right=np.nan))


def no_reference(reference: str, surveyed: Iterable[str]) -> InputError:
    known = ", ".join(surveyed) or "none"
    return InputError(
        f"There are no SPBI surveys of the reference “{reference}”. Surveyed surfaces: {known}."
    )


def _reference_rows(indices: pd.DataFrame, reference: str) -> pd.DataFrame:
    rows = indices[indices["surface"] == reference]
    if rows.empty:
        raise no_reference(reference, indices["surface"].unique())
    return rows
