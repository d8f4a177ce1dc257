"""A resurfacing programme within yearly budgets, on either basis."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from pavenoise.core.arrays import floats
from pavenoise.core.dates import this_year
from pavenoise.core.errors import InputError
from pavenoise.planning.priorities.options import MAX_POUNDS, PLACEHOLDERS, Plan, Valuation
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.appraisal import (
    PLANNING_TABLES,
    counting_of,
    latest_evidence_year,
    on_roads,
    simulated_by_default,
)
from pavenoise.services.priorities.evidence import SectionEvidence, section_evidence
from pavenoise.services.priorities.ranking import DEFAULT_VALUATION
from pavenoise.services.priorities.treatments import like_for_like, settled, usual_treatments
from pavenoise.services.programme import rules
from pavenoise.services.programme.quiet import QuietPlanner
from pavenoise.services.programme.result import Programme, provenance
from pavenoise.services.programme.wholelife import WholeLifePlanner
from pavenoise.store.workspace import Workspace

DEFAULT_YEARS = 10
BUDGET_SHARES = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
_CURVE = ["budget", "cost", "benefit", "bound", "worst_first_benefit"]
_WHOLE_LIFE_CURVE = ["objective", "extra_cost", "backlog_lane_km", "overdue_lane_km_years"]


def first_year(ws: Workspace, simulated: bool | None = None, *, whole_life: bool = False) -> int:
    """When a programme starts unless told otherwise: the year after the latest survey. On a whole-life
    basis an agency's own surfaces have gone on falling due since, so it starts no sooner than this year."""
    made_up = simulated_by_default(ws) if simulated is None else simulated
    own = whole_life and not made_up and ws.holds("surfaces", provenance="imported")
    return max(latest_evidence_year(ws, made_up) + 1, this_year() if own else 0)


def sound_budget(ws: Workspace, simulated: bool, start: int, roads: Sequence[str] = ()) -> float:
    """A round yearly budget to start from: half as much again as renewal needs over the usual years, or
    enough for the dearest section."""
    evidence = starting_evidence(ws, simulated, start)
    ahead, treatments = ahead_of(ws, evidence), usual_treatments(ws, simulated)
    likes = {name: like_for_like(ws, treatments, name).cost_per_lane_km for name in ahead.surface.unique()}
    due = (ahead.due_year < start + DEFAULT_YEARS) & on_roads(evidence, roads)
    cost = floats(evidence.sections["lane_km"] * ahead.surface.map(likes))[due]
    return float(f"{max(1.5 * cost.sum() / DEFAULT_YEARS, 1.25 * cost.max(initial=0), 1e5):.2g}")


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
    valuation = settled(ws, valuation, made_up)
    return ws.cached(
        ("programme", made_up, plan, valuation),
        PLANNING_TABLES,
        lambda: planner(ws, plan, valuation, made_up).programme(),
    )


def planner(
    ws: Workspace, plan: Plan, valuation: Valuation, simulated: bool
) -> QuietPlanner | WholeLifePlanner:
    if not valuation.is_whole_life and (plan.mobilisation or plan.least_scheme_m):
        raise InputError("Mobilisation and a least scheme length need the whole-life basis.")
    evidence = starting_evidence(ws, simulated, plan.start)
    rules.check(ws, evidence, plan)
    kind = WholeLifePlanner if valuation.is_whole_life else QuietPlanner
    return kind(ws, counting_of(ws, evidence, valuation), plan)


def budget_curve(ws: Workspace, programme: Programme) -> pd.DataFrame:
    """The benefit of the optimum and of its rival with the programme's budgets scaled, on today's data.

    A budget too small for the forced sections has no row.
    """
    plan, valuation, simulated = programme.plan, programme.valuation, programme.simulated

    def sweep() -> pd.DataFrame:
        planning, rows = planner(ws, plan, valuation, simulated), []
        for share in BUDGET_SHARES:
            if share == 1:
                rows.append({"budget_share": share, **plan_programme(ws, plan, valuation, simulated).summary})
                continue
            with suppress(InputError):
                budgets = np.minimum(floats(plan.budgets) * share, MAX_POUNDS)
                rows.append({"budget_share": share, **planning.scores(budgets)})
        columns = ["budget_share", *_CURVE, *_WHOLE_LIFE_CURVE * valuation.is_whole_life]
        return pd.DataFrame(rows)[columns].assign(provenance=provenance(simulated))

    return ws.cached(("budget curve", simulated, plan, valuation), PLANNING_TABLES, sweep)
