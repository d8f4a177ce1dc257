"""What the ranking and the programme share: data, roads, treatments and how benefit is counted."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import pandas as pd
import streamlit as st

from parts import links
from parts.text import guarded, literal, simulated_notice
from pavenoise.figures.layers import MapLayer
from pavenoise.figures.network import roads_layer
from pavenoise.network.names import road_order
from pavenoise.planning.priorities.options import (
    MEASURES,
    MONEY,
    PLACEHOLDERS,
    Treatment,
    Valuation,
    has_placeholders,
)
from pavenoise.services.priorities.appraisal import (
    has_simulated_network,
    latest_evidence_year,
    simulated_by_default,
)
from pavenoise.services.priorities.evidence import section_evidence
from pavenoise.services.programme import files
from pavenoise.store.workspace import Workspace

REAL, SIMULATED, BEST = "real", "simulated", "best"
_number = st.column_config.NumberColumn
_TREATMENT_COLUMNS = {
    "name": st.column_config.TextColumn("Name", max_chars=60),
    "surface": st.column_config.TextColumn("Surface", max_chars=60, help="Such as 6mm, 10mm, 14mm or HRA."),
    "cost_per_lane_km": _number("Cost per lane-km (£)", format="%,d"),
    "life_years": _number("Life (years)", step=1),
    "rsi_db": _number("RSI when new (dB)", help="Leave it blank to use the surveys of that surface."),
    "ageing_db_per_year": _number("Ageing (dB a year)", help="Leave it blank to use the surveys."),
}
_MONEY_COLUMNS = {
    "from_lden_db": _number("From Lden (dB)"),
    "pounds_per_db": _number("£ per dB, dwelling and year"),
}


@dataclass(frozen=True)
class Scope:
    simulated: bool
    roads: tuple[str, ...]
    treatments: tuple[Treatment, ...]
    measure: str | None
    discount_pct: float
    area_weight: float
    money: tuple[tuple[float, float], ...]

    @property
    def valuation(self) -> Valuation:
        money = self.money if self.measure == MONEY else ()
        return Valuation(self.treatments, self.measure, self.discount_pct, self.area_weight, money)


def choose(ws: Workspace) -> Scope:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        simulated = False
        if has_simulated_network(ws):
            default = SIMULATED if simulated_by_default(ws) else REAL
            titles = {SIMULATED: "Simulated network", REAL: "Published and imported"}
            simulated = (
                links.choice("Data", "data", list(titles), default, format_func=titles.get) == SIMULATED
            )
        names = section_evidence(ws, simulated, latest_evidence_year(ws, simulated)).sections["road"].unique()
        roads = links.multiselect(
            "Roads", "road", sorted(names, key=road_order), placeholder="All roads", width=280
        )
        if simulated:
            simulated_notice("The surfaces, traffic and dwellings are made up.")
    treatments = _linked("treatment", _treatments) or PLACEHOLDERS
    title = "Treatments and benefit" + " (the costs are placeholders)" * has_placeholders(treatments)
    with st.expander(title, key="priorities-settings"):
        with st.container(horizontal=True):
            titles = {BEST: "The best that the data allow"} | {
                name: each[0] for name, each in MEASURES.items()
            }
            measure = links.select("Benefit counted as", "measure", list(titles), format_func=titles.get)
            discount_pct = links.number("Discount rate (% a year)", "discount", 3.5, 0.0, 20.0, step=0.5)
            weight = links.number(
                "A dwelling in an important area counts as", "area-weight", 1.0, 1.0, 100.0, step=0.5
            )
        edit_table("treatments", files.treatment_table(treatments), _TREATMENT_COLUMNS, _keep_treatments)
        money = _linked("money", _money) or ()
        if measure == MONEY:
            st.caption("What one decibel is worth, from each level up to the next. No values are built in.")
            table = pd.DataFrame(money, columns=files.MONEY_COLUMNS, dtype=float)
            edit_table("money", table, _MONEY_COLUMNS, _keep_money)
    return Scope(
        simulated, tuple(roads), treatments, None if measure == BEST else measure, discount_pct, weight, money
    )


def _treatments(rows: list[Any]) -> tuple[Treatment, ...]:
    return Valuation(tuple(Treatment(*row) for row in rows)).treatments


def _money(rows: list[Any]) -> tuple[tuple[float, float], ...]:
    return Valuation(money=tuple(map(tuple, rows))).money


def _linked(name: str, build: Callable[[list[Any]], Any]) -> Any:
    """A table kept in the link, a JSON list for each row."""
    try:
        return build([json.loads(text) for text in links.get(name)]) if links.get(name) else None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        links.reject(name, links.get(name))
        return None


def _link(name: str, rows: Sequence[Sequence[Any]]) -> None:
    links.put(name, [json.dumps(row, separators=(",", ":")) for row in rows])


def _keep_treatments(table: pd.DataFrame) -> None:
    treatments = Valuation(files.treatments_from(table)).treatments
    _link("treatment", [] if treatments == PLACEHOLDERS else list(map(astuple, treatments)))


def _keep_money(table: pd.DataFrame) -> None:
    _link("money", Valuation(money=files.money_from(table)).money)


def restore(valuation: Valuation, simulated: bool, roads: Sequence[str]) -> None:
    """Set the page to a saved programme's choices."""
    links.put("data", [SIMULATED if simulated else REAL])
    links.put("road", roads)
    links.put("measure", [valuation.measure or BEST])
    links.put("discount", [valuation.discount_pct])
    links.put("area-weight", [valuation.area_weight])
    _link(
        "treatment",
        [] if valuation.treatments == PLACEHOLDERS else list(map(astuple, valuation.treatments)),
    )
    _link("money", valuation.money)


def edit_table(
    name: str,
    table: pd.DataFrame,
    columns: dict[str, Any],
    keep: Callable[[pd.DataFrame], None],
    rows: Any = "dynamic",
) -> None:
    """A table to edit. `keep` takes it once it is applied, or refuses it with an InputError."""
    # An editor holds its edits for as long as its key lasts, so the key follows the table.
    key = f"{name}-{hashlib.sha256(table.to_csv().encode()).hexdigest()[:12]}"
    kept = False
    with st.form(f"form-{name}", border=False):
        edited = st.data_editor(
            table, column_config=columns, num_rows=rows, hide_index=True, placeholder="", key=key
        )
        if st.form_submit_button(f"Apply {name}"):
            with guarded():
                keep(edited)
                kept = True
    if kept:
        st.rerun()


def background(ws: Workspace, roads: tuple[str, ...], wanted: bool) -> list[MapLayer]:
    """The roads, to go under a map that does not draw every section itself."""
    return [roads_layer(ws, roads)] if wanted and ws.holds("network") else []


def show_notes(notes: Sequence[str]) -> None:
    if notes:
        st.subheader("What is assumed or missing", anchor=False)
        st.markdown("\n".join(f"- {literal(note)}" for note in notes))
