"""Saved programmes, side by side or one at a time."""

import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.tables import show_table
from parts.text import guarded, headline, literal
from pavenoise.figures.programme import comparison_chart
from pavenoise.services.programme import files
from pavenoise.services.programme.result import Programme
from pavenoise.store.workspace import Workspace
from views.priorities.programme import planner, result

MAX_COMPARED = 7


def show(ws: Workspace) -> None:
    names = files.saved_names(ws)
    if not names:
        st.info(
            "No programme is saved yet. Make one under **What should we resurface?**, and save it there "
            "under a name."
        )
        return
    chosen = links.multiselect(
        "Programmes", "programme", names, names[:MAX_COMPARED], placeholder="Choose one or more"
    )
    programmes = [files.load_programme(ws, name) for name in chosen[:MAX_COMPARED]]
    if len(chosen) > MAX_COMPARED:
        st.caption(f"The first {MAX_COMPARED} are compared.")
    if len(programmes) == 1:
        result.answer(programmes[0])
        st.caption(
            "As it was saved: later imports, and the choices at the top of this page, do not change it."
        )
        result.show(ws, programmes[0], live=False, actions=lambda: _actions(ws, programmes[0]))
    elif programmes:
        _compare(programmes)


def _compare(programmes: list[Programme]) -> None:
    headline(files.comparison_headline(programmes))
    show_table(files.comparison(programmes), "programmes", column_config=result.titles())
    show_chart(comparison_chart(programmes), "comparison", alt="Each programme's outcome, year by year")
    if len(programmes) == 2:
        changed = files.differences(*programmes)
        st.subheader(f"Sections treated differently: {len(changed):,}", anchor=False)
        st.caption(
            f"The first is {literal(programmes[0].name)} and the second {literal(programmes[1].name)}."
        )
        show_table(changed, "differences")
    st.caption("Choose one programme alone to see its map, export it, reopen it or delete it.")


def _actions(ws: Workspace, programme: Programme) -> None:
    with st.container(horizontal=True):
        st.button("Plan it again on today's data", on_click=planner.reopen, args=(programme,))
        deleting = ws.may_edit and st.button("Delete it", help="Undo, on the Data page, brings it back.")
    if deleting:
        with guarded():
            files.delete_programme(ws, programme.name)
            links.put("programme", None)
        st.rerun()
