"""Browsing, correcting and exporting records."""

from functools import partial

import streamlit as st

from parts import links
from parts.start import nothing_yet
from parts.tables import show_table
from parts.text import simulated_notice
from pavenoise.kinds.registry import KINDS
from pavenoise.network.names import road_order
from pavenoise.services.data.exporting import export_bytes, records
from pavenoise.services.data.recording import NOUNS
from pavenoise.store.workspace import Workspace
from views.data import correcting
from views.data.importing import kind_title

# One visitor's download must not hold up the server. The command line has no such limit.
MAX_ROWS = {"csv": 1_000_000, "parquet": 1_000_000, "xlsx": 100_000, "geojson": 100_000, "gpkg": 100_000}
ALL_ROADS = "all"


def show(ws: Workspace) -> None:
    counts = ws.counts().groupby("table")["records"].sum()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = links.select(
            "Kind of data",
            "kind",
            list(KINDS),
            format_func=lambda name: f"{kind_title(name)} ({counts.get(name, 0):,})",
            width=340,
        )
        road, rows = None, counts.get(kind, 0)
        if KINDS[kind].has("road") and rows:
            per_road = ws.distinct(kind, ["road"]).set_index("road")["records"]
            roads = [ALL_ROADS] * int(rows <= MAX_ROWS["xlsx"] or kind != "cpx") + sorted(
                per_road.index, key=road_order
            )
            road = links.select("Road", "road", roads, width=200)
            road, rows = (None, rows) if road == ALL_ROADS else (road, per_road[road])
    has_form = ws.may_edit and kind in NOUNS
    if not rows:
        nothing_yet("There are none yet.")
        if has_form:
            correcting.show(ws, kind, ws.read(kind))
        return
    if rows > MAX_ROWS["csv"]:
        st.info(f"These {rows:,} records are too many for a page. Use `pavenoise export {kind} FILE`.")
        return
    table = ws.cached(("records", kind, road), ("sites", "surfaces", kind), lambda: records(ws, kind, road))
    if has_form:
        correcting.show(ws, kind, table)
    if (table["provenance"] == "simulated").any():
        simulated_notice("The provenance column says which of these records are made up.")
    head = table.head(2000)
    filled = [
        name for name in table if name != "geometry" and (head[name].notna() & (head[name] != "")).any()
    ]
    show_table(table, kind, columns=filled)
    with st.container(horizontal=True):
        for format, name in (
            ("xlsx", "Excel"),
            ("parquet", "Parquet"),
            ("geojson", "GeoJSON"),
            ("gpkg", "GeoPackage"),
        ):
            st.download_button(
                name,
                partial(export_bytes, ws, kind, format, road),
                f"{kind}.{format}",
                on_click="ignore",
                icon=":material/download:",
                disabled=bool(rows > MAX_ROWS[format]),
                help=f"Up to {MAX_ROWS[format]:,} rows. `pavenoise export` takes more.",
            )
