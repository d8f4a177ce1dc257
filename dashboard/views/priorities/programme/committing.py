"""Recording a programme's schemes as committed, and then as laid."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts.popups import close, pop_up
from parts.record_form import done
from parts.tables import show_table
from parts.text import caution, guarded, heading, literal, simulated_notice
from pavenoise.core.dates import spoken, today
from pavenoise.core.text import counted, pounds
from pavenoise.kinds.common import LAID, SURFACE
from pavenoise.services.data.recording import place_of
from pavenoise.services.programme import commitments as service
from pavenoise.services.programme.commitments import Commitment
from pavenoise.services.programme.result import Programme
from pavenoise.store.workspace import Workspace
from pavenoise.wording import forms

# A longer list makes the box slow, and nobody commits that far ahead.
MOST_LISTED = 3000


def show(ws: Workspace, programme: Programme) -> None:
    waiting, schemes = service.commitments(ws, programme.simulated), service.open_schemes(programme)
    may_commit = ws.may_edit and len(schemes) > 0
    if not (waiting or may_commit):
        return
    heading("Committed schemes")
    if overdue := sum(each.is_overdue for each in waiting):
        caution(
            f"The date of {counted(overdue, 'committed scheme')} has come, so the work is counted as laid. "
            "An editor should record it as laid, or move it."
        )
    if waiting:
        show_table(_table(waiting), "committed-schemes")
    else:
        st.caption("None yet. Every later programme keeps a committed scheme, and plans round it.")
    if not ws.may_edit:
        return
    with st.container(horizontal=True):
        if may_commit and st.button("Commit a scheme", icon=":material/handshake:"):
            pop_up("Commit a scheme", partial(_commit, programme, schemes.head(MOST_LISTED)))
        if waiting and st.button("Record one as laid, or move it", icon=":material/edit_road:"):
            pop_up("A committed scheme", partial(_settle, waiting))


def _table(waiting: list[Commitment]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "where": each.place,
            "surface": ", ".join(each.names),
            "planned_for": spoken(each.date),
            "cost": "" if each.cost is None else pounds(each.cost),
            "provenance": each.extent["provenance"],
        }
        for each in waiting
    )


def _scheme_title(scheme: Any) -> str:
    return (
        f"{scheme['scheme']}: {place_of(scheme)}, {scheme['treatment']} in {scheme['year']}, "
        f"{pounds(scheme['cost'])}"
    )


def _commit(programme: Programme, schemes: pd.DataFrame) -> None:
    if programme.simulated:
        simulated_notice("This commitment will be part of the example data, and go with them.")
    by_title = {_scheme_title(row): row for row in schemes.to_dict("records")}
    scheme = by_title[st.selectbox("Scheme", list(by_title))]
    st.text(_scheme_title(scheme).partition(": ")[2])
    with st.form("commit", border=False):
        date = st.text_input("Planned for", service.likely_date(scheme["year"]), help="A day or a month")
        faults = st.container()
        with st.container(horizontal=True):
            committing = st.form_submit_button("Commit it", type="primary")
            if st.form_submit_button("Cancel"):
                close()
    if committing:
        with faults, guarded():
            done(service.commit_scheme(workspace(), programme, scheme["scheme"], _date(date)))


def _date(typed: str) -> str:
    return str(forms.read_field(LAID, typed))


def _settle(waiting: list[Commitment]) -> None:
    titles = [f"{each.place}, {', '.join(each.names)}, {spoken(each.date)}" for each in waiting]
    number = st.selectbox("Scheme", range(len(waiting)), format_func=titles.__getitem__)
    seen = waiting[number]
    with st.form(f"settle-{number}", border=False):
        left, right = st.columns(2)
        date = left.text_input(
            "Date laid, or its new date",
            seen.date if seen.is_overdue else "",
            placeholder=f"Such as {today()}",
        )
        surface = right.text_input("Surface laid, if another", placeholder=", ".join(seen.names))
        st.caption(
            literal(
                "If its ends differed, or it has a label of its own, correct it afterwards on the Data page."
            )
        )
        faults = st.container()
        with st.container(horizontal=True):
            laid = st.form_submit_button("It was laid", type="primary")
            moving, withdrawing = st.form_submit_button("Move it"), st.form_submit_button("Withdraw it")
            if st.form_submit_button("Cancel"):
                close()
    with faults, guarded():
        if laid:
            done(service.record_as_laid(workspace(), seen, _date(date), forms.read_field(SURFACE, surface)))
        elif moving:
            done(service.move_commitment(workspace(), seen, _date(date)))
        elif withdrawing:
            done(service.withdraw_commitment(workspace(), seen))
