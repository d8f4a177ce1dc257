"""The budgets and the rules of a programme, and saving it."""

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts import links
from parts.start import nothing_yet
from parts.text import guarded, literal
from pavenoise.conventions.writing import currency_sign
from pavenoise.core.errors import InputError
from pavenoise.core.ranges import require
from pavenoise.core.text import listed
from pavenoise.core.text import pounds as money
from pavenoise.planning.priorities.options import (
    FIRST_YEAR,
    LAST_YEAR,
    MAX_LIFE_YEARS,
    MAX_POUNDS,
    MAX_YEARS,
    Plan,
    ProgrammeSettings,
    forced_from,
)
from pavenoise.services.data.settings import settings_of
from pavenoise.services.priorities.appraisal import latest_evidence_year
from pavenoise.services.priorities.evidence import section_evidence
from pavenoise.services.programme import planning
from pavenoise.services.programme.commitments import committed_costs
from pavenoise.services.programme.files import save_programme, saved_names
from pavenoise.services.programme.result import Programme
from pavenoise.store.workspace import Workspace
from views.priorities.programme import result
from views.priorities.settings import Scope, edit_table, restore

FORCE, EXCLUDE, YEAR_BUDGET = "force", "exclude", "budget-in"
LESS_COMMITTED = "less-committed"
FORCED_IN, KEPT_OUT = "Force in", "Keep out"
_number = st.column_config.NumberColumn


def show(ws: Workspace, scope: Scope) -> None:
    if section_evidence(ws, scope.simulated, latest_evidence_year(ws, scope.simulated)).sections.empty:
        nothing_yet("Nothing to plan yet. On the Data page, import **survey sites** or **laid surfaces**.")
        return
    top = st.container()
    with st.container(horizontal=True):
        first_year = planning.first_year(ws, scope.simulated, whole_life=scope.is_whole_life)
        usual = (
            planning.sound_budget(ws, scope.simulated, first_year, scope.roads)
            if scope.is_whole_life
            else planning.trial_budget(ws, scope.simulated, scope.roads)
        )
        millions = links.number(
            f"Budget ({currency_sign()} million a year)",
            "millions",
            usual / 1e6,
            0.0,
            MAX_POUNDS / 1e6,
            step=usual / 1e7,
            format="%g",
        )
        budget = float(round(millions * 1e6))
        start = links.number("First year", "start", first_year, FIRST_YEAR, LAST_YEAR)
        years = links.number("Years", "years", planning.DEFAULT_YEARS, 1, MAX_YEARS)
        min_age = links.number(
            "Least age (years)", "min-age", 0, 0, MAX_LIFE_YEARS, help="A younger surface is left alone."
        )
        scheming = _scheming(ws) if scope.is_whole_life else ()
    own = _year_budgets()
    budgets = {year: own.get(year, budget) for year in range(start, start + years)}
    known = planning.starting_evidence(ws, scope.simulated, start).sections["section_id"]
    links.drop_stale(FORCE, lambda text: (known == forced_from(text)[0]).any())
    links.drop_stale(EXCLUDE, lambda text: (known == text).any())
    forced, excluded = tuple(map(forced_from, links.get(FORCE))), tuple(links.get(EXCLUDE))
    counts = {
        "Years with their own budget": len(own.keys() & budgets),
        "Sections forced in": len(forced),
        "Sections kept out": len(excluded),
    }
    with st.expander("Budgets by year, and sections forced in or kept out", key="programme-rules"):
        left, right = st.columns([2, 3], gap="medium")
        with left:
            _edit_budgets(budgets, budget)
        with right:
            _edit_rules(forced, excluded)
    if any(counts.values()):
        st.caption(" · ".join(f"{what}: {count}" for what, count in counts.items() if count))
    budgets = _less_committed(ws, scope, budgets)
    programme = None
    with top, guarded():
        plan = Plan(start, tuple(budgets.values()), forced, excluded, scope.roads, min_age, *scheming)
        with st.spinner("Finding the best programme"):
            programme = planning.plan_programme(ws, plan, scope.valuation, scope.simulated)
        result.answer(programme)
    if programme:
        result.show(ws, programme, live=True, actions=lambda: _save(ws, programme))


def _less_committed(ws: Workspace, scope: Scope, budgets: dict[int, float]) -> dict[int, float]:
    """A programme lists committed work at no cost, so its money must not be offered again."""
    costs = committed_costs(ws, scope.simulated, scope.roads)
    spoken_for = [f"{money(cost)} in {year}" for year, cost in costs.items() if year in budgets]
    label = f"Take the committed schemes out of the budget: {literal(listed(spoken_for))}"
    if not spoken_for or not links.toggle(label, LESS_COMMITTED, True):
        return budgets
    return {year: max(budget - costs.get(year, 0), 0.0) for year, budget in budgets.items()}


def _scheming(ws: Workspace) -> tuple[float, ...]:
    """The mobilisation, and the least length of a scheme."""
    usual = settings_of(ws, ProgrammeSettings).mobilisation_cost
    label, meaning = (
        f"Mobilisation ({currency_sign()})",
        "The fixed cost of each scheme, such as its closures.",
    )
    return (
        links.number(label, "mobilisation", usual, 0.0, 1e9, step=5000.0, format="%.0f", help=meaning),
        links.number(
            "Least scheme (m)",
            "min-scheme",
            0.0,
            0.0,
            1e5,
            step=100.0,
            format="%.0f",
            help="Due work is exempt.",
        ),
    )


