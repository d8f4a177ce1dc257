"""Conformity of production, contracts and the validity of a survey."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.contracts import PRESETS
from pavenoise.acoustics.conformity.jobs import job_verdicts
from pavenoise.acoustics.conformity.label import best_window
from pavenoise.acoustics.conformity.sections import CLOSE, FAIL, NOT_ASSESSED, PASS, CpxSegments, judge
from pavenoise.acoustics.conformity.validity import EVIDENCE, faults
from pavenoise.validation.check import Check

_RULE, _RANGES = "PPR485 section 5.4.2, by hand", "The ranges of docs/methods/surveys.md"
_EU, _FLANDERS = "EU green procurement, unverified", "Flanders, second-hand"
_ROUTE = {"direction": "NB", "link": "", "lane": "", "provenance": "simulated"}
# A preset, the speed and age, and what a mean and a segment may reach under a label of 99 dB.
_LIMITS = (
    *(("eu-core", kmh, 0.2, limit + 1, limit + 2, _EU) for kmh, limit in ((50, 90), (70, 95), (90, 98))),
    *(
        ("eu-comprehensive", kmh, 0.2, limit + 1, limit + 2, _EU)
        for kmh, limit in ((50, 87), (70, 92), (90, 95))
    ),
    ("eu-core", 50, 0.25, 94, 95, _EU),
    ("eu-core", 50, 5, 94, 95, _EU),
    ("flanders-sma-d", 80, 0, 96, 98, _FLANDERS),
    ("flanders-concrete", 80, 0, 99, 101, _FLANDERS),
)
# Each reading at the end of its range, just past it, at the end of the slack, and just past that.
_READINGS: dict[str, tuple[str, float, tuple[float, ...]]] = {
    "Runs apart, dB": ("level_db", 0, (0.5, 0.6, 1.0, 1.1)),
    "Cold air, °C": ("air_c", 0, (5, 4.9, 4, 3.9)),
    "Warm air, °C": ("air_c", 0, (30, 30.1, 31, 31.1)),
    "Soft P1, Shore A": ("hardness", 0, (62, 61.9, 61, 60.9)),
    "Soft H1, Shore A": ("hardness", 1, (60, 59.9, 59, 58.9)),
    "Hard tyre, Shore A": ("hardness", 0, (73, 73.1, 74, 74.1)),
    "Off speed, %": ("off_pct", 0, (5, 5.1, 7, 7.1)),
}


def checks() -> Iterator[Check]:
    yield from _contracts()
    for levels_db, qualifies in (([98.4, 98.9, 98.6, 98.7, 98.4], 1), ([98.4, 98.92, 98.6, 98.7, 98.4], 0)):
        window = best_window(np.arange(5) * 20, levels_db)
        name = f"A trial length with a range of {np.ptp(levels_db):.2f} dB gives a label"
        yield Check(name, qualifies, bool(window and window.qualifies), 0, "PPR485 section 2.4")
    yield from _validity()
    yield from _sections()
    yield from _windows()


def _contracts() -> Iterator[Check]:
    for name, kmh, age, mean_db, segment_db, source in _LIMITS:
        contract, test = PRESETS[name], f"{name} at {kmh} km/h and {age} years"
        bare_db = float(contract.at_laying_db(99, "P1", kmh) + contract.rise_db(age))
        yield Check(f"{test}: a mean's limit (dB)", mean_db, bare_db + contract.tolerance_db, 1e-6, source)
        yield Check(
            f"{test}: a segment's (dB)", segment_db, bare_db + (contract.segment_excess_db or 0), 1e-6, source
        )
    core = PRESETS["eu-core"]
    yield Check("eu-core has ended at 61 months", 1, bool(np.isnan(core.rise_db(61 / 12))), 0, _EU)
    yield Check("eu-core moved to 80 km/h (dB)", 96.6, core.estimate_db(80), 0.05, _EU)


def _validity() -> Iterator[Check]:
    usual = {
        "level_db": 0.0,
        "air_c": 20.0,
        "hardness": 66.0,
        "off_pct": 0.0,
        "agreement_db": 0.5,
        "stray": np.nan,
    }
    cases = [
        (title, name, heavy, value) for title, (name, heavy, values) in _READINGS.items() for value in values
    ]
    runs = pd.DataFrame(
        usual | {"segment": row, "run": run, "heavy": heavy} | ({name: value} if run else {})
        for row, (_, name, heavy, value) in enumerate(cases)
        for run in (0, 1)
    )
    found = faults(runs, runs["segment"].to_numpy(), EVIDENCE)
    grade = (1 + found["invalid"]).reindex(range(len(cases)), fill_value=0).to_numpy().reshape(-1, 4)
    for (title, (_, _, values)), got in zip(_READINGS.items(), grade, strict=True):
        name = f"{title}: of {', '.join(map(str, values))}, those graded as sound, note, note and invalid"
        yield Check(name, 4, (got == [0, 1, 1, 2]).sum(), 0, _RANGES)


def _sections() -> Iterator[Check]:
    means_db = ([100.1], [100.1] * 4 + [100.3], [100.15], [100.1] * 4 + [100.4], [99.3], [99.4])
    jobs = [([0, 300], levels_db) for levels_db in means_db]
    judged = _judged(
        [*jobs, ([0, 500], [99.0]), ([0, 200, 400, 600], [99.0]), ([9, 309], [99.0]), ([11, 311], [99.0])]
    )
    yield Check("Sections in a 300 m surface", 1, len(judged[0]), 0, _RULE)
    yield Check("That section's start (m)", 60, judged[0]["start_m"].min(), 0, _RULE)
    yield Check("That section's end (m)", 160, judged[0]["end_m"].max(), 0, _RULE)
    yield Check("Sections in a 500 m surface", 3, len(judged[6]), 0, _RULE)
    yield Check("Sections in a 600 m job held in three rows", 4, len(judged[7]), 0, _RULE)
    yield Check("First section of a surface from 9 m (m)", 60, judged[8]["start_m"].min(), 0, _RULE)
    yield Check("First section of a surface from 11 m (m)", 80, judged[9]["start_m"].min(), 0, _RULE)
    for levels_db, rows, verdict in zip(means_db, judged, (PASS, PASS, FAIL, FAIL), strict=False):
        name = f"Sections passing at a mean of {np.mean(levels_db):g} dB, label 98.6"
        yield Check(name, verdict == PASS, (rows["verdict"] == PASS).sum(), 0, _RULE)
    for margin_db, rows, close in ((0.8, judged[4], 0), (0.7, judged[5], 1)):
        yield Check(f"A margin of {margin_db} dB is close", close, (rows["note"] == CLOSE).sum(), 0, _RANGES)


def _windows() -> Iterator[Check]:
    """Each case is a road of its own, laid on 1 March 2020."""
    cases = {
        "27 days is too early": (["2020-03-28"], "test window", 1),
        "28 days is too early": (["2020-03-29"], "test window", 0),
        "84 days is late": (["2020-05-24"], "12 weeks", 0),
        "85 days is late": (["2020-05-25"], "12 weeks", 1),
        "30 months after the first is late": (["2020-04-15", "2022-10-15"], "months since", 0),
        "31 months after the first is late": (["2020-04-15", "2022-11-15"], "months since", 1),
    }
    cpx = pd.concat(
        _segments(road, 220, [90.0]).assign(date=date, tyre="P1", ref_speed_kmh=50.0)
        for road, (dates, _, _) in enumerate(cases.values())
        for date in dates
    )
    surfaces = _surfaces([[0, 220]] * len(cases)).assign(laid="2020-03-01", contract=1)
    jobs = job_verdicts(judge(CpxSegments.from_table(cpx), surfaces, contracts=[PRESETS["eu-core"]]), 50)
    for road, (title, (_, words, expected)) in enumerate(cases.items()):
        said = jobs.loc[jobs["road"] == str(road), "note"].str.contains(words).sum()
        yield Check(f"eu-core: a test at {title}", expected, said, 0, _EU)


def _segments(road: int, length_m: int, repeating_db: list[float]) -> pd.DataFrame:
    start_m = np.arange(0.0, length_m, 20)
    survey = {"road": str(road), "date": "2021-06", "tyre": "", "ref_speed_kmh": 80.0, "valid": True}
    levels = {"start_m": start_m, "end_m": start_m + 20, "cpx_db": np.resize(repeating_db, len(start_m))}
    return pd.DataFrame({**_ROUTE, **survey, **levels})


def _surfaces(jobs: list[list[int]]) -> pd.DataFrame:
    """Each job on a road of its own, from the ends of its rows."""
    laid = {"surface": "10mm", "product": "", "laid": "2020-06"}
    label = {"label_cpx_db": 98.6, "label_speed_kmh": 80.0, "label_tyre": ""}
    return pd.DataFrame(
        {**_ROUTE, **laid, **label, "road": str(road), "start_m": float(start), "end_m": float(end)}
        for road, ends in enumerate(jobs)
        for start, end in pairwise(ends)
    )


def _judged(jobs: list[tuple[list[int], list[float]]]) -> list[pd.DataFrame]:
    """The sections of each job, from the ends of its rows and the levels that repeat along it."""
    cpx = pd.concat(_segments(road, ends[-1], levels_db) for road, (ends, levels_db) in enumerate(jobs))
    rows = judge(CpxSegments.from_table(cpx), _surfaces([ends for ends, _ in jobs])).sections
    rows = rows[rows["verdict"] != NOT_ASSESSED]
    return [rows[rows["road"] == str(road)] for road in range(len(jobs))]
