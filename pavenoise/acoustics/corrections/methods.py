"""The surface correction for a noise assessment, year by year, under each method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.combined import BOTH, CPX, RsiCurve, SurfaceForecast, ageing_limit_years
from pavenoise.acoustics.ageing.forecast import ForecastModel
from pavenoise.acoustics.ageing.lines import (
    EQUATION_6_1_YEARS,
    EVIDENCE_REACH_YEARS,
    Line,
    equation_6_1,
    thin_evidence,
)
from pavenoise.acoustics.ageing.tree import wear_years
from pavenoise.acoustics.corrections import queensland
from pavenoise.conventions.writing import speed
from pavenoise.core.arrays import Floats, Ints, floats
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.propagation.crtn.terms import DEFAULT_CRTN, CrtnSettings, slow_surface_db, texture_surface_db
from pavenoise.surfaces.names import GENERIC, LOW_NOISE, name_key, surface_name, surface_order
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR, QUEENSLAND, Surfacing

ASSESSMENT_YEARS = 15
# PPR485 Table 5.1 and section 6.2.
NEW_LOW_NOISE_DB = -3.5
EXISTING_LOW_NOISE_DB = -2.5
RECOMMENDED_HRA_DB = 1.0
_ALWAYS_OFFERED = (*LOW_NOISE, "HRA", "EAC", "concrete", "porous")
GENERIC_LINES = ("10mm", "14mm")

METHODS = {
    "ha213": "Older guidance (HA 213/08)",
    "la111": "Present guidance (LA 111)",
    "recommended": "By age, then average (PPR485)",
    "ppr485": "Typical ageing (PPR485)",
    "fitted": "Straight line through surveys",
    "forecast": "Forecast from surveys",
    "queensland": "Queensland, by age",
}
FIXED_METHODS = ("ha213", "la111")
_PERVIOUS_NOTE = "CRTN's value for a pervious surface."
RENEWAL_NOTE = (
    "Renewal at the end of each life is this tool's assumption. For a low-noise surface's 15th year PPR485 "
    "keeps the average, −3.5 dB, because its age then is rarely known."
)


@dataclass(frozen=True)
class CorrectionSettings:
    """LA 111's values are unverified. HA 213/08 itself has -2.5 for the last; -3.5 was a proposed update."""

    la111_low_noise_db: float = -3.5
    la111_hra_db: float = -0.5
    la111_concrete_db: float = 3.5
    ha213_existing_year15_db: float = -3.5


@dataclass(frozen=True)
class CorrectionEvidence:
    """What the methods draw on: each type's ageing line, the forecast, and Queensland's corrections."""

    lines: Mapping[str, Line]
    model: ForecastModel
    queensland: pd.DataFrame
    # Products' curves from CPX surveys, and the other names on record.
    cpx: Mapping[str, RsiCurve] = field(default_factory=dict)
    recorded: tuple[str, ...] = ()
    # Those with pass-by surveys of the agency's own.
    surveyed: tuple[str, ...] = ()

    def surfaces(self) -> list[str]:
        """Every surface that a correction can be asked for."""
        own = {*_ALWAYS_OFFERED, *self.model.surfaces.index, *self.recorded} - {GENERIC}
        return [
            GENERIC,
            *sorted(own, key=surface_order),
            *(QUEENSLAND + code for code in queensland.SURFACES),
        ]

    def described(self, surfacing: Surfacing) -> Surfacing:
        """With the family and life that the workspace's products give it."""
        return (
            surfacing
            if surfacing.in_queensland
            else replace(surfacing, described_as=self.model.catalogue[surfacing.surface])
        )

    def resolve(self, text: str, *, low_noise: bool = False) -> str:
        """The surface that `text` names. "SMA" is Queensland's unless the workspace has surveyed its own.

        A name that is not known is refused as a slip, unless the surface is declared to be low-noise.
        """
        known = {name_key(name): name for name in self.surfaces()}
        name = self.model.catalogue[surface_name(text)].name
        if low_noise:
            return known.get(name_key(name), name)
        if known_name := known.get(name_key(name)) or known.get(name_key(QUEENSLAND + name)):
            return known_name
        if self.model.catalogue[name].source != "unknown":
            return name
        raise InputError(
            f"“{text}” is not a known surface. Give it a products record, declare it low-noise, "
            "or choose from: "
            f"{', '.join(known.values())}."
        )


