"""Curves kept one by one, each with a length or positions of its own."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataGrid
from skfda.representation import FDataIrregular

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.numbers import is_numeric
from skfda_glht._tables.parsing.positions import Axis, read_column
from skfda_glht._tables.parsing.vocabulary import names_a_time, names_an_axis
from skfda_glht._tables.tidying.frame import find_columns
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .bridging import read_max_gap
from .curve_table import check_gaps_choice, check_no_gaps
from .interpolation import PERCENT, Gridding, Track, check_rescale, interpolate
from .loops import find_loop
from .preparation import attach

_Describe = Callable[[int], str]  # names a curve by its number, for messages


def from_curves(
    curves: Any,
    positions: Any = None,
    *,
    grid: Any = 101,
    rescale: bool = False,
    gaps: str = "keep",
    max_gap: Any = None,
) -> FDataGrid:
    """Interpolate curves of different lengths or positions onto one grid.

    Neighbouring values are joined by straight lines, except across a gap: a run of NaN, or an
    unusually long step. NaN stands there and past a curve's ends, for ``missing=`` of the tests to
    deal with. Positions that sweep out and back, as in a loading loop, are refused.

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
    gaps : {"keep", "raise"}, default="keep"
        "raise" refuses curves that would have NaN on the grid.
    max_gap : float or Timedelta, optional
        The longest distance between two values that a straight line may cross, in the unit of the
        positions before any rescaling. Gaps up to it are bridged, and every longer step is left
        open; ``np.inf`` bridges all. The summary of a test says what was filled in.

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
    >>> lost_a_value = [[0, 1, float("nan"), 3]]
    >>> from_curves(lost_a_value, grid=4).data_matrix[0, :, 0].tolist()
    [0.0, 1.0, nan, 3.0]
    >>> from_curves(lost_a_value, grid=4, max_gap=2).data_matrix[0, :, 0].tolist()
    [0.0, 1.0, 2.0, 3.0]
    """
    check_rescale(rescale)
    check_gaps_choice(gaps)
    if isinstance(curves, FDataIrregular):
        curves = _split_irregular(curves, positions)
    keys, curves = _keys_and_curves(curves)

    def describe(number: int) -> str:
        return f"curve {number}" if keys is None else f"curve {keys[number]!r}"

    if isinstance(positions, str):
        curves = _indexed_by_column(curves, positions, describe)
        positions = None
    channels = _channel_headers(curves, describe, positions_in_index=positions is None)
    values_by_curve = [
        _read_values(curve, channels, describe(number)) for number, curve in enumerate(curves)
    ]
    cells_by_curve = _position_cells(positions, keys, curves)
    _check_shapes(values_by_curve, cells_by_curve, describe)
    axis, axis_name = _read_positions(cells_by_curve, describe, aligned=not rescale)
    starts_of_curves = np.cumsum([len(values) for values in values_by_curve])[:-1]
    tracks = [
        Track(number, 0, points, values_by_curve[number])
        for number, points in enumerate(np.split(axis.points, starts_of_curves))
    ]
    _check_no_loop(tracks, describe)

    gridding = Gridding(grid, rescale, read_max_gap(max_gap, axis.time_unit))
    values, grid_points, preparation = interpolate(tracks, gridding, describe, axis_name)
    X = FDataGrid(
        values,
        grid_points=grid_points,
        argument_names=[PERCENT if rescale else axis_name],
        coordinate_names=None if channels is None else [str(header) for header in channels],
        sample_names=None if keys is None else [str(key) for key in keys],
    )
    if gaps == "raise":
        check_no_gaps(values, grid_points, X.coordinate_names, describe)
    attach(X, preparation)
    return X


def _check_no_loop(tracks: list[Track], describe: _Describe) -> None:
    """Refuse a curve whose positions turn back; those of padding do not count."""
    loop = find_loop(track.positions[~np.isnan(track.values).all(axis=1)] for track in tracks)
    if loop is not None:
        raise ValueError(
            f"The positions of {describe(loop.series)} turn back at {loop.turn:g}, as in a loading "
            "loop, and sorting would mix its branches. Pass each branch as a curve of its own. Or "
            "follow the loop: pass times or 0, 1, 2, ... as positions, with rescale=True; what "
            "turns back can be one more channel. If the points are only out of order, sort them."
        )


def _split_irregular(curves: FDataIrregular, positions: Any) -> list[pd.DataFrame]:
    """Return one DataFrame a curve, with its positions as the index; `positions` must be None."""
    if curves.dim_domain != 1 or positions is not None:
        raise ValueError(
            "An FDataIrregular must hold curves, not surfaces, and takes no positions."
        )
    index = pd.Index(curves.points[:, 0], name=curves.argument_names[0])
    headers = None if None in curves.coordinate_names else curves.coordinate_names
    table = pd.DataFrame(curves.values, index=index, columns=headers)
    bounds = [*curves.start_indices, len(table)]
    return [table.iloc[start:stop] for start, stop in pairwise(bounds)]


def _keys_and_curves(collection: Any) -> tuple[list[Hashable] | None, list[Any]]:
    """Return the keys of a collection of curves, if it has any, and the curves as a list."""
    collection = as_pandas(collection)
    is_single_object = isinstance(collection, pd.DataFrame | str | FDataGrid)
    if is_single_object or not isinstance(collection, Iterable):
        raise TypeError(
            f"curves must be a list or dict of curves, not a {type(collection).__name__}. One "
            "table is read by from_wide, or by from_long with grid= or rescale=."
        )
    if isinstance(collection, pd.api.typing.DataFrameGroupBy | pd.api.typing.SeriesGroupBy):
        collection = dict(iter(collection))

    keys = None
    if isinstance(collection, Mapping):
        keys = list(collection)
        collection = collection.values()
    elif isinstance(collection, pd.Series) and not _only_counts(collection.index):
        keys = collection.index.tolist()
    curves = [as_pandas(curve) for curve in collection]
    if not curves:
        raise ValueError("curves is empty. Pass at least one curve.")
    return keys, curves


def _only_counts(labels: pd.Index) -> bool:
    """Tell whether labels are 0, 1, 2, ..., which pandas gives to what has no names."""
    return labels.equals(pd.RangeIndex(len(labels)))


def _indexed_by_column(curves: list[Any], header: str, describe: _Describe) -> list[pd.DataFrame]:
    """Make the column of positions the index of each curve, which must be a DataFrame."""
    indexed = []
    for number, curve in enumerate(curves):
        if not isinstance(curve, pd.DataFrame):
            raise TypeError(
                f"positions={header!r} names a column, but {describe(number)} is no DataFrame."
            )
        indexed.append(curve.set_index(find_columns(curve, [header], "positions")))
    return indexed


def _channel_headers(
    curves: list[Any], describe: _Describe, *, positions_in_index: bool
) -> list[Hashable] | None:
    """Return the headers of the curves that are DataFrames, which must agree; None if unnamed."""
    frames = {
        number: curve for number, curve in enumerate(curves) if isinstance(curve, pd.DataFrame)
    }
    if not frames:
        return None
    first_number, first_frame = next(iter(frames.items()))
    headers = first_frame.columns
    for number, frame in frames.items():
        if frame.columns.has_duplicates or set(frame.columns) != set(headers):
            raise ValueError(
                f"{describe(number)} has the columns {quoted_list(frame.columns)}, and "
                f"{describe(first_number)} has {quoted_list(headers)}. Every curve needs the same "
                "channels, each once."
            )
    if positions_in_index and first_frame.index.name is None:
        _check_no_column_of_positions(headers)
    return None if _only_counts(headers) else list(headers)


def _check_no_column_of_positions(headers: pd.Index) -> None:
    """Refuse a channel such as "time"; "x" may be a channel as well as an axis."""
    for header in headers:
        if names_a_time(header) or (names_an_axis(header) and header not in ("x", "X")):
            raise ValueError(
                f"The column {header!r} looks like positions, not like a channel. Pass "
                f"positions={header!r}, or drop it."
            )


def _read_values(curve: Any, channels: list[Hashable] | None, curve_name: str) -> Floats:
    """Return one curve as floats (points, channels), with its columns in the shared order."""
    if isinstance(curve, pd.DataFrame):
        headers = list(range(curve.shape[1])) if channels is None else channels
        curve = curve[headers]
    values = as_numbers(curve, curve_name).astype(float)
    if values.ndim not in (1, 2):
        raise ValueError(
            f"{curve_name} has the shape {values.shape}, but must be (points,) or (points, "
            "channels). Put a single curve in a list."
        )
    return values[:, np.newaxis] if values.ndim == 1 else values


def _position_cells(positions: Any, keys: list[Any] | None, curves: list[Any]) -> list[pd.Series]:
    """Return each curve's positions, not yet read, from any form that `positions` may have."""
    if positions is None:
        cells_by_curve = [_default_positions(curve) for curve in curves]
    elif _has_keys(positions, keys):
        if keys is None or any(key not in positions for key in keys):
            raise ValueError("positions has keys, so curves must be a dict with the same keys.")
        cells_by_curve = [positions[key] for key in keys]
    elif isinstance(positions, Iterable):
        cells_by_curve = _one_list_a_curve(positions, len(curves))
    else:
        raise TypeError(
            f"positions must be lists of positions or a column name; got {positions!r}."
        )

    if len(cells_by_curve) != len(curves):
        raise ValueError(
            f"There are {len(curves):,} curves, but positions for {len(cells_by_curve):,}."
        )
    if any(isinstance(cells, pd.MultiIndex) or np.ndim(cells) != 1 for cells in cells_by_curve):
        raise ValueError("The positions of a curve must be one list. Pass them as positions=.")
    return [pd.Series(as_pandas(cells)) for cells in cells_by_curve]


