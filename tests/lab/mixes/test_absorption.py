import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.lab.mixes import spectrum
from pavenoise.lab.mixes.absorption import (
    Air,
    Layer,
    ThermalLosses,
    absorption,
    layered_impedance,
    porous_layer,
    shape_factor_from_peak,
    surface_impedance,
)
from pavenoise.lab.mixes.tube import fit_tube_spectrum

FREQUENCIES = np.geomspace(1, 20_000, 80)
layers = st.builds(
    Layer, st.floats(0.01, 0.99), st.floats(0.001, 0.25), st.floats(100, 1e7), st.floats(1, 50)
)
estimated = st.builds(porous_layer, st.floats(0.10, 0.31), st.floats(0.02, 0.1))
airs = st.sampled_from([Air(), Air(1.204, 343.2, ThermalLosses())])


@given(st.lists(layers, min_size=1, max_size=3), airs)
def test_absorption_lies_between_none_and_all(stack, air):
    alpha = absorption(FREQUENCIES, stack, air)
    assert ((alpha >= 0) & (alpha <= 1)).all()


@given(layers, st.floats(0.001, 0.25), airs)
def test_two_like_layers_equal_one_thick_one(top, lower_m, air):
    pair = [top, replace(top, thickness_m=lower_m)]
    thick = [replace(top, thickness_m=top.thickness_m + lower_m)]
    assert absorption(FREQUENCIES, pair, air) == pytest.approx(absorption(FREQUENCIES, thick, air), abs=1e-9)


def test_unlike_layers_match_a_transfer_matrix_calculation():
    top, lower, omega = Layer(0.18, 0.025, 24_000, 4), Layer(0.27, 0.045, 2_000, 2.8), 2 * math.pi * 700
    matrix = np.eye(2)
    for layer in (top, lower):
        density = 1.222 * layer.shape_factor / layer.porosity + layer.resistance_ns_m4 / (1j * omega)
        modulus = 1.222 * 340**2 / layer.porosity
        z, phase = cmath.sqrt(density * modulus), omega * cmath.sqrt(density / modulus) * layer.thickness_m
        cos, sin = cmath.cos(phase), cmath.sin(phase)
        matrix = matrix @ [[cos, 1j * z * sin], [1j * sin / z, cos]]
    assert layered_impedance(700, [top, lower]) == pytest.approx(matrix[0, 0] / matrix[1, 0])
    assert layered_impedance(700, [lower, top]) != pytest.approx(matrix[0, 0] / matrix[1, 0], rel=0.1)


def test_at_low_frequency_a_layer_is_a_spring_behind_a_third_of_its_resistance():
    # Closed form under exp(+iωt): Z = Rs·e/3 − iρc²/(ωΩe).
    impedance = surface_impedance(5, 0.2, 0.04)
    assert impedance.real == pytest.approx(51.2 * 0.2**-2.944 * 0.04 / 3, rel=1e-3)
    assert impedance.imag == pytest.approx(-1.222 * 340**2 / (2 * math.pi * 5 * 0.2 * 0.04), rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0.09, 0.04), "give a measured airflow resistance"),
        ((0.32, 0.04, 2000), "give a measured airflow resistance"),
        ((20, 0.04), "20 % is 0.2"),
        ((math.nan, 0.04), "Porosity"),
        ((0.2, 0), "Thickness"),
        ((0.2, math.inf), "Thickness"),
        ((0.2, 0.04, 8.05), "kN·s/m⁴"),
        ((0.2, 0.04, None, 0.5), "shape factor"),
    ],
)
def test_a_layer_outside_the_model_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        porous_layer(*arguments)


def test_measured_properties_lift_the_porosity_limit():
    assert porous_layer(0.4, 0.04, 900, 2) == Layer(0.4, 0.04, 900, 2)


@pytest.mark.parametrize(("peak_hz", "order"), [(850, 0), (2550, 1)])
def test_shape_factor_from_a_quarter_wave_peak(peak_hz, order):
    # 340/(4 × 850 × 0.05) = 2.
    assert shape_factor_from_peak(peak_hz, 0.05, order) == pytest.approx(4)


@given(st.lists(estimated, min_size=1, max_size=2), airs)
def test_the_first_peak_agrees_with_a_fine_search(stack, air):
    frequencies = np.arange(20.0, 4000, 0.5)
    alpha = absorption(frequencies, stack, air)
    top = np.flatnonzero(np.diff(alpha) < 0)[0]
    assert spectrum.first_peak(stack, air).frequency_hz == pytest.approx(frequencies[top], abs=0.5)


def test_an_overdamped_layer_has_no_peak_and_cannot_be_tuned():
    sealed = [Layer(0.2, 0.2, 1e7, 1)]
    assert spectrum.first_peak(sealed) is None
    with pytest.raises(InputError, match="No thickness"):
        spectrum.thickness_for_peak(500, sealed)


