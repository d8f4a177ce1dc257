import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.core.resources import published_table
from pavenoise.lab.mixes import calibration, transit
from pavenoise.lab.mixes.gradation import grading_of
from pavenoise.lab.mixes.ultrasonic import Core, place_among_typical
from pavenoise.lab.mixes.volumetrics import (
    MixDesign,
    aggregate_area_m2_kg,
    film_thickness_um,
    varied,
    volumes_of,
)

SIEVES = (19, 4.75, 2.36, 1.18, 0.6, 0.3, 0.15, 0.075)
GRADING = grading_of(zip(SIEVES, (100, 60, 40, 30, 20, 10, 8, 5), strict=True))
# Round numbers: a litre holds 2,160 g of stone (800 cm³ at 2.7) and 120 g of binder, with 100 cm³ of air.
MIX = MixDesign(GRADING, 100 * 120 / 2280, 2.28, 2.28 / 0.9, 0, 2.7, 2.7, 2.7, 1.0, 1.2)
recipes = st.fixed_dictionaries(
    {"air_voids_pct": st.floats(0, 25), "binder_pct": st.floats(4, 10), "rubber_pct": st.floats(0, 25)}
)


def test_a_core_by_hand():
    core = Core(100, 25, 2500, poisson_ratio=0.25)
    assert (core.velocity_m_s, core.impedance_pa_s_m, core.efr_cgs_rayls) == pytest.approx((4000, 1e7, 9800))
    assert (core.modulus_unconfined_gpa, core.modulus_confined_gpa) == pytest.approx((40, 40 / 1.2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0.152, 41.7, 2302), "Height"),
        ((152, 4.17e-5, 2302), "Pulse time"),
        ((152, 4.17, 2302), "Velocity"),
        ((152, 41.7, 2.302), "g/cm³"),
        ((152, math.nan, 2302), "Pulse time"),
        ((152, 41.7, 2302, 0.5), "Poisson"),
    ],
)
def test_a_core_in_the_wrong_units_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Core(*arguments)


def test_placing_among_the_typical_values():
    assert [place_among_typical(efr) for efr in (1000, 3000, 8000, 25_000)] == [
        "below open graded asphalt",
        "in the range of open graded asphalt",
        "between rubber friction course and bonded wearing course",
        "above concrete",
    ]


def test_volumes_area_and_film_by_hand():
    volumes = volumes_of(MIX)
    assert tuple(vars(volumes).values()) == pytest.approx((10, 0, 10, 80))
    assert (volumes.vma_pct, volumes.vfa_pct) == pytest.approx((20, 50))
    area = 0.41 + 0.246 + 0.328 + 0.492 + 0.574 + 0.614 + 0.9832 + 1.6385
    assert aggregate_area_m2_kg(GRADING) == pytest.approx(area)
    # 100 cm³ over 2.16 kg at 5 m²/kg.
    assert film_thickness_um(MIX, 5) == pytest.approx(100 / 10.8)


def test_the_blends_gravity_is_a_harmonic_mean():
    blend = replace(MIX, coarse_gravity=2.0, fine_gravity=2.75, filler_gravity=2.5)
    assert blend.aggregate_gravity == pytest.approx(100 / (20 + 20 + 2))


def test_transit_times_by_hand():
    # A fifth of the binder as rubber is 20 cm³, leaving 80 of bitumen, in 900 of solids.
    times = transit.times_us_per_m(transit.components_of(replace(MIX, rubber_pct=20)))
    expected = {"rubber": 5 * 20 / 900 / 2115, "bitumen": 80 / 900 / 1800, "aggregate": 800 / 900 / 5000}
    expected["air"] = 0.1 / 340 * 5.2857 / 2500
    assert times == pytest.approx({name: 1e6 * seconds for name, seconds in expected.items()})


def test_the_transit_model_is_near_the_papers_own_predictions_for_mixes_without_rubber():
    # Their gradings and stone are unpublished, so ordinary ones stand in, with 0.8 % of bitumen absorbed.
    specimens = published_table("ultrasonic-specimens").query("not rubber and note.isna()")
    for row in specimens.itertuples():
        mix = varied(MIX, air_voids_pct=row.air_voids_pct, binder_pct=row.binder_pct)
        time_us = 1e6 * row.height_m / transit.velocity_m_s(transit.components_of(mix))
        if row.mix != "UCD-EU Gap Graded":
            assert time_us == pytest.approx(row.reported_predicted_time_us, rel=0.05)


@given(recipes)
def test_a_varied_recipe_is_the_one_asked_for_and_can_be_undone(recipe):
    other = varied(MIX, **recipe)
    assert {name: getattr(other, name) for name in recipe} == pytest.approx(recipe, abs=1e-9)
    assert min(vars(volumes_of(other)).values()) >= 0
    back = varied(other, air_voids_pct=10, binder_pct=MIX.binder_pct, rubber_pct=0)
    assert (back.bulk_gravity, back.maximum_gravity) == pytest.approx((2.28, 2.28 / 0.9))


@given(recipes, st.sampled_from(["air_voids_pct", "binder_pct", "rubber_pct"]))
def test_more_voids_binder_or_rubber_slow_the_pulse(recipe, name):
    mixes = varied(MIX, **recipe), varied(MIX, **{**recipe, name: recipe[name] + 1})
    before, after = (transit.velocity_m_s(transit.components_of(mix)) for mix in mixes)
    assert after < before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bulk_gravity": 2.6}, "above the maximum"),
        ({"maximum_gravity": 2.35}, "too low"),
        ({"maximum_gravity": 2.95}, "too high"),
        ({"bulk_gravity": 1.2}, "Air voids"),
        ({"binder_pct": 0.055}, "Binder"),
        ({"rubber_pct": math.nan}, "Rubber"),
    ],
)
def test_impossible_mixes_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        volumes_of(replace(MIX, **change))


def test_calibration_recovers_an_exact_law():
    voids, binder = np.random.default_rng(0).uniform([[2], [4]], [[20], [9]], (2, 12))
    velocity = 1e6 / (150 + 3 * voids + 12 * binder)
    specimens = pd.DataFrame({"mix": list("abcd") * 3, "air_voids_pct": voids, "binder_pct": binder})
    predictor = calibration.calibrate(specimens.assign(velocity_m_s=velocity))
    assert predictor.velocity_m_s(10, 5) == pytest.approx(1e6 / 240)
    assert [flag.name for flag in predictor.flags(30, 7)] == ["voids_outside_calibration"]


def test_a_left_out_mix_has_no_say_in_its_own_prediction():
    specimens = published_table("ultrasonic-specimens")
    own, target = specimens["mix"] == "UCD-RAC-G", 1e6 / specimens["velocity_m_s"]
    before = calibration.left_out_predictions(specimens, target)
    after = calibration.left_out_predictions(specimens, target.mask(own, 9999))
    assert after[own] == pytest.approx(before[own])
    assert not np.allclose(after[~own], before[~own])
