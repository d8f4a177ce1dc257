"""The workspace's settings."""

from typing import Any, cast

import streamlit as st

from parts.tables import show_table
from pavenoise.conventions.countries import PRESETS
from pavenoise.services.data.settings import DECLARED, change_settings, preset_of, settings_table
from pavenoise.store.workspace import Workspace
from pavenoise.wording.columns import column_title


def show(ws: Workspace) -> None:
    st.subheader("Settings", anchor=False)
    table = settings_table(ws)
    if not ws.may_edit:
        show_table(table.astype({"value": "str", "default": "str"}), "settings")
        return
    _preset(ws)
    for title, rows in table.groupby("group", sort=False):
        with st.expander(title), st.form(f"settings-{title}", border=False):
            with st.container(horizontal=True):
                typed = {row.name: _control(row, ws.version("settings")) for row in rows.itertuples()}
            if st.form_submit_button("Save the settings", key=f"save-{title}"):
                held = dict(zip(rows["name"], rows["value"], strict=True))
                change_settings(
                    ws, {name: str(value) for name, value in typed.items() if value != held[name]}
                )
                st.rerun()


def _preset(ws: Workspace) -> None:
    held = preset_of(ws.conventions)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "Conventions of",
            list(PRESETS),
            list(PRESETS).index(held) if held else None,
            placeholder="Your own",
            help="Currency, units, grid, marker posts, dates and the side of the road. Set them before "
            "importing.",
            key=f"preset-{ws.version('settings')}",
            width=280,
        )
        if st.button("Use these conventions", disabled=chosen == held, key="use-preset"):
            change_settings(ws, {"preset": chosen or ""})
            st.rerun()


def _control(row: Any, version: str) -> Any:
    label = column_title(row.name) + " · unverified" * row.unverified
    declared = DECLARED[row.name]
    within, kind = declared.metadata["within"], cast(Any, type(declared.default))
    extra: dict[str, Any] = {"help": row.meaning, "key": f"setting-{row.name}-{version}", "width": 280}
    if kind is not str:
        return st.number_input(label, kind(within[0]), kind(within[1]), kind(row.value), **extra)
    if within:
        return st.selectbox(label, within, list(within).index(row.value), **extra)
    return st.text_input(label, row.value, **extra)
