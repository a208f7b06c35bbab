"""Huber's fit of one design at many places, each with a scale of its own.

Residuals here have the axes (row, copy, place); a place is a pair of a point and a channel. A row's
copies are clipped together, by their length, so that their basis does not matter.
"""

import math
from functools import cache

import numpy as np
from scipy.special import chdtri, ndtr

from skfda_glht._arrays import Floats, Mask
from skfda_glht._kernels.huber import iterate
from skfda_glht._kernels.resampling import WIDTH
from skfda_glht._statistics.models import workspace
from skfda_glht._tolerances import CONVERGED_CENTRE, MATRIX_ROUNDING, STEP_COUNT_SLACK, TINY

TUNING = 1.345  # in standard deviations; it keeps 95% of the mean's efficiency for normal errors


def fit_huber(
    residuals: Floats, basis: Floats, spreads: Floats, precisions: Floats, sets_scale: Mask
) -> tuple[Floats, Floats]:
    """Refit residuals on an orthonormal `basis` (rows, any), by reweighted least squares.

    `spreads` multiply the scale, `precisions` weigh the rows, and `sets_scale` marks those whose
    median length gives it; all are (rows, places). Returns the new residuals, and the length at
    which a row with a spread of 1 is clipped at each place. That is infinite without any scale.
    """
    n_rows, copies, n_places = residuals.shape
    middle = _middle_ranks(basis, sets_scale)
    to_limit = sets_scale * _limit_in_medians(copies) / spreads
    rounding = MATRIX_ROUNDING * np.abs(residuals).max(axis=(0, 1)) + TINY
    least_limits = np.where(sets_scale.any(axis=0), rounding, np.inf)

    refitted = residuals.reshape(n_rows * copies, n_places).copy()
    basis = np.ascontiguousarray(basis)
    limits = np.empty(n_places)
    # Ctrl-C can stop the fit between two parts.
    for part in workspace.pieces(n_places, max(basis.size, len(refitted)), unit=WIDTH):
        limits[part] = iterate(
            refitted[:, part],
            basis,
            spreads[:, part],
            precisions[:, part],
            to_limit[:, part],
            middle[:, part],
            least_limits[part],
            rounding[part],
            CONVERGED_CENTRE,
        )
    return refitted.reshape(residuals.shape), limits


def lengths_of(residuals: Floats) -> Floats:
    """Return each row's length over its copies, which are on the second axis."""
    if residuals.shape[1] == 1:
        return np.abs(residuals[:, 0])
    return np.linalg.norm(residuals, axis=1)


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
