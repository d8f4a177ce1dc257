"""The charts and the map of a programme."""

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from pavenoise.conventions.writing import currency_sign, in_distance_unit, lane_unit
from pavenoise.core.text import pounds
from pavenoise.figures import layers
from pavenoise.figures.layers import Key, MapLayer, Scene
from pavenoise.figures.priorities import shape_layers
from pavenoise.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PURPLE,
    SERIES,
    VERMILION,
    chart_text,
    styled,
    surface_colour,
    tick_text,
)
from pavenoise.network.names import route_title
from pavenoise.planning.priorities.options import COMMITTED, DUE, EARLY, FORCED
from pavenoise.services.programme.result import (
    DO_MINIMUM,
    NOTHING,
    OLDEST_FIRST,
    OPTIMUM,
    WORST_FIRST,
    Programme,
)
from pavenoise.services.programme.sentences import MARGINAL

MAX_DRAWN = 1500
MAX_ROUTES = 12
_HEIGHT = 340
_LINES = {
    NOTHING: {"color": GREY, "dash": "dot"},
    WORST_FIRST: {"color": ORANGE, "dash": "dash"},
    DO_MINIMUM: {"color": GREY, "dash": "dot"},
    OLDEST_FIRST: {"color": ORANGE, "dash": "dash"},
    OPTIMUM: {"color": BLUE, "width": 3},
}
_REASONS = {
    DUE: ("Due", BLUE),
    EARLY: ("Brought forward", GREEN),
    FORCED: ("Forced", PURPLE),
    COMMITTED: ("Committed", GREY),
}
_OUTCOMES = {"highly_annoyed": "People highly annoyed", "mean_correction_db": "Mean surface correction (dB)"}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def rivals_note(programme: Programme) -> str:
    if programme.valuation.is_whole_life:
        return (
            "Do minimum renews every surface like for like on time, whatever that costs. Oldest first does "
            "so within the same budgets as this programme."
        )
    return "Worst first spends the same budgets on the loudest surfaces, whoever lives by them."


def tables_note(programme: Programme) -> str:
    doubt = (
        " A scheme is needed if it only renews what is due, like for like, or is forced. Any other is robust "
        "if it repays its extra cost in 95% of draws from the forecasts, and otherwise marginal."
    )
    return (
        "A scheme is a run of adjacent sections with the same year and treatment. "
        f"Benefit is in {programme.summary['unit']}, discounted to {programme.plan.start}."
    ) + doubt * programme.valuation.is_whole_life


def _by_year(figure: go.Figure, years: int, y: str, simulated: bool) -> go.Figure:
    figure.update_xaxes(tickformat="d", dtick=1 if years <= 6 else 2 if years <= 15 else 5)
    return styled(
        figure.update_layout(hovermode="x unified"), x="Year", y=y, height=_HEIGHT, simulated=simulated
    )


def spending_chart(programme: Programme) -> go.Figure:
    """Each year's spending by treatment, under its budget."""
    figure, years, used = go.Figure(layout={"barmode": "stack"}), programme.by_year, set()
    for treatment in programme.valuation.treatments:
        cost = programme.works[programme.works["treatment"] == treatment.name].groupby("year")["cost"].sum()
        look = {
            "color": surface_colour(treatment.surface),
            "pattern_shape": "/" * (treatment.surface in used),
        }
        if len(cost):
            figure.add_bar(x=cost.index, y=cost / 1e6, name=chart_text(treatment.name), marker=look)
            used.add(treatment.surface)
    figure.add_scatter(
        x=years["year"],
        y=years["budget"] / 1e6,
        name="Budget",
        mode="markers",
        marker={"symbol": "line-ew", "size": 16, "line": {"width": 2, "color": INK}},
    )
    # The stamp needs room above the bars.
    figure.update_yaxes(range=[0, 1.15 * years["budget"].max() / 1e6 or 1], hoverformat=",.2f")
    return _by_year(figure, len(years), f"Spending ({currency_sign()} million)", programme.simulated)


