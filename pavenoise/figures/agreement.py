"""Estimates against measurements, about the line on which they agree."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Floats
from pavenoise.figures.style import GREY, translucent


def agreement_figure(
    values: ArrayLike, pad: float, half_band: Callable[[Floats], ArrayLike], band: str
) -> go.Figure:
    """The line of equality and a band about it, on axes that reach ``pad`` beyond the values."""
    ends = np.array([np.nanmin(np.asarray(values, float)) - pad, np.nanmax(np.asarray(values, float)) + pad])
    half = np.asarray(half_band(ends))
    figure = go.Figure()
    figure.add_scatter(
        x=np.r_[ends, ends[::-1]],
        y=np.r_[ends - half, (ends + half)[::-1]],
        name=band,
        mode="none",
        fill="toself",
        fillcolor=translucent(GREY, 0.14),
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=ends, y=ends, name="Equal", mode="lines", line={"color": GREY, "width": 1}, hoverinfo="skip"
    )
    return figure.update_xaxes(range=ends).update_yaxes(range=ends)
