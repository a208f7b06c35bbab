"""The standard contrasts as named rows of weights.

Unless a function says otherwise, it takes the `names` of the levels, in their order.
"""

import functools
import itertools
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._tolerances import VALUE_ROUNDING

_NAMES_OF_DEGREES = {1: "linear", 2: "quadratic", 3: "cubic"}


class Rows(NamedTuple):
    """Rows of weights with one column a level, and a name for each row."""

    names: list[str]
    weights: Floats


def describe_row(weights: Floats, names: Sequence[str]) -> str:
    """Write a row of weights as a sum of the names, such as ``a - 0.5 * b - 0.5 * c``."""
    columns = np.flatnonzero(weights).tolist()
    if not columns:
        return "0"
    text = ""
    for column in columns:
        is_negative = weights[column] < 0
        if column != columns[0]:
            text += " - " if is_negative else " + "
        elif is_negative:
            text += "-"
        magnitude = f"{abs(weights[column]):.4g}"
        text += names[column] if magnitude == "1" else f"{magnitude} * {names[column]}"
    return text


def against_last(count: int) -> Floats:
    """Return the paper's one-way contrast (I, -1): each of `count` levels less the last."""
    weights = np.eye(count - 1, count)
    weights[:, -1] = -1
    return weights


def all_equal(names: Sequence[str]) -> Rows:
    """Return each level less the last."""
    return versus_control(names, control=len(names) - 1)


def pairwise(names: Sequence[str]) -> Rows:
    """Return each level less each later one."""
    pairs = list(itertools.combinations(range(len(names)), 2))
    return _differences(names, pairs)


def versus_control(names: Sequence[str], control: int) -> Rows:
    """Return each other level less the one at the place `control`."""
    pairs = [(level, control) for level in range(len(names)) if level != control]
    return _differences(names, pairs)


def consecutive(names: Sequence[str]) -> Rows:
    """Return each level less the one before it."""
    pairs = [(level, level - 1) for level in range(1, len(names))]
    return _differences(names, pairs)


def versus_mean(names: Sequence[str]) -> Rows:
    """Return each level less the unweighted mean of all."""
    weights = np.eye(len(names)) - 1 / len(names)
    return Rows([f"{name} - mean" for name in names], weights)


def polynomial(scores: Floats, highest_degree: int) -> Rows:
    """Return the orthonormal polynomials from degree 1 on, at the levels' distinct `scores`.

    Each is the one before times the centred scores, made orthogonal to all of lower degree.
    """
    n_levels = len(scores)
    centred_scores = scores - scores.mean()
    basis = np.full((1, n_levels), n_levels**-0.5)  # starts with the constant, of length 1
    names = []
    for degree in range(1, highest_degree + 1):
        trend = centred_scores * basis[-1]
        for _ in range(2):  # the second pass removes what rounding left
            trend = trend - basis.T @ (basis @ trend)
        is_rounding = np.abs(trend) < VALUE_ROUNDING * np.abs(trend).max()
        trend[is_rounding] = 0
        basis = np.vstack([basis, trend / np.linalg.norm(trend)])
        names.append(_NAMES_OF_DEGREES.get(degree, f"degree {degree}"))
    return Rows(names, basis[1:])


def term(factors: Sequence[Sequence[str]], chosen: Collection[int]) -> Rows:
    """Return the Type III contrast of a main effect or interaction, over cells in product order.

    `factors` holds the names of each factor's levels, and `chosen` the places of the factors in
    the term. The contrast is the Kronecker product of one block a factor: differences among the
    levels of a chosen one, and the unweighted mean over those of any other.
    """
    blocks = []
    difference_names = []
    for factor, level_names in enumerate(factors):
        if factor in chosen:
            differences = all_equal(level_names)
            blocks.append(differences.weights)
            difference_names.append(differences.names)
        else:
            n_levels = len(level_names)
            blocks.append(np.full((1, n_levels), 1 / n_levels))
    names = [_crossed_name(crossed) for crossed in itertools.product(*difference_names)]
    return Rows(names, functools.reduce(np.kron, blocks))


def _crossed_name(differences: Sequence[str]) -> str:
    """Return "f - m" for a main effect, and "(f - m) x (0 - 1)" for an interaction."""
    if len(differences) == 1:
        return differences[0]
    return " x ".join(f"({difference})" for difference in differences)


def _differences(names: Sequence[str], pairs: Sequence[tuple[int, int]]) -> Rows:
    """Return the first level less the second, for each pair of places."""
    row_names = []
    weights = np.zeros((len(pairs), len(names)))
    for row, (first, second) in enumerate(pairs):
        row_names.append(f"{names[first]} - {names[second]}")
        weights[row, first] = 1
        weights[row, second] = -1
    return Rows(row_names, weights)