def _year_budgets() -> dict[int, float]:
    try:
        pairs = [text.split("=") for text in links.get(YEAR_BUDGET)]
        budgets = {int(year): float(pounds) for year, pounds in pairs}
        for pounds in budgets.values():
            require("A budget", pounds, 0, MAX_POUNDS)
    except ValueError:
        links.reject(YEAR_BUDGET, links.get(YEAR_BUDGET))
        return {}
    return budgets


def _link_budgets(budgets: dict[int, float], usual: float) -> None:
    links.put(YEAR_BUDGET, [f"{year}={pounds:.15g}" for year, pounds in budgets.items() if pounds != usual])


def _edit_budgets(budgets: dict[int, float], usual: float) -> None:
    def keep(table: pd.DataFrame) -> None:
        edited = dict(zip(budgets, table["budget"].fillna(usual), strict=True))
        Plan(min(edited), tuple(edited.values()))
        _link_budgets(edited, usual)

    columns = {
        "year": _number("Year", format="%d", disabled=True),
        "budget": _number(f"Budget ({currency_sign()})", format="%,d"),
    }
    edit_table("budgets", pd.DataFrame(budgets.items(), columns=list(columns)), columns, keep, "fixed")


def _link_rules(forced: list[tuple[str, int | None]], excluded: list[str]) -> None:
    links.put(FORCE, [name if year is None else f"{name}={year}" for name, year in forced])
    links.put(EXCLUDE, excluded)


def _edit_rules(forced: tuple[tuple[str, int | None], ...], excluded: tuple[str, ...]) -> None:
    def keep(table: pd.DataFrame) -> None:
        rows = table.dropna(subset="section")
        if rows["rule"].isna().any():
            raise InputError("Choose a rule for every section.")
        rules = [
            (name.strip(), rule, None if pd.isna(year) else int(year)) for name, rule, year in rows.to_numpy()
        ]
        _link_rules(
            [(name, year) for name, rule, year in rules if name and rule == FORCED_IN],
            [name for name, rule, _ in rules if name and rule == KEPT_OUT],
        )

    columns = {
        "section": st.column_config.TextColumn("Section"),
        "rule": st.column_config.SelectboxColumn("Rule", options=[FORCED_IN, KEPT_OUT], default=FORCED_IN),
        "year": _number(
            "In the year (blank for any)", format="%d", step=1, min_value=FIRST_YEAR, max_value=LAST_YEAR
        ),
    }
    rows = [(name, FORCED_IN, year) for name, year in forced] + [(name, KEPT_OUT, None) for name in excluded]
    table = pd.DataFrame(rows, columns=list(columns)).astype({"section": "str", "rule": "str", "year": float})
    edit_table("rules", table, columns, keep)
    st.caption("A section's card in the ranking has buttons for this too.")


def rule_buttons(section: str) -> None:
    forced, excluded = list(map(forced_from, links.get(FORCE))), links.get(EXCLUDE)
    key = f"rule-{section}"
    st.session_state[key] = (
        FORCED_IN if section in dict(forced) else KEPT_OUT if section in excluded else None
    )

    def changed() -> None:
        rule = st.session_state[key]
        _link_rules(
            [each for each in forced if each[0] != section] + [(section, None)] * (rule == FORCED_IN),
            [name for name in excluded if name != section] + [section] * (rule == KEPT_OUT),
        )

    st.segmented_control("In the programme", [FORCED_IN, KEPT_OUT], key=key, on_change=changed)


def reopen(programme: Programme) -> None:
    """Set the Programme tab to what a saved one was made with."""
    plan = programme.plan
    restore(programme.valuation, programme.summary["measure"], programme.simulated, plan.roads)
    # Its budgets are already less the commitments that it knew, which the tab takes out again.
    known = committed_costs(workspace(), programme.simulated, plan.roads, listed_in=programme)
    budgets = [budget + known.get(year, 0) for year, budget in zip(plan.years, plan.budgets, strict=True)]
    usual = max(budgets, key=budgets.count)
    links.put(LESS_COMMITTED, None)
    values = {
        "millions": usual / 1e6,
        "start": plan.start,
        "years": len(plan.years),
        "min-age": plan.min_age_years,
        "mobilisation": float(plan.mobilisation),
        "min-scheme": float(plan.least_scheme_m),
    }
    for name, value in (values | {"view": "programme"}).items():
        links.put(name, [value])
    _link_budgets(dict(zip(plan.years, budgets, strict=True)), usual)
    _link_rules(list(plan.forced), list(plan.excluded))


def _save(ws: Workspace, programme: Programme) -> None:
    if not ws.may_edit:
        st.caption("Only an editor can save it here. This page's address keeps all your choices.")
        return
    with st.form("save-programme", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name for this programme", max_chars=100, width=260).strip()
        pressed = st.form_submit_button("Save")
    if pressed:
        with guarded():
            replaced = name in saved_names(ws)
            save_programme(ws, name, programme)
            undo = ", in place of the earlier one, which Undo on the Data page brings back" * replaced
            st.success(f"Saved as {literal(name)}{undo}.")
