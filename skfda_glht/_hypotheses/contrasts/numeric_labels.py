"""Notice numbers in the text of a contrast that may have been meant as labels.

With doses as labels, ``0 = 10`` could compare two groups or two numbers. A number that multiplies
or divides a label is a weight, and is never in doubt.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from skfda_glht._arguments.caller import warn

from .algebra import Sides, as_linear_equation
from .tokens import NUMBER, Token, reads_as_number, without_blanks


class _Number(NamedTuple):
    """A number in an equation, and where it stands."""

    typed: str
    side: int
    position: int  # among the tokens of that side


def check_bare_numbers(
    sides: Sides, text: str, labels: Sequence[str], *, compares_means: bool
) -> None:
    """Refuse a number that makes sense as a label too, or warn if it is very likely a constant.

    `sides` are one equation of the contrast `text`. It `compares_means` if its weights cancel
    when every bare number is read as a number.
    """
    label_of_value = {float(label): label for label in labels if reads_as_number(label)}
    doubtful = []
    for number in _numbers_in(sides):
        value = float(number.typed)
        label = label_of_value.get(value)
        if label is None and _follows_a_minus(number, sides):
            label = label_of_value.get(-value)
        if label is not None and _could_be_a_label(number, sides, len(labels)):
            doubtful.append((number.typed, label))
    if not doubtful:
        return

    typed, label = doubtful[0]
    # A difference of labels in backticks may well equal a constant, and hardly a further mean.
    likely_a_constant = len(doubtful) == 1 and "`" in text and compares_means
    if not likely_a_constant:
        raise ValueError(
            f"In the contrast {text!r}, {typed} could be a label or a number. Put labels in "
            f"backticks, as in `{label}`, or give the contrast as a dict; give a constant as "
            "null_value."
        )
    if float(typed) != 0 and f"`{label}`" not in text:
        warn(
            f"In the contrast {text!r}, {typed} is taken as a constant, though it is a label too. "
            f"For the label, write `{label}`; a constant can also be given as null_value."
        )


def check_no_label_cut_short(sides: Sides, text: str, labels: Sequence[str]) -> None:
    """Warn of the first constant that starts a label, as 10 does "10 mg" and 2024 does a date."""
    label_starting_with = {}
    for known_label in labels:
        leading_number = re.match(NUMBER, known_label)
        if leading_number:
            label_starting_with[float(leading_number[0])] = known_label

    for number in _numbers_in(sides):
        label = label_starting_with.get(float(number.typed))
        if label is not None and _could_be_a_label(number, sides, len(labels)):
            warn(
                f"In the contrast {text!r}, {number.typed} is taken as a number. If the label "
                f"{label!r} is meant, write it in full; a constant can also be given as "
                "null_value."
            )
            return


def _numbers_in(sides: Sides) -> Iterator[_Number]:
    for side, tokens in enumerate(sides):
        for position, token in enumerate(tokens):
            if token.kind == "number":
                yield _Number(token.typed, side, position)


def _follows_a_minus(number: _Number, sides: Sides) -> bool:
    preceding = without_blanks(sides[number.side][: number.position])
    return bool(preceding) and preceding[-1].typed == "-"


def _could_be_a_label(number: _Number, sides: Sides, n_labels: int) -> bool:
    """Tell whether a number is no weight, so that the equation stays linear with a label there."""
    swapped = [list(tokens) for tokens in sides]
    swapped[number.side][number.position] = Token("label", "", place=n_labels)
    return as_linear_equation(swapped, n_labels + 1) is not None
