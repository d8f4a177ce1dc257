"""The structural half of the chain: inflate, load, find the modes, and shake."""

from dataclasses import dataclass

import numpy as np

from pavenoise.errors import InputError
from pavenoise.lab.ranges import Floats
from pavenoise.lab.tyre.case import Case
from pavenoise.lab.tyre.contact import press
from pavenoise.lab.tyre.dynamics import LoadedTyre, Response
from pavenoise.lab.tyre.harmonics import EVEN, SYMMETRIES, Quarter, Symmetry
from pavenoise.lab.tyre.section import Section
from pavenoise.lab.tyre.shell import Shell
from pavenoise.lab.tyre.skin import LoadedShape

# The shortest harmonic spans four shell elements.
HARMONICS_PER_ELEMENT = 1 / 4
MODES_KEPT = 20


@dataclass(frozen=True)
class Mode:
    """``motion`` is on the grid of ``Modes.points``, scaled to a largest displacement of 1."""

    frequency_hz: float
    symmetry: Symmetry
    waves: int
    motion: Floats


@dataclass(frozen=True)
class Modes:
    """``points`` is the whole loaded tyre as (row, angle, xyz). The counts run to the top frequency."""

    points: Floats
    lowest: tuple[Mode, ...]
    count: int
    excited_count: int


class Structure:
    def __init__(self, case: Case) -> None:
        self.case = case
        element_m = case.resolution.shell_mm / 1000
        section = Section(case.size, case.materials, case.pressure_kpa * 1000)
        self._shell = Shell(section.wall, section.length_m, max(round(section.length_m / element_m), 8))
        self._highest = int(np.ceil(2 * np.pi * case.size.radius_m / element_m * HARMONICS_PER_ELEMENT))
        quarter = self._quarter(EVEN)
        self.shape = LoadedShape(section, quarter, press(section, quarter, case.load_kn * 1000, element_m))
        self._even = LoadedTyre(quarter, self.shape.contact, case.materials)

    def _quarter(self, symmetry: Symmetry) -> Quarter:
        quarter = Quarter(self._shell, self._highest, symmetry)
        if (quarter.factors.U.diagonal() <= 0).any():
            raise InputError("A tyre of these materials would buckle when inflated. Make the belt stiffer.")
        return quarter

    def respond(self) -> Response:
        resolution, loss_factor = self.case.resolution, self.case.materials.loss_factor
        bandwidth_hz = loss_factor * self._even.modes(1)[0][0]
        if resolution.step_hz > bandwidth_hz:
            raise InputError(
                f"A step of {resolution.step_hz:g} Hz would jump over this tyre's first resonance, which is "
                f"{bandwidth_hz:.2g} Hz wide. Use a smaller frequency step."
            )
        return self._even.respond(resolution.frequencies_hz, loss_factor)

    def modes(self) -> Modes:
        section = self.shape.section
        s = np.r_[
            np.linspace(0, section.tread_end_m, 6), np.linspace(section.tread_end_m, section.length_m, 11)[1:]
        ]
        theta = np.linspace(-np.pi, np.pi, 97)
        found, counts = [], []
        for symmetry in SYMMETRIES:
            tyre = self._even
            if symmetry != EVEN:
                tyre = LoadedTyre(self._quarter(symmetry), self.shape.contact, self.case.materials)
            counts.append(tyre.modes_below(self.case.resolution.top_hz))
            frequencies, shapes = tyre.modes(MODES_KEPT)
            motions = np.moveaxis(tyre.quarter.motion(shapes, s, theta), 3, 0)
            for frequency, shape, motion in zip(frequencies, shapes.T, motions, strict=True):
                whole = _both_sides(motion / np.linalg.norm(motion, axis=2).max(), symmetry.across)
                found.append(Mode(float(frequency), symmetry, _main_harmonic(tyre.quarter, shape), whole))
        points = _both_sides(self.shape.points(s, theta), True)
        points[..., 2] = np.maximum(points[..., 2], 0)
        lowest = sorted(found, key=lambda mode: mode.frequency_hz)[:MODES_KEPT]
        return Modes(points, tuple(lowest), sum(counts), counts[0])


def _both_sides(half: Floats, even: bool) -> Floats:
    return np.concatenate([half[:0:-1] * np.array([1, -1, 1]) * (1 if even else -1), half])


def _main_harmonic(quarter: Quarter, shape: Floats) -> int:
    """The harmonic that holds most of the kinetic energy."""
    harmonic = quarter.free // quarter.shell.dofs.size
    return int(np.bincount(harmonic, shape * (quarter.mass @ shape)).argmax())
