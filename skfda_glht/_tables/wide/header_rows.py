"""Bring the headers of a wide table into one row."""

import re
from itertools import pairwise
from typing import Any

import pandas as pd

from skfda_glht._tables.parsing.numbers import to_number
from skfda_glht._tables.parsing.positions import count_header_rows, is_timed, longest_run, unmangle
from skfda_glht._tables.parsing.times.moments import find_moment
from skfda_glht._tables.parsing.vocabulary import (
    marks_a_position,
    names_a_time,
    names_an_axis,
    names_an_id,
)
from skfda_glht._tables.tidying.frame import is_unnamed


def fill_rightwards(cells: list[Any]) -> list[Any]:
    """Repeat each name over the blanks after it, if the row is written as merged cells are.

    A blank among names that are otherwise written out is a missing label, and stays.
    """
    named = [place for place, cell in enumerate(cells) if not _is_blank(cell)]
    widths = [end - start for start, end in pairwise([*named, len(cells)])]
    written_out = any(
        b - a == 1 and cells[a] == cells[b] for a, b in pairwise(named)
    ) or 2 * widths.count(1) > len(widths)
    if not named or written_out:
        return cells
    filled = [
        cells[place] for place, width in zip(named, widths, strict=True) for _ in range(width)
    ]
    return [*cells[: named[0]], *filled]


def fill_merged(frame: pd.DataFrame) -> pd.DataFrame:
    """Name the columns under a group's name, which Prism writes only above the first of them."""
    if not any(map(is_unnamed, frame.columns[1:])):
        return frame
    used = [place for place, (_, cells) in enumerate(frame.items()) if cells.notna().any()]
    has_index = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    headers = list(frame.columns)
    leading = frame.index[:4] if has_index else frame.iloc[:4, 0]
    titles = [frame.index.name if has_index else headers[0], *leading]
    if not (_is_position(titles[1]) or any(names_an_axis(t) or names_a_time(t) for t in titles)):
        return frame  # a title, perhaps, with the real header under it
    start = 0 if has_index else 1 + (is_unnamed(headers[0]) and names_an_axis(headers[1]))
    # A group's name counts even if its own column is empty.
    places = [i for i in range(start, len(headers)) if i in used or not is_unnamed(headers[i])]
    restored = unmangle(headers)
    filled = fill_rightwards([restored[i] for i in places])
    if filled == [restored[i] for i in places]:
        return frame
    for place, name in zip(places, filled, strict=True):
        headers[place] = name
    return frame.set_axis(headers, axis=1).iloc[:, used]


def single_header(frame: pd.DataFrame, curves: str) -> pd.DataFrame:
    """Pair variables with positions, or move all header rows but the first into the table."""
    headers = list(frame.columns)
    pairs = None if curves == "columns" else _variables_at_positions(frame, curves == "rows")
    if pairs is not None or curves == "rows":
        names = pairs or [_joined(name) for name in headers]
        return frame.set_axis(pd.Index(names, dtype=object, tupleize_cols=False), axis=1)
    # pandas numbers repeated headers in their last row, under equal cells in the others.
    above = [repr(name[:-1]) for name in headers]
    for place, text in enumerate(
        unmangle([f"{a}{n[-1]}" for a, n in zip(above, headers, strict=True)])
    ):
        if isinstance(headers[place][-1], str):
            headers[place] = (*headers[place][:-1], text.removeprefix(above[place]))
    rows = [
        ["" if is_unnamed(cell) else cell for cell in row] for row in zip(*headers, strict=True)
    ]
    rows += frame.to_numpy(dtype=object).tolist()
    if not _is_numbered(frame):
        *names, last = [name or "" for name in frame.columns.names]
        leading = [*names, last or frame.index.name or "", *frame.index]
        rows = [[cell, *row] for cell, row in zip(leading, rows, strict=True)]
    return pd.DataFrame(rows[1:], columns=rows[0])


