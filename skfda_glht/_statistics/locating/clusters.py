"""Cluster mass, observed and resampled ("Method" in clusters.md)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.f_tests.f_approximations import lawley_hotelling
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.resampling.calibration.plan import prepare
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.quiet_points import find_discounts, in_parts
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.maximum import prepare_maximum

from .domain import Domain


@dataclass(frozen=True, eq=False)
class Clusters:
    """The connected sets of points above a threshold, with the largest mass of each resample."""

    statistic: Floats  # at each point
    threshold: float
    points: list[Indices]  # of each cluster
    masses: Floats  # as they are ranked, after any discounts
    sides: Indices  # of each cluster: the side of `largest` that it is ranked on
    largest: Resamples


def find_clusters(
    source: Source, null_value: Floats | None, domain: Domain, level: float, block_map: BlockMap
) -> Clusters:
    """Form clusters at a pointwise level. For one row and channel they end at a change of sign."""
    prepared = prepare(source.problem(null_value))
    has_sign = prepared.problem.departure.size == domain.n_places
    upwards = np.ones((1, 1, 1)) if has_sign else None
    maximum = prepare_maximum(prepared, upwards, by_traces=source.takes_traces)
    observed = maximum.observed
    threshold = critical_value(prepared.problem, observed.usable, level)
    signed_of = partial(in_parts, maximum.resampler(source.scheme), n_places=domain.n_places)
    discounts = None
    if source.discounts_quiet_points:
        discounts = find_discounts(source, signed_of, maximum.variances())

    def measure(signed: Floats) -> Floats:
        if discounts is None:
            return domain.largest_masses(signed, threshold)
        # A discount lowers a point's mass, but does not take it out of its cluster.
        return domain.largest_masses(discounts(signed * (np.abs(signed) > threshold)), 0.0)

    points = domain.clusters(observed.signed, threshold)
    ranked = observed.statistic if discounts is None else np.abs(discounts(observed.signed))
    masses = np.array([ranked[cluster].sum() for cluster in points])
    sides = observed.sides[[cluster[0] for cluster in points]]

    largest = source.evaluate(lambda block: np.hstack([*map(measure, signed_of(block))]), block_map)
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
