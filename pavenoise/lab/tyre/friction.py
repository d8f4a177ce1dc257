"""Coulomb friction on the tread's springs, for one step of the load."""

import numpy as np

from pavenoise.core.arrays import Floats

_ITERATIONS, _TOLERANCE = 2000, 1e-7


def grip(compliance: Floats, drift_m: Floats, limit_n: Floats, start_n: Floats) -> Floats:
    """The road's forces along it, as (xy, cell), on cells that would drift that far without any.

    A cell sticks, or slips against a force at its limit. That is the least of ½·fᵀCf + fᵀ·drift within the
    limits, found by accelerated projected gradients.
    """
    force = np.zeros_like(drift_m)
    held = np.tile(limit_n > 0, (2, 1))
    matrix, limit_n = compliance[np.ix_(held.ravel(), held.ravel())], limit_n[limit_n > 0]
    drift_m, last = drift_m[held].reshape(2, -1), start_n[held].reshape(2, -1)
    step, ahead, run = 1 / np.abs(matrix).sum(axis=1).max(), last, 0
    for _ in range(_ITERATIONS):
        trial = ahead - step * ((matrix @ ahead.ravel()).reshape(2, -1) + drift_m)
        trial *= limit_n / np.maximum(np.hypot(*trial), limit_n)
        if np.abs(trial - ahead).max() < _TOLERANCE * limit_n.max():
            break
        run = 0 if np.vdot(ahead - trial, trial - last) > 0 else run + 1
        ahead, last = trial + run / (run + 3) * (trial - last), trial
    force[held] = trial.ravel()
    return force
