"""Cut the text of a contrast into equations, and refuse cuts that may not have been meant."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from skfda_glht._arguments.labels import without_invisible
from skfda_glht._phrases import quoted_list

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_MINUS = "\N{MINUS SIGN}"


class Token(NamedTuple):
    """A piece of the text."""

    kind: str  # "label", "quoted", "number", "sign", "equals", "blank", "end" or "newline"
    typed: str
    place: int | None = None  # of a label among the known ones


def split_equations(text: str, names: Sequence[str]) -> list[list[Token]]:
    """Return the tokens of each equation; a line that is plainly unfinished runs on."""
    tokens = list(_tokens(text, names))
    equations: list[list[Token]] = [[]]
    for at, token in enumerate(tokens):
        if token.kind not in ("end", "newline"):
            equations[-1].append(token)
            continue
        before, after = solid(equations[-1]), tokens[at + 1 :]
        if token.typed == ",":
            _check_no_decimal_comma(equations[-1], after, text)
        if token.kind == "newline" and before and _runs_on(before, after, text):
            equations[-1].append(Token("blank", " "))
        else:
            equations.append([])
    return [equation for equation in equations if solid(equation)]


def solid(tokens: Sequence[Token]) -> list[Token]:
    """Return the tokens that are not blank."""
    return [token for token in tokens if token.kind not in ("blank", "newline")]


def has_equals(tokens: Sequence[Token]) -> bool:
    """Tell whether these tokens make an equation with two sides or more."""
    return any(token.kind == "equals" for token in tokens)


def _tokens(text: str, names: Sequence[str]) -> Iterator[Token]:
    plain = sorted((n for n in names if not re.fullmatch(f"[-+]?{NUMBER}", n)), key=len)[::-1]
    pattern = re.compile(
        rf"`(?P<quoted>[^`]*)`|(?P<label>(?:{'|'.join(map(re.escape, plain)) or '(?!)'})(?![\w.]))"
        rf"|(?P<number>{NUMBER}(?![\w.]))|(?P<end>[,;])|(?P<newline>[\n\r])|(?P<equals>==?)"
        rf"|(?P<sign>[-+*/(){_MINUS}])|(?P<blank>\s)|(?P<unknown>[^-+*/()=,;\n\r]+)"
    )
    for match in pattern.finditer(unicodedata.normalize("NFC", without_invisible(text))):
        kind, typed = str(match.lastgroup), match.group()
        if kind in ("quoted", "label", "unknown"):
            yield Token(kind, typed, _place(match[kind].strip(), text, names))
        else:
            yield Token(kind, typed.replace(_MINUS, "-"))


def _place(label: str, text: str, names: Sequence[str]) -> int:
    if names.count(label) > 1:
        raise ValueError(f"Several labels read {label!r} as text. Give the contrast as a dict.")
    if label not in names:
        raise ValueError(
            f"Unknown label {label!r} in the contrast {text!r}. The known labels are "
            f"{quoted_list(names, 50)}."
        )
    return names.index(label)


def _next_equation(after: Sequence[Token]) -> list[Token]:
    """Return the tokens from the next solid one up to the next separator."""
    found: list[Token] = []
    for token in after:
        if token.kind == "end" or (found and token.kind == "newline"):
            break
        if found or solid([token]):
            found.append(token)
    return found


def _check_no_decimal_comma(before: Sequence[Token], after: Sequence[Token], text: str) -> None:
    left, right = solid(before)[-1:], _next_equation(after)
    if not (left and right and left[0].kind == right[0].kind == "number"):
        return
    joined = before[-1].kind == after[0].kind == "number"
    if joined or not (has_equals(before) and has_equals(right)):
        first, second = left[0].typed, right[0].typed
        raise ValueError(
            f"In the contrast {text!r}, the comma in {first},{second} could belong to a number or "
            f"end an equation. Write numbers with a decimal point, as {first}.{second}, and "
            "without thousands marks; separate equations by ';'."
        )


def _runs_on(before: Sequence[Token], after: Sequence[Token], text: str) -> bool:
    """Tell whether the line after a line break belongs to the equation before it."""
    signs = [token.typed for token in before if token.kind == "sign"]
    line = _next_equation(after)
    if not line:
        return False
    unfinished = before[-1].kind in ("sign", "equals") and before[-1].typed != ")"
    if unfinished or signs.count("(") > signs.count(")") or line[0].kind == "equals":
        return True
    if line[0].kind != "sign" or line[0].typed == "(":
        return False
    if line[0].typed in "*/)":
        return True
    negated = line[0].typed == "-" and len(line) > 1 and line[1].kind != "blank"
    if negated and has_equals(before) and has_equals(line):
        return False
    raise ValueError(
        f"In the contrast {text!r}, the line that starts with {line[0].typed!r} could continue the "
        f"one above or be an equation of its own. To continue, put the {line[0].typed!r} at the "
        "end of the line above; otherwise end that line with ';'."
    )
