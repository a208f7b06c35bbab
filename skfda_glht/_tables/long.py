"""Long tables: one row for each curve and position."""

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from skfda import FDataGrid

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.numbers import known_decimal, read_block
from skfda_glht._tables.parsing.positions import read_column, rows_by_curve, warn_of_restart
from skfda_glht._tables.tidying.amendments import join_date_and_time
from skfda_glht._tables.tidying.design_numbers import read_design_numbers
from skfda_glht._tables.tidying.frame import (
    check_header_not_repeated,
    find_columns,
    is_leftover_index,
    tidy,
)
from skfda_glht._tables.wide.strays import warn_of_summaries
from skfda_glht._tolerances import SAME_POSITION_IN_A_COLUMN

from .bridging import read_max_gap
from .curve_table import CurveTable, check_gaps_choice, curve_keys, describe_curve
from .interpolation import PERCENT, Gridding, Track, check_rescale, check_size, interpolate
from .loops import find_loop

_DEFAULT_GRID = 101  # a point at each whole percent

# Curves share a grid if their rows fill more than this share of it.
_LEAST_FILLED_SHARE = 0.5

# A column that varies along less than this share of the curves is a description with a mistake.
_MISTAKEN_SHARE = 0.5


class _Columns(NamedTuple):
    """The headers of the columns that the arguments of `from_long` name."""

    ids: list[Hashable]
    position: Hashable
    values: list[Hashable]
    variable: list[Hashable]  # the one that `channel` names, or none


