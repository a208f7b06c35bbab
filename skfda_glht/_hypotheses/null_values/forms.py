"""Bring each form of a null value onto the grid: numbers, FData, tables, dicts and xarray."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataBasis
from skfda.representation import FData

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.headers import read_headers, states_positions
from skfda_glht._sample.curves.labelled import Labelled, counts_rows, is_default
from skfda_glht._sample.curves.reader import read_fdata, sample_names, sort_points
from skfda_glht._sample.curves.roles import role_of
from skfda_glht._sample.curves.xarrays import (
    CURVE,
    holds_channels,
    is_dataset,
    is_xarray,
    read_xarray,
    to_pandas,
)
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .labels import (
    check_given_order,
    check_same_units,
    find_names,
    find_points,
    has_no_positions,
    match_axes,
    match_channels,
    match_rows,
    shares_a_name,
)


@dataclass(frozen=True, eq=False)
class Target:
    """What the values must fit, and the argument that they came as."""

    n_rows: int
    grid: Grid
    point_order: Indices | None
    name: str
    rows: Sequence[str] = ()

    @property
    def shape(self) -> tuple[int, int, int]:
        """Rows, grid points and channels."""
        return self.n_rows, self.grid.size, len(self.grid.channel_names)


def read_form(given: Any, target: Target) -> Floats:
    """Return an array of three axes that broadcasts to the target's shape."""
    given = as_pandas(given)
    if isinstance(given, FData):
        values = _from_function(given, target)
    elif is_xarray(given) and not is_dataset(given):
        values = _from_xarray(given, target)
    elif isinstance(given, pd.Series):
        values = _from_series(given, target)
    elif isinstance(given, pd.DataFrame):
        values = _from_frame(given, target)
    elif isinstance(given, Mapping):
        values = _from_mapping(dict(given.items()), target)
    elif isinstance(given, list | tuple) and any(map(_has_labels, given)):
        values = _join([read_form(row, replace(target, n_rows=1, rows=())) for row in given], 0)
    else:
        return _from_array(given, target)
    _check_fit(values, values.shape, target)
    return values


def _has_labels(given: Any) -> bool:
    return isinstance(given, FData | Mapping | pd.Series | pd.DataFrame) or is_xarray(given)


def _check_fit(values: np.ndarray, found: tuple[int, ...], target: Target) -> None:
    fits = all(have in (1, need) for have, need in zip(values.shape, target.shape, strict=False))
    if values.ndim != 3 or not fits:
        raise ValueError(
            f"{target.name} has shape {found}, which does not broadcast to {target.shape}: rows, "
            "grid points, channels. For one number a row, use the shape (rows, 1, 1)."
        )


def _join(parts: Sequence[Floats], axis: int) -> Floats:
    return np.concatenate(np.broadcast_arrays(*parts), axis=axis)


def _from_array(given: Any, target: Target) -> Floats:
    """Give an array three axes; a single channel needs no axis of its own."""
    grid, values = target.grid, as_numbers(given, target.name)
    found, axes = values.shape, len(grid.shape)
    if target.shape[2] == 1 and grid.size > 1 and values.shape[-axes:] == grid.shape:
        values = values[..., np.newaxis]
    if axes > 1 and values.shape[-axes - 1 : -1] == grid.shape:
        values = values.reshape(*values.shape[: -axes - 1], grid.size, -1)
    values = values.reshape((1,) * (3 - values.ndim) + values.shape)
    _check_fit(values, found, target)
    return _in_grid_order(values, target)


def _in_grid_order(values: Floats, target: Target) -> Floats:
    moved = target.point_order is not None and values.shape[1] > 1
    return values[:, target.point_order] if moved else values


def _from_mapping(given: Mapping[Any, Any], target: Target) -> Floats:
    keys, parts, grid = list(given), list(given.values()), target.grid
    if (places := find_names(grid.channels, keys)) is not None and len(keys) == len(places):
        pieces = []
        for channel, place in enumerate(places):
            own = replace(grid, channel_names=grid.channel_names[channel : channel + 1])
            pieces.append(read_form(parts[place], replace(target, grid=own)))
        return _join(pieces, 2)
    if (places := find_names(target.rows, keys)) and len(keys) == len(places):
        return _join([read_form(parts[i], replace(target, n_rows=1, rows=())) for i in places], 0)
    if len(keys) == len(grid.channels) == 1 and grid.channel_names[0] is None:
        return read_form(parts[0], target)
    rows = f", or the rows {quoted_list(target.rows)}" if target.rows else ""
    raise ValueError(
        f"{target.name} has the keys {quoted_list(keys)}, but they must be the channels of X, "
        f"{quoted_list(grid.channels)}{rows}. Give a value for each of them, and for nothing else."
    )


