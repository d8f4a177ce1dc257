"""Each site's RSI at any age, with its uncertainty, from a hierarchical model of all the surveys.

RSI is a straight line in age plus survey scatter. A site's line lies near its surface type's, and a
type's near its family's, so thin evidence borrows from its
neighbours. How near is learnt from the surveys, and the doubt left about that widens the intervals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.ageing import tree as nested
from pavenoise.acoustics.ageing.lines import EVIDENCE_REACH_YEARS
from pavenoise.acoustics.ageing.spreads import blend, likeliest_point, plausible_points
from pavenoise.acoustics.ageing.tree import Lines, Tree, Variances
from pavenoise.core.arrays import Floats, Ints
from pavenoise.core.errors import InputError
from pavenoise.surfaces.families import FAMILIES
from pavenoise.surfaces.names import GENERIC, LOW_NOISE
from pavenoise.surfaces.types import BY_NAME, Catalogue

Z95 = 1.959963984540054
# A resurfaced site starts a new line.
LINE_KEY = ["site_id", "surface", "laid"]
# PPR485 has too few sites of the loud families to tell them apart, so they share a line.
_SHARED_LINES = {"thin": 0, "hra": 1, "exposed aggregate": 1, "concrete": 1, "unknown": 2}
_ON_THEIR_OWN = [name for name in FAMILIES if name not in _SHARED_LINES]
_FAMILY_LINES = _SHARED_LINES | {name: number for number, name in enumerate(_ON_THEIR_OWN, start=3)}


@dataclass(frozen=True)
class Priors:
    """What is assumed before any survey, loosely enough for a few sites to overrule it.

    A family's line is (dB at laying, dB a year). A spread is (its median, the SD of its logarithm).
    """

    low_noise_line: tuple[float, float] = (-5.5, 0.45)
    dense_line: tuple[float, float] = (0.0, 0.2)
    unclassified_line: tuple[float, float] = (-3.0, 0.3)
    line_sd: tuple[float, float] = (3.0, 0.25)
    survey_sd_db: tuple[float, float] = (0.5, 0.6)
    site_sd_db: tuple[float, float] = (1.0, 0.6)
    site_slope_sd: tuple[float, float] = (0.1, 0.8)
    surface_sd_db: tuple[float, float] = (1.5, 0.5)
    surface_slope_sd: tuple[float, float] = (0.1, 0.8)
    # The SD of the inverse tanh of the correlation between a site's level and its slope.
    site_correlation_sd: float = 0.5


DEFAULT_PRIORS = Priors()


class Spreads(NamedTuple):
    """Variance of a survey about its site's line, and covariances of lines about their parents."""

    survey: float
    site: Floats
    surface: Floats


class Posterior(NamedTuple):
    """Lines of the surveyed sites, and of a new site of each known type or of a new type."""

    sites: Lines
    surfaces: Lines
    families: Lines


@dataclass(frozen=True)
class ForecastModel:
    """A fitted model. `sites` and `surfaces` say what evidence lies behind each line of `posterior`."""

    sites: pd.DataFrame
    surfaces: pd.DataFrame
    posterior: Posterior
    spreads: Spreads
    catalogue: Catalogue

    def lines(self, places: pd.DataFrame) -> Lines:
        """The line of each row's `surface`: its site's own where `site_id` and `laid` match surveys."""
        mean, cov = (np.concatenate(parts) for parts in zip(*self.posterior, strict=True))
        site, surface = self._site_rows(places), self.surfaces.index.get_indexer(places["surface"])
        family = len(self.sites) + len(self.surfaces) + _families(self.catalogue, places["surface"])
        rows = np.select([site >= 0, surface >= 0], [site, len(self.sites) + surface], family)
        return Lines(mean, cov).take(rows)

    def surface_line(self, surface: str) -> Lines:
        """The line of a new site of this type."""
        if surface in self.surfaces.index:
            return self.posterior.surfaces.take(np.array([self.surfaces.index.get_loc(surface)]))
        return self.posterior.families.take(_families(self.catalogue, pd.Index([surface])))

    def site_line(self, site_id: str, surface: str, laid_year: int) -> Lines | None:
        """The line of the surface laid at a site in that year, if it has been surveyed."""
        if self.sites.empty:
            return None
        year = f"{laid_year:04d}"
        first, last = self.sites.index.slice_locs((site_id, surface, year), (site_id, surface, f"{year}-13"))
        return self.posterior.sites.take(np.array([last - 1])) if last > first else None

    def margin_db(self, lines: Lines, age_years: Floats) -> Floats:
        """Half the width of the 95 % interval for what a survey would measure."""
        return np.asarray(Z95 * np.sqrt(lines.variance(age_years) + self.spreads.survey))

    def evidence(self, places: pd.DataFrame) -> pd.DataFrame:
        """Per row: `surveys` of its own, their `last_age_years`, its type's `oldest_years`, and `basis`."""
        own = self.sites.reset_index(drop=True).reindex(self._site_rows(places)).set_axis(places.index)
        reach = self.surfaces["oldest_years"]
        reach = pd.concat([pd.Series({GENERIC: reach[reach.index.isin(LOW_NOISE)].max()}), reach])
        oldest = places["surface"].map(reach.groupby(level=0).max()).astype(float)
        surveyed = _families(self.catalogue, self.surfaces.index)
        has_kin = np.isin(_families(self.catalogue, places["surface"]), surveyed)
        has_basis = [own["surveys"].notna(), oldest.notna(), has_kin]
        basis = np.select(
            has_basis, ["own surveys", "same surface type", "similar types"], "assumptions only"
        )
        return own.assign(surveys=own["surveys"].fillna(0).astype(int), oldest_years=oldest, basis=basis)

    def predict(self, places: pd.DataFrame, age_years: ArrayLike) -> pd.DataFrame:
        """`rsi_db` for each row at its age, with 95 % intervals (see `intervals`) and `evidence`.

        `beyond_evidence` marks an age greater than any surveyed on that type of surface.
        """
        ages = np.broadcast_to(np.asarray(age_years, dtype=float), len(places))
        evidence = self.evidence(places)
        levels = self.intervals(self.lines(places), ages).set_axis(places.index)
        within = ages <= evidence["oldest_years"] + EVIDENCE_REACH_YEARS
        return levels.join(evidence).assign(beyond_evidence=~within)

    def intervals(self, lines: Lines, age_years: Floats) -> pd.DataFrame:
        """`low_db` to `high_db` is for what a survey would measure; `line_sd_db` is for the surface."""
        level, variance = lines.level_db(age_years), lines.variance(age_years)
        margin = self.margin_db(lines, age_years)
        return pd.DataFrame(
            {
                "rsi_db": level,
                "low_db": level - margin,
                "high_db": level + margin,
                "line_sd_db": np.sqrt(variance),
                "slope_db_per_year": lines.mean[:, 1],
            }
        )

    def _site_rows(self, places: pd.DataFrame) -> np.ndarray:
        if self.sites.empty or not set(LINE_KEY) <= set(places.columns):
            return np.full(len(places), -1)
        return np.asarray(self.sites.index.get_indexer(pd.MultiIndex.from_frame(places[LINE_KEY])))


