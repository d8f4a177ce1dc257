"""Charts of CPX surveys along a road."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from pavenoise.acoustics.conformity.sections import FAIL, INCOMPLETE, INVALID, NO_LABEL, NOT_ASSESSED, PASS
from pavenoise.acoustics.measurement.cpx import SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.conventions.countries import METRES_PER_MILE, current
from pavenoise.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PURPLE,
    SKY,
    VERDICT_COLOURS,
    VERMILION,
    chart_text,
    styled,
    surface_colour,
    translucent,
)
from pavenoise.network.posts import POST_TITLES
from pavenoise.services.conformity.verdicts import Route

Span = tuple[float, float]
# Past this, 20 m detail cannot be seen, so a chart shows one stretch at a time.
STRETCH_M = 5000
_SYMBOLS = {
    PASS: "circle",
    FAIL: "x",
    INCOMPLETE: "diamond-open",
    INVALID: "triangle-up-open",
    NO_LABEL: "square-open",
    NOT_ASSESSED: "line-ew-open",
}
# The latest survey first.
_DATE_COLOURS = (INK, SKY, GREEN, PURPLE, GREY)
_MOST_SURFACES_NAMED = 12
_LEVEL_LINES = {
    "label_db": ("label", GREY, "dot"),
    "limit_db": ("limit", VERMILION, "dash"),
    "segment_limit_db": ("limit for any 20 m", VERMILION, "dashdot"),
}


def section_id(section: pd.Series) -> str:
    return f"{section.date}_{section.start_m:.0f}"


def section_text(section: pd.Series) -> str:
    """A section's verdict with its figures, in plain text."""
    if section.verdict in (PASS, FAIL) and not np.isnan(section.index_db):
        figures = f"{section.verdict}: {section.index_db:.1f} dB against a limit of {section.limit_db:.1f}"
        return figures + f"; {section.note}" * bool(section.note)
    return f"{section.verdict}: {section.note}"


def within(rows: pd.DataFrame, span: Span) -> pd.DataFrame:
    return rows[(rows["end_m"] > span[0]) & (rows["start_m"] < span[1])]


def profile_chart(
    route: Route,
    segments: pd.DataFrame,
    sections: pd.DataFrame,
    surfaces: pd.DataFrame,
    sites: pd.DataFrame,
    span: Span,
    *,
    end_zone_m: float,
    chosen: Sequence[Span] = (),
    uniform: pd.DataFrame | None = None,
) -> go.Figure:
    """The 20 m profile of each date over its sections' verdicts.

    ``surfaces`` are the latest date's jobs, with the limits at that age; ``uniform``, its uniform lengths.
    """
    dates = sorted(set(segments["date"]), reverse=True)
    segments, sections, surfaces = (within(rows, span) for rows in (segments, sections, surfaces))
    strip_px = 24 * len(dates)
    figure = make_subplots(2, 1, shared_xaxes=True, vertical_spacing=0.02, row_heights=[300, strip_px])
    for number, date in reversed(list(enumerate(dates))):
        _add_profile(figure, route, segments[segments["date"] == date], date, number)
    if uniform is not None and len(uniform := within(uniform, span)):
        line = {"color": translucent(BLUE, 0.55), "width": 5}
        _add_levels(figure, "uniform length", uniform["start_m"], uniform["end_m"], uniform["cpx_db"], line)
    _add_label_and_limit(figure, surfaces, end_zone_m)
    _add_verdicts(figure, route, sections)
    _add_places(figure, surfaces, sites[sites["chainage_m"].between(*span)], span, end_zone_m, chosen)
    styled(figure, y="CPX level (dB)", height=430 + strip_px, simulated=route.simulated)
    figure.update_layout(legend={"y": 1.07}, hovermode="closest")
    # Room above the highest line for the stamp, and below the lowest for the sites' names.
    levels_db = pd.concat([segments["cpx_db"], *(surfaces[name] for name in _LEVEL_LINES)])
    figure.update_yaxes(range=[levels_db.min() - 0.5, levels_db.max() + 0.5], row=1)
    figure.update_yaxes(
        type="category",
        categoryarray=dates,
        range=[-0.5, len(dates) - 0.5],
        showgrid=False,
        fixedrange=True,
        row=2,
    )
    _along_road(figure, route, span)
    figure.update_xaxes(title=None, row=1)
    return figure


def _broken(rows: pd.DataFrame, *columns: Sequence[object]) -> list[list[object]]:
    """Columns with a gap wherever the road skips, so that no line is drawn over what was not measured."""
    gaps = np.flatnonzero(rows["start_m"] - rows["end_m"].shift() > SEGMENT_SLACK_M)
    return [np.insert(np.asarray(column, dtype=object), gaps, np.array(None)).tolist() for column in columns]


