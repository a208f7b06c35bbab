"""Give a sample Huber's centres in place of its cells' means."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.models.linear.model import LinearModel

from .sample import Sample

_Sample = TypeVar("_Sample", bound=Sample)


def with_huber_centres(sample: _Sample, cell_weights: Floats | None = None) -> _Sample:
    """Return the sample whose layout has the centres, and the variances of the pseudo-values.

    `cell_weights` give the cells from the columns of a regression.
    """
    if sample.is_complete_groups:
        centres, variances = _of_each_cell(sample)
    else:
        centres, variances = _of_linear_model(sample, cell_weights)
    has_conditions = sample.layout.design.table.shape[1] > 1
    layout = replace(
        sample.layout,
        means=centres,
        variances=variances,
        robust=True,
        clips_contrasts=sample.is_complete_groups and has_conditions,
    )
    return replace(sample, layout=layout)


def _of_each_cell(sample: Sample) -> tuple[Floats, Floats]:
    """Fit the groups in each condition apart."""
    table = sample.layout.design.table
    n_conditions = table.shape[1]
    centres = np.empty_like(sample.layout.means)
    variances = np.empty_like(centres)
    for cells, condition in zip(table.T, np.eye(n_conditions), strict=True):
        curves = sample.curves(condition[np.newaxis] if n_conditions > 1 else None)
        pseudo_values = sample.huber_fit(curves).pseudo_values
        assert isinstance(pseudo_values, GroupedCurves)
        centres[cells] = pseudo_values.means
        variances[cells] = pseudo_values.variances
    return centres, variances


def _of_linear_model(sample: Sample, cell_weights: Floats | None) -> tuple[Floats, Floats]:
    model = sample.labelled_model
    assert model is not None
    pseudo_values = sample.huber_fit(model.linear).pseudo_values
    assert isinstance(pseudo_values, LinearModel)
    if cell_weights is None:
        cell_weights = np.eye(len(sample.layout.design.classes))
    centres = pseudo_values.combine(model.rows(cell_weights))
    return centres, pseudo_values.cell_variances(model.cells)