def need_chart(programme: Programme) -> go.Figure:
    """A whole-life programme's spending against what falls due, over the backlog if there is one."""
    years, works = programme.by_year, programme.works
    figure, late = go.Figure(layout={"barmode": "stack"}), years["backlog_lane_km"].any()
    for reason, (name, colour) in _REASONS.items():
        if (cost := works[works["reason"] == reason].groupby("year")["cost"].sum()).any():
            figure.add_bar(x=cost.index, y=cost / 1e6, name=name, marker_color=colour)
    need = {"symbol": "diamond", "size": 10, "color": ORANGE, "line": {"width": 1, "color": INK}}
    figure.add_scatter(x=years["year"], y=years["need"] / 1e6, name="Need", mode="markers", marker=need)
    line = {"color": INK, "width": 1.5, "dash": "dash", "shape": "hvh"}
    mode = "lines" if len(years) > 1 else "markers"
    figure.add_scatter(x=years["year"], y=years["budget"] / 1e6, name="Budget", mode=mode, line=line)
    # A budget far above the need would flatten everything else.
    top = years[["need", "cost"]].max(axis=None)
    top = max(top, years["budget"].max()) if years["budget"].max() <= 4 * top or not top else top
    _by_year(figure, len(years), f"{currency_sign()} million", programme.simulated)
    figure.update_layout(
        yaxis={"range": [0, 1.15 * top / 1e6 or 1], "hoverformat": ",.2f"}, legend_traceorder="normal"
    )
    if late:
        backlog = in_distance_unit(years["backlog_lane_km"])
        figure.add_bar(x=years["year"], y=backlog, name="Backlog", marker_color=VERMILION, yaxis="y2")
        below = {
            "domain": [0, 0.25],
            "title": lane_unit().capitalize(),
            "hoverformat": ",.1f",
            "nticks": 3,
            "gridcolor": PALE,
        }
        figure.update_layout(yaxis_domain=[0.33, 1], yaxis2=below, xaxis_anchor="y2", hoversubplots="axis")
    return figure


def _routes(schemes: pd.DataFrame) -> pd.Series:
    names = [route_title(*key) for key in schemes[["road", "direction", "link"]].to_numpy()]
    return pd.Series(names, index=schemes.index, dtype="str")


def timeline_note(programme: Programme) -> str:
    routes = int(_routes(programme.schemes).nunique())
    cut_short = f" It shows the {MAX_ROUTES} of {routes:,} routes with most work: plan one road to see that."
    return "Each bar is a scheme, placed along its route. A hatched one is marginal." + cut_short * (
        routes > MAX_ROUTES
    )


def timeline_chart(programme: Programme) -> go.Figure:
    """A whole-life programme's schemes: a row for each route, with chainage running across it."""
    schemes = programme.schemes.assign(route=_routes(programme.schemes))
    routes = schemes.groupby("route")["lane_km"].sum().nlargest(MAX_ROUTES).index.sort_values()
    schemes = schemes[schemes["route"].isin(routes)]
    by_route = schemes.groupby("route")
    first_m = by_route["start_m"].transform("min")
    span_m = by_route["end_m"].transform("max") - first_m
    start, end = ((schemes[name] - first_m) / span_m for name in ("start_m", "end_m"))
    schemes = schemes.assign(
        base=routes.get_indexer(schemes["route"]) - 0.42 + 0.84 * start.fillna(0.0),
        height=0.84 * (end - start).fillna(1.0).clip(lower=0.02),
    )
    figure = go.Figure(layout={"barmode": "overlay"})
    for reason, (name, colour) in _REASONS.items():
        if len(rows := schemes[schemes["reason"] == reason]):
            labels = [
                [
                    f"Scheme {row.scheme}, {row.route}: {row.confidence}",
                    f"{row.treatment}, {pounds(row.cost)}",
                    *textwrap.wrap(row.why, 60),
                ]
                for row in rows.itertuples()
            ]
            hatched = {
                "shape": np.where(rows["confidence"] == MARGINAL, "/", ""),
                "size": 5,
                "solidity": 0.45,
            }
            figure.add_bar(
                x=rows["year"],
                y=rows["height"],
                base=rows["base"],
                width=0.8,
                name=name,
                marker={"color": colour, "pattern": hatched, "line": {"width": 0.5, "color": colour}},
                hovertext=["<br>".join(map(chart_text, lines)) for lines in labels],
                hoverinfo="text",
                showlegend=False,
            )
            figure.add_bar(x=[None], y=[None], name=name, marker_color=colour)
    years = programme.plan.years
    _by_year(figure, len(years), "Route", programme.simulated)
    for row in range(0, len(routes), 2):
        figure.add_hrect(
            y0=row - 0.5, y1=row + 0.5, fillcolor=PALE, opacity=0.25, line_width=0, layer="below"
        )
    ticks = {
        "tickvals": list(range(len(routes))),
        "ticktext": list(map(tick_text, routes)),
        "automargin": True,
    }
    figure.update_yaxes(
        **ticks,
        range=[len(routes) - 0.5, -0.5 - 0.08 * len(routes) * programme.simulated],
        showgrid=False,
        zeroline=False,
        title=None,
    )
    figure.update_xaxes(range=[years[0] - 0.5, years[-1] + 0.5], showgrid=False)
    return figure.update_layout(
        hovermode="closest", showlegend=True, height=max(_HEIGHT, 100 + 42 * len(routes))
    )


def _outcome(programmes: Sequence[Programme]) -> str:
    counted = all(each.outlook["highly_annoyed"].notna().all() for each in programmes)
    return "highly_annoyed" if counted else "mean_correction_db"


