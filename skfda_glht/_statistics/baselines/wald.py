"""The GPH and SPH tests: the integral and the maximum of the pointwise Wald statistic.

With q rows of the hypothesis and p channels, the departure of the means from the hypothesis is a
vector d(t) of length qp, row after row. The statistic is d(t)' inv(V(t)) d(t), where V(t) is the
covariance of d(t) as estimated from each group's own curves.

A group's curves have the axes (resample, curve, channel, point).
"""

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.forms import quadratic_forms
from skfda_glht._statistics.models import pointwise
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.models.kernel_layout import lower_triangles
from skfda_glht._statistics.models.strata import slices
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._tolerances import RANK_TOLERANCE, SINGULAR_VARIANCE

from .draws import Draws
from .triangles import ones_for_dropped, sum_outer_squares
from .whitened import BaselineResult, WhitenedCurves, pooled_df, whiten


def gph(problem: GroupProblem, draws: Draws, block_map: BlockMap) -> BaselineResult:
    """Run both tests, with each group resampled from a Gaussian with its own covariance."""
    curves = whiten(problem, problem.error_weights, at_each_point=True)
    covariance = _DepartureCovariance(problem)
    if _is_singular(problem, curves, covariance):
        # A pseudo-inverse depends on the coordinates, so it is taken in those of the data.
        residuals = problem.curves.residuals(problem.groups)
        departure = problem.departure
        filler = None
    else:
        residuals = curves.residuals
        departure = curves.departure
        filler = ones_for_dropped(np.tile(curves.dropped, len(problem.mixing)))
    group_residuals = [
        np.ascontiguousarray(residuals[members].swapaxes(1, 2)) for members in slices(problem.sizes)
    ]

    def integral_and_maximum(centred_groups: list[Floats], departures: Floats) -> Floats:
        wald = covariance.wald_statistics(centred_groups, departures, filler)
        return np.array([wald @ curves.point_weights, wald.max(axis=1)])

    def resample(rng: np.random.Generator, count: int) -> Floats:
        means = []
        centred_groups = []
        for group in group_residuals:
            mean, centred = _draw_gaussian_group(group, rng, count)
            means.append(mean)
            centred_groups.append(centred)
        return integral_and_maximum(centred_groups, problem.mixing @ np.stack(means, axis=1))

    # The data go through the same steps, as a block of one resample.
    observed_groups = [group[np.newaxis] for group in group_residuals]
    observed_departure = departure.swapaxes(1, 2)[np.newaxis]
    observed = integral_and_maximum(observed_groups, observed_departure)[:, 0]
    return BaselineResult(
        names=("GPH", "SPH"),
        statistics=tuple(observed.tolist()),
        p_values=draws.p_values(observed, resample, block_map),
        effect_size=problem.effect_size,
        n_resamples=draws.n_resamples,
    )


class _DepartureCovariance:
    """Estimates V(t) from the groups' centred curves, and divides departures by it.

    For the rows r and s of the hypothesis, V(t) has the p x p block
    sum_i m_ri m_si S_i(t) / (n_i (n_i - 1)), where m is the problem's `mixing` and S_i(t) the sum
    of group i's outer squares. Each block is symmetric, so only its lower triangle is computed.
    """

    def __init__(self, problem: GroupProblem) -> None:
        mixing = problem.mixing
        sizes = problem.sizes
        n_rows = len(mixing)
        n_channels = problem.n_channels
        self._dimension = n_rows * n_channels
        weights_by_row_pair = mixing[:, np.newaxis] * mixing / (sizes * (sizes - 1))
        self._group_weights = weights_by_row_pair.reshape(-1, len(sizes))  # (block, group)
        self._entry_places = _entry_places(n_rows, n_channels)

    def matrices(self, centred_groups: list[Floats]) -> Floats:
        """Return V(t) in full, with the axes (resample, point, qp, qp)."""
        entries = self._block_entries(centred_groups)
        return np.moveaxis(entries[:, self._entry_places], -1, 1)

    def wald_statistics(
        self, centred_groups: list[Floats], departures: Floats, filler: Floats | None
    ) -> Floats:
        """Return d(t)' inv(V(t)) d(t), with the axes (resample, point).

        `departures` runs over resamples, rows, channels and points, in that order. `filler` is
        from `ones_for_dropped`, and makes V(t) invertible; None asks for the pseudo-inverse.
        """
        vectors = np.ascontiguousarray(departures).reshape(len(departures), self._dimension, -1)
        if filler is None:
            matrices = self.matrices(centred_groups)
            inverses = np.linalg.pinv(matrices, rcond=RANK_TOLERANCE, hermitian=True)
            return np.einsum("bat,btac,bct->bt", vectors, inverses, vectors)
        entries = self._block_entries(centred_groups)
        triangles = entries.take(lower_triangles(self._entry_places), axis=1)
        triangles += filler
        return quadratic_forms(triangles, vectors, self._dimension)

    def _block_entries(self, centred_groups: list[Floats]) -> Floats:
        """Return the blocks' lower triangles one after another, as (resample, entry, point)."""
        scatter = np.stack([sum_outer_squares(group) for group in centred_groups], axis=1)
        count, n_groups, _, n_points = scatter.shape
        blocks = self._group_weights @ scatter.reshape(count, n_groups, -1)
        return blocks.reshape(count, -1, n_points)


def _entry_places(n_rows: int, n_channels: int) -> Indices:
    """Return where each entry of the qp x qp matrix V(t) lies among its blocks' lower triangles."""
    row, channel = np.divmod(np.arange(n_rows * n_channels), n_channels)
    block = row[:, np.newaxis] * n_rows + row
    later_channel = np.maximum.outer(channel, channel)
    earlier_channel = np.minimum.outer(channel, channel)
    place_in_block = later_channel * (later_channel + 1) // 2 + earlier_channel
    entries_in_block = n_channels * (n_channels + 1) // 2
    return block * entries_in_block + place_in_block


def _is_singular(
    problem: GroupProblem, curves: WhitenedCurves, covariance: _DepartureCovariance
) -> bool:
    """Tell whether V(t) needs a pseudo-inverse.

    It does with fewer degrees of freedom than channels, or if it lacks more directions than those
    that the whitening dropped from every row.
    """
    n_channels = problem.n_channels
    if pooled_df(problem) < n_channels:
        return True
    residuals = curves.residuals.swapaxes(1, 2)
    groups = [residuals[np.newaxis, members] for members in slices(problem.sizes)]
    matrices = covariance.matrices(groups)[0]
    floor = np.full(matrices.shape[:2], SINGULAR_VARIANCE)
    n_lacking = pointwise.whiten(matrices, floor).dropped.sum()
    n_dropped = len(problem.mixing) * int(curves.dropped.sum())
    return bool(n_lacking > n_dropped)


def _draw_gaussian_group(
    residuals: Floats, rng: np.random.Generator, count: int
) -> tuple[Floats, Floats]:
    """Draw `count` samples of n Gaussian curves with mean zero and the covariance of n residuals.

    `residuals` has the axes (curve, channel, point). Return each sample's mean, flattened, and
    n - 1 curves that stand for its centred ones. A Gaussian sample's mean is independent of its
    scatter, which n - 1 draws carry; so one draw gives the mean, and nothing is subtracted.
    """
    size = len(residuals)
    weights = rng.standard_normal((count * size, size)) / np.sqrt(size - 1)
    drawn = (weights @ residuals.reshape(size, -1)).reshape(count, *residuals.shape)
    means = drawn[:, 0].reshape(count, -1) / np.sqrt(size)
    return means, drawn[:, 1:]
