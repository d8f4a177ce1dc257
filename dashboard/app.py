"""The dashboard's entry point: ``pavenoise serve``, or ``streamlit run dashboard/app.py``."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import streamlit as st

from parts import links
from parts.text import guarded

# The module under views/, the title and the page's URL.
PAGES = (
    ("network", "Network", "network"),
    ("ageing", "Ageing", "ageing"),
    ("conformity", "Conformity", "conformity"),
    ("whatif", "What-if", "what-if"),
    ("priorities", "Priorities", "priorities"),
    ("lab", "Lab", "lab"),
    ("data", "Data", "data"),
)
HERE = Path(__file__).parent


def _view(module: str) -> Callable[[], None]:
    def render() -> None:
        import_module(f"views.{module}").render()

    return render


def _pages() -> list[st.Page]:
    pages = [st.Page(_view(module), title=title, url_path=path) for module, title, path in PAGES]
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
links.begin()
notices = st.container()
with guarded():
    page.run()
for note in links.publish():
    notices.info(note)
