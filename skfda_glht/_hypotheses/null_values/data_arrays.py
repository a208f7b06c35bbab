"""Read a null value that is an xarray DataArray."""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.xarrays import CURVE, holds_channels, read_xarray, to_pandas
from skfda_glht._tables.parsing.vocabulary import role_of

from .functions import from_labelled_curves
from .names import match_channels, match_rows, shares_a_name
from .positions import match_points
from .tables import from_frame, from_series
from .target import Target, from_array


def from_data_array(array: Any, target: Target) -> Floats:
    """Read a DataArray as plain numbers, as a table, or as one curve for each row."""
    channel_dims = [dim for dim in array.dims if _is_channel_dimension(array, dim, target)]
    if len(channel_dims) == 1:
        array = array.transpose(..., channel_dims[0])

    if not array.indexes:
        values = array.to_numpy()
        if array.ndim == 1 and channel_dims:
            values = values.reshape(1, 1, -1)
        return from_array(values, target)
    if array.ndim == 1:
        return from_series(to_pandas(array), target)
    if array.ndim == 2 and len(target.grid.shape) == 1:
        return from_frame(to_pandas(array), target)
    return _from_curves(array, channel_dims, target)


def _is_channel_dimension(array: Any, dim: Hashable, target: Target) -> bool:
    """Tell whether a dimension looks like the channels, and names no row of the contrast."""
    if not holds_channels(array, dim):
        return False
    if dim not in array.indexes:
        return True
    return not shares_a_name(target.row_names, array.indexes[dim].tolist())


def _from_curves(array: Any, channel_dims: Sequence[Hashable], target: Target) -> Floats:
    """Read a DataArray as X would be read, with the rows of the contrast for its curves."""
    array = _with_curve_dimension(array, channel_dims, target)
    curves = read_xarray(array, target.name)
    point_dims = [dim for dim in array.dims if dim != CURVE and dim not in channel_dims]
    if len(point_dims) == 1:
        (point_dim,) = point_dims
        labels = array.indexes.get(point_dim, pd.RangeIndex(array.sizes[point_dim]))
        values = match_points(curves.values, labels, target)
    else:
        values = from_labelled_curves(curves, target)
    values = match_channels(values, curves.channel_names, target.grid, target.name)
    return match_rows(values, curves.names, target.row_names)


def _with_curve_dimension(array: Any, channel_dims: Sequence[Hashable], target: Target) -> Any:
    """Name the dimension of the rows `CURVE`, or add it if there are only points and channels.

    The rows are the first dimension that is neither the channels nor named like positions, or
    else the first that is not the channels.
    """
    other_dims = [dim for dim in array.dims if dim not in channel_dims]
    if len(other_dims) == len(target.grid.shape):
        return array.expand_dims(CURVE)
    if CURVE in other_dims:
        return array
    candidates = [dim for dim in other_dims if role_of(dim) != "points"] or other_dims
    return array.rename({candidates[0]: CURVE})
