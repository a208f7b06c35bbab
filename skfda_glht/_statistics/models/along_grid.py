"""Second moments and rotations of whole curves, with the axes (row, copy, point, channel)."""

from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._tolerances import MATRIX_ROUNDING, VALUE_ROUNDING


class PrincipalAxes(NamedTuple):
    """Curves with sphered channels, whose point axis has been rotated to the eigenvectors of K.

    K is the second moment over the grid, summed over subjects, copies and channels.
    """

    spherer: Floats  # (p, p): what the channels were multiplied by
    scores: Floats
    eigenvalues: Floats  # of K


def sphering(curves: Floats) -> Floats:
    """Return a matrix that whitens the channels by their second moment, which signs leave alone."""
    flat = curves.reshape(-1, curves.shape[-1])
    variances, axes = np.linalg.eigh(flat.T @ flat)
    return axes / np.sqrt(np.maximum(variances, MATRIX_ROUNDING * variances[-1]))


def principal_scores(curves: Floats) -> tuple[Floats, Floats]:
    """Rotate the point axis to the eigenvectors of K; return the scores and the eigenvalues.

    Directions in which no curve lies are left out, so a long grid shrinks to the number of curves
    times channels.
    """
    rows = as_rows(curves)
    is_tall = len(rows) >= rows.shape[1]
    smaller_product = rows.T @ rows if is_tall else rows @ rows.T  # both have K's eigenvalues
    eigenvalues, vectors = np.linalg.eigh(smaller_product)
    kept = eigenvalues > VALUE_ROUNDING * eigenvalues[-1]
    eigenvalues = eigenvalues[kept]
    vectors = vectors[:, kept]
    scores = rows @ vectors if is_tall else vectors * np.sqrt(eigenvalues)
    return from_rows(scores, like=curves), eigenvalues


def as_rows(curves: Floats) -> Floats:
    """Return a matrix with one row over the grid for each subject, copy and channel."""
    return curves.swapaxes(2, 3).reshape(-1, curves.shape[2])


def from_rows(rows: Floats, like: Floats) -> Floats:
    """Undo `as_rows`; the number of points may have changed."""
    n_curves, copies, _, n_channels = like.shape
    return rows.reshape(n_curves, copies, n_channels, -1).swapaxes(2, 3)


def summed_squares(curves: Floats, weights: Floats | None = None) -> Floats:
    """Return the p x p sum of outer squares over all curves and points, with a weight a point."""
    if weights is not None:
        curves = np.multiply(curves, np.sqrt(weights)[:, np.newaxis], order="C")
    flat = curves.reshape(-1, curves.shape[-1])
    return flat.T @ flat
