"""Which road, surveys and tolerances the Conformity page shows."""

import math
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from parts import links
from parts.text import literal
from pavenoise.acoustics.conformity.sections import DEFAULTS, ConformitySettings
from pavenoise.figures.conformity import STRETCH_M, Span, within
from pavenoise.services.conformity import verdicts as conformity
from pavenoise.services.conformity.jobs import jobs, route_of, same_job, setup_of
from pavenoise.services.conformity.verdicts import Route, Setup
from pavenoise.services.measurement.surveys import sites
from pavenoise.store.workspace import Workspace

MOST_DATES, MOST_ROUTES_LISTED = 5, 300
JOB = "job"


@dataclass(frozen=True)
class SurveyView:
    route: Route
    setup: Setup
    settings: ConformitySettings
    dates: list[str]
    segments: pd.DataFrame
    sections: pd.DataFrame
    span: Span
    job: pd.Series | None

    @property
    def latest(self) -> pd.DataFrame:
        return self.sections[self.sections["date"] == self.dates[-1]]


def tolerances() -> ConformitySettings:
    with st.popover("Tolerances"):
        return ConformitySettings(
            links.number(
                "Allowed over the label (dB)",
                "tolerance",
                DEFAULTS.tolerance_db,
                0.0,
                10.0,
                step=0.1,
                help="For jobs that have no contract.",
            ),
            links.number("End zone (m)", "end-zone", DEFAULTS.end_zone_m, 0.0, 1000.0, step=10.0),
            links.number("Ageing allowance (dB a year)", "ageing-allowance", 0.0, 0.0, 5.0, step=0.1),
        )


def choose(ws: Workspace, settings: ConformitySettings, job: pd.Series | None, asked_for: bool) -> SurveyView:
    """It follows ``job`` until another carriageway is chosen. Only one ``asked_for`` outranks a site."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        route, by_site = _route(ws, None if job is None else route_of(job), asked_for)
        if job is not None and (
            route != route_of(job) or (not asked_for and (by_site or links.get("route")))
        ):
            job = None
        tests = conformity.setups(ws, route)
        setup = links.select("Test", "test", tests, None if job is None else setup_of(job), width=250)
        segments = conformity.profile(ws, route, setup)
        surveyed = sorted(set(segments["date"]))
        history = pd.DataFrame()
        if job is not None:
            history = conformity.of_test(same_job(jobs(ws, job.road, settings=settings), job), route, setup)
            surveyed = sorted(set(history["date"]) - {""}) or surveyed
        usual = [date for date in surveyed if job is None or setup != setup_of(job) or date <= job.date]
        dates = links.multiselect(
            "Surveys", "date", surveyed, usual[-3:], width=300, max_selections=MOST_DATES
        )
        dates = sorted(dates)[-MOST_DATES:] or surveyed[-1:]
    if job is not None:
        shown = history[history["date"] == dates[-1]]
        job = shown.loc[(shown["start_m"] - job.start_m).abs().idxmin()] if len(shown) else None
    sections = conformity.route_verdicts(ws, route, setup, settings)
    segments, sections = (rows[rows["date"].isin(dates)] for rows in (segments, sections))
    along = segments
    if job is not None:
        sections, along = (
            within(sections, (job.start_m, job.end_m)),
            within(segments, (job.start_m, job.end_m)),
        )
    with row:
        span = _span(route, along, sections[sections["date"] == dates[-1]], job)
        if job is not None:
            st.button("Whole carriageway", type="tertiary", on_click=_leave_job, args=(route, setup))
    return SurveyView(route, setup, settings, dates, segments, sections, span, job)


def _leave_job(route: Route, setup: Setup) -> None:
    for name, values in {JOB: None, "route": [route], "test": [setup], "from-km": None}.items():
        links.put(name, values)


def _route(ws: Workspace, of_job: Route | None, asked_for: bool) -> tuple[Route, bool]:
    """The carriageway, and whether a chosen site lies on one."""
    routes = conformity.surveyed_routes(ws)
    placed = sites(ws).set_index("site_id")
    chosen = placed.loc[links.chosen(links.SITE, list(placed.index))]
    at_sites = [
        route
        for site in chosen[::-1].itertuples()
        for route in routes
        if (route.road, route.direction, route.link) == (site.road, site.direction, site.link)
    ]
    if len(chosen) and not at_sites and not links.get("route"):
        st.toast(f"There is no CPX survey of the carriageway at {literal(chosen['name'].iloc[-1])}.")
    default: Route | None = next(filter(None, (of_job if asked_for else None, *at_sites, of_job)), routes[0])
    if len(routes) > MOST_ROUTES_LISTED:
        named = {route.road for route in links.chosen("route", routes)} or {(default or routes[0]).road}
        roads = list(dict.fromkeys(route.road for route in routes))
        st.session_state["conformity-road"] = road = named.pop()

        def first_of_road() -> None:
            links.put("route", [next(r for r in routes if r.road == st.session_state["conformity-road"])])

        st.selectbox("Road", roads, key="conformity-road", on_change=first_of_road, width=140)
        routes = [route for route in routes if route.road == road]
        default = default if default in routes else None
    route = links.select("Carriageway", "route", routes, default, width=290)
    if default is None:
        links.put("route", [route])
    return route, bool(at_sites)


def _span(route: Route, segments: pd.DataFrame, latest: pd.DataFrame, job: pd.Series | None) -> Span:
    first_m, last_m = float(segments["start_m"].min()), float(segments["end_m"].max())
    if job is not None:
        first_m, last_m = float(job.start_m), float(job.end_m)
    if last_m - first_m <= 1.5 * STRETCH_M:
        return first_m, last_m
    starts_km = sorted(
        {int(number) * STRETCH_M // 1000 for number in (segments["start_m"] // STRETCH_M).unique()}
    )
    worst_m = latest.sort_values("margin_db", kind="stable")["start_m"].iloc[0]
    start_km = links.select(
        "Stretch",
        "from-km",
        starts_km,
        stretch_km(worst_m),
        format_func=lambda km: f"{route.place(km * 1000)} to {route.place(km * 1000 + STRETCH_M)}",
        width=190,
    )
    return max(start_km * 1000 - 100, first_m), min(start_km * 1000 + STRETCH_M + 100, last_m)


def stretch_km(chainage_m: float) -> int:
    return math.floor(chainage_m / STRETCH_M) * STRETCH_M // 1000
