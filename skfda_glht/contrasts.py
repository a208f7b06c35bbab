"""Builders of common contrasts.

Each takes the levels and returns a DataFrame with named rows and one column a level. Pass it as
``contrast`` to test its rows jointly, or as the ``family`` of `PostHocGLHT` to test them one by
one. Distinct levels keep the order given; a vector with repeats, such as ``y`` itself, stands for
its classes.
"""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._arguments.labels import as_index, as_vector, encode, label_text, place_of
from ._arguments.numbers import as_numbers
from ._arguments.parameters import check_count
from ._hypotheses.contrasts import standard_rows as contrast_rows
from ._hypotheses.contrasts.level_names import Factors
from ._hypotheses.contrasts.reader import read_contrast
from ._hypotheses.families.comparisons import check_level_order
from ._sample.curves.labelled import is_default
from ._tables.tidying.other_libraries import as_pandas

__all__ = [
    "all_equal",
    "consecutive",
    "interaction",
    "linear_combination",
    "main_effect",
    "pairwise",
    "polynomial",
    "versus_control",
    "versus_mean",
]


def all_equal(levels: Any) -> pd.DataFrame:
    """Compare each level with the last, which jointly says that all means are equal.

    Parameters
    ----------
    levels : array-like
        The labels of the groups.

    Returns
    -------
    pandas.DataFrame
        One row fewer than there are levels.

    Examples
    --------
    >>> all_equal(["a", "b", "c"])
             a    b    c
    a - c  1.0  0.0 -1.0
    b - c  0.0  1.0 -1.0
    """
    classes, names = _read_levels(levels)
    return _frame(contrast_rows.all_equal(names), classes, _names(levels))


def pairwise(levels: Any) -> pd.DataFrame:
    """Compare each level with each later one.

    Parameters
    ----------
    levels : array-like
        The labels of the groups.

    Returns
    -------
    pandas.DataFrame
        One row for each pair.

    Examples
    --------
    >>> pairwise(["a", "b", "c"]).index.tolist()
    ['a - b', 'a - c', 'b - c']
    """
    classes, names = _read_levels(levels)
    return _frame(contrast_rows.pairwise(names), classes, _names(levels))


def versus_control(levels: Any, control: Hashable = None) -> pd.DataFrame:
    """Compare each level with a control.

    Parameters
    ----------
    levels : array-like
        The labels of the groups.
    control : label, optional
        The control; the first level by default.

    Returns
    -------
    pandas.DataFrame
        One row for each other level.

    Examples
    --------
    >>> versus_control(["high", "low", "placebo"], "placebo").index.tolist()
    ['high - placebo', 'low - placebo']
    """
    classes, names = _read_levels(levels)
    _check_order("versus_control", levels, classes, control)
    place = 0 if control is None else place_of(control, classes, "control")
    return _frame(contrast_rows.versus_control(names, place), classes, _names(levels))


def versus_mean(levels: Any) -> pd.DataFrame:
    """Compare each level with the unweighted mean of all levels.

    Parameters
    ----------
    levels : array-like
        The labels of the groups.

    Returns
    -------
    pandas.DataFrame
        One row for each level.

    Examples
    --------
    >>> versus_mean(["a", "b", "c", "d"]).loc["a - mean"].tolist()
    [0.75, -0.25, -0.25, -0.25]
    """
    classes, names = _read_levels(levels)
    return _frame(contrast_rows.versus_mean(names), classes, _names(levels))


def consecutive(levels: Any) -> pd.DataFrame:
    """Compare each level with the one before it.

    Parameters
    ----------
    levels : array-like
        The labels of the groups, in order.

    Returns
    -------
    pandas.DataFrame
        One row for each step.

    Examples
    --------
    >>> consecutive(["low", "mid", "high"]).index.tolist()
    ['mid - low', 'high - mid']
    """
    classes, names = _read_levels(levels)
    _check_order("consecutive", levels, classes)
    return _frame(contrast_rows.consecutive(names), classes, _names(levels))


def polynomial(levels: Any, degree: int | None = None, *, scores: Any = None) -> pd.DataFrame:
    """Build orthonormal polynomial trends over ordered levels.

    Parameters
    ----------
    levels : array-like
        The labels of the groups, in order.
    degree : int, optional
        The highest degree; by default one less than the number of levels.
    scores : array-like, dict or Series, optional
        The position of each level, in their order or keyed by label. By default numeric levels
        are their own scores, and other levels are evenly spaced.

    Returns
    -------
    pandas.DataFrame
        The rows "linear", "quadratic", "cubic", "degree 4" and so on.

    Examples
    --------
    >>> polynomial([0, 10, 40]).round(2)
                 0     10    40
    linear    -0.57 -0.23  0.79
    quadratic  0.59 -0.78  0.20
    """
    classes, _ = _read_levels(levels)
    degree = len(classes) - 1 if degree is None else degree
    check_count("degree", degree)
    if degree >= len(classes):
        raise ValueError(f"{len(classes)} levels allow a degree of {len(classes) - 1} at most.")
    if isinstance(scores, Mapping) or (
        isinstance(scores, pd.Series) and not is_default(scores.index)
    ):
        by_place = {place_of(label, classes, "scores"): score for label, score in scores.items()}
        scores = [by_place[place] for place in sorted(by_place)]
    else:
        _check_order("polynomial", levels, classes)
    if scores is None:
        numeric = all(isinstance(level, int | float) for level in classes)
        scores = classes if numeric else range(len(classes))
    x = as_numbers(scores, "scores").astype(float)
    if x.shape != (len(classes),) or len(np.unique(x[np.isfinite(x)])) != len(x):
        raise ValueError(f"scores must be {len(classes)} distinct numbers, one for each level.")

    rows = np.full((1, len(x)), len(x) ** -0.5)
    for _ in range(degree):
        row = (x - x.mean()) * rows[-1]
        for _ in range(2):  # the second pass removes what rounding left
            row = row - rows.T @ (rows @ row)
        row[np.abs(row) < 1e-14 * np.abs(row).max()] = 0
        rows = np.vstack([rows, row / np.linalg.norm(row)])
    names = ["linear", "quadratic", "cubic", *(f"degree {d}" for d in range(4, degree + 1))]
    return _frame(contrast_rows.Rows(names[:degree], rows[1:]), classes, _names(levels))


