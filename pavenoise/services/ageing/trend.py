"""How fast surfaces age: least-squares lines through the surveys, and the certification levels."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.forecast import LINE_KEY
from pavenoise.acoustics.ageing.lines import (
    CERTIFICATION_DB,
    Line,
    fit_line,
    rsi_at_certification,
    thin_evidence,
)
from pavenoise.core.errors import InputError
from pavenoise.core.levels import round_tenth
from pavenoise.core.remedies import Choice
from pavenoise.services.measurement.surveys import SURVEY_TABLES, surveys
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import surface_name, surface_order

GroupBy = Literal["surface", "site", "road"]
FIT_COLUMNS = [
    *("group", "n", "sites", "intercept_db", "slope_db_per_year", "slope_se", "slope_low_db_per_year"),
    *("slope_high_db_per_year", "residual_sd_db", "youngest_years", "oldest_years", "warnings", "provenance"),
]
CERTIFICATION_COLUMNS = {name: f"meets_{name.lower().replace(' ', '_')}" for name in CERTIFICATION_DB}


@dataclass(frozen=True)
class Trend:
    """`points` are surveys with their `group` and whether each is `fitted`; `fits` has one row a group."""

    points: pd.DataFrame
    lines: dict[str, Line]
    fits: pd.DataFrame

    @property
    def simulated(self) -> bool:
        return bool((self.points["provenance"] == "simulated").any())


def rsi_surveys(ws: Workspace) -> pd.DataFrame:
    """The surveys that have an RSI and an age, in order of date, with `excluded` true or false."""

    def read() -> pd.DataFrame:
        rows = surveys(ws)
        rows = rows[rows["rsi_db"].notna() & (rows["age_years"] >= 0)].sort_values(["site_id", "date"])
        return rows.assign(excluded=rows["excluded_reason"] != "").reset_index(drop=True)

    return ws.cached("rsi surveys", SURVEY_TABLES, read)


def check_sites(ws: Workspace, site_ids: Collection[str]) -> None:
    if unknown := sorted(set(site_ids) - set(ws.read("sites")["site_id"])):
        raise InputError(f"There is no site {', '.join(unknown)}.", Choice.LIST_RECORDS, kind="sites")


def surveyed_surfaces(ws: Workspace) -> list[str]:
    return sorted(rsi_surveys(ws)["surface"].unique(), key=surface_order)


def known_surfaces(ws: Workspace, names: Collection[str]) -> list[str]:
    """The surveyed surface types that these names mean, however they are spelt."""
    known = {name.lower(): name for name in surveyed_surfaces(ws)}
    names = [catalogue(ws)[surface_name(name)].name for name in names]
    if unknown := [name for name in names if name.lower() not in known]:
        raise InputError(
            f"There are no surveys of {', '.join(unknown)}. Surveyed: {', '.join(known.values()) or 'none'}."
        )
    return [known[name.lower()] for name in names]


def trend(
    ws: Workspace,
    site_ids: Collection[str] = (),
    surfaces: Collection[str] = (),
    by: GroupBy = "surface",
    include_excluded: bool = False,
) -> Trend:
    """One line for each group of the chosen sites and surfaces, or of all.

    Different surface types never share a line, nor do simulated surveys and real ones.
    """
    check_sites(ws, site_ids)
    rows = rsi_surveys(ws)
    if site_ids:
        rows = rows[rows["site_id"].isin(site_ids)]
    if surfaces:
        rows = rows[rows["surface"].isin(known_surfaces(ws, surfaces))]
    points = rows.assign(group=_groups(rows, by), fitted=include_excluded | ~rows["excluded"])
    rank = {name: position for position, name in enumerate(surveyed_surfaces(ws))}
    points = points.iloc[np.argsort(points["surface"].map(rank).to_numpy(), kind="stable")]
    ages, levels, fitted, site, provenance = (
        points[name].to_numpy() for name in ("age_years", "rsi_db", "fitted", "site_id", "provenance")
    )
    lines, fits = {}, []
    for group, members in points.groupby("group", sort=False).indices.items():
        used = members[fitted[members]]
        if line := fit_line(ages[used], levels[used]):
            lines[group] = line
        count = len(set(site[used]))
        fits.append(
            {"group": group, "n": len(used), "sites": count, **_described(line)}
            | {"warnings": "; ".join(thin_evidence(line, count))}
            | {"provenance": " and ".join(sorted(set(provenance[members])))}
        )
    return Trend(points.reset_index(drop=True), lines, pd.DataFrame(fits, columns=FIT_COLUMNS))


def type_lines(ws: Workspace, part: Trend, include_excluded: bool = False) -> dict[str, Line]:
    """The line of each surface type that has more surveys than those in `part`."""
    whole = trend(ws, include_excluded=include_excluded).lines
    return {
        name: whole[name]
        for name, rows in part.points.groupby("surface")
        if name in whole and whole[name].n > rows["fitted"].sum()
    }


def certification(points: pd.DataFrame) -> pd.DataFrame:
    """Each surface of a `Trend`'s points at 12 months old, and whether that `meets_` each level."""
    used = points[points["fitted"]]
    ages, levels = used["age_years"].to_numpy(), used["rsi_db"].to_numpy()
    groups = list(used.groupby([*LINE_KEY, used["provenance"] == "simulated"], sort=False).indices.values())
    at_certification = [rsi_at_certification(ages[rows], levels[rows]) for rows in groups]
    table = used.iloc[[rows[-1] for rows in groups]].reset_index(drop=True)
    at_12_months = np.array([level for level, _ in at_certification], dtype=float)
    return table[["site_id", "name", "road", "surface", "laid"]].assign(
        rsi_12_months_db=at_12_months,
        basis=pd.Series([basis for _, basis in at_certification], dtype="str"),
        first_survey_years=[ages[rows].min() for rows in groups],
        **{
            column: round_tenth(at_12_months) <= CERTIFICATION_DB[name]
            for name, column in CERTIFICATION_COLUMNS.items()
        },
        latest_rsi_db=table["rsi_db"],
        latest_age_years=table["age_years"],
        provenance=table["provenance"],
    )


def _groups(rows: pd.DataFrame, by: GroupBy) -> pd.Series:
    if by == "site":
        relaid = rows.groupby("site_id")["laid"].transform("nunique") > 1
        names = rows["site_id"].mask(relaid, rows["site_id"] + " laid " + rows["laid"])
    else:
        names = rows["road"] + " " + rows["surface"] if by == "road" else rows["surface"]
    return names.mask(rows["provenance"] == "simulated", names + " (simulated)")


def _described(line: Line | None) -> dict[str, float]:
    if line is None:
        return {}
    margin = line.t95 * line.slope_se
    return {
        "intercept_db": line.intercept,
        "slope_db_per_year": line.slope,
        "slope_se": line.slope_se,
        "slope_low_db_per_year": line.slope - margin,
        "slope_high_db_per_year": line.slope + margin,
        "residual_sd_db": line.residual_sd,
        "youngest_years": line.x_min,
        "oldest_years": line.x_max,
    }
