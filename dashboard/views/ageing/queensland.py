"""The Queensland and SPBI tab: corrections against a reference surface of the same survey year."""

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.charts import show_chart
from parts.sites import titled_table
from parts.start import nothing_yet
from parts.text import caption, guarded, heading, headline
from pavenoise.acoustics.corrections.queensland import MIX, REFERENCE, STUDY_MIXES, SURFACES
from pavenoise.core.text import counted, listed, signed
from pavenoise.figures.corrections import queensland as charts
from pavenoise.reports.provenance import QUEENSLAND
from pavenoise.services.corrections import queensland
from pavenoise.surfaces.names import surface_order
from pavenoise.wording.columns import Titles

_SOURCES = {"published": "Queensland study", "own": "This workspace"}
_MY_MIX = "own"
_YEARLY: Titles = {
    "surface": "Surface",
    "year": "Year",
    "sites": "Sites",
    "age_years": "Age (years)",
    "spbi_db": "SPBI (dB)",
    "sd_db": "SD between sites (dB)",
    "correction_db": "Correction (dB)",
    "low_db": "95 % from",
    "high_db": "to",
}
_FACTORS: Titles = {
    "surface": "Surface",
    "age_years": "Age (years)",
    "correction_db": "Correction (dB)",
    "low68_db": "68 % from",
    "high68_db": "to",
    "low95_db": "95 % from",
    "high95_db": "to",
}


def render() -> None:
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    has_own = (queensland.spbi_surveys(workspace())["provenance"] == "imported").any()
    with controls:
        usual = "own" if has_own else "published"
        source = links.choice("Surveys", "spbi", list(_SOURCES), usual, format_func=_SOURCES.get)
    if source == "published":
        report.credit(QUEENSLAND)
        _published()
    else:
        with guarded():
            _own(controls)
    caption(
        "**SPBI** · Statistical Pass-By Index: the roadside level of a given mix of traffic, in dB. A "
        "correction is a surface's SPBI less the reference's in the same year. That zero is not RSI's, so "
        "never add or compare the two."
    )


def _published() -> None:
    _by_year(queensland.published_by_year(), REFERENCE, "90 % cars")
    caption(f"29 sites, at high speed. {'; '.join(f'{code} is {name}' for code, name in SURFACES.items())}.")
    heading("By traffic mix, in 2007")
    _by_mix(queensland.published_by_mix(), queensland.published_2007(), 2007)


def _by_mix(indices: pd.DataFrame, factors: pd.DataFrame, year: int) -> None:
    left, right = st.columns(2)
    with left:
        show_chart(charts.spbi_by_mix_chart(indices), "spbi-mix", alt="SPBI by traffic mix")
    with right:
        titled_table(factors, f"queensland-{year}", _FACTORS)
        caption(
            "The mean correction over the Queensland study's four mixes, with one and two standard "
            "deviations. These limits show only the effect of the mix. The scatter between sites, above, "
            "is wider."
        )
        with st.expander("SPBI by mix"):
            titles = {"surface": "Surface", "cars_pct": "Cars (%)", "heavy_trucks_pct": "Heavy trucks (%)"}
            titled_table(indices, "queensland-by-mix", titles | {"spbi_db": "SPBI (dB)"})


def _own(controls: st.delta_generator.DeltaGenerator) -> None:
    ws = workspace()
    surveys = queensland.spbi_surveys(ws)
    if surveys.empty:
        nothing_yet(queensland.NEEDS)
        return
    with controls:
        speed = links.select(
            "Speed class", "spbi-speed", list(surveys["speed_class"].value_counts().index), width=140
        )
        surveys = surveys[surveys["speed_class"] == speed]
        surfaces = sorted(surveys["surface"].unique(), key=surface_order)
        usual = queensland.usual_reference(ws, surveys)
        reference = links.select("Reference surface", "reference", surfaces, usual, width=200)
        mix = _mix()
    chosen = queensland.spbi_corrections(ws, [mix], reference, speed)
    if chosen.empty:
        st.info(f"No survey has the levels for this mix of traffic. {queensland.NEEDS}")
        return
    traffic = "{:g} % cars, {:g} % medium (two-axle) and {:g} % heavy trucks".format(*chosen[MIX].iloc[0])
    _by_year(chosen, reference, traffic)
    if lacking := len(surveys) - len(queensland.survey_indices(ws, [mix], speed)):
        caption(f"Left out of this mix for want of a class level: {counted(lacking, 'survey')}.")
    every = queensland.spbi_corrections(ws, queensland.EVERY_MIX, reference, speed)
    factors = queensland.factors(every)
    if years := sorted(set(factors.loc[factors["surface"] != reference, "year"]), reverse=True):
        heading("By traffic mix")
        year = links.select("Year", "spbi-year", years, width=140)
        indices = every[(every["year"] == year) & every["mix"].isin(STUDY_MIXES)]
        _by_mix(indices, factors[factors["year"] == year], year)


def _mix() -> str:
    titles = {queensland.STANDARD: "Standard", _MY_MIX: "My own"}
    mix = links.select(
        "Traffic: cars/medium/heavy (%)",
        "spbi-mix",
        [*queensland.EVERY_MIX, _MY_MIX],
        format_func=lambda mix: titles.get(mix, mix),
        width=220,
    )
    if mix != _MY_MIX:
        return mix
    medium = links.number(
        "Medium trucks (%)", "spbi-medium", 5.0, 0.0, 100.0, step=1.0, format="%g", width=150
    )
    heavy = links.number("Heavy trucks (%)", "spbi-heavy", 15.0, 0.0, 100.0, step=1.0, format="%g", width=150)
    return "/".join(f"{share:.2f}" for share in (max(100 - medium - heavy, 0), medium, heavy))


def _by_year(rows: pd.DataFrame, reference: str, traffic: str) -> None:
    compared = rows[(rows["surface"] != reference) & rows["correction_db"].notna()]
    if compared.empty:
        headline(
            f"No other surface was surveyed in the same year as {reference}, so there are no corrections."
        )
    else:
        last = compared[compared["year"] == compared["year"].max()].sort_values("correction_db")
        levels = [
            f"{signed(row.correction_db)} dB for {SURFACES.get(row.surface, row.surface)}"
            for row in last.itertuples()
        ]
        said = listed(levels) if len(levels) <= 5 else f"from {levels[0]} to {levels[-1]}"
        headline(
            f"Against {SURFACES.get(reference, reference)}, the correction in {last['year'].iloc[0]} was "
            f"{said}, with {traffic}."
        )
    left, right = st.columns(2)
    with left:
        show_chart(charts.correction_by_age_chart(rows, reference), "spbi-age", alt="Correction by age")
    with right:
        show_chart(charts.spbi_by_year_chart(rows), "spbi-year", alt="SPBI by year")
    titled_table(rows.assign(reference=reference), "spbi-corrections", _YEARLY, height=250)
    caption(
        "The 95 % limits are Welch's, from the scatter between sites: they need two sites of each surface. "
        "A year without a survey of the reference has no correction."
    )