class _Places(NamedTuple):
    """Where each row belongs: the number of its curve, of its grid point and of its variable."""

    curve: Indices
    point: Indices
    variable: Indices

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of curves, grid points and variables."""
        return tuple(int(numbers.max()) + 1 for numbers in self)


def from_long(
    frame: pd.DataFrame,
    *,
    curve: Any,
    position: Any,
    values: Any,
    channel: Hashable = None,
    grid: Any = None,
    rescale: bool = False,
    axis_name: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    day_starts: str | None = None,
    time_format: str | None = None,
    time_unit: str | None = None,
    gaps: str = "raise",
    max_gap: Any = None,
) -> tuple[FDataGrid, pd.DataFrame]:
    """Turn a table with one row for each curve and position into curves and their design.

    Parameters
    ----------
    frame : DataFrame
        The table as pandas or polars read it, with its rows in any order. Positions that sweep out
        and back, as in a loading loop, are refused.
    curve : column name or list of them
        What identifies a curve, such as ``["subject", "condition", "trial"]``.
    position : column name
        The position along the curve: numbers, text such as ``"t10"`` or ``"900 nm"``, clock times,
        durations or dates. A list names a column of dates and one of clock times.
    values : column name or list of them
        The measurements. Each column is a channel.
    channel : column name, optional
        The column that says which variable a row measures, if variables share a value column.
    grid : int or array-like, optional
        Interpolate the curves onto this many even points, or onto these positions, as
        `from_curves` does. By default the grid is the positions in the table.
    rescale : bool, default=False
        First map each curve onto 0 to 100%, as is usual for gait cycles; `grid` is then 101
        unless given.
    axis_name, decimal, dayfirst, day_starts, time_format, time_unit
        As in `from_wide`.
    gaps : {"raise", "keep"}, default="raise"
        "keep" puts NaN where a curve has no value, as after a dropout, for a test with
        ``missing="available"`` or ``"drop"``. With `grid` or `rescale`, a run of NaN and an
        unusually long step between two rows are gaps too.
    max_gap : float or Timedelta, optional
        Bridge gaps up to this length by straight lines, as in `from_curves`.

    Returns
    -------
    X : FDataGrid
        The curves in order of first appearance, on an ascending grid.
    design : DataFrame
        One row a curve: `curve`, and every other column that is constant along each curve.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {"id": [1, 1, 2, 2], "group": list("aabb"), "t": [5, 0, 0, 5], "knee": [2, 1, 3, 4]}
    ... )
    >>> X, design = from_long(table, curve="id", position="t", values="knee")
    >>> X.data_matrix[:, :, 0].tolist(), X.coordinate_names
    ([[1.0, 2.0], [3.0, 4.0]], ('knee',))
    >>> design.to_dict("list")
    {'id': [1, 2], 'group': ['a', 'b']}
    """
    check_rescale(rescale)
    check_gaps_choice(gaps)
    notation = Notation(
        decimal=decimal,
        dayfirst=dayfirst,
        day_starts=day_starts,
        time_format=time_format,
        time_unit=time_unit,
    )
    table, position_header = join_date_and_time(tidy(frame), position, "position")
    columns = _Columns(
        ids=find_columns(table, curve, "curve"),
        position=position_header,
        values=find_columns(table, values, "values"),
        variable=[] if channel is None else find_columns(table, [channel], "channel"),
    )
    _check_columns(table, columns)

    # A series is one variable of one curve.
    curve_of_row = _number_rows(table, columns.ids)
    variable_of_row = _number_rows(table, columns.variable)
    series_of_row = curve_of_row * (variable_of_row.max() + 1) + variable_of_row
    axis = read_column(
        table[columns.position],
        notation,
        series_of_row,
        locate=lambda row: f"row {table.index[row]}",
        aligned=not rescale,
    )
    positions, point_of_row = _distinct_positions(axis.points)
    places = _Places(curve_of_row, point_of_row, variable_of_row)
    rows_by_series = rows_by_curve(series_of_row)
    _check_no_loop(table, columns, axis.points, rows_by_series)
    _check_no_repeats(table, columns, places)
    warn_of_restart(axis.points[series_of_row == series_of_row[0]], axis.time_unit)

    numbers = _read_values(table, columns, decimal)
    needs_interpolation = grid is not None or rescale
    if not needs_interpolation:
        can_have_gaps = gaps == "keep" or max_gap is not None
        _check_shared_grid(series_of_row, places, can_have_gaps=can_have_gaps)
    design = _read_design(table, columns, curve_of_row)
    design = read_design_numbers(design, known_decimal(table[columns.values], decimal), columns.ids)
    warn_of_summaries(design[columns.ids])

    position_name = axis.name(columns.position)
    longest_bridge = read_max_gap(max_gap, axis.time_unit)
    preparation = None
    if needs_interpolation:
        values_on_grid, positions, preparation = interpolate(
            _tracks(places, positions, numbers, rows_by_series),
            Gridding(_DEFAULT_GRID if grid is None else grid, rescale, longest_bridge),
            partial(describe_curve, design),
            position_name if rescale else axis_name or position_name,
        )
    else:
        values_on_grid = _fill_grid(places, numbers)
    curves = CurveTable(
        values=values_on_grid,
        positions=positions,
        design=design,
        axis_name=PERCENT if rescale else position_name,
        channel_names=_channel_names(table, columns),
        preparation=preparation,
    )
    return curves.finish(gaps, axis_name, longest_bridge)


def _check_columns(table: pd.DataFrame, columns: _Columns) -> None:
    """Refuse a column with two roles, a role without a column, and a repeated header line."""
    headers = [*columns.ids, columns.position, *columns.values, *columns.variable]
    if not columns.ids or not columns.values or len(set(headers)) < len(headers):
        raise ValueError("curve, position, values and channel must name different columns.")
    check_header_not_repeated(table[[*columns.ids, columns.position]])


def _number_rows(table: pd.DataFrame, headers: list[Hashable]) -> Indices:
    """Number the distinct rows of some columns in order of first appearance; 0 without columns."""
    numbers = np.zeros(len(table), dtype=np.int64)
    if not headers:
        return numbers
    keys = curve_keys(table, headers)
    for labels, label_of_row in zip(keys.levels, keys.codes, strict=True):
        numbers, _ = pd.factorize(numbers * len(labels) + label_of_row)
    return numbers


def _distinct_positions(position_of_row: Floats) -> tuple[Floats, Indices]:
    """Return the ascending grid and each row's point; positions equal up to rounding are one."""
    ascending, rank_of_row = np.unique(position_of_row, return_inverse=True)
    rounding = SAME_POSITION_IN_A_COLUMN * np.abs(ascending).max()
    starts_point = np.diff(ascending, prepend=-np.inf) > rounding
    point_of_rank = starts_point.cumsum() - 1
    return ascending[starts_point], point_of_rank[rank_of_row]


def _check_no_loop(
    table: pd.DataFrame, columns: _Columns, position_of_row: Floats, rows_by_series: list[Indices]
) -> None:
    """Refuse a curve whose positions turn back, in the order of its rows."""
    loop = find_loop(position_of_row[rows] for rows in rows_by_series)
    if loop is None:
        return
    curve_id = table[columns.ids].iloc[rows_by_series[loop.series][:1]].to_dict("records")[0]
    raise ValueError(
        f"The positions of the curve {curve_id} turn back at {loop.turn:g}, as in a loading loop, "
        "and sorting would mix its branches. Add a column that names each row's branch to curve=. "
        "Or follow the loop: pass the time as position=, or a count such as table['step'] = "
        f"table.groupby({[*columns.ids, *columns.variable]!r}).cumcount(), with rescale=True; "
        f"{columns.position!r} can then be among the values. If the rows are only out of order, "
        "sort them by position."
    )


