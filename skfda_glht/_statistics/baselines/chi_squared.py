"""Baselines whose null distribution is a chi-squared one with the same first cumulants.

G is the pooled covariance function and G_i that of group i, which has n_i curves; a star marks a
whitened covariance. The hypothesis has q rows and the matrix H, and a_ij = h_ij / sqrt(n_i n_j).
"""

import math

import numpy as np
from scipy.special import chdtrc

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.models.strata import slices
from skfda_glht._tolerances import SUM_ROUNDING

from .whitened import BaselineResult, WhitenedCurves, pooled_df, pooling_weights, whiten


def flh(problem: GroupProblem) -> BaselineResult:
    """Run the functional Lawley-Hotelling test, with the naive and the bias-reduced variance.

    The curves are whitened by the integral of the pooled covariance. The statistic is taken to
    have the mean q p, for p channels, and the variance 2 q tr(G*^2).
    """
    curves = whiten(problem, pooling_weights(problem), at_each_point=False)
    statistic = curves.integrated_trace
    n_rows = len(problem.mixing)
    mean = n_rows * curves.mean_rank
    naive_trace = _pooled_trace_of_square(problem, curves)
    unbiased_trace = _unbiased_trace_of_square(naive_trace, curves.mean_rank, pooled_df(problem))
    return BaselineResult(
        names=("FLH-N", "FLH-B"),
        statistics=(statistic, statistic),
        p_values=(
            _welch_satterthwaite(statistic, mean, half_variance=n_rows * naive_trace),
            _welch_satterthwaite(statistic, mean, half_variance=n_rows * unbiased_trace),
        ),
        effect_size=problem.effect_size,
    )


def qfz_p_value(problem: GroupProblem, curves: WhitenedCurves) -> float:
    """Return the p-value of the integrated trace, for curves whitened by G(t, t) at each point."""
    n_rows = len(problem.mixing)
    return _welch_satterthwaite(
        curves.integrated_trace,
        mean=n_rows * curves.mean_rank,
        half_variance=n_rows * _pooled_trace_of_square(problem, curves),
    )


def zzc(problem: GroupProblem) -> BaselineResult:
    """Run the ZZC test for unequal covariances, with the naive and the bias-reduced variance.

    The curves are whitened by the error variation E(t) at each point. The statistic is taken to
    have the mean p, for p channels, and the variance 2 sum_ij a_ij^2 tr(G*_i G*_j).
    """
    curves = whiten(problem, problem.error_weights, at_each_point=True)
    gram = _weighted_gram(problem, curves)
    naive_half_variance = float((gram**2).sum())
    # The bias-reduced form has unbiased estimates in place of the terms with i = j.
    reduced_half_variance = naive_half_variance
    for members, size in zip(slices(problem.sizes), problem.sizes.tolist(), strict=True):
        group_block = gram[members, members]
        naive_term = float((group_block**2).sum())
        unbiased_term = _unbiased_trace_of_square(naive_term, float(group_block.trace()), size - 1)
        reduced_half_variance += unbiased_term - naive_term
    statistic = curves.integrated_trace
    return BaselineResult(
        names=("ZZC-N", "ZZC-B"),
        statistics=(statistic, statistic),
        p_values=(
            _welch_satterthwaite(statistic, curves.mean_rank, naive_half_variance),
            _welch_satterthwaite(statistic, curves.mean_rank, reduced_half_variance),
        ),
        effect_size=problem.effect_size,
    )


def z(problem: GroupProblem) -> BaselineResult:
    """Run the Z test: the statistic of `zzc`, divided by a constant and matched on three cumulants.

    The constant is 1 + sum_i a_ii^2 (n_i + 1) tr(G*_i^2) / (n_i (n_i - 3)).
    """
    curves = whiten(problem, problem.error_weights, at_each_point=True)
    gram = _weighted_gram(problem, curves)
    group_terms = []
    for members, size in zip(slices(problem.sizes), problem.sizes.tolist(), strict=True):
        trace_of_square = (gram[members, members] ** 2).sum()
        group_terms.append((size + 1) * trace_of_square / (size * (size - 3)))
    adjustment = 1 + sum(group_terms)

    # shift + scale * chi-squared(df) has the same mean and the same next two cumulants.
    second_cumulant = 2 * (gram**2).sum()
    third_cumulant = 8 * ((gram @ gram) * gram).sum()
    shift = curves.mean_rank - 2 * second_cumulant**2 / third_cumulant
    scale = third_cumulant / (4 * second_cumulant)
    df = 8 * second_cumulant**3 / third_cumulant**2

    statistic = curves.integrated_trace
    chi_squared = max((statistic / adjustment - shift) / scale, 0)
    return BaselineResult(
        names=("Z",),
        statistics=(statistic,),
        p_values=(float(chdtrc(df, chi_squared)),),
        effect_size=problem.effect_size,
    )


def _pooled_trace_of_square(problem: GroupProblem, curves: WhitenedCurves) -> float:
    """Return the naive estimate of tr(G*^2): that of the whitened sample covariance."""
    return float((curves.gram() ** 2).sum()) / pooled_df(problem) ** 2


def _weighted_gram(problem: GroupProblem, curves: WhitenedCurves) -> Floats:
    """Return the residuals' inner products, times a_ij / sqrt((n_i - 1) (n_j - 1)) by group.

    The trace of its square is sum_ij a_ij^2 tr(G*_i G*_j), and likewise for its cube.
    """
    sizes = problem.sizes
    weights_by_group = problem.mixing / np.sqrt(sizes * (sizes - 1))
    weights_by_curve = weights_by_group.repeat(sizes, axis=1)
    return (weights_by_curve.T @ weights_by_curve) * curves.gram()


def _unbiased_trace_of_square(trace_of_square: float, trace: float, df: int) -> float:
    """Estimate tr(G^2) without bias under normality.

    The arguments are tr(S^2) and tr(S) for a sample covariance S on `df` degrees of freedom.
    """
    return df**2 * (trace_of_square - trace**2 / df) / ((df - 1) * (df + 2))


def _welch_satterthwaite(statistic: float, mean: float, half_variance: float) -> float:
    """Return the p-value under the multiple of a chi-squared that has this mean and variance.

    It is NaN unless the variance is clearly positive.
    """
    has_variance = half_variance > SUM_ROUNDING * mean**2
    if not has_variance:
        return math.nan
    df = mean**2 / half_variance
    chi_squared = statistic * mean / half_variance
    return float(chdtrc(df, chi_squared))
