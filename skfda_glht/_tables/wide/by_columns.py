"""Lay out a wide table with one curve a column, below one or more header rows."""

import re
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import sort_positions
from skfda_glht._tables.loops import check_axis_is_no_loop
from skfda_glht._tables.parsing.minus_signs import check_no_hidden_minus
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.numbers import holds_text
from skfda_glht._tables.parsing.positions import (
    REWRITE_AS_NUMBERS,
    apply_time_format,
    count_header_rows,
    doubt_restart,
    read_positions,
    restore_repeated_headers,
)
from skfda_glht._tables.parsing.vocabulary import names_a_time, names_an_axis, names_an_id
from skfda_glht._tables.tidying.frame import find_columns, is_leftover_index, is_unnamed
from skfda_glht._tables.tidying.leftover_index import without_leftover_index
from skfda_glht._tolerances import WRITTEN_ROUNDING

from .cells import guess_number
from .headers.names import name_runs
from .plan import EVEN_STEPS, HEADER, TablePlan, header_row

_SHARE_OF_TEXT = 0.9  # above it a column is text, and below it a curve with some bad cells
_WIDER_THAN_A_CURVE = 10  # a column that spans so many times its neighbour's range is unlike it


def lay_out_columns(table: pd.DataFrame, axis_header: Any, notation: Notation) -> TablePlan:
    """Lay out a tidied table whose column `axis_header`, or first column, holds the positions.

    The rows above the first position label the curves, as the header does.
    """
    axis_place, curve_places = _find_axis_and_curves(table, axis_header)
    axis_column = table.iloc[:, axis_place]
    cells = axis_column.tolist()
    n_label_rows = count_header_rows(apply_time_format(cells, notation.time_format))
    if n_label_rows == len(cells) or not len(curve_places):
        raise ValueError(
            f"The column {axis_column.name!r} holds no positions, or no curves stand beside it. "
            "Name the column of positions with positions=; for dates and times in an unusual "
            "form, pass time_format=."
        )

    check_no_hidden_minus(cells, range(n_label_rows, len(cells)), REWRITE_AS_NUMBERS)

    def locate(point: int) -> str:
        return f"row {axis_column.index[n_label_rows + point]}"

    axis = read_positions(cells[n_label_rows:], notation, locate, title=axis_column.name)
    _check_no_text(table.iloc[n_label_rows:, curve_places])
    if axis_header is None and axis.time_unit is None and n_label_rows == 0:
        _check_axis_is_no_curve(table, axis_place, axis.points)

    captions = [axis_column.name, *cells[:n_label_rows]]
    if n_label_rows and not names_an_axis(captions[-1]):
        _check_not_a_point(captions[-1], header_row(table, n_label_rows - 1, curve_places))
    axis_title, row_names = _name_axis_and_rows(captions)

    channel_names: tuple[str | None, ...] = (None,)
    if axis_title is None:
        pattern, channel_names = name_runs([axis.pattern])
        axis = replace(axis, pattern=pattern)

    check_axis_is_no_loop(
        axis.points,
        f"The positions in the column {axis_column.name!r}",
        "replace them by times, or by a count of the rows",
    )
    order = sort_positions(axis.points)
    return TablePlan(
        curves="columns",
        curve_places=curve_places,
        point_places=(n_label_rows + order,),
        design_places=tuple(zip(row_names, range(HEADER, n_label_rows), strict=True)),
        positions=axis.points[order],
        axis_name=axis.name(axis_title),
        time_unit=axis.time_unit,
        channel_names=channel_names,
        doubts=axis.doubts + doubt_restart(axis.points, axis.time_unit),
    )


def check_columns(
    table: pd.DataFrame, plan: TablePlan, values: Floats, included: Collection[Any]
) -> None:
    """Refuse a column of row numbers or of other positions among the curves, unless `included`."""
    top_to_bottom = values[:, plan.point_places[0].argsort(), 0]
    as_written = restore_repeated_headers(list(table.columns))
    for curve, place in enumerate(plan.curve_places):
        header = table.columns[place]
        headed_as_axis = names_an_axis(as_written[place]) and len(str(as_written[place])) > 1
        # Beside Prism's column of row titles, which has no header, X holds the positions.
        is_prism_axis = header == "X" and place == 1 and is_unnamed(table.columns[0])
        headed_as_no_curve = headed_as_axis or is_prism_axis or names_an_id(header)
        is_outermost = curve in (0, len(top_to_bottom) - 1)
        runs_like_an_axis = _has_equal_steps(top_to_bottom[curve]) and is_outermost
        if header not in included and (headed_as_no_curve or runs_like_an_axis):
            raise ValueError(
                f"The column {header!r} looks like positions or row numbers, not like a curve. "
                f"Pass exclude=[{header!r}] to leave it out, or include=[{header!r}] if it is a "
                "curve. If it holds the positions, name it with positions= and exclude the other."
            )


