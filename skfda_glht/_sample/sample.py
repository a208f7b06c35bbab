"""The one validated sample that every estimator works on."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves

from .alignment import align
from .curves.grid import QUADRATURES
from .curves.reader import Curves, check_finite, read_curves
from .design.covariates import (
    Variable,
    describe_adjustment,
    missing_rows,
    read_table,
    read_variable,
    subject_average,
)
from .design.factors import Design, Placement, read_design
from .design.matrix import Model, average, build_model, cell_columns
from .layout import Layout
from .missing.drop_or_available import check_cells_remain, choose_curves, keep_rows
from .screening.probe import screen


@dataclass(frozen=True, eq=False)
class Sample:
    """Curves in complete groups, or as a linear model, or both.

    In `subjects`, each subject's conditions are laid end to end. It is None for incomplete data.
    There is a `model` unless the means of those groups are all that is fitted.
    """

    layout: Layout
    point_order: Indices | None
    subjects: GroupedCurves | None = None
    codes: Indices | None = None  # the group of each subject
    model: Model | None = None
    covariates: Floats | None = None  # centred, of each subject, if none varies within subjects
    _derived: dict[tuple[bytes, int | None], GroupedCurves] = field(default_factory=dict)

    def curves(self, within: Floats | None, channel: int | None) -> GroupedCurves:
        """Return the subjects' curves for orthonormal rows over the conditions, and a channel.

        Equal requests get the same object, through which hypotheses share their products.
        """
        assert self.subjects is not None
        if within is None and channel is None:
            return self.subjects
        key = (b"" if within is None else (within.round(13) + 0.0).tobytes(), channel)
        if key not in self._derived:
            self._derived[key] = self._derive(self.subjects, within, channel)
        return self._derived[key]

    def _derive(
        self, source: GroupedCurves, within: Floats | None, channel: int | None
    ) -> GroupedCurves:
        n_points = self.layout.grid.size
        channels = slice(None) if channel is None else slice(channel, channel + 1)
        values, copies, magnitudes = source.values[:, :, channels], 1, None
        if within is not None:
            n, _, p = values.shape
            copies = len(within)
            used = np.flatnonzero(within.any(axis=0))
            conditions = values.reshape(n, source.copies, -1)[:, used]
            # Differences from one condition make a subject's own level cancel exactly.
            conditions[:, 1:] -= conditions[:, :1]
            rows = within[:, used]
            totals = rows.sum(axis=1)
            rows[:, 0] = np.where(np.abs(totals) > 1e-12, totals, 0)
            values = (rows @ conditions).reshape(n, copies * n_points, p)
            # The differences keep the rounding of the values that they were taken from.
            assert source.variances is not None
            squares = (source.means**2 + source.variances)[:, :, channels]
            squares = within**2 @ squares.reshape(len(squares), source.copies, -1)
            magnitudes = np.sqrt(squares).reshape(len(squares), -1, p)
        assert self.codes is not None
        root_weights = source.root_weights[: copies * n_points]
        values = np.ascontiguousarray(values)
        return group_curves(values, self.codes, root_weights, source.resolution, copies, magnitudes)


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

    This is the one place that chooses between the groups' means and the linear model.
    """
    check_choice("quadrature", quadrature, QUADRATURES)
    X, y, subjects, covariates = align(X, y, subjects, covariates)
    curves = given = read_curves(X)
    strict = missing == "raise"
    design, placement = read_design(
        y, subjects, curves.values.shape, crossed=crossed, complete=strict
    )
    cells, table, absent, usage = placement.cells, None, None, None
    if covariates is not None:
        table = read_table(covariates, len(cells), "covariates")
        absent = missing_rows(table, missing, "covariate")
    if not strict:
        kept, usage = choose_curves(curves, placement, absent, missing)
        if usage is not None and usage.left_out:
            check_cells_remain(design, placement, kept, usage)
            curves, y, subjects = keep_rows(curves, y, subjects, kept)
            design, placement = read_design(y, subjects, curves.values.shape, complete=False)
            table = None if table is None else table[kept]
            lacking = placement.lacking
            usage = replace(usage, n_lacking=0 if lacking is None else len(lacking))
    columns = () if table is None else table.items()
    variables = [read_variable(name, column, "covariate") for name, column in columns]

    root_weights = curves.grid.root_weights(quadrature)
    grouped = None
    if placement.lacking is None and not (usage and usage.n_gapped):
        grouped = _group(curves, design, placement, root_weights)
    own = grouped if placement.slots is None and curves is given else None
    screening = screen(given.values, cells, given.names, own)
    if grouped is not None and not variables:
        means, variances = (_by_cell(x, design) for x in (grouped.means, grouped.variances))
        layout = Layout(curves.grid, design, means, variances, screening, usage)
        return Sample(layout, curves.point_order, grouped, placement.groups)

    check_magnitude(curves)
    columns, needs = cell_columns(variables, placement), placement.cells[:, np.newaxis]
    model = build_model(
        curves, columns, placement, placement.groups, needs, root_weights, "covariate"
    )
    adjustment = describe_adjustment(variables, design, placement) if variables else None
    means = model.linear.combine(model.rows(np.eye(len(design.classes))))
    design = replace(design, trials=model.trials)
    layout = Layout(curves.grid, design, means, model.variances(), screening, usage, adjustment)
    between = (
        _by_subject(variables, placement) if adjustment and not any(adjustment.within) else None
    )
    return Sample(layout, curves.point_order, grouped, placement.groups, model, between)


def check_magnitude(curves: Curves) -> None:
    """Refuse values, other than NaN, whose squares would overflow."""
    largest = max(np.fmax.reduce(curves.values, None), -np.fmin.reduce(curves.values, None))
    if largest > 1e120:
        raise ValueError(_too_large(largest))


def _too_large(largest: float) -> str:
    return (
        f"The values in X, up to {largest:.3g}, are too large to square. Divide each channel by a "
        "constant; the tests do not depend on units."
    )


def _group(
    curves: Curves, design: Design, placement: Placement, root_weights: Floats
) -> GroupedCurves:
    values, n_conditions = curves.values, design.table.shape[1]
    if placement.slots is not None:
        values = average(values, placement.slots, skip_gaps=False)
        values = values.reshape(-1, n_conditions * values.shape[1], values.shape[2])
        root_weights = np.tile(root_weights, n_conditions)
    grouped = group_curves(values, placement.groups, root_weights, curves.resolution, n_conditions)
    # Any value that is not finite shows in the moments, which saves a pass over the data.
    if not (grouped.scatter.max() < 1e290 and grouped.noise.max() < 1e250):
        check_finite(curves)
        raise ValueError(_too_large(np.abs(curves.values).max()))
    return grouped


def _by_cell(values: Any, design: Design) -> Floats:
    """Cut the groups' curves, whose conditions lie end to end, into those of the cells."""
    if design.table.shape[1] == 1:
        return values
    return values.reshape(design.table.size, -1, values.shape[2])[design.table.argsort(axis=None)]


def _by_subject(variables: list[Variable], placement: Placement) -> Floats:
    columns = np.hstack([variable.columns for variable in variables])
    columns = columns - subject_average(columns, placement.owners)
    out = np.empty((len(placement.groups), columns.shape[1]))
    out[placement.owners] = columns / np.abs(columns).max(axis=0)
    return out
