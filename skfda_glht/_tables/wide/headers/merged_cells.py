"""Fill in names that a spreadsheet writes only once, above the first of several columns."""

from itertools import pairwise
from typing import Any

import pandas as pd

from skfda_glht._tables.parsing.positions import restore_repeated_headers
from skfda_glht._tables.parsing.vocabulary import names_a_time, names_an_axis
from skfda_glht._tables.tidying.frame import is_unnamed

from .runs import is_position

_ROWS_SEARCHED_FOR_AXIS = 4  # the name of the axis may stand under a few header rows


def is_blank(cell: Any) -> bool:
    """Tell whether a header is missing, or was made up for an empty cell."""
    if isinstance(cell, tuple):
        return False
    return cell is None or is_unnamed(cell) or bool(pd.isna(cell))


def fill_rightwards(cells: list[Any]) -> list[Any]:
    """Repeat each name over the blanks after it, if the row is written as merged cells are.

    A blank among names that are otherwise written out is a missing label, and stays.
    """
    named = [place for place, cell in enumerate(cells) if not is_blank(cell)]
    if not named:
        return cells
    widths = [end - start for start, end in pairwise([*named, len(cells)])]
    repeats_a_name = any(
        right - left == 1 and cells[left] == cells[right] for left, right in pairwise(named)
    )
    mostly_one_cell_wide = 2 * widths.count(1) > len(widths)
    if repeats_a_name or mostly_one_cell_wide:
        return cells

    filled = cells[: named[0]]
    for place, width in zip(named, widths, strict=True):
        filled += [cells[place]] * width
    return filled


def fill_merged(frame: pd.DataFrame) -> pd.DataFrame:
    """Name the columns under a group's name, which Prism writes only above the first of them.

    Return the same object if there is nothing to fill; otherwise empty columns are dropped too.
    """
    if not any(map(is_unnamed, frame.columns[1:])):
        return frame
    has_index = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    if not _starts_with_positions(frame, has_index=has_index):
        return frame  # a title, perhaps, with the real header under it

    headers = list(frame.columns)
    if has_index:
        first_curve = 0
    elif is_unnamed(headers[0]) and names_an_axis(headers[1]):
        first_curve = 2  # after the row titles and the positions
    else:
        first_curve = 1
    not_empty = [place for place, (_, cells) in enumerate(frame.items()) if cells.notna().any()]
    # A group's name counts even if its own column is empty.
    places = [
        place
        for place in range(first_curve, len(headers))
        if place in not_empty or not is_unnamed(headers[place])
    ]

    restored = restore_repeated_headers(headers)
    as_written = [restored[place] for place in places]
    filled = fill_rightwards(as_written)
    if filled == as_written:
        return frame
    for place, name in zip(places, filled, strict=True):
        headers[place] = name
    return frame.set_axis(headers, axis=1).iloc[:, not_empty]


def _starts_with_positions(frame: pd.DataFrame, *, has_index: bool) -> bool:
    """Tell whether the index, or else the first column, starts with a position or names an axis."""
    if has_index:
        title = frame.index.name
        top_cells = list(frame.index[:_ROWS_SEARCHED_FOR_AXIS])
    else:
        title = frame.columns[0]
        top_cells = list(frame.iloc[:_ROWS_SEARCHED_FOR_AXIS, 0])
    if is_position(top_cells[0]):
        return True
    return any(names_an_axis(cell) or names_a_time(cell) for cell in [title, *top_cells])
