"""A finished programme, and the parts of one that both bases share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.conventions.countries import current, following
from pavenoise.core.arrays import Flags, Floats, Ints
from pavenoise.core.threads import side_by_side
from pavenoise.planning.priorities.options import ANNOYED, COMMITTED, Plan, Valuation
from pavenoise.planning.programme import grouping
from pavenoise.services.priorities.ahead import ahead_of, unplanned_db
from pavenoise.services.priorities.appraisal import Counting, available_measures, harm_of, on_roads
from pavenoise.services.priorities.evidence import SectionEvidence
from pavenoise.services.priorities.reasons import benefit_unit
from pavenoise.services.programme import sentences
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import lives_years

NOTHING, WORST_FIRST, OPTIMUM = STRATEGIES = ("do nothing", "worst first", "optimum")
DO_MINIMUM, OLDEST_FIRST = "do minimum", "oldest first"
_PLACE = ["road", "direction", "link", "start_m", "end_m", "length_m", "lane_km", "surface", "laid"]
_SECTION_FACTS = ["section_id", *_PLACE, "evidence", "provenance"]
WORKS_COLUMNS = [
    *("section_id", "year", "treatment", "cost", "benefit", "scheme", *_PLACE, "evidence"),
    *("age_years", "before_db", "after_db", "past_life", "forced", "reason", "new_surface"),
]


@dataclass(frozen=True, eq=False)
class Programme:
    """A finished programme, complete in itself: a saved one reads the same whatever is imported later.

    `works` has a row for each time that a section is treated, and `by_year` one for each year. `outlook` has
    one for each year and strategy, with the `mean_correction_db` of the roads planned and the people
    `highly_annoyed`. All text is plain.
    """

    plan: Plan
    valuation: Valuation
    simulated: bool
    summary: dict[str, Any]
    works: pd.DataFrame
    by_year: pd.DataFrame
    outlook: pd.DataFrame
    notes: list[str]
    name: str = ""
    # On a whole-life basis: the sections that are overdue at the end of the last year.
    backlog: pd.DataFrame | None = None
    # On a whole-life basis: each scheme's doubt, and why it is there.
    scheme_notes: pd.DataFrame | None = None

    @cached_property
    def schemes(self) -> pd.DataFrame:
        schemes = grouping.schemes(self.works)
        if self.scheme_notes is not None:
            schemes = schemes.merge(self.scheme_notes, on="scheme")
        return schemes[[*schemes.columns.drop("provenance"), "provenance"]]

    @property
    def headline(self) -> str:
        word = sentences.whole_life_headline if self.valuation.is_whole_life else sentences.quiet_headline
        return self._worded(word)

    def _worded(self, word: Callable[[sentences.Summary], str]) -> str:
        """In the currency that it was planned in."""
        with following(replace(current(), currency=self.summary.get("currency", current().currency))):
            return word(self.summary)

    @property
    def shortfall(self) -> list[str]:
        """The note on the backlog, if due work waits for money. It is the first of `notes`."""
        return self.notes[: self.summary.get("clearing_budget") is not None]

    @property
    def cautions(self) -> list[str]:
        """What a reader must see beside the headline."""
        if not self.valuation.is_whole_life:
            return self.shortfall
        louder = self._worded(lambda summary: sentences.louder_note(summary, self.works))
        return self.shortfall + [louder] * bool(louder)

    @property
    def quality(self) -> str:
        """How near the best possible it is, and what its works achieve together."""
        word = sentences.whole_life_quality if self.valuation.is_whole_life else sentences.quiet_quality
        return self._worded(word)


def provenance(simulated: bool) -> str:
    return "simulated" if simulated else "real"


def works_on(ws: Workspace, evidence: SectionEvidence, section: Ints, year: Ints) -> pd.DataFrame:
    """A row for each work, with its section's facts as they stand before any."""
    sections = evidence.sections.iloc[section].reset_index(drop=True)
    age_years = sections["age_years"] + year - evidence.year
    return sections[_SECTION_FACTS].assign(
        section=section,
        year=year,
        age_years=age_years,
        past_life=age_years >= lives_years(catalogue(ws), sections["surface"]),
    )


