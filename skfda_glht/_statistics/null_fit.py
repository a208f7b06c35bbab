"""The means fitted under the null hypothesis, and the residuals that the bootstrap flips."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .pointwise import by_copy
from .problem import Problem, slices

_ROUNDS = 4
_SMALLEST_SHARE = 1e-14  # of the largest variance, so that a constant group keeps a weight


@dataclass(frozen=True, eq=False)
class NullFit:
    """Residuals (subject, copy, point, channel), each scaled by the root of its weight in E."""

    centred: Floats  # from the group means
    restricted: Floats  # from the means under the null hypothesis
    variances: Floats  # one relative variance for each group


def fit_null(problem: Problem) -> NullFit:
    """Move each group's mean onto the null hypothesis, in proportion to that mean's variance."""
    curves, sizes = problem.curves, problem.sizes
    variances = group_variances(problem)
    spread = np.sqrt(variances / sizes)
    recipe = spread[:, np.newaxis] * np.linalg.pinv(problem.mixing * spread, rcond=1e-15)
    shifts = np.tensordot(recipe, problem.departure, axes=1)

    centred = curves.residuals(problem.groups)
    restricted = np.empty_like(centred)
    for rows, shift, weight in zip(slices(sizes), shifts, problem.error_weights, strict=True):
        centred[rows] *= np.sqrt(weight)
        np.add(centred[rows], np.sqrt(weight) * shift, out=restricted[rows])
    return NullFit(by_copy(centred, curves.copies), by_copy(restricted, curves.copies), variances)


def group_variances(problem: Problem) -> Floats:
    """Return the factors v_i of a fit of proportional covariances, Sigma_i = v_i Sigma.

    tr(inv(E) Sigma_i) is only the start. E is mostly the small, noisy group's own covariance, so
    with many channels its inverse overstates every other group, and the test turns liberal.
    """
    whitener, df = problem.whitener, problem.sizes - 1
    covariances = whitener @ problem.curves.scatter[problem.groups] @ whitener.T
    covariances = covariances.reshape(len(df), -1) / df[:, np.newaxis]
    inverse = np.eye(len(whitener))
    for remaining in reversed(range(_ROUNDS + 1 if len(whitener) > 1 else 1)):
        variances = covariances @ inverse.ravel()
        variances = np.maximum(variances / variances.max(), _SMALLEST_SHARE)
        if remaining:
            inverse = np.linalg.inv((df / variances @ covariances).reshape(inverse.shape))
    return variances
