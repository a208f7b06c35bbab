"""P-values from resampled statistics. The observed sample is the first of the resamples.

A count is the number of patterns that reach a value, and a level is that count over all patterns.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tolerances import TIED_STATISTICS


@dataclass(frozen=True, eq=False)
class Resamples:
    """A statistic under each pattern of one hypothesis, on one side or on two that are kept apart.

    A hypothesis with few subjects is evaluated on all the patterns of its own, and not on those
    that its family shares.
    """

    values: Floats  # (sides, own patterns)
    least_level: float  # that of one among all the patterns that exist
    own_of_shared: Indices | None  # the own pattern that each shared one equals; None if the same

    @property
    def n_sides(self) -> int:
        """1, or 2 if the tails are kept apart."""
        return len(self.values)

    @cached_property
    def levels(self) -> Floats:
        """The level of each of `values` on its side."""
        return self._as_levels(np.array([count_each(side) for side in self.values]))

    def levels_of(self, values: Floats, sides: Indices) -> Floats:
        """Return the levels of other values, each on its own side, 0 or 1."""
        counts = [count_at_least(resampled, values) for resampled in self.values]
        return self._as_levels(np.choose(sides, counts))

    def on_shared_patterns(self, by_own_pattern: Floats) -> Floats:
        """Rearrange something known for each own pattern to follow the shared ones."""
        if self.own_of_shared is None:
            return by_own_pattern
        return by_own_pattern[..., self.own_of_shared]

    def _as_levels(self, counts: Indices) -> Floats:
        return np.maximum(counts / self.values.shape[1], self.least_level)


def count_at_least(resampled: Floats, values: Floats) -> Indices:
    """Count the resampled statistics that reach each value or tie with it."""
    ascending = np.sort(_on_scale_of_ties(resampled))
    return ascending.searchsorted(_on_scale_of_ties(values) + TIED_STATISTICS, side="right")


def _on_scale_of_ties(ratios: Floats) -> Floats:
    """Return 1 / (1 + B / E), since rounding in a ratio grows with its square.

    It falls on through the negative ratios of a one-sided test, as their mirror image.
    """
    closeness = 1 / (1 + np.abs(ratios))
    return np.where(ratios < 0, 2 - closeness, closeness)


def count_each(resampled: Floats) -> Indices:
    """Return `count_at_least` for the resampled statistics themselves."""
    order = resampled.argsort()  # a search for sorted values is several times as fast
    counts = np.empty(len(order), dtype=np.intp)
    counts[order] = count_at_least(resampled, resampled[order])
    return counts


def count_by_extreme_side(sides: Floats) -> Indices:
    """Rank the patterns of (sides, patterns) by their more extreme side, each within its own."""
    if len(sides) == 1:
        return count_each(sides[0])
    smallest = np.min([count_each(side) for side in sides], axis=0)
    return np.sort(smallest).searchsorted(smallest, side="right")


def cauchy_sum(counts: Indices, n_patterns: int) -> Floats:
    """Sum the Cauchy quantiles of mid-rank p-values along the first axis."""
    p_values = (counts - 0.5) / n_patterns
    return np.tan(np.pi * (0.5 - p_values)).sum(axis=0)


def count_by_cauchy_sum(counts: Indices) -> Indices:
    """Rank the patterns by the Cauchy sum of several statistics' counts (statistics, patterns)."""
    n_patterns = counts.shape[1]
    sums = cauchy_sum(np.sort(counts, axis=0), n_patterns)  # sorted, so that equal sums round alike
    return n_patterns - np.sort(sums).searchsorted(sums - TIED_STATISTICS)
