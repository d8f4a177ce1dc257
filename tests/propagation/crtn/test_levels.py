"""Expected values are worked with a calculator from the published formulas."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.propagation import health
from pavenoise.propagation.crtn import terms as crtn
from pavenoise.propagation.crtn.levels import TERMS, Roadside, crtn_levels, with_texture

ROAD = Roadside(flow=10_000, heavy_pct=20, speed_kmh=100, distance_m=36.5, height_m=4.5)


def level(**changes):
    return crtn_levels(replace(ROAD, **changes)).iloc[0]


@pytest.mark.parametrize(
    ("changes", "term", "expected"),
    [
        ({}, "basic_db", 69.1),
        ({}, "speed_heavies_db", 5.535),  # 33 lg 145 + 10 lg 2 − 68.8
        ({}, "distance_db", -4.739),  # √(40² + 4²) = 40.1995
        ({"gradient_pct": 5}, "gradient_db", 1.5),
        ({"gradient_pct": 5, "speed_estimated": True}, "speed_kmh", 94.28),  # (0.73 + 2.07 × 0.2) × 5
        ({"soft_ground_share": 1}, "ground_db", -2.453),  # H = 2.5: 5.2 lg(13.5/40)
        ({"soft_ground_share": 0.4}, "ground_db", -1.226),
        ({"soft_ground_share": 0.39}, "ground_db", -0.613),
        ({"soft_ground_share": 1, "height_m": 0.5}, "ground_db", -5.850),  # 5.2 lg(3/40)
        ({"soft_ground_share": 1, "height_m": 14}, "ground_db", 0),
        ({"angle_deg": 45}, "angle_db", -6.021),
        ({"facade": True}, "facade_db", 2.5),
        ({"angle_deg": 90, "opposite_deg": 60}, "opposite_facades_db", 1.0),
        ({"flow": 2000, "distance_m": 11.5, "height_m": 0.5}, "low_flow_db", -0.453),  # −16.6 (lg 2)³
        ({"flow": 2000}, "low_flow_db", 0),
    ],
)
def test_each_term(changes, term, expected):
    assert level(**changes)[term] == pytest.approx(expected, abs=0.001)


def test_a_barrier_screens_by_its_path_difference_and_replaces_soft_ground():
    # Two 12-5-13 triangles: the detour is 26 − 24 = 2 m, so x = 0.30103.
    geometry = {"distance_m": 20.5, "height_m": 0.5, "barrier_distance_m": 8.5, "soft_ground_share": 1}
    high = level(**geometry, barrier_height_m=5.5)
    assert (high["barrier_db"], high["ground_db"]) == pytest.approx((-18.163, 0), abs=0.001)
    low = level(**geometry, barrier_height_m=0.1)
    assert (low["barrier_db"], low["ground_db"]) == pytest.approx((0, -4.696), abs=0.001)
    # The lit polynomial at x = −1.
    assert crtn.barrier_db([-0.1, -5, 40, 0]) == pytest.approx([-1.11845, 0, -30, -5])


def test_texture_gives_the_correction_only_at_speed():
    cases = ((ROAD, False), (ROAD, True), (replace(ROAD, speed_kmh=70), True))
    got = [float(with_texture(road, 3.0, concrete).surface_db) for road, concrete in cases]
    assert got == pytest.approx([0.792, 4.771, -1], abs=0.001)


@given(st.floats(4, 300), st.floats(0, 30), st.floats(0, 1), st.floats(0, 8))
def test_the_terms_add_up_and_a_higher_barrier_is_never_louder(distance_m, height_m, soft, barrier_m):
    road = Roadside(10_000, 20, 100, distance_m, height_m, soft_ground_share=soft, barrier_distance_m=2)
    rows = crtn_levels(replace(road, barrier_height_m=[0, barrier_m, barrier_m + 1]))
    assert rows[list(TERMS)].sum(axis=1).to_numpy() == pytest.approx(rows["la10_db"].to_numpy())
    # The published polynomials ripple by a few hundredths where they meet their limits.
    assert (np.diff(rows["la10_db"]) < 0.1).all()


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"distance_m": 3.9}, "distance_m is 3.9"),
        ({"heavy_pct": [10, 101]}, "heavy_pct is 101"),
        ({"flow": np.nan}, "flow is nan"),
        ({"barrier_height_m": 2, "barrier_distance_m": 50}, "barrier_distance_m"),
        ({"angle_deg": 90, "opposite_deg": 91}, "opposite_deg"),
        ({"speed_kmh": 20, "gradient_pct": 20, "speed_estimated": True}, "gradient_pct"),
    ],
)
def test_impossible_input_is_refused_by_name(changes, named):
    with pytest.raises(InputError, match=named):
        level(**changes)


def test_doubtful_input_is_flagged_and_not_clamped():
    assert level()["flags"] == ""
    far = level(distance_m=1346.5, height_m=0.5, flow=999, speed_kmh=140)
    assert far["distance_db"] == pytest.approx(-20)
    assert [flag.split()[0] for flag in far["flags"].split("; ")] == ["flow", "speed", "distance"]


def test_health_conversions_and_their_floors():
    assert health.lden_db(70, [True, False]) == pytest.approx([72.69, 68.6])
    assert health.lnight_db(70, [True, False]) == pytest.approx([65.14, 59.23])
    assert health.highly_annoyed_pct([30, 45.5, 65]) == pytest.approx([0, 0, 20.869])
    assert health.highly_sleep_disturbed_pct([20, 50]) == pytest.approx([0, 4.2512])