def test_the_mean_matches_adaptive_quadrature():
    from scipy.integrate import quad

    stack = [porous_layer(0.25, 0.05)]
    area = quad(lambda hz: float(absorption(hz, stack)), 400, 3000, limit=200)[0]
    assert spectrum.mean_absorption(stack, (400, 3000)) == pytest.approx(area / 2600, abs=1e-6)
    assert spectrum.mean_absorption(stack, (800, 800)) == pytest.approx(absorption(800, stack))
    with pytest.raises(InputError, match="backwards"):
        spectrum.mean_absorption(stack, (3000, 400))


def test_the_maps_cells_are_the_means_of_their_own_layers():
    porosities, depths = (0.1, 0.2, 0.31), (0.02, 0.1)
    exact = [[spectrum.mean_absorption([porous_layer(p, depth)]) for p in porosities] for depth in depths]
    assert spectrum.absorption_map(porosities, depths) == pytest.approx(np.array(exact), abs=1e-4)


@given(st.lists(estimated, min_size=1, max_size=2))
def test_tuning_to_a_surfaces_own_peak_returns_its_thickness(stack):
    peak_hz = spectrum.first_peak(stack).frequency_hz
    doubled = [replace(layer, thickness_m=2 * layer.thickness_m) for layer in stack]
    total_m = sum(layer.thickness_m for layer in stack)
    assert spectrum.thickness_for_peak(peak_hz, doubled) == pytest.approx(total_m, rel=1e-3)


def test_even_clogging_makes_a_denser_mix_until_the_model_ends():
    (half,) = spectrum.clogged_evenly([porous_layer(0.2, 0.04)], 0.5)
    assert vars(half) == pytest.approx(vars(porous_layer(0.1, 0.04)))
    assert spectrum.clogged_evenly([porous_layer(0.2, 0.04)], 0.55) is None


def test_clogging_from_the_base_fills_the_lower_layer_first():
    # The voids are 5 mm deep above and 15 mm below.
    top, lower = porous_layer(0.2, 0.025), porous_layer(0.3, 0.05)
    depths = {
        share: [layer.thickness_m for layer in spectrum.clogged_from_base([top, lower], share)]
        for share in (0.3, 0.9)
    }
    assert depths == {0.3: pytest.approx([0.025, 0.03]), 0.9: pytest.approx([0.01])}
    assert spectrum.clogged_from_base([top, lower], 1) is None


TUBE_HZ = np.arange(200.0, 1601, 10)


def fit_noisy(layer, seed, frequencies=TUBE_HZ, air=None, noise=0.02):
    air = air or Air()
    alpha = absorption(frequencies, [layer], air) + np.random.default_rng(seed).normal(
        0, noise, len(frequencies)
    )
    return fit_tube_spectrum(frequencies, alpha, layer.porosity, layer.thickness_m, air)


def test_the_tube_fit_recovers_known_values_and_its_intervals_hold_them():
    held = []
    for seed in range(20):
        draw = np.random.default_rng(seed).uniform
        true = Layer(draw(0.12, 0.3), draw(0.04, 0.08), 2000 * 30 ** draw(), draw(2.5, 8))
        fit = fit_noisy(true, seed, air=Air(thermal=ThermalLosses()) if seed % 2 else None)
        assert fit.layer.resistance_ns_m4 == pytest.approx(true.resistance_ns_m4, rel=0.10)
        assert fit.layer.shape_factor == pytest.approx(true.shape_factor, rel=0.02)
        assert not fit.flags
        (low, high), (least, most) = fit.resistance_interval_ns_m4, fit.shape_factor_interval
        held += [low < true.resistance_ns_m4 < high, least < true.shape_factor < most]
        assert high / low < 1.25
    # Fewer than 34 of 40 would happen by chance three times in a thousand.
    assert sum(held) >= 34


def test_readings_below_the_peak_are_flagged():
    fit = fit_noisy(Layer(0.2, 0.03, 8000, 3), 0, np.arange(100.0, 400, 25))
    assert {"poorly_determined", "fit_at_limit"} & {flag.name for flag in fit.flags}
    exact = fit_noisy(Layer(0.2, 0.03, 8000, 3), 0, np.arange(100.0, 900, 25), noise=0)
    assert [flag.name for flag in exact.flags] == ["peak_not_measured"]


def test_a_lone_peak_that_could_be_the_first_or_second_is_flagged():
    fit = fit_noisy(Layer(0.2, 0.05, 6000, 2.9), 1, np.linspace(990, 1010, 8))
    assert "ambiguous_fit" in {flag.name for flag in fit.flags}


def test_a_spectrum_unlike_the_model_is_flagged():
    fit = fit_tube_spectrum(TUBE_HZ, np.resize([0.1, 0.9], TUBE_HZ.size), 0.2, 0.05)
    assert "poor_fit" in {flag.name for flag in fit.flags}


@pytest.mark.parametrize(
    ("frequencies", "alpha", "message"),
    [
        ([500] * 8, [0.5] * 8, "different frequencies"),
        (range(500, 508), [50] * 8, "60 % is 0.6"),
        (range(500, 508), [math.nan] * 8, "Absorption"),
        (range(500, 508), [0.5] * 7, "for each frequency"),
    ],
)
def test_unusable_readings_are_refused(frequencies, alpha, message):
    with pytest.raises(InputError, match=message):
        fit_tube_spectrum(frequencies, alpha, 0.2, 0.05)
