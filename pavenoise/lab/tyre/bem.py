"""The exterior Helmholtz problem by direct collocation, with Schenck's CHIEF points.

With normal velocity v, the pressure obeys c·p − D·p = iωρ·S·v, where c is 1 in the air, ½ on the surface and
0 inside. The surface equations alone fail at the interior's resonances; those inside, met by least squares,
mend it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from pavenoise.core.arrays import Complexes, Floats
from pavenoise.lab.mixes.absorption import PAPER_AIR
from pavenoise.lab.tyre.ground import Ground
from pavenoise.lab.tyre.influence import ComplexSingles, Influence, Mirrors
from pavenoise.lab.tyre.panels import Panels


def wavenumber_at(frequency_hz: float) -> float:
    return float(2 * np.pi * frequency_hz / PAPER_AIR.sound_speed_m_s)


def _drive(wavenumber: float) -> complex:
    return 1j * wavenumber * PAPER_AIR.impedance_pa_s_m


@dataclass(frozen=True)
class Surface:
    """Each panel's velocity and pressure, which between them fix the sound everywhere."""

    wavenumber: float
    ground: Ground | None
    velocity: Complexes
    pressure: Complexes

    def pressure_at(self, listeners: Influence) -> Complexes:
        single, double = listeners.at(self.wavenumber, self.ground)
        return np.asarray(double @ self.pressure + _drive(self.wavenumber) * (single @ self.velocity))


@dataclass(frozen=True)
class Factorisation:
    """The factorised equations at one frequency, good for any vibration and any listener."""

    wavenumber: float
    ground: Ground | None
    single: ComplexSingles
    factors: tuple[ComplexSingles, Floats]
    inside_single: ComplexSingles
    inside_double: Complexes

    def _correction(self) -> Complexes:
        """Least squares as a low-rank update, which spares a QR factorisation."""
        rows = self.inside_double
        return np.asarray(np.linalg.solve(np.eye(len(rows)) + rows @ rows.conj().T, rows).conj().T)

    def surface(self, velocity: Complexes) -> Surface:
        source = (self.single @ velocity.astype(np.complex64)).astype(complex)
        source = source + self._correction() @ (self.inside_single @ velocity - self.inside_double @ source)
        pressure = _drive(self.wavenumber) * lu_solve(self.factors, source.astype(np.complex64), trans=1)
        return Surface(self.wavenumber, self.ground, velocity, pressure)

    def transfer(self, listeners: Influence) -> Complexes:
        """Pressure at each listener per unit normal velocity of each panel."""
        single, double = listeners.at(self.wavenumber, self.ground)
        heard = lu_solve(self.factors, double.T, check_finite=False).T
        mend = heard @ self._correction()
        through = (heard - mend @ self.inside_double).astype(np.complex64) @ self.single
        return np.asarray(_drive(self.wavenumber) * (single + through + mend @ self.inside_single))


class Radiator:
    """A surface that is closed once its mirror images are added. ``inside`` are points within it."""

    def __init__(self, panels: Panels, inside: Floats, mirrors: Mirrors, porous: bool = False) -> None:
        self.panels, self._mirrors, self._porous = panels, mirrors, porous
        self._influence = self.listeners(np.concatenate([panels.centres, inside]))
        self.openness = self._influence.openness

    def listeners(self, points: Floats) -> Influence:
        return Influence(self.panels, points, self._mirrors, self._porous)

    def solve(self, frequency_hz: float, ground: Ground | None = None) -> Factorisation:
        count, wavenumber = len(self.panels), wavenumber_at(frequency_hz)
        single, double = self._influence.at(wavenumber, ground)
        strength = ground.image_strength if ground else 1
        system = np.negative(double, out=double)
        system[np.arange(count), np.arange(count)] += self._influence.free_term(strength)[:count]
        # The transpose is already in LAPACK's order, so it is factorised in place.
        factors = lu_factor(system[:count].T, overwrite_a=True, check_finite=False)
        # Weighted so that the few equations inside count for as much as the many on the surface.
        weight = np.float32(np.sqrt(count / max(len(system) - count, 1)))
        inside = lu_solve(factors, weight * system[count:].T, check_finite=False).T.astype(complex)
        return Factorisation(wavenumber, ground, single[:count], factors, weight * single[count:], inside)
