"""The boundary elements, the road and the sweep, against closed forms and independent quadrature."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import integrate, special

from pavenoise.core.errors import InputError
from pavenoise.lab.mixes.absorption import PAPER_AIR, Layer, porous_layer
from pavenoise.lab.tyre import ground as road
from pavenoise.lab.tyre.bem import Radiator, wavenumber_at
from pavenoise.lab.tyre.case import PorousRoad
from pavenoise.lab.tyre.influence import Mirrors
from pavenoise.lab.tyre.levels import a_weighted_total_db, a_weighting_db, level_db
from pavenoise.lab.tyre.panels import Panels
from pavenoise.lab.tyre.sound import Sound
from pavenoise.lab.tyre.structure import Structure
from pavenoise.lab.tyre.sweep import sweep
from pavenoise.validation.tyre import ball, buried_source, heard_pa, sphere_pressure_pa, within_ball

POINTS = np.array([[0.3, 0.2, 0.7], [0.9, 0.5, 1.5]])
LAYER = porous_layer(0.25, 0.04)


def test_a_squares_static_integrals():
    square = Panels(np.array([[[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0.0]]]))
    single, double = square.static_integrals(
        np.array([[0, 0, 0], [0, 0, 1], [1.5, 0.3, 0.2]]), np.zeros(3, int)
    )
    # Closed forms: ∫1/r from the centre is 8·asinh 1, and a cube's face fills a sixth of its centre's view.
    assert (single[0], double[0], double[1]) == pytest.approx((8 * np.arcsinh(1) / (4 * np.pi), 0, 1 / 6))
    beside = integrate.dblquad(lambda y, x: ((x - 1.5) ** 2 + (y - 0.3) ** 2 + 0.04) ** -0.5, -1, 1, -1, 1)
    assert single[2] == pytest.approx(beside[0] / (4 * np.pi))


def test_the_points_inside_remove_the_irregular_frequency():
    panels, errors = ball(0.5, 6), []
    for inside in (within_ball(0.5), np.empty((0, 3))):
        radiator = Radiator(panels, inside, Mirrors(x=True, y=True))
        ratios = [
            heard_pa(radiator, k / wavenumber_at(1), np.ones(len(panels)), POINTS)
            / sphere_pressure_pa(0, k, 0.5, POINTS)
            for k in np.linspace(6.25, 6.35, 9)
        ]
        errors.append(np.abs(20 * np.log10(np.abs(ratios))).max())
    assert errors[0] < 0.2
    assert errors[1] > 3


def test_the_error_falls_with_the_square_of_the_element_size():
    def error(divisions):
        panels = ball(0.5, divisions)
        radiator = Radiator(panels, within_ball(0.5), Mirrors(x=True, y=True))
        got = heard_pa(radiator, 4 / wavenumber_at(1), panels.normals[:, 2], POINTS)
        return np.abs(got / sphere_pressure_pa(1, 4, 0.5, POINTS) - 1).max()

    assert error(8) < error(4) / 3


def test_mirrors_give_what_the_whole_body_does():
    quarter, heard = ball(0.2, 3, 0.3), []
    for panels, planes in ((quarter, True), (quarter.mirrored(0).mirrored(1), False)):
        radiator = Radiator(panels, within_ball(0.2, 0.3), Mirrors(planes, planes, True), porous=True)
        heard.append(heard_pa(radiator, 300, panels.centres[:, 2], POINTS, road.ground_at(LAYER, 300)))
    assert heard[0] == pytest.approx(heard[1], rel=2e-3)


def layer_term(wavenumber, ground, distance_m, height_m):
    pairs = road.interpolation(np.atleast_1d(distance_m), np.atleast_1d(height_m))
    return (pairs @ road.table(wavenumber, ground)).view(np.complex64)


@pytest.mark.parametrize(("frequency_hz", "porosity"), [(30, 0.25), (800, 0.25), (1250, 0.1)])
def test_the_roads_table_against_adaptive_quadrature_on_another_path(frequency_hz, porosity):
    k, ground = wavenumber_at(frequency_hz), road.ground_at(porous_layer(porosity, 0.04), frequency_hz)
    rho, height = np.array([0.02, 0.3, 1.2]), np.array([0.03, 0.15, 0.4])

    def integrand(t):
        along, slope = t + 0.5j * np.tanh(t), 1 + 0.5j * (1 - np.tanh(t) ** 2)
        decay = np.sqrt(along**2 - k**2)
        wave = (ground.reflection(k, along) - ground.image_strength) * np.exp(-decay * height) * along / decay
        j0, j1 = special.jv(0, along * rho), special.jv(1, along * rho)
        return slope * wave * np.array([j0, -along * j1, -decay * j0]) / (4 * np.pi)

    exact = integrate.quad_vec(integrand, 0, 400, epsrel=1e-5)[0].T
    got = layer_term(k, ground, rho, height)
    assert (np.abs(got - exact) < 0.02 * np.abs(exact).max(axis=1, keepdims=True)).all()


def test_a_porous_road_tends_to_the_rigid_one_as_its_pores_close(structure):
    response, errors = structure.respond(), []
    case = replace(structure.case, resolution=replace(structure.case.resolution, panel_mm=50))
    rigid = Sound(case, structure.shape, response)
    porous = Sound(replace(case, road=PorousRoad()), structure.shape, response)
    microphones = structure.case.microphones_m
    exact = heard_pa(rigid.radiator, 250, rigid.velocity[-1], microphones)
    for layer in (LAYER, Layer(0.05, 0.04, 1e5, 3), Layer(0.01, 0.04, 1e7, 3), Layer(0.01, 0.001, 1e7, 3)):
        got = heard_pa(porous.radiator, 250, porous.velocity[-1], microphones, road.ground_at(layer, 250))
        errors.append(np.abs(got / exact - 1).max())
    assert errors[0] > 2 * errors[1] > 4 * errors[2] > 8 * errors[3]
    assert errors[3] < 0.01


@pytest.mark.parametrize("porous", [None, PorousRoad(), PorousRoad(0.15, 20)])
def test_a_duals_skin_radiates_the_field_of_a_source_inside_it(structure, porous):
    # Exact whatever the shape: the horn, the gap, the rim and the sealed footprint are all tested.
    case = replace(structure.case, road=porous)
    case = replace(case, resolution=replace(case.resolution, panel_mm=80))
    radiator = Sound(case, structure.shape, structure.respond()).radiator
    k, at = wavenumber_at(250), np.array([0.06, 0.17, 0.15])
    ground = road.ground_at(porous.layer, 250) if porous else None

    def pressure(points):
        if not porous:
            return buried_source(points, points, k, at)[0]
        total = 0
        for x, y, z in product((1, -1), repeat=3):
            offset = points - at * [x, y, z]
            r = np.linalg.norm(offset, axis=1)
            total += np.exp(-1j * k * r) / r * (1 if z > 0 else ground.image_strength)
            if z < 0:
                total += 4 * np.pi * layer_term(k, ground, np.hypot(*offset.T[:2]), offset[:, 2])[:, 0]
        return total

    centres, step = radiator.panels.centres, 1e-3 * radiator.panels.normals
    velocity = (pressure(centres - step) - pressure(centres + step)) / (
        2e-3j * k * PAPER_AIR.impedance_pa_s_m
    )
    got = heard_pa(radiator, 250, velocity, case.microphones_m, ground)
    assert level_db(got) == pytest.approx(level_db(pressure(case.microphones_m)), abs=0.2)


def test_the_sweep_agrees_with_a_solve_at_every_frequency(structure, dual):
    sound = Sound(structure.case, structure.shape, structure.respond())
    exact = sound.levels_at(structure.case.microphones_m, list(range(len(dual.spectra.frequency_hz))))
    assert dual.spectra.solves < len(exact) / 2
    assert dual.spectra.level_db == pytest.approx(exact, abs=0.2)


def test_the_sweep_finds_a_narrow_resonance_between_its_first_solves():
    frequency_hz, random = np.arange(10.0, 801), np.random.default_rng(0)
    smooth, sharp = random.standard_normal((2, 3, 200))
    delay = random.uniform(0, 0.02, (3, 200))

    def transfer(f):
        return f * (smooth * np.exp(-1j * f * delay) + sharp / (f - 433.3 - 1.5j))

    got, solves = sweep(frequency_hz, np.ones((791, 200)), transfer)
    exact = np.array([transfer(f).sum(axis=1) for f in frequency_hz])
    assert (np.abs(got - exact).max(axis=1) < 0.01 * np.abs(exact).max(axis=1)).all()
    assert solves < 40


def test_a_sweep_that_never_settles_is_refused():
    random = np.random.default_rng(0)
    with pytest.raises(InputError, match="too many resonances"):
        sweep(np.arange(10.0, 200), np.ones((190, 3)), lambda f: random.standard_normal((2, 3)))


def test_levels_and_totals():
    assert level_db(np.array(np.sqrt(2))) == pytest.approx(93.98, abs=0.005)
    # 60 dB(A) in each hertz sums to 60 + 10·log₁₀ of the width, whatever the step.
    for count in (80, 791):
        frequency_hz = np.linspace(10, 800, count)
        flat = (60 - a_weighting_db(frequency_hz))[:, None]
        assert a_weighted_total_db(frequency_hz, flat) == pytest.approx(60 + 10 * np.log10(790))
        assert a_weighted_total_db(frequency_hz, flat, 0, 113.5) == pytest.approx(60 + 10 * np.log10(103.5))


def test_the_field_is_blank_inside_the_tyres_and_meets_the_microphones(dual):
    field, line = dual.field, -1

    def plan(x, y):
        return field.plan_db[line, np.abs(field.y_m - y).argmin(), np.abs(field.x_m - x).argmin()]

    assert np.isnan([plan(0, 0.16), plan(0, -0.16)]).all()
    assert np.isfinite(plan(0, 0))
    assert field.frequency_hz[line] == dual.spectra.frequency_hz[-1]
    beside = field.plan_db[line, :, np.abs(field.x_m).argmin()]
    heard = np.interp(dual.case.microphones_m[0, 1], field.y_m, beside)
    assert heard == pytest.approx(dual.spectra.level_db[-1, 0], abs=0.2)


def test_sidewalls_that_would_touch_are_refused(dual_case):
    tight = Structure(replace(dual_case, spacing_mm=285))
    with pytest.raises(InputError, match=r"would touch.*at least 29\d mm apart"):
        Sound(tight.case, tight.shape, tight.respond())
