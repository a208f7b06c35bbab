"""The rows of either kind of model, in the one form that Huber's fit takes.

Curves here have the axes (row, copy, point, channel), and the rows are sorted by stratum.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves
from skfda_glht._statistics.models.linear.fits import ALL_CHANNELS, Fits
from skfda_glht._statistics.models.linear.model import LinearModel
from skfda_glht._statistics.models.model import Model
from skfda_glht._statistics.models.pointwise import by_copy
from skfda_glht._tolerances import RANK_TOLERANCE


class Piece(NamedTuple):
    """Grid points and channels that share a design."""

    points: Indices | slice
    basis: Floats  # (rows, any): orthonormal columns that span what is fitted
    channels: slice = ALL_CHANNELS


class LeastSquares(NamedTuple):
    """A fit to start from."""

    residuals: Floats
    pieces: list[Piece]
    involved: Mask  # the rows that it concerns


class Rows(ABC):
    """A model's curves, with what each row belongs to."""

    curves: Floats
    seen: Mask  # (rows, M)
    subjects: Indices
    strata: Indices
    cells: Indices
    rounding: Floats  # (M, p): the largest difference between two values that are the same
    predictors: Floats | None = None  # (rows, any): what the spread may follow within a stratum

    @cached_property
    def seen_values(self) -> Mask:
        """`seen` as (rows, M, p). NumPy is slow to broadcast along a short last axis."""
        return np.stack([self.seen] * self.curves.shape[3], axis=2)

    @abstractmethod
    def full_fit(self) -> LeastSquares:
        """Fit the whole model."""

    @abstractmethod
    def null_fit(self, cells: Indices, rows: Floats, null_value: Floats | None) -> LeastSquares:
        """Fit under a hypothesis, which is given as for `Model.pose`."""

    @abstractmethod
    def model_of(self, curves: Floats) -> Model:
        """Return the same model for other curves."""


def rows_of(model: Model) -> Rows:
    """Return the rows of a model."""
    if isinstance(model, GroupedCurves):
        return _GroupRows(model)
    assert isinstance(model, LinearModel)
    return _LinearRows(model)


class _GroupRows(Rows):
    """One row a subject, whose copies are its contrasts within subjects."""

    def __init__(self, model: GroupedCurves) -> None:
        self.model = model
        self.curves = by_copy(model.values[model.order], model.copies)
        n_subjects, _, n_points, _ = self.curves.shape
        self.seen = np.ones((n_subjects, n_points), dtype=bool)
        self.subjects = np.arange(n_subjects)
        self.strata = self.cells = model.strata
        levels = np.linalg.norm(by_copy(model.levels, model.copies), axis=1)
        self.rounding = model.resolution * levels.max(axis=0)

    def full_fit(self) -> LeastSquares:
        model = self.model
        everybody = np.ones(len(self.curves), dtype=bool)
        return self._about(model.means, np.eye(len(model.sizes)), everybody)

    def null_fit(self, cells: Indices, rows: Floats, null_value: Floats | None) -> LeastSquares:
        model = self.model
        problem = model.pose(cells, rows, null_value)
        means = model.means.copy()
        means[cells] -= np.tensordot((problem.mixing / problem.sizes).T, problem.departure, axes=1)
        free_of_cells = null_space(problem.mixing / np.sqrt(problem.sizes))
        free = np.zeros((len(model.sizes), free_of_cells.shape[1]))
        free[cells] = free_of_cells
        return self._about(means, free, np.isin(self.strata, cells))

    def _about(self, means: Floats, free: Floats, involved: Mask) -> LeastSquares:
        """Return the fit of these means; `free` has orthonormal columns over the groups."""
        residuals = self.curves - by_copy(means, self.model.copies)[self.strata]
        basis = (free / np.sqrt(self.model.sizes)[:, np.newaxis])[self.strata]
        return LeastSquares(residuals, [Piece(slice(None), basis)], involved)

    def model_of(self, curves: Floats) -> GroupedCurves:
        model = self.model
        values = np.ascontiguousarray(curves).reshape(model.values.shape)
        return group_curves(
            values,
            self.strata,
            model.root_weights,
            model.resolution,
            model.copies,
            model.magnitudes,
        )


class _LinearRows(Rows):
    """The rows of a linear model, from which a part of each subject's level has been taken."""

    def __init__(self, model: LinearModel) -> None:
        self.model = model
        self.curves = model.curves
        self.seen = np.ones(model.values.shape[:2], dtype=bool)
        if model.observed is not None:
            self.seen = model.observed
        self.subjects = model.subjects
        self.strata = model.strata[model.subjects]
        self.cells = np.unique(model.cells, axis=0, return_inverse=True)[1].ravel()
        self.rounding = np.sqrt(model.noise)
        # The leverage lets the spread grow towards both ends of a slope.
        leverages = (model.complete.basis[0] ** 2).sum(axis=1)
        self.predictors = np.column_stack([model.design, leverages])

    def full_fit(self) -> LeastSquares:
        pieces = [piece for fits in self.model.fits() for piece in _pieces(fits, fits.basis)]
        everybody = np.ones(len(self.curves), dtype=bool)
        return LeastSquares(self.model.residuals(), pieces, everybody)

    def null_fit(self, cells: Indices, rows: Floats, null_value: Floats | None) -> LeastSquares:
        problem = self.model.pose(cells, rows, null_value)
        residuals = self.model.residuals()
        pieces: list[Piece] = []
        for batch in problem.contrast.batches():
            fits = batch.fits
            departure = fits.take(problem.departure[:, np.newaxis])
            fits.put(residuals, fits.take(residuals) + batch.estimate_weights @ departure)
            pieces += _pieces(fits, fits.basis @ batch.free_projector)
        return LeastSquares(residuals, pieces, np.isin(self.subjects, problem.loads.subjects))

    def model_of(self, curves: Floats) -> LinearModel:
        return replace(self.model, values=curves[:, 0] * self.seen[:, :, np.newaxis])


def spanning_axes(columns: Floats) -> Floats:
    """Return an orthonormal basis of columns that are about 1 long, or else mere rounding."""
    axes, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return axes[:, lengths**2 > RANK_TOLERANCE]


def _pieces(fits: Fits, columns: Floats) -> Iterator[Piece]:
    """Yield a piece for each gap pattern, from columns whose singular values are 0 or 1."""
    for pattern, spanning in enumerate(columns):
        points = slice(None) if fits.points is None else fits.points[pattern]
        yield Piece(points, spanning_axes(spanning), fits.channels)
