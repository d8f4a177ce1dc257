"""The ageing lines, and the forecast against simpler methods and simulated truth."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.backtest import METHODS, backtest_predictions, backtest_scores, fit_mixed
from pavenoise.acoustics.ageing.lines import CERTIFICATION_DB, Line, equation_6_1, fit_line
from pavenoise.acoustics.ageing.simulation import simulated_coverage
from pavenoise.acoustics.measurement.passby import with_indices
from pavenoise.core.dates import age_years
from pavenoise.core.resources import published_table
from pavenoise.validation.check import Check

_SEPARATE = "PPR485 Table C2, fitted separately"
# Surveys, dB at laying, dB a year and its standard error.
_LINES = {
    "6mm": (15, -6.55, 0.229, 0.206),
    "10mm": (27, -6.66, 0.477, 0.059),
    "14mm": (33, -4.36, 0.427, 0.039),
    "HRA": (7, -0.70, 0.201, 0.022),
    "EAC": (7, -2.48, 0.171, 0.044),
}
# By the first year predicted: the surveys, a bound on the forecast's RMSE, and the simpler methods' RMSE.
_BACKTESTS = {
    2009: (
        22,
        0.90,
        {"fixed": 2.32, "generic": 1.65, "group_line": 1.05, "last_survey": 0.98, "mixed": 0.85},
    ),
    2008: (
        46,
        1.05,
        {"fixed": 2.37, "generic": 1.60, "group_line": 1.48, "last_survey": 1.15, "mixed": 0.98},
    ),
}


@cache
def published_surveys() -> pd.DataFrame:
    """The report's surveys less those that it excludes."""
    rows = with_indices(published_table("spb").assign(speed_class="high", spbi_db=np.nan))
    rows = rows[rows["excluded_reason"].isna()].merge(
        published_table("sites")[["site_id", "surface", "laid"]]
    )
    return rows.assign(age_years=age_years(rows["laid"], rows["date"]))


def published_lines() -> dict[str, Line]:
    fits = {
        name: fit_line(rows["age_years"], rows["rsi_db"])
        for name, rows in published_surveys().groupby("surface")
    }
    return {name: line for name, line in fits.items() if line}


def checks() -> Iterator[Check]:
    for part in (_lines, _backtests, _model):
        yield from part()


def _lines() -> list[Check]:
    lines, checked = published_lines(), []
    for name, (n, intercept, slope, error) in _LINES.items():
        checked += [
            Check(f"{name}: surveys fitted", n, lines[name].n, 0, _SEPARATE),
            Check(f"{name}: RSI at laying, dB", intercept, lines[name].intercept, 0.01, _SEPARATE),
            Check(f"{name}: slope, dB a year", slope, lines[name].slope, 0.001, _SEPARATE),
            Check(f"{name}: the slope's standard error", error, lines[name].slope_se, 0.001, _SEPARATE),
        ]
    generic, source = (lines["10mm"], lines["14mm"]), "PPR485 equation 6.1"
    whole_life_db = float(equation_6_1(9, CERTIFICATION_DB["whole life"]))
    return [
        *checked,
        Check(
            "Mean of the 10 and 14 mm intercepts, dB",
            -5.5,
            sum(g.intercept for g in generic) / 2,
            0.05,
            source,
        ),
        Check("Mean of their slopes, dB a year", 0.45, sum(g.slope for g in generic) / 2, 0.005, source),
        Check("HRA at 10 years, dB", 1.3, float(lines["HRA"].at(10)), 0.05, "PPR485 section 5.3.3"),
        Check("Equation 6.1 at 10 years, dB", -1.0, float(equation_6_1(10)), 1e-6, source),
        *(
            Check(
                f"The {name} level for certification, dB",
                level_db,
                CERTIFICATION_DB[name],
                0,
                "PPR485 section 5.3.2",
            )
            for name, level_db in (("HAPAS", -2.5), ("recommended", -3.5))
        ),
        Check("The whole-life level, nine years on, dB", 0, whole_life_db, 0.06, "PPR485 section 5.3.2"),
    ]


def _backtests() -> list[Check]:
    """The separate fit took RSI as printed. From the levels, an RMSE moves by up to 0.015 dB."""
    checked = []
    for year, (n, most_db, simpler) in _BACKTESTS.items():
        scores = backtest_scores(backtest_predictions(published_surveys(), year)).set_index("method")
        own = scores.loc["site"]
        checked.append(Check(f"From {year}: surveys predicted", n, own["n"], 0, _SEPARATE))
        checked += [
            Check(
                f"From {year}, RMSE in dB: {METHODS[name]}",
                rmse,
                scores.loc[name, "rmse_db"],
                0.02,
                _SEPARATE,
            )
            for name, rmse in simpler.items()
        ]
        checked += [
            Check(
                f"From {year}, RMSE in dB: the site forecast",
                0,
                own["rmse_db"],
                most_db,
                f"At most {most_db:.2f} dB",
            ),
            Check(f"From {year}: share inside its 95 % interval", 1, own["coverage"], 0.15, "At least 85 %"),
        ]
    return checked


def _model() -> list[Check]:
    spreads = fit_mixed(published_surveys()).spreads
    coverage = simulated_coverage(sites=200, seeds=range(10))["survey_coverage"]
    return [
        Check("Mixed model: SD between sites, dB", 0.83, spreads.site[0, 0] ** 0.5, 0.02, _SEPARATE),
        Check("Mixed model: SD between surveys, dB", 0.60, spreads.survey**0.5, 0.02, _SEPARATE),
        Check("Simulated networks: share inside the 95 % interval", 0.95, coverage, 0.02, "Ten of 200 sites"),
    ]