def _names_channels(labels: pd.Index, target: Target) -> bool:
    if is_default(labels) or labels.nlevels > 1:
        return False
    if role_of(labels.name) is not None:
        return role_of(labels.name) == "channels"
    if labels.dtype.kind in "fiu":  # numbers may as well be positions
        return len(labels) == target.shape[2] and bool(find_names(target.grid.channels, labels))
    return shares_a_name(target.grid.channels, labels.tolist())


def _from_series(given: pd.Series, target: Target) -> Floats:
    if isinstance(given.array, FData):
        return _from_function(given.array, target)
    labels, (_, n_points, n_channels) = given.index, target.shape
    moved = target.point_order is not None and is_default(labels)
    if moved and np.array_equal(labels, target.grid.points[0]):
        warn(
            f"The index of {target.name} could be row numbers or the positions of X, which are not "
            "in ascending order; its values are taken in the order of X. If they are positions, "
            f"pass {target.name}.rename_axis('position'); if not, {target.name}.to_numpy()."
        )
    if is_default(labels) and not (
        n_points > 1 and _names_channels(pd.Index([given.name]), target)
    ):
        return _from_array(given, target)
    values = as_numbers(given, target.name)
    # As for an array, one value a channel goes before one a point.
    unmatched = n_channels > 1 and len(values) == n_channels and not states_positions(labels)
    if shares_a_name(target.rows, labels.tolist()) and labels.dtype.kind not in "fiu":
        return match_rows(values.reshape(-1, 1, 1), labels.tolist(), target.rows)
    if _names_channels(labels, target) or (unmatched and not is_default(labels)):
        return match_channels(values.reshape(1, 1, -1), labels.tolist(), target.grid, target.name)
    values = _along_points(values.reshape(1, -1, 1), labels, target)
    if values.shape[2] == 1 and _names_channels(pd.Index([given.name]), target):
        return match_channels(values, [given.name], target.grid, target.name)
    return values


def _from_frame(given: pd.DataFrame, target: Target) -> Floats:
    _, n_points, n_channels = target.shape
    if all(map(is_default, given.axes)):
        return _from_array(given, target)
    if len(target.grid.shape) == 2 and n_channels == 1 and min(given.shape) > 1:
        placed = all(axis.dtype.kind in "fiu" and not is_default(axis) for axis in given.axes)
        if placed:
            return _from_series(given.T.unstack(), target)
        if given.shape == target.grid.shape:
            return _from_array(given, target)
    if _names_channels(given.index, target) or shares_a_name(target.rows, given.columns.tolist()):
        given = given.T
    index, columns = given.axes
    _check_no_position_column(columns, target)
    values = as_numbers(given, target.name)
    by_rows = index.dtype.kind not in "fiu" and shares_a_name(target.rows, index.tolist())
    channels_across = _names_channels(columns, target) or (
        len(columns) == n_channels != n_points
        and role_of(columns.name) != "points"
        and not (len(index) == 1 and n_channels == 1)
    )
    if n_points == n_channels == len(columns) and not states_positions(columns):
        channels_across = True
    if not channels_across:
        values = _along_points(values[:, :, np.newaxis], columns, target)
        return match_rows(values, index.tolist() if by_rows else None, target.rows)
    if by_rows:
        values = match_rows(values[:, np.newaxis], index.tolist(), target.rows)
    elif len(index) == 1:
        values = values[np.newaxis]
    else:
        values = _along_points(values[np.newaxis], index, target)
    names: list[Hashable] = [None] if is_default(columns) else columns.tolist()
    return match_channels(values, names, target.grid, target.name)


def _check_no_position_column(columns: pd.Index, target: Target) -> None:
    """Refuse positions that stand in a column, where they would be passed over."""
    for header in columns:
        spatial = str(header).casefold() in ("x", "y", "z") and len(columns) == target.shape[2]
        known = spatial or shares_a_name(target.grid.channels, [header])
        if not known and role_of(header) == "points" and not any(map(str.isdigit, header)):
            raise ValueError(
                f"{target.name} has a column {header!r}, which is no channel of X. If it holds the "
                f"positions, make it the index of a pandas table, with .set_index({header!r})."
            )


def _along_points(values: Floats, labels: pd.Index, target: Target) -> Floats:
    """Bring values of shape (rows, labels, channels) onto the grid, by their labels."""
    grid, name = target.grid, target.name
    if is_default(labels) or len(labels) == 1 or len(grid.shape) > 1:
        return _along_surface(values, labels, target)
    headers = read_headers(labels, name)
    if len(headers.channel_names) > 1:
        if values.shape[2] > 1:
            raise ValueError(f"{name} names variables along both axes. Give each one column.")
        values = match_channels(values[:, headers.places, 0], headers.channel_names, grid, name)
    as_many = values.shape[1] == grid.size
    if not states_positions(labels) or (as_many and has_no_positions(grid)):
        places = find_points(headers.positions, grid.points[0])
        if places is not None and states_positions(labels):
            return values[:, places]
        check_given_order(headers.positions, name)
        return _along_surface(values, pd.RangeIndex(values.shape[1]), target)
    places = find_points(headers.positions, grid.points[0])
    if labels.inferred_type in ("integer", "floating", "mixed-integer-float"):
        if places is not None:
            return values[:, places]
        if as_many and counts_rows(labels):
            return _in_grid_order(values, target)
        if as_many:
            check_same_units(headers.positions, grid.points[0], name)
        curve = Labelled(values, (headers.positions,), (None,), (None,) * values.shape[2])
        return _from_table(curve, target)
    # Dates count from their first, and text may have a unit, so only the same labels are safe.
    units = [(text or "").partition("(")[2] for text in (headers.axis_name, grid.axis_names[0])]
    if places is None or not as_many or (all(units) and units[0] != units[1]):
        raise ValueError(
            f"{name} is labelled {quoted_list(labels.tolist(), 3)}, which are not the {grid.size} "
            f"positions of X, from {grid.position(0)} to {grid.position(grid.size - 1)}. Label it "
            "as X is, or by numbers in the units of that grid."
        )
    return values[:, places]


