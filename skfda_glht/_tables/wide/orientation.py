"""Decide whether the curves of a wide table are its rows or its columns, or ask.

The clues are the runs of numbered headers, and the first column, which may hold ids or positions.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.numbers import holds_text, to_number
from skfda_glht._tables.parsing.patterns import HeaderPattern, Runs
from skfda_glht._tables.parsing.positions import is_timed, longest_run, restore_repeated_headers
from skfda_glht._tables.parsing.vocabulary import (
    is_well,
    marks_a_position,
    marks_a_subject,
    names_a_note,
    names_a_subject,
    names_a_time,
    names_a_visit,
    names_an_axis,
    names_an_id,
    names_subjects,
)
from skfda_glht._tables.tidying.leftover_index import without_leftover_index

from .cells import are_all_numbers, count_up
from .headers.runs import are_electrodes, places_in, position_runs

Orientation = Literal["rows", "columns"]
HeaderKind = Literal["positions", "names", "unclear"]

_STEPS_OF_A_DAY = (24, 48, 96)  # hours, half hours and quarters
_MOST_NUMBERED_SUBJECTS = 100  # a longer run of headers 1, 2, 3 is positions
_MOST_DATED_CURVES = 48  # more numbered columns beside dates may be the points of a signal
_MOST_REPEATS = 0.25  # a column in which a larger share of cells repeat holds no positions
_LAST_ROW_OF_A_PLATE = "H"


@dataclass(frozen=True, eq=False)
class _Clues:
    """A table, with what its headers suggest."""

    table: pd.DataFrame
    runs: Runs
    header_kind: HeaderKind

    def text_columns(self, first_row: int) -> list[int]:
        """Return the places, after the first and outside the runs, with text from a row on."""
        in_runs = set(places_in(self.runs))
        return [
            place
            for place in range(1, self.table.shape[1])
            if place not in in_runs and holds_text(self.table.iloc[first_row:, place])
        ]

    def label_columns(self, first_row: int) -> list[int]:
        """Return the `text_columns` that are not headed as notes."""
        headers = self.table.columns
        return [place for place in self.text_columns(first_row) if not names_a_note(headers[place])]


def orientation(table: pd.DataFrame) -> Orientation:
    """Return what holds one curve in a tidied table, or refuse a table that could be either."""
    table = without_leftover_index(table)
    runs = position_runs(table.columns)
    clues = _Clues(table, runs, judge_headers(table.columns, runs))
    curves = _by_column_of_times(clues) or _by_first_column(clues)
    if curves == "rows" and runs:
        _check_headers_are_no_names(clues)
    return curves


def judge_headers(headers: pd.Index, runs: Runs) -> HeaderKind:
    """Say whether the numbers in the headers are like positions, or like parts of names."""
    if not runs:
        return "names"
    pattern, first_run = next(iter(runs.items()))
    if is_timed(first_run) or marks_a_position(pattern.suffix.strip()):
        return "positions"

    all_wells = all(is_well(headers[place]) for place in places_in(runs))
    is_plate = all_wells and (len(runs) > 1 or pattern.lead in "ABC")
    if is_plate or any(marks_a_subject(run_pattern.lead) for run_pattern in runs):
        return "names"

    numbers = np.sort([to_number(number, ".") or 0 for number in first_run.values()])
    if marks_a_position(pattern.lead) or numbers[0] == 0:
        return "positions"
    could_number_subjects = (
        count_up(numbers)
        and len(numbers) not in _STEPS_OF_A_DAY
        and len(numbers) <= _MOST_NUMBERED_SUBJECTS
    )
    if pattern.lead or could_number_subjects:
        return "unclear"
    return "positions"


def _by_column_of_times(clues: _Clues) -> Orientation | None:
    """Decide for a table whose first column holds times: of points, or of whole curves.

    Return None for any other table.
    """
    table = clues.table
    first_column = table.iloc[:, 0]
    pattern, run = longest_run(first_column.tolist())
    mostly_times = is_timed(run) and 2 * len(run) > len(first_column)
    if not mostly_times or first_column.dtype.kind in "fiu":
        return None
    are_ids = pattern.prefix and clues.header_kind != "names"
    are_file_names = "." in pattern.suffix
    headed_as_id = names_an_id(first_column.name) and first_column.name != "index"
    if are_ids or are_file_names or headed_as_id:
        return None

    moments = list(run.values())
    are_dates = moments[0].kind in ("date", "month")
    times_repeat = _often_repeats(first_column)
    label_places = clues.label_columns(min(run))
    if clues.header_kind == "names":
        # A logger's line has a time of day, and perhaps the name of the device.
        is_logged = any(moment.nanoseconds for moment in moments) and not times_repeat
        has_groups = any(table.iloc[:, place].nunique() > 1 for place in label_places)
        is_very_wide = table.shape[1] > max(_MOST_DATED_CURVES, len(table))
        if are_dates and not has_groups and len(clues.runs) == 1 and is_very_wide:
            raise _ambiguity(table)  # s1 to s500 may well be the samples of a signal
        return "rows" if has_groups and not is_logged else "columns"

    n_others = table.shape[1] - 1
    are_numbered = list(table.columns[1:]) == list(range(n_others))
    if first_column.name == "index" and are_numbered and n_others not in _STEPS_OF_A_DAY:
        raise _ambiguity(table)  # pandas numbered the columns
    dates_label_curves = are_dates and (times_repeat or clues.header_kind == "positions")
    if label_places or dates_label_curves:
        return "rows"
    if clues.header_kind == "unclear" and not are_dates:
        return "columns"
    raise _ambiguity(table)


def _by_first_column(clues: _Clues) -> Orientation:
    """Decide by whether the first column can hold positions, and by what stands beside it."""
    first_column = clues.table.iloc[:, 0]
    title = first_column.name
    pattern, run = longest_run(first_column.tolist())
    # If the column holds positions, the rows above the first one label the curves.
    n_rows_above = min(run, default=len(first_column))
    if len(first_column) - n_rows_above < 2 or _often_repeats(first_column.iloc[n_rows_above:]):
        return "rows"
    if clues.runs and 2 * len(run) < len(first_column):
        return "rows"  # the first column has names with numbers in them, in many forms

    headers_are_names = clues.header_kind == "names"
    titled_as_axis = names_an_axis(title) or (names_a_time(title) and headers_are_names)
    label_places = clues.label_columns(n_rows_above)
    if label_places:
        # A column of labels beside the first one rules out that all those columns are curves.
        labels_stand_beside = 1 in label_places
        in_columns = titled_as_axis and headers_are_names and not labels_stand_beside
        return "columns" if in_columns else "rows"

    if not titled_as_axis:
        if clues.text_columns(n_rows_above) and (clues.runs or names_an_id(title)):
            return "rows"
        if n_rows_above and _rows_above_are_curves(clues, pattern, n_rows_above):
            return "rows"
    if n_rows_above:
        _check_no_positions_under_header(clues.table, n_rows_above - 1)
        has_line_of_units = first_column.iloc[:n_rows_above].isna().all()
        if has_line_of_units and names_subjects(title) and marks_a_subject(pattern.prefix):
            raise ValueError(
                f"The line under the header has no {title!r}. If it holds units, read the file "
                "with skiprows=[1]. If each column is a curve, pass curves='columns'."
            )
        return "columns"
    return "columns" if titled_as_axis else _by_headers(clues, pattern)


def _rows_above_are_curves(clues: _Clues, pattern: HeaderPattern, n_rows_above: int) -> bool:
    """Tell whether rows of numbers, above the first column's run of `pattern`, are curves too.

    They could also be labels, above positions; where both fit, the table is refused.
    """
    table = clues.table
    if not clues.runs or not are_all_numbers(table.iloc[:n_rows_above, 1:]):
        return False
    if pattern.prefix and not marks_a_position(pattern.prefix):
        return True  # ids in two forms, such as NT1 and Tg1
    none_renamed = restore_repeated_headers(list(table.columns)) == list(table.columns)
    could_be_rows = clues.header_kind == "positions" and none_renamed
    if could_be_rows and not _are_codes(table.iloc[n_rows_above - 1, 1:]):
        raise _ambiguity(table)
    return False


def _check_no_positions_under_header(table: pd.DataFrame, row: int) -> None:
    """Refuse a row of numbers that names no subject, since it may be a second header."""
    first_column = table.iloc[:, 0]
    lacks_subject = names_a_subject(first_column.name) and pd.isna(first_column.iloc[row])
    if lacks_subject and are_all_numbers(table.iloc[[row], 1:]):
        raise ValueError(
            f"The line under the header holds numbers, but no {first_column.name!r}. If they are "
            "the positions, read the file with header=[0, 1]. If each column is a curve, pass "
            "curves='columns'."
        )


def _by_headers(clues: _Clues, pattern: HeaderPattern) -> Orientation:
    """Decide for a table whose first column, with cells in `pattern`, may be ids or positions."""
    table = clues.table
    first_column = table.iloc[:, 0]
    in_runs = set(places_in(clues.runs))
    has_fractions = first_column.dtype.kind == "f" and (first_column % 1 > 0).any()
    has_ids = any(map(names_an_id, table.columns)) and not has_fractions
    first_column_is_a_point = 0 in in_runs
    if clues.runs and (first_column_is_a_point or has_ids):
        return "rows"
    if clues.runs and not has_fractions and _lists_subjects(clues, pattern):
        return "rows"

    title = first_column.name
    ids_beside_visits = names_an_id(title) and any(map(names_a_visit, table.columns[1:]))
    lists_subjects = names_a_subject(title) or ids_beside_visits
    if lists_subjects and not clues.runs:
        return "rows"
    few_are_numbered = len(in_runs) < (table.shape[1] - 1) / 2
    if not lists_subjects and few_are_numbered:
        return "columns"
    raise _ambiguity(table)


def _lists_subjects(clues: _Clues, pattern: HeaderPattern) -> bool:
    """Tell whether two of three agree on ids: the first column's title, its cells, the headers."""
    signs = [
        names_subjects(clues.table.columns[0]),
        marks_a_subject(pattern.prefix) and not marks_a_position(pattern.suffix),
        clues.header_kind == "positions",
    ]
    return sum(signs) >= 2


