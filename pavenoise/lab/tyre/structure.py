"""The structural half of the chain: inflate, load, find the modes, and shake."""

from functools import cached_property

import numpy as np

from pavenoise.core.arrays import Floats
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.case import Case
from pavenoise.lab.tyre.contact import press
from pavenoise.lab.tyre.dynamics import LoadedTyre, Response
from pavenoise.lab.tyre.harmonics import EVEN, SYMMETRIES, Quarter, Symmetry
from pavenoise.lab.tyre.result import Footprint, Modes
from pavenoise.lab.tyre.section import Section
from pavenoise.lab.tyre.shell import Shell
from pavenoise.lab.tyre.skin import LoadedShape

# The shortest harmonic spans four shell elements.
HARMONICS_PER_ELEMENT = 1 / 4
MODES_KEPT = 20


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

    @cached_property
    def first_excited_hz(self) -> float:
        return float(self._even.modes(1)[0][0])

    def respond(self) -> Response:
        resolution, loss_factor = self.case.resolution, self.case.materials.loss_factor
        bandwidth_hz = loss_factor * self.first_excited_hz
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
        counts, frequency_hz, even, waves, motions = [], [], [], [], []
        for symmetry in SYMMETRIES:
            tyre = self._even
            if symmetry != EVEN:
                tyre = LoadedTyre(self._quarter(symmetry), self.shape.contact, self.case.materials)
            counts.append(tyre.modes_below(self.case.resolution.top_hz))
            frequencies, shapes = tyre.modes(MODES_KEPT)
            frequency_hz += list(frequencies)
            even += [symmetry] * MODES_KEPT
            waves += [_main_harmonic(tyre.quarter, shape) for shape in shapes.T]
            for motion in np.moveaxis(tyre.quarter.motion(shapes, s, theta), 3, 0):
                motions.append(_both_sides(motion / np.linalg.norm(motion, axis=2).max(), symmetry.across))
        points = _both_sides(self.shape.points(s, theta), True)
        points[..., 2] = np.maximum(points[..., 2], 0)
        lowest = np.argsort(frequency_hz)[:MODES_KEPT]
        return Modes(
            points,
            frequency_hz=np.array(frequency_hz)[lowest],
            even=np.array(even)[lowest],
            waves=np.array(waves)[lowest],
            motion=np.array(motions)[lowest],
            count=sum(counts),
            excited_count=counts[0],
        )

    def footprint(self) -> Footprint:
        contact, radius_m = self.shape.contact, self.case.size.radius_m
        touching, x_m = contact.touching, radius_m * np.sin(contact.theta)
        stress_pa = contact.force_n / contact.cell_area_m2
        stress_pa = np.hstack([stress_pa[:, ::-1], stress_pa])
        return Footprint(
            x_m=np.r_[-x_m[::-1], x_m],
            y_m=np.r_[-contact.y_m[::-1], contact.y_m],
            stress_pa=np.vstack([stress_pa[::-1], stress_pa]),
            area_m2=float(4 * touching.sum() * contact.cell_area_m2),
            length_m=float(4 * x_m[0] * touching.sum(axis=1).max()),
            width_m=float(4 * contact.y_m[0] * touching.sum(axis=0).max()),
            loads_n=contact.loads_n,
            deflections_m=contact.deflections_m,
        )


def _both_sides(half: Floats, even: bool) -> Floats:
    return np.concatenate([half[:0:-1] * np.array([1, -1, 1]) * (1 if even else -1), half])


def _main_harmonic(quarter: Quarter, shape: Floats) -> int:
    """The harmonic that holds most of the kinetic energy."""
    harmonic = quarter.free // quarter.shell.dofs.size
    return int(np.bincount(harmonic, shape * (quarter.mass @ shape)).argmax())