def _has_equal_steps(column: Floats) -> bool:
    steps = np.diff(column)
    if len(steps) < 3 or steps[0] == 0:
        return False
    return np.allclose(steps, steps[0], rtol=WRITTEN_ROUNDING, atol=0)


def _find_axis_and_curves(table: pd.DataFrame, axis_header: Any) -> tuple[int, Indices]:
    """Return the place of the positions, and those of all other columns but leading row numbers."""
    if axis_header is None:
        n_skipped = table.shape[1] - without_leftover_index(table).shape[1]
        axis_place = n_skipped
    else:
        header = find_columns(table, [axis_header], "positions")[0]
        axis_place = list(table.columns).index(header)
        has_row_numbers = axis_place > 0 and is_leftover_index(table.columns[0], table.iloc[:, 0])
        n_skipped = 1 if has_row_numbers else 0
    return axis_place, np.setdiff1d(np.arange(n_skipped, table.shape[1]), axis_place)


def _name_axis_and_rows(captions: list[Any]) -> tuple[str | None, list[Hashable]]:
    """Return the title of the axis, and a name for the header and each row of labels.

    `captions` are the cells of those rows in the column of positions. One of them may be the
    title; its row then has no name of its own, and is called "label".
    """
    names = list(captions)
    title = None
    if len(captions) == 1 or pd.isna(captions[-1]) or names_an_axis(captions[-1]):
        title = captions[-1]  # the cell just above the positions
        names[-1] = "label"
    elif names_an_axis(captions[0]):
        title = captions[0]
        names[0] = "label"
    if not isinstance(title, str) or is_unnamed(title) or title == "index":
        title = None
    return title, [_distinct_row_name(names, row) for row in range(len(names))]


def _distinct_row_name(names: list[Any], row: int) -> Hashable:
    """Return the name of a row of labels, with its number if it has none or repeats another."""
    name = names[row]
    if pd.isna(name) or is_unnamed(name) or not isinstance(name, str):
        return f"header {row + 1}"
    if name in names[:row]:
        return f"{name} {row + 1}"
    return name.rstrip(": ")


def _check_no_text(curves: pd.DataFrame) -> None:
    """Refuse columns of text among those that are to be curves."""
    headers = [
        header
        for header, cells in curves.items()
        if holds_text(cells.dropna(), share=_SHARE_OF_TEXT)
    ]
    if headers:
        raise ValueError(
            f"The column {quoted_list(headers)} holds text, not a curve. Pass exclude={headers!r} "
            "to leave it out, or curves='rows' if each row is a curve. If the table has one row "
            "for each curve and position, read it with from_long."
        )


def _check_axis_is_no_curve(table: pd.DataFrame, axis_place: int, points: Floats) -> None:
    """Refuse to take the first of several curves for their positions."""
    header, *later_headers = restore_repeated_headers(list(table.columns[axis_place:]))
    if names_an_axis(header) or names_a_time(header):
        return
    steps = np.diff(points)
    are_ordered = (steps >= 0).all() or (steps <= 0).all()
    sorted_steps = np.diff(np.sort(points))
    are_even = np.allclose(sorted_steps, sorted_steps[:1], rtol=EVEN_STEPS)
    neighbour = pd.to_numeric(table.iloc[:, axis_place + 1], errors="coerce")

    runs_like_a_curve = _has_like_range(points, neighbour) and not are_ordered and not are_even
    headed_like_a_curve = header in later_headers and not is_unnamed(header)
    if headed_like_a_curve or runs_like_a_curve:
        raise ValueError(
            f"The first column, {header!r}, looks like a curve and not like positions. If it holds "
            f"them, pass positions={header!r}. If the index does, pass frame.reset_index() and "
            "positions='index'. If each row is a curve, pass design= and the numbers as positions=."
        )


def _has_like_range(points: Floats, curve: pd.Series) -> bool:
    """Tell whether the points overlap the values of a curve, and are not spread far wider."""
    overlap = curve.min() < points.max() and points.min() < curve.max()
    return overlap and np.ptp(points) < _WIDER_THAN_A_CURVE * (curve.max() - curve.min())


def _check_not_a_point(caption: Any, cells: list[Any]) -> None:
    """Refuse a last row of labels that is rather a grid point whose position is damaged."""
    numbers = map(guess_number, cells)
    has_fractions = any(number is not None and number % 1 > 0 for number in numbers)
    if not has_fractions:
        return
    if pd.isna(caption) or re.search(r"\d", str(caption)) or len(str(caption)) < 3:
        raise ValueError(
            f"The row headed {caption!r} holds measurements, but that is no position. Correct it, "
            "or drop the row."
        )
