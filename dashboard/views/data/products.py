"""What each surface is taken to be, the agency's products, and the workspace's settings."""

import pandas as pd
import streamlit as st

from parts.tables import edit_table, show_table
from parts.text import caption, heading, simulated_notice
from pavenoise.services.data.editing import save_products
from pavenoise.services.surfaces.catalogue import surface_table
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.families import FAMILIES
from pavenoise.wording.columns import column_title
from views.data import settings

_SOURCES = {"product": "your product", "name": "its name", "unknown": "not recognised"}


def show(ws: Workspace) -> None:
    heading("Surfaces in use")
    known = surface_table(ws)
    if known.empty:
        st.info("No surface is on record yet. Import your surfaces, or list your products below.")
    else:
        if (known["provenance"] == "simulated").any():
            simulated_notice("The provenance column says which of these are made up.")
        titles = {"source": st.column_config.Column("Known from")}
        show_table(
            known.assign(source=known["source"].map(_SOURCES)), "surfaces-in-use", column_config=titles
        )
        caption(
            "The family sets a surface's life, its raw CPX corrections and what is assumed before it is "
            "surveyed. Families' lives are unverified: give your own. A product record corrects any match."
        )
    if ws.may_edit:
        _edit(ws, known)
    settings.show(ws)


def _edit(ws: Workspace, known: pd.DataFrame) -> None:
    st.subheader("Your products", anchor=False)
    stored = ws.read("products", provenance="imported").drop(columns="provenance")
    others = known[(known["source"] != "product") & (known["provenance"] == "real")].set_index("surface")
    version = ws.version("products")
    taken = st.multiselect("Correct a match", list(others.index), key=f"correct-{version}", width=420)
    matches = others.loc[taken, ["family", "stone_mm", "life_years"]].reset_index(names="product")
    rows = pd.concat([stored, matches.replace({"family": {"unknown": None}})], ignore_index=True)
    config = {name: st.column_config.Column(column_title(name)) for name in rows}
    config["family"] = st.column_config.SelectboxColumn("Family", options=list(FAMILIES))
    with st.form("products", border=False):
        edited = edit_table(
            rows.astype(stored.dtypes),
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            column_config=config,
            key=f"products-{version}-{taken}",
        )
        if st.form_submit_button("Save the products", type="primary"):
            save_products(ws, edited, version)
            st.rerun()
