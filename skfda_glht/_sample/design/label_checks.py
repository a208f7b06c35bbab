"""Refuse labels that cannot name groups: too few or too many, ids, or a continuous variable."""

from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.limits import MAX_GROUPS
from skfda_glht._arrays import Indices

# A factor with fewer levels is never taken for an id or a continuous variable.
_FEWEST_SUSPECT_LEVELS = 6
# Numbers with this many subjects a level, on average, are categories even if some level has one.
_SUBJECTS_IN_A_CATEGORY = 4
# Up to this many curves, labels that are all distinct are not refused for that.
_MOST_CURVES_ALL_DISTINCT = 4


def check_length(vector: Any, name: str, shape: tuple[int, ...]) -> None:
    """Refuse labels that are not one a curve, for curves of the shape (n, M, p)."""
    n_labels = len(vector)
    if n_labels == shape[0]:
        return
    hint = "Give one label for each curve."
    if n_labels in shape[1:]:
        hint = (
            f"The axes of X look swapped, since its axis {shape.index(n_labels)} has that "
            "length: transpose it to (curves, grid points, channels)."
        )
    raise ValueError(f"X has {shape[0]} curves, but {name} has {n_labels} labels. {hint}")


def check_categorical(
    name: Hashable,
    labels: Any,
    levels: Sequence[Hashable],
    codes: Indices,
    subject_codes: Indices | None,
) -> None:
    """Refuse a factor that has one level only, or that looks like an id or a continuous variable.

    `labels`, `codes` and `subject_codes` are of each curve. A Categorical is taken at its word.
    """
    n_levels = len(levels)
    if n_levels == 1:
        raise ValueError(
            f"The factor {name!r} has one level only, {levels[0]!r}, and one class leaves "
            "nothing to compare. Leave it out of y."
        )
    if n_levels < _FEWEST_SUSPECT_LEVELS or isinstance(labels, pd.Categorical):
        return
    if subject_codes is not None:  # count each subject once at each of its levels
        codes = np.unique(subject_codes * n_levels + codes) % n_levels
    n_lone_levels = np.count_nonzero(np.bincount(codes) == 1)
    looks_like_id = n_lone_levels == n_levels
    is_numeric = all(isinstance(level, Real) for level in levels)
    has_thin_levels = n_lone_levels > 0 and len(codes) < _SUBJECTS_IN_A_CATEGORY * n_levels
    if looks_like_id or (is_numeric and has_thin_levels):
        raise ValueError(
            f"The factor {name!r} looks continuous, or like an id: it has {n_levels:,} distinct "
            f"values, {n_lone_levels:,} of them with one subject only. Adjust for it with "
            "covariates=, test its slope with RegressionGLHT, cut it into a few classes with "
            "pandas.cut, or pass ids as subjects=."
        )


def check_cell_count(n_cells: int, n_curves: int, *, has_subjects: bool) -> None:
    """Refuse labels that give each independent curve a group of its own, or too many groups."""
    advice = (
        "The labels must name groups: test a continuous variable with RegressionGLHT or cut it "
        "into a few classes with pandas.cut, and pass subject ids as subjects=."
    )
    are_all_distinct = n_cells == n_curves
    if are_all_distinct and not has_subjects and n_curves > _MOST_CURVES_ALL_DISTINCT:
        raise ValueError(
            f"All {n_curves:,} labels in y are distinct, so each group has one curve. {advice}"
        )
    if n_cells > MAX_GROUPS:
        raise ValueError(f"y forms {n_cells:,} groups, past the limit of {MAX_GROUPS:,}. {advice}")
