"""Read curves that must lie on the grid, and have the channels, of earlier ones."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._storage.records import record

from .grid import Grid
from .reader import Curves, check_finite, read_curves


@record("template")
@dataclass(frozen=True, eq=False)
class Template:
    """How the controls were laid out."""

    grid: Grid
    point_order: Indices | None
    columns: tuple[str, ...] | None  # of a DataFrame


def template_of(X: Any, curves: Curves) -> Template:
    """Return the layout of `X`, which was read as `curves`."""
    return Template(curves.grid, curves.point_order, _columns(X))


def read_new_curves(X: Any, template: Template) -> Curves:
    """Read finite curves like the template's. An array's points are in the controls' order."""
    grid = template.grid
    if isinstance(X, FData):
        curves = read_curves(X)
        _check_shape(curves, grid)
        _check_points(curves.grid, grid)
        _check_channels(curves.grid, grid)
    else:
        _check_columns(_columns(X), template.columns)
        curves = read_curves(X if isinstance(X, pd.DataFrame) else _as_rows(X, grid))
        _check_shape(curves, grid)
        if (order := template.point_order) is not None:
            curves = replace(curves, values=curves.values[:, order], point_order=order)
    curves = replace(curves, grid=grid)
    check_finite(curves)
    return curves


def _columns(X: Any) -> tuple[str, ...] | None:
    if isinstance(X, pd.DataFrame | pd.Series) and not isinstance(X.axes[-1], pd.RangeIndex):
        return tuple(map(str, X.axes[-1]))
    return None


def _as_rows(X: Any, grid: Grid) -> np.ndarray:
    """Give one bare curve its first axis, and flatten surfaces."""
    values, p = as_numbers(X, "X_new"), len(grid.channel_names)
    shapes = [(*grid.shape, p), *([grid.shape] if p == 1 else [])]
    if values.shape[1:] in shapes or values.shape in shapes:
        return values.reshape(-1, grid.size, p)
    return values[np.newaxis] if values.ndim == 1 else values


def _check_shape(curves: Curves, grid: Grid) -> None:
    _, n_points, p = curves.values.shape
    if (n_points, p) != (grid.size, len(grid.channel_names)):
        raise ValueError(
            f"X_new has {n_points} grid points and {p} channel(s), but the controls have "
            f"{grid.size} and {len(grid.channel_names)}. Give it the controls' channels and grid; "
            "X_new.to_grid(controls.grid_points) interpolates an FDataGrid."
        )


def _check_points(new: Grid, grid: Grid) -> None:
    same = new.shape == grid.shape and all(
        np.abs(a - b).max() <= 1e-3 * (np.diff(b).min() if len(b) > 1 else 1e-3 * abs(b[0]))
        for a, b in zip(new.points, grid.points, strict=True)
    )
    if not same:
        point = next((i for i in range(grid.size) if new.position(i) != grid.position(i)), 0)
        raise ValueError(
            f"X_new is on another grid than the controls: it has a point at {new.position(point)} "
            f"where they have {grid.position(point)}. Interpolate it with "
            "X_new.to_grid(controls.grid_points), or pass X_new.data_matrix if the points do "
            "correspond."
        )


def _check_channels(new: Grid, grid: Grid) -> None:
    pairs = zip(new.channel_names, grid.channel_names, strict=True)
    if any(a != b and None not in (a, b) for a, b in pairs):
        raise ValueError(
            f"X_new has the channels {quoted_list(new.channels)}, but the controls have "
            f"{quoted_list(grid.channels)}. Give it the same channels in the same order, or pass "
            "X_new.data_matrix if only the names differ."
        )


def _check_columns(new: tuple[str, ...] | None, columns: tuple[str, ...] | None) -> None:
    if new is not None and columns is not None and new != columns:
        raise ValueError(
            "The columns of X_new are not those of the controls, or are in another order. Pass "
            "X_new[controls.columns], or X_new.to_numpy() if only the names differ."
        )
