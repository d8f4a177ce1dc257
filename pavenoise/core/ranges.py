"""Refusing a value that cannot be right."""

import numpy as np
from numpy.typing import ArrayLike

from pavenoise.core.errors import InputError


def require(
    what: str, value: ArrayLike | None, low: float, high: float, unit: str = "", advice: str = ""
) -> None:
    """Refuse any value outside low..high, NaN included. None passes."""
    if value is None:
        return
    values = np.atleast_1d(np.asarray(value, dtype=float))
    # The slack admits a limit that has been through a change of units.
    inside = (values >= low - 1e-12 * abs(low)) & (values <= high + 1e-12 * abs(high))
    if not inside.all():
        span = f"{low:.10g} to {high:.10g} {unit}".rstrip()
        raise InputError(f"{what} must be from {span}, not {values[~inside][0]:.8g}. {advice}".rstrip())
