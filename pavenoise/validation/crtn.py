"""Each term of CRTN through the whole calculation, and from its level to people annoyed or woken."""

from collections.abc import Iterator
from dataclasses import replace
from math import hypot, log10
from typing import Any

from pavenoise.propagation import health
from pavenoise.propagation.crtn import terms
from pavenoise.propagation.crtn.levels import Roadside, crtn_levels
from pavenoise.validation.check import Check

_BY_HAND = "CRTN's formula, second-hand, by hand"
_ROAD = Roadside(flow=40_000, heavy_pct=20, speed_kmh=100, distance_m=36.5, height_m=4)
_BASIC_DB, _SPEED_DB = 29.1 + 10 * log10(40_000), 33 * log10(145) + 10 * log10(2) - 68.8
_DISTANCE_DB = -10 * log10(hypot(40, 3.5) / 13.5)
_SOFT_DB = 5.2 * log10(12 / 40)
_SLOWED_KMH = 100 - (0.73 + (2.3 - 1.15 * 0.2) * 0.2) * 6


def _shadow_db(detour_m: float) -> float:
    x = log10(detour_m)
    low = -15.4 - 8.26 * x - 2.787 * x**2 - 0.831 * x**3 - 0.198 * x**4
    return low + 0.1539 * x**5 + 0.12248 * x**6 + 0.02175 * x**7


def _lit_db(detour_m: float) -> float:
    x = log10(detour_m)
    return 0.109 * x - 0.815 * x**2 + 0.479 * x**3 + 0.3284 * x**4 + 0.04385 * x**5


# What differs from _ROAD, and how much that changes its level.
_CHANGES: dict[str, tuple[dict[str, Any], float]] = {
    "a façade": ({"facade": True}, 2.5),
    "a view of 90°": ({"angle_deg": 90}, -10 * log10(2)),
    "façades opposite over 120°": ({"opposite_deg": 120}, 1.0),
    "a surface of −3.5 dB": ({"surface_db": -3.5}, -3.5),
    "a gradient of 6 %": ({"gradient_pct": 6}, 1.8),
    "the same at an estimated speed": (
        {"gradient_pct": 6, "speed_estimated": True},
        1.8
        + 33 * log10((_SLOWED_KMH + 40 + 500 / _SLOWED_KMH) / 145)
        + 10 * log10((1 + 100 / _SLOWED_KMH) / 2),
    ),
    **{
        f"ground that is {share:.0%} soft": ({"soft_ground_share": share}, _SOFT_DB * quarters / 4)
        for share, quarters in (
            (0.09, 0),
            (0.1, 1),
            (0.39, 1),
            (0.4, 2),
            (0.59, 2),
            (0.6, 3),
            (0.89, 3),
            (0.9, 4),
        )
    },
    "soft ground and a 3 m barrier": (
        {"soft_ground_share": 1, "barrier_height_m": 3, "barrier_distance_m": 2.5},
        _shadow_db(hypot(6, 2.5) + hypot(34, 1) - hypot(40, 3.5)),
    ),
}


def checks() -> Iterator[Check]:
    yield from _terms()
    yield from _health()
    level_db = _BASIC_DB + _SPEED_DB + _DISTANCE_DB
    name = "40,000 vehicles, 20 % heavy, at 100 km/h, heard 36.5 m away and 4 m up (dB)"
    yield Check(name, level_db, _level_db(_ROAD), 1e-4, _BY_HAND)
    for title, (changed, change_db) in _CHANGES.items():
        got_db = _level_db(replace(_ROAD, **changed)) - level_db
        yield Check(f"Its change with {title} (dB)", change_db, got_db, 1e-4, _BY_HAND)
    for flow, hours, basic_db in ((2000, 18, 29.1), (100, 1, 42.2)):
        low_db = basic_db + 10 * log10(flow) + _SPEED_DB - 16.6 * log10(30 / 13.5) * log10(0.5) ** 2
        got_db = _level_db(replace(_ROAD, flow=flow, distance_m=10, height_m=0.5), hours)
        yield Check(
            f"A low flow of {flow:,} in {hours} h, heard at 10 m (dB)", low_db, got_db, 1e-4, _BY_HAND
        )


def _level_db(road: Roadside, hours: int = 18) -> float:
    return float(crtn_levels(road, hours)["la10_db"].iloc[0])


def _terms() -> Iterator[Check]:
    source = "CRTN's reference conditions"
    yield Check(
        "Speed term at 75 km/h with no heavies, dB", 0, float(terms.speed_heavies_db(75, 0)), 0.1, source
    )
    yield Check("Distance term at 10 m, dB", 0, float(terms.distance_db(10, 0.5)), 0.001, source)
    for title, detour_m in (("shadow", 0.00101), ("sight", -0.000101)):
        got_db = float(terms.barrier_db(detour_m))
        yield Check(f"Barrier term at grazing, in {title}, dB", -5, got_db, 0.1, "Continuity")
    for title, expected_db, got in (
        ("Barrier with a detour of 0.05 m, in shadow", _shadow_db(0.05), terms.barrier_db(0.05)),
        ("Barrier with a detour of 0.05 m, in sight", _lit_db(0.05), terms.barrier_db(-0.05)),
        ("Barrier with a detour of 16 m, in shadow", -30, terms.barrier_db(16)),
        ("Soft ground at 36.5 m, heard 0.9 m up", 5.2 * log10(3 / 40), terms.ground_db(36.5, 0.9, 1)),
        ("Soft ground at 36.5 m, heard 1.1 m up", 5.2 * log10(3.3 / 40), terms.ground_db(36.5, 1.1, 1)),
        ("Soft ground at 36.5 m, heard 13.2 m up", 5.2 * log10(39.6 / 40), terms.ground_db(36.5, 13.2, 1)),
        ("Soft ground at 36.5 m, heard 13.4 m up", 0, terms.ground_db(36.5, 13.4, 1)),
        ("Asphalt of 1.5 mm texture at 75 km/h", 10 * log10(90) - 20, terms.texture_surface_db(1.5, 75)),
        (
            "Concrete of 1.5 mm texture at 75 km/h",
            10 * log10(165) - 20,
            terms.texture_surface_db(1.5, 75, True),
        ),
        ("Low-flow term for 4,400 vehicles", 0, terms.low_flow_db(4400, 10, 0.5)),
        ("Any texture at 74 km/h", -1, terms.texture_surface_db(1.5, 74)),
    ):
        yield Check(f"{title} (dB)", expected_db, float(got), 1e-5, _BY_HAND)


def _health() -> Iterator[Check]:
    source = "The conversions from LA10,18h, unverified, by hand"
    for road, motorway, lden_db, lnight_db in (
        ("a motorway", True, 72.69, 65.14),
        ("another road", False, 68.6, 59.23),
    ):
        yield Check(f"Lden at 70 dB by {road}", lden_db, float(health.lden_db(70, motorway)), 1e-6, source)
        yield Check(
            f"Lnight at 70 dB by {road}", lnight_db, float(health.lnight_db(70, motorway)), 1e-6, source
        )
    for level, share in ((45.5, 0), (46, 7.95), (55, 10.99), (65, 20.87), (75, 37.59)):
        got = float(health.highly_annoyed_pct(level))
        yield Check(f"Highly annoyed at {level} dB Lden, %", share, got, 0.006, "WHO 2018")
    for level, share in ((39.9, 0), (40, 2.25), (50, 4.25), (60, 8.78)):
        got = float(health.highly_sleep_disturbed_pct(level))
        yield Check(f"Highly sleep-disturbed at {level} dB Lnight, %", share, got, 0.006, "WHO 2018, by hand")
