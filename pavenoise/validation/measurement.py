"""Pass-by indices and conformity of production."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import FAIL, PASS, CpxSegments, assess
from pavenoise.acoustics.measurement.passby import LEVEL_COLUMNS, spbi, with_indices
from pavenoise.core.resources import published_table
from pavenoise.validation.check import Check

_RULE = "PPR485 section 5.4.2, by hand"


def checks() -> Iterator[Check]:
    indices = with_indices(published_table("spb").assign(speed_class="high", spbi_db=np.nan))
    complete = indices.dropna(subset=list(LEVEL_COLUMNS))
    errors_db = (complete["rsi_db"] - complete["reported_rsi_db"]).abs()
    yield Check("Surveys with all three levels", 91, len(complete), 0, "PPR485 Table C2")
    yield Check(
        "Their RSI from the levels, worst difference (dB)", 0, errors_db.max(), 0.1, "PPR485 Table C2"
    )
    index_db = float(spbi(78.5, 81.1, 83.8, "medium"))
    yield Check(
        "Medium-speed SPBI of 78.5, 81.1 and 83.8 dB",
        79.946,
        index_db,
        0.001,
        "ISO 11819-1:1997, second-hand",
    )
    short = _judged(300, [99.0])
    yield Check("Sections in a 300 m surface", 1, len(short), 0, _RULE)
    yield Check("That section's start (m)", 60, short["start_m"].min(), 0, _RULE)
    yield Check("That section's end (m)", 160, short["end_m"].max(), 0, _RULE)
    yield Check("Sections in a 500 m surface", 3, len(_judged(500, [99.0])), 0, _RULE)
    for levels_db, passes in (
        ([100.1], 1),
        ([100.1] * 4 + [100.3], 1),
        ([100.15], 0),
        ([100.1] * 4 + [100.4], 0),
    ):
        name = f"Sections passing at a mean of {np.mean(levels_db):g} dB, label 98.6"
        yield Check(name, passes, (_judged(300, levels_db)["verdict"] == PASS).sum(), 0, _RULE)


def _judged(length_m: float, repeating_db: list[float]) -> pd.DataFrame:
    route = {"road": "A1", "direction": "NB", "link": "", "lane": "", "provenance": "simulated"}
    start_m = np.arange(0.0, length_m, 20)
    survey = {"date": "2021-06", "tyre": "", "ref_speed_kmh": 80.0, "valid": True, "start_m": start_m}
    cpx = pd.DataFrame(
        route | survey | {"end_m": start_m + 20, "cpx_db": np.resize(repeating_db, len(start_m))}
    )
    laid = {"start_m": 0.0, "end_m": length_m, "surface": "10mm", "product": "", "laid": "2020-06"}
    label = {"label_cpx_db": 98.6, "label_speed_kmh": 80.0, "label_tyre": ""}
    sections = assess(CpxSegments.from_table(cpx), pd.DataFrame([route | laid | label]))
    return sections[sections["verdict"].isin([PASS, FAIL])]
