"""The programme on a whole-life basis: what is due, with which surface, and what to bring forward."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags, Floats, Ints, Singles, floats
from pavenoise.core.threads import side_by_side
from pavenoise.planning.priorities.options import Plan, ProgrammeSettings
from pavenoise.planning.programme import grouping
from pavenoise.planning.programme.problem import NONE
from pavenoise.planning.programme.wholelife.futures import bar_spells
from pavenoise.planning.programme.wholelife.optimiser import Solution, optimise
from pavenoise.planning.programme.wholelife.problem import Renewals
from pavenoise.planning.programme.wholelife.repair import clearing_budgets
from pavenoise.services.data.settings import settings_of
from pavenoise.services.priorities import reasons as words
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.appraisal import Counting, on_roads
from pavenoise.services.priorities.exposure import received_noise
from pavenoise.services.priorities.wholelife import best_on_time, may_be_early, whole_life
from pavenoise.services.programme import result, rules, sentences
from pavenoise.services.programme.result import Programme
from pavenoise.services.programme.works import Works
from pavenoise.store.workspace import Workspace

# Sections times treatments times the square of the years, which sets the memory needed.
MAX_SPELLS = 100_000_000
# A year overdue counts for this much more on the section that does most harm than on one that does none.
HARM_WEIGHT = 0.5
NOTICED_DB = 1.0
_WIDE_CHANGE_DB = 5.0


class WholeLifePlanner:
    def __init__(self, ws: Workspace, counting: Counting, plan: Plan) -> None:
        self.ws, self.plan, self.counting, self.evidence = ws, plan, counting, counting.evidence
        years, sections = len(plan.budgets), self.evidence.sections
        within = sections[on_roads(self.evidence, plan.roads)]
        self.rows = rows = grouping.along_routes(within).index.to_numpy()
        self.sections = sections.iloc[rows]
        rules.check_size(len(rows) * (len(counting.valuation.treatments) + 1) * years**2, MAX_SPELLS)
        self.appraised = appraised = whole_life(ws, counting, plan.start, rows, years)
        self.futures, self.surfaces = appraised.futures, appraised.futures.surfaces
        may = np.zeros((years, len(sections)), dtype=bool)
        first, spells = self.futures.spells(years, appraised.price, self._penalties())
        ripe = may_be_early(ws, appraised, years, plan.min_age_years)
        may[:, rows] = ripe & ~self._better_left(ripe, first, spells)
        may, forced = rules.applied(ws, self.evidence, plan, may, np.ones((1, len(sections)), dtype=bool))
        may_start = np.vstack([may, ~forced])[:, rows]
        bar_spells(first, spells, self.surfaces.life, appraised.offered, may_start, plan.min_age_years)
        both = appraised.offered & np.roll(appraised.offered, 1, axis=1)
        same = both & (appraised.kind == np.roll(appraised.kind, 1, axis=1))
        laid = np.nan_to_num(ahead_of(ws, self.evidence).laid_year[rows] - plan.start).astype(np.int64)
        self.problem = Renewals(
            *(first, spells, self.surfaces.cost, self.surfaces.life, appraised.offered),
            joins=same & grouping.follows(self.sections).to_numpy(),
            laid=laid,
            due=self.surfaces.due,
            like=self.surfaces.like,
            length_m=floats(self.sections["length_m"]),
            budgets=floats(plan.budgets),
            discounts=self.surfaces.discounts[:years],
            mobilisation=float(round(plan.mobilisation)),
            least_scheme_m=plan.least_scheme_m,
            first_year=plan.start,
        )
        self.do_minimum = self.surfaces.do_minimum_works(years)

    def _penalties(self) -> Floats:
        """For each section's year overdue. It outweighs what waiting could gain in money or in quiet."""
        lane_km, surfaces = floats(self.sections["lane_km"]), self.surfaces
        harm = -self.futures.slopes(surfaces.do_minimum_db, surfaces.every)[0] / lane_km
        rank = pd.Series(harm).where(harm > 0).rank(pct=True).fillna(0.0).to_numpy()
        dearest = max(each.cost_per_lane_km for each in self.counting.valuation.treatments)
        dearest = max(dearest, (surfaces.cost[surfaces.like, surfaces.every] / lane_km).max())
        loudest = self.appraised.price * _WIDE_CHANGE_DB * np.quantile(harm, 0.99)
        self.penalty = settings_of(self.ws, ProgrammeSettings).overdue_weight * max(dearest, loudest)
        # Waiting to link two schemes saves two mobilisations, however short the section.
        return np.asarray(self.penalty * lane_km * (1 + HARM_WEIGHT * rank) + 3 * self.plan.mobilisation)

    def _better_left(self, ripe: Flags, first: Singles, spells: Singles) -> Flags:
        """(years, rows): early work that only a change of surface pays for, which could as well wait.

        Like for like takes over after the programme, so its last years would seem the last chance to change.
        """
        surfaces, years = self.surfaces, len(ripe)
        on_time = best_on_time(self.appraised, (surfaces.due >= years) & ripe.any(axis=0))
        lasts = np.arange(years)[:, None, None] + surfaces.life >= years
        once = np.where(self.appraised.offered, np.where(lasts, spells[:, :, years], np.inf), -np.inf)
        # Linking two schemes saves one mobilisation.
        return np.asarray((on_time > 1) & (first[:-1] + once.max(axis=1) + self.plan.mobilisation < on_time))

    def scores(self, budgets: Floats) -> dict[str, float]:
        problem = replace(self.problem, budgets=budgets)
        return self._scores(problem, optimise(problem, search=False))

    def _mobilising(self, choice: Ints) -> float:
        """Discounted."""
        problem = self.problem
        return float(problem.mobilisation * problem.discounts @ problem.starts(choice).sum(axis=1))

    def _levels_db(self, choice: Ints) -> Floats:
        return self.surfaces.levels_db(*self.surfaces.lying(choice, self.surfaces.every), self.surfaces.every)

    def _overdue(self, choice: Ints) -> Flags:
        """At the end of each year."""
        due = self.surfaces.lying(choice, self.surfaces.every)[1][: len(choice)]
        return np.asarray(due <= np.arange(len(choice))[:, None])

    def _scores(self, problem: Renewals, found: Solution) -> dict[str, float]:
        """The objective and its bound are in units of benefit, and do-minimum scores 0."""
        surfaces, lane_km = self.surfaces, floats(self.sections["lane_km"])
        whole, least = (
            surfaces.whole_life_costs(*surfaces.lying(each, surfaces.every), surfaces.every).sum()
            + self._mobilising(each)
            for each in (found.choice, self.do_minimum)
        )
        objective, bound, baseline = (
            round(each + self._mobilising(self.do_minimum)) / self.appraised.price
            for each in (found.value, found.bound, found.baseline_value)
        )
        backlog = self._overdue(found.choice) @ lane_km
        return {
            "benefit": float(self.futures.benefits(self._levels_db(found.choice)).sum()),
            "extra_cost": float(whole - least),
            "objective": objective,
            "bound": bound if found.gap else objective,
            "baseline_objective": baseline,
            "gap_pct": 100 * found.gap,
            "worst_first_benefit": float(self.futures.benefits(self._levels_db(found.baseline)).sum()),
            "cost": float(problem.costs(found.choice).sum()),
            "worst_first_cost": float(problem.costs(found.baseline).sum()),
            "budget": float(problem.budgets.sum()),
            "do_minimum_cost": float(problem.costs(self.do_minimum).sum()),
            "backlog_lane_km": float(backlog[-1]),
            "overdue_lane_km_years": float(backlog.sum()),
            "baseline_overdue_lane_km_years": float((self._overdue(found.baseline) @ lane_km).sum()),
        }

    def programme(self) -> Programme:
        ws, plan, problem, evidence = self.ws, self.plan, self.problem, self.evidence
        found = optimise(problem)
        choices = {
            result.DO_MINIMUM: self.do_minimum,
            result.OLDEST_FIRST: found.baseline,
            result.OPTIMUM: found.choice,
        }
        levels_db = {name: self.appraised.do_minimum_db.copy() for name in choices}
        for name, choice in choices.items():
            levels_db[name][:, self.rows] = self._levels_db(choice)
        bought = Works(ws, self.appraised, problem, plan, found.choice)
        works, scheme_notes = bought.described(result.committed_works(ws, evidence, plan))
        overdue, outlook = self._overdue(found.choice), result.outlook(ws, evidence, plan, levels_db)
        summary: dict[str, Any] = self._scores(problem, found)
        low, high = summary["benefit"] + np.quantile(bought.errors.sum(axis=0), [0.025, 0.975])
        # What is kept out, or forced into a later year, is overdue but does not wait for money.
        short = np.asarray(problem.timing(found.choice)[1].any(axis=1))
        clearing, peak = clearing_budgets(problem, found.reserved) if short.any() else (None, None)
        if clearing is not None and not short[-1]:
            clearing = min(clearing, max(plan.budgets))
        summary |= {
            "benefit_low": float(low),
            "benefit_high": float(high),
            "waiting_benefit": round(summary["benefit"] - float(works["benefit"].sum()), 6) + 0.0,
            **self._together(levels_db),
            **self._people(levels_db, outlook),
            "left_past_life": int(overdue[-1].sum()),
            "clearing_budget": clearing,
            "no_backlog_budget": peak,
            "mobilisation": problem.mobilisation,
            "price": self.appraised.price,
            "overdue_penalty": float(self.penalty),
            "period_years": self.surfaces.period,
            **result.totals(self.counting, plan, works),
        }
        need, backlog = problem.costs(self.do_minimum).sum(axis=1), overdue @ floats(self.sections["lane_km"])
        years = result.by_year(works, plan, evidence.simulated, need=need, backlog_lane_km=backlog)
        notes = words.notes(ws, self.counting, on_roads(evidence, plan.roads))
        return Programme(
            *(plan, self.counting.valuation, evidence.simulated, summary, works, years, outlook),
            sentences.backlog_notes(summary, years[short]) + self._notes(works, overdue) + notes,
            backlog=self._backlog(found.choice, overdue[-1]),
            scheme_notes=scheme_notes,
        )

    def _together(self, levels_db: dict[str, Floats]) -> dict[str, float]:
        least, baseline, best = (
            self.surfaces.discounts[:-1] @ side_by_side(self.counting.harm.total, each)
            for each in levels_db.values()
        )
        return {"joint_benefit": float(least - best), "worst_first_joint_benefit": float(least - baseline)}

    def _people(self, levels_db: dict[str, Floats], outlook: pd.DataFrame) -> dict[str, float | None]:
        """Against do-minimum, in the programme's last year."""
        heard, last = received_noise(self.ws, self.evidence), len(self.plan.budgets) - 1
        least, best = (levels_db[name][last] for name in (result.DO_MINIMUM, result.OPTIMUM))
        change_db, lane_km = (
            heard.level_db(best) - heard.level_db(least),
            floats(self.evidence.sections["lane_km"]),
        )
        people = heard.people
        annoyed = outlook.groupby("strategy")["highly_annoyed"].last()
        fewer = float(annoyed[result.DO_MINIMUM] - annoyed[result.OPTIMUM])
        return {
            "people_quieter": float(people @ (change_db <= -NOTICED_DB)) if len(people) else None,
            "people_louder": float(people @ (change_db >= NOTICED_DB)) if len(people) else None,
            "fewer_highly_annoyed": None if np.isnan(fewer) else fewer,
            "lane_km_quieter": float(lane_km @ (best - least <= -NOTICED_DB)),
        }

    def _backlog(self, choice: Ints, left: Flags) -> pd.DataFrame:
        surfaces, at = self.surfaces, np.flatnonzero(left)
        treatment, due = (each[len(choice) - 1] for each in surfaces.lying(choice[:, at], at))
        place = ["section_id", "road", "direction", "link", "start_m", "end_m", "lane_km"]
        like = np.where(treatment == NONE, surfaces.like[at], treatment)
        rows = self.sections.iloc[at].reset_index(drop=True)
        return rows[place].assign(
            due_year=self.plan.start + np.where(treatment == NONE, surfaces.due[at], due),
            like_for_like=self.appraised.names(like, at),
            cost=surfaces.cost[like, at],
            check_record=rows["check_record"] & (treatment == NONE),
            provenance=rows["provenance"],
        )

    def _notes(self, works: pd.DataFrame, overdue: Flags) -> list[str]:
        appraised, problem, valuation = self.appraised, self.problem, self.counting.valuation
        notes = [sentences.price_note(self.counting, appraised.price)]
        in_use = np.unique(appraised.kind[-1, (self.surfaces.due < self.surfaces.period)])
        notes += sentences.placeholder_notes(
            [appraised.kinds[k] for k in in_use if k >= len(valuation.treatments)]
        )
        if problem.mobilisation == ProgrammeSettings().mobilisation_cost:
            notes.append(sentences.mobilisation_note(problem.mobilisation))
        dear = problem.cheapest + problem.mobilisation > problem.budgets.max()
        tallies = {
            "Overdue sections that cost more than any year's budget, and need splitting or more money": (
                overdue[-1] & dear & problem.budgets.any()
            ),
            "Overdue sections that you kept out": overdue[-1]
            & self.sections["section_id"].isin(self.plan.excluded),
            "Sections with no date laid, which never fall due": np.isnan(
                ahead_of(self.ws, self.evidence).due_year[self.rows]
            ),
            "Sections renewed whose benefit is unknown, and counted as 0": (
                self.sections["section_id"].isin(works["section_id"]) & ~self.counting.valued[self.rows]
            ),
        }
        return [
            *filter(None, notes),
            *(f"{what}: {rows.sum():,}." for what, rows in tallies.items() if rows.any()),
        ]
