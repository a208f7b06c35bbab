"""Hand the covariates that are curves to a linear model."""

import itertools
from collections.abc import Sequence

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.linear.curve_columns import CurveColumns, standardise

from .covariates import Variable

_OfColumns = Sequence[tuple[Variable, ...]]  # the curves that multiply each column of a design


def curve_columns(
    multipliers: Floats, of_columns: _OfColumns, rows: Indices, owners: Indices, centre: bool
) -> CurveColumns | None:
    """Return a model's curve columns, if it has any.

    `rows` has a curve for each row of the `multipliers`, and `owners` the subject of every curve.
    """
    variables = _distinct(of_columns)
    if not variables:
        return None
    standardised = [standardise(each.values, owners, centre=centre) for each in variables]
    return CurveColumns(
        multipliers=multipliers,
        uses=np.array([[each in curves for curves in of_columns] for each in variables]),
        scores=np.array(np.broadcast_arrays(*(scores[rows] for scores, _ in standardised))),
        units=np.array(np.broadcast_arrays(*(units for _, units in standardised))),
    )


def number_distinct_curves(of_columns: _OfColumns) -> list[Indices]:
    """Give the curves of each covariate numbers, which are the same where the curves are."""
    all_numbers = []
    for variable in _distinct(of_columns):
        known: dict[bytes, int] = {}
        numbers = [known.setdefault(curve.tobytes(), len(known)) for curve in variable.values]
        all_numbers.append(np.array(numbers))
    return all_numbers


def _distinct(of_columns: _OfColumns) -> list[Variable]:
    return list(dict.fromkeys(itertools.chain.from_iterable(of_columns)))