@dataclass(frozen=True)
class CorrectionCase:
    """One surface in one scheme. Without `speed_kmh` the road is taken to be fast."""

    surfacing: Surfacing
    opening: int
    evidence: CorrectionEvidence
    speed_kmh: float | None = None
    settings: CorrectionSettings = field(default_factory=CorrectionSettings)
    crtn: CrtnSettings = DEFAULT_CRTN

    def __post_init__(self) -> None:
        require("opening", self.opening, FIRST_YEAR, LAST_YEAR)
        require("speed_kmh", self.speed_kmh, 5, 200)
        object.__setattr__(self, "surfacing", self.surfacing.at_opening(self.opening))

    @property
    def is_slow(self) -> bool:
        return self.speed_kmh is not None and self.speed_kmh < self.crtn.high_speed_kmh

    def worn_years(self, oldest_surveyed: float = 0.0) -> Floats:
        return self.surfacing.worn_years(self.years, ageing_limit_years(oldest_surveyed))

    @property
    def years(self) -> Ints:
        return np.arange(self.opening, self.opening + ASSESSMENT_YEARS + 1)

    @property
    def ages(self) -> Floats:
        return self.surfacing.age_years(self.years).astype(float)

    @property
    def methods(self) -> list[str]:
        return [method for method in METHODS if (method == "queensland") == self.surfacing.in_queensland]


@dataclass(frozen=True)
class YearlyCorrection:
    """A method's correction in each year of a `CorrectionCase`; NaN where the method gives none."""

    correction_db: Floats | float
    note: str = ""
    beyond_evidence: np.ndarray | bool = False
    low_db: Floats | float = np.nan
    high_db: Floats | float = np.nan


def correction_by_year(case: CorrectionCase, method: str) -> YearlyCorrection:
    """The correction from the opening year to the 15th under one method."""
    if not case.is_slow or method == "queensland":
        return _RULES[method](case)
    # LA 111 has no value of its own for a porous surface.
    porous = case.surfacing.type.pavement == "porous" and method != "la111"
    note = f"Below {speed(case.crtn.high_speed_kmh)} the surface takes CRTN's low-speed correction."
    return YearlyCorrection(float(slow_surface_db(porous, case.crtn)), _PERVIOUS_NOTE if porous else note)


def advised_method(case: CorrectionCase) -> tuple[str, str]:
    """The method to use, and why: the agency's own surveys before published ones, and newer before older."""
    surfacing, evidence = case.surfacing, case.evidence
    if surfacing.in_queensland:
        return "queensland", "It is the only method on Queensland's scale."
    if case.is_slow:
        return "ppr485", "At this speed CRTN's low-speed correction applies, whatever the surface's age."
    if surfacing.surface in evidence.cpx or surfacing.surface in evidence.surveyed:
        return "forecast", "It rests on your own surveys of this surface."
    if surfacing.is_low_noise:
        return "ppr485", "You have no surveys of this surface, so it is taken to age as published ones did."
    if surfacing.type.is_hra:
        return (
            "recommended",
            "You have no surveys of HRA, and PPR485 measured it louder than the fixed value.",
        )
    reasons = {
        "forecast": "It rests on surveys of this surface, which the fixed values do not.",
        "ha213": "There are no surveys of this surface, so CRTN's own value is used.",
        "la111": "There are no surveys of this surface, so the newest fixed value is used.",
    }
    for method in list(reasons)[0 if surfacing.surface in evidence.model.surfaces.index else 1 :]:
        if np.isfinite(correction_by_year(case, method).correction_db).any():
            return method, reasons[method]
    return "forecast", "No fixed value covers this surface, and it has no surveys: survey it if you can."


def yearly_corrections(case: CorrectionCase) -> pd.DataFrame:
    """One row a method and year: the age, whether it is `renewed` that year, and the `YearlyCorrection`."""
    if case.surfacing.laid > case.opening:
        raise InputError(
            f"The surface is laid in {case.surfacing.laid}, after the opening year, {case.opening}. "
            "Give the surface that lies there at opening; a scheme can hold later ones."
        )
    renewed = (case.ages == 0) & ~case.surfacing.is_original(case.years)
    timeline = {"year": case.years, "age_years": case.ages, "renewed": renewed}
    frames = [
        pd.DataFrame({"method": name, **timeline, **vars(correction_by_year(case, name))})
        for name in case.methods
    ]
    columns = ["method", *timeline, "correction_db", "low_db", "high_db", "beyond_evidence", "note"]
    return pd.concat(frames, ignore_index=True)[columns]


