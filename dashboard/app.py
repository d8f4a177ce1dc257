"""The dashboard's entry point: ``pavenoise serve``, or ``streamlit run dashboard/app.py``."""

from pathlib import Path

import streamlit as st

from parts import links
from parts.pages import PAGES, page_at
from parts.text import guarded

HERE = Path(__file__).parent


def _pages() -> list[st.Page]:
    pages = [page_at(path) for path in PAGES]
    # A default page answers only at "/", so Network is listed again to keep its own address.
    home = st.Page(
        lambda: st.switch_page(pages[0], query_params=links.current()),
        title="Home",
        default=True,
        visibility="hidden",
    )
    return [home, *pages]


st.set_page_config(page_title="pavenoise", page_icon=str(HERE / "icon.svg"), layout="wide")
st.logo(str(HERE / "logo.svg"), size="large")
st.html(HERE / "style.css")
page = st.navigation(_pages(), position="top")
links.begin(page.url_path)
notices = st.container()
with guarded():
    page.run()
for note in links.publish():
    notices.info(note)
