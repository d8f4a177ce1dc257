"""The advised surface correction, as one sentence and as a paragraph for an assessment."""

import pandas as pd

from pavenoise.acoustics.ageing.combined import CPX, SurfaceForecast
from pavenoise.acoustics.ageing.lines import AGEING_DB_PER_YEAR, GENERIC_RSI_DB
from pavenoise.acoustics.corrections.methods import (
    ASSESSMENT_YEARS,
    NEW_LOW_NOISE_DB,
    CorrectionCase,
    advised_method,
    opening_and_year15,
    yearly_corrections,
)
from pavenoise.conventions.writing import speed
from pavenoise.core.text import counted, listed, signed
from pavenoise.surfaces.names import GENERIC
from pavenoise.surfaces.surfacing import Surfacing

PPR485 = "TRL report PPR485 (Muirhead, Morris and Stait, 2010)"
_CRTN = "Calculation of Road Traffic Noise (1988)"
QUEENSLAND_STUDY = "a pass-by study of 29 sites for the Queensland Department of Main Roads (2002 to 2007)"


def surface_subject(surfacing: Surfacing) -> str:
    name = "a low-noise" if surfacing.surface == GENERIC else f"the {surfacing.code}"
    return f"{name} surface laid in {surfacing.laid}"


def correction_sentence(case: CorrectionCase, subject: str) -> str:
    row = opening_and_year15(_advised(case)).iloc[0]
    if pd.isna(row["opening_db"]) and pd.isna(row["year15_db"]):
        if case.surfacing.in_queensland:
            return f"The Queensland study has no correction for {subject} in {case.opening}. {row['note']}"
        return (
            f"No method has a correction for {subject} in {case.opening}: it needs surveys, or its texture "
            "depth."
        )

    def value(which: str, year: int) -> str:
        if pd.isna(row[f"{which}_db"]):
            return f"no value in {year}"
        return f"{signed(row[f'{which}_db'])} dB in {year}" + " (beyond the evidence)" * bool(
            row[f"{which}_beyond_evidence"]
        )

    against = ", against dense graded asphalt" * case.surfacing.in_queensland
    pair = f"{value('opening', case.opening)} and {value('year15', case.opening + ASSESSMENT_YEARS)}"
    return f"For {subject}, use {pair}{against}."


def assessment_paragraph(case: CorrectionCase, subject: str) -> str:
    """The advised corrections with their source and assumptions, or nothing unless both years have one."""
    yearly, last = _advised(case), case.opening + ASSESSMENT_YEARS
    row = opening_and_year15(yearly).iloc[0]
    if row[["opening_db", "year15_db"]].isna().any():
        return ""
    reference = "dense graded asphalt" if case.surfacing.in_queensland else "hot rolled asphalt"
    said = [
        f"For {subject}, the road surface correction is taken as {signed(row['opening_db'])} dB in the "
        "opening "
        f"year, {case.opening}, and {signed(row['year15_db'])} dB in the 15th year, {last}, relative to "
        f"{reference}.",
        _source(case, row),
    ]
    if row["opening_db"] != row["year15_db"] or pd.notna(row["opening_low_db"]):
        said.append(_renewals(case, yearly))
    if pd.notna(row["opening_low_db"]):
        ranges = (
            f"{signed(row[f'{each}_low_db'])} to {signed(row[f'{each}_high_db'])} dB"
            for each in ("opening", "year15")
        )
        said.append(f"The 95 % intervals are {' and '.join(ranges)}.")
    ends = {"opening": case.opening, "year15": last}
    if beyond := [str(year) for which, year in ends.items() if row[f"{which}_beyond_evidence"]]:
        said.append(f"No survey reaches the surface's age in {listed(beyond)}, so that is an extrapolation.")
    if row["method"] == "ppr485" and not case.is_slow:
        said.append(
            f"Where the age in the 15th year is not known, PPR485 advises {signed(NEW_LOW_NOISE_DB)} dB."
        )
    return " ".join(said)


def _advised(case: CorrectionCase) -> pd.DataFrame:
    """The advised method's correction in each year."""
    yearly = yearly_corrections(case)
    return yearly[yearly["method"] == advised_method(case)[0]]


def _source(case: CorrectionCase, row: pd.Series) -> str:
    surfacing, method = case.surfacing, row["method"]
    if method == "queensland":
        return f"The values are from {QUEENSLAND_STUDY}."
    if case.is_slow:
        return f"This is the correction of {_CRTN} for mean speeds below {speed(case.crtn.high_speed_kmh)}."
    if method == "forecast":
        return _forecast_source(case)
    if method == "recommended":
        return f"The values are those that {PPR485} recommends for hot rolled asphalt, in its section 6.2."
    if method == "la111" and surfacing.type.pavement == "concrete":
        return "The value is quoted from DMRB LA 111, and has not been checked against that standard."
    if method != "ppr485":
        what = "a pervious surface" if surfacing.type.pavement == "porous" else "its texture depth"
        return f"The value is that of {_CRTN} for {what}."
    new = f"{signed(GENERIC_RSI_DB)} dB"
    start = f"{new} when new"
    if surfacing.rsi_db is not None:
        start = (
            f"the {signed(surfacing.rsi_db)} dB measured in {surfacing.measured}, or {new} after a renewal"
        )
    return (
        f"The values follow equation 6.1 of {PPR485}, which was derived from 10 and 14 mm thin surfacings: a "
        f"rise of {AGEING_DB_PER_YEAR:g} dB a year from {start}."
    )


def _forecast_source(case: CorrectionCase) -> str:
    evidence, surface = case.evidence, case.surfacing.surface
    curve = SurfaceForecast(evidence.model, evidence.cpx).of(surface)
    if not curve.evidence:
        return "The values are assumed from the surface's family: no survey of this surface supports them."
    surveys = ["the authority's own CPX surveys"] * (surface in evidence.cpx)
    if surface in evidence.model.surfaces.index:
        sites = counted(int(evidence.model.surfaces.loc[surface, "sites"]), "site")
        whose = "including the authority's own" if surface in evidence.surveyed else f"from {PPR485}"
        surveys.append(f"pass-by surveys at {sites} ({whose})")
    converted = " CPX levels were converted to a roadside correction by an estimated relation." * (
        CPX in curve.evidence
    )
    return (
        f"The values are forecast by pavenoise from {listed(surveys)} of {surface} surfaces up to "
        f"{counted(round(curve.oldest_years), 'year')} old.{converted}"
    )


def _renewals(case: CorrectionCase, yearly: pd.DataFrame) -> str:
    years = [str(year) for year in yearly.loc[yearly["renewed"], "year"]]
    if (earlier := case.surfacing.renewed) and earlier < case.opening:
        years.insert(0, str(earlier))
    renewed = f"renewed like for like in {listed(years)}" if years else "left in place"
    first, last = map(int, yearly["age_years"].iloc[[0, -1]])
    ages = (f"{counted(age, 'year')} old" if age else "new" for age in (first, last))
    return (
        f"The surface is assumed to be {renewed}, so that it is {' at opening and '.join(ages)} in the "
        "15th year."
    )
