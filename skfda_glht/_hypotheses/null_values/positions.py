"""Match the labels along a null value's points with the positions of the grid."""

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.headers import Headers, read_headers, states_positions
from skfda_glht._sample.curves.labelled import Labelled, counts_rows, even_points, is_default_index
from skfda_glht._tolerances import SAME_POSITION, SINGLE_ROUNDING, SUM_ROUNDING

from .functions import from_labelled_curves
from .names import match_axes, match_channels
from .target import Target

_MOST_LABELS_LISTED = 3


def match_points(values: Floats, labels: pd.Index, target: Target) -> Floats:
    """Bring values of shape (rows, labels, channels) onto the grid, by their labels.

    The labels may name channels as well as positions, as the headers of a wide table do.
    """
    grid = target.grid
    is_surface = len(grid.shape) > 1
    if is_surface and labels.nlevels == len(grid.shape):
        return _by_surface_coordinates(values, labels, target)
    if is_surface or is_default_index(labels) or len(labels) == 1:
        return _in_given_order(values, target)

    headers = read_headers(labels, target.name)
    if len(headers.channel_names) > 1:
        values = _split_into_channels(values, headers, target)
    places = _find_points(headers.positions, grid.points[0])
    one_a_point = values.shape[1] == grid.size

    # Where either side has no positions, only the order of the values is left to go by.
    labels_are_positions = states_positions(labels)
    if not labels_are_positions or (one_a_point and _has_no_positions(grid)):
        if labels_are_positions and places is not None:
            return values[:, places]
        _check_given_order(headers.positions, target.name)
        return _in_given_order(values, target)

    if labels.inferred_type in ("integer", "floating", "mixed-integer-float"):
        if places is not None:
            return values[:, places]
        if one_a_point and counts_rows(labels):
            return target.in_grid_order(values)
        return _interpolate(values, headers.positions, target)

    # Dates count from their first, and text may have a unit, so only the same labels are safe.
    if places is None or not one_a_point or _units_differ(headers.axis_name, grid.axis_names[0]):
        raise ValueError(
            f"{target.name} is labelled {quoted_list(labels.tolist(), _MOST_LABELS_LISTED)}, which "
            f"are not the {grid.size} positions of X, from {grid.position(0)} to "
            f"{grid.position(grid.size - 1)}. Label it as X is, or by numbers in the units of that "
            "grid."
        )
    return values[:, places]


def _in_given_order(values: Floats, target: Target) -> Floats:
    """Take one value for all points, or one for each in the order in which X has them."""
    if values.shape[1] not in (1, target.grid.size):
        target.check_fit(values, values.shape)
    return target.in_grid_order(values)


def _by_surface_coordinates(values: Floats, labels: pd.MultiIndex, target: Target) -> Floats:
    """Look up each point of a surface in labels that have a level for each of its axes."""
    grid = target.grid
    grid_points = pd.MultiIndex.from_product(grid.points)
    coordinates = labels.reorder_levels(match_axes(labels.names, grid))
    places = coordinates.get_indexer(grid_points)
    if (places < 0).any():
        first_missing = int(places.argmin())
        raise ValueError(
            f"{target.name} has no value at {grid.position(first_missing)}. Give one for each "
            "point of the grid, or pass an FDataGrid."
        )
    return values[:, places]


def _split_into_channels(values: Floats, headers: Headers, target: Target) -> Floats:
    """Give the channels their own axis, where each header names a position and a channel."""
    if values.shape[2] > 1:
        raise ValueError(f"{target.name} names variables along both axes. Give each one column.")
    by_channel = values[:, headers.places, 0]
    return match_channels(by_channel, headers.channel_names, target.grid, target.name)


def _interpolate(values: Floats, positions: Floats, target: Target) -> Floats:
    """Interpolate values at other positions onto the grid, unless their units seem to differ."""
    if values.shape[1] == target.grid.size:
        _check_same_range(positions, target.grid.points[0], target.name)
    curves = Labelled(
        values, axes=(positions,), axis_names=(None,), channel_names=(None,) * values.shape[2]
    )
    return from_labelled_curves(curves, target)


def _find_points(positions: Floats, points: Floats) -> Indices | None:
    """Return the place of each ascending point among distinct positions, if all are there."""
    if len(np.unique(positions)) < len(positions):
        return None
    # Positions may have been rounded on their way through a file, or to single precision.
    if len(points) > 1:
        slack = SAME_POSITION * np.diff(points).min()
    else:
        slack = SINGLE_ROUNDING * abs(points[0])
    order = positions.argsort()
    nearest = pd.Index(positions[order]).get_indexer(points, method="nearest", tolerance=slack)
    any_missing = (nearest < 0).any()
    any_shared = len(set(nearest)) < len(nearest)
    if any_missing or any_shared:
        return None
    return order[nearest]


def _has_no_positions(grid: Grid) -> bool:
    """Tell whether the curves came as an array, so that only the order of their points counts."""
    if grid.axis_names != (None,):
        return False
    return np.allclose(grid.points[0], even_points(grid.size), rtol=SUM_ROUNDING)


def _units_differ(first_axis_name: str | None, second_axis_name: str | None) -> bool:
    """Tell whether two names such as "time (s)" both state a unit, and not the same one."""
    first_unit = _stated_unit(first_axis_name)
    second_unit = _stated_unit(second_axis_name)
    return bool(first_unit and second_unit) and first_unit != second_unit


def _stated_unit(axis_name: str | None) -> str:
    """Return all that follows the first opening bracket, which is empty if there is none."""
    _, _, unit = (axis_name or "").partition("(")
    return unit


def _check_given_order(positions: Floats, name: str) -> None:
    """Warn if labels that cannot be matched with X seem to have been put out of order.

    Labels that descend throughout pass, unless they are row numbers.
    """
    steps = np.diff(positions)
    ever_falls = (steps < 0).any()
    ever_rises = (steps > 0).any()
    are_row_numbers = np.array_equal(np.sort(positions), np.arange(len(positions)))
    if ever_falls and (ever_rises or are_row_numbers):
        warn(
            f"The labels of {name} are out of order, and X has no positions to match them with, "
            f"so its values are taken as they stand. Pass {name}.sort_index() to sort them, or "
            f"{name}.to_numpy() to keep their order."
        )


def _check_same_range(positions: Floats, points: Floats, name: str) -> None:
    """Refuse one value a point over another range, as when percent stand for fractions."""
    lowest = positions.min()
    highest = positions.max()
    slack = SAME_POSITION * np.ptp(points)
    if not np.allclose([lowest, highest], [points[0], points[-1]], rtol=0, atol=slack):
        raise ValueError(
            f"{name} has a value for each point, but its labels run from {lowest:g} to "
            f"{highest:g} and the grid of X from {points[0]:g} to {points[-1]:g}. Pass "
            f"{name}.to_numpy() to match them in order, or an FDataGrid to interpolate."
        )
