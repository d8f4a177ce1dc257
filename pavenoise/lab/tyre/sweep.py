"""Pressure at many frequencies from solves at few, by greedy minimal rational interpolation.

The way the air carries each panel's motion to a microphone does not depend on the tyre's many resonances. It
has a few of its own, such as that of the air between a dual's rims, which a rational function follows and a
spline does not. Each new solve goes where the interpolant is least sure, and tests it.
"""

from collections.abc import Callable

import numpy as np

from pavenoise.core.arrays import Complexes, Floats
from pavenoise.core.errors import InputError

FIRST_SPACING_HZ = 100.0
TOLERANCE = 0.01
CONFIRMATIONS = 3
MAX_SOLVES = 150
_USUAL_SPACING_HZ = 30.0


def sweep(
    frequency_hz: Floats,
    velocity: Complexes,
    transfer_at: Callable[[float], Complexes],
    progress: Callable[[float], None] = lambda share: None,
) -> tuple[Complexes, int]:
    """Pressure as (frequency, listener) for a velocity as (frequency, panel), and the number of solves."""
    solved: list[int] = []
    transfers, heard = [], []
    usual = np.ptp(frequency_hz) / _USUAL_SPACING_HZ

    def solve(line: int) -> Complexes:
        # A source's pressure rises in step with frequency; what is left is smoother.
        transfer = transfer_at(float(frequency_hz[line])) / frequency_hz[line]
        solved.append(line)
        transfers.append(transfer.ravel())
        heard.append(velocity @ transfer.T * frequency_hz[:, None])
        progress(len(solved) / max(usual, len(solved) + CONFIRMATIONS))
        return np.asarray(heard[-1][line])

    count = max(int(np.ptp(frequency_hz) / FIRST_SPACING_HZ) + 1, 4)
    for line in np.unique(np.linspace(0, len(frequency_hz) - 1, count).round()):
        solve(int(line))
    confirmed = 0
    while True:
        shares, doubt = _barycentric(frequency_hz, solved, np.array(transfers, dtype=complex))
        pressure = np.einsum("fs,sfl->fl", shares, heard)
        if confirmed == CONFIRMATIONS or len(solved) == len(frequency_hz):
            return pressure, len(solved)
        if len(solved) >= MAX_SOLVES:
            raise InputError(
                "The air round this tyre has too many resonances to follow. Lower the top frequency."
            )
        line = int(doubt.argmax())
        truth = solve(line)
        # One microphone may sit in a null, where no relative error would ever be small.
        scale = np.maximum(np.abs(truth), 0.2 * np.abs(truth).max())
        confirmed = confirmed + 1 if (np.abs(pressure[line] - truth) <= TOLERANCE * scale).all() else 0


def _barycentric(frequency_hz: Floats, solved: list[int], samples: Complexes) -> tuple[Complexes, Floats]:
    """Each sample's share at each frequency, and a measure of the error there."""
    weights = np.linalg.eigh(samples.conj() @ samples.T)[1][:, 0]
    offset = frequency_hz[:, None] - frequency_hz[solved]
    terms = weights / np.where(offset == 0, 1, offset)
    terms[solved] = np.eye(len(solved))
    denominator = terms.sum(axis=1)
    doubt = 1 / np.abs(denominator)
    doubt[solved] = 0
    return terms / denominator[:, None], doubt
