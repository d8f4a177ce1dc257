"""Money, distances and speeds as the workspace's country writes them. Every argument is metric."""

import re
from typing import TypeVar

from pavenoise.conventions.countries import METRES_PER_MILE, current

T = TypeVar("T")
_KM_PER_MILE = METRES_PER_MILE / 1000
# Each currency's sign and name. Any other is written by its code.
_CURRENCIES = {
    "GBP": ("£", "pounds"),
    "EUR": ("€", "euros"),
    "USD": ("$", "dollars"),
    "AUD": ("A$", "Australian dollars"),
    "NZD": ("NZ$", "New Zealand dollars"),
    "CAD": ("C$", "Canadian dollars"),
}


def currency_sign() -> str:
    """Such as £, or CHF."""
    return _CURRENCIES.get(current().currency, (current().currency,))[0]


def currency_name() -> str:
    """Such as "pounds"."""
    return _CURRENCIES.get(current().currency, (current().currency,))[-1]


def priced(figure: str) -> str:
    """A figure with the currency before it: £1,200 or CHF 1,200."""
    sign = currency_sign()
    return f"{sign} {figure}" if sign.isalpha() else f"{sign}{figure}"


def distance_unit() -> str:
    """Either km or miles."""
    return current().distance_unit


def lane_unit(*, one: bool = False) -> str:
    """Either lane-km or lane-miles; for ``one``, lane-mile."""
    return f"lane-{distance_unit().removesuffix('s' * one)}"


def km_per_unit() -> float:
    return _KM_PER_MILE if distance_unit() == "miles" else 1.0


def in_distance_unit(length_km: T) -> T:
    """A number, an array or a column."""
    converted: T = length_km / km_per_unit()  # type: ignore[operator, assignment]
    return converted


def distance(length_km: float, figures: str = ",.1f") -> str:
    return f"{in_distance_unit(length_km):{figures}} {distance_unit()}"


def lane_distance(lane_km: float, figures: str = ",.1f") -> str:
    return f"{in_distance_unit(lane_km):{figures}} {lane_unit()}"


def speed_unit() -> str:
    """Either km/h or mph."""
    return current().speed_unit


def kmh_per_unit() -> float:
    return _KM_PER_MILE if speed_unit() == "mph" else 1.0


def in_speed_unit(speed_kmh: T) -> T:
    """A number, an array or a column."""
    converted: T = speed_kmh / kmh_per_unit()  # type: ignore[operator, assignment]
    return converted


def speed(speed_kmh: float) -> str:
    """Finely enough that the reference speeds 80 km/h and 50 mph stay apart."""
    return f"{round(in_speed_unit(speed_kmh), 1 if speed_unit() == 'mph' else 2):g} {speed_unit()}"


def local_words(metric: str) -> str:
    """One of our own labels, written with £, km and km/h, in the workspace's units. It must hold no figure
    in them, and no text of a user's.
    """
    words = (
        metric.replace("£1,000", priced("1,000")).replace("£", currency_sign()).replace("km/h", speed_unit())
    )
    words = words.replace("pounds", currency_name()).replace(
        "Pounds", currency_name()[0].upper() + currency_name()[1:]
    )
    if distance_unit() == "km":
        return words
    words = re.sub(
        r"\b(per|a|each) (lane-)?km\b(?!/)", r"\1 \2mile", words.replace("km-year", "mile-year")
    ).replace("kilometre", "mile")
    return re.sub(r"\bkm\b(?!/)", "miles", words)
