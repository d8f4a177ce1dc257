import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.lab.mixes.gradation import estimate_from_grading, grading_of

WORKED = [(19, 100), (13.2, 95), (5, 15), (0.075, 3)]


def estimate(sieves, top=None):
    return estimate_from_grading(grading_of(sieves), top)


def names(result):
    return [flag.name for flag in result.flags]


def test_the_worked_grading():
    # By hand: lg(66.67)/lg(2.64) × 18/80 = 0.9734; 102.4 × exp(3.808 × 0.9734) = 4169.
    result = estimate(WORKED)
    assert (result.pdi, result.resistance_ns_m4) == pytest.approx((0.9734, 4169), rel=2e-4)
    assert result.mean_alpha_interval == pytest.approx((0.3446, 0.4662), abs=1e-4)
    assert not result.flags


def test_passing_is_interpolated_in_the_logarithm_of_size():
    assert grading_of([(10, 100), (2.5, 20), (0.063, 2)]).passing_at(5) == pytest.approx(60)


@given(st.permutations(WORKED), st.sets(st.sampled_from([26.5, 37.5, 53])))
def test_order_and_spare_sieves_do_not_change_the_index(sieves, spare):
    assert estimate([*sieves, *((size, 100) for size in spare)]).pdi == estimate(WORKED).pdi


@given(st.floats(5, 20), st.floats(0.1, 2))
def test_more_fines_mean_fewer_voids(passing, more):
    open_mix, closer = (estimate([*WORKED[:2], (5, at_5), (0.075, 3)]) for at_5 in (passing, passing + more))
    assert closer.porosity < open_mix.porosity
    assert closer.resistance_ns_m4 > open_mix.resistance_ns_m4


@pytest.mark.parametrize(
    ("sieves", "flag"),
    [
        ([(26.5, 100), (19, 95), (5, 15), (0.075, 3)], "stone_above_13_mm"),
        ([(19, 100), (13.2, 95), (5, 6), (0.075, 2)], "porosity_above_25_pct"),
        ([(19, 100), (13.2, 100), (5, 15), (0.075, 3)], "top_sieve_assumed"),
        ([(19, 98), (13.2, 95), (5, 15), (0.075, 3)], "top_sieve_assumed"),
    ],
)
def test_doubts_are_flagged_by_name(sieves, flag):
    assert names(estimate(sieves)) == [flag]


def test_a_smaller_top_sieve_does_not_hide_large_stone():
    assert names(estimate([(26.5, 100), (19, 97), *WORKED[1:]], top=13.2)) == ["stone_above_13_mm"]


def test_a_dense_grading_gets_an_index_but_no_estimate():
    result = estimate([(19, 100), (13.2, 95), (5, 60), (0.075, 6)])
    assert names(result) == ["outside_porous_range"]
    assert (result.porosity, result.resistance_ns_m4, result.mean_alpha_interval) == (None, None, None)


@pytest.mark.parametrize(
    ("sieves", "message"),
    [
        ([(19, 100), (13.2, 40), (5, 60), (0.075, 3)], "cannot rise"),
        ([(19, 0), (13.2, 5), (5, 85), (0.075, 97)], "retained"),
        ([(19, 1), (13.2, 0.95), (5, 0.15), (0.075, 0.03)], "not fractions"),
        ([*WORKED, (5, 15)], "twice"),
        ([*WORKED[:3], (0.075, math.nan)], "Passing at 0.075"),
        ([*WORKED[:3], (0.3, 5)], "0.075 mm or finer"),
        ([(8, 100), (4, 30), (0.063, 4)], "needs stone"),
        (WORKED[:2], "number of sieves"),
    ],
)
def test_impossible_gradings_are_refused(sieves, message):
    with pytest.raises(InputError, match=message):
        estimate(sieves)
