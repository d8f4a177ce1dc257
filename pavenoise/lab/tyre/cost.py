"""What a solve will need, estimated from the case alone so that one too large is refused at once."""

import math

from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.case import Case

MEMORY_LIMIT_GB = 2.0
# Measured: the interpreter, its libraries and the sound field's points.
_BASE_BYTES = 0.35e9
_BYTES_PER_PAIR_RIGID, _BYTES_PER_PAIR_POROUS = 110, 280
_BYTES_PER_UNKNOWN = 10_000


def _half_outline_m(case: Case) -> float:
    return case.size.width_m / 2 + case.size.height_m


def panel_estimate(case: Case) -> float:
    """Boundary elements on the quarter of a single tyre, or the half of one of a dual's."""
    size, panel_m = case.size, case.resolution.panel_mm / 1000
    rows = _half_outline_m(case) / (0.6 * panel_m) + 1
    columns = (math.pi * size.radius_m + 0.4) / panel_m + 1
    rim = 2.2 * ((size.radius_m - 0.88 * size.height_m) / panel_m + 0.5) ** 2
    return (rows * columns + rim) * (2 if case.dual else 1)


def memory_gb(case: Case) -> float:
    panels, shell_m = panel_estimate(case), case.resolution.shell_mm / 1000
    unknowns = 10 * _half_outline_m(case) / shell_m * math.pi * case.size.radius_m / 2 / shell_m
    # The contact's compliance is dense, and grows with the square of the cells under the tread.
    cells = case.size.width_m / 2 * math.sqrt(case.size.height_m * case.size.radius_m / 2) / shell_m**2
    per_pair = _BYTES_PER_PAIR_POROUS if case.road else _BYTES_PER_PAIR_RIGID
    sound = per_pair * panels**2 + 48 * panels * len(case.resolution.frequencies_hz)
    # Pressing the tyre on the road is over before the rest begins.
    pressing, shaking = 400 * cells**2, sound + _BYTES_PER_UNKNOWN * unknowns + 100 * cells**2
    return (_BASE_BYTES + max(pressing, shaking)) / 1e9


def require_affordable(case: Case, limit_gb: float = MEMORY_LIMIT_GB) -> None:
    if not memory_gb(case) <= limit_gb:
        raise InputError(
            f"This mesh would need about {memory_gb(case):,.1f} GB of memory, and the limit is "
            f"{limit_gb:g} GB. Use larger boundary or shell elements."
        )
