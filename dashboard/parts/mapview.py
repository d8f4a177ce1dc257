"""A map on a page."""

from collections.abc import Callable

import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium

from hosting import session
from pavenoise.core.resources import data_path
from pavenoise.figures.layers import Scene
from pavenoise.figures.maps import base_map, legend_html, scene_group


def show_map(
    scene: Scene, key: str, on_click: Callable[[str], None] | None = None, height: int = 520
) -> None:
    """``on_click`` gets the id of the mark clicked, before the page runs again."""
    # Serves Leaflet and the backdrop, to anyone: no workspace data may go in that folder.
    assets = declare_component("assets", path=data_path("map"))

    def clicked() -> None:
        mark = (st.session_state.get(key) or {}).get("last_active_drawing")
        if on_click and isinstance(mark, dict) and isinstance(mark.get("id"), str):
            on_click(mark["id"])

    st_folium(
        base_map(f"../{assets.name}", private=session.policy().private),
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=["last_active_drawing"],
        feature_group_to_add=scene_group(scene),
        on_change=clicked,
        render=False,
    )
    if legend := legend_html(scene):
        st.html(legend)
