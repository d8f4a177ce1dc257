"""Exact inference for nested straight lines, such as family > surface type > site > survey.

A line is (level at laying, slope). Each line is its parent's plus a Gaussian departure, so one pass up the
tree gives the likelihood and one pass down gives every posterior. Both work on 2 x 2 matrices, which makes
the cost linear in the number of lines. An error that all of one campaign shares cuts across the tree, so
each campaign travels up it as one more column beside the levels, and is solved for at the top.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pavenoise.core.arrays import Floats, Ints, floats

_CAMPAIGN_FREEDOM = 4
_REWEIGHTINGS = 6
_SAME_AT_YEARS = 8
_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])


class Lines(NamedTuple):
    """Gaussian beliefs about n lines: means (n, 2) and covariances (n, 2, 2)."""

    mean: Floats
    cov: Floats

    def take(self, rows: Ints) -> "Lines":
        """The chosen lines, in the order given."""
        return Lines(self.mean[rows], self.cov[rows])

    def widened(self, spread: Floats) -> "Lines":
        """The lines of a new child of each."""
        return Lines(self.mean, self.cov + spread)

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


def wear_years(age_years: ArrayLike, bend_years: ArrayLike) -> Floats:
    """Age as a curve that flattens counts it: ln(1 + age / bend). An infinite bend is a straight line.

    It is scaled to agree with a line at eight years, so that slopes of either shape mean the same.
    """
    straight = np.isinf(floats(bend_years))
    bend, age = np.where(straight, 1.0, bend_years), floats(age_years)
    curved = _SAME_AT_YEARS * np.log1p(np.maximum(age, 0) / bend) / np.log1p(_SAME_AT_YEARS / bend)
    return np.where(straight, age, curved)


class Variances(NamedTuple):
    """Of a survey about its line; of lines about their parents, from the leaves up; and of a campaign."""

    survey: float
    spreads: Sequence[Floats]
    campaign: float = 0.0


@dataclass(frozen=True)
class Tree:
    """The surveys, reduced to sums for each leaf. ``parents`` gives each node's, from the leaves up."""

    design: Floats
    moment: Floats
    gram: Floats
    count: int
    parents: Sequence[Ints]
    roots: Lines

    @cached_property
    def _adders(self) -> list[sparse.csc_array]:
        counts = [*map(len, self.parents[1:]), len(self.roots.mean)]
        return [
            sparse.csc_array((np.ones(len(parent)), parent, np.arange(len(parent) + 1)), (count, len(parent)))
            for parent, count in zip(self.parents, counts, strict=True)
        ]

    def sum_up(self, level: int, matrices: Floats) -> Floats:
        """Each parent's sum of its children's matrices."""
        _, rows, columns = matrices.shape
        return floats(self._adders[level] @ matrices.reshape(-1, rows * columns)).reshape(-1, rows, columns)

    @classmethod
    def of(
        cls,
        leaf: Ints,
        age_years: Floats,
        level_db: Floats,
        parents: Sequence[Ints],
        roots: Lines,
        weight: Floats | None = None,
        campaign: Ints | None = None,
    ) -> Self:
        leaves, weight = len(parents[0]), np.ones(len(leaf)) if weight is None else weight
        aged = weight * age_years
        ones, ages, squares = (np.bincount(leaf, each, leaves) for each in (weight, aged, aged * age_years))
        columns = 1 if campaign is None else int(campaign.max(initial=-1)) + 2
        moment, gram = np.zeros((leaves, 2, columns)), np.zeros((columns, columns))
        for row, factor in enumerate((weight, aged)):
            if campaign is not None:
                moment[:, row] = np.bincount(leaf * columns + campaign + 1, factor, leaves * columns).reshape(
                    leaves, columns
                )
            moment[:, row, 0] = np.bincount(leaf, factor * level_db, leaves)
        if campaign is not None:
            gram += np.diag(np.bincount(campaign + 1, weight, columns))
            gram[0] = gram[:, 0] = np.bincount(campaign + 1, weight * level_db, columns)
        gram[0, 0] = (weight * level_db) @ level_db
        design = np.stack((ones, ages, ages, squares), axis=1).reshape(-1, 2, 2).astype(float)
        return cls(design, moment, gram, len(leaf), parents, roots)


