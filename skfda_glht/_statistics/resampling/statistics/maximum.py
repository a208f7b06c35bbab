"""The pointwise statistic tr(inv(E(t)) B(t)) and its maximum, observed and resampled.

A direction splits the points into two sides: side 0 where the departure lies along it, and side 1
where it lies against it. Without a direction every point is on side 0.
"""

from dataclasses import dataclass, replace

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models import pointwise
from skfda_glht._statistics.models.along_grid import sphering
from skfda_glht._statistics.resampling.calibration.plan import Prepared
from skfda_glht._statistics.resampling.calibration.schemes import Scheme
from skfda_glht._storage.records import record
from skfda_glht._tolerances import TIED_STATISTICS, TINY

from .evaluator import Evaluator
from .named import MAXIMUM
from .resamplers import PointwiseResampler, make_resampler


@record("pointwise test")
@dataclass(frozen=True, eq=False)
class PointwiseTest:
    """The observed statistic at each grid point."""

    statistic: Floats  # tr(inv(E(t)) B(t))
    constant: Mask  # nothing varies here, so the point is left out
    unexplained: Mask  # means differ here in a direction in which nothing varies
    error_df: int
    usable: bool  # whether E(t) was inverted; if not, the statistic is a ratio of traces
    second_side: Mask | None = None  # the points on side 1; None if there is one side only
    left_out: Mask | None = None  # the model gives no test there; None if all points have one fit
    # What is tested in place of `statistic`, if the source has other weights or takes traces.
    substitute: Floats | None = None
    discounts: Floats | None = None  # what divides the tested statistic before it is ranked
    effect_size: Floats | None = None  # None in tests that are only ranked
    # In a one-sided test, the points that depart the other way. They are ranked below zero.
    against: Mask | None = None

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
        ranked = self.tested if self.discounts is None else self.tested / self.discounts
        if self.against is None:
            return ranked
        return np.where(self.is_tested, np.where(self.against, -ranked, ranked), -np.inf)

    @property
    def is_tested(self) -> Mask:
        """Where something varies, and enough subjects have values."""
        return ~self.constant if self.left_out is None else ~(self.constant | self.left_out)

    def for_tested(self, thresholds: Floats) -> Floats:
        """Turn thresholds of `ranked`, one a side, into those of `tested` at each point."""
        at_points = thresholds[self.sides]
        # The sample's own peak can be the threshold, and must not pass it by rounding.
        if np.isclose(self.ranked, at_points, rtol=TIED_STATISTICS, atol=0).any():
            at_points = at_points * (1 + 2 * TIED_STATISTICS)
        if self.against is not None:
            at_points = np.where(self.against, np.inf, at_points)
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

    def with_effect_size(self) -> PointwiseTest:
        """Return the observed test with the effect size at each point."""
        n_varying = (~self.whitening.dropped).sum(axis=1)
        sizes = self.prepared.problem.pointwise_effect_size(self.observed.statistic, n_varying)
        return replace(self.observed, effect_size=sizes)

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
    problem = prepared.problem
    if problem.inverts_at_points and not by_traces:
        return maximum_with_spherer(prepared, direction, spherer=None)
    spherer = problem.whitener.T @ sphering(prepared.integrable_null_shares())
    return maximum_with_spherer(prepared, direction, spherer)


def maximum_with_spherer(
    prepared: Prepared, direction: Floats | None, spherer: Floats | None
) -> Maximum:
    """Do the same with the `Maximum.spherer` given."""
    problem, shares, _ = prepared
    error = pointwise.second_moment(shares.curves)
    floor = pointwise.rounding_floor(shares.noise, error)
    if spherer is not None:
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

    constant = np.asarray(whitening.dropped.all(axis=1))
    left_out = problem.left_out
    if left_out is not None:
        constant &= ~left_out
    observed = PointwiseTest(
        statistic=statistic,
        constant=constant,
        unexplained=whitening.unexplained(departure),
        error_df=problem.error_df,
        usable=spherer is None,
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
