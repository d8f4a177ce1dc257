"""The ultrasonic pulse: a measured core, and the published specimens."""

import pandas as pd
import streamlit as st

from parts import links, report
from parts.charts import show_chart
from parts.text import caption, guarded, heading, headline
from pavenoise.figures.mixes import ultrasonic as charts
from pavenoise.lab.mixes import ultrasonic
from pavenoise.services.mixes import ultrasonic as pulse
from pavenoise.services.mixes.uploads import read_specimens
from views.lab.mixes import measured, mix
from views.lab.mixes.shared import (
    controls_and_results,
    lab_table,
    show_flags,
    show_metrics,
    show_notes,
    studies,
    upload_input,
)

_TEMPLATE = "sample,mix,height_mm,pulse_time_us,density_kg_m3,air_voids_pct,binder_pct\n"
_SPECIMEN_COLUMNS = (
    *("provenance", "mix", "sample", "origin", "air_voids_pct", "binder_pct", "height_mm", "pulse_time_us"),
    *("velocity_m_s", "efr_cgs_rayls", "paper_velocity_m_s", "calibrated_velocity_m_s", "note"),
)


def render() -> None:
    studies(
        "pulse",
        {
            "core": ("Measured core", _core),
            "mix": ("Mix design", mix.render),
            "specimens": ("Published specimens", _specimens),
            "noise": ("Cores against road noise", measured.road_noise),
        },
    )
    caption(
        "**EFR** · Biligiri and Kaloush's effective flow resistivity, from an ultrasonic pulse through a "
        "core: "
        "0.98 × density (g/cm³) × velocity (m/s). They found it lower on quieter roads. It is about a "
        "hundredth "
        "of the true impedance in cgs rayls, and no airflow resistance, so it does not belong in the "
        "absorption "
        "model."
    )


def _core() -> None:
    controls, results = controls_and_results()
    with controls:
        readings = (
            links.number("Height (mm)", "core-height", 152.0, *ultrasonic.HEIGHT_RANGE_MM, step=1.0),
            links.number("Pulse time (µs)", "core-time", 41.7, *ultrasonic.PULSE_TIME_RANGE_US, step=0.1),
            links.number(
                "Density (kg/m³)", "core-density", 2302.0, *ultrasonic.DENSITY_RANGE_KG_M3, step=10.0
            ),
            links.slider(
                "Poisson's ratio",
                "poisson",
                ultrasonic.DEFAULT_POISSON_RATIO,
                *ultrasonic.POISSON_RATIO_RANGE,
            ),
        )
        caption("The starting values are the paper's dense specimen KR724. Poisson's ratio is assumed.")
    with results, guarded():
        core = ultrasonic.Core(*readings)
        specimen, published = pulse.Specimen(core), pulse.specimen_table()["efr_cgs_rayls"]
        headline(
            f"The pulse travels at {core.velocity_m_s:,.0f} m/s, for an effective flow resistivity (EFR) of "
            f"{core.efr_cgs_rayls:,.0f} cgs rayls: higher than {(published < core.efr_cgs_rayls).sum()} of "
            "the "
            f"{len(published)} published specimens."
        )
        show_flags(specimen.flags)
        show_metrics(
            {
                "Modulus, unconfined": f"{core.modulus_unconfined_gpa:.1f} GPa",
                "Modulus, confined": f"{core.modulus_confined_gpa:.1f} GPa",
                "Impedance ρv": f"{core.impedance_pa_s_m / 1e6:.2f} MPa·s/m",
                "EFR": f"{core.efr_cgs_rayls:,.0f} cgs rayls",
            }
        )
        figure = charts.typical_chart(core.efr_cgs_rayls, published)
        show_chart(figure, "lab-typical", alt="This core's resistivity among typical values")
        caption(
            "The typical values come from other work, and the pulse does not reproduce them: the paper's "
            "own dense mixes all fall below its figure for dense asphalt. Its specimens are the fairer "
            "comparison."
        )
        table = pulse.core_table([specimen]).drop(columns=["sample", "mix"]).dropna(axis="columns")
        lab_table(table, "ultrasonic-core")


def _own_specimens() -> list[pulse.Specimen]:
    with st.expander("Add your own specimens"):
        upload = upload_input("Your specimens", "specimens-upload")
        caption(
            "A row for each core, with height_mm, pulse_time_us and density_kg_m3. Add air_voids_pct and "
            "binder_pct to see it on the charts. They are not stored, and enter no fit."
        )
        st.download_button("Download a template", _TEMPLATE, "specimens.csv", "text/csv", on_click="ignore")
    with guarded():
        return read_specimens(upload, show_notes) if upload else []
    return []


def _specimens() -> None:
    accuracy = pulse.accuracy_table()
    ours, paper = (accuracy.set_index("predictor").loc[name] for name in ("calibrated", "paper"))
    headline(
        f"On mixes it has not seen, the calibrated predictor misses pulse time by {ours.time_error_pct:.1f} "
        f"% and velocity by {ours.velocity_error_pct:.1f} %; the paper's model misses them by "
        f"{paper.time_error_pct:.1f} % and {paper.velocity_error_pct:.1f} %."
    )
    own = _own_specimens()
    specimens = pulse.beside_published(own)
    published = specimens["provenance"] == "published"
    left, right = st.columns(2, gap="large")
    with left:
        mixes = links.multiselect(
            "Published mixes", "specimen-mix", sorted(set(specimens["mix"][published])), placeholder="All"
        )
    with right:
        on_time = (
            links.choice("Compare on", "compare-on", ["velocity", "time"], format_func=str.capitalize)
            == "time"
        )
    if mixes:
        specimens = specimens[~published | specimens["mix"].isin(mixes)]
    with left:
        _voids(specimens)
    with right:
        show_chart(
            charts.prediction_chart(specimens, on_time), "lab-predicted", alt="Predicted against measured"
        )
        caption(
            "Time flatters any model, because a taller specimen simply takes longer. Velocity is the test."
        )
    report.credit(
        "The published specimens are from Biligiri and Kaloush, Road Materials and Pavement Design 10(4), "
        "2009. Any others are from the file named above."
    )
    _accuracy(accuracy)
    heading(f"{len(specimens):,} specimens")
    lab_table(specimens, "ultrasonic-specimens", _SPECIMEN_COLUMNS)
    if own:
        heading("Yours in full")
        table = pulse.core_table(own)
        lab_table(table, "ultrasonic-cores", list(table.columns))


def _voids(specimens: pd.DataFrame) -> None:
    fit = pulse.voids_fit()
    figure = charts.voids_chart(specimens, fit, pulse.predictor().voids_range_pct)
    show_chart(figure, "lab-voids", alt="Resistivity against air voids")
    caption(
        f"Fitted to all the published specimens: EFR = {fit.scale_cgs_rayls:,.0f} × "
        f"exp(−{-fit.rate_per_pct:.4f} × voids), R² {fit.r_squared:.2f}."
    )


def _accuracy(accuracy: pd.DataFrame) -> None:
    heading("How far to trust a prediction")
    lab_table(accuracy, "ultrasonic-accuracy")
    low, high = pulse.gain_interval_pct()
    doubt = ", so these few mixes do not prove it the better" if low < 0 else ""
    caption(
        "Errors are means. The calibrated predictor uses voids and binder, and is scored with each mix left "
        "out of its fit in turn. Height alone gives every specimen the mean velocity. The predictor's gain "
        f"over the paper on time lies between {low:+.1f} and {high:+.1f} points (95 %){doubt}. Velocity is "
        "as printed; for the five means of field cores that is not their height over their time."
    )
