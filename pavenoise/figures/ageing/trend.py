"""RSI against age, and against other measurements."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pavenoise.acoustics.ageing.forecast import LINE_KEY
from pavenoise.acoustics.ageing.lines import CERTIFICATION_DB, EQUATION_6_1_YEARS, Line, equation_6_1
from pavenoise.acoustics.ageing.relations import Relation
from pavenoise.core.text import signed
from pavenoise.figures.style import GREY, INK, chart_text, styled, surface_colour, translucent
from pavenoise.services.ageing.trend import Trend

Band = Literal["confidence", "prediction", "none"]
RSI_AXIS = "RSI (dB): lower is quieter"
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star", "hexagon")
# Past these, bands hide the points and the joins become a blur.
_MOST_BANDS, _MOST_JOINED = 12, 300


def with_gaps(parts: Iterable[Any]) -> np.ndarray:
    """Several lines' coordinates as one trace."""
    return np.concatenate([[], *(np.append(part, np.nan) for part in parts)])


def band_trace(x: Any, low: Any, high: Any, colour: str, opacity: float = 0.13, **extra: Any) -> go.Scatter:
    x, low, high = (np.asarray(values, dtype=float) for values in (x, low, high))
    return go.Scatter(
        x=np.concatenate((x, x[::-1])),
        y=np.concatenate((low, high[::-1])),
        mode="none",
        fill="toself",
        fillcolor=translucent(colour, opacity),
        hoverinfo="skip",
        **{"showlegend": False} | extra,
    )


def key_trace(name: str, **look: Any) -> go.Scatter:
    """A legend entry that explains a style."""
    return go.Scatter(x=[None], y=[None], name=name, mode="markers" if "marker" in look else "lines", **look)


def level_line(figure: go.Figure, level_db: float, label: str = "", side: str = "right") -> None:
    figure.add_hline(y=level_db, line={"color": GREY, "width": 1, "dash": "dot"}, layer="below")
    figure.add_annotation(
        text=f"{signed(level_db)} {label}".strip(),
        x=1 if side == "right" else 0,
        xref="paper",
        y=level_db,
        xanchor=side,
        yanchor="bottom",
        yshift=-2,
        showarrow=False,
        font={"size": 11, "color": GREY},
    )


def survey_trace(rows: pd.DataFrame, x: str, colour: str, symbol: str = "circle", **extra: Any) -> Any:
    """Surveys as points. Excluded ones are hollow, and tell their reason."""
    excluded = rows["excluded"].to_numpy() if "excluded" in rows else np.zeros(len(rows), dtype=bool)
    text = rows["name"].map(chart_text) + ", " + rows["date"]
    if excluded.any():
        text = text.mask(excluded, text + "<br>Excluded: " + rows["excluded_reason"].map(chart_text))
    return go.Scatter(
        x=rows[x],
        y=rows["rsi_db"],
        mode="markers",
        marker={
            "color": colour,
            "size": 8 if len(rows) < 1000 else 4,
            "symbol": np.where(excluded, f"{symbol}-open", symbol) if excluded.any() else symbol,
            "line": {"width": np.where(excluded, 2, 0), "color": colour},
        },
        text=text,
        hovertemplate="%{text}<br>RSI %{y:.1f} dB<extra></extra>",
        **extra,
    )


