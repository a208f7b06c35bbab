"""P-values from resampled statistics. The observed sample is one of the resamples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask

_TIE = 1e-11


@dataclass(frozen=True, eq=False)
class Resamples:
    """A statistic under each pattern of one hypothesis, on one side or on two that are kept apart.

    A level is the share of patterns that reach a value on its side.
    """

    values: Floats  # (sides, patterns)
    least: float  # no level is below one of the sign patterns that exist
    placing: Indices | None  # the pattern that each shared one equals, if they are not the same

    @cached_property
    def levels(self) -> Floats:
        """The level of each of `values`."""
        return self._as_levels(np.array([count_each(side) for side in self.values]))

    def levels_of(self, values: Floats, second_side: Mask | None = None) -> Floats:
        """Return the levels of other values, on the first side unless marked."""
        counts = count_at_least(self.values[0], values)
        if second_side is not None:
            counts = np.where(second_side, count_at_least(self.values[-1], values), counts)
        return self._as_levels(counts)

    def shared(self, own: Floats) -> Floats:
        """Rearrange something known for each own pattern to follow the shared ones."""
        return own if self.placing is None else own[..., self.placing]

    def _as_levels(self, counts: Indices) -> Floats:
        return np.maximum(counts / self.values.shape[1], self.least)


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


def count_either(sides: Floats) -> Indices:
    """Rank the patterns by their more extreme side, each side within its own resamples."""
    if len(sides) == 1:
        return count_each(sides[0])
    smaller = np.minimum(*map(count_each, sides))
    return np.sort(smaller).searchsorted(smaller, side="right")


def cauchy_sum(counts: Indices, total: int) -> Floats:
    """Sum the Cauchy quantiles of mid-rank p-values along the first axis."""
    return np.tan(np.pi * (0.5 - (counts - 0.5) / total)).sum(axis=0)


def combine(counts: Indices) -> Indices:
    """Rank the Cauchy sums of several rows of counts among themselves."""
    total = counts.shape[1]
    sums = cauchy_sum(np.sort(counts, axis=0), total)  # sorted, so that equal sums round alike
    return total - np.sort(sums).searchsorted(sums - _TIE)
