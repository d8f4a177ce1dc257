"""The corrections of raw CPX runs, and their averaging."""

from collections.abc import Iterator
from math import log10

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement import cpx
from pavenoise.validation.check import Check

_ISO = "ISO 11819-2, second-hand with unverified signs, by hand"
_AT_REFERENCE = {
    "pavement": "dense",
    "tyre": "P1",
    "ref_speed_kmh": 80.0,
    "speed_kmh": 80.0,
    "air_c": 20.0,
    "hardness": 66.0,
    "corrected": False,
    "cpx_db": 100.0,
    "mic1_db": np.nan,
    "mic2_db": np.nan,
}
# What differs from a reading of 100 dB at the reference conditions, and the corrected level.
_RUNS: dict[str, tuple[dict[str, object], float]] = {
    "at the reference conditions": ({}, 100),
    "at 88 km/h, porous": ({"speed_kmh": 88.0, "pavement": "porous"}, 100 - 25 * log10(1.1)),
    "at 88 km/h, dense": ({"speed_kmh": 88.0}, 100 - 30 * log10(1.1)),
    "at 88 km/h, concrete": ({"speed_kmh": 88.0, "pavement": "concrete"}, 100 - 35 * log10(1.1)),
    "at 10 °C, porous": ({"air_c": 10.0, "pavement": "porous"}, 99.52),
    "at 10 °C, dense": ({"air_c": 10.0}, 99.08),
    "at 10 °C, concrete": ({"air_c": 10.0, "pavement": "concrete"}, 99.32),
    "on tyre P1 of 71 Shore A": ({"hardness": 71.0}, 99.4),
    "on tyre H1 of 71 Shore A": ({"hardness": 71.0, "tyre": "H1"}, 99.0),
    "corrected already, at 10 °C": ({"air_c": 10.0, "corrected": True}, 100),
    "at one microphone and 94 at the other": (
        {"mic1_db": 100.0, "mic2_db": 94.0},
        10 * log10((1e10 + 10**9.4) / 2),
    ),
}


def checks() -> Iterator[Check]:
    runs, settings = pd.DataFrame([_AT_REFERENCE | own for own, _ in _RUNS.values()]), cpx.CpxSettings()
    corrected = cpx.corrections(runs, settings)["corrected_db"]
    for (title, (_, expected_db)), got_db in zip(_RUNS.items(), corrected, strict=True):
        yield Check(f"100 dB {title}", expected_db, got_db, 1e-4, _ISO)
    with_device = cpx.corrections(runs.head(1), cpx.CpxSettings(device_db=0.4))["corrected_db"].iloc[0]
    yield Check("100 dB with a device correction of 0.4", 100.4, with_device, 1e-4, _ISO)
    plain_db = cpx.corrections(runs, cpx.CpxSettings(microphone_mean="arithmetic"))["corrected_db"].iloc[-1]
    yield Check("The arithmetic mean of those microphones", 97, plain_db, 1e-4, _ISO)
    off = cpx.off_speed(pd.DataFrame({"speed_kmh": [67.9, 68, 92, 92.1], "ref_speed_kmh": 80}), settings)
    yield Check("Rows off speed among 67.9, 68, 92 and 92.1 km/h", 2, off.sum(), 0, _ISO)
    rows: list[tuple[float, ...]] = [
        (1, 0, 10, 96),
        (1, 10, 20, 100),
        (2, 0, 20, 99),
        (1, 20, 35, 98),
        (1, 40, 54.9, 98),
        (1, 60, 65, 98),
    ]
    rows += [(1, 80, 100, 98), (2, 80, 100, 98.5), (1, 100, 120, 98), (2, 100, 120, 98.52)]
    samples = pd.DataFrame(rows, columns=["run", "start_m", "end_m", "level_db"])
    segments = cpx.segments_from_samples(
        samples.assign(road="", valid=True, off_speed=False), ["road"], settings
    )
    mean_db = (10 * log10((10**9.6 + 1e10) / 2) + 99) / 2
    yield Check("A run of 96 and 100 dB with one of 99", mean_db, segments["cpx_db"].iloc[0], 1e-4, _ISO)
    yield Check("Segments kept with 15, 14.9 and 5 m measured", 3, len(segments) - 3, 0, "By hand")
    yield Check("Of those, valid", 1, segments["valid"].iloc[1:4].sum(), 0, "By hand")
    yield Check("Flags on runs 0.5 and 0.52 dB apart", 1, (segments["flag"].iloc[-2:] != "").sum(), 0, _ISO)
