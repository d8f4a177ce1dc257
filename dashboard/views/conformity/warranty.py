"""The jobs that will probably fail while their warranty runs."""

import streamlit as st

from parts.tables import show_table
from parts.text import caption, headline
from pavenoise.acoustics.conformity.sections import ConformitySettings
from pavenoise.services.conformity.jobs import job_title
from pavenoise.services.conformity.warranty import MAY_PCT, PROBABLY_PCT, warranty_outlook
from pavenoise.store.workspace import Workspace
from pavenoise.wording.conformity import warranty_finding


def warranties(ws: Workspace, settings: ConformitySettings) -> None:
    rows = warranty_outlook(ws, settings=settings)
    if rows.empty:
        st.info("No job is under warranty. Under **What was agreed?**, attach one that has a warranty.")
        return
    headline(warranty_finding(rows))
    columns = ["outlook", "job", "contract", "warranty_ends", "fails_from", "chance_pct", "at_risk_m"]
    show_table(
        rows.assign(job=[job_title(job) for job in rows.itertuples()]),
        "warranties",
        columns=[*columns, "forecast_db", "limit_db", "basis"],
        column_config={
            "chance_pct": st.column_config.NumberColumn("Chance (%)", format="%.0f"),
            "at_risk_m": st.column_config.NumberColumn("At risk (m)", format="%.0f"),
        },
    )
    caption(
        "The chance is that a survey finds the job's worst 100 m over its limit, in the worst month left. "
        f"Over {PROBABLY_PCT} % it will probably fail, and over {MAY_PCT} % it may. A forecast is no "
        "evidence: survey the job before its warranty ends. A limit on single 20 m segments is not forecast."
    )
