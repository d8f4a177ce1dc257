"""Each section's surface correction, now and in the years ahead, from the best evidence that it has."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.forecast import ForecastModel
from pavenoise.acoustics.ageing.lines import EQUATION_6_1_YEARS
from pavenoise.core.arrays import Floats
from pavenoise.core.dates import whole_months, year_of
from pavenoise.core.errors import InputError
from pavenoise.core.levels import decibels, energy
from pavenoise.planning.priorities.options import Treatment
from pavenoise.services.ageing.forecast import forecast_model
from pavenoise.services.measurement.surveys import last_year_in_place
from pavenoise.services.priorities.cpx import cpx_evidence
from pavenoise.services.priorities.sections import Layout, lay_out
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.families import UNKNOWN as UNKNOWN_FAMILY
from pavenoise.surfaces.lives import PROBABLY_RESURFACED, lives_years

EVIDENCE_TABLES = ("network", "posts", "surfaces", "sites", "spb", "cpx", "traffic", "products", "settings")
PASS_BY, CPX, SURFACE_AND_AGE = "pass-by", "CPX", "surface and age"
UNKNOWN = "unknown"
# A section takes the correction of its known parts if they are at least this much of it.
ENOUGH_KNOWN = 0.5
# A surface recorded this much later than a site's is another one.
_SAME_SURFACE_MONTHS = 6
_FACTS = [
    *("surface", "laid", "age_years", "past_life", "evidence", "margin_db", "site_id", "surveyed"),
    *("measured_db", "beyond_evidence", "until_year"),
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
                f"{layout.stray_km:,.1f} km of recorded surface lies on no section. Check its chainages."
            )
        return SectionEvidence(year, simulated, *_by_section(layout.sections, parts), notes)

    return ws.cached(("section evidence", simulated, year), EVIDENCE_TABLES, gather)


def is_modelled(model: ForecastModel, surface: str) -> bool:
    """Whether the workspace's surveys, or those behind the model's starting values, cover this type."""
    return surface in model.surfaces.index or model.catalogue[surface].family is not UNKNOWN_FAMILY


def ageing_years(model: ForecastModel, surfaces: pd.Series) -> Floats:
    """The age at which each type is taken to stop getting louder: no survey says what happens next."""
    oldest = surfaces.map(model.surfaces["oldest_years"]).to_numpy(dtype=float)
    return np.asarray(np.fmax(np.round(oldest), EQUATION_6_1_YEARS))


def treatment_curve(model: ForecastModel, treatment: Treatment) -> Floats:
    """A treatment's correction in each year of its life."""
    surface = pd.DataFrame({"surface": [treatment.surface]})
    new_db, slope = treatment.rsi_db, treatment.ageing_db_per_year
    if not is_modelled(model, treatment.surface) and (new_db is None or slope is None):
        raise InputError(
            f"No pass-by survey says how loud {treatment.surface} is. Give {treatment.name} its own rsi_db "
            "and ageing_db_per_year, or choose a surveyed surface such as 10mm."
        )
    line = model.lines(surface).mean[0]
    ages = np.arange(treatment.life_years, dtype=float)
    if slope is None:
        slope, ages = line[1], np.minimum(ages, ageing_years(model, surface["surface"]))
    return np.asarray((line[0] if new_db is None else new_db) + slope * ages)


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
    )


def _judged(ws: Workspace, layout: Layout, simulated: bool, year: int) -> tuple[pd.DataFrame, list[str]]:
    """Each part with its evidence and its line, and notes on the CPX surveys."""
    model = forecast_model(ws)
    parts = layout.pieces.groupby("part").agg(
        **{name: (name, "first") for name in ("section", "surface", "laid")}, length_m=("length_m", "sum")
    )
    parts = _with_sites(parts.astype({"surface": "str", "laid": "str"}), layout.sites)
    laid_year, names = year_of(parts["laid"]), parts["surface"].unique()
    age = year - laid_year
    modelled = parts["surface"].isin([name for name in names if is_modelled(model, name)]).to_numpy()
    lines, known = model.lines(parts), model.evidence(parts)
    by_site = (known["surveys"] > 0).to_numpy() & (year <= last_year_in_place(ws, parts))
    cpx, notes = cpx_evidence(ws, layout.pieces, parts, simulated, year)
    by_cpx = ~by_site & cpx["rsi_db"].notna().to_numpy()
    surveyed = parts["surveyed"].where(by_site, cpx["date"].where(by_cpx, ""))
    survey_year = year_of(surveyed)
    gone = year > last_year_in_place(ws, parts, survey_year)
    # Without a date laid there is no telling how far a surface has still to age, so it is held as surveyed.
    until_year = np.fmax(laid_year + ageing_years(model, parts["surface"]), survey_year)
    held_age = np.nan_to_num(np.minimum(year, until_year) - laid_year)
    level = model.intervals(lines, held_age).set_axis(parts.index)
    kind = np.select(
        [gone, by_site, by_cpx, modelled], [PROBABLY_RESURFACED, PASS_BY, CPX, SURFACE_AND_AGE], UNKNOWN
    )
    has_level = ~np.isin(kind, [PROBABLY_RESURFACED, UNKNOWN])
    judged = parts.assign(
        evidence=kind,
        has_level=has_level,
        age_years=age,
        past_life=(age >= lives_years(model.catalogue, parts["surface"])) & ~gone,
        surveyed=surveyed,
        site_id=parts["site_id"].where(by_site, ""),
        measured_db=parts["measured_db"].where(by_site, cpx["cpx_db"].where(by_cpx)),
        base_db=cpx["rsi_db"].where(by_cpx, lines.mean[:, 0]),
        slope=lines.mean[:, 1],
        from_year=np.where(by_cpx, survey_year, laid_year),
        until_year=until_year,
        margin_db=cpx["margin_db"].where(by_cpx, level["high_db"] - level["rsi_db"]).where(has_level),
        beyond_evidence=np.where(by_cpx, cpx["beyond_evidence"], ~(age <= known["oldest_years"].round()))
        & has_level,
    )
    return judged, notes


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
    facts = facts.fillna(blanks | {"evidence": UNKNOWN, "past_life": False, "beyond_evidence": False})
    sections = sections.join(facts.astype({"past_life": bool, "beyond_evidence": bool})).assign(
        known=enough, known_share=share, surfaces=np.bincount(speaking["section"], minlength=len(sections))
    )
    lines = speaking.loc[
        speaking["has_level"], ["section", "length_m", "base_db", "slope", "from_year", "until_year"]
    ]
    return sections, lines
