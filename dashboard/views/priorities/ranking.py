"""The ranked table, its map, and the card of the section chosen on either."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from parts import links, report
from parts.mapview import show_map
from parts.start import nothing_yet
from parts.tables import show_table
from parts.text import headline, literal
from pavenoise.conventions.writing import currency_sign
from pavenoise.core.text import amount, pounds, signed_db
from pavenoise.figures import priorities as figures
from pavenoise.network.names import route_title
from pavenoise.planning.priorities.options import FIRST_YEAR, LAST_YEAR
from pavenoise.reports.programme import ranking_report
from pavenoise.services.priorities.appraisal import available_measures, latest_evidence_year
from pavenoise.services.priorities.evidence import section_evidence
from pavenoise.services.priorities.ranking import ORDERS, Ranking, rank_sections, usual_order
from pavenoise.store.workspace import Workspace
from views.priorities.programme import planner
from views.priorities.settings import Scope, background, show_notes

SECTION = "section"
_CLOSE_UP = "priorities-close-up"
_SHOWN = [
    *(
        "rank",
        "section_id",
        "road",
        "surface",
        "age_years",
        "due_year",
        "reason",
        "evidence",
        "correction_db",
    ),
    *("highly_annoyed", "treatment", "cost", "benefit_per_1000_pounds", "future_db", "dwellings", "why"),
]
_number = st.column_config.NumberColumn


def show(ws: Workspace, scope: Scope) -> None:
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        year = links.number(
            "As of", "year", latest_evidence_year(ws, scope.simulated), FIRST_YEAR, LAST_YEAR, width=130
        )
        best = available_measures(ws, section_evidence(ws, scope.simulated, year).heard_by(scope.engine))[0]
        order = links.choice(
            "Rank by", "order", list(ORDERS), usual_order(best, scope.valuation), format_func=ORDERS.get
        )
    ranking = rank_sections(
        ws, scope.valuation, order=order, year=year, simulated=scope.simulated, roads=scope.roads
    )
    if ranking.table.empty:
        with top:
            nothing_yet(f"{ranking.headline} The Data page takes them, with traffic counts and receptors.")
        return
    with top:
        headline(ranking.headline)
    report.offer("This ranking", partial(ranking_report, ws, ranking, scope.roads))
    chosen = _chosen(ranking)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        _map(ws, scope, ranking, chosen)
    with right:
        _card(ranking, chosen or 0)
    _table(ws, scope, ranking)
    show_notes(ranking.notes)


def _chosen(ranking: Ranking) -> int | None:
    names = links.get(SECTION)
    rows = np.flatnonzero(ranking.table["section_id"].isin(names[:1]))
    if names and not len(rows):
        links.reject(SECTION, names)
    return int(rows[0]) if len(rows) else None


def _map(ws: Workspace, scope: Scope, ranking: Ranking, chosen: int | None) -> None:
    if pd.isna(ranking.shapes[: figures.MAX_DRAWN]).all():
        st.info("Import a network on the Data page to see these lengths on a map.")
        return
    under = background(ws, scope.roads, len(ranking.table) > figures.MAX_DRAWN)
    scene = figures.ranking_scene(ranking, under, chosen)
    # Only a choice in the table moves the map, and it stays there while the user clicks about.
    if (close := st.session_state.get(_CLOSE_UP)) and close[0] == (scope.simulated, scope.roads):
        scene = replace(scene, focus=close[1] or scene.focus)
    show_map(scene, "priorities-map", lambda name: links.put(SECTION, [name]), height=420)


def _card(ranking: Ranking, number: int) -> None:
    row = ranking.table.iloc[number]
    with st.container(border=True, key="section-card"):
        rank = "Not ranked" if pd.isna(row["rank"]) else f"Rank {row['rank']:,}"
        st.subheader(f"{rank}: {literal(row['section_id'])}", anchor=False)
        along = "" if np.isnan(row["start_m"]) else f", {row['start_m']:,.0f} to {row['end_m']:,.0f} m"
        route = route_title(row["road"], row["direction"], row["link"])
        st.caption(literal(route + along) + " · simulated" * ranking.simulated)
        figures_of = {
            f"Correction in {row['year']}": (row["correction_db"], signed_db),
            f"In {row['future_year']}, if left": (row["future_db"], signed_db),
            "Highly annoyed": (row["highly_annoyed"], amount),
        }
        with st.container(horizontal=True):
            for title, (value, text) in figures_of.items():
                if not np.isnan(value):
                    st.metric(title, text(value))
        st.markdown(literal(row["why"]))
        if not np.isnan(row["lden_db"]):
            st.caption(
                f"Its loudest dwelling has {row['lden_db']:.0f} dB Lden and {row['lnight_db']:.0f} dB "
                f"Lnight. People highly sleep-disturbed: {amount(row['sleep_disturbed'])}. "
                "A screening estimate, without barriers or terrain."
            )
        planner.rule_buttons(row["section_id"])


def _table(ws: Workspace, scope: Scope, ranking: Ranking) -> None:
    table = ranking.table
    # A selection is a row's position, so it must not outlive these rows.
    key = f"ranking-{hash((scope, ranking.order, ranking.year, ws.version()))}"

    def picked() -> None:
        if rows := st.session_state[key].selection.rows:
            links.put(SECTION, [table["section_id"].iloc[rows[0]]])
        view = figures.close_up(ranking.shapes[rows[0]]) if rows else None
        st.session_state[_CLOSE_UP] = (scope.simulated, scope.roads), view

    titles: dict[str, Any] = {
        "section_id": st.column_config.TextColumn("Section" + " (simulated)" * ranking.simulated),
        "age_years": _number("Age (years)", format="%d"),
        "due_year": _number("Due", format="%d"),
        "future_db": _number(f"In {table['future_year'].iloc[0]} (dB)", format="%.1f"),
        "highly_annoyed": _number("Highly annoyed", format="%.1f"),
        "dwellings": _number("Dwellings", format="%.0f"),
        "cost": _number(f"Cost ({currency_sign()})", format="%,d"),
        "benefit_per_1000_pounds": _number(
            f"Benefit per {pounds(1000)}", format="%.2f", help=f"In {ranking.unit}."
        ),
        "why": st.column_config.TextColumn("Why", width=900),
    }
    columns = [name for name in _SHOWN if name in table and table[name].notna().any()]
    show_table(
        table,
        "priorities",
        columns=columns,
        column_config=titles,
        key=key,
        on_select=picked,
        selection_mode="single-row",
    )
