"""Prepare headers that come without a table, such as those of `X`, for `lay_out_headers`.

They may have been made up or wrapped by another library, or be ranges in place of positions.
"""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from skfda_glht._tables.tidying.frame import clean_name, is_unnamed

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
        raise ValueError("The table is empty. Check the file, and how it was read.")
    if headers.nlevels > 1:
        headers = join_levels(headers)
    _check_file_was_read_well([str(header) for header in headers])
    names = [clean_name(header) for header in headers]
    if 2 * sum(map(is_unnamed, names)) > len(names):
        raise ValueError(
            "Most columns have no name, so a title or an empty line seems to stand above the "
            "header. Read the file with skiprows= or header= set to the header's line, or with "
            "header=[0, 1] if variables stand above their positions."
        )
    return as_headers(names)


def _check_file_was_read_well(texts: Sequence[str]) -> None:
    """Refuse headers that show a wrong encoding or separator, or are the title of the file."""
    if any("\0" in text or text.startswith(("\xff\xfe", "\xfe\xff")) for text in texts):
        raise ValueError("The file seems to be UTF-16. Read it with encoding='utf-16'.")
    is_single = len(texts) == 1
    if is_single and texts[0].startswith("# "):
        raise ValueError("The header is a comment or title. Read the file with comment='#'.")
    separators = ";\t|, " if is_single else ";\t|"
    for separator in separators:
        if any(text.strip().count(separator) >= 2 for text in texts):
            advice = r"sep=r'\s+'" if separator == " " else f"sep={separator!r}"
            raise ValueError(
                f"A header holds several {separator!r}, so the file seems to have been read with "
                f"the wrong separator. Read it with {advice}; if that line is a title, skip it "
                "with skiprows=."
            )
    if is_single:
        raise ValueError(
            f"The table has the one column {texts[0]!r}. Either it was read with the wrong "
            "separator (sep=), or a title stands above the header (skiprows=)."
        )
