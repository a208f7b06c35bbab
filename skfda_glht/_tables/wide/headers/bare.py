"""Prepare headers that come without a table, such as those of `X`, for `lay_out_headers`.

They may have been made up or wrapped by another library, or be ranges in place of positions.
"""

import itertools
import re
from typing import NamedTuple

import pandas as pd

from skfda_glht._tables.tidying.frame import EMPTY_TABLE, check_mostly_named, clean_name
from skfda_glht._tables.tidying.misreading import check_split_into_columns

from .levels import join_levels
from .runs import as_headers

# scikit-learn and polars make up the headers "x0", "x1" and "column_0", "column_1" for an array.
_MADE_UP_STEMS = ("x", "column_")
_STEP_NAME = re.compile(r"^\w+?__")  # what a ColumnTransformer puts before each header
_RANGE = re.compile(r"(?P<low>\d+(?:\.\d+)?) ?[-\u2013] ?(?P<high>\d+(?:\.\d+)?) ?(?P<unit>\D*)")


class _Range(NamedTuple):
    """A header such as "10-20%"."""

    low: float
    high: float
    unit: str


def are_made_up(texts: list[str]) -> bool:
    """Tell whether headers are those that a library gives to the columns of an array."""
    return any(texts == [f"{stem}{i}" for i in range(len(texts))] for stem in _MADE_UP_STEMS)


def unwrap_headers(headers: pd.Index) -> pd.Index:
    """Take off what pandas and scikit-learn wrap around positions; a range becomes its middle."""
    if headers.nlevels > 1:
        return headers
    labels = headers.get_level_values(0)
    if labels.dtype.kind in "fiumM":
        return labels
    if all(isinstance(label, str) and _STEP_NAME.match(label) for label in labels):
        without_steps = pd.Index([_STEP_NAME.sub("", label) for label in labels])
        return without_steps if without_steps.is_unique else labels
    middles = _middles_of_ranges(labels)
    if middles is not None:
        return pd.Index(middles, name=headers.name)
    labels = pd.Index(labels.tolist(), name=headers.name)  # infers the type anew
    if isinstance(labels, pd.IntervalIndex):
        return labels.mid.rename(headers.name)
    return labels


def _middles_of_ranges(labels: pd.Index) -> list[float] | None:
    """Return the middles of ranges that adjoin, such as "0-10%" and "10-20%", or else None."""
    ranges = []
    for label in labels:
        match = _RANGE.fullmatch(label) if isinstance(label, str) else None
        if match is None:
            return None
        ranges.append(_Range(float(match["low"]), float(match["high"]), match["unit"]))
    for lower, upper in itertools.pairwise(sorted(ranges)):
        adjoin = upper.low - lower.high in (0, 1)  # "0-10" goes on as "10-20", or as "11-20"
        if not (adjoin and lower.low < lower.high and lower.unit == upper.unit):
            return None
    return [(low + high) / 2 for low, high, _ in ranges]


def tidy_headers(headers: pd.Index) -> pd.Index:
    """Return one level of clean headers, and refuse those for which `tidy` refuses a table."""
    if headers.empty:
        raise ValueError(EMPTY_TABLE)
    if headers.nlevels > 1:
        headers = join_levels(headers)
    check_split_into_columns(headers)
    names = [clean_name(header) for header in headers]
    check_mostly_named(names)
    return as_headers(names)
