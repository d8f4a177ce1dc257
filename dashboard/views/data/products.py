"""What each surface is taken to be, the agency's products, and the workspace's settings."""

import pandas as pd
import streamlit as st

from parts import drafts
from parts.tables import edit_table, show_table
from parts.text import caption, guarded, heading, simulated_notice
from pavenoise.services.data.editing import own_products, products_by_name, save_products
from pavenoise.services.surfaces.catalogue import surface_table
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.families import FAMILIES
from pavenoise.wording.columns import column_title
from views.data import settings

_SOURCES = {"product": "your product", "name": "its name", "unknown": "not recognised"}


def show(ws: Workspace) -> None:
    known = surface_table(ws)
    with st.container():
        _in_use(known)
    # Every form is drawn before the page runs again, or what is typed in the others would be lost.
    if any([ws.may_edit and _edit(ws, known), settings.show(ws)]):
        st.rerun()


def _in_use(known: pd.DataFrame) -> None:
    heading("Surfaces in use")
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


def _edit(ws: Workspace, known: pd.DataFrame) -> bool:
    """Returns whether to draw the page again."""
    st.subheader("Your products", anchor=False)
    stored = own_products(ws)
    others = known[(known["source"] != "product") & (known["provenance"] == "real")].set_index("surface")
    draft = drafts.on_screen("products") or drafts.draft_of("products", stored, others)
    draft.warn(stored)
    taken = st.multiselect("Correct a match", list(draft.subject.index), key=draft.key("correct"), width=420)
    matches = draft.subject.loc[taken, ["family", "stone_mm", "life_years"]].reset_index(names="product")
    types = ws.read("products").drop(columns="provenance").dtypes
    rows = pd.DataFrame(list(draft.shown.values()), columns=types.index).astype(types)
    matches = matches[~matches["product"].isin(rows["product"])].replace({"family": {"unknown": None}})
    config = {name: st.column_config.Column(column_title(name)) for name in rows}
    config["family"] = st.column_config.SelectboxColumn("Family", options=list(FAMILIES))
    with st.form("products", border=False):
        edited = edit_table(
            pd.concat([rows, matches], ignore_index=True).astype(types),
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            column_config=config,
            key=draft.key(f"table-{taken}"),
        )
        saving = draft.save_button("Save the products", type="primary")
    faults = st.container()
    if saving:
        with faults, guarded(), draft.saving(products_by_name(edited)):
            save_products(ws, edited, draft.seen or {})
    return draft.must_redraw
