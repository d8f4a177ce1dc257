"""Exact inference for straight lines nested as family > surface type > site > survey.

A line is (level at laying, slope). Each line is its parent's plus a Gaussian departure, so one
pass up the tree gives the likelihood and one pass down gives every posterior. Both work on
2 x 2 matrices, which makes the cost linear in the number of sites and of types.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pavenoise.core.arrays import Floats, Ints


class Lines(NamedTuple):
    """Gaussian beliefs about n lines: means (n, 2) and covariances (n, 2, 2)."""

    mean: Floats
    cov: Floats

    def take(self, rows: Ints) -> "Lines":
        """The chosen lines, in the order given."""
        return Lines(self.mean[rows], self.cov[rows])

    def level_db(self, age_years: Floats) -> Floats:
        """Expected level of each line; the last axis of `age_years` runs over the lines."""
        return self.mean[:, 0] + self.mean[:, 1] * age_years

    def variance(self, age_years: Floats) -> Floats:
        """Variance of that level."""
        cov = self.cov
        return cov[:, 0, 0] + (2 * cov[:, 0, 1] + cov[:, 1, 1] * age_years) * age_years

    def updated(self, age_years: Floats, rsi_db: Floats, variance: float | Floats) -> "Lines":
        """Each line after one more survey. A negative `variance` takes a survey back out."""
        lever = self.cov[:, :, 0] + self.cov[:, :, 1] * age_years[:, None]
        gain = lever / (self.variance(age_years) + variance)[:, None]
        mean = self.mean + gain * (rsi_db - self.level_db(age_years))[:, None]
        return Lines(mean, self.cov - gain[:, :, None] * lever[:, None, :])


class Spreads(NamedTuple):
    """Variance of a survey about its site's line, and covariances of lines about their parents."""

    survey: float
    site: Floats
    surface: Floats


@dataclass(frozen=True)
class Tree:
    """The surveys, reduced to sums per site, with each node's parent."""

    design: Floats
    moment: Floats
    sum_squares: float
    count: int
    surface_of_site: Ints
    family_of_surface: Ints
    family_prior: Lines


class Posterior(NamedTuple):
    """Lines of the surveyed sites, and of a new site of each known type or of a new type."""

    sites: Lines
    surfaces: Lines
    families: Lines


class _Evidence(NamedTuple):
    """What the surveys below a node say about its line x: exp(pull·x - x·precision·x / 2)."""

    precision: Floats
    pull: Floats


def site_sums(site: Ints, age_years: Floats, rsi_db: Floats, sites: int) -> tuple[Floats, Floats]:
    """Z'Z and Z'y of each site, where a row of Z is (1, age)."""
    terms = (np.ones_like(age_years), age_years, age_years, age_years**2)
    design = _sum_by(site, np.stack(terms, axis=1), sites).reshape(-1, 2, 2)
    return design, _sum_by(site, np.stack((rsi_db, rsi_db * age_years), axis=1), sites)


def log_likelihood(tree: Tree, spreads: Spreads) -> float:
    """Log density of the surveys with every line integrated out."""
    _, _, families, total = _upward(tree, spreads)
    top, constant = _loosen(families, tree.family_prior.cov)
    mean = tree.family_prior.mean
    at_prior = np.sum(mean * (top.pull - _times(top.precision, mean) / 2))
    return float(total + constant + at_prior)


def posterior(tree: Tree, spreads: Spreads) -> Posterior:
    """Every line given all the surveys."""
    of_sites, of_surfaces, of_families, _ = _upward(tree, spreads)
    known = Lines(tree.family_prior.mean, np.zeros_like(tree.family_prior.cov))
    families = _downward(known, tree.family_prior.cov, of_families)
    surfaces = _downward(families.take(tree.family_of_surface), spreads.surface, of_surfaces)
    sites = _downward(surfaces.take(tree.surface_of_site), spreads.site, of_sites)
    return Posterior(
        sites,
        Lines(surfaces.mean, surfaces.cov + spreads.site),
        Lines(families.mean, families.cov + spreads.surface + spreads.site),
    )


def _upward(tree: Tree, spreads: Spreads) -> tuple[_Evidence, _Evidence, _Evidence, float]:
    noise = spreads.survey
    sites = _Evidence(tree.design / noise, tree.moment / noise)
    total = -(tree.count * np.log(2 * np.pi * noise) + tree.sum_squares / noise) / 2
    loose, site_constant = _loosen(sites, spreads.site)
    surfaces = _gather(loose, tree.surface_of_site, len(tree.family_of_surface))
    loose, surface_constant = _loosen(surfaces, spreads.surface)
    families = _gather(loose, tree.family_of_surface, len(tree.family_prior.mean))
    return sites, surfaces, families, float(total + site_constant + surface_constant)


def _loosen(evidence: _Evidence, spread: Floats) -> tuple[_Evidence, float]:
    """Evidence about lines, restated about their parents, and the log constant that falls out."""
    shrink, determinant = _inverse(np.eye(2) + evidence.precision @ spread)
    pull = _times(shrink, evidence.pull)
    constant = np.sum(evidence.pull * _times(spread, pull)) - np.sum(np.log(determinant))
    return _Evidence(shrink @ evidence.precision, pull), float(constant / 2)


def _gather(evidence: _Evidence, parent: Ints, parents: int) -> _Evidence:
    precision = _sum_by(parent, evidence.precision.reshape(-1, 4), parents).reshape(-1, 2, 2)
    return _Evidence(precision, _sum_by(parent, evidence.pull, parents))


def _downward(parents: Lines, spread: Floats, evidence: _Evidence) -> Lines:
    lean, _ = _inverse(np.eye(2) + spread @ evidence.precision)
    mean = _times(lean, parents.mean + _times(spread, evidence.pull))
    return Lines(mean, lean @ spread + lean @ parents.cov @ lean.transpose(0, 2, 1))


def _sum_by(group: Ints, columns: Floats, groups: int) -> Floats:
    sums = [np.bincount(group, column, groups) for column in columns.T]
    return np.stack(sums, axis=1).astype(float)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return matrices[..., 0] * vectors[:, :1] + matrices[..., 1] * vectors[:, 1:]


def _inverse(matrices: Floats) -> tuple[Floats, Floats]:
    """Inverses and determinants, written out because LAPACK is slow on many tiny matrices."""
    a, b, c, d = matrices.reshape(-1, 4).T
    determinant = a * d - b * c
    return (np.stack((d, -b, -c, a), axis=1) / determinant[:, None]).reshape(-1, 2, 2), determinant
