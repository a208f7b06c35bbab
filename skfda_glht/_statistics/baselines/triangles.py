"""Symmetric matrices at each grid point, in the form that the kernel `quadratic_forms` reads.

A matrix is the list of the entries of its lower triangle, row after row.
"""

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._statistics.models.kernel_layout import lower_triangles


def sum_outer_squares(curves: Floats) -> Floats:
    """Sum x(t) x(t)' over the curves x of each resample.

    `curves` has the axes (resample, curve, channel, point), and the result (resample, entry,
    point).
    """
    triangle_rows = []
    for channel in range(curves.shape[2]):
        up_to_diagonal = curves[:, :, : channel + 1]
        triangle_rows.append(np.einsum("bjt,bjct->bct", curves[:, :, channel], up_to_diagonal))
    return np.concatenate(triangle_rows, axis=1)


def ones_for_dropped(dropped: Mask) -> Floats:
    """Return diagonal matrices, as (entry, point), with 1 for each dropped direction.

    `dropped` has the axes (point, direction). A whitened covariance is zero in those directions,
    and can be inverted once these ones are added.
    """
    diagonal_matrices = dropped[:, :, np.newaxis] * np.eye(dropped.shape[1])
    return lower_triangles(diagonal_matrices).T
