"""Conformity: did the contractor lay what was promised?"""

from functools import partial

import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.text import explain, headline, simulated_notice
from pavenoise.reports.conformity.report import route_report
from pavenoise.services.conformity.verdicts import finding, surveyed_routes
from views.conformity import choice, label, profile


@report.reported("Conformity", ("cpx", "surfaces", "spb"))
def render() -> None:
    ws = workspace()
    if not surveyed_routes(ws):
        st.info(
            "There are no CPX surveys yet. On the Data page, import **CPX segments**, "
            "and the **laid surfaces** with their labels to judge them against."
        )
        explain("CPX", "CoP")
        return
    answer = st.container()
    view = choice.choose(ws)
    with answer:
        headline(finding(view.route, view.setup, view.latest))
    if view.route.simulated:
        simulated_notice("These profiles and labels are made up, and say nothing of any real contract.")
    links.tabs(
        "tab",
        {
            "profile": ("Profile and verdicts", partial(profile.profile, ws, view)),
            "change": ("Change between surveys", partial(profile.change, view)),
            "label": ("Find a label", partial(label.label, ws, view)),
            "passby": ("Pass-by check", partial(label.passby_check, ws, view)),
        },
    )
    whole = partial(route_report, ws, view.route, view.setup, view.dates, view.settings)
    report.offer("For the contractor", whole, covers_page=links.get("tab") in ([], ["profile"]))
    explain("CPX", "CoP")
