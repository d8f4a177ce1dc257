"""The chosen sites' cards, and the table of sites."""

from functools import partial

import pandas as pd
import streamlit as st

from parts import links, record_form, report
from parts.charts import show_chart
from parts.pages import link_to
from parts.record_form import resurfaced_button
from parts.start import nothing_yet
from parts.tables import show_table
from parts.text import literal, simulated_notice
from pavenoise.figures.measurement import site_trend
from pavenoise.figures.network import surveyed_layer
from pavenoise.reports.network import sites_report
from pavenoise.services.conformity.verdicts import Route
from pavenoise.services.data.recording import stored_record
from pavenoise.services.measurement.surveys import surveys
from pavenoise.store.workspace import Workspace
from pavenoise.wording.network import level_text, site_columns, site_facts
from views.conformity.choice import stretch_km
from views.network.filters import NetworkView
from views.network.map import LENGTH, clicked_length

MOST_CARDS = 6


def cards(ws: Workspace, view: NetworkView) -> None:
    known = view.all_sites.set_index("site_id", drop=False)
    chosen = links.chosen(links.SITE, list(known.index))
    lengths = [
        mark for mark in surveyed_layer(ws, view.year, view.roads).marks if mark.id in links.get(LENGTH)
    ]
    key = "map-card" if chosen or lengths else None
    with st.container(height=560 if chosen else "content", border=False, key=key):
        for mark in lengths[:1]:
            with st.container(border=True):
                st.text(mark.label)
                _, start_m, route = mark.id.split(":", 2)
                where = {"route": route, "from-km": str(stretch_km(float(start_m)))}
                link_to("conformity", "See its profile and verdicts", **where)
                resurfaced_button(clicked_length(ws, view, mark.id), "resurfaced")
        if chosen:
            with st.container(horizontal=True, vertical_alignment="center"):
                for path, label in (
                    ("ageing", "Ageing"),
                    ("conformity", "Conformity"),
                    ("what-if", "What-if"),
                ):
                    link_to(path, label)
                about = partial(sites_report, ws, chosen, view.year, modelled=view.modelled)
                report.button("Network", {"The chosen sites": about}, "On these sites", "sites-report")
                st.button(
                    f"Clear {len(chosen)}",
                    on_click=links.put,
                    args=(links.SITE, None),
                    type="tertiary",
                    icon=":material/close:",
                )
        else:
            _loudest(ws, view)
        for site_id in chosen[::-1][:MOST_CARDS]:
            _card(ws, known.loc[site_id], view)
        if len(chosen) > MOST_CARDS:
            st.caption(f"These are the last {MOST_CARDS} of the {len(chosen)} sites chosen.")


def _loudest(ws: Workspace, view: NetworkView) -> None:
    loudest = view.sites.dropna(subset="rsi_db").nlargest(6, "rsi_db")
    if len(loudest):
        st.subheader("Loudest sites", anchor=False)
    for site in loudest.itertuples():
        label = f"**{level_text(site.rsi_db)}** {literal(f'{site.name} · {site.road} · {site.surface}')}"
        label += " (simulated)" * (site.provenance == "simulated")
        st.button(
            label,
            key=f"loud-{site.site_id}",
            on_click=links.put,
            args=(links.SITE, [site.site_id]),
            type="tertiary",
        )
    hints = {
        "sites": "Click sites on the map, or tick them in the table, to see their history.",
        "cpx": "Click a surveyed length for its verdicts.",
    }
    st.caption(" ".join(hint for table, hint in hints.items() if ws.holds(table)))
    if not any(map(ws.holds, hints)):
        nothing_yet("Surveys will appear here, on the map and in a list of the loudest.")
    resurfaced_button({}, "any-resurfacing", label="Record a resurfacing")


def _card(ws: Workspace, site: pd.Series, view: NetworkView) -> None:
    history = surveys(ws).query("site_id == @site.site_id")
    with st.container(border=True):
        st.subheader(literal(site["name"]), anchor=False)
        if site["provenance"] == "simulated":
            simulated_notice("This site is made up.")
        st.text(site_facts(site, view.year, view.modelled))
        if ws.may_edit:
            _edits(ws, site)
        if history["rsi_db"].notna().any():
            show_chart(site_trend(history), f"trend-{site['site_id']}", alt="The site's RSI by date")
        if len(history):
            columns = ["date", "age_years", "rsi_db"] + ["excluded_reason"] * bool(
                (history["excluded_reason"] != "").any()
            )
            show_table(history, f"surveys-{site['site_id']}", columns=[*columns, "provenance"], row_height=28)
        if site["note"]:
            st.caption(literal(site["note"]))


def _edits(ws: Workspace, site: pd.Series) -> None:
    name = site["site_id"]
    with st.container(horizontal=True):
        if st.button("Add a survey", key=f"survey-{name}", icon=":material/add:"):
            record_form.add("spb", site[["site_id", "provenance"]].to_dict())
        if st.button("Correct the site", key=f"correct-{name}", icon=":material/edit:") and (
            record := stored_record(ws, "sites", site.to_dict())
        ):
            record_form.correct("sites", record)
        # A laid surface finds its sites by their chainage.
        if pd.notna(site["chainage_m"]):
            route = Route(site["road"], site["direction"], site["link"])
            hint = f"The site is at {route.place(site['chainage_m'])}, which must lie between the ends."
            resurfaced_button(site.to_dict(), f"resurfaced-{name}", hint, label="It was resurfaced")


def table(ws: Workspace, view: NetworkView) -> None:
    if view.sites.empty:
        return
    st.subheader("Sites", anchor=False)
    rows = view.sites.sort_values("rsi_db", ascending=False, ignore_index=True)
    in_view = list(rows["site_id"])
    chosen = links.get(links.SITE)
    # A table's selection is row positions, so each set of rows gets a table of its own. So does a choice made
    # elsewhere: a slow browser would send the old table's ticks, and undo it.
    ticks, made = st.session_state.get("site-ticks", ([], 0))
    made += ticks != chosen
    st.session_state["site-ticks"] = chosen, made
    key = f"sites-{hash(tuple(in_view))}-{made}"
    st.session_state[key] = {
        "selection": {"rows": [row for row, site in enumerate(in_view) if site in chosen]}
    }

    def picked() -> None:
        ticked = [in_view[row] for row in st.session_state[key]["selection"]["rows"]]
        if set(ticked) == set(chosen) & set(in_view):
            # A new table sends back the ticks that it was given.
            return
        kept = [site for site in links.get(links.SITE) if site in ticked or site not in in_view]
        links.put(links.SITE, list(dict.fromkeys([*kept, *ticked])))
        st.session_state["site-ticks"] = links.get(links.SITE), made
        links.forget("conformity", "route")

    columns = site_columns(view.modelled)
    show_table(rows, "sites", columns=columns, key=key, on_select=picked, selection_mode="multi-row")
