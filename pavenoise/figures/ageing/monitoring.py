"""Charts and map layers of ageing by CPX."""

from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from pavenoise.acoustics.ageing.advice import HORIZON_YEARS
from pavenoise.conventions.writing import distance_unit, in_distance_unit
from pavenoise.core.dates import spoken
from pavenoise.core.levels import round_tenth
from pavenoise.core.text import tenths
from pavenoise.figures import layers
from pavenoise.figures.layers import Key, MapLayer
from pavenoise.figures.network import BAND_COLOURS
from pavenoise.figures.style import BLUE, INK, chart_text, styled, surface_colour, tick_text, translucent
from pavenoise.services.ageing.places import LengthHistory
from pavenoise.surfaces.names import surface_order
from pavenoise.wording.monitoring import place_id, place_title

_DASHES = ("solid", "dash", "dot", "dashdot")
_MOST_POINTS = 1500
_LEVEL = "CPX level (dB)"


def level_layer(
    cells: pd.DataFrame, title: str, *, by_surface: bool = False, measured: bool = True
) -> MapLayer:
    """From ``lengths_on_map``. The bands are whole decibels wide, and span most of the levels in view."""
    if by_surface:
        colours = cells["surface"].map(surface_colour)
        names = sorted(set(cells["surface"]), key=surface_order)[:20]
        legend = [Key(name or "not on record", surface_colour(name), "line") for name in names]
    else:
        low_db, high_db = cells["shown_db"].quantile([0.05, 0.95])
        width = max(round((high_db - low_db) / 4), 1)
        edges = round((low_db + high_db) / 2 - 1.5 * width) + width * np.arange(4)
        colours = np.array(BAND_COLOURS)[np.searchsorted(edges, round_tenth(cells["shown_db"]))]
        bands = [f"{edges[0]} or less", *(f"to {edge}" for edge in edges[1:]), f"over {edges[-1]}"]
        legend = [Key(band, colour, "line") for band, colour in zip(bands, BAND_COLOURS, strict=True)]
    rows = list(cells.itertuples())
    labels = [
        f"{place_title(row)}\n{row.surface or 'Surface not on record'}: {tenths(row.shown_db)} dB"
        + (f" in {spoken(row.last_survey)}" if measured else ", modelled")
        for row in rows
    ]
    ids = [place_id(row) for row in rows]
    return layers.lines(cells["geometry"], colour=colours, id=ids, label=labels, legend=legend, title=title)


def watch_layer(runs: pd.DataFrame) -> MapLayer:
    """A dark edge, to lie beneath the levels."""
    rows = list(runs.itertuples())
    return layers.lines(
        runs["geometry"],
        colour=INK,
        size_px=13,
        id=[place_id(row) for row in rows],
        label=[f"{place_title(row)}\n{row.why}" for row in rows],
        legend=[Key("on the watch list", INK, "line", size_px=9)] * bool(rows),
    )


def _add_band(
    figure: go.Figure, x: pd.Series, rows: pd.DataFrame, colour: str, name: str, dash: str = "solid"
) -> None:
    figure.add_scatter(
        x=[*x, *x[::-1]],
        y=[*rows["high_db"], *rows["low_db"][::-1]],
        fill="toself",
        fillcolor=translucent(colour, 0.15),
        mode="none",
        hoverinfo="skip",
        showlegend=False,
        legendgroup=name,
    )
    figure.add_scatter(
        x=x,
        y=rows["cpx_db"],
        mode="lines",
        line={"color": colour, "dash": dash},
        name=name,
        legendgroup=name,
        yhoverformat=".1f",
        xhoverformat=".1f",
    )


def history_chart(history: LengthHistory) -> go.Figure:
    figure, measured = go.Figure(), history.measured
    _add_band(figure, history.forecast["when"], history.forecast, BLUE, "Forecast, with its 95 % band")
    figure.add_scatter(
        x=measured["when"],
        y=measured["cpx_db"],
        mode="markers",
        name="Surveyed",
        marker={"color": INK, "size": 8, "symbol": np.where(measured["astray"], "x", "circle")},
        text=measured["date"].map(spoken) + np.where(measured["astray"], ", left out as astray", ""),
        hovertemplate="%{y:.1f} dB, %{text}<extra></extra>",
    )
    return styled(figure, x="Year", y=_LEVEL, height=340, simulated=history.row["provenance"] == "simulated")