class _Evidence(NamedTuple):
    """What the surveys below a node say of its line x: exp(x·pull·w − x·precision·x / 2).

    w is 1, then less each campaign's error.
    """

    precision: Floats
    pull: Floats


def log_likelihood(tree: Tree, variances: Variances) -> float:
    """Log density of the surveys with every line and campaign integrated out, but for the weights' term."""
    return _upward(tree, variances)[3]


def posterior(tree: Tree, variances: Variances) -> tuple[list[Lines], Floats]:
    """Every line given all the surveys, from the leaves up to the roots; and each campaign's error."""
    evidence, errors, doubt, _ = _upward(tree, variances)
    mean = np.zeros_like(evidence[-1].pull)
    mean[:, :, 0] = tree.roots.mean
    cov, levels = np.zeros_like(tree.roots.cov), []
    steps = zip(evidence, (*variances.spreads, tree.roots.cov), (*tree.parents, slice(None)), strict=True)
    for own, spread, parent in reversed(list(steps)):
        lean, _ = _inverse(np.eye(2) + spread @ own.precision)
        mean = lean @ (mean[parent] + spread @ own.pull)
        cov = lean @ spread + lean @ cov[parent] @ lean.transpose(0, 2, 1)
        swing = mean[:, :, 1:]
        levels.append(Lines(mean[:, :, 0] - swing @ errors, cov + swing @ doubt @ swing.transpose(0, 2, 1)))
    return levels[::-1], errors


def _upward(tree: Tree, variances: Variances) -> tuple[list[_Evidence], Floats, Floats, float]:
    noise = variances.survey
    evidence, gram = [_Evidence(tree.design / noise, tree.moment / noise)], tree.gram / noise
    total = -tree.count * np.log(2 * np.pi * noise) / 2
    for level, spread in enumerate((*variances.spreads, tree.roots.cov)):
        own = evidence[-1]
        shrink, determinant = _inverse(np.eye(2) + own.precision @ spread)
        precision, pull = shrink @ own.precision, shrink @ own.pull
        gram = gram - own.pull.reshape(-1, len(gram)).T @ (spread @ pull).reshape(-1, len(gram))
        total -= np.log(determinant).sum() / 2
        if level < len(tree.parents):
            evidence.append(_Evidence(*(tree.sum_up(level, x) for x in (precision, pull))))
    at_prior = np.einsum("ni,nir->r", tree.roots.mean, pull)
    gram[0] -= at_prior
    gram[:, 0] -= at_prior
    gram[0, 0] += np.einsum("ni,nij,nj->", tree.roots.mean, precision, tree.roots.mean)
    errors, doubt, constant = _campaigns(gram, variances.campaign)
    return evidence, errors, doubt, float(total + constant - (gram[0, 0] - gram[0, 1:] @ errors) / 2)


def _campaigns(gram: Floats, variance: float) -> tuple[Floats, Floats, float]:
    """Their errors, the covariance of those, and their term of the likelihood.

    They follow Student's t, by reweighting, so that one wild campaign does not bend every line.
    """
    weight = np.ones(len(gram) - 1)
    if not len(weight):
        return weight, gram[1:, 1:], 0.0
    variance *= (_CAMPAIGN_FREEDOM - 2) / _CAMPAIGN_FREEDOM  # The square of t's scale.
    for step in range(_REWEIGHTINGS + 1):
        doubt = floats(np.linalg.inv(gram[1:, 1:] + np.diag(weight / variance)))
        errors = doubt @ gram[1:, 0]
        if step < _REWEIGHTINGS:
            weight = (_CAMPAIGN_FREEDOM + 1) / (_CAMPAIGN_FREEDOM + (errors**2 + doubt.diagonal()) / variance)
    penalty = _CAMPAIGN_FREEDOM * np.sum(np.log(weight) - weight + 1)
    return errors, doubt, float(np.linalg.slogdet(doubt)[1] + np.log(weight / variance).sum() + penalty) / 2


def _inverse(matrices: Floats) -> tuple[Floats, Floats]:
    """Inverses and determinants, written out because LAPACK is slow on many tiny matrices."""
    determinant = matrices[:, 0, 0] * matrices[:, 1, 1] - matrices[:, 0, 1] * matrices[:, 1, 0]
    return matrices[:, ::-1, ::-1].transpose(0, 2, 1) * (_SIGNS / determinant[:, None, None]), determinant
