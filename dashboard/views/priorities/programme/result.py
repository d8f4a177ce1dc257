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
from pavenoise.wording import programme as words
from views.priorities.programme import committing
from views.priorities.settings import background, show_notes

_ALL_YEARS = "All years"
# Past this many works, benefit against budget takes long enough to wait until it is asked for.
_QUICK_WORKS = 500
_number = st.column_config.NumberColumn


def titles() -> dict[str, Any]:
    columns: dict[str, Any] = {
        name: st.column_config.TextColumn(title) if name == "section_id" else _number(title, format="%.1f")
        for name, title in words.titles().items()
        if isinstance(title, str)
    }
    for name, title in words.titles().items():
        if not isinstance(title, str):
            columns[name] = _number(title[0], format=f"%,.{title[1]}f")
    years = {"year": "Year", "start": "Start", "due_year": "Due"}
    columns |= {name: _number(title, format="%d") for name, title in years.items()}
    return columns | {"why": st.column_config.TextColumn("Why", width=1100)}


def answer(programme: Programme) -> None:
    headline(programme.headline)
    for note in programme.cautions:
        st.warning(literal(note))
    if len(programme.works):
        st.caption(literal(programme.quality))


def show(ws: Workspace, programme: Programme, *, live: bool, actions: Callable[[], None]) -> None:
    """Benefit against budget needs today's data, so only a `live` programme has it."""
    whole_life = programme.valuation.is_whole_life
    (first, second), (third, fourth) = st.columns(2, gap="medium"), st.columns(2, gap="medium")
    with third if whole_life else first:
        map_year = _map(ws, programme)
    report.offer("This programme", partial(programme_report, ws, programme, map_year))
    with second:
        st.subheader("Against the alternatives", anchor=False)
        show_chart(figures.outlook_chart(programme), "outlook", alt="The programme and its alternatives")
        st.caption(figures.rivals_note(programme))
    if whole_life:
        with first:
            st.subheader("Spending against need", anchor=False)
            show_chart(
                figures.need_chart(programme), "spending", alt="Each year's spending, need and backlog"
            )
            st.caption("Need is the cost of renewing, like for like, what falls due in that year.")
        if len(programme.works):
            with fourth:
                st.subheader("Timeline", anchor=False)
                show_chart(figures.timeline_chart(programme), "timeline", alt="The schemes by route and year")
                st.caption(figures.timeline_note(programme))
    else:
        with third:
            st.subheader("Spending by year", anchor=False)
            show_chart(figures.spending_chart(programme), "spending", alt="Each year's spending and budget")
    _tables(programme)
    _downloads(ws, programme)
    actions()
    committing.show(ws, programme)
    # Filled last, so that the rest of the page need not wait for it.
    slot = st.container() if whole_life else fourth.container()
    show_notes([note for note in programme.notes if note not in programme.shortfall])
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
    on_request = len(programme.works) > _QUICK_WORKS or not ws.may_edit or programme.valuation.is_whole_life
    if on_request and not links.toggle("Plan six other budgets", "curve"):
        return
    with st.spinner("Planning other budgets"):
        curve = budget_curve(ws, programme)
    show_chart(figures.budget_chart(programme, curve), "curve", alt="Benefit at other budgets")
    with st.expander("As a table"):
        show_table(curve, "benefit-against-budget", column_config=titles())


def _tables(programme: Programme) -> None:
    tables = {
        "schemes": programme.schemes,
        "sections": programme.works,
        "years": programme.by_year,
        "outlook": programme.outlook,
    }
    if programme.backlog is not None and len(programme.backlog):
        tables["backlog"] = programme.backlog
    name = links.choice("Table", "table", list(tables), format_func=str.capitalize)
    table = tables[name]
    columns = [column for column in table if (table[column].notna() & (table[column] != "")).any()]
    if "why" in columns:
        columns = [each for each in dict.fromkeys([*words.WHOLE_LIFE_SCHEMES, *columns]) if each in columns]
    show_table(table, f"programme-{name}", columns=columns or None, column_config=titles())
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
