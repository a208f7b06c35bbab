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

from .headers import check_as_table, not_a_point, read_headers
from .labelled import Labelled, names_in


def read_frame(frame: pd.DataFrame) -> Labelled:
    """Take positions and channels from the headers, and the curves' names from the index."""
    _check_only_positions(frame)
    values, names = _numbers(frame), names_in(frame.index)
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
    in_order = np.array_equal(headers.places[:, 0], np.arange(values.shape[1]))
    return Labelled(
        values[:, :, np.newaxis] if in_order else values[:, headers.places],
        (headers.positions,),
        (headers.axis_name,),
        headers.channel_names,
        names,
    )


def runs_down_the_rows(frame: pd.DataFrame) -> bool:
    """Tell whether the index, rather than the headers, seems to hold the positions."""
    index, columns = frame.index, frame.columns
    if index.nlevels > 1 or not index.is_unique or role_of(index.name) != "points":
        return False
    # Days by hours, say, have positions both ways.
    header_roles = {role_of(name) for name in (*columns.names, columns[0])}
    return "curves" in header_roles or not (
        "points" in header_roles or _starts_with_a_number(label_text(columns[0]))
    )


def _may_hold_other_rows(values: np.ndarray, index: pd.Index, positions: Floats) -> bool:
    """Tell whether anything is odd enough to be worth the slow checks of a table."""
    if len(values) < 3 or values.shape[1] < 2 or not np.isfinite(values).all():
        return False
    steps = np.diff(positions)
    if (positions % 1).any() and (steps < 0).any() and (steps > 0).any():
        return True  # the first curve of a file without a header
    if index.dtype.kind not in "fiumM":
        forms = Counter(re.sub(r"\d+", "", label_text(label)) for label in index)
        if min(forms.values()) <= 2:
            return True
    low, high = np.quantile(levels := values.mean(axis=1, dtype=float), [0.25, 0.75])
    return bool(max(low - levels.min(), levels.max() - high) > 5 * (high - low))


def _starts_with_a_number(header: str) -> bool:
    return bool(re.match(r"h?[-+]?\d", header))


def _check_only_positions(frame: pd.DataFrame) -> None:
    """Refuse a table in which an id or a label stands beside the values."""
    if frame.columns.dtype.kind in "fiumM":
        return
    texts = [label_text(header) for header in frame.columns]
    odd = [
        header
        for header, text in zip(frame.columns, texts, strict=True)
        if not re.search(r"\d", text) or text.startswith("Unnamed:")
    ]
    if 0 < len(odd) < len(texts):
        raise ValueError(not_a_point(odd[0], "X"))


def _numbers(frame: pd.DataFrame) -> np.ndarray:
    try:
        values = as_numbers(frame, "X")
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
    return values


def _check_no_ids(headers: pd.Index, values: np.ndarray) -> None:
    """Name a first or last column of whole numbers, like ids or codes, beside measurements."""
    if len(values) < 6 or values.shape[1] < 4:
        return
    for edge in (0, -1):
        column = values[:, edge].astype(float)
        if (np.floor(column) != column).any() or (column == column[0]).all():
            continue
        header, middle = headers.tolist()[edge], values[:, values.shape[1] // 2].astype(float)
        measured = (np.floor(values) < values).any(axis=0).mean() > 0.5
        counts = (np.diff(np.sort(column) if measured else column) == 1).all()
        if counts and not (np.diff(middle) == 1).all():
            raise ValueError(f"A column counts the curves like an id. {not_a_point(header, 'X')}")
        if measured:
            warn(
                f"The column {header!r} of X holds whole numbers beside measurements, like an id, "
                f"a label or a score, and is taken as a grid point. Pass X.drop(columns=[{header!r}"
                "]) to leave it out, or an FDataGrid or array to keep it."
            )
