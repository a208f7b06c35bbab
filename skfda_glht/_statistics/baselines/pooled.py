"""Baselines that resample under equal covariances."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._kernels.resampling import quadratic_forms
from skfda_glht._statistics.models import along_grid
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.resampling.calibration.weights import BlockMap

from .chi_squared import qfz_p_value
from .draws import Draws, filler_for, outer_sums
from .whitened import BaselineResult, pooling_weights, whiten


def permutation_manova(problem: GroupProblem, draws: Draws, block_map: BlockMap) -> BaselineResult:
    """Wilks, Lawley-Hotelling, Pillai and Roy on integrated matrices, with labels permuted."""
    curves, sizes = problem.curves, problem.sizes
    values = curves.values[curves.order[curves.positions(problem.groups)]]
    values = (values - values.mean(axis=0)) @ problem.whitener.T * curves.root_weights[:, None]
    scores, _ = along_grid.principal_scores((values @ along_grid.sphering(values))[:, np.newaxis])
    n, _, length, p = scores.shape
    scores = scores.reshape(n, -1)
    members = np.eye(len(sizes)).repeat(sizes, axis=1) / np.sqrt(sizes)[:, np.newaxis]

    def statistics(orders: np.ndarray) -> Floats:
        """The total variation is the identity, so B has the eigenvalues of B inv(B + E)."""
        rows = members[:, orders].swapaxes(0, 1).reshape(-1, n)
        means = (rows @ scores).reshape(len(orders), len(sizes) * length, p)
        shares = np.linalg.eigvalsh(means.swapaxes(1, 2) @ means).clip(0, 1 - 1e-14)
        roots = shares / (1 - shares)
        return np.array([np.log1p(roots).sum(1), roots.sum(1), shares.sum(1), roots[:, -1]])

    def resample(rng: np.random.Generator, count: int) -> Floats:
        return statistics(rng.permuted(np.tile(np.arange(n), (count, 1)), axis=1))

    observed = statistics(np.arange(n)[np.newaxis])[:, 0]
    return BaselineResult(
        ("W", "LH", "P", "R"),
        (float(np.exp(-observed[0])), *observed[1:].tolist()),
        draws.p_values(observed, resample, block_map),
        problem.effect_size,
        draws.n_resamples,
    )


def qfz(problem: GroupProblem, draws: Draws, block_map: BlockMap) -> BaselineResult:
    """The integral and maximum of the pooled pointwise trace; the latter by resampled residuals."""
    curves = whiten(problem, pooling_weights(problem), at_each_point=True)
    sizes = problem.sizes
    n, n_points, p = curves.residuals.shape
    residuals = np.ascontiguousarray(curves.residuals.swapaxes(1, 2))
    squares = outer_sums(residuals[:, np.newaxis]).reshape(n, -1)
    filler = filler_for(curves.dropped)
    group_of = np.arange(len(sizes)).repeat(sizes)

    def resample(rng: np.random.Generator, count: int) -> Floats:
        chosen = (np.arange(count)[:, None] * len(sizes) + group_of) * n
        chosen += rng.integers(n, size=(count, n))
        times = np.bincount(chosen.ravel(), minlength=count * len(sizes) * n).reshape(count, -1, n)
        sums = (times / np.sqrt(sizes)[:, None]).reshape(-1, n) @ residuals.reshape(n, -1)
        sums = sums.reshape(count, len(sizes), p, n_points)  # sqrt(n_i) times each mean
        error = (times.sum(axis=1, dtype=float) @ squares).reshape(count, -1, n_points)
        error = (error - outer_sums(sums)) / (n - len(sizes)) + filler
        departure = problem.mixing / np.sqrt(sizes) @ sums.reshape(count, len(sizes), -1)
        return quadratic_forms(error, departure.reshape(count, -1, n_points), p).max(axis=1)[None]

    maximum = curves.integrand.max(keepdims=True)
    return BaselineResult(
        ("QFZ", "QFZ-max"),
        (curves.statistic, float(maximum[0])),
        (qfz_p_value(problem, curves), *draws.p_values(maximum, resample, block_map)),
        problem.effect_size,
        draws.n_resamples,
    )