def committed_works(ws: Workspace, evidence: SectionEvidence, plan: Plan) -> pd.DataFrame:
    """Those of the programme's roads and years, at no cost, with a `scheme` number of their own."""
    rows = ahead_of(ws, evidence).committed
    rows = rows[rows["year"].isin(plan.years) & on_roads(evidence, plan.roads)[rows["section"]]]
    section, year = rows["section"].to_numpy(), rows["year"].to_numpy()
    level_db = unplanned_db(ws, evidence, plan.start - 1, len(plan.years) + 1)
    works = works_on(ws, evidence, section, year).assign(
        treatment=rows["surface"].array,
        new_surface=rows["surface"].array,
        cost=0.0,
        benefit=0.0,
        before_db=np.where(
            evidence.sections["known"].iloc[section], level_db[section, year - plan.start], np.nan
        ),
        after_db=level_db[section, year - plan.start + 1],
        forced=False,
        reason=COMMITTED,
    )
    return works.assign(scheme=grouping.scheme_numbers(works))


def with_committed(works: pd.DataFrame, committed: pd.DataFrame) -> pd.DataFrame:
    """Both in one table, with the schemes numbered from 1 by year and along each road."""
    both = pd.concat([works, committed.assign(scheme=-committed["scheme"])], ignore_index=True)
    both = both.sort_values(["year", "road", "direction", "link", "start_m"], kind="stable")
    both["scheme"] = pd.factorize(both["scheme"])[0] + 1
    return both.astype({"reason": "str"}).sort_values("scheme", kind="stable", ignore_index=True)


def totals(counting: Counting, plan: Plan, works: pd.DataFrame) -> dict[str, Any]:
    valuation, committed = counting.valuation, works["reason"] == COMMITTED
    return {
        "sections": int(works["section_id"].nunique()),
        "schemes": int(works["scheme"].nunique()),
        "lane_km": float(works["lane_km"].sum()),
        "committed_sections": int(works.loc[committed, "section_id"].nunique()),
        "bought_sections": int(works.loc[~committed, "section_id"].nunique()),
        "start": plan.start,
        "years": len(plan.budgets),
        "discount_pct": valuation.discount_pct,
        "basis": valuation.basis_name,
        "currency": current().currency,
        "measure": counting.measure,
        "engine": valuation.engine,
        "unit": benefit_unit(counting.measure, valuation),
        "provenance": provenance(counting.evidence.simulated),
    }


def by_year(works: pd.DataFrame, plan: Plan, simulated: bool, **more: Floats) -> pd.DataFrame:
    years = works.groupby("year").agg(
        cost=("cost", "sum"),
        benefit=("benefit", "sum"),
        schemes=("scheme", "nunique"),
        sections=("section_id", "size"),
        lane_km=("lane_km", "sum"),
    )
    years = years.reindex(pd.Index(list(plan.years), name="year"), fill_value=0).reset_index()
    years.insert(1, "budget", np.array(plan.budgets, dtype=float))
    return years.assign(**more, provenance=provenance(simulated))


def outlook(
    ws: Workspace, evidence: SectionEvidence, plan: Plan, levels_db: Mapping[str, Floats]
) -> pd.DataFrame:
    """From each strategy's (years, sections). People are counted without weights, wherever the roads planned
    make most of their noise."""
    within: Flags = on_roads(evidence, plan.roads)
    length_m = (evidence.sections["length_m"] * (evidence.sections["known"] & within)).to_numpy(dtype=float)
    people = None
    if ANNOYED in available_measures(ws, evidence):
        people = harm_of(ws, evidence, ANNOYED, Valuation(), None if within.all() else within)

    def measured(case: tuple[int, str]) -> tuple[int, str, float, float]:
        level_db = levels_db[case[1]][case[0] - plan.start]
        mean_db = float(np.average(level_db, weights=length_m)) if length_m.any() else np.nan
        return *case, mean_db, people.total(level_db) if people else np.nan

    cases = [(year, strategy) for strategy in levels_db for year in plan.years]
    columns = ["year", "strategy", "mean_correction_db", "highly_annoyed"]
    table = pd.DataFrame(side_by_side(measured, cases), columns=columns)
    return table.assign(provenance=provenance(evidence.simulated))
