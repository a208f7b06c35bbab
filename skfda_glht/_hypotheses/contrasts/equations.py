"""Parse contrasts written as text, such as ``"Greece = (Italy + Spain) / 2"``.

formulaic does the algebra. Labels are swapped for plain names first, so that they may hold
blanks and signs, and chains are split, since formulaic reads ``a = b = c`` as ``a - b + c``.
"""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats

from .tokens import NUMBER, Token, has_equals, solid, split_equations

_Sides = Sequence[Sequence[Token]]


def parse(text: str, names: Sequence[str]) -> tuple[list[str], Floats, Floats]:
    """Return the name, the weights and the right-hand side of each row."""
    equations = split_equations(text, names)
    rows = []
    for equation in equations:
        chain = _sides(equation)
        for sides in itertools.pairwise(chain) if len(chain) > 1 else [chain]:
            name, weights, constant = _parse_row(sides, text, len(names))
            _check_bare_numbers(sides, weights, text, names)
            if constant and not _balanced(weights):
                _check_no_label_cut_short(sides, text, names)
            if len(chain) == 1 and not _balanced(weights) and any(map(has_equals, equations)):
                part = _typed(equation)
                raise ValueError(
                    f"In the contrast {text!r}, {part!r} stands on its own, and would be tested "
                    f"as '{part} = 0'. If that is meant, write it so; otherwise join it to its "
                    "equation, as in 'a = b = c' or 'a = b + c'."
                )
            rows.append((name, weights, constant))
    if not rows:
        raise ValueError("The contrast is empty. Write an equation such as 'a = b'.")
    row_names, matrix, constants = zip(*rows, strict=True)
    return list(row_names), np.array(matrix), np.array(constants)


def _sides(equation: Sequence[Token]) -> list[list[Token]]:
    sides: list[list[Token]] = [[]]
    for token in equation:
        if token.kind == "equals":
            sides.append([])
        else:
            sides[-1].append(token)
    return sides


def _typed(tokens: Sequence[Token]) -> str:
    return "".join(token.typed for token in tokens).strip()


def _balanced(weights: Floats) -> bool:
    """Tell whether a row compares means, so that its weights sum to zero."""
    return bool(weights.any() and abs(weights.sum()) <= 1e-9 * np.abs(weights).sum())


def _check_bare_numbers(sides: _Sides, weights: Floats, text: str, names: Sequence[str]) -> None:
    """Refuse a bare number that makes sense as a label too."""
    labels = {float(name): name for name in names if re.fullmatch(f"[-+]?{NUMBER}", name)}
    doubtful = []
    for side, tokens in enumerate(sides):
        for at, token in enumerate(tokens):
            if token.kind != "number":
                continue
            negated = [t.typed for t in solid(tokens[:at])[-1:]] == ["-"]
            value = float(token.typed)
            label = labels.get(value, labels.get(-value) if negated else None)
            if label is not None and _could_be_a_label(sides, side, at, len(names)):
                doubtful.append((token.typed, label))
    if not doubtful:
        return
    number, label = doubtful[0]
    # A difference of labels in backticks may well equal a constant, and hardly a further mean.
    if len(doubtful) > 1 or "`" not in text or not _balanced(weights):
        raise ValueError(
            f"In the contrast {text!r}, {number} could be a label or a number. Put labels in "
            f"backticks, as in `{label}`, or give the contrast as a dict; give a constant as "
            "null_value."
        )
    if float(number) and f"`{label}`" not in text:
        warn(
            f"In the contrast {text!r}, {number} is taken as a constant, though it is a label too. "
            f"For the label, write `{label}`; a constant can also be given as null_value."
        )


def _check_no_label_cut_short(sides: _Sides, text: str, names: Sequence[str]) -> None:
    """Warn of a constant that starts a label, as 10 does "10 mg" and 2024 does a date."""
    starts = {float(found[0]): name for name in names if (found := re.match(NUMBER, name))}
    for side, tokens in enumerate(sides):
        for at, token in enumerate(tokens):
            label = starts.get(float(token.typed)) if token.kind == "number" else None
            if label is not None and _could_be_a_label(sides, side, at, len(names)):
                warn(
                    f"In the contrast {text!r}, {token.typed} is taken as a number. If the label "
                    f"{label!r} is meant, write it in full; a constant can also be given as "
                    "null_value."
                )
                return


def _could_be_a_label(sides: _Sides, side: int, at: int, count: int) -> bool:
    """Tell whether a number is no weight, so that the equation stays linear with a label there."""
    swapped = [list(tokens) for tokens in sides]
    swapped[side][at] = Token("label", "", count)
    return _solve(swapped, count + 1) is not None


def _solve(sides: _Sides, count: int) -> tuple[Floats, float] | None:
    """Return the weights and the right-hand side, or None if the equation is not linear."""
    # formulaic takes a while to import, and only contrasts in text need it.
    from formulaic.errors import FormulaicError
    from formulaic.utils.constraints import LinearConstraints

    if not all(map(solid, sides)) or not all(map(_is_well_formed, sides)):
        return None
    formula = " - ".join(f"({''.join(map(_for_formulaic, side))})" for side in sides)
    formula = re.sub(r"[-+][-+ ]*", lambda signs: "+-"[signs[0].count("-") % 2], formula)
    try:
        parsed = LinearConstraints.from_spec(formula, [f"v{i}" for i in range(count)])
    except (FormulaicError, RuntimeError, ArithmeticError, KeyError, SyntaxError):
        return None
    return parsed.constraint_matrix[0].astype(float), float(parsed.constraint_values[0])


def _is_well_formed(side: Sequence[Token]) -> bool:
    """Tell whether brackets close and a sign joins any two terms; formulaic would guess."""
    shape = "".join(t.typed if t.kind == "sign" else "x" for t in solid(side))
    depths = list(itertools.accumulate((c == "(") - (c == ")") for c in shape))
    odd = re.search(r"[x)][x(]|[-+*/(][*/)]|[*/][-+]|^[*/]|[-+*/]$", shape)
    return not odd and min(depths) >= 0 and depths[-1] == 0


def _for_formulaic(token: Token) -> str:
    if token.kind == "number":
        return np.format_float_positional(float(token.typed), trim="0")
    return (
        " "
        if token.kind == "blank"
        else token.typed
        if token.place is None
        else f" v{token.place} "
    )


def _parse_row(sides: _Sides, text: str, count: int) -> tuple[str, Floats, float]:
    solved = _solve(sides, count)
    if solved is None:
        raise ValueError(
            f"The contrast {text!r} is not a linear equation in the labels. Write it like "
            "'a = (b + c) / 2' or '2 * a - b = c', with negative factors in brackets."
        )
    weights, constant = solved
    # A row's name says what is estimated, which is the left side less the right.
    typed = [_typed(side) for side in sides]
    name = typed[0]
    if len(typed) == 2 and typed[1] != "0":
        simple = not any(token.kind == "sign" and token.typed in "+-" for token in sides[1])
        name += f" - {typed[1]}" if simple else f" - ({typed[1]})"
    return "" if constant else name, weights, constant
