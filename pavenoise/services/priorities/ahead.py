"""What lies ahead of each section if nothing is planned: the works on record, and when it falls due."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import FAIL, PASS
from pavenoise.core.arrays import Flags, Floats, floats
from pavenoise.core.dates import year_of
from pavenoise.core.provenance import provenances
from pavenoise.services.ageing.monitoring import surface_forecast
from pavenoise.services.conformity.verdicts import CPX_TABLES, verdicts
from pavenoise.services.priorities.evidence import ENOUGH_KNOWN, EVIDENCE_TABLES, SectionEvidence, aged_db
from pavenoise.services.priorities.exposure import heard_db
from pavenoise.services.surfaces.catalogue import catalogue, laid_surfaces
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import PROBABLY_RESURFACED, lives_years
from pavenoise.surfaces.overlaps import overlaps
from pavenoise.surfaces.stretches import NEARSIDE


@dataclass(frozen=True)
class Ahead:
    """`recorded` has each `section` and `year` with works on record, their `surface`, and the `share` of the
    section that they cover. The arrays describe each section's last committed surface, else its present one.
    A year is NaN where it is not known."""

    recorded: pd.DataFrame
    surface: pd.Series
    committed_year: Floats
    laid_year: Floats
    life_years: Floats

    @property
    def committed(self) -> pd.DataFrame:
        return self.recorded[self.recorded["share"] >= ENOUGH_KNOWN]

    @property
    def due_year(self) -> Floats:
        return self.laid_year + self.life_years


def ahead_of(ws: Workspace, evidence: SectionEvidence) -> Ahead:
    def gather() -> Ahead:
        sections = evidence.sections
        laid = laid_surfaces(ws, provenance=provenances(evidence.simulated), lane=NEARSIDE)
        future = laid.assign(year=year_of(laid["laid"])).query(f"year > {evidence.year}")
        pairs = overlaps(
            sections, future[["road", "direction", "link", "start_m", "end_m", "surface", "year"]]
        )
        recorded = (
            pairs.sort_values("overlap_m", kind="stable")
            .groupby(["year", "section"], as_index=False)
            .agg(surface=("surface", "last"), share=("overlap_m", "sum"))
            .astype({"year": int, "section": int, "surface": "str"})
        )
        recorded["share"] /= (sections["end_m"] - sections["start_m"]).to_numpy()[recorded["section"]]
        last = recorded[recorded["share"] >= ENOUGH_KNOWN].drop_duplicates("section", keep="last")
        last = last.set_index("section").reindex(sections.index)
        surface = last["surface"].fillna(sections["surface"])
        present = np.where(sections["evidence"] == PROBABLY_RESURFACED, np.nan, year_of(sections["laid"]))
        committed_year = floats(last["year"])
        lives = lives_years(catalogue(ws), surface)
        return Ahead(recorded, surface, committed_year, np.fmax(present, committed_year), lives)

    return ws.cached(("ahead", evidence.simulated, evidence.year), EVIDENCE_TABLES, gather)


def unplanned_db(ws: Workspace, evidence: SectionEvidence, start: int, years: int | None = None) -> Floats:
    """(sections, years): each correction as it is heard, with the committed works and no others.

    Without `years`, until nothing ages any more. An unknown surface counts as 0 dB.
    """
    committed, forecast = ahead_of(ws, evidence).committed, surface_forecast(ws, evidence.simulated)
    level_db = heard_db(ws, evidence, evidence.baseline_db(start), evidence.sections["surface"])
    if years is None:
        ends = (
            floats(committed["year"])
            + [forecast.ageing_years(each) for each in committed["surface"]]
            - start
            + 1
        )
        years = int(ends.max(initial=level_db.shape[1]))
    level_db = level_db[:, np.minimum(np.arange(years), level_db.shape[1] - 1)]
    for (year, surface), rows in committed.groupby(["year", "surface"])["section"]:
        ages = np.arange(start, start + years) - year
        at, since = rows.to_numpy(), int((ages < 0).sum())
        new_db = np.tile(aged_db(forecast, surface, ages[since:]), (len(at), 1))
        level_db[at, since:] = heard_db(ws, evidence, new_db, pd.Series(surface, index=at))
    return level_db


def failed_limit(ws: Workspace, evidence: SectionEvidence) -> Flags:
    """Whether at least half of what was judged of a section's surface failed, in its lanes' last surveys."""

    def judge() -> Flags:
        sections = evidence.sections
        if not ws.holds("cpx", provenance=provenances(evidence.simulated)):
            return np.zeros(len(sections), dtype=bool)
        judged = verdicts(ws)
        judged = judged.loc[
            judged["verdict"].isin([PASS, FAIL]) & judged["provenance"].isin(provenances(evidence.simulated)),
            ["road", "direction", "link", "start_m", "end_m", "lane", "date", "laid", "verdict"],
        ].astype({"date": "str", "laid": "str"})
        pairs = overlaps(sections, judged[year_of(judged["date"]) <= evidence.year])
        pairs = pairs[year_of(pairs["laid"]) == year_of(sections["laid"])[pairs["section"]]]
        day = pd.Series(pd.factorize(pairs["date"], sort=True)[0], index=pairs.index)
        pairs = pairs[day == day.groupby([pairs["section"], pairs["lane"]], observed=True).transform("max")]
        failed_m, judged_m = (
            np.bincount(pairs["section"], pairs["overlap_m"] * counted, len(sections))
            for counted in (pairs["verdict"] == FAIL, 1)
        )
        return np.asarray((failed_m > 0) & (2 * failed_m >= judged_m))

    return ws.cached(
        ("failed limit", evidence.simulated, evidence.year), (*EVIDENCE_TABLES, *CPX_TABLES), judge
    )
