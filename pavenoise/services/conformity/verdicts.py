"""Did the contractor lay what was promised? Verdicts, profiles and their change between surveys."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import (
    DEFAULTS,
    FAIL,
    INCOMPLETE,
    NO_LABEL,
    NOT_ASSESSED,
    PASS,
    ConformitySettings,
    assess,
    usable_db,
)
from pavenoise.core.dates import spoken
from pavenoise.core.errors import InputError
from pavenoise.core.provenance import provenances
from pavenoise.core.text import tenths
from pavenoise.network.names import direction_name, road_name, road_order, route_title
from pavenoise.network.posts import format_marker_post
from pavenoise.store.cpx import cpx_segments, cpx_surveys
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import NO_SURFACE, chainage_of, surface_stretches

CPX_TABLES = ("cpx", "surfaces")


def verdicts(
    ws: Workspace,
    road: str | None = None,
    direction: str | None = None,
    date: str | None = None,
    settings: ConformitySettings = DEFAULTS,
) -> pd.DataFrame:
    """The verdict on every 100 m section of every CPX survey. ``date`` may be a year, a month or a day."""
    chosen = survey_filter(ws, road, direction, date)

    def judge() -> pd.DataFrame:
        return assess(cpx_segments(ws, **chosen), ws.read("surfaces", road=chosen["road"]), settings)

    return ws.cached(("verdicts", road, direction, date, settings), CPX_TABLES, judge)


def survey_filter(ws: Workspace, road: str | None, direction: str | None, date: str | None) -> dict[str, Any]:
    """The user's words as stored values. What was never surveyed is an error, not a clean sheet."""
    chosen: dict[str, Any] = {
        "road": road_name(road) if road else None,
        "direction": None if direction is None else direction_name(direction),
    }
    if road is None and direction is None and date is None:
        return chosen
    surveyed = cpx_surveys(ws, **chosen)
    dates = sorted({each for each in surveyed["date"] if each.startswith(date or "")})
    if not dates:
        asked = route_title(chosen["road"] or "any road", chosen["direction"] or "") + f" in {date}" * bool(
            date
        )
        known = surveyed["date"] if len(surveyed) else ws.distinct("cpx", ["road"])["road"]
        others = f" There are surveys of: {', '.join(sorted(set(known))[:20])}." if len(known) else ""
        raise InputError(f"There is no CPX survey of {asked}.{others}")
    return chosen | {"date": dates if date else None}


@dataclass(frozen=True)
class Route:
    """One carriageway's surveys, real or simulated but never both."""

    road: str
    direction: str
    link: str = ""
    simulated: bool = False

    def __str__(self) -> str:
        return route_title(self.road, self.direction, self.link) + " (simulated)" * self.simulated

    @property
    def records(self) -> dict[str, Any]:
        provenance = provenances(self.simulated)
        return {"road": self.road, "direction": self.direction, "link": self.link, "provenance": provenance}

    def place(self, chainage_m: float) -> str:
        """A marker post; within a link, whose chainage is its own, metres."""
        return f"{chainage_m:,.0f} m" if self.link else format_marker_post(chainage_m)


@dataclass(frozen=True)
class Setup:
    """Surveys can be compared only in one lane, on one tyre and at one speed."""

    lane: str
    tyre: str
    ref_speed_kmh: float

    def __str__(self) -> str:
        parts = (self.lane and f"lane {self.lane}", self.tyre and f"tyre {self.tyre}")
        return ", ".join(filter(None, (f"{round(self.ref_speed_kmh, 2):g} km/h", *parts)))


def surveyed_routes(ws: Workspace) -> list[Route]:
    """Those with CPX surveys: the real ones first, then by road, the most surveyed first."""

    def listed() -> list[Route]:
        surveyed = ws.distinct("cpx", ["road", "direction", "link", "provenance"])
        rows = surveyed.sort_values("records", ascending=False, kind="stable").itertuples()
        surveyed = dict.fromkeys(
            Route(r.road, r.direction, r.link, r.provenance == "simulated") for r in rows
        )
        return sorted(surveyed, key=lambda route: (route.simulated, road_order(route.road), route.link))

    return ws.cached("surveyed routes", ["cpx"], listed)


def setups(ws: Workspace, route: Route) -> list[Setup]:
    """The route's setups, fastest first."""
    surveyed = cpx_surveys(ws, **route.records).sort_values("ref_speed_kmh", ascending=False, kind="stable")
    return list(dict.fromkeys(Setup(row.lane, row.tyre, row.ref_speed_kmh) for row in surveyed.itertuples()))


