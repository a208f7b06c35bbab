"""The sums that signs move in a linear model ("The bootstrap" in linear-model.md).

E loses b'w + w'b; see `MovingWeights`. That is the outer square of (b + w) / sqrt(2) less that of
(b - w) / sqrt(2), so those are the sums that the kernels get.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.resampling import WIDTH
from skfda_glht._statistics.models import workspace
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
from skfda_glht._statistics.models.problem import Abridgement, Shares

from .contrast import ModelContrast
from .fits import Fits
from .row_terms import GappedRowTerms, RowTerms

# Terms are written out up to so many copies of the curves; past that, the weights are instead.
_MOST_COPIES = 16
_MOST_COPIES_FOR_MANY_SUBJECTS = 2  # for whom the other way is as fast
_MANY_SUBJECTS = 512
# Past these, they are made anew for each block of resamples.
_MOST_COPIES_WITH_CURVES = 8  # as covariates
_MOST_COPIES_IN_RECIPES = 8


@dataclass(frozen=True, eq=False)
class ModelFlips(Flips):
    """Residuals with one row an observation. All the rows of a subject take the same sign."""

    contrast: ModelContrast
    subjects: Indices  # those on whom anything depends

    @property
    def differs_by_point(self) -> bool:
        """Whether the model does."""
        return self.contrast.model.differs_by_point

    def as_shares(self, curves: Floats) -> Floats:
        """Return the subjects' shares, abridged if the contrast says so."""
        if not self.contrast.abridges_shares:
            return self.shares_in_full(curves)
        narrowed = self.contrast.model.subject_rows.narrowed
        weights = ((batch.fits, narrowed(batch.share_weights)) for batch in self.contrast.batches())
        shares = self._weigh_each_subject(curves, weights)
        return shares.reshape(len(shares), -1, *curves.shape[2:])

    def shares_in_full(self, curves: Floats) -> Floats:
        """Return the subjects' shares, as if the curves were residuals from the full fit."""
        weights = ((batch.fits, batch.share_weights) for batch in self.contrast.batches())
        shares = self._weigh_each_subject(curves, weights)
        return shares.reshape(len(shares), -1, *curves.shape[2:])

    def abridgement(self) -> Abridgement | None:
        """Return what goes with the shares of these curves, if those are abridged."""
        if not self.contrast.abridges_shares:
            return None

        def in_full(points: slice) -> Floats:
            part = self.at_points(points)
            return part.shares_in_full(part.curves)

        return Abridgement(len(self.contrast.matrix), in_full, ResampledRows.of)

    def pieces(self) -> list[slice]:
        """Cut the grid if the terms of curve columns, or the `recipes` of gaps, are too large."""
        model = self.contrast.model
        if model.curve_columns is not None:
            n_terms = len(self.subjects) * 2 * model.design.shape[1]
            return pieces_for_terms(self.curves, n_terms, self._places_a_point)
        n_points = self.curves.shape[2]
        numbers_a_point = (2 * model.design.shape[1]) ** 2
        n_allowed = _MOST_COPIES_IN_RECIPES * self.curves.size
        if not model.has_gaps or workspace.fits(n_points * numbers_a_point, n_allowed):
            return []
        return workspace.pieces(n_points, numbers_a_point, unit=WIDTH * self._places_a_point)

    def on_piece(self, points: slice) -> Flips:
        """Return the flips of a run of points."""
        return self.at_points(points)

    def at_points(self, points: slice) -> "ModelFlips":
        """Return the residuals at some points, with the fits of those points alone."""
        each = self._places_a_point
        own_points = points if each == 1 else slice(points.start // each, points.stop // each)
        contrast = self.contrast.at_points(own_points)
        return ModelFlips(np.ascontiguousarray(self.curves[:, :, points]), contrast, self.subjects)

    @property
    def _places_a_point(self) -> int:
        """If points differ, the entries on the curves' point axis for each: a band's channels."""
        if not self.differs_by_point:
            return 1
        return self.curves.shape[2] // self.contrast.model.values.shape[1]

    def observe(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the departure and the shares; all points must have one fit."""
        (estimate_weights,) = self.contrast.complete.estimate_weights
        if self.contrast.row_map is not None:
            estimate_weights = estimate_weights @ self.contrast.row_map.T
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
        model = self.contrast.model
        n_subjects = len(self.subjects)
        n_moving = model.design.shape[1] if self.differs_by_point else self.contrast.n_moving
        n_sums = 2 * n_moving
        most_copies = (
            _MOST_COPIES if n_subjects < _MANY_SUBJECTS else _MOST_COPIES_FOR_MANY_SUBJECTS
        )
        is_small = workspace.fits(n_subjects * n_sums * curves[0].size, most_copies * curves.size)
        if not is_small and model.curve_columns is None:  # theirs are cut into `pieces` instead
            return self._unexpanded_terms(curves, n_sums)

        terms = self._weigh_each_subject(curves, self._sum_weights())
        terms = terms.reshape(n_subjects, n_sums, *curves.shape[1:])
        return terms_of_subjects(terms, departure_mixing(self.contrast, 1, n_moving))

    def _unexpanded_terms(self, curves: Floats, n_sums: int) -> SumTerms:
        """Return terms that hold each row once, so that memory does not grow with the design."""
        model = self.contrast.model
        starts = np.zeros(1, np.intp)
        # The row of a subject who is not involved has no weight, so any column serves it.
        columns = self.subjects.searchsorted(model.subjects).clip(max=len(self.subjects) - 1)
        mixing = departure_mixing(self.contrast, 1, n_sums // 2)
        common = starts, mixing, n_sums // 2, columns, np.ones(n_sums)
        if model.has_gaps:
            laid_out, recipes = self._curves_and_recipes(curves)
            return GappedRowTerms(laid_out, *common, model.design.T.copy(), recipes)
        ((_, weights),) = self._sum_weights()
        return RowTerms(curves_in_spans(curves), *common, weights[0].T.copy())

    def _curves_and_recipes(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the curves r and Gr, and each point's matrix from their sums to the wanted ones.

        The curves are laid out in spans; `GappedRowTerms` explains their use.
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
        if curves.shape[2] > n_points:  # for a band's channels
            recipes = recipes.repeat(curves.shape[2] // n_points, axis=0)
        recipes = recipes.reshape(len(recipes), 2 * n_columns, -1)
        return in_spans(points_first, fill=0, span_axis=2), recipes

    def _sum_weights(self) -> Iterator[tuple[Fits, Floats]]:
        """Yield each batch's fits, with the rows' weights in the sums."""
        for batch in self.contrast.batches():
            b, w = self.contrast.moving_weights(batch)
            yield batch.fits, np.concatenate([b + w, b - w], axis=2) / np.sqrt(2)

    def _weigh_each_subject(self, curves: Floats, batches: Iterable[tuple[Fits, Floats]]) -> Floats:
        """Add up each subject's rows under each column of weights (gap pattern, row, column).

        The result has the axes (subject, column, copy, point, channel).
        """
        model = self.contrast.model
        if model.differs_by_point:  # a band lists the channels among the points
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


def terms_of_subjects(terms: Floats, mixing: Floats) -> SumTerms:
    """Lay out terms (subject, sum, copy, point, channel), of which the first half is subtracted."""
    n_subjects, n_sums = terms.shape[:2]
    laid_out = in_spans(terms.transpose(3, 1, 0, 2, 4), fill=0, span_axis=2)
    starts = n_subjects * np.arange(n_sums + 1, dtype=np.intp)
    return SumTerms(
        curves=laid_out.reshape(n_subjects * n_sums, *laid_out.shape[2:]),
        starts=starts,
        mixing=mixing,
        n_subtracted=n_sums // 2,
        columns=np.zeros_like(starts),  # every sum runs over all the subjects
        scales=np.ones(n_sums),
    )


def departure_mixing(contrast: ModelContrast, n_designs: int, n_moving: int) -> Floats:
    """Return the matrix from the sums to the departure, which is the first q of each design's b."""
    first_rows = np.eye(len(contrast.matrix), n_moving)
    if contrast.row_map is not None:
        first_rows = contrast.row_map @ first_rows
    return np.tile(first_rows, 2 * n_designs) / np.sqrt(2)


def pieces_for_terms(curves: Floats, n_terms: int, places_a_point: int = 1) -> list[slice]:
    """Cut the grid into runs at which so many terms can be written out; none if all of it can.

    `curves` holds each of the model's rows once.
    """
    if workspace.fits(n_terms * curves[0].size, _MOST_COPIES_WITH_CURVES * curves.size):
        return []
    numbers_a_point = n_terms * curves[0, :, 0].size
    return workspace.pieces(curves.shape[2], numbers_a_point, unit=WIDTH * places_a_point)


@dataclass(frozen=True, eq=False)
class ResampledRows(ModelFlips):
    """Residuals that stand for abridged `shares`, which are drawn in full, a piece at a time."""

    shares: Shares

    @classmethod
    def of(cls, residuals: Flips, shares: Shares) -> "ResampledRows":
        """Arrange a linear model's residuals, from any fit that the full one includes."""
        assert isinstance(residuals, ModelFlips)
        return cls(residuals.curves, residuals.contrast, residuals.subjects, shares)

    def pieces(self) -> list[slice]:
        """Cut the grid into runs at which the shares can be held in full."""
        numbers_a_point = len(self.subjects) * self.shares.copies * self.curves[0, :, 0].size
        return workspace.pieces(self.curves.shape[2], numbers_a_point, unit=WIDTH)

    def on_piece(self, points: slice) -> Flips:
        """Return the centred shares at these points."""
        part = self.at_points(points)
        residuals = part.contrast.model.residuals(part.curves)
        return self.shares.for_resampling(part.shares_in_full(residuals))
