"""Turn collections of single curves into one array, table or FData, keeping their labels."""

from collections.abc import Iterator, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataGrid, concatenate
from skfda.representation import FData

from skfda_glht._arguments.labels import label_text
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.vocabulary import role_of
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .headers import read_headers, states_positions
from .labelled import (
    Labelled,
    check_no_labels_among_channels,
    check_numeric,
    counts_rows,
    is_default,
)
from .xarrays import is_dataset, is_xarray, to_pandas

_FROM_CURVES = (
    "Bring them onto one grid with skfda_glht.from_curves(X, positions); rescale=True first maps "
    "each curve onto 0 to 100%."
)


def unpack(X: Any) -> tuple[Any, pd.Index | None]:
    """Return the curves in one object, and the index that the collection had, if any."""
    X = list(X) if isinstance(X, Iterator | ValuesView) else as_pandas(X)
    if isinstance(X, np.ndarray) and X.dtype.names and X.ndim == 1:
        return pd.DataFrame(X), None
    if isinstance(X, Mapping) and not is_dataset(X):
        raise ValueError(
            f"X is a dict, with the keys {quoted_list(X, 4)}. If these are groups of curves, call "
            "fit(np.concatenate(list(X.values())), np.repeat(list(X), [len(v) for v in "
            "X.values()])); FData are joined by skfda.concatenate. If they are channels, pass "
            "np.stack(list(X.values()), axis=-1); if single curves, list(X.values())."
        )
    if isinstance(X, pd.DataFrame) and (nested := _nested_columns(X)):
        if len(nested) < X.shape[1]:
            raise ValueError(
                f"Only the columns {quoted_list(nested)} of X hold a curve in each cell. Pass "
                f"X[{nested!r}], and the labels as y."
            )
        if X.shape[1] > 1:
            return _join_channels(X), X.index
        X = X.iloc[:, 0]
    if isinstance(X, pd.Series):
        if isinstance(X.array, FData):
            return X.array, X.index
        if len(X) and _is_curve(X.iloc[0]):
            return _stack(X.tolist()), X.index
        if X.index.nlevels > 1:
            raise ValueError(
                "X is a Series with one value a row. If the last level of its index holds the "
                "positions, pass X.unstack(); otherwise use skfda_glht.from_long(X.reset_index())."
            )
    listed = isinstance(X, list | tuple) or (
        isinstance(X, np.ndarray) and X.dtype.kind == "O" and X.ndim == 1
    )
    return _stack(list(X)) if listed and len(X) and _is_curve(X[0]) else X, None


def _is_curve(cell: Any) -> bool:
    return isinstance(cell, list | tuple | FData) or len(getattr(cell, "shape", ())) > 0


def _nested_columns(frame: pd.DataFrame) -> list[Any]:
    """Return the headers of the columns in which each cell is a whole curve."""
    places = [j for j, dtype in enumerate(frame.dtypes) if dtype.kind == "O" and len(frame)]
    return [frame.columns[j] for j in places if _is_curve(frame.iloc[0, j])]


def _join_channels(frame: pd.DataFrame) -> Any:
    """Make each column of curves a channel."""
    parts = [_stack(column.tolist()) for _, column in frame.items()]
    if any(isinstance(part, FData) for part in parts):
        raise ValueError(
            "X is a table with several columns of FData. Join them as channels, with "
            "skfda.concatenate([X[c].array for c in X], as_coordinates=True)."
        )
    tables = [p if isinstance(p, pd.DataFrame) else pd.DataFrame(as_numbers(p, "X")) for p in parts]
    points = tables[0].columns
    _check_same_labels([table.columns for table in tables], "positions", "channel")
    values = np.dstack([as_numbers(_reindexed(table, points, 1), "X") for table in tables])
    return _label(values, points, frame.columns)


def _stack(curves: Sequence[Any]) -> Any:
    if all(type(curve) in (np.ndarray, list) for curve in curves):
        items = curves
    else:
        items = [_as_pandas(curve) for curve in curves]
    if all(isinstance(item, FData) for item in items):
        return _concatenate(items)
    lengths = [len(item) if _is_curve(item) else 1 for item in items]
    if len(set(lengths)) > 1:
        other = next(i for i, length in enumerate(lengths) if length != lengths[0])
        groups = (
            " If each item is a group of curves, call fit(np.concatenate(X), np.repeat(range("
            "len(X)), [len(group) for group in X]))."
        ) * (len(getattr(items[0], "shape", ())) > 1)
        raise ValueError(
            f"The curves of X differ in length: curve 0 has {lengths[0]} values, and curve {other} "
            f"has {lengths[other]}. {_FROM_CURVES}{groups}"
        )
    if all(isinstance(item, pd.Series) for item in items):
        _check_same_labels([item.index for item in items], "positions")
        names = [item.name for item in items]
        named = None not in names and len(set(names)) == len(names)
        rows = [_reindexed(item, items[0].index, 0).to_numpy() for item in items]
        points = None if counts_rows(items[0].index) else items[0].index
        return pd.DataFrame(np.array(rows), index=names if named else None, columns=points)
    if all(isinstance(item, pd.DataFrame) for item in items):
        return _stack_tables(items)
    return items


