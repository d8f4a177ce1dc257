"""Each section's surface correction, now and in the years ahead, from the best evidence that it has."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.ageing.combined import BOTH, CPX, PASS_BY, SurfaceForecast
from pavenoise.acoustics.ageing.forecast import Z95
from pavenoise.acoustics.ageing.setups import SITE_SD_DB
from pavenoise.conventions.writing import distance
from pavenoise.core.arrays import Flags, Floats, floats
from pavenoise.core.dates import whole_months, year_of
from pavenoise.core.errors import InputError
from pavenoise.core.levels import decibels, energy
from pavenoise.planning.priorities.options import Treatment
from pavenoise.propagation.engine import CRTN, Engine, engine_named
from pavenoise.services.ageing.monitoring import surface_forecast
from pavenoise.services.measurement.surveys import last_year_in_place
from pavenoise.services.priorities.cpx import PartsByCpx
from pavenoise.services.priorities.sections import Layout, lay_out
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import PROBABLY_RESURFACED, lives_years

EVIDENCE_TABLES = (
    "network",
    "posts",
    "surfaces",
    "sites",
    "spb",
    "cpx",
    "traffic",
    "texture",
    "products",
    "settings",
)
SURFACE_AND_AGE = "surface and age"
UNKNOWN = "unknown"
# A section takes the correction of its known parts if they are at least this much of it.
ENOUGH_KNOWN = 0.5
# A surface recorded this much later than a site's is another one.
_SAME_SURFACE_MONTHS = 6
# A curve is carried forward along its chord over this many years.
_CHORD_YEARS = 5
_FACTS = [
    *("surface", "laid", "age_years", "past_life", "evidence", "margin_db", "site_id", "surveyed"),
    *("measured_db", "beyond_evidence", "until_year", "renewed", "product_evidence", "check_record"),
]


@dataclass(frozen=True)
class SectionEvidence:
    """`sections` as of `year`, each with the facts of its longest part, and the `parts` that have a level.

    A part's correction is `base_db` in `from_year`, and changes by `slope` a year up to `until_year`.
    """

    year: int
    simulated: bool
    sections: pd.DataFrame
    parts: pd.DataFrame
    notes: list[str]
    # What turns these corrections into noise at people's homes.
    engine: Engine = CRTN

    def heard_by(self, engine: str) -> "SectionEvidence":
        return replace(self, engine=engine_named(engine))

    def corrections_db(self, year: int) -> Floats:
        """The energy mean over each section's length, if it is not resurfaced; NaN if it is not known."""
        parts, count = self.parts, len(self.sections)
        level_db = parts["base_db"] + parts["slope"] * (
            np.minimum(year, parts["until_year"]) - parts["from_year"]
        )
        emitted = np.bincount(parts["section"], energy(level_db) * parts["length_m"], count)
        length_m = np.bincount(parts["section"], parts["length_m"], count)
        return decibels(emitted / np.where(length_m > 0, length_m, np.nan))

    def baseline_db(self, start: int) -> Floats:
        """(sections, years) from `start` until nothing ages any more. An unknown surface counts as 0 dB."""
        last = int(self.parts["until_year"].to_numpy().max(initial=start))
        return np.nan_to_num(np.column_stack([self.corrections_db(year) for year in range(start, last + 1)]))


def section_evidence(ws: Workspace, simulated: bool, year: int) -> SectionEvidence:
    def gather() -> SectionEvidence:
        layout = lay_out(ws, simulated, year)
        parts, notes = _judged(ws, layout, simulated, year)
        if layout.stray_km >= 0.1:
            notes.append(
                f"{distance(layout.stray_km)} of recorded surface lies on no section. Check its chainages."
            )
        return SectionEvidence(year, simulated, *_by_section(layout.sections, parts), notes)

    return ws.cached(("section evidence", simulated, year), EVIDENCE_TABLES, gather)


def aged_db(forecast: SurfaceForecast, surface: str, age_years: ArrayLike) -> Floats:
    """A new job's correction at each age. It stops ageing where the evidence does."""
    name = forecast.passby.catalogue[surface].name
    return floats(forecast.curve(name, np.minimum(floats(age_years), forecast.ageing_years(name)))["rsi_db"])


