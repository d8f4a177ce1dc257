"""Corrections from SPBI against a reference surface: Queensland's published ones, and the workspace's own."""

import pandas as pd

from pavenoise.acoustics.corrections import queensland
from pavenoise.core.dates import year_of
from pavenoise.core.resources import published_table
from pavenoise.services.measurement.surveys import surveys
from pavenoise.store.workspace import Workspace


def published_by_year() -> pd.DataFrame:
    """Each surface's SPBI and its correction against dense graded asphalt, at 90 % cars and high speed."""
    return queensland.corrections_by_year(published_table("queensland-by-year"))


def published_by_mix() -> pd.DataFrame:
    """Each surface's SPBI in 2007 under four mixes of traffic."""
    return published_table("queensland-2007-by-traffic")


def published_2007() -> pd.DataFrame:
    """The study's correction factors, recomputed: the mean over the mixes, with its 68 and 95 % limits."""
    ages = published_table("queensland-by-year").query("year == 2007")[["surface", "age_years"]]
    return ages.merge(queensland.corrections_over_mixes(published_by_mix()), on="surface")


def spbi_surveys(ws: Workspace) -> pd.DataFrame:
    """The real surveys that have an SPBI and are not excluded, with their `year`."""
    rows = surveys(ws)
    real = (rows["provenance"] != "simulated") & (rows["excluded_reason"] == "")
    rows = rows[real & rows["spbi_db"].notna() & (rows["age_years"] >= 0)]
    return rows.assign(year=year_of(rows["date"]).astype(int)).reset_index(drop=True)


def own_by_year(ws: Workspace, reference: str, speed_class: str = "high") -> pd.DataFrame:
    """The workspace's corrections against `reference`. Indices of different speed classes never mix."""
    rows = spbi_surveys(ws)
    indices = queensland.yearly_indices(rows[rows["speed_class"] == speed_class])
    return queensland.corrections_by_year(indices, reference)
