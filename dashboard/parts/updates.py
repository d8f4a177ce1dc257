"""Brings a change to the workspace on to pages that are already open."""

from pathlib import Path

import streamlit as st

from hosting import session
from pavenoise.core.errors import PavenoiseError

POLL_S = 5
_AT_START, _STARTED_AGAIN = "_state-at-start", "_started-again"
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def _state() -> tuple[bool, str | None]:
    """Whether this visitor may edit, and the version that they may see. Usually the cost of one stat."""
    try:
        ws = session.workspace()
        return ws.may_edit, ws.version()
    except PavenoiseError:
        return False, None


def watch() -> None:
    """Call this before the page reads anything, so that a change during the run is not missed."""
    with st.container(key="updates"):
        st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
        st.session_state[_AT_START] = _state()
        _poll(st.session_state[_AT_START])


def start_again_if_changed(*, once: bool = False) -> None:
    """A run that a change has overtaken read some of the old data and some of the new.

    With ``once``, a slow page still finishes while changes keep coming, and the poll takes over.
    """
    if once and st.session_state.pop(_STARTED_AGAIN, False):
        return
    if _AT_START in st.session_state and st.session_state[_AT_START] != _state():
        st.session_state[_STARTED_AGAIN] = once
        st.rerun()


@st.fragment(run_every=POLL_S)
def _poll(shown: tuple[bool, str | None]) -> None:
    now = _state()
    if now == shown:
        return
    # Only the browser knows if someone is typing, so updates.js presses this when nobody is.
    label = "The data have changed. Show the latest"
    rights_changed = now[0] != shown[0] or None in (now[1], shown[1])
    if rights_changed or st.button(label, key="show-latest", icon=":material/refresh:"):
        st.rerun()
