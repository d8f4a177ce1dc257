"""Charts on a page."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from parts import transcript
from pavenoise.reports.document import Chart

_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["lasso2d", "select2d", "autoScale2d"]}


def show_chart(figure: go.Figure, key: str, *, alt: str | None = None, **options: Any) -> Any:
    """``alt`` says what the chart shows, for screen readers and for reports."""
    transcript.add(Chart(alt or "", figure))
    return st.plotly_chart(
        figure, key=key, theme=None, config=_CONFIG, alt=alt, height=figure.layout.height or 420, **options
    )
