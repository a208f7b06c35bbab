"""Read values for the rows of a contrast: curves in any container, or dicts and lists of those."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.names import find_names, shares_a_name
from skfda_glht._sample.curves.other_curves import read_like
from skfda_glht._sample.curves.xarrays import is_dataset, is_xarray
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .target import RowsTarget

_ROW_AXIS = 0
_CHANNEL_AXIS = 2


def read_form(given: Any, target: RowsTarget) -> Floats:
    """Return values that broadcast to (rows, points of the ascending grid, channels)."""
    if isinstance(given, Iterator | ValuesView):
        given = list(given)
    if isinstance(given, Mapping):  # a Dataset is one too
        values = _from_mapping(given, target)
    elif isinstance(given, list | tuple) and any(map(_has_labels, given)):
        values = _from_rows(given, target)
    else:
        values = _from_curves(given, target)
    target.check_rows(values)
    return values


def _has_labels(given: Any) -> bool:
    if isinstance(given, int | float):
        return False
    labelled_kinds = FData | Mapping | pd.Series | pd.DataFrame
    return isinstance(as_pandas(given), labelled_kinds) or is_xarray(given)


def _from_curves(given: Any, target: RowsTarget) -> Floats:
    """Read one container. Its curves keep their order, unless any is named after a row."""
    values, names = read_like(given, target)
    rows = target.row_names
    if names is None or not shares_a_name(rows, names) or list(names) == list(rows):
        return values
    places = find_names(rows, names)
    if places is None:
        raise ValueError(
            f"{target.name} names the rows {quoted_list(names)}, but the contrast has "
            f"{quoted_list(rows)}. Give a value for each row, under the same name."
        )
    return values[places]


def _from_mapping(given: Mapping[Any, Any], target: RowsTarget) -> Floats:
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
    if grid.channel_names == (None,) and len(keys) == 1:
        return read_form(entries[0], target)
    if is_dataset(given):
        return _from_curves(given, target)

    allowed_keys = f"the {grid.channel_noun}s of X, {quoted_list(grid.channels)}"
    if target.row_names:
        allowed_keys += f", or the rows {quoted_list(target.row_names)}"
    raise ValueError(
        f"{target.name} has the keys {quoted_list(keys)}, but they must be {allowed_keys}. Give a "
        "value for each of them, and for nothing else."
    )


def _match_keys(names: Sequence[str], keys: Sequence[Hashable]) -> list[int] | None:
    """Return where each name stands among the keys, if they are these names and no others."""
    return find_names(names, keys) if len(keys) == len(names) else None


def _from_rows(entries: Sequence[Any], target: RowsTarget) -> Floats:
    """Read one entry, in any form, for each row."""
    rows = [read_form(entry, target.for_one_row()) for entry in entries]
    return np.concatenate(np.broadcast_arrays(*rows), axis=_ROW_AXIS)


def _from_channels(entries: Sequence[Any], target: RowsTarget) -> Floats:
    """Read one entry, in any form, for each channel."""
    channels = [
        read_form(entry, target.for_channel(channel)) for channel, entry in enumerate(entries)
    ]
    return np.concatenate(np.broadcast_arrays(*channels), axis=_CHANNEL_AXIS)
