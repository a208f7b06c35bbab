"""Drop the row numbers that an earlier save wrote into a table."""

import re

import pandas as pd

from skfda_glht._tables.parsing.numbers import holds_text
from skfda_glht._tables.parsing.vocabulary import names_a_time, names_an_axis

from .frame import is_leftover_index, is_unnamed


def without_leftover_index(table: pd.DataFrame) -> pd.DataFrame:
    """Drop leading row numbers, unless they are the only candidates for the positions."""
    while (
        table.shape[1] > 2
        and is_leftover_index(table.columns[0], table.iloc[:, 0])
        and _could_lead_a_table(table.iloc[:, 1])
    ):
        table = table.iloc[:, 1:]
    return table


def _could_lead_a_table(column: pd.Series) -> bool:
    """Tell whether a column holds words or times, or is headed as an axis or not at all."""
    has_words = any(
        isinstance(cell, str) and not re.search(r"\d", cell) for cell in column.tolist()
    )
    holds_times = names_a_time(column.name) and holds_text(column)
    return has_words or holds_times or names_an_axis(column.name) or is_unnamed(column.name)
