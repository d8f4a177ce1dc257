"""Small vibrations of the loaded tyre, whose tread sticks to the road through springs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh_tridiagonal, eigvalsh
from scipy.sparse.linalg import LinearOperator, eigsh

from pavenoise.core.arrays import Complexes, Floats
from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.contact import Contact
from pavenoise.lab.tyre.harmonics import Probe, Quarter, factorise
from pavenoise.lab.tyre.materials import Materials

MAX_LANCZOS_STEPS = 800
RESIDUAL_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Response:
    """The unknowns at frequency j are ``basis @ weights[:, j]``."""

    basis: Floats
    weights: Complexes
    receptance_m_n: Complexes


class LoadedTyre:
    """The springs couple the harmonics. They are few, so Woodbury's identity adds them to the free tyre."""

    def __init__(self, quarter: Quarter, contact: Contact, materials: Materials) -> None:
        self.quarter = quarter
        touching = contact.touching
        row, column = np.nonzero(touching)
        self.spring_n_m = np.kron(materials.spring_shares, (contact.spring_n_m * touching)[row, column])
        directions = np.repeat(np.eye(3), len(row), axis=0)
        self.springs = Probe(
            quarter, contact.s_m, np.tile(row, 3), np.tile(contact.theta[column], 3), directions
        )
        # One newton on the whole tyre, spread as the standing load is.
        share = contact.force_n[row, column] / contact.force_n.sum()
        self.unit_load = self.springs.push(np.kron([0, 0, 1 / 4], share))

    def _flexibility(self, factors: Any) -> Floats:
        return np.asarray(self.springs.compliance(factors) + np.diag(1 / self.spring_n_m))

    @cached_property
    def _spring_factors(self) -> Any:
        return cho_factor(self._flexibility(self.quarter.factors))

    def deflect(self, load: Floats) -> Floats:
        solve = self.quarter.factors.solve
        reaction = cho_solve(self._spring_factors, self.springs.read(solve(load)), check_finite=False)
        return np.asarray(solve(load - self.springs.push(reaction)))

    def modes(self, count: int) -> tuple[Floats, Floats]:
        """The lowest natural frequencies in Hz and their shapes, by shift-and-invert Lanczos."""
        quarter = self.quarter
        inverse = LinearOperator(quarter.mass.shape, self.deflect, dtype=float)
        start = np.random.default_rng(0).standard_normal(len(quarter.free))
        # In this mode ARPACK applies only the inverse and the mass: the first argument gives the shape.
        squares, shapes = eigsh(inverse, count, quarter.mass, sigma=0, OPinv=inverse, v0=start, tol=1e-8)
        order = squares.argsort()
        return np.sqrt(squares[order]) / (2 * np.pi), shapes[:, order]

    def modes_below(self, frequency_hz: float) -> int:
        """A Sturm count: the negative eigenvalues of K − ω²M, by Haynsworth's additivity of inertia."""
        factors = factorise(self.quarter.stiffness - (2 * np.pi * frequency_hz) ** 2 * self.quarter.mass)
        scale = np.sqrt(self.spring_n_m)
        lifted = eigvalsh(self._flexibility(factors) * np.outer(scale, scale)) < 0
        return int((factors.U.diagonal() < 0).sum() - lifted.sum())

    def respond(self, frequency_hz: Floats, loss_factor: float) -> Response:
        """Solve (K(1 + iη) − ω²M)u = f at every frequency, in one Lanczos basis started from the load."""
        mass, shift = self.quarter.mass, (2 * np.pi * frequency_hz) ** 2
        basis = np.zeros((MAX_LANCZOS_STEPS, len(self.quarter.free)))
        vector = self.deflect(self.unit_load)
        norms, diagonal = [np.sqrt(vector @ (mass @ vector))], []
        for step in range(MAX_LANCZOS_STEPS):
            basis[step] = vector / norms[-1]
            known = basis[: step + 1]
            vector = self.deflect(mass @ basis[step])
            diagonal.append(vector @ (mass @ basis[step]))
            for _ in range(2):
                vector -= (known @ (mass @ vector)) @ known
            norms.append(np.sqrt(vector @ (mass @ vector)))
            if step % 20 == 19:
                flexibility, ritz = eigh_tridiagonal(diagonal, norms[1:-1])
                weights = ritz @ (ritz[0, :, None] / (1 + 1j * loss_factor - np.outer(flexibility, shift)))
                if (norms[-1] * shift * np.abs(weights[-1])).max() < RESIDUAL_TOLERANCE:
                    weights *= norms[0]
                    return Response(known.T.copy(), weights, 4 * (known @ self.unit_load) @ weights)
        raise InputError(
            "This tyre has too many lightly damped modes to follow. Raise the loss factor or lower the top "
            "frequency."
        )
