"""Read `null_value`, the paper's C0(t)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._hypotheses.contrasts.reader import Contrast
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.template import Template
from skfda_glht._sample.sample import Sample
from skfda_glht._tolerances import SUM_ROUNDING, WRITTEN_ROUNDING

from .forms import read_form
from .target import RowsTarget


def read_null_value(null_value: Any, contrast: Contrast, sample: Sample) -> Floats | None:
    """Return the right side of a hypothesis, from `null_value` or the contrast's constants.

    It broadcasts to (rows, grid points, channels), or is None if it is zero throughout.
    """
    if contrast.constants is not None:
        if null_value is not None:
            raise ValueError(
                "The contrast's text has a constant, and null_value is given too. Use one of the "
                "two."
            )
        values = np.reshape(contrast.constants, (-1, 1, 1))
    elif null_value is None:
        return None
    else:
        layout = sample.layout
        has_no_labels = isinstance(null_value, int | float | np.ndarray)
        row_names = () if has_no_labels else contrast.row_names(layout.design.names)
        n_rows = len(contrast.weights)
        values = on_grid(
            null_value,
            n_rows,
            layout.grid,
            sample.point_order,
            "null_value",
            row_names,
            sample.template,
        )
    if not values.any():
        return None
    _check_consistent(contrast.weights, values)
    return values


def on_grid(
    given: Any,
    n_rows: int,
    grid: Grid,
    point_order: Indices | None,
    name: str,
    row_names: Sequence[str] = (),
    labels: Template | None = None,
) -> Floats:
    """Return numbers or functions as an array that broadcasts to (n_rows, grid points, channels).

    Names of channels and rows, and positions, are matched where `given` has them. Values without
    positions are taken to be in the order of the points of X, which `point_order` sorts.
    `labels` tells how X was labelled, where that is known. Messages call the argument `name`.
    """
    template = Template(grid, point_order)
    if labels is not None:
        template = replace(template, columns=labels.columns, dimensions=labels.dimensions)
    return read_form(given, RowsTarget(template, name, row_names, n_rows)).astype(np.float64)


def _check_consistent(weights: Floats, values: Floats) -> None:
    """Refuse right-hand sides that no set of means could satisfy.

    With redundant rows, such as a - b, b - c and a - c, ``weights @ means = values`` has a
    solution only if projecting the values onto the columns of `weights` leaves them as they are.
    """
    n_rows = len(weights)
    basis, transform = orthonormalize(weights)
    rank = len(transform)
    if rank == n_rows:
        return
    values = np.broadcast_to(values, (n_rows, *values.shape[1:]))
    projector = weights @ basis.T @ transform
    projected = np.tensordot(projector, values, axes=1)

    # The slack follows the size of the terms that were summed, at their largest along the grid.
    size_of_terms = np.tensordot(np.abs(projector), np.abs(values), axes=1)
    size_in_row = size_of_terms.max(axis=1, keepdims=True)
    size_in_channel = np.abs(values).max(axis=(0, 1))
    slack = WRITTEN_ROUNDING * size_in_row + SUM_ROUNDING * size_in_channel
    row_contradicts = (np.abs(projected - values) > slack).any(axis=(1, 2))
    if row_contradicts.any():
        raise ValueError(
            f"null_value contradicts the redundant rows of the contrast: its {n_rows} rows have "
            f"rank {rank}, and no means satisfy them all (see row {row_contradicts.argmax()}). "
            "Drop the redundant rows, or combine their null values in the same way as the rows."
        )
