"""Read curves that must lie on the grid, and have the channels, of earlier ones: the controls."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._storage.records import record
from skfda_glht._tolerances import SAME_POSITION

from .grid import Grid
from .reader import Curves, check_finite, read_curves

# The step that stands in for an axis of one point, against the size of that position.
_STEP_OF_A_LONE_POINT = 0.001


@record("template")
@dataclass(frozen=True, eq=False)
class Template:
    """How the controls were laid out."""

    grid: Grid
    point_order: Indices | None  # where each point stood before sorting, if any moved
    columns: tuple[str, ...] | None  # of a DataFrame


def template_of(X: Any, curves: Curves) -> Template:
    """Return the layout of `X`, which was read as `curves`."""
    return Template(curves.grid, curves.point_order, _column_labels(X))


def read_new_curves(X: Any, template: Template) -> Curves:
    """Read finite curves like the template's. An array's points are in the controls' order."""
    grid = template.grid
    if isinstance(X, FData):
        curves = read_curves(X)
        _check_shape(curves, grid)
        _check_points(curves.grid, grid)
        _check_channels(curves.grid, grid)
    else:
        _check_columns(_column_labels(X), template.columns)
        curves = read_curves(X if isinstance(X, pd.DataFrame) else _as_rows(X, grid))
        _check_shape(curves, grid)
        order = template.point_order
        if order is not None:
            curves = replace(curves, values=curves.values[:, order], point_order=order)
    curves = replace(curves, grid=grid)
    check_finite(curves)
    return curves


def _column_labels(X: Any) -> tuple[str, ...] | None:
    """Return the headers of a table or the index of a Series as text, unless they only count."""
    if isinstance(X, pd.DataFrame | pd.Series) and not isinstance(X.axes[-1], pd.RangeIndex):
        return tuple(map(str, X.axes[-1]))
    return None


def _as_rows(X: Any, grid: Grid) -> np.ndarray:
    """Give one bare curve its first axis, and flatten surfaces."""
    values = as_numbers(X, "X_new")
    n_channels = len(grid.channel_names)
    shapes_of_a_curve = [(*grid.shape, n_channels)]
    if n_channels == 1:
        shapes_of_a_curve.append(grid.shape)
    if values.shape[1:] in shapes_of_a_curve or values.shape in shapes_of_a_curve:
        return values.reshape(-1, grid.size, n_channels)
    return values[np.newaxis] if values.ndim == 1 else values


def _check_shape(curves: Curves, control_grid: Grid) -> None:
    _, n_points, n_channels = curves.values.shape
    n_control_channels = len(control_grid.channel_names)
    if n_points != control_grid.size or n_channels != n_control_channels:
        raise ValueError(
            f"X_new has {n_points} grid points and {n_channels} channel(s), but the controls have "
            f"{control_grid.size} and {n_control_channels}. Give it the controls' channels and "
            "grid; X_new.to_grid(controls.grid_points) interpolates an FDataGrid."
        )


def _check_points(new_grid: Grid, control_grid: Grid) -> None:
    """Refuse another grid of the same size, naming the first point that is written differently."""
    same_shape = new_grid.shape == control_grid.shape
    if same_shape and all(map(_is_same_axis, new_grid.points, control_grid.points)):
        return
    differing = (
        point
        for point in range(control_grid.size)
        if new_grid.position(point) != control_grid.position(point)
    )
    point = next(differing, 0)
    raise ValueError(
        "X_new is on another grid than the controls: it has a point at "
        f"{new_grid.position(point)} where they have {control_grid.position(point)}. Interpolate "
        "it with X_new.to_grid(controls.grid_points), or pass X_new.data_matrix if the points do "
        "correspond."
    )


def _is_same_axis(new_axis: Floats, control_axis: Floats) -> bool:
    """Tell whether all points agree, up to a small share of the controls' shortest step."""
    if len(control_axis) > 1:
        step = np.diff(control_axis).min()
    else:
        step = _STEP_OF_A_LONE_POINT * abs(control_axis[0])
    return bool(np.abs(new_axis - control_axis).max() <= SAME_POSITION * step)


def _check_channels(new_grid: Grid, control_grid: Grid) -> None:
    """Refuse channels of other names; one without a name fits any."""
    name_pairs = zip(new_grid.channel_names, control_grid.channel_names, strict=True)
    if any(new != control and None not in (new, control) for new, control in name_pairs):
        raise ValueError(
            f"X_new has the channels {quoted_list(new_grid.channels)}, but the controls have "
            f"{quoted_list(control_grid.channels)}. Give it the same channels in the same order, "
            "or pass X_new.data_matrix if only the names differ."
        )


def _check_columns(
    new_columns: tuple[str, ...] | None, control_columns: tuple[str, ...] | None
) -> None:
    """Refuse other headers, if both the new curves and the controls have any."""
    if new_columns is not None and control_columns is not None and new_columns != control_columns:
        raise ValueError(
            "The columns of X_new are not those of the controls, or are in another order. Pass "
            "X_new[controls.columns], or X_new.to_numpy() if only the names differ."
        )
