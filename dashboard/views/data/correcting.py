"""Choosing one record to correct, or adding one."""

import pandas as pd
import streamlit as st

from parts import record_form
from pavenoise.core.errors import InputError
from pavenoise.services.data.clashes import plain_rows
from pavenoise.services.data.recording import NOUNS, record_title, stored_record
from pavenoise.store.workspace import Workspace

# A longer list makes the box slow. Choosing a road shortens it.
MOST_LISTED = 5000
_CHOSEN = "record-to-correct"


def show(ws: Workspace, kind: str, listed: pd.DataFrame) -> None:
    """``listed`` are the records in view."""
    rows = plain_rows(kind, listed.head(MOST_LISTED))
    titles = [record_title(kind, row) for row in rows]
    # Records that read alike, such as one surface's two labels, are numbered.
    repeats = pd.Series(titles).groupby(titles).cumcount() if rows else ()
    by_title = {
        title + f" ({repeat + 1})" * bool(repeat): row
        for title, repeat, row in zip(titles, repeats, rows, strict=True)
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if st.button(f"Add a {NOUNS[kind]}", icon=":material/add:"):
            record_form.add(kind)
        if not rows:
            return
        box = f"to-correct-{kind}"

        def chosen() -> None:
            st.session_state[_CHOSEN], st.session_state[box] = by_title.get(st.session_state[box]), None

        st.selectbox(
            f"Or choose a {NOUNS[kind]} to correct",
            list(by_title),
            None,
            placeholder="Type to search",
            key=box,
            on_change=chosen,
            width=520,
        )
    if len(listed) > MOST_LISTED:
        st.caption(f"The box lists the first {MOST_LISTED:,}. Choose a road to find the others.")
    if row := st.session_state.pop(_CHOSEN, None):
        record = stored_record(ws, kind, row)
        if record is None:
            raise InputError("Someone has just changed that record. Choose it again.")
        record_form.correct(kind, record)
