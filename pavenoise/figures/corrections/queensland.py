"""SPBI and the corrections drawn from it. Their zero is a reference surface, so RSI never shares the axis."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from pavenoise.acoustics.corrections.queensland import MIX
from pavenoise.figures.ageing.trend import SYMBOLS
from pavenoise.figures.style import GREY, chart_text, styled, surface_colour, translucent
from pavenoise.surfaces.names import surface_order


def spbi_by_year_chart(rows: pd.DataFrame) -> go.Figure:
    figure = _by_surface(rows, rows["year"], "spbi_db")
    return styled(figure, x="Year", y="SPBI (dB)").update_xaxes(tickformat="d")


def spbi_by_mix_chart(rows: pd.DataFrame) -> go.Figure:
    rows = rows.sort_values("cars_pct", ascending=False, kind="stable")
    figure = _by_surface(rows, rows[MIX].map("{:g}".format).agg(" / ".join, axis=1), "spbi_db")
    return styled(figure, x="Cars / medium trucks / heavy trucks (%)", y="SPBI (dB)").update_xaxes(
        type="category"
    )


def correction_by_age_chart(rows: pd.DataFrame, reference: str) -> go.Figure:
    """Rows of `corrections_by_year`, with their 95 % intervals."""
    rows = rows.assign(correction_db=rows["correction_db"].mask(rows["surface"] == reference))
    rows = rows.sort_values("age_years", kind="stable")
    figure = _by_surface(rows, rows["age_years"], "correction_db", limits=True)
    figure.add_hline(y=0, line={"color": GREY, "width": 1})
    figure.update_layout(scattermode="group", scattergap=0.85)
    return styled(figure, x="Age (years)", y=chart_text(f"Correction against {reference} (dB)"))


def _by_surface(rows: pd.DataFrame, x: pd.Series, y: str, *, limits: bool = False) -> go.Figure:
    figure = go.Figure(layout={"showlegend": True})
    for symbol, surface in zip(cycle(SYMBOLS), sorted(rows["surface"].unique(), key=surface_order)):
        own, colour = rows[(rows["surface"] == surface) & rows[y].notna()], surface_colour(surface)
        if own.empty:
            continue
        figure.add_scatter(
            x=x[own.index],
            y=own[y],
            name=chart_text(surface),
            mode="lines+markers",
            line={"color": colour},
            marker={"symbol": symbol, "size": 8},
            yhoverformat=".1f",
        )
        if limits:
            figure.data[-1].error_y = {
                "array": own["high_db"] - own[y],
                "arrayminus": own[y] - own["low_db"],
                "color": translucent(colour, 0.45),
                "width": 0,
            }
    return figure
