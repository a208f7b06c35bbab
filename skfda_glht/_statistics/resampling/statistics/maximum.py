"""The pointwise statistic tr(inv(E(t)) B(t)), observed and resampled."""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._kernels.resampling import Moment, traces
from skfda_glht._statistics.models import pointwise
from skfda_glht._statistics.models.flips import Flips, GroupFlips, Terms, in_spans, lower_triangles
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares, omega_squared
from skfda_glht._storage.records import record

from .integrals import sphering

_SPARE_DF = 2  # degrees of freedom of E(t) beyond p that `maximum` needs to be of use


@record("pointwise test")
@dataclass(frozen=True, eq=False)
class PointwiseTest:
    """The observed statistic at each grid point."""

    statistic: Floats  # tr(inv(E(t)) B(t))
    effect_size: Floats
    constant: Mask  # nothing varies here, so the point is left out
    unexplained: Mask  # means differ here in a direction in which nothing varies
    error_df: int
    usable: bool  # if not, the statistic is a ratio of traces and no part of `adaptive`
    second_side: Mask | None = None  # the departure is on the second of two sides
    left_out: Mask | None = None  # too few subjects have this point; None if there are no gaps

    def maxima(self) -> Floats:
        """Return the largest statistic on each side."""
        sides = [True] if self.second_side is None else [~self.second_side, self.second_side]
        return np.array([self.statistic.max(initial=0, where=side) for side in sides])


@dataclass(frozen=True, eq=False)
class Tracer:
    """Recomputes the pointwise statistic for blocks of weights."""

    terms: Terms
    moment: Moment
    second: Floats | None
    direction: Floats | None
    n_points: int

    def maxima(self, weights: Floats) -> Floats:
        """Return the maximum over t, as (sides, resamples)."""
        found = traces(self.terms(weights), self.moment, self.second, self.direction, False)
        return found.T[: 1 if self.direction is None else 2]

    def curves(self, weights: Floats) -> Floats:
        """Return the statistic as (resamples, M), negated where it is on the second side."""
        found = traces(self.terms(weights), self.moment, self.second, self.direction, True)
        return found[:, : self.n_points]


def make_tracer(
    flips: Flips, curves: Floats, dropped: Mask, resample: bool, direction: Floats | None = None
) -> Tracer:
    """Prepare for curves that E(t) whitens, and that are zero at the `dropped` channels.

    A `direction` (rows, copies, M, p) in the same coordinates splits the statistic into two sides.
    """
    n_points, p = curves.shape[2:]
    if direction is not None:
        direction = in_spans(np.moveaxis(direction, 2, 0).reshape(n_points, -1), fill=0)
    elif (
        not resample and isinstance(flips, GroupFlips) and p > len(flips.sizes) * len(curves[0]) + 2
    ):
        terms = flips.terms(_whiten_by_second_moment(flips, curves))
        return Tracer(terms, Moment.IDENTITY, None, None, n_points)
    second = dropped[:, :, np.newaxis] * np.eye(p)
    if resample:  # a resample can consist of equal values, and its E(t) must stay positive
        second += 1e-12 * np.eye(p)
    else:
        second += pointwise.second_moment(flips.fixed(curves))
    moment = Moment.WEIGHTED if resample else Moment.GIVEN
    return Tracer(flips.terms(curves), moment, spans_of(second), direction, n_points)


def spans_of(second: Floats) -> Floats:
    """Lay out second moments (M, p, p) for the kernels."""
    return in_spans(lower_triangles(second), fill=lower_triangles(np.eye(second.shape[-1])))


@dataclass(frozen=True, eq=False)
class Maximum:
    """The observed pointwise test, and the whitening that the resamples start from."""

    observed: PointwiseTest
    whitening: pointwise.Whitening
    summing: Floats | None  # spheres the channels, where they are summed like copies of one
    direction: Floats | None

    def tracer(self, shares: Shares, fit: NullFit, resample: bool) -> Tracer:
        """Prepare the resampling of the shares, or the flipping of the null residuals."""
        flips = shares.resampled(shares.curves) if resample else fit.flips
        curves = self.whitening(_as_copies(flips.curves, self.summing))
        return make_tracer(flips, curves, self.whitening.dropped, resample, self.direction)


def prepare_maximum(
    problem: Problem, shares: Shares, fit: NullFit, direction: Floats | None = None
) -> Maximum:
    """Test each point. A `direction` (rows, copies, p) in the data's units makes two sides."""
    departure = pointwise.by_copy(problem.departure, problem.copies)
    error = pointwise.second_moment(shares.curves)
    floor = pointwise.rounding_floor(shares.noise, error)
    usable, summing = problem.error_df >= len(problem.whitener) + _SPARE_DF, None
    if not usable:
        # Sphered channels are summed like copies of one channel, which gives a ratio of traces.
        fixed = problem.integrable(fit.flips.fixed(fit.flips.curves))
        summing = problem.whitener.T @ sphering(fixed)
        error = pointwise.second_moment(_as_copies(shares.curves, summing))
        floor = floor @ (summing**2).sum(axis=1, keepdims=True)
    whitening = pointwise.whiten(error, floor)

    second_side = None
    if direction is not None:
        direction = direction.reshape(*departure.shape[:2], 1, -1).repeat(len(error), axis=2)
        direction = whitening(_as_copies(direction, summing))
    departure = _as_copies(departure, summing)
    whitened = whitening(departure)
    if direction is not None:
        second_side = np.einsum("qcta,qcta->t", whitened, direction) < 0
    statistic = np.einsum("qcta,qcta->t", whitened, whitened)
    rank = (~whitening.dropped).sum(axis=1)
    left_out = problem.left_out
    observed = PointwiseTest(
        statistic=statistic,
        effect_size=omega_squared(statistic / np.maximum(rank, 1), problem.rank, len(fit.scales)),
        constant=rank == 0 if left_out is None else (rank == 0) & ~left_out,
        unexplained=whitening.unexplained(departure),
        error_df=problem.error_df,
        usable=usable,
        second_side=second_side,
        left_out=left_out,
    )
    return Maximum(observed, whitening, summing, direction)


def _as_copies(curves: Floats, summing: Floats | None) -> Floats:
    if summing is None:
        return curves
    curves = pointwise.mix(curves, summing).swapaxes(2, 3)
    return curves.reshape(len(curves), -1, curves.shape[3], 1)


def _whiten_by_second_moment(flips: GroupFlips, curves: Floats) -> Floats:
    """Go from E(t) = I to a second moment of I ("Many channels" in methods.md), in place.

    The second moment is I plus the means' outer squares, so only their few directions shrink.
    Taking these from an SVD keeps the digits of a huge effect.
    """
    means = flips.means(curves) * np.sqrt(flips.sizes).reshape(-1, 1, 1, 1)
    stacked = means.reshape(-1, *curves.shape[2:]).swapaxes(0, 1)
    _, values, axes = np.linalg.svd(stacked, full_matrices=False)
    by_point = curves.reshape(-1, *curves.shape[2:]).swapaxes(0, 1)
    shrink = 1 - 1 / np.sqrt(1 + values**2)
    by_point -= (by_point @ axes.swapaxes(1, 2) * shrink[:, np.newaxis]) @ axes
    return curves
