"""Read the numbers in a design that pandas left as text because of their commas."""

import re
from collections.abc import Collection, Hashable

import pandas as pd

from skfda_glht._tables.parsing.numbers import to_number
from skfda_glht._tables.parsing.vocabulary import names_an_identifier

_LEADING_ZERO = re.compile(r"0\d")


def read_design_numbers(
    design: pd.DataFrame, decimal: str | None, labels: Collection[Hashable]
) -> pd.DataFrame:
    """Return the design with columns such as "1,33" as numbers, if the `decimal` mark is known.

    The columns in `labels` stay text, as do those that are headed or written as ids.
    """
    if decimal is None:
        return design
    design = design.copy()
    for place, (header, cells) in enumerate(list(design.items())):
        if cells.dtype != object or header in labels or names_an_identifier(header):
            continue
        numbers = _as_numbers(cells, decimal)
        if numbers is not None:
            design.isetitem(place, numbers)
    return design


def _as_numbers(cells: pd.Series, decimal: str) -> pd.Series | None:
    """Return None unless all cells are numbers, some with a comma, that lose nothing as such."""
    texts = [cell for cell in cells.tolist() if isinstance(cell, str)]
    if not any("," in text for text in texts) or any(map(_LEADING_ZERO.match, texts)):
        return None
    numbers = [to_number(cell, decimal) for cell in cells.tolist()]
    if None in numbers:
        return None
    column = pd.Series(numbers, index=cells.index, dtype=float)
    merges_labels = column.nunique() < cells.nunique()  # as of "1,1" and "1,10"
    return None if merges_labels else column
