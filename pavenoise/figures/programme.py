"""The charts and the map of a programme."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from pavenoise.core.text import pounds
from pavenoise.figures import layers
from pavenoise.figures.layers import Key, MapLayer, Scene
from pavenoise.figures.priorities import shape_layers
from pavenoise.figures.style import BLUE, GREY, INK, ORANGE, PALE, SERIES, chart_text, styled, surface_colour
from pavenoise.services.programme.result import NOTHING, OPTIMUM, WORST_FIRST, Programme

MAX_DRAWN = 1500
WORST_FIRST_NOTE = "Worst first spends the same budgets on the loudest surfaces, whoever lives by them."
_HEIGHT = 340
_LINES = {
    NOTHING: {"color": GREY, "dash": "dot"},
    WORST_FIRST: {"color": ORANGE, "dash": "dash"},
    OPTIMUM: {"color": BLUE, "width": 3},
}
_OUTCOMES = {"highly_annoyed": "People highly annoyed", "mean_correction_db": "Mean surface correction (dB)"}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def tables_note(programme: Programme) -> str:
    return (
        "A scheme is a run of adjacent sections with the same year and treatment. "
        f"Benefit is in {programme.summary['unit']}, discounted to {programme.plan.start}."
    )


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
    return _by_year(figure, len(years), "Spending (£ million)", programme.simulated)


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
    """Doing nothing, worst first and the optimum, year by year."""
    figure, column = go.Figure(), _outcome([programme])
    for strategy, rows in programme.outlook.groupby("strategy", sort=False):
        figure.add_scatter(x=rows["year"], y=rows[column], name=strategy.capitalize(), line=_LINES[strategy])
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
    figure.add_scatter(x=yearly, y=curve["bound"], name="Upper bound", mode="lines", line={"color": PALE})
    for strategy, column in ((WORST_FIRST, "worst_first_benefit"), (OPTIMUM, "benefit")):
        figure.add_scatter(
            x=yearly, y=curve[column], name=strategy.capitalize(), mode="lines+markers", line=_LINES[strategy]
        )
    figure.add_vline(
        float(np.mean(programme.plan.budgets)) / 1e6, line={"color": GREY, "width": 1, "dash": "dot"}
    )
    figure.update_xaxes(rangemode="tozero")
    figure.update_yaxes(
        range=[min(curve["benefit"].min(), 0), 1.15 * max(curve["bound"].max(), 1)], hoverformat=",.0f"
    )
    unit = programme.summary["unit"].capitalize()
    figure.update_layout(hovermode="x unified")
    return styled(
        figure, x="Budget (£ million a year)", y=unit, height=_HEIGHT, simulated=programme.simulated
    )


def programme_scene(
    programme: Programme, shapes: np.ndarray, under: Sequence[MapLayer] = (), year: int | None = None
) -> Scene:
    """The works by year, or one year's. `shapes` are from `work_shapes`."""
    years = programme.plan.years
    colours = dict(zip(years, sample_colorscale("Plasma", np.linspace(0, 0.88, len(years))), strict=True))
    works = programme.works if year is None else programme.works[programme.works["year"] == year]
    drawn = works.nlargest(MAX_DRAWN, "benefit").sort_values("year", kind="stable")
    labels = [
        f"{work.year}: {work.section_id}, {work.road}\n"
        f"Scheme {work.scheme}, {work.treatment}, {pounds(work.cost)}" + "\nSimulated" * programme.simulated
        for work in drawn.itertuples()
    ]
    marks = pd.DataFrame({"id": drawn["section_id"], "label": labels, "colour": drawn["year"].map(colours)})
    legend = [Key(str(each), colours[each], "line") for each in drawn["year"].unique()]
    cut_short = f", for the {len(drawn):,} of {len(works):,} with most benefit" * (len(drawn) < len(works))
    title = "Year" + cut_short + " (simulated)" * programme.simulated
    own = shape_layers(shapes[drawn.index], marks.assign(size_px=6.0), legend, title)
    return Scene([*under, *own], [], layers.around(layer.bounds for layer in own), programme.simulated)
