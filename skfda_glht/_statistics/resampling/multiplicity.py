"""Adjustments of the p-values of a family of hypotheses."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import false_discovery_control

from skfda_glht._arrays import Floats, Mask

from .ranks import Resamples

_SLACK = 1.6  # how far a joint band's error rate may pass its level for want of patterns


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


def step_down(counts: Sequence[Floats]) -> Floats:
    """Adjust by the resampled smallest p-value, stepping down as Westfall and Young do.

    Each hypothesis gives its p-value under every shared pattern as a count, the observed first.
    """
    order = np.argsort([row[0] for row in counts], kind="stable")
    smallest = counts[order[-1]]
    steps = []
    for hypothesis in order[::-1]:
        smallest, own = np.minimum(smallest, counts[hypothesis]), counts[hypothesis][0]
        steps.append(max(np.mean(smallest <= own), own / len(smallest)))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(steps[::-1])
    return adjusted


class Joint:
    """The distribution of the smallest level over several hypotheses, and over their sides."""

    def __init__(self, members: Sequence[Resamples]) -> None:
        self._members = members
        smallest = members[0].levels.min(axis=0)
        if len(members) > 1:
            smallest = members[0].shared(smallest)
            for member in members[1:]:
                smallest = np.minimum(smallest, member.shared(member.levels.min(axis=0)))
        self._smallest = np.sort(smallest)

    @property
    def least(self) -> float:
        """The smallest adjusted p-value that there can be."""
        return float(self._adjust(self._smallest[0]))

    def p_values(self, member: int, values: Floats, second_side: Mask | None = None) -> Floats:
        """Return adjusted p-values for values of one hypothesis's statistic."""
        return self._adjust(self._members[member].levels_of(values, second_side))

    def thresholds(self, alpha: float) -> list[Floats]:
        """Return what each hypothesis must exceed on each side; infinite if nothing is enough."""
        return self._values_at(self._level(alpha), alpha)

    def critical_values(self, alpha: float) -> list[Floats]:
        """Return thresholds for a value that is not one of the resamples, such as a band's error.

        It can also fall just beyond a threshold. With many hypotheses and few patterns that chance
        is no longer small beside alpha, and the thresholds go one step further out.
        """
        level = self._level(alpha)
        slack = 1 if len(self._members[0].values) > 1 else _SLACK
        if (len(self._members) > 1 or slack == 1) and self._adjust(level) > slack * alpha + 1e-12:
            level = self._smallest[self._smallest < level].max(initial=0.0)
        return self._values_at(level, alpha)

    def _adjust(self, levels: Floats | float) -> Floats:
        shares = self._smallest.searchsorted(levels, side="right") / len(self._smallest)
        return np.maximum(shares, levels)

    def _level(self, alpha: float) -> float:
        """Return the least level that is not significant, or 0 if none is."""
        if self.least > alpha * (1 + 1e-9):
            return 0.0
        total = len(self._smallest)
        return float(self._smallest[min(int(alpha * total + 1e-9), total - 1)])

    def _values_at(self, level: float, alpha: float) -> list[Floats]:
        found = []
        for member in self._members:
            within = (member.levels >= level) | (member.levels > alpha * (1 + 1e-9))
            # Even a hypothesis's most extreme pattern can be too common to be significant.
            reachable = level > 0 and member.levels.min() <= alpha * (1 + 1e-9)
            values = np.where(within, member.values, 0).max(axis=1)
            found.append(values if reachable else np.full(len(values), np.inf))
        return found
