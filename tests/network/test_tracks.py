import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.network.tracks import headings_deg


def run(east_m, north_m):
    """Degrees on a sphere, about 52° north."""
    return 52 + np.asarray(north_m) / 111_195, np.asarray(east_m) / 111_195 / np.cos(np.radians(52))


def turn_deg(found, expected):
    return np.abs((found - expected + 180) % 360 - 180)


@given(st.floats(0, 359.9), st.sampled_from([1, 20, 100]))
def test_scattered_fixes_still_give_the_way_of_travel(bearing, step_m):
    along_m = np.arange(200) * step_m
    scatter_m = np.random.default_rng(0).normal(0, 2, (2, 200))
    angle = np.radians(bearing)
    found = headings_deg(*run(along_m * np.sin(angle) + scatter_m[0], along_m * np.cos(angle) + scatter_m[1]))
    assert turn_deg(found, bearing).max() < 25


def test_a_stop_a_lost_fix_and_a_second_run_do_not_turn_the_heading():
    east_m = np.r_[0:100:20, [100] * 30, np.nan, 120:200:20, 5000:4900:-20]
    found = headings_deg(*run(east_m, 0 * east_m))
    assert found == pytest.approx(np.r_[[90] * 35, np.nan, [90] * 4, [270] * 5], abs=0.01, nan_ok=True)


@pytest.mark.parametrize("count", [0, 1, 5])
def test_a_run_that_never_moves_has_no_heading(count):
    assert np.isnan(headings_deg([52.0] * count, [-1.0] * count)).tolist() == [True] * count
