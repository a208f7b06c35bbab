"""Tell which axes of a Series, a table or a DataArray hold the curves, points and channels of `X`.

Unlike `X` itself, such values may lack an axis: one curve needs none for the curves. An axis is
known by its name or its labels, or else by its length and its place.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.vocabulary import role_of

from .headers import read_headers, states_positions
from .labelled import Labelled, are_numbers, counts_rows, is_default_index, names_in
from .names import find_names, shares_a_name
from .target import Target
from .template import label_texts
from .xarrays import (
    CURVE,
    has_measured_labels,
    holds_channels,
    joined_channel_names,
    labels_along,
    labels_of_points,
    unclear_dimensions,
)

_SPATIAL_AXES = ("x", "y", "z")  # may name channels as well as positions


class _Axis(NamedTuple):
    name: Hashable
    labels: pd.Index  # a default index, if it has none
    role: str | None  # "curves", "points" or "channels", if its name or its labels tell


def read_pandas(table: pd.Series | pd.DataFrame, target: Target) -> Labelled:
    """Read a Series or a DataFrame that has numbers in its cells."""
    axes = [_Axis(labels.name, labels, _role(labels, target)) for labels in table.axes]
    if isinstance(table, pd.DataFrame):
        _check_no_position_column(table.columns, target)
        return _read_axes(as_numbers(table, target.name), axes, target)

    values = as_numbers(table, target.name)
    is_named_after_a_channel = _names_channels(pd.Index([table.name]), target)
    could_list_channels = _could_be_channels(axes[0], axes, target) and not _have_no_labels(axes)
    if is_named_after_a_channel and axes[0].role is None and not could_list_channels:
        axes = [axes[0]._replace(role="points" if target.grid.size > 1 else None)]
    labelled = _read_axes(values, axes, target)
    if is_named_after_a_channel and axes[0].role == "points" and len(labelled.channel_names) == 1:
        return labelled._replace(channel_names=(table.name,))
    return labelled


def read_data_array(array: Any, target: Target) -> Labelled:
    """Read a DataArray; a dimension that `X` had too holds what it held there."""
    axes = []
    for dim in array.dims:
        role = _role_of_dimension(array, dim, target)
        labels = labels_along(array, dim)
        if role in ("points", None):
            labels = labels_of_points(array, dim, target.name)
        axes.append(_Axis(dim, pd.RangeIndex(array.sizes[dim]) if labels is None else labels, role))
    return _read_axes(as_numbers(array.to_numpy(), target.name), axes, target)


def with_plain_column_numbers(table: pd.DataFrame, target: Target) -> pd.DataFrame:
    """Settle whether consecutive headers are positions, or only number the columns of a file.

    Down an index they may always be row numbers, so headers that are positions become floats.
    """
    headers = table.columns
    template = target.template
    are_points = (len(headers),) == target.grid.shape and len(headers) != template.n_channels
    if not (are_points and are_numbers(headers) and counts_rows(headers.sort_values())):
        return table
    if is_default_index(headers) or set(label_texts(headers)) == set(template.columns or ()):
        return table
    if template.has_positions(0) and (np.diff(target.grid.points[0]) == 1).all():
        return table.set_axis(headers.astype(float), axis=1)
    if headers.min() >= len(headers):  # too far from 0 for the columns of a file
        if not (template.has_positions(0) and counts_rows(headers)):
            return table
        mismatch = f"{target.name} is headed {headers[0]} to {headers[-1]}, another grid than X has"
        target.doubt(mismatch, "Its values are taken as they stand")
    elif template.point_order is not None and not counts_rows(headers):
        return table
    return table.sort_index(axis=1).set_axis(range(len(headers)), axis=1)


def _role(labels: pd.Index, target: Target) -> str | None:
    """Return what the labels of a pandas axis, or else its name, say that it holds."""
    if not are_numbers(labels) and shares_a_name(target.row_names, labels.tolist()):
        return "curves"
    if _names_channels(labels, target):
        return "channels"
    return "points" if role_of(labels.name) == "points" else None


def _role_of_dimension(array: Any, dim: Hashable, target: Target) -> str | None:
    """Return what a dimension held in `X`, or else what its name or its coordinate say."""
    dims_of_x = target.template.dimensions
    if str(dim) in dims_of_x:
        place = dims_of_x.index(str(dim))
        is_of_domain = place <= len(target.grid.shape)
        return "curves" if place == 0 else "points" if is_of_domain else "channels"
    labels = labels_along(array, dim)
    role = None if labels is None else _role(labels, target)
    if role == "curves" or (array.ndim > 1 and (dim == CURVE or role_of(dim) == "curves")):
        return "curves"
    if role is not None or role_of(dim) in ("points", "channels"):
        return role or role_of(dim)
    if holds_channels(array, dim) and array.sizes[dim] == target.template.n_channels:
        return "channels"
    return "points" if array.ndim > 2 and has_measured_labels(array, dim) else None


def _names_channels(labels: pd.Index, target: Target) -> bool:
    """Tell whether the name of an axis, or else its labels, say that it holds the channels."""
    if is_default_index(labels) or labels.nlevels > 1:
        return False
    role = role_of(labels.name)
    if role is not None:
        return role == "channels"
    channels = target.grid.channels
    if are_numbers(labels):
        # Numbers may as well be positions, so they must be exactly the channels.
        return len(labels) == len(channels) and bool(find_names(channels, labels))
    return shares_a_name(channels, labels.tolist())


def _could_be_channels(axis: _Axis, axes: list[_Axis], target: Target) -> bool:
    """Tell whether an axis of unknown role has the length of the channels, and is no better fit."""
    length = len(axis.labels)
    is_alone = len(axes) == 1
    if axis.role is not None or (is_alone and length == 1):
        return False
    if length != target.template.n_channels:
        return length == 1 and _have_no_labels(axes)  # as in an array, it serves for all
    return not ((is_alone or length == target.grid.size) and states_positions(axis.labels))


def _have_no_labels(axes: list[_Axis]) -> bool:
    return all(is_default_index(axis.labels) for axis in axes)


def _read_axes(values: np.ndarray, axes: list[_Axis], target: Target) -> Labelled:
    """Give each axis its role, and read its labels as those of `X` were read."""
    curves, points, channels = _sort_axes(axes, target)
    values = values.transpose(*curves, *points, *channels)
    n_curves = len(axes[curves[0]].labels) if curves else 1
    channel_names = joined_channel_names([axes[place].labels for place in channels])
    point_labels = [axes[place].labels for place in points]
    values = values.reshape(n_curves, *map(len, point_labels), len(channel_names))
    dimensions = [axes[place].name for place in points]

    if len(point_labels) == 1 and point_labels[0].nlevels == len(target.grid.shape) > 1:
        dimensions = list(point_labels[0].names)
        values, point_labels = _unstack(values, point_labels[0], target.name)
    elif len(point_labels) != len(target.grid.shape):
        # Values without an axis of points, and the points of a surface in one line.
        values = values.reshape(n_curves, -1, len(channel_names))
        shape = target.grid.shape if values.shape[1] == target.grid.size else values.shape[1:2]
        values = values.reshape(n_curves, *shape, len(channel_names))
        point_labels, dimensions = [pd.RangeIndex(length) for length in shape], []
    elif values.shape[1:-1] == (1,) and not are_numbers(point_labels[0]):
        point_labels = [pd.RangeIndex(1)]

    headers = [read_headers(labels, target.name) for labels in point_labels]
    if any(len(axis.channel_names) > 1 for axis in headers):
        if values.shape[-1] > 1 or len(headers) > 1:
            raise ValueError(
                f"{target.name} names variables along several axes. Give each one column."
            )
        values, channel_names = values[:, headers[0].places, 0], headers[0].channel_names
    elif channel_names == (None,):
        channel_names = headers[0].channel_names

    ids = axes[curves[0]].labels if curves else None
    # The numbers down a table are not the names that a contrast gave its rows.
    if ids is not None and are_numbers(ids) and target.row_names and len(axes) < 3:
        ids = None
    return Labelled(
        values=values,
        axes=tuple(axis.positions for axis in headers),
        axis_names=tuple(axis.axis_name for axis in headers),
        channel_names=channel_names,
        names=names_in(ids),
        point_labels=tuple(point_labels),
        dimensions=(CURVE, *dimensions),
    )


def _sort_axes(axes: list[_Axis], target: Target) -> tuple[list[int], list[int], list[int]]:
    """Return the places of the axis of the curves, if any, of the points and of the channels."""
    curves = [place for place, axis in enumerate(axes) if axis.role == "curves"]
    channels = _find_channels(axes, target)
    others = [place for place in range(len(axes)) if place not in curves + channels]
    points = _find_points(axes, others, target)
    curves += [place for place in others if place not in points]

    # Without any labels, as many lines as X has channels could be those just as well.
    could_be_channels = not channels and any(
        axes[place].role is None and len(axes[place].labels) == target.template.n_channels > 1
        for place in curves
    )
    if len(curves) > 1 or (could_be_channels and _have_no_labels(axes)):
        raise unclear_dimensions([axes[place].name for place in curves], target.name)
    return curves, points, channels


def _find_channels(axes: list[_Axis], target: Target) -> list[int]:
    """Return the places of the axes of channels; several stand in the order that they had in X."""
    places = [place for place, axis in enumerate(axes) if axis.role == "channels"]
    dims_of_x = target.template.dimensions
    if places and all(str(axes[place].name) in dims_of_x for place in places):
        return sorted(places, key=lambda place: dims_of_x.index(str(axes[place].name)))
    if places:
        longest = max(places, key=lambda place: len(axes[place].labels))
        return places if len(axes) > 2 else [longest]

    # As in an array, the channels come last, and the first of three axes lists the curves.
    others = [place for place, axis in enumerate(axes) if axis.role != "curves"]
    candidates = others[-1:] if len(axes) < 3 else others[1 - len(axes) :]
    return [place for place in candidates if _could_be_channels(axes[place], axes, target)][-1:]


def _find_points(axes: list[_Axis], candidates: list[int], target: Target) -> list[int]:
    """Return the places of the axes of the domain, or of one along which a whole surface runs."""
    grid = target.grid

    def claim(place: int) -> tuple[bool, bool, int]:
        is_named_so = axes[place].role == "points"
        fits = len(axes[place].labels) in (*grid.shape, grid.size)
        return fits and (is_named_so or place == candidates[-1]), is_named_so, place

    ranked = sorted(candidates, key=claim, reverse=True)
    if ranked and 1 not in grid.shape:
        labels = axes[ranked[0]].labels
        if labels.nlevels > 1 or len(labels) in (1, grid.size):
            return ranked[:1]
    return sorted(ranked[: len(grid.shape)])


def _unstack(values: np.ndarray, labels: pd.Index, name: str) -> tuple[np.ndarray, list[pd.Index]]:
    """Give each level of the labels on a surface's points an axis; absent points become NaN."""
    if not labels.is_unique:
        repeated = quoted_list(labels[labels.duplicated()][:1])
        raise ValueError(f"{name} has several values at {repeated}. Give one for each point.")
    levels = [labels.get_level_values(level) for level in range(labels.nlevels)]
    codes, uniques = zip(*(level.factorize(use_na_sentinel=False) for level in levels), strict=True)
    surfaces = np.full((len(values), *map(len, uniques), values.shape[-1]), np.nan)
    surfaces[(slice(None), *codes)] = values
    # A name keeps whole numbers from being taken for row numbers.
    names = [level.name or f"level {number}" for number, level in enumerate(levels)]
    return surfaces, [axis.rename(name) for axis, name in zip(uniques, names, strict=True)]


def _check_no_position_column(columns: pd.Index, target: Target) -> None:
    """Refuse positions that stand in a column, where they would be passed over."""
    if are_numbers(columns):
        return
    one_a_channel = len(columns) == target.template.n_channels
    for header in columns:
        is_spatial_channel = one_a_channel and str(header).casefold() in _SPATIAL_AXES
        is_known = shares_a_name([*target.grid.channels, *target.row_names], [header])
        heads_positions = role_of(header) == "points" and not any(map(str.isdigit, str(header)))
        if heads_positions and not (is_spatial_channel or is_known):
            raise ValueError(
                f"{target.name} has a column {header!r}, which is no channel of X. If it holds the "
                f"positions, make it the index of a pandas table, with .set_index({header!r})."
            )
