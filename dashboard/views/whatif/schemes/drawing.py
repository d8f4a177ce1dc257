"""A new scheme on the workspace's own roads: choose sections, and draw or import a barrier or a road."""

from typing import Any

import shapely
import streamlit as st

from parts.mapview import show_map
from parts.text import guarded
from pavenoise.core.dates import this_year
from pavenoise.figures.noisemap import drawing_scene
from pavenoise.ingest.readers.reading import SUFFIXES, Upload
from pavenoise.network.names import road_order
from pavenoise.planning.schemes.file import build_scheme
from pavenoise.planning.schemes.tables import DO_SOMETHING, MAX_TEXT, Scheme
from pavenoise.services.corrections.whatif import evidence
from pavenoise.services.noisemap.maps import shows_simulated
from pavenoise.services.schemes import placing
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR
from views.whatif.correction import surface_title

_BARRIER, _ROAD = "Barrier", "New road"


def _drawn() -> dict[str, list[tuple[float, float]]]:
    points: dict[str, list[tuple[float, float]]] = st.session_state.setdefault(
        "drawn", {_BARRIER: [], _ROAD: []}
    )
    return points


def _clicked(id: str) -> None:
    lat, lon = map(float, id.partition("@")[2].split(","))
    _drawn()[st.session_state.get("drawing") or _BARRIER].append((lon, lat))


def _undo(what: str) -> None:
    del _drawn()[what][-1:]


def scheme_from_the_workspace(ws: Workspace) -> Scheme | None:
    """The scheme, once its button is pressed."""
    simulated = shows_simulated(ws)
    sections = placing.sections_by_homes(ws, simulated)
    if sections.empty:
        st.info(
            "Import the road network, with buildings or receptors beside it, and nobody need type a distance."
        )
        return None
    controls, canvas = st.columns([1, 2], gap="medium")
    with controls:
        name = st.text_input("Name", "My scheme", max_chars=MAX_TEXT)
        opening = st.number_input("Year of opening", FIRST_YEAR, LAST_YEAR, this_year() + 2)
        roads = sorted(sections["road"].unique(), key=road_order)
        road = st.selectbox("Road", roads, roads.index(sections["road"].iloc[0]))
        on_road = sections[sections["road"] == road]
        chosen = st.multiselect("Sections to resurface", sorted(on_road["section_id"]), placeholder="None")
        surfaces = evidence(ws).surfaces()
        surface = st.selectbox(
            "Their new surface, and a new road's", surfaces, surfaces.index("10mm"), surface_title
        )
        height_m = st.number_input("The barrier's height (m)", 0.5, 20.0, 3.0, 0.5)
        file = st.file_uploader("Or import barriers, with height_m", list(SUFFIXES))
    with canvas:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            what = st.segmented_control(
                "Click the map to draw a", list(_drawn()), default=_BARRIER, required=True, key="drawing"
            )
            st.button("Undo the last point", on_click=_undo, args=(what,))
        around = on_road[on_road["section_id"].isin(chosen)] if chosen else on_road.head(1)
        scene = drawing_scene(
            ws, simulated, list(around["section_id"]), chosen, _drawn()[_BARRIER], _drawn()[_ROAD]
        )
        show_map(scene, "scheme-drawing", _clicked, height=480)
    lines = {kind: shapely.LineString(points).wkt for kind, points in _drawn().items() if len(points) > 1}
    links: list[dict[str, Any]] = []
    if _ROAD in lines:
        with st.container(horizontal=True):
            traffic = {
                "flow_18h": st.number_input("On the new road, 06:00 to 24:00", 1, 1_000_000, 15_000, 1000),
                "heavy_pct": st.number_input("Its heavy vehicles (%)", 0, 100, 10),
                "speed_kmh": st.number_input("Its speed (km/h)", 5, 200, 80, 5),
            }
        st.caption("Under Edit, add a link named for each section whose traffic the new road changes.")
        links.append({"link": _ROAD, "scenario": DO_SOMETHING, "line": lines[_ROAD], **traffic})
    if st.button("Work out this scheme", type="primary"):
        with guarded():
            laid = {"scenario": DO_SOMETHING, "surface": surface, "laid": opening}
            document = {"name": name, "opening": opening, "method": "forecast", "from_workspace": True}
            drawn = [{"height_m": height_m, "line": lines[_BARRIER]}] if _BARRIER in lines else []
            imported = placing.barrier_rows(Upload(file.name, file.getvalue())) if file else []
            paved = [{"link": link, **laid} for link in (*chosen, *(each["link"] for each in links))]
            return build_scheme(document | {"links": links, "surfaces": paved, "barriers": drawn + imported})
    return None
