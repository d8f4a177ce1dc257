"""Learning how far nested lines lie from their parents, and the doubt left about that."""

from collections.abc import Callable, Sequence

import numpy as np

from pavenoise.acoustics.ageing.tree import Lines
from pavenoise.core.arrays import Floats

Likelihood = Callable[[Floats], float]


def _cost(log_likelihood: Likelihood, centre: Floats, width: Floats) -> Likelihood:
    return lambda z: float(z @ z / 2 - log_likelihood(centre + width * z))


def likeliest_point(
    log_likelihood: Likelihood,
    centre: Floats,
    width: Floats,
    surveys: int,
    start: Floats | None = None,
    ftol: float = 1e-11,
) -> Floats:
    """The posterior's mode. The prior is normal, with this ``centre`` and these SDs."""
    from scipy.optimize import minimize  # Slow to load, and a kept fit does without it.

    # Scaled so that the search takes about as many steps on 5,000 sites as on 50.
    cost, scale = _cost(log_likelihood, centre, width), max(surveys / 10, 1)
    first = 0 * centre if start is None else (start - centre) / width
    options = {"eps": 1e-6, "ftol": ftol}
    search = minimize(lambda z: cost(z) / scale, first, bounds=[(-5, 5)] * len(centre), options=options)
    return np.asarray(centre + width * search.x)


def plausible_points(log_likelihood: Likelihood, centre: Floats, width: Floats, mode: Floats) -> Floats:
    """Points that stand for the posterior: the cubature points of a Laplace approximation."""
    curvature, axes = np.linalg.eigh(_hessian(_cost(log_likelihood, centre, width), (mode - centre) / width))
    # Where the surveys say nothing the prior's curvature, 1, remains.
    steps = (axes * np.sqrt(len(centre) / np.maximum(curvature, 1.0))).T
    return np.asarray(mode + width * np.concatenate((steps, -steps)))


def _hessian(cost: Callable[[Floats], float], at: Floats, step: float = 0.05) -> Floats:
    moves, middle = np.eye(len(at)) * step, cost(at)

    def bend(move: Floats) -> float:
        return (cost(at + move) + cost(at - move) - 2 * middle) / step**2

    hessian = np.diag([bend(move) for move in moves])
    for i, j in zip(*np.triu_indices(len(at), 1), strict=True):
        hessian[i, j] = hessian[j, i] = (bend(moves[i] + moves[j]) - hessian[i, i] - hessian[j, j]) / 2
    return hessian


def blend(fits: Sequence[Lines]) -> Lines:
    """The mean and covariance of an equal mixture."""
    means = np.array([fit.mean for fit in fits])
    apart = means - means.mean(axis=0)
    between = np.einsum("kni,knj->nij", apart, apart) / len(fits)
    return Lines(means.mean(axis=0), np.mean([fit.cov for fit in fits], axis=0) + between)
