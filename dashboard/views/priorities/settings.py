"""What the ranking and the programme share: data, roads, treatments and how benefit is counted."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import pandas as pd
import streamlit as st

from parts import links, tables
from parts.text import caption, guarded, literal, simulated_notice
from pavenoise.conventions.writing import currency_sign
from pavenoise.figures.layers import MapLayer
from pavenoise.figures.network import roads_layer
from pavenoise.network.names import road_order
from pavenoise.planning.priorities.options import (
    BASES,
    MAX_PERIOD_YEARS,
    MEASURES,
    MONEY,
    PLACEHOLDERS,
    WHOLE_LIFE,
    ProgrammeSettings,
    Treatment,
    Valuation,
)
from pavenoise.propagation.engine import ENGINES
from pavenoise.services.data.settings import settings_of
from pavenoise.services.noisemap.hearing import advised_engine
from pavenoise.services.priorities.appraisal import (
    available_measures,
    has_simulated_network,
    latest_evidence_year,
    simulated_by_default,
)
from pavenoise.services.priorities.evidence import SectionEvidence, section_evidence
from pavenoise.services.priorities.treatments import any_placeholder, usual_treatments
from pavenoise.services.programme import files
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace

REAL, SIMULATED, BEST = "real", "simulated", "best"
_number = st.column_config.NumberColumn


def _treatment_columns() -> dict[str, Any]:
    classes = "Parted by semicolons: motorway, the letters of a road's number, slip road, or one road."
    return {
        "name": st.column_config.TextColumn("Name", max_chars=60),
        "surface": st.column_config.TextColumn("Surface", max_chars=60, help="A product, or such as 10mm."),
        "cost_per_lane_km": _number(f"Cost per lane-km ({currency_sign()})", format="%,d"),
        "life_years": _number("Life (years)", step=1),
        "rsi_db": _number("RSI when new (dB)", help="Leave it blank to use the surveys of that surface."),
        "ageing_db_per_year": _number("Ageing (dB a year)", help="Leave it blank to use the surveys."),
        "min_speed_kmh": _number("Barred under (km/h)"),
        "max_speed_kmh": _number("Barred over (km/h)"),
        "barred_on": st.column_config.TextColumn("Barred on", max_chars=200, help=classes),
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
    basis: str
    price: float | None
    period_years: int | None
    engine: str

    @property
    def is_whole_life(self) -> bool:
        return self.basis == WHOLE_LIFE

    @property
    def valuation(self) -> Valuation:
        money = self.money if self.measure == MONEY else ()
        return Valuation(
            self.treatments,
            self.measure,
            self.discount_pct,
            self.area_weight,
            money,
            self.basis,
            self.price,
            self.period_years,
            self.engine,
        )


def choose(ws: Workspace) -> Scope:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        simulated = False
        if has_simulated_network(ws):
            default = SIMULATED if simulated_by_default(ws) else REAL
            titles = {SIMULATED: "Simulated network", REAL: "Published and imported"}
            simulated = (
                links.choice("Data", "data", list(titles), default, format_func=titles.get) == SIMULATED
            )
        meaning = (
            "Whole life counts benefit against renewing like for like; quiet alone, against never renewing."
        )
        basis = links.choice("Basis", "basis", list(BASES), format_func=BASES.get, help=meaning)
        evidence = section_evidence(ws, simulated, latest_evidence_year(ws, simulated))
        names = evidence.sections["road"].unique()
        roads = links.multiselect(
            "Roads", "road", sorted(names, key=road_order), placeholder="All roads", width=280
        )
        engine, why = _engine(ws, simulated, roads)
        if simulated:
            simulated_notice("The surfaces, traffic and dwellings are made up.")
    caption(literal(why))
    evidence = evidence.heard_by(engine)
    treatments = _linked("treatment", _treatments) or usual_treatments(ws, simulated)
    price = period_years = None
    guessed = ["costs"] * any_placeholder(treatments)
    guessed += ["price of quiet"] * (basis == WHOLE_LIFE and _price_is_placeholder(ws, evidence))
    title = "Treatments and benefit" + f" (placeholders: {' and '.join(guessed)})" * bool(guessed)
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
            if basis == WHOLE_LIFE:
                counted = available_measures(ws, evidence)[0] if measure == BEST else measure
                price, period_years = _whole_life(settings_of(ws, ProgrammeSettings), counted)

        def keep(table: pd.DataFrame) -> None:
            edited = Valuation(files.treatments_from(table, catalogue(ws))).treatments
            _link(
                "treatment", [] if edited == usual_treatments(ws, simulated) else list(map(astuple, edited))
            )

        edit_table("treatments", files.treatment_table(treatments), _treatment_columns(), keep)
        money = _linked("money", _money) or ()
        if measure == MONEY:
            st.caption("What one decibel is worth, from each level up to the next. No values are built in.")
            table = pd.DataFrame(money, columns=files.MONEY_COLUMNS, dtype=float)
            columns = {
                "from_lden_db": _number("From Lden (dB)"),
                "pounds_per_db": _number(f"{currency_sign()} per dB, dwelling and year"),
            }
            edit_table("money", table, columns, _keep_money)
    return Scope(
        simulated,
        tuple(roads),
        treatments,
        None if measure == BEST else measure,
        discount_pct,
        weight,
        money,
        basis,
        price,
        period_years,
        engine,
    )


def _engine(ws: Workspace, simulated: bool, roads: Sequence[str]) -> tuple[str, str]:
    """The advised one unless the other is chosen, and a sentence that says which."""
    advice = advised_engine(ws, simulated, roads)
    name = advice.engine.name
    if advice.has_map:
        name = links.choice(
            "Noise by", "engine", list(ENGINES), name, format_func=lambda key: ENGINES[key].title
        )
    why = f"because {advice.why}" if name == advice.engine.name else f"as you chose, though {advice.why}"
    return name, f"Noise at people's homes is worked out by {ENGINES[name].title}, {why}."


def _price_is_placeholder(ws: Workspace, evidence: SectionEvidence) -> bool:
    measure = next(iter(links.chosen("measure", [BEST, *MEASURES])), BEST)
    measure = available_measures(ws, evidence)[0] if measure == BEST else measure
    usual = settings_of(ws, ProgrammeSettings).price(measure) == ProgrammeSettings().price(measure)
    return usual and measure != MONEY and not links.get(f"price-{measure}")


def _whole_life(settings: ProgrammeSettings, measure: str) -> tuple[float | None, int]:
    """The price of quiet, and the appraisal period."""
    period_years = links.number(
        "Appraisal period (years)", "period", settings.appraisal_years, 1, MAX_PERIOD_YEARS
    )
    if measure == MONEY:
        return None, period_years
    usual = settings.price(measure)
    meaning = (
        f"What you would pay to save one of the {MEASURES[measure][1]}. The workspace's settings keep it."
    )
    label = f"Price of quiet ({currency_sign()})"
    price = links.number(
        label, f"price-{measure}", usual, 0.01, 1e9, step=usual / 10, format="%g", help=meaning
    )
    return price, period_years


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


def _keep_money(table: pd.DataFrame) -> None:
    _link("money", Valuation(money=files.money_from(table)).money)


def restore(valuation: Valuation, measure: str, simulated: bool, roads: Sequence[str]) -> None:
    """Set the page to a saved programme's choices."""
    links.put("data", [SIMULATED if simulated else REAL])
    links.put("road", roads)
    links.put("engine", [valuation.engine])
    links.put("basis", [valuation.basis_name])
    links.put(f"price-{measure}", [valuation.price] if valuation.price else None)
    links.put("period", [valuation.period_years] if valuation.period_years else None)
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
        edited = tables.edit_table(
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
