"""CNOSSOS-EU against the Commission's emission cases and those of ISO/TR 17534-4."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.corrections.spectra import table_rsi_db
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.extras import has_maps
from pavenoise.core.levels import decibels
from pavenoise.core.resources import data_path
from pavenoise.propagation.cnossos.bands import A_WEIGHTING_DB, BANDS, BANDS_HZ
from pavenoise.propagation.cnossos.emission import CATEGORIES, Road, line_power
from pavenoise.propagation.cnossos.paths import PathSettings
from pavenoise.propagation.cnossos.polygons import without_overlaps
from pavenoise.propagation.cnossos.scene import Lines, Scene, around
from pavenoise.validation.check import Check

_WORKBOOK, _REPORT = "The Commission's emission workbook, 2014", "ISO/TR 17534-4, second-hand"
_RADIUS_M = 1200.0


def checks() -> Iterator[Check]:
    for case in pd.read_csv(data_path("cnossos/emission-cases.csv")).to_dict("records"):
        name = f"Emission case {case['case']}, worst band or total (dB)"
        yield Check(name, 0, _emission_error_db(case), 0.01, _WORKBOOK)
    yield Check("RSI of the reference surface (dB)", -1.69, table_rsi_db("REF")[0], 0.01, "By hand")
    # Paths need the maps extra; the command says so when they are left out.
    for case in propagation_cases() if has_maps() else []:
        yield from _path_checks(case)


def _emission_error_db(case: dict[str, Any]) -> float:
    road = Road(
        case["surface"],
        case["temperature_c"],
        case["gradient_pct"],
        case["junction_type"],
        case["junction_distance_m"],
        case["studded_share"] * case["studded_months"] / 12,
        case["edition"],
    )
    flows, speeds = ([case[f"{what}_{category}"] for category in CATEGORIES] for what in "qv")
    power = line_power(flows, speeds, road)
    expected_db = [*(case[f"lw_{hz:g}"] for hz in BANDS_HZ), case["lw_total"]]
    return float(np.abs(decibels([*power, power.sum()]) - expected_db).max())


def propagation_cases() -> list[dict[str, Any]]:
    return list(json.loads(data_path("cnossos/propagation-cases.json").read_text(encoding="utf-8")))


def _scene(case: dict[str, Any]) -> Scene:
    def shapes(make: Any, key: str, part: str) -> Any:
        return np.array([make(each[part]) for each in case[key]], dtype=object)

    zones = shapes(shapely.Polygon, "ground_zones", "polygon")
    return Scene(
        shapes(shapely.Polygon, "buildings", "footprint"),
        floats([each["roof_z"] for each in case["buildings"]]),
        shapes(shapely.LineString, "barriers", "top"),
        floats([each["absorption"] or [0] * BANDS for each in case["buildings"] + case["barriers"]]),
        without_overlaps(zones, np.zeros(len(zones)))[0],
        floats([each["g"] for each in case["ground_zones"]]),
        case["g_default"],
        floats(case["triangles"]).reshape(-1, 3, 3),
    )


def _ground_z(scene: Scene, x: float, y: float) -> float:
    for corners in scene.triangles:
        weights = np.linalg.solve([*corners.T[:2], np.ones(3)], [x, y, 1])
        if weights.min() > -1e-9:
            return float(weights @ corners[:, 2])
    return 0.0


def _path_checks(case: dict[str, Any]) -> Iterator[Check]:
    """Each is cut from its scene by the code that makes maps. The source is a very short road."""
    from pavenoise.propagation.cnossos.tracing import transfer

    scene, (x, y, z), receiver = _scene(case), case["source"], floats([case["receiver"]])
    length_m, xy = 0.01, receiver[:, :2]
    road = Lines.of(np.array([shapely.LineString([(x - length_m / 2, y), (x + length_m / 2, y)])]))
    settings = PathSettings(
        _RADIUS_M,
        air_c=10,
        receiver_height_m=receiver[0, 2] - _ground_z(scene, *xy[0]),
        source_height_m=z - _ground_z(scene, x, y),
        source_g=case["g_source"],
    )

    def heard(reflections: int) -> Floats:
        window, chosen = scene.window(around(xy, _RADIUS_M)), replace(settings, reflections=reflections)
        sums = transfer(window, road, xy, scene.ground_factor(xy), chosen)[0][0, 0]
        return floats(sums / length_m * 10 ** (floats(case["lw_db"]) / 10))

    paths = {"direct": heard(0)}
    if "reflection" in case["expected"]:
        paths["reflection"] = heard(1) - paths["direct"]
    for name, conditions in paths.items():
        expected = case["expected"][name]
        errors_db = [
            np.abs(decibels(got) - wanted).max() if wanted else (np.inf if got.any() else 0)
            for got, wanted in zip(conditions, (expected["LH"], expected["LF"]), strict=True)
        ]
        title = f"{case['id']}, {name}: worst band in either condition (dB)"
        yield Check(title, 0, max(errors_db), 0.1, _REPORT)
    total_db = decibels(np.sum(list(paths.values()), axis=0).mean(axis=0)) + A_WEIGHTING_DB
    error_db = np.abs(total_db - case["total_dba"]).max()
    yield Check(f"{case['id']}, long-term total: worst band (dB)", 0, error_db, 0.1, _REPORT)
