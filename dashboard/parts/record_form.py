"""The one form that adds or corrects a record, drawn from its kind's declaration."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from hosting.session import workspace
from parts.drafts import Draft
from parts.popups import close, pop_up
from parts.text import guarded, literal, simulated_notice
from pavenoise.conventions.countries import current, following
from pavenoise.ingest.fields import Field
from pavenoise.services.data import recording
from pavenoise.services.data.clashes import Values
from pavenoise.services.data.recording import NOUNS, Saved
from pavenoise.wording import forms

_PLACE = ("road", "direction", "link", "lane", "start_m", "end_m")
_ACROSS = 3
_NOTES_S = 30


def done(saved: Saved) -> None:
    """Close the dialog, and say what was stored."""
    st.toast(literal(f"{saved.summary}."), icon=":material/check:", duration="long")
    if saved.notes:
        st.toast(literal(" ".join(saved.notes)), icon=":material/info:", duration=_NOTES_S)
    close()


def add(kind: str, start: Values | None = None, title: str = "", hint: str = "") -> None:
    """Open the form for a new record, with some fields filled in."""
    start = start or {}
    draft = Draft("record", None, forms.as_typed(kind, start), partial(forms.as_typed, kind), start)
    _open(title or f"Add a {NOUNS[kind]}", kind, draft, hint)


def correct(kind: str, record: Values) -> None:
    draft = Draft("record", record, forms.as_typed(kind, record), partial(forms.as_typed, kind), record)
    _open(f"Correct a {NOUNS[kind]}", kind, draft, "")


def resurfaced_button(length: Mapping[str, Any], key: str, hint: str = "", **options: Any) -> None:
    """``length`` has as much of its place as is known, and its provenance."""
    label = options.pop("label", "This length was resurfaced")
    if workspace().may_edit and st.button(label, key=key, icon=":material/edit_road:", **options):
        start = {name: length[name] for name in (*_PLACE, "provenance") if name in length}
        usual = "Check the ends, and say what was laid and when. The earlier surface stays on record."
        add("surfaces", start, "Record a resurfacing", f"{hint} {usual}".strip())


def _open(title: str, kind: str, draft: Draft, hint: str) -> None:
    pop_up(title, partial(_form, kind, draft, recording.suggestions(workspace(), kind), hint))


def _form(kind: str, draft: Draft, suggestions: Mapping[str, list[str]], hint: str) -> None:
    simulated = draft.subject.get("provenance") == "simulated"
    if simulated:
        simulated_notice("This is part of the example data, and goes with them.")
    if hint:
        st.caption(literal(hint))
    with st.form(draft.key("form"), border=False):
        fields = recording.form_fields(kind)
        labels = [each for each in fields if each.name.startswith("label_")]
        typed = _controls([each for each in fields if each not in labels], draft, suggestions)
        if labels:
            with st.expander("Its noise labels", expanded=any(draft.shown[each.name] for each in labels)):
                typed |= _controls(labels, draft, suggestions)
        # Beside the buttons, where a phone shows them.
        draft.warn()
        faults = st.container()
        with st.container(horizontal=True):
            saving = draft.save_button("Save", type="primary")
            if st.form_submit_button("Cancel"):
                close()
            removing = draft.seen is not None and st.form_submit_button(
                "Remove it", type="tertiary", icon=":material/delete:", help="Undo brings it back."
            )
    if not (saving or removing):
        return
    ws, saved, conventions = workspace(), None, current()
    with faults, guarded(), following(conventions), forms.faults_worded(kind), draft.saving(typed):
        if draft.seen is None:
            values = {**draft.subject, **forms.as_stored(kind, typed, draft.subject)}
            saved = recording.add_record(ws, kind, values, "simulated" if simulated else "imported")
        elif removing:
            saved = recording.remove_record(ws, kind, draft.seen)
        else:
            saved = recording.correct_record(ws, kind, draft.seen, forms.as_stored(kind, typed, draft.seen))
    if saved:
        done(saved)
    if draft.must_redraw:
        st.rerun()


def _controls(fields: list[Field], draft: Draft, suggestions: Mapping[str, list[str]]) -> dict[str, Any]:
    """Row by row, so that a phone and the Tab key keep their order."""
    typed = {}
    for first in range(0, len(fields), _ACROSS):
        columns = st.columns(_ACROSS, vertical_alignment="bottom")
        for column, declared in zip(columns, fields[first : first + _ACROSS], strict=False):
            with column:
                typed[declared.name] = _control(declared, draft, suggestions.get(declared.name))
    return typed


def _control(declared: Field, draft: Draft, options: list[str] | None) -> Any:
    label, value = forms.field_title(declared.name), draft.shown[declared.name]
    common: dict[str, Any] = {"key": draft.key(declared.name), "help": literal(declared.help)}
    if declared.type == "flag":
        return st.checkbox(label, value, **common)
    hint = forms.hint(declared)
    if not options:
        return st.text_input(label, value, placeholder=hint, **common)
    # Only a box that starts empty can be cleared, so its value comes through the state.
    st.session_state.setdefault(common["key"], value or None)
    options = list(dict.fromkeys([*options, *[value] * bool(value)]))
    return st.selectbox(label, options, None, placeholder=hint, accept_new_options=True, **common) or ""
