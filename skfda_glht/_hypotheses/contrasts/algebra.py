"""Reduce the tokens of one equation to a weight for each label and a constant.

formulaic does the algebra. Labels are swapped for the plain names v0, v1 and so on first, so that
they may hold blanks and signs.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from skfda_glht._arrays import Floats

from .tokens import Token, without_blanks

# The tokens of the left and the right side. A side that stands alone is set equal to zero.
Sides: TypeAlias = Sequence[Sequence[Token]]

_RUN_OF_SIGNS = re.compile(r"[-+][-+ ]*")
# Faults in the outline of a side, in which each label and number is written as x.
_MALFORMED = re.compile(
    r"""
      [x)][x(]       # two terms without an operator between them
    | [-+*/(][*/)]   # a term is missing before *, / or a closing bracket
    | [*/][-+]       # a signed factor without brackets
    | ^[*/]          # a term is missing at the start
    | [-+*/]$        # a term is missing at the end
    """,
    re.VERBOSE,
)


class LinearEquation(NamedTuple):
    """The equation ``weights @ means = constant``, with one weight for each label."""

    weights: Floats
    constant: float


def as_linear_equation(sides: Sides, n_labels: int) -> LinearEquation | None:
    """Collect the terms of an equation; return None if it is malformed or not linear."""
    # formulaic takes a while to import, and only contrasts in text need it.
    from formulaic.errors import FormulaicError
    from formulaic.utils.constraints import LinearConstraints

    if not all(map(_is_well_formed, sides)):
        return None
    side_texts = ["".join(map(_text_for_formulaic, side)) for side in sides]
    left_less_right = " - ".join(f"({side_text})" for side_text in side_texts)
    formula = _RUN_OF_SIGNS.sub(_single_sign, left_less_right)
    variables = [f"v{place}" for place in range(n_labels)]
    try:
        constraints = LinearConstraints.from_spec(formula, variables)
    except (FormulaicError, RuntimeError, ArithmeticError, KeyError, SyntaxError):
        return None
    return LinearEquation(
        weights=constraints.constraint_matrix[0].astype(float),
        constant=float(constraints.constraint_values[0]),
    )


def _is_well_formed(side: Sequence[Token]) -> bool:
    """Tell whether a side has terms, joined by signs, in closed brackets; formulaic would guess."""
    outline = "".join(
        token.typed if token.kind == "sign" else "x" for token in without_blanks(side)
    )
    if not outline or _MALFORMED.search(outline):
        return False
    open_brackets = 0
    for character in outline:
        if character == "(":
            open_brackets += 1
        elif character == ")":
            open_brackets -= 1
        if open_brackets < 0:
            return False
    return open_brackets == 0


def _text_for_formulaic(token: Token) -> str:
    """Write a label as its plain name, a number without an exponent, and any blank as a space."""
    if token.kind == "number":
        return np.format_float_positional(float(token.typed), trim="0")
    if token.kind == "blank":
        return " "
    if token.place is not None:
        return f" v{token.place} "
    return token.typed


def _single_sign(run_of_signs: re.Match[str]) -> str:
    """Return the sign that a run such as ``- -`` or ``+ -`` amounts to."""
    n_minuses = run_of_signs[0].count("-")
    return "-" if n_minuses % 2 else "+"
