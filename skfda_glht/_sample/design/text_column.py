"""A covariate that is not held as numbers, and what each of its cells says."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._arguments.labels import folded
from skfda_glht._arrays import Indices
from skfda_glht._phrases import comma_list
from skfda_glht._tables.parsing.numbers import normalise, to_number
from skfda_glht._tables.parsing.times.moments import find_moment

_MOST_CELLS_SHOWN = 3

_QUANTITY = re.compile(
    r"""
    (?P<sign>[-+]?)
    (?P<currency>[$£€¥]|USD|EUR|GBP|CHF)?[ ]?
    (?P<digits>[-+]?[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?\.?)[ ]?
    (?P<unit>(?:[^\W\d_]|[%‰°$£€¥/])(?:[^\s\d]|[ ](?=\D))*(?:(?<=[m^-])[123])?)?
    """,
    re.VERBOSE,
)
# What makes a label of the number that it is joined to, as in "2nd" and "3b"; "3y" has a unit.
_LABEL_ENDING = re.compile(r"\d(?:st|nd|rd|th|(?![dghlmsy])[a-zA-Z])$")
_WORDS_FOR_YEARS = ("y", "yr", "yrs", "yo", "y.o", "y/o", "year", "years")

# In lower case, and without points and blanks. "None" is left out: it is often a real level.
_WORD_FOR_MISSING = re.compile(
    r"[-?_*]*|n/?[ad]|<na>|nan|null|missing|unknown|not(available|recorded|known)|#n/a|#\S+[!?]"
)


class Quantity(NamedTuple):
    """A number as it is typed, such as "1,200" in "$1,200", with its unit or currency."""

    digits: str
    unit: str  # blank if there is none


@dataclass(frozen=True, eq=False)
class TextColumn:
    """The distinct cells of a column, and the curves at which they stand."""

    title: str  # as errors call it, such as "covariate 'age'"
    levels: tuple[Hashable, ...]
    codes: Indices  # of each curve
    rows: Indices  # of each curve in the table as given, before any was left out

    @cached_property
    def counts(self) -> Indices:
        """The number of curves at each level."""
        return np.bincount(self.codes)

    @cached_property
    def first_rows(self) -> Indices:
        """The row at which each level first stands."""
        _, first_curves = np.unique(self.codes, return_index=True)
        return self.rows[first_curves]

    @cached_property
    def quantities(self) -> dict[int, Quantity]:
        """The levels that are numbers, with or without a unit, by their codes."""
        found = enumerate(map(_as_quantity, self.levels))
        return {code: quantity for code, quantity in found if quantity is not None}

    def cells(self, codes: Iterable[int]) -> str:
        """Name the first cell of some levels, from the top: "'?' at curve 3, '<5' at curve 8"."""
        in_order = sorted(codes, key=self.first_rows.__getitem__)
        named = [f"{self.levels[code]!r} at curve {self.first_rows[code]}" for code in in_order]
        return f"{comma_list(named, _MOST_CELLS_SHOWN)} (counting from 0)"

    def first_cell(self, codes: Iterable[int]) -> str:
        """Name the topmost cell of some levels."""
        return self.cells([min(codes, key=self.first_rows.__getitem__)])


def is_number(cell: Any) -> bool:
    """Tell whether a cell is a real number; True, False and NumPy's durations are not."""
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool | np.timedelta64)


def means_missing(cell: Any) -> bool:
    """Tell whether a cell is a word or sign that people type for a missing value."""
    if not isinstance(cell, str):
        return False
    return bool(_WORD_FOR_MISSING.fullmatch(re.sub(r"[. ]", "", folded(cell))))


def is_time(cell: Any) -> bool:
    """Tell whether a whole cell is a date, a clock time or a duration; a month's name is none."""
    found = find_moment(cell)
    if found is None or found.moment.kind == "month":
        return False
    return not (found.prefix + found.suffix).strip()


def unit_meant(unit: str) -> str:
    """Return a unit without the differences of spelling that leave it the same."""
    plain = folded(unit).rstrip(".")
    return "y" if plain in _WORDS_FOR_YEARS else plain


def _as_quantity(cell: Any) -> Quantity | None:
    """Return the number and the unit in a cell, or None if it holds anything else."""
    if is_number(cell):
        return Quantity(str(cell), "") if np.isfinite(float(cell)) else None
    if not isinstance(cell, str):
        return None
    match = _QUANTITY.fullmatch(normalise(cell))
    if match is None or _LABEL_ENDING.search(cell):
        return None
    digits = match["sign"] + match["digits"]
    if to_number(digits, ".") is None and to_number(digits, ",") is None:
        return None
    return Quantity(digits, (match["currency"] or "") + (match["unit"] or ""))
