"""Expected values are worked by hand from Annex II, unless a test names another source."""

import numpy as np
import pytest

from pavenoise.acoustics.corrections.spectra import rolling_scale, table_rsi_db
from pavenoise.core.errors import InputError
from pavenoise.core.levels import decibels, energy
from pavenoise.propagation.cnossos.bands import A_WEIGHTING_DB, LDEN_WEIGHTS, air_db_per_km
from pavenoise.propagation.cnossos.emission import Road, gradient_db, line_power, surface_code, vehicle_power

CARS = [1000, 0, 0, 0, 0]


def test_the_2021_tables_at_the_reference_speed():
    each = decibels(np.add(*vehicle_power(70, Road())) @ energy(A_WEIGHTING_DB))
    assert each == pytest.approx([103.03, 107.35, 110.16, 104.38, 100.85], abs=0.006)
    expected = [79.59, 75.72, 74.01, 75.64, 81.77, 78.80, 70.32, 61.23]
    assert decibels(line_power(CARS, 70, Road())) == pytest.approx(expected, abs=0.006)


def test_below_20_kmh_only_the_vehicle_is_frozen():
    assert line_power(CARS, 10, Road()) == pytest.approx(2 * line_power(CARS, 20, Road()))
    with pytest.raises(InputError, match="speed above 0"):
        line_power(CARS, 0, Road())
    assert not line_power([0] * 5, 0, Road()).any()


def test_studs_raise_only_the_rolling_noise_of_cars():
    plain, studded = (vehicle_power(110, Road(studded_share=share)) for share in (0, 0.25))
    # Table F-2 at 1 kHz: a = 2.9 and b = −6.4, with the speed held at 90.
    expected = 0.75 + 0.25 * energy(2.9 - 6.4 * np.log10(90 / 70))
    assert studded.rolling[0, 4] / plain.rolling[0, 4] == pytest.approx(expected)
    assert (studded.rolling[1:] == plain.rolling[1:]).all()
    assert (studded.propulsion == plain.propulsion).all()


def test_gradients():
    assert gradient_db(5, [80] * 5) == pytest.approx([1.6, 4, 5, 0, 0])
    assert gradient_db(-20, [90] * 5) == pytest.approx([6, 8, 12.8, 0, 0])
    assert not gradient_db(-4, [90] * 5).any()


def test_air_and_periods():
    expected = [0.105, 0.381, 1.131, 2.363, 4.079, 8.748, 26.386, 93.714]
    assert air_db_per_km(15, 70) == pytest.approx(expected, abs=0.002)
    assert decibels(LDEN_WEIGHTS @ energy([70, 67, 60])) == pytest.approx(70.40, abs=0.005)


def test_a_surface_is_matched_to_its_rsi():
    """The values come from an independent implementation, which solved for the offsets by bisection."""
    assert table_rsi_db(["NL13", "NL14", "NL05", "NL02"]) == pytest.approx(
        [-4.79, -5.6, -2.44, -6.8], abs=0.006
    )
    assert table_rsi_db("REF", 2015) == pytest.approx(-4.57, abs=0.006)
    assert decibels(rolling_scale(["NL13", "REF"], [-5.5, 1.3])) == pytest.approx([-0.89, 3.32], abs=0.006)
    assert rolling_scale("NL13", -12.3) == 0 < rolling_scale("NL13", -12.1)


def test_codes_as_people_type_them():
    typed = ["nl5", "NL 05", "Thin layer a", "DEF", ""]
    assert [surface_code(text) for text in typed] == ["NL05", "NL05", "NL13", "REF", ""]
    with pytest.raises(InputError, match="NL01 to NL14"):
        surface_code("NL15")
