"""What the Lab does at a model's edge: refuse the impossible, and flag the doubtful by name."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pavenoise.core.errors import InputError

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Flag:
    """A reason to doubt a result. Scripts may rely on the name, not on the message."""

    name: str
    message: str


def flag_names(flags: Iterable[Flag]) -> str:
    return ", ".join(dict.fromkeys(flag.name for flag in flags))


def require(what: str, value: ArrayLike, low: float, high: float, unit: str = "", advice: str = "") -> None:
    """Refuse any value outside low..high, NaN included."""
    values = np.atleast_1d(np.asarray(value, dtype=float))
    # The slack admits a limit that has been through a change of units.
    inside = (values >= low - 1e-12 * abs(low)) & (values <= high + 1e-12 * abs(high))
    if not inside.all():
        span = f"{low:,.10g} to {high:,.10g} {unit}".rstrip()
        raise InputError(f"{what} must be from {span}, not {values[~inside][0]:,.8g}. {advice}".rstrip())
