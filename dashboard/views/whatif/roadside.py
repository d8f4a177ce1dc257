"""The Roadside level tab: CRTN for one road and one receiver, term by term."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from parts import links, report
from parts.charts import show_chart
from parts.sites import titled_table
from parts.text import caption, caution, guarded, heading, headline, paragraph
from pavenoise.core.arrays import floats
from pavenoise.core.levels import round_tenth
from pavenoise.core.text import signed
from pavenoise.figures.corrections.whatif import roadside_chart, terms_chart
from pavenoise.propagation.crtn.levels import LIMITS, TERMS, Roadside, crtn_levels, with_texture
from pavenoise.services.corrections.whatif import published_roadside
from pavenoise.wording.columns import Titles
from pavenoise.wording.corrections import PPR485
from pavenoise.wording.schemes import low_speed_note

_SURFACES = {
    "correction": "An RSI or correction",
    "bituminous": "Bituminous, by texture",
    "concrete": "Concrete, by texture",
}
_PUBLISHED: Titles = {
    "name": "Site",
    "year": "Year",
    "flow_per_hour": "Vehicles an hour",
    "heavy_pct": "Heavy (%)",
    "speed_kmh": "Speed (km/h)",
    "rsi_db": "RSI (dB)",
    "la10_db": "CRTN here (dB)",
    "reported_crtn_la10_db": "In the report (dB)",
    "measured_la10_db": "Measured (dB)",
}


def _field(label: str, name: str, default: float, step: float, **extra: Any) -> float:
    url_name = "crtn-" + name.replace("_", "-")
    return links.number(
        label, url_name, float(default), *LIMITS[name], step=float(step), format="%g", **extra
    )


def render() -> None:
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
    _published()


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


def _published() -> None:
    heading("Against measured traffic noise")
    report.credit(f"The level is computed from the settings above. The measured levels are from {PPR485}.")
    rows = published_roadside()
    worst_db = (rows["la10_db"] - rows["reported_crtn_la10_db"]).abs().max()
    low, high = rows["measured_less_predicted_db"].agg(["min", "max"])
    paragraph(
        f"These formulas give PPR485's {len(rows)} predictions to within {worst_db:.2f} dB. The levels that "
        f"it measured, 5.7 m from the road, were {low:.1f} to {high:.1f} dB higher."
    )
    show_chart(roadside_chart(rows), "roadside-chart", alt="Measured and predicted levels at four sites")
    titled_table(rows, "crtn-against-measured", _PUBLISHED)
