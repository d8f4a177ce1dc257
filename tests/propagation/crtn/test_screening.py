"""Exposure and benefit against the roadside CRTN calculator and against plain loops."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from pavenoise.planning.priorities import benefit
from pavenoise.planning.priorities.harm import PeopleHarm, ReceivedNoise, annoyed_curve, money_curve
from pavenoise.planning.programme.grouping import scheme_numbers
from pavenoise.propagation.crtn.levels import Roadside, crtn_levels
from pavenoise.propagation.crtn.screening import emission_db, heard_energy
from pavenoise.validation import planning


def level_db(lines, at, flow=30_000.0):
    flows = np.full(len(lines), flow)
    emitted_db = emission_db(flows, 15.0, 100.0)
    heard = heard_energy(np.array(lines), emitted_db, flows, np.array([at], dtype=float))
    return 10 * np.log10(heard.sum()) if heard.nnz else None


@pytest.mark.parametrize("check", planning.checks(), ids=lambda check: check.check)
def test_closed_forms(check):
    assert check.ok, check


@pytest.mark.parametrize(("across_m", "flow"), [(8, 30_000), (40, 30_000), (290, 30_000), (12, 1500)])
def test_a_straight_road_gives_the_roadside_level(across_m, flow):
    angle_deg = 2 * np.degrees(np.arctan(100 / across_m))
    roadside = Roadside(flow, 15, 100, across_m - 3.5, 4, soft_ground_share=0.5, angle_deg=angle_deg)
    found = level_db([shapely.LineString([(-100, 0), (100, 0)])], (0, across_m), flow)
    assert found == pytest.approx(crtn_levels(roadside)["la10_db"][0], abs=0.01)


@given(st.lists(st.floats(-2999, 2999), max_size=6), st.floats(0, 6.3), st.floats(0, 299))
def test_cutting_and_turning_a_road_changes_nothing(cuts_m, turn, across_m):
    along = np.array([np.cos(turn), np.sin(turn)])
    ends = np.unique([-3000, *cuts_m, 3000])[:, None] * along + 4e5
    pieces = list(shapely.linestrings(np.stack([ends[:-1], ends[1:]], axis=1)))
    whole = level_db([shapely.LineString([(-3000, 0), (3000, 0)])], (0, across_m))
    assert level_db(pieces, 4e5 + across_m * along[::-1] * [1, -1]) == pytest.approx(whole, abs=0.02)


def test_nobody_is_counted_past_300_m():
    road = [shapely.LineString([(0, 0), (1000, 0)])]
    assert level_db(road, (1200, 223)) is not None
    assert level_db(road, (1200, 225)) is None


def test_a_money_table_is_summed_band_by_band():
    # 70 dB is an Lden of 68.6: 10 dB at £20, then 3.6 dB at £50.
    pounds = money_curve(((55.0, 20.0), (65.0, 50.0)))(np.array([40.0, 70.0]), False)
    assert pounds == pytest.approx([0, 200 + 180])


@pytest.fixture
def village():
    random = np.random.default_rng(2)
    heard = 10 ** random.uniform(4.5, 7.5, (40, 5)) * (random.random((40, 5)) < 0.6)
    heard[:, 0] += 1e6
    heard[:, 3] = 0
    hearing = ReceivedNoise(sparse.csc_array(heard), np.ones(40), np.zeros(40, bool), random.random(40) < 0.5)
    baseline_db = random.uniform(-5, 0, (5, 1)) + 0.4 * np.arange(4)
    curves = [-6 + 0.45 * np.arange(10), -4 + 0.3 * np.arange(3)]
    return (
        PeopleHarm(hearing, random.integers(1, 9, 40).astype(float), annoyed_curve(2.3)),
        baseline_db,
        curves,
    )


def annoyed(harm, correction_db):
    la10_db = 10 * np.log10(harm.received.heard.toarray() @ 10 ** (correction_db / 10))
    lden_db = np.where(harm.received.motorway, 0.9 * la10_db + 9.69, 0.92 * la10_db + 4.2)
    return harm.weight @ (78.927 - 3.1162 * lden_db + 0.0342 * lden_db**2) * 0.023


@pytest.mark.parametrize(
    ("work", "tolerance"), [(1, 1e-4), (10**9, 2e-3)], ids=["every level", "interpolated"]
)
def test_benefit_agrees_with_a_plain_loop(village, work, tolerance):
    harm, baseline_db, curves = village
    expected = np.zeros((5, 3, 2))
    for section, year, treatment in np.ndindex(expected.shape):
        for age, new_db in enumerate(curves[treatment]):
            before_db = baseline_db[:, min(year + age, 3)]
            after_db = np.where(np.arange(5) == section, new_db, before_db)
            fall = annoyed(harm, before_db) - annoyed(harm, after_db)
            expected[section, year, treatment] += fall / 1.035 ** (year + age)
    levels_db = benefit.levels_to_try(curves, work)
    assert len(levels_db) == (13 if work == 1 else 4)
    found = benefit.benefits(benefit.relief_by_year(harm, baseline_db, levels_db), curves, 3, 3.5)
    assert found == pytest.approx(expected, abs=tolerance * expected.max())


def test_the_joint_benefit_of_one_work_is_its_own(village):
    harm, baseline_db, curves = village
    relief = benefit.relief_by_year(harm, baseline_db, benefit.levels_to_try(curves, 1))
    works = np.array([2]), np.array([2]), np.array([1])
    own = benefit.benefits(relief, curves, 3, 5)[works][0]
    assert benefit.joint_benefits(harm, baseline_db, curves, [works], 5) == pytest.approx([own], rel=1e-4)


def test_only_adjacent_sections_of_one_year_and_treatment_share_a_scheme():
    rows = [
        (2030, "EB", "a", 500, 900),
        (2030, "EB", "a", 0, 500),
        (2030, "EB", "a", 1000, 1500),
        (2030, "EB", "b", 1500, 1800),
        (2030, "WB", "a", 0, 500),
        (2031, "WB", "a", 500, 900),
        (2031, "WB", "a", None, None),
    ]
    works = pd.DataFrame(rows, columns=["year", "direction", "treatment", "start_m", "end_m"])
    assert scheme_numbers(works.assign(road="A1", link="")).tolist() == [1, 1, 2, 3, 4, 5, 6]
