"""Read `terms`: the main effects and interactions of a factorial design, or a formula's."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any, TypeAlias

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._hypotheses.contrasts import standard_rows
from skfda_glht._hypotheses.contrasts.reader import Contrast
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.design import formula
from skfda_glht._sample.design.cells import check_complete, factor_names, factor_place
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.read_formula import RegressionSample

_DesignTerm: TypeAlias = tuple[int, ...]  # the ascending places of its factors in the design
_FormulaTerm: TypeAlias = tuple[str, ...]  # the names of its factors

_INTERCEPT: _FormulaTerm = ()
_MOST_TERMS_LISTED = 30


def read_terms(terms: Any, design: Design) -> list[Statement]:
    """Return the Type III hypothesis of each of the `terms` of a factorial design, once each.

    None stands for every main effect and interaction.
    """
    check_complete(design)
    names = factor_names(design)
    if terms is None:
        main_effects = [(factor,) for factor in range(len(names))]
        chosen = _with_interactions(main_effects)
    else:
        chosen = []
        for entry in _entries(terms):
            chosen += _read_design_entry(entry, design)
    _check_not_empty(chosen)

    level_names = [list(map(label_text, factor.levels)) for factor in design.factors]
    statements = []
    for term in dict.fromkeys(chosen):
        rows = standard_rows.term(level_names, term)
        term_name = ":".join(names[factor] for factor in term)
        statements.append(Statement(Contrast(rows.weights, rows.names), name=term_name))
    return statements


def read_formula_terms(terms: Any, sample: RegressionSample) -> list[Statement]:
    """Return the hypothesis that its coefficients are zero, once for each of a formula's `terms`.

    None stands for every term but the intercept, or for the intercept if there is no other.
    """
    # Keyed by the set of factors, so that b:a finds a:b.
    known_terms = {frozenset(term): term for term in sample.terms}
    if terms is None:
        chosen = [term for term in known_terms.values() if term != _INTERCEPT] or [_INTERCEPT]
    else:
        chosen = []
        for entry in _entries(terms):
            chosen += _read_formula_entry(entry, known_terms)
    _check_not_empty(chosen)

    identity = np.eye(len(sample.terms))
    coefficient_names = sample.layout.names
    statements = []
    for term in dict.fromkeys(chosen):
        columns = [column for column, owner in enumerate(sample.terms) if owner == term]
        contrast = Contrast(identity[columns], [coefficient_names[column] for column in columns])
        statements.append(Statement(contrast, name=formula.term_name(term)))
    return statements


def _entries(terms: Any) -> Iterable[Any]:
    """Return the entries of `terms`, which may be a single one outside a list."""
    if isinstance(terms, str) or not isinstance(terms, Iterable):
        return [terms]
    return terms


def _check_not_empty(terms: Sized) -> None:
    if len(terms) == 0:
        raise ValueError("terms is empty. Name some, such as ['a', 'a:b'], or pass None for all.")


def _read_formula_entry(
    entry: Any, known_terms: Mapping[frozenset[str], _FormulaTerm]
) -> list[_FormulaTerm]:
    """Read one entry: a term as the table names it, a tuple of factors, or part of a formula."""
    term_of_name = {formula.term_name(term): term for term in known_terms.values()}
    if isinstance(entry, tuple | list):
        wanted = [tuple(map(str, entry))]
    elif isinstance(entry, str) and entry.strip() in term_of_name:
        wanted = [term_of_name[entry.strip()]]
    else:
        parsed = [formula.factors_of(term) for term in formula.parse(entry, [], "term")]
        # A formula implies an intercept, which is wanted only if it stands alone.
        wanted = [term for term in parsed if term != _INTERCEPT] or parsed
    for term in wanted:
        if frozenset(term) not in known_terms:
            raise ValueError(
                f"Unknown term {formula.term_name(term)!r} in terms. The formula has "
                f"{quoted_list(term_of_name, _MOST_TERMS_LISTED)}."
            )
    return [known_terms[frozenset(term)] for term in wanted]


def _read_design_entry(entry: Any, design: Design) -> list[_DesignTerm]:
    """Read one entry: a name, a tuple of names, or a formula with ``:``, ``*`` and ``+``."""
    if isinstance(entry, tuple | list):
        return [_term_of_factors(entry, design)] if entry else []
    if not isinstance(entry, str) or entry.strip() in factor_names(design):
        return [_term_of_factors([entry], design)]
    terms = []
    for summand in entry.split("+"):
        crossed = [_term_of_factors(operand.split(":"), design) for operand in summand.split("*")]
        terms += _with_interactions(crossed)
    return terms


def _term_of_factors(names: Iterable[Any], design: Design) -> _DesignTerm:
    places = {factor_place(name, design, "terms") for name in names}
    return tuple(sorted(places))


def _with_interactions(terms: Sequence[_DesignTerm]) -> list[_DesignTerm]:
    """Return what ``a * b * c`` stands for: each term, then each pair crossed, and so on.

    Only new terms are crossed further, so the work is bounded by the terms that the design has.
    """
    expanded = dict.fromkeys(terms)
    newest = list(expanded)
    while newest:
        crossed = (tuple(sorted({*left, *right})) for left in newest for right in terms)
        newest = [term for term in dict.fromkeys(crossed) if term not in expanded]
        expanded.update(dict.fromkeys(newest))
    return list(expanded)
