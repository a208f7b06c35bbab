"""A hypothesis on the coefficients of a linear model."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.sparse import csr_array

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._kernels.moments import whiteners
from skfda_glht._statistics.models.effect_size import ErrorMakeup
from skfda_glht._statistics.models.flips import Flips
from skfda_glht._statistics.models.null_variances import at_least_average, proportional_variances
from skfda_glht._statistics.models.problem import (
    MOST_LEFT_OF_A_CONSTANT,
    GroupedResiduals,
    NullFit,
    Problem,
    Shares,
    SubjectResiduals,
    TotalVariances,
    integrated_squares,
    whitened_eigenvalues,
)
from skfda_glht._statistics.models.strata import slices
from skfda_glht._statistics.models.weighting import Weighting
from skfda_glht._tolerances import LEAST_VARIANCE_IN_A_FIT, NO_LOAD

from .channel_flips import null_flips, whole_rows
from .contrast import ContrastFits, ModelContrast, make_contrast
from .flips import ModelFlips
from .loads import Loads, find_loads, loads_and_df, subject_ranks
from .reweighting import reweighted_contrast
from .slope_variances import is_slope, relative_variances
from .total_variances import scaled_residuals, variances_with_covariates

if TYPE_CHECKING:
    from .model import LinearModel


@dataclass(frozen=True, eq=False)
class ModelProblem(Problem):
    """The hypothesis ``contrast @ coefficients = target``, with the CR2 sandwich as E."""

    contrast: ModelContrast
    loads: Loads
    rows_each: float  # the rank of a subject's weights in the estimate, on average
    row_sign: float = 1.0  # of the first row as given, in the first orthonormal one

    @property
    def orientation(self) -> float:
        """The sign that making the row orthonormal gave it."""
        return self.row_sign

    @property
    def is_testable(self) -> bool:
        """Whether any grid point can be tested."""
        return bool(self.loads.tested.any())

    def untested_channels(self) -> Mask | None:
        """Mark, as (M, p), the channels that lack a test where another has one; None if none do."""
        model = self.contrast.model
        if model.designs_a_point == 1:
            return None
        is_tested = np.zeros(model.noise.shape, dtype=bool)
        for batch in self.contrast.batches():
            has_test = batch.axes.any(axis=(1, 2))
            is_tested[batch.fits.points, batch.fits.channels] = has_test.reshape(-1, 1, 1)
        is_untested = ~is_tested & self.loads.tested[:, np.newaxis]
        return is_untested if is_untested.any() else None

    @property
    def is_testable_without_gaps(self) -> bool:
        """Whether the hypothesis could be tested if every row were observed."""
        return bool(self.contrast.complete.axes.any())

    @property
    def left_out(self) -> Mask | None:
        """The points at which the hypothesis cannot be tested; None if all have one fit."""
        return ~self.loads.tested if self.contrast.model.differs_by_point else None

    @property
    def noise_level(self) -> Floats:
        """The diagonal of E that rounding alone could cause."""
        return self.root_weights**2 @ self.loads.noise

    @property
    def compares_strata(self) -> bool:
        """Whether it mostly sets the subjects' own means in one stratum against another's."""
        weights = self.contrast.subject_weights[self.loads.subjects]
        is_between_subjects = (weights**2).sum() > weights.shape[1] / 2
        left = (weights.sum(axis=0) ** 2).sum() / len(weights)
        cancels = left < MOST_LEFT_OF_A_CONSTANT
        return bool(is_between_subjects and cancels) and not is_slope(weights, self.sizes)

    def subject_residuals(self, shares: Shares, points: slice) -> SubjectResiduals:
        """Return the subjects' mean residuals; within subjects, their shares at a load of 1."""
        model = self.contrast.model
        subjects = self.loads.subjects
        if not self.compares_strata:
            loads = np.broadcast_to(self.loads.squares, (len(subjects), model.values.shape[1]))
            seen = loads[:, points] > NO_LOAD
            scales = np.sqrt(np.where(seen, loads[:, points], 1))[:, np.newaxis, :, np.newaxis]
            return SubjectResiduals(shares.curves[:, :, points] / scales, seen)
        residuals = model.residuals()[:, 0, points]
        observed = np.ones(residuals.shape[:2])
        if model.observed is not None:
            observed *= model.observed[:, points]
        counts = model.subject_rows.sums(observed, axis=0)
        means = model.subject_rows.sums(residuals, axis=0) / np.maximum(counts, 1)[:, :, np.newaxis]
        return SubjectResiduals(means[subjects, np.newaxis], counts[subjects] > 0)

    def reweighted(self, weighting: Weighting) -> Self:
        """Return the same hypothesis with other weights for the strata."""
        contrast = reweighted_contrast(self.contrast, weighting)
        loads = find_loads(contrast)
        departure = self.departure
        if contrast.row_map is not None:
            departure = np.tensordot(contrast.row_map, departure, axes=1)
        error = integrated_squares(_share_curves(contrast, loads), self.root_weights)
        return replace(self, contrast=contrast, loads=loads).with_variation(departure, error)

    def averaged(
        self, shares: Shares, flips: Flips, windows: csr_array
    ) -> tuple[Self, Shares, Flips]:
        """If points differ, fit anew to the averages of the null residuals, which have no mean."""
        if not flips.differs_by_point:
            return super().averaged(shares, flips, windows)
        model = self.contrast.model
        model = model.averaged(whole_rows(flips, len(model.values))[:, 0], windows)
        problem = replace(self._on_null_residuals(model), root_weights=model.root_weights)
        flips = null_flips(model.curves, problem.contrast, self.loads.subjects)
        return problem, problem.shares(), flips

    def less_curve_covariates(self) -> Self | None:
        """Fit the other columns to the residuals under the hypothesis.

        Those are unweighted, so that they hold no mean even if the groups' slopes differ.
        """
        model = self.contrast.model
        if model.curve_columns is None or model.has_gaps:
            return None
        residuals = self._null_residuals(row_weights=np.ones(len(model.values)))
        design = model.curve_columns.other_columns() @ model.coding
        model = replace(model, values=residuals[:, 0], design=design, curve_columns=None)
        problem = self._on_null_residuals(model)
        if not problem.is_testable:
            return None
        shares = _share_curves(problem.contrast, problem.loads)
        return problem.with_variation(
            problem.departure, integrated_squares(shares, self.root_weights)
        )

    def _on_null_residuals(self, model: "LinearModel") -> Self:
        """Return the same contrast of another model, whose values have no mean if it holds."""
        contrast = replace(self.contrast, model=model)
        departure = _departure(contrast, target=None)[:, 0]
        if contrast.row_map is not None:
            departure = np.tensordot(contrast.row_map, departure, axes=1)
        loads = find_loads(contrast, self.loads.subjects)
        return replace(self, contrast=contrast, loads=loads, departure=departure)

    def shares(self) -> Shares:
        """Return each subject's share, with the loads that its own variance leads one to expect."""
        residuals = ModelFlips(self.contrast.model.residuals(), self.contrast, self.loads.subjects)
        curves = residuals.as_shares(residuals.curves)
        shares = self.loads.as_shares(curves, dimension=self.rows_each * self.n_channels)
        shares = replace(shares, abridgement=residuals.abridgement())
        del residuals
        variances = self._variances_within_strata(shares)
        return replace(shares, loads=self.loads.squares * variances[:, np.newaxis])

    def fit_null(self, shares: Shares) -> NullFit:
        """Fit under the hypothesis by least squares, weighted by each subject's precision."""
        model = self.contrast.model
        mean_loads = self.loads.squares.mean(axis=1)
        stratum_variances = self._stratum_variances(shares, mean_loads)
        average = at_least_average(stratum_variances, self.sizes).min()
        variances = stratum_variances.repeat(self.sizes) * self._variances_within_strata(shares)

        precisions = np.full(len(model.strata), 1 / average)  # for those who are not involved
        least_variance = LEAST_VARIANCE_IN_A_FIT * variances.max()
        precisions[shares.subjects] = 1 / variances.clip(min=least_variance)
        residuals = self._null_residuals(
            row_weights=(precisions / precisions.max())[model.subjects]
        )

        (share_loads,) = model.subject_rows.sums((self.contrast.complete.share_weights**2).sum(2))
        share_loads = np.where(share_loads > NO_LOAD, share_loads, np.inf)[shares.subjects]
        error_parts = stratum_variances * [mean_loads[rows].sum() for rows in slices(self.sizes)]
        return NullFit(
            flips=null_flips(residuals, self.contrast, shares.subjects),
            scales=np.sqrt(share_loads * np.maximum(variances, average)),
            fitted=self.contrast.n_moving > len(self.departure),
            error_fractions=error_parts / error_parts.sum(),
            variances=stratum_variances,
        )

    def error_makeup(self) -> ErrorMakeup:
        """Square the shares, and find what the fit leaves of each subject."""
        whitened = self.integrable(_share_curves(self.contrast, self.loads))
        flat = whitened.reshape(len(whitened), -1, self.n_channels)
        loads, df = loads_and_df(self.contrast, self.loads)
        return ErrorMakeup(flat.swapaxes(1, 2) @ flat, self.sizes, loads.T, df.T, self.rows_each)

    @property
    def residuals_key(self) -> Hashable:
        """The problem itself, as each one scales the residuals of its own subjects."""
        return self

    def grouped_residuals(self) -> GroupedResiduals:
        """Return the residuals, scaled to the variance that group means would leave."""
        return scaled_residuals(self)

    def total_variances(self, residuals: GroupedResiduals, sums: Floats) -> TotalVariances:
        """Return the paper's estimates, extended to covariates."""
        return variances_with_covariates(self, residuals.curves, sums)

    def _null_residuals(self, row_weights: Floats) -> Floats:
        """Put the departure back into the residuals, and fit the free coefficients to them."""
        residuals = self.contrast.model.residuals()
        departure = self.departure
        if self.contrast.row_map is not None:
            departure = np.tensordot(np.linalg.inv(self.contrast.row_map), departure, axes=1)
        for batch in self.contrast.batches():
            values = batch.fits.take(residuals)
            values += batch.estimate_weights @ batch.fits.take(departure[:, np.newaxis])
            values -= _fit_free_coefficients(batch, row_weights, values)
            if batch.fits.points is not None:  # otherwise `values` is a view of the residuals
                batch.fits.put(residuals, values)
        return residuals

    def _stratum_variances(self, shares: Shares, mean_loads: Floats) -> Floats:
        """Return each stratum's relative variance; the average one, if nobody in it has a load."""
        whitened = self.integrable(shares.curves)
        has_load = mean_loads > NO_LOAD
        whitened *= (has_load / np.sqrt(np.where(has_load, mean_loads, 1))).reshape(-1, 1, 1, 1)
        counts = np.array([has_load[rows].sum() for rows in slices(self.sizes)])
        covariances = []
        for rows, count in zip(slices(self.sizes), counts, strict=True):
            if count:
                flat = whitened[rows].reshape(-1, self.n_channels)
                covariances.append(flat.T @ flat / count)
        is_known = counts > 0
        known = proportional_variances(np.array(covariances), counts[is_known])
        known = known.clip(min=LEAST_VARIANCE_IN_A_FIT)
        variances = np.full(len(counts), np.average(known, weights=counts[is_known]))
        variances[is_known] = known
        return variances

    def _variances_within_strata(self, shares: Shares) -> Floats:
        """Return each subject's variance relative to its stratum's: 1, unless this is a slope."""
        weights = self.contrast.subject_weights[shares.subjects]
        if not is_slope(weights, self.sizes):
            return np.ones(len(weights))
        whitened = self.integrable(shares.curves).reshape(len(weights), -1)
        squares = np.einsum("jx,jx->j", whitened, whitened)
        mean_loads = self.loads.squares.mean(axis=1)
        squares /= np.where(mean_loads > NO_LOAD, mean_loads, np.nan)
        return relative_variances(weights, squares, self.sizes)


