"""Expand the operators of a formula into terms, and stop as soon as there are too many.

formulaic sees a plain stand-in for each name and call. It would take a column named 1 for the
intercept, and it rewrites some names inside calls.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from formulaic import Formula
from formulaic.errors import FormulaicError, FormulaSyntaxError
from formulaic.parser import DefaultFormulaParser, DefaultOperatorResolver
from formulaic.parser.types import Factor, Operator, OrderedSet, Term, Token

from skfda_glht._arguments.limits import MAX_COLUMNS, MAX_EXPANDED_TERMS

from .call_syntax import tidy_call

_POWERS = ("**", "^")
_PRODUCTS = ("*", ":")
_FEWER_TERMS = (
    "Name fewer columns, or keep the lower interactions only: (a + b + c)**2 has those of two."
)


def expand(tokens: Sequence[Token], columns: Sequence[str]) -> list[Term] | None:
    """Return the terms of a formula without their plain numbers; None if it has several parts.

    `columns` are what a dot stands for.
    """
    _check_step(len({token.token for token in tokens if token.kind is not Token.Kind.OPERATOR}))
    stand_ins = _StandIns()
    available = [stand_ins.add(name, "lookup") for name in columns]
    text = " ".join(map(stand_ins.text_of, tokens))
    try:
        parsed = Formula.from_spec(
            text,
            parser=DefaultFormulaParser(operator_resolver=_LimitedOperators()),
            context={"__formulaic_variables_available__": available},
        )
    except FormulaicError as error:
        raise FormulaSyntaxError(stand_ins.restore(str(error).splitlines()[0])) from None
    terms = list(parsed)
    if not all(isinstance(term, Term) for term in terms):
        return None
    if len(terms) > MAX_COLUMNS:
        raise ValueError(
            f"The formula has {len(terms):,} terms, past the limit of {MAX_COLUMNS} columns for a "
            f"model. {_FEWER_TERMS}"
        )
    return [stand_ins.real_term(term) for term in terms]


class _StandIns:
    """Gives each name or call a stand-in, and turns the stand-ins back."""

    def __init__(self) -> None:
        self._of_text: dict[str, str] = {}
        self._factors: dict[str, Factor] = {}

    def add(self, text: str, method: str) -> str:
        """Return the stand-in of a name, whose method is "lookup", or of a "python" call."""
        stand_in = self._of_text.setdefault(text, f"factor_{len(self._of_text)}_")
        self._factors.setdefault(stand_in, Factor(text, eval_method=method))
        return stand_in

    def text_of(self, token: Token) -> str:
        """Return what formulaic is to read in the place of a token."""
        if token.kind is Token.Kind.NAME:
            return self.add(token.token, "lookup")
        if token.kind is Token.Kind.PYTHON:
            return self.add(tidy_call(token.token), "python")
        is_word_operator = token.kind is Token.Kind.OPERATOR and token.token.isalnum()
        return f"%{token.token}%" if is_word_operator else token.token

    def real_term(self, term: Term) -> Term:
        """Return a term of stand-ins as one of names and calls; numbers have no stand-in."""
        texts = [factor.expr for factor in term.factors]
        return Term([self._factors[text] for text in texts if text in self._factors])

    def restore(self, message: str) -> str:
        """Put the names and calls back into a message of formulaic."""
        for text, stand_in in self._of_text.items():
            message = message.replace(stand_in, text)
        return message


class _LimitedOperators(DefaultOperatorResolver):
    """formulaic's operators, which refuse a step that makes too many terms."""

    @property
    def operators(self) -> list[Operator]:
        """The operators, with a check on those that make terms."""
        return [_limited(operator) for operator in super().operators]


def _limited(operator: Operator) -> Operator:
    if operator.structural:
        return operator
    return Operator(
        operator.symbol,
        arity=operator.arity,
        precedence=operator.precedence,
        associativity=operator.associativity,
        fixity=operator.fixity,
        to_terms=partial(_apply, operator),
    )


def _apply(operator: Operator, *operands: Any, context: Any = None) -> Any:
    if operator.symbol in _POWERS:
        return _power(*operands)
    if operator.symbol in _PRODUCTS:
        left, right = operands
        _check_step(len(left) * len(right))
    terms = operator.to_terms(*operands, context=context)
    _check_step(len(terms))
    return terms


def _power(terms: Any, exponent: Any) -> Any:
    """Cross terms with themselves a step at a time; formulaic would list all n**k products."""
    written = "+".join(map(str, exponent))
    if not written.isdecimal() or int(written) == 0:
        raise FormulaSyntaxError("A power of terms must be a whole number of at least 1.")
    crossed = terms
    # After as many steps as there are terms, a further one adds nothing.
    for _ in range(min(int(written) - 1, len(terms))):
        _check_step(len(crossed) * len(terms))
        crossed = OrderedSet(left * right for left in crossed for right in terms)
    return crossed


def _check_step(n_terms: int) -> None:
    if n_terms > MAX_EXPANDED_TERMS:
        raise ValueError(
            f"The formula expands to over {MAX_EXPANDED_TERMS:,} terms or products of terms, far "
            f"past the limit of {MAX_COLUMNS} columns for a model. {_FEWER_TERMS}"
        )
