"""Conformity: did the contractor lay what was promised?"""

from functools import partial

import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.text import explain, headline, simulated_notice
from pavenoise.reports.conformity.report import route_report
from pavenoise.services.conformity.verdicts import finding, surveyed_routes
from views.conformity import choice as conformity_choice
from views.conformity import label as conformity_label
from views.conformity import profile as conformity_profile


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
    view = conformity_choice.choose(ws)
    with answer:
        headline(finding(view.route, view.setup, view.latest))
    if view.route.simulated:
        simulated_notice("These profiles and labels are made up, and say nothing of any real contract.")
    links.tabs(
        "tab",
        {
            "profile": ("Profile and verdicts", partial(conformity_profile.profile, ws, view)),
            "change": ("Change between surveys", partial(conformity_profile.change, view)),
            "label": ("Find a label", partial(conformity_label.label, ws, view)),
            "passby": ("Pass-by check", partial(conformity_label.passby_check, ws, view)),
        },
    )
    whole = partial(route_report, ws, view.route, view.setup, view.dates, view.settings)
    report.offer("For the contractor", whole, covers_page=links.get("tab") in ([], ["profile"]))
    explain("CPX", "CoP")
