"""Take the labels of curves apart with a regular expression, the argument `split`."""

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
    expressions = split.values() if isinstance(split, Mapping) else [split]
    names: list[str] = []
    for expression in expressions:
        names.extend(_compile(expression).groupindex)
    return names


def split_labels(design: pd.DataFrame, split: Any, id_column: Any) -> pd.DataFrame:
    """Add a column to the design for each named group.

    `split` maps columns to expressions, or is one expression. Its column is then searched for,
    and `id_column` is preferred among those that fit as well.
    """
    if not isinstance(split, Mapping):
        split = {_find_labels(design, _compile(split), id_column): split}
    for column, expression in split.items():
        labels = design[find_columns(design, [column], "split")[0]]
        groups = _extract_groups(labels, _compile(expression))
        is_unmatched = groups.isna().all(axis=1)
        if is_unmatched.any():
            raise ValueError(
                f"split does not match the label {labels[is_unmatched].tolist()[0]!r}. Widen it."
            )
        design = design.assign(**groups)
    return design


def _compile(expression: Any) -> re.Pattern[str]:
    """Compile an expression, which must have named groups."""
    try:
        pattern = re.compile(composed(expression))
    except (re.error, TypeError) as error:
        raise ValueError(f"split is not a regular expression: {error}.") from error
    if not pattern.groupindex:
        raise ValueError("split needs named groups, such as r'(?P<group>[a-z]+)_(?P<id>\\d+)'.")
    return pattern


def _extract_groups(labels: pd.Series, pattern: re.Pattern[str]) -> pd.DataFrame:
    """Return one column for each named group, empty where a label is missing or does not match."""
    groups = labels.astype(str).str.extract(pattern.pattern, flags=pattern.flags)
    return groups[list(pattern.groupindex)].where(labels.notna(), axis=0)


def _find_labels(design: pd.DataFrame, pattern: re.Pattern[str], id_column: Any) -> Hashable:
    """Return the one column that the expression can be meant for.

    That is "label", or else the column that it matches most often. Of several such, the id goes
    first, and then text before numbers.
    """
    if "label" in design:
        return "label"
    if design.columns.empty:
        raise ValueError("split needs a column of labels, but the table has only positions.")
    share_matched = {
        name: _extract_groups(cells, pattern).notna().any(axis=1).mean()
        for name, cells in design.items()
    }
    largest_share = max(share_matched.values())
    candidates = [name for name, share in share_matched.items() if share == largest_share]
    id_columns = [name for name in candidates if same_name(name, id_column)]
    candidates = id_columns or candidates
    text_columns = [name for name in candidates if design[name].dtype.kind not in "fiu"]
    candidates = text_columns or candidates
    if len(candidates) > 1:
        raise ValueError(
            f"split could be meant for any of the columns {quoted_list(candidates)}. Name one, as "
            f"in split={{{candidates[0]!r}: ...}}."
        )
    return candidates[0]
