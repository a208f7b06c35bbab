"""Warn when the axes of unnamed values seem to be something else than they are taken for."""

import numpy as np
from skfda import FDataGrid

from skfda_glht._arguments.caller import warn

from .labelled import even_points

_MANY_CHANNELS = 8


def check_array_axes(values: np.ndarray) -> None:
    """Warn if an array of three axes looks like (curves, channels, points)."""
    _, n_points, n_channels = values.shape
    if n_channels < _MANY_CHANNELS and (n_channels <= n_points or n_points == 1):
        return
    along_points, along_channels = _roughness(values, 1), _roughness(values, 2)
    if n_channels > n_points:
        swapped = not along_points < min(0.5, along_channels / 2)
    else:
        swapped = along_channels < min(0.2, along_points / 4)
    if swapped:
        warn(
            f"X has shape {values.shape}, which is read as {n_channels} channels at {n_points} "
            "grid points, but it looks like (curves, channels, points). If it is, pass "
            "X.swapaxes(1, 2). If not, say so with FDataGrid(X, grid_points=np.linspace(0, 1, "
            "X.shape[1]))."
        )


def check_surface(X: FDataGrid) -> None:
    """Warn of a narrow surface that scikit-fda made of channels, for want of grid points."""
    if X.data_matrix.ndim != 4 or X.data_matrix.shape[3] != 1 or any(X.argument_names):
        return
    shape = X.data_matrix.shape[1:3]
    short, long = sorted(shape)
    narrow = long >= (2 if short <= 3 else 4) * short and 1 < short <= 64
    if narrow and all(np.allclose(axis, even_points(len(axis))) for axis in X.grid_points):
        values = "values" if shape[0] == long else "values.swapaxes(1, 2)"
        warn(
            f"X holds surfaces of {shape[0]} by {shape[1]} points, as FDataGrid makes of an array "
            f"with three axes and no grid_points. For curves with {short} channels, pass "
            f"FDataGrid({values}, grid_points=np.linspace(0, 1, {long})). For surfaces, give the "
            "FDataGrid its grid_points or argument_names."
        )


def _roughness(values: np.ndarray, axis: int) -> float:
    """Compare the steps between neighbours with those between distant points; 1 is no order."""
    if values.shape[axis] < 4 or len(values) < 2:
        return 1.0
    with np.errstate(all="ignore"):
        some = values[:6].astype(float)
        some = np.moveaxis(np.nan_to_num(some[1:] - some[:-1], posinf=0, neginf=0), axis, 0)
        half = len(some) // 2
        near, far = (np.square(some[lag:] - some[:-lag]).mean() for lag in (1, half))
        return float(near / far) if 0 < far < np.inf else 1.0
