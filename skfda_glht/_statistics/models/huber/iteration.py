"""Huber's fit of one design at many places, each with a scale of its own.

Residuals here have the axes (row, copy, place); a place is a pair of a point and a channel. A row's
copies are clipped together, by their length, so that their basis does not matter.
"""

import math
from functools import cache

import numpy as np
from scipy.special import chdtri, ndtr

from skfda_glht._arrays import Floats, Mask
from skfda_glht._tolerances import CONVERGED_CENTRE, MATRIX_ROUNDING, STEP_COUNT_SLACK, TINY

TUNING = 1.345  # in standard deviations; it keeps 95% of the mean's efficiency for normal errors
_STEPS_WITH_A_NEW_SCALE = 60  # after which it is held, since a median can cycle
_MOST_STEPS = 500
_NUMBERS_AT_ONCE = 2_000_000


def fit_huber(
    residuals: Floats, basis: Floats, spreads: Floats, precisions: Floats, sets_scale: Mask
) -> tuple[Floats, Floats]:
    """Refit residuals on an orthonormal `basis` (rows, any), by reweighted least squares.

    `spreads` multiply the scale, `precisions` weigh the rows, and `sets_scale` marks those whose
    median length gives it; all are (rows, places). Returns the new residuals, and the length at
    which a row with a spread of 1 is clipped at each place. That is infinite without any scale.
    """
    n_places = residuals.shape[2]
    step = max(_NUMBERS_AT_ONCE // max(basis.size, len(basis) * residuals.shape[1]), 1)
    refitted = np.empty(residuals.shape)
    limits = np.empty(n_places)
    for first in range(0, n_places, step):
        part = slice(first, first + step)
        refitted[:, :, part], limits[part] = _iterate(
            residuals[:, :, part], basis, spreads[:, part], precisions[:, part], sets_scale[:, part]
        )
    return refitted, limits


def lengths_of(residuals: Floats) -> Floats:
    """Return each row's length over its copies, which are on the second axis."""
    if residuals.shape[1] == 1:
        return np.abs(residuals[:, 0])
    return np.linalg.norm(residuals, axis=1)


def clipping_factors(lengths: Floats, limits: Floats) -> Floats:
    """Return what shortens each residual to its limit, and is 1 within it."""
    return 1 / np.maximum(lengths / limits, 1)


def _iterate(
    residuals: Floats, basis: Floats, spreads: Floats, precisions: Floats, sets_scale: Mask
) -> tuple[Floats, Floats]:
    """Alternate between the scale and the fit, and leave each place once it has settled."""
    refitted = residuals.copy()
    _, copies, n_places = residuals.shape
    middle = _middle_ranks(basis, sets_scale)
    to_limit = sets_scale * _limit_in_medians(copies) / spreads
    rounding = MATRIX_ROUNDING * np.abs(residuals).max(axis=(0, 1)) + TINY
    least_limits = np.where(sets_scale.any(axis=0), rounding, np.inf)
    limits = np.empty(n_places)

    places = np.arange(n_places)
    for step in range(_MOST_STEPS):
        lengths = lengths_of(refitted[:, :, places])
        if step < _STEPS_WITH_A_NEW_SCALE:
            ascending = np.sort(lengths * to_limit[:, places], axis=0)
            lower, upper = ascending[middle[:, places], np.arange(len(places))]
            limits[places] = np.maximum((lower + upper) / 2, least_limits[places])
        if not basis.size:
            break
        factors = clipping_factors(lengths, limits[places] * spreads[:, places])
        change = _weighted_fit(refitted[:, :, places], basis, factors * precisions[:, places])
        refitted[:, :, places] -= change
        largest_change = lengths_of(change).max(axis=0)
        places = places[largest_change > CONVERGED_CENTRE * limits[places] + rounding[places]]
        if not len(places):
            break
    return refitted, limits


def _middle_ranks(basis: Floats, sets_scale: Mask) -> np.ndarray:
    """Return the two ranks (2, places) that give the median, if all other rows are ranked first.

    A fit of k coefficients can pass through k rows, so the k - 1 shortest do not count either.
    """
    n_rows = len(basis)
    leverages = (basis**2).sum(axis=1)
    n_fitted = np.floor(leverages @ sets_scale + STEP_COUNT_SLACK).astype(np.intp)
    n_counted = np.maximum(sets_scale.sum(axis=0) - np.maximum(n_fitted - 1, 0), 1)
    return n_rows - n_counted + np.array([(n_counted - 1) // 2, n_counted // 2])


@cache
def _limit_in_medians(copies: int) -> float:
    """Return the limit over the median length that clips as many normal errors as `TUNING` does."""
    clipped_fraction = 2 * ndtr(-TUNING)
    return math.sqrt(chdtri(copies, clipped_fraction) / chdtri(copies, 0.5))


def _weighted_fit(values: Floats, basis: Floats, weights: Floats) -> Floats:
    """Return the fitted values of least squares with `weights` (rows, places)."""
    weighted = basis.T * weights.T[:, np.newaxis]  # (places, columns, rows)
    coefficients = np.linalg.solve(weighted @ basis, weighted @ values.transpose(2, 0, 1))
    return (basis @ coefficients).transpose(1, 2, 0)
