"""The workspace's settings."""

from dataclasses import asdict
from typing import Any, cast

import pandas as pd
import streamlit as st

from parts import drafts
from parts.tables import show_table
from parts.text import guarded
from pavenoise.conventions.countries import PRESETS, Conventions
from pavenoise.services.data.settings import (
    COUNTRY,
    DECLARED,
    edit_settings,
    preset_of,
    settings_named,
    settings_table,
)
from pavenoise.store.workspace import Workspace
from pavenoise.wording.columns import column_title


def show(ws: Workspace) -> bool:
    """Returns whether to draw the page again."""
    st.subheader("Settings", anchor=False)
    table = settings_table(ws)
    if not ws.may_edit:
        show_table(table.astype({"value": "str", "default": "str"}), "settings")
        return False
    must_redraw = _preset(ws)
    for title, rows in table.groupby("group", sort=False):
        with st.expander(title):
            must_redraw |= _group(ws, title, rows)
    return must_redraw


def _group(ws: Workspace, title: str, rows: pd.DataFrame) -> bool:
    stored = settings_named(ws, list(rows["name"]))
    draft = drafts.draft_of(title, stored)
    draft.warn(stored)
    with st.form(f"settings-{title}", border=False):
        with st.container(horizontal=True):
            typed = {row.name: _control(row, draft) for row in rows.itertuples()}
        saving = draft.save_button("Save the settings")
    if saving:
        seen = draft.seen or {}
        with guarded(), draft.saving(typed):
            edit_settings(
                ws, {name: str(value) for name, value in typed.items() if value != seen[name]}, seen
            )
            if title == COUNTRY:
                drafts.close("preset")
    return draft.must_redraw


def _preset(ws: Workspace) -> bool:
    stored = settings_named(ws, list(asdict(ws.conventions)))
    draft = drafts.draft_of("preset", stored)
    draft.warn(stored)
    held = preset_of(Conventions(**draft.shown))
    with st.form("preset", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "Conventions of",
            list(PRESETS),
            list(PRESETS).index(held) if held else None,
            placeholder="Your own",
            help="Currency, units, grid, marker posts, dates and the side of the road. Set them before "
            "importing.",
            key=draft.key("country"),
            width=280,
        )
        using = draft.save_button("Use these conventions")
    faults = st.container()
    if using and chosen:
        with faults, guarded(), draft.saving(asdict(PRESETS[chosen])):
            edit_settings(ws, {"preset": chosen}, draft.seen or {})
            drafts.close(COUNTRY)
        # A preset is chosen whole, so it is not mixed with the other editor's changes.
        draft.shown = asdict(PRESETS[chosen])
    return draft.must_redraw


def _control(row: Any, draft: drafts.Draft) -> Any:
    label, value = column_title(row.name) + " · unverified" * row.unverified, draft.shown[row.name]
    declared = DECLARED[row.name]
    within, kind = declared.metadata["within"], cast(Any, type(declared.default))
    extra: dict[str, Any] = {"help": row.meaning, "key": draft.key(row.name), "width": 280}
    if kind is not str:
        return st.number_input(label, kind(within[0]), kind(within[1]), kind(value), **extra)
    if within:
        return st.selectbox(label, within, list(within).index(value), **extra)
    return st.text_input(label, value, **extra)
