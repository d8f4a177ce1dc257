"""The forecast against one dense Gaussian, against sampling, and on networks whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pavenoise.acoustics.ageing import advice
from pavenoise.acoustics.ageing.backtest import backtest_predictions
from pavenoise.acoustics.ageing.forecast import (
    DEFAULT_PRIORS,
    Spreads,
    fit_forecast,
    log_likelihood,
    plant,
    posterior,
)
from pavenoise.acoustics.ageing.simulation import World, simulated_coverage, simulated_surveys
from pavenoise.acoustics.ageing.tree import Lines
from pavenoise.core.errors import InputError

SPREADS = Spreads(0.3, np.array([[0.7, -0.02], [-0.02, 0.01]]), np.diag([2.0, 0.02]))
LINE = Lines(np.array([[-6.0, 0.5]]), np.array([[[0.3, -0.01], [-0.01, 0.004]]]))


def place(surface, site_id="", laid="2000-06"):
    return pd.DataFrame({"site_id": [site_id], "surface": surface, "laid": laid})


def test_the_tree_equals_conditioning_one_dense_gaussian():
    surveys = simulated_surveys(14, seed=3)
    sites, surfaces, tree = plant(surveys, DEFAULT_PRIORS)
    own = [(site, surface) for site, surface, _ in sites.index]
    asked = [*own, *(("new", surface) for surface in surfaces.index), ("new", "unseen low-noise")]
    rows = pd.concat([surveys, pd.DataFrame(asked, columns=["site_id", "surface"]).assign(age_years=7.0)])
    design = np.column_stack((np.ones(len(rows)), rows["age_years"]))
    dense = (rows["surface"] == "HRA").to_numpy()

    def shared(labels, cov):
        return np.equal.outer(labels, labels) * (design @ cov @ design.T)

    cov = (
        shared(dense, np.diag(DEFAULT_PRIORS.line_sd) ** 2)
        + shared(rows["surface"].to_numpy(), SPREADS.surface)
        + shared((rows["site_id"] + rows["surface"]).to_numpy(), SPREADS.site)
    )
    mean = np.where(dense, design @ DEFAULT_PRIORS.dense_line, design @ DEFAULT_PRIORS.low_noise_line)
    n = len(surveys)
    seen = cov[:n, :n] + SPREADS.survey * np.eye(n)
    gain = cov[n:, :n] @ np.linalg.inv(seen)
    assert log_likelihood(tree, SPREADS) == pytest.approx(
        stats.multivariate_normal(mean[:n], seen).logpdf(surveys["rsi_db"])
    )
    got = Lines(
        *(np.concatenate(parts)[: len(asked)] for parts in zip(*posterior(tree, SPREADS), strict=True))
    )
    assert got.level_db(7.0) == pytest.approx(mean[n:] + gain @ (surveys["rsi_db"].to_numpy() - mean[:n]))
    assert got.variance(7.0) == pytest.approx(np.diag(cov[n:, n:] - gain @ cov[:n, n:]))


@pytest.mark.parametrize(
    ("sites", "networks", "world"),
    [
        (30, 30, World()),
        (5000, 1, World()),
        (300, 5, World(1.2, 1.6, 0.2)),
        (300, 5, World(heavy_tails=True)),
    ],
)
def test_the_intervals_hold_about_95_per_cent(sites, networks, world):
    assert 0.93 <= simulated_coverage(sites, range(networks), world)["survey_coverage"] <= 0.97


def test_a_large_network_gives_back_the_spreads_it_was_made_with():
    spreads = fit_forecast(simulated_surveys(2000, seed=1, world=World(0.9, 1.4, 0.15))).spreads
    assert np.sqrt([spreads.survey, *np.diag(spreads.site)]) == pytest.approx([0.9, 1.4, 0.15], rel=0.1)


def test_one_survey_is_believed_and_doubt_grows_with_distance_from_it():
    model = fit_forecast(place("10mm", "a").assign(age_years=2.0, rsi_db=-7.0))
    places = pd.concat(
        [place("10mm", "a"), place("10mm"), place("14mm"), place("Quietex")], ignore_index=True
    )
    got = model.predict(places, 2.0)
    assert got["basis"].tolist() == ["own surveys", "same surface type", "similar types", "assumptions only"]
    assert got["rsi_db"][0] == pytest.approx(-7, abs=0.2)
    assert got["line_sd_db"].is_monotonic_increasing
    assert got["beyond_evidence"].tolist() == [False, False, True, True]
    later = model.predict(places, 9.0).iloc[0]
    assert later["beyond_evidence"]
    assert later["line_sd_db"] > 2 * got["line_sd_db"][0]


def test_surveys_exactly_on_one_line_still_give_an_interval():
    surveys = simulated_surveys(40, seed=0).assign(
        surface="10mm", rsi_db=lambda rows: rows["age_years"] / 2 - 6
    )
    got = fit_forecast(surveys).predict(surveys, 4.0)
    assert got["rsi_db"].to_numpy() == pytest.approx(-4, abs=0.01)
    assert (got["low_db"] < got["high_db"]).all()


def test_a_resurfaced_site_does_not_inherit_the_old_surface():
    surveys = simulated_surveys(40, seed=0)
    site_id, surface = surveys.iloc[0][["site_id", "surface"]]
    model = fit_forecast(surveys)
    relaid, fresh = (model.predict(place(surface, name, "2020-01"), 3.0) for name in (site_id, ""))
    pd.testing.assert_frame_equal(relaid, fresh)


def test_crossing_ages_and_survey_value_agree_with_sampling():
    random = np.random.default_rng(0)
    level, slope = random.multivariate_normal(LINE.mean[0], LINE.cov[0], 400_000).T
    sampled = np.quantile((-2.5 - level) / slope, [0.025, 0.5, 0.975])
    assert advice.crossing_ages(LINE, -2.5).iloc[0].to_numpy() == pytest.approx(sampled, abs=0.1)

    above = level + 6.5 * slope + 2.5
    measured = above + random.normal(0, 0.6, len(above))
    call = np.polyval(np.polyfit(measured, above, 1), measured) > 0
    saved = np.mean(np.abs(above) * (above > 0)) - np.mean(np.abs(above) * (call != (above > 0)))
    assert advice.survey_value_db(LINE, np.array([6.5]), -2.5, 0.36)[0] == pytest.approx(saved, abs=0.003)
    assert advice.chance_louder(LINE, np.array([6.5]), -2.5)[0] == pytest.approx(
        np.mean(above > 0), abs=0.003
    )


def test_a_planted_error_stands_out_and_few_sound_surveys_do():
    surveys = simulated_surveys(600, seed=2)
    site = surveys["site_id"].value_counts().index[0]
    planted = surveys.index[surveys["site_id"] == site][2]
    surveys.loc[planted, "rsi_db"] += 6
    found = advice.survey_surprises(fit_forecast(surveys), surveys, pd.Series(True, surveys.index))
    assert found.index[found["stands_out"] & (surveys["site_id"] == site)].tolist() == [planted]
    assert 0.003 < found["stands_out"].mean() < 0.02


def test_the_backtest_never_sees_what_it_predicts():
    surveys = simulated_surveys(40, seed=1)
    spoilt = surveys.assign(rsi_db=surveys["rsi_db"].mask(surveys["date"] >= "2009", 15.0))
    first, second = (backtest_predictions(rows, 2009)["predicted_db"] for rows in (surveys, spoilt))
    assert first.notna().all()
    pd.testing.assert_series_equal(first, second)
    with pytest.raises(InputError, match="needs surveys before that year"):
        backtest_predictions(surveys, 1990)
