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

from .curve_columns import CurveColumns
from .estimate import estimate_combination
from .fits import Batch, Fits, fit_design, gap_batches, point_batches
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

    With `curve_columns` each point is fitted to a design of its own. `design` is then a typical
    one, from which come only the counts and weights that must be the same at all points.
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
    curve_columns: CurveColumns | None = None  # as given, like the columns before `coding`

    @property
    def has_gaps(self) -> bool:
        """Whether some row lacks some grid point."""
        return self.observed is not None

    @property
    def differs_by_point(self) -> bool:
        """Whether the points have different fits, by gaps or by a covariate's curve."""
        return self.has_gaps or self.curve_columns is not None

    @property
    def designs_a_point(self) -> int:
        """1 if all channels have the same design, and otherwise their number."""
        return 1 if self.curve_columns is None else self.curve_columns.n_channels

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
        estimate = estimate_combination(self._with_one_design_a_point(), cells, row, pooled_at)
        return replace(estimate, value=estimate.value.reshape(self.noise.shape))

    def _with_one_design_a_point(self) -> Self:
        """Make the channels points of their own, if each has its own design."""
        n_designs = self.designs_a_point
        if self.curve_columns is None or n_designs == 1:
            return self
        return replace(
            self,
            values=self.values.reshape(len(self.values), -1, 1),
            observed=None if self.observed is None else self.observed.repeat(n_designs, axis=1),
            root_weights=self.root_weights.repeat(n_designs),
            noise=self.noise.reshape(-1, 1),
            curve_columns=self.curve_columns.channels_as_points(),
        )

    def units_of(self, rows: Floats) -> Floats:
        """Return what turns each row's value as given into the fitted one, at each place."""
        if self.curve_columns is None:
            return np.ones((len(rows), 1, 1))
        return self.curve_columns.units_of(rows)

    def at_points(self, points: slice) -> Self:
        """Return the model of these points alone."""
        columns = self.curve_columns
        return replace(
            self,
            values=self.values[:, points],
            observed=None if self.observed is None else self.observed[:, points],
            root_weights=self.root_weights[points],
            noise=self.noise[points],
            curve_columns=None if columns is None else columns.at_points(points),
        )

    def detached(self) -> Self:
        """Return the model itself, whose values are never the caller's array."""
        return self

    @cached_property
    def complete(self) -> Fits:
        """The fit if every row were observed."""
        return self._fit(None)

    def fits(self) -> Iterator[Fits]:
        """Yield fits that together cover all the points."""
        if not self.differs_by_point:
            return iter([self.complete])
        return iter(self._kept_fits or map(self._fit, self._batches))

    @cached_property
    def _batches(self) -> list[Batch]:
        numbers_a_pattern = max(self.design.size, self.design.shape[1] ** 2)
        most_patterns = max(_NUMBERS_IN_A_BATCH // numbers_a_pattern, 1)
        if self.curve_columns is not None:
            n_points = self.values.shape[1]
            return point_batches(self.observed, n_points, self.designs_a_point, most_patterns)
        assert self.observed is not None
        return gap_batches(self.observed, most_patterns)

    @cached_property
    def _kept_fits(self) -> list[Fits] | None:
        n_patterns = sum(len(batch.points) for batch in self._batches)
        if n_patterns * self.design.size > _NUMBERS_IN_KEPT_FITS:
            return None
        return [self._fit(batch) for batch in self._batches]

    def _fit(self, batch: Batch | None) -> Fits:
        seen = None if batch is None else batch.seen
        design = self.design[np.newaxis]
        if batch is not None and self.curve_columns is not None:
            design = self.curve_columns.design_at(batch.points[:, 0], batch.channels) @ self.coding
        return fit_design(self.less_means(design, seen), self.subject_rows, batch)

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
        units = self.units_of(rows)
        rows = rows @ self.coding
        squared_lengths = (rows**2).sum(axis=1)
        combinations = np.empty((len(rows), 1, *self.values.shape[1:]))
        for fits in self.fits():
            projections = fits.basis.swapaxes(1, 2) @ fits.take(self.curves)
            estimates = rows @ fits.to_coefficients @ projections
            unknown_squares = ((rows @ fits.unknown) ** 2).sum(axis=2)
            estimates[unknown_squares > RANK_TOLERANCE * squared_lengths] = np.nan
            fits.put(combinations, estimates)
        return combinations[:, 0] / units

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
        each. The covariates' curves are averaged likewise.
        """
        seen = np.ones(residuals.shape[:2]) if self.observed is None else self.observed * 1.0
        as_given = self.curves_less_means(residuals, self.ratio, undo=True)
        totals = average((as_given * seen[:, :, np.newaxis])[:, np.newaxis], windows)[:, 0]
        coverage = (windows @ seen.T).T
        is_seen = coverage > 0
        coverage = np.where(is_seen, coverage, 1)
        columns = self.curve_columns
        model = replace(
            self,
            values=totals / coverage[:, :, np.newaxis],
            observed=np.ascontiguousarray(is_seen) if self.has_gaps else None,
            root_weights=np.ones(windows.shape[0]),
            noise=windows @ self.noise,
            curve_columns=None if columns is None else columns.averaged(seen, coverage, windows),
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
