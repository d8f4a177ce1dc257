"""Each 100 m's CPX level at any date, from one nested model of all the surveys of one tyre and speed.

A level is a line in age, or a curve that flattens, plus its campaign's error and scatter. A length's line
lies near that of its job's lane, that near the job's, the job's near its product's, and the product's near
its family's. Lines are held as departures from the product's starting assumption.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.changes import drifting, find_changes
from pavenoise.acoustics.ageing.means import Layout
from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.setups import RSI_PER_CPX_DB, TyreSetup
from pavenoise.acoustics.ageing.spreads import blend, likeliest_point, plausible_points
from pavenoise.acoustics.ageing.tree import (
    Lines,
    Tree,
    Variances,
    log_likelihood,
    posterior,
    wear_years,
)
from pavenoise.core.arrays import Flags, Floats, Ints, floats
from pavenoise.core.dates import decimal_year
from pavenoise.surfaces.families import FAMILIES, UNKNOWN
from pavenoise.surfaces.stretches import NO_SURFACE
from pavenoise.surfaces.types import Catalogue

BASES = OWN, SAME_LANE, SAME_JOB, SAME_PRODUCT, SAME_FAMILY, ASSUMED = range(6)
BASIS_NAMES = ("own surveys", "same job", "same job", "same product", "same family", "assumptions only")
# The product of lengths whose surface is not on record.
UNRECORDED = ""
BENDS_YEARS = (np.inf, 5.0, 1.0)
# In log likelihood. A line is kept unless a curve is clearly better.
_CURVE_GAIN = 4.0
# Each spread's median and the SD of its logarithm: scatter of a 100 m mean; a campaign's error; then the
# level and the rate of a length, a job's lane, a job and a product.
_MEDIANS = (0.25, 0.25, 0.4, 0.04, 0.3, 0.03, 0.6, 0.06, 1.5, 0.15)
_LOG_SDS = (0.8, 0.6, 0.8, 0.8, 0.8, 0.8, 0.6, 0.7, 0.4, 0.5)
# About the family's assumed line. The level's includes the doubt in converting it from RSI.
_FAMILY_SD = (3.0, 0.2)
# What frees a line from its neighbours: its level after a step, and its rate if it drifts or is unrecorded.
_FREE_LEVEL_SD_DB, _FREE_RATE_SD, _UNRECORDED_RATE_SD = 4.0, 0.7, 0.15
# Spreads are learnt from a sample of this many lines. Every survey still counts in the lines themselves.
_SAMPLE_LINES, _SAMPLE_OF_A_LANE = 1500, 10
_FAMILY_NAMES = [*FAMILIES, UNKNOWN.name]


@dataclass(frozen=True)
class _Surveys:
    """The means as the tree takes them. ``free`` is each line's own extra variance, of level and of rate."""

    line: Ints
    age_years: Floats
    departure_db: Floats
    weight: Floats
    campaign: Ints
    parents: list[Ints]
    free: Floats
    usual_db_per_year: Floats

    @cached_property
    def product(self) -> Ints:
        return self.parents[2][self.parents[1][self.parents[0]]]

    def tree(self, bend_years: Floats) -> Tree:
        product = self.product[self.line]
        wear = (
            self.age_years if np.isinf(bend_years).all() else wear_years(self.age_years, bend_years[product])
        )
        roots = Lines(
            np.zeros((len(_FAMILY_NAMES), 2)), np.array([np.diag(_FAMILY_SD) ** 2] * len(_FAMILY_NAMES))
        )
        level_db = self.departure_db - self.usual_db_per_year[product] * wear
        return Tree.of(self.line, wear, level_db, self.parents, roots, self.weight, self.campaign)

    def variances(self, point: Floats) -> Variances:
        plain = _variances(point)
        return plain._replace(
            spreads=[plain.spreads[0] + self.free[:, :, None] * np.eye(2), *plain.spreads[1:]]
        )

    def sample(self) -> "_Surveys":
        """A few lines from each of as many jobs as fit, shared out between the products."""
        if len(self.free) <= _SAMPLE_LINES:
            return self
        random, lane = np.random.default_rng(0), self.parents[0]
        lines = random.permutation(len(lane))
        lines = lines[pd.Series(lines).groupby(lane[lines]).cumcount() < _SAMPLE_OF_A_LANE]
        turn = pd.Series(random.random(len(self.parents[2]))).groupby(self.parents[2]).rank().to_numpy()
        job = self.parents[1][lane[lines]]
        lines = np.sort(lines[np.lexsort((job, turn[job]))[:_SAMPLE_LINES]])
        number = np.full(len(lane), -1)
        number[lines] = np.arange(len(lines))
        kept, parents, nodes = number[self.line] >= 0, [], lines
        for parent in self.parents[:2]:
            nodes, renumbered = np.unique(parent[nodes], return_inverse=True)
            parents.append(renumbered)
        return replace(
            self,
            line=number[self.line[kept]],
            **{
                name: getattr(self, name)[kept]
                for name in ("age_years", "departure_db", "weight", "campaign")
            },
            parents=[*parents, self.parents[2][nodes], self.parents[3]],
            free=self.free[lines],
        )


