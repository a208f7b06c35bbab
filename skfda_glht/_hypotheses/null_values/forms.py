"""Choose the reader for the form of a null value, and take apart dicts and lists of such forms."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.xarrays import is_dataset, is_xarray
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .data_arrays import from_data_array
from .functions import from_function
from .names import find_names
from .tables import from_frame, from_series
from .target import Target, from_array

_ROW_AXIS = 0
_CHANNEL_AXIS = 2


def read_form(given: Any, target: Target) -> Floats:
    """Return numbers, FData, a table, a dict or xarray as three axes that fit the target."""
    given = as_pandas(given)
    if isinstance(given, FData):
        values = from_function(given, target)
    elif is_xarray(given) and not is_dataset(given):
        values = from_data_array(given, target)
    elif isinstance(given, pd.Series):
        values = from_series(given, target)
    elif isinstance(given, pd.DataFrame):
        values = from_frame(given, target)
    elif isinstance(given, Mapping):  # a Dataset is one too
        values = _from_mapping(dict(given.items()), target)
    elif isinstance(given, list | tuple) and any(map(_has_labels, given)):
        values = _from_rows(given, target)
    else:
        return from_array(given, target)
    target.check_fit(values, values.shape)
    return values


def _has_labels(given: Any) -> bool:
    return isinstance(given, FData | Mapping | pd.Series | pd.DataFrame) or is_xarray(given)


def _from_mapping(given: Mapping[Any, Any], target: Target) -> Floats:
    """Read a dict with an entry, in any form, for each channel or else for each row."""
    keys = list(given)
    entries = list(given.values())
    grid = target.grid

    channel_places = _match_keys(grid.channels, keys)
    if channel_places:
        return _from_channels([entries[place] for place in channel_places], target)
    row_places = _match_keys(target.row_names, keys)
    if row_places:
        return _from_rows([entries[place] for place in row_places], target)
    one_unnamed_channel = target.n_channels == 1 and grid.channel_names[0] is None
    if one_unnamed_channel and len(keys) == 1:
        return read_form(entries[0], target)

    allowed_keys = f"the channels of X, {quoted_list(grid.channels)}"
    if target.row_names:
        allowed_keys += f", or the rows {quoted_list(target.row_names)}"
    raise ValueError(
        f"{target.name} has the keys {quoted_list(keys)}, but they must be {allowed_keys}. Give a "
        "value for each of them, and for nothing else."
    )


def _match_keys(names: Sequence[str], keys: Sequence[Hashable]) -> list[int] | None:
    """Return where each name stands among the keys, if they are these names and no others."""
    return find_names(names, keys) if len(keys) == len(names) else None


def _from_rows(entries: Sequence[Any], target: Target) -> Floats:
    """Read one entry, in any form, for each row."""
    rows = [read_form(entry, target.for_one_row()) for entry in entries]
    return np.concatenate(np.broadcast_arrays(*rows), axis=_ROW_AXIS)


def _from_channels(entries: Sequence[Any], target: Target) -> Floats:
    """Read one entry, in any form, for each channel."""
    channels = [
        read_form(entry, target.for_channel(channel)) for channel, entry in enumerate(entries)
    ]
    return np.concatenate(np.broadcast_arrays(*channels), axis=_CHANNEL_AXIS)
