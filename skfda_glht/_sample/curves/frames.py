"""Read a DataFrame passed as `X`: one curve a row, and nothing but values."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import label_text
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._tables.parsing.vocabulary import role_of
from skfda_glht._tables.wide.cells import count_up

from .headers import check_as_table, not_a_point, read_headers
from .labelled import Labelled, holds_numbers_or_times, names_in

# Ids are odd if at most this many have their form, as "Mean" has among "m1", "m2", "m3".
_RARE_FORM = 2
# A curve is odd if its mean lies this many interquartile ranges outside the quartiles of the means.
_FAR_LEVEL = 5
# A smaller table is not searched for a column of ids.
_FEWEST_ROWS_FOR_IDS = 6
_FEWEST_COLUMNS_FOR_IDS = 4


def read_frame(frame: pd.DataFrame) -> Labelled:
    """Take positions and channels from the headers, and the curves' names from the index."""
    _check_only_positions(frame.columns)
    values = _read_numbers(frame)
    names = names_in(frame.index)
    headers = read_headers(frame.columns, "X")
    if _may_hold_other_rows(values, frame.index, headers.positions):
        check_as_table(values, frame.columns, names)
    _check_no_ids(frame.columns, values)
    if runs_down_the_rows(frame):
        warn(
            f"The index of X, {frame.index.name!r}, looks like positions, but each row is taken "
            "as a curve. If each column is a curve, pass X.T; if each row is, pass "
            "X.rename_axis('curve')."
        )

    # The columns of a single channel need no copy.
    is_one_channel = np.array_equal(headers.places[:, 0], np.arange(values.shape[1]))
    return Labelled(
        values=values[:, :, np.newaxis] if is_one_channel else values[:, headers.places],
        axes=(headers.positions,),
        axis_names=(headers.axis_name,),
        channel_names=headers.channel_names,
        names=names,
        point_labels=(frame.columns,),
    )


def runs_down_the_rows(frame: pd.DataFrame) -> bool:
    """Tell whether the index, rather than the headers, seems to hold the positions."""
    index = frame.index
    if index.nlevels > 1 or not index.is_unique or role_of(index.name) != "points":
        return False
    first_header = frame.columns[0]
    header_roles = {role_of(name) for name in (*frame.columns.names, first_header)}
    if "curves" in header_roles:
        return True
    # Days by hours, say, have positions both ways.
    return not ("points" in header_roles or _starts_with_a_number(label_text(first_header)))


def _starts_with_a_number(header: str) -> bool:
    """Tell whether a header starts as "12", "-5" or "h12" does."""
    return bool(re.match(r"h?[-+]?\d", header))


def _may_hold_other_rows(values: np.ndarray, index: pd.Index, positions: Floats) -> bool:
    """Tell whether anything is odd enough to be worth the slow checks of a table."""
    if len(values) < 3 or values.shape[1] < 2 or not np.isfinite(values).all():
        return False
    return _may_be_a_curve(positions) or _has_odd_id(index) or _has_odd_level(values)


def _may_be_a_curve(positions: Floats) -> bool:
    """Tell whether positions rise and fall, as the first curve of a file without a header does."""
    steps = np.diff(positions)
    has_fractions = (positions % 1).any()
    return bool(has_fractions and (steps < 0).any() and (steps > 0).any())


def _has_odd_id(index: pd.Index) -> bool:
    if holds_numbers_or_times(index):
        return False
    n_with_form = Counter(re.sub(r"\d+", "", label_text(label)) for label in index)
    return min(n_with_form.values()) <= _RARE_FORM


def _has_odd_level(values: np.ndarray) -> bool:
    levels = values.mean(axis=1, dtype=float)
    lower_quartile, upper_quartile = np.quantile(levels, [0.25, 0.75])
    farthest = max(lower_quartile - levels.min(), levels.max() - upper_quartile)
    return bool(farthest > _FAR_LEVEL * (upper_quartile - lower_quartile))


def _check_only_positions(headers: pd.Index) -> None:
    """Refuse headers of which only some have a number, as when an id stands beside the values."""
    if holds_numbers_or_times(headers):
        return
    without_number = []
    for header in headers:
        text = label_text(header)
        if not re.search(r"\d", text) or text.startswith("Unnamed:"):
            without_number.append(header)
    if 0 < len(without_number) < len(headers):
        raise ValueError(not_a_point(without_number[0], "X"))


def _read_numbers(frame: pd.DataFrame) -> np.ndarray:
    """Return the cells as an array, or name the first column that holds no numbers."""
    try:
        return as_numbers(frame, "X")
    except TypeError:
        for header, column in frame.items():
            try:
                as_numbers(column, f"The column {header!r} of X")
            except TypeError as error:
                raise TypeError(
                    f"{error} Split a table with labels or text by X, design = "
                    "skfda_glht.from_wide(table), or from_long if it has one value a row."
                ) from error
        raise


def _check_no_ids(headers: pd.Index, values: np.ndarray) -> None:
    """Name a first or last column of whole numbers, like ids or codes, beside measurements.

    One that counts the curves is refused, unless the middle column counts them too.
    """
    n_rows, n_columns = values.shape
    if n_rows < _FEWEST_ROWS_FOR_IDS or n_columns < _FEWEST_COLUMNS_FOR_IDS:
        return
    for edge in (0, -1):
        column = values[:, edge].astype(float)
        if (np.floor(column) != column).any() or (column == column[0]).all():
            continue
        header = headers.tolist()[edge]
        most_have_fractions = (np.floor(values) < values).any(axis=0).mean() > 0.5
        # Beside fractions, ids in any order stand out; beside whole numbers, only ordered ones.
        counts_the_curves = count_up(np.sort(column) if most_have_fractions else column)
        middle_column = values[:, n_columns // 2].astype(float)
        if counts_the_curves and not count_up(middle_column):
            raise ValueError(f"A column counts the curves like an id. {not_a_point(header, 'X')}")
        if most_have_fractions:
            warn(
                f"The column {header!r} of X holds whole numbers beside measurements, like an id, "
                "a label or a score, and is taken as a grid point. Pass "
                f"X.drop(columns=[{header!r}]) to leave it out, or an FDataGrid or array to keep "
                "it."
            )
