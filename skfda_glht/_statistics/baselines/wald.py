"""The GPH and SPH tests. Resampled curves have the axes (resample, curve, channel, point)."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._kernels.resampling import quadratic_forms
from skfda_glht._statistics.models import kernel_layout, pointwise
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.models.strata import slices
from skfda_glht._statistics.resampling.calibration.weights import BlockMap

from .draws import Draws, filler_for, outer_sums
from .whitened import BaselineResult, whiten


def gph(problem: GroupProblem, draws: Draws, block_map: BlockMap) -> BaselineResult:
    """The integral and maximum of the pointwise Wald statistic, by a Gaussian bootstrap."""
    sizes = problem.sizes
    curves = whiten(problem, problem.error_weights, at_each_point=True)
    residuals, departure = curves.residuals, curves.departure
    wald = _Wald(problem, filler_for(np.tile(curves.dropped, len(problem.mixing))))
    too_few = (sizes - 1).sum() < len(problem.whitener)
    if too_few or wald.is_singular(residuals, len(problem.mixing) * int(curves.dropped.sum())):
        # A pseudo-inverse depends on the coordinates, so it is taken in those of the data.
        residuals, departure = problem.curves.residuals(problem.groups), problem.departure
        wald = _Wald(problem, None)
    groups = [np.ascontiguousarray(residuals[rows].swapaxes(1, 2)) for rows in slices(sizes)]

    def statistics(centred: list[Floats], gap: Floats) -> Floats:
        values = wald(centred, gap)
        return np.array([values @ curves.weights, values.max(axis=1)])

    def resample(rng: np.random.Generator, count: int) -> Floats:
        centred, means = [], []
        for group in groups:
            # A Gaussian sample's mean is independent of its scatter, which n - 1 draws carry.
            n = len(group)
            normal = rng.standard_normal((count * n, n)) / np.sqrt(n - 1)
            drawn = (normal @ group.reshape(n, -1)).reshape(count, *group.shape)
            means.append(drawn[:, 0].reshape(count, -1) / np.sqrt(n))
            centred.append(drawn[:, 1:])
        return statistics(centred, problem.mixing @ np.stack(means, axis=1))

    observed = statistics([g[np.newaxis] for g in groups], departure.swapaxes(1, 2)[None])[:, 0]
    return BaselineResult(
        ("GPH", "SPH"),
        tuple(observed.tolist()),
        draws.p_values(observed, resample, block_map),
        problem.effect_size,
        draws.n_resamples,
    )


class _Wald:
    """The pointwise Wald statistic; by pseudo-inverse if there is no `filler`."""

    def __init__(self, problem: GroupProblem, filler: Floats | None) -> None:
        mixing, sizes, p = problem.mixing, problem.sizes, len(problem.whitener)
        self.filler, self.size = filler, len(mixing) * p
        self.products = (mixing[:, None] * mixing / (sizes * (sizes - 1))).reshape(-1, len(sizes))
        # Where each entry of the qp x qp covariance lies in (row, row, pair of channels).
        row, channel = np.divmod(np.arange(self.size), p)
        high, low = np.maximum.outer(channel, channel), np.minimum.outer(channel, channel)
        blocks = row[:, None] * len(mixing) + row
        self.places = blocks * (p * (p + 1) // 2) + high * (high + 1) // 2 + low
        self.groups = slices(sizes)

    def entries(self, centred: list[Floats]) -> Floats:
        scatter = np.stack([outer_sums(group) for group in centred], axis=1)
        count, k, _, n_points = scatter.shape
        return (self.products @ scatter.reshape(count, k, -1)).reshape(count, -1, n_points)

    def is_singular(self, residuals: Floats, n_dropped: int) -> bool:
        entries = self.entries([residuals[None, rows].swapaxes(2, 3) for rows in self.groups])[0]
        matrices = entries[self.places].transpose(2, 0, 1)
        dropped = pointwise.whiten(matrices, np.full(matrices.shape[:2], 1e-11)).dropped
        return bool(dropped.sum() > n_dropped)

    def __call__(self, centred: list[Floats], departure: Floats) -> Floats:
        entries = self.entries(centred)
        vectors = np.ascontiguousarray(departure).reshape(len(entries), self.size, -1)
        if self.filler is not None:
            lower = entries.take(kernel_layout.lower_triangles(self.places), axis=1)
            lower += self.filler
            return quadratic_forms(lower, vectors, self.size)
        matrices = np.moveaxis(entries[:, self.places], -1, 1)
        inverses = np.linalg.pinv(matrices, rcond=1e-10, hermitian=True)
        return np.einsum("bat,btac,bct->bt", vectors, inverses, vectors)
