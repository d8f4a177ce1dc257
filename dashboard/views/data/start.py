"""The short path for a new agency: three files, a template for each, and what each unlocks."""

from functools import partial

import streamlit as st

from parts import links
from parts.pages import link_to
from pavenoise.conventions.countries import Conventions
from pavenoise.services.data.exporting import template_bytes
from pavenoise.store.workspace import Workspace
from pavenoise.wording.importing import FIRST_FILES, own_kinds

_SURVEYS = {"cpx": "CPX, from a trailer", "spb": "Pass-by, at the roadside"}


def show(ws: Workspace) -> None:
    """Until the user has brought either set of three."""
    held = own_kinds(ws)
    if any(all(file.kind in held for file in files) for files in FIRST_FILES.values()):
        return
    st.subheader("Start with three files", anchor=False)
    usual = "spb" if held & {"sites", "spb"} and "cpx" not in held else "cpx"
    surveys = links.choice("Your surveys are", "surveys", list(_SURVEYS), usual, format_func=_SURVEYS.get)
    for number, (column, file) in enumerate(
        zip(st.columns(3, border=True), FIRST_FILES[surveys], strict=True)
    ):
        with column:
            tick = " :green-badge[:material/check: Imported]" * (file.kind in held)
            st.markdown(f"**{number + 1}. {file.title}**{tick}")
            st.caption(file.holds)
            st.markdown(f"**Unlocks** {file.unlocks}")
            st.download_button(
                "Template",
                partial(template_bytes, file.kind, "xlsx"),
                f"{file.kind}.xlsx",
                key=f"first-{file.kind}",
                on_click="ignore",
                icon=":material/download:",
            )
    if not held and ws.conventions == Conventions():
        link_to(
            "data",
            "Outside Great Britain? Choose your country's units and marker posts first",
            tab="products",
        )
