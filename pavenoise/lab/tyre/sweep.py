"""Pressure at many frequencies from solves at few.

The tyre's resonances are sharp, but the way the air carries each panel's motion to a microphone changes slowly.
That transfer is interpolated, and an interval is halved until a solve at its middle confirms the interpolation.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline

from pavenoise.lab.absorption import Complexes
from pavenoise.lab.ranges import Floats

FIRST_SPACING_HZ = 60.0
TOLERANCE = 0.02
_DEGREE = 5


def sweep(
    frequency_hz: Floats,
    velocity: Complexes,
    transfer_at: Callable[[float], Complexes],
    progress: Callable[[float], None] = lambda share: None,
) -> tuple[Complexes, int]:
    """Pressure as (frequency, listener) for a velocity as (frequency, panel), and the number of solves."""
    solved: dict[int, Complexes] = {}

    def solve(indices: list[int], expected: int) -> None:
        for index in indices:
            # A source's pressure rises in step with frequency; what is left is smoother.
            solved[index] = transfer_at(float(frequency_hz[index])) / frequency_hz[index]
            progress(len(solved) / expected)

    def heard(transfer: Complexes, indices: list[int] | slice) -> Complexes:
        return np.asarray(np.einsum("flp,fp,f->fl", transfer, velocity[indices], frequency_hz[indices]))

    def interpolated(indices: list[int] | slice) -> Complexes:
        known = sorted(solved)
        spline = make_interp_spline(
            frequency_hz[known], [solved[i] for i in known], min(_DEGREE, len(known) - 1)
        )
        return heard(spline(frequency_hz[indices]), indices)

    count = max(int(np.ceil(np.ptp(frequency_hz) / FIRST_SPACING_HZ)), _DEGREE) + 1
    first = sorted({round(index) for index in np.linspace(0, len(frequency_hz) - 1, count)})
    solve(first, 3 * len(first))
    doubtful = list(pairwise(first))
    while doubtful := [(low, high) for low, high in doubtful if high - low > 1]:
        middles = [(low + high) // 2 for low, high in doubtful]
        guess = interpolated(middles)
        solve(middles, max(3 * len(first), len(solved) + 2 * len(middles)))
        truth = heard(np.array([solved[index] for index in middles]), middles)
        # One microphone may sit in a null, where no relative error would ever be small.
        scale = np.maximum(np.abs(truth), 0.2 * np.abs(truth).max(axis=1, keepdims=True))
        missed = (np.abs(guess - truth) > TOLERANCE * scale).any(axis=1)
        doubtful = [
            half
            for (low, high), middle, miss in zip(doubtful, middles, missed, strict=True)
            if miss
            for half in ((low, middle), (middle, high))
        ]
    return interpolated(slice(None)), len(solved)
