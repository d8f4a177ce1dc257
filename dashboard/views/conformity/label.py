"""Finding a label from a trial length, and the supplementary pass-by check."""

import numpy as np
import pandas as pd
import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.tables import show_table
from parts.text import caption, headline
from pavenoise.acoustics.conformity.label import LABEL_TOLERANCE_DB, TRIAL_LENGTH_M
from pavenoise.acoustics.conformity.sections import FAIL, PASS
from pavenoise.core.levels import round_tenth
from pavenoise.figures.conformity import label_chart, within
from pavenoise.services.conformity.labels import labels_in
from pavenoise.services.conformity.passby import passby_checks
from pavenoise.services.conformity.verdicts import Route, surfaces_under_survey
from pavenoise.store.workspace import Workspace
from views.conformity.choice import SurveyView
from views.conformity.jobs import acceptance


def label(ws: Workspace, view: SurveyView) -> None:
    surveyed = view.segments[view.segments["date"].isin(view.dates)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        date = links.select("Survey", "trial-date", view.dates, width=140)
        segments = surveyed[surveyed["date"] == date]
        first_m, last_m = float(segments["start_m"].min()), float(segments["end_m"].max())
        laid = within(surfaces_under_survey(ws, segments), view.span)
        names = {
            f"{row.start_m:.0f}": f"{row.surface}, "
            f"{view.route.place(row.start_m)} to {view.route.place(row.end_m)}"
            for row in laid.itertuples()
        }
        trial = links.select(
            "Trial length",
            "trial",
            [*names, "own"],
            format_func=lambda key: names.get(key, "Between two chainages"),
            width=260,
        )
        if trial == "own":
            start_m = links.number("From (m)", "trial-from", first_m, first_m, last_m, step=20.0, width=150)
            end_m = links.number(
                "To (m)",
                "trial-to",
                min(first_m + TRIAL_LENGTH_M[1], last_m),
                first_m,
                last_m,
                step=20.0,
                width=150,
            )
        else:
            start_m, end_m = laid.iloc[list(names).index(trial)][["start_m", "end_m"]]
            end_m = min(end_m, start_m + TRIAL_LENGTH_M[1])
        tolerance_db = links.number(
            "Unevenness allowed (dB)", "evenness", LABEL_TOLERANCE_DB, 0.0, 5.0, step=0.1, width=190
        )
    windows = labels_in(ws, segments, start_m, end_m, tolerance_db, view.settings.end_zone_m)
    for number, row in windows.iterrows():
        headline(_label_sentence(view.route, row, tolerance_db))
        show_chart(
            label_chart(view.route, segments, row, tolerance_db),
            f"label-{number}",
            alt="The trial length and its best window",
        )
    columns = [
        "surface",
        "start_m",
        "end_m",
        "label_db",
        "range_db",
        "deviation_db",
        "qualifies",
        "note",
        "provenance",
    ]
    show_table(windows, "label", columns=columns)
    caption(
        "A window of five segments qualifies if its range, "
        "and each segment's distance from the trial length's mean, "
        "are within the unevenness allowed. A trial length is at most 1,000 m. "
        "No trial in report PPR485 met 0.5 dB, and it suggests 1 to 1.5."
    )


def _label_sentence(route: Route, row: pd.Series, tolerance_db: float) -> str:
    if np.isnan(row["label_db"]):
        return f"There is no label here: {row['note']}."
    window = (
        f"{round_tenth(row['label_db']):.1f} dB, "
        f"from {route.place(row['start_m'])} to {route.place(row['end_m'])}"
    )
    if not row["qualifies"]:
        return f"No window is even to within {tolerance_db:g} dB. The best gives {window}, and {row['note']}."
    levels = [row[f"label_{name}_db"] for name in ("light", "heavy2", "heavy3")]
    passby = (
        f"The pass-by survey at {row['spb_site_id']} gives the pass-by label: "
        f"{', '.join(f'{level:.1f}' for level in levels)} dB."
        if row["spb_site_id"] and not np.isnan(levels).any()
        else f"For a pass-by label, survey at {route.place((row['start_m'] + row['end_m']) / 2)}."
    )
    return f"The CPX label is {window}. {passby}"


def passby_check(ws: Workspace, view: SurveyView) -> None:
    route = view.route
    checks = passby_checks(ws, route.road, view.settings.tolerance_db, view.settings.ageing_db_per_year)
    checks = checks[(checks["direction"] == route.direction) & (checks["link"] == route.link)]
    if checks.empty:
        st.info(
            "This check holds each vehicle class's roadside level to its pass-by label. "
            "It needs a surface with "
            "`label_light_db`, `label_heavy2_db` or `label_heavy3_db`, and a pass-by survey at a site on it."
        )
        return
    passed, judged = int((checks["verdict"] == PASS).sum()), int(checks["verdict"].isin([PASS, FAIL]).sum())
    others = f" {len(checks) - judged} more cannot be judged." * (judged < len(checks))
    headline(
        f"{passed} of {judged} roadside levels are within {view.settings.tolerance_db:g} dB of their pass-by "
        f"label.{others}"
        if judged
        else f"None of the {len(checks)} roadside levels can be judged against its pass-by label."
    )
    columns = [
        "name",
        "date",
        "vehicle",
        "level_db",
        "label_db",
        "limit_db",
        "margin_db",
        "verdict",
        "note",
        "provenance",
    ]
    show_table(checks, "passby-check", columns=columns)
    for (site_id, date), rows in checks.groupby(["site_id", "date"]):
        acceptance(ws, rows, f"{site_id} on {date}")
