"""A scheme's results, and how they move with the method and the surface's life."""

from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pavenoise.acoustics.corrections.methods import METHODS
from pavenoise.core.text import counted, listed
from pavenoise.figures.ageing.trend import SYMBOLS, key_trace
from pavenoise.figures.style import BLUE, GREY, INK, SERIES, VERMILION, chart_text, styled, tick_text
from pavenoise.planning.schemes.assessment import BANDS, TERMS
from pavenoise.planning.schemes.tables import DO_MINIMUM

_BAND_COLOURS = ("#08407A", BLUE, "#9CCBEA", "#E3E7EA", "#F6C58F", VERMILION, "#7F2704", GREY)
_COUNTS = {
    "short_term_louder": "louder at opening",
    "short_term_quieter": "quieter at opening",
    "long_term_louder": "louder in the 15th year",
    "long_term_quieter": "quieter in the 15th year",
    "insulation_dwellings": "meeting the insulation criteria",
}


def bands_chart(bands: pd.DataFrame, by: str | None = None) -> go.Figure:
    """Dwellings per band in the short and long term. With `by`, a pair of bars for each of its values."""
    groups = list(bands.groupby(by, sort=False)) if by else [("", bands)]
    labels = [
        f"{tick_text(name)}<br>{title.lower()}" if by else title
        for name, _ in groups
        for title in TERMS.values()
    ]
    figure = go.Figure()
    for band, colour in zip(BANDS, _BAND_COLOURS, strict=True):
        counts = [
            rows.set_index("band").loc[band, f"{term}_term_dwellings"] for _, rows in groups for term in TERMS
        ]
        if any(counts):
            figure.add_bar(
                x=counts,
                y=list(range(len(labels))),
                orientation="h",
                name=band.capitalize(),
                marker={"color": colour, "line": {"color": "white", "width": 1}},
                text=[f"{count:,}" if count else "" for count in counts],
                textposition="inside",
                insidetextanchor="middle",
                textangle=0,
                hovertemplate="%{x:,} dwellings",
            )
    styled(figure, x="Dwellings", height=170 + 46 * len(labels))
    figure.update_yaxes(
        tickvals=list(range(len(labels))), ticktext=[f"{each} " for each in labels], autorange="reversed"
    )
    return figure.update_layout(barmode="stack", legend_traceorder="normal", showlegend=True)


def methods_chart(summaries: pd.DataFrame) -> go.Figure:
    """`by_method`: the dwellings made quieter, to the left, and louder, to the right."""
    figure, names = go.Figure(), summaries["method"].map(METHODS)
    for term, when, quiet, loud in (
        ("short", "at opening", "#9CCBEA", "#F6C58F"),
        ("long", "in the 15th year", BLUE, VERMILION),
    ):
        for way, sign, colour in (("quieter", -1, quiet), ("louder", 1, loud)):
            counts = summaries[f"{term}_term_{way}"]
            figure.add_bar(
                x=sign * counts,
                y=names,
                orientation="h",
                offsetgroup=term,
                name=f"{way.capitalize()} {when}",
                marker_color=colour,
                text=["" if np.isnan(count) else f"{count:,.0f}" for count in counts],
                textangle=0,
                hovertemplate="%{text} dwellings",
            )
    styled(figure, x="← dwellings quieter · louder →", height=170 + 44 * len(names))
    figure.add_vline(x=0, line={"color": INK, "width": 1}).update_xaxes(showticklabels=False, showgrid=False)
    return figure.update_layout(barmode="relative").update_yaxes(autorange="reversed", ticksuffix=" ")


def lives_chart(summaries: pd.DataFrame) -> go.Figure:
    """`by_life`. A life that takes a surface beyond the evidence is hollow."""
    figure = go.Figure()
    shown = {"long_term_quieter": BLUE, "long_term_louder": VERMILION, "insulation_dwellings": INK}
    for symbol, (column, colour) in zip(SYMBOLS, shown.items(), strict=False):
        figure.add_scatter(
            x=summaries["life_years"],
            y=summaries[column],
            name=_COUNTS[column].capitalize(),
            mode="lines+markers",
            line={"color": colour},
            marker={"symbol": np.where(summaries["beyond_evidence"], f"{symbol}-open", symbol), "size": 8},
        )
    if summaries["beyond_evidence"].any():
        figure.add_trace(
            key_trace("Beyond the evidence", marker={"symbol": "circle-open", "color": GREY, "size": 8})
        )
    styled(figure, x="Life of the low-noise surfaces (years)", y="Dwellings", height=380)
    return figure.update_yaxes(rangemode="tozero").update_layout(hovermode="x unified")


def corrections_chart(corrections: pd.DataFrame) -> go.Figure:
    """An assessment's corrections: each link in its own colour, dashed in do-minimum."""
    figure = go.Figure()
    colours = dict(zip(corrections["link"].unique(), cycle(SERIES)))
    for (link, scenario), rows in corrections.groupby(["link", "scenario"], sort=False):
        symbol = "square" if scenario == DO_MINIMUM else "circle"
        figure.add_scatter(
            x=rows["year"],
            y=rows["correction_db"],
            name=chart_text(f"{link}, {scenario}"),
            mode="lines+markers",
            line={"color": colours[link], "dash": "dash" if scenario == DO_MINIMUM else "solid"},
            marker={"symbol": np.where(rows["beyond_evidence"], f"{symbol}-open", symbol), "size": 7},
            yhoverformat=".1f",
        )
    styled(figure, x="Year", y="Surface correction (dB)", height=400).update_xaxes(tickformat="d")
    return figure.update_layout(showlegend=len(figure.data) <= 12)


def spread_sentence(summaries: pd.DataFrame, cause: str) -> str:
    """Which of the counts in `by_method` or `by_life` move, and how far."""
    ranges = summaries[list(_COUNTS)].agg(["min", "max"]).dropna(axis=1)
    if ranges.empty:
        return "Not every dwelling can be assessed, so there is nothing to compare."
    moved = [
        f"{low:,.0f} to {counted(high, 'dwelling') if not position else f'{high:,.0f}'} {_COUNTS[name]}"
        for position, (name, (low, high)) in enumerate(ranges.loc[:, ranges.nunique() > 1].items())
    ]
    if not moved:
        return (
            f"The {cause} does not change how many dwellings are louder, quieter or meet the insulation "
            "criteria."
        )
    return f"Depending on the {cause}, there are {listed(moved)}."
