"""Evaluate a null value that is a function, or that lies on another grid, at the points of X."""

from typing import Any

import numpy as np
from skfda import FDataBasis
from skfda.representation import FData

from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.labelled import Labelled
from skfda_glht._sample.curves.reader import read_fdata, sample_names, sort_points
from skfda_glht._tolerances import WITHIN_DOMAIN

from .names import match_axes, match_channels, match_rows
from .target import Target


def from_function(function: FData, target: Target) -> Floats:
    """Read an FData with one function for all rows, or one for each."""
    if isinstance(function, FDataBasis):
        values = _evaluate(function, target)
    else:
        curves = read_fdata(function, target.name)
        values = from_labelled_curves(curves, target, function.interpolation)
    values = match_channels(values, function.coordinate_names, target.grid, target.name)
    if len(values) > 1:
        return match_rows(values, sample_names(function), target.row_names)
    return values


def from_labelled_curves(given: Labelled, target: Target, interpolation: Any = None) -> Floats:
    """Take curves that are on the target's grid as they are, and interpolate others onto it.

    `interpolation` is scikit-fda's, with None for its default. Rows and channels keep their order.
    """
    grid = target.grid
    curves = sort_points(given, target.name)
    same_axes = match_axes(given.axis_names, grid) == list(range(len(grid.points)))
    if same_axes and all(map(np.array_equal, curves.grid.points, grid.points)):
        return curves.values
    function = curves.grid.to_fdata(curves.values).copy(interpolation=interpolation)
    return _evaluate(function, target)


def _evaluate(function: FData, target: Target) -> Floats:
    """Return a function's values on the grid, which must lie inside its domain."""
    grid = target.grid
    if function.dim_domain != len(grid.points):
        raise ValueError(
            f"{target.name} has a domain of {function.dim_domain} dimensions, but X has "
            f"{len(grid.points)}. Give both the same domain."
        )
    argument_of_axis = match_axes(function.argument_names, grid)
    points_of_arguments = []
    for argument, (low, high) in enumerate(function.domain_range):
        points = grid.points[argument_of_axis.index(argument)]
        slack = WITHIN_DOMAIN * (high - low)
        if points[0] < low - slack or points[-1] > high + slack:
            raise ValueError(
                f"{target.name} is defined from {low:g} to {high:g}, but the grid of X runs from "
                f"{points[0]:g} to {points[-1]:g}. Define it over the whole grid."
            )
        points_of_arguments.append(points.clip(low, high))

    values = function(points_of_arguments, grid=True)  # (rows, an axis an argument, channels)
    domain_axes = [1 + argument for argument in argument_of_axis]
    values = values.transpose(0, *domain_axes, -1)
    return values.reshape(function.n_samples, grid.size, -1)
