"""Each section's futures against do-minimum. The whole-life ranking and programme both start here."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.combined import CPX
from pavenoise.acoustics.ageing.forecast import Z95
from pavenoise.acoustics.ageing.setups import SYSTEM_SD_DB
from pavenoise.acoustics.ageing.tree import Lines, wear_years
from pavenoise.core.arrays import Flags, Floats, Ints, floats
from pavenoise.planning.priorities import benefit
from pavenoise.planning.priorities.options import ProgrammeSettings, Treatment
from pavenoise.planning.programme.problem import NONE
from pavenoise.planning.programme.wholelife.accounts import Accounts, Doubt
from pavenoise.planning.programme.wholelife.futures import Futures, Surfaces
from pavenoise.propagation.engine import CRTN
from pavenoise.services.ageing.monitoring import cpx_models, rsi_relation, surface_forecast
from pavenoise.services.data.settings import settings_of
from pavenoise.services.priorities.ahead import ahead_of, failed_limit, unplanned_db
from pavenoise.services.priorities.appraisal import Counting, costs
from pavenoise.services.priorities.evidence import SURFACE_AND_AGE, aged_db, treatment_curve
from pavenoise.services.priorities.exposure import EXPOSURE_TABLES, group_curves, section_groups
from pavenoise.services.priorities.treatments import allowed, like_for_like
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace


@dataclass(frozen=True)
class WholeLife:
    """`futures` holds the sections `rows`, and `do_minimum_db` (period, sections) every section.

    A section's last treatment is its own like for like, and is `offered` only if none of the others is that.
    `kind` (treatments, rows) says which of `kinds` each is. `price` is that of a unit of benefit.
    """

    counting: Counting
    start: int
    rows: Ints
    futures: Futures
    do_minimum_db: Floats
    kinds: list[Treatment]
    kind: Ints
    offered: Flags
    price: float

    def names(self, treatment: Ints, section: Ints) -> pd.api.extensions.ExtensionArray:
        return pd.array([each.name for each in self.kinds], dtype="str")[self.kind[treatment, section]]


def whole_life(ws: Workspace, counting: Counting, start: int, rows: Ints, years: int = 1) -> WholeLife:
    """The period is at least the programme's `years`."""
    evidence, valuation, settings = counting.evidence, counting.valuation, settings_of(ws, ProgrammeSettings)
    period, ahead = max(valuation.period_years or settings.appraisal_years, years), ahead_of(ws, evidence)
    listed, count = valuation.treatments, len(evidence.sections)
    likes = {name: like_for_like(ws, listed, name) for name in ahead.surface.unique()}
    kinds = list(dict.fromkeys([*listed, *likes.values()]))
    own = ahead.surface.map({name: kinds.index(each) for name, each in likes.items()}).to_numpy(dtype=int)
    kind = np.vstack([np.repeat(np.arange(len(listed))[:, None], count, axis=1), own])
    like = np.minimum(own, len(listed))
    offered = np.vstack([allowed(ws, evidence, listed), np.zeros(count, dtype=bool)])
    offered[like, np.arange(count)] = True

    forecast = surface_forecast(ws, evidence.simulated)
    curves = [
        treatment_curve(forecast, each, period)
        if each in listed
        else aged_db(forecast, each.surface, range(period))
        for each in kinds
    ]
    surfaces = Surfaces(
        unplanned_db(ws, evidence, start, period).T.copy(),
        np.array(group_curves(ws, evidence, [each.surface for each in kinds], curves)),
        kind + len(kinds) * section_groups(ws, evidence),
        costs(evidence, floats([each.cost_per_lane_km for each in kinds])[kind]),
        np.array([each.life_years for each in kinds])[kind],
        # A surface of unknown age is left as it is.
        np.nan_to_num(ahead.due_year - start, nan=period).astype(np.int64),
        like,
        valuation.discount_pct,
    )
    relief = ws.cached(
        ("whole-life relief", evidence.simulated, evidence.year, start, period, counting.key, listed),
        EXPOSURE_TABLES,
        lambda: _relief(counting, surfaces),
    )
    futures = Futures(surfaces.take(rows), relief.take(rows, -1))
    price = valuation.price or settings.price(counting.measure)
    return WholeLife(
        counting, start, rows, futures, surfaces.do_minimum_db, kinds, kind[:, rows], offered[:, rows], price
    )


