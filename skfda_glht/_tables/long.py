"""Long tables: one row for each curve and position."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataGrid

from skfda_glht._arrays import Floats, Indices

from .curve_table import CurveTable, curve_keys
from .interpolation import PERCENT, resample
from .parsing.notation import Notation
from .parsing.numbers import read_block
from .parsing.positions import read_column, warn_of_restart
from .tidying.amendments import join_date_and_time
from .tidying.frame import check_header_not_repeated, find_columns, is_leftover_index, tidy
from .wide.strays import warn_of_summaries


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
) -> tuple[FDataGrid, pd.DataFrame]:
    """Turn a table with one row for each curve and position into curves and their design.

    Parameters
    ----------
    frame : DataFrame
        The table as pandas or polars read it, with its rows in any order.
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
        ``missing="available"`` or ``"drop"``.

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
    notation = Notation(decimal, dayfirst, day_starts, time_format, time_unit)
    table, axis = join_date_and_time(tidy(frame), position, "position")
    ids, measured = find_columns(table, curve, "curve"), find_columns(table, values, "values")
    variable = [] if channel is None else find_columns(table, [channel], "channel")
    used = [*ids, axis, *measured, *variable]
    if not ids or not measured or len(set(used)) < len(used):
        raise ValueError("curve, position, values and channel must name different columns.")
    check_header_not_repeated(table[[*ids, axis]])

    curve_codes = _codes(table, ids)
    channel_codes = _codes(table, variable) if variable else np.zeros(len(table), dtype=np.intp)
    owners = curve_codes * (channel_codes.max() + 1) + channel_codes
    read = read_column(
        table[axis], notation, owners, not rescale, lambda i: f"row {table.index[i]}"
    )
    positions, point_codes = _distinct(read.points)
    codes = (curve_codes, point_codes, channel_codes)
    shape = (int(curve_codes.max()) + 1, len(positions), int(channel_codes.max()) + 1)
    _check_no_repeats(table, [*ids, axis, *variable], np.ravel_multi_index(codes, shape))
    warn_of_restart(read.points[owners == owners[0]], read.time_unit)

    numbers = read_block(
        table[measured], decimal, lambda i, j: f"row {table.index[i]}, column {measured[j]!r}"
    )
    names = [str(name) for name in measured]
    if variable:
        kinds = [str(kind) for kind in table[variable[0]].unique()]
        names = kinds if len(names) == 1 else [f"{kind} {name}" for kind in kinds for name in names]
    interpolated = grid is not None or bool(rescale)
    if not interpolated:
        _check_shared(owners, shape, gaps == "keep")
    design = _design(table.drop(columns=[axis, *measured, *variable]), ids, curve_codes)
    warn_of_summaries(design[ids])
    curves = CurveTable(np.empty((0, 0, 0)), positions, design, read.name(axis), tuple(names))
    if interpolated:
        own = _one_by_one(codes, positions, numbers, shape[2])
        cube, points = resample(own, 101 if grid is None else grid, rescale, curves.describe)
        curves = replace(
            curves, positions=points, axis_name=PERCENT if rescale else curves.axis_name
        )
    else:
        cube = np.full((*shape, len(measured)), np.nan)
        cube[codes] = numbers
    return replace(curves, values=cube.reshape(*cube.shape[:2], -1)).finish(gaps, axis_name)


def _codes(table: pd.DataFrame, columns: list[Hashable]) -> Indices:
    """Number the distinct rows of some columns in order of first appearance."""
    keys = curve_keys(table, columns)
    codes = np.zeros(len(table), dtype=np.int64)
    for level, its_codes in zip(keys.levels, keys.codes, strict=True):
        codes = pd.factorize(codes * len(level) + its_codes)[0]
    return codes


def _distinct(positions: Floats) -> tuple[Floats, Indices]:
    """Return the ascending grid and each row's point; positions equal up to rounding are one."""
    ascending, codes = np.unique(positions, return_inverse=True)
    new = np.diff(ascending, prepend=-np.inf) > 4e-15 * np.abs(ascending).max()
    return ascending[new], (new.cumsum() - 1)[codes]


def _one_by_one(
    codes: tuple[Indices, Indices, Indices], positions: Floats, numbers: Floats, n_variables: int
) -> list[tuple[Floats, Floats]]:
    """Return each curve's own positions, and its values there."""
    curve_codes, point_codes, channel_codes = codes
    order = curve_codes.argsort(kind="stable")
    curves = []
    for rows in np.split(order, np.flatnonzero(np.diff(curve_codes[order])) + 1):
        points, places = np.unique(point_codes[rows], return_inverse=True)
        values = np.full((len(points), n_variables, numbers.shape[1]), np.nan)
        values[places, channel_codes[rows]] = numbers[rows]
        curves.append((positions[points], values.reshape(len(points), -1)))
    return curves


def _check_no_repeats(table: pd.DataFrame, keys: list[Hashable], slots: Indices) -> None:
    repeated = pd.Index(slots).duplicated()
    if repeated.any():
        row = table[keys].iloc[[repeated.argmax()]].to_dict("records")[0]
        raise ValueError(
            f"The table has a duplicate (curve, position): {row}, again in row "
            f"{table.index[repeated.argmax()]}. If trials or conditions share an id, add their "
            "columns to curve=; if variables share the value column, pass channel=."
        )


def _check_shared(owners: Indices, shape: tuple[int, int, int], keep_gaps: bool) -> None:
    """Refuse scattered points, before any array of that shape is made."""
    filled = len(owners) / np.prod(shape, dtype=float)
    # However many drop out, one curve that has most positions shows that they are a grid.
    dropouts = keep_gaps and 2 * np.bincount(owners).max() > shape[1]
    if filled <= 0.5 and not dropouts:
        raise ValueError(
            f"The curves share no grid: {shape[0]:,} curves have {len(owners):,} points at "
            f"{shape[1]:,} distinct positions. Pass grid= to interpolate them, and rescale=True if "
            "each is one cycle; if many dropped out, pass gaps='keep'. If each has a start of its "
            "own, such as a date, subtract that from its positions."
        )


def _design(table: pd.DataFrame, ids: list[Hashable], codes: Indices) -> pd.DataFrame:
    design = {}
    for name, column in table.items():
        if name not in ids and is_leftover_index(name, column):
            continue
        by_curve = column.groupby(codes)
        varies = by_curve.nunique() > 1
        if not varies.any():
            design[name] = by_curve.first()
        elif varies.mean() < 0.5 and column.dtype.kind != "f":
            rows = table[codes == varies.idxmax()]
            raise ValueError(
                f"The column {name!r} describes most curves, but has the values "
                f"{rows[name].dropna().unique().tolist()} along the curve "
                f"{rows[ids].iloc[:1].to_dict('records')[0]}. Correct it, or drop the column."
            )
    return pd.DataFrame(design)
