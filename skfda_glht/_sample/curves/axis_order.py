"""Warn when the axes of unnamed values seem to be something else than they are taken for."""

import numpy as np
from skfda import FDataGrid

from skfda_glht._arguments.caller import warn

from .labelled import even_points

_MANY_CHANNELS = 8  # from this number on, the channels may be points even if they are the fewer
_MOST_CHANNELS_AS_SURFACE = 64  # a surface with a longer short side is not taken for channels
_CURVES_COMPARED = 6  # so many are enough to see along which axis the values are smooth

# Values are smooth along an axis, or clearly so, if their roughness is below these.
_SMOOTH = 0.5
_CLEARLY_SMOOTH = 0.2
_NO_ORDER = 1.0  # the roughness of values whose neighbours differ as much as any others


def check_array_axes(values: np.ndarray) -> None:
    """Warn if an array of three axes looks like (curves, channels, points).

    Curves are smooth along their points, and usually have more points than channels.
    """
    _, n_points, n_channels = values.shape
    if n_channels < _MANY_CHANNELS and (n_channels <= n_points or n_points == 1):
        return
    along_points = _roughness(values, axis=1)
    along_channels = _roughness(values, axis=2)
    if n_channels > n_points:
        # The shape speaks for a swap, so the values must speak against it.
        points_are_smoother = along_points < min(_SMOOTH, along_channels / 2)
        seems_swapped = not points_are_smoother
    else:
        seems_swapped = along_channels < min(_CLEARLY_SMOOTH, along_points / 4)
    if seems_swapped:
        warn(
            f"X has shape {values.shape}, which is read as {n_channels} channels at {n_points} "
            "grid points, but it looks like (curves, channels, points). If it is, pass "
            "X.swapaxes(1, 2). If not, say so with FDataGrid(X, grid_points=np.linspace(0, 1, "
            "X.shape[1]))."
        )


def check_surface(X: FDataGrid) -> None:
    """Warn of a narrow surface that scikit-fda made of channels, for want of grid points."""
    is_one_surface = X.data_matrix.ndim == 4 and X.data_matrix.shape[3] == 1
    if not is_one_surface or any(X.argument_names):
        return
    n_rows, n_columns = X.data_matrix.shape[1:3]
    short_side, long_side = sorted((n_rows, n_columns))
    least_ratio = 2 if short_side <= 3 else 4
    is_narrow = long_side >= least_ratio * short_side
    if not (is_narrow and 1 < short_side <= _MOST_CHANNELS_AS_SURFACE):
        return
    has_default_grid = all(np.allclose(axis, even_points(len(axis))) for axis in X.grid_points)
    if has_default_grid:
        values = "values" if n_rows == long_side else "values.swapaxes(1, 2)"
        warn(
            f"X holds surfaces of {n_rows} by {n_columns} points, as FDataGrid makes of an array "
            f"with three axes and no grid_points. For curves with {short_side} channels, pass "
            f"FDataGrid({values}, grid_points=np.linspace(0, 1, {long_side})). For surfaces, give "
            "the FDataGrid its grid_points or argument_names."
        )


def _roughness(values: np.ndarray, *, axis: int) -> float:
    """Compare the steps between neighbours on an axis with those across half of its length.

    The ratio of their mean squares is near 0 for smooth values, and near 1 for those in no order.
    It is taken on differences between curves, in which whatever they share cancels.
    """
    if values.shape[axis] < 4 or len(values) < 2:
        return _NO_ORDER
    with np.errstate(all="ignore"):
        first_curves = values[:_CURVES_COMPARED].astype(float)
        differences = np.nan_to_num(first_curves[1:] - first_curves[:-1], posinf=0, neginf=0)
        differences = np.moveaxis(differences, axis, 0)
        near = _mean_square_step(differences, lag=1)
        far = _mean_square_step(differences, lag=len(differences) // 2)
        return float(near / far) if 0 < far < np.inf else _NO_ORDER


def _mean_square_step(values: np.ndarray, *, lag: int) -> float:
    return np.square(values[lag:] - values[:-lag]).mean()
