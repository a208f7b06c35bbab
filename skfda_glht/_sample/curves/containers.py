"""Turn collections of single curves into one array, table or FData, keeping their labels."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, ValuesView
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

from .frames import read_frame
from .headers import read_headers, states_positions
from .labelled import (
    Labelled,
    check_no_labels_among_channels,
    check_numeric,
    counts_rows,
    is_default_index,
)
from .xarrays import is_dataset, is_xarray, to_pandas

_ONE_GRID_ADVICE = (
    "Bring them onto one grid with skfda_glht.from_curves(X, positions); rescale=True first maps "
    "each curve onto 0 to 100%."
)


def unpack(X: Any) -> tuple[Any, pd.Index | None]:
    """Return the curves in one object, and the index that the collection had, if any.

    The object is FData, a DataFrame, `Labelled` values, a DataArray or Dataset, or anything else,
    which is then read as an array.
    """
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
    if isinstance(X, pd.DataFrame):
        return _unpack_frame(X)
    if isinstance(X, pd.Series):
        return _unpack_series(X)

    is_object_vector = isinstance(X, np.ndarray) and X.dtype.kind == "O" and X.ndim == 1
    is_list = isinstance(X, list | tuple) or is_object_vector
    if is_list:
        check_no_curve_is_absent(X, "X")
    if is_list and len(X) and _is_curve(X[0]):
        return _read_stack(list(X)), None
    return X, None


def _unpack_frame(frame: pd.DataFrame) -> tuple[Any, pd.Index | None]:
    """Unpack a table with a whole curve in each cell, and leave any other as it is."""
    nested = _nested_columns(frame)
    if not nested:
        return frame, None
    if len(nested) < frame.shape[1]:
        raise ValueError(
            f"Only the columns {quoted_list(nested)} of X hold a curve in each cell. Pass "
            f"X[{nested!r}], and the labels as y."
        )
    if frame.shape[1] > 1:
        return _join_channels(frame), frame.index
    return _unpack_series(frame.iloc[:, 0])


def _unpack_series(series: pd.Series) -> tuple[Any, pd.Index | None]:
    """Unpack a Series with a whole curve in each cell, and leave one of plain values as it is."""
    if isinstance(series.array, FData):
        return series.array, series.index
    check_no_curve_is_absent(series, "X")
    if len(series) and _is_curve(series.iloc[0]):
        return _read_stack(series.tolist()), series.index
    return series, None


def first_present(cells: Iterable[Any]) -> Any:
    """Return the first cell or item that is not None or NaN, and None if there is none."""
    return next((cell for cell in cells if not _is_absent(cell)), None)


def check_no_curve_is_absent(cells: Iterable[Any], name: str) -> None:
    """Refuse None or one NaN among whole curves, as a merge of tables leaves them."""
    if not _is_curve(first_present(cells)):
        return
    absent = [number for number, cell in enumerate(cells) if _is_absent(cell)]
    if absent:
        raise ValueError(
            f"{name} has None or a single NaN in place of curve {quoted_list(absent)}, counting "
            "from 0. Put a curve of NaN there, in the form of the others, and pass missing='drop' "
            "or missing='available' to the test; or remove that curve and its labels everywhere."
        )


def _is_absent(cell: Any) -> bool:
    return cell is None or cell is pd.NA or (isinstance(cell, float) and math.isnan(cell))


def _is_curve(cell: Any) -> bool:
    """Tell whether a cell or an item holds a whole curve, and not a single value."""
    return isinstance(cell, list | tuple | FData) or _count_axes(cell) > 0


def _count_axes(value: Any) -> int:
    return len(getattr(value, "shape", ()))


def _nested_columns(frame: pd.DataFrame) -> list[Any]:
    """Return the headers of the columns in which each cell is a whole curve; the first decides."""
    if len(frame) == 0:
        return []
    return [
        frame.columns[place]
        for place, dtype in enumerate(frame.dtypes)
        if dtype.kind == "O" and _is_curve(first_present(frame.iloc[:, place]))
    ]


def _join_channels(frame: pd.DataFrame) -> Labelled:
    """Make each column of curves a channel."""
    for _, column in frame.items():
        check_no_curve_is_absent(column, "X")
    channels = [_stack(column.tolist()) for _, column in frame.items()]
    if any(isinstance(channel, FData) for channel in channels):
        raise ValueError(
            "X is a table with several columns of FData. Join them as channels, with "
            "skfda.concatenate([X[c].array for c in X], as_coordinates=True)."
        )
    tables = [
        channel if isinstance(channel, pd.DataFrame) else pd.DataFrame(as_numbers(channel, "X"))
        for channel in channels
    ]
    points = tables[0].columns
    _check_same_labels([table.columns for table in tables], "positions", owner="channel")
    values = np.dstack([as_numbers(_in_order_of(points, table, axis=1), "X") for table in tables])
    return _with_labels(values, _shared_labels([table.columns for table in tables]), frame.columns)


def _read_stack(curves: Sequence[Any]) -> Any:
    """Join single curves. An index that counts rows gives no positions, but is kept as labels."""
    stacked = _stack(curves)
    if isinstance(stacked, pd.DataFrame) and counts_rows(stacked.columns):
        without_headers = stacked.set_axis(range(stacked.shape[1]), axis=1)
        return read_frame(without_headers)._replace(point_labels=(stacked.columns,))
    return stacked


def _stack(curves: Sequence[Any]) -> Any:
    """Join single curves of one kind: FData as FData, Series as a table, tables as `Labelled`.

    Any others are returned as a list, once their lengths are checked.
    """
    if not all(type(curve) in (np.ndarray, list) for curve in curves):
        curves = [_as_pandas(curve) for curve in curves]
    if all(isinstance(curve, FData) for curve in curves):
        return _concatenate(curves)
    _check_same_length(curves)
    if 0 in getattr(curves[0], "shape", ()):
        raise ValueError(
            "The curves of X are empty. Pass curves with at least one grid point and one channel."
        )
    if all(isinstance(curve, pd.Series) for curve in curves):
        return _stack_series(curves)
    if all(isinstance(curve, pd.DataFrame) for curve in curves):
        return _stack_tables(curves)
    return curves


def _as_pandas(curve: Any) -> Any:
    """Return one curve of xarray, polars or pyarrow as that of pandas; any other unchanged."""
    if is_xarray(curve) and (is_dataset(curve) or curve.ndim in (1, 2)):
        return to_pandas(curve)
    return as_pandas(curve)


def _check_same_length(curves: Sequence[Any]) -> None:
    lengths = [len(curve) if _is_curve(curve) else 1 for curve in curves]
    if len(set(lengths)) <= 1:
        return
    odd_one = next(number for number, length in enumerate(lengths) if length != lengths[0])
    message = (
        f"The curves of X differ in length: curve 0 has {lengths[0]} values, and curve {odd_one} "
        f"has {lengths[odd_one]}. {_ONE_GRID_ADVICE}"
    )
    if _count_axes(curves[0]) > 1:
        message += (
            " If each item is a group of curves, call fit(np.concatenate(X), "
            "np.repeat(range(len(X)), [len(group) for group in X]))."
        )
    raise ValueError(message)


def _stack_series(curves: Sequence[pd.Series]) -> pd.DataFrame:
    """Return one row for each Series; their names are the ids, if each has its own."""
    _check_same_labels([curve.index for curve in curves], "positions")
    names = [curve.name for curve in curves]
    are_ids = None not in names and len(set(names)) == len(names)
    points = curves[0].index
    rows = [_in_order_of(points, curve, axis=0).to_numpy() for curve in curves]
    labels = _shared_labels([curve.index for curve in curves])
    return pd.DataFrame(np.array(rows), index=names if are_ids else None, columns=labels)


def _stack_tables(tables: Sequence[pd.DataFrame]) -> Labelled:
    """Join tables that each hold one curve, with one row a point and one column a channel."""
    if role_of(tables[0].index.name) == "channels" or role_of(tables[0].columns.name) == "points":
        tables = [table.T for table in tables]
    first_table = tables[0]
    points, channels = first_table.axes
    _check_columns_are_channels(first_table)
    _check_same_labels([table.index for table in tables], "positions")
    _check_same_labels([table.columns for table in tables], "channels")

    aligned = []
    for table in tables:
        with_points_in_order = _in_order_of(points, table, axis=0)
        aligned.append(_in_order_of(channels, with_points_in_order, axis=1))
    check_numeric(first_table.items(), "X")
    values = as_numbers([table.to_numpy() for table in aligned], "X")
    labelled = _with_labels(values, _shared_labels([table.index for table in tables]), channels)
    check_no_labels_among_channels(labelled, "X")
    return labelled


def _check_columns_are_channels(table: pd.DataFrame) -> None:
    """Refuse the table of one curve if its headers, or one of its columns, hold positions."""
    headers = table.columns
    if len(headers) > 1 and states_positions(headers) and _are_numbers(headers):
        raise ValueError(
            "X is a list of tables whose headers are positions. If each is a group of curves, "
            "call fit(pd.concat(X), np.repeat(range(len(X)), [len(table) for table in X]))."
        )
    axis_headers = [header for header in headers if _holds_positions(header, table[header])]
    if axis_headers and headers.is_unique:
        raise ValueError(
            f"The tables in X have a column {axis_headers[0]!r}, which would become a channel. If "
            f"it holds the positions, pass [table.set_index({axis_headers[0]!r}) for table in X]."
        )


def _are_numbers(headers: pd.Index) -> bool:
    numbers = pd.to_numeric(headers.to_flat_index().map(str), errors="coerce")
    return bool(numbers.notna().all())


def _holds_positions(header: Hashable, column: Any) -> bool:
    """Tell whether a column rises, and is headed as positions are; x, y and z may be channels."""
    rises = isinstance(column, pd.Series) and column.is_monotonic_increasing and column.is_unique
    return rises and role_of(header) == "points" and str(header).casefold() not in ("x", "y", "z")


def _with_labels(values: np.ndarray, points: pd.Index, channels: pd.Index) -> Labelled:
    """Give values of shape (n, M, p) the positions and names that the two indexes state."""
    axis = read_headers(pd.RangeIndex(len(points)) if counts_rows(points) else points, "X")
    if len(axis.channel_names) > 1:
        raise ValueError(
            f"The index of the curves in X names the variables {quoted_list(axis.channel_names)} "
            "as well as positions. Give each variable a column."
        )
    channel_names = [None if is_default_index(channels) else label_text(name) for name in channels]
    return Labelled(
        values=values,
        axes=(axis.positions,),
        axis_names=(axis.axis_name,),
        channel_names=tuple(channel_names),
        point_labels=(points,),
    )


def _shared_labels(indexes: Sequence[pd.Index]) -> pd.Index:
    """Return the labels along the points of all curves; row numbers that differ are none."""
    first = indexes[0]
    if counts_rows(first) and not all(map(first.equals, indexes)):
        return pd.RangeIndex(len(first))
    return first


def _in_order_of(labels: pd.Index, table: Any, *, axis: int) -> Any:
    """Reorder an axis of a Series or table by `labels`, unless both are mere row numbers."""
    table_labels = table.axes[axis]
    if table_labels.equals(labels) or (counts_rows(table_labels) and counts_rows(labels)):
        return table
    return table.reindex(labels, axis=axis)


def _check_same_labels(indexes: Sequence[pd.Index], kind: str, *, owner: str = "curve") -> None:
    """Refuse indexes that differ by more than their order.

    They hold a `kind` of label, "positions" or "channels", and each belongs to one `owner`.
    """
    if all(map(counts_rows, indexes)) and len(set(map(len, indexes))) == 1:
        return
    first = indexes[0]
    for number, index in enumerate(indexes):
        if index.equals(first) or (index.is_unique and set(index) == set(first)):
            continue
        advice = _ONE_GRID_ADVICE if kind == "positions" else "Give every curve the same columns."
        raise ValueError(
            f"In X, {owner} {number} has other {kind} than {owner} 0: "
            f"{quoted_list(index.tolist(), 4)} against {quoted_list(first.tolist(), 4)}. "
            f"{advice} To ignore the labels, pass the values as an array."
        )


def _concatenate(curves: Sequence[FData]) -> FData:
    """Join FData that each hold one curve, with the same channels and grid."""
    first = curves[0]
    for number, curve in enumerate(curves):
        if curve.n_samples != 1:
            raise ValueError(
                "X is a list of FData that hold several curves each. If they are groups, call "
                "fit(skfda.concatenate(X), np.repeat(range(len(X)), [len(part) for part in X]))."
            )
        if curve.coordinate_names != first.coordinate_names:
            raise ValueError(
                f"In X, curve {number} has the channels {curve.coordinate_names}, but curve 0 has "
                f"{first.coordinate_names}. Give every curve the same channels, in the same order."
            )
        have_grids = isinstance(curve, FDataGrid) and isinstance(first, FDataGrid)
        if have_grids and not all(map(np.array_equal, curve.grid_points, first.grid_points)):
            raise ValueError(
                f"In X, curve {number} has another grid than curve 0. {_ONE_GRID_ADVICE}"
            )
    return concatenate(curves)
