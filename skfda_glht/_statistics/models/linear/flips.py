"""The sums that signs move in a linear model ("The bootstrap" in linear-model.md).

E loses b'w + w'b; see `MovingWeights`. That is the outer square of (b + w) / sqrt(2) less that of
(b - w) / sqrt(2), so those are the sums that the kernels get.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.resampling import Sums
from skfda_glht._statistics.models.along_grid import (
    PrincipalAxes,
    as_rows,
    from_rows,
    principal_scores,
    sphering,
)
from skfda_glht._statistics.models.flips import Flips
from skfda_glht._statistics.models.kernel_layout import SumTerms, curves_in_spans, in_spans
from skfda_glht._statistics.models.pointwise import mix

from .contrast import ModelContrast
from .fits import Fits

# With this many subjects and numbers in the terms, the weights are multiplied out instead.
_MANY_SUBJECTS = 512
_MANY_NUMBERS_IN_TERMS = 4_000_000
_NUMBERS_IN_EXPANDED_WEIGHTS = 250_000  # that exist at once
_FEWEST_ROWS_IN_A_PRODUCT = 256


@dataclass(frozen=True, eq=False)
class ModelFlips(Flips):
    """Residuals with one row an observation. All the rows of a subject take the same sign."""

    contrast: ModelContrast
    subjects: Indices  # those on whom anything depends

    @property
    def has_gaps(self) -> bool:
        """Whether the model has."""
        return self.contrast.model.has_gaps

    def as_shares(self, curves: Floats) -> Floats:
        """Return the subjects' shares, as if the curves were residuals from the full fit."""
        weights = ((batch.fits, batch.share_weights) for batch in self.contrast.batches())
        shares = self._weigh_each_subject(curves, weights)
        return shares.reshape(len(shares), -1, *curves.shape[2:])

    def observe(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the departure and the shares; there must be no gaps."""
        (estimate_weights,) = self.contrast.complete.estimate_weights
        departure = np.tensordot(estimate_weights.T, curves, axes=1)
        return departure, self.as_shares(self.contrast.model.residuals(curves))

    def principal_axes(self, curves: Floats, scales: Floats) -> PrincipalAxes:
        """Take K from the shares, but keep every direction: a subject's rows can reach beyond K."""
        scales = scales.reshape(-1, 1, 1, 1)
        spherer = sphering(self.as_shares(curves) / scales)
        curves = mix(curves, spherer)
        n_rows, _, n_points, n_channels = curves.shape
        if n_rows * n_channels < n_points:  # a long grid first shrinks to the span of the rows
            curves = np.ascontiguousarray(principal_scores(curves)[0])
        shares = as_rows(self.as_shares(curves) / scales)
        eigenvalues, vectors = np.linalg.eigh(shares.T @ shares)
        scores = np.ascontiguousarray(from_rows(as_rows(curves) @ vectors, like=curves))
        return PrincipalAxes(spherer, scores, np.maximum(eigenvalues, 0))

    def terms(self, curves: Floats) -> SumTerms:
        """Return the terms of the sums (b + w) / sqrt(2), and then of (b - w) / sqrt(2)."""
        n_subjects = len(self.subjects)
        n_coefficients = self.contrast.model.design.shape[1]
        n_sums = 2 * (n_coefficients if self.has_gaps else self.contrast.n_moving)
        n_terms = n_subjects * n_sums
        is_large = n_terms > 2 * len(curves) and n_terms * curves[0].size > _MANY_NUMBERS_IN_TERMS
        if n_subjects >= _MANY_SUBJECTS and is_large:
            return self._unexpanded_terms(curves, n_sums)

        terms = self._weigh_each_subject(curves, self._sum_weights())
        terms = terms.reshape(n_subjects, n_sums, *curves.shape[1:])
        points_first = terms.transpose(3, 1, 0, 2, 4)
        laid_out = in_spans(points_first, fill=0, span_axis=2)
        starts = n_subjects * np.arange(n_sums + 1, dtype=np.intp)
        return SumTerms(
            curves=laid_out.reshape(n_terms, *laid_out.shape[2:]),
            starts=starts,
            mixing=self._mixing(n_sums),
            n_subtracted=n_sums // 2,
            columns=np.zeros_like(starts),  # every sum runs over all the subjects
            scales=np.ones(n_sums),
        )

    def _unexpanded_terms(self, curves: Floats, n_sums: int) -> SumTerms:
        """Return terms that hold each row once, so that memory does not grow with the design."""
        model = self.contrast.model
        starts = np.zeros(1, np.intp)
        # The row of a subject who is not involved has no weight, so any column serves it.
        columns = self.subjects.searchsorted(model.subjects).clip(max=len(self.subjects) - 1)
        common = starts, self._mixing(n_sums), n_sums // 2, columns, np.ones(n_sums)
        if self.has_gaps:
            laid_out, recipes = self._curves_and_recipes(curves)
            return GappedRowTerms(laid_out, *common, model.design.T.copy(), recipes)
        ((_, weights),) = self._sum_weights()
        return RowTerms(curves_in_spans(curves), *common, weights[0].T.copy())

    def _curves_and_recipes(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the curves r and Gr, and each point's matrix from their sums to the wanted ones.

        Both are laid out in spans; `GappedRowTerms` explains their use.
        """
        model = self.contrast.model
        n_points = model.values.shape[1]
        n_columns = model.design.shape[1]
        by_point = curves.reshape(*curves.shape[:2], n_points, -1)
        pairs = np.empty((len(curves), 2, *by_point.shape[1:]))
        recipes = np.empty((n_points, 2 * n_columns, 2, n_columns))
        for batch in self.contrast.batches():
            fits = batch.fits
            residuals = fits.take(by_point)
            times_form = model.subject_rows.apply_outer_square(batch.share_weights, residuals)
            fits.put(pairs[:, 0], model.less_means(residuals, fits.seen))
            fits.put(pairs[:, 1], model.less_means(times_form, fits.seen))

            # b = direct @ Z'r, and w = direct @ Z'Gr - half @ Z'r.
            _, on_coefficients, axes = self.contrast.error_form(batch)
            direct = (fits.to_coefficients @ axes).swapaxes(1, 2)
            half = (fits.to_coefficients @ on_coefficients @ axes / 2).swapaxes(1, 2)
            recipe = np.block([[direct - half, direct], [direct + half, -direct]]) / np.sqrt(2)
            recipes[fits.points] = recipe.reshape(-1, 1, *recipes.shape[1:])
        points_first = pairs.reshape(len(curves), 2, *curves.shape[1:]).transpose(3, 0, 1, 2, 4)
        recipes = recipes.repeat(curves.shape[2] // n_points, axis=0)  # for a band's channels
        return in_spans(points_first, fill=0, span_axis=2), in_spans(recipes, fill=0)

    def _sum_weights(self) -> Iterator[tuple[Fits, Floats]]:
        """Yield each batch's fits, with the rows' weights in the sums."""
        for batch in self.contrast.batches():
            b, w = self.contrast.moving_weights(batch)
            yield batch.fits, np.concatenate([b + w, b - w], axis=2) / np.sqrt(2)

    def _mixing(self, n_sums: int) -> Floats:
        """Return the matrix from the sums to the departure, which is the first q of b."""
        first_rows = np.eye(len(self.contrast.matrix), n_sums // 2)
        return np.hstack([first_rows, first_rows]) / np.sqrt(2)

    def _weigh_each_subject(self, curves: Floats, batches: Iterable[tuple[Fits, Floats]]) -> Floats:
        """Add up each subject's rows under each column of weights (gap pattern, row, column).

        The result has the axes (subject, column, copy, point, channel).
        """
        model = self.contrast.model
        if model.has_gaps:  # a band lists the channels among the points
            curves = curves.reshape(*curves.shape[:2], model.values.shape[1], -1)
        weighed = None
        for fits, weights in batches:
            products = model.subject_rows.products(weights, fits.take(curves))
            if len(self.subjects) < len(model.strata):
                products = products[:, self.subjects]
            shape = (len(self.subjects), weights.shape[2], *curves.shape[1:])
            if fits.points is None:
                return products.reshape(shape)
            if weighed is None:
                weighed = np.empty(shape)
            fits.put(weighed, products)
        assert weighed is not None
        return weighed


@dataclass(frozen=True, eq=False)
class RowTerms(SumTerms):
    """For many subjects: the rows stay as they are, and the weights are multiplied out instead.

    `columns` then holds each row's column of the weights.
    """

    factors: Floats  # (sums, rows): each row's weight in each sum, before any sign

    def for_kernel(self, weights: Floats) -> Sums:
        """Return the sums of a block of resamples."""
        return self.wrap(self.add_up(weights))

    def add_up(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (sum, resample) before those of a curve."""
        flat = self.curves.reshape(len(self.curves), -1)
        n_results = len(self.factors) * len(weights)
        sums = np.zeros((n_results, flat.shape[1]))
        step = max(_NUMBERS_IN_EXPANDED_WEIGHTS // n_results, _FEWEST_ROWS_IN_A_PRODUCT)
        for first in range(0, len(flat), step):
            rows = slice(first, first + step)
            expanded = self.factors[:, np.newaxis, rows] * weights.take(self.columns[rows], axis=1)
            sums += expanded.reshape(n_results, -1) @ flat[rows]
        return sums.reshape(len(self.factors), len(weights), *self.curves.shape[1:])


@dataclass(frozen=True, eq=False)
class GappedRowTerms(RowTerms):
    """For many subjects with gaps, where the rows' weights differ from point to point.

    The `factors` are the design's columns, which do not. They weigh two sets of curves, the
    residuals r and Gr, for which `curves` has an axis after that of the rows. Each point's own
    matrix then turns those sums into the wanted ones.
    """

    recipes: Floats  # (span, wanted sum, set of curves, design's column, lane)

    def add_up(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (sum, resample) before those of a curve."""
        by_column = super().add_up(weights)
        return np.einsum("xksdl,dbsxcal->kbxcal", self.recipes, by_column, order="C")
