"""Wide tables: one curve a row, or one a column."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from skfda import FDataGrid

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable, join, stack
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.tidying.design_numbers import read_design_numbers
from skfda_glht._tables.tidying.frame import clean_name, find_columns, loosely

from .one_table import Reading, Request, as_names, read_table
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
    max_gap: Any = None,
) -> tuple[FDataGrid, pd.DataFrame]:
    """Turn a table with one curve a row, or one a column, into curves and their design.

    With one curve a row, the headers that share a form, such as ``900``, ``"t10"`` or
    ``"900 nm"``, are the positions, and the other columns describe the curves. Forms such as
    ``hip_0`` and ``knee_0`` are channels, also if there is only one. With one curve a column, the
    first column holds the positions, and each header row becomes a column of the design; the one
    without a name of its own is called ``label``. Numbers and dates may come in any order.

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
        The decimal mark of numbers that are still text. It is detected unless ambiguous. Numbers
        with a comma are read in the design too, except for ids.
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
    max_gap : float or Timedelta, optional
        Fill inner runs of empty cells by straight lines, if the values on either side are at most
        this far apart on the axis. `gaps` governs the others.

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
    joins_variables = isinstance(frame, Mapping) or channel is not None or stack_repeats
    if id is None and joins_variables:
        raise ValueError(
            "Joining variables needs id=: the column, or columns, that identify a curve. With "
            "curves in columns, the headers are id='label'."
        )

    made_by_split = split_names(split)
    key_columns = [*as_names(id), *as_names(channel)]
    request = Request(
        curves=curves,
        design=design,
        positions=positions,
        key_columns=[name for name in key_columns if name not in made_by_split],
        exclude=as_names(exclude),
        include=as_names(include),
        describing=as_names(describing),
        notation=Notation(
            decimal=decimal,
            dayfirst=dayfirst,
            day_starts=day_starts,
            time_format=time_format,
            time_unit=time_unit,
        ),
    )
    labelling = _Labelling(id=id, channel=channel, stack_repeats=stack_repeats, split=split)

    if isinstance(frame, Mapping):
        reading = _read_variables(frame, request, labelling)
    else:
        reading = read_table(frame, request)
        reading = reading._replace(curves=labelling.apply(reading.curves))
    if reading.not_found:
        raise ValueError(
            f"exclude names {quoted_list(reading.not_found)}, which is no header or label. "
            "Correct it."
        )

    table = reading.curves
    label_names = set(map(loosely, [*key_columns, *made_by_split]))
    labels = [header for header in table.design if loosely(header) in label_names]
    table = replace(
        table,
        design=read_design_numbers(table.design, reading.decimal, labels),
        layout=_describe_layout(table, reading.lines, axis_name),
    )
    return table.finish(gaps, axis_name, max_gap)


def _describe_layout(table: CurveTable, lines: str, axis_name: str | None) -> str:
    """Word what `from_wide` returns; `lines` is what held the curves, such as "rows"."""
    positions = table.positions
    axis = f"{len(positions):,} from {positions[0]:g} to {positions[-1]:g}"
    axis_name = table.axis_name if axis_name is None else axis_name
    if axis_name:
        axis += f", {axis_name}"
    channels = quoted_list(name for name in table.channel_names if name is not None)
    design = quoted_list(table.design.columns, most=table.design.shape[1])
    return "\n".join(
        [
            f"Curves:    {len(table.values):,}, in {lines}",
            f"Positions: {axis}",
            f"Channels:  {channels or 'one'}",
            f"Design:    {design or 'none'}",
        ]
    )


def _without_lone_name(table: CurveTable) -> CurveTable:
    """Unname the only channel of a table that is to become a channel under another name."""
    return replace(table, channel_names=(None,)) if len(table.channel_names) == 1 else table


@dataclass(frozen=True, eq=False)
class _Labelling:
    """The arguments of `from_wide` that act on the labels of curves, once a table is read."""

    id: Any
    channel: Hashable
    stack_repeats: bool
    split: Any

    def apply(self, table: CurveTable) -> CurveTable:
        """Split the labels, and make channels of the curves that share an id, as far as asked."""
        if self.split is not None:
            table = replace(table, design=split_labels(table.design, self.split, self.id))
        if self.channel is None and not self.stack_repeats:
            return table

        design = table.design
        id_columns = find_columns(design, self.id, "id")
        if self.channel is not None:
            channel_of_curve = design[find_columns(design, [self.channel], "channel")[0]]
        else:
            by_id = design.groupby(id_columns, sort=False, dropna=False, observed=True)
            channel_of_curve = "repeat " + (by_id.cumcount() + 1).astype(str)
        return stack(_without_lone_name(table), id_columns, channel_of_curve)


def _read_variables(
    frames: Mapping[str, pd.DataFrame], request: Request, labelling: _Labelling
) -> Reading:
    """Read one table for each variable, and join them."""
    if not frames:
        raise ValueError("The dict of tables is empty. Give one table for each variable.")
    tables = {}
    readings = []
    for variable, frame in frames.items():
        reading = read_table(frame, request)
        tables[clean_name(str(variable))] = _without_lone_name(labelling.apply(reading.curves))
        readings.append(reading)
    # Every table must have the id; its spelling is taken from the last.
    id_columns = [find_columns(table.design, labelling.id, "id") for table in tables.values()]
    return Reading(
        curves=join(tables, id_columns[-1], strict=True),
        lines=" and ".join(dict.fromkeys(reading.lines for reading in readings)),
        decimal=next(filter(None, (reading.decimal for reading in readings)), None),
        not_found=[
            name
            for name in request.exclude
            if all(name in reading.not_found for reading in readings)
        ],
    )
