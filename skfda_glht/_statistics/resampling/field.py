"""The pointwise statistic at every place, in the sample and in each resample.

Intervals, windows, clusters and TFCE all start from such a field, and differ in what they measure.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.problem import Problem

from .quiet_points import Discounts, discounted_maxima, find_discounts, in_parts
from .source import Source
from .statistics.maximum import Maximum, PointwiseTest
from .statistics.resamplers import PointwiseResampler


def tested_direction(source: Source, problem: Problem, skew: Floats | None) -> Floats | None:
    """Return the direction whose points are on side 0: that of the alternative, or of the skew."""
    if source.alternative:
        return np.full((1, 1, 1), source.alternative * problem.orientation)
    return skew if source.scheme.keeps_tails_apart else None


@dataclass(frozen=True, eq=False)
class Field:
    """The statistic of a `Maximum`, with the means to resample it."""

    observed: PointwiseTest  # as it is ranked
    observed_signed: Floats  # as `signed` gives it
    resampler: PointwiseResampler
    discounts: Discounts | None

    def signed(self, block: Floats) -> Iterator[Floats]:
        """Yield the statistic as (resamples, places), negated on side 1 and not yet discounted."""
        return in_parts(self.resampler, block, len(self.observed_signed))

    def discounted(self, signed: Floats) -> Floats:
        """Apply the discounts of any quiet places."""
        return signed if self.discounts is None else self.discounts(signed)

    def maxima(self, block: Floats) -> Floats:
        """Return the resampled counterparts of `observed.maxima`, as (sides, resamples)."""
        if self.observed.against is not None:
            return np.hstack([*map(self.one_sided_maxima, self.signed(block))])[np.newaxis]
        if self.discounts is None:
            return self.resampler.maxima(block)
        return discounted_maxima(self.signed, self.discounts, block)

    def one_sided_maxima(self, signed: Floats) -> Floats:
        """Return each resample's largest value, which is negative if all its places are."""
        is_tested = self.observed.is_tested
        return self.discounted(signed).max(axis=1, where=is_tested, initial=-np.inf)


def make_field(
    maximum: Maximum, source: Source, variances: Callable[[], Floats] | None = None
) -> Field:
    """Prepare the resamples. Places count as quiet by their own `variances`, or by those given."""
    observed = maximum.observed
    resampler = maximum.resampler(source.scheme)
    discounts = None
    if source.discounts_quiet_points:
        signed_of = partial(in_parts, resampler, n_places=len(observed.statistic))
        discounts = find_discounts(source, signed_of, (variances or maximum.variances)())
    if discounts is not None:
        observed = replace(observed, discounts=discounts.on_side(observed.sides))
    if source.alternative:
        observed = replace(observed, against=observed.second_side, second_side=None)
    return Field(observed, maximum.observed.signed, resampler, discounts)
