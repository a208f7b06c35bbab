"""Curves kept one by one, each with a length or positions of its own."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataGrid
from skfda.representation import FDataIrregular

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list

from .interpolation import PERCENT, resample
from .parsing.notation import Notation
from .parsing.positions import read_column
from .parsing.vocabulary import names_a_time, names_an_axis
from .tidying.frame import find_columns
from .tidying.other_libraries import as_pandas


def from_curves(
    curves: Any, positions: Any = None, *, grid: Any = 101, rescale: bool = False
) -> FDataGrid:
    """Interpolate curves of different lengths or positions onto one grid.

    Neighbouring points are joined by straight lines, also across a NaN. A curve is never continued
    past its first or last value: NaN stands there, for ``missing=`` of the tests to deal with.

    Parameters
    ----------
    curves : list, dict or Series of array-likes, or FDataIrregular
        Each curve has the shape (points,) or (points, channels), or is a Series or a DataFrame
        with one column a channel. The keys of a dict become the names of the curves.
    positions : list or dict of array-likes, array-like or column name, optional
        The positions of each curve's points, or one list for all curves, or the column of each
        DataFrame that holds them: numbers or times. By default they are the index of a Series or
        DataFrame, and 0, 1, 2, ... otherwise.
    grid : int or array-like, default=101
        A number of even points from the first position to the last, or the positions themselves.
    rescale : bool, default=False
        First map each curve, from its first value to its last, onto 0 to 100%, as is usual for
        gait cycles. Differences in duration are then no longer part of the curves.

    Returns
    -------
    FDataGrid
        The curves, in the order given.

    See Also
    --------
    from_long : The same from one table, with ``grid=`` and ``rescale=``.

    Examples
    --------
    >>> strides = [[0, 10, 0], [0, 6, 12, 6, 0]]
    >>> X = from_curves(strides, grid=5, rescale=True)
    >>> X.grid_points[0].tolist(), X.data_matrix[0, :, 0].tolist()
    ([0.0, 25.0, 50.0, 75.0, 100.0], [0.0, 5.0, 10.0, 5.0, 0.0])
    >>> from_curves(strides, grid=5).data_matrix[0, :, 0].tolist()
    [0.0, 10.0, 0.0, nan, nan]
    """
    if isinstance(curves, FDataIrregular):
        curves, positions = _from_irregular(curves, positions)
    keys, items = _members(curves)

    def describe(i: int) -> str:
        return f"curve {i}" if keys is None else f"curve {keys[i]!r}"

    if isinstance(positions, str):
        items = [_indexed_by(item, positions, describe(i)) for i, item in enumerate(items)]
        positions = None
    channels = _channel_names(items, positions is None, describe)
    values = [_values(item, channels, describe(i)) for i, item in enumerate(items)]
    own = _own_positions(positions, keys, items)
    for i, (cells, block) in enumerate(zip(own, values, strict=True)):
        if block.shape[1] != values[0].shape[1]:
            raise ValueError(
                f"{describe(i)} has the shape {block.shape}, but {describe(0)} has "
                f"{values[0].shape}. Each must be (points, channels), with the same channels; if "
                "yours are (channels, points), transpose them."
            )
        if len(cells) != len(block):
            raise ValueError(
                f"{describe(i)} has {len(block):,} points but {len(cells):,} positions. Give one "
                "position a point, in one list for each curve."
            )
    points, axis_name = _read_positions(own, not rescale, describe)
    data, shared = resample(list(zip(points, values, strict=True)), grid, rescale, describe)
    return FDataGrid(
        data,
        grid_points=shared,
        argument_names=[PERCENT if rescale else axis_name],
        coordinate_names=None if channels is None else [str(name) for name in channels],
        sample_names=None if keys is None else [str(key) for key in keys],
    )


def _members(curves: Any) -> tuple[list[Hashable] | None, list[Any]]:
    """Return the keys of the curves, if they have any, and the curves."""
    curves = as_pandas(curves)
    if isinstance(curves, pd.DataFrame | str | FDataGrid) or not isinstance(curves, Iterable):
        raise TypeError(
            f"curves must be a list or dict of curves, not a {type(curves).__name__}. One table "
            "is read by from_wide, or by from_long with grid= or rescale=."
        )
    keys = None
    if isinstance(curves, pd.api.typing.DataFrameGroupBy | pd.api.typing.SeriesGroupBy):
        curves = dict(iter(curves))
    if isinstance(curves, Mapping):
        keys, curves = list(curves), curves.values()
    elif isinstance(curves, pd.Series) and not curves.index.equals(pd.RangeIndex(len(curves))):
        keys = curves.index.tolist()
    items = [as_pandas(item) for item in curves]
    if not items:
        raise ValueError("curves is empty. Pass at least one curve.")
    return keys, items


def _from_irregular(curves: FDataIrregular, positions: Any) -> tuple[list[pd.DataFrame], None]:
    if curves.dim_domain != 1 or positions is not None:
        raise ValueError(
            "An FDataIrregular must hold curves, not surfaces, and takes no positions."
        )
    index = pd.Index(curves.points[:, 0], name=curves.argument_names[0])
    names = None if None in curves.coordinate_names else curves.coordinate_names
    table = pd.DataFrame(curves.values, index, names)
    return [table.iloc[a:b] for a, b in pairwise([*curves.start_indices, len(table)])], None


def _indexed_by(item: Any, column: str, name: str) -> pd.DataFrame:
    if not isinstance(item, pd.DataFrame):
        raise TypeError(f"positions={column!r} names a column, but {name} is no DataFrame.")
    return item.set_index(find_columns(item, [column], "positions"))


def _channel_names(items: list[Any], by_index: bool, describe: Any) -> list[Hashable] | None:
    """Return the headers of the curves that are DataFrames, which must agree."""
    frames = {i: item for i, item in enumerate(items) if isinstance(item, pd.DataFrame)}
    if not frames:
        return None
    (first, table), *_ = frames.items()
    for i, frame in frames.items():
        if frame.columns.has_duplicates or set(frame.columns) != set(table.columns):
            raise ValueError(
                f"{describe(i)} has the columns {quoted_list(frame.columns)}, and "
                f"{describe(first)} "
                f"has {quoted_list(table.columns)}. Every curve needs the same channels, each once."
            )
    for name in table.columns:
        is_axis = names_a_time(name) or (names_an_axis(name) and name not in ("x", "X"))
        if by_index and is_axis and table.index.name is None:
            raise ValueError(
                f"The column {name!r} looks like positions, not like a channel. Pass "
                f"positions={name!r}, or drop it."
            )
    return None if table.columns.equals(pd.RangeIndex(table.shape[1])) else list(table.columns)


def _values(item: Any, channels: list[Hashable] | None, name: str) -> Floats:
    if isinstance(item, pd.DataFrame):
        item = item[list(range(item.shape[1])) if channels is None else channels]
    values = as_numbers(item, name).astype(float)
    if values.ndim not in (1, 2):
        raise ValueError(
            f"{name} has the shape {values.shape}, but must be (points,) or (points, channels). "
            "Put a single curve in a list."
        )
    return values[:, np.newaxis] if values.ndim == 1 else values


def _own_positions(positions: Any, keys: list[Any] | None, items: list[Any]) -> list[pd.Series]:
    if positions is None:
        own = [
            item.index if isinstance(item, pd.Series | pd.DataFrame) else np.arange(len(item))
            for item in items
        ]
    elif isinstance(positions, Mapping) or (
        isinstance(positions, pd.Series) and keys is not None and np.ndim(positions.iloc[0])
    ):
        if keys is None or any(key not in positions for key in keys):
            raise ValueError("positions has keys, so curves must be a dict with the same keys.")
        own = [positions[key] for key in keys]
    elif isinstance(positions, Iterable):
        own = list(positions)
        if own and not np.ndim(own[0]):
            own = [positions if isinstance(positions, pd.Series | pd.Index) else own] * len(items)
    else:
        raise TypeError(
            f"positions must be lists of positions or a column name; got {positions!r}."
        )
    if len(own) != len(items):
        raise ValueError(f"There are {len(items):,} curves, but positions for {len(own):,}.")
    if any(isinstance(cells, pd.MultiIndex) or np.ndim(cells) != 1 for cells in own):
        raise ValueError("The positions of a curve must be one list. Pass them as positions=.")
    return [pd.Series(as_pandas(cells)) for cells in own]


def _read_positions(
    own: list[pd.Series], aligned: bool, describe: Any
) -> tuple[list[Floats], str | None]:
    """Read the positions of all curves together, so that times get one unit and one origin."""
    ends = np.cumsum([len(cells) for cells in own])
    owners = np.repeat(np.arange(len(own)), np.diff(ends, prepend=0))
    column = pd.concat([cells for cells in own if len(cells)] or own, ignore_index=True)
    if column.dtype.kind in "fiu":  # NaN may pad positions as it pads values
        points = column.to_numpy(float, na_value=np.nan)
        return np.split(points, ends[:-1]), None if column.name is None else str(column.name)
    try:
        axis = read_column(column, Notation(), owners, aligned, lambda i: describe(owners[i]))
    except ValueError as error:
        error.add_note("from_long takes these arguments; here, convert with pandas.to_datetime.")
        raise
    return np.split(axis.points, ends[:-1]), axis.name(column.name)
