"""The programme on the quiet basis: where and when each year's budget buys the most quiet."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Floats, Ints, floats
from pavenoise.planning.priorities import benefit
from pavenoise.planning.priorities.options import DUE, EARLY, FORCED, Plan
from pavenoise.planning.programme import grouping
from pavenoise.planning.programme.optimiser import QUICK, THOROUGH, optimise
from pavenoise.planning.programme.problem import NONE, Problem, worst_first
from pavenoise.services.priorities import reasons as words
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.appraisal import Counting, appraise, on_roads
from pavenoise.services.priorities.treatments import allowed
from pavenoise.services.programme import result, rules
from pavenoise.services.programme.result import Programme
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import lives_years

# Sections times years times treatments, which sets the memory needed.
MAX_OPTIONS = 12_000_000


class QuietPlanner:
    def __init__(self, ws: Workspace, counting: Counting, plan: Plan) -> None:
        self.ws, self.plan, self.evidence = ws, plan, counting.evidence
        evidence, treatments, years = self.evidence, counting.valuation.treatments, np.array(plan.years)
        rules.check_size(len(evidence.sections) * len(years) * len(treatments), MAX_OPTIONS)
        self.appraisal, ahead = appraise(ws, counting, plan.start), ahead_of(ws, evidence)
        offered = allowed(ws, evidence, treatments)
        # A committed surface is left to live out its life.
        free = (years[:, None] >= ahead.due_year) | np.isnan(ahead.committed_year)
        may = free & ~(years[:, None] - ahead.laid_year < plan.min_age_years)
        may, forced = rules.applied(ws, evidence, plan, may, offered)
        benefits = np.where(
            may.T[:, :, None] & offered.T[:, None], self.appraisal.benefits(len(years)), -np.inf
        )
        self.problem = Problem(benefits, self.appraisal.cost, floats(plan.budgets), forced, plan.start)

    def scores(self, budgets: Floats) -> dict[str, float]:
        problem = replace(self.problem, budgets=budgets)
        return _scores(problem, *self._solved(problem, QUICK))

    def _solved(self, problem: Problem, search: int) -> tuple[Ints, Ints, float]:
        """The optimum, worst first with the same forced works, and the bound."""
        best, baseline_db = optimise(problem, search=search), self.appraisal.baseline_db
        held = np.minimum(np.arange(len(problem.budgets)), baseline_db.shape[1] - 1)
        rival = worst_first(problem, np.where(problem.forced, best.choice, NONE), baseline_db[:, held])
        return max(best.choice, rival, key=problem.total), rival, best.bound

    def _laid(self, choice: Ints) -> tuple[Ints, Ints, Ints]:
        """The section, year and curve of everything chosen."""
        section, year, treatment = self.problem.works(choice)
        return section, year, self.appraisal.curve(section, treatment)

    def programme(self) -> Programme:
        ws, plan, appraisal, evidence = self.ws, self.plan, self.appraisal, self.evidence
        choice, rival, bound = self._solved(self.problem, THOROUGH)
        within, valuation = on_roads(evidence, plan.roads), appraisal.valuation
        bought = self._works(choice)
        works = result.with_committed(bought, result.committed_works(ws, evidence, plan))
        future = appraisal.baseline_db, appraisal.curves
        together = benefit.joint_benefits(
            appraisal.harm, *future, [self._laid(choice), self._laid(rival)], valuation.discount_pct
        )
        due_year = ahead_of(ws, evidence).due_year
        lives, years = (
            floats([each.life_years for each in valuation.treatments]),
            np.array(plan.years)[:, None],
        )
        section, year, treatment = self.problem.works(choice)
        overdue = (due_year <= years) & within
        laid = plan.start + year
        overdue[:, section] = np.where(years >= laid, years >= laid + lives[treatment], overdue[:, section])
        backlog_lane_km = overdue @ floats(evidence.sections["lane_km"])
        summary = {
            **_scores(self.problem, choice, rival, bound),
            "joint_benefit": together[0],
            "worst_first_joint_benefit": together[1],
            "left_past_life": int((overdue[-1] & (choice == NONE)).sum()),
            "backlog_lane_km": float(backlog_lane_km[-1]),
            **result.totals(appraisal, plan, works),
        }
        choices = zip(result.STRATEGIES, (self.problem.nothing(), rival, choice), strict=True)
        levels_db = {
            name: np.array(
                [
                    benefit.corrections_in(each, *future, self._laid(chosen), outlive=True)
                    for each in range(len(years))
                ]
            )
            for name, chosen in choices
        }
        return Programme(
            plan,
            valuation,
            evidence.simulated,
            summary,
            works[[*result.WORKS_COLUMNS, "provenance"]],
            result.by_year(works, plan, evidence.simulated, backlog_lane_km=backlog_lane_km),
            result.outlook(ws, evidence, plan, levels_db),
            words.notes(ws, appraisal, within) + self._notes(bought, summary["left_past_life"]),
        )

    def _notes(self, works: pd.DataFrame, left_past_life: int) -> list[str]:
        notes = []
        if left_past_life:
            notes.append(
                f"Sections past their structural life by {self.plan.years[-1]} and not in the programme: "
                f"{left_past_life:,}. It buys quiet only, so force in any that must be renewed."
            )
        if early := int((2 * works["age_years"] < lives_years(catalogue(self.ws), works["surface"])).sum()):
            notes.append(
                f"Works that replace a surface before half its life is up: {early:,}. A least age stops that."
            )
        if unvalued := int((self.problem.forced & ~self.appraisal.valued).sum()):
            notes.append(f"Forced sections whose benefit is unknown, and counted as 0: {unvalued:,}.")
        return notes

    def _works(self, choice: Ints) -> pd.DataFrame:
        problem, appraisal, baseline_db = self.problem, self.appraisal, self.appraisal.baseline_db
        section, year, treatment = problem.works(choice)
        names = np.array([(each.name, each.surface) for each in appraisal.valuation.treatments], dtype=object)
        before_db = baseline_db[section, year.clip(max=baseline_db.shape[1] - 1)]
        works = result.works_on(self.ws, self.evidence, section, self.plan.start + year).assign(
            treatment=pd.array(names[treatment, 0], dtype="str"),
            new_surface=pd.array(names[treatment, 1], dtype="str"),
            cost=problem.cost[section, treatment],
            benefit=problem.benefit[section, year, treatment],
            before_db=np.where(self.evidence.sections["known"].iloc[section], before_db, np.nan),
            after_db=np.array([curve[0] for curve in appraisal.curves])[appraisal.curve(section, treatment)],
            forced=problem.forced[section],
        )
        reason = np.select([works["forced"], works["past_life"]], [FORCED, DUE], EARLY)
        return works.assign(reason=pd.array(reason, dtype="str"), scheme=grouping.scheme_numbers(works))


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
