"""The map and the profiles of a conformity report."""

import pandas as pd
import shapely

from pavenoise.acoustics.conformity.sections import FAIL, ConformitySettings
from pavenoise.core.dates import spoken
from pavenoise.figures.conformity import STRETCH_M, profile_chart
from pavenoise.figures.layers import Scene
from pavenoise.figures.network import verdict_layer
from pavenoise.reports.conformity.tables import Surveys
from pavenoise.reports.document import Block, Chart, Heading, Map, Name, Text
from pavenoise.services.conformity.verdicts import Route
from pavenoise.services.measurement.surveys import sites
from pavenoise.services.network.lengths import MAX_LENGTHS, runs_of_one_verdict, with_shapes
from pavenoise.store.workspace import Workspace

MOST_CHARTS, MOST_DATES_CHARTED, MOST_NAMED = 10, 5, 20
_TEST = ["carriageway", "test"]


def verdict_map(ws: Workspace, surveys: Surveys) -> list[Block]:
    lengths = runs_of_one_verdict(surveys.sections.astype({"verdict": "category", "date": "category"}))
    # The worst come last, and they are the ones to keep.
    drawn = with_shapes(ws, lengths.tail(MAX_LENGTHS))
    placed = drawn[drawn["geometry"].notna()]
    if placed.empty:
        return [Text("There is no map, because no network, marker posts or GPS positions place this survey.")]
    details = [f"{row.verdict}, {spoken(row.date)}" for row in placed.itertuples()]
    layer = verdict_layer(placed, [""] * len(placed), details, "Verdict")
    names = []
    failing = placed[placed["verdict"] == FAIL]
    for row in failing.itertuples() if len(failing) <= MOST_NAMED else ():
        route, middle = Route("", row.direction, row.link), shapely.centroid(row.geometry)
        names.append(Name(middle.y, middle.x, f"{route} {route.place(row.start_m)}".strip()))
    title = (
        "The worst verdict of each length's latest survey"
        + ", with the posts where failures start" * bool(names)
    )
    cautions = {
        "No marker posts calibrate some of this length, so its place on the map is approximate.": placed[
            "approximate"
        ].any(),
        f"The map shows {len(placed):,} of the {len(lengths):,} lengths.": len(placed) < len(lengths),
    }
    block = Map(title, Scene([layer], focus=layer.bounds), names)
    return [block, *(Text(words) for words, applies in cautions.items() if applies)]


def _stretches(surveys: Surveys) -> pd.DataFrame:
    """Each test's surveys in pieces short enough to chart, each with the least margin on its latest date."""
    table = surveys.table.groupby(_TEST, sort=False).head(MOST_DATES_CHARTED)
    table = table.assign(latest=table.groupby(_TEST)["survey"].transform("min"))
    ends = table.groupby("latest").agg(first_m=("start_m", "min"), last_m=("end_m", "max"))
    rows = (
        surveys.sections[["survey", "start_m", "margin_db"]]
        .merge(table[["survey", "latest"]])
        .join(ends, on="latest")
    )
    short = rows["last_m"] - rows["first_m"] <= 1.5 * STRETCH_M
    from_m = rows["start_m"].clip(rows["first_m"], rows["last_m"] - 1) // STRETCH_M * STRETCH_M
    rows = rows.assign(
        from_m=from_m.clip(lower=rows["first_m"]).mask(short, rows["first_m"]),
        to_m=(from_m + STRETCH_M).clip(upper=rows["last_m"]).mask(short, rows["last_m"]),
    )
    margins = rows.groupby(["latest", "from_m", "to_m", "survey"], as_index=False)["margin_db"].min()
    return margins.drop_duplicates(["latest", "from_m"])


def profiles(
    ws: Workspace, surveys: Surveys, laid: pd.DataFrame, settings: ConformitySettings
) -> list[Block]:
    wanted, table = _stretches(surveys), surveys.table
    shown = wanted.sort_values("margin_db", kind="stable").head(MOST_CHARTS).sort_index()
    blocks: list[Block] = [Heading("Profiles")]
    if len(shown) < len(wanted):
        blocks.append(Text(f"These are the {len(shown)} of {len(wanted):,} stretches with the least margin."))
    for row in shown.itertuples():
        route, setup = surveys.routes[row.latest], surveys.setups[row.latest]
        own = table[(table[_TEST] == table.loc[row.latest, _TEST]).all(axis=1)].head(MOST_DATES_CHARTED)
        segments, sections = (
            rows[rows["survey"].isin(own["survey"])] for rows in (surveys.segments, surveys.sections)
        )
        figure = profile_chart(
            route,
            segments,
            sections,
            laid[laid["survey"] == row.latest],
            # Pass-by sites are no part of the verdict.
            sites(ws).iloc[:0],
            (row.from_m, row.to_m),
            end_zone_m=settings.end_zone_m,
        )
        where = f"{route.place(row.from_m)} to {route.place(row.to_m)}"
        title = f"{route} at {setup}, {where}: each 20 m, and each section's verdict"
        blocks.append(Chart(title, figure.update_layout(height=figure.layout.height - 50)))
    return blocks
