"""Conformity: did the contractor lay what was promised?"""

from functools import partial

import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.start import nothing_yet
from parts.text import explain, headline, simulated_notice
from pavenoise.core.dates import spoken
from pavenoise.reports.conformity.report import job_report, route_report
from pavenoise.services.conformity.jobs import jobs as all_jobs
from pavenoise.services.conformity.jobs import same_job
from pavenoise.services.conformity.verdicts import finding, surveyed_routes
from pavenoise.store.workspace import Workspace
from pavenoise.wording.conformity import job_finding
from views.conformity import choice, contracts, jobs, label, profile, warranty


@report.reported("Conformity", ("cpx", "surfaces", "spb"))
def render() -> None:
    ws = workspace()
    if not surveyed_routes(ws):
        nothing_yet(
            "There are no CPX surveys yet. On the Data page, import **CPX segments**, "
            "and the **laid surfaces** with their labels to judge them against."
        )
        explain("CPX", "CoP")
        return
    answer = st.container()
    settings, job, asked_for = jobs.job_list(ws)
    view = choice.choose(ws, settings, job, asked_for)
    with answer:
        headline(finding(view.route, view.setup, view.latest) if view.job is None else job_finding(view.job))
    if view.route.simulated:
        simulated_notice("These profiles and labels are made up, and say nothing of any real contract.")
    links.tabs(
        "tab",
        {
            "profile": ("Did it pass?", partial(_profile, ws, view)),
            "contracts": ("What was agreed?", partial(contracts.contracts, ws, view)),
            "warranties": ("Will it last its warranty?", partial(warranty.warranties, ws, settings)),
            "change": ("Change between surveys", partial(profile.change, view)),
            "label": ("Find a label", partial(label.label, ws, view)),
            "passby": ("Pass-by check", partial(label.passby_check, ws, view)),
        },
        {"Specialist checks": ("change", "label", "passby")},
    )
    whole = partial(route_report, ws, view.route, view.setup, view.dates, view.settings)
    if view.job is not None:
        history = same_job(all_jobs(ws, view.route.road, settings=settings), view.job)
        later = (history["lane"] == view.job.lane) & (history["date"] > view.job.date)
        whole = partial(job_report, ws, history[~later], settings)
    report.offer("For the contractor", whole, covers_page=links.get("tab") in ([], ["profile"]))
    explain("CPX", "CoP")


def _profile(ws: Workspace, view: choice.SurveyView) -> None:
    jobs.terms(ws, view)
    jobs.acceptance(ws, view.latest, spoken(view.dates[-1]))
    profile.profile(ws, view)