def heat_map(history: LengthHistory) -> go.Figure:
    road, row = history.road, history.row
    figure = go.Figure(
        go.Heatmap(
            x=in_distance_unit(road.columns / 1000),
            y=road.index.astype(str),
            z=road.to_numpy().round(1),
            colorscale=list(BAND_COLOURS),
            colorbar={"title": "dB", "thickness": 12},
            hoverongaps=False,
            hovertemplate="%{z:.1f} dB at %{x:.2f} " + distance_unit() + " in %{y}<extra></extra>",
        )
    )
    figure.add_vrect(
        in_distance_unit(row["start_m"] / 1000),
        in_distance_unit(row["end_m"] / 1000),
        line={"color": INK, "width": 2},
    )
    figure.update_yaxes(type="category")
    return styled(
        figure,
        x=f"Chainage ({distance_unit()})",
        y="Year surveyed",
        height=340,
        simulated=row["provenance"] == "simulated",
    )


def curves_chart(curves: pd.DataFrame, points: pd.DataFrame, *, simulated: bool) -> go.Figure:
    """From ``product_curves``."""
    figure, points = go.Figure(), points.sample(min(len(points), _MOST_POINTS), random_state=0)
    # Two products' colours may be close, so their dashes differ too.
    for surface, dash in zip(sorted(set(curves["surface"]), key=surface_order), cycle(_DASHES), strict=False):
        colour, name, own = surface_colour(surface), chart_text(surface), points[points["surface"] == surface]
        rows = curves[curves["surface"] == surface]
        _add_band(figure, rows["age_years"], rows, colour, name, dash)
        figure.add_scatter(
            x=own["age_years"],
            y=own["cpx_db"],
            mode="markers",
            marker={"color": colour, "size": 5, "opacity": 0.55},
            legendgroup=name,
            showlegend=False,
            hovertemplate=f"{name}: %{{y:.1f}} dB at %{{x:.1f}} years<extra></extra>",
        )
    return styled(figure, x="Age (years)", y=_LEVEL, simulated=simulated)


def comparison_chart(products: pd.DataFrame) -> go.Figure:
    """From ``cpx_trend``, for one tyre and speed."""
    panels = {
        "When new<br>(dB)": ("intercept_db", "intercept_low_db", "intercept_high_db"),
        "Rise<br>(dB a year)": ("slope_db_per_year", "slope_low_db_per_year", "slope_high_db_per_year"),
    }
    if products["new_rsi_db"].notna().any():
        panels["Quiet for<br>(years)"] = ("quiet_years", "quiet_low_years", "quiet_high_years")
    figure = make_subplots(1, len(panels), shared_yaxes=True, horizontal_spacing=0.04)
    for column, (title, names) in enumerate(panels.items(), start=1):
        middle, low, high = (products[name].fillna(HORIZON_YEARS) for name in names)
        figure.add_scatter(
            x=middle,
            y=list(range(len(products))),
            mode="markers",
            marker={"color": products["group"].map(surface_colour), "size": 11},
            error_x={"array": high - middle, "arrayminus": middle - low, "color": INK, "thickness": 1.2},
            hovertemplate="%{x:.2f}<extra></extra>",
            showlegend=False,
            row=1,
            col=column,
        )
        figure.update_xaxes(title=title, row=1, col=column)
    figure.update_yaxes(
        tickvals=list(range(len(products))),
        ticktext=list(map(tick_text, products["group"])),
        range=[len(products) - 0.5, -0.9],
    )
    return styled(
        figure, height=150 + 36 * len(products), simulated=(products["provenance"] == "simulated").any()
    )


def spectra_chart(spectra: pd.DataFrame, *, simulated: bool) -> go.Figure:
    """One surface's rows of ``spectra_by_age``. Older is darker."""
    figure, oldest = go.Figure(), max(spectra["age_years"].max(), 1)
    for age, rows in spectra.groupby("age_years"):
        figure.add_scatter(
            x=rows["frequency_hz"],
            y=rows["level_db"],
            mode="lines+markers",
            line_color=translucent(BAND_COLOURS[0], round(0.2 + 0.8 * age / oldest, 2)),
            name=f"{age:.0f} to {age + 1:.0f} years",
            yhoverformat=".1f",
        )
    figure.update_xaxes(type="log", tickvals=[250, 500, 1000, 2000, 4000])
    return styled(figure, x="Third octave (Hz)", y="Level (dB)", height=360, simulated=simulated)
