"""Forecasts, the years in which sites pass a level, and the backtest."""

from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pavenoise.acoustics.ageing.advice import HORIZON_YEARS
from pavenoise.acoustics.ageing.backtest import METHODS
from pavenoise.acoustics.ageing.forecast import LINE_KEY
from pavenoise.core.dates import decimal_year, year_of
from pavenoise.core.text import signed
from pavenoise.figures.ageing.trend import RSI_AXIS, SYMBOLS, band_trace, key_trace, level_line, survey_trace
from pavenoise.figures.style import (
    BLUE,
    GREY,
    INK,
    PALE,
    chart_text,
    styled,
    surface_colour,
    tick_text,
    translucent,
)
from pavenoise.wording.ageing import crossing_range

MOST_CURVES = len(SYMBOLS)
MOST_CROSSINGS = 40


def forecast_chart(
    curves: pd.DataFrame, surveys: pd.DataFrame, level_db: float, year: int | None = None
) -> go.Figure:
    """`forecast_curves` with their 95 % intervals, over the same sites' `rsi_surveys`."""
    figure = go.Figure()
    surveys = surveys.assign(when=decimal_year(surveys["date"]))
    groups = curves.groupby(LINE_KEY, sort=False)
    for symbol, (key, rows) in zip(cycle(SYMBOLS), groups):
        colour, name = surface_colour(key[1]), chart_text(f"{rows['name'].iloc[0]}, {key[1]}")
        group = {"legendgroup": chart_text(key)}
        opacity = 0.16 if len(groups) < 3 else 0.08
        figure.add_trace(band_trace(rows["when"], rows["low_db"], rows["high_db"], colour, opacity, **group))
        within = ~rows["beyond_evidence"]
        for part, dash in ((rows[within], "solid"), (rows[~within.shift(-1, fill_value=False)], "dot")):
            figure.add_scatter(
                x=part["when"],
                y=part["rsi_db"],
                customdata=np.column_stack((np.floor(part["when"]), part["low_db"], part["high_db"])),
                mode="lines",
                line={"color": colour, "width": 2.5, "dash": dash},
                hovertemplate=name + ", %{customdata[0]}<br>%{y:.1f} dB (%{customdata[1]:.1f} to "
                "%{customdata[2]:.1f})<extra></extra>",
                showlegend=False,
                **group,
            )
        own = surveys[surveys[LINE_KEY].eq(list(key)).all(axis=1)]
        figure.add_trace(survey_trace(own, "when", colour, symbol, showlegend=False, **group))
        figure.add_trace(key_trace(name, marker={"symbol": symbol, "color": colour, "size": 8}, **group))
    if curves["beyond_evidence"].any():
        figure.add_trace(key_trace("Beyond the evidence", line={"color": GREY, "dash": "dot", "width": 2.5}))
    level_line(figure, level_db, "dB", side="left")
    if year is not None and curves["when"].min() - 1 <= year <= curves["when"].max():
        figure.add_vrect(x0=year, x1=year + 1, fillcolor=translucent(GREY, 0.1), line_width=0, layer="below")
    simulated = "provenance" in curves and bool((curves["provenance"] == "simulated").any())
    styled(figure, x="Year", y=RSI_AXIS, height=440, simulated=simulated)
    return figure.update_xaxes(tickformat="d").update_layout(showlegend=True, legend_traceorder="normal")


def crossing_chart(outlook: pd.DataFrame) -> go.Figure:
    """When each site of `site_outlook` passes its level, soonest first, with the 95 % range."""
    rows = outlook.dropna(subset="crossing_year").sort_values("crossing_year", kind="stable")
    rows = rows.assign(row=np.arange(len(rows)))
    latest = (
        rows["crossing_latest"]
        .astype(float)
        .fillna(pd.Series(year_of(rows["laid"]) + HORIZON_YEARS, rows.index))
    )
    figure = go.Figure()
    for surface, own in rows.assign(latest=latest).groupby("surface", sort=False):
        colour, expected = surface_colour(surface), own["crossing_year"].astype(float)
        figure.add_scatter(
            x=expected,
            y=own["row"],
            mode="markers",
            name=chart_text(surface),
            marker={
                "color": colour,
                "size": 9,
                "symbol": np.where(own["crossing_beyond_evidence"], "circle-open", "circle"),
                "line": {"width": 2, "color": colour},
            },
            error_x={
                "array": own["latest"] - expected,
                "arrayminus": expected - own["crossing_earliest"].astype(float),
                "color": translucent(colour, 0.5),
                "thickness": 3,
                "width": 0,
            },
            text=[chart_text(f"{row.name}: {crossing_range(row)}") for row in own.itertuples()],
            hovertemplate="%{text}<extra></extra>",
        )
    if rows["crossing_beyond_evidence"].any():
        figure.add_trace(
            key_trace("Beyond the evidence", marker={"symbol": "circle-open", "color": GREY, "size": 9})
        )
    first = outlook.iloc[0]
    figure.add_vline(x=first["year"], line={"color": GREY, "width": 1, "dash": "dash"})
    styled(
        figure,
        x=f"Year of passing {signed(first['level_db'])} dB",
        height=120 + 17 * max(len(rows), 6),
        simulated=bool((rows["provenance"] == "simulated").any()),
    )
    names = [tick_text(name) for name in rows["name"]]
    figure.update_yaxes(tickvals=rows["row"], ticktext=names, range=[len(rows), -1], tickfont_size=12)
    return figure.update_xaxes(tickformat="d")


def backtest_chart(scores: pd.DataFrame) -> go.Figure:
    """Each method's error, with its 95 % range from resampling sites."""
    figure = go.Figure(
        go.Bar(
            x=scores["rmse_db"],
            y=scores["method"].map(METHODS),
            orientation="h",
            marker_color=np.where(scores["method"] == "site", BLUE, PALE),
            error_x={
                "array": scores["rmse_high_db"] - scores["rmse_db"],
                "arrayminus": scores["rmse_db"] - scores["rmse_low_db"],
                "color": INK,
                "thickness": 1,
            },
            texttemplate="%{x:.2f}",
            insidetextanchor="start",
            textposition="inside",
            hovertemplate="%{y}: %{x:.2f} dB<extra></extra>",
        )
    )
    return styled(figure, x="RMS error (dB)", height=340).update_yaxes(autorange="reversed", ticksuffix=" ")


def predicted_chart(predictions: pd.DataFrame) -> go.Figure:
    """One method's predictions against what was then measured."""
    figure = go.Figure()
    span = predictions[["rsi_db", "predicted_db"]].to_numpy()
    ends = [span.min() - 0.5, span.max() + 0.5]
    figure.add_scatter(x=ends, y=ends, mode="lines", line={"color": GREY, "dash": "dot"}, name="Exact")
    for symbol, (surface, rows) in zip(cycle(SYMBOLS), predictions.groupby("surface")):
        colour = surface_colour(surface)
        trace = survey_trace(rows.assign(name=rows["site_id"]), "predicted_db", colour, symbol)
        figure.add_trace(trace.update(name=chart_text(surface)))
    return styled(figure, x="Forecast RSI (dB)", y="Measured RSI (dB)", height=340)
