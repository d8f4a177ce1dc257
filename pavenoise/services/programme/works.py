"""A whole-life programme's works and schemes as tables: cost, benefit, doubt, and why each is there."""

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Floats, Ints, floats
from pavenoise.planning.priorities.options import COMMITTED, DUE, EARLY, FORCED, Plan
from pavenoise.planning.programme.problem import NONE
from pavenoise.planning.programme.wholelife.accounts import Accounts
from pavenoise.planning.programme.wholelife.problem import Renewals
from pavenoise.services.priorities.ahead import ahead_of
from pavenoise.services.priorities.reasons import benefit_unit
from pavenoise.services.priorities.wholelife import WholeLife, doubt_of
from pavenoise.services.programme import result, sentences
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import lives_years

COLUMNS = [*result.WORKS_COLUMNS, "due_year", "like_for_like", "failed_limit", "mobilisation", "extra_cost"]
# A scheme that is worth while in this many draws is robust.
ROBUST_PCT = 95.0


class Works:
    """`errors` is (schemes, draws), of benefit."""

    def __init__(
        self, ws: Workspace, appraised: WholeLife, problem: Renewals, plan: Plan, choice: Ints
    ) -> None:
        self.ws, self.appraised, self.problem, self.plan, self.choice = ws, appraised, problem, plan, choice
        self.accounts = Accounts(appraised.futures, choice)
        self.scheme = np.cumsum(problem.starts(choice)[choice != NONE]) - 1
        self.errors = self.accounts.errors(doubt_of(ws, appraised), self.scheme)

    def _shares(self, choice: Ints) -> Floats:
        """(years, sections): each work's share of its scheme's mobilisation by length, in whole pounds."""
        problem, done = self.problem, choice != NONE
        starts, length_m = problem.starts(choice)[done], pd.Series(problem.length_m[np.nonzero(done)[1]])
        schemes, shares = length_m.groupby(np.cumsum(starts)), np.zeros(choice.shape)
        reached = floats((problem.mobilisation * schemes.cumsum() / schemes.transform("sum")).round())
        shares[done] = reached - np.where(starts, 0.0, np.roll(reached, 1))
        return shares

    def _spared(self) -> Floats:
        """For each work, the discounted mobilisation of the do-minimum renewal whose place it takes."""
        problem, accounts = self.problem, self.accounts
        least = self.appraised.futures.surfaces.do_minimum_works(problem.years)
        by_turn, (year, section) = np.zeros((problem.years + 1, problem.sections)), np.nonzero(least != NONE)
        turn = np.cumsum(least != NONE, axis=0)[year, section]
        by_turn[turn, section] = self._shares(least)[year, section] * problem.discounts[year]
        turn = np.cumsum(self.choice != NONE, axis=0)[accounts.year, accounts.section]
        return floats(by_turn[turn, accounts.section])

    def _table(self) -> pd.DataFrame:
        appraised, problem, accounts, start = self.appraised, self.problem, self.accounts, self.plan.start
        surfaces, evidence = appraised.futures.surfaces, appraised.counting.evidence
        year, at, treatment = accounts.year, accounts.section, accounts.treatment
        rows, ahead = appraised.rows[at], ahead_of(self.ws, evidence)
        works = result.works_on(self.ws, evidence, rows, start + year)
        # What each work replaces: the section's last work, or else its committed or its present surface.
        last = pd.DataFrame({"year": year, "treatment": treatment}).groupby(at).shift()
        first, old = last["year"].isna().to_numpy(), last["treatment"].fillna(NONE).to_numpy(dtype=int)
        laid_year = np.where(first, ahead.laid_year[rows], start + last["year"])
        life = np.where(first, ahead.life_years[rows], surfaces.life[old, at])
        age = start + year - laid_year
        old_db = surfaces.curves_db[surfaces.curve[old, at], np.where(first, 0, age).astype(int)]
        as_recorded = first & np.isnan(ahead.committed_year[rows])
        names = np.array([each.surface for each in appraised.kinds], dtype=object)
        forced, share = problem.forced[at] & first, self._shares(self.choice)[year, at]
        unknown = as_recorded & ~evidence.sections["known"].to_numpy()[rows]
        return works.assign(
            treatment=appraised.names(treatment, at),
            new_surface=pd.array(names[appraised.kind[treatment, at]], dtype="str"),
            cost=problem.cost[treatment, at] + share,
            benefit=accounts.benefit,
            scheme=self.scheme,
            surface=pd.array(
                np.where(first, ahead.surface.to_numpy()[rows], names[appraised.kind[old, at]]), dtype="str"
            ),
            laid=works["laid"].where(as_recorded, pd.Series(laid_year).astype("Int64").astype("str")),
            age_years=age,
            before_db=np.where(unknown, np.nan, np.where(first, surfaces.present_db[year, at], old_db)),
            after_db=surfaces.curves_db[surfaces.curve[treatment, at], 0],
            past_life=age >= life,
            forced=forced,
            reason=pd.array(np.select([forced, age >= life], [FORCED, DUE], EARLY), dtype="str"),
            due_year=laid_year + life,
            like_for_like=treatment == np.where(first, surfaces.like[at], old),
            failed_limit=(2 * age < life) & ~forced,
            mobilisation=share,
            extra_cost=accounts.extra_cost + share * problem.discounts[year] - self._spared(),
            own_scheme=self.scheme,
        )

    def described(self, committed: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The works with the `committed` among them, and a row of notes for each scheme."""
        known = catalogue(self.ws)
        committed = committed.assign(
            due_year=committed["year"] - committed["age_years"] + lives_years(known, committed["surface"]),
            like_for_like=committed["treatment"] == committed["surface"],
            failed_limit=False,
            mobilisation=0.0,
            extra_cost=0.0,
            own_scheme=NONE,
        )
        works = result.with_committed(self._table(), committed)
        early = works["reason"] == EARLY
        schemes = (
            works.assign(early_m=works["length_m"] * early, early_due=works["due_year"].where(early))
            .assign(timely_due=works["due_year"].where(works["reason"] == DUE))
            .groupby("scheme", as_index=False)
            .agg(
                **{name: (name, "first") for name in ("year", "treatment", "own_scheme")},
                **{name: (name, "sum") for name in ("benefit", "extra_cost", "length_m", "early_m")},
                **{name: (name, "any") for name in ("forced", "failed_limit")},
                like_for_like=("like_for_like", "all"),
                due_year=("timely_due", "min"),
                early_due_year=("early_due", "max"),
            )
        )
        notes = self._doubts(schemes)
        unit = benefit_unit(self.appraised.counting.measure, self.appraised.counting.valuation)
        why = [
            sentences.why_scheme(row, unit, self.appraised.price) for row in schemes.join(notes).itertuples()
        ]
        notes = schemes[["scheme"]].join(notes).assign(why=pd.array(why, dtype="str"))
        return works.astype({"due_year": "Int64"})[[*COLUMNS, "provenance"]], notes

    def _doubts(self, schemes: pd.DataFrame) -> pd.DataFrame:
        """Due work like for like is needed whatever the draw. The rest must repay what it adds."""
        bought = (schemes["own_scheme"] != NONE).to_numpy()
        draws = np.zeros((len(schemes), self.errors.shape[1]))
        draws[bought] = self.errors[schemes.loc[bought, "own_scheme"]]
        draws += floats(schemes["benefit"])[:, None]
        chance_pct = 100 * (self.appraised.price * draws >= floats(schemes["extra_cost"])[:, None]).mean(
            axis=1
        )
        needed = schemes["forced"] | (schemes["like_for_like"] & (schemes["early_m"] == 0))
        low, high = np.quantile(draws, [0.025, 0.975], axis=1) if len(draws) else np.empty((2, 0))
        confidence = np.select(
            [~bought, needed, chance_pct >= ROBUST_PCT],
            [COMMITTED, sentences.NEEDED, sentences.ROBUST],
            sentences.MARGINAL,
        )
        return pd.DataFrame(
            {
                "benefit_low": low,
                "benefit_high": high,
                "chance_pct": np.where(bought & ~needed, chance_pct, np.nan),
                "confidence": pd.array(confidence, dtype="str"),
            }
        )
