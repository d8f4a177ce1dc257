"""Priorities: where does my budget buy the most quiet?"""

import streamlit as st

from panels import priorities_ranking, priorities_settings, programme_planner, programme_saved
from parts import links, report
from parts.session import workspace
from parts.text import explain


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