def fit_forecast(
    surveys: pd.DataFrame, priors: Priors = DEFAULT_PRIORS, catalogue: Catalogue = BY_NAME
) -> ForecastModel:
    """Fit on rows of `site_id`, `surface`, `laid`, `age_years` and `rsi_db`. No rows gives the priors."""
    sites, surfaces, tree = plant(surveys, priors, catalogue)
    spreads = [_spreads(point) for point in _plausible_points(tree, priors)]
    fits = [posterior(tree, each) for each in spreads]
    blended = Posterior(*(blend(lines) for lines in zip(*fits, strict=True)))
    survey, site, surface = (np.mean(values, axis=0) for values in zip(*spreads, strict=True))
    return ForecastModel(sites, surfaces, blended, Spreads(float(survey), site, surface), catalogue)


def plant(
    surveys: pd.DataFrame, priors: Priors, catalogue: Catalogue = BY_NAME
) -> tuple[pd.DataFrame, pd.DataFrame, Tree]:
    """The sites, the surface types and the tree of sums that the surveys make."""
    ages, levels = (surveys[name].to_numpy(dtype=float) for name in ("age_years", "rsi_db"))
    if not (np.isfinite(ages).all() and np.isfinite(levels).all()) or surveys[LINE_KEY].isna().any(axis=None):
        raise InputError(
            "Every survey in a forecast needs a site, a surface, a date laid, an age and an RSI."
        )
    by_site = surveys.groupby(LINE_KEY)
    sites = by_site["age_years"].agg(surveys="size", last_age_years="max")
    surfaces = sites.groupby("surface")["last_age_years"].agg(sites="size", oldest_years="max")
    family_means = np.array(
        [
            priors.low_noise_line,
            priors.dense_line,
            priors.unclassified_line,
            *((FAMILIES[name].new_rsi_db, FAMILIES[name].db_per_year) for name in _ON_THEIR_OWN),
        ]
    )
    family_prior = Lines(family_means, np.array([np.diag(priors.line_sd) ** 2] * len(family_means)))
    surface_of_site = surfaces.index.get_indexer(sites.index.get_level_values("surface"))
    parents = surface_of_site, _families(catalogue, surfaces.index)
    tree = Tree.of(by_site.ngroup().to_numpy(dtype=np.intp), ages, levels, parents, family_prior)
    return sites, surfaces, tree


def _families(catalogue: Catalogue, surfaces: pd.Series | pd.Index) -> Ints:
    codes, names = pd.factorize(surfaces)
    lines = [_FAMILY_LINES[catalogue[name].family.name] for name in names]
    return np.asarray(np.take(lines, codes), dtype=np.intp)


def _spreads(point: Floats) -> Spreads:
    survey, level, slope, surface_level, surface_slope = np.exp(point[:5])
    shared = np.tanh(point[5]) * level * slope
    site = np.array([[level**2, shared], [shared, slope**2]])
    return Spreads(float(survey**2), site, np.diag([surface_level**2, surface_slope**2]))


def log_likelihood(tree: Tree, spreads: Spreads) -> float:
    return nested.log_likelihood(tree, Variances(spreads.survey, spreads[1:]))


def posterior(tree: Tree, spreads: Spreads) -> Posterior:
    (sites, surfaces, families), _ = nested.posterior(tree, Variances(spreads.survey, spreads[1:]))
    return Posterior(sites, surfaces.widened(spreads.site), families.widened(spreads.surface + spreads.site))


def _plausible_points(tree: Tree, priors: Priors) -> Floats:
    scales = (
        priors.survey_sd_db,
        priors.site_sd_db,
        priors.site_slope_sd,
        priors.surface_sd_db,
        priors.surface_slope_sd,
    )
    centre = np.array([*(np.log(median) for median, _ in scales), 0.0])
    width = np.array([*(sd for _, sd in scales), priors.site_correlation_sd])

    def fit(point: Floats) -> float:
        return log_likelihood(tree, _spreads(point))

    return plausible_points(fit, centre, width, likeliest_point(fit, centre, width, tree.count))
