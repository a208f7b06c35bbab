"""Read xarray objects by the names of their dimensions, without importing xarray."""

import itertools
import re
import sys
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import label_text
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.vocabulary import role_of

from .axis_order import check_array_axes
from .headers import Headers, read_headers
from .labelled import (
    Labelled,
    check_no_labels_among_channels,
    check_numeric,
    holds_numbers_or_times,
    is_default_index,
    names_in,
)

CURVE = "curve"  # a dimension of this name holds the curves, whatever the others are called
_VARIABLE = "variable"  # the dimension along which the variables of a Dataset are joined


class _Dimensions(NamedTuple):
    """The dimensions within one curve."""

    points: list[Hashable]
    channels: list[Hashable]


def is_xarray(value: Any) -> bool:
    """Tell whether this is a DataArray or a Dataset."""
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(value, xarray.DataArray | xarray.Dataset)


def is_dataset(value: Any) -> bool:
    """Tell whether this is a Dataset."""
    return is_xarray(value) and isinstance(value, sys.modules["xarray"].Dataset)


def labels_along(data: Any, dim: Hashable) -> pd.Index | None:
    """Return the coordinate of a dimension, if it has one."""
    return data.indexes.get(dim)


def labels_as_pandas(data: Any, name: str) -> Any:
    """Return labels or covariates as a Series or DataFrame, indexed by their coordinate."""
    if not is_dataset(data):
        return to_pandas(data) if data.ndim in (1, 2) else data.to_numpy()
    if len(data.sizes) != 1 or any(column.ndim != 1 for column in data.values()):
        raise ValueError(
            f"The variables of {name} must hold one value a curve, but its dimensions are "
            f"{quoted_list(data.sizes)}. Select those that do, as in {name}[['group', 'sex']]."
        )
    return pd.DataFrame({key: labels_as_pandas(column, name) for key, column in data.items()})


def to_pandas(data: Any) -> Any:
    """Return a Series or DataFrame in which a dimension without a coordinate has no name."""
    table = data.to_pandas()
    for axis, labels in enumerate(table.axes):
        if labels.name is not None and labels.name not in data.indexes:
            table = table.rename_axis(None, axis=axis)
    return table


def as_data_array(data: Any, name: str) -> Any:
    """Make the variables of a Dataset its channels; those that only label an axis are left out."""
    if not is_dataset(data):
        return data
    channels = {key: variable for key, variable in data.items() if variable.ndim > 1}
    if len({frozenset(variable.dims) for variable in channels.values()}) != 1:
        listed = quoted_list(f"{key}{variable.dims}" for key, variable in data.items())
        raise ValueError(
            f"The variables of {name} must be curves over the same dimensions, but they are "
            f"{listed}. Select the channels, as in {name}[['hip', 'knee']]."
        )
    check_numeric(channels.items(), name)
    new_dim = _VARIABLE
    while new_dim in data.sizes or new_dim in data.variables:
        new_dim += "_"
    return data[list(channels)].to_dataarray(new_dim).transpose(..., new_dim)


def curve_dimension(array: Any, name: str = "X") -> Hashable:
    """Return the dimension along which the curves are listed.

    That is the one whose name says so, or else the first whose name says nothing.
    """
    if CURVE in array.dims:
        return CURVE
    curve_dims = [dim for dim in array.dims if role_of(dim) == "curves"]
    if len(curve_dims) > 1:
        raise ValueError(
            f"{name} lists curves along several dimensions, {quoted_list(curve_dims)}. Join them "
            f"with {name} = {name}.stack(curve={curve_dims!r}), and pass the subjects' ids as "
            "subjects=."
        )
    if curve_dims:
        return curve_dims[0]

    point_dims = [dim for dim in array.dims if role_of(dim) == "points"]
    unknown_dims = [dim for dim in array.dims if role_of(dim) is None]
    sample_dims = [dim for dim in unknown_dims if str(dim).casefold() in ("sample", "samples")]
    # "sample" also means a point in time, as in (recording, channel, sample).
    if sample_dims and point_dims:
        return sample_dims[0]
    if unknown_dims:
        candidate = unknown_dims[0]
        if candidate == array.dims[0] or not has_measured_labels(array, candidate):
            return candidate
    elif role_of(array.dims[0]) == "points" and len(point_dims) > 1:
        return array.dims[0]  # as in (day, hour)
    raise ValueError(
        f"None of the dimensions of {name}, {quoted_list(array.dims)}, seems to list curves. "
        f"{_renaming_advice(name)}"
    )


