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
    """Statistics and p-values of related tests."""

    names: tuple[str, ...]
    statistics: tuple[float, ...]
    p_values: tuple[float, ...]
    effect_size: float
    n_resamples: int | None = None


@dataclass(frozen=True, eq=False)
class Whitened:
    """Residuals and departures, both (rows, M, p), whitened on a domain of length 1."""

    residuals: Floats
    departure: Floats
    weights: Floats  # they sum to 1 over the points where something varies
    dropped: Mask  # (M, p): directions in which nothing varies

    @property
    def integrand(self) -> Floats:
        """tr(B(t) inv(S(t))) for the covariance S that whitened them."""
        return (self.departure**2).sum(axis=(0, 2))

    @property
    def statistic(self) -> float:
        """The integral of the integrand."""
        return float(self.weights @ self.integrand)

    @property
    def rank(self) -> float:
        """The number of channels, less the directions that were dropped, averaged over t."""
        return float(self.weights @ (~self.dropped).sum(axis=1))

    def gram(self) -> Floats:
        """Return the residuals' inner products, whose blocks give all traces of covariances."""
        flat = (self.residuals * np.sqrt(self.weights)[:, None]).reshape(len(self.residuals), -1)
        return flat @ flat.T


def pooling_weights(problem: GroupProblem) -> Floats:
    """Return the weight 1 / (N - k) of each group's squared residuals in the pooled covariance."""
    return np.full(len(problem.sizes), 1 / (problem.sizes - 1).sum())


def whiten(problem: GroupProblem, group_weights: Floats, *, at_each_point: bool) -> Whitened:
    """Whiten by the weighted sum of squared residuals, at each point or by its integral."""
    weights = problem.curves.root_weights**2
    weights /= weights.sum()
    residuals = pointwise.by_copy(problem.curves.residuals(problem.groups), 1)
    scale = np.sqrt(group_weights).repeat(problem.sizes).reshape(-1, 1, 1, 1)
    covariances = pointwise.second_moment(residuals * scale)
    floor = pointwise.rounding_floor(problem.noise(group_weights), covariances)
    if not at_each_point:
        covariances[:], floor[:] = np.tensordot(weights, covariances, axes=1), weights @ floor
    whitening = pointwise.whiten(covariances, floor)
    weights *= ~whitening.dropped.all(axis=1)
    weights /= weights.sum()
    departure = whitening(pointwise.by_copy(problem.departure, 1))
    return Whitened(whitening(residuals)[:, 0], departure[:, 0], weights, whitening.dropped)
