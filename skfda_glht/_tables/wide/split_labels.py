"""Take the labels of curves apart with a regular expression."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from skfda_glht._phrases import quoted_list
from skfda_glht._tables.tidying.frame import composed, find_columns, same_name


def split_names(split: Any) -> list[str]:
    """Return the names of the columns that `split` will make."""
    if split is None:
        return []
    texts = split.values() if isinstance(split, Mapping) else [split]
    return [name for text in texts for name in _compile(text).groupindex]


def split_labels(design: pd.DataFrame, split: Any, id: Any) -> pd.DataFrame:
    """Add a column to the design for each named group."""
    if not isinstance(split, Mapping):
        split = {_find_labels(design, _compile(split), id): split}
    for column, text in split.items():
        labels, pattern = design[find_columns(design, [column], "split")[0]], _compile(text)
        parts = _extract(labels, pattern)
        unmatched = parts.isna().all(axis=1)
        if unmatched.any():
            raise ValueError(
                f"split does not match the label {labels[unmatched].tolist()[0]!r}. Widen it."
            )
        design = design.assign(**parts)
    return design


def _compile(text: Any) -> re.Pattern[str]:
    try:
        pattern = re.compile(composed(text))
    except (re.error, TypeError) as error:
        raise ValueError(f"split is not a regular expression: {error}.") from error
    if not pattern.groupindex:
        raise ValueError("split needs named groups, such as r'(?P<group>[a-z]+)_(?P<id>\\d+)'.")
    return pattern


def _extract(labels: pd.Series, pattern: re.Pattern[str]) -> pd.DataFrame:
    parts = labels.astype(str).str.extract(pattern.pattern, flags=pattern.flags)
    return parts[list(pattern.groupindex)].where(labels.notna(), axis=0)


def _find_labels(design: pd.DataFrame, pattern: re.Pattern[str], id: Any) -> Hashable:
    """Return the one column that the expression can be meant for."""
    if "label" in design:
        return "label"
    if design.columns.empty:
        raise ValueError("split needs a column of labels, but the table has only positions.")
    shares = {
        name: _extract(cells, pattern).notna().any(axis=1).mean() for name, cells in design.items()
    }
    best = [name for name, share in shares.items() if share == max(shares.values())]
    best = [name for name in best if same_name(name, id)] or best
    best = [name for name in best if design[name].dtype.kind not in "fiu"] or best
    if len(best) > 1:
        raise ValueError(
            f"split could be meant for any of the columns {quoted_list(best)}. Name one, as in "
            f"split={{{best[0]!r}: ...}}."
        )
    return best[0]
