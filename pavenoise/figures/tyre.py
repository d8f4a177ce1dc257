"""Charts of a tyre's spectra, footprint, modes and sound field."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from pavenoise.core.arrays import Floats
from pavenoise.figures.style import GREY, INK, SERIES, styled
from pavenoise.lab.tyre.levels import a_weighting_db
from pavenoise.lab.tyre.result import Result

FIELD_RANGE_DB = 40
# A mode is drawn with its largest displacement at this share of the tyre's section height.
MODE_SCALE = 0.3
_BAR = {"thickness": 12, "outlinewidth": 0}
_DASHES = ("solid", "dash")


def _computed(figure: go.Figure, above: bool = True) -> go.Figure:
    return figure.add_annotation(
        text="COMPUTED, NOT MEASURED",
        xref="paper",
        yref="paper",
        x=1,
        y=1 if above else 0,
        yanchor="bottom",
        showarrow=False,
        font={"size": 10, "color": GREY},
    )


def _line(index: int) -> dict[str, object]:
    return {"color": SERIES[index], "dash": _DASHES[index % 2], "width": 2}


def spectra_chart(results: Mapping[str, Result], microphone: int, weighted: bool) -> go.Figure:
    figure, highest = go.Figure(), -np.inf
    for index, (name, result) in enumerate(results.items()):
        frequency_hz, level = result.spectra.frequency_hz, result.spectra.level_db[:, microphone - 1]
        level = level + weighted * a_weighting_db(frequency_hz)
        highest = max(highest, level.max())
        figure.add_scatter(x=frequency_hz, y=level, name=name, line=_line(index), hovertemplate="%{y:.1f} dB")
    title = f"{'A-weighted level' if weighted else 'Level'} for 1 N a tyre (dB)"
    styled(figure, x="Frequency (Hz)", y=title, height=360)
    figure.update_layout(hovermode="x unified", showlegend=True, yaxis_range=[highest - 75, highest + 5])
    return _computed(figure, above=False)


def deflection_chart(results: Mapping[str, Result]) -> go.Figure:
    figure = go.Figure()
    for index, (name, result) in enumerate(results.items()):
        figure.add_scatter(
            x=1000 * result.footprint.deflections_m,
            y=result.footprint.loads_n / 1000,
            name=name,
            line=_line(index),
            hovertemplate="%{y:.1f} kN, %{x:.1f} mm",
        )
    return _computed(styled(figure, x="Deflection (mm)", y="Load on one tyre (kN)", height=320), above=False)


def footprint_chart(result: Result, beside: Sequence[Result]) -> go.Figure:
    """On the same scales as the footprints that it stands ``beside``."""
    footprint, others = result.footprint, [other.footprint for other in beside]
    figure = go.Figure(
        go.Heatmap(
            x=1000 * footprint.y_m,
            y=1000 * footprint.x_m,
            z=np.where(footprint.stress_pa > 0, footprint.stress_pa / 1000, np.nan).T,
            zmin=0,
            zmax=max(other.stress_pa.max() for other in others) / 1000,
            colorscale="Viridis",
            colorbar={"title": "kPa", **_BAR},
            hoverongaps=False,
            hovertemplate="%{z:.0f} kPa<extra></extra>",
        )
    )
    along = 600 * max(other.length_m for other in others)
    across = 600 * max(other.width_m for other in others)
    styled(figure, x="Across the road (mm)", y="Along the road (mm)", height=260)
    figure.update_xaxes(range=[-across, across], constrain="domain")
    figure.update_yaxes(range=[-along, along], scaleanchor="x", constrain="domain")
    return _computed(figure)


def mode_chart(result: Result, mode: int) -> go.Figure:
    motion = result.modes.motion[mode - 1]
    points = result.modes.points + MODE_SCALE * result.case.size.height_m * motion
    x, y, z = np.moveaxis(points, 2, 0).astype(np.float32)
    figure = go.Figure(
        go.Surface(
            x=x,
            y=y,
            z=z,
            surfacecolor=np.linalg.norm(motion, axis=2).astype(np.float32),
            cmin=0,
            cmax=1,
            colorscale="Viridis",
            colorbar={
                "title": "Motion",
                "tickvals": [0, 1],
                "ticktext": ["none", "most"],
                "len": 0.6,
                **_BAR,
            },
            lighting={"ambient": 0.7, "diffuse": 0.6},
            hoverinfo="skip",
        )
    )
    titles = {"xaxis": "Along (m)", "yaxis": "Across (m)", "zaxis": "Height (m)"}
    axes = {axis: {"title": title, "nticks": 3, "showspikes": False} for axis, title in titles.items()}
    styled(figure, height=360).update_layout(
        scene={**axes, "aspectmode": "data", "camera": {"eye": {"x": 1.4, "y": -2.6, "z": 0.6}}},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        uirevision="kept",
    )
    return _computed(figure, above=False)


def field_chart(result: Result, line: int, plan: bool, beside: Sequence[Result]) -> go.Figure:
    """The plan at the side microphones' height, or the side view through the (outer) tyre's centre."""

    def levels(one: Result) -> Floats:
        return np.asarray((one.field.plan_db if plan else one.field.side_db)[line])

    field, microphones = result.field, result.case.microphones_m
    loudest = np.ceil(max(np.nanpercentile(levels(other), 99.5) for other in beside))
    figure = go.Figure(
        go.Heatmap(
            x=field.x_m,
            y=field.y_m if plan else field.z_m,
            z=levels(result),
            zmin=loudest - FIELD_RANGE_DB,
            zmax=loudest,
            colorscale="Viridis",
            colorbar={"title": "dB", **_BAR},
            hoverongaps=False,
            hovertemplate="%{z:.1f} dB<extra></extra>",
        )
    )
    shown = np.arange(5) if plan else np.arange(3, 5)
    figure.add_scatter(
        x=microphones[shown, 0],
        y=microphones[shown, 1 if plan else 2],
        text=[str(number + 1) for number in shown],
        mode="markers+text",
        marker={"size": 17, "color": "white", "line": {"color": INK, "width": 1}},
        textfont={"size": 11},
        hovertemplate="Microphone %{text}<extra></extra>",
    )
    styled(figure, x="Along the road (m)", y="Across the road (m)" if plan else "Height (m)", height=380)
    figure.update_xaxes(range=[-1, 1], constrain="domain", showgrid=False)
    figure.update_yaxes(
        range=[-1, 1] if plan else [0, 1.4], scaleanchor="x", constrain="domain", showgrid=False
    )
    return _computed(figure.update_layout(showlegend=False, plot_bgcolor="#D9DEE2"))
