"""Wide tables: one curve a row, or one a column."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from skfda import FDataGrid

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable, join, stack
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.tidying.frame import clean_name, find_columns

from .one_table import Request, as_names, read_table
from .split_labels import split_labels, split_names


def from_wide(
    frame: pd.DataFrame | Mapping[str, pd.DataFrame],
    *,
    curves: str = "auto",
    design: Any = None,
    positions: Any = None,
    id: Any = None,
    channel: Hashable = None,
    stack_repeats: bool = False,
    split: str | Mapping[Any, str] | None = None,
    exclude: Any = None,
    include: Any = None,
    describing: Any = None,
    axis_name: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    day_starts: str | None = None,
    time_format: str | None = None,
    time_unit: str | None = None,
    gaps: str = "raise",
) -> tuple[FDataGrid, pd.DataFrame]:
    """Turn a table with one curve a row, or one a column, into curves and their design.

    With one curve a row, the headers that share a form, such as ``900``, ``"t10"`` or
    ``"900 nm"``, are the positions, and the other columns describe the curves. Forms such as
    ``hip_0`` and ``knee_0`` are channels. With one curve a column, the first column holds the
    positions, and each header row becomes a column of the design; the one without a name of its
    own is called ``label``. Numbers and dates may come in any order.

    Clock times, durations and dates are positions too, and the name of the axis gives their unit.
    What could be read in two ways is refused. A row or column that is unlike the other curves, or
    numbers that are left out of them, draw a warning.

    Parameters
    ----------
    frame : DataFrame, or dict of DataFrames
        The table as pandas or polars read it. A dict holds one table for each variable, joined on
        `id`.
    curves : {"auto", "rows", "columns"}, default="auto"
        What holds one curve. "auto" raises an error where the table could be either.
    design : list of column names, optional
        With curves in rows: all the columns that describe a curve, so that the rest are data.
    positions : array-like, column name or dict, optional
        With curves in rows: the position of each column of values, instead of its header. With
        curves in columns: the column that holds the positions, or a column of dates and one of
        clock times. A dict, such as ``{"Fasting": 0}``, gives a position to labels that lack one.
    id : column name or list of them, optional
        What identifies a curve across variables; needed for a dict, `channel` or `stack_repeats`.
    channel : column name, optional
        The column of the design that says which variable a curve is.
    stack_repeats : bool, default=False
        Make the curves that share an `id` its channels, in the table's order. To average them
        instead, leave this off and pass the ids to ``fit`` as ``subjects``.
    split : str or dict, optional
        A regular expression whose named groups become columns of the design. It is searched in
        ``label``, or in the column that it matches; ``{column: expression}`` names the column.
    exclude : label or list of them, optional
        The columns or rows to leave out, by header or label, such as ``["Mean", "notes"]``.
    include : label or list of them, optional
        The rows or columns that are curves, although they are unlike the others.
    describing : name or list of them, optional
        The columns or header rows that belong to the design, although they look like values.
        Unlike `design`, it need not be complete.
    axis_name : str, optional
        The name of the axis; by default it is taken from the table.
    decimal : {".", ","}, optional
        The decimal mark of numbers that are still text. It is detected unless ambiguous.
    dayfirst : bool, optional
        Whether ``01/03/2024`` is the first of March. Needed only if every date fits both orders.
    day_starts : str, optional
        A clock time such as ``"18:00"``; earlier ones belong to the next day. Needed only if the
        order of the times does not show whether they pass midnight.
    time_format : str, optional
        The format of times that are not recognised, as for ``datetime.strptime``. Pass
        ``"%M:%S"`` if ``12:30`` means minutes and seconds.
    time_unit : {"ms", "s", "min", "h", "d", "w"}, optional
        The unit for positions that are written as times; by default one that suits their range.
    gaps : {"raise", "keep"}, default="raise"
        "keep" leaves empty cells as NaN, for a test with ``missing="available"`` or ``"drop"``.

    Returns
    -------
    X : FDataGrid
        The curves, on an ascending grid, with the names of the axis and channels.
    design : DataFrame
        One row a curve, with the columns that describe it. ``design.attrs["layout"]`` says in
        words how the table was read.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {"id": [7, 8], "group": ["a ", "b"], "950 nm": ["0,5", "0,7"], "900 nm": ["1", "1,25"]}
    ... )
    >>> X, design = from_wide(table)
    >>> X.grid_points[0], X.argument_names
    (array([900., 950.]), ('nm',))
    >>> design.to_dict("list")
    {'id': [7, 8], 'group': ['a', 'b']}
    """
    check_choice("curves", curves, ("auto", "rows", "columns"))
    several = isinstance(frame, Mapping)
    if id is None and (several or channel is not None or stack_repeats):
        raise ValueError(
            "Joining variables needs id=: the column, or columns, that identify a curve. With "
            "curves in columns, the headers are id='label'."
        )

    made = split_names(split)
    keys = [name for key in (id, channel) for name in as_names(key) if name not in made]
    request = Request(
        curves,
        design,
        positions,
        keys,
        as_names(exclude),
        as_names(include),
        as_names(describing),
        Notation(decimal, dayfirst, day_starts, time_format, time_unit),
    )
    unused = list(request.exclude)

    def read(frame: Any) -> CurveTable:
        table, absent = read_table(frame, request)
        unused[:] = [name for name in unused if name in absent]
        if split is not None:
            table = replace(table, design=split_labels(table.design, split, id))
        if channel is None and not stack_repeats:
            return table
        ids = find_columns(table.design, id, "id")
        if channel is not None:
            return stack(
                table, ids, table.design[find_columns(table.design, [channel], "channel")[0]]
            )
        repeat = table.design.groupby(ids, sort=False, dropna=False, observed=True).cumcount()
        return stack(table, ids, "repeat " + (repeat + 1).astype(str))

    if not isinstance(frame, Mapping):
        result = read(frame)
    elif not frame:
        raise ValueError("The dict of tables is empty. Give one table for each variable.")
    else:
        tables = {clean_name(str(name)): read(part) for name, part in frame.items()}
        for table in tables.values():
            ids = find_columns(table.design, id, "id")
        result = join(tables, ids, strict=True)
    if unused:
        raise ValueError(
            f"exclude names {quoted_list(unused)}, which is no header or label. Correct it."
        )
    return result.finish(gaps, axis_name)
