"""Values with whatever their container says about them, in the order given."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import clean
from skfda_glht._arrays import Floats

_CELLS_SEARCHED_FOR_TEXT = 9


class Labelled(NamedTuple):
    """What each reader of a kind of `X` returns. Nothing is sorted yet."""

    values: np.ndarray  # (n, one axis for each of `axes`, p)
    axes: tuple[Floats, ...]  # the positions along each axis of the domain
    axis_names: tuple[str | None, ...]
    channel_names: tuple[str | None, ...]
    names: tuple[Hashable, ...] | None = None  # the curves' ids, if they have any
    # The labels along each axis of the domain as they were given. A default index stands for none,
    # and FData, which has nothing but its positions, leaves this empty.
    point_labels: tuple[pd.Index, ...] = ()
    dimensions: tuple[Hashable, ...] = ()  # of an xarray: the curves, the points, the channels


def check_numeric(variables: Iterable[tuple[Hashable, Any]], name: str) -> None:
    """Refuse text or dates among the (key, values) that are to be the channels of `name`."""
    for key, variable in variables:
        cells = np.asarray(variable)
        typed_as_text_or_time = cells.dtype.kind in "USmM"
        first_cells = cells.flat[:_CELLS_SEARCHED_FOR_TEXT]
        if typed_as_text_or_time or any(isinstance(cell, str) for cell in first_cells):
            raise ValueError(
                f"{key!r} in {name} holds no numbers, so it cannot be a channel. Select the "
                "channels, and pass labels as y."
            )


def check_no_labels_among_channels(labelled: Labelled, name: str) -> None:
    """Refuse an id or a score that a long table repeats at every point of a curve."""
    values = labelled.values.reshape(len(labelled.values), -1, len(labelled.channel_names))
    is_flat = ((values == values[:, :1]) | np.isnan(values)).all(axis=(0, 1))  # for each channel
    if not is_flat.any() or is_flat.all():
        return
    first_flat = int(is_flat.argmax())
    if np.isnan(values[:, :, first_flat]).all():
        return
    channel = labelled.channel_names[first_flat] or first_flat
    raise ValueError(
        f"{channel!r} in {name} is the same at every point of a curve, like an id or a score, "
        "but would be a channel. Select the channels, or pass an FDataGrid to keep it."
    )


def even_points(count: int) -> Floats:
    """Return the positions of values that come without any: evenly spaced from 0 to 1."""
    return np.arange(count) / max(count - 1, 1)


def holds_numbers_or_times(labels: Any) -> bool:
    """Tell whether the dtype of an index or a coordinate is one of numbers, durations or dates."""
    return labels.dtype.kind in "fiumM"


def are_numbers(labels: pd.Index) -> bool:
    """Tell whether labels are plain numbers, rather than text, dates or tuples."""
    return labels.inferred_type in ("integer", "floating", "mixed-integer-float")


def is_default_index(index: pd.Index) -> bool:
    """Tell whether an index only counts from 0, as pandas does when it is given no labels."""
    return index.name is None and index.nlevels == 1 and index.equals(pd.RangeIndex(len(index)))


def names_in(index: pd.Index | None) -> tuple[Hashable, ...] | None:
    """Return the ids that an index gives to curves, if any."""
    if index is None or is_default_index(index):
        return None
    return tuple(map(clean, index.tolist()))


def counts_rows(index: pd.Index) -> bool:
    """Tell whether an index is what a slice of a longer table keeps of its row numbers."""
    return index.name is None and index.dtype.kind in "iu" and bool((np.diff(index) == 1).all())
