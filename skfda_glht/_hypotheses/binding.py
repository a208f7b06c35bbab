"""Join a statement and a sample into a problem that can be tested, or say why it cannot."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._phrases import and_list
from skfda_glht._sample.design.cells import lone_levels
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.models import row_spaces
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.models.huber.fit import HuberFit
from skfda_glht._statistics.models.linear.building import make_model
from skfda_glht._statistics.models.linear.dominance import find_dominant_subject
from skfda_glht._statistics.models.linear.model import LinearModel
from skfda_glht._statistics.models.linear.problem import ModelProblem
from skfda_glht._statistics.models.model import Model
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._tolerances import CANCELLED_WEIGHTS

from . import refusals
from .statement import Statement


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """A statement with the problem that it poses, which is ``model.pose(cells, rows, ...)``."""

    statement: Statement
    problem: Problem
    model: Model
    cells: Indices
    rows: Floats
    dominant: tuple[Hashable, float] | None = None  # a subject, and its part of the leverage
    subject_numbers: Indices | None = None  # of the model's subjects, if channels have their own
    huber: HuberFit | None = None  # of the model, if the hypothesis is about Huber's centre
    null_value: Floats | None = (
        None  # at the places; kept with `huber`, to pose it on clipped curves
    )
    untested_channels: Mask | None = None  # (points, p), where others are tested


def bind_all(
    statements: Sequence[Statement], sample: Sample, fewest: int, *, one_curve_a_subject: bool
) -> list[Hypothesis]:
    """Pose statements on one sample; each group in a hypothesis needs `fewest` subjects.

    For a test that needs `one_curve_a_subject`, each subject's conditions are laid end to end.
    """
    binders: dict[int | None, _Binder] = {}
    for channel in {statement.channel for statement in statements}:
        own = sample.for_channel(channel)
        if own.is_complete_groups:
            binders[channel] = _GroupBinder(own, fewest)
        elif one_curve_a_subject:
            binders[channel] = _AdjustedGroupBinder(own, fewest)
        else:
            binders[channel] = _ModelBinder(own, fewest)
    return [binders[statement.channel].bind(statement) for statement in statements]


class _OnGroups(NamedTuple):
    """A statement on complete groups, with its contrasts within subjects already taken."""

    curves: GroupedCurves
    groups: Indices
    rows: Floats  # (rows, groups, copies)


class _Binder(ABC):
    """Poses statements on one sample, and keeps the models that several of them share."""

    def __init__(self, sample: Sample, fewest: int) -> None:
        self.sample = sample
        self.fewest = fewest
        self.models: dict[Hashable, LinearModel] = {}

    def bind(self, statement: Statement) -> Hypothesis:
        null_value = statement.right_side(self.sample.layout.grid)
        if null_value is not None:
            null_value = self.sample.layout.places.take(null_value)
        hypothesis = self.pose(statement, null_value)
        if hypothesis.problem.is_singular:
            raise self.singular(statement, hypothesis.problem, self.is_paired(statement))
        if not math.isfinite(hypothesis.problem.eigenvalues[-1]):
            raise ValueError("null_value is too large to square. Give it in the units of X.")
        if self.sample.layout.robust:
            huber = self.sample.huber_fit(hypothesis.model)
            hypothesis = replace(hypothesis, huber=huber, null_value=null_value)
        if self.sample.subject_numbers is None:
            return hypothesis
        return replace(hypothesis, subject_numbers=self.sample.subject_numbers)

    @abstractmethod
    def pose(self, statement: Statement, null_value: Floats | None) -> Hypothesis:
        """Set up the problem, whose E may still be singular."""

    def on_groups(self, statement: Statement) -> _OnGroups:
        design = self.sample.layout.design
        weights = statement.contrast.weights
        groups = design.groups_in(weights)
        rows = weights.take(design.table.take(groups, axis=0), axis=1)
        within = None
        if rows.shape[2] > 1:
            within = _within_subjects(rows)
            rows = rows @ within.T
        curves = self.sample.curves(within)
        sizes = curves.sizes[groups]
        if min(sizes.tolist()) < self.fewest:
            small = groups[sizes < self.fewest]
            raise self.too_small(statement, list(map(self.small_group, small)))
        return _OnGroups(curves, groups, rows)

    def with_dominant_subject(
        self, statement: Statement, problem: ModelProblem, rows: Floats
    ) -> Hypothesis:
        """Finish a hypothesis on a linear model."""
        assert self.sample.labelled_model is not None
        if not problem.is_testable:
            lone = lone_levels(self.sample.layout.design, self.sample.labelled_model)
            raise statement.refusal(refusals.untestable(problem, self.sample.layout.grid, lone))
        untested = problem.untested_channels()
        if untested is not None:
            is_never_tested = np.asarray(untested[problem.loads.tested].all(axis=0))
            if is_never_tested.any():
                grid = self.sample.layout.grid
                reason = refusals.untestable_channels(problem, grid, is_never_tested)
                raise statement.refusal(reason)
        named = None
        dominant = find_dominant_subject(problem.loads)
        if dominant is not None:
            named = self.sample.labelled_model.subject_names[dominant.subject], dominant.leverage
        contrast = problem.contrast
        model, cells = contrast.model, contrast.cells
        return Hypothesis(statement, problem, model, cells, rows, named, untested_channels=untested)

    def is_paired(self, statement: Statement) -> bool:
        """Tell whether a subject's own level cancels from every row."""
        layout = self.sample.layout
        if not layout.weighs_cells or layout.design.table.shape[1] == 1:
            return False
        weights = statement.contrast.weights
        totals_of_groups = weights[:, layout.design.table].sum(axis=2)
        return bool(np.abs(totals_of_groups).max() < CANCELLED_WEIGHTS * np.abs(weights).max())

    def small_group(self, group: int) -> refusals.SmallGroup:
        design = self.sample.layout.design
        cells = design.table[group]
        n_given = self.sample.count_given(cells)
        return refusals.SmallGroup(design.group_label(group), design.sizes[cells[0]], n_given)

    def small_cell(self, cell: int) -> refusals.SmallGroup:
        design = self.sample.layout.design
        n_given = self.sample.count_given(np.array([cell]))
        return refusals.SmallGroup(design.classes[cell], design.sizes[cell], n_given)

    def too_small(self, statement: Statement, groups: list[refusals.SmallGroup]) -> ValueError:
        line = statement.bootstrap_line
        reason = refusals.small_groups(groups, self.sample.layout, self.fewest, line)
        return statement.refusal(reason)

    def singular(self, statement: Statement, problem: Problem, paired: bool) -> ValueError:
        channels = self.sample.layout.grid.for_channel(statement.channel).channels
        if self.sample.layout.places.by_channel:
            channels = [and_list(channels)]  # which the problem has as one
        are_features = self.sample.layout.grid.size == 1
        return statement.refusal(refusals.singular(problem, channels, paired, are_features))


