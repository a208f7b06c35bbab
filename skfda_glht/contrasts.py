"""Builders of common contrasts.

Each takes the levels and returns a DataFrame with named rows and one column a level. Pass it as
``contrast`` to test its rows jointly, or as the ``family`` of `PostHocGLHT` to test them one by
one. Distinct levels keep the order given; a vector with repeats, such as ``y`` itself, stands for
its classes.
"""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from ._arguments.labels import place_of
from ._arguments.parameters import check_count
from ._hypotheses.contrasts import standard_rows
from ._hypotheses.contrasts.builder_levels import read_factors, read_levels, read_scores, term_table
from ._hypotheses.contrasts.level_names import Factors
from ._hypotheses.contrasts.reader import read_contrast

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
    groups = read_levels(levels)
    return groups.table(standard_rows.all_equal(groups.names))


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
    groups = read_levels(levels)
    return groups.table(standard_rows.pairwise(groups.names))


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
    groups = read_levels(levels)
    groups.check_order("versus_control", control)
    control_place = 0 if control is None else place_of(control, groups.labels, "control")
    return groups.table(standard_rows.versus_control(groups.names, control_place))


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
    groups = read_levels(levels)
    return groups.table(standard_rows.versus_mean(groups.names))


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
    groups = read_levels(levels)
    groups.check_order("consecutive")
    return groups.table(standard_rows.consecutive(groups.names))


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
    groups = read_levels(levels)
    n_levels = len(groups.labels)
    if degree is None:
        degree = n_levels - 1
    check_count("degree", degree)
    if degree >= n_levels:
        raise ValueError(f"{n_levels} levels allow a degree of {n_levels - 1} at most.")
    positions = read_scores(scores, groups)
    return groups.table(standard_rows.polynomial(positions, degree))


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
    groups = read_levels(levels, least=1)
    contrast = read_contrast(weights, groups.labels, Factors(groups.factor_names))
    if contrast.constants is not None:
        raise ValueError("A table of weights cannot hold a constant. Pass it as null_value.")
    if name is not None and len(contrast.weights) > 1:
        raise ValueError("name is for one row. Name several with a dict: {name: weights, ...}.")
    row_names = contrast.row_names(groups.names) if name is None else [name]
    return groups.table(standard_rows.Rows(row_names, contrast.weights))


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
    return term_table(read_factors(levels), [factor])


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
    all_factors = read_factors(levels)
    all_names = list(all_factors)
    chosen: Any = factors
    if len(factors) == 1 and factors[0] not in all_names:
        chosen = factors[0]  # a list of factors
    if isinstance(chosen, str) or len(set(chosen or all_names)) < 2:
        raise ValueError(f"An interaction needs two or more of the factors {all_names}.")
    return term_table(all_factors, list(chosen or all_names))
