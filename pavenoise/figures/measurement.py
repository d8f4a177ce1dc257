"""Charts of single pass-by surveys and sites."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pavenoise.acoustics.measurement.passby import VEHICLE_NAMES, PassbySurvey
from pavenoise.conventions.writing import in_speed_unit, speed_unit
from pavenoise.core.dates import decimal_year
from pavenoise.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    chart_text,
    styled,
    surface_colour,
    translucent,
)

_VEHICLE_LOOKS = {"L": (BLUE, "circle"), "H1": (ORANGE, "square"), "H2": (GREEN, "triangle-up")}


def site_trend(surveys: pd.DataFrame) -> go.Figure:
    """One site's RSI by date, joined within each surface. Excluded surveys are hollow."""
    figure = go.Figure()
    for _, rows in surveys.groupby("laid"):
        colour = surface_colour(rows["surface"].iloc[0])
        for excluded, part in rows.groupby(rows["excluded_reason"] != ""):
            figure.add_scatter(
                x=decimal_year(part["date"]),
                y=part["rsi_db"],
                text=[chart_text(f"{row.date} {row.excluded_reason}") for row in part.itertuples()],
                mode="markers" if excluded else "lines+markers",
                marker={"color": colour, "size": 9, "symbol": "circle-open" if excluded else "circle"},
                hovertemplate="%{y:.1f} dB, %{text}<extra></extra>",
            )
    figure.add_hline(
        -2.5,
        line={"color": GREY, "dash": "dot", "width": 1},
        annotation_text="−2.5: low-noise limit",
        annotation_position="top left",
    )
    styled(figure, y="RSI (dB)", height=190, simulated=bool((surveys["provenance"] == "simulated").any()))
    years = decimal_year(surveys["date"])
    first, last = np.floor(years.min()), np.floor(years.max()) + 1
    figure.update_xaxes(range=[first - 0.1, last + 0.1], dtick=1 + (last - first) // 6, tickformat="d")
    return figure.update_layout(showlegend=False, margin={"t": 12, "b": 25, "l": 45, "r": 15})


def regression_chart(log: pd.DataFrame, survey: PassbySurvey) -> go.Figure:
    """Each vehicle's level against its speed, with each class's line, 95 % band and reference level."""
    figure = go.Figure()
    for fit in survey.classes.itertuples():
        colour, symbol = _VEHICLE_LOOKS[fit.vehicle]
        rows = log[log["vehicle"] == fit.vehicle]
        marker = {"color": translucent(colour, 0.55), "symbol": symbol, "size": 6}
        figure.add_scatter(
            x=in_speed_unit(rows["speed_kmh"]),
            y=rows["lamax_db"],
            mode="markers",
            marker=marker,
            name=f"{VEHICLE_NAMES[fit.vehicle]} ({fit.n})",
        )
        if line := survey.lines.get(fit.vehicle):
            reference = np.log10(fit.ref_speed_kmh)
            lg_speed = np.linspace(min(line.x_min, reference), max(line.x_max, reference), 30)
            speeds, level_db, half_db = (
                in_speed_unit(10**lg_speed),
                line.at(lg_speed),
                line.half_band(lg_speed),
            )
            quiet = {"showlegend": False, "hoverinfo": "skip", "mode": "lines"}
            figure.add_scatter(
                x=[*speeds, *speeds[::-1]],
                y=[*(level_db + half_db), *(level_db - half_db)[::-1]],
                fill="toself",
                fillcolor=translucent(colour, 0.2),
                line_width=0,
                **quiet,
            )
            figure.add_scatter(x=speeds, y=level_db, line_color=colour, **quiet)
    figure.add_scatter(
        x=in_speed_unit(survey.classes["ref_speed_kmh"]),
        y=survey.classes["level_db"],
        mode="markers",
        marker={"color": INK, "symbol": "diamond", "size": 11},
        name="at the reference speed",
        hovertemplate="%{y:.1f} dB at %{x:.4~g} " + speed_unit(),
    )
    styled(
        figure,
        x=f"Speed ({speed_unit()}, logarithmic)",
        y="LAmax (dB)",
        simulated=bool((log["provenance"] == "simulated").any()),
    )
    return figure.update_xaxes(type="log", tickvals=list(range(20, 220, 10)))
