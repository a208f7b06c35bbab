"""Read xarray objects by the names of their dimensions, without importing xarray."""

import itertools
import re
import sys
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import label_text
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.vocabulary import role_of

from .axis_order import check_array_axes
from .headers import Headers, read_headers
from .labelled import Labelled, check_no_labels_among_channels, check_numeric, even_points, names_in

CURVE = "curve"  # a dimension of this name holds the curves, whatever the others are called
_RENAME = (
    "Name the dimensions 'curve', 'time' and, if there are several variables, 'channel', with "
    "{name}.rename(old='new')."
)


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


def as_table(data: Any, name: str) -> Any:
    """Return labels or covariates as a Series or DataFrame, indexed by their coordinate."""
    if is_dataset(data):
        if len(data.sizes) != 1 or any(column.ndim != 1 for column in data.values()):
            raise ValueError(
                f"The variables of {name} must hold one value a curve, but its dimensions are "
                f"{quoted_list(data.sizes)}. Select those that do, as in {name}[['group', 'sex']]."
            )
        return pd.DataFrame({key: as_table(column, name) for key, column in data.items()})
    return to_pandas(data) if data.ndim in (1, 2) else data.to_numpy()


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
    curves = {key: variable for key, variable in data.items() if variable.ndim > 1}
    shapes = {frozenset(variable.dims): key for key, variable in curves.items()}
    if len(shapes) != 1:
        found = quoted_list(f"{key}{variable.dims}" for key, variable in data.items())
        raise ValueError(
            f"The variables of {name} must be curves over the same dimensions, but they are "
            f"{found}. Select the channels, as in {name}[['hip', 'knee']]."
        )
    check_numeric(curves.items(), name)
    dim = "variable"
    while dim in data.sizes or dim in data.variables:
        dim += "_"
    return data[list(curves)].to_dataarray(dim).transpose(..., dim)


def curve_dimension(array: Any, name: str = "X") -> Hashable:
    """Return the dimension along which the curves are listed."""
    if CURVE in array.dims:
        return CURVE
    roles = {dim: role_of(dim) for dim in array.dims}
    named = [dim for dim, role in roles.items() if role == "curves"]
    if len(named) > 1:
        raise ValueError(
            f"{name} lists curves along several dimensions, {quoted_list(named)}. Join them with "
            f"{name} = {name}.stack(curve={named!r}), and pass the subjects' ids as subjects=."
        )
    unknown = [dim for dim, role in roles.items() if role is None]
    samples = [dim for dim in unknown if str(dim).casefold() in ("sample", "samples")]
    # "sample" also means a point in time, as in (recording, channel, sample).
    if not named and samples and "points" in roles.values():
        return samples[0]
    if named:
        return named[0]
    if unknown and (
        unknown[0] == array.dims[0] or not _is_measured(labels_along(array, unknown[0]))
    ):
        return unknown[0]
    if not unknown and roles[array.dims[0]] == "points" and [*roles.values()].count("points") > 1:
        return array.dims[0]
    raise ValueError(
        f"None of the dimensions of {name}, {quoted_list(array.dims)}, seems to list curves. "
        + _RENAME.format(name=name)
    )


def read_xarray(data: Any, name: str = "X") -> Labelled:
    """Take the role of each dimension from its name and coordinate, or else from its place."""
    array = as_data_array(data, name)
    if array.ndim < 2 or 0 in array.shape:
        raise ValueError(
            f"{name} has the dimensions {dict(array.sizes)}, but needs one of curves and one of "
            "grid points, neither of them empty."
        )
    curves = curve_dimension(array, name)
    points, channels = _split(array, [dim for dim in array.dims if dim != curves], name)
    values = as_numbers(array.transpose(curves, *points, *channels).to_numpy(), name)
    values = values.reshape(*values.shape[: 1 + len(points)], -1)
    index = labels_along(array, curves)
    names = names_in(index)

    axes = [_read_axis(array, dim, name) for dim in points]
    channel_names = _channel_names(array, channels)
    for axis in axes:
        if len(axis.channel_names) > 1 and (channels or len(axes) > 1):
            raise ValueError(
                f"A coordinate of {name} names the variables {quoted_list(axis.channel_names)} as "
                "well "
                "as positions. Give the variables a dimension of their own."
            )
    if len(axes[0].channel_names) > 1:
        values, channel_names = values[:, axes[0].places, 0], axes[0].channel_names
    elif len(channels) == 1 and not any(_tells(array, dim) for dim in (*points, *channels)):
        check_array_axes(values)
    given = Labelled(
        values,
        tuple(axis.positions for axis in axes),
        tuple(axis.axis_name for axis in axes),
        channel_names,
        names,
    )
    if name == "X" and any(str(dim).rstrip("_") == "variable" for dim in channels):
        check_no_labels_among_channels(given, name)
    return given


