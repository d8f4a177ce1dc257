"""The profile with its map and verdicts, and the change between two surveys."""

import pandas as pd
import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.mapview import show_map
from parts.tables import show_table
from parts.text import headline, literal
from pavenoise.acoustics.conformity.sections import FAIL
from pavenoise.core.dates import spoken
from pavenoise.figures import conformity as charts
from pavenoise.figures.layers import Scene
from pavenoise.figures.network import decibels_text, sites_layer, verdict_layer
from pavenoise.services.ageing.uniform import uniform_lengths
from pavenoise.services.conformity import verdicts as conformity
from pavenoise.services.conformity.change import change_between
from pavenoise.services.measurement.surveys import sites
from pavenoise.services.network.lengths import with_shapes
from pavenoise.store.workspace import Workspace
from views.conformity.choice import SurveyView, stretch_km

SECTION = "section"
_FIGURES = ["date", "from_post", "to_post", "surface", "index_db", "limit_db", "margin_db"]


def profile(ws: Workspace, view: SurveyView) -> None:
    route, shown = view.route, charts.within(view.sections, view.span)
    ids = pd.Series([charts.section_id(row) for row in shown.itertuples()], index=shown.index, dtype="str")
    chosen = shown[ids.isin(links.get(SECTION))]
    beside = sites(ws, int(view.dates[-1][:4])).query(
        "road == @route.road and direction == @route.direction and link == @route.link"
    )
    laid = conformity.of_test(conformity.limits_along(ws, route.road, view.settings), route, view.setup)
    figure = charts.profile_chart(
        route,
        view.segments,
        view.sections,
        laid[laid["date"] == view.dates[-1]],
        beside,
        view.span,
        end_zone_m=view.settings.end_zone_m,
        chosen=list(zip(chosen["start_m"], chosen["end_m"], strict=True)),
        uniform=_uniform(ws, view),
    )

    def clicked_on_chart() -> None:
        points = st.session_state["profile"]["selection"]["points"]
        if picked := [point["customdata"][0] for point in points if point.get("customdata")]:
            links.put(SECTION, picked[-1:])

    show_chart(
        figure,
        "profile",
        alt="CPX level along the road, with verdicts",
        on_select=clicked_on_chart,
        selection_mode="points",
    )
    for row in chosen.itertuples():
        st.info(
            literal(
                f"{route.place(row.start_m)} to {route.place(row.end_m)}, {spoken(row.date)}: "
                f"{charts.section_text(row)}."
            )
        )
    left, right = st.columns([3, 2])
    with left:
        _failures(view)
    with right:
        date = next(iter(chosen["date"]), view.dates[-1])
        _map(ws, shown[shown["date"] == date], ids, beside[beside["chainage_m"].between(*view.span)])
    _details(view)


def _uniform(ws: Workspace, view: SurveyView) -> pd.DataFrame:
    """The latest survey's uniform lengths, over all of its nights."""
    route, nights = view.route, view.segments.loc[view.segments["date"] == view.dates[-1], "night"].unique()

    def cut() -> pd.DataFrame:
        lengths = pd.concat(uniform_lengths(ws, route.road, night, route.direction) for night in nights)
        return conformity.of_test(lengths[lengths["date"].isin(nights)], route, view.setup)

    return ws.cached(("uniform", route, view.setup, *nights), conformity.CPX_TABLES, cut)


def _details(view: SurveyView) -> None:
    """Long tables, made only once they are opened."""
    with st.expander("Every section", key="every-section", on_change="rerun") as panel:
        if panel.open:
            columns = [*_FIGURES, "verdict", "note", "provenance"]
            show_table(conformity.with_posts(view.route, view.sections), "sections", columns=columns)
    with st.expander("The 20 m segments in the chart", key="every-segment", on_change="rerun") as panel:
        if panel.open:
            segments = charts.within(view.segments, view.span).drop(columns=["usable", "from_runs", "night"])
            columns = ["date", "start_m", "cpx_db", "valid", "flag", "provenance"]
            show_table(segments, "segments", columns=columns)


def _failures(view: SurveyView) -> None:
    st.subheader("Failures", anchor=False)
    failed = view.sections[view.sections["verdict"] == FAIL].sort_values(
        ["date", "margin_db"], ascending=[False, True]
    )
    if failed.empty:
        st.write("No section fails in these surveys.")
        return
    key = f"failures-{view.route}-{view.setup}-{view.dates}-{view.settings}"

    def picked() -> None:
        for row in failed.iloc[st.session_state[key]["selection"]["rows"]].itertuples():
            links.put(SECTION, [charts.section_id(row)])
            links.put("from-km", [stretch_km(row.start_m)])

    table = conformity.with_posts(view.route, failed)
    columns = _FIGURES + ["note"] * bool((failed["note"] != "").any()) + ["provenance"] * view.route.simulated
    show_table(table, "failures", columns=columns, key=key, on_select=picked, selection_mode="single-row")
    st.caption(
        "The margin is the limit less the section's index. Pick a row to find it on the chart and the map."
    )


def _map(ws: Workspace, sections: pd.DataFrame, ids: pd.Series, beside: pd.DataFrame) -> None:
    lengths = with_shapes(ws, sections)
    if lengths["geometry"].isna().all():
        st.info(
            "To see this survey on a map, import the road's network or marker posts, "
            "or give the survey GPS positions."
        )
        return
    details = [charts.section_text(row) for row in sections.itertuples()]
    verdicts = verdict_layer(lengths, ids[sections.index], details, spoken(sections["date"].iloc[0]))
    scene = Scene([verdicts, sites_layer(beside, "surface")], links.get(SECTION), verdicts.bounds)
    show_map(
        scene,
        "conformity-map",
        lambda id: None if id.startswith("site:") else links.put(SECTION, [id]),
        height=300,
    )
    if lengths["approximate"].any():
        st.caption("No marker posts calibrate this length, so its place on the map is approximate.")


def change(view: SurveyView) -> None:
    if len(view.dates) < 2:
        st.info("Choose two surveys above to see the change between them.")
        return
    earlier, later = view.dates[0], view.dates[-1]
    changes = change_between(view.sections, earlier, later)
    if changes.empty:
        st.info("No section was measured whole, on the same surface, in both surveys.")
        return
    most = changes.loc[changes["change_db"].idxmax()]
    headline(
        f"From {spoken(earlier)} to {spoken(later)} the {len(changes):,} sections measured both times "
        "changed by "
        f"{decibels_text(changes['change_db'].mean())} on average, and by {decibels_text(most['change_db'])} "
        f"at worst, from {view.route.place(most['start_m'])}."
    )
    show_chart(
        charts.change_chart(view.route, changes, view.span), "change", alt="Change in each section's level"
    )
    columns = ["from_post", "to_post", "surface", "earlier_db", "later_db", "change_db", "provenance"]
    show_table(conformity.with_posts(view.route, changes), "change", columns=columns)