def profile(ws: Workspace, route: Route, setup: Setup) -> pd.DataFrame:
    """The 20 m segments of every date, in order. ``usable`` is false for one that no section can count."""
    rows = ws.read("cpx", **route.records, **vars(setup))
    return rows.assign(usable=~np.isnan(usable_db(rows))).sort_values(["date", "start_m"], ignore_index=True)


def route_verdicts(
    ws: Workspace, route: Route, setup: Setup, settings: ConformitySettings = DEFAULTS
) -> pd.DataFrame:
    """As ``verdicts``, in plain text columns."""

    def judge() -> pd.DataFrame:
        rows = assess(
            cpx_segments(ws, **route.records, **vars(setup)), ws.read("surfaces", road=route.road), settings
        )
        return rows.astype(dict.fromkeys(rows.select_dtypes("category"), "str"))

    return ws.cached(("route verdicts", route, setup, settings), CPX_TABLES, judge)


def with_posts(route: Route, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        from_post=pd.array([route.place(metres) for metres in rows["start_m"]], dtype="str"),
        to_post=pd.array([route.place(metres) for metres in rows["end_m"]], dtype="str"),
    )


def surfaces_under_survey(ws: Workspace, survey: pd.DataFrame) -> pd.DataFrame:
    """As ``surfaces_along``, for the survey in the first row."""
    return surfaces_along(ws, survey.iloc[:1])


def surfaces_along(ws: Workspace, surveys: pd.DataFrame) -> pd.DataFrame:
    """What lay along each of a road's surveys on its date. ``survey`` is the position of its row.

    start_m and end_m bound what showed of each surface; laid_start_m and laid_end_m, what was laid.
    """
    surfaces = ws.read("surfaces", road=surveys["road"].iloc[0])
    stretches = surface_stretches(surveys, surfaces)
    laid = stretches.surface != NO_SURFACE
    rows = surfaces.iloc[stretches.surface[laid]].rename(
        columns={"start_m": "laid_start_m", "end_m": "laid_end_m"}
    )
    return rows.reset_index(drop=True).assign(
        start_m=chainage_of(stretches.start_mm[laid]),
        end_m=chainage_of(stretches.end_mm[laid]),
        label_db=stretches.label_db[laid],
        survey=stretches.survey[laid],
    )


def change_between(sections: pd.DataFrame, earlier: str, later: str) -> pd.DataFrame:
    """The rise in each section measured on both dates, on the same surface.

    Surveys may start their segments at different places, so sections within 20 m of each other are paired.
    """
    measured = sections[sections["cpx_db"].notna()].sort_values("start_m")
    pairs = pd.merge_asof(
        measured[measured["date"] == later],
        measured.loc[measured["date"] == earlier, ["start_m", "laid", "cpx_db"]].rename(
            columns={"cpx_db": "earlier_db"}
        ),
        on="start_m",
        by="laid",
        direction="nearest",
        tolerance=20,
    ).dropna(subset="earlier_db")
    pairs = pairs.assign(later_db=pairs["cpx_db"], change_db=pairs["cpx_db"] - pairs["earlier_db"])
    return pairs[["start_m", "end_m", "surface", "laid", "earlier_db", "later_db", "change_db", "provenance"]]


def finding(route: Route, setup: Setup, sections: pd.DataFrame) -> str:
    """One survey's verdicts, in a sentence."""
    counts = sections["verdict"].value_counts().reindex([PASS, FAIL, INCOMPLETE, NO_LABEL], fill_value=0)
    judged = counts[PASS] + counts[FAIL]
    start = f"{route}, {spoken(sections['date'].iloc[0])}, at {setup}: "
    if counts[FAIL]:
        worst = sections.loc[sections["margin_db"].idxmin()]
        result = (
            f"{counts[FAIL]:,} of the {judged:,} sections judged "
            f"{'fails' if counts[FAIL] == 1 else 'fail'}; the worst, "
            f"from {route.place(worst['start_m'])}, is {tenths(-worst['margin_db'])} dB over its limit."
        )
    elif judged:
        result = "the one section judged passes." if judged == 1 else f"all {judged:,} sections judged pass."
    elif (sections["verdict"] == NOT_ASSESSED).all():
        result = "no whole 100 m section lies outside the end zones, so nothing can be judged."
    else:
        result = "no section can be judged."
    others = {INCOMPLETE: ("is incomplete", "are incomplete"), NO_LABEL: ("has no label", "have no label")}
    unjudged = [
        f"{counts[name]:,} {words[int(counts[name] > 1)]}" for name, words in others.items() if counts[name]
    ]
    return start + result + (f" {'Another ' * bool(judged)}{' and '.join(unjudged)}." if unjudged else "")
