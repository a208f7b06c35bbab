"""Apply what the caller says about single rows and columns, before the layout is decided."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.numbers import normalise
from skfda_glht._tables.parsing.positions import is_timed, longest_run, unmangle
from skfda_glht._tables.wide.by_columns import without_leftover_index

from .frame import find_columns, same_name


def exclude_lines(table: pd.DataFrame, names: list[Any]) -> tuple[pd.DataFrame, list[Any]]:
    """Drop the columns with these headers and the rows that start so; return the other names."""
    unused = []
    for name in names:
        headers = zip(table.columns, unmangle(list(table.columns)), strict=True)
        columns = np.array([any(same_name(form, name) for form in both) for both in headers])
        rows = np.array([same_name(c, name) for c in without_leftover_index(table).iloc[:, 0]])
        if columns.any() and rows.any():
            raise ValueError(f"exclude names {name!r}, both a row and a column. Drop it yourself.")
        if columns.all() or rows.all():
            raise ValueError(f"exclude names {name!r}, which leaves nothing of the table.")
        if not (columns.any() or rows.any()):
            unused.append(name)
        table = table.loc[~rows, ~columns]
    return table, unused


def exclude_curves(curves: CurveTable, names: list[Any]) -> tuple[CurveTable, list[Any]]:
    """Drop the curves that have one of these labels; return the names that none has."""
    unused = []
    for name in names:
        if not isinstance(name, str) or not (found := _has_label(curves.design, name)).any():
            unused.append(name)
        elif found.all():
            raise ValueError(f"exclude names {name!r}, which leaves no curve.")
        else:
            curves = replace(curves, values=curves.values[~found], design=curves.design[~found])
    return curves, unused


def _has_label(design: pd.DataFrame, name: str) -> np.ndarray:
    rows = design.to_numpy(dtype=object)
    return np.array([any(same_name(cell, name) for cell in row) for row in rows])


def place_labels(table: pd.DataFrame, positions: Mapping[Any, Any]) -> pd.DataFrame:
    """Rewrite headers, or cells of the first column, such as "Fasting" as the given positions."""
    place = table.shape[1] - without_leftover_index(table).shape[1]
    headers, cells = list(table.columns), table.iloc[:, place].tolist()
    for label, position in positions.items():
        line = headers if any(same_name(header, label) for header in headers) else cells
        places = [i for i, cell in enumerate(line) if same_name(cell, label)]
        if not places:
            raise ValueError(
                f"positions names {label!r}, which is neither among the headers, "
                f"{quoted_list(headers)}, nor in the first column."
            )
        for i in places:
            line[i] = _written_like(line, position)
    table = table.set_axis(pd.Index(headers, dtype=object, tupleize_cols=False), axis=1)
    if any(
        new is not old and new == new and new != old
        for new, old in zip(cells, table.iloc[:, place], strict=True)
    ):
        table.isetitem(place, pd.Series(cells, table.index, dtype=object))
    return table


def _written_like(labels: list[Any], position: Any) -> Any:
    """Write a number with the text that stands around the other positions."""
    pattern, run = longest_run(labels)
    if not isinstance(position, Real) or not run:
        return position
    place, written = next(iter(run.items()))
    if is_timed(run) and position != 0:
        raise ValueError(
            f"The other positions are times, so write {position!r} as one too, like {written!r}."
        )
    if is_timed(run):
        return f"{pattern.prefix}{'0:00:00'}{pattern.suffix}"
    if not isinstance(labels[place], str):
        return position
    text = normalise(labels[place])
    start = len(text) - len(pattern.suffix) - len(written)
    number = np.format_float_positional(float(position), trim="-")
    comma = any("," in str(other) for other in run.values())
    return text[:start] + (number.replace(".", ",") if comma else number) + pattern.suffix


def join_date_and_time(
    table: pd.DataFrame, wanted: Any, parameter: str
) -> tuple[pd.DataFrame, Hashable]:
    """Make one column of a column of dates and a column of clock times; return its header too."""
    names = find_columns(table, wanted, parameter)
    if len(names) == 1:
        return table, names[0]
    if len(names) != 2 or not holds_date_and_time(table[names]):
        raise ValueError(
            f"{parameter} must name one column, or a column of dates and then one of clock times; "
            f"got {wanted!r}."
        )
    date, time = names
    days = table[date].map(lambda day: day.date() if isinstance(day, pd.Timestamp) else day)
    stamps = [f"{day} {clock}" for day, clock in zip(days, table[time], strict=True)]
    table = table.drop(columns=[date])
    table[time] = pd.Series(stamps, table.index, dtype=object)
    return table, time


def holds_date_and_time(table: pd.DataFrame) -> bool:
    """Tell whether the first two columns are a logger's dates and clock times."""
    runs = [longest_run(cells.unique()[:50].tolist())[1] for _, cells in table.iloc[:, :2].items()]
    kinds = [next(iter(run.values())).kind if is_timed(run) else None for run in runs]
    return kinds == ["date", "clock"]
