"""Bring the headers of a table into one row, if pandas read several levels of them, or none."""

import re
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from skfda_glht._tables.parsing.positions import count_header_rows, restore_repeated_headers
from skfda_glht._tables.parsing.vocabulary import names_a_time, names_an_axis, names_an_id
from skfda_glht._tables.tidying.frame import is_unnamed

from .merged_cells import fill_rightwards, is_blank
from .runs import as_headers, is_position

_UPPER = 0
_LOWER = 1


class _Pairing(NamedTuple):
    """Two levels of headers, read as variables that all stand at the same positions."""

    headers: list[Any]  # a pair (variable, position), or the text of a header that has no position
    level: int  # the one that holds the positions
    level_name: Hashable
    starts_with_position: bool  # whether the first column has one


def single_header(frame: pd.DataFrame, curves: str) -> pd.DataFrame:
    """Return a table that has several levels of headers with only one.

    With curves in rows, variables are paired with positions. With curves in columns, all levels
    but the first become rows of the table. `curves` is "rows", "columns" or "auto".
    """
    if curves == "rows":
        return frame.set_axis(join_levels(frame.columns), axis=1)
    if curves == "auto":
        for pairing in _pairings(frame.columns):
            if _rows_are_curves(frame, pairing):
                return frame.set_axis(as_headers(pairing.headers), axis=1)
    return _move_levels_into_table(frame)


def join_levels(headers: pd.MultiIndex) -> pd.Index:
    """Return headers above curves in rows as pairs (variable, position), or else as one text."""
    pairing = next(_pairings(headers), None)
    if pairing is None:
        return as_headers([_as_one_text(header) for header in headers])
    return as_headers(pairing.headers)


def promote_header(table: pd.DataFrame) -> pd.DataFrame:
    """Use the first row as the header, if the file has one but was read with ``header=None``."""
    corner, *below = table.iloc[:, 0].tolist()
    is_word = isinstance(corner, str) and not re.search(r"\d", corner)
    if not is_word or corner in below:
        return table
    heads_positions = count_header_rows([corner, *below]) < len(below)
    if heads_positions or names_an_id(corner):
        return table.iloc[1:].set_axis(table.iloc[0].fillna("").tolist(), axis=1)
    return table


def _pairings(headers: pd.MultiIndex) -> Iterator[_Pairing]:
    """Yield each way to read two levels as variables and positions, the likelier one first."""
    if headers.nlevels == 3 and headers.get_level_values(0).nunique() == 1:
        headers = headers.droplevel(0)  # the name of the values, left by a pivot
    if headers.nlevels != 2:
        return
    upper, lower = _two_levels(headers)
    upper_is_axis, lower_is_axis = map(_names_positions, headers.names)
    levels_to_try = (_UPPER, _LOWER) if upper_is_axis and not lower_is_axis else (_LOWER, _UPPER)

    for level in levels_to_try:
        positions = upper if level == _UPPER else lower
        variables = lower if level == _UPPER else upper
        known_positions = set(filter(is_position, set(positions)))
        pairs = {
            place: (variables[place], position)
            for place, position in enumerate(positions)
            if position in known_positions
        }
        if _share_their_positions(list(pairs.values())):
            yield _Pairing(
                headers=[pairs.get(i) or _as_one_text(header) for i, header in enumerate(headers)],
                level=level,
                level_name=headers.names[level],
                starts_with_position=0 in pairs,
            )


def _two_levels(headers: pd.MultiIndex) -> tuple[list[Any], list[Any]]:
    """Return the upper level, with merged cells filled in, and the lower one."""
    upper = list(headers.get_level_values(_UPPER))
    lower = list(headers.get_level_values(_LOWER))
    places = [place for place, cell in enumerate(lower) if not is_blank(cell)]
    filled = fill_rightwards([upper[place] for place in places])
    for place, cell in zip(places, filled, strict=True):
        upper[place] = cell
    return upper, lower


def _share_their_positions(pairs: list[tuple[Any, Any]]) -> bool:
    """Tell whether all variables in (variable, position) pairs stand at the same positions."""
    positions_of: dict[Any, set[Any]] = {}
    for variable, position in pairs:
        positions_of.setdefault(variable, set()).add(position)
    one_column_each = len(pairs) == len(positions_of)
    return len(set(map(frozenset, positions_of.values()))) == 1 and not one_column_each


def _rows_are_curves(frame: pd.DataFrame, pairing: _Pairing) -> bool:
    """Tell numbers in a header level that are positions from those that number subjects."""
    index = frame.index
    if index.dtype.kind == "f" or any(map(names_an_axis, [index.name, *frame.columns[0]])):
        return False
    if _names_positions(pairing.level_name):
        return True
    if names_an_id(pairing.level_name):
        return False

    index_holds_times = index.dtype.kind in "mM" or names_a_time(index.name)
    if pairing.level == _LOWER and not index_holds_times:
        return True
    if _has_numbered_rows(frame):
        first_column = frame.iloc[:, 0]
        return (
            pairing.starts_with_position
            or names_an_id(_as_one_text(first_column.name))
            or _are_names(first_column)
        )
    if not index_holds_times and (names_an_id(index.name) or _are_names(index)):
        return True
    if pairing.level == _UPPER and (index_holds_times or index.name is not None):
        return False
    raise ValueError(
        "The positions could be the numbers in the column levels or those in the index. Pass "
        "curves='rows' for the first, or curves='columns' for the second."
    )


def _move_levels_into_table(frame: pd.DataFrame) -> pd.DataFrame:
    """Keep the first level as the header; a meaningful index becomes the first column."""
    headers = _unmangle_last_level(list(frame.columns))
    rows = []
    for level in zip(*headers, strict=True):
        rows.append(["" if is_unnamed(cell) else cell for cell in level])
    rows += frame.to_numpy(dtype=object).tolist()

    if not _has_numbered_rows(frame):
        level_names = [name or "" for name in frame.columns.names]
        level_names[-1] = level_names[-1] or frame.index.name or ""
        first_column = [*level_names, *frame.index]
        rows = [[cell, *row] for cell, row in zip(first_column, rows, strict=True)]
    return pd.DataFrame(rows[1:], columns=rows[0])


def _unmangle_last_level(headers: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Undo the ".1" that pandas appends to the last level of a header that repeats in all."""
    places_under: dict[tuple[Any, ...], list[int]] = {}
    for place, header in enumerate(headers):
        places_under.setdefault(header[:-1], []).append(place)
    restored = list(headers)
    for places in places_under.values():
        as_written = restore_repeated_headers([headers[place][-1] for place in places])
        for place, last in zip(places, as_written, strict=True):
            restored[place] = (*headers[place][:-1], last)
    return restored


def _names_positions(name: Hashable) -> bool:
    return names_an_axis(name) or names_a_time(name)


def _has_numbered_rows(frame: pd.DataFrame) -> bool:
    return frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))


def _as_one_text(header: tuple[Any, ...]) -> str:
    return " ".join(str(cell) for cell in header if not is_blank(cell))


def _are_names(cells: pd.Series | pd.Index) -> bool:
    """Tell whether cells name curves, rather than give positions; the last one decides."""
    return not is_position(cells.tolist()[-1])
