"""Take apart rows of weights on cells that are crossed: (row, group, condition or copy)."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._tolerances import LEADING_WEIGHT, SUM_ROUNDING, TINY


def between_groups(rows: Floats) -> Floats:
    """Return an orthonormal basis of what the rows compare between groups."""
    n_groups = rows.shape[1]
    return _row_basis(_tidy(rows).swapaxes(1, 2).reshape(-1, n_groups))


def within_subjects(rows: Floats) -> Floats:
    """Return an orthonormal basis of what the rows compare between conditions."""
    n_conditions = rows.shape[2]
    return _row_basis(_tidy(rows).reshape(-1, n_conditions))


def rank(rows: Floats) -> int:
    """Return the number of independent rows."""
    basis, _ = orthonormalize(rows.reshape(len(rows), -1))
    return len(basis)


def on_joined_copies(rows: Floats, null_value: Floats | None) -> tuple[Floats, Floats | None]:
    """Restate a hypothesis for curves whose copies are laid end to end.

    The rows must span one contrast between the groups, crossed with all the copies. Returns that
    contrast, and its null value of shape (its rows, copies * M, p).
    """
    between = between_groups(rows)
    if null_value is None:
        return between, None
    basis, to_basis = orthonormalize(rows.reshape(len(rows), -1))
    crossed = np.kron(between, np.eye(rows.shape[2]))
    restated = np.tensordot(crossed @ basis.T @ to_basis, null_value, axes=1)
    return between, restated.reshape(len(between), -1, null_value.shape[-1])


def _tidy(rows: Floats) -> Floats:
    """Scale each row to a largest weight of 1, and clear its rounding."""
    largest = np.abs(rows).max(axis=(1, 2), keepdims=True)
    scaled = rows / np.maximum(largest, TINY)
    scaled[np.abs(scaled) < SUM_ROUNDING] = 0
    return scaled


def _row_basis(rows: Floats) -> Floats:
    """Return an orthonormal basis of the rows' span, each with a positive leading entry."""
    basis, _ = orthonormalize(rows)
    leading = (np.abs(basis) > LEADING_WEIGHT).argmax(axis=1)
    signs = np.sign(basis[np.arange(len(basis)), leading])
    return basis * signs[:, np.newaxis]
