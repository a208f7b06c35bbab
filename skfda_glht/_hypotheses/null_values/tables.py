"""Read a null value that is a Series or a DataFrame.

Each axis of a table may run along the rows of the contrast, the grid points or the channels. Its
labels tell which, or else its length does.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.headers import states_positions
from skfda_glht._sample.curves.labelled import is_default_index
from skfda_glht._tables.parsing.vocabulary import role_of

from .functions import from_function
from .names import find_names, match_channels, match_rows, shares_a_name
from .positions import match_points
from .target import Target, from_array

_SPATIAL_AXES = ("x", "y", "z")  # may name channels as well as positions


def from_series(series: pd.Series, target: Target) -> Floats:
    """Read a Series of functions, or of one number for each row, channel or grid point."""
    if isinstance(series.array, FData):
        return from_function(series.array, target)
    labels = series.index
    grid = target.grid
    if is_default_index(labels):
        _check_row_numbers_are_no_positions(labels, target)
        is_curve_of_a_channel = grid.size > 1 and _is_named_after_a_channel(series, target)
        if not is_curve_of_a_channel:
            return from_array(series, target)

    values = as_numbers(series, target.name)
    if _names_rows(labels, target):
        return match_rows(values.reshape(-1, 1, 1), labels.tolist(), target.row_names)
    if _series_runs_along_channels(labels, target):
        return match_channels(values.reshape(1, 1, -1), labels.tolist(), grid, target.name)
    values = match_points(values.reshape(1, -1, 1), labels, target)
    if values.shape[2] == 1 and _is_named_after_a_channel(series, target):
        return match_channels(values, [series.name], grid, target.name)
    return values


def from_frame(table: pd.DataFrame, target: Target) -> Floats:
    """Read a table of a surface, or of any two among rows, grid points and channels."""
    if all(map(is_default_index, table.axes)):
        return from_array(table, target)
    could_be_a_surface = (
        len(target.grid.shape) == 2 and target.n_channels == 1 and min(table.shape) > 1
    )
    if could_be_a_surface:
        if all(_is_numeric(axis) and not is_default_index(axis) for axis in table.axes):
            # One value for each pair of an index label and a column label.
            return from_series(table.T.unstack(), target)
        if table.shape == target.grid.shape:
            return from_array(table, target)

    # Turn the table so that any channels run across it, and any rows of the contrast down it.
    channels_run_down = _names_channels(table.index, target)
    if channels_run_down or shares_a_name(target.row_names, table.columns.tolist()):
        table = table.T
    _check_no_position_column(table.columns, target)
    if _columns_are_channels(table, target):
        return _from_columns_of_channels(table, target)
    return _from_columns_of_points(table, target)


def _from_columns_of_points(table: pd.DataFrame, target: Target) -> Floats:
    """Read a table whose lines are the rows of the contrast."""
    values = as_numbers(table, target.name)
    values = match_points(values[:, :, np.newaxis], table.columns, target)
    if _names_rows(table.index, target):
        return match_rows(values, table.index.tolist(), target.row_names)
    return values


def _from_columns_of_channels(table: pd.DataFrame, target: Target) -> Floats:
    """Read a table with a line for each named row, a single line, or a line for each point."""
    values = as_numbers(table, target.name)
    if _names_rows(table.index, target):
        values = match_rows(values[:, np.newaxis], table.index.tolist(), target.row_names)
    elif len(table.index) == 1:
        values = values[np.newaxis]
    else:
        values = match_points(values[np.newaxis], table.index, target)
    if is_default_index(table.columns):
        return values
    return match_channels(values, table.columns.tolist(), target.grid, target.name)


def _is_numeric(labels: pd.Index) -> bool:
    return labels.dtype.kind in "fiu"


def _names_rows(labels: pd.Index, target: Target) -> bool:
    """Tell whether labels, other than numbers, name a row of the contrast."""
    return not _is_numeric(labels) and shares_a_name(target.row_names, labels.tolist())


def _names_channels(labels: pd.Index, target: Target) -> bool:
    """Tell whether the name of an axis, or else its labels, say that it holds the channels."""
    if is_default_index(labels) or labels.nlevels > 1:
        return False
    role = role_of(labels.name)
    if role is not None:
        return role == "channels"
    channels = target.grid.channels
    if _is_numeric(labels):
        # Numbers may as well be positions, so they must be exactly the channels.
        return len(labels) == target.n_channels and bool(find_names(channels, labels))
    return shares_a_name(channels, labels.tolist())


def _is_named_after_a_channel(series: pd.Series, target: Target) -> bool:
    return _names_channels(pd.Index([series.name]), target)


def _series_runs_along_channels(labels: pd.Index, target: Target) -> bool:
    """Tell whether labels name the channels, or are as many as those and state no positions."""
    if _names_channels(labels, target):
        return True
    # As for an array, one value a channel goes before one a point.
    one_a_channel = target.n_channels > 1 and len(labels) == target.n_channels
    return one_a_channel and not is_default_index(labels) and not states_positions(labels)


def _columns_are_channels(table: pd.DataFrame, target: Target) -> bool:
    """Tell whether the columns of a table are the channels, rather than the grid points."""
    columns = table.columns
    if _names_channels(columns, target):
        return True
    if len(columns) != target.n_channels:
        return False
    if len(columns) == target.grid.size:  # so that their number does not tell
        return not states_positions(columns)
    return role_of(columns.name) != "points" and table.shape != (1, 1)


def _check_row_numbers_are_no_positions(row_numbers: pd.Index, target: Target) -> None:
    """Warn if pandas' default index is also the sorted grid of curves that came unsorted."""
    if target.point_order is not None and np.array_equal(row_numbers, target.grid.points[0]):
        warn(
            f"The index of {target.name} could be row numbers or the positions of X, which are not "
            "in ascending order; its values are taken in the order of X. If they are positions, "
            f"pass {target.name}.rename_axis('position'); if not, {target.name}.to_numpy()."
        )


def _check_no_position_column(columns: pd.Index, target: Target) -> None:
    """Refuse positions that stand in a column, where they would be passed over."""
    one_a_channel = len(columns) == target.n_channels
    for header in columns:
        is_spatial_channel = one_a_channel and str(header).casefold() in _SPATIAL_AXES
        is_channel = is_spatial_channel or shares_a_name(target.grid.channels, [header])
        if not is_channel and _heads_positions(header):
            raise ValueError(
                f"{target.name} has a column {header!r}, which is no channel of X. If it holds the "
                f"positions, make it the index of a pandas table, with .set_index({header!r})."
            )


def _heads_positions(header: Hashable) -> bool:
    """Tell the header of a column of positions, such as "time", from one point's, "time 3"."""
    return role_of(header) == "points" and not any(map(str.isdigit, str(header)))