def _default_positions(curve: Any) -> Any:
    if isinstance(curve, pd.Series | pd.DataFrame):
        return curve.index
    return np.arange(len(curve))


def _has_keys(positions: Any, curve_keys: list[Any] | None) -> bool:
    """Tell whether `positions` is a dict, or a Series of lists beside curves that have keys."""
    if isinstance(positions, Mapping):
        return True
    if not isinstance(positions, pd.Series) or curve_keys is None:
        return False
    return np.ndim(positions.iloc[0]) > 0


def _one_list_a_curve(positions: Iterable[Any], n_curves: int) -> list[Any]:
    """Return a list of lists as it is, and repeat a single list for every curve."""
    entries = list(positions)
    is_single_list = len(entries) > 0 and np.ndim(entries[0]) == 0
    if not is_single_list:
        return entries
    # A Series or an Index keeps its name, which becomes that of the axis.
    shared = positions if isinstance(positions, pd.Series | pd.Index) else entries
    return [shared] * n_curves


def _check_shapes(
    values_by_curve: list[Floats], cells_by_curve: list[pd.Series], describe: _Describe
) -> None:
    """Refuse a curve with more or fewer channels than the first, or not one position a point."""
    first_shape = values_by_curve[0].shape
    for number, (cells, values) in enumerate(zip(cells_by_curve, values_by_curve, strict=True)):
        if values.shape[1] != first_shape[1]:
            raise ValueError(
                f"{describe(number)} has the shape {values.shape}, but {describe(0)} has "
                f"{first_shape}. Each must be (points, channels), with the same channels; if "
                "yours are (channels, points), transpose them."
            )
        if len(cells) != len(values):
            raise ValueError(
                f"{describe(number)} has {len(values):,} points but {len(cells):,} positions. "
                "Give one position a point, in one list for each curve."
            )


def _read_positions(
    cells_by_curve: list[pd.Series], describe: _Describe, *, aligned: bool
) -> tuple[Axis, str | None]:
    """Return the positions as numbers, one curve after another, and the name of their axis.

    All curves are read together, so that times get one unit and one origin. If they are not
    `aligned`, only the differences within each one matter.
    """
    lengths = [len(cells) for cells in cells_by_curve]
    not_empty = [cells for cells in cells_by_curve if len(cells)]
    column = pd.concat(not_empty or cells_by_curve, ignore_index=True)
    if is_numeric(column):  # NaN may pad positions as it pads values
        points = column.to_numpy(float, na_value=np.nan)
        axis_name = None if column.name is None else str(column.name)
        return Axis(points), axis_name

    curve_of_row = np.repeat(np.arange(len(lengths)), lengths)
    try:
        axis = read_column(
            column,
            Notation(),
            curve_of_row,
            locate=lambda row: describe(curve_of_row[row]),
            aligned=aligned,
        )
    except ValueError as error:
        error.add_note("from_long takes these arguments; here, convert with pandas.to_datetime.")
        raise
    return axis, axis.name(column.name)
