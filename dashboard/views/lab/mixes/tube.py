"""Airflow resistance and shape factor fitted to an impedance-tube spectrum."""

import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.text import caption, guarded, headline, paragraph, simulated_notice
from pavenoise.figures.mixes.porous import tube_chart
from pavenoise.lab.mixes.tube import TubeFit, fit_tube_spectrum
from pavenoise.services.mixes.porous import EXAMPLE_TUBE_LAYER, simulated_tube_spectrum, tube_table
from pavenoise.services.mixes.uploads import read_spectrum
from views.lab.mixes.shared import controls_and_results, lab_table, show_flags, show_notes, upload_input
from views.lab.mixes.surfaces import air_input


def render() -> None:
    controls, results = controls_and_results()
    with controls:
        upload = upload_input("Measured spectrum", "tube-upload", "Columns frequency_hz and alpha (0 to 1).")
        porosity_pct = links.number("Specimen's porosity (%)", "tube-porosity", 20.0, 1.0, 99.0, step=0.5)
        thickness_mm = links.number("Specimen's thickness (mm)", "tube-thickness", 50.0, 5.0, 500.0, step=1.0)
        air = air_input()
    with results, guarded():
        measured = read_spectrum(upload, show_notes) if upload else simulated_tube_spectrum()
        fit = fit_tube_spectrum(
            measured["frequency_hz"], measured["alpha"], porosity_pct / 100, thickness_mm / 1000, air
        )
        headline(
            f"At {porosity_pct:g} % porosity and {thickness_mm:g} mm, the best fit is an airflow resistance "
            f"of {fit.layer.resistance_ns_m4:,.0f} N·s/m⁴ and a shape factor of {fit.layer.shape_factor:.2f}."
        )
        if upload is None:
            simulated_notice(
                f"This example was made from {EXAMPLE_TUBE_LAYER.resistance_ns_m4:,.0f} N·s/m⁴ and "
                f"{EXAMPLE_TUBE_LAYER.shape_factor:g}, with noise. Upload a table of frequency_hz and alpha."
            )
        show_flags(fit.flags)
        figure = tube_chart(measured, fit.layer, air, simulated=upload is None)
        show_chart(figure, "lab-tube", alt="The readings and the fitted spectrum")
        table = tube_table(fit, measured).assign(provenance="imported" if upload else "simulated")
        lab_table(table, "tube-fit", [*table.loc[:, :"n"], "provenance"])
        row = table.iloc[0]
        paragraph(
            f"The readings' mean absorption from {row.from_hz:,.0f} to {row.to_hz:,.0f} Hz is "
            f"{row.mean_alpha:.3f}."
        )
        caption(
            "The intervals allow for the readings' scatter only. An error of 1 % in the thickness moves the "
            "shape factor by 2 %."
        )
        if upload and 5 <= porosity_pct <= 45 and 10 <= thickness_mm <= 150:
            st.button("Compare it as mix A", on_click=_use_as_first_mix, args=(fit, upload.name))


def _use_as_first_mix(fit: TubeFit, name: str) -> None:
    values = {
        "mix-a-name": name[:40],
        "mix-a-measured": True,
        "mix-a-layered": False,
        "mix-a-porosity": round(100 * fit.layer.porosity, 2),
        "mix-a-thickness": round(1000 * fit.layer.thickness_m, 2),
        "mix-a-resistance": round(fit.layer.resistance_ns_m4),
        "mix-a-shape": round(fit.layer.shape_factor, 3),
        "porous": "compare",
    }
    for parameter, value in values.items():
        links.put(parameter, [value])