def _outcome_chart(figure: go.Figure, column: str, years: int, simulated: bool) -> go.Figure:
    figure.update_yaxes(hoverformat=",.0f" if column == "highly_annoyed" else ".2f", separatethousands=True)
    values = np.concatenate([trace.y for trace in figure.data])
    if simulated and np.isfinite(values).all():
        # The stamp needs room above the lines.
        figure.update_yaxes(autorangeoptions_include=values.max() + 0.2 * np.ptp(values))
    return _by_year(figure, years, _OUTCOMES[column], simulated)


def outlook_chart(programme: Programme) -> go.Figure:
    """The programme and its two rivals, year by year."""
    figure, column = go.Figure(), _outcome([programme])
    for strategy, rows in programme.outlook.groupby("strategy", sort=False):
        name = "This programme" if strategy == OPTIMUM and programme.valuation.is_whole_life else strategy
        figure.add_scatter(x=rows["year"], y=rows[column], name=name.capitalize(), line=_LINES[strategy])
    figure.update_traces(mode="lines+markers", marker_size=5)
    return _outcome_chart(figure, column, len(programme.plan.years), programme.simulated)


def comparison_chart(programmes: Sequence[Programme]) -> go.Figure:
    figure, column = go.Figure(), _outcome(programmes)
    for number, programme in enumerate(programmes):
        rows = programme.outlook[programme.outlook["strategy"] == OPTIMUM]
        figure.add_scatter(
            x=rows["year"],
            y=rows[column],
            name=chart_text(programme.name) + " (simulated)" * programme.simulated,
            mode="lines+markers",
            line={"color": SERIES[number % len(SERIES)], "dash": _DASHES[number % len(_DASHES)]},
        )
    years = {year for each in programmes for year in each.plan.years}
    return _outcome_chart(figure, column, max(years) - min(years), any(each.simulated for each in programmes))


def budget_chart(programme: Programme, curve: pd.DataFrame) -> go.Figure:
    """From `budget_curve`."""
    figure, yearly = go.Figure(), curve["budget"] / len(programme.plan.years) / 1e6
    if not (whole_life := programme.valuation.is_whole_life):
        figure.add_scatter(x=yearly, y=curve["bound"], name="Upper bound", mode="lines", line={"color": PALE})
    for strategy, column in (
        (OLDEST_FIRST if whole_life else WORST_FIRST, "worst_first_benefit"),
        (OPTIMUM, "benefit"),
    ):
        figure.add_scatter(
            x=yearly, y=curve[column], name=strategy.capitalize(), mode="lines+markers", line=_LINES[strategy]
        )
    figure.add_vline(
        float(np.mean(programme.plan.budgets)) / 1e6, line={"color": GREY, "width": 1, "dash": "dot"}
    )
    figure.update_xaxes(rangemode="tozero")
    shown = np.concatenate([trace.y for trace in figure.data])
    figure.update_yaxes(autorangeoptions_include=[0, shown.max() + 0.15 * np.ptp(shown)], hoverformat=",.0f")
    unit = programme.summary["unit"].capitalize()
    figure.update_layout(hovermode="x unified")
    return styled(
        figure,
        x=f"Budget ({currency_sign()} million a year)",
        y=unit,
        height=_HEIGHT,
        simulated=programme.simulated,
    )


def programme_scene(
    programme: Programme, shapes: np.ndarray, under: Sequence[MapLayer] = (), year: int | None = None
) -> Scene:
    """The works by year, or one year's. `shapes` are from `work_shapes`."""
    years = programme.plan.years
    colours = dict(zip(years, sample_colorscale("Plasma", np.linspace(0, 0.88, len(years))), strict=True))
    works = programme.works if year is None else programme.works[programme.works["year"] == year]
    most = "cost" if programme.valuation.is_whole_life else "benefit"
    whys = (
        {} if programme.scheme_notes is None else dict(programme.scheme_notes[["scheme", "why"]].to_numpy())
    )
    drawn = works.nlargest(MAX_DRAWN, most).sort_values("year", kind="stable")
    labels = [
        f"{work.year}: {work.section_id}, {work.road}\n"
        f"Scheme {work.scheme}, {work.treatment}, {pounds(work.cost)}"
        + "".join(f"\n{line}" for line in textwrap.wrap(whys.get(work.scheme, ""), 50))
        + "\nSimulated" * programme.simulated
        for work in drawn.itertuples()
    ]
    marks = pd.DataFrame({"id": drawn["section_id"], "label": labels, "colour": drawn["year"].map(colours)})
    legend = [Key(str(each), colours[each], "line") for each in drawn["year"].unique()]
    cut_short = f", for the {len(drawn):,} of {len(works):,} with most {most}" * (len(drawn) < len(works))
    title = "Year" + cut_short + " (simulated)" * programme.simulated
    own = shape_layers(shapes[drawn.index], marks.assign(size_px=6.0), legend, title)
    return Scene([*under, *own], [], layers.around(layer.bounds for layer in own), programme.simulated)
