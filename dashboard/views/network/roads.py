"""The agency's roads by their CPX surveys, with the watch list beside them."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from parts import links, transcript
from parts.charts import show_chart
from parts.mapview import show_map
from parts.pages import link_to
from parts.part import by_itself
from parts.record_form import resurfaced_button
from parts.sites import titled_table
from parts.text import caption, explain, heading, headline, literal, paragraph, simulated_notice
from pavenoise.core.provenance import provenances
from pavenoise.figures import layers
from pavenoise.figures.ageing import monitoring as figures
from pavenoise.figures.network import roads_layer
from pavenoise.network.names import road_order
from pavenoise.reports.document import Map
from pavenoise.services.ageing import places
from pavenoise.services.ageing.condition import COLUMNS, latest_cpx_year
from pavenoise.services.ageing.monitoring import (
    MONITORING_TABLES,
    cpx_is_simulated,
    cpx_models,
    relation_notes,
)
from pavenoise.services.ageing.watch import RENEWED, RESURFACED_SINCE, watch_list
from pavenoise.services.network.lengths import with_shapes
from pavenoise.store.workspace import Workspace
from pavenoise.wording import monitoring as words
from pavenoise.wording.columns import Titles

PLACE = "place"
MOST_BESIDE_MAP, MOST_ON_MAP = 30, 300
_COLOURINGS = {"level": "Level", "surface": "Surface"}
_WATCH_TITLES: Titles = {"place": "Where", "reason": "Reason", "why": "Why", "next_step": "Next step"}
_LENGTH_TITLES: Titles = {
    "road": "Road",
    "direction": "Direction",
    "lane": "Lane",
    "start_m": ("From (m)", 0),
    "surface": "Surface",
    "last_db": "Last measured (dB)",
    "cpx_db": "Modelled (dB)",
    "low_db": "From",
    "high_db": "To",
    "rsi_db": "RSI (dB)",
}


def show(ws: Workspace, top: DeltaGenerator, controls: DeltaGenerator) -> None:
    simulated = cpx_is_simulated(ws)
    known = sorted(ws.distinct("cpx", ["road"], provenance=provenances(simulated))["road"], key=road_order)
    latest = latest_cpx_year(ws, simulated)
    with controls:
        roads = tuple(links.multiselect("Road", "road", known, placeholder="All", width=190))
        year = links.number("As of", "year", latest, 1950, 2100, width=130)
        by_surface = (
            links.choice("Colour by", "paint", list(_COLOURINGS), format_func=_COLOURINGS.get) == "surface"
        )
        with st.spinner("Fitting the surveys"):
            lengths = places.surveyed_lengths(ws, year, roads, simulated)
        if lengths.empty:
            top.info(f"No valid CPX survey in view is of a surface that lay there in {year}.")
            return
        names = [str(setup) for setup in cpx_models(ws, simulated)]
        offered = [names[number] for number in lengths["model"].value_counts().index]
        setup = links.select("Measured by", "setup", offered, width=260) if len(offered) > 1 else offered[0]
    runs = watch_list(ws, year, simulated=simulated)
    runs = runs[runs["road"].isin(roads)] if roads else runs
    with top:
        headline(words.watch_sentence(runs, (lengths["end_m"] - lengths["start_m"]).sum() / 1000, year))
        if simulated:
            simulated_notice("These surveys are made up.")

    def drawn() -> list[layers.MapLayer]:
        cells = places.lengths_on_map(ws, lengths[lengths["model"] == names.index(setup)])
        what = (
            "Surface"
            if by_surface
            else f"{setup}, {'as last measured' if year == latest else f'modelled for {year}'} (dB)"
        )
        return [
            figures.watch_layer(with_shapes(ws, runs.head(MOST_ON_MAP))),
            figures.level_layer(
                cells, what + " (simulated)" * simulated, by_surface=by_surface, measured=year == latest
            ),
        ]

    own = ws.cached(("level layers", year, roads, setup, by_surface), (*MONITORING_TABLES, "posts"), drawn)
    scene = layers.Scene([roads_layer(ws, roads or tuple(known)), *own], (), own[1].bounds, simulated)
    by_itself(partial(_map_and_card, ws, scene, lengths, runs, year))
    if len(runs):
        heading("The watch list")
        titled_table(
            runs.assign(place=[words.place_title(run) for run in runs.itertuples()]),
            "watch-list",
            _WATCH_TITLES,
        )
    with st.expander("Every 100 m", key="every-length", on_change="rerun") as panel:
        if panel.open:
            titled_table(lengths[COLUMNS], "condition", _LENGTH_TITLES)
    caption(f"{words.METHOD} {literal(' '.join(relation_notes(ws, simulated)))}")
    explain("CPX", "RSI")


def _map_and_card(
    ws: Workspace, scene: layers.Scene, lengths: pd.DataFrame, runs: pd.DataFrame, year: int
) -> None:
    chosen = words.rows_at(lengths, next(iter(links.get(PLACE)), ""))
    if chosen.empty and links.get(PLACE):
        links.reject(PLACE, links.get(PLACE))
    left, right = st.columns([3, 2], gap="medium")
    with left, st.container(key="map-panel"):
        if scene.layers[-1].marks:
            scene = replace(scene, selected=links.get(PLACE))
            show_map(scene, "roads-map", lambda place: links.put(PLACE, [place]), height=460)
            transcript.add(Map(f"The surveyed roads in {year}", scene))
        else:
            st.info("These surveys have no positions. Import the network or its marker posts to map them.")
    with right, st.container(height="content" if len(chosen) else 500, border=False, gap="xsmall"):
        if len(chosen):
            with st.container(key="map-card", gap="xsmall"):
                _card(ws, chosen, runs, scene.simulated)
        else:
            _beside_map(runs)
    if len(chosen):
        history = places.length_history(ws, chosen, scene.simulated)
        heading("Its lane, year by year")
        show_chart(figures.heat_map(history), "heat-map", alt="The lane's CPX level by chainage and year")


def _beside_map(runs: pd.DataFrame) -> None:
    st.subheader("To watch", anchor=False)
    for number, run in enumerate(runs.head(MOST_BESIDE_MAP).itertuples()):
        st.button(
            f"**{run.reason.capitalize()}** · {literal(words.place_title(run))}",
            key=f"watch-{number}",
            on_click=links.put,
            args=(PLACE, [words.place_id(run)]),
            type="tertiary",
        )
        st.caption(literal(f"{run.why} {run.next_step}"))
        if run.reason == RENEWED and not run.next_step.startswith(RESURFACED_SINCE):
            resurfaced_button(
                run._asdict(), f"record-{words.place_id(run)}", run.why, label="Record what was laid"
            )
    st.caption(
        "Nothing is on the watch list. " * runs.empty
        + "Click a length on the map for its history and forecast."
    )


def _card(ws: Workspace, chosen: pd.DataFrame, runs: pd.DataFrame, simulated: bool) -> None:
    row = chosen.iloc[0]
    st.button(
        "Back to the watch list",
        on_click=links.put,
        args=(PLACE, None),
        type="tertiary",
        icon=":material/arrow_back:",
    )
    paragraph(f"**{literal(words.place_title(row))}**  \n{literal(words.length_sentence(row))}")
    length, why = row.to_dict(), ""
    for run in words.rows_at(runs, words.place_id(row)).itertuples():
        if run.start_m < row["end_m"] and run.end_m > row["start_m"]:
            paragraph(literal(f"{run.why} {run.next_step}"))
            length, why = run._asdict(), run.why
    resurfaced_button(length, "resurfaced", why)
    show_chart(
        figures.history_chart(places.length_history(ws, chosen, simulated)),
        "history",
        alt="The length's surveys and forecast",
    )
    link_to("conformity", "Its conformity", road=row["road"])