def _often_repeats(cells: pd.Series) -> bool:
    return bool(cells.duplicated().mean() > _MOST_REPEATS)


def _are_codes(cells: pd.Series) -> bool:
    """Tell whether a row of numbers could label curves: it repeats itself, or it counts."""
    numbers = np.array([to_number(cell, ".") or 0 for cell in cells.tolist()])
    return bool(cells.duplicated().any()) or count_up(numbers)


def _check_headers_are_no_names(clues: _Clues) -> None:
    """Ask before names with numbers in them are taken for positions."""
    table = clues.table
    data_places = places_in(clues.runs)
    headers = [table.columns[place] for place in data_places]
    axis_header = None
    if clues.header_kind == "names":
        other_places = np.setdiff1d(np.arange(table.shape[1]), data_places)
        axis_header = _find_column_of_positions(table.iloc[:, other_places])

    prefixes = [pattern.lead for pattern in clues.runs]
    n_plate_rows = sum(prefix <= _LAST_ROW_OF_A_PLATE for prefix in prefixes)
    all_name_subjects = all(len(prefix) > 2 and marks_a_subject(prefix) for prefix in prefixes)
    are_groups = len(prefixes) > 1 and all_name_subjects  # as "control1" and "treated1" are
    if are_electrodes(table.columns, clues.runs):
        named_things = "electrodes"
    elif all(map(is_well, headers)) and n_plate_rows > 1:
        named_things = "wells"
    elif are_groups or axis_header is not None:
        named_things = "curves"
    else:
        return

    if axis_header is None:
        axis_advice = "name the column of positions with positions="
    else:
        axis_advice = f"positions={axis_header!r}"
    raise ValueError(
        f"The headers {quoted_list(headers, 6)} look like names of {named_things}, not like "
        f"positions. If each column is a curve, pass curves='columns' and {axis_advice}. If each "
        "row is one curve across these columns, pass design= and one number a column as "
        "positions=. If their numbers really are positions, pass curves='rows'."
    )


def _find_column_of_positions(columns: pd.DataFrame) -> Any:
    """Return the header of a column of positions; None also if ids or labels describe the rows."""
    axis_headers = []
    for header, cells in columns.items():
        headed_as_axis = names_an_axis(header) or names_a_time(header)
        _, run = longest_run(cells.tolist())
        holds_times = is_timed(run) and not names_an_id(header)
        if (headed_as_axis or holds_times) and cells.nunique() > 2:
            axis_headers.append(header)
            continue
        holds_labels = holds_text(cells) and not holds_times and not names_a_note(header)
        if names_a_subject(header) or holds_labels:
            return None
    return axis_headers[0] if axis_headers else None


def _ambiguity(table: pd.DataFrame) -> ValueError:
    """Return the error for a table that reads as well by rows as by columns."""
    title, *later_headers = table.columns
    axis_headers = [name for name in later_headers if names_an_axis(name) or names_a_time(name)]
    suggestion = repr(axis_headers[0]) if axis_headers else ""
    return ValueError(
        f"The table could hold one curve a row, with {title!r} as ids, or one a column, with "
        f"{title!r} as positions. Pass curves='rows' or curves='columns'; if another "
        f"column holds the positions, name it with positions={suggestion}."
    )
