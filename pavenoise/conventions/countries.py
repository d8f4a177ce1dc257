"""A workspace's conventions, the presets, and which conventions the running code follows."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

METRES_PER_MILE = 1609.344
METRES_PER_FOOT = 0.3048


@dataclass(frozen=True)
class Conventions:
    currency: str = "GBP"
    # "km" or "miles".
    distance_unit: str = "km"
    # "km/h" or "mph".
    speed_unit: str = "km/h"
    # The system of grid coordinates whose file names none.
    crs: str = "EPSG:27700"
    # "british" (56/8), "hectometre" (56,8 Li), "kilometre" (km 56.8) or "mile" (MP 35.3).
    marker_posts: str = "british"
    # "day-first", "month-first" or "year-first".
    date_order: str = "day-first"
    # The side on which traffic keeps: "left" or "right".
    traffic_side: str = "left"


# The United States and Australia have a grid for each state or zone, so a file there must name its own.
PRESETS = {
    "Great Britain": Conventions(),
    "Ireland": Conventions("EUR", "km", "km/h", "EPSG:2157", "kilometre", "day-first", "left"),
    "Netherlands": Conventions("EUR", "km", "km/h", "EPSG:28992", "hectometre", "day-first", "right"),
    "Germany": Conventions("EUR", "km", "km/h", "EPSG:25832", "kilometre", "day-first", "right"),
    "United States": Conventions("USD", "miles", "mph", "EPSG:4326", "mile", "month-first", "right"),
    "Australia": Conventions("AUD", "km", "km/h", "EPSG:7844", "kilometre", "day-first", "left"),
    "New Zealand": Conventions("NZD", "km", "km/h", "EPSG:2193", "kilometre", "day-first", "left"),
}

# Each thread and task has its own, so viewers of different workspaces never see each other's.
_FOLLOWED: ContextVar[Conventions] = ContextVar("conventions")


def current() -> Conventions:
    """Those of the workspace being worked on; British outside any."""
    return _FOLLOWED.get(PRESETS["Great Britain"])


@contextmanager
def following(conventions: Conventions) -> Iterator[None]:
    token = _FOLLOWED.set(conventions)
    try:
        yield
    finally:
        _FOLLOWED.reset(token)
