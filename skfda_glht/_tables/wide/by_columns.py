"""Lay out a wide table with one curve a column, below one or more header rows."""

import re
from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import sort_positions
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.numbers import holds_text, to_number
from skfda_glht._tables.parsing.positions import (
    count_header_rows,
    read_positions,
    unmangle,
    warn_of_restart,
    with_format,
)
from skfda_glht._tables.parsing.vocabulary import names_a_time, names_an_axis, names_an_id
from skfda_glht._tables.tidying.frame import find_columns, is_leftover_index, is_unnamed

from .plan import HEADER, TablePlan, header_row


def without_leftover_index(table: pd.DataFrame) -> pd.DataFrame:
    """Drop leading row numbers, unless they are the only candidates for the positions."""
    while table.shape[1] > 2 and is_leftover_index(table.columns[0], table.iloc[:, 0]):
        second = table.iloc[:, 1]
        texts = any(isinstance(c, str) and not re.search(r"\d", c) for c in second.tolist())
        timed = names_a_time(second.name) and holds_text(second)
        if not (texts or timed or names_an_axis(second.name) or is_unnamed(second.name)):
            break
        table = table.iloc[:, 1:]
    return table


def lay_out_columns(table: pd.DataFrame, position: Any, notation: Notation) -> TablePlan:
    """Lay out a tidied table whose column `position`, or first column, holds the positions."""
    if position is None:
        first = place = table.shape[1] - without_leftover_index(table).shape[1]
    else:
        place = list(table.columns).index(find_columns(table, [position], "positions")[0])
        first = int(place > 0 and is_leftover_index(table.columns[0], table.iloc[:, 0]))
    column = table.iloc[:, place]
    cells = column.tolist()
    lines = np.setdiff1d(np.arange(first, table.shape[1]), place)
    top = count_header_rows(with_format(cells, notation.time_format))
    if top == len(cells) or not len(lines):
        raise ValueError(
            f"The column {column.name!r} holds no positions, or no curves stand beside it. Name "
            "the column of positions with positions=; for dates and times in an unusual form, "
            "pass time_format=."
        )
    axis = read_positions(
        cells[top:], notation, lambda i: f"row {column.index[top + i]}", title=column.name
    )
    _check_no_text(table.iloc[top:, lines])
    if position is None and axis.time_unit is None and not top:
        _check_axis_is_no_curve(table, place, axis.points)
    title, row_names = _name_rows(table, [column.name, *cells[:top]], lines)
    named = isinstance(title, str) and not is_unnamed(title) and title != "index"
    order = sort_positions(axis.points)
    warn_of_restart(axis.points, axis.time_unit)
    return TablePlan(
        curves="columns",
        lines=lines,
        points=(top + order,),
        described=tuple(zip(row_names, range(HEADER, top), strict=True)),
        positions=axis.points[order],
        axis_name=axis.name(title if named else None),
        time_unit=axis.time_unit,
        channel_names=(None,),
    )


def check_columns(
    table: pd.DataFrame, layout: TablePlan, values: Floats, included: Collection[Any]
) -> None:
    """Refuse a column of row numbers or of other positions among the curves."""
    written = values[:, layout.points[0].argsort(), 0]
    restored = unmangle(list(table.columns))
    for j, place in enumerate(layout.lines):
        name, stem = table.columns[place], restored[place]
        steps = np.diff(written[j])
        even = len(steps) > 2 and steps[0] != 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0)
        # Beside Prism's column of row titles, which has no header, X holds the positions.
        after_titles = name == "X" and place == 1 and is_unnamed(table.columns[0])
        named = (names_an_axis(stem) and len(str(stem)) > 1) or names_an_id(name) or after_titles
        if name not in included and (named or (even and j in (0, len(written) - 1))):
            raise ValueError(
                f"The column {name!r} looks like positions or row numbers, not like a curve. Pass "
                f"exclude=[{name!r}] to leave it out, or include=[{name!r}] if it is a curve. If "
                "it holds the positions, name it with positions= and exclude the other."
            )


def _name_rows(table: pd.DataFrame, names: list[Any], lines: Indices) -> tuple[Any, list[Hashable]]:
    """Return the title of the axis and a name for each header row, from the cells beside them."""
    # The cell just above the positions names them, so that header row has no name of its own.
    *names, title = names
    top = len(names)
    is_title = pd.isna(title) or names_an_axis(title)
    if top and not names_an_axis(title):
        _check_not_a_point(title, header_row(table, top - 1, lines))
    if top and not is_title:
        names, title = [*names, title], None
        if names_an_axis(names[0]):
            names[0], title = "label", names[0]
    else:
        names.append("label")
    return title, [_row_name(name, place, names) for place, name in enumerate(names)]


def _check_no_text(block: pd.DataFrame) -> None:
    texts = [name for name, cells in block.items() if holds_text(cells.dropna(), share=0.9)]
    if texts:
        raise ValueError(
            f"The column {quoted_list(texts)} holds text, not a curve. Pass exclude={texts!r} to "
            "leave "
            "it out, or curves='rows' if each row is a curve. If the table has one row for each "
            "curve and position, read it with from_long."
        )


def _check_axis_is_no_curve(table: pd.DataFrame, place: int, points: Floats) -> None:
    """Refuse to take the first of several curves for their positions."""
    name, *others = unmangle(list(table.columns[place:]))
    if names_an_axis(name) or names_a_time(name):
        return
    steps, sorted_steps = np.diff(points), np.diff(np.sort(points))
    ordered = (steps >= 0).all() or (steps <= 0).all()
    even = np.allclose(sorted_steps, sorted_steps[:1], rtol=0.05)
    beside = pd.to_numeric(table.iloc[:, place + 1], errors="coerce")
    alike = beside.min() < points.max() and points.min() < beside.max()
    alike = alike and np.ptp(points) < 10 * (beside.max() - beside.min())
    if (name in others and not is_unnamed(name)) or (alike and not ordered and not even):
        raise ValueError(
            f"The first column, {name!r}, looks like a curve and not like positions. If it holds "
            f"them, pass positions={name!r}. If the index does, pass frame.reset_index() and "
            "positions='index'. If each row is a curve, pass design= and the numbers as positions=."
        )


def _check_not_a_point(name: Any, cells: list[Any]) -> None:
    """Refuse a last header row that is rather a grid point whose position is damaged."""
    numbers = [to_number(cell, ".") or to_number(cell, ",") for cell in cells]
    measured = any(number is not None and number % 1 > 0 for number in numbers)
    if measured and (pd.isna(name) or re.search(r"\d", str(name)) or len(str(name)) < 3):
        raise ValueError(
            f"The row headed {name!r} holds measurements, but that is no position. Correct it, "
            "or drop the row."
        )


def _row_name(name: Any, place: int, names: list[Any]) -> Hashable:
    if pd.isna(name) or is_unnamed(name) or not isinstance(name, str):
        return f"header {place + 1}"
    return name.rstrip(": ") if name not in names[:place] else f"{name} {place + 1}"