class _GroupBinder(_Binder):
    """For complete groups without covariates."""

    def pose(self, statement: Statement, null_value: Floats | None) -> Hypothesis:
        curves, groups, rows = self.on_groups(statement)
        return Hypothesis(statement, curves.pose(groups, rows, null_value), curves, groups, rows)


class _AdjustedGroupBinder(_Binder):
    """For the F tests with covariates: a linear model with one row a subject."""

    def pose(self, statement: Statement, null_value: Floats | None) -> Hypothesis:
        curves, groups, crossed_rows = self.on_groups(statement)
        model = self._model_of(curves)
        between, null_value = row_spaces.on_joined_copies(crossed_rows, null_value)
        rows = np.zeros((len(between), model.design.shape[1]))
        rows[:, groups] = between
        problem = model.pose(groups, rows, null_value)

        # Groups outside the contrast help to fit the slopes, so they need enough subjects too.
        for group in np.unique(model.strata[problem.loads.subjects]):
            if curves.sizes[group] < self.fewest:
                small, line = self.small_group(group), statement.bootstrap_line
                reason = refusals.small_bystander(small, self.sample.layout, self.fewest, line)
                raise statement.refusal(reason)
        return self.with_dominant_subject(statement, problem, rows)

    def _model_of(self, curves: GroupedCurves) -> LinearModel:
        if curves not in self.models:
            assert self.sample.covariates is not None
            strata = curves.strata
            group_columns = np.eye(len(curves.sizes))[strata]
            self.models[curves] = make_model(
                values=curves.values[curves.order],
                design=np.hstack([group_columns, self.sample.covariates[curves.order]]),
                subjects=np.arange(len(strata)),
                strata=strata,
                cells=strata[:, np.newaxis],
                root_weights=curves.root_weights,
                resolution=curves.resolution,
                origin=(curves.levels**2).mean(axis=0),
            )
        return self.models[curves]


class _ModelBinder(_Binder):
    """For the bootstrap on the sample's own linear model."""

    def pose(self, statement: Statement, null_value: Floats | None) -> Hypothesis:
        assert self.sample.labelled_model is not None
        weights = statement.contrast.weights
        cells = self.sample.cells_needed(weights)
        design = self.sample.layout.design
        if self.sample.layout.weighs_cells and design.sizes[cells].min() < self.fewest:
            small = cells[design.sizes[cells] < self.fewest]
            raise self.too_small(statement, list(map(self.small_cell, small)))

        model = self.sample.labelled_model.linear
        rows = self.sample.labelled_model.rows(weights)
        if model.steady:
            # Where visits are missing, a trace of the subjects' levels would pass for the error.
            within = model.within_subjects().pose(cells, rows, null_value)
            if within.is_testable and within.is_singular:
                raise self.singular(statement, within, paired=True)
        return self.with_dominant_subject(statement, model.pose(cells, rows, null_value), rows)


def _within_subjects(rows: Floats) -> Floats:
    """Return the contrast within subjects that, crossed with one between groups, gives the rows."""
    within = row_spaces.within_subjects(rows)
    between = row_spaces.between_groups(rows)
    if row_spaces.rank(rows) != len(within) * len(between):
        raise ValueError(
            "Subjects were measured in several conditions, and this hypothesis is not one "
            "contrast between groups crossed with one contrast within subjects. Test its parts "
            "one by one; FactorialGLHT tests each main effect and interaction."
        )
    return within
