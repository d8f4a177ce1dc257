"""Priorities: where does my budget buy the most quiet?"""

import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.text import explain
from views.priorities import ranking as priorities_ranking
from views.priorities import settings as priorities_settings
from views.priorities.programme import planner as programme_planner
from views.priorities.programme import saved as programme_saved


@report.reported("Priorities", ("surfaces", "cpx", "network", "traffic", "receptors"))
def render() -> None:
    ws = workspace()
    scope = priorities_settings.choose(ws)
    links.tabs(
        "view",
        {
            "ranking": ("Ranking", lambda: priorities_ranking.show(ws, scope)),
            "programme": ("Programme", lambda: programme_planner.show(ws, scope)),
            "saved": ("Saved", lambda: programme_saved.show(ws)),
        },
    )
    st.caption("A section's **correction** is its RSI, as measured or as estimated from the evidence named.")
    explain("RSI", "CPX")