def ageing_chart(
    trend: Trend, band: Band = "confidence", levels: bool = True, context: Mapping[str, Line] | None = None
) -> go.Figure:
    """`levels` adds the certification levels and equation 6.1; `context` adds whole types' lines, dashed."""
    figure, points = go.Figure(), trend.points
    made_up = points["provenance"] == "simulated"
    series = points["surface"].mask(made_up, points["surface"] + " (simulated)")
    few = points["site_id"].nunique() <= len(SYMBOLS)
    symbols = cycle(SYMBOLS)
    for name, rows in points.groupby(series, sort=False):
        colour, group = surface_colour(rows["surface"].iloc[0]), {"legendgroup": chart_text(name)}
        lines = {key: trend.lines[key] for key in rows["group"].unique() if key in trend.lines}
        if band != "none" and len(trend.lines) <= _MOST_BANDS:
            figure.add_traces([_band(line, band, colour, group) for line in lines.values() if line.n > 2])
        if points["site_id"].nunique() <= _MOST_JOINED:
            figure.add_trace(_joins(rows[rows["fitted"]], colour, group))
        figure.add_trace(_fitted_lines(lines, colour, group))
        for site, own in rows.groupby("name", sort=False) if few else [("", rows)]:
            title = chart_text(f"{site}, {name}" if site else name)
            figure.add_trace(survey_trace(own, "age_years", colour, next(symbols), name=title, **group))
    for surface, line in (context or {}).items():
        ages = np.array([line.x_min, line.x_max])
        look = {"color": surface_colour(surface), "width": 1.5, "dash": "dash"}
        figure.add_scatter(
            x=ages, y=line.at(ages), mode="lines", line=look, name=chart_text(f"All {surface} sites")
        )
    if points["excluded"].any():
        figure.add_trace(key_trace("Excluded", marker={"symbol": "circle-open", "color": GREY, "size": 8}))
    if levels:
        ages = np.array([0, EQUATION_6_1_YEARS])
        look = {"color": INK, "width": 1.5, "dash": "dashdot"}
        figure.add_scatter(x=ages, y=equation_6_1(ages), mode="lines", line=look, name="Equation 6.1")
        for label, level_db in CERTIFICATION_DB.items():
            level_line(figure, level_db, label)
    styled(figure, x="Age (years)", y=RSI_AXIS, height=480, simulated=trend.simulated)
    if band != "none" and any(line.n in (3, 4) for line in trend.lines.values()):
        # The band of three or four surveys can be tens of decibels wide, and would flatten everything else.
        figure.update_yaxes(
            range=[min(points["rsi_db"].min(), -5.5) - 2, max(points["rsi_db"].max(), -1) + 2]
        )
    figure.update_layout(legend_tracegroupgap=0, legend_traceorder="normal").update_xaxes(rangemode="tozero")
    return figure


def _band(line: Line, band: Band, colour: str, group: dict[str, Any]) -> go.Scatter:
    ages = np.linspace(line.x_min, line.x_max, 25)
    half = line.half_band(ages, prediction=band == "prediction")
    return band_trace(ages, line.at(ages) - half, line.at(ages) + half, colour, **group)


def _joins(rows: pd.DataFrame, colour: str, group: dict[str, Any]) -> go.Scatter:
    members = rows.groupby(LINE_KEY).indices.values()
    x, y = (with_gaps(rows[name].to_numpy()[each] for each in members) for name in ("age_years", "rsi_db"))
    look = {"color": translucent(colour, 0.4), "width": 1}
    return go.Scatter(x=x, y=y, mode="lines", line=look, hoverinfo="skip", showlegend=False, **group)


def _fitted_lines(lines: Mapping[str, Line], colour: str, group: dict[str, Any]) -> go.Scatter:
    return go.Scatter(
        x=with_gaps([line.x_min, line.x_max] for line in lines.values()),
        y=with_gaps(line.at([line.x_min, line.x_max]) for line in lines.values()),
        text=np.repeat(
            [f"{chart_text(name)}: {line.slope:.2f} dB a year" for name, line in lines.items()], 3
        ),
        mode="lines",
        line={"color": colour, "width": 3 if len(lines) <= _MOST_BANDS else 1},
        hovertemplate="%{text}<extra></extra>",
        showlegend=False,
        **group,
    )


def relation_chart(pairs: pd.DataFrame, relation: Relation | None) -> go.Figure:
    """One measure's pairs, with the line and the 95 % interval for the RSI at a new place."""
    figure = go.Figure()
    if relation:
        x = np.linspace(relation.x_min, relation.x_max, 25)
        level, margin = relation.rsi_db(x), relation.margin_db(x)
        name = "95 % interval for a new place"
        figure.add_trace(band_trace(x, level - margin, level + margin, GREY, name=name, showlegend=True))
        figure.add_scatter(x=x, y=level, mode="lines", line={"color": INK}, name="Fitted line")
    for symbol, (surface, rows) in zip(cycle(SYMBOLS), pairs.groupby("surface")):
        figure.add_trace(
            survey_trace(rows, "value", surface_colour(surface), symbol, name=chart_text(surface))
        )
    return styled(figure, x=chart_text(pairs["measure"].iloc[0]), y=RSI_AXIS).update_layout(showlegend=True)
