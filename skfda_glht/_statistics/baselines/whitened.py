"""The whitened residuals that the baselines start from, and the form of their results."""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._statistics.models import pointwise
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._storage.records import record


@record("baseline")
@dataclass(frozen=True)
class BaselineResult:
    """The statistics and p-values of related tests, in the order of their `names`."""

    names: tuple[str, ...]
    statistics: tuple[float, ...]
    p_values: tuple[float, ...]
    effect_size: float
    n_resamples: int | None = None  # None if nothing was resampled


@dataclass(frozen=True, eq=False)
class WhitenedCurves:
    """A problem's curves, whitened by a covariance S(t), on a domain of length 1."""

    residuals: Floats  # (curve, point, channel): from the group means, group after group
    departure: Floats  # (row, point, channel): of the means from the hypothesis
    point_weights: Floats  # for integrals; they sum to 1 over the points where something varies
    dropped: Mask  # (point, channel): directions in which nothing varies

    @property
    def pointwise_trace(self) -> Floats:
        """tr(B(t) inv(S(t))) at each point, where B(t) is the variation due to the hypothesis."""
        return (self.departure**2).sum(axis=(0, 2))

    @property
    def integrated_trace(self) -> float:
        """The integral of `pointwise_trace`, which is the statistic of most baselines."""
        return float(self.point_weights @ self.pointwise_trace)

    @property
    def mean_rank(self) -> float:
        """The number of channels, less the directions that were dropped, averaged over t."""
        ranks = (~self.dropped).sum(axis=1)
        return float(self.point_weights @ ranks)

    def gram(self) -> Floats:
        """Return the residuals' inner products, whose blocks give all traces of covariances."""
        weighted = self.residuals * np.sqrt(self.point_weights)[:, np.newaxis]
        one_row_a_curve = weighted.reshape(len(weighted), -1)
        return one_row_a_curve @ one_row_a_curve.T


def pooled_df(problem: GroupProblem) -> int:
    """Return the degrees of freedom of the pooled covariance: N - k, for N curves in k groups."""
    return int((problem.sizes - 1).sum())


def pooling_weights(problem: GroupProblem) -> Floats:
    """Return the weight 1 / (N - k) of each group's squared residuals in the pooled covariance."""
    return np.full(len(problem.sizes), 1 / pooled_df(problem))


def whiten(problem: GroupProblem, group_weights: Floats, *, at_each_point: bool) -> WhitenedCurves:
    """Whiten a problem's residuals and departure by a weighted sum of the squared residuals.

    `group_weights` has the weight of each group's residuals in that sum. Each point is whitened
    by its own sum if `at_each_point`, and otherwise by the integral of the sums.
    """
    point_weights = problem.curves.root_weights**2
    point_weights /= point_weights.sum()
    # `pointwise` takes the axes (curve, copy, point, channel), and a baseline has one copy.
    residuals = pointwise.by_copy(problem.curves.residuals(problem.groups), copies=1)
    departure = pointwise.by_copy(problem.departure, copies=1)

    curve_scales = np.sqrt(group_weights).repeat(problem.sizes).reshape(-1, 1, 1, 1)
    covariances = pointwise.second_moment(residuals * curve_scales)
    rounding_floor = pointwise.rounding_floor(problem.noise(group_weights), covariances)
    if not at_each_point:
        covariances[:] = np.tensordot(point_weights, covariances, axes=1)
        rounding_floor[:] = point_weights @ rounding_floor
    whitening = pointwise.whiten(covariances, rounding_floor)

    something_varies = ~whitening.dropped.all(axis=1)
    point_weights *= something_varies
    point_weights /= point_weights.sum()
    return WhitenedCurves(
        residuals=whitening(residuals)[:, 0],
        departure=whitening(departure)[:, 0],
        point_weights=point_weights,
        dropped=whitening.dropped,
    )
