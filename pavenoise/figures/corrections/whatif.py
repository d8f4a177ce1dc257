"""A correction year by year, and CRTN's level term by term."""

import itertools

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pavenoise.acoustics.corrections.methods import METHODS
from pavenoise.core.text import signed, tenths
from pavenoise.figures.ageing.trend import SYMBOLS, band_trace, key_trace
from pavenoise.figures.agreement import agreement_figure
from pavenoise.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PURPLE,
    VERMILION,
    chart_text,
    styled,
    surface_colour,
    tick_text,
)
from pavenoise.propagation.crtn.levels import TERMS
from pavenoise.services.corrections.roadside import CLOSE_DB

# Colour, marker and its size, from the top down. Methods often agree, so those beneath are larger.
_LOOKS = {
    "recommended": (VERMILION, "x-thin", 11),
    "ha213": (INK, "square-open", 16),
    "ppr485": (BLUE, "circle", 6),
    "forecast": (GREEN, "triangle-up", 8),
    "fitted": (ORANGE, "diamond", 10),
    "la111": (GREY, "line-ew", 6),
    "queensland": (PURPLE, "circle", 8),
}


def correction_chart(yearly: pd.DataFrame) -> go.Figure:
    """One option's rows of `whatif.corrections`. Years beyond the evidence are hollow."""
    figure = go.Figure()
    given = yearly.dropna(subset="correction_db")
    for method in reversed(_LOOKS):
        rows, (colour, symbol, size) = yearly[yearly["method"] == method], _LOOKS[method]
        if rows["correction_db"].isna().all():
            continue
        for _, cycle in rows.dropna(subset="low_db").groupby(rows["renewed"].cumsum()):
            edge = [-0.15, 0.15] if len(cycle) == 1 else [0]
            years = np.add.outer(cycle["year"].to_numpy(), edge).ravel()
            low, high = (cycle[name].repeat(len(edge)) for name in ("low_db", "high_db"))
            figure.add_trace(band_trace(years, low, high, colour, 0.1, legendgroup=method))
        ends_only = rows["correction_db"].isna().any() and method in ("ha213", "recommended")
        hollow = rows["beyond_evidence"] & (not ends_only)
        figure.add_scatter(
            x=rows["year"],
            y=rows["correction_db"],
            name=METHODS[method],
            legendgroup=method,
            legendrank=list(METHODS).index(method),
            mode="markers" if ends_only else "lines" if method == "la111" else "lines+markers",
            line={"color": colour, "width": 2, "dash": "dash" if method == "la111" else "solid"},
            marker={
                "symbol": np.where(hollow, f"{symbol}-open", symbol),
                "size": size,
                "color": colour,
                "line": {"color": colour, "width": 2.5 if ends_only else 1.5},
            },
            text=np.where(rows["beyond_evidence"], ", beyond the evidence", ""),
            hovertemplate="%{y:.1f} dB%{text}",
        )
    if given["beyond_evidence"].any():
        figure.add_trace(
            key_trace("Beyond the evidence", marker={"symbol": "circle-open", "color": GREY, "size": 8})
        )
    for year in yearly.loc[yearly["renewed"], "year"].unique():
        figure.add_vline(x=year, line={"color": PALE, "width": 1.5}, layer="below")
        figure.add_annotation(
            text="renewed",
            x=year,
            y=1,
            yref="paper",
            xanchor="left",
            yanchor="top",
            textangle=-90,
            showarrow=False,
            font_color=GREY,
        )
    reference = "dense graded asphalt" if (yearly["method"] == "queensland").any() else "HRA"
    styled(figure, x="Year", y=f"Correction against {reference} (dB)", height=430)
    first, last = yearly["year"].min(), yearly["year"].max()
    figure.update_xaxes(
        tickvals=list(range(first, last + 1, 3)), range=[first - 0.5, last + 0.5], tickformat="d"
    )
    return figure.update_layout(hovermode="x unified", showlegend=True, legend_traceorder="normal")


def terms_chart(level: pd.Series, hours: int) -> go.Figure:
    """A row of `crtn_levels`, from the basic level to the result. Terms that are zero are left out."""
    terms = {title: level[name] for name, title in TERMS.items() if level[name] != 0}
    steps = list(terms.values())
    figure = go.Figure(
        go.Waterfall(
            orientation="h",
            y=[*terms, f"LA10,{hours}h"],
            x=[*steps, 0],
            measure=["absolute", *["relative"] * (len(steps) - 1), "total"],
            text=[f"{tenths(steps[0])}", *map(signed, steps[1:]), f"{tenths(level['la10_db'])}"],
            textposition="outside",
            increasing={"marker": {"color": VERMILION}},
            decreasing={"marker": {"color": BLUE}},
            totals={"marker": {"color": GREY}},
            connector={"line": {"color": PALE}},
            hoverinfo="skip",
        )
    )
    running = np.cumsum(steps)
    styled(figure, x="Level (dB)", height=130 + 36 * len(steps))
    figure.update_xaxes(range=[running.min() - 6, running.max() + 4])
    return figure.update_yaxes(autorange="reversed", ticksuffix=" ")


def roadside_chart(published: pd.DataFrame) -> go.Figure:
    """`published_roadside`: measured levels beside the report's predictions and these."""
    places = published["name"] + ", " + published["year"].astype("str")
    series = (
        ("la10_db", "CRTN here", {"color": BLUE, "size": 8}),
        ("reported_crtn_la10_db", "CRTN in the report", {"color": INK, "size": 15, "symbol": "circle-open"}),
        ("measured_la10_db", "Measured", {"color": VERMILION, "size": 10, "symbol": "diamond"}),
    )
    figure = go.Figure(
        [
            go.Scatter(
                x=published[column], y=places, name=name, mode="markers", marker=look, xhoverformat=".1f"
            )
            for column, name, look in series
        ]
    )
    return styled(figure, x="LA10,1h (dB)", height=340).update_yaxes(autorange="reversed", ticksuffix=" ")


def own_roadside_chart(rows: pd.DataFrame) -> go.Figure:
    """`roadside_surveys`: each hour's measured level against CRTN's."""
    rows = rows[rows["crtn_la10_db"].notna()]
    levels = rows[["la10_db", "crtn_la10_db"]]
    figure = agreement_figure(levels, CLOSE_DB, lambda _: CLOSE_DB, f"Within {CLOSE_DB:g} dB")
    for symbol, (surface, own) in zip(itertools.cycle(SYMBOLS), rows.groupby("surface")):
        figure.add_scatter(
            x=own["crtn_la10_db"],
            y=own["la10_db"],
            name=tick_text(surface),
            text=(own["name"] + ", " + own["date"]).map(chart_text),
            mode="markers",
            marker={"color": surface_colour(surface), "symbol": symbol, "size": 9},
            hovertemplate="%{text}<br>Measured %{y:.1f} dB, CRTN %{x:.1f} dB<extra></extra>",
        )
    simulated = bool((rows["provenance"] == "simulated").any())
    return styled(figure, x="CRTN with the RSI, LA10,1h (dB)", y="Measured LA10,1h (dB)", simulated=simulated)