def treatment_curve(forecast: SurfaceForecast, treatment: Treatment, years: int | None = None) -> Floats:
    """A treatment's correction in each year of its life, or in so many `years`."""
    surface = forecast.passby.catalogue[treatment.surface].name
    new_db, slope = treatment.rsi_db, treatment.ageing_db_per_year
    if not forecast.knows(surface) and (new_db is None or slope is None):
        raise InputError(
            f"No survey says how loud {treatment.surface} is. Give {treatment.name} its own rsi_db "
            "and ageing_db_per_year, or a products record with its family."
        )
    ages = np.arange(years or treatment.life_years, dtype=float)
    level_db = aged_db(forecast, surface, ages)
    rise_db = level_db - level_db[0] if slope is None else slope * np.minimum(ages, treatment.life_years)
    return np.asarray((level_db[0] if new_db is None else new_db) + rise_db)


def _with_sites(parts: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """A site speaks for its part, unless that was resurfaced since. Of several, the latest surveyed does."""
    recorded = parts["laid"].iloc[sites["part"]]
    sites = sites[~(whole_months(sites["laid"], recorded) > _SAME_SURFACE_MONTHS)]
    sites = sites[(sites["surveys"] > 0) | (parts["laid"].iloc[sites["part"]] == "").to_numpy()]
    latest = sites.sort_values(["laid", "surveyed"], kind="stable").drop_duplicates("part", keep="last")
    latest = latest.set_index("part").reindex(parts.index)
    return parts.assign(
        surface=latest["surface"].fillna(parts["surface"]),
        laid=latest["laid"].fillna(parts["laid"]),
        site_id=latest["site_id"].where(latest["surveys"] > 0, ""),
        surveyed=latest["surveyed"].fillna(""),
        measured_db=latest["rsi_db"],
        published=parts["published"] | ((parts["laid"] == "") & (latest["provenance"] == "published")),
    )


def _judged(ws: Workspace, layout: Layout, simulated: bool, year: int) -> tuple[pd.DataFrame, list[str]]:
    """Each part with its evidence and its line, and notes on the CPX surveys."""
    forecast = surface_forecast(ws, simulated)
    parts = layout.pieces.groupby("part").agg(
        **{name: (name, "first") for name in ("section", "surface", "laid", "published")},
        length_m=("length_m", "sum"),
    )
    parts = _with_sites(parts.astype({"surface": "str", "laid": "str", "published": bool}), layout.sites)
    by_cpx = PartsByCpx(ws, layout.pieces, parts, simulated, year)
    cpx = by_cpx.facts().set_axis(parts.index)
    # What looks resurfaced is aged from the survey that showed it, and its site speaks for it no longer.
    relaid = [f"{int(origin)}-{round(origin % 1 * 12) + 1:02d}" for origin in cpx["origin"][cpx["renewed"]]]
    parts.loc[cpx["renewed"], "laid"] = relaid
    own = forecast.passby.evidence(parts)
    by_site = (own["surveys"] > 0).to_numpy() & (year <= last_year_in_place(ws, parts))
    surveyed = np.maximum(parts["surveyed"].where(by_site, "").to_numpy(object), cpx["date"].to_numpy(object))
    doubted = year > last_year_in_place(ws, parts, year_of(surveyed))
    # An agency's own surface lies there until its records say otherwise. Nobody keeps the published ones.
    gone = doubted & parts["published"].to_numpy()

    curves = {name: forecast.of(name) for name in parts["surface"].unique()}
    known = parts["surface"].isin([name for name in curves if name and forecast.knows(name)]).to_numpy()
    laid_year = year_of(parts["laid"])
    ageing_years = floats(parts["surface"].map({name: forecast.ageing_years(name) for name in curves}))
    until_year = np.fmax(
        np.where(np.isnan(laid_year), np.floor(cpx["origin"]), laid_year) + ageing_years, year_of(surveyed)
    )
    from_year = np.fmin(year, until_year)
    now_db, variance = _rsi(forecast, parts, by_site, by_cpx, from_year)
    later_db = _rsi(forecast, parts, by_site, by_cpx, from_year + _CHORD_YEARS)[0]

    kinds = {PROBABLY_RESURFACED: gone, BOTH: by_site & by_cpx.speaks, PASS_BY: by_site, CPX: by_cpx.speaks}
    kind = np.select([*kinds.values(), known], [*kinds, SURFACE_AND_AGE], UNKNOWN)
    has_level, age = ~np.isin(kind, [PROBABLY_RESURFACED, UNKNOWN]), year - laid_year
    oldest_years = floats(parts["surface"].map({name: each.oldest_years for name, each in curves.items()}))
    judged = parts.assign(
        evidence=kind,
        has_level=has_level,
        age_years=age,
        past_life=(age >= lives_years(forecast.passby.catalogue, parts["surface"])) & ~gone,
        surveyed=pd.array(surveyed, dtype="str"),
        site_id=parts["site_id"].where(by_site, ""),
        measured_db=cpx["last_db"].where(by_cpx.speaks, parts["measured_db"].where(by_site)),
        renewed=cpx["renewed"],
        check_record=doubted & ~gone,
        product_evidence=parts["surface"].map({name: each.evidence for name, each in curves.items()}),
        base_db=now_db,
        slope=(later_db - now_db) / _CHORD_YEARS,
        from_year=from_year,
        until_year=until_year,
        margin_db=np.where(has_level, Z95 * np.sqrt(variance), np.nan),
        beyond_evidence=np.where(by_cpx.speaks, cpx["beyond_evidence"], ~(age <= oldest_years.round()))
        & has_level,
    )
    return judged, by_cpx.notes


def _rsi(
    forecast: SurfaceForecast, parts: pd.DataFrame, by_site: Flags, by_cpx: PartsByCpx, years: Floats
) -> tuple[Floats, Floats]:
    """Each part's RSI in its year, and the variance of a pass-by survey of it."""
    model, laid_year = forecast.passby, year_of(parts["laid"])
    ages, lines = np.nan_to_num(years - laid_year), model.lines(parts)
    level_db, variance = lines.level_db(ages), lines.variance(ages)
    for name, rows in parts[~by_site].groupby("surface").indices.items():
        at = np.flatnonzero(~by_site)[rows]
        curve = forecast.curve(name, ages[at])
        level_db[at], variance[at] = curve["rsi_db"], curve["sd_db"] ** 2
    variance = variance + model.spreads.survey
    cpx_db, cpx_variance, rate_variance = by_cpx.rsi(years)
    weight = np.zeros(len(parts))
    if (both := by_site & by_cpx.speaks).any():
        # A site gives the level at its last survey, at one spot. CPX gives the change since.
        then = np.where(both, year_of(parts["surveyed"]), years)
        then_age = np.nan_to_num(then - laid_year)
        carried_db = lines.level_db(then_age) + cpx_db - by_cpx.rsi(then)[0]
        carried_variance = lines.variance(then_age) + SITE_SD_DB**2 + rate_variance * (years - then) ** 2
        weight = np.where(both, cpx_variance / (cpx_variance + carried_variance), 0.0)
        cpx_db = np.where(both, cpx_db + weight * (carried_db - cpx_db), cpx_db)
    return np.where(by_cpx.speaks, cpx_db, level_db), np.where(
        by_cpx.speaks, (1 - weight) * cpx_variance, variance
    )


def _by_section(sections: pd.DataFrame, parts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    section = parts["section"].to_numpy(dtype=np.intp)
    known_m, whole_m = (
        np.bincount(section, parts["length_m"] * counted, len(sections))
        for counted in (parts["has_level"], 1)
    )
    share = known_m / np.maximum(whole_m, 1e-9)
    enough = share >= ENOUGH_KNOWN
    speaking = parts[parts["has_level"] == enough[section]].astype({"section": np.intp})
    longest = speaking.sort_values("length_m", kind="stable").drop_duplicates("section", keep="last")
    facts = longest.set_index("section")[_FACTS].reindex(sections.index)
    blanks = dict.fromkeys(["surface", "laid", "site_id", "surveyed"], "")
    flags = ["past_life", "beyond_evidence", "renewed", "check_record"]
    facts = facts.fillna(blanks | {"evidence": UNKNOWN} | dict.fromkeys(flags, False))
    sections = sections.join(facts.astype(dict.fromkeys(flags, bool))).assign(
        known=enough, known_share=share, surfaces=np.bincount(speaking["section"], minlength=len(sections))
    )
    lines = speaking.loc[
        speaking["has_level"], ["section", "length_m", "base_db", "slope", "from_year", "until_year"]
    ]
    return sections, lines
