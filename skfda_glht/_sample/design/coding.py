"""Turn a formula's terms into a design matrix.

Each numeric factor is centred, and each categorical one sums to zero, before any product is taken.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats, Indices
from skfda_glht._tolerances import CANCELLED_COLUMNS

from .coefficients import describe_coefficients
from .covariates import Variable
from .formula import term_name
from .matrix import check_width
from .meaning import Coefficient


@dataclass(frozen=True, eq=False)
class Coding:
    """The design matrix of a formula."""

    matrix: Floats
    names: list[str]  # of the columns
    terms: list[tuple[str, ...]]  # the factors of each column's term
    numeric: np.ndarray  # marks the columns that are zero at the numeric factors' averages
    coefficients: tuple[Coefficient, ...]
    is_centred: bool
    curves: list[tuple[Variable, ...]]  # that are yet to multiply each column


class _Block(NamedTuple):
    """The columns of the design matrix that are the products of some factors' columns."""

    term: tuple[str, ...]  # to which they belong
    factors: tuple[str, ...]  # all of the term's, or those of a margin that the formula leaves out


def code(
    terms: Sequence[tuple[str, ...]], variables: dict[str, Variable], owners: Indices
) -> Coding:
    """Return the design matrix of terms, each given as the names of its factors in `variables`.

    `owners` has the subject of each curve. A term also gets the columns of any margin that is left
    out. Numbers are centred if the model holds a constant.
    """
    blocks = _blocks(terms, variables)
    _check_width_of_blocks(blocks, variables)
    has_constant = any(not block.factors for block in blocks)
    columns_of_factor = {
        name: _named_columns(variable, owners, centre=has_constant)
        for name, variable in variables.items()
    }

    columns = []
    column_names = []
    column_terms = []
    column_curves = []
    is_numeric = []
    coefficients: list[Coefficient] = []
    products = [block.factors for block in blocks]
    for block in blocks:
        has_numeric_factor = any(variables[name].levels is None for name in block.factors)
        curves = tuple(variables[name] for name in block.factors if variables[name].curve)
        choices = [columns_of_factor[name].items() for name in block.factors]
        for one_of_each in itertools.product(*choices):
            multiplied = [column for _, column in one_of_each]
            columns.append(math.prod(multiplied, start=np.ones(len(owners))))
            column_names.append(term_name([name for name, _ in one_of_each]))
            column_terms.append(block.term)
            column_curves.append(curves)
            is_numeric.append(has_numeric_factor)
        widths = [len(choice) for choice in choices]
        coefficients += describe_coefficients(block.factors, widths, products, variables, owners)
    _check_distinct(column_names)
    _check_distinct([term_name(term) for term in dict.fromkeys(column_terms)])
    return Coding(
        matrix=np.column_stack(columns),
        names=column_names,
        terms=column_terms,
        numeric=np.array(is_numeric),
        coefficients=tuple(coefficients),
        is_centred=has_constant,
        curves=column_curves,
    )


def _blocks(terms: Sequence[tuple[str, ...]], variables: dict[str, Variable]) -> list[_Block]:
    """Return the blocks of all the terms, in the terms' order.

    A margin of a term is what remains without some of its categorical factors. Each product of
    factors goes to the shortest term that is it, or has it as a margin.
    """
    block_of_product: dict[frozenset[str], _Block] = {}
    for term in sorted(terms, key=lambda factors: (len(factors), sorted(factors))):
        categorical = [name for name in term if variables[name].levels is not None]
        for n_left_out in range(len(categorical), -1, -1):
            for left_out in itertools.combinations(categorical, n_left_out):
                factors = tuple(name for name in term if name not in left_out)
                block_of_product.setdefault(frozenset(factors), _Block(term, factors))
    return sorted(block_of_product.values(), key=lambda block: terms.index(block.term))


def _check_width_of_blocks(blocks: Sequence[_Block], variables: dict[str, Variable]) -> None:
    """Refuse too many columns before any is made, and name the term of the widest block."""
    widths = [math.prod(variables[name].width for name in block.factors) for block in blocks]
    widest = blocks[int(np.argmax(widths))]
    check_width(sum(widths), repr(term_name(widest.term)))


def _check_distinct(names: Sequence[str]) -> None:
    for name, n_uses in Counter(names).items():
        if n_uses > 1:
            raise ValueError(
                f"Two parts of the model would both be named {name!r}. Rename the column of y."
            )


def _named_columns(variable: Variable, owners: Indices, *, centre: bool) -> dict[str, Floats]:
    """Return the columns of one variable by their names; numbers are centred if `centre`.

    The columns of a factor sum to zero over its levels, and compare each level with the first.
    """
    name = variable.name
    columns = variable.columns
    if variable.levels is not None:
        first_level, *later_levels = map(label_text, variable.levels)
        names = [f"{name}[{level} - {first_level}]" for level in later_levels]
        summing_to_zero = columns - 1 / len(variable.levels)
        return dict(zip(names, summing_to_zero.T, strict=True))

    if centre:
        columns = variable.centred_columns(owners)
    if columns.shape[1] == 1:
        return {name: columns[:, 0]}
    largest_row_sum = np.abs(columns.sum(axis=1)).max()
    if largest_row_sum < CANCELLED_COLUMNS * np.abs(columns).max():
        columns = columns[:, 1:]  # a spline basis that held the constant
    return {f"{name}[{number}]": column for number, column in enumerate(columns.T, start=1)}