def pose_model(
    model: "LinearModel", cells: Indices, rows: Floats, null_value: Floats | None
) -> ModelProblem:
    """Set up ``rows @ coefficients = null_value``; the rows may be redundant.

    If no point can be tested, E is zero and the first channel counts as redundant.
    """
    contrast, to_contrast = make_contrast(model, cells, rows)
    target = None
    if null_value is not None:
        target = np.tensordot(to_contrast, null_value * model.units_of(rows), axes=1)
    departure = _departure(contrast, target)
    loads = find_loads(contrast)
    hypothesis = integrated_squares(departure, model.root_weights)
    error = integrated_squares(_share_curves(contrast, loads), model.root_weights)

    noise = model.root_weights**2 @ loads.noise
    (whitener,), (is_redundant,) = whiteners(error[np.newaxis], noise[np.newaxis])
    if is_redundant.any():
        redundant_channel = int(is_redundant.argmax())
        eigenvalues: Floats = np.zeros(len(error))
    else:
        redundant_channel = -1
        eigenvalues = whitened_eigenvalues(hypothesis, whitener)

    ranks = subject_ranks(contrast)
    rows_each = float(ranks[ranks > 0].mean()) if ranks.any() else 1.0
    return ModelProblem(
        sizes=loads.sizes,
        departure=departure[:, 0],
        root_weights=model.root_weights,
        copies=1,
        rank=max(round(len(contrast.matrix) / rows_each), 1),
        error_df=int(ranks.sum()) - contrast.n_moving,
        hypothesis_variation=hypothesis,
        error_variation=error,
        whitener=whitener,
        eigenvalues=eigenvalues,
        redundant_channel=redundant_channel,
        contrast=contrast,
        loads=loads,
        rows_each=rows_each,
        row_sign=float(np.sign(to_contrast[0, 0])),
    )


