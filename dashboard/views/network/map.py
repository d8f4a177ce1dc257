"""The Network page's map."""

from typing import Any

import streamlit as st

from parts import links
from parts.mapview import show_map
from parts.tables import show_table
from pavenoise.figures import layers, network
from pavenoise.figures.style import YELLOW
from pavenoise.services.network import overview, place
from pavenoise.services.network.lengths import latest_verdicts
from pavenoise.store.workspace import Workspace
from views.network.filters import NetworkView

LENGTH = "length"


def _clicked(id: str) -> None:
    what, _, name = id.partition(":")
    if what == "site":
        chosen = links.get(links.SITE)
        links.put(
            links.SITE, [site for site in chosen if site != name] if name in chosen else [*chosen, name]
        )
        links.forget("conformity", "route")
    else:
        links.put(LENGTH, [id])


def clicked_length(ws: Workspace, view: NetworkView, id: str) -> dict[str, Any]:
    """The place and provenance of one of the surveyed layer's marks."""
    lengths = latest_verdicts(ws, view.year, view.roads)
    row = next(row for row in lengths.itertuples() if network.length_id(row) == id)
    return {**row._asdict(), "provenance": "simulated" if row.simulated else "imported"}


def show(ws: Workspace, view: NetworkView) -> None:
    sites = network.sites_layer(view.sites, view.colouring)
    roads, posts = network.roads_layer(ws, view.roads), network.posts_layer(ws, view.roads)
    drawn = [roads, posts, network.surveyed_layer(ws, view.year, view.roads), sites]
    focus = None
    if view.search_result:
        places = view.search_result.places
        drawn.append(
            layers.points(places["lat"], places["lon"], label=places["label"], colour=YELLOW, size_px=6)
        )
        focus = layers.around([drawn[-1].bounds, sites.bounds if view.search_result.site_ids else None])
    selected = [f"site:{site}" for site in links.get(links.SITE)] + links.get(LENGTH)
    show_map(layers.Scene(drawn, selected, focus), "network-map", _clicked, height=500)
    if later := overview.later_cpx_year(ws, view.year, view.roads):
        st.caption(f"There are later CPX surveys, up to {later}. Change the year to see them.")


def route_faults(ws: Workspace, view: NetworkView) -> None:
    """Where the imported routes break, and which posts are misplaced."""
    if not any(ws.holds(table, provenance="imported") for table in ("network", "posts")):
        return
    panel = st.expander(
        "Routes, their breaks and misplaced marker posts", key="route-faults", on_change="rerun"
    )
    if not panel.open:
        return
    routes = place.routes(ws)
    tables = {
        "routes": place.route_table(ws),
        "route-breaks": routes.breaks,
        "misplaced-posts": routes.posts.loc[
            routes.posts["misplaced"], ["road", "marker_post", "lat", "lon", "reason"]
        ],
    }
    with panel:
        for name, table in tables.items():
            table = table[table["road"].isin(view.roads)] if view.roads else table
            st.subheader(f"{name.replace('-', ' ').capitalize()}: {len(table):,}", anchor=False)
            if len(table):
                show_table(table, name, height=240)
