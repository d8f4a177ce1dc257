"""What the Lab's panels share: flags, tables with the Lab's units, and the sieve editor."""

from collections.abc import Callable, Iterable, Sequence

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from parts import links, transcript
from parts.tables import show_table
from parts.text import caution, guarded, literal
from pavenoise.core.errors import InputError
from pavenoise.ingest.readers.reading import Upload
from pavenoise.lab.flags import Flag
from pavenoise.lab.mixes.gradation import Grading
from pavenoise.reports.document import Text
from pavenoise.services.mixes.files import MAX_FILE_MB
from pavenoise.services.mixes.porous import sieve_table
from pavenoise.services.mixes.uploads import grading_text, parse_grading, read_grading, typed_grading

# Title and decimals.
_COLUMNS = {
    "peak_hz": ("First peak (Hz)", 0),
    "peak_alpha": ("Absorption at the peak", 2),
    "mean_alpha": ("Mean absorption", 3),
    "mean_alpha_low": ("−15 %", 3),
    "mean_alpha_high": ("+15 %", 3),
    "mean_alpha_min": ("Could be from", 3),
    "mean_alpha_max": ("to", 3),
    "absorbed_binder_pct": ("Binder absorbed (% of aggregate)", 2),
    "alpha": ("Absorption", 3),
    "thickness_mm": ("Thickness (mm)", 1),
    "porosity": ("Porosity (fraction)", 3),
    "pdi": ("PDI", 3),
    "resistance_ns_m4": ("Airflow resistance (N·s/m⁴)", 0),
    "resistance_low_ns_m4": ("95 % from", 0),
    "resistance_high_ns_m4": ("to", 0),
    "shape_factor": ("Shape factor", 2),
    "shape_factor_low": ("95 % from", 2),
    "shape_factor_high": ("to", 2),
    "measured_alpha": ("Measured", 3),
    "estimated_alpha": ("Estimated", 3),
    "db_per_1000_rayls": ("dB per 1,000 cgs rayls", 2),
    "slope_low": ("95 % from", 2),
    "slope_high": ("to", 2),
    "r_squared": ("R²", 2),
    "rmse": ("RMS misfit", 3),
    "pulse_time_us": ("Pulse time (µs)", 1),
    "density_kg_m3": ("Density (kg/m³)", 0),
    "velocity_m_s": ("Velocity (m/s)", 0),
    "modulus_unconfined_gpa": ("Modulus, unconfined (GPa)", 1),
    "modulus_confined_gpa": ("Modulus, confined (GPa)", 1),
    "impedance_pa_s_m": ("Impedance (Pa·s/m)", 0),
    "efr_cgs_rayls": ("EFR (cgs rayls)", 0),
    "paper_velocity_m_s": ("Paper (m/s)", 0),
    "transit_velocity_m_s": ("Transit model (m/s)", 0),
    "transit_efr_cgs_rayls": ("Transit model EFR (cgs rayls)", 0),
    "calibrated_velocity_m_s": ("Calibrated (m/s)", 0),
    "calibrated_efr_cgs_rayls": ("Calibrated EFR (cgs rayls)", 0),
    "calibrated_low_m_s": ("90 % from (m/s)", 0),
    "calibrated_high_m_s": ("to (m/s)", 0),
    "time_r2": ("Time R²", 2),
    "velocity_r2": ("Velocity R²", 2),
    "vma_pct": ("VMA (%)", 1),
    "vfa_pct": ("VFA (%)", 1),
    "aggregate_gravity": ("Aggregate gravity", 3),
    "aggregate_area_m2_kg": ("Aggregate area (m²/kg)", 2),
    "film_thickness_um": ("Film (µm)", 1),
    "volume_pct": ("Volume (% of mix)", 1),
    "model_volume_pct": ("Volume in the model", 1),
    "model_area": ("Surface area in the model", 2),
    "time_us_per_m": ("Transit time (µs/m)", 1),
}
_FORMATS = {
    name: st.column_config.NumberColumn(title, format=f"%,.{decimals}f")
    for name, (title, decimals) in _COLUMNS.items()
} | {"within_15_pct": st.column_config.CheckboxColumn("Within 15 %")}


def lab_table(frame: pd.DataFrame, name: str, columns: Sequence[str] | None = None) -> None:
    """Flags are spelt out above a table, so their names go only in its download."""
    shown = columns or [column for column in frame.columns if column != "flags"]
    show_table(frame, name, columns=shown, column_config=_FORMATS)


def show_flags(flags: Iterable[Flag], subject: str = "") -> None:
    for flag in dict.fromkeys(flags):
        caution(literal(f"{subject}: {flag.message}" if subject else flag.message))


def show_notes(notes: str) -> None:
    transcript.add(Text(notes))
    st.info("  \n".join(map(literal, notes.splitlines())))


def show_metrics(figures: dict[str, str]) -> None:
    transcript.current().figures.update(figures)
    with st.container(horizontal=True):
        for label, value in figures.items():
            st.metric(label, value)


def controls_and_results() -> Sequence[DeltaGenerator]:
    return st.container(key="answer-first").columns([1, 3], gap="large")


def studies(name: str, panels: dict[str, tuple[str, Callable[[], None]]]) -> None:
    """A row of buttons within a tab; only the chosen panel runs."""
    slug = links.choice(
        "Study",
        name,
        list(panels),
        pills=True,
        format_func=lambda slug: panels[slug][0],
        label_visibility="collapsed",
    )
    with guarded():
        panels[slug][1]()


def upload_input(label: str, key: str, help: str | None = None) -> Upload | None:
    file = st.file_uploader(label, key=key, help=help, max_upload_size=MAX_FILE_MB)
    if file:
        transcript.choice(key, "File", file.name)
    return Upload(file.name, file.getvalue()) if file else None


def grading_input(name: str, example: Grading) -> Callable[[], Grading]:
    """Draw the sieve editor. What it returns checks the entry, so that an error shows beside the results."""
    start_key, editor_key = f"{name}-start", f"{name}-editor"
    held = links.get(name)
    # The editor's changes are relative to its starting rows, which must not move while it is on the page.
    if editor_key not in st.session_state:
        try:
            st.session_state[start_key] = parse_grading(held[0].split(",")) if held else example
        except InputError:
            links.reject(name, held)
            st.session_state[start_key] = example
    place = st.container()
    upload = upload_input("Or upload a sieve analysis", f"{name}-upload", "Columns sieve_mm and passing_pct.")

    def linked(grading: Grading) -> Grading:
        links.put(name, None if grading == example else [grading_text(grading)])
        transcript.choice(name, "Grading (sieve in mm: % passing)", grading_text(grading).replace(",", ", "))
        if grading == example and upload is None:
            place.caption("An example grading: type over it.")
        return grading

    if upload is not None:
        place.caption(f"Using {literal(upload.name)}. Remove it to edit its grading.")
        return lambda: linked(read_grading(upload, show_notes))
    typed = place.data_editor(
        sieve_table(st.session_state[start_key]),
        key=editor_key,
        num_rows="dynamic",
        hide_index=True,
        column_config={
            "sieve_mm": st.column_config.NumberColumn("Sieve (mm)", format="%g"),
            "passing_pct": st.column_config.NumberColumn("Passing (%)", format="%g"),
        },
    )
    return lambda: linked(typed_grading(typed))
