"""Read the sample of a design with groups, and perhaps subjects and covariates."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves

from .alignment import align
from .curves.grid import QUADRATURES
from .curves.reader import Curves, read_curves
from .design.adjustment import describe_adjustment
from .design.covariates import (
    Variable,
    missing_rows,
    read_table,
    read_variable,
    subject_average,
)
from .design.factors import Design, Placement, read_design
from .design.matrix import average, build_model, cell_columns
from .layout import Layout
from .missing.drop_or_available import Usage, check_cells_remain, choose_curves, keep_rows
from .overflow import check_magnitude, check_moments
from .sample import Sample
from .screening.probe import screen


class _Data(NamedTuple):
    """Curves with all that describes them."""

    curves: Curves
    design: Design
    placement: Placement
    covariates: pd.DataFrame | None
    usage: Usage | None = None  # None unless something is missing

    @property
    def is_complete(self) -> bool:
        """Whether every subject has every condition, and no curve has a gap."""
        has_gaps = self.usage is not None and self.usage.n_gapped > 0
        return self.placement.lacking is None and not has_gaps


def read_sample(
    X: Any,
    y: Any,
    subjects: Any,
    quadrature: str,
    *,
    crossed: bool = False,
    covariates: Any = None,
    missing: str = "raise",
) -> Sample:
    """Validate the data and labels of a call to `fit`, and average repeated trials.

    This is the one place that chooses between the groups' means and the linear model. `crossed`
    factors must be real categories.
    """
    check_choice("quadrature", quadrature, QUADRATURES)
    X, y, subjects, covariates = align(X, y, subjects, covariates)
    curves = read_curves(X)
    design, placement = read_design(
        y, subjects, curves.values.shape, crossed=crossed, complete=missing == "raise"
    )
    table = None if covariates is None else read_table(covariates, len(curves.values), "covariates")
    used = _apply_missing(_Data(curves, design, placement, table), y, subjects, missing)
    variables = []
    if used.covariates is not None:
        for name, column in used.covariates.items():
            variables.append(read_variable(name, column, "covariate"))

    root_weights = curves.grid.root_weights(quadrature)
    grouped = _group(used, root_weights) if used.is_complete else None
    # The screening looks at the curves as given. It can use the moments if they are of the same.
    is_as_given = used.curves is curves and used.placement.slots is None
    screening = screen(
        curves.values, placement.cells, curves.names, grouped if is_as_given else None
    )
    if grouped is not None and not variables:
        means = _by_cell(grouped.means, used.design)
        variances = _by_cell(grouped.variances, used.design)
        layout = Layout(
            curves.grid,
            used.design,
            means,
            variances,
            screening,
            used.usage,
            preparation=curves.preparation,
        )
        return Sample(
            layout, curves.point_order, grouped, used.placement.groups, template=curves.template
        )

    sample = _with_linear_model(used, variables, root_weights)
    return replace(sample, subjects=grouped, layout=replace(sample.layout, screening=screening))


def _apply_missing(given: _Data, y: Any, subjects: Any, missing: str) -> _Data:
    """Leave out the curves that `missing` says to, and read the design of the rest."""
    table = given.covariates
    lacks_covariate = None if table is None else missing_rows(table, missing, "covariate")
    if missing == "raise":
        return given
    kept, usage = choose_curves(given.curves, given.placement, lacks_covariate, missing)
    if usage is None or not usage.left_out:
        return given._replace(usage=usage)

    check_cells_remain(given.design, given.placement, kept, usage)
    curves, y, subjects = keep_rows(given.curves, y, subjects, kept)
    design, placement = read_design(y, subjects, curves.values.shape, complete=False)
    n_lacking = 0 if placement.lacking is None else len(placement.lacking)
    usage = replace(usage, n_lacking=n_lacking)
    return _Data(curves, design, placement, None if table is None else table[kept], usage)


def _group(data: _Data, root_weights: Floats) -> GroupedCurves:
    """Average each subject's trials, lay its conditions end to end, and take the moments."""
    values = data.curves.values
    _, n_points, n_channels = values.shape
    n_conditions = data.design.table.shape[1]
    if data.placement.slots is not None:
        values = average(values, data.placement.slots, skip_gaps=False)
        values = values.reshape(-1, n_conditions * n_points, n_channels)
        root_weights = np.tile(root_weights, n_conditions)
    groups = data.placement.groups
    grouped = group_curves(values, groups, root_weights, data.curves.resolution, n_conditions)
    check_moments(grouped, data.curves)
    return grouped


def _by_cell(values: Any, design: Design) -> Floats:
    """Cut the groups' curves, whose conditions lie end to end, into those of the cells."""
    if design.table.shape[1] == 1:
        return values
    by_group_and_condition = values.reshape(design.table.size, -1, values.shape[2])
    return by_group_and_condition[design.table.argsort(axis=None)]


def _with_linear_model(data: _Data, variables: list[Variable], root_weights: Floats) -> Sample:
    """Return the sample whose model has a mean for each cell, and the covariates."""
    curves, design, placement, _, usage = data
    check_magnitude(curves)
    columns = cell_columns(variables, placement)
    cells = placement.cells[:, np.newaxis]
    model = build_model(
        curves, columns, placement, placement.groups, cells, root_weights, "covariate"
    )
    adjustment = describe_adjustment(variables, design, placement)
    layout = Layout(
        grid=curves.grid,
        design=replace(design, trials=model.trials),
        means=model.linear.combine(model.rows(np.eye(len(design.classes)))),
        variances=model.variances(),
        usage=usage,
        adjustment=adjustment,
        preparation=curves.preparation,
    )
    covariates = None
    if adjustment is not None and not any(adjustment.within):
        covariates = _by_subject(variables, placement)
    return Sample(
        layout,
        curves.point_order,
        codes=placement.groups,
        labelled_model=model,
        covariates=covariates,
        template=curves.template,
    )


def _by_subject(variables: list[Variable], placement: Placement) -> Floats:
    """Return each subject's covariates, centred and scaled to a largest size of 1."""
    columns = np.hstack([variable.columns for variable in variables])
    columns = columns - subject_average(columns, placement.owners)
    by_subject = np.empty((len(placement.groups), columns.shape[1]))
    by_subject[placement.owners] = columns / np.abs(columns).max(axis=0)
    return by_subject
