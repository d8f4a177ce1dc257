"""Surface corrections, Queensland's factors, CRTN at the published sites, and the magnitudes of change."""

from dataclasses import replace
from typing import Any

from pavenoise.acoustics.ageing.forecast import fit_forecast
from pavenoise.acoustics.corrections.methods import (
    CorrectionCase,
    CorrectionEvidence,
    opening_and_year15,
    yearly_corrections,
)
from pavenoise.core.resources import published_table
from pavenoise.planning.schemes.assessment import magnitude
from pavenoise.planning.schemes.settings import AssessmentSettings
from pavenoise.services.corrections.queensland import published_2007, published_by_year
from pavenoise.services.corrections.roadside import published_roadside
from pavenoise.surfaces.surfacing import Surfacing
from pavenoise.validation.ageing import published_lines, published_surveys
from pavenoise.validation.check import Check

_OPENING = 2030
_BY_HAND, _TABLE_5_1 = "Equation 6.1, worked separately", "PPR485 Table 5.1"
_LA_111 = "LA 111, unverified"
# The surface, the method, and its corrections in the opening and 15th years.
_CASES: tuple[tuple[str, dict[str, Any], str, float, float, str], ...] = (
    ("New, life 10", {"laid": 2030}, "ppr485", -5.5, -3.25, _BY_HAND),
    ("New, life 20", {"laid": 2030, "life_years": 20}, "ppr485", -5.5, 1.25, _BY_HAND),
    ("4 years old, life 10", {"laid": 2026}, "ppr485", -3.7, -1.45, _BY_HAND),
    (
        "RSI −6.0 of 3 years before",
        {"laid": 2026, "rsi_db": -6.0, "measured": 2027},
        "ppr485",
        -4.65,
        -1.45,
        _BY_HAND,
    ),
    ("HA 213/08, new low-noise", {"laid": 2030}, "ha213", -3.5, -3.5, _TABLE_5_1),
    ("HA 213/08, existing low-noise", {"laid": 2026}, "ha213", -2.5, -3.5, _TABLE_5_1),
    ("HA 213/08, existing HRA", {"surface": "HRA", "laid": 2020}, "ha213", 0, 0, _TABLE_5_1),
    ("LA 111, low-noise", {"laid": 2030}, "la111", -3.5, -3.5, _LA_111),
    ("LA 111, HRA", {"surface": "HRA", "laid": 2020}, "la111", -0.5, -0.5, _LA_111),
    ("LA 111, concrete", {"surface": "concrete", "laid": 2020}, "la111", 3.5, 3.5, _LA_111),
    (
        "Recommended, existing HRA",
        {"surface": "HRA", "laid": 2020},
        "recommended",
        1,
        1,
        "PPR485 section 6.2",
    ),
)


def checks() -> list[Check]:
    return [*_corrections(), *_queensland(), *_roadside(), *_magnitudes()]


def _corrections() -> list[Check]:
    evidence, checked = (
        CorrectionEvidence(published_lines(), fit_forecast(published_surveys()), published_by_year()),
        [],
    )
    for title, given, method, opening_db, year15_db, source in _CASES:
        case = CorrectionCase(replace(Surfacing("generic", _OPENING), **given), _OPENING, evidence)
        got = opening_and_year15(yearly_corrections(case)).set_index("method").loc[method]
        checked += [
            Check(f"{title}: opening year, dB", opening_db, got["opening_db"], 0.001, source),
            Check(f"{title}: 15th year, dB", year15_db, got["year15_db"], 0.001, source),
        ]
        if given.get("life_years") == 20:
            checked.append(
                Check(f"{title}: marked beyond the evidence", 1, got["year15_beyond_evidence"], 0, source)
            )
    return checked


def _queensland() -> list[Check]:
    years = published_by_year()
    matching = ((years["correction_db"] - years["reported_correction_db"]).abs() < 1e-9).sum()
    checked = [Check("Queensland: yearly corrections matched exactly", 25, matching, 0, "Queensland study")]
    printed, got = published_table("queensland-2007-corrections").set_index("surface"), published_2007()
    limits = ["low68_db", "high68_db", "low95_db", "high95_db"]
    for name, row in got.set_index("surface").iterrows():
        worst_db = (row[limits] - printed.loc[name, limits]).abs().max()
        factor_db = printed.loc[name, "correction_db"]
        checked += [
            Check(f"Queensland {name} in 2007, dB", factor_db, row["correction_db"], 0.1, "Queensland study"),
            Check(
                f"Queensland {name}: worst gap in its four limits, dB", 0, worst_db, 0.25, "Queensland study"
            ),
        ]
    return checked


def _roadside() -> list[Check]:
    return [
        Check(
            f"CRTN at {row.site_id} in {row.year}, dB", row.reported_crtn_la10_db, row.la10_db, 0.1, "PPR485"
        )
        for row in published_roadside().itertuples()
    ]


def _magnitudes() -> list[Check]:
    checked = []
    for term, from_db in (("short", (1.0, 3.0, 5.0)), ("long", (3.0, 5.0, 10.0))):
        changes_db = [edge - step for edge in from_db for step in (0.1, 0)]
        bands = magnitude(changes_db, AssessmentSettings().magnitudes_db(term))
        wanted = ("negligible", "minor", "minor", "moderate", "moderate", "major")
        right = sum(word in band for word, band in zip(wanted, bands, strict=True))
        name = f"Changes either side of the {term}-term magnitudes that get the right one"
        checked.append(Check(name, 6, right, 0, _LA_111))
    return checked
