"""CRTN against measured traffic noise: the agency's own surveys, and PPR485's."""

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts import report
from parts.charts import show_chart
from parts.sites import titled_table
from parts.text import caption, caution, explain, heading, headline, literal, paragraph, simulated_notice
from pavenoise.figures.corrections.whatif import own_roadside_chart, roadside_chart
from pavenoise.services.corrections import roadside
from pavenoise.wording import roadside as words
from pavenoise.wording.columns import Titles
from pavenoise.wording.corrections import PPR485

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
_HOURS: Titles = {
    "name": "Site",
    "date": "Date",
    "time": "Time",
    "surface": "Surface",
    "la10_db": "Measured (dB)",
    "crtn_la10_db": "CRTN (dB)",
    "difference_db": "Difference (dB)",
    "rsi_db": "RSI (dB)",
    "rsi_basis": "RSI from",
    "implied_rsi_db": "RSI that would fit (dB)",
    "flags": "Treat with care",
}
_SURFACES: Titles = {
    "surface": "Surface",
    "sites": "Sites",
    "surveys": "Hours",
    "difference_db": "Measured − CRTN (dB)",
    "low_db": "95 % from",
    "high_db": "to",
}


def own() -> None:
    rows = roadside.roadside_surveys(workspace())
    summary = roadside.roadside_summary(rows)
    headline(words.roadside_verdict(summary))
    if (rows["provenance"] == "simulated").any():
        simulated_notice("Some of these hours are simulated. They are never averaged with real ones.")
    if rows["rsi_db"].isna().any():
        caution(words.UNKNOWN_SURFACE)
    for doubt in words.doubts(rows):
        caution(literal(doubt))
    if len(summary):
        _overview(rows, summary)
    empty = [name for name in ("time", "flags") if (rows[name] == "").all()]
    titled_table(
        rows, "roadside-surveys", {name: title for name, title in _HOURS.items() if name not in empty}
    )
    caption(
        "**LA10** is the level exceeded for a tenth of the hour, and **CRTN** the Calculation of Road "
        "Traffic "
        f"Noise. {words.METHOD}"
    )
    explain("RSI")


def _overview(rows: pd.DataFrame, summary: pd.DataFrame) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        show_chart(own_roadside_chart(rows), "own-roadside-chart", alt="Measured LA10 against CRTN's")
    with right:
        paragraph(words.rsi_worth(summary))
        titled_table(summary, "roadside-by-surface", _SURFACES)
        caption("Each site counts once, however many hours were measured there.")


def published() -> None:
    heading("Against measured traffic noise")
    report.credit(f"The level is computed from the settings above. The measured levels are from {PPR485}.")
    rows = roadside.published_roadside()
    worst_db = (rows["la10_db"] - rows["reported_crtn_la10_db"]).abs().max()
    low, high = rows["measured_less_predicted_db"].agg(["min", "max"])
    paragraph(
        f"These formulas give PPR485's {len(rows)} predictions to within {worst_db:.2f} dB. The levels that "
        f"it measured, 5.7 m from the road, were {low:.1f} to {high:.1f} dB higher."
    )
    show_chart(roadside_chart(rows), "roadside-chart", alt="Measured and predicted levels at four sites")
    titled_table(rows, "crtn-against-measured", _PUBLISHED)
