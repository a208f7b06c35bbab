"""Cluster mass, observed and resampled ("Method" in clusters.md)."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, stats

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._kernels.clusters import largest_masses
from skfda_glht._statistics.f_tests.f_approximations import lawley_hotelling
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.resampling.calibration.plan import prepare
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.maximum import prepare_maximum

_HELD = 250_000  # pointwise statistics that exist at once


@dataclass(frozen=True, eq=False)
class Clusters:
    """The connected sets of points above a threshold, with the largest mass of each resample."""

    labels: Indices  # of each point: its cluster's number from 1, or 0
    statistic: Floats
    threshold: float
    masses: Floats
    second_side: Mask | None  # of each cluster, if the sides are resampled apart
    largest: Resamples


def find_clusters(
    source: Source,
    null_value: Floats | None,
    shape: tuple[int, ...],
    level: float,
    block_map: BlockMap,
) -> Clusters:
    """Form clusters at a pointwise level. For one row and channel they end at a change of sign."""
    problem, shares, fit = prepare(source.problem(null_value))
    signed = problem.departure.size == np.prod(shape)
    maximum = prepare_maximum(problem, shares, fit, np.ones((1, 1, 1)) if signed else None)
    observed, tracer = maximum.observed, maximum.tracer(shares, fit, source.resamples)
    threshold = critical_value(problem, observed.usable, level)
    step = 64 * max(_HELD // (64 * tracer.n_points), 1)

    def largest(block: Floats) -> Floats:
        parts = (tracer.curves(block[i : i + step]) for i in range(0, len(block), step))
        return np.hstack([_largest(part, threshold, shape) for part in parts])

    curve = observed.statistic
    if observed.second_side is not None:
        curve = np.where(observed.second_side, -curve, curve)
    rises, n_rises = ndimage.label((curve > threshold).reshape(shape))
    falls, n_falls = ndimage.label((curve < -threshold).reshape(shape))
    labels = (rises + np.where(falls > 0, falls + n_rises, 0)).ravel()
    masses = np.bincount(labels, observed.statistic).astype(float)[1:]
    second_side = np.arange(n_rises + n_falls) >= n_rises

    resampled = source.weights.apply(largest, source.subjects, block_map)
    resampled[:, 0] = [masses.max(initial=0, where=side) for side in (~second_side, second_side)]
    apart = signed and source.resamples
    resamples = source.weights.resamples(
        resampled if apart else resampled.max(axis=0), source.subjects
    )
    sides = second_side if apart else None
    return Clusters(labels, observed.statistic, threshold, masses, sides, resamples)


def critical_value(problem: Problem, usable: bool, level: float) -> float:
    """Return the classical critical value of the pointwise statistic, for equal covariances."""
    p, hypothesis_df = len(problem.whitener), len(problem.departure) * problem.copies
    error_df = max(problem.error_df, 1)
    if p == 1 or not usable:
        return float(stats.f.isf(level, p * hypothesis_df, p * error_df))
    # The statistic is error_df / hypothesis_df times the trace, of which F is a multiple.
    test = lawley_hotelling([hypothesis_df / error_df] + [0.0] * (p - 1), hypothesis_df, error_df)
    return float(stats.f.isf(level, test.df1, test.df2) / test.f)


def _largest(curves: Floats, threshold: float, shape: tuple[int, ...]) -> Floats:
    """Return each resample's largest mass on either side, as (2, resamples)."""
    if len(shape) == 1:
        return largest_masses(curves, threshold).T
    neighbours = np.zeros((3,) * (len(shape) + 1), dtype=bool)
    neighbours[1] = ndimage.generate_binary_structure(len(shape), 1)
    found = np.zeros((2, len(curves)))
    for out, side in zip(found, (curves, -curves), strict=True):
        above = side > threshold
        labels, count = ndimage.label(above.reshape(-1, *shape), neighbours)
        members = labels.reshape(above.shape)[above]
        masses = np.bincount(members, side[above], count + 1)
        np.maximum.at(out, above.nonzero()[0], masses[members])
    return found
