"""Parse contrasts written as text, such as ``"Greece = (Italy + Spain) / 2"``."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._tolerances import CANCELLED_WEIGHTS

from .algebra import LinearEquation, Sides, as_linear_equation
from .numeric_labels import check_bare_numbers, check_no_label_cut_short
from .tokens import Token, has_equals, split_equations


class ParsedRows(NamedTuple):
    """The equations ``weights @ means = constants``, one a row."""

    names: list[str]  # empty for a row with a constant
    weights: Floats  # (rows, labels)
    constants: Floats


def parse(text: str, labels: Sequence[str]) -> ParsedRows:
    """Return the rows that a text states about the means of the groups with these labels.

    Each equals sign gives a row. An expression without one is set equal to zero; among
    equations, that is accepted only if it compares means.
    """
    equations = split_equations(text, labels)
    if not equations:
        raise ValueError("The contrast is empty. Write an equation such as 'a = b'.")
    any_has_equals = any(map(has_equals, equations))

    names = []
    rows = []
    for equation in equations:
        for sides in _sides_of_each_row(equation):
            row = _read_row(sides, text, labels)
            stands_alone = any_has_equals and not has_equals(equation)
            if stands_alone and not _compares_means(row.weights):
                expression = _as_typed(equation)
                raise ValueError(
                    f"In the contrast {text!r}, {expression!r} stands on its own, and would be "
                    f"tested as '{expression} = 0'. If that is meant, write it so; otherwise join "
                    "it to its equation, as in 'a = b = c' or 'a = b + c'."
                )
            names.append("" if row.constant else _row_name(sides))
            rows.append(row)
    return ParsedRows(
        names,
        weights=np.array([row.weights for row in rows]),
        constants=np.array([row.constant for row in rows]),
    )


def _sides_of_each_row(equation: Sequence[Token]) -> list[Sides]:
    """Split ``a = b = c`` into ``a = b`` and ``b = c``; formulaic reads it as ``a - b + c``."""
    chain: list[list[Token]] = [[]]
    for token in equation:
        if token.kind == "equals":
            chain.append([])
        else:
            chain[-1].append(token)
    if len(chain) == 1:
        return [chain]
    return list(itertools.pairwise(chain))


def _read_row(sides: Sides, text: str, labels: Sequence[str]) -> LinearEquation:
    """Return the weights and the constant of one row, unless its numbers may be labels."""
    row = as_linear_equation(sides, len(labels))
    if row is None:
        raise ValueError(
            f"The contrast {text!r} is not a linear equation in the labels. Write it like "
            "'a = (b + c) / 2' or '2 * a - b = c', with negative factors in brackets."
        )
    compares_means = _compares_means(row.weights)
    check_bare_numbers(sides, text, labels, compares_means=compares_means)
    if row.constant and not compares_means:
        check_no_label_cut_short(sides, text, labels)
    return row


def _compares_means(weights: Floats) -> bool:
    """Tell whether a row has weights, and they sum to zero."""
    if not weights.any():
        return False
    return bool(abs(weights.sum()) <= CANCELLED_WEIGHTS * np.abs(weights).sum())


def _row_name(sides: Sides) -> str:
    """Name a row after what is estimated, which is the left side less the right."""
    left = _as_typed(sides[0])
    if len(sides) == 1:
        return left
    right = _as_typed(sides[1])
    if right == "0":
        return left
    needs_brackets = any(token.kind == "sign" and token.typed in ("+", "-") for token in sides[1])
    return f"{left} - ({right})" if needs_brackets else f"{left} - {right}"


def _as_typed(tokens: Sequence[Token]) -> str:
    return "".join(token.typed for token in tokens).strip()
