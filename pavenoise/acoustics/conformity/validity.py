"""Whether a section was measured under conditions that make it evidence.

The ranges follow ISO 11819-2 and ISO/TS 11819-3 but are unverified, so all are settings. Just outside one, a
section gets a note; further out it is invalid.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Ints
from pavenoise.core.settings import setting


@dataclass(frozen=True)
class EvidenceSettings:
    survey_days: int = setting(
        7, "Days within which nights that continue one another are one survey", (0, 60)
    )
    laying_days: int = setting(0, "Days between dates of laying that still make one job", (0, 60))
    new_months: int = setting(12, "Months after which an as-new limit gets a note", (0, 600))
    uncertainty_db: float = setting(0.8, "A margin smaller than this is marked as close", (0, 5))
    run_slack_db: float = setting(0.5, "How far runs may miss their agreement with only a note", (0, 20))
    air_low_c: float = setting(5.0, "The coldest air for a CPX survey", (-20, 20), unverified=True)
    air_high_c: float = setting(30.0, "The warmest air for a CPX survey", (20, 55), unverified=True)
    air_slack_c: float = setting(1.0, "How far a temperature may be out of range with only a note", (0, 50))
    hardness_low: float = setting(62.0, "The softest test tyre, in Shore A", (40, 66), unverified=True)
    hardness_low_h1: float = setting(60.0, "The softest tyre H1, in Shore A", (40, 66), unverified=True)
    hardness_high: float = setting(73.0, "The hardest test tyre, in Shore A", (66, 90), unverified=True)
    hardness_slack: float = setting(1.0, "How far hardness may be out of range with only a note", (0, 30))
    run_speed_pct: float = setting(
        5.0, "How far a run's mean speed may be off the reference, in %", (0, 100), unverified=True
    )
    run_speed_slack_pct: float = setting(2.0, "How much further it may be with only a note", (0, 100))


EVIDENCE = EvidenceSettings()


def faults(runs: pd.DataFrame, row: Ints, settings: EvidenceSettings) -> pd.DataFrame:
    """The ``words`` on each ``row`` that was measured out of range, and whether that makes it ``invalid``.

    ``runs`` has a line for each ``run`` over each 20 m ``segment``, and ``row`` says whose that is. Its
    columns are level_db, air_c, hardness, off_pct (from the reference speed), heavy (tyre H1), agreement_db,
    and stray: the percentage that a segment's speed exceeded where no run of it counts, else NaN.
    """
    runs = runs.assign(row=row)
    levels = runs.groupby("segment")["level_db"]
    # Runs are compared only where both drove, or the road's own unevenness would count against them.
    runs["apart_db"] = (runs["level_db"] - levels.transform("mean")).where(levels.transform("count") > 1)
    readings = ["apart_db", "air_c", "hardness", "off_pct", "heavy", "agreement_db", "stray"]
    by_run = runs.groupby(["row", "run"])[readings].mean().astype(float).groupby("row")
    low, high = by_run.min(), by_run.max()
    softest = np.where(high["heavy"] > 0, settings.hardness_low_h1, settings.hardness_low)
    off_pct = np.fmax(high["off_pct"], -low["off_pct"])
    air = f"{settings.air_low_c:g} to {settings.air_high_c:g} °C"
    hardness = _furthest(low["hardness"], high["hardness"], softest)
    air_c = _furthest(low["air_c"], high["air_c"], settings.air_low_c)
    # The reading, its range, the slack, what is wrong, and how to measure again.
    rules = (
        (high["apart_db"] - low["apart_db"], 0, high["agreement_db"], settings.run_slack_db,
         "runs {0:.1f} dB apart, over {2:g}", "with two more runs"),
        (air_c, settings.air_low_c, settings.air_high_c, settings.air_slack_c,
         "air temperature {0:.1f} °C, outside {1:g} to {2:g}", f"in air of {air}"),
        (hardness, softest, settings.hardness_high, settings.hardness_slack,
         "tyre hardness {0:.1f} Shore A, outside {1:g} to {2:g}", "on a tyre in range"),
        (off_pct, 0, settings.run_speed_pct, settings.run_speed_slack_pct,
         "a run's speed {0:.1f} % off the reference, over {2:g}", "at the reference speed"),
        (high["stray"], 0, -1, 0,
         "speed over {0:g} % off the reference in a segment", "at the reference speed"),
    )  # fmt: skip
    found = []
    for reading, least, most, slack, words, remedy in rules:
        figures = pd.DataFrame({"value": reading.round(1), "least": least, "most": most})
        excess = np.fmax(figures["least"] - figures["value"], figures["value"] - figures["most"]).round(6)
        figures = figures[excess > 0]
        said = [words.format(*each).replace("-", "−") for each in figures.itertuples(index=False)]
        found.append(pd.DataFrame({"words": said, "invalid": excess[excess > 0] > slack, "remedy": remedy}))
    return _joined(pd.concat(found))


def _furthest(low: pd.Series, high: pd.Series, least: float | np.ndarray) -> pd.Series:
    return low.where(low < least, high)


def _joined(found: pd.DataFrame) -> pd.DataFrame:
    words: dict[int, list[str]] = {}
    remedies: dict[int, dict[str, None]] = {}
    for row, said, invalid, remedy in found.itertuples():
        words.setdefault(row, []).append(said)
        if invalid:
            remedies.setdefault(row, {})[remedy] = None
    return pd.DataFrame(
        {
            "words": ["; ".join(said) for said in words.values()],
            "remedy": [", ".join(remedies.get(row, ())) for row in words],
            "invalid": np.array([row in remedies for row in words], dtype=bool),
        },
        index=np.array(list(words), dtype=np.int64),
    )
