"""A workspace's conventions, the presets, and which conventions the running code follows."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

METRES_PER_MILE = 1609.344
METRES_PER_FOOT = 0.3048


def _setting(default: str, help: str, *allowed: str) -> str:
    return field(default=default, metadata={"help": help, "within": allowed, "unverified": False})


@dataclass(frozen=True)
class Conventions:
    """A group of workspace settings."""

    currency: str = _setting("GBP", "A three-letter code. Changing it converts no amount")
    distance_unit: str = _setting("km", "For lengths of road on pages and in reports", "km", "miles")
    speed_unit: str = _setting("km/h", "For speeds on pages and in reports", "km/h", "mph")
    crs: str = _setting("EPSG:27700", "The coordinate system of grid numbers whose file names none")
    marker_posts: str = _setting(
        "british",
        "How posts are written: 56/8, 56,8 by the hectometre, km 56.8, or MP 35.3",
        *("british", "hectometre", "kilometre", "mile"),
    )
    date_order: str = _setting(
        "day-first",
        "How dates are shown, and read where a file leaves doubt",
        "day-first",
        "month-first",
        "year-first",
    )
    traffic_side: str = _setting(
        "left",
        "The side on which traffic keeps, which is the one that runs with the chainage",
        "left",
        "right",
    )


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


def follow(conventions: Conventions) -> None:
    """From here to the end of this command, or this run of a page."""
    _FOLLOWED.set(conventions)


@contextmanager
def following(conventions: Conventions) -> Iterator[None]:
    token = _FOLLOWED.set(conventions)
    try:
        yield
    finally:
        _FOLLOWED.reset(token)
