"""Note what each coefficient of a formula measures, while its variables are at hand."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from skfda_glht._arrays import Indices

from .covariates import Variable
from .meaning import Coefficient, LevelPair, Meaning

_Product = tuple[str, ...]  # the names of the variables that are multiplied


def describe_coefficients(
    product: _Product,
    widths: Sequence[int],
    all_products: Sequence[_Product],
    variables: Mapping[str, Variable],
    owners: Indices,
) -> list[Coefficient]:
    """Describe the columns of one product of variables, in the order of the design matrix.

    `widths` has each variable's number of columns, and `owners` the subject of each curve.
    """
    multiplied = [variables[name] for name in product]
    sharers = [_sharing_a_source(variable, variables) for variable in multiplied]
    is_lone_slope = len(multiplied) == 1 and _is_numeric_column(multiplied[0])
    common = Coefficient(
        fewest=_fewest_in_a_cell(multiplied, owners),
        also_in=sharers[0] if is_lone_slope else (),
    )
    has_spline = any(_is_spline(variable) for variable in multiplied)
    if not product or has_spline or any(sharers):
        return [common] * int(np.prod(widths))

    setting = _setting(product, all_products, variables)
    slopes = tuple(variable.name for variable in multiplied if variable.levels is None)
    pairs_by_factor = [
        _pairs(variable, owners) for variable in multiplied if variable.levels is not None
    ]
    return [
        replace(common, meaning=replace(setting, pairs=pairs, slopes=slopes))
        for pairs in itertools.product(*pairs_by_factor)
    ]


def _is_numeric_column(variable: Variable) -> bool:
    return variable.levels is None and variable.sources == (variable.name,)


def _is_spline(variable: Variable) -> bool:
    return variable.levels is None and variable.width > 1


def _sharing_a_source(variable: Variable, variables: Mapping[str, Variable]) -> tuple[str, ...]:
    """Name the other variables that cannot stand still while this one moves."""
    return tuple(
        other.name
        for other in variables.values()
        if other is not variable and set(other.sources) & set(variable.sources)
    )


def _pairs(factor: Variable, owners: Indices) -> list[LevelPair]:
    """Return each later level less the first."""
    assert factor.levels is not None
    within = len(np.unique(np.column_stack([owners, factor.values]), axis=0)) > owners.max() + 1
    first, *later = factor.levels
    return [LevelPair(factor.label or factor.name, level, first, bool(within)) for level in later]


def _setting(
    product: _Product, all_products: Sequence[_Product], variables: Mapping[str, Variable]
) -> Meaning:
    """Say where the variables stand that interact with this product."""
    names = [name for other in all_products if set(product) < set(other) for name in other]
    partners = [variables[name] for name in dict.fromkeys(names) if name not in product]
    factors = tuple(each.label or each.name for each in partners if each.levels is not None)
    splines = tuple(each.name for each in partners if _is_spline(each))
    numbers = tuple(each.name for each in partners if each.levels is None and not _is_spline(each))
    is_centred = () in all_products
    if is_centred:
        return Meaning(averaged_over=factors + splines, at_average_of=numbers)
    return Meaning(averaged_over=factors, at_zero_of=splines + numbers)


def _fewest_in_a_cell(variables: Sequence[Variable], owners: Indices) -> int | None:
    """Count the subjects in the smallest cell of the variables that form groups, if any do."""
    labels = [variable.values for variable in variables if variable.forms_groups]
    if not labels:
        return None
    subjects_in_cells = np.unique(np.column_stack([*labels, owners]), axis=0)
    _, sizes = np.unique(subjects_in_cells[:, :-1], axis=0, return_counts=True)
    return int(sizes.min())
