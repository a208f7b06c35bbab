"""The standard contrasts as named rows of weights."""

import functools
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats


class Rows(NamedTuple):
    """Rows of weights with one column a level, and a name for each row."""

    names: list[str]
    weights: Floats


def describe_row(weights: Floats, names: Sequence[str]) -> str:
    """Write a row of weights as a sum, such as ``a - 0.5 * b - 0.5 * c``."""
    text = ""
    for column in np.flatnonzero(weights).tolist():
        size = f"{abs(weights[column]):.4g}"
        text += " - " if weights[column] < 0 else " + "
        text += names[column] if size == "1" else f"{size} * {names[column]}"
    return text[3:] if text.startswith(" + ") else f"-{text[3:]}" if text else "0"


def against_last(count: int) -> Floats:
    """Return the paper's one-way contrast (I, -1)."""
    weights = np.eye(count - 1, count)
    weights[:, -1] = -1
    return weights


def differences(names: Sequence[str], pairs: Sequence[tuple[int, int]]) -> Rows:
    """Return the first level less the second, for each pair."""
    weights = np.zeros((len(pairs), len(names)))
    for row, (first, second) in enumerate(pairs):
        weights[row, first], weights[row, second] = 1, -1
    return Rows([f"{names[first]} - {names[second]}" for first, second in pairs], weights)


def all_equal(names: Sequence[str]) -> Rows:
    """Return each level less the last."""
    return versus_control(names, len(names) - 1)


def pairwise(names: Sequence[str]) -> Rows:
    """Return each level less each later one."""
    return differences(names, [(i, j) for i in range(len(names)) for j in range(i + 1, len(names))])


def versus_control(names: Sequence[str], control: int) -> Rows:
    """Return each other level less the control."""
    return differences(names, [(i, control) for i in range(len(names)) if i != control])


def consecutive(names: Sequence[str]) -> Rows:
    """Return each level less the one before it."""
    return differences(names, [(i + 1, i) for i in range(len(names) - 1)])


def versus_mean(names: Sequence[str]) -> Rows:
    """Return each level less the unweighted mean of all."""
    return Rows([f"{name} - mean" for name in names], np.eye(len(names)) - 1 / len(names))


def term(factors: Sequence[Sequence[str]], chosen: Collection[int]) -> Rows:
    """Return the Type III contrast of the `chosen` factors, over all cells in product order."""
    parts = [
        all_equal(names) if i in chosen else Rows([""], np.full((1, len(names)), 1 / len(names)))
        for i, names in enumerate(factors)
    ]
    row_names = [""]
    for part in (parts[i] for i in sorted(chosen)):
        own = [f"({name})" for name in part.names] if len(chosen) > 1 else part.names
        row_names = [f"{start} x {end}" if start else end for start in row_names for end in own]
    return Rows(row_names, functools.reduce(np.kron, [part.weights for part in parts]))
