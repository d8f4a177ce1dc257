"""The reports on resurfacing: a programme, and the ranking that comes before one."""

from collections.abc import Sequence

import pandas as pd

from pavenoise.conventions.writing import in_distance_unit, km_per_unit, lane_unit, priced
from pavenoise.core.text import pounds
from pavenoise.figures import priorities
from pavenoise.figures import programme as figures
from pavenoise.planning.priorities.options import BASES, MEASURES, Valuation
from pavenoise.reports import provenance
from pavenoise.reports.document import Block, Chart, Heading, Map, Report, Table, Text
from pavenoise.reports.maps import roads_under
from pavenoise.services.priorities.ranking import ORDERS, Ranking
from pavenoise.services.priorities.treatments import any_placeholder
from pavenoise.services.programme import files
from pavenoise.services.programme.result import Programme
from pavenoise.store.workspace import Workspace
from pavenoise.wording.network import TERMS
from pavenoise.wording.programme import WHOLE_LIFE_SCHEMES
from pavenoise.wording.programme import titles as column_titles

_KINDS = ("sites", "spb", "surfaces", "cpx", "network", "traffic", "receptors")
_CORRECTION = (
    "A section's correction is its RSI, as measured or as estimated from the evidence named. RSI is "
    f"{TERMS['RSI']}"
)
_BENEFIT = (
    "A treatment's benefit is the fall in harm against leaving the section alone, summed over each year of "
    "the treatment's life and discounted. Costs are not discounted. Each section's benefit is what it would "
    "bring if it alone were resurfaced."
)
_AGAINST_DO_MINIMUM = (
    "Do-minimum renews every surface like for like at the end of each life, and an overdue one in the first "
    "year. Benefit and extra cost are measured against it over the appraisal period, with later cycles and "
    "the life left at the end, and both are discounted. Each section's benefit is what it would bring alone."
)
_WHOLE_LIFE = (
    "The programme has the most benefit that the optimiser can find, less extra cost at the price of quiet, "
    "less a large penalty for each length of lane and year overdue. No year exceeds its budget, and "
    "unspent money does "
    "not carry over. No work is brought forward while due work waits that the same money could pay for, or "
    "on a surface with over half its life left unless that is forced or has failed its limit. A surface "
    "falls due by its age: its condition is not surveyed here."
)
_OPTIMUM = (
    "The programme has the most benefit that the optimiser can find, such that no year exceeds its budget "
    "and no section is treated twice. Unspent money does not carry over. It buys quiet only: it takes no "
    "account of a surface's condition, or of sharing traffic management."
)
_AS_SAVED = (
    "These results are as they were saved, from the records of that day. Later imports do not change them."
)


def programme_report(ws: Workspace, programme: Programme, map_year: int | None = None) -> Report:
    """One with a name has been saved."""
    plan, summary, made_up = programme.plan, programme.summary, programme.simulated
    titles = {**column_titles(), "benefit": (f"Benefit ({summary['unit']})", 1)}
    tables, whole_life = files.programme_tables(programme), programme.valuation.is_whole_life

    def table(title: str, rows: pd.DataFrame, columns: Sequence[str] = (), printed: int = 150) -> Table:
        return Table(title, rows, titles, columns or list(rows.columns), printed=printed, made_up=made_up)

    where = ["scheme", "year", "road", "direction", "link", "start_m", "end_m", "lane_km"]
    body: list[Block] = [
        *_placeholders(programme.valuation),
        *_programme_map(ws, programme, map_year),
        *_assumptions([each for each in programme.notes if each not in programme.shortfall]),
    ]
    outlook: list[Block] = [
        Heading("Against the alternatives"),
        Chart("The programme and its alternatives, year by year", figures.outlook_chart(programme)),
        Text(figures.rivals_note(programme)),
        table("Outlook", programme.outlook, printed=0),
    ]
    if whole_life:
        body += [
            Heading("Spending against need"),
            Chart("Each year's spending, need, budget and backlog", figures.need_chart(programme)),
            table(
                "Years", programme.by_year, list(programme.by_year.columns.drop(["sections", "provenance"]))
            ),
            *outlook,
        ]
    else:
        chart = Chart("Each year's spending and budget", figures.spending_chart(programme))
        body += [*outlook, Heading("Spending by year"), chart, table("Years", programme.by_year)]
    if len(programme.works):
        body += [Heading("The works"), Text(figures.tables_note(programme))]
        if whole_life:
            body += [
                Chart("The schemes on a timeline", figures.timeline_chart(programme)),
                Text(figures.timeline_note(programme)),
            ]
        body += [
            table(
                "Schemes",
                programme.schemes,
                WHOLE_LIFE_SCHEMES if whole_life else [*where, "treatment", "cost", "benefit"],
            ),
            table("Sections", programme.works, printed=0),
        ]
    if (backlog := tables.get("Backlog")) is not None:
        body += [
            Heading(f"Overdue at the end of {plan.years[-1]}"),
            table("Backlog", backlog, list(backlog.columns.drop(["link", "provenance"])), 50),
        ]
    body += _valuation_tables(programme.valuation)
    if (rules := tables.get("Forced and kept out")) is not None:
        body.append(table("Forced and kept out", rules))
    settings = [
        ("Years", f"{plan.years[0]} to {plan.years[-1]}"),
        ("Least age", f"{plan.min_age_years} years"),
        *_settings(programme.valuation, summary["measure"], plan.roads, made_up),
    ]
    totals = {
        "Cost": pounds(summary["cost"]),
        "Budget": pounds(summary["budget"]),
        "Schemes": f"{summary['schemes']:,}",
        lane_unit().capitalize(): f"{in_distance_unit(summary['lane_km']):,.1f}",
    }
    if whole_life:
        settings += [
            ("Appraisal period", f"{summary['period_years']} years"),
            ("Price of quiet", priced(f"{summary['price']:,.10g}")),
            (
                f"Penalty for a {lane_unit(one=True)}-year overdue",
                f"From {pounds(summary['overdue_penalty'] * km_per_unit())}",
            ),
            ("Mobilisation of a scheme", pounds(plan.mobilisation)),
            ("Least scheme with early work", f"{plan.least_scheme_m:,.0f} m"),
        ]
        totals = {"Need": pounds(summary["do_minimum_cost"])} | totals
        totals[f"Backlog ({lane_unit()})"] = f"{in_distance_unit(summary['backlog_lane_km']):,.1f}"
    return Report(
        "Resurfacing programme" + (f": {programme.name}" if programme.name else f", from {plan.start}"),
        [programme.headline, *programme.cautions, *[programme.quality] * bool(len(programme.works))],
        body,
        [_CORRECTION, *((_AGAINST_DO_MINIMUM, _WHOLE_LIFE) if whole_life else (_BENEFIT, _OPTIMUM))],
        settings,
        [Text(f"{_AS_SAVED} Those records were {'simulated' if made_up else 'real'}.")]
        if programme.name
        else provenance.held(ws, _KINDS, simulated=made_up),
        totals,
    )


