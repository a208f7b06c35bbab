"""Cluster mass, observed and resampled ("Method" in clusters.md)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.f_tests.f_approximations import lawley_hotelling
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.resampling.calibration.plan import prepare
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.maximum import PointwiseResampler, prepare_maximum

from .domain import Domain

_STATISTICS_AT_ONCE = 250_000
_KERNEL_ROWS = 64  # resamples that the kernel takes in one matrix product


@dataclass(frozen=True, eq=False)
class Clusters:
    """The connected sets of points above a threshold, with the largest mass of each resample."""

    statistic: Floats  # at each point
    threshold: float
    points: list[Indices]  # of each cluster
    masses: Floats
    sides: Indices  # of each cluster: the side of `largest` that it is ranked on
    largest: Resamples


def find_clusters(
    source: Source, null_value: Floats | None, domain: Domain, level: float, block_map: BlockMap
) -> Clusters:
    """Form clusters at a pointwise level. For one row and channel they end at a change of sign."""
    prepared = prepare(source.problem(null_value))
    has_sign = prepared.problem.departure.size == domain.n_places
    upwards = np.ones((1, 1, 1)) if has_sign else None
    maximum = prepare_maximum(prepared, upwards)
    observed = maximum.observed
    threshold = critical_value(prepared.problem, observed.usable, level)

    points = domain.clusters(observed.signed, threshold)
    masses = np.array([observed.statistic[cluster].sum() for cluster in points])
    sides = observed.sides[[cluster[0] for cluster in points]]

    resampler = maximum.resampler(source.scheme)
    largest = source.evaluate(
        lambda block: _largest_masses(resampler, block, domain, threshold), block_map
    )
    for side in (0, 1):
        largest[side, 0] = masses.max(initial=0, where=sides == side)
    if not (has_sign and source.scheme.keeps_tails_apart):
        largest = largest.max(axis=0)
        sides = np.zeros_like(sides)
    resamples = source.as_resamples(largest)
    return Clusters(observed.statistic, threshold, points, masses, sides, resamples)


def critical_value(problem: Problem, inverts_at_points: bool, level: float) -> float:
    """Return the classical critical value of the pointwise statistic, for equal covariances."""
    p = problem.n_channels
    hypothesis_df = len(problem.departure) * problem.copies
    error_df = max(problem.error_df, 1)
    if p == 1 or not inverts_at_points:
        return float(stats.f.isf(level, p * hypothesis_df, p * error_df))
    # The statistic is error_df / hypothesis_df times the Lawley-Hotelling trace, and F is a
    # multiple of that trace. So the F of a statistic of 1 is the factor between the two.
    roots = [hypothesis_df / error_df] + [0.0] * (p - 1)
    unit = lawley_hotelling(roots, hypothesis_df, error_df)
    return float(stats.f.isf(level, unit.df1, unit.df2) / unit.f)


def _largest_masses(
    resampler: PointwiseResampler, block: Floats, domain: Domain, threshold: float
) -> Floats:
    """Return each resample's largest mass on either side, as (2, resamples)."""
    step = _KERNEL_ROWS * max(_STATISTICS_AT_ONCE // (_KERNEL_ROWS * domain.n_places), 1)
    parts = []
    for first in range(0, len(block), step):
        signed = resampler.signed(block[first : first + step])
        parts.append(domain.largest_masses(signed, threshold))
    return np.hstack(parts)
