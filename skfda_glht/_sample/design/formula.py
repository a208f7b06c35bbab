"""Read a regression's formula: its terms, and the variables that they multiply.

formulaic parses the formula and evaluates each factor.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd
from formulaic.errors import FormulaicError
from formulaic.parser.algos import tokenize
from formulaic.parser.types import Token

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean

from .call_syntax import BACKTICKS, read_call, unknown_column
from .covariates import Variable, read_variable
from .formula_calls import evaluate_call
from .formula_terms import expand
from .widths import check_part_width

INTERCEPT = "Intercept"


def parse(formula: Any, columns: Sequence[str], what: str = "formula") -> list[Any]:
    """Return formulaic's terms of a right-hand side, without factors that are plain numbers.

    The intercept is thus a term without factors. `columns` are the names that the formula may use,
    and `what` is its name in errors.
    """
    if not isinstance(formula, str):
        raise TypeError(f"{what} must be text, such as 'group * age + sex'; got {formula!r}.")
    if not formula.strip():
        raise ValueError(f"The {what} is blank. Name columns of y, as in 'group * age + sex'.")
    try:
        tokens = list(tokenize(clean(formula)))
        terms = expand(tokens, columns)
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        hint = "For repeated measures, pass subjects= to fit." if "|" in formula else BACKTICKS
        raise ValueError(f"The {what} {formula!r} cannot be read: {reason} {hint}") from error
    _refuse_powers(tokens)
    if terms is None:
        raise ValueError(
            f"The {what} {formula!r} must be one right-hand side, such as 'group * age', with no "
            "response and no '|'. The curves are X, and repeated measures take subjects= in fit."
        )
    _warn_of_numbers_as_names(tokens, terms, columns)
    return terms


def factors_of(term: Any) -> tuple[str, ...]:
    """Return the names of a term's factors; the intercept has none."""
    return tuple(factor.expr for factor in term.factors)


def term_name(factors: Sequence[str]) -> str:
    """Return a term as the table shows it."""
    return ":".join(factors) or INTERCEPT


def used_columns(
    terms: Sequence[Any], columns: Sequence[str], curves: Collection[str]
) -> list[str]:
    """Return the columns of y that the terms use; refuse unknown ones, and calls on `curves`."""
    used: list[str] = []
    for term in terms:
        for factor in term.factors:
            if not _is_column_name(factor):
                in_call = read_call(factor.expr, columns).columns
                _refuse_call_on_curves(factor.expr, [name for name in in_call if name in curves])
                used += in_call
            elif factor.expr in columns:
                used.append(factor.expr)
            else:
                raise unknown_column(factor.expr, columns)
    return list(dict.fromkeys(used))


def evaluate(
    terms: Sequence[Any], table: pd.DataFrame, curves: Mapping[str, Variable]
) -> dict[str, Variable]:
    """Return the variable of each factor of the terms: a curve, a column, or a call on columns."""
    factors = {factor.expr: factor for term in terms for factor in term.factors}
    variables = {}
    for name, factor in factors.items():
        if name in curves:
            variables[name] = curves[name]
        elif _is_column_name(factor):
            variables[name] = read_variable(name, table[name], "predictor")
        else:
            variables[name] = evaluate_call(name, table)
    for term in terms:
        _check_term_width([variables[name] for name in factors_of(term)])
    return variables


def _refuse_call_on_curves(call: str, curves: Sequence[str]) -> None:
    if curves:
        raise ValueError(
            f"{call} in the formula is a call on {curves[0]!r}, which is a curve. Compute the "
            "curve that you want beforehand, such as numpy.log(curves), and put that in y."
        )


def _check_term_width(variables: Sequence[Variable]) -> None:
    """Refuse a term that is too wide together with its margins, before those are listed."""
    sizes = [len(v.levels) if v.levels is not None else v.width for v in variables]
    name = term_name([variable.name for variable in variables])
    check_part_width(
        math.prod(sizes),
        f"With its margins, the term {name!r}" if len(variables) > 1 else f"The term {name!r}",
        "Cross fewer factors, or merge levels.",
    )


def _warn_of_numbers_as_names(
    tokens: Sequence[Token], terms: Sequence[Any], columns: Sequence[str]
) -> None:
    """Warn where a bare number, such as the 1 of "age + 1", may be meant as a column's name."""
    in_model = {name for term in terms for name in factors_of(term)}
    for before, token in zip([Token(), *tokens], tokens, strict=False):
        is_number = token.kind is Token.Kind.VALUE and before.token not in ("-", "**", "^")
        if is_number and token.token in columns and token.token not in in_model:
            warn(
                f"The {token.token} in the formula is read as a number, and not as the column of "
                f"that name. For the column, write `{token.token}` with backticks."
            )


def _is_column_name(factor: Any) -> bool:
    """Tell a factor that is a bare name, such as age, from a call, such as log(age)."""
    return factor.eval_method.value == "lookup"


def _refuse_powers(tokens: Sequence[Token]) -> None:
    """Refuse age**2 and age:age. In a formula they are just age, which nobody means by them."""
    for left, operator, right in zip(tokens, tokens[1:], tokens[2:], strict=False):
        is_name_or_call = left.kind is not None and left.kind.value in ("name", "python")
        if not is_name_or_call:
            continue
        is_power = operator.token in ("**", "^")
        is_product_with_itself = operator.token in "*:" and left.token == right.token
        if is_power or is_product_with_itself:
            name = left.token if left.token.isidentifier() else "x"
            raise ValueError(
                f"In a formula, {left}{operator}{right} is not a power, but just {left}. For a "
                f"curved effect write poly({name}, 2) or bs({name}, df=4)."
            )