def read_xarray(data: Any, name: str = "X") -> Labelled:
    """Take the role of each dimension from its name and coordinate, or else from its place."""
    array = as_data_array(data, name)
    if array.ndim < 2 or 0 in array.shape:
        raise ValueError(
            f"{name} has the dimensions {dict(array.sizes)}, but needs one of curves and one of "
            "grid points, neither of them empty."
        )
    curve_dim = curve_dimension(array, name)
    inner_dims = [dim for dim in array.dims if dim != curve_dim]
    point_dims, channel_dims = _tell_points_from_channels(array, inner_dims, name)
    values = as_numbers(array.transpose(curve_dim, *point_dims, *channel_dims).to_numpy(), name)
    values = values.reshape(*values.shape[: 1 + len(point_dims)], -1)  # one axis of channels
    curve_names = names_in(labels_along(array, curve_dim))

    point_labels = tuple(labels_of_points(array, dim, name) for dim in point_dims)
    axes = [read_headers(labels, name) for labels in point_labels]
    channel_names = joined_channel_names(
        [array.indexes.get(dim, pd.RangeIndex(array.sizes[dim])) for dim in channel_dims]
    )
    if len(inner_dims) > 1:
        _check_axes_name_no_channels(axes, name)
    if len(axes[0].channel_names) > 1:  # the one coordinate has labels such as "hip_0", "knee_0"
        values = values[:, axes[0].places, 0]
        channel_names = axes[0].channel_names
    elif len(channel_dims) == 1 and not any(_shows_its_role(array, dim) for dim in inner_dims):
        check_array_axes(values)

    labelled = Labelled(
        values=values,
        axes=tuple(axis.positions for axis in axes),
        axis_names=tuple(axis.axis_name for axis in axes),
        channel_names=channel_names,
        names=curve_names,
        point_labels=point_labels,
        dimensions=(curve_dim, *point_dims, *channel_dims),
    )
    joins_variables = any(str(dim).rstrip("_") == _VARIABLE for dim in channel_dims)
    if joins_variables:
        check_no_labels_among_channels(labelled, name)
    return labelled


def holds_channels(array: Any, dim: Hashable) -> bool:
    """Tell whether a dimension's name, or else a coordinate of words, marks it as the channels."""
    if role_of(dim) is not None:
        return role_of(dim) == "channels"
    labels = labels_along(array, dim)
    if labels is None or labels.empty:
        return False
    texts = [label_text(label) for label in labels.tolist()]
    are_words = all(text[:1].isalpha() for text in texts)
    # Labels that differ in a number alone, such as t0 and t1, may well be positions.
    forms = {re.sub(r"[\d.]+", "", text) for text in texts}
    differ_in_a_number_alone = len(texts) > 1 and len(forms) == 1
    return are_words and not differ_in_a_number_alone


def _shows_its_role(array: Any, dim: Hashable) -> bool:
    """Tell whether a dimension's name or coordinate says anything of what it holds."""
    if role_of(dim) is not None:
        return True
    return holds_channels(array, dim) or has_measured_labels(array, dim)


def has_measured_labels(array: Any, dim: Hashable) -> bool:
    """Tell whether a dimension has a coordinate of positions, rather than one that counts."""
    labels = labels_along(array, dim)
    if labels is None or not holds_numbers_or_times(labels):
        return False
    counts = labels.dtype.kind in "iu" and labels[0] in (0, 1) and (np.diff(labels) == 1).all()
    return not counts


