"""Charts of the ultrasonic pulse: typical values, sensitivity, and the published specimens."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from pavenoise.figures.style import BLUE, GREY, INK, ORANGE, PALE, VERMILION, chart_text, styled
from pavenoise.lab.mixes.calibration import VoidsFit
from pavenoise.lab.mixes.ultrasonic import TYPICAL_EFR_CGS_RAYLS

EFR_TITLE = "Effective flow resistivity (cgs rayls)"
_VARIED = {
    "air_voids_pct": "Air voids<br>(%)",
    "binder_pct": "Binder<br>(% of mix)",
    "rubber_pct": "Rubber<br>(% of binder)",
}
_OWN = {"color": VERMILION, "symbol": "star", "size": 14, "line": {"color": INK, "width": 1}}


def typical_chart(efr_cgs_rayls: float, published_efr: pd.Series) -> go.Figure:
    figure = go.Figure()
    for name, span in TYPICAL_EFR_CGS_RAYLS.items():
        figure.add_scatter(
            x=span,
            y=[name.capitalize()] * 2,
            mode="lines+markers",
            line={"color": BLUE, "width": 10},
            marker={"size": 10},
            hoverinfo="x+y",
        )
    label = f"The {len(published_efr)} published specimens"
    figure.add_scatter(
        x=published_efr, y=[label] * len(published_efr), mode="markers", marker={"color": GREY}, hoverinfo="x"
    )
    figure.add_vline(
        efr_cgs_rayls,
        line={"color": VERMILION, "width": 2},
        annotation_text="This core",
        annotation_position="top",
    )
    figure.update_xaxes(rangemode="tozero", tickformat=",")
    return styled(figure, x="EFR (cgs rayls)", height=340).update_layout(showlegend=False)


def sensitivity_chart(table: pd.DataFrame, measure: str, title: str) -> go.Figure:
    """``measure`` ends the columns' names. Open markers lie beyond the calibration."""
    figure = make_subplots(rows=1, cols=len(_VARIED), shared_yaxes=True, horizontal_spacing=0.03)
    models = (
        ("calibrated", "Calibrated predictor", BLUE, "solid"),
        ("transit", "Transit model", ORANGE, "dash"),
    )
    for column, (varied, axis_title) in enumerate(_VARIED.items(), start=1):
        rows = table[table["varied"] == varied]
        for model, name, colour, dash in models:
            # The predictor has no rubber term, and a flat line would claim that rubber does nothing.
            if (model, varied) != ("calibrated", "rubber_pct"):
                trace = go.Scatter(
                    x=rows["value"],
                    y=rows[f"{model}_{measure}"],
                    name=name,
                    mode="lines+markers",
                    line={"color": colour, "dash": dash},
                    marker={"symbol": np.where(rows["flags"] == "", "circle", "circle-open")},
                    legendgroup=model,
                    showlegend=column == 1,
                    hovertemplate="%{y:,.0f} at %{x:.1f} %",
                )
                figure.add_trace(trace, row=1, col=column)
        figure.update_xaxes(title={"text": axis_title, "font": {"size": 13}}, row=1, col=column)
    return styled(figure, y=title, height=340)


def _points(rows: pd.DataFrame, x: str, y: str, name: str, marker: dict[str, object]) -> go.Scatter:
    return go.Scatter(
        x=rows[x],
        y=rows[y],
        name=name,
        mode="markers",
        marker={"size": 8, **marker},
        text=[
            chart_text(f"{mix} {sample}".strip())
            for mix, sample in zip(rows["mix"], rows["sample"], strict=True)
        ],
        hovertemplate="%{text}<br>%{x:,.4~r}, %{y:,.4~r}<extra></extra>",
    )


def _split(specimens: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    published = specimens["provenance"] == "published"
    return specimens[published], specimens[~published]


def voids_chart(specimens: pd.DataFrame, fit: VoidsFit, fitted_span_pct: tuple[float, float]) -> go.Figure:
    published, own = _split(specimens)
    rubber, axes = published["rubber"].astype(bool), ("air_voids_pct", "efr_cgs_rayls")
    voids = np.linspace(*fitted_span_pct, 50)
    traces = [
        _points(published[~rubber], *axes, "No rubber", {"color": GREY}),
        _points(published[rubber], *axes, "With rubber", {"color": INK, "symbol": "square-open"}),
        go.Scatter(x=voids, y=fit.at(voids), name="Fit", line={"color": BLUE}, hoverinfo="skip"),
        _points(own, *axes, "Yours", _OWN),
    ]
    return styled(go.Figure(traces), x="Air voids (%)", y=EFR_TITLE).update_yaxes(tickformat=",")


def prediction_chart(specimens: pd.DataFrame, on_time: bool) -> go.Figure:
    published, own = _split(specimens)
    measured, ending, title = (
        ("pulse_time_us", "time_us", "pulse time (µs)")
        if on_time
        else ("velocity_m_s", "velocity_m_s", "velocity (m/s)")
    )
    span = [specimens[measured].min(), specimens[measured].max()]
    traces = [
        go.Scatter(x=span, y=span, name="Equal", mode="lines", line={"color": PALE}, hoverinfo="skip"),
        _points(published, measured, f"paper_{ending}", "Paper", {"color": ORANGE, "symbol": "triangle-up"}),
        _points(published, measured, f"calibrated_{ending}", "Calibrated", {"color": BLUE}),
        _points(own, measured, f"calibrated_{ending}", "Yours", _OWN),
    ]
    return styled(go.Figure(traces), x=f"Measured {title}", y=f"Predicted {title}")


def noise_chart(places: pd.DataFrame, fit: pd.Series) -> go.Figure:
    """One measure's places, and its line over their range."""
    figure = go.Figure(layout={"showlegend": False})
    if pd.notna(fit["r"]):
        ends = places["efr_cgs_rayls"].agg(["min", "max"])
        levels = fit["intercept_db"] + fit["db_per_1000_rayls"] * ends / 1000
        figure.add_scatter(x=ends, y=levels, mode="lines", line={"color": GREY}, hoverinfo="skip")
    figure.add_scatter(
        x=places["efr_cgs_rayls"],
        y=places["level_db"],
        text=places["place"].map(chart_text),
        mode="markers+text" if len(places) <= 12 else "markers",
        textposition="top center",
        cliponaxis=False,
        marker={"color": BLUE, "size": 10},
        hovertemplate="%{text}<br>%{y:.1f} dB at %{x:,.0f} cgs rayls<extra></extra>",
    )
    return styled(figure, x=EFR_TITLE, y=chart_text(f"{fit['measure']} (dB)")).update_xaxes(tickformat=",")