def _along_surface(values: Floats, labels: pd.Index, target: Target) -> Floats:
    """Take values in the order given, unless a MultiIndex places them on a surface."""
    grid = target.grid
    if labels.nlevels == len(grid.shape) > 1:
        flat = pd.MultiIndex.from_product(grid.points)
        places = labels.reorder_levels(match_axes(labels.names, grid)).get_indexer(flat)
        if (places < 0).any():
            raise ValueError(
                f"{target.name} has no value at {grid.position(int(places.argmin()))}. Give one "
                "for each point of the grid, or pass an FDataGrid."
            )
        return values[:, places]
    if values.shape[1] not in (1, grid.size):
        _check_fit(values, values.shape, target)
    return _in_grid_order(values, target)


def _from_xarray(given: Any, target: Target) -> Floats:
    grid = target.grid
    channels = [
        dim
        for dim in given.dims
        if holds_channels(given, dim)
        and not (dim in given.indexes and shares_a_name(target.rows, given.indexes[dim].tolist()))
    ]
    if len(channels) == 1:
        given = given.transpose(..., channels[0])
    if not given.indexes:
        alone = given.ndim == len(channels) == 1
        return _from_array(
            given.to_numpy().reshape(1, 1, -1) if alone else given.to_numpy(), target
        )
    if given.ndim == 1 or (given.ndim == 2 and len(grid.shape) == 1):
        return read_form(to_pandas(given), target)
    others = [dim for dim in given.dims if dim not in channels]
    if len(others) == len(grid.shape):
        given = given.expand_dims(CURVE)
    elif CURVE not in others:
        given = given.rename(
            {next((d for d in others if role_of(d) != "points"), others[0]): CURVE}
        )
    table = read_xarray(given, target.name)
    points = [dim for dim in given.dims if dim != CURVE and dim not in channels]
    if len(points) == 1:
        labels = given.indexes.get(points[0], pd.RangeIndex(given.sizes[points[0]]))
        values = _along_points(table.values, labels, target)
    else:
        values = _from_table(table, target)
    values = match_channels(values, table.channel_names, grid, target.name)
    return match_rows(values, table.names, target.rows)


def _from_function(function: FData, target: Target) -> Floats:
    if isinstance(function, FDataBasis):
        values = _evaluate(function, target)
    else:
        table = read_fdata(function, target.name)
        values = _from_table(table, target, function.interpolation)
    values = match_channels(values, function.coordinate_names, target.grid, target.name)
    return match_rows(values, sample_names(function) if len(values) > 1 else None, target.rows)


def _from_table(table: Labelled, target: Target, interpolation: Any = None) -> Floats:
    """Take values that are on the grid as they are, and interpolate others."""
    curves, grid = sort_points(table, target.name), target.grid
    in_order = match_axes(table.axis_names, grid) == list(range(len(grid.points)))
    if in_order and all(map(np.array_equal, curves.grid.points, grid.points)):
        return curves.values
    return _evaluate(curves.grid.to_fdata(curves.values).copy(interpolation=interpolation), target)


def _evaluate(function: FData, target: Target) -> Floats:
    grid, name = target.grid, target.name
    if function.dim_domain != len(grid.points):
        raise ValueError(
            f"{name} has a domain of {function.dim_domain} dimensions, but X has "
            f"{len(grid.points)}. Give both the same domain."
        )
    axes = match_axes(function.argument_names, grid)
    points = []
    for own, (low, high) in enumerate(function.domain_range):
        axis, slack = grid.points[axes.index(own)], 1e-9 * (high - low)
        if axis[0] < low - slack or axis[-1] > high + slack:
            raise ValueError(
                f"{name} is defined from {low:g} to {high:g}, but the grid of X runs from "
                f"{axis[0]:g} to {axis[-1]:g}. Define it over the whole grid."
            )
        points.append(axis.clip(low, high))
    values = function(points, grid=True).transpose(0, *(1 + own for own in axes), -1)
    return values.reshape(function.n_samples, grid.size, -1)