def _variances(point: Floats) -> Variances:
    survey, campaign, *others = np.exp(2 * point)
    return Variances(float(survey), [np.diag(pair) for pair in np.reshape(others, (-1, 2))], float(campaign))


@dataclass(frozen=True)
class CpxModel:
    """``means`` have their ``line``, and ``lines`` say what each rests on. ``products`` is by name."""

    setup: TyreSetup
    layout: Layout
    catalogue: Catalogue
    settings: MonitoringSettings
    means: pd.DataFrame
    lines: pd.DataFrame
    products: pd.DataFrame
    # The number of each job's lane, and of each job, in the order of their posteriors.
    strips: Ints
    jobs: Ints
    posterior: list[Lines]
    variances: Variances
    campaign_db: Floats

    @property
    def survey_variance(self) -> float:
        """Of what a new campaign would measure over 100 m, about the true level."""
        return self.variances.survey + self.variances.campaign

    @property
    def job_spread(self) -> Floats:
        """Of a new job's lane about its product."""
        return self.variances.spreads[1] + self.variances.spreads[2]

    def product_lines(self) -> Lines:
        """The mean line of each of ``products``."""
        assumed = _assumed(self.setup, self.catalogue, self.settings, self.products.index)
        return Lines(self.posterior[3].mean + assumed, self.posterior[3].cov)

    def lines_of(self, length: Ints, when: float) -> tuple[Lines, pd.DataFrame]:
        """Each length's line at a date; and its own ``line`` or −1, ``basis``, ``origin``, ``bend_years``
        and its product's ``oldest_years``."""
        lane, job = self.layout.lane_and_job(length)
        names = np.append(self.layout.jobs["surface"].to_numpy(dtype=object), UNRECORDED)
        codes, distinct = pd.factorize(names)
        own = self.lines[~self.lines["stepped"] | (self.lines["first"] <= when)].drop_duplicates(
            "length", keep="last"
        )
        line = np.append(own.index, -1)[pd.Index(own["length"]).get_indexer(length)]
        name = np.where(np.append(self.lines["recorded"], True)[line], codes[job], codes[-1])
        product = self.products.index.get_indexer(distinct)[name]
        family = np.array([_FAMILY_NAMES.index(self.catalogue[each].family.name) for each in distinct])[name]
        rows = [
            line,
            pd.Index(self.strips).get_indexer(self.layout.strip_of(lane, job)),
            pd.Index(self.jobs).get_indexer(job),
            product,
            family,
        ]
        basis = np.argmax(np.array(rows) >= 0, axis=0)
        mean, cov = np.zeros((len(length), 2)), np.zeros((len(length), 2, 2))
        for level, nodes in enumerate(self.posterior):
            at = basis == level
            mean[at], cov[at] = nodes.take(rows[level][at]).widened(
                sum(self.variances.spreads[:level], np.zeros((2, 2)))
            )
        surveyed = [
            _FAMILY_NAMES.index(self.catalogue[each].family.name) for each in self.products.index if each
        ]
        basis[(basis == SAME_FAMILY) & ~np.isin(family, surveyed)] = ASSUMED
        laid = np.append(decimal_year(self.layout.jobs["laid"]), when)[job]
        facts = {
            "line": line,
            "basis": basis,
            "origin": np.where(line >= 0, floats(self.lines["origin"])[line], laid),
            "bend_years": np.append(self.products["bend_years"], np.inf)[product],
            "oldest_years": np.append(self.products["oldest_years"], np.nan)[product],
        }
        return Lines(
            mean + _assumed(self.setup, self.catalogue, self.settings, distinct)[name], cov
        ), pd.DataFrame(facts)


