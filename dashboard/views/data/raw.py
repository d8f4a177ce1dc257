"""Raw measurements: pass-by logs with their fits, and CPX runs with their corrections."""

import math

import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.start import nothing_yet
from parts.tables import show_table
from parts.text import caption, caution, explain, headline, literal
from pavenoise.acoustics.measurement.cpx import CORRECTIONS, PAVEMENTS, CpxSettings
from pavenoise.core.dates import spoken
from pavenoise.core.text import tenths
from pavenoise.figures.measurement import regression_chart
from pavenoise.figures.network import decibels_text
from pavenoise.services.measurement import passby, runs
from pavenoise.store.workspace import Workspace


def passby_logs(ws: Workspace) -> None:
    logs = {f"{log.site_id}, {log.date}": log for log in passby.logged_surveys(ws).itertuples()}
    if not logs:
        nothing_yet(
            "Import a **pass-by log**, one row a vehicle, to see its regression, levels, "
            "RSI and validity here."
        )
        return
    chosen = logs[links.select("Survey", "log", list(logs), width=340)]
    log, survey = passby.reduced(ws, chosen.site_id, chosen.date)
    indices = [
        f"an RSI of {decibels_text(rsi_db)} at {name} speed"
        for name, rsi_db in survey.rsi_db.items()
        if not math.isnan(rsi_db)
    ]
    result = (
        f"give {' and '.join(indices)}; the SPBI is {tenths(survey.spbi_db)} dB"
        if indices
        else "give no RSI, which needs all three classes"
    )
    headline(
        f"The {len(log):,} vehicles of {spoken(chosen.date)} {result}. "
        f"The road is taken as {survey.speed_class} speed."
    )
    if survey.flags:
        caution(literal(f"Flagged: {'; '.join(survey.flags)}."))
    show_chart(regression_chart(log, survey), "regression", alt="Each vehicle's level against its speed")
    show_table(survey.classes.assign(provenance=chosen.provenance), "vehicle-classes")
    caption(
        "An RSI at a speed far from the traffic's own is an extrapolation. "
        "The light level is corrected to 20 °C in the RSI only."
    )
    explain("RSI")


def cpx_runs(ws: Workspace) -> None:
    surveys = {f"{row.road}, {row.date}": row for row in runs.raw_surveys(ws).itertuples()}
    if not surveys:
        nothing_yet(
            "Import a **CPX** file that has runs, microphones, speeds, temperatures or GPS positions alone. "
            "Each of its corrections will be listed here, and you can work it out again with other settings."
        )
        return
    name = links.select("Survey", "runs", list(surveys), width=340)
    chosen = surveys[name]
    rows = runs.raw_rows(ws, chosen.road, chosen.date)
    means = ", ".join(f"{rows[column].mean():+.2f} dB for {column.split('_')[0]}" for column in CORRECTIONS)
    headline(f"The {len(rows):,} raw rows were corrected on average by {means}.")
    readings = [
        column
        for column in ("cpx_db", "mic1_db", "mic2_db", "speed_kmh", "air_c", "hardness")
        if rows[column].notna().any()
    ]
    columns = [
        "run",
        "placed_direction",
        "placed_start_m",
        *readings,
        "pavement",
        *CORRECTIONS,
        "corrected_db",
        "provenance",
    ]
    show_table(rows, "cpx-runs", columns=columns)
    caption(
        "The coefficients follow ISO 11819-2 at second hand, so no conformity to that standard is claimed."
    )
    if ws.may_edit:
        with st.form(f"reprocess-{name}-{chosen.settings}"):
            changes = _settings(runs.settings_from(chosen.settings))
            if st.form_submit_button("Reprocess"):
                st.toast(
                    literal(
                        " ".join(runs.reprocess(ws, chosen.road, chosen.date, reset=True, **vars(changes)))
                    )
                )
                st.rerun()
    explain("CPX")


def _settings(now: CpxSettings) -> CpxSettings:
    def optional(label: str, value: float | None, low: float, high: float) -> float | None:
        return st.number_input(label, low, high, value, placeholder="usual", format="%.3f", width=230)

    pavements, means = [None, *PAVEMENTS], ["energy", "arithmetic"]
    with st.container(horizontal=True):
        return CpxSettings(
            st.selectbox(
                "Pavement",
                pavements,
                pavements.index(now.pavement),
                format_func=lambda name: name or "by surface",
                width=230,
            ),
            st.number_input("Device correction (dB)", -5.0, 5.0, float(now.device_db), 0.1, width=230),
            optional("Speed coefficient B", now.speed_coefficient, 0.0, 60.0),
            optional("Temperature coefficient (dB/°C)", now.temperature_coefficient, -0.5, 0.5),
            optional("Hardness coefficient (dB/Shore A)", now.hardness_coefficient, -1.0, 1.0),
            st.number_input(
                "Speed tolerance (%)", 0.0, 100.0, float(now.speed_tolerance_pct), 1.0, width=230
            ),
            st.number_input("Runs agree within (dB)", 0.0, 10.0, float(now.run_agreement_db), 0.1, width=230),
            "energy"
            if st.selectbox("Microphones' mean", means, means.index(now.microphone_mean), width=230)
            == "energy"
            else "arithmetic",
            "energy"
            if st.selectbox("Runs' mean", means, means.index(now.run_mean), width=230) == "energy"
            else "arithmetic",
        )