def opening_and_year15(yearly: pd.DataFrame) -> pd.DataFrame:
    """`yearly_corrections` as one row a method, with the two assessment years side by side."""
    first, last = (
        yearly[yearly["year"] == year].reset_index(drop=True) for year in yearly["year"].agg(["min", "max"])
    )
    table = first[["method"]].assign(opening_db=first["correction_db"], year15_db=last["correction_db"])
    for name in ("low_db", "high_db", "age_years", "beyond_evidence"):
        table[f"opening_{name}"], table[f"year15_{name}"] = first[name], last[name]
    return table.assign(reference=np.where(table["method"] == "queensland", "DGA", "HRA"), note=first["note"])


def _two_years(opening_db: float, year15_db: float) -> Floats:
    return np.array([opening_db, *[np.nan] * (ASSESSMENT_YEARS - 1), year15_db])


def _outside_the_tables(case: CorrectionCase) -> YearlyCorrection:
    surfacing = case.surfacing
    if surfacing.type.pavement == "porous":
        return YearlyCorrection(case.crtn.pervious_surface_db, _PERVIOUS_NOTE)
    if surfacing.texture_mm is None:
        return YearlyCorrection(
            np.nan, "Covers only HRA and low-noise surfaces. Give a texture depth for CRTN's value."
        )
    concrete = surfacing.type.pavement == "concrete"
    level = texture_surface_db(surfacing.texture_mm, case.crtn.high_speed_kmh, concrete, case.crtn)
    return YearlyCorrection(float(level), "CRTN's value for this texture depth.")


def _ha213(case: CorrectionCase) -> YearlyCorrection:
    if not case.surfacing.is_low_noise:
        if not case.surfacing.type.is_hra:
            return _outside_the_tables(case)
        return YearlyCorrection(_two_years(0.0, 0.0), "HRA would normally be resurfaced by the 15th year.")
    if case.ages[0] <= 0:
        return YearlyCorrection(_two_years(NEW_LOW_NOISE_DB, NEW_LOW_NOISE_DB))
    note = "For the 15th year HA 213/08 itself says −2.5 dB; PPR485 tabulates −3.5 as a proposed update."
    return YearlyCorrection(_two_years(EXISTING_LOW_NOISE_DB, case.settings.ha213_existing_year15_db), note)


def _la111(case: CorrectionCase) -> YearlyCorrection:
    note = "Not verified against the standard."
    if case.surfacing.is_low_noise:
        return YearlyCorrection(case.settings.la111_low_noise_db, note)
    if case.surfacing.type.is_hra:
        return YearlyCorrection(case.settings.la111_hra_db, note)
    if case.surfacing.type.pavement == "concrete":
        return YearlyCorrection(case.settings.la111_concrete_db, note)
    return _outside_the_tables(case)


def _ppr485(case: CorrectionCase) -> YearlyCorrection:
    surfacing = case.surfacing
    if not surfacing.is_low_noise:
        if not surfacing.type.is_hra:
            return _outside_the_tables(case)
        level = np.where(
            (case.years > surfacing.laid) & (case.years != surfacing.renewed), RECOMMENDED_HRA_DB, 0.0
        )
        return YearlyCorrection(
            level, "Equation 6.1 is for low-noise surfaces; PPR485 gives existing HRA +1 dB."
        )
    worn = case.worn_years()
    level = equation_6_1(worn)
    if surfacing.rsi_db is not None and surfacing.measured is not None:
        measured = equation_6_1(surfacing.laid + worn - surfacing.measured, surfacing.rsi_db)
        level = np.where(surfacing.is_original(case.years), measured, level)
    derived = surfacing.surface in (GENERIC, *GENERIC_LINES)
    note = "" if derived else f"Derived from 10 and 14 mm surfaces, not from {surfacing.surface}."
    return YearlyCorrection(level, note, case.ages > EQUATION_6_1_YEARS)


def _recommended(case: CorrectionCase) -> YearlyCorrection:
    by_age = _ppr485(case)
    if not case.surfacing.is_low_noise:
        return by_age
    beyond = np.asarray(by_age.beyond_evidence) & (case.years == case.opening)
    levels = _two_years(np.asarray(by_age.correction_db)[0], NEW_LOW_NOISE_DB)
    return YearlyCorrection(
        levels, "Equation 6.1 at opening, and the average, −3.5 dB, in the 15th year.", beyond
    )


