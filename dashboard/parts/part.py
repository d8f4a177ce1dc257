"""A part of a page that runs again alone when it is used, as a map and its card do."""

from collections.abc import Callable

import streamlit as st

from hosting.session import workspace
from parts import links, transcript
from parts.text import guarded


def by_itself(draw: Callable[[], None]) -> None:
    """The address bar and the page's report follow what it shows."""
    page = transcript.current()
    first, count = len(page.blocks), None

    @st.fragment
    def part() -> None:
        nonlocal count
        with transcript.taken() as own, guarded():
            workspace()  # Refuses someone who may no longer view.
            draw()
        page.blocks[first : first + (count or 0)] = own.blocks
        page.choices |= own.choices
        if count is not None:
            links.publish()
        count = len(own.blocks)

    part()