def _assumed(setup: TyreSetup, catalogue: Catalogue, settings: MonitoringSettings, names: pd.Index) -> Floats:
    types = [catalogue[name] for name in names]
    level_db = setup.assumed_db([each.family.new_db(each.stone_mm) for each in types], settings)
    return np.column_stack([level_db, [each.family.db_per_year / RSI_PER_CPX_DB for each in types]])


def fit_cpx(
    setup: TyreSetup, layout: Layout, means: pd.DataFrame, catalogue: Catalogue, settings: MonitoringSettings
) -> CpxModel:
    """``means`` are one setup's, from ``length_means``."""
    length, when, level_db = means["length"].to_numpy(), floats(means["when"]), floats(means["cpx_db"])
    job = layout.lane_and_job(length)[1]
    codes, names = pd.factorize(np.append(layout.jobs["surface"].to_numpy(dtype=object), UNRECORDED))
    laid, assumed = (
        np.append(decimal_year(layout.jobs["laid"]), -np.inf),
        _assumed(setup, catalogue, settings, names),
    )
    changes = find_changes(means, codes[job], when - laid[job], assumed[codes[job], 1], settings)
    begins = np.diff(length, prepend=-1) != 0
    line = np.cumsum(begins | (changes.step_db != 0)) - 1
    lines = _lines(means, line, begins, changes.step_db, laid[job])
    lines["drifting"] = drifting(changes, line, settings)

    lane, job = layout.lane_and_job(lines["length"].to_numpy())
    # Unrecorded lengths of one lane that begin together are taken for one job.
    together = pd.factorize(lane * (means["campaign"].max() + 1) + lines["began"].to_numpy())[0]
    job = np.where(lines["recorded"], job, NO_SURFACE - 1 - together)
    strip_of_line, strips = pd.factorize(np.where(lines["recorded"], layout.strip_of(lane, job), job))
    job_of_strip, jobs = pd.factorize(job[np.unique(strip_of_line, return_index=True)[1]])
    product_of_job, used = pd.factorize(codes[np.maximum(jobs, NO_SURFACE)])
    families = np.array([_FAMILY_NAMES.index(catalogue[name].family.name) for name in names[used]])
    product = product_of_job[job_of_strip[strip_of_line]]
    free_level, free_rate = lines["stepped"] | ~lines["recorded"], _FREE_RATE_SD * lines["drifting"]
    free = np.column_stack(
        [_FREE_LEVEL_SD_DB * free_level, free_rate + _UNRECORDED_RATE_SD * ~lines["recorded"]]
    )
    kept, age_years = ~changes.astray, np.maximum(when - floats(lines["origin"])[line], 0)
    surveys = _Surveys(
        line[kept],
        age_years[kept],
        (level_db - assumed[used, 0][product[line]])[kept],
        floats(means["weight"])[kept],
        means["campaign"].to_numpy()[kept],
        [strip_of_line, job_of_strip, product_of_job, families],
        floats(free) ** 2,
        assumed[used, 1],
    )
    bend_years, variances, fitted, campaign_db = _fit(surveys, names[used] != UNRECORDED)
    ages = pd.Series(age_years).groupby(product[line]).agg(n="size", youngest_years="min", oldest_years="max")
    products = ages.assign(jobs=np.bincount(product_of_job), bend_years=bend_years).set_axis(
        pd.Index(names[used], dtype="str")
    )
    return CpxModel(
        setup,
        layout,
        catalogue,
        settings,
        means.assign(line=line, age_years=age_years, astray=changes.astray),
        lines.assign(product=product, job=job),
        products,
        strips,
        jobs,
        fitted,
        variances,
        campaign_db,
    )


