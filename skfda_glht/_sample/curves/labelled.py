"""Values with whatever their container says about them, in the order given."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import clean
from skfda_glht._arrays import Floats


class Labelled(NamedTuple):
    """What each reader of a kind of `X` returns. Nothing is sorted yet."""

    values: np.ndarray  # (n, one axis for each of `axes`, p)
    axes: tuple[Floats, ...]
    axis_names: tuple[str | None, ...]
    channel_names: tuple[str | None, ...]
    names: tuple[Hashable, ...] | None = None


def check_numeric(variables: Iterable[tuple[Hashable, Any]], name: str) -> None:
    """Refuse a variable of text or dates among those that are to be channels."""
    for key, variable in variables:
        cells = np.asarray(variable)
        if cells.dtype.kind in "USmM" or any(isinstance(cell, str) for cell in cells.flat[:9]):
            raise ValueError(
                f"{key!r} in {name} holds no numbers, so it cannot be a channel. Select the "
                "channels, and pass labels as y."
            )


def check_no_labels_among_channels(given: Labelled, name: str) -> None:
    """Refuse an id or a score that a long table repeats at every point of a curve."""
    values = given.values.reshape(len(given.values), -1, len(given.channel_names))
    flat = ((values == values[:, :1]) | np.isnan(values)).all(axis=(0, 1))
    if flat.any() and not flat.all() and not np.isnan(values[:, :, flat.argmax()]).all():
        channel = given.channel_names[flat.argmax()] or int(flat.argmax())
        raise ValueError(
            f"{channel!r} in {name} is the same at every point of a curve, like an id or a score, "
            "but would be a channel. Select the channels, or pass an FDataGrid to keep it."
        )


def even_points(count: int) -> Floats:
    """Return the positions of values that come without any."""
    return np.arange(count) / max(count - 1, 1)


def is_default(index: pd.Index) -> bool:
    """Tell whether an index only counts from 0, as pandas does when it is given no labels."""
    return index.name is None and index.nlevels == 1 and index.equals(pd.RangeIndex(len(index)))


def names_in(index: pd.Index | None) -> tuple[Hashable, ...] | None:
    """Return the ids that an index gives to curves, if any."""
    return None if index is None or is_default(index) else tuple(map(clean, index.tolist()))


def counts_rows(index: pd.Index) -> bool:
    """Tell whether an index is what a slice of a longer table keeps of its row numbers."""
    return index.name is None and index.dtype.kind in "iu" and bool((np.diff(index) == 1).all())
