"""The pointwise statistic tr(inv(E(t)) B(t)) and its maximum, observed and resampled.

A direction splits the points into two sides: side 0 where the departure lies along it, and side 1
where it lies against it. Without a direction every point is on side 0.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._kernels.resampling import Moment, traces
from skfda_glht._statistics.models import pointwise
from skfda_glht._statistics.models.along_grid import sphering
from skfda_glht._statistics.models.flips import Flips
from skfda_glht._statistics.models.kernel_layout import SumTerms, in_spans, matrices_in_spans
from skfda_glht._statistics.resampling.calibration.plan import Prepared
from skfda_glht._statistics.resampling.calibration.schemes import Scheme
from skfda_glht._storage.records import record
from skfda_glht._tolerances import SUM_ROUNDING, TIED_STATISTICS, TINY

from .evaluator import Evaluator
from .named import MAXIMUM


@record("pointwise test")
@dataclass(frozen=True, eq=False)
class PointwiseTest:
    """The observed statistic at each grid point."""

    statistic: Floats  # tr(inv(E(t)) B(t))
    effect_size: Floats
    constant: Mask  # nothing varies here, so the point is left out
    unexplained: Mask  # means differ here in a direction in which nothing varies
    error_df: int
    usable: bool  # whether E(t) was inverted; if not, the statistic is a ratio of traces
    second_side: Mask | None = None  # the points on side 1; None if there is one side only
    left_out: Mask | None = None  # too few subjects have this point; None if there are no gaps
    # What is tested in place of `statistic`, if the source has other weights or takes traces.
    substitute: Floats | None = None
    discounts: Floats | None = None  # what divides the tested statistic before it is ranked

    @property
    def sides(self) -> Indices:
        """The side of each point, 0 or 1."""
        if self.second_side is None:
            return np.zeros(len(self.statistic), dtype=np.intp)
        return self.second_side.astype(np.intp)

    @property
    def signed(self) -> Floats:
        """The statistic, negated on side 1."""
        return np.where(self.sides == 1, -self.statistic, self.statistic)

    @property
    def tested(self) -> Floats:
        """The statistic that the p-values are of."""
        return self.statistic if self.substitute is None else self.substitute

    @property
    def ranked(self) -> Floats:
        """The same as it is ranked among the resamples."""
        return self.tested if self.discounts is None else self.tested / self.discounts

    def for_tested(self, thresholds: Floats) -> Floats:
        """Turn thresholds of `ranked`, one a side, into those of `tested` at each point."""
        at_points = thresholds[self.sides]
        # The sample's own peak can be the threshold, and must not pass it by rounding.
        if np.isclose(self.ranked, at_points, rtol=TIED_STATISTICS, atol=0).any():
            at_points = at_points * (1 + 2 * TIED_STATISTICS)
        return at_points if self.discounts is None else at_points * self.discounts

    def for_statistic(self, thresholds: Floats) -> Floats:
        """Turn thresholds of `tested` into those that `statistic` passes at the same points."""
        is_positive = (self.tested > 0) & (self.statistic > 0)
        ratios = self.statistic / np.where(is_positive, self.tested, 1)
        return thresholds * np.where(is_positive, ratios, 1)

    def maxima(self) -> Floats:
        """Return the largest of `ranked` on each side."""
        if self.second_side is None:
            return self.ranked.max(keepdims=True)
        sides = ~self.second_side, self.second_side
        return np.array([self.ranked.max(initial=0, where=side) for side in sides])


class PointwiseResampler(Protocol):
    """Recomputes the pointwise statistic for blocks of weights (resamples, subjects)."""

    def maxima(self, weights: Floats) -> Floats:
        """Return the maximum over the grid, as (sides, resamples)."""

    def signed(self, weights: Floats) -> Floats:
        """Return the statistic as (resamples, M), negated on side 1."""


@dataclass(frozen=True, eq=False)
class _PieceByPiece:
    """A resampler whose terms are too large to hold, and are made anew for each block."""

    pieces: list[slice]
    prepare: Callable[[slice], PointwiseResampler]

    def maxima(self, weights: Floats) -> Floats:
        return np.max([self.prepare(points).maxima(weights) for points in self.pieces], axis=0)

    def signed(self, weights: Floats) -> Floats:
        return np.hstack([self.prepare(points).signed(weights) for points in self.pieces])


@dataclass(frozen=True, eq=False)
class _AllAtOnce:
    """A resampler that holds the terms of all its points."""

    terms: SumTerms
    moment: Moment  # how the kernel gets each point's second moment
    second_moment: Floats | None
    direction: Floats | None
    n_points: int

    def maxima(self, weights: Floats) -> Floats:
        n_sides = 1 if self.direction is None else 2
        return self._traces(weights, at_every_point=False).T[:n_sides]

    def signed(self, weights: Floats) -> Floats:
        return self._traces(weights, at_every_point=True)[:, : self.n_points]

    def _traces(self, weights: Floats, at_every_point: bool) -> Floats:
        settings = self.moment, self.second_moment, self.direction, at_every_point
        parts = self.terms.parts_for_kernel(weights)
        return np.vstack([traces(self.terms.for_kernel(part), *settings) for part in parts])


def make_resampler(
    flips: Flips, curves: Floats, dropped: Mask, scheme: Scheme, direction: Floats | None
) -> PointwiseResampler:
    """Prepare for `curves`: those of `flips`, whitened by E(t) and zero at `dropped` channels.

    A `direction` has the axes (row, copy, point, channel), in the same coordinates.
    """
    whitened = replace(flips, curves=curves)
    pieces = whitened.pieces()
    if not pieces:
        return _all_at_once(whitened, dropped, scheme, direction)

    def prepare(points: slice) -> PointwiseResampler:
        own_direction = None if direction is None else direction[:, :, points]
        return _all_at_once(whitened.on_piece(points), dropped[points], scheme, own_direction)

    return _PieceByPiece(pieces, prepare)


def _all_at_once(
    flips: Flips, dropped: Mask, scheme: Scheme, direction: Floats | None
) -> _AllAtOnce:
    curves = flips.curves
    n_points, n_channels = curves.shape[2:]
    if direction is None and scheme.keeps_second_moment:
        whitened = flips.whiten_for_many_channels(curves)
        if whitened is not None:
            return _AllAtOnce(flips.terms(whitened), Moment.IDENTITY, None, None, n_points)
    if direction is not None:
        direction = in_spans(np.moveaxis(direction, 2, 0).reshape(n_points, -1), fill=0)

    second_moment = dropped[:, :, np.newaxis] * np.eye(n_channels)  # keeps E(t) invertible
    if scheme.keeps_second_moment:
        moment = Moment.GIVEN
        second_moment += pointwise.second_moment(flips.as_shares(curves))
    else:
        moment = Moment.WEIGHTED
        second_moment += SUM_ROUNDING * np.eye(n_channels)  # a resample can hold equal values only
    laid_out = matrices_in_spans(second_moment)
    return _AllAtOnce(flips.terms(curves), moment, laid_out, direction, n_points)


@dataclass(frozen=True, eq=False)
class Maximum:
    """The observed pointwise test, and the whitening that its resamples start from."""

    prepared: Prepared
    observed: PointwiseTest
    whitening: pointwise.Whitening
    spherer: Floats | None  # of the channels, if they are summed for a ratio of traces
    direction: Floats | None  # whitened

    @property
    def is_regular(self) -> bool:
        """Whether E(t) has a full inverse at every point."""
        return self.observed.usable and not self.whitening.dropped.any()

    def variances(self) -> Floats:
        """Return the geometric mean of each point's variances, over the directions that have any.

        They are relative to E, since points that lack different channels would differ in units.
        """
        problem, shares, _ = self.prepared
        if self.spherer is None:
            curves = pointwise.mix(shares.curves, problem.whitener.T)
        else:
            curves = _channels_as_copies(shares.curves, self.spherer)
        descending = np.linalg.eigvalsh(pointwise.second_moment(curves))[:, ::-1]
        n_varying = (~self.whitening.dropped).sum(axis=1)
        varies = np.arange(descending.shape[1]) < n_varying[:, np.newaxis]
        logs = np.log(descending.clip(min=TINY)).sum(axis=1, where=varies)
        return np.where(n_varying > 0, np.exp(logs / np.maximum(n_varying, 1)), 0)

    def resampler(self, scheme: Scheme) -> PointwiseResampler:
        """Prepare the resamples of the statistic at each point."""
        flips = scheme.choose_curves(self.prepared.fit.flips, self.prepared.shares)
        curves = self.whitening(_channels_as_copies(flips.curves, self.spherer))
        return make_resampler(flips, curves, self.whitening.dropped, scheme, self.direction)

    def evaluator(self, scheme: Scheme) -> Evaluator:
        """Prepare the resamples of its maximum."""
        return Evaluator({MAXIMUM: self.observed.maxima()}, self.resampler(scheme).maxima)


def prepare_maximum(
    prepared: Prepared, direction: Floats | None, *, by_traces: bool = False
) -> Maximum:
    """Test each point; by a ratio of traces if that is asked for, or E(t) has no useful inverse.

    A `direction` (rows, copies, p) in the data's units makes two sides.
    """
    problem, shares, _ = prepared
    error = pointwise.second_moment(shares.curves)
    floor = pointwise.rounding_floor(shares.noise, error)
    usable = problem.inverts_at_points and not by_traces
    spherer = None
    if not usable:
        spherer = problem.whitener.T @ sphering(prepared.integrable_null_shares())
        error = pointwise.second_moment(_channels_as_copies(shares.curves, spherer))
        floor = floor @ (spherer**2).sum(axis=1, keepdims=True)
    whitening = pointwise.whiten(error, floor)

    departure = _channels_as_copies(pointwise.by_copy(problem.departure, problem.copies), spherer)
    whitened = whitening(departure)
    statistic = np.einsum("qcta,qcta->t", whitened, whitened)
    second_side = None
    if direction is not None:
        direction = direction.reshape(len(departure), problem.copies, 1, -1)
        direction = whitening(_channels_as_copies(direction.repeat(len(error), axis=2), spherer))
        second_side = np.einsum("qcta,qcta->t", whitened, direction) < 0

    n_varying = (~whitening.dropped).sum(axis=1)
    constant = n_varying == 0
    left_out = problem.left_out
    if left_out is not None:
        constant &= ~left_out
    observed = PointwiseTest(
        statistic=statistic,
        effect_size=problem.pointwise_effect_size(statistic, n_varying),
        constant=constant,
        unexplained=whitening.unexplained(departure),
        error_df=problem.error_df,
        usable=usable,
        second_side=second_side,
        left_out=left_out,
    )
    return Maximum(prepared, observed, whitening, spherer, direction)


def _channels_as_copies(curves: Floats, spherer: Floats | None) -> Floats:
    """Turn sphered channels into copies of one channel, which makes the statistic tr B / tr E."""
    if spherer is None:
        return curves
    n_curves, _, n_points, _ = curves.shape
    return pointwise.mix(curves, spherer).swapaxes(2, 3).reshape(n_curves, -1, n_points, 1)
