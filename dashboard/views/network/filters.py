"""What the Network page shows: the year, the filters and the search."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from parts import links
from parts.text import guarded
from pavenoise.figures.network import COLOURINGS
from pavenoise.network.names import road_order
from pavenoise.network.posts import format_marker_post
from pavenoise.services.network import overview
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import surface_order

OLDEST_YEARS = 60
LEVELS = {"surveyed": "Latest survey", "forecast": "Forecast"}


@dataclass(frozen=True)
class NetworkView:
    """``sites`` are those that pass the filters, out of ``all_sites``."""

    year: int
    modelled: bool
    roads: tuple[str, ...]
    colouring: str
    all_sites: pd.DataFrame
    sites: pd.DataFrame
    search_result: overview.SearchResult | None


def _roads(ws: Workspace) -> list[str]:
    tables = ("sites", "cpx", "network", "posts")

    def listed() -> list[str]:
        return sorted(
            {road for table in tables for road in ws.distinct(table, ["road"])["road"]}, key=road_order
        )

    return ws.cached("all roads", tables, listed)


def _filtered(sites: pd.DataFrame, roads: tuple[str, ...], youngest: int, oldest: int) -> pd.DataFrame:
    surfaces = links.multiselect(
        "Surface", "surface", sorted(set(sites["surface"]), key=surface_order), placeholder="All"
    )
    shown = sites[sites["road"].isin(roads)] if roads else sites
    shown = shown[shown["surface"].isin(surfaces)] if surfaces else shown
    return shown[shown["age_years"].between(youngest, oldest)] if youngest or oldest < OLDEST_YEARS else shown


def choose(ws: Workspace, controls: DeltaGenerator) -> NetworkView:
    has_sites = ws.holds("sites")
    with controls:
        text = links.text(
            "Find",
            "find",
            placeholder="Name, " * has_sites + f"A14 {format_marker_post(56_800)}, or GPS",
            width=210,
            max_chars=200,
        )
        roads = tuple(links.multiselect("Road", "road", _roads(ws), placeholder="All", width=170))
        surface_slot = st.container(width=170) if has_sites else None
        latest = overview.default_year(ws, roads)
        is_surveyed = has_sites or ws.holds("cpx")
        year = links.number("As of", "year", latest, 1950, 2100, width=130) if is_surveyed else latest
    if surface_slot is None:
        modelled, colouring = False, next(iter(COLOURINGS))
        everything = shown = overview.sites_on_map(ws, year, modelled=False)
    else:
        with controls:
            colouring = links.choice("Colour by", "colour", list(COLOURINGS), format_func=COLOURINGS.get)
            with st.popover("More"):
                youngest = links.number("Youngest (years)", "min-age", 0, 0, OLDEST_YEARS)
                oldest = links.number("Oldest (years)", "max-age", OLDEST_YEARS, 0, OLDEST_YEARS)
                default = "forecast" if year > latest else "surveyed"
                level = links.choice("Level shown", "level", list(LEVELS), default, format_func=LEVELS.get)
        modelled = level == "forecast"
        everything = overview.sites_on_map(ws, year, modelled=modelled)
        with surface_slot:
            shown = _filtered(everything, roads, youngest, oldest)
        if youngest or oldest < OLDEST_YEARS:
            st.caption(f"Showing surfaces {youngest} to {oldest} years old.")
    search_result = None
    with guarded():
        if text.strip():
            search_result = overview.search(ws, text)
            st.text(search_result.sentence)
            if search_result.site_ids:
                shown = shown[shown["site_id"].isin(search_result.site_ids)]
    return NetworkView(year, modelled, roads, colouring, everything, shown, search_result)
