"""Covariances and whitening at each grid point.

Curves here have the axes (subject, copy, point, channel).
"""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._kernels.moments import whiteners


@dataclass(frozen=True, eq=False)
class Whitening:
    """A whitener at each point, whose rows are zero for directions in which nothing varies."""

    matrices: Floats  # (M, p, p)
    dropped: Mask  # (M, p)
    blind: Floats  # (M, p, p): the dropped directions, in units of their rounding

    def __call__(self, curves: Floats) -> Floats:
        """Whiten curves."""
        return transform(self.matrices, curves)

    def unexplained(self, departure: Floats) -> Mask:
        """Mark the points where means differ in a direction in which nothing varies."""
        if not self.dropped.any():
            return np.zeros(len(self.dropped), dtype=bool)
        return np.abs(transform(self.blind, departure)).max(axis=(0, 1, 3)) > 100


def by_copy(values: Floats, copies: int) -> Floats:
    """View an array (n, copies * M, p) with the copies on an axis of their own."""
    return values.reshape(len(values), copies, -1, values.shape[-1])


def transform(matrices: Floats, curves: Floats) -> Floats:
    """Multiply the channels at each point by that point's matrix."""
    if curves.shape[-1] == 1:
        return curves * matrices[:, 0]
    stacked = curves.reshape(-1, *curves.shape[2:]).swapaxes(0, 1)
    out = np.empty(curves.shape)
    flat = out.reshape(-1, *curves.shape[2:]).swapaxes(0, 1)
    np.matmul(stacked, np.ascontiguousarray(matrices.swapaxes(1, 2)), out=flat)
    return out


def second_moment(curves: Floats) -> Floats:
    """Return the sum of the curves' outer squares at each point, of shape (M, p, p)."""
    stacked = curves.reshape(-1, *curves.shape[2:])
    if curves.shape[-1] == 1:
        return np.einsum("jta,jta->ta", stacked, stacked)[:, :, np.newaxis]
    return stacked.transpose(1, 2, 0) @ stacked.swapaxes(0, 1)


def rounding_floor(noise: Floats, covariances: Floats) -> Floats:
    """Add to the variance that the values' rounding causes that of the sums in `covariances`."""
    return noise + 1e-24 * np.einsum("taa->a", covariances) / len(covariances)


def mix(curves: Floats, matrix: Floats) -> Floats:
    """Multiply the channels at every point by one matrix."""
    if len(matrix) == 1:
        return curves * matrix
    return (curves.reshape(-1, len(matrix)) @ matrix).reshape(curves.shape)


def whiten(covariances: Floats, floor: Floats) -> Whitening:
    """Whiten by covariances of shape (M, p, p), each as far as its rank goes."""
    matrices, dropped = whiteners(np.ascontiguousarray(covariances), np.ascontiguousarray(floor))
    if not dropped.any():
        return Whitening(matrices, dropped, np.broadcast_to(0.0, matrices.shape))
    rows = dropped[:, :, np.newaxis]
    return Whitening(np.where(rows, 0, matrices), dropped, np.where(rows, matrices, 0))