def promote_header(table: pd.DataFrame) -> pd.DataFrame:
    """Use the first row as the header, if the file has one but was read with ``header=None``."""
    first, *below = table.iloc[:, 0].tolist()
    is_word = isinstance(first, str) and not re.search(r"\d", first) and first not in below
    if is_word and (count_header_rows([first, *below]) < len(below) or names_an_id(first)):
        return table.iloc[1:].set_axis(table.iloc[0].fillna("").tolist(), axis=1)
    return table


def restore_times(headers: list[Any]) -> list[Any]:
    """Undo pandas' renaming of a time that comes again on the next day, "08:00.1"."""
    restored = unmangle(headers)
    for place, header in enumerate(headers):
        found = None if restored[place] is header else find_moment(restored[place])
        if found is None or found[1].form is not None:
            restored[place] = header
    return restored


def _is_blank(cell: Any) -> bool:
    return cell is None or is_unnamed(cell) or (not isinstance(cell, tuple) and bool(pd.isna(cell)))


def _is_numbered(frame: pd.DataFrame) -> bool:
    return frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))


def _joined(name: tuple[Any, ...]) -> str:
    return " ".join(str(part) for part in name if not _is_blank(part))


def _is_position(cell: Any) -> bool:
    pattern, run = longest_run([cell])
    marked = marks_a_position(pattern.prefix) or marks_a_position(pattern.suffix)
    return bool(run) and (is_timed(run) or marked or to_number(cell, ".") is not None)


def _variables_at_positions(frame: pd.DataFrame, in_rows: bool) -> list[Any] | None:
    """Return (variable, position) headers, if every variable stands at the same positions."""
    columns = frame.columns
    if columns.nlevels == 3 and columns.get_level_values(0).nunique() == 1:
        columns = columns.droplevel(0)  # the name of the values, left by a pivot
    if columns.nlevels != 2:
        return None
    upper, lower = (list(columns.get_level_values(level)) for level in (0, 1))
    beneath = [place for place, cell in enumerate(lower) if not _is_blank(cell)]
    for place, cell in zip(beneath, fill_rightwards([upper[i] for i in beneath]), strict=True):
        upper[place] = cell
    stated = [names_an_axis(name) or names_a_time(name) for name in columns.names]
    for level in (0, 1) if stated[0] and not stated[1] else (1, 0):
        variables, positions = (upper, lower) if level else (lower, upper)
        known = {cell: _is_position(cell) for cell in set(positions)}
        data = [i for i, cell in enumerate(positions) if known[cell]]
        runs: dict[Any, list[Any]] = {}
        for place in data:
            runs.setdefault(variables[place], []).append(positions[place])
        if len({frozenset(run) for run in runs.values()}) != 1 or len(data) == len(runs):
            continue
        others = [place for place, cell in enumerate(positions) if not known[cell]]
        if in_rows or _rows_are_curves(frame, columns.names[level], level, others):
            return [
                (variables[i], positions[i]) if known[positions[i]] else _joined(name)
                for i, name in enumerate(columns)
            ]
    return None


def _rows_are_curves(frame: pd.DataFrame, name: Any, level: int, others: list[int]) -> bool:
    """Tell numbers in a header level that are positions from those that number subjects."""
    index = frame.index
    if index.dtype.kind == "f" or any(map(names_an_axis, [index.name, *frame.columns[0]])):
        return False
    if names_an_axis(name) or names_a_time(name):
        return True
    if names_an_id(name):
        return False
    timed = index.dtype.kind in "mM" or names_a_time(index.name)
    if level == 1 and not timed:
        return True
    if _is_numbered(frame):
        first = frame.iloc[:, 0]
        return 0 not in others or names_an_id(_joined(first.name)) or _are_names(first)
    if not timed and (names_an_id(index.name) or _are_names(index)):
        return True
    if level == 0 and (timed or index.name is not None):
        return False
    raise ValueError(
        "The positions could be the numbers in the column levels or those in the index. Pass "
        "curves='rows' for the first, or curves='columns' for the second."
    )


def _are_names(cells: Any) -> bool:
    return not _is_position(cells.tolist()[-1])
