"""Where a page with nothing to show sends its reader."""

import streamlit as st

from parts.pages import link_to


def nothing_yet(markdown: str) -> None:
    """Say what is missing, and lead to the files to bring."""
    st.info(markdown)
    link_to("data", "See which files to bring, with a template for each", tab="import")