def _add_profile(figure: go.Figure, route: Route, rows: pd.DataFrame, date: str, number: int) -> None:
    colour = _DATE_COLOURS[min(number, len(_DATE_COLOURS) - 1)]
    # The mean of a longer length is drawn level along it.
    long = rows["end_m"] - rows["start_m"] > SEGMENT_M + SEGMENT_SLACK_M
    ends = [rows[long].assign(at_m=rows[end]) for end in ("end_m", "start_m")]
    rows = pd.concat([*ends, rows[~long].assign(at_m=(rows["start_m"] + rows["end_m"]) / 2)])
    rows = rows.dropna(subset="start_m").sort_values(["start_m", "at_m"], ignore_index=True)
    middle_m = rows["at_m"]
    texts = [
        chart_text(f"{route.place(start_m)} {flag}")
        for start_m, flag in zip(rows["start_m"], rows["flag"], strict=True)
    ]
    x, y, text = _broken(rows, middle_m, rows["cpx_db"].where(rows["usable"]), texts)
    hover = "%{y:.1f} dB at %{text}"
    line = {"color": colour, "width": 1.3 if number else 2}
    figure.add_scatter(x=x, y=y, text=text, name=date, mode="lines", line=line, hovertemplate=hover)
    unusable = (~rows["usable"] & rows["cpx_db"].notna()).to_numpy()
    if unusable.any():
        figure.add_scatter(
            x=middle_m[unusable],
            y=rows["cpx_db"][unusable],
            text=np.array(texts)[unusable],
            name=f"{date}, not valid",
            mode="markers",
            marker={"symbol": "circle-open", "color": colour},
            hovertemplate=hover,
        )


def _add_label_and_limit(figure: go.Figure, surfaces: pd.DataFrame, end_zone_m: float) -> None:
    for column, (name, colour, dash) in _LEVEL_LINES.items():
        rows = surfaces[surfaces[column].notna()]
        if rows.empty:
            continue
        start_m = np.maximum(rows["start_m"], rows["laid_start_m"] + end_zone_m)
        end_m = np.maximum(np.minimum(rows["end_m"], rows["laid_end_m"] - end_zone_m), start_m)
        ages = rows["age_years"].round(1).unique()
        at_age = f" at {ages[0]:g} year{'s' * int(ages[0] != 1)}" * (column == "limit_db" and len(ages) == 1)
        _add_levels(
            figure, name + at_age, start_m, end_m, rows[column], {"color": colour, "dash": dash, "width": 2}
        )


def _add_levels(
    figure: go.Figure,
    name: str,
    start_m: ArrayLike,
    end_m: ArrayLike,
    level_db: pd.Series,
    line: dict[str, object],
) -> None:
    gap = np.full(len(level_db), np.nan)
    figure.add_scatter(
        x=np.column_stack([start_m, end_m, gap]).ravel(),
        y=np.column_stack([level_db, level_db, gap]).ravel(),
        name=name,
        mode="lines",
        line=line,
        hovertemplate="%{y:.1f} dB",
    )


def _add_verdicts(figure: go.Figure, route: Route, sections: pd.DataFrame) -> None:
    for verdict, symbol in _SYMBOLS.items():
        rows = sections[sections["verdict"] == verdict]
        if rows.empty:
            continue
        colour = VERDICT_COLOURS[verdict]
        figure.add_bar(
            base=rows["start_m"],
            x=rows["end_m"] - rows["start_m"],
            y=rows["date"],
            orientation="h",
            marker={
                "color": translucent(colour, 0.45 if verdict == FAIL else 0.2),
                "line": {"color": "white", "width": 1},
            },
            showlegend=False,
            legendgroup=verdict,
            hoverinfo="skip",
            row=2,
            col=1,
        )
        figure.add_scatter(
            x=(rows["start_m"] + rows["end_m"]) / 2,
            y=rows["date"],
            customdata=[[section_id(row)] for row in rows.itertuples()],
            text=[
                f"{route.place(row.start_m)} to {route.place(row.end_m)}, {section_text(row)}"
                for row in rows.itertuples()
            ],
            name=verdict,
            legendgroup=verdict,
            mode="markers",
            marker={"symbol": symbol, "color": colour, "size": 11 if verdict == FAIL else 7},
            unselected={"marker": {"opacity": 1}},
            hovertemplate="%{text}<extra></extra>",
            row=2,
            col=1,
        )
    figure.update_layout(barmode="overlay", bargap=0.15)


