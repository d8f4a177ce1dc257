"""The user's own specimens against what was measured: their mean absorption, and the noise on the road."""

import streamlit as st

from hosting.session import workspace
from parts import links
from parts.charts import show_chart
from parts.text import caption, explain, headline
from pavenoise.figures.mixes.porous import agreement_chart
from pavenoise.figures.mixes.ultrasonic import noise_chart
from pavenoise.ingest.readers.reading import Upload
from pavenoise.services.mixes import agreement, noise
from views.lab.mixes.shared import lab_table, show_flags, show_notes, upload_input

_FITS = ["measure", "places", "cores", "db_per_1000_rayls", "slope_low", "slope_high", "r_squared"]


def _file(label: str, name: str, template: str, layout: str) -> Upload | None:
    upload = upload_input(label, f"{name}-upload")
    if upload is None:
        st.markdown(layout)
        st.download_button("Download a template", template, f"{name}.csv", "text/csv", on_click="ignore")
    return upload


def absorption() -> None:
    answer = st.container()
    upload = _file(
        "Your specimens",
        "absorbers",
        agreement.TEMPLATE,
        "Give a row for each specimen: its `sample` name, its measured `mean_alpha` from 0 to 1, and a "
        "column "
        "of percent passing for each sieve, or else its `pdi`. **Impedance tube** gives a spectrum's mean.",
    )
    if upload is None:
        with answer:
            headline(
                "Bring your specimens, to see whether their grading predicts the absorption you measured."
            )
        return
    absorbers = agreement.read_absorbers(upload, show_notes)
    table = agreement.agreement_table(absorbers)
    with answer:
        headline(agreement.agreement_verdict(table))
    show_flags(agreement.flagged_samples(absorbers))
    if table["estimated_alpha"].notna().any():
        show_chart(agreement_chart(table), "lab-agreement", alt="Estimated against measured mean absorption")
    lab_table(table, "absorption-agreement")
    caption(
        "Park and Iwai's estimates from the grading came within 15 % of another laboratory's measurements. "
        "They state neither thickness nor frequencies, so an error that all your specimens share may come "
        "from "
        "those. Keep both the same across your specimens."
    )


def road_noise() -> None:
    answer = st.container()
    upload = _file(
        "Your cores",
        "cores",
        noise.TEMPLATE,
        "Give a row for each core: `height_mm`, `pulse_time_us`, `density_kg_m3`, its `site`, and the "
        "`cpx_db` "
        "or `obsi_db` measured there. Or give `road`, `direction`, `chainage_m` and the `date` it was "
        "cut, and "
        "the level comes from this workspace's CPX surveys.",
    )
    if upload is None:
        with answer:
            headline(
                "Bring your cores, to see whether their pulse goes with the tyre noise where they were cut."
            )
    else:
        _relation(upload, answer)
    explain("CPX")
    caption(
        "**OBSI** · On-board sound intensity: another measure of noise at the tyre, on a scale of its own."
    )


def _relation(upload: Upload, answer: st.delta_generator.DeltaGenerator) -> None:
    pairs = noise.read_pairs(upload, workspace, show_notes)
    fits = noise.fit_table(pairs).sort_values("places", ascending=False, kind="stable")
    if fits.empty:
        with answer:
            headline("None of these cores has a level to go with it.")
        return
    measures = list(fits["measure"])
    measure = links.select("Level", "core-measure", measures, width=320) if len(measures) > 1 else measures[0]
    fit = fits[fits["measure"] == measure].iloc[0]
    with answer:
        headline(noise.fit_verdict(fit))
    show_chart(
        noise_chart(pairs[pairs["measure"] == measure], fit), "lab-noise", alt="Tyre noise against EFR"
    )
    lab_table(fits, "efr-and-noise", _FITS)
    caption(
        "A point is one place, at the mean of its cores. Each method, speed and tyre has its own line. "
        "Biligiri "
        "and Kaloush found lower EFR on quieter roads. Voids and texture move both, so a line shows no "
        "cause, "
        "and holds only for mixes like these."
    )
    with st.expander("The places as a table"):
        lab_table(pairs, "efr-and-noise-places", noise.PAIR_COLUMNS[:6])