def holds_channels(array: Any, dim: Hashable) -> bool:
    """Tell whether a dimension's name, or else a coordinate of words, marks it as the channels."""
    if role_of(dim) is not None:
        return role_of(dim) == "channels"
    labels = labels_along(array, dim)
    words = [] if labels is None else list(map(label_text, labels.tolist()))
    # Labels that differ in a number alone, such as t0 and t1, may well be positions.
    forms = {re.sub(r"[\d.]+", "", word) for word in words}
    return len(forms) > (len(words) > 1) and all(word[:1].isalpha() for word in words)


def _tells(array: Any, dim: Hashable) -> bool:
    return bool(
        role_of(dim) or holds_channels(array, dim) or _is_measured(labels_along(array, dim))
    )


def _split(array: Any, dims: list[Hashable], name: str) -> tuple[list[Hashable], list[Hashable]]:
    """Return the dimensions of the domain, and those of the channels."""
    if len(dims) == 1:
        return dims, []
    if listed := [dim for dim in dims if role_of(dim) == "curves"]:
        raise ValueError(_unclear(listed, name))
    channels = [dim for dim in dims if holds_channels(array, dim)]
    points = [dim for dim in dims if role_of(dim) == "points"]
    unknown = [dim for dim in dims if dim not in channels + points]
    measured = [dim for dim in unknown if _is_measured(labels_along(array, dim))]
    if not points and len(unknown) == 1:
        return unknown, channels
    if points and not unknown:
        if len(channels) > 1 and any(role_of(dim) is None for dim in channels):
            raise ValueError(_unclear(channels, name))
        return points, channels
    if len(dims) == 2 and not points and len(measured) == 1:
        return measured, [dim for dim in dims if dim not in measured]
    if len(dims) == 2 and not measured and len(channels) < 2:
        first = points or dims[:1]
        return first, [dim for dim in dims if dim not in first]
    raise ValueError(_unclear(unknown or dims, name))


def _unclear(dims: list[Hashable], name: str) -> str:
    return (
        f"It is not clear whether {quoted_list(dims)} in {name} hold curves, positions or "
        "channels. "
        + _RENAME.format(name=name)
        + " The axes of a surface may be 'x' and 'y'; conditions join the curves, with "
        f"{name}.stack(curve=[...])."
    )


def _is_measured(labels: pd.Index | None) -> bool:
    """Tell whether a coordinate holds positions, rather than counting."""
    if labels is None or labels.dtype.kind not in "fiumM":
        return False
    counts = labels.dtype.kind in "iu" and labels[0] in (0, 1) and (np.diff(labels) == 1).all()
    return not counts


def _read_axis(array: Any, dim: Hashable, name: str) -> Headers:
    labels, title = labels_along(array, dim), dim
    if labels is None:
        # Positions may be a coordinate under another name, such as "time" along "frame".
        others = [
            key
            for key, coordinate in array.coords.items()
            if coordinate.dims == (dim,) and coordinate.dtype.kind in "fiumM"
        ]
        others = [key for key in others if role_of(key) == "points"]
        if len(others) > 1:
            raise ValueError(
                f"{quoted_list(others)} could each be the positions of {name}. Choose one, with "
                f"{name}.swap_dims({{{dim!r}: {others[0]!r}}})."
            )
        if not others:
            size = array.sizes[dim]
            return Headers(np.arange(size)[:, np.newaxis], even_points(size))
        title = others[0]
        labels = pd.Index(array[title].to_numpy())
    if labels.nlevels > 1:
        return read_headers(labels, name)
    unit = array[title].attrs.get("units") if labels.dtype.kind in "fiu" else None
    return read_headers(labels.rename(f"{title} ({unit})" if unit else str(title)), name)


def _channel_names(array: Any, dims: list[Hashable]) -> tuple[str | None, ...]:
    if not dims:
        return (None,)
    found = [labels_along(array, dim) for dim in dims]
    if len(dims) == 1 and found[0] is None:
        return (None,) * array.sizes[dims[0]]
    levels = [
        map(label_text, range(array.sizes[dim]) if labels is None else labels.tolist())
        for dim, labels in zip(dims, found, strict=True)
    ]
    return tuple(map(" ".join, itertools.product(*levels)))
