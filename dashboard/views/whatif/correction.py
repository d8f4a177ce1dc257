"""The correction to use for a surface kept or replaced, with the other methods a click away."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.charts import show_chart
from parts.sites import site_titles, titled_table
from parts.tables import show_table
from parts.text import caption, caution, explain, guarded, heading, headline, literal, to_copy
from pavenoise.acoustics.corrections.methods import ASSESSMENT_YEARS, METHODS, RENEWAL_NOTE, advised_method
from pavenoise.acoustics.corrections.queensland import SURFACES
from pavenoise.core.dates import this_year
from pavenoise.core.text import signed
from pavenoise.figures.corrections.whatif import correction_chart
from pavenoise.planning.schemes.settings import Settings, setting_range, settings_of
from pavenoise.reports import provenance
from pavenoise.services.corrections import whatif
from pavenoise.services.measurement.surveys import sites
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import GENERIC, LOW_NOISE
from pavenoise.surfaces.surfacing import (
    FIRST_YEAR,
    LAST_YEAR,
    LONGEST_LIFE_YEARS,
    QUEENSLAND,
    RSI_LIMIT_DB,
    Surfacing,
)
from pavenoise.wording.corrections import assessment_paragraph, correction_sentence, surface_subject

_MOST_OPTIONS = 4
_SETTINGS = {
    "ha213_existing_year15_db": "HA 213/08, existing surface's 15th year",
    "la111_low_noise_db": "LA 111, low-noise (unverified)",
    "la111_hra_db": "LA 111, HRA (unverified)",
    "la111_concrete_db": "LA 111, concrete (unverified)",
}


def surface_title(surface: str) -> str:
    if surface.startswith(QUEENSLAND):
        return f"{surface}: {SURFACES.get(surface.removeprefix(QUEENSLAND), '')}"
    return "Generic low-noise" if surface == GENERIC else surface


def render() -> None:
    ws = workspace()
    _start_on_own_surfaces(ws)
    answer = st.container()
    controls, results = st.columns([1, 3], gap="medium")
    with controls:
        kept, opening, subject = _kept(ws)
        offered = [
            name
            for name in whatif.evidence(ws).surfaces()
            if name.startswith(QUEENSLAND) == kept.in_queensland
        ]
        usual = [] if kept.in_queensland else list(LOW_NOISE)
        surfaces = links.multiselect("Or replace it at opening with", "replace", offered, usual)
        with st.expander("More"):
            kept, speed_kmh, settings = _more(kept)
    with results, guarded():
        if kept.in_queensland:
            report.credit(provenance.QUEENSLAND)
        options = whatif.replacements(ws, kept, opening, surfaces)
        summary, yearly = whatif.corrections(ws, options, opening, speed_kmh, settings)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            option = links.select("Option", "option", list(options), width=260)
            every = links.toggle("Show every method", "every-method")
        subject = subject if option == whatif.KEEP else f"a new {options[option].surface} surface"
        case = whatif.correction_case(ws, options[option], opening, speed_kmh, settings)
        with answer:
            headline(correction_sentence(case, subject))
            method, why = advised_method(case)
            caption(f"**{METHODS[method]}.** {why}")
            if option == whatif.KEEP and (overdue := whatif.overdue_note(kept, opening)):
                caution(overdue)
        shown = yearly[(yearly["option"] == option) & (yearly["advised"] | every)]
        if shown["correction_db"].notna().any():
            show_chart(correction_chart(shown), "correction-chart", alt="The correction year by year")
            caption(RENEWAL_NOTE + " The band is a 95 % interval." * bool(shown["low_db"].notna().any()))
        if words := assessment_paragraph(case, subject):
            heading("For your assessment")
            to_copy(words)
        _tables(summary, yearly, opening)
        explain("RSI")


def _start_on_own_surfaces(ws: Workspace) -> None:
    """Once a visit, and written into the link, so that a link which names no surface keeps its meaning."""
    if not st.session_state.get("whatif-started") and not links.current().keys() - {"whatif"}:
        links.put("existing", whatif.own_surfaces(ws)[:1])
        links.put("replace", whatif.own_surfaces(ws)[:_MOST_OPTIONS])
    st.session_state["whatif-started"] = True


def _site(ws: Workspace) -> str | None:
    """The site chosen last on any page."""
    titles = site_titles(ws)
    chosen = links.chosen(links.SITE, list(titles))
    st.session_state["whatif-site"] = chosen[-1] if chosen else ""

    def changed() -> None:
        site = st.session_state["whatif-site"]
        others = [each for each in chosen if each != site] if site in chosen else []
        links.put(links.SITE, [*others, site] if site else None)

    titles = {"": "None: choose a surface", **titles}
    return (
        st.selectbox(
            "Site", list(titles), format_func=titles.__getitem__, key="whatif-site", on_change=changed
        )
        or None
    )


def _kept(ws: Workspace) -> tuple[Surfacing, int, str]:
    """The surface that is there now, the opening year, and what to call the surface."""
    site_id = _site(ws)
    year = this_year() + 1
    if site_id:
        kept = whatif.site_surfacing(ws, site_id)
        measured = "no survey" if kept.rsi_db is None else f"RSI {signed(kept.rsi_db)} dB in {kept.measured}"
        caption(literal(f"{kept.surface}, laid in {kept.laid}; {measured}."))
        subject = sites(ws).set_index("site_id").loc[site_id, "name"]
        opening = links.number("Opening year", "opening", max(year, kept.laid), FIRST_YEAR, LAST_YEAR)
    else:
        surface = links.select(
            "Surface", "existing", whatif.evidence(ws).surfaces(), format_func=surface_title
        )
        opening = links.number("Opening year", "opening", year, FIRST_YEAR, LAST_YEAR)
        kept = Surfacing(
            surface, links.number("Year laid", "laid", max(opening - 4, FIRST_YEAR), FIRST_YEAR, LAST_YEAR)
        )
        kept = whatif.evidence(ws).described(kept)
        subject = surface_subject(kept)
    life = links.number("Life (years)", "life", kept.life, 1, LONGEST_LIFE_YEARS)
    renew = links.toggle("Renew after each life", "renew", True)
    renewed, soonest = None, min((kept.measured or kept.laid) + 1, LAST_YEAR)
    if links.toggle("Its renewal has a date", "renewal-known"):
        renewed = links.number("Year renewed", "renewed", max(opening, soonest), soonest, LAST_YEAR)
    return replace(kept, life_years=life, renew=renew, renewed=renewed), opening, subject


def _more(kept: Surfacing) -> tuple[Surfacing, float, Settings]:
    speed_kmh = links.number("Mean speed (km/h)", "mean-speed", 100, 5, 200, step=5)
    if kept.in_queensland:
        return kept, speed_kmh, Settings()
    if kept.site_id is None and links.toggle("Its RSI is known", "rsi-known"):
        rsi_db = links.number("RSI (dB)", "rsi", -5.5, -RSI_LIMIT_DB, RSI_LIMIT_DB, step=0.1, format="%.1f")
        measured = links.number(
            "Year measured", "measured", kept.laid, kept.laid, (kept.renewed or LAST_YEAR + 1) - 1
        )
        kept = replace(kept, rsi_db=rsi_db, measured=measured)
    if not kept.is_low_noise and not kept.type.is_hra:
        if links.toggle("It is a low-noise surface", "low-noise"):
            kept = replace(kept, low_noise=True)
        elif links.toggle("Its texture depth is known", "texture-known"):
            kept = replace(
                kept, texture_mm=links.number("Texture depth (mm)", "texture-mm", 1.5, 0.1, 10.0, step=0.1)
            )
    usual = Settings().values()
    changes = {
        name: links.number(
            f"{title} (dB)",
            name.replace("_", "-"),
            usual[name],
            *map(float, setting_range(name)),
            step=0.5,
            format="%.1f",
        )
        for name, title in _SETTINGS.items()
    }
    return kept, speed_kmh, settings_of(changes)


def _tables(summary: pd.DataFrame, yearly: pd.DataFrame, opening: int) -> None:
    heading(f"Keep it or replace it: {opening} → {opening + ASSESSMENT_YEARS}, in dB")
    first, last = (
        summary[f"{year}_db"].map(signed)
        + (summary[f"{year}_beyond_evidence"] & summary[f"{year}_db"].notna()).map({True: " †", False: ""})
        for year in ("opening", "year15")
    )
    marked = summary.assign(cell=first + "  →  " + last, method=summary["method"].map(METHODS))
    advised = marked.loc[marked["advised"], ["option", "cell", "method"]]
    show_table(advised.set_axis(["Option", "Correction", "Advised method"], axis=1), "advised-corrections")
    cells = marked.pivot(index="method", columns="option", values="cell")
    cells = cells.loc[marked["method"].unique(), summary["option"].unique()]
    notes = summary[summary["note"] != ""].drop_duplicates(["method", "note"])
    lines = [
        f"**{METHODS[method]}** · {literal(' '.join(rows['note']))}"
        for method, rows in notes.groupby("method", sort=False)
    ]
    if (first + last).str.contains("†").any():
        caption("**†** · Beyond the evidence: an age that the method's surveys do not reach.")
    with st.expander("Every method, side by side"):
        show_table(cells.rename_axis(index="Method", columns=None).reset_index(), "corrections-side-by-side")
        caption("  \n".join(lines))
    with st.expander("As numbers, and year by year"):
        ends = {"opening_db": ("Opening year (dB)", 2), "year15_db": ("15th year (dB)", 2)}
        titled_table(summary, "corrections", {"option": "Option", "method": "Method", **ends})
        titles: dict[str, Any] = {
            "option": "Option",
            "method": "Method",
            "year": "Year",
            "age_years": "Age",
            "renewed": "Renewed",
        }
        titles |= {"correction_db": ("Correction (dB)", 2), "low_db": "95 % from", "high_db": "to"}
        titled_table(
            yearly.dropna(subset="correction_db"),
            "corrections-by-year",
            titles | {"beyond_evidence": "Beyond the evidence"},
        )
