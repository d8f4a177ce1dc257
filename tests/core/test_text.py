"""Levels round one way everywhere: as Python's decimal module does with ROUND_HALF_UP."""

from decimal import ROUND_HALF_UP, Decimal

from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.levels import round_tenth
from pavenoise.core.text import signed_db


@given(st.decimals(-130, 130, places=2))
def test_halves_go_away_from_zero(level):
    assert round_tenth(float(level)) == float(level.quantize(Decimal("0.1"), ROUND_HALF_UP))


def test_a_sentence_shows_the_same():
    assert [signed_db(level) for level in (-3.25, 3.25, -0.04)] == ["−3.3 dB", "+3.3 dB", "0.0 dB"]
