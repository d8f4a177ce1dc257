"""The Scheme tab: what a scheme does at people's homes, and how firm that conclusion is."""

import re
from typing import Any

import streamlit as st

from panels import scheme_editor as editor
from panels.ageing_shared import Titles, titled_table, yes_no
from parts import links
from parts.charts import show_chart
from parts.session import workspace
from parts.tables import show_table
from parts.text import guarded, headline, literal
from pavenoise.acoustics.corrections import RENEWAL_NOTE
from pavenoise.acoustics.crtn_levels import TERMS
from pavenoise.figures import scheme as charts
from pavenoise.figures.whatif import SHORT_NAMES
from pavenoise.planning import scheme_assessment as assessment
from pavenoise.planning.scheme import Scheme
from pavenoise.planning.scheme_file import scheme_text
from pavenoise.planning.scheme_levels import SchemeModel
from pavenoise.store.workspace import Workspace
from pavenoise.workspace import scheme as schemes

_VIEWS = {
    "results": "Results",
    "sensitivity": "Method and life",
    "workings": "Workings",
    "edit": "Edit",
    "new": "New",
}
_MOST_NOTES = 8
SUMMARY: Titles = {
    "short_term_quieter": ("Quieter at opening", 0),
    "short_term_louder": ("Louder", 0),
    "short_term_mean_db": "Mean (dB)",
    "long_term_quieter": ("Quieter in 15th year", 0),
    "long_term_louder": ("Louder", 0),
    "long_term_mean_db": "Mean (dB)",
    "insulation_dwellings": ("Insulation", 0),
    "beyond_evidence": "Beyond the evidence",
}
_RECEIVERS: Titles = {
    "receiver": "Receiver",
    "dwellings": "Dwellings",
    "do_minimum_opening_db": "Without, opening",
    "do_something_opening_db": "With, opening",
    "do_minimum_year15_db": "Without, 15th",
    "do_something_year15_db": "With, 15th",
    "short_term_db": "Short term",
    "short_term_band": "Its band",
    "long_term_db": "Long term",
    "long_term_band": "Its band",
    "effect_level": "Level with it",
}


def scheme_choices(ws: Workspace) -> dict[str, str]:
    """Each scheme that can be shown, by its word in the URL."""
    choices = {name: name for name in (*schemes.scheme_names(ws), schemes.example_scheme().name)}
    draft = editor.draft()
    return choices | ({editor.DRAFT: f"{draft.scheme.name} (not saved)"} if draft else {})


def chosen_scheme(ws: Workspace, name: str) -> Scheme:
    draft = editor.draft()
    return draft.scheme if draft and name == editor.DRAFT else schemes.load_scheme(ws, name)


def render() -> None:
    ws = workspace()
    choices = scheme_choices(ws)
    left, right = st.columns([2, 3], vertical_alignment="bottom")
    with left:
        name = links.select(
            "Scheme", editor.SCHEME, list(choices), schemes.example_scheme().name, format_func=choices.get
        )
    with right:
        view = links.choice(
            "View", editor.VIEW, list(_VIEWS), format_func=_VIEWS.get, label_visibility="collapsed"
        )
    if view == "new":
        editor.new(ws)
        return
    scheme, draft = chosen_scheme(ws, name), editor.draft()
    origin = draft.origin if draft and name == editor.DRAFT else name
    if view == "edit":
        editor.edit(ws, scheme, origin)
        return
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    method_slot = bar.container(width=240)
    _actions(ws, bar, scheme, name, origin)
    model = schemes.scheme_model(ws, scheme)
    with method_slot:
        usual = "queensland" if model.in_queensland else scheme.method
        method = links.select(
            "Corrections by", editor.METHOD, model.methods, usual, format_func=SHORT_NAMES.get
        )
    {"results": _results, "sensitivity": _sensitivity, "workings": _workings}[view](model, method)


def _actions(
    ws: Workspace, bar: st.delta_generator.DeltaGenerator, scheme: Scheme, name: str, origin: str
) -> None:
    is_draft, is_saved = name == editor.DRAFT, name in schemes.scheme_names(ws)
    locked = {
        "disabled": not ws.may_edit,
        "help": None if ws.may_edit else "Only an editor can change the workspace.",
    }
    saving = is_draft and bar.button("Save in the workspace", type="primary", **locked)  # type: ignore[arg-type]
    if is_draft and bar.button("Discard"):
        editor.show(origin, None)
    file_name = (re.sub(r"\W+", "-", scheme.name).strip("-").lower() or "scheme") + ".toml"
    bar.download_button(
        "Download TOML", scheme_text(scheme), file_name, "application/toml", on_click="ignore"
    )
    deleting = is_saved and bar.button(
        "Delete", disabled=not ws.may_edit, help="Undo, on the Data page, brings it back."
    )
    with guarded():
        if saving:
            editor.save(ws, scheme, origin)
        if deleting:
            schemes.delete_scheme(ws, name)
            editor.show("", editor.draft())


