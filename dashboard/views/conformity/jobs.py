"""The list of jobs, the chosen job's terms, and accepting an invalid survey."""

import pandas as pd
import streamlit as st

from parts import links
from parts.tables import show_table
from parts.text import caption, caution, guarded, literal
from pavenoise.acoustics.conformity.contracts import Contract
from pavenoise.acoustics.conformity.jobs import NOT_SURVEYED, WORST_FIRST
from pavenoise.acoustics.conformity.sections import DEFAULTS, INVALID, NO_LABEL, ConformitySettings
from pavenoise.services.conformity.acceptance import accept, accepted_surveys
from pavenoise.services.conformity.contracts import find_contract
from pavenoise.services.conformity.jobs import listed_jobs
from pavenoise.store.workspace import Workspace
from pavenoise.wording import conformity as wording
from views.conformity.choice import JOB, SurveyView, tolerances

_ALL = "all"
_ROWS_IN_VIEW, _ROW_PX = 5, 35


def job_list(ws: Workspace) -> tuple[ConformitySettings, pd.Series | None, bool]:
    """The settings, the job to show, and whether that was asked for and is not just the first."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    filters = row.container(horizontal=True, vertical_alignment="bottom", width="content")
    with row:
        settings = tolerances()
    if settings != DEFAULTS:
        caption(
            f"Judged at {settings.tolerance_db:g} dB with {settings.end_zone_m:g} m end zones and "
            f"{settings.ageing_db_per_year:g} dB a year for ageing, not the usual 1.5 dB, 50 m and none."
        )
    every = listed_jobs(ws, settings)
    if every.empty:
        return settings, None, False
    if every["verdict"].isin([NO_LABEL, NOT_SURVEYED]).all():
        st.info(
            "No job has a limit to meet yet. Give its product or its surface a **label** on the Data "
            "page, or "
            "attach a contract with a limit under **What was agreed?**"
        )
    with filters:
        roads = list(dict.fromkeys(every["road"]))
        road = links.select(
            "Jobs on", "jobs-on", ["", *sorted(roads)], format_func=lambda r: r or "Every road", width=190
        )
        every = every[every["road"] == road] if road else every
        counts = every["verdict"].value_counts()
        verdict = links.choice(
            "Verdict",
            "verdict",
            [_ALL, *(name for name in WORST_FIRST if name in counts)],
            format_func=lambda name: f"{name.capitalize()} ({counts.get(name, len(every)):,})",
        )
    rows = every if verdict == _ALL else every[every["verdict"] == verdict]
    _table(rows, f"jobs-{road}-{verdict}-{settings}-{ws.version()}")
    asked = every[every["id"].isin(links.get(JOB))]
    if asked.empty and links.get(JOB):
        links.reject(JOB, links.get(JOB))
    if len(asked) and asked["verdict"].iloc[0] == NOT_SURVEYED:
        st.info(literal(wording.job_finding(asked.iloc[0]) + " It has no profile; below is another's."))
        asked = asked.iloc[:0]
    surveyed = pd.concat([asked, rows[rows["verdict"] != NOT_SURVEYED].head(1)])
    return settings, surveyed.iloc[0] if len(surveyed) else None, bool(len(asked))


def _table(rows: pd.DataFrame, key: str) -> None:
    def clicked() -> None:
        selection = st.session_state[key]["selection"]
        chosen = [row for row, _ in selection["cells"]] or selection["rows"]
        st.session_state[key] = {"selection": {"rows": chosen, "cells": []}}
        for job in rows["id"].iloc[chosen]:
            for name in ("route", "test", "date", "from-km", "section"):
                links.put(name, None)
            links.put(JOB, [job])

    columns = [
        "verdict",
        "job",
        "work",
        "laid",
        "date",
        "ref_speed_kmh",
        "failed_m",
        "margin_db",
        "surveyed_pct",
    ]
    titles = {"work": "Surface", "date": "Survey"}
    show_table(
        rows.drop(columns="id"),
        "jobs",
        columns=[*columns, *["contract"] * bool((rows["contract"] != "").any()), "note"],
        column_config={
            **{name: st.column_config.Column(title) for name, title in titles.items()},
            "ref_speed_kmh": st.column_config.NumberColumn("km/h", format="%.0f"),
            "failed_m": st.column_config.NumberColumn("Failed (m)", format="%.0f"),
            "surveyed_pct": st.column_config.NumberColumn("Surveyed (%)", format="%.0f"),
        },
        key=key,
        on_select=clicked,
        selection_mode=["single-row", "single-cell"],
        height=_ROW_PX * (min(len(rows), _ROWS_IN_VIEW) + 1) + 3,
    )


def terms(ws: Workspace, view: SurveyView) -> None:
    if (job := view.job) is None:
        return
    contract = (
        find_contract(ws, job.contract) if job.contract else Contract(tolerance_db=view.settings.tolerance_db)
    )
    held = f"**Contract {literal(job.contract)}.**" if job.contract else "**No contract is attached.**"
    note = f" **Note:** {literal(job.note)}." * bool(job.note)
    caption(f"{held} {literal(wording.rule(contract, view.settings.ageing_db_per_year))}{note}")


def acceptance(ws: Workspace, rows: pd.DataFrame, survey: str) -> None:
    """For one survey's verdicts: why it is invalid, and an editor's way to have it judged all the same."""
    invalid, accepted = rows[rows["verdict"] == INVALID], accepted_surveys(ws, rows.head(1))
    if len(invalid):
        caution(literal(f"The survey of {survey} is invalid: {invalid['note'].iloc[0]}."))
    elif accepted:
        caution(literal(f"The survey of {survey} is judged although invalid. It was {accepted[0]}."))
    if not ws.may_edit or not (len(invalid) or accepted):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"), guarded():
        reason = (
            None if accepted else st.text_input("Reason for accepting it", key=f"why-{survey}", width=520)
        )
        if st.button("Withdraw the acceptance" if accepted else "Accept this survey", key=f"accept-{survey}"):
            accept(ws, rows.head(1), reason)
            st.rerun()
