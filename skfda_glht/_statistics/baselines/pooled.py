"""Baselines that resample under equal covariances.

B is the variation due to the hypothesis, and E the variation within the groups.
"""

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.forms import quadratic_forms
from skfda_glht._statistics.models import along_grid
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._tolerances import VALUE_ROUNDING

from .chi_squared import qfz_p_value
from .draws import Draws
from .triangles import ones_for_dropped, sum_outer_squares
from .whitened import BaselineResult, pooled_df, pooling_weights, whiten


def permutation_manova(problem: GroupProblem, draws: Draws, block_map: BlockMap) -> BaselineResult:
    """Run the tests of Wilks, Lawley-Hotelling, Pillai and Roy, with the labels permuted.

    They test that all the groups have the same mean, from the integrals of B(t) and E(t).
    """
    scores = _sphered_scores(problem)
    unpermuted = np.arange(len(scores))

    def resample(rng: np.random.Generator, count: int) -> Floats:
        permutations = rng.permuted(np.tile(unpermuted, (count, 1)), axis=1)
        return _manova_statistics(scores, problem.sizes, permutations)

    observed = _manova_statistics(scores, problem.sizes, unpermuted[np.newaxis])[:, 0]
    minus_log_wilks, lawley_hotelling, pillai, roy = observed.tolist()
    return BaselineResult(
        names=("W", "LH", "P", "R"),
        statistics=(float(np.exp(-minus_log_wilks)), lawley_hotelling, pillai, roy),
        p_values=draws.p_values(observed, resample, block_map),
        effect_size=problem.effect_size,
        n_resamples=draws.n_resamples,
    )


def qfz(problem: GroupProblem, draws: Draws, block_map: BlockMap) -> BaselineResult:
    """Run the tests on the integral and the maximum of tr(B(t) inv(G(t, t))), for the pooled G.

    The integral has a chi-squared approximation. For the maximum, every group is drawn with
    replacement from the residuals of all the groups.
    """
    curves = whiten(problem, pooling_weights(problem), at_each_point=True)
    sizes = problem.sizes
    n_groups = len(sizes)
    root_sizes = np.sqrt(sizes)
    n_curves, n_points, n_channels = curves.residuals.shape
    # A resample needs only weighted sums of the residuals and of their outer squares.
    by_channel = np.ascontiguousarray(curves.residuals.swapaxes(1, 2))
    residuals = by_channel.reshape(n_curves, -1)
    outer_squares = sum_outer_squares(by_channel[:, np.newaxis]).reshape(n_curves, -1)
    filler = ones_for_dropped(curves.dropped)

    def resample(rng: np.random.Generator, count: int) -> Floats:
        times_drawn = _draw_with_replacement(sizes, rng, count)
        weights = (times_drawn / root_sizes[:, np.newaxis]).reshape(-1, n_curves)
        # sqrt(n_i) times the mean of each group i.
        scaled_means = (weights @ residuals).reshape(count, n_groups, n_channels, n_points)

        # E is the sum of all the outer squares, less n_i times that of each group's mean.
        times_in_any_group = times_drawn.sum(axis=1, dtype=float)
        covariances = (times_in_any_group @ outer_squares).reshape(count, -1, n_points)
        covariances -= sum_outer_squares(scaled_means)
        covariances /= pooled_df(problem)
        covariances += filler

        departure = (problem.mixing / root_sizes) @ scaled_means.reshape(count, n_groups, -1)
        traces = quadratic_forms(covariances, departure.reshape(count, -1, n_points), n_channels)
        return traces.max(axis=1)[np.newaxis]

    maximum = curves.pointwise_trace.max(keepdims=True)
    integral_p_value = qfz_p_value(problem, curves)
    (maximum_p_value,) = draws.p_values(maximum, resample, block_map)
    return BaselineResult(
        names=("QFZ", "QFZ-max"),
        statistics=(curves.integrated_trace, float(maximum[0])),
        p_values=(integral_p_value, maximum_p_value),
        effect_size=problem.effect_size,
        n_resamples=draws.n_resamples,
    )


def _sphered_scores(problem: GroupProblem) -> Floats:
    """Return the centred curves in coordinates in which the total variation B + E is the identity.

    The axes are (curve, component, channel), with the curves group after group. Principal
    components stand for the grid points, so that sums over them are along_grid.
    """
    curves = problem.curves
    values = curves.values[curves.order[curves.positions(problem.groups)]]
    values = values - values.mean(axis=0)
    values = values @ problem.whitener.T
    values *= curves.root_weights[:, np.newaxis]
    values = values @ along_grid.sphering(values)
    scores, _ = along_grid.principal_scores(values[:, np.newaxis])
    return np.ascontiguousarray(scores[:, 0])


def _manova_statistics(scores: Floats, sizes: Indices, permutations: Indices) -> Floats:
    """Return the four statistics of the `_sphered_scores`, with the axes (statistic, permutation).

    Each row of `permutations` reorders the labels. The statistics are minus the logarithm of
    Wilks' lambda, then those of Lawley-Hotelling, Pillai and Roy, so that all grow with the effect.
    """
    n_curves, n_components, n_channels = scores.shape
    n_groups = len(sizes)
    # Row i gives sqrt(n_i) times the mean of group i. B is the sum of their outer squares.
    group_weights = np.eye(n_groups).repeat(sizes, axis=1) / np.sqrt(sizes)[:, np.newaxis]
    permuted_weights = group_weights[:, permutations].swapaxes(0, 1).reshape(-1, n_curves)
    scaled_means = permuted_weights @ scores.reshape(n_curves, -1)
    scaled_means = scaled_means.reshape(len(permutations), n_groups * n_components, n_channels)
    hypothesis_variation = scaled_means.swapaxes(1, 2) @ scaled_means

    # The total variation is the identity, so B has the eigenvalues of B inv(B + E).
    explained_shares = np.linalg.eigvalsh(hypothesis_variation).clip(0, 1 - VALUE_ROUNDING)
    roots = explained_shares / (1 - explained_shares)  # of B inv(E), in ascending order
    minus_log_wilks = np.log1p(roots).sum(axis=1)
    lawley_hotelling = roots.sum(axis=1)
    pillai = explained_shares.sum(axis=1)
    roy = roots[:, -1]
    return np.array([minus_log_wilks, lawley_hotelling, pillai, roy])


def _draw_with_replacement(sizes: Indices, rng: np.random.Generator, count: int) -> Indices:
    """Fill groups of these sizes from all the curves, `count` times over.

    Return how often each curve was drawn into each group, with the axes (resample, group, curve).
    """
    n_groups = len(sizes)
    n_curves = int(sizes.sum())
    drawn_curves = rng.integers(n_curves, size=(count, n_curves))
    resample_of_draw = np.arange(count)[:, np.newaxis]
    group_of_draw = np.arange(n_groups).repeat(sizes)
    flat_indices = (resample_of_draw * n_groups + group_of_draw) * n_curves + drawn_curves
    times_drawn = np.bincount(flat_indices.ravel(), minlength=count * n_groups * n_curves)
    return times_drawn.reshape(count, n_groups, n_curves)
