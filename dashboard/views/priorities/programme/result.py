"""A programme, fresh or saved: its map, charts, tables and downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from parts import links, report
from parts.charts import show_chart
from parts.mapview import show_map
from parts.tables import show_table
from parts.text import headline, literal
from pavenoise.figures import programme as figures
from pavenoise.reports.programme import programme_report
from pavenoise.services.programme import files
from pavenoise.services.programme.planning import budget_curve
from pavenoise.services.programme.result import Programme
from pavenoise.store.workspace import Workspace
from views.priorities.settings import background, show_notes

_ALL_YEARS = "All years"
# Past this many works, benefit against budget takes long enough to wait until it is asked for.
_QUICK_WORKS = 500
_number = st.column_config.NumberColumn
TITLES: dict[str, Any] = {
    **{name: _number(f"{name.capitalize()} (£)", format="%,d") for name in ("cost", "budget")},
    **{name: _number(name.replace("_", " ").capitalize(), format="%d") for name in ("year", "start")},
    **{
        name: _number(name.replace("_", " ").capitalize(), format="%,.1f")
        for name in ("benefit", "bound", "joint_benefit", "worst_first_benefit", "highly_annoyed")
    },
    "lane_km": _number("Lane-km", format="%.1f"),
    "gap_pct": _number("Gap (%)", format="%.2f"),
}


def answer(programme: Programme) -> None:
    headline(programme.headline)
    if len(programme.works):
        st.caption(literal(programme.quality))


def show(ws: Workspace, programme: Programme, *, live: bool, actions: Callable[[], None]) -> None:
    """Benefit against budget needs today's data, so only a `live` programme has it."""
    left, right = st.columns(2, gap="medium")
    with left:
        map_year = _map(ws, programme)
    report.offer("This programme", partial(programme_report, ws, programme, map_year))
    with right:
        st.subheader("Against the alternatives", anchor=False)
        show_chart(
            figures.outlook_chart(programme), "outlook", alt="Doing nothing, worst first and the optimum"
        )
        st.caption(figures.WORST_FIRST_NOTE)
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Spending by year", anchor=False)
        show_chart(figures.spending_chart(programme), "spending", alt="Each year's spending and budget")
    # Filled last, so that the rest of the page need not wait for it.
    slot = right.container()
    _tables(programme)
    _downloads(ws, programme)
    actions()
    show_notes(programme.notes)
    if live:
        with slot:
            _curve(ws, programme)


def _map(ws: Workspace, programme: Programme) -> int | None:
    """Returns the year chosen, if one is."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Where and when", anchor=False)
        years: list[int | str] = [_ALL_YEARS, *programme.works["year"].unique().tolist()]
        year = links.select("Year on the map", "map-year", years, label_visibility="collapsed", width=140)
    shapes = files.work_shapes(ws, programme)
    if pd.isna(shapes).all():
        st.info("Nothing in this programme has a line on the map.")
        return None
    under = background(ws, programme.plan.roads, True)
    chosen = year if isinstance(year, int) else None
    show_map(figures.programme_scene(programme, shapes, under, chosen), "programme-map", height=340)
    return chosen


def _curve(ws: Workspace, programme: Programme) -> None:
    st.subheader("Benefit against budget", anchor=False)
    # Viewers share a server, and this is most of the page's work.
    on_request = len(programme.works) > _QUICK_WORKS or not ws.may_edit
    if on_request and not links.toggle("Plan six other budgets", "curve"):
        return
    with st.spinner("Planning other budgets"):
        curve = budget_curve(ws, programme)
    show_chart(figures.budget_chart(programme, curve), "curve", alt="Benefit at other budgets")
    with st.expander("As a table"):
        show_table(curve, "benefit-against-budget", column_config=TITLES)


def _tables(programme: Programme) -> None:
    tables = {
        "schemes": programme.schemes,
        "sections": programme.works,
        "years": programme.by_year,
        "outlook": programme.outlook,
    }
    name = links.choice("Table", "table", list(tables), format_func=str.capitalize)
    table = tables[name]
    columns = [column for column in table if (table[column].notna() & (table[column] != "")).any()]
    show_table(table, f"programme-{name}", columns=columns or None, column_config=TITLES)
    st.caption(figures.tables_note(programme))


def _downloads(ws: Workspace, programme: Programme) -> None:
    stem = "simulated-programme" if programme.simulated else "programme"
    with st.container(horizontal=True):
        st.download_button(
            "Download workbook", lambda: files.programme_xlsx(programme), f"{stem}.xlsx", on_click="ignore"
        )
        st.download_button(
            "Download GeoPackage",
            lambda: files.programme_gpkg(ws, programme),
            f"{stem}.gpkg",
            on_click="ignore",
        )
