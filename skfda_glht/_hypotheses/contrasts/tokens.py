"""Cut the text of a contrast into equations, and refuse cuts that may not have been meant."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from skfda_glht._arguments.labels import without_invisible
from skfda_glht._phrases import quoted_list

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"  # without a sign: 2, 2.5, .5 or 2e-3
_MINUS = "\N{MINUS SIGN}"
_END_OF_WORD = r"(?![\w.])"
_NEVER_MATCHES = "(?!)"
_MOST_LABELS_LISTED = 50


class Token(NamedTuple):
    """A piece of the text of a contrast.

    A label is of the kind "label", "quoted" (in backticks) or "unknown" (found only once its
    blanks were stripped). The other kinds are "number", "sign" (an operator or a bracket),
    "equals", "blank", "newline" and "end" (a comma or a semicolon).
    """

    kind: str
    typed: str
    place: int | None = None  # of a label among the known ones; None for any other token


def split_equations(text: str, labels: Sequence[str]) -> list[list[Token]]:
    """Return the tokens of each equation in a text that may use these labels.

    A comma, a semicolon or a line break ends an equation, but a line that is plainly unfinished
    runs on. Empty equations are left out.
    """
    tokens = list(_tokenize(text, labels))
    equations = []
    equation: list[Token] = []
    for position, token in enumerate(tokens):
        if token.kind not in ("end", "newline"):
            equation.append(token)
            continue
        following = tokens[position + 1 :]
        if token.typed == ",":
            _check_no_decimal_comma(equation, following, text)
        if token.kind == "newline" and _runs_on(equation, following, text):
            equation.append(Token("blank", " "))
        else:
            equations.append(equation)
            equation = []
    equations.append(equation)
    return [equation for equation in equations if without_blanks(equation)]


def without_blanks(tokens: Sequence[Token]) -> list[Token]:
    """Return the tokens that are neither blanks nor line breaks."""
    return [token for token in tokens if not _is_blank(token)]


def has_equals(tokens: Sequence[Token]) -> bool:
    """Tell whether these tokens make an equation with two sides or more."""
    return any(token.kind == "equals" for token in tokens)


def reads_as_number(label: str) -> bool:
    """Tell whether a label, such as "10" or "-0.5", looks just like a number."""
    return re.fullmatch(f"[-+]?{NUMBER}", label) is not None


def _is_blank(token: Token) -> bool:
    return token.kind in ("blank", "newline")


def _tokenize(text: str, labels: Sequence[str]) -> Iterator[Token]:
    """Yield the tokens of a text, and refuse any word that is not one of the labels."""
    normalized = unicodedata.normalize("NFC", without_invisible(text))
    for match in _token_pattern(labels).finditer(normalized):
        kind = str(match.lastgroup)
        typed = match.group()
        if kind in ("quoted", "label", "unknown"):
            label = match[kind].strip()
            yield Token(kind, typed, _place_of_label(label, text, labels))
        else:
            yield Token(kind, typed.replace(_MINUS, "-"))


def _token_pattern(labels: Sequence[str]) -> re.Pattern[str]:
    """Return a pattern that matches one token, in a group that is named after its kind."""
    # A label that reads as a number needs backticks. Of the others the longest is tried first,
    # so that "a b" is not taken for "a".
    bare_labels = [label for label in labels if not reads_as_number(label)]
    bare_labels.sort(key=len, reverse=True)
    any_label = "|".join(map(re.escape, bare_labels)) or _NEVER_MATCHES
    alternatives = [
        r"`(?P<quoted>[^`]*)`",
        rf"(?P<label>(?:{any_label}){_END_OF_WORD})",
        rf"(?P<number>{NUMBER}{_END_OF_WORD})",
        r"(?P<end>[,;])",
        r"(?P<newline>[\n\r])",
        r"(?P<equals>==?)",
        rf"(?P<sign>[-+*/(){_MINUS}])",
        r"(?P<blank>\s)",
        r"(?P<unknown>[^-+*/()=,;\n\r]+)",
    ]
    return re.compile("|".join(alternatives))


def _place_of_label(label: str, text: str, labels: Sequence[str]) -> int:
    """Return where a label of the text stands among the known ones, which must hold it once."""
    if labels.count(label) > 1:
        raise ValueError(f"Several labels read {label!r} as text. Give the contrast as a dict.")
    if label not in labels:
        raise ValueError(
            f"Unknown label {label!r} in the contrast {text!r}. The known labels are "
            f"{quoted_list(labels, _MOST_LABELS_LISTED)}."
        )
    return labels.index(label)


def _next_equation(following: Sequence[Token]) -> list[Token]:
    """Return the tokens from the first that is not blank up to the next separator."""
    equation: list[Token] = []
    for token in following:
        if not equation and _is_blank(token):
            continue
        if token.kind in ("end", "newline"):
            break
        equation.append(token)
    return equation


def _check_no_decimal_comma(
    equation: Sequence[Token], following: Sequence[Token], text: str
) -> None:
    """Refuse a comma after `equation` that may be part of a number, as in ``a = 0,5``.

    A comma between two numbers is accepted only with a blank beside it and a whole equation on
    either side, as in ``a = 1, 2 * b = c``.
    """
    before_comma = without_blanks(equation)
    after_comma = _next_equation(following)
    if not before_comma or not after_comma:
        return
    left = before_comma[-1]
    right = after_comma[0]
    if left.kind != "number" or right.kind != "number":
        return
    touches_both_numbers = equation[-1].kind == "number" and following[0].kind == "number"
    between_equations = has_equals(equation) and has_equals(after_comma)
    if touches_both_numbers or not between_equations:
        raise ValueError(
            f"In the contrast {text!r}, the comma in {left.typed},{right.typed} could belong to a "
            "number or end an equation. Write numbers with a decimal point, as "
            f"{left.typed}.{right.typed}, and without thousands marks; separate equations by ';'."
        )


def _runs_on(equation: Sequence[Token], following: Sequence[Token], text: str) -> bool:
    """Tell whether the line after a line break belongs to the equation before it.

    A line that starts with + or - could be read either way, and is refused unless it is plainly
    an equation of its own.
    """
    line_above = without_blanks(equation)
    next_line = _next_equation(following)
    if not line_above or not next_line:
        return False
    first = next_line[0]
    if _is_unfinished(line_above) or first.kind == "equals":
        return True
    if first.kind != "sign" or first.typed == "(":
        return False
    if first.typed in ("*", "/", ")"):
        return True
    # A minus that touches its term, as in "-a = b", negates it.
    starts_negated = first.typed == "-" and len(next_line) > 1 and next_line[1].kind != "blank"
    if starts_negated and has_equals(line_above) and has_equals(next_line):
        return False
    raise ValueError(
        f"In the contrast {text!r}, the line that starts with {first.typed!r} could continue the "
        f"one above or be an equation of its own. To continue, put the {first.typed!r} at the "
        "end of the line above; otherwise end that line with ';'."
    )


def _is_unfinished(line: Sequence[Token]) -> bool:
    """Tell whether a line, without its blanks, ends in an operator or leaves a bracket open."""
    last = line[-1]
    ends_in_operator = last.kind in ("sign", "equals") and last.typed != ")"
    signs = [token.typed for token in line if token.kind == "sign"]
    return ends_in_operator or signs.count("(") > signs.count(")")
