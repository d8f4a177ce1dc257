"""Did the contractor lay what was promised? Verdicts and profiles."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import (
    DEFAULTS,
    FAIL,
    INCOMPLETE,
    INVALID,
    NO_LABEL,
    NOT_ASSESSED,
    PASS,
    VERDICTS,
    Assessment,
    ConformitySettings,
    Evidence,
    judge,
)
from pavenoise.acoustics.conformity.segments import usable_db
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.conventions.writing import speed
from pavenoise.core.dates import spoken
from pavenoise.core.errors import InputError
from pavenoise.core.provenance import provenances
from pavenoise.core.text import listed, tenths
from pavenoise.network.names import direction_name, road_name, road_order, route_title
from pavenoise.network.posts import format_marker_post
from pavenoise.services.conformity.acceptance import accepted_surveys
from pavenoise.services.conformity.contracts import contracted_surfaces
from pavenoise.services.data.settings import settings_of
from pavenoise.services.measurement.runs import settings_from
from pavenoise.store.cpx import cpx_conditions, cpx_segments, cpx_surveys
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SURVEY_KEY, chainage_of

CPX_TABLES = ("cpx", "cpx_runs", "surfaces", "products", "documents", "settings")


def assessment(ws: Workspace, settings: ConformitySettings = DEFAULTS, **chosen: Any) -> Assessment:
    """Everything behind the verdicts on the ``chosen`` records of ``cpx``, of every date."""
    surfaces, contracts = contracted_surfaces(ws, chosen.get("road"), settings.contract)
    has_runs = ws.holds("cpx_runs", placed_road=chosen.get("road"))
    segments = cpx_segments(ws, keep_off_speed=has_runs, **chosen)
    runs = None
    if has_runs:
        stated = {text: settings_from(text) for text in ws.distinct("cpx_runs", ["settings"])["settings"]}
        lines = [(text, each.speed_tolerance_pct, each.run_agreement_db) for text, each in stated.items()]
        runs = cpx_conditions(
            ws, segments.surveys, pd.DataFrame(lines, columns=["settings", "speed_pct", "agreement_db"])
        )
    evidence = Evidence(settings_of(ws, EvidenceSettings), runs, accepted_surveys(ws, segments.surveys))
    return judge(segments, surfaces, settings, contracts, evidence)


def road_assessment(ws: Workspace, road: str, settings: ConformitySettings = DEFAULTS) -> Assessment:
    return ws.cached(("assessment", road, settings), CPX_TABLES, lambda: assessment(ws, settings, road=road))


def verdicts(
    ws: Workspace,
    road: str | None = None,
    direction: str | None = None,
    date: str | None = None,
    settings: ConformitySettings = DEFAULTS,
) -> pd.DataFrame:
    """The verdict on every section of every CPX survey. ``date`` may be a year, a month or a day.

    A survey that took several nights goes by its first, and any of them finds it.
    """
    chosen = survey_filter(ws, road, direction, date)

    def judged() -> pd.DataFrame:
        assessed = assessment(ws, settings, road=chosen["road"], direction=chosen["direction"])
        if not date:
            return assessed.sections
        wanted = assessed.nights.loc[assessed.nights["date"].str.startswith(date), "survey"]
        return assessed.sections[assessed.held["survey"].isin(wanted).to_numpy()[assessed.owner]].reset_index(
            drop=True
        )

    return ws.cached(("verdicts", road, direction, date, settings), CPX_TABLES, judged)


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
        return ", ".join(filter(None, (speed(self.ref_speed_kmh), *parts)))


def surveyed_routes(ws: Workspace) -> list[Route]:
    """Those with CPX surveys: the real ones first, then by road, the most surveyed first."""

    def in_order() -> list[Route]:
        surveyed = ws.distinct("cpx", ["road", "direction", "link", "provenance"])
        rows = surveyed.sort_values("records", ascending=False, kind="stable").itertuples()
        surveyed = dict.fromkeys(
            Route(r.road, r.direction, r.link, r.provenance == "simulated") for r in rows
        )
        return sorted(surveyed, key=lambda route: (route.simulated, road_order(route.road), route.link))

    return ws.cached("surveyed routes", ["cpx"], in_order)


def setups(ws: Workspace, route: Route) -> list[Setup]:
    """The route's setups, fastest first."""
    surveyed = cpx_surveys(ws, **route.records).sort_values("ref_speed_kmh", ascending=False, kind="stable")
    return list(dict.fromkeys(Setup(row.lane, row.tyre, row.ref_speed_kmh) for row in surveyed.itertuples()))