def _fitted(case: CorrectionCase) -> YearlyCorrection:
    surfacing, known = case.surfacing, case.evidence.lines
    names = GENERIC_LINES if surfacing.surface == GENERIC else (surfacing.surface,)
    if missing := [name for name in names if name not in known]:
        return YearlyCorrection(
            np.nan, f"No line: the workspace needs surveys of {missing[0]} at two or more ages."
        )
    lines = [known[name] for name in names]
    worn = case.worn_years(max(line.x_max for line in lines))
    level = np.mean([line.at(worn) for line in lines], axis=0)
    if surfacing.rsi_db is not None and surfacing.measured is not None:
        slope = np.mean([line.slope for line in lines])
        measured = surfacing.rsi_db + slope * (surfacing.laid + worn - surfacing.measured)
        level = np.where(surfacing.is_original(case.years), measured, level)
    sites = case.evidence.model.surfaces["sites"]
    doubts = [
        f"{name}: {', '.join(warnings)}."
        for name in names
        if (warnings := thin_evidence(known[name], sites[name]))
    ]
    # A year's grace before the first survey: nobody measures a surface on the day it is laid.
    beyond = [
        (case.ages > line.x_max + EVIDENCE_REACH_YEARS) | (case.ages < line.x_min - 1) for line in lines
    ]
    return YearlyCorrection(level, " ".join(doubts), np.any(beyond, axis=0))


def _forecast(case: CorrectionCase) -> YearlyCorrection:
    surfacing, model = case.surfacing, case.evidence.model
    forecast, surface, notes = SurfaceForecast(model, case.evidence.cpx), surfacing.surface, []
    curve = forecast.of(surface)
    oldest_years = curve.oldest_years
    if curve.evidence in (CPX, BOTH):
        notes.append(
            f"From your {curve.evidence} surveys. RSI from CPX is an estimate, and the band has its doubt."
        )
    elif curve.evidence:
        notes += [f"{surface}: one site only."] * int(model.surfaces.loc[surface, "sites"] == 1)
    elif surfacing.is_low_noise and surfacing.type.family.name != "quiet thin":
        notes += [f"No surveys of {surface}, so this is for low-noise surfaces in general."] * (
            surface != GENERIC
        )
        thin = model.surfaces[[model.catalogue[name].family.name == "thin" for name in model.surfaces.index]]
        if thin.empty and surfacing.type.source != "product":
            return YearlyCorrection(
                np.nan, f"No forecast: the workspace has no surveys of {surface} surfaces."
            )
        notes += [f"{GENERIC}: one site only."] * int(thin["sites"].sum() == 1)
        surface, curve, oldest_years = GENERIC, forecast.of(GENERIC), thin["oldest_years"].max()
    elif forecast.knows(surface) and (surface in case.evidence.recorded or surface not in _ALWAYS_OFFERED):
        notes.append(f"No surveys of {surface}: this is only what is assumed of its family, and no evidence.")
    else:
        return YearlyCorrection(np.nan, f"No forecast: the workspace has no surveys of {surface} surfaces.")

    bend_years = curve.bend_years
    renewal = first = curve.of_a_job
    if surfacing.site_id and (own := model.site_line(surfacing.site_id, surface, surfacing.laid)):
        first, bend_years = own, np.inf
    elif surfacing.rsi_db is not None and surfacing.measured is not None:
        survey = wear_years([surfacing.measured - surfacing.laid], bend_years), floats([surfacing.rsi_db])
        first = renewal.updated(*survey, model.spreads.survey)
    ages, original = case.ages, surfacing.is_original(case.years)
    wear, new_wear = (
        wear_years(case.worn_years(oldest_years), bend) for bend in (bend_years, curve.bend_years)
    )
    level = np.where(original, first.level_db(wear), renewal.level_db(new_wear))
    margin = np.where(original, model.margin_db(first, wear), model.margin_db(renewal, new_wear))
    beyond = ~(ages <= oldest_years + EVIDENCE_REACH_YEARS)
    return YearlyCorrection(level, " ".join(notes), beyond, level - margin, level + margin)


def _queensland(case: CorrectionCase) -> YearlyCorrection:
    if case.surfacing.code == queensland.REFERENCE:
        return YearlyCorrection(0.0, "The reference: 0 dB at any age, by definition.")
    table = case.evidence.queensland
    rows = table[table["surface"] == case.surfacing.code]
    level, low, high = (
        queensland.at_ages(rows, case.ages, name) for name in ("correction_db", "low_db", "high_db")
    )
    first, last = rows["age_years"].agg(["min", "max"])
    note = (
        f"Against dense graded asphalt. Surveyed at {first:g} to {last:g} years old; other ages have no "
        "value."
    )
    return YearlyCorrection(level, note, np.isnan(level), low, high)


_RULES: dict[str, Callable[[CorrectionCase], YearlyCorrection]] = {
    "ha213": _ha213,
    "la111": _la111,
    "recommended": _recommended,
    "ppr485": _ppr485,
    "fitted": _fitted,
    "forecast": _forecast,
    "queensland": _queensland,
}
