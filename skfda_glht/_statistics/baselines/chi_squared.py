"""Baselines whose null distributions are approximated by matching cumulants."""

import math

import numpy as np
from scipy.special import chdtrc

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.models.strata import slices

from .whitened import BaselineResult, Whitened, pooling_weights, whiten


def flh(problem: GroupProblem) -> BaselineResult:
    """The functional Lawley-Hotelling trace, with naive and bias-reduced variance."""
    curves = whiten(problem, pooling_weights(problem), at_each_point=False)
    q, df = len(problem.mixing), int((problem.sizes - 1).sum())
    square = float((curves.gram() ** 2).sum()) / df**2
    p_values = tuple(
        _welch_satterthwaite(curves.statistic, q * curves.rank, q * tau)
        for tau in (square, _unbiased_square(square, curves.rank, df))
    )
    return BaselineResult(
        ("FLH-N", "FLH-B"), (curves.statistic,) * 2, p_values, problem.effect_size
    )


def qfz_p_value(problem: GroupProblem, curves: Whitened) -> float:
    """The integrated pointwise trace, for curves whitened by the pooled covariance."""
    q, df = len(problem.mixing), int((problem.sizes - 1).sum())
    square = float((curves.gram() ** 2).sum()) / df**2
    return _welch_satterthwaite(curves.statistic, q * curves.rank, q * square)


def zzc(problem: GroupProblem) -> BaselineResult:
    """The heteroscedastic integrated trace, with naive and bias-reduced variance."""
    curves, kernel = _weighted_gram(problem)
    naive = reduced = float((kernel**2).sum())
    for rows, size in zip(slices(problem.sizes), problem.sizes.tolist(), strict=True):
        square = float((kernel[rows, rows] ** 2).sum())
        reduced += _unbiased_square(square, float(kernel[rows, rows].trace()), size - 1) - square
    p_values = tuple(
        _welch_satterthwaite(curves.statistic, curves.rank, v) for v in (naive, reduced)
    )
    return BaselineResult(
        ("ZZC-N", "ZZC-B"), (curves.statistic,) * 2, p_values, problem.effect_size
    )


def z(problem: GroupProblem) -> BaselineResult:
    """The same statistic, adjusted and matched on three cumulants."""
    curves, kernel = _weighted_gram(problem)
    second, third = 2 * (kernel**2).sum(), 8 * (kernel @ kernel * kernel).sum()
    adjustment = 1 + sum(
        (n + 1) * (kernel[rows, rows] ** 2).sum() / (n * (n - 3))
        for rows, n in zip(slices(problem.sizes), problem.sizes.tolist(), strict=True)
    )
    shift, scale = curves.rank - 2 * second**2 / third, third / (4 * second)
    p_value = chdtrc(
        8 * second**3 / third**2, max((curves.statistic / adjustment - shift) / scale, 0)
    )
    return BaselineResult(("Z",), (curves.statistic,), (float(p_value),), problem.effect_size)


def _weighted_gram(problem: GroupProblem) -> tuple[Whitened, Floats]:
    """Return a matrix whose powers have the traces of products of a_ij and G*_i."""
    curves = whiten(problem, problem.error_weights, at_each_point=True)
    sizes = problem.sizes
    rows = (problem.mixing / np.sqrt(sizes * (sizes - 1))).repeat(sizes, axis=1)
    return curves, (rows.T @ rows) * curves.gram()


def _unbiased_square(square: float, trace: float, df: int) -> float:
    """Estimate tr(G^2) without bias under normality, from tr(S^2) and tr S."""
    return df**2 * (square - trace**2 / df) / ((df - 1) * (df + 2))


def _welch_satterthwaite(statistic: float, mean: float, half_variance: float) -> float:
    if not half_variance > 1e-12 * mean**2:
        return math.nan
    return float(chdtrc(mean**2 / half_variance, statistic * mean / half_variance))
