"""Read the sample of a design with groups, and perhaps subjects and covariates."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats, Mask
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves

from .alignment import align
from .at_places import fit_at_places
from .centres import with_huber_centres
from .curves.covariate_curves import check_is_no_bare_curve, split_curves, with_covariates
from .curves.grid import QUADRATURES
from .curves.reader import Curves, read_curves
from .curves.scope import WHOLE_CURVES, Scope
from .design.adjustment import describe_adjustment
from .design.covariates import (
    Variable,
    curve_variables,
    missing_rows,
    read_table,
    read_variable,
    subject_average,
)
from .design.factors import Design, Placement, read_design
from .design.matrix import average, build_model, cell_columns
from .layout import Layout
from .missing.drop_or_available import Cohort, Labels, apply_missing, keep_curves, keep_labels
from .overflow import check_magnitude, check_moments
from .sample import Sample
from .screening.probe import Screening, screen


class _Data(NamedTuple):
    """Curves with all that describes them."""

    curves: Curves
    design: Design
    placement: Placement


def read_sample(
    X: Any,
    y: Any,
    subjects: Any,
    quadrature: str,
    *,
    crossed: bool = False,
    covariates: Any = None,
    missing: str = "raise",
    robust: bool = False,
    scope: Scope = WHOLE_CURVES,
) -> Sample:
    """Validate the data and labels of a call to `fit`, for a test of all the channels."""
    check_choice("quadrature", quadrature, QUADRATURES)
    cohort = read_cohort(
        X, y, subjects, crossed=crossed, covariates=covariates, missing=missing, scope=scope
    )
    kept, labels, usage = apply_missing(cohort)
    has_gaps = usage is not None and usage.n_gapped > 0
    curves = keep_curves(cohort.curves, kept)
    sample = fit_groups(curves, labels, quadrature, has_gaps=has_gaps, robust=robust)
    layout = replace(sample.layout, screening=screen_cohort(cohort, kept, sample), usage=usage)
    return replace(sample, layout=layout, given=cohort.placement)


def read_cohort(
    X: Any, y: Any, subjects: Any, *, crossed: bool, covariates: Any, missing: str, scope: Scope
) -> Cohort:
    """Read the curves and their labels as given. `crossed` factors must be real categories."""
    X, y, subjects, covariates = align(X, y, subjects, covariates)
    curves = read_curves(X, scope)
    design, placement = read_design(
        y, subjects, curves.values.shape, crossed=crossed, complete=missing == "raise"
    )
    table = None
    lacks_covariate = None
    if covariates is not None:
        others, given_curves = split_curves(covariates)
        table = read_table(others, len(curves.values), "covariates")
        check_is_no_bare_curve(table, curves)
        curves, lacks_curve = with_covariates(curves, given_curves, missing, "covariate")
        lacks_covariate = lacks_curve | missing_rows(table, missing, "covariate")
    known: dict[bytes, Labels] = {}  # channels that keep the same curves share their labels

    def read_labels(kept: Mask) -> Labels:
        if kept.tobytes() in known:
            return known[kept.tobytes()]
        own_design, own_placement = design, placement
        if not kept.all():
            shape = (int(kept.sum()), *curves.values.shape[1:])
            own_y, own_subjects = keep_labels(y, subjects, kept)
            own_design, own_placement = read_design(own_y, own_subjects, shape, complete=False)
        variables = []
        if table is not None:
            for name, column in table[kept].items():
                variables.append(read_variable(name, column, "covariate"))
        variables += curve_variables(curves, "covariate", kept).values()
        by_name = {variable.name: variable for variable in variables}
        labels = Labels(own_design, own_placement, by_name, peers=own_placement, slopes=variables)
        return known.setdefault(kept.tobytes(), labels)

    return Cohort(curves, missing, placement, lacks_covariate, read_labels, design)


def fit_groups(
    curves: Curves, labels: Labels, quadrature: str, *, has_gaps: bool, robust: bool
) -> Sample:
    """Average repeated trials, and fit the cells' centres; the layout still lacks any remarks."""

    def fit(curves: Curves, root_weights: Floats, has_gaps: bool) -> Sample:
        sample = _fit_means(curves, labels, root_weights, has_gaps)
        return with_huber_centres(sample) if robust else sample

    return fit_at_places(fit, curves, quadrature, has_gaps=has_gaps)


def _fit_means(curves: Curves, labels: Labels, root_weights: Floats, has_gaps: bool) -> Sample:
    """Choose between the groups' means and the linear model, which is done nowhere else."""
    used = _Data(curves, labels.design, labels.placement)
    variables = list((labels.variables | curve_variables(curves, "covariate")).values())
    is_complete = used.placement.lacking is None and not has_gaps
    grouped = _group(used, root_weights) if is_complete else None
    if grouped is not None and not variables:
        means = _by_cell(grouped.means, used.design)
        variances = _by_cell(grouped.variances, used.design)
        layout = Layout(curves.grid, used.design, means, variances, preparation=curves.preparation)
        return Sample(
            layout,
            curves.point_order,
            subjects=grouped,
            codes=used.placement.groups,
            template=curves.template,
            values=curves.values,
        )
    return replace(_with_linear_model(used, variables, root_weights), subjects=grouped)


def screen_cohort(cohort: Cohort, kept: Mask, joint: Sample | None) -> Screening:
    """Screen the curves as given, with the moments of a `joint` fit if they are of the same."""
    curves, placement = cohort.curves, cohort.placement
    is_as_given = placement.slots is None and kept.all() and not curves.places.by_channel
    grouped = joint.subjects if joint is not None and is_as_given else None
    assert cohort.design is not None
    cells = np.where(kept, placement.cells, len(cohort.design.classes))
    return screen(curves.values, cells, curves.names, grouped, region=curves.places.region)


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
    curves, design, placement = data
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
        adjustment=adjustment,
        preparation=curves.preparation,
    )
    covariates = None
    if adjustment is not None and not any(adjustment.within) and not adjustment.curves:
        covariates = _by_subject(variables, placement)
    return Sample(
        layout,
        curves.point_order,
        codes=placement.groups,
        labelled_model=model,
        covariates=covariates,
        template=curves.template,
        values=curves.values,
    )


def _by_subject(variables: list[Variable], placement: Placement) -> Floats:
    """Return each subject's covariates, centred and scaled to a largest size of 1."""
    columns = np.hstack([variable.columns for variable in variables])
    columns = columns - subject_average(columns, placement.owners)
    by_subject = np.empty((len(placement.groups), columns.shape[1]))
    by_subject[placement.owners] = columns / np.abs(columns).max(axis=0)
    return by_subject
