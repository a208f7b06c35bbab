"""Numbers that pandas left as text."""

import re
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats

_EXPONENT = r"([eE][-+]?\d+)?"

# What may group thousands, by the decimal mark.
_THOUSANDS_MARK = {".": "[, ']", ",": "[. ']"}


def _number_pattern(decimal: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark, such as "-1,234.5" or ".5e3"."""
    in_thousands = rf"[1-9]\d{{0,2}}({_THOUSANDS_MARK[decimal]}\d{{3}})+"
    with_whole_part = rf"({in_thousands}|\d+)([{decimal}]\d*)?"
    without_whole_part = rf"[{decimal}]\d+"
    return re.compile(rf"[-+]?({with_whole_part}|{without_whole_part}){_EXPONENT}")


_NUMBER_WITH = {".": _number_pattern("."), ",": _number_pattern(",")}
_MAY_HAVE_DECIMAL_COMMA = re.compile(rf"[-+]?[\d. ']*,\d+{_EXPONENT}")
# A number such as "1,234", which reads as well with its comma for thousands as for decimals.
_AMBIGUOUS_COMMA = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def normalise(text: str) -> str:
    """Replace typographic minus signs and spaces by plain ones."""
    return re.sub(r"\s", " ", text).replace("\N{MINUS SIGN}", "-")


def is_numeric(column: pd.Series) -> bool:
    """Tell whether pandas holds a column as floats or integers; booleans are neither."""
    return column.dtype.kind in "fiu"


def find_decimal(cells: Iterable[Any], decimal: str | None) -> str:
    """Return the decimal mark that the cells show, unless one is given; "." if they show none.

    Cells that show both marks, or leave open what their comma means, are refused.
    """
    if decimal is not None:
        return decimal
    texts = [normalise(cell) for cell in cells if isinstance(cell, str)]
    with_comma = [text for text in texts if _MAY_HAVE_DECIMAL_COMMA.fullmatch(text)]
    if not with_comma:
        return "."

    with_point = [text for text in texts if "." in text and _NUMBER_WITH["."].fullmatch(text)]
    with_decimal_comma = [text for text in with_comma if not _AMBIGUOUS_COMMA.fullmatch(text)]
    if with_decimal_comma and with_point:
        raise _mixed_marks_error(with_decimal_comma[0], with_point[0])
    if with_decimal_comma:
        return ","

    # Every comma is as in "1,234". Only a cell such as "1,234.5" shows that it groups thousands.
    if any("," in text for text in with_point):
        return "."
    if with_point:
        raise _mixed_marks_error(with_comma[0], with_point[0])
    raise ValueError(
        f"In {with_comma[0]!r} the comma could mark decimals or thousands. Pass decimal=',' or "
        "decimal='.'."
    )


def _mixed_marks_error(with_comma: str, with_point: str) -> ValueError:
    return ValueError(
        f"The table mixes decimal marks, as in {with_comma!r} and {with_point!r}. Correct the "
        "cells, or if one mark groups thousands, pass the other as decimal=."
    )


def to_number(cell: Any, decimal: str) -> float | None:
    """Return a cell's number: NaN if it is empty, None if it is something else."""
    if isinstance(cell, str):
        text = normalise(cell)
        if not _NUMBER_WITH[decimal].fullmatch(text):
            return None
        ungrouped = re.sub(_THOUSANDS_MARK[decimal], "", text)
        return float(ungrouped.replace(",", "."))
    if isinstance(cell, bool | np.bool_ | np.timedelta64):
        return None
    if pd.isna(cell):
        return np.nan
    if isinstance(cell, Real):
        return float(cell)
    return None


def holds_text(cells: pd.Series, share: float = 0.5) -> bool:
    """Tell whether more than a share of the cells are neither numbers nor empty."""
    if is_numeric(cells):
        return False
    n_texts = sum(_is_text(cell) for cell in cells.tolist())
    return n_texts > share * len(cells)


def _is_text(cell: Any) -> bool:
    """Tell whether a cell is not empty, and no number with either decimal mark."""
    return to_number(cell, ".") is None and to_number(cell, ",") is None


def read_block(
    block: pd.DataFrame, decimal: str | None, locate: Callable[[int, int], str]
) -> Floats:
    """Return a block of cells as numbers, with NaN for the empty ones; refuse any other text.

    If `decimal` is None, the cells tell the decimal mark. `locate` names the cell at a row and a
    column of the block, for messages.
    """
    decimal_mark = find_decimal(_unread_cells(block), decimal)
    values = np.empty(block.shape)
    for place, (_, column) in enumerate(block.items()):
        if is_numeric(column):
            values[:, place] = column.to_numpy(dtype=float, na_value=np.nan)
            row = _first_fraction(values[:, place]) if decimal_mark == "," else None
            if row is not None:
                has = "seems to have" if decimal is None else "has"
                raise ValueError(
                    f"The table {has} decimal commas, but pandas read a decimal point at "
                    f"{locate(row, place)}. Correct that column, or read the file with "
                    "decimal=',' and thousands='.'."
                )
        else:
            numbers = [to_number(cell, decimal_mark) for cell in column.tolist()]
            if None in numbers:
                row = numbers.index(None)
                raise ValueError(
                    f"The text {column.iloc[row]!r} stands among the numbers, at "
                    f"{locate(row, place)}. Correct it; if it marks a missing value, read the "
                    "file with na_values=."
                )
            values[:, place] = numbers
    return values


def known_decimal(block: pd.DataFrame, decimal: str | None) -> str | None:
    """Return the caller's decimal mark, or else a comma if a block of numbers shows one."""
    if decimal is None and find_decimal(_unread_cells(block), None) == ",":
        return ","
    return decimal


def _unread_cells(block: pd.DataFrame) -> list[Any]:
    """Return the cells of the columns that pandas did not read as numbers."""
    cells = []
    for _, column in block.items():
        if not is_numeric(column):
            cells.extend(column.tolist())
    return cells


def _first_fraction(numbers: Floats) -> int | None:
    """Return the place of the first finite number that is not whole, if there is one."""
    finite = np.nan_to_num(numbers, posinf=0, neginf=0)
    places = np.flatnonzero(finite % 1)
    return places[0] if len(places) else None
