"""The list of changes, undo, and removing the shipped data."""

from typing import Literal

import streamlit as st

from parts.tables import show_table
from parts.text import literal
from pavenoise.services.data.editing import remove_shipped
from pavenoise.store.history import history, next_to_undo, undo
from pavenoise.store.workspace import Workspace

_SHIPPED: dict[Literal["simulated", "published"], str] = {
    "simulated": "Remove the simulated example data",
    "published": "Remove the published surveys",
}


def show(ws: Workspace) -> None:
    changes = history(ws)[::-1]
    changes = changes.assign(time=changes["time"].str.replace("T", " ").str.replace("Z", " UTC"))
    # Editors' addresses are no business of a visitor's.
    show_table(changes if ws.may_edit else changes.drop(columns="who"), "history")
    if not ws.may_edit:
        return
    last = next_to_undo(ws)
    # The key names the change, so a click meant for an earlier one does nothing.
    if last is not None and st.button(
        f"Undo: {literal(last['summary'])}", icon=":material/undo:", key=f"undo-{last['change_id']}"
    ):
        undo(ws, int(last["change_id"]))
        st.rerun()
    st.subheader("Shipped data", anchor=False)
    st.caption(
        "Your own records stay, and undo brings these back. "
        "The published surveys inform forecasts until you have many of your own."
    )
    held = set(ws.counts()["provenance"])
    with st.container(horizontal=True):
        for provenance, label in _SHIPPED.items():
            if st.button(label, disabled=provenance not in held, icon=":material/delete:"):
                remove_shipped(ws, provenance)
                st.rerun()
