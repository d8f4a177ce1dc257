"""Network: where are my surveyed surfaces, and which have gone loud?"""

from functools import partial

import streamlit as st

from hosting.session import workspace
from parts import links, report, transcript
from parts.part import by_itself
from parts.start import nothing_yet
from parts.text import explain, headline
from pavenoise.reports.network import network_report
from pavenoise.services.network import overview
from pavenoise.store.workspace import Workspace
from pavenoise.wording.network import network_figures
from views.network import filters as network_filters
from views.network import map as network_map
from views.network import roads, sites

_VIEWS = {"roads": "Roads by CPX", "sites": "Pass-by sites"}
_SITE_PARAMETERS = (
    links.SITE,
    "find",
    "surface",
    "colour",
    "level",
    "min-age",
    "max-age",
    network_map.LENGTH,
)


@report.reported("Network")
def render() -> None:
    ws = workspace()
    if not any(ws.holds(table) for table in ("sites", "cpx", "network", "posts")):
        nothing_yet(
            "Nothing is on the map yet. It needs your **road network**, your **survey sites**, or a **CPX "
            "survey** with GPS positions."
        )
        explain("RSI", "CPX")
        return
    # On a phone, style.css puts the answer and the map before the rest of this.
    with st.container(key="map-first"):
        _explore(ws)


def _explore(ws: Workspace) -> None:
    top, figures = st.container(key="map-answer"), st.container()
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    if ws.holds("cpx"):
        # A link to a site, or to any of the sites' filters, still opens on them.
        of_sites = any(links.get(name) for name in _SITE_PARAMETERS) and not links.get(roads.PLACE)
        usual = "roads" if overview.mostly_cpx(ws) and not of_sites else "sites"
        with controls:
            titles = _VIEWS if ws.holds("sites") else _VIEWS | {"sites": "Verdicts and search"}
            shown = links.choice("Show", "show", list(titles), usual, format_func=titles.get)
        if shown == "roads":
            roads.show(ws, top, controls)
            return
    view = network_filters.choose(ws, controls)
    with top:
        headline(overview.network_finding(ws, view.sites, view.year, view.roads, modelled=view.modelled))
    with figures:
        _figures(ws, view)
    by_itself(partial(_map_and_cards, ws, view))
    network_map.route_faults(ws, view)
    explain("RSI", "CPX")
    _offer_reports(ws, view)


def _map_and_cards(ws: Workspace, view: network_filters.NetworkView) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left, st.container(key="map-panel"):
        network_map.show(ws, view)
    with right:
        sites.cards(ws, view)
    # Its ticks are the same choice.
    sites.table(ws, view)


def _offer_reports(ws: Workspace, view: network_filters.NetworkView) -> None:
    choices = transcript.current().choices
    filters = [
        choices[name]
        for name in ("find", "surface", "min-age", "max-age")
        if name in choices and links.get(name)
    ]
    in_view = partial(network_report, ws, view.year, roads=view.roads, sites=view.sites, filters=filters)
    report.offer("The network in view", partial(in_view, modelled=view.modelled, colouring=view.colouring))


def _figures(ws: Workspace, view: network_filters.NetworkView) -> None:
    if view.all_sites.empty:
        return
    figures = network_figures(ws, view.sites, view.year, view.roads, view.modelled)
    with st.container(horizontal=True):
        for name, value in figures.items():
            st.metric(name, value)
