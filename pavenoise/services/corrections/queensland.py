"""Corrections from SPBI against a reference surface: Queensland's published ones, and the workspace's own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavenoise.acoustics.corrections import queensland
from pavenoise.acoustics.corrections.queensland import MIX, STUDY_MIXES
from pavenoise.acoustics.measurement.passby import DEFAULTS, LEVEL_COLUMNS, spbi
from pavenoise.core.dates import year_of
from pavenoise.core.resources import published_table
from pavenoise.services.measurement.passby import logged_surveys, reduced
from pavenoise.services.measurement.surveys import SURVEY_TABLES, surveys
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import name_key, surface_name

# The speed class's own mix in ISO 11819-1, and so the one that a reported SPBI has.
STANDARD = "standard"
EVERY_MIX = (STANDARD, *STUDY_MIXES)
NEEDS = (
    "This needs pass-by surveys with their three vehicle levels, or with an SPBI for the standard mix. "
    "Import them as the kind spb, or their logs as passby."
)
_SURVEY = ["site_id", "name", "surface", "date", "year", "age_years", "speed_class", *LEVEL_COLUMNS]
_INDICES = [*_SURVEY, "mix", *MIX, "spbi_db", "provenance"]
_CORRECTIONS = ["surface", "year", "mix", "spbi_db", "correction_db", "low_db", "high_db", "reference"]
_CORRECTIONS += ["speed_class", "sites", "age_years", "sd_db", *MIX]
_FACTORS = ["surface", "year", "age_years", "correction_db", "low68_db", "high68_db", "low95_db", "high95_db"]
_FACTORS += ["reference", "speed_class"]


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
    """The real surveys that have an SPBI or a class level and are not excluded, with their `year`."""

    def gather() -> pd.DataFrame:
        rows = surveys(ws)
        real = (rows["provenance"] != "simulated") & (rows["excluded_reason"] == "")
        known = rows[["spbi_db", *LEVEL_COLUMNS]].notna().any(axis="columns")
        rows = rows[real & known & (rows["age_years"] >= 0)].reset_index(drop=True)
        # A log's stored levels are at the RSI's speeds, and its lines give them at the SPBI's.
        for log in rows.reset_index().merge(logged_surveys(ws), on=["site_id", "date"]).itertuples():
            survey = reduced(ws, log.site_id, log.date)[1]
            if np.isclose(survey.spbi_db, log.spbi_db):
                rows.loc[log.index, list(LEVEL_COLUMNS)] = survey.spbi_levels_db
        return rows.assign(year=year_of(rows["date"]).astype(int))

    return ws.cached("spbi surveys", (*SURVEY_TABLES, "passby"), gather)


def survey_indices(ws: Workspace, mixes: Sequence[str], speed_class: str | None = None) -> pd.DataFrame:
    """Each survey's SPBI in each mix for which it has the levels."""
    shares = {}
    for mix in mixes:
        pct = None if mix.strip().lower() == STANDARD else queensland.parse_mix(mix)
        shares["/".join(f"{each:g}" for each in pct) if pct else STANDARD] = pct
    frames = []
    for own_class, rows in spbi_surveys(ws).groupby("speed_class"):
        for mix, pct in shares.items() if speed_class in (None, own_class) else ():
            cars, medium, heavy = pct or (round(100 * w, 9) for w in DEFAULTS.spbi_weights[own_class])
            weights = (cars / 100, medium / 100, heavy / 100)
            light_db, heavy2_db, heavy3_db = (rows[name] for name in LEVEL_COLUMNS)
            index_db = (
                spbi(light_db, heavy2_db, heavy3_db, own_class, weights=weights) if pct else rows["spbi_db"]
            )
            frames.append(
                rows.assign(mix=mix, spbi_db=index_db, **dict(zip(MIX, (cars, medium, heavy), strict=True)))
            )
    return _joined(frames, _INDICES).dropna(subset="spbi_db", ignore_index=True)


def usual_reference(ws: Workspace, rows: pd.DataFrame) -> str:
    """Of these surveys' surfaces: dense asphalt, else HRA, else any; and of those, that with most years."""
    # The published surveys are of other years, so would give the agency's own no correction.
    own = rows[rows["provenance"] == "imported"]
    years = (own if len(own) else rows).groupby("surface")["year"].nunique()
    rank = {"dense": 0, "hra": 1}
    return str(
        min(years.index, key=lambda name: (rank.get(catalogue(ws)[name].family.name, 2), -years[name]))
    )


def spbi_corrections(
    ws: Workspace,
    mixes: Sequence[str] = EVERY_MIX,
    reference: str | None = None,
    speed_class: str | None = None,
) -> pd.DataFrame:
    """One row a speed class, traffic mix, surface and year: its SPBI, and that less the reference's.

    A mix is "standard", or percentages of cars, medium and heavy trucks such as "80/5/15". Indices of
    different speed classes never mix. A year without a survey of the reference has no correction.
    """
    indices, frames = survey_indices(ws, mixes, speed_class), []
    named = None if reference is None else _surveyed_as(ws, reference, indices)
    for own_class, rows in indices.groupby("speed_class"):
        zero = named or usual_reference(ws, rows)
        for (mix, *shares), own in rows.groupby(["mix", *MIX], sort=False):
            yearly = queensland.yearly_indices(own)
            if (yearly["surface"] == zero).any():
                yearly = queensland.corrections_by_year(yearly, zero)
            facts = dict(zip(MIX, shares, strict=True))
            frames.append(yearly.assign(mix=mix, reference=zero, speed_class=own_class, **facts))
    return _joined(frames, _CORRECTIONS)


def factors(corrections: pd.DataFrame) -> pd.DataFrame:
    """As the study gives them, for each year: `spbi_corrections` averaged where it has all four mixes."""
    rows = corrections[corrections["mix"].isin(STUDY_MIXES) & corrections["correction_db"].notna()]
    rows = rows[rows.groupby(["speed_class", "year", "surface"])["mix"].transform("size") == len(STUDY_MIXES)]
    frames = [
        queensland.corrections_over_mixes(own, reference).merge(
            own.drop_duplicates("surface").drop(columns="correction_db"), on="surface"
        )
        for (_, _, reference), own in rows.groupby(["speed_class", "year", "reference"])
    ]
    return _joined(frames, _FACTORS)


def _surveyed_as(ws: Workspace, reference: str, indices: pd.DataFrame) -> str:
    known = {name_key(name): str(name) for name in indices["surface"].unique()}
    if name := known.get(name_key(reference)) or known.get(
        name_key(catalogue(ws)[surface_name(reference)].name)
    ):
        return name
    raise queensland.no_reference(reference, known.values())


def _joined(frames: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return (pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()).reindex(columns=columns)
