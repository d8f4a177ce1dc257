"""Units that a header or a cell may name, and what converts them to ours."""

import re
from typing import NamedTuple


class Conversion(NamedTuple):
    factor: float = 1.0
    offset: float = 0.0


def _spelt(*pairs: tuple[str, Conversion]) -> dict[str, Conversion]:
    return {spelling: conversion for spellings, conversion in pairs for spelling in spellings.split()}


SAME = Conversion()
UNITS = {
    "m": _spelt(
        ("m metre metres meter meters", SAME),
        ("km kms kilometre kilometres kilometer kilometers", Conversion(1000)),
        ("mi mile miles", Conversion(1609.344)),
        ("yd yds yards", Conversion(0.9144)),
        ("ft feet", Conversion(0.3048)),
    ),
    "mm": _spelt(("mm millimetres millimeters", SAME), ("cm", Conversion(10)), ("um µm", Conversion(0.001))),
    "km/h": _spelt(
        ("kmh kph kmph kmhr kmperh", SAME), ("mph", Conversion(1.609344)), ("ms mps", Conversion(3.6))
    ),
    "°C": _spelt(("c degc celsius oc", SAME), ("f degf fahrenheit", Conversion(5 / 9, -160 / 9))),
    "dB": _spelt(("db dba", SAME)),
    "%": _spelt(("pct percent pc", SAME), ("fraction", Conversion(100))),
    "°": _spelt(("deg degrees dd wgs84 decimaldegrees", SAME)),
    "Shore A": _spelt(("shore shorea", SAME)),
    "a day": _spelt(("vehday vpd vehiclesperday", SAME)),
}


def squeezed(text: str) -> str:
    """Lower-case letters and digits alone: "dB(A)" is "dba"."""
    if text.strip("()[] ") == "°":
        return "deg"
    return re.sub(r"[\W_º]", "", text.lower().replace("%", "pct"))


def conversion(unit: str, written: str) -> Conversion | None:
    return UNITS.get(unit, {}).get(squeezed(written))


def is_unit(text: str) -> bool:
    return any(squeezed(text) in spellings for spellings in UNITS.values())