def _add_places(
    figure: go.Figure,
    surfaces: pd.DataFrame,
    sites: pd.DataFrame,
    span: Span,
    end_zone_m: float,
    chosen: Sequence[Span],
) -> None:
    def band(start_m: float, end_m: float, colour: str, y0: float = 0, y1: float = 1) -> dict[str, object]:
        return {
            "type": "rect",
            "x0": start_m,
            "x1": end_m,
            "y0": y0,
            "y1": y1,
            "yref": "y domain",
            "fillcolor": colour,
            "line": {"width": 0},
            "layer": "below",
        }

    def upright(at_m: float, colour: str, dash: str) -> dict[str, object]:
        return {
            "type": "line",
            "x0": at_m,
            "x1": at_m,
            "y0": 0,
            "y1": 1,
            "yref": "y domain",
            "line": {"color": colour, "width": 1, "dash": dash},
        }

    shapes = [band(*length, translucent(BLUE, 0.18)) for length in chosen]
    notes = []
    for laid in surfaces.itertuples():
        zones = (
            (laid.laid_start_m, laid.laid_start_m + end_zone_m),
            (laid.laid_end_m - end_zone_m, laid.laid_end_m),
        )
        shapes += [
            band(max(a, laid.start_m), min(b, laid.end_m), translucent(GREY, 0.13))
            for a, b in zones
            if a < laid.end_m and b > laid.start_m
        ]
        shapes += [upright(laid.start_m, GREY, "solid"), upright(laid.end_m, GREY, "solid")]
        shapes.append(band(laid.start_m, laid.end_m, surface_colour(laid.surface), 1, 1.015))
        if len(surfaces) <= _MOST_SURFACES_NAMED:
            middle_m = (max(laid.start_m, span[0]) + min(laid.end_m, span[1])) / 2
            notes.append({"x": middle_m, "y": 1.015, "yanchor": "bottom", "text": chart_text(laid.surface)})
    for number, site in enumerate(sites.sort_values("chainage_m").itertuples()):
        shapes.append(upright(site.chainage_m, INK, "dot"))
        notes.append(
            {
                "x": site.chainage_m,
                "y": 0.07 * (number % 3),
                "yanchor": "bottom",
                "text": f"▼ {chart_text(site.name)}",
                "bgcolor": "white",
            }
        )
    if len(surfaces) and end_zone_m:
        figure.add_bar(x=[None], y=[None], name="end zone", marker_color=translucent(GREY, 0.2))
    figure.update_layout(
        shapes=shapes,
        annotations=[note | {"yref": "y domain", "showarrow": False, "font": {"size": 12}} for note in notes],
    )


def _along_road(figure: go.Figure, route: Route, span: Span) -> None:
    steps_m = (size * 10**power for power in range(1, 7) for size in (1, 2, 5))
    step_m = next(step for step in steps_m if (span[1] - span[0]) / step <= 12)
    scheme = "" if route.link else current().marker_posts
    # Mileposts are ticked at round numbers of their own.
    step_m = step_m * METRES_PER_MILE / 1000 if scheme == "mile" else step_m
    ticks_m = np.arange(np.ceil(span[0] / step_m) * step_m, span[1] + 1, step_m)
    place: Callable[[float], str] = (lambda metres: f"{metres:,.0f}") if route.link else route.place
    title = f"Chainage in link {chart_text(route.link)} (m)" if route.link else POST_TITLES[scheme]
    figure.update_xaxes(
        range=span,
        tickvals=ticks_m,
        ticktext=[place(tick) for tick in ticks_m],
        title=title,
        showgrid=False,
        ticks="outside",
    )


def change_chart(route: Route, changes: pd.DataFrame, span: Span) -> go.Figure:
    """Each section's rise between two surveys, by surface."""
    figure = go.Figure()
    for surface, rows in within(changes, span).groupby("surface"):
        figure.add_bar(
            x=(rows["start_m"] + rows["end_m"]) / 2,
            y=rows["change_db"],
            width=94,
            name=chart_text(surface or "surface not recorded"),
            marker_color=surface_colour(surface),
            hovertemplate="%{y:+.1f} dB",
        )
    styled(figure, y="Change in the 100 m level (dB)", height=340, simulated=route.simulated)
    figure.update_layout(barmode="overlay", showlegend=True)
    _along_road(figure, route, span)
    return figure


def label_chart(route: Route, segments: pd.DataFrame, label: pd.Series, tolerance_db: float) -> go.Figure:
    """A trial length with its best window, and the band about its mean."""
    span = (label["trial_start_m"], label["trial_end_m"])
    figure = go.Figure()
    _add_profile(figure, route, within(segments, span), label["date"], 0)
    if not np.isnan(label["label_db"]):
        mean_db = label["trial_mean_db"]
        band = {"line_width": 0, "layer": "below", "showlegend": True}
        figure.add_hrect(
            mean_db - tolerance_db,
            mean_db + tolerance_db,
            fillcolor=translucent(GREY, 0.15),
            name=f"mean ± {tolerance_db:g} dB",
            **band,
        )
        figure.add_vrect(
            label["start_m"], label["end_m"], fillcolor=translucent(BLUE, 0.2), name="best window", **band
        )
    styled(figure, y="CPX level (dB)", height=340, simulated=route.simulated)
    _along_road(figure, route, span)
    return figure