def _lines(means: pd.DataFrame, line: Ints, begins: Flags, step_db: Floats, laid: Floats) -> pd.DataFrame:
    """A fall starts a line of unknown product, aged from that survey. A rise keeps its product and age."""
    first = np.flatnonzero(np.diff(line, prepend=-1))
    last, when = np.append(first[1:], len(line)) - 1, floats(means["when"])
    since = np.maximum.accumulate(np.where(begins | (step_db < 0), np.arange(len(line)), 0))[first]
    renewed = ~begins[since]
    recorded = np.isfinite(laid[first]) & ~renewed
    return pd.DataFrame(
        {
            "length": means["length"].to_numpy()[first],
            "origin": np.where(recorded, laid[first], when[since]),
            "recorded": recorded,
            "renewed": renewed,
            "stepped": ~begins[first],
            "step_db": step_db[first],
            "began": means["campaign"].to_numpy()[since],
            "first": when[first],
            "last": when[last],
            "last_survey": means["survey"].to_numpy()[last],
            "last_db": floats(means["cpx_db"])[last],
            "surveys": last - first + 1,
        }
    )


def _fit(surveys: _Surveys, may_bend: Flags) -> tuple[Floats, Variances, list[Lines], Floats]:
    sample, centre, width = surveys.sample(), np.log(_MEDIANS), np.array(_LOG_SDS)
    bend_years = np.full(len(may_bend), np.inf)
    tree, mode = sample.tree(bend_years), None

    def fit(point: Floats) -> float:
        return log_likelihood(tree, sample.variances(point))

    for _ in range(3):
        mode = likeliest_point(fit, centre, width, tree.count, mode, ftol=1e-6)
        if np.array_equal(chosen := _bends(sample, mode, bend_years, may_bend), bend_years):
            break
        bend_years, tree = chosen, sample.tree(chosen)
    assert mode is not None
    if sample is not surveys:
        # So many lines leave little doubt about the spreads.
        return bend_years, _variances(mode), *posterior(surveys.tree(bend_years), surveys.variances(mode))
    points = plausible_points(fit, centre, width, mode)
    lines, errors = zip(*(posterior(tree, surveys.variances(point)) for point in points), strict=True)
    mean = _variances(np.log(np.exp(2 * points).mean(axis=0)) / 2)
    return bend_years, mean, [blend(level) for level in zip(*lines, strict=True)], np.mean(errors, axis=0)


def _bends(sample: _Surveys, point: Floats, present: Floats, may_bend: Flags) -> Floats:
    """All products together, since campaigns' errors can hide a shape that they share; then each in turn."""

    def score(bend_years: Floats) -> float:
        fit = log_likelihood(sample.tree(bend_years), sample.variances(point))
        return float(fit - _CURVE_GAIN * np.isfinite(bend_years).sum())

    best = max([present, *(np.where(may_bend, bend, np.inf) for bend in BENDS_YEARS)], key=score)
    for product in np.flatnonzero(may_bend):
        best = max([np.where(np.arange(len(best)) == product, bend, best) for bend in BENDS_YEARS], key=score)
    return best