def _relief(counting: Counting, surfaces: Surfaces) -> Floats:
    levels_db = np.append(surfaces.curves_db[np.unique(surfaces.curve)], surfaces.present_db)
    return benefit.relief_polynomials(counting.harm, surfaces.do_minimum_db, levels_db) * counting.valued


def may_be_early(ws: Workspace, appraised: WholeLife, years: int, least_age: int = 0) -> Flags:
    """(years, rows): whether the present surface may be replaced, if it is not forced."""
    evidence, rows = appraised.counting.evidence, appraised.rows
    ahead = ahead_of(ws, evidence)
    age, life = appraised.start + np.arange(years)[:, None] - ahead.laid_year[rows], ahead.life_years[rows]
    young = (2 * age < life) & (age > 0) & np.isnan(ahead.committed_year[rows])
    failed = young & failed_limit(ws, evidence)[rows] if young.any() else young
    return np.asarray((age >= life) | (((2 * age >= life) | failed) & (age >= least_age)))


def best_on_time(appraised: WholeLife, asked: Flags) -> Floats:
    """For the rows `asked`, the most, in money, that a change of surface gains when it falls due."""
    surfaces, best = appraised.futures.surfaces, np.zeros(len(asked))
    falls_due = (np.arange(surfaces.period)[:, None] == surfaces.due) & asked
    for treatment, offered in enumerate(appraised.offered):
        later = Accounts(appraised.futures, np.where(falls_due & offered, treatment, NONE))
        np.maximum.at(best, later.section, appraised.price * later.benefit - later.extra_cost)
    return best


def doubt_of(ws: Workspace, appraised: WholeLife) -> Doubt:
    """A figure that the user gave is taken as exact, and so is the correction at low speeds."""
    evidence, ages = appraised.counting.evidence, np.arange(appraised.futures.surfaces.period)
    forecast, wear, shared, own, common = surface_forecast(ws, evidence.simulated), [], [], [], []
    relations = [rsi_relation(ws, setup, evidence.simulated) for setup in cpx_models(ws, evidence.simulated)]
    # Without paired surveys, one unknown offset lies in every conversion, and cancels between two of them.
    offset_db = SYSTEM_SD_DB * all(not each.sites for each in relations if each)
    for each in appraised.kinds:
        name = catalogue(ws)[each.surface].name
        curve = forecast.of(name)
        unknown = np.array([each.rsi_db is None, each.ageing_db_per_year is None])
        wear.append(wear_years(np.minimum(ages, forecast.ageing_years(name)), curve.bend_years))
        common.append(offset_db * (curve.evidence == CPX) * unknown[0])
        shared.append(curve.line.cov[0] * np.outer(unknown, unknown) - np.diag([common[-1] ** 2, 0]))
        own.append((curve.of_a_job.cov[0] - curve.line.cov[0]) * np.outer(unknown, unknown))
    groups, aged = section_groups(ws, evidence).max(initial=0), evidence.engine != CRTN
    wear_of, shared_of, own_of, common_of = (
        np.concatenate([each, *[np.multiply(each, aged)] * groups]) for each in (wear, shared, own, common)
    )
    sections, surfaces = evidence.sections.iloc[appraised.rows], appraised.futures.surfaces
    as_recorded = np.isnan(ahead_of(ws, evidence).committed_year[appraised.rows])
    age = np.nan_to_num(floats(sections["age_years"])).clip(0, len(ages) - 1).astype(np.int64)
    like = surfaces.curve[surfaces.like, surfaces.every]
    by_type = (sections["evidence"] == SURFACE_AND_AGE).to_numpy() & as_recorded
    # A margin is for a survey of the section, whose own scatter is no doubt about the road.
    variance = (floats(sections["margin_db"]) / Z95) ** 2 - forecast.passby.spreads.survey
    variance -= by_type * Lines(np.zeros((len(like), 2)), shared_of[like]).variance(wear_of[like, age])
    as_aged = (like < len(appraised.kinds)) | aged
    by_cpx_db = offset_db * ((sections["evidence"] == CPX).to_numpy() & as_aged)
    variance -= (by_cpx_db + by_type * common_of[like]) ** 2
    sd_db = np.sqrt(np.nan_to_num(variance).clip(0)) * as_aged
    present_age = np.where(by_type, age + appraised.start - evidence.year, -1)
    return Doubt(wear_of, shared_of, own_of, present_age, sd_db, common_of, by_cpx_db)
