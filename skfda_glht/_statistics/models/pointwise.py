"""Covariances and whitening at each grid point.

Curves here have the axes (subject, copy, point, channel).
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from skfda_glht._arrays import Floats, Mask
from skfda_glht._kernels.moments import whiteners
from skfda_glht._tolerances import SQUARE_ROUNDING

_CLEAR_DIFFERENCE = 100  # times what rounding could cause


@dataclass(frozen=True, eq=False)
class Whitening:
    """A whitener at each point, whose rows are zero for directions in which nothing varies."""

    matrices: Floats  # (M, p, p)
    dropped: Mask  # (M, p): those rows
    dropped_directions: Floats  # (M, p, p): what they held, in units of their rounding

    def __call__(self, curves: Floats) -> Floats:
        """Whiten curves."""
        return mix_at_each_point(curves, self.matrices)

    def unexplained(self, departure: Floats) -> Mask:
        """Mark the points where means differ in a direction in which nothing varies."""
        if not self.dropped.any():
            return np.zeros(len(self.dropped), dtype=bool)
        in_roundings = mix_at_each_point(departure, self.dropped_directions)
        return np.abs(in_roundings).max(axis=(0, 1, 3)) > _CLEAR_DIFFERENCE


def whiten(covariances: Floats, floor: Floats) -> Whitening:
    """Whiten by covariances (M, p, p), each as far as its variances pass the `floor` (M, p)."""
    matrices, dropped = whiteners(np.ascontiguousarray(covariances), np.ascontiguousarray(floor))
    if not dropped.any():
        return Whitening(matrices, dropped, np.broadcast_to(0.0, matrices.shape))
    is_dropped = dropped[:, :, np.newaxis]
    return Whitening(np.where(is_dropped, 0, matrices), dropped, np.where(is_dropped, matrices, 0))


def by_copy(values: Floats, copies: int) -> Floats:
    """View an array (n, copies * M, p) with the copies on an axis of their own."""
    return values.reshape(len(values), copies, -1, values.shape[-1])


def mix(curves: Floats, matrix: Floats) -> Floats:
    """Multiply the channels at every point by one matrix, from the right."""
    if len(matrix) == 1:
        return curves * matrix
    flat = curves.reshape(-1, len(matrix))
    return (flat @ matrix).reshape(curves.shape)


def mix_at_each_point(curves: Floats, matrices: Floats) -> Floats:
    """Multiply the channels at each point by that point's matrix, from the left."""
    if curves.shape[-1] == 1:
        return curves * matrices[:, 0]
    mixed = np.empty(curves.shape)
    transposed = np.ascontiguousarray(matrices.swapaxes(1, 2))
    np.matmul(_by_point(curves), transposed, out=_by_point(mixed))
    return mixed


def average(curves: Floats, windows: csr_array) -> Floats:
    """Replace the points by averages over windows, each a row of weights on the points."""
    points_first = np.moveaxis(curves, 2, 0)
    averages = windows @ points_first.reshape(len(points_first), -1)
    averages = averages.reshape(-1, *points_first.shape[1:])
    return np.ascontiguousarray(np.moveaxis(averages, 0, 2))


def second_moment(curves: Floats) -> Floats:
    """Return the sum of the curves' outer squares at each point, of shape (M, p, p)."""
    if curves.shape[-1] == 1:
        stacked = curves.reshape(-1, *curves.shape[2:])
        return np.einsum("jta,jta->ta", stacked, stacked)[:, :, np.newaxis]
    by_point = _by_point(curves)
    return by_point.swapaxes(1, 2) @ by_point


def rounding_floor(noise: Floats, covariances: Floats) -> Floats:
    """Add to the variance that the values' rounding causes that of the sums in `covariances`."""
    mean_variances = np.einsum("taa->a", covariances) / len(covariances)
    return noise + SQUARE_ROUNDING * mean_variances


def _by_point(curves: Floats) -> Floats:
    """View curves with the axes (point, subject and copy, channel)."""
    return curves.reshape(-1, *curves.shape[2:]).swapaxes(0, 1)
