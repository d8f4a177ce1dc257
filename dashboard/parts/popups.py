"""An editor's dialog. It outlasts a stray click and a rerun of the page, so what is typed in it is safe."""

from collections.abc import Callable
from typing import NoReturn

import streamlit as st

from hosting.session import workspace
from parts.text import guarded
from pavenoise.conventions.countries import current, following
from pavenoise.store.change import require_editor

_OPEN, _PAGE = "_pop-up", "_pop-up-page"


def pop_up(title: str, draw: Callable[[], None]) -> NoReturn:
    st.session_state[_OPEN] = title, draw, current()
    st.rerun()


def close() -> NoReturn:
    st.session_state.pop(_OPEN, None)
    st.rerun()


def show(page: str, *, may_edit: bool) -> None:
    """Draw the one that is open, unless the visitor has left its page or lost the right to edit."""
    if st.session_state.get(_PAGE) != page or not may_edit:
        st.session_state.pop(_OPEN, None)
    st.session_state[_PAGE] = page
    if _OPEN not in st.session_state:
        return
    title, draw, conventions = st.session_state[_OPEN]

    def dialog() -> None:
        # In the units that it opened with, whatever another editor sets meanwhile.
        with guarded(), following(conventions):
            require_editor(workspace())
            draw()

    st.dialog(title, width="medium", dismissible=False)(dialog)()