def linear_combination(levels: Any, weights: Any, *, name: str | None = None) -> pd.DataFrame:
    """Build a contrast from weights or text.

    Parameters
    ----------
    levels : array-like
        The labels of the groups.
    weights : dict, array-like or str
        Anything that an estimator takes as ``contrast``, without a constant.
    name : str, optional
        The name of the row, if there is one row.

    Returns
    -------
    pandas.DataFrame
        The weights, with 0 for the levels left out.

    Examples
    --------
    >>> linear_combination(["a", "b", "c"], "a = (b + c) / 2", name="a against the rest")
                          a    b    c
    a against the rest  1.0 -0.5 -0.5
    """
    classes, names = _read_levels(levels, least=1)
    contrast = read_contrast(weights, classes, Factors(_names(levels)))
    if contrast.constants is not None:
        raise ValueError("A table of weights cannot hold a constant. Pass it as null_value.")
    if name is not None and len(contrast.weights) > 1:
        raise ValueError("name is for one row. Name several with a dict: {name: weights, ...}.")
    row_names = contrast.row_names(names) if name is None else [name]
    return _frame(contrast_rows.Rows(row_names, contrast.weights), classes, _names(levels))


def main_effect(levels: Any, factor: Hashable) -> pd.DataFrame:
    """Build the Type III contrast of one factor, averaged with equal weights over the others.

    Parameters
    ----------
    levels : dict, DataFrame or list of tuples
        The levels of each factor, a table of factors such as ``y``, or the cells.
    factor : name or int
        The factor; its position if `levels` is a list of cells.

    Returns
    -------
    pandas.DataFrame
        One column for each cell.

    Examples
    --------
    >>> main_effect({"sex": ["f", "m"], "dose": [0, 1]}, "sex")
    sex      f         m
    dose     0    1    0    1
    f - m  0.5  0.5 -0.5 -0.5
    """
    return _term(_read_factors(levels), [factor])


def interaction(levels: Any, *factors: Hashable) -> pd.DataFrame:
    """Build the Type III contrast of an interaction.

    Parameters
    ----------
    levels : dict, DataFrame or list of tuples
        The levels of each factor, a table of factors such as ``y``, or the cells.
    *factors : names or ints
        The factors that interact, one by one or as a list; all of them by default.

    Returns
    -------
    pandas.DataFrame
        One column for each cell.

    Examples
    --------
    >>> interaction({"sex": ["f", "m"], "dose": [0, 1]}, "sex", "dose")
    sex                  f         m
    dose                 0    1    0    1
    (f - m) x (0 - 1)  1.0 -1.0 -1.0  1.0
    """
    table = _read_factors(levels)
    chosen: Any = factors[0] if len(factors) == 1 and factors[0] not in list(table) else factors
    if isinstance(chosen, str) or len(set(chosen or table)) < 2:
        raise ValueError(f"An interaction needs two or more of the factors {list(table)}.")
    return _term(table, list(chosen or table))


def _read_levels(levels: Any, least: int = 2) -> tuple[Sequence[Hashable], list[str]]:
    classes, codes = encode(as_vector(as_pandas(levels), "levels"), "levels")
    if len(codes) == len(classes):
        classes = tuple(classes[code] for code in codes)
    if len(classes) < least:
        raise ValueError(f"A contrast needs {least} or more levels; got {list(classes)}.")
    return classes, [label_text(level) for level in classes]


def _names(levels: Any) -> Sequence[Hashable]:
    """Return the factors' names, if the levels are named cells."""
    named = isinstance(levels, pd.MultiIndex) and levels.nlevels > 1 and any(levels.names)
    return list(levels.names) if named else (None,)


def _check_order(use: str, levels: Any, classes: Sequence[Hashable], control: Any = None) -> None:
    if not getattr(getattr(as_pandas(levels), "dtype", None), "ordered", False):
        check_level_order(use, classes, control)


def _read_factors(levels: Any) -> dict[Hashable, Sequence[Hashable]]:
    levels = as_pandas(levels)
    if not isinstance(levels, Mapping | pd.DataFrame):
        cells = list(levels)
        if not all(isinstance(cell, tuple) for cell in cells):
            raise TypeError("levels must be a dict of factors, a DataFrame, or cells as tuples.")
        levels = pd.DataFrame(cells, columns=getattr(levels, "names", None))
    return {name: _read_levels(column)[0] for name, column in levels.items()}


def _term(factors: Mapping[Hashable, Sequence[Hashable]], chosen: list[Hashable]) -> pd.DataFrame:
    names = list(factors)
    places = {place_of(factor, names, "the factors") for factor in chosen}
    texts = [[label_text(level) for level in levels] for levels in factors.values()]
    cells = list(itertools.product(*factors.values())) if len(names) > 1 else factors[names[0]]
    return _frame(contrast_rows.term(texts, places), cells, names)


def _frame(
    rows: contrast_rows.Rows, classes: Sequence[Hashable], factors: Sequence[Hashable] = (None,)
) -> pd.DataFrame:
    return pd.DataFrame(rows.weights + 0.0, index=rows.names, columns=as_index(classes, factors))
