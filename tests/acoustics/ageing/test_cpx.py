"""The pure parts of ageing by CPX."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from pavenoise.acoustics.ageing import tree
from pavenoise.acoustics.ageing.means import campaigns
from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.setups import TyreSetup, default_relation, fitted_relation
from pavenoise.acoustics.ageing.tree import Lines, Tree, Variances
from pavenoise.acoustics.ageing.uniform import cuts, uniform_bounds

USUAL = MonitoringSettings()


def test_a_deep_tree_with_campaigns_equals_conditioning_one_dense_gaussian(monkeypatch):
    monkeypatch.setattr(tree, "_CAMPAIGN_FREEDOM", 1e9)  # Student's t becomes the normal.
    random = np.random.default_rng(0)
    parents = [np.repeat(np.arange(4), 2), np.array([0, 0, 1, 2]), np.array([0, 0, 1])]
    leaf, campaign = np.tile(np.arange(8), 3), np.repeat(np.arange(3), 8)
    age, level, weight = campaign + random.random(24), random.normal(0, 2, 24), random.uniform(0.4, 1, 24)
    roots = Lines(np.array([[1.0, 0.3], [-1.0, 0.1]]), np.array([np.diag([4, 0.04])] * 2))
    spreads = [np.diag(pair) for pair in ((0.1, 0.01), (0.3, 0.02), (1.0, 0.03))]
    nodes = [np.arange(8), parents[0], parents[1][parents[0]], parents[2][parents[1][parents[0]]]]
    prior = sum(
        np.kron(node[:, None] == node, s) for node, s in zip(nodes, [*spreads, roots.cov[0]], strict=True)
    )
    mean, design = roots.mean[nodes[3]].ravel(), np.zeros((24, 16))
    design[np.arange(24), 2 * leaf], design[np.arange(24), 2 * leaf + 1] = 1, age
    cov = design @ prior @ design.T + 0.05 * (campaign[:, None] == campaign) + np.diag(0.2 / weight)
    gain = prior @ design.T @ np.linalg.inv(cov)

    nested, variances = (
        Tree.of(leaf, age, level, parents, roots, weight, campaign),
        Variances(0.2, spreads, 0.05),
    )
    lines = tree.posterior(nested, variances)[0][0]
    assert tree.log_likelihood(nested, variances) == pytest.approx(
        multivariate_normal(design @ mean, cov).logpdf(level) - np.log(weight).sum() / 2, abs=1e-4
    )
    assert lines.mean.ravel() == pytest.approx(mean + gain @ (level - design @ mean), abs=1e-6)
    assert lines.cov[:, [0, 1], [0, 1]].ravel() == pytest.approx(
        np.diag(prior - gain @ design @ prior), abs=1e-6
    )


@pytest.mark.parametrize(
    ("tyre", "speed_kmh", "level_db", "rsi_db"),
    [
        ("P1", 80, 94, -8.1),
        ("", 80, 100, -3.0),
        ("P1", 80, 103, -0.45),
        ("P1", 50, 93, -3.75),
        ("OBSI", 96.56, 104, -1.5),
    ],
)
def test_the_default_relation(tyre, speed_kmh, level_db, rsi_db):
    """By hand from −3.0 + 0.85 (P80 − 100), with P80 = P50 + 30 lg 1.6; and −3.2 + 0.85 (OBSI − 102)."""
    assert default_relation(TyreSetup(tyre, speed_kmh), USUAL).at(level_db) == pytest.approx(rsi_db, abs=0.01)


def test_pairs_move_the_constant_and_many_free_the_slope():
    default, level_db = default_relation(TyreSetup("P1", 80), USUAL), np.linspace(96, 103, 12)
    rsi_db = -5 + 0.6 * (level_db - 100) + np.resize([0.1, -0.1, -0.1, 0.1], 12)
    few = fitted_relation(np.array([98.0, 98.0, 102.0]), np.array([-6.0, -7.0, -3.0]), list("aab"), default)
    assert (few.at(100), few.slope, few.sd_db) == pytest.approx((-4.75, 0.85, 0.9 * 1.5**0.5))
    assert fitted_relation(level_db, rsi_db, range(12), default).slope == pytest.approx(0.6)
    assert fitted_relation(level_db[:9], rsi_db[:9], range(9), default).slope == 0.85
    assert default_relation(TyreSetup("H1", 80), USUAL) is None
    assert fitted_relation(level_db[:2], rsi_db[:2], range(2), None) is None


def test_nights_close_together_are_one_campaign():
    dates = pd.Series(["2021-06-14", "2020-12-28", "2021-01-05", "2021-07", "2022-06-14"])
    assert campaigns(dates).tolist() == [1, 0, 0, 1, 2]


@pytest.mark.parametrize("seed", range(5))
def test_cuts_equal_trying_every_partition(seed):
    level_db = np.repeat([98, 100, 99], [6, 8, 8]) + np.random.default_rng(seed).normal(0, 0.4, 22)
    steps = np.diff(level_db)
    penalty = 3 * (1.048 * np.median(np.abs(steps - np.median(steps)))) ** 2 * np.log(22)
    options = [c for n in range(4) for c in combinations(range(5, 18), n) if np.diff([0, *c, 22]).min() >= 5]
    best = min(options, key=lambda c: sum(p.var() * len(p) for p in np.split(level_db, c)) + penalty * len(c))
    assert cuts(level_db, 5) == list(best)


@given(st.lists(st.integers(900, 1050), min_size=1, max_size=60))
def test_uniform_lengths_are_long_enough_and_far_enough_apart(tenths):
    level_db = np.array(tenths) / 10
    bounds = uniform_bounds(level_db, level_db[::-1], 5, 1.0)
    means = [part.mean() for part in np.split(level_db, bounds[1:-1])]
    assert (bounds[0], bounds[-1]) == (0, len(level_db))
    assert len(bounds) == 2 or (np.diff(bounds).min() >= 5 and np.abs(np.diff(means)).min() > 0.999)
