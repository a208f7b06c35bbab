"""Curves and their design matrix; docs/linear-model.md has the formulas."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.pointwise import average
from skfda_glht._statistics.models.problem import Estimate
from skfda_glht._storage.records import record
from skfda_glht._tolerances import NO_DEGREES_OF_FREEDOM, RANK_TOLERANCE

from .estimate import estimate_combination
from .fits import Batch, Fits, fit_design, gap_batches
from .problem import ModelProblem, pose_model
from .subject_rows import SubjectRows

_NUMBERS_IN_A_BATCH = 1_000_000  # in one array of a batch of gap patterns
_NUMBERS_IN_KEPT_FITS = 8_000_000  # past this, fits are made anew whenever they are needed


@record("linear model")
@dataclass(frozen=True, eq=False)
class LinearModel:
    """The general `Model`: rows of curves, sorted by subject, with the subjects sorted by stratum.

    A part of each subject's mean has been taken from `values`, and is taken from `design` for each
    gap pattern; see `SubjectRows.less_means`. Without gaps, the design's columns are then
    orthonormal. `make_model` builds one.
    """

    values: Floats  # (rows, M, p), and 0 in gaps
    observed: Mask | None  # (rows, M); None if there are no gaps
    design: Floats
    coding: Floats  # the coefficients of the columns as given are coding @ those of `design`
    subjects: Indices  # of each row
    strata: Indices  # of each subject
    cells: Indices  # (rows, any): each row's cells, which a point needs enough subjects of
    ratio: float  # of the variance between subjects, tau^2, to that within them, sigma^2
    root_weights: Floats  # square roots of the quadrature weights
    noise: Floats  # (M, p): the variance that rounding alone could give one row
    steady: bool = False  # in some channel, only rounding is left of the errors within subjects

    @property
    def has_gaps(self) -> bool:
        """Whether some row lacks some grid point."""
        return self.observed is not None

    @property
    def is_complete_groups(self) -> bool:
        """False, whatever the design."""
        return False

    @property
    def curves(self) -> Floats:
        """A view of `values` with the usual axes (row, copy, point, channel), and one copy."""
        return self.values[:, np.newaxis]

    @cached_property
    def subject_rows(self) -> SubjectRows:
        """The rows of each subject."""
        return SubjectRows(self.subjects)

    def pose(self, cells: Indices, rows: Floats, null_value: Floats | None) -> ModelProblem:
        """Set up the hypothesis that rows of weights on the coefficients equal `null_value`."""
        return pose_model(self, cells, rows, null_value)

    def estimate(self, cells: Indices, row: Floats, pooled_at: Floats | None = None) -> Estimate:
        """Estimate one combination of the coefficients, whose weights are not all zero."""
        return estimate_combination(self, cells, row, pooled_at)

    def detached(self) -> Self:
        """Return the model itself, whose values are never the caller's array."""
        return self

    @cached_property
    def complete(self) -> Fits:
        """The fit if every row were observed."""
        return self._fit(None)

    def fits(self) -> Iterator[Fits]:
        """Yield fits that together cover all the points."""
        if not self.has_gaps:
            return iter([self.complete])
        return iter(self._kept_fits or map(self._fit, self._batches))

    @cached_property
    def _batches(self) -> list[Batch]:
        assert self.observed is not None
        numbers_a_pattern = max(self.design.size, self.design.shape[1] ** 2)
        return gap_batches(self.observed, max(_NUMBERS_IN_A_BATCH // numbers_a_pattern, 1))

    @cached_property
    def _kept_fits(self) -> list[Fits] | None:
        n_patterns = sum(len(batch.points) for batch in self._batches)
        if n_patterns * self.design.size > _NUMBERS_IN_KEPT_FITS:
            return None
        return [self._fit(batch) for batch in self._batches]

    def _fit(self, batch: Batch | None) -> Fits:
        seen = None if batch is None else batch.seen
        design = self.less_means(self.design[np.newaxis], seen)
        return fit_design(design, self.subject_rows, batch)

    def residuals(self, curves: Floats | None = None) -> Floats:
        """Return what the design leaves of the model's own `curves`, or of others like them."""
        curves = self.curves if curves is None else curves
        residuals = np.empty(curves.shape)
        for fits in self.fits():
            values = fits.take(curves)
            fitted = fits.basis @ (fits.basis.swapaxes(1, 2) @ values)
            fits.put(residuals, np.subtract(values, fitted, out=fitted))
        return residuals

    def held_out(self, residuals: Floats) -> Floats:
        """Return (I - P_jj)^(-1) e_j: each subject's residuals from the fit to the others."""
        held_out = np.empty(residuals.shape)
        for fits in self.fits():
            values = fits.take(residuals)
            fits.put(held_out, values + self.subject_rows.apply_outer_square(fits.adjusted, values))
        return held_out

    def combine(self, rows: Floats) -> Floats:
        """Return rows times the coefficients as given; NaN where that cannot be estimated."""
        rows = rows @ self.coding
        squared_lengths = (rows**2).sum(axis=1)
        combinations = np.empty((len(rows), 1, *self.values.shape[1:]))
        for fits in self.fits():
            projections = fits.basis.swapaxes(1, 2) @ fits.take(self.curves)
            estimates = rows @ fits.to_coefficients @ projections
            unknown_squares = ((rows @ fits.unknown) ** 2).sum(axis=2)
            estimates[unknown_squares > RANK_TOLERANCE * squared_lengths] = np.nan
            fits.put(combinations, estimates)
        return combinations[:, 0]

    def cell_variances(self, cells: Indices) -> Floats:
        """Return each cell's variance about the fit, with the subjects' own levels put back."""
        squares = self.curves_less_means(self.residuals()[:, 0], self.ratio, undo=True)
        squares **= 2
        n_rows = len(cells)
        members = csr_array((np.ones(n_rows), (cells, np.arange(n_rows))))
        totals = (members @ squares.reshape(n_rows, -1)).reshape(-1, *squares.shape[1:])
        seen = np.ones((n_rows, 1)) if self.observed is None else self.observed
        leverages = (self.complete.basis[0] ** 2).sum(axis=1, keepdims=True)
        df = members @ (seen * (1 - leverages))
        return totals / np.where(df > NO_DEGREES_OF_FREEDOM, df, np.nan)[..., np.newaxis]

    def averaged(self, residuals: Floats, windows: csr_array) -> Self:
        """Return the model of each row's mean residual over those points of a window that it has.

        The `residuals` stand for `values`, and `windows` has a row of weights on the points for
        each. There must be gaps.
        """
        assert self.observed is not None
        as_given = self.curves_less_means(residuals, self.ratio, undo=True)
        as_given = as_given * self.observed[:, :, np.newaxis]
        totals = average(as_given[:, np.newaxis], windows)[:, 0]
        coverage = (windows @ self.observed.T.astype(float)).T
        is_seen = coverage > 0
        model = replace(
            self,
            values=totals / np.where(is_seen, coverage, 1)[:, :, np.newaxis],
            observed=np.ascontiguousarray(is_seen),
            root_weights=np.ones(windows.shape[0]),
            noise=windows @ self.noise,
        )
        return replace(model, values=model.curves_less_means(model.values, self.ratio))

    def within_subjects(self) -> Self:
        """Return the model of each subject's departures from its own mean."""
        return replace(self, values=self.curves_less_means(self.values, np.inf), ratio=np.inf)

    def less_means(self, values: Floats, seen: Mask | None) -> Floats:
        """Apply `SubjectRows.less_means`, with the model's ratio, to (gap pattern, row, column)."""
        return self.subject_rows.less_means(values, seen, self.ratio)

    def curves_less_means(self, values: Floats, ratio: float, undo: bool = False) -> Floats:
        """Apply `SubjectRows.less_means` to curves (row, point, channel) with the model's gaps."""
        if self.observed is None:
            flat = values.reshape(1, len(values), -1)
            return self.subject_rows.less_means(flat, None, ratio, undo).reshape(values.shape)
        by_point = self.subject_rows.less_means(values.swapaxes(0, 1), self.observed.T, ratio, undo)
        return np.ascontiguousarray(by_point.swapaxes(0, 1))
