"""The error of one row of a contrast over its standard error, for bands and equivalence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.problem import Estimate
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.resamplers import (
    PointwiseResampler,
    make_resampler,
)
from skfda_glht._tolerances import SUM_ROUNDING


@dataclass(frozen=True, eq=False)
class StudentisedRow:
    """One row's estimate and standard error, and the means to resample its t squared."""

    estimate: Estimate
    standard_error: Floats  # (M, p)
    resampler: PointwiseResampler  # takes the weights of the row's own subjects
    columns: Indices  # of those among the subjects of the hypothesis

    def maxima(self, block: Floats) -> Floats:
        """Return the largest t squared on each side, for weights on the hypothesis's subjects."""
        return self.resampler.maxima(block.take(self.columns, axis=1))


def studentise(source: Source, weights: Floats) -> StudentisedRow:
    """Prepare one of the source's rows. If it has two sides, side 0 errs upwards."""
    estimate = source.estimate(weights)
    standard_error = estimate.standard_error()
    rounding = np.sqrt(estimate.shares.noise).reshape(standard_error.shape)
    floor = rounding + SUM_ROUNDING * standard_error.mean(axis=0)
    is_constant = (standard_error <= floor).reshape(-1, 1)

    flips = source.scheme.choose_curves(estimate.flips, estimate.shares)
    curves = flips.curves / np.where(is_constant, np.inf, standard_error.reshape(-1, 1))
    has_sides = source.scheme.keeps_tails_apart or source.alternative != 0
    upwards = np.ones((1, 1, *is_constant.shape)) if has_sides else None
    resampler = make_resampler(flips, curves, is_constant, source.scheme, upwards)
    return StudentisedRow(estimate, standard_error, resampler, source.columns_of(estimate))


def used_row_numbers(source: Source) -> Indices:
    """Return the numbers of the rows whose weights are not all zero."""
    return np.flatnonzero(source.rows.reshape(len(source.rows), -1).any(axis=1))


def used_rows(source: Source) -> Floats:
    """Return those rows."""
    return source.rows[used_row_numbers(source)]


def with_zero_rows(source: Source, results: Sequence[Floats]) -> Floats:
    """Stack the results of those rows, with zeros for the others."""
    stacked = np.zeros((len(source.rows), *results[0].shape))
    stacked[used_row_numbers(source)] = results
    return stacked
