"""Read `terms`: the main effects and interactions of a factorial design, or a formula's."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._hypotheses.contrasts import standard_rows as contrast_rows
from skfda_glht._hypotheses.contrasts.reader import Contrast
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.design import formula
from skfda_glht._sample.design.cells import check_complete, factor_names, factor_place
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.read_formula import RegressionSample


def read_terms(terms: Any, design: Design) -> list[Statement]:
    """Return the Type III hypothesis of each term."""
    check_complete(design)
    names = factor_names(design)
    if terms is None:
        chosen = _crossings([(i,) for i in range(len(names))])
    else:
        listed = [terms] if isinstance(terms, str) or not isinstance(terms, Iterable) else terms
        chosen = list(dict.fromkeys(term for spec in listed for term in _read(spec, design)))
    if not chosen:
        raise ValueError("terms is empty. Name some, such as ['a', 'a:b'], or pass None for all.")
    levels = [[label_text(level) for level in factor.levels] for factor in design.factors]
    statements = []
    for term in chosen:
        rows = contrast_rows.term(levels, term)
        name = ":".join(names[i] for i in term)
        statements.append(Statement(Contrast(rows.weights, rows.names), name=name))
    return statements


def read_formula_terms(terms: Any, sample: RegressionSample) -> list[Statement]:
    """Return the hypothesis that each term's coefficients are zero."""
    known = {frozenset(term): term for term in sample.terms}
    chosen = [term for term in known.values() if term] or [()]
    if terms is not None:
        listed = [terms] if isinstance(terms, str) or not isinstance(terms, Iterable) else terms
        chosen = list(dict.fromkeys(t for spec in listed for t in _read_named(spec, known)))
    if not chosen:
        raise ValueError("terms is empty. Name some, such as ['a', 'a:b'], or pass None for all.")
    unit, names, statements = np.eye(len(sample.terms)), sample.layout.names, []
    for term in chosen:
        columns = [i for i, its in enumerate(sample.terms) if its == term]
        contrast = Contrast(unit[columns], [names[i] for i in columns])
        statements.append(Statement(contrast, name=formula.term_name(term)))
    return statements


def _read_named(spec: Any, known: dict[frozenset[str], tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Read one entry: a term as the table names it, a tuple of factors, or part of a formula."""
    names = {formula.term_name(term): term for term in known.values()}
    if isinstance(spec, tuple | list):
        wanted = [tuple(map(str, spec))]
    elif isinstance(spec, str) and spec.strip() in names:
        wanted = [names[spec.strip()]]
    else:
        wanted = [formula.factors_of(term) for term in formula.parse(spec, [], "term")]
        wanted = [term for term in wanted if term] or wanted
    for term in wanted:
        if frozenset(term) not in known:
            raise ValueError(
                f"Unknown term {formula.term_name(term)!r} in terms. The formula has "
                f"{quoted_list(names, 30)}."
            )
    return [known[frozenset(term)] for term in wanted]


def _read(spec: Any, design: Design) -> list[tuple[int, ...]]:
    """Read one entry: a name, a tuple of names, or a formula with ``:``, ``*`` and ``+``."""

    def places(names: Iterable[Any]) -> tuple[int, ...]:
        return tuple(sorted({factor_place(name, design, "terms") for name in names}))

    if isinstance(spec, tuple | list):
        return [places(spec)] if spec else []
    if not isinstance(spec, str) or spec.strip() in factor_names(design):
        return [places([spec])]
    return [
        term
        for part in spec.split("+")
        for term in _crossings([places(factor.split(":")) for factor in part.split("*")])
    ]


def _crossings(parts: Sequence[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Return each part, and all their interactions."""
    return [
        tuple(sorted(set(itertools.chain(*chosen))))
        for size in range(1, len(parts) + 1)
        for chosen in itertools.combinations(parts, size)
    ]
