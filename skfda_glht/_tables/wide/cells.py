"""First looks at the numbers in a table's cells, before its layout and decimal mark are known."""

import re
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._tables.parsing.numbers import to_number
from skfda_glht._tables.parsing.vocabulary import marks_missing
from skfda_glht._tolerances import DECIMAL_ROUNDING

_MOST_DECIMAL_PLACES = 8


def guess_number(cell: Any) -> float | None:
    """Return a cell's number by a decimal point or, if that gives none, by a comma."""
    number = to_number(cell, ".")
    return to_number(cell, ",") if number is None else number


def are_all_numbers(block: pd.DataFrame) -> bool:
    """Tell whether each cell is empty, or a number with either decimal mark."""
    return all(
        to_number(cell, ".") is not None or to_number(cell, ",") is not None
        for cell in block.to_numpy(dtype=object).ravel()
    )


def form_of(label: Any) -> str:
    """Return a label with each number replaced by 0, so that "m1" and "m12" are alike.

    A missing label, and a word for one, have the empty form.
    """
    if pd.isna(label) is True or marks_missing(label):  # for a list, `isna` gives an array
        return ""
    return re.sub(r"\d+", "0", str(label))


def count_up(numbers: Floats) -> bool:
    """Tell whether each number is one more than the one before it."""
    return bool((np.diff(numbers) == 1).all())


def keeps_direction(steps: Floats) -> bool:
    """Tell whether the steps between some numbers all go up, or all go down."""
    return bool((steps > 0).all() or (steps < 0).all())


def rounding_unit(numbers: Floats) -> float:
    """Return the unit, such as 0.01, to which numbers were rounded; 0 if they were not."""
    numbers = numbers[np.isfinite(numbers)]
    for places in range(_MOST_DECIMAL_PLACES + 1):
        if np.allclose(numbers, numbers.round(places), rtol=DECIMAL_ROUNDING, atol=0):
            return 10.0**-places
    return 0.0
