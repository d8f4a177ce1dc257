"""The shell, its contact and its vibration, against closed forms and dense linear algebra."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eigh, solve

from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.contact import _Springs
from pavenoise.lab.tyre.dynamics import LoadedTyre
from pavenoise.lab.tyre.harmonics import SYMMETRIES, Probe, Quarter, factorise
from pavenoise.lab.tyre.materials import Materials
from pavenoise.lab.tyre.section import Section
from pavenoise.lab.tyre.shell import HOOP, RADIAL, Shell
from pavenoise.lab.tyre.size import parse_size
from pavenoise.lab.tyre.skin import Skin
from pavenoise.lab.tyre.structure import Structure
from pavenoise.validation import tyre as proof


def test_every_validation_check_holds():
    checks = proof.checks()
    assert len(checks) == 19
    assert [check for check in checks if not check.ok] == []


@pytest.mark.parametrize("symmetry", SYMMETRIES)
def test_a_spheres_modes_are_lambs_in_every_symmetry(symmetry):
    # Lamb's lower branch for two and three nodal circles; each harmonic up to that order repeats it.
    got = proof.free_frequencies_hz(Quarter(proof.thin_shell(True, 0, 0.3), 3, symmetry, clamped=False))
    for order in (2, 3):
        degree = order * (order + 1)
        lower = min(np.roots([1, -(1.9 + degree), 0.91 * (degree - 2)]))
        exact = np.sqrt(lower * proof.MODULUS_PA / 0.91 / proof.DENSITY_KG_M3) / proof.RADIUS_M / (2 * np.pi)
        assert np.abs(got / exact - 1).min() < 0.005


def test_an_inflated_sphere_turns_and_moves_freely():
    # Six rigid motions cost no energy only if the tension and the following pressure cancel exactly.
    shell = proof.thin_shell(True, 2e6, 0.3)
    got = np.sort(
        np.concatenate([proof.free_frequencies_hz(Quarter(shell, 2, s, False)) for s in SYMMETRIES])
    )
    assert got[5] < 0.005 * got[6]


def test_a_pinched_ring_closes_as_the_textbook_says():
    # Two opposed forces P shorten the diameter by (π/4 − 2/π)·P·R³/EI.
    ring = Quarter(proof.thin_shell(False, 0), 40, clamped=False)
    inwards = np.array([[0, 0, 1.0], [0, 0, -1.0]])
    probe = Probe(ring, np.zeros(1), np.zeros(2, int), np.array([0, np.pi]), inwards)
    compliance = probe.compliance(factorise(ring.stiffness + ring.mass))
    rigidity = proof.MODULUS_PA * proof.RING_WIDTH_M * proof.THICKNESS_M**3 / 12
    exact = (np.pi / 4 - 2 / np.pi) * proof.RADIUS_M**3 / rigidity
    assert compliance.sum() / 4 == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize("size", ["275/80R22.5", "445/50R22.5", "215/75R17.5"])
def test_the_section_has_its_size_and_is_in_equilibrium(size):
    size = parse_size(size)
    section = Section(size, Materials(), 724e3)
    s = np.linspace(0, section.length_m, 500)
    radius, y = section.skin(s)
    assert (radius.max(), 2 * y.max()) == pytest.approx((size.radius_m, size.width_m), abs=1e-3)
    # Cut at any radius: the cords' pull along the axle balances the pressure on the annulus between the cuts.
    wall = section.wall(s)
    pull = 2 * wall.radius_m * wall.meridian_tension * np.cos(wall.turn)
    assert pull[0] - pull == pytest.approx(
        724e3 * (wall.radius_m[0] ** 2 - wall.radius_m**2), abs=1e-3 * pull[0]
    )
    laplace = wall.meridian_tension * wall.curvature + wall.hoop_tension * np.cos(wall.turn) / wall.radius_m
    assert laplace == pytest.approx(724e3)


def test_a_rigid_paraboloid_sinks_into_springs_by_winklers_formula():
    # F = π·k·δ²·R for a bed of k per unit area; the grid is a quarter.
    x = (np.arange(16) + 0.5) * 0.005
    gap = np.add.outer(x**2, x**2).ravel() / (2 * 0.5)
    springs = _Springs(np.eye(3 * 256) / (4e8 * 0.005**2), gap, friction=0.55)
    sunk, force = springs.carry(10_000 / 4), springs.force_n[2]
    assert sunk == pytest.approx(np.sqrt(10_000 / (np.pi * 4e8 * 0.5)), rel=0.002)
    assert force.sum() == pytest.approx(2500, rel=1e-5)


def test_the_footprint_carries_the_load_and_only_pushes(structure):
    contact, footprint = structure.shape.contact, structure.footprint()
    assert footprint.stress_pa.sum() * contact.cell_area_m2 == pytest.approx(17_800, rel=1e-5)
    assert contact.force_n == pytest.approx(contact.spring_n_m * contact.squeeze_m.clip(0), abs=0.01)
    # The deformed skin, found by another route, sinks into the road by just the springs' squeeze.
    heights = structure.shape.points(contact.s_m, contact.theta)[..., 2]
    assert -heights == pytest.approx(contact.squeeze_m, abs=2e-5)
    assert (np.diff(footprint.deflections_m) > 0).all()


def test_more_pressure_stiffens_the_tyre(structure):
    harder = Structure(replace(structure.case, pressure_kpa=1000))
    assert harder.footprint().deflections_m[-1] < 0.9 * structure.footprint().deflections_m[-1]
    assert harder.first_excited_hz > 1.05 * structure.first_excited_hz


@pytest.fixture(scope="module")
def small(structure):
    """Few enough unknowns for dense matrices, with the springs added to the stiffness directly."""
    section = structure.shape.section
    quarter = Quarter(Shell(section.wall, section.length_m, 5), 9)
    tyre = LoadedTyre(quarter, structure.shape.contact, Materials())
    springs = tyre.springs.read(np.eye(len(quarter.free)))
    return tyre, quarter.stiffness.toarray() + springs.T * tyre.spring_n_m @ springs, quarter.mass.toarray()


def test_lanczos_and_the_sturm_count_agree_with_a_dense_eigensolver(small):
    tyre, stiffness, mass = small
    exact = np.sqrt(eigh(stiffness, mass, eigvals_only=True)) / (2 * np.pi)
    assert tyre.modes(12)[0] == pytest.approx(exact[:12], rel=1e-6)
    for frequency_hz in (50, 130, 800):
        assert tyre.modes_below(frequency_hz) == (exact < frequency_hz).sum()


def test_the_response_agrees_with_a_direct_solve(small):
    tyre, stiffness, mass = small
    frequency_hz = np.array([10.0, 84, 333, 800])
    response = tyre.respond(frequency_hz, 0.1)
    for line, omega in enumerate(2 * np.pi * frequency_hz):
        exact = solve(stiffness * (1 + 0.1j) - omega**2 * mass, tyre.unit_load)
        assert np.linalg.norm(response.basis @ response.weights[:, line] - exact) < 1e-4 * np.linalg.norm(
            exact
        )
    # Damping takes power in; it never gives it out.
    assert (response.receptance_m_n.imag < 0).all()


def lifted(quarter):
    """The unknowns of a tyre that has risen by 1 m, except at its rim."""
    unknowns = np.zeros((len(quarter.harmonics), quarter.shell.dofs.size))
    unknowns[1, quarter.shell.dofs[RADIAL]], unknowns[1, quarter.shell.dofs[HOOP]] = -1, 1
    return np.sqrt(np.pi / 2) * unknowns.ravel()[quarter.free]


def test_the_load_on_the_quarter_is_a_quarter_of_a_newton(small):
    assert small[0].unit_load @ lifted(small[0].quarter) == pytest.approx(0.25)


def test_a_lifted_tyres_panels_move_by_their_upward_slope(structure):
    skin = Skin(structure.shape, 0.08, porous=True)
    motion = skin.normal_motion(lifted(structure.shape.quarter)[:, None])[:, 0]
    panels = skin.panels
    from_hub = np.linalg.norm((panels.centres - skin.hub)[:, [0, 2]], axis=1)
    outer = (from_hub > 0.4) & (panels.centres[:, 2] > 0)
    assert motion[outer] == pytest.approx(panels.normals[outer, 2], abs=1e-9)
    assert not motion[(from_hub < 0.25) | (panels.centres[:, 2] == 0)].any()
    # Closed by the planes x = 0 and y = 0, so the upward areas cancel.
    assert panels.area_vectors[:, 2].sum() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"load_kn": 100, "pressure_kpa": 200}, "would flatten"),
        ({"load_kn": 0.5}, "footprint is too small"),
        ({"materials": Materials(loss_factor=0.02)}, "would jump over"),
        ({"size": parse_size("205/30R17")}, "too thick"),
    ],
)
def test_what_the_shell_cannot_follow_is_refused(dual_case, change, message):
    with pytest.raises(InputError, match=message):
        Structure(replace(dual_case, **change)).respond()