def by_survey(assessed: Assessment, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that have a survey's key, with their own date as ``night`` and their survey's as ``date``."""
    first = assessed.segments.surveys["date"].to_numpy()[assessed.nights["survey"]]
    rows = rows.merge(assessed.nights[SURVEY_KEY].assign(first=first), on=SURVEY_KEY)
    return rows.assign(night=rows["date"], date=rows.pop("first").astype("str"))


def surveyed_segments(ws: Workspace, road: str, **chosen: Any) -> pd.DataFrame:
    """A road's segments ``by_survey``, in order. ``usable`` is false for one that is not valid or whole."""
    rows = by_survey(road_assessment(ws, road), ws.read("cpx", road=road, **chosen))
    return rows.assign(usable=~np.isnan(usable_db(rows))).sort_values(["date", "start_m"], ignore_index=True)


def chosen_segments(ws: Workspace, road: str, direction: str | None, date: str | None) -> pd.DataFrame:
    """``surveyed_segments`` from the user's words, with every night of each survey that they find."""
    chosen = survey_filter(ws, road, direction, date)
    rows = surveyed_segments(ws, chosen["road"], direction=chosen["direction"])
    found = rows["night"].str.startswith(date or "")
    return rows[found.groupby([rows[name] for name in SURVEY_KEY]).transform("any")]


def profile(ws: Workspace, route: Route, setup: Setup) -> pd.DataFrame:
    """The segments of every date."""
    return surveyed_segments(ws, **route.records, **vars(setup))


def of_test(rows: pd.DataFrame, route: Route, setup: Setup) -> pd.DataFrame:
    """Those of a road's rows that belong to one route and setup, in plain text columns."""
    own = rows["provenance"].isin(route.records["provenance"])
    for name, value in {"direction": route.direction, "link": route.link, **vars(setup)}.items():
        own &= rows[name] == value
    return rows[own].astype(dict.fromkeys(rows.select_dtypes("category"), "str")).reset_index(drop=True)


def route_verdicts(
    ws: Workspace, route: Route, setup: Setup, settings: ConformitySettings = DEFAULTS
) -> pd.DataFrame:
    """As ``verdicts``, in plain text columns."""
    return of_test(road_assessment(ws, route.road, settings).sections, route, setup)


def limits_along(ws: Workspace, road: str, settings: ConformitySettings = DEFAULTS) -> pd.DataFrame:
    """Each job that each of a road's surveys drove over, with its label, contract and limits at that age.

    start_m and end_m bound what showed of it; laid_start_m and laid_end_m, what was laid.
    """
    assessed = road_assessment(ws, road, settings)
    held, stretches, at = assessed.held, assessed.stretches, assessed.layout.stretch
    ends = ("start", "end", "laid_start", "laid_end")
    rows = held.assign(
        **{f"{end}_m": chainage_of(getattr(stretches, f"{end}_mm")[at]) for end in ends},
        terms=[assessed.contracts[number] for number in held["contract"]],
        contract=pd.array([assessed.contracts[number].name for number in held["contract"]], dtype="str"),
    )
    rows = rows[assessed.layout.on_surface].drop(columns="survey")
    return rows.astype(dict.fromkeys(rows.select_dtypes("category"), "str"))


def with_posts(route: Route, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        from_post=pd.array([route.place(metres) for metres in rows["start_m"]], dtype="str"),
        to_post=pd.array([route.place(metres) for metres in rows["end_m"]], dtype="str"),
    )


def surfaces_under_survey(ws: Workspace, survey: pd.DataFrame) -> pd.DataFrame:
    """The ``limits_along`` the survey in the first row, which goes by its first night."""
    laid = limits_along(ws, survey["road"].iloc[0])
    return laid.merge(survey.iloc[:1][SURVEY_KEY].astype({"ref_speed_kmh": float}), on=SURVEY_KEY)


def finding(route: Route, setup: Setup, sections: pd.DataFrame) -> str:
    """One survey's verdicts, in a sentence."""
    counts = sections["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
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
    others = {
        INVALID: ("is invalid", "are invalid"),
        INCOMPLETE: ("is incomplete", "are incomplete"),
        NO_LABEL: ("has no label", "have no label"),
    }
    unjudged = [
        f"{counts[name]:,} {words[int(counts[name] > 1)]}" for name, words in others.items() if counts[name]
    ]
    return start + result + (f" {'Another ' * bool(judged)}{listed(unjudged)}." if unjudged else "")
