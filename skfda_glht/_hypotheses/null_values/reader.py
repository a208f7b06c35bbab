"""Read `null_value`, the paper's C0(t)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._hypotheses.contrasts.reader import Contrast
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.sample import Sample

from .forms import Target, read_form


def read_null_value(null_value: Any, contrast: Contrast, sample: Sample) -> Floats | None:
    """Return an array that broadcasts to (rows, M, p), or None where it is zero throughout."""
    if null_value is None and contrast.constants is None:
        return None
    if null_value is None:
        values = np.reshape(contrast.constants, (-1, 1, 1))  # type: ignore[arg-type]
    elif contrast.constants is not None:
        raise ValueError(
            "The contrast's text has a constant, and null_value is given too. Use one of the two."
        )
    else:
        layout = sample.layout
        plain = isinstance(null_value, int | float | np.ndarray)
        rows = () if plain else contrast.row_names(layout.design.names)
        values = on_grid(
            null_value, len(contrast.weights), layout.grid, sample.point_order, "null_value", rows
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
) -> Floats:
    """Return numbers or functions as an array that broadcasts to (n_rows, M, p).

    Names of channels and rows, and positions, are matched where `given` has them.
    """
    values = read_form(given, Target(n_rows, grid, point_order, name, row_names))
    if not np.isfinite(values).all():
        raise ValueError(f"{name} contains NaN or infinity. Give a finite value at every point.")
    return values.astype(np.float64)


def _check_consistent(weights: Floats, values: Floats) -> None:
    """Refuse right-hand sides that no set of means could satisfy."""
    basis, transform = orthonormalize(weights)
    if len(transform) == len(weights):
        return
    values = np.broadcast_to(values, (len(weights), *values.shape[1:]))
    projector = weights @ basis.T @ transform
    implied = np.tensordot(projector, values, axes=1)
    scale = np.tensordot(np.abs(projector), np.abs(values), axes=1).max(axis=1, keepdims=True)
    wrong = np.abs(implied - values) > 1e-6 * scale + 1e-12 * np.abs(values).max(axis=(0, 1))
    if wrong.any():
        raise ValueError(
            f"null_value contradicts the redundant rows of the contrast: its {len(weights)} rows "
            f"have rank {len(transform)}, and no means satisfy them all (see row "
            f"{wrong.any(axis=(1, 2)).argmax()}). Drop the redundant rows, or combine their null "
            "values in the same way as the rows."
        )