def _check_no_repeats(table: pd.DataFrame, columns: _Columns, places: _Places) -> None:
    """Refuse two rows that hold the same variable of the same curve at the same position."""
    is_repeat = pd.Index(np.ravel_multi_index(places, places.shape)).duplicated()
    if not is_repeat.any():
        return
    row = is_repeat.argmax()
    key_headers = [*columns.ids, columns.position, *columns.variable]
    key = table[key_headers].iloc[[row]].to_dict("records")[0]
    raise ValueError(
        f"The table has a duplicate (curve, position): {key}, again in row {table.index[row]}. "
        "If trials or conditions share an id, add their columns to curve=; if variables share "
        "the value column, pass channel=."
    )


def _read_values(table: pd.DataFrame, columns: _Columns, decimal: str | None) -> Floats:
    """Return the measurements as numbers, of shape (rows, value columns)."""

    def locate(row: int, column: int) -> str:
        return f"row {table.index[row]}, column {columns.values[column]!r}"

    return read_block(table[columns.values], decimal, locate)


def _channel_names(table: pd.DataFrame, columns: _Columns) -> tuple[str, ...]:
    """Name each channel by its value column, its variable, or both if the columns are several."""
    value_names = [str(header) for header in columns.values]
    if not columns.variable:
        return tuple(value_names)
    variables = [str(variable) for variable in table[columns.variable[0]].unique()]
    if len(value_names) == 1:
        return tuple(variables)
    return tuple(f"{variable} {name}" for variable in variables for name in value_names)


def _check_shared_grid(series_of_row: Indices, places: _Places, *, can_have_gaps: bool) -> None:
    """Refuse scattered points, before any array of the grid's shape is made."""
    n_rows = len(series_of_row)
    n_curves, n_points, _ = places.shape
    filled_share = n_rows / np.prod(places.shape, dtype=float)
    if filled_share > _LEAST_FILLED_SHARE:
        return
    # However many drop out, one curve that has most positions shows that they are a grid.
    if can_have_gaps and 2 * np.bincount(series_of_row).max() > n_points:
        return
    raise ValueError(
        f"The curves share no grid: {n_curves:,} curves have {n_rows:,} points at "
        f"{n_points:,} distinct positions. Pass grid= to interpolate them, and rescale=True if "
        "each is one cycle; if many dropped out, pass gaps='keep'. If each has a start of its "
        "own, such as a date, subtract that from its positions."
    )


def _read_design(table: pd.DataFrame, columns: _Columns, curve_of_row: Indices) -> pd.DataFrame:
    """Return one row a curve: the ids, and the other columns that are constant along each curve.

    A column that is constant along most curves but not all is refused, unless it holds floats.
    """
    candidates = table.drop(columns=[columns.position, *columns.values, *columns.variable])
    design = {}
    for header, column in candidates.items():
        if header not in columns.ids and is_leftover_index(header, column):
            continue
        by_curve = column.groupby(curve_of_row)
        varies = by_curve.nunique() > 1
        if not varies.any():
            design[header] = by_curve.first()
        elif varies.mean() < _MISTAKEN_SHARE and column.dtype.kind != "f":
            rows = candidates[curve_of_row == varies.idxmax()]
            labels = rows[header].dropna().unique().tolist()
            curve_id = rows[columns.ids].iloc[:1].to_dict("records")[0]
            raise ValueError(
                f"The column {header!r} describes most curves, but has the values {labels} along "
                f"the curve {curve_id}. Correct it, or drop the column."
            )
    return pd.DataFrame(design)


def _fill_grid(places: _Places, numbers: Floats) -> Floats:
    """Return the values (curves, points, channels), with NaN where the table has no row."""
    n_curves, n_points, n_variables = places.shape
    check_size(
        (n_curves, n_points, n_variables * numbers.shape[1]),
        numbers.size,
        "Most would be gaps. Pass grid= with fewer points, or select curves or positions.",
    )
    values = np.full((n_curves, n_points, n_variables, numbers.shape[1]), np.nan)
    values[places.curve, places.point, places.variable] = numbers
    return values.reshape(n_curves, n_points, -1)


def _tracks(
    places: _Places, positions: Floats, numbers: Floats, rows_by_series: list[Indices]
) -> list[Track]:
    """Return each variable of each curve at those of the `positions` at which it has a row."""
    return [
        Track(
            curve=int(places.curve[rows[0]]),
            first_channel=int(places.variable[rows[0]]) * numbers.shape[1],
            positions=positions[places.point[rows]],
            values=numbers[rows],
        )
        for rows in rows_by_series
    ]
