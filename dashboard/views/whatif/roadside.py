"""How loud by the road? CRTN for one road and one receiver, term by term."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts import links
from parts.charts import show_chart
from parts.sites import titled_table
from parts.text import caption, caution, guarded, headline
from pavenoise.core.arrays import floats
from pavenoise.core.levels import round_tenth
from pavenoise.core.text import signed
from pavenoise.figures.corrections.whatif import terms_chart
from pavenoise.propagation.crtn.levels import LIMITS, TERMS, Roadside, crtn_levels, with_texture
from pavenoise.wording.roadside import NONE_HELD
from pavenoise.wording.schemes import low_speed_note
from views.whatif import measured

_SURFACES = {
    "correction": "An RSI or correction",
    "bituminous": "Bituminous, by texture",
    "concrete": "Concrete, by texture",
}


def _field(label: str, name: str, default: float, step: float, **extra: Any) -> float:
    url_name = "crtn-" + name.replace("_", "-")
    return links.number(
        label, url_name, float(default), *LIMITS[name], step=float(step), format="%g", **extra
    )


def render() -> None:
    """The agency's own surveys come first, unless a link brings a calculation."""
    if not workspace().holds("roadside"):
        _calculation()
        st.info(f"{NONE_HELD} Use the Data page.")
        return
    views = {"measured": ("Your surveys", measured.own), "calculate": ("Work out a level", _calculation)}
    linked = any(name.startswith(("crtn-", "texture-")) for name in st.query_params)
    usual = st.session_state.setdefault("roadside-opens-on", "calculate" if linked else "measured")
    view = links.choice(
        "Show",
        "roadside",
        list(views),
        usual,
        label_visibility="collapsed",
        format_func=lambda v: views[v][0],
    )
    views[view][1]()


def _calculation() -> None:
    answer = st.container()
    controls, results = st.columns([2, 3], gap="large")
    with controls:
        roadside, hours = _inputs()
    with results, guarded():
        level = crtn_levels(roadside, hours).iloc[0]
        place = "at the facade" if roadside.facade else "in the open"
        with answer:
            headline(
                f"LA10,{hours}h is {round_tenth(level['la10_db']):.1f} dB {place}, "
                f"{floats(roadside.distance_m):g} m from the road; the surface accounts for "
                f"{signed(level['surface_db'])} dB."
            )
            if level["flags"]:
                caution(f"Treat with care: {level['flags']}.")
            if slow := low_speed_note(float(floats(roadside.speed_kmh)), level["surface_db"]):
                caution(slow)
        show_chart(terms_chart(level, hours), "crtn-chart", alt="The level, term by term")
        names = TERMS | {"la10_db": f"LA10,{hours}h"}
        with st.expander("Every term"):
            terms = pd.DataFrame({"term": names.values(), "level_db": level[list(names)].astype(float)})
            titled_table(terms, "crtn-terms", {"term": "Term", "level_db": ("dB", 2)}, height="content")
        caption(
            "**LA10** is the level exceeded for a tenth of the time; the 18 hours are 06:00 to 24:00. It "
            "is worked out by Calculation of Road Traffic Noise (CRTN) over flat ground, with formulas "
            "taken second-hand. Of a barrier and soft ground, only the stronger counts."
        )
    measured.published()


def _inputs() -> tuple[Roadside, int]:
    left, right = st.columns(2)
    with left:
        hours = links.choice(
            "Period", "crtn-hours", [18, 1], format_func=lambda n: "1 hour" if n == 1 else "18 hours"
        )
        name, usual = ("crtn-flow-1h", 2500) if hours == 1 else ("crtn-flow-18h", 40_000)
        flow = links.number("Vehicles in that time", name, usual, 1, int(LIMITS["flow"][1]), step=usual // 25)
        traffic = (
            flow,
            _field("Heavy vehicles (%)", "heavy_pct", 15, 1),
            _field("Speed (km/h)", "speed_kmh", 100, 5),
        )
        surface = links.select("Surface given as", "crtn-surface", list(_SURFACES), format_func=_SURFACES.get)
        by_texture = surface != "correction"
        texture_mm = (
            links.number("Texture depth (mm)", "texture-mm", 1.5, 0.1, 10.0, step=0.1) if by_texture else 0
        )
        surface_db = 0 if by_texture else _field("Surface correction (dB)", "surface_db", -3.5, 0.5)
    with right:
        roadside = Roadside(
            *traffic,
            _field("Distance from the edge (m)", "distance_m", 50, 1),
            _field("Receiver's height (m)", "height_m", 4, 0.5),
            surface_db,
            soft_ground_share=_field("Soft ground (0 to 1)", "soft_ground_share", 0, 0.1),
            angle_deg=_field("Angle of view (°)", "angle_deg", 180, 10),
            facade=links.toggle("At a facade", "crtn-facade", True),
        )
    with st.expander("Gradient, barrier and reflections"):
        roadside = replace(
            roadside,
            gradient_pct=_field("Gradient (%)", "gradient_pct", 0, 1),
            speed_estimated=links.toggle("The speed is estimated, so falls on a gradient", "crtn-estimated"),
            barrier_height_m=_field("Barrier's height (m); 0 is none", "barrier_height_m", 0, 0.5),
            barrier_distance_m=_field("Barrier's distance from the edge (m)", "barrier_distance_m", 3, 1),
            opposite_deg=_field("Angle that facades across the road fill (°)", "opposite_deg", 0, 10),
        )
    return with_texture(roadside, texture_mm, surface == "concrete") if by_texture else roadside, hours
