"""Read a regression's formula: its terms, and the variables that they multiply.

formulaic parses the formula and evaluates each factor. The coding is done here, so that each
numeric factor is centred and each categorical one sums to zero before any product is taken.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import FormulaicError
from formulaic.parser.algos import tokenize
from formulaic.parser.types import Term

from skfda_glht._arguments.labels import clean, label_text
from skfda_glht._arrays import Floats, Indices

from .covariates import Variable, read_variable, subject_average
from .formula_calls import BACKTICKS, columns_in, evaluate_call, unknown_column
from .matrix import check_width

INTERCEPT = "Intercept"


@dataclass(frozen=True, eq=False)
class Coding:
    """The design matrix of a formula."""

    matrix: Floats
    names: list[str]  # of the columns
    terms: list[tuple[str, ...]]  # the factors of each column's term
    numeric: np.ndarray  # marks the columns that are zero at the numeric factors' averages


def parse(formula: Any, columns: Sequence[str], what: str = "formula") -> list[Any]:
    """Return the terms of a right-hand side, each with only the factors that are not numbers."""
    if not isinstance(formula, str):
        raise TypeError(f"{what} must be text, such as 'group * age + sex'; got {formula!r}.")
    if not formula.strip():
        raise ValueError(f"The {what} is blank. Name columns of y, as in 'group * age + sex'.")
    try:
        context = {"__formulaic_variables_available__": list(columns)}
        parsed = Formula.from_spec(clean(formula), context=context)
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        hint = "For repeated measures, pass subjects= to fit." if "|" in formula else BACKTICKS
        raise ValueError(f"The {what} {formula!r} cannot be read: {reason} {hint}") from error
    _refuse_powers(clean(formula))
    terms = list(parsed)
    if not all(isinstance(term, Term) for term in terms):
        raise ValueError(
            f"The {what} {formula!r} must be one right-hand side, such as 'group * age', with no "
            "response and no '|'. The curves are X, and repeated measures take subjects= in fit."
        )
    return [Term([f for f in term.factors if f.eval_method.value != "literal"]) for term in terms]


def factors_of(term: Any) -> tuple[str, ...]:
    """Return the names of a term's factors; the intercept has none."""
    return tuple(factor.expr for factor in term.factors)


def term_name(factors: Sequence[str]) -> str:
    """Return a term as the table shows it."""
    return ":".join(factors) or INTERCEPT


def used_columns(terms: Sequence[Any], columns: Sequence[str]) -> list[str]:
    """Return the columns of y that the terms use, and refuse any that it lacks."""
    used = []
    for factor in (factor for term in terms for factor in term.factors):
        if factor.eval_method.value != "lookup":
            used += columns_in(factor.expr, columns)
        elif factor.expr in columns:
            used.append(factor.expr)
        else:
            raise unknown_column(factor.expr, columns)
    return list(dict.fromkeys(used))


def evaluate(terms: Sequence[Any], table: pd.DataFrame) -> dict[str, Variable]:
    """Return the variable of each factor."""
    factors = {factor.expr: factor for term in terms for factor in term.factors}
    return {
        name: read_variable(name, table[name], "predictor")
        if factor.eval_method.value == "lookup"
        else evaluate_call(factor.expr, table)
        for name, factor in factors.items()
    }


def code(
    terms: Sequence[tuple[str, ...]], variables: dict[str, Variable], owners: Indices
) -> Coding:
    """Return the design matrix. A term also gets the columns of any margin that is left out."""
    pieces: dict[frozenset[str], tuple[tuple[str, ...], tuple[str, ...]]] = {}
    for term in sorted(terms, key=lambda factors: (len(factors), sorted(factors))):
        categorical = [name for name in term if variables[name].levels is not None]
        for size in range(len(categorical), -1, -1):
            for left_out in itertools.combinations(categorical, size):
                piece = tuple(name for name in term if name not in left_out)
                pieces.setdefault(frozenset(piece), (term, piece))
    ordered = sorted(pieces.values(), key=lambda pair: terms.index(pair[0]))
    widths = {name: _width(variable) for name, variable in variables.items()}
    sizes = [math.prod(widths[name] for name in piece) for _, piece in ordered]
    check_width(sum(sizes), repr(term_name(ordered[int(np.argmax(sizes))][0])))

    coded = {name: _code(v, owners, frozenset() in pieces) for name, v in variables.items()}
    columns, names, owned, numeric = [], [], [], []
    for term, piece in ordered:
        for parts in itertools.product(*(coded[name].items() for name in piece)):
            columns.append(math.prod((column for _, column in parts), start=np.ones(len(owners))))
            names.append(term_name([name for name, _ in parts]))
            owned.append(term)
            numeric.append(any(variables[name].levels is None for name in piece))
    for listed in (names, [term_name(term) for term in dict.fromkeys(owned)]):
        if twice := [name for name, count in Counter(listed).items() if count > 1]:
            raise ValueError(
                f"Two parts of the model would both be named {twice[0]!r}. Rename the column of y."
            )
    return Coding(np.column_stack(columns), names, owned, np.array(numeric))


def _refuse_powers(formula: str) -> None:
    """In a formula age**2 and age:age are just age, which nobody who types them means."""
    tokens = list(tokenize(formula))
    for left, sign, right in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if left.kind is None or left.kind.value not in ("name", "python"):
            continue
        if sign.token in ("**", "^") or (sign.token in "*:" and left.token == right.token):
            name = left.token if left.token.isidentifier() else "x"
            raise ValueError(
                f"In a formula, {left}{sign}{right} is not a power, but just {left}. For a curved "
                f"effect write poly({name}, 2), bs({name}, df=4) or {name} + I({name}**2)."
            )


def _width(variable: Variable) -> int:
    return variable.values.shape[1] if variable.levels is None else len(variable.levels) - 1


def _code(variable: Variable, owners: Indices, centre: bool) -> dict[str, Floats]:
    """Name the columns. A factor's sum to zero over its levels, and compare each with the first."""
    name, columns = variable.name, variable.columns
    if variable.levels is not None:
        first, *rest = map(label_text, variable.levels)
        names = [f"{name}[{level} - {first}]" for level in rest]
        return dict(zip(names, (columns - 1 / len(variable.levels)).T, strict=True))
    if centre:
        columns = columns - subject_average(columns, owners)
    if columns.shape[1] == 1:
        return {name: columns[:, 0]}
    if np.abs(columns.sum(axis=1)).max() < 1e-10 * np.abs(columns).max():
        columns = columns[:, 1:]  # a spline basis that held the constant
    return {f"{name}[{i + 1}]": column for i, column in enumerate(columns.T)}