def _tell_points_from_channels(array: Any, dims: list[Hashable], name: str) -> _Dimensions:
    """Sort the dimensions within a curve into those of the domain and those of the channels."""
    if len(dims) == 1:
        return _Dimensions(points=dims, channels=[])
    curve_dims = [dim for dim in dims if role_of(dim) == "curves"]
    if curve_dims:
        raise unclear_dimensions(curve_dims, name)

    channel_dims = [dim for dim in dims if holds_channels(array, dim)]
    point_dims = [dim for dim in dims if role_of(dim) == "points"]
    unknown_dims = [dim for dim in dims if dim not in channel_dims + point_dims]
    measured_dims = [dim for dim in unknown_dims if has_measured_labels(array, dim)]
    if not point_dims and len(unknown_dims) == 1:
        return _Dimensions(points=unknown_dims, channels=channel_dims)
    if point_dims and not unknown_dims:
        if len(channel_dims) > 1 and any(role_of(dim) is None for dim in channel_dims):
            raise unclear_dimensions(channel_dims, name)
        return _Dimensions(points=point_dims, channels=channel_dims)

    # Of two dimensions, one holds the points: by its coordinate, its name, or else its place.
    if len(dims) == 2 and not point_dims and len(measured_dims) == 1:
        point_dims = measured_dims
    elif len(dims) == 2 and not measured_dims and len(channel_dims) < 2:
        point_dims = point_dims or dims[:1]
    else:
        raise unclear_dimensions(unknown_dims or dims, name)
    return _Dimensions(points=point_dims, channels=[dim for dim in dims if dim not in point_dims])


def unclear_dimensions(dims: list[Hashable], name: str) -> ValueError:
    return ValueError(
        f"It is not clear whether {quoted_list(dims)} in {name} hold curves, positions or "
        f"channels. {_renaming_advice(name)} The axes of a surface may be 'x' and 'y'; conditions "
        f"join the curves, with {name}.stack(curve=[...])."
    )


def _renaming_advice(name: str) -> str:
    return (
        "Name the dimensions 'curve', 'time' and, if there are several variables, 'channel', with "
        f"{name}.rename(old='new')."
    )


def labels_of_points(array: Any, dim: Hashable, name: str) -> pd.Index:
    """Return the coordinate of positions along a dimension, or a default index if it has none."""
    labels = labels_along(array, dim)
    coordinate = dim
    if labels is None:
        coordinate = _find_coordinate_of_positions(array, dim, name)
        if coordinate is None:
            return pd.RangeIndex(array.sizes[dim])
        labels = pd.Index(array[coordinate].to_numpy())
    if labels.nlevels > 1:
        return labels
    unit = array[coordinate].attrs.get("units") if labels.dtype.kind in "fiu" else None
    return labels.rename(f"{coordinate} ({unit})" if unit else str(coordinate))


def _find_coordinate_of_positions(array: Any, dim: Hashable, name: str) -> Hashable | None:
    """Return the coordinate of positions under another name, such as "time" along "frame"."""
    candidates = []
    for key, coordinate in array.coords.items():
        runs_along_dim = coordinate.dims == (dim,)
        if runs_along_dim and holds_numbers_or_times(coordinate) and role_of(key) == "points":
            candidates.append(key)
    if len(candidates) > 1:
        raise ValueError(
            f"{quoted_list(candidates)} could each be the positions of {name}. Choose one, with "
            f"{name}.swap_dims({{{dim!r}: {candidates[0]!r}}})."
        )
    return candidates[0] if candidates else None


def _check_axes_name_no_channels(axes: list[Headers], name: str) -> None:
    for axis in axes:
        if len(axis.channel_names) > 1:
            raise ValueError(
                f"A coordinate of {name} names the variables {quoted_list(axis.channel_names)} as "
                "well as positions. Give the variables a dimension of their own."
            )


def joined_channel_names(axes: Sequence[pd.Index]) -> tuple[str | None, ...]:
    """Name each combination of the labels along the axes of channels, as in "hip x"."""
    if not axes:
        return (None,)
    if len(axes) == 1 and is_default_index(axes[0]):
        return (None,) * len(axes[0])
    texts_by_axis = [map(label_text, labels.tolist()) for labels in axes]
    return tuple(" ".join(texts) for texts in itertools.product(*texts_by_axis))
