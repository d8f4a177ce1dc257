"""Priorities: what must be renewed, and where does my budget buy the most quiet?"""

import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.text import explain
from views.priorities import ranking, settings
from views.priorities.programme import planner, saved


@report.reported("Priorities", ("surfaces", "cpx", "network", "traffic", "receptors"))
def render() -> None:
    ws = workspace()
    scope = settings.choose(ws)
    if not links.get("view") and links.current().keys() & {ranking.SECTION, "order", "year"}:
        links.put("view", ["ranking"])
    links.tabs(
        "view",
        {
            "programme": ("What should we resurface?", lambda: planner.show(ws, scope)),
            "ranking": ("Which sections come first?", lambda: ranking.show(ws, scope)),
            "saved": ("Which saved programme is better?", lambda: saved.show(ws)),
        },
    )
    st.caption("A section's **correction** is its RSI, as measured or as estimated from the evidence named.")
    explain("RSI", "CPX")
