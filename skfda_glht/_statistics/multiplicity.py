"""Adjustments of the p-values of a family of hypotheses."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import false_discovery_control

from .._arrays import Floats, Indices


def bonferroni(p_values: Floats) -> Floats:
    """Adjust each column by the number of rows."""
    return np.minimum(len(p_values) * p_values, 1)


def holm(p_values: Floats) -> Floats:
    """Adjust each column by Holm's step-down."""
    ranked = p_values.argsort(axis=0), np.arange(p_values.shape[1])
    steps = p_values[ranked] * np.arange(len(p_values), 0, -1)[:, np.newaxis]
    adjusted = np.empty_like(p_values)
    adjusted[ranked] = np.minimum(np.maximum.accumulate(steps), 1)
    return adjusted


def benjamini_hochberg(p_values: Floats) -> Floats:
    """Adjust each column for the false discovery rate."""
    return false_discovery_control(p_values, axis=0)


def step_down(counts: Sequence[Indices]) -> Floats:
    """Adjust by the resampled smallest p-value, stepping down as Westfall and Young do.

    Each hypothesis gives its p-value under every shared pattern as a count, the observed first.
    """
    order = np.argsort([row[0] for row in counts], kind="stable")
    smallest = counts[order[-1]]
    steps = []
    for hypothesis in order[::-1]:
        smallest = np.minimum(smallest, counts[hypothesis])
        steps.append(np.mean(smallest <= counts[hypothesis][0]))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(steps[::-1])
    return adjusted


def smallest_counts(counts: Sequence[Indices]) -> Indices:
    """Return each pattern's smallest count over the hypotheses, sorted."""
    smallest = counts[0].copy()
    for row in counts[1:]:
        np.minimum(smallest, row, out=smallest)
    return np.sort(smallest)


def joint_thresholds(
    resampled: Sequence[Floats], counts: Sequence[Indices], alpha: float
) -> list[float]:
    """Return a threshold for each hypothesis, such that a share `alpha` at most exceeds any.

    All thresholds are the same quantile of their own resamples.
    """
    smallest = smallest_counts(counts)
    rank = smallest[min(int(alpha * len(smallest) + 1e-9), len(smallest) - 1)]
    # The largest value that `rank` patterns or more reach.
    return [float(values[its >= rank].max()) for values, its in zip(resampled, counts, strict=True)]