def _as_pandas(curve: Any) -> Any:
    if is_xarray(curve) and (is_dataset(curve) or curve.ndim in (1, 2)):
        return to_pandas(curve)
    return as_pandas(curve)


def _stack_tables(tables: Sequence[pd.DataFrame]) -> Any:
    """Join tables that each hold one curve, with one row a point and one column a channel."""
    first = tables[0]
    if role_of(first.index.name) == "channels" or role_of(first.columns.name) == "points":
        tables = [table.T for table in tables]
        first = tables[0]
    if first.shape[1] > 1 and states_positions(first.columns) and _are_numbers(first.columns):
        raise ValueError(
            "X is a list of tables whose headers are positions. If each is a group of curves, "
            "call fit(pd.concat(X), np.repeat(range(len(X)), [len(table) for table in X]))."
        )
    axes = [name for name in first.columns if _names_positions(name, first[name])]
    if axes and first.columns.is_unique:
        raise ValueError(
            f"The tables in X have a column {axes[0]!r}, which would become a channel. If it holds "
            f"the positions, pass [table.set_index({axes[0]!r}) for table in X]."
        )
    _check_same_labels([table.index for table in tables], "positions")
    _check_same_labels([table.columns for table in tables], "channels")
    aligned = [_reindexed(_reindexed(t, first.index, 0), first.columns, 1) for t in tables]
    check_numeric(first.items(), "X")
    values = as_numbers([table.to_numpy() for table in aligned], "X")
    given = _label(values, first.index, first.columns)
    check_no_labels_among_channels(given, "X")
    return given


def _label(values: np.ndarray, points: pd.Index, channels: pd.Index) -> Labelled:
    axis = read_headers(pd.RangeIndex(len(points)) if counts_rows(points) else points, "X")
    if len(axis.channel_names) > 1:
        raise ValueError(
            f"The index of the curves in X names the variables {quoted_list(axis.channel_names)} "
            "as "
            "well as positions. Give each variable a column."
        )
    names = [None if is_default(channels) else label_text(channel) for channel in channels]
    return Labelled(values, (axis.positions,), (axis.axis_name,), tuple(names))


def _are_numbers(headers: pd.Index) -> bool:
    return bool(pd.to_numeric(headers.to_flat_index().map(str), errors="coerce").notna().all())


def _names_positions(name: Any, column: Any) -> bool:
    rises = isinstance(column, pd.Series) and column.is_monotonic_increasing and column.is_unique
    return rises and role_of(name) == "points" and str(name).casefold() not in ("x", "y", "z")


def _reindexed(table: Any, labels: pd.Index, axis: int) -> Any:
    own = table.axes[axis]
    in_step = own.equals(labels) or (counts_rows(own) and counts_rows(labels))
    return table if in_step else table.reindex(labels, axis=axis)


def _check_same_labels(indexes: Sequence[pd.Index], what: str, unit: str = "curve") -> None:
    first = indexes[0]
    if all(map(counts_rows, indexes)) and len(set(map(len, indexes))) == 1:
        return
    for number, index in enumerate(indexes):
        if not index.equals(first) and not (index.is_unique and set(index) == set(first)):
            advice = _FROM_CURVES if what == "positions" else "Give every curve the same columns."
            raise ValueError(
                f"In X, {unit} {number} has other {what} than {unit} 0: "
                f"{quoted_list(index.tolist(), 4)} against {quoted_list(first.tolist(), 4)}. "
                f"{advice} To "
                "ignore the labels, pass the values as an array."
            )


def _concatenate(parts: Sequence[FData]) -> FData:
    first = parts[0]
    for number, part in enumerate(parts):
        if part.n_samples != 1:
            raise ValueError(
                "X is a list of FData that hold several curves each. If they are groups, call "
                "fit(skfda.concatenate(X), np.repeat(range(len(X)), [len(part) for part in X]))."
            )
        if part.coordinate_names != first.coordinate_names:
            raise ValueError(
                f"In X, curve {number} has the channels {part.coordinate_names}, but curve 0 has "
                f"{first.coordinate_names}. Give every curve the same channels, in the same order."
            )
        gridded = isinstance(part, FDataGrid) and isinstance(first, FDataGrid)
        if gridded and not all(map(np.array_equal, part.grid_points, first.grid_points)):
            raise ValueError(f"In X, curve {number} has another grid than curve 0. {_FROM_CURVES}")
    return concatenate(parts)
