"""Making and changing a scheme. A draft belongs to its visitor, and reaches the workspace only when saved."""

import zlib
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from parts import links
from parts.tables import edit_table
from parts.text import guarded, literal
from pavenoise.acoustics.corrections.methods import METHODS
from pavenoise.conventions.writing import in_speed_unit, kmh_per_unit, speed_unit
from pavenoise.core.dates import this_year
from pavenoise.core.errors import InputError
from pavenoise.planning.schemes.file import (
    MAX_FILE_BYTES,
    build_scheme,
    parse_scheme,
    scheme_text,
    table_records,
)
from pavenoise.planning.schemes.tables import BOTH, MAX_TEXT, SCENARIOS, TABLES, Scheme, SchemeColumn
from pavenoise.services.corrections.whatif import evidence
from pavenoise.services.schemes import schemes
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR, Surfacing
from views.whatif.correction import surface_title
from views.whatif.schemes.drawing import scheme_from_the_workspace

SCHEME, VIEW, METHOD = "scheme", "scheme-view", "scheme-method"
DRAFT = "~draft"
_HINTS = {
    "links": "Traffic on each length of road. Give one row for both scenarios, or one for each.",
    "surfaces": "Each lies until the link's next is laid, and the last is renewed after each life.",
    "receivers": "Dwellings, singly or in groups that hear the same. Levels are at the facade.",
    "views": "What each receiver sees of each link.",
    "barriers": "Those that the scheme builds. The workspace's own stand in both scenarios.",
}


@dataclass(frozen=True)
class Draft:
    scheme: Scheme
    # The saved scheme that it may replace.
    origin: str = ""


def draft() -> Draft | None:
    kept: Draft | None = st.session_state.get("scheme-draft")
    return kept


def show(name: str, new_draft: Draft | None) -> None:
    """Keep this as the visitor's draft, and start the page again on the named scheme's results."""
    st.session_state["scheme-draft"] = new_draft
    links.put(SCHEME, [name] if name else None)
    links.put(VIEW, None)
    links.put(METHOD, None)
    st.rerun()


def adopt(ws: Workspace, scheme: Scheme, origin: str = "") -> None:
    schemes.scheme_model(ws, scheme).checked_method(None)
    show(DRAFT, Draft(scheme, origin))


def save(ws: Workspace, scheme: Scheme, origin: str) -> None:
    if scheme.name != origin and scheme.name in schemes.scheme_names(ws):
        raise InputError(
            f"Another saved scheme is named {scheme.name}. Rename this one under Edit, or delete that."
        )
    schemes.save_scheme(ws, scheme)
    show(scheme.name, None)


def new(ws: Workspace) -> None:
    surfaces = evidence(ws).surfaces()
    year = this_year()
    with st.form("scheme-new"):
        st.write(
            "Start with one road and one row of houses. Add more links and receivers afterwards, under Edit."
        )
        first, second, third = st.columns(3)
        name = first.text_input("Scheme's name", "My scheme", max_chars=MAX_TEXT)
        opening = first.number_input("Opening year", FIRST_YEAR, LAST_YEAR, year + 2)
        dwellings = first.number_input("Dwellings", 1, 100_000, 20)
        distance_m = first.number_input("Their distance from the edge (m)", 4, 300, 30)
        traffic = {
            "flow_18h": float(
                second.number_input("Vehicles from 06:00 to 24:00", 1, 1_000_000, 40_000, 1000)
            ),
            "heavy_pct": second.number_input("Heavy vehicles (%)", 0, 100, 15),
            "speed_kmh": kmh_per_unit()
            * second.number_input(
                f"Speed ({speed_unit()})", 5, int(in_speed_unit(200)), 5 * round(in_speed_unit(20)), 5
            ),
        }
        existing = third.selectbox("Existing surface", surfaces, surfaces.index("HRA"), surface_title)
        laid = third.number_input("Year it was laid", FIRST_YEAR, LAST_YEAR, year - 10)
        new_surface = third.selectbox("New surface", surfaces, surfaces.index("10mm"), surface_title)
        if st.form_submit_button("Assess", type="primary"):
            kept = Surfacing(existing, laid)
            with guarded():
                adopt(
                    ws,
                    schemes.resurfacing_scheme(
                        name, opening, kept, new_surface, traffic, distance_m, dwellings
                    ),
                )
    with st.form("scheme-upload"):
        file = st.file_uploader(
            "Or open a scheme's TOML file", "toml", max_upload_size=MAX_FILE_BYTES // 1_000_000
        )
        if st.form_submit_button("Open the file") and file:
            with guarded():
                adopt(ws, parse_scheme(file.getvalue(), file.name))


