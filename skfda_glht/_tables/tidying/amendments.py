"""Apply what the caller says about single rows and columns, before the layout is decided."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.numbers import normalise
from skfda_glht._tables.parsing.positions import is_timed, longest_run, restore_repeated_headers

from .frame import find_columns, same_name
from .leftover_index import without_leftover_index

# So many distinct cells of a column are read to tell which kind of time it holds.
_CELLS_TO_TELL_KIND = 50


def exclude_lines(table: pd.DataFrame, names: list[Any]) -> tuple[pd.DataFrame, list[Any]]:
    """Drop the columns that have one of `names` as header, and the rows that start with one.

    Return the rest of the table, and the names that matched nothing.
    """
    unmatched = []
    for name in names:
        named_columns = _columns_named(table, name)
        named_rows = _rows_starting_with(table, name)
        if named_columns.any() and named_rows.any():
            raise ValueError(f"exclude names {name!r}, both a row and a column. Drop it yourself.")
        if named_columns.all() or named_rows.all():
            raise ValueError(f"exclude names {name!r}, which leaves nothing of the table.")
        if not (named_columns.any() or named_rows.any()):
            unmatched.append(name)
        table = table.loc[~named_rows, ~named_columns]
    return table, unmatched


def _columns_named(table: pd.DataFrame, name: Any) -> Mask:
    """Mark the columns with this header, also where pandas appended ".1" to a repeated one."""
    headers = list(table.columns)
    matches = [
        same_name(header, name) or same_name(original, name)
        for header, original in zip(headers, restore_repeated_headers(headers), strict=True)
    ]
    return np.array(matches)


def _rows_starting_with(table: pd.DataFrame, name: Any) -> Mask:
    first_column = without_leftover_index(table).iloc[:, 0]
    return np.array([same_name(cell, name) for cell in first_column])


def exclude_curves(curves: CurveTable, names: list[Any]) -> tuple[CurveTable, list[Any]]:
    """Drop the curves that have one of `names` as a label; only a name that is text can be one.

    Return the other curves, and the names that matched nothing.
    """
    unmatched = []
    for name in names:
        if not isinstance(name, str):
            unmatched.append(name)
            continue
        excluded = _has_label(curves.design, name)
        if not excluded.any():
            unmatched.append(name)
            continue
        if excluded.all():
            raise ValueError(f"exclude names {name!r}, which leaves no curve.")
        curves = replace(curves, values=curves.values[~excluded], design=curves.design[~excluded])
    return curves, unmatched


def _has_label(design: pd.DataFrame, name: str) -> Mask:
    """Mark the rows that hold this name in any column."""
    rows = design.to_numpy(dtype=object)
    return np.array([any(same_name(cell, name) for cell in row) for row in rows])


def place_labels(table: pd.DataFrame, positions: Mapping[Any, Any]) -> pd.DataFrame:
    """Rewrite headers, or cells of the first column, such as "Fasting" as the given positions.

    `positions` maps each such label to its position. The first column is the first that does not
    hold saved row numbers.
    """
    first_column = table.shape[1] - without_leftover_index(table).shape[1]
    headers = list(table.columns)
    cells = table.iloc[:, first_column].tolist()
    for label, position in positions.items():
        is_header = any(same_name(header, label) for header in headers)
        labels = headers if is_header else cells
        places = [place for place, written in enumerate(labels) if same_name(written, label)]
        if not places:
            raise ValueError(
                f"positions names {label!r}, which is neither among the headers, "
                f"{quoted_list(headers)}, nor in the first column."
            )
        for place in places:
            labels[place] = _written_like(labels, position)

    table = table.set_axis(pd.Index(headers, dtype=object, tupleize_cols=False), axis=1)
    # A column in which nothing changed keeps its dtype.
    if any(map(_has_changed, table.iloc[:, first_column], cells)):
        table.isetitem(first_column, pd.Series(cells, table.index, dtype=object))
    return table


def _has_changed(old: Any, new: Any) -> bool:
    """Tell whether a cell has got another value; a NaN, which equals nothing, has not."""
    if new is old:
        return False
    return bool(new == new and new != old)


def _written_like(labels: list[Any], position: Any) -> Any:
    """Write a number with the text that stands around the other positions: 0 as "t0" by "t30"."""
    pattern, run = longest_run(labels)
    if not isinstance(position, Real) or not run:
        return position
    example_place, example_position = next(iter(run.items()))
    if is_timed(run):
        if position != 0:
            raise ValueError(
                f"The other positions are times, so write {position!r} as one too, like "
                f"{example_position!r}."
            )
        return f"{pattern.prefix}0:00:00{pattern.suffix}"
    if not isinstance(labels[example_place], str):
        return position

    # The pattern's prefix lacks the hyphen that joins it to the number, as in "t-30".
    example = normalise(labels[example_place])
    prefix_length = len(example) - len(pattern.suffix) - len(example_position)
    number = np.format_float_positional(float(position), trim="-")
    if any("," in str(written) for written in run.values()):
        number = number.replace(".", ",")
    return example[:prefix_length] + number + pattern.suffix


def join_date_and_time(
    table: pd.DataFrame, wanted: Any, parameter: str
) -> tuple[pd.DataFrame, Hashable]:
    """Make one column of a column of dates and a column of clock times; return its header too.

    `wanted` names the two, or one column, which is left as it is. `parameter` is for messages.
    """
    headers = find_columns(table, wanted, parameter)
    if len(headers) == 1:
        return table, headers[0]
    if len(headers) != 2 or not holds_date_and_time(table[headers]):
        raise ValueError(
            f"{parameter} must name one column, or a column of dates and then one of clock times; "
            f"got {wanted!r}."
        )
    date_header, time_header = headers
    dates = table[date_header].map(_without_time_of_day)
    stamps = [f"{date} {time}" for date, time in zip(dates, table[time_header], strict=True)]
    table = table.drop(columns=[date_header])
    table[time_header] = pd.Series(stamps, table.index, dtype=object)
    return table, time_header


def _without_time_of_day(date: Any) -> Any:
    return date.date() if isinstance(date, pd.Timestamp) else date


def holds_date_and_time(table: pd.DataFrame) -> bool:
    """Tell whether the first two columns are a logger's dates and clock times."""
    kinds = [_kind_of_time(column) for _, column in table.iloc[:, :2].items()]
    return kinds == ["date", "clock"]


def _kind_of_time(column: pd.Series) -> str | None:
    """Return the `Moment.kind` of a column's first time; None if its cells are no run of times."""
    _, run = longest_run(column.unique()[:_CELLS_TO_TELL_KIND].tolist())
    if not is_timed(run):
        return None
    return next(iter(run.values())).kind
