"""Exposure, benefit and the optimiser against closed forms and against trying every programme."""

from itertools import product

import numpy as np
import shapely
from scipy import sparse

from pavenoise.core.levels import decibels
from pavenoise.planning.priorities import benefit
from pavenoise.planning.priorities.harm import PeopleHarm, ReceivedNoise, annoyed_curve, decibel_curve
from pavenoise.planning.programme.optimiser import optimise
from pavenoise.planning.programme.problem import Problem
from pavenoise.propagation.crtn.screening import ExposureSettings, heard_energy
from pavenoise.validation.check import Check

_CLOSED_FORM = "Closed form"
_HARD_GROUND = ExposureSettings(height_m=0.5, soft_ground_share=0.0)


def _level_db(corners: list[tuple[float, float]], at: tuple[float, float]) -> float:
    """From a busy road that gives 70 dB at 13.5 m, heard at the height of its source over hard ground."""
    road = np.array([shapely.LineString(corners)])
    heard = heard_energy(road, np.array([70.0]), np.array([5e4]), np.array([at]), _HARD_GROUND)
    return float(decibels(heard.sum()))


def _geometry() -> list[Check]:
    return [
        Check(
            "A road that fills 90° at twice the reference distance (dB)",
            70 - 20 * np.log10(2),
            _level_db([(-27, 0), (27, 0)], (0, 27)),
            0.01,
            _CLOSED_FORM,
        ),
        Check(
            "The middle of a square of road, 270 m a side (dB)",
            70 - 10 + 10 * np.log10(2),
            _level_db([(0, 0), (270, 0), (270, 270), (0, 270), (0, 0)], (135, 135)),
            0.01,
            _CLOSED_FORM,
        ),
        Check(
            "In line with a road, 200 to 400 m away (dB)",
            70 + 10 * np.log10(13.5 / np.pi * (1 / 200 - 1 / 400)),
            _level_db([(200, 0), (400, 0)], (0, 0)),
            0.01,
            _CLOSED_FORM,
        ),
    ]


def _one_dwelling(levels_db: list[float]) -> ReceivedNoise:
    heard = sparse.csc_array(10 ** (np.array([levels_db]) / 10))
    return ReceivedNoise(heard, np.ones(1), np.zeros(1, bool), np.zeros(1, bool))


def _benefit() -> list[Check]:
    harm = PeopleHarm(_one_dwelling([67.0, 67.0]), np.ones(1), decibel_curve)
    baseline_db, curves = np.zeros((2, 1)), [np.full(10, -3.0)]
    alone = benefit.benefits(benefit.relief_by_year(harm, baseline_db, (-3.0,)), curves, 1, 3.5)[0, 0, 0]
    both = np.arange(2), np.zeros(2, np.int64), np.zeros(2, np.int64)
    annuity = (1 - 1.035**-10) / (1 - 1 / 1.035)
    # An LA10,18h of 66.087 dB is an Lden of 65 dB beside a road that is no motorway.
    people = PeopleHarm(_one_dwelling([66.087]), np.ones(1), annoyed_curve(100))
    return [
        Check(
            "3 dB off one of two equal carriageways for 10 years at 3.5 % (dwelling-dB-years)",
            -10 * np.log10((1 + 10**-0.3) / 2) * annuity,
            alone,
            0.002,
            _CLOSED_FORM,
        ),
        Check(
            "The same off both (dwelling-dB-years)",
            3 * annuity,
            benefit.joint_benefits(harm, baseline_db, curves, [both], 3.5)[0],
            0.002,
            _CLOSED_FORM,
        ),
        Check(
            "Of 100 people at 65 dB Lden, highly annoyed", 20.87, people.total(np.zeros(1)), 0.005, "WHO 2018"
        ),
    ]


def _optimum() -> list[Check]:
    random = np.random.default_rng(3)
    gains, cost, budgets = (
        random.uniform(1, 9, (6, 2, 2)),
        random.integers(2, 9, (6, 2)),
        np.array([11.0, 8.0]),
    )
    options = np.array(list(product(range(5), repeat=6)))
    sections = np.arange(6)
    # The fifth option is to leave the section alone.
    totals = np.column_stack([gains.reshape(6, 4), np.zeros(6)])[sections, options].sum(axis=1)
    paid = cost[sections, options % 2]
    fits = np.all([(paid * (options // 2 == year)).sum(axis=1) <= budgets[year] for year in (0, 1)], axis=0)
    solution = optimise(Problem(gains, cost.astype(float), budgets, np.zeros(6, bool)))
    source = "All 15,625 programmes"
    return [
        Check("The best programme for six sections", totals[fits].max(), solution.benefit, 1e-9, source),
        Check("Its upper bound", totals[fits].max(), solution.bound, 1e-4, source),
    ]


def checks() -> list[Check]:
    return [*_geometry(), *_benefit(), *_optimum()]