def _results(model: SchemeModel, method: str) -> None:
    scheme, result = model.scheme, assessment.assess(model, method)
    marks = {"scheme": scheme.name, "method": method}
    headline(assessment.conclusion(result))
    if scheme.note:
        st.caption(literal(scheme.note))
    if result.notes:
        lines = result.notes[:_MOST_NOTES]
        if more := len(result.notes) - len(lines):
            lines.append(f"… and {more:,} more: see Workings.")
        st.warning("  \n".join(literal(line) for line in lines))
    show_chart(charts.bands_chart(result.bands), "scheme-bands", alt="Dwellings in each band of change")
    limits = scheme.settings.assessment
    short, long = ("{:g}, {:g} and {:g}".format(*limits.magnitudes_db(term)) for term in assessment.TERMS)
    st.caption(
        f"**Short term** is with the scheme against without it, in {model.years[0]}: minor, moderate and "
        f"major from {short} dB. **Long term** is with it in {model.years[-1]} against without it in "
        f"{model.years[0]}: from {long} dB. Quieter and louder mean minor or more. These limits of LA 111 "
        "are not verified against it."
    )
    st.subheader("LA10,18h at the facade, without and with the scheme (dB)")
    receivers = result.receivers.assign(**marks)
    cautions = {
        name: title
        for name, title in (("beyond_evidence", "Beyond the evidence"), ("flags", "Flags"))
        if receivers[name].astype(bool).any()
    }
    titled_table(receivers, "scheme-receivers", {**_RECEIVERS, **cautions})
    st.caption(
        "**LOAEL** and **SOAEL** are the lowest and the significant observed adverse effect levels, "
        f"{limits.adverse_db:g} and {limits.significant_db:g} dB. They are set against the level with the "
        "scheme, not against the change. Only the scheme's links are heard, so a level far from them all "
        "is too low."
    )
    st.subheader("Noise insulation")
    criteria = {
        "loud_enough": f"{limits.insulation_db:g} dB or more",
        "rises_enough": f"Rises {limits.insulation_rise_db:g} dB",
        "due_to_scheme": f"{limits.insulation_contribution_db:g} dB from altered roads",
        "near_enough": f"Within {limits.insulation_reach_m:g} m",
    }
    known = receivers["insulation"] != assessment.NOT_ASSESSED
    worded = receivers.assign(**{name: yes_no(receivers[name]) for name in criteria})
    worded.loc[~known, list(criteria)] = ""
    titles = {
        "receiver": "Receiver",
        "highest_db": "Highest (dB)",
        "highest_year": "In",
        **criteria,
        "insulation": "Verdict",
    }
    titled_table(worded[[*titles, "dwellings", *marks]], "scheme-insulation", titles)
    st.caption(
        "The criteria are tested on the loudest of the 15 years, which for an ageing surface is often the "
        "last before renewal, against the level without the scheme at opening. This screens; it does not "
        f"decide eligibility. {RENEWAL_NOTE}"
    )
    with st.expander("Dwellings per band"):
        show_table(result.bands.assign(**marks), "scheme-dwellings", columns=list(result.bands.columns))


def _sensitivity(model: SchemeModel, method: str) -> None:
    methods = assessment.by_method(model).assign(scheme=model.scheme.name)
    headline(charts.spread_sentence(methods, "method"))
    show_chart(charts.methods_chart(methods), "scheme-methods", alt="Dwellings quieter and louder by method")
    titled_table(
        methods.assign(title=methods["method"].map(SHORT_NAMES)),
        "scheme-by-method",
        {"title": "Method", **SUMMARY},
    )
    st.caption(
        "HA 213/08 and LA 111 use fixed corrections; the others depend on age. Mean changes are weighted by "
        "dwellings. A blank means that the method has no correction for one of the surfaces."
    )
    method = assessment.ageing_method(method)
    st.subheader(f"With the surface's life: {SHORT_NAMES[method]}")
    lives = assessment.by_life(model, method).assign(scheme=model.scheme.name)
    st.write(charts.spread_sentence(lives, "life"))
    show_chart(
        charts.lives_chart(lives), "scheme-lives", alt="Dwellings quieter and louder by the surface's life"
    )
    st.caption(
        "Every low-noise surface that is renewed takes this life, without the scheme too. The count jumps "
        "about because the 15th year may fall just before a renewal, or just after."
    )
    with st.expander("As a table"):
        titled_table(lives, "scheme-by-life", {"life_years": "Life (years)", **SUMMARY})


def _workings(model: SchemeModel, method: str) -> None:
    result = assessment.assess(model, method)
    marks = {"scheme": model.scheme.name, "method": method}
    st.subheader("Surface corrections")
    show_chart(
        charts.corrections_chart(result.corrections),
        "scheme-corrections",
        alt="Each link's correction by year",
    )
    every_year = links.toggle("Every year", "scheme-years")
    rows = result.corrections[
        result.corrections["year"].isin(model.years if every_year else model.years[[0, -1]])
    ]
    titles: dict[str, Any] = {
        "link": "Link",
        "scenario": "Scenario",
        "year": "Year",
        "surface": "Surface",
        "age_years": "Age (years)",
    }
    titles |= {
        "correction_db": ("Correction (dB)", 2),
        "beyond_evidence": "Beyond the evidence",
        "note": "Note",
    }
    titled_table(rows.assign(**marks), "scheme-corrections", titles)
    st.subheader("CRTN's terms for each view (dB)")
    titles = {
        "receiver": "Receiver",
        "link": "Link",
        "scenario": "Scenario",
        "year": "Year",
        "la10_db": "LA10,18h",
    }
    titled_table(result.terms.assign(**marks), "scheme-terms", titles | TERMS | {"flags": "Flags"})
    st.caption("A receiver's level is the sum by energy of its views.")
