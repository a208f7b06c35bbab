"""Numbers that pandas left as text."""

import re
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats

# A number that reads as well with its comma for thousands as for decimals.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_DECIMAL_COMMA = re.compile(r"[-+]?[\d. ']*,\d+([eE][-+]?\d+)?")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}([{other} ']\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def normalise(text: str) -> str:
    """Replace typographic minus signs and spaces by plain ones."""
    return re.sub(r"\s", " ", text).replace("\N{MINUS SIGN}", "-")


def find_decimal(cells: Iterable[Any], decimal: str | None) -> str:
    """Return the decimal mark that the cells show, unless one is given."""
    if decimal is not None:
        return decimal
    texts = [normalise(cell) for cell in cells if isinstance(cell, str)]
    commas = [text for text in texts if _DECIMAL_COMMA.fullmatch(text)]
    points = [text for text in texts if "." in text and _FORMS["."].fullmatch(text)]
    certain = [text for text in commas if not _EITHER.fullmatch(text)]
    if commas and not certain and not points:
        raise ValueError(
            f"In {commas[0]!r} the comma could mark decimals or thousands. Pass decimal=',' or "
            "decimal='.'."
        )
    if commas and not certain and not any("," in text for text in points):
        certain = commas
    if certain and points:
        raise ValueError(
            f"The table mixes decimal marks, as in {certain[0]!r} and {points[0]!r}. Correct the "
            "cells, or if one mark groups thousands, pass the other as decimal=."
        )
    return "," if certain else "."


def to_number(cell: Any, decimal: str) -> float | None:
    """Return a cell's number: NaN if it is empty, None if it is something else."""
    if isinstance(cell, str):
        text = normalise(cell)
        if not _FORMS[decimal].fullmatch(text):
            return None
        return float(re.sub("[ ',]" if decimal == "." else "[ '.]", "", text).replace(",", "."))
    if isinstance(cell, bool | np.bool_ | np.timedelta64):
        return None
    return np.nan if pd.isna(cell) else float(cell) if isinstance(cell, Real) else None


def holds_text(cells: pd.Series, share: float = 0.5) -> bool:
    """Tell whether more than a share of the cells are neither numbers nor empty."""
    if cells.dtype.kind in "fiu":
        return False
    texts = [to_number(c, ".") is None and to_number(c, ",") is None for c in cells.tolist()]
    return sum(texts) > share * len(texts)


def text_cells(block: pd.DataFrame) -> list[Any]:
    """Return the cells of the columns that pandas did not read as numbers."""
    return [cell for _, c in block.items() if c.dtype.kind not in "fiu" for cell in c.tolist()]


def read_block(
    block: pd.DataFrame, decimal: str | None, locate: Callable[[int, int], str]
) -> Floats:
    """Return a block of cells as numbers; `locate` names the cell at a row and column."""
    guessed = decimal is None
    decimal = find_decimal(text_cells(block), decimal)
    values = np.empty(block.shape)
    for j, (_, column) in enumerate(block.items()):
        if column.dtype.kind in "fiu":
            values[:, j] = column.to_numpy(dtype=float, na_value=np.nan)
            fractions = np.flatnonzero(np.nan_to_num(values[:, j], posinf=0, neginf=0) % 1)
            if decimal == "," and len(fractions):
                raise ValueError(
                    f"The table {'seems to have' if guessed else 'has'} decimal commas, but pandas "
                    f"read a decimal point at {locate(fractions[0], j)}. Correct that column, or "
                    "read the file with decimal=',' and thousands='.'."
                )
            continue
        numbers = [to_number(cell, decimal) for cell in column.tolist()]
        if None in numbers:
            i = numbers.index(None)
            raise ValueError(
                f"The text {column.iloc[i]!r} stands among the numbers, at {locate(i, j)}. Correct "
                "it; if it marks a missing value, read the file with na_values=."
            )
        values[:, j] = numbers
    return values