def ranking_report(ws: Workspace, ranking: Ranking, roads: tuple[str, ...]) -> Report:
    valuation = ranking.valuation
    made_up, body = ranking.simulated, _placeholders(valuation)
    if pd.notna(ranking.shapes[: priorities.MAX_DRAWN]).any():
        scene = priorities.ranking_scene(ranking, roads_under(ws, roads, made_up))
        body.append(Map(f"The sections, by rank in {ranking.year}", scene))
    columns = [
        *("rank", "section_id", "road", "surface", "age_years", "correction_db", "highly_annoyed"),
        *("treatment", "cost", "benefit_per_1000_pounds", "why"),
    ]
    body += [
        *_assumptions(ranking.notes),
        Heading("The ranking"),
        Text(f"Benefit is in {ranking.unit}."),
        Table("Sections, by rank", ranking.table, column_titles(), columns, printed=50, made_up=made_up),
        *_valuation_tables(valuation),
    ]
    settings = [
        ("As of", str(ranking.year)),
        ("Rank by", f"{ORDERS[ranking.order]}: {ranking.score_title}"),
        *_settings(valuation, ranking.measure, roads, made_up),
    ]
    origin = provenance.held(ws, _KINDS, simulated=made_up)
    return Report(
        f"Priorities for resurfacing in {ranking.year}",
        [ranking.headline],
        body,
        [_CORRECTION, _AGAINST_DO_MINIMUM if valuation.is_whole_life else _BENEFIT],
        settings,
        origin,
    )


def _programme_map(ws: Workspace, programme: Programme, year: int | None) -> list[Block]:
    shapes = files.work_shapes(ws, programme)
    if pd.isna(shapes).all():
        return [Text("Nothing in this programme has a line on the map.")]
    scene = figures.programme_scene(
        programme, shapes, roads_under(ws, programme.plan.roads, programme.simulated), year
    )
    return [Map("Where and when" if year is None else f"The works of {year}", scene)]


def _placeholders(valuation: Valuation) -> list[Block]:
    words = "Some costs are placeholders: no price list stands behind them."
    return [Text(words, caution=True)] if any_placeholder(valuation.treatments) else []


def _assumptions(notes: list[str]) -> list[Block]:
    return [Heading("What is assumed or missing"), *map(Text, notes)] if notes else []


def _valuation_tables(valuation: Valuation) -> list[Block]:
    treatments, money = (
        files.treatment_table(valuation.treatments),
        pd.DataFrame(valuation.money, columns=files.MONEY_COLUMNS),
    )
    return [
        Heading("Treatments"),
        Text("A treatment with no RSI or rate of ageing of its own takes the forecast for its surface."),
        Table(
            "Treatments",
            treatments,
            column_titles(),
            [name for name in treatments if (treatments[name].notna() & (treatments[name] != "")).any()],
        ),
        Table("The value of a decibel", money, column_titles(), files.MONEY_COLUMNS),
    ]


def _settings(
    valuation: Valuation, measure: str, roads: Sequence[str], simulated: bool
) -> list[tuple[str, str]]:
    return [
        ("Data", "Simulated network" if simulated else "Published and imported"),
        ("Roads", ", ".join(roads) or "All"),
        ("Basis", BASES[valuation.basis_name]),
        ("Benefit counted as", MEASURES[measure][0]),
        ("Discount rate", f"{valuation.discount_pct:g} % a year"),
        ("A dwelling in an important area counts as", f"{valuation.area_weight:g}"),
    ]
