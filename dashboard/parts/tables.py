"""Tables on a page. Every one downloads."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st
from pandas.api import types

from parts import transcript
from pavenoise.conventions.countries import current
from pavenoise.ingest.writing import csv_text
from pavenoise.reports.document import ROWS_PRINTED, Table
from pavenoise.wording.columns import column_decimals, column_title, in_local_units, local_scale, local_title

MAX_ROWS_SHOWN = 2000
_DATE_FORMATS = {"day-first": "D MMM YYYY", "month-first": "MMM D, YYYY", "year-first": "YYYY-MM-DD"}


def show_table(
    frame: pd.DataFrame,
    name: str,
    *,
    columns: Sequence[str] | None = None,
    column_config: Mapping[str, Any] | None = None,
    key: str | None = None,
    **options: Any,
) -> Any:
    """Show ``columns`` under readable titles, and offer the whole frame as ``name``.csv.

    ``name`` must be unique on the page. Other options go to ``st.dataframe``.
    """
    shown = in_local_units((frame if columns is None else frame[list(columns)]).head(MAX_ROWS_SHOWN))
    config = {column: _column(str(column), shown[column]) for column in shown.columns}
    config |= column_config or {}
    title = column_title(name.replace("-", "_")).replace("_", " ")
    titles = {column: _title(column, config[column]) for column in shown.columns}
    # A long table is for a spreadsheet, so its report prints only a sample.
    transcript.add(Table(title, frame, titles, printed=ROWS_PRINTED if len(frame) <= ROWS_PRINTED else 30))
    result = st.dataframe(
        shown,
        hide_index=True,
        placeholder="",
        column_config=_local(config),
        key=key,
        alt=title,
        **options,
    )
    cut_short = f" (all {len(frame):,} rows; {MAX_ROWS_SHOWN:,} are shown)" if len(shown) < len(frame) else ""
    st.download_button(
        f"Download CSV{cut_short}",
        lambda: csv_text(frame).encode("utf-8-sig"),
        file_name=f"{name}.csv",
        mime="text/csv",
        key=f"download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )
    return result


def edit_table(frame: pd.DataFrame, column_config: Mapping[str, Any], **options: Any) -> pd.DataFrame:
    """``st.data_editor`` in the workspace's units. What goes in and comes out is metric."""
    scaled = [name for name in frame if local_scale(name) != 1]
    exact = frame.astype(dict.fromkeys(scaled, float))
    shown = in_local_units(exact).round(dict.fromkeys(scaled, 2))
    edited = st.data_editor(shown, column_config=_local(column_config), **options)
    for name in scaled:
        # A figure that was left alone comes back exactly as it was.
        untouched = (
            edited[name].map(dict(zip(shown[name].dropna(), exact[name].dropna(), strict=True))).astype(float)
        )
        edited[name] = untouched.fillna(edited[name].astype(float) / local_scale(name))
    return edited


def _local(config: Mapping[str, Any]) -> dict[str, Any]:
    def local(name: str, column: Any) -> Any:
        if not isinstance(column, dict) or not column.get("label"):
            return column
        details = dict(column.get("type_config") or {})
        for bound in (
            bound for bound in ("min_value", "max_value") if isinstance(details.get(bound), int | float)
        ):
            details[bound] *= local_scale(name) if local_scale(name) != 1 else 1
        if local_scale(name) != 1 and details.get("format") in ("%d", "%,d"):
            details["format"] = details["format"].replace("d", ".0f")
        return (
            column
            | {"label": local_title(name, column["label"])}
            | ({"type_config": details} if details else {})
        )

    return {name: local(str(name), column) for name, column in config.items()}


def _title(name: str, config: Any) -> str | tuple[str, int]:
    """A column's label and decimals on the page, for its report."""
    label = config.get("label") or column_title(name)
    fixed = re.search(r"\.(\d+)f|,d", config.get("type_config", {}).get("format") or "")
    return (label, int(fixed[1] or 0)) if fixed else label


def _column(name: str, values: pd.Series) -> Any:
    title, decimals = column_title(name), column_decimals(name)
    if types.is_datetime64_any_dtype(values):
        return st.column_config.DateColumn(title, format=_DATE_FORMATS[current().date_order])
    if types.is_float_dtype(values) and decimals is not None:
        return st.column_config.NumberColumn(title, format=f"%.{decimals}f")
    return st.column_config.Column(title)
