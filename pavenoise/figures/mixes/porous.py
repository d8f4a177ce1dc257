"""Charts of porous asphalt: spectra, the design map, clogging and the grading curve."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pavenoise.figures.agreement import agreement_figure
from pavenoise.figures.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SERIES,
    VERMILION,
    chart_text,
    styled,
    translucent,
)
from pavenoise.lab.mixes.absorption import Air, Layer, absorption
from pavenoise.lab.mixes.gradation import ABSORPTION_ERROR, COARSE_FROM_MM, FINE_FROM_MM, Grading
from pavenoise.services.mixes.porous import Band, PorousMix

_DASHES = ("solid", "dash", "dot", "dashdot")
_ALPHA_TITLE = "Absorption coefficient (0 to 1)"


def _curve(name: str, layers: Sequence[Layer], air: Air, index: int, span_hz: Band) -> go.Scatter:
    frequencies = np.geomspace(*span_hz, 1200)
    return go.Scatter(
        x=frequencies,
        y=absorption(frequencies, layers, air),
        name=chart_text(name),
        line={"color": SERIES[index % len(SERIES)], "dash": _DASHES[index % len(_DASHES)], "width": 2.5},
        hovertemplate="%{y:.2f} at %{x:,.0f} Hz",
        showlegend=True,
    )


def spectra_chart(surfaces: Mapping[str, Sequence[Layer]], band_hz: Band, air: Air) -> go.Figure:
    figure = go.Figure(
        [_curve(*surface, air, index, (100, 5000)) for index, surface in enumerate(surfaces.items())]
    )
    figure.add_vrect(*band_hz, fillcolor=translucent(GREY, 0.08), line_width=0, layer="below")
    figure.update_xaxes(type="log", tickvals=[100, 200, 500, 1000, 2000, 5000])
    figure.update_yaxes(range=[0, 1.02])
    return styled(figure, x="Frequency (Hz), averaged where shaded", y=_ALPHA_TITLE)


def map_chart(grid: pd.DataFrame, mixes: Sequence[PorousMix]) -> go.Figure:
    """``grid`` is a ``map_table``. Only mixes that it describes are marked: one layer, estimated."""
    means = grid.pivot(index="thickness_mm", columns="porosity", values="mean_alpha")
    figure = go.Figure(
        go.Contour(
            x=100 * means.columns,
            y=means.index,
            z=means.to_numpy(),
            colorscale=[[0, "#FFFFFF"], [1, "#3C9BD3"]],
            contours={"showlabels": True, "labelfont": {"color": INK}},
            line={"color": GREY},
            colorbar={"title": {"text": "Mean absorption", "side": "right"}, "thickness": 14},
            hovertemplate="%{z:.3f} at %{x:.1f} %, %{y} mm<extra></extra>",
        )
    )
    for mix in mixes:
        top = mix.inputs[0]
        if len(mix.inputs) == 1 and top.resistance_ns_m4 is None and top.shape_factor is None:
            figure.add_scatter(
                x=[100 * top.porosity],
                y=[top.thickness_mm],
                text=[chart_text(mix.name)],
                mode="markers+text",
                textposition="top center",
                marker={"color": INK, "size": 11, "symbol": "diamond"},
                hoverinfo="text",
                cliponaxis=False,
                showlegend=False,
            )
    figure.update_xaxes(range=[100 * means.columns.min(), 100 * means.columns.max()])
    figure.update_yaxes(range=[means.index.min(), means.index.max()])
    return styled(figure, x="Porosity (%)", y="Thickness (mm)")


def clogging_chart(table: pd.DataFrame, column: str, title: str) -> go.Figure:
    figure = go.Figure()
    for pattern, colour, dash in (("evenly", ORANGE, "dash"), ("from the base", SERIES[2], "dot")):
        rows = table[table["pattern"] == pattern]
        figure.add_scatter(
            x=rows["voids_filled_pct"],
            y=rows[column],
            name=f"Filled {pattern}",
            mode="lines+markers",
            line={"color": colour, "dash": dash},
        )
    figure.update_yaxes(rangemode="tozero", hoverformat=",.3~r")
    return styled(figure, x="Voids filled (%)", y=title, height=300)


def tube_chart(measured: pd.DataFrame, layer: Layer, air: Air, *, simulated: bool = False) -> go.Figure:
    frequencies = measured["frequency_hz"]
    readings = go.Scatter(
        x=frequencies,
        y=measured["alpha"],
        name="Simulated readings" if simulated else "Readings",
        mode="markers",
        marker={"color": GREY, "size": 5},
    )
    fitted = _curve("Fitted model", [layer], air, 0, (frequencies.min(), frequencies.max()))
    return styled(go.Figure([readings, fitted]), x="Frequency (Hz)", y=_ALPHA_TITLE, simulated=simulated)


def grading_chart(grading: Grading, top_sieve_mm: float | None = None) -> go.Figure:
    """With a top sieve, marks the three sizes at which the index reads the curve."""
    figure = go.Figure(
        go.Scatter(
            x=grading.sieves_mm,
            y=grading.passing_pct,
            name="Grading",
            mode="lines+markers",
            line={"color": BLUE},
            hovertemplate="%{y} % passes %{x} mm<extra></extra>",
        )
    )
    if top_sieve_mm is not None:
        sizes = [top_sieve_mm, COARSE_FROM_MM, FINE_FROM_MM]
        figure.add_scatter(
            x=sizes,
            y=[grading.passing_at(size) for size in sizes],
            name="Where the index reads it",
            mode="markers",
            marker={"color": ORANGE, "size": 14, "symbol": "diamond-open", "line": {"width": 2}},
        )
    figure.update_xaxes(
        type="log", tickvals=grading.sieves_mm, ticktext=[f"{mm:g}" for mm in grading.sieves_mm]
    )
    figure.update_yaxes(range=[0, 104])
    return styled(figure, x="Sieve size (mm)", y="Passing (%)", height=380)


def agreement_chart(table: pd.DataFrame) -> go.Figure:
    """``agreement_table``, with the band of 15 % of the measurement."""
    rows = table[table["estimated_alpha"].notna()]
    alphas = rows[["measured_alpha", "estimated_alpha"]]
    figure = agreement_figure(alphas, 0.05, lambda alpha: ABSORPTION_ERROR * alpha, "±15 %")
    for within, name, colour, symbol in (
        (True, "Within", BLUE, "circle"),
        (False, "Outside", VERMILION, "x"),
    ):
        own = rows[rows["within_15_pct"] == within]
        figure.add_scatter(
            x=own["measured_alpha"],
            y=own["estimated_alpha"],
            name=name,
            text=own["sample"].map(chart_text),
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 10},
            hovertemplate="%{text}<br>Measured %{x:.3f}, estimated %{y:.3f}<extra></extra>",
        )
    return styled(figure, x="Measured mean absorption (0 to 1)", y="Estimated from the grading")
