"""Absorption: porous mixes compared, tuned and clogged."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.text import caption, caution, guarded, heading, headline, literal
from pavenoise.core.errors import InputError
from pavenoise.figures.mixes import porous as charts
from pavenoise.lab.mixes.absorption import THIRD_OCTAVES_HZ
from pavenoise.services.mixes import porous
from views.lab.mixes import grading, measured, tube
from views.lab.mixes.shared import controls_and_results, lab_table, show_flags, studies
from views.lab.mixes.surfaces import Surfaces, surface_inputs

_PERFORMANCE = ["mix", "thickness_mm", "peak_hz", "peak_alpha", "mean_alpha"]
_map_table = st.cache_data(max_entries=32, show_spinner=False)(porous.map_table)


def render() -> None:
    studies(
        "porous",
        {
            "compare": ("Compare mixes", partial(_beside_surfaces, _compare)),
            "map": ("Choose a thickness", partial(_beside_surfaces, _design)),
            "clogging": ("Clogging", partial(_beside_surfaces, _clogging)),
            "grading": ("Sieve analysis", grading.render),
            "tube": ("Impedance tube", tube.render),
            "agreement": ("Estimated against measured", measured.absorption),
        },
    )


def _beside_surfaces(draw: Callable[[Surfaces], None]) -> None:
    controls, results = controls_and_results()
    with controls:
        surfaces = surface_inputs()
    with results, guarded():
        flags = {mix.name: mix.flags(surfaces.air) for mix in surfaces.mixes}
        for flag in dict.fromkeys(flag for own in flags.values() for flag in own):
            show_flags([flag], ", ".join(name for name, own in flags.items() if flag in own))
        draw(surfaces)


def _compare(surfaces: Surfaces) -> None:
    mixes, band_hz, air = surfaces.mixes, surfaces.band_hz, surfaces.air
    summary = porous.summary_table(mixes, band_hz, air)
    headline(_verdict(summary, surfaces.band_text))
    figure = charts.spectra_chart({mix.name: mix.layers for mix in mixes}, band_hz, air)
    show_chart(figure, "lab-spectra", alt="Each mix's absorption against frequency")
    lab_table(summary, "absorption-summary", [*_PERFORMANCE, "mean_alpha_min", "mean_alpha_max"])
    caption(
        "The share of sound absorbed when it meets the surface head on, by Park and Iwai's model of a porous "
        "layer on a sealed base. From porosity alone it is a guide: on their four specimens the estimated "
        "resistance and shape factor were out by up to a third, and “could be” repeats those errors here. "
        "The model loses sound only by friction, so it favours tighter mixes, and its troughs departed from "
        "their measurements. Their measured means rose with porosity up to about 21 %."
    )
    with st.expander("Layers and spectra as tables"):
        lab_table(porous.layer_table(mixes), "absorption-layers")
        spectra = [porous.spectrum_table(mix, THIRD_OCTAVES_HZ, air).assign(mix=mix.name) for mix in mixes]
        lab_table(pd.concat(spectra), "absorption-spectra", ["mix", "frequency_hz", "alpha"])


def _verdict(summary: pd.DataFrame, band_text: str) -> str:
    ranked = summary.sort_values("mean_alpha", ascending=False, kind="stable")
    best, *others = ranked.itertuples()
    peak = "no peak" if pd.isna(best.peak_hz) else f"its first peak at {best.peak_hz:,.0f} Hz"
    share = f"{100 * best.mean_alpha:.0f} %"
    if not others:
        return f"{best.mix} absorbs {share} of the sound {band_text}, with {peak}."
    runner_up = f"{100 * others[0].mean_alpha:.0f} %"
    if runner_up == share:
        return f"{best.mix} and {others[0].mix} absorb alike: {share} of the sound {band_text}."
    close = any(best.mean_alpha_min <= other.mean_alpha_max for other in others)
    doubt = ", though the estimates' error could change the order" if close else ""
    against = f"against {runner_up} for {others[0].mix}"
    return f"{best.mix} absorbs most: {share} of the sound {band_text}, {against}{doubt}."


def _design(surfaces: Surfaces) -> None:
    answer = st.container()
    peak_hz = links.slider("Put the first peak at (Hz)", "peak-hz", 1000, 300, 2500, step=10)
    tuned = []
    for mix in surfaces.mixes:
        try:
            tuned.append(porous.tuned(mix, peak_hz, surfaces.air))
        except InputError as error:
            with answer:
                caution(literal(f"{mix.name}: {error}"))
    for mix in tuned:
        show_flags([flag for flag in mix.flags(surfaces.air) if flag.name == "thin_surface"], mix.name)
    if tuned:
        depths = ", ".join(f"{mix.name} at {mix.thickness_mm:.0f} mm" for mix in tuned)
        with answer:
            headline(f"For a first peak at {peak_hz:,} Hz, lay {depths}.")
        lab_table(
            porous.summary_table(tuned, surfaces.band_hz, surfaces.air), "absorption-tuned", _PERFORMANCE
        )
    heading(f"Mean absorption {surfaces.band_text}")
    if surfaces.air.thermal:
        show_flags([porous.MISMATCHED_SHAPE_FACTOR], "The map")
    grid = _map_table(surfaces.band_hz, surfaces.air)
    show_chart(
        charts.map_chart(grid, surfaces.mixes), "lab-map", alt="Mean absorption by porosity and thickness"
    )
    caption(
        "The map is of one layer, estimated from its porosity; mixes of that kind within it are marked. It "
        "is ridged because a mean jumps as a peak enters the range. A two-layer mix is tuned with its "
        "layers kept in proportion."
    )
    with st.expander("The map as a table"):
        lab_table(grid, "absorption-map")


def _clogging(surfaces: Surfaces) -> None:
    answer = st.container()
    left, right = st.columns([1, 2])
    with left:
        letters = dict(zip("abcd", surfaces.mixes, strict=False))
        mix = letters[
            links.select("Mix", "clogged-mix", list(letters), format_func=lambda key: letters[key].name)
        ]
    with right:
        filled_pct = links.slider("Voids filled with dirt (%)", "filled-pct", 40, 5, 80, step=5)
    table = porous.clogging_table(mix, surfaces.band_hz, surfaces.air)
    with answer:
        headline(_clogging_sentence(table, mix.name, filled_pct, surfaces.band_text))
    states = {"Clean": mix.layers}
    for pattern, clog in porous.CLOGGING_PATTERNS.items():
        if layers := clog(mix.layers, filled_pct / 100):
            states[f"Filled {pattern}"] = layers
    figure = charts.spectra_chart(states, surfaces.band_hz, surfaces.air).update_layout(height=340)
    show_chart(figure, "lab-clogged", alt="Absorption when clean and when clogged")
    trends = {"mean_alpha": "Mean absorption", "peak_hz": "First peak (Hz)"}
    for place, (column, title) in zip(st.columns(2), trends.items(), strict=True):
        with place:
            show_chart(
                charts.clogging_chart(table, column, title), f"lab-{column}", alt=f"{title} as voids fill"
            )
    caption(
        "Two scenarios, not measurements. Filled evenly, the layer is taken to act like a denser mix, and "
        "is followed only between 31 and 10 % porosity. Filled from the base, it acts like a thinner layer. "
        "Neither seals the top or cuts pores off, as real dirt does, so a rise here is no sign that dirt "
        "helps."
    )
    with st.expander("Clogging as a table"):
        lab_table(table, "absorption-clogging")


def _clogging_sentence(table: pd.DataFrame, name: str, filled_pct: int, band_text: str) -> str:
    def state(row: pd.Series) -> str:
        peak = "no peak" if pd.isna(row.peak_hz) else f"peak {row.peak_hz:,.0f} Hz"
        return f"{100 * row.mean_alpha:.0f} % ({peak})"

    rows = table[table["voids_filled_pct"] == filled_pct].set_index("pattern")
    outcomes = " and ".join(
        f"{state(rows.loc[pattern])} if they fill {pattern}"
        if pattern in rows.index
        else f"an unknown share if they fill {pattern} (beyond the model's range)"
        for pattern in porous.CLOGGING_PATTERNS
    )
    clean = f"Of the sound {band_text}, {name} absorbs {state(table.iloc[0])} when clean"
    return f"{clean}; with {filled_pct} % of its voids filled, {outcomes}."
