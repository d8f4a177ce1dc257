"""Contracts: their terms, and the jobs and products that they are attached to."""

from dataclasses import asdict, replace
from typing import Any

import pandas as pd
import streamlit as st

from parts import drafts, links
from parts.tables import edit_table, show_table
from parts.text import caption, guarded, literal, paragraph
from pavenoise.acoustics.conformity.contracts import PRESETS, Contract, Pairs
from pavenoise.services.conformity import contracts as kept
from pavenoise.services.conformity.jobs import jobs, same_job
from pavenoise.services.data.clashes import Values
from pavenoise.services.surfaces.catalogue import laid_surfaces
from pavenoise.store.workspace import Workspace
from pavenoise.wording.conformity import contracts_table, rule
from views.conformity.choice import SurveyView

# Each term's title and step. One left blank does not apply.
_TERMS = {
    "label_margin_db": ("Added to the label (dB)", 0.1),
    "db_per_year": ("Rise (dB a year)", 0.1),
    "warranty_years": ("Warranty (years)", 1.0),
    "mean_length_m": ("Mean over (m); blank: the lot", 20.0),
    "tolerance_db": ("Tolerance on the mean (dB)", 0.1),
    "segment_excess_db": ("Excess for any 20 m (dB)", 0.1),
    "first_test_from_weeks": ("First test from (weeks)", 1.0),
    "first_test_by_weeks": ("First test by (weeks)", 1.0),
    "longest_gap_months": ("Longest gap (months)", 1.0),
}
_ZERO_IF_BLANK = ("label_margin_db", "db_per_year", "tolerance_db")


def contracts(ws: Workspace, view: SurveyView) -> None:
    stored = kept.contracts(ws)
    # One that is being edited stays, though someone else may have removed it.
    draft = drafts.on_screen("contract")
    known = stored | (
        {draft.subject: Contract(**draft.shown)} if draft and draft.subject not in stored else {}
    )
    name = links.select(
        "Contract",
        "contract",
        list(known),
        None if view.job is None else view.job.contract,
        format_func=lambda each: each + " (preset)" * (each in PRESETS),
        width=320,
    )
    with st.container():
        paragraph(literal(rule(known[name])))
        if known[name].source:
            caption(literal(known[name].source))
    if ws.may_edit:
        with st.container(), guarded():
            _attach(ws, view, name)
        with (
            st.expander("Copy it and change the terms" if name in PRESETS else "Change the terms"),
            guarded(),
        ):
            _edit(ws, name, asdict(stored[name]) if name in stored else None)
    show_table(
        contracts_table(stored, kept.uses(ws)), "contracts", columns=["name", "attached_to", "rule", "source"]
    )


def _attach(ws: Workspace, view: SurveyView, name: str) -> None:
    targets: dict[str, list[kept.Use]] = {}
    if view.job is not None:
        targets["This job, in all its lanes"] = kept.uses_of(same_job(jobs(ws, view.job.road), view.job))
    laid = laid_surfaces(ws)
    products = sorted(set(laid["product"].mask(laid["product"] == "", laid["surface"])))
    targets |= {f"Every job of {product}": [kept.Use(product)] for product in products}
    if not targets:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        target = st.selectbox("Apply to", list(targets), width=320)
        attach, detach = st.button("Attach"), st.button("Detach")
    if attach or detach:
        kept.attach(ws, targets[target], name if attach else None)
        st.rerun()


def _pairs(title: str, pairs: Pairs, columns: dict[str, str], key: str) -> pd.DataFrame:
    st.caption(title)
    rows = pd.DataFrame(list(pairs), columns=list(columns), dtype=float)
    config = {name: st.column_config.NumberColumn(label) for name, label in columns.items()}
    return edit_table(rows, config, num_rows="dynamic", hide_index=True, key=key, placeholder="")


def _edit(ws: Workspace, chosen: str, stored: Values | None) -> None:
    draft = drafts.draft_of("contract", stored, chosen)
    draft.warn(stored)
    contract, key, is_preset = Contract(**draft.shown), draft.key("terms"), chosen in PRESETS
    with st.form(key, border=False):
        first, second, third = st.columns(3)
        name = first.text_input("Name", "" if is_preset else contract.name, key=f"{key}-name")
        tyre = second.text_input("Tyre; blank: as the label", contract.tyre, key=f"{key}-tyre")
        source = third.text_input("Clause or source", contract.source, key=f"{key}-source")
        left, right = st.columns(2)
        with left:
            title = "Limits at laying. With none, the label is the limit."
            limits = _pairs(
                title,
                contract.limits_db,
                {"speed_kmh": "Speed (km/h)", "limit_db": "Limit (dB)"},
                f"{key}-limits",
            )
            lower = st.checkbox(
                "Take the label where that is lower", contract.label_if_lower, key=f"{key}-lower"
            )
        with right:
            title = "Later steps, each counted from the limit at laying."
            steps = _pairs(
                title,
                contract.steps_db,
                {"age_years": "From age (years)", "step_db": "Higher by (dB)"},
                f"{key}-steps",
            )
        columns, numbers = st.columns(3), {}
        for at, (term, (title, step)) in enumerate(_TERMS.items()):
            slot, value = f"{key}-{term}", getattr(contract, term)
            # Only a field that starts empty can be cleared, so its value comes through the state.
            st.session_state.setdefault(slot, None if value is None else float(value))
            numbers[term] = columns[at % 3].number_input(title, value=None, step=step, format="%g", key=slot)
        saved = draft.save_button("Save the contract", type="primary")
    if saved:
        pairs = {
            term: tuple(rows.dropna(how="all").itertuples(index=False, name=None))
            for term, rows in (("limits_db", limits), ("steps_db", steps))
        }
        terms: dict[str, Any] = numbers | {term: numbers[term] or 0.0 for term in _ZERO_IF_BLANK} | pairs
        typed = replace(contract, name=name.strip(), tyre=tyre, source=source, label_if_lower=lower, **terms)
        with draft.saving(asdict(typed)):
            kept.edit_contract(ws, typed, None if is_preset else draft.seen)
            links.put("contract", [typed.name])
    if stored and not is_preset and st.button("Remove the contract"):
        with draft.saving(draft.shown):
            kept.delete_contract(ws, chosen, draft.seen)
            links.put("contract", None)
    if draft.must_redraw:
        st.rerun()
