"""The Scheme tab: what a scheme does at people's homes, and how firm that conclusion is."""

import re
from functools import partial

import streamlit as st

from hosting.session import workspace
from parts import links, report
from parts.charts import show_chart
from parts.pages import link_to
from parts.sites import titled_table
from parts.tables import show_table
from parts.text import guarded, headline, literal
from pavenoise.acoustics.corrections.methods import METHODS
from pavenoise.core.extras import has_maps
from pavenoise.figures import schemes as charts
from pavenoise.planning.schemes import assessment
from pavenoise.planning.schemes.file import scheme_text
from pavenoise.planning.schemes.levels import SchemeModel
from pavenoise.planning.schemes.tables import Scheme
from pavenoise.propagation.engine import CNOSSOS, CRTN
from pavenoise.reports.schemes import scheme_report
from pavenoise.services.noisemap.hearing import advised_engine
from pavenoise.services.noisemap.maps import shows_simulated
from pavenoise.services.schemes import schemes
from pavenoise.store.workspace import Workspace
from pavenoise.wording import schemes as words
from views.whatif.schemes import editor

_VIEWS = {
    "results": "Results",
    "sensitivity": "Method and life",
    "workings": "Workings",
    "edit": "Edit",
    "new": "New",
    "map": "New, on the map",
}
_MOST_NOTES = 8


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
    if view == "map":
        editor.from_the_map(ws)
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
        method = links.select("Corrections by", editor.METHOD, model.methods, usual, format_func=METHODS.get)
    with bar:
        mapped = scheme.from_workspace and advised_engine(ws, shows_simulated(ws)).has_map
        lden = has_maps() and links.toggle("Add Lden, by CNOSSOS-EU", "scheme-lden", mapped)
    engine = (CNOSSOS if lden else CRTN).name
    report.offer("This scheme", partial(scheme_report, ws, scheme, method, engine=engine))
    if view == "results":
        _results(model, schemes.assess_scheme(ws, scheme, method, engine=engine))
        if mapped and name in schemes.scheme_names(ws):
            link_to("noise-map", "See it on the noise map", works=f"scheme:{name}")
    else:
        {"sensitivity": _sensitivity, "workings": _workings}[view](model, method)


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


def _results(model: SchemeModel, result: assessment.Assessment) -> None:
    scheme, method = model.scheme, result.method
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
    st.caption(words.changes_note(model))
    st.subheader(words.LEVELS_TITLE)
    receivers = result.receivers.assign(**marks)
    titled_table(receivers, "scheme-receivers", words.receiver_titles(receivers))
    st.caption(words.effects_note(model))
    if "lden_short_term_db" in receivers:
        st.subheader(words.LDEN_TITLE)
        titled_table(receivers[[*words.LDEN, *marks]], "scheme-lden", words.LDEN)
        st.caption(words.lden_note(result.summary))
    st.subheader("Noise insulation")
    worded, titles = words.insulation_table(model, receivers)
    titled_table(worded[[*titles, "dwellings", *marks]], "scheme-insulation", titles)
    st.caption(words.INSULATION_NOTE)
    with st.expander("Dwellings per band"):
        show_table(result.bands.assign(**marks), "scheme-dwellings", columns=list(result.bands.columns))


def _sensitivity(model: SchemeModel, method: str) -> None:
    methods = assessment.by_method(model).assign(scheme=model.scheme.name)
    headline(charts.spread_sentence(methods, "method"))
    show_chart(charts.methods_chart(methods), "scheme-methods", alt="Dwellings quieter and louder by method")
    titled_table(
        methods.assign(title=methods["method"].map(METHODS)),
        "scheme-by-method",
        {"title": "Method", **words.SUMMARY},
    )
    st.caption(words.METHODS_NOTE)
    method = assessment.ageing_method(method)
    st.subheader(f"With the surface's life: {METHODS[method]}")
    lives = assessment.by_life(model, method).assign(scheme=model.scheme.name)
    st.write(charts.spread_sentence(lives, "life"))
    show_chart(
        charts.lives_chart(lives), "scheme-lives", alt="Dwellings quieter and louder by the surface's life"
    )
    st.caption(words.LIVES_NOTE)
    with st.expander("As a table"):
        titled_table(lives, "scheme-by-life", {"life_years": "Life (years)", **words.SUMMARY})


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
    titled_table(rows.assign(**marks), "scheme-corrections", words.CORRECTIONS)
    st.subheader("CRTN's terms for each view (dB)")
    titled_table(result.terms.assign(**marks), "scheme-terms", words.CRTN_TERMS)
    st.caption("A receiver's level is the sum by energy of its views.")
