"""Relations and Queensland's limits, against scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pavenoise.acoustics.ageing.relations import correlation_at_equal_age, fit_relation
from pavenoise.acoustics.corrections import queensland

RANDOM = np.random.default_rng(4)
X = RANDOM.normal(size=12)
Y = 0.8 * X + RANDOM.normal(0, 0.5, 12)


def test_one_pair_a_site_is_the_textbook_regression():
    got, line = fit_relation(X, Y, range(12)), stats.linregress(X, Y)
    assert (got.slope, got.slope_high) == pytest.approx(
        (line.slope, line.slope + stats.t.ppf(0.975, 10) * line.stderr)
    )
    assert (got.correlation.low, got.correlation.high) == pytest.approx(
        tuple(stats.pearsonr(X, Y).confidence_interval())
    )


def test_repeating_the_surveys_adds_no_confidence():
    once, again = (
        fit_relation(X, Y, range(12)),
        fit_relation(np.tile(X, 5), np.tile(Y, 5), np.tile(range(12), 5)),
    )
    assert (again.correlation.low, float(again.margin_db(1))) == pytest.approx(
        (once.correlation.low, float(once.margin_db(1)))
    )
    assert fit_relation(X, Y, [1, 2] * 6) is None


def test_age_is_taken_out_as_the_partial_correlation_formula_has_it():
    age = np.arange(12.0)
    (_, xy, xa), (_, _, ya), _ = np.corrcoef([X + age, Y + age, age])
    got = correlation_at_equal_age(X + age, Y + age, age, range(12))
    assert got.r == pytest.approx((xy - xa * ya) / np.sqrt((1 - xa**2) * (1 - ya**2)))


def test_a_correction_has_welchs_interval_and_needs_the_reference_that_year():
    quiet, reference = [78.0, 79.5, 80.4], [81.0, 81.4, 83.0, 82.2]
    surveys = pd.DataFrame(
        {
            "surface": ["A"] * 3 + ["R"] * 4 + ["A"],
            "year": [2020] * 7 + [2021],
            "spbi_db": [*quiet, *reference, 80],
        }
    ).assign(site_id=range(8), age_years=2.0)
    got = queensland.corrections_by_year(queensland.yearly_indices(surveys), "R")
    welch = stats.ttest_ind(quiet, reference, equal_var=False).confidence_interval()
    assert got.loc[0, ["correction_db", "low_db", "high_db"]].tolist() == pytest.approx([-2.6, *welch])
    assert np.isnan(got.loc[1, "correction_db"])
