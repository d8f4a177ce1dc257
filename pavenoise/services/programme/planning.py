"""A resurfacing programme: where and when each year's budget buys the most quiet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Ints
from pavenoise.core.errors import InputError
from pavenoise.core.text import amount, counted, pounds
from pavenoise.core.threads import side_by_side
from pavenoise.planning.priorities import benefit
from pavenoise.planning.priorities.options import ANNOYED, MAX_POUNDS, PLACEHOLDERS, Plan, Valuation
from pavenoise.planning.programme import grouping
from pavenoise.planning.programme.optimiser import QUICK, THOROUGH, optimise
from pavenoise.planning.programme.problem import NONE, Problem, worst_first
from pavenoise.services.priorities import reasons as words
from pavenoise.services.priorities.appraisal import (
    Appraisal,
    appraise,
    available_measures,
    harm_of,
    latest_evidence_year,
    on_roads,
    simulated_by_default,
)
from pavenoise.services.priorities.evidence import SectionEvidence, section_evidence
from pavenoise.services.priorities.exposure import EXPOSURE_TABLES
from pavenoise.services.priorities.ranking import DEFAULT_VALUATION
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import lives_years

NOTHING, WORST_FIRST, OPTIMUM = STRATEGIES = ("do nothing", "worst first", "optimum")
DEFAULT_YEARS = 10
BUDGET_SHARES = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
# Sections times years times treatments, which sets the memory needed.
MAX_OPTIONS = 12_000_000
_SECTION_FACTS = [
    *(
        "section_id",
        "road",
        "direction",
        "link",
        "start_m",
        "end_m",
        "length_m",
        "lane_km",
        "surface",
        "laid",
    ),
    *("evidence", "provenance"),
]
WORKS_COLUMNS = [
    *("section_id", "year", "treatment", "cost", "benefit", "scheme", *_SECTION_FACTS[1:-1]),
    *("age_years", "before_db", "after_db", "past_life", "forced", "provenance"),
]


@dataclass(frozen=True, eq=False)
class Programme:
    """A finished programme, complete in itself: a saved one reads the same whatever is imported later.

    `works` has a row for each section treated and `by_year` one for each year. `outlook` has one for each
    year and strategy, with the `mean_correction_db` of the roads planned and the people `highly_annoyed`.
    All text is plain.
    """

    plan: Plan
    valuation: Valuation
    simulated: bool
    summary: dict[str, Any]
    works: pd.DataFrame
    by_year: pd.DataFrame
    outlook: pd.DataFrame
    notes: list[str]
    name: str = ""

    @property
    def schemes(self) -> pd.DataFrame:
        return grouping.schemes(self.works)

    @property
    def headline(self) -> str:
        summary, years = self.summary, self.plan.years
        when = f"from {years[0]} to {years[-1]}" if len(years) > 1 else f"in {years[0]}"
        if self.works.empty:
            return f"Nothing is resurfaced {when}: no treatment that fits the budget would bring a benefit."
        rival, against = summary["worst_first_benefit"], ""
        if rival > 0:
            more = summary["benefit"] / rival - 1
            against = f", {more:.0%} more than worst first" if more >= 0.005 else ", the same as worst first"
        return (
            f"Spending {pounds(summary['cost'])} on {counted(len(self.works), 'section')} {when} "
            f"saves {amount(summary['benefit'])} {summary['unit']}{against}."
        )

    @property
    def quality(self) -> str:
        """How near the best possible it is, and what its works achieve together."""
        summary = self.summary
        text = f"No programme can score above {amount(summary['bound'])}: "
        text += (
            f"this one is within {summary['gap_pct']:.2f}%."
            if summary["gap_pct"] >= 0.005
            else "this is the best."
        )
        if abs(summary["joint_benefit"] - summary["benefit"]) > 0.005 * abs(summary["benefit"]):
            text += (
                " That score counts each section as if it alone were resurfaced. Worked out together, "
                f"the works save {amount(summary['joint_benefit'])}, and those of worst first "
                f"{amount(summary['worst_first_joint_benefit'])}."
            )
        return text


def first_year(ws: Workspace, simulated: bool | None = None) -> int:
    """The year after the latest survey, when a programme starts unless told otherwise."""
    return latest_evidence_year(ws, simulated_by_default(ws) if simulated is None else simulated) + 1


def trial_budget(ws: Workspace, simulated: bool, roads: Sequence[str] = ()) -> float:
    """A round yearly budget to start from: enough for about a fortieth of the lanes, or a few sections."""
    latest = section_evidence(ws, simulated, latest_evidence_year(ws, simulated))
    cost = latest.sections.loc[on_roads(latest, roads), "lane_km"] * PLACEHOLDERS[1].cost_per_lane_km
    return float(f"{max(cost.sum() / 40, 2 * cost.median() if len(cost) else 0, 1e5):.1g}")


def starting_evidence(ws: Workspace, simulated: bool, start: int) -> SectionEvidence:
    """The network on the eve of a programme, with anything already recorded in its first year."""
    return section_evidence(
        ws, simulated, start if latest_evidence_year(ws, simulated) >= start else start - 1
    )


def plan_programme(
    ws: Workspace, plan: Plan, valuation: Valuation = DEFAULT_VALUATION, simulated: bool | None = None
) -> Programme:
    made_up = simulated_by_default(ws) if simulated is None else simulated

    def solve() -> Programme:
        appraisal, problem = programme_problem(ws, plan, valuation, made_up)
        return _described(ws, appraisal, plan, problem, *_solved(appraisal, problem, search=THOROUGH))

    return ws.cached(("programme", made_up, plan, valuation), EXPOSURE_TABLES, solve)


def budget_curve(ws: Workspace, programme: Programme) -> pd.DataFrame:
    """The benefit of the optimum and of worst first with the programme's budgets scaled, on today's data.

    A budget too small for the forced sections has no row.
    """
    plan, valuation, simulated = programme.plan, programme.valuation, programme.simulated

    def sweep() -> pd.DataFrame:
        appraisal, problem = programme_problem(ws, plan, valuation, simulated)
        rows = []
        for share in BUDGET_SHARES:
            scaled = replace(problem, budgets=np.minimum(problem.budgets * share, MAX_POUNDS))
            if share == 1:
                rows.append({"share": share, **plan_programme(ws, plan, valuation, simulated).summary})
                continue
            try:
                rows.append({"share": share, **_scores(scaled, *_solved(appraisal, scaled, search=QUICK))})
            except InputError:
                continue
        table = pd.DataFrame(rows)[["share", "budget", "cost", "benefit", "bound", "worst_first_benefit"]]
        return table.rename(columns={"share": "budget_share"}).assign(provenance=_provenance(simulated))

    return ws.cached(("budget curve", simulated, plan, valuation), EXPOSURE_TABLES, sweep)


def programme_problem(
    ws: Workspace, plan: Plan, valuation: Valuation, simulated: bool
) -> tuple[Appraisal, Problem]:
    """The programme as the optimiser sees it."""
    evidence = starting_evidence(ws, simulated, plan.start)
    within, ids = on_roads(evidence, plan.roads), pd.Index(evidence.sections["section_id"])
    forced = dict(plan.forced)
    for names, allowed in ((forced, ids[within]), (plan.excluded, ids)):
        if unknown := [name for name in names if name not in allowed]:
            raise InputError(
                f"There is no section {unknown[0]} on these roads. The ranking lists their names."
            )
    if not forced and not evidence.sections["known"][within].any():
        raise InputError(
            f"No section has a known surface in {evidence.year}, so there is nothing to plan. Import the "
            "surfaces that lie there now, or start the programme nearer the surveys."
        )
    if len(ids) * len(plan.budgets) * len(valuation.treatments) > MAX_OPTIONS:
        raise InputError(
            f"Sections times years times treatments may be {MAX_OPTIONS:,} at most. Plan fewer years."
        )
    appraisal = appraise(ws, evidence, valuation, plan.start)
    benefits = appraisal.benefits(len(plan.budgets))
    benefits[~within | ids.isin(plan.excluded)] = -np.inf
    ages = (
        evidence.sections["age_years"].to_numpy(dtype=float)[:, None] + np.array(plan.years) - evidence.year
    )
    benefits[(ages < plan.min_age_years) & ~ids.isin(forced)[:, None]] = -np.inf
    for name, year in forced.items():
        if year is not None:
            benefits[ids.get_loc(name), np.array(plan.years) != year] = -np.inf
    return appraisal, Problem(
        benefits, appraisal.cost, np.array(plan.budgets, float), ids.isin(forced), plan.start
    )


def _solved(appraisal: Appraisal, problem: Problem, *, search: int) -> tuple[Ints, Ints, float]:
    """The optimum, worst first with the same forced works, and the bound."""
    best = optimise(problem, search=search)
    held = np.minimum(np.arange(len(problem.budgets)), appraisal.baseline_db.shape[1] - 1)
    rival = worst_first(problem, np.where(problem.forced, best.choice, NONE), appraisal.baseline_db[:, held])
    return max(best.choice, rival, key=problem.total), rival, best.bound


def _scores(problem: Problem, choice: Ints, rival: Ints, bound: float) -> dict[str, float]:
    total = problem.total(choice)
    return {
        "benefit": total,
        "bound": max(bound, total),
        "gap_pct": 100 * max(bound - total, 0.0) / max(abs(bound), abs(total), 1e-300),
        "worst_first_benefit": problem.total(rival),
        "cost": float(problem.spent(choice).sum()),
        "worst_first_cost": float(problem.spent(rival).sum()),
        "budget": float(problem.budgets.sum()),
    }


def _provenance(simulated: bool) -> str:
    return "simulated" if simulated else "real"


def _described(
    ws: Workspace, appraisal: Appraisal, plan: Plan, problem: Problem, choice: Ints, rival: Ints, bound: float
) -> Programme:
    evidence, valuation = appraisal.evidence, appraisal.valuation
    within = on_roads(evidence, plan.roads)
    works = _works(ws, appraisal, plan, problem, choice)
    together = benefit.joint_benefits(
        appraisal.harm,
        appraisal.baseline_db,
        appraisal.curves,
        [problem.works(choice), problem.works(rival)],
        valuation.discount_pct,
    )
    final_age = evidence.sections["age_years"] + plan.years[-1] - evidence.year
    worn_out = (final_age >= lives_years(catalogue(ws), evidence.sections["surface"])) & evidence.sections[
        "known"
    ]
    summary = {
        **_scores(problem, choice, rival, bound),
        "joint_benefit": together[0],
        "worst_first_joint_benefit": together[1],
        "sections": len(works),
        "schemes": int(works["scheme"].nunique()),
        "lane_km": float(works["lane_km"].sum()),
        "left_past_life": int((worn_out & within & (choice == NONE)).sum()),
        "start": plan.start,
        "years": len(plan.budgets),
        "discount_pct": valuation.discount_pct,
        "measure": appraisal.measure,
        "unit": words.benefit_unit(appraisal.measure, valuation),
        "provenance": _provenance(evidence.simulated),
    }
    notes = words.notes(ws, appraisal, within)
    if summary["left_past_life"]:
        notes.append(
            f"Sections past their structural life by {plan.years[-1]} and not in the programme: "
            f"{summary['left_past_life']:,}. It buys quiet only, so force in any that must be renewed."
        )
    if early := int((2 * works["age_years"] < lives_years(catalogue(ws), works["surface"])).sum()):
        notes.append(
            f"Works that replace a surface before half its life is up: {early:,}. A least age stops that."
        )
    if unvalued := int((problem.forced & ~appraisal.valued).sum()):
        notes.append(f"Forced sections whose benefit is unknown, and counted as 0: {unvalued:,}.")
    choices = dict(zip(STRATEGIES, (problem.nothing(), rival, choice), strict=True))
    outlook = _outlook(ws, appraisal, plan, {name: problem.works(each) for name, each in choices.items()})
    marked = (table.assign(provenance=summary["provenance"]) for table in (_by_year(works, plan), outlook))
    return Programme(plan, valuation, evidence.simulated, summary, works, next(marked), next(marked), notes)


def _works(ws: Workspace, appraisal: Appraisal, plan: Plan, problem: Problem, choice: Ints) -> pd.DataFrame:
    section, year, treatment = problem.works(choice)
    sections, baseline_db = appraisal.evidence.sections.iloc[section], appraisal.baseline_db
    names = np.array([each.name for each in appraisal.valuation.treatments], dtype=object)
    age_years = sections["age_years"] + plan.start + year - appraisal.evidence.year
    works = sections[_SECTION_FACTS].assign(
        year=plan.start + year,
        treatment=pd.array(names[treatment], dtype="str"),
        cost=problem.cost[section, treatment],
        benefit=problem.benefit[section, year, treatment],
        before_db=np.where(
            sections["known"], baseline_db[section, year.clip(max=baseline_db.shape[1] - 1)], np.nan
        ),
        after_db=np.array([curve[0] for curve in appraisal.curves])[treatment],
        age_years=age_years,
        past_life=(age_years >= lives_years(catalogue(ws), sections["surface"])) & sections["known"],
        forced=problem.forced[section],
    )
    works["scheme"] = grouping.scheme_numbers(works)
    return works.sort_values(["scheme", "start_m"], ignore_index=True)[WORKS_COLUMNS]


def _by_year(works: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    years = works.groupby("year").agg(
        cost=("cost", "sum"),
        benefit=("benefit", "sum"),
        schemes=("scheme", "nunique"),
        sections=("section_id", "size"),
        lane_km=("lane_km", "sum"),
    )
    years = years.reindex(pd.Index(list(plan.years), name="year"), fill_value=0).reset_index()
    years.insert(1, "budget", np.array(plan.budgets, dtype=float))
    return years


def _outlook(
    ws: Workspace, appraisal: Appraisal, plan: Plan, works: dict[str, tuple[Ints, Ints, Ints]]
) -> pd.DataFrame:
    """People are counted without weights, wherever the roads planned make most of their noise."""
    evidence = appraisal.evidence
    within = on_roads(evidence, plan.roads)
    length_m = (evidence.sections["length_m"] * (evidence.sections["known"] & within)).to_numpy(dtype=float)
    people = None
    if ANNOYED in available_measures(ws, evidence):
        people = harm_of(ws, evidence, ANNOYED, Valuation(), None if within.all() else within)
    cases = [(year, strategy) for strategy in works for year in plan.years]

    def measured(case: tuple[int, str]) -> tuple[int, str, float, float]:
        level_db = benefit.corrections_in(
            case[0] - plan.start, appraisal.baseline_db, appraisal.curves, works[case[1]], outlive=True
        )
        mean_db = float(np.average(level_db, weights=length_m)) if length_m.any() else np.nan
        return *case, mean_db, people.total(level_db) if people else np.nan

    columns = ["year", "strategy", "mean_correction_db", "highly_annoyed"]
    return pd.DataFrame(side_by_side(measured, cases), columns=columns)