def from_the_map(ws: Workspace) -> None:
    if scheme := scheme_from_the_workspace(ws):
        with guarded(), st.spinner("Measuring what each home sees"):
            adopt(ws, scheme)


def edit(ws: Workspace, scheme: Scheme, origin: str) -> None:
    # An editor remembers its changes by row, so another scheme needs other keys.
    key = f"scheme-{zlib.crc32(scheme_text(scheme).encode())}"
    with st.form(key, enter_to_submit=False):
        st.caption(
            "Changes count once you press **Assess the changes**, below. Tables take a paste from a "
            "spreadsheet."
        )
        first, second, third = st.columns([2, 1, 1.5])
        methods = list(METHODS)
        document: dict[str, Any] = {
            "name": first.text_input("Scheme's name", scheme.name, max_chars=MAX_TEXT),
            "opening": second.number_input("Opening year", FIRST_YEAR, LAST_YEAR, scheme.opening),
            "method": third.selectbox(
                "Its own method", methods, methods.index(scheme.method), METHODS.__getitem__
            ),
            "note": st.text_input("Note", scheme.note),
        }
        document["from_workspace"] = scheme.from_workspace
        if scheme.from_workspace:
            st.caption("List only what changes. A link's name is its section_id, unless it has a line.")
        for name in scheme.entered:
            columns = TABLES[name]
            st.markdown(f"**{name.capitalize()}** · {_HINTS[name]}")
            table = scheme.table(name)
            edited = edit_table(
                table,
                key=f"{key}-{name}",
                num_rows="dynamic",
                hide_index=True,
                placeholder="",
                column_order=[each for each in columns if scheme.from_workspace or each != "line"],
                column_config={column: _column(details) for column, details in columns.items()},
            )
            document[name] = table_records(name, edited)
        with st.expander("Settings"):
            st.caption(
                "LA 111's corrections, magnitudes and effect levels are not verified against the standard. "
                "CRTN's values and the insulation criteria are second-hand."
            )
            values = pd.Series(scheme.settings.values(), name="value").rename_axis("setting").reset_index()
            settings = st.data_editor(values, key=f"{key}-settings", hide_index=True, disabled=["setting"])
            document["settings"] = settings.dropna().set_index("setting")["value"].to_dict()
        st.caption(literal(f"Surfaces known here: {', '.join(evidence(ws).surfaces())}."))
        problems = st.container()
        if st.form_submit_button("Assess the changes", type="primary"):
            with problems, guarded():
                adopt(ws, build_scheme(document), origin)


def _column(column: SchemeColumn) -> Any:
    shared: dict[str, Any] = {"label": column.title, "help": column.help, "default": column.default}
    if column.kind == "scenario":
        return st.column_config.SelectboxColumn(options=[BOTH, *SCENARIOS], required=True, **shared)
    if column.kind == "flag":
        return st.column_config.CheckboxColumn(**shared)
    if column.kind == "line":
        return st.column_config.TextColumn(**shared)
    if column.kind == "text":
        return st.column_config.TextColumn(max_chars=MAX_TEXT, **shared)
    # No limits here: the grid would clamp a value in silence, where the scheme's own check names it.
    return st.column_config.NumberColumn(step=1 if column.kind == "whole" else None, **shared)
