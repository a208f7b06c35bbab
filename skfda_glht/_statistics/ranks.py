"""P-values from resampled statistics. The observed sample is one of the resamples."""

import numpy as np

from .._arrays import Floats, Indices

_TIE = 1e-11


def count_at_least(resampled: Floats, values: Floats) -> Indices:
    """Count the resampled statistics, none negative, that reach each value or tie with it.

    Rounding in a ratio B / E grows with its square, so ties are judged on 1 / (1 + B / E).
    """
    return np.sort(1 / (1 + resampled)).searchsorted(1 / (1 + values) + _TIE, side="right")


def count_each(resampled: Floats) -> Indices:
    """Return `count_at_least` for the resampled statistics themselves."""
    order = resampled.argsort()  # a search for sorted values is several times as fast
    counts = np.empty(len(order), dtype=np.intp)
    counts[order] = count_at_least(resampled, resampled[order])
    return counts


def cauchy_sum(counts: Indices, total: int) -> Floats:
    """Sum the Cauchy quantiles of mid-rank p-values along the first axis."""
    return np.tan(np.pi * (0.5 - (counts - 0.5) / total)).sum(axis=0)


def combine(counts: Indices) -> Indices:
    """Rank the Cauchy sums of several rows of counts among themselves."""
    total = counts.shape[1]
    sums = cauchy_sum(np.sort(counts, axis=0), total)  # sorted, so that equal sums round alike
    return total - np.sort(sums).searchsorted(sums - _TIE)
