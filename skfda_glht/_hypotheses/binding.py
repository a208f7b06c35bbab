"""Join a statement and a sample into a problem that can be tested."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._sample.regression import RegressionSample
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.models.linear.model import LinearModel, make_model
from skfda_glht._statistics.models.linear.problem import ModelProblem, pose_model
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.resampling.source import Data, pose, row_basis, separate, tidy_rows

from . import refusals
from .statement import Statement


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """A statement with the problem that it poses, and the arguments from which `pose` made it."""

    statement: Statement
    problem: Problem
    curves: Data
    groups: Indices
    rows: Floats
    dominant: tuple[Hashable, float] | None = None  # a subject, and its share of the leverage

    @property
    def context(self) -> str:
        """The start of a message about this hypothesis, if it is one of a family."""
        return _context(self.statement)

    @property
    def strata(self) -> Indices:
        """The stratum of each subject of the sample."""
        if isinstance(self.curves, LinearModel):
            return self.curves.strata
        return np.arange(len(self.curves.sizes)).repeat(self.curves.sizes)


@dataclass(frozen=True, eq=False)
class Binder:
    """Poses statements on one sample. Each group in a hypothesis needs `least` subjects.

    With `by_subject`, a model has one curve a subject, its conditions laid end to end.
    """

    sample: Sample
    least: int
    by_subject: bool
    _models: dict[Hashable, LinearModel] = field(default_factory=dict)

    def bind(self, statement: Statement) -> Hypothesis:
        """Pose a statement, or say why it cannot be tested."""
        sample, layout = self.sample, self.sample.layout
        if sample.model is None or self.by_subject:
            hypothesis = self._on_groups(statement)
        else:
            hypothesis = self._on_model(statement)
        problem = hypothesis.problem
        if isinstance(problem, ModelProblem) and not problem.loads.tested.any():
            raise ValueError(hypothesis.context + refusals.untestable(problem))
        if problem.redundant_channel >= 0:
            names = layout.grid.for_channel(statement.channel).channels
            reason = refusals.singular(problem, names, _is_paired(statement, sample))
            raise ValueError(hypothesis.context + reason)
        if not math.isfinite(problem.eigenvalues[-1]):
            raise ValueError("null_value is too large to square. Give it in the units of X.")
        return hypothesis

    def _on_groups(self, statement: Statement) -> Hypothesis:
        sample, design = self.sample, self.sample.layout.design
        weights = statement.contrast.weights
        groups = design.groups_in(weights)
        rows = weights.take(design.table.take(groups, axis=0), axis=1)
        within = None
        if rows.shape[2] > 1:
            within = _within_subjects(rows)
            rows = rows @ within.T
        curves = sample.curves(within, statement.channel)
        sizes = curves.sizes[groups]
        if min(sizes.tolist()) < self.least:
            labels: list[object] = [design.group_label(group) for group in groups]
            reason = refusals.small_groups(
                labels, sizes, design, self.least, statement.bootstrap_line
            )
            raise ValueError(_context(statement) + reason)
        null_value = statement.right_side(sample.layout.grid)
        if sample.model is None:
            return Hypothesis(
                statement, pose(curves, groups, rows, null_value), curves, groups, rows
            )

        model = self._subject_model(curves)
        between, null_value = separate(rows, null_value)
        rows = np.zeros((len(between), model.design.shape[1]))
        rows[:, groups] = between
        hypothesis = self._posed(statement, model, groups, rows, null_value)
        assert isinstance(hypothesis.problem, ModelProblem)
        informing = np.unique(model.strata[hypothesis.problem.loads.subjects])
        if len(small := informing[curves.sizes[informing] < self.least]):
            label, size = design.group_label(small[0]), curves.sizes[small[0]]
            reason = refusals.small_bystander(label, size, self.least, statement.bootstrap_line)
            raise ValueError(_context(statement) + reason)
        return hypothesis

    def _on_model(self, statement: Statement) -> Hypothesis:
        sample, weights = self.sample, statement.contrast.weights
        assert sample.model is not None
        design, cells = sample.layout.design, np.flatnonzero(weights.any(axis=0))
        if isinstance(sample, RegressionSample):
            cells = np.unique(np.concatenate([sample.needs[column] for column in cells]))
        elif design.sizes[cells].min() < self.least:
            labels: list[object] = [design.classes[cell] for cell in cells]
            reason = refusals.small_groups(
                labels, design.sizes[cells], design, self.least, statement.bootstrap_line
            )
            raise ValueError(_context(statement) + reason)
        model = sample.model.linear
        if statement.channel is not None:
            if statement.channel not in self._models:
                self._models[statement.channel] = model.for_channel(statement.channel)
            model = self._models[statement.channel]
        null_value = statement.right_side(sample.layout.grid)
        rows = sample.model.rows(weights)
        if model.steady:
            # Where visits are missing, a trace of the subjects' levels would pass for the error.
            inner = pose_model(model.within_subjects(), cells, rows, null_value)
            if inner.loads.tested.any() and inner.redundant_channel >= 0:
                names = sample.layout.grid.for_channel(statement.channel).channels
                raise ValueError(_context(statement) + refusals.singular(inner, names, True))
        return self._posed(statement, model, cells, rows, null_value)

    def _posed(
        self,
        statement: Statement,
        model: LinearModel,
        cells: Indices,
        rows: Floats,
        null_value: Floats | None,
    ) -> Hypothesis:
        problem, dominant = pose(model, cells, rows, null_value), None
        assert isinstance(problem, ModelProblem) and self.sample.model is not None
        if (found := problem.dominant_subject()) is not None:
            dominant = self.sample.model.subject_names[found[0]], found[1]
        return Hypothesis(statement, problem, model, cells, rows, dominant)

    def _subject_model(self, curves: GroupedCurves) -> LinearModel:
        if curves not in self._models:
            assert self.sample.covariates is not None
            strata = np.arange(len(curves.sizes)).repeat(curves.sizes)
            means = np.eye(len(curves.sizes))[strata]
            self._models[curves] = make_model(
                curves.values[curves.order],
                np.hstack([means, self.sample.covariates[curves.order]]),
                np.arange(len(strata)),
                strata,
                strata[:, np.newaxis],
                curves.root_weights,
                curves.resolution,
                (curves.levels**2).mean(axis=0),
            )
        return self._models[curves]


def _context(statement: Statement) -> str:
    return "" if statement.name is None else f"Cannot test {statement.name!r}. "


def _is_paired(statement: Statement, sample: Sample) -> bool:
    """Tell whether a subject's own level cancels from every row."""
    design, weights = sample.layout.design, statement.contrast.weights
    if sample.layout.coefficients is not None or design.table.shape[1] == 1:
        return False
    return bool(np.abs(weights[:, design.table].sum(axis=2)).max() < 1e-9 * np.abs(weights).max())


def _within_subjects(rows: Floats) -> Floats:
    """Return the contrast within subjects that, crossed with one between groups, gives the rows."""
    n_rows, n_groups, n_conditions = rows.shape
    unit = tidy_rows(rows)
    within = row_basis(unit.reshape(-1, n_conditions))
    between = row_basis(unit.swapaxes(1, 2).reshape(-1, n_groups))
    if len(orthonormalize(rows.reshape(n_rows, -1))[0]) != len(within) * len(between):
        raise ValueError(
            "Subjects were measured in several conditions, and this hypothesis is not one "
            "contrast between groups crossed with one contrast within subjects. Test its parts "
            "one by one; FactorialGLHT tests each main effect and interaction."
        )
    return within
