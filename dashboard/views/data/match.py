"""Showing which column holds which field, and letting the user correct it."""

import re
from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from parts.text import literal
from pavenoise.ingest.checking import NO_CHOICES, Choices, likeliest_first, match_sheet, unmet_needs
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing.units import unit_names
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.services.importing.layouts import remembered_choices
from pavenoise.store.workspace import Workspace
from pavenoise.wording.columns import column_title

# No header can be these: headers are trimmed.
NOT_GIVEN, ONE_VALUE = " not in the file", " one value for every row"
_DAY_ORDERS = {None: "As the file or the workspace shows", True: "Day first", False: "Month first"}
_DECIMAL_MARKS = {None: "As the file shows", ".": "Point", ",": "Comma"}


def choose(
    ws: Workspace, kind: Kind, sheets: Sequence[Sheet], key: str, row: DeltaGenerator
) -> tuple[Sheet, Choices | None]:
    """The sheet shown, and the user's choices; None while a needed field has no column."""
    sheet, names = _sheet(kind, sheets, key, row)
    key = f"{key}-{sheet.name}"
    st.dataframe(sheet.cells.rename_axis("row"), height=178, row_height=28, alt="The file's first rows")
    # As remembered when the file arrived, since importing it changes what is remembered.
    before: Choices | None = st.session_state.setdefault(
        f"remembered-{key}", remembered_choices(ws, kind.name, sheet)
    )
    start = before or NO_CHOICES
    automatic, suggested = match_sheet(kind, sheet, NO_CHOICES), match_sheet(kind, sheet, start).columns
    st.subheader("Match the columns", anchor=False)
    if start.values or start.units:
        told = ", ".join(
            f"{column_title(name)} = {value}" for name, value in (*start.values.items(), *start.units.items())
        )
        st.warning(
            literal(f"Remembered from the last such file: {told}. Check that this holds for this file too.")
        )
    lacking = set(
        re.findall(r"\w+", " ".join(need.split(",")[0] for need in unmet_needs(kind, sheet, NO_CHOICES)))
    )
    usual = (
        {field.name for field in kind.fields if field.required} | lacking | set(suggested) | set(start.values)
    )
    shown = st.container(horizontal=True)
    more = st.expander("Other fields and settings").container(horizontal=True)
    columns, values = {}, {}
    for field in kind.fields:
        with (shown if field.name in usual else more).container(width=215):
            column, value = _field(field, sheet, suggested.get(field.name), start.values.get(field.name), key)
        if value:
            values[field.name] = value
        elif column != automatic.columns.get(field.name, "") or (column and field.name in start.columns):
            columns[field.name] = column
    for name, rivals in automatic.rivals.items():
        if name not in columns and name not in values:
            columns[name] = automatic.columns[name]
            st.warning(literal(f"“{rivals[0]}” could be {column_title(name)} too. Check the match."))
    with more:
        day_first = st.selectbox(
            "Dates",
            list(_DAY_ORDERS),
            list(_DAY_ORDERS).index(start.day_first),
            format_func=_DAY_ORDERS.__getitem__,
            key=f"days-{key}",
            width=260,
        )
        mark = st.selectbox(
            "Decimal mark",
            list(_DECIMAL_MARKS),
            list(_DECIMAL_MARKS).index(start.decimal_mark),
            format_func=_DECIMAL_MARKS.__getitem__,
            key=f"mark-{key}",
            width=215,
        )
        crs = st.text_input(
            "Coordinate system", start.crs or "", placeholder=ws.conventions.crs, key=f"crs-{key}", width=215
        )
        units = {
            field.name: unit
            for field in kind.fields
            if columns.get(field.name, automatic.columns.get(field.name)) and field.name not in values
            if (unit := _unit(field, start.units.get(field.name), key))
        }
    choices = Choices(columns, values, names, crs.strip() or None, None, mark, day_first, units)
    if needs := unmet_needs(kind, sheet, choices):
        wanted = "; ".join(
            re.sub(r"\w+", lambda word: word[0] if word[0] in ("and", "or") else column_title(word[0]), need)
            for need in needs
        )
        st.warning(f"Still needed: {literal(wanted)}. Choose its column, or give one value for every row.")
        return sheet, None
    return sheet, choices


def _sheet(kind: Kind, sheets: Sequence[Sheet], key: str, row: DeltaGenerator) -> tuple[Sheet, list[str]]:
    ordered = likeliest_first(kind, sheets, NO_CHOICES)
    if len(sheets) == 1:
        return sheets[0], []
    alike = [
        sheet.name
        for sheet in ordered
        if set(sheet.cells.columns) == set(ordered[0].cells.columns) and len(sheet.cells)
    ]
    names = row.multiselect(
        "Sheets", [sheet.name for sheet in sheets], alike, key=f"sheets-{key}", width=400
    ) or [ordered[0].name]
    return next(sheet for sheet in sheets if sheet.name == names[0]), names


def _unit(field: Field, before: str | None, key: str) -> str | None:
    known = unit_names("m" if field.name == "marker_post" else field.unit)
    if len(known) < 2 or field.name in ("easting", "northing"):
        return None
    options = [None, *known]
    return st.selectbox(
        f"{column_title(field.name).partition(' (')[0]} is written in",
        options,
        options.index(before) if before in options else 0,
        format_func=lambda unit: unit or "What the header says",
        key=f"unit-{key}-{field.name}",
        width=215,
    )


def _field(field: Field, sheet: Sheet, column: str | None, value: str | None, key: str) -> tuple[str, str]:
    options = [NOT_GIVEN, ONE_VALUE, *sheet.cells.columns]
    title = column_title(field.name)
    picked = st.selectbox(
        title,
        options,
        options.index(ONE_VALUE if value else column or NOT_GIVEN),
        help=field.help,
        key=f"match-{key}-{field.name}",
    )
    if picked == ONE_VALUE:
        return "", st.text_input(
            f"{title} for every row", value or "", placeholder=field.example, key=f"value-{key}-{field.name}"
        ).strip()
    return ("" if picked == NOT_GIVEN else picked), ""
