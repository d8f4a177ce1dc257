"""The pages, and links between them."""

from collections.abc import Callable
from importlib import import_module

import streamlit as st

# Each page's URL, its folder under views/ and its title.
PAGES = {
    "network": ("network", "Network"),
    "ageing": ("ageing", "Ageing"),
    "conformity": ("conformity", "Conformity"),
    "what-if": ("whatif", "What-if"),
    "priorities": ("priorities", "Priorities"),
    "noise-map": ("noisemap", "Noise map"),
    "lab": ("lab", "Lab"),
    "data": ("data", "Data"),
}


def _view(module: str) -> Callable[[], None]:
    def render() -> None:
        import_module(f"views.{module}.page").render()

    return render


def page_at(path: str) -> st.Page:
    module, title = PAGES[path]
    return st.Page(_view(module), title=title, url_path=path)


def link_to(path: str, label: str, **parameters: str) -> None:
    st.page_link(page_at(path), label=label, icon=":material/arrow_forward:", query_params=parameters or None)
