"""Cluster mass, observed and resampled ("Clusters" in where.md)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.f_tests.f_approximations import lawley_hotelling
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.source import Source

from .domain import Domain
from .signed import Scores, SignedField, signed_field


@dataclass(frozen=True, eq=False)
class Clusters:
    """The connected sets of places above a threshold, with the largest mass of each resample."""

    statistic: Floats  # at each place
    threshold: float
    places: list[Indices]  # of each cluster
    masses: Scores  # as they are ranked, after any discounts


def find_clusters(
    source: Source, null_value: Floats | None, domain: Domain, level: float, block_map: BlockMap
) -> Clusters:
    """Form clusters at a pointwise level. For one row and channel they end at a change of sign."""
    signed = signed_field(source, null_value)
    field = signed.field
    threshold = _threshold(signed, level)

    def measure(values: Floats) -> Floats:
        if field.discounts is None:
            return domain.largest_masses(values, threshold)
        # A discount lowers a point's mass, but does not take it out of its cluster.
        return domain.largest_masses(field.discounts(values * (np.abs(values) > threshold)), 0.0)

    places = _above(signed, domain, threshold)
    ranked = field.discounted(field.observed_signed)
    masses = np.array([ranked[cluster].sum() for cluster in places])
    return Clusters(
        field.observed.statistic, threshold, places, signed.rank(masses, measure, block_map)
    )


def observed_clusters(
    source: Source, null_value: Floats | None, domain: Domain, level: float
) -> list[Indices]:
    """Return the places of the same clusters, which take no resamples."""
    signed = signed_field(source, null_value)
    return _above(signed, domain, _threshold(signed, level))


def _threshold(signed: SignedField, level: float) -> float:
    two_sided_level = min(2 * level, 1) if signed.source.alternative else level
    return critical_value(signed.problem, signed.field.observed.usable, two_sided_level)


def _above(signed: SignedField, domain: Domain, threshold: float) -> list[Indices]:
    values = signed.field.observed_signed
    return domain.clusters(values.clip(min=0) if signed.source.alternative else values, threshold)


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