def _departure(contrast: ModelContrast, target: Floats | None) -> Floats:
    """Return the contrast's estimate less its target, with the axes (row, copy, point, channel)."""
    model = contrast.model
    departure = np.empty((len(contrast.matrix), 1, *model.values.shape[1:]))
    for batch in contrast.batches():
        values = batch.estimate_weights.swapaxes(1, 2) @ batch.fits.take(model.curves)
        if target is not None:
            values -= batch.scaling @ batch.fits.take(target[:, np.newaxis])
        batch.fits.put(departure, values)
    return departure


def _share_curves(contrast: ModelContrast, loads: Loads) -> Floats:
    flips = ModelFlips(contrast.model.residuals(), contrast, loads.subjects)
    return flips.as_shares(flips.curves)


def _fit_free_coefficients(batch: ContrastFits, row_weights: Floats, values: Floats) -> Floats:
    """Return the weighted fit of the values on the coefficients that the hypothesis leaves free."""
    free = batch.fits.basis @ batch.free_projector
    weighted = (free * row_weights[:, np.newaxis]).swapaxes(1, 2)
    # The identity on all other directions gives the normal equations an inverse.
    other_directions = np.eye(free.shape[2]) - free.swapaxes(1, 2) @ free
    return free @ np.linalg.solve(weighted @ free + other_directions, weighted @ values)
