"""Friction in the contact, a measured deflection, and the porous road's resistance."""

from dataclasses import replace

import numpy as np
import pytest

from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.calibration import Measured, calibrate
from pavenoise.lab.tyre.case import PorousRoad
from pavenoise.lab.tyre.friction import grip
from pavenoise.lab.tyre.materials import Materials
from pavenoise.lab.tyre.solve import solve
from pavenoise.lab.tyre.structure import Structure

COARSE = ("--panel-mm", 120, "--shell-mm", 25, "--step-hz", 5, "--top-hz", 250, "--format", "json")


def test_a_spring_sticks_within_its_limit_and_slips_at_it():
    # Closed form for springs apart: 2 N/m against the drift, up to the limit. The third is off the road.
    drift = np.array([[0.3, 3.0, 1.0], [0.4, 4.0, 1.0]])
    force = grip(np.eye(6) / 2, drift, np.array([5.0, 5.0, 0.0]), np.zeros((2, 3)))
    assert force == pytest.approx(np.array([[-0.6, -3, 0], [-0.8, -4, 0]]), abs=1e-4)


def test_coupled_springs_obey_coulombs_law():
    random = np.random.default_rng(0)
    root, drift, limit = (
        random.normal(size=(40, 40)),
        random.normal(size=(2, 20)),
        random.uniform(0.1, 1.5, 20),
    )
    compliance = root @ root.T / 40 + np.eye(40)
    force = grip(compliance, drift, limit, np.zeros((2, 20)))
    slip = drift + (compliance @ force.ravel()).reshape(2, -1)
    sliding = np.hypot(*slip) > 1e-4
    assert 3 < sliding.sum() < 17
    assert (np.hypot(*force) <= limit + 1e-12).all()
    assert force[:, sliding] == pytest.approx((-limit * slip / np.hypot(*slip))[:, sliding], abs=1e-3)


def test_the_papers_friction_holds_the_tread_and_hardly_changes_the_sound(structure, dual):
    contact = structure.shape.contact
    shear_n = np.hypot(*contact.grip_n)
    assert (shear_n <= 0.55 * contact.force_n + 1e-9).all()
    # Flattening pushes the tread's tips together, and the road pushes them back out.
    assert (contact.grip_n.sum(axis=(1, 2)) > 0.01 * contact.force_n.sum()).all()
    smooth = solve(replace(dual.case, materials=Materials(friction=0)))
    assert 0 < 1 - dual.footprint.deflections_m[-1] / smooth.footprint.deflections_m[-1] < 0.01
    assert dual.spectra.total_db() == pytest.approx(smooth.spectra.total_db(), abs=0.2)


def test_calibration_recovers_a_known_stiffness_from_a_test_at_another_load_and_pressure(dual_case):
    half = Materials(
        carcass_mn_m=20, belt_hoop_mn_m=30, belt_cross_mn_m=5, belt_shear_mn_m=6, tread_modulus_mpa=6
    )
    tested = Structure(replace(dual_case, materials=half, load_kn=25, pressure_kpa=850))
    measured = Measured(25, 1000 * tested.footprint().deflections_m[-1], 850)
    assert calibrate(dual_case, measured).factor == pytest.approx(0.5, rel=0.005)
    with pytest.raises(InputError, match="the softest give"):
        calibrate(dual_case, Measured(17.8, 45, 724))


def test_the_command_solves_the_calibrated_tyre(cli):
    outcome = cli("lab", "tyre", "--dual", "--measured-deflection-mm", 21, "--table", "summary", *COARSE)
    assert outcome.rows[0]["deflection_mm"] == pytest.approx(21, abs=0.02)
    assert "calibrated to 21 mm under 17.8 kN at 724 kPa" in outcome.err
    assert cli("lab", "tyre", "--measured-load-kn", 20).code == 2
    assert "20 kN·s/m⁴ is 20000" in cli("lab", "tyre", "--ground", "porous", "--resistance", 20).err


def test_a_porous_road_has_a_laid_roads_resistance_unless_told():
    assert 20_000 <= PorousRoad(0.2, 50).layer.resistance_ns_m4 <= 60_000
    assert PorousRoad(resistance_ns_m4=3000).layer.resistance_ns_m4 == 3000
