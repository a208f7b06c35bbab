"""Adjustments of the p-values of a family of hypotheses."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import false_discovery_control

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tolerances import COUNT_SLACK, SUM_ROUNDING

from .ranks import Resamples

_JOINT_BAND_EXCESS = (
    1.6  # how far a joint band's error rate may pass its level for want of patterns
)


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
    strongest_first = np.argsort([row[0] for row in counts], kind="stable")
    smallest = counts[strongest_first[-1]]  # among the hypotheses that are no stronger
    steps = []
    for hypothesis in strongest_first[::-1]:
        observed = counts[hypothesis][0]
        smallest = np.minimum(smallest, counts[hypothesis])
        unadjusted = observed / len(smallest)
        steps.append(max(np.mean(smallest <= observed), unadjusted))
    adjusted = np.empty(len(counts))
    adjusted[strongest_first] = np.maximum.accumulate(steps[::-1])
    return adjusted


class Joint:
    """The distribution of the smallest level over several hypotheses, and over their sides.

    Judging every hypothesis against it holds the family-wise error rate in one step.
    """

    def __init__(self, members: Sequence[Resamples]) -> None:
        self._members = members
        if len(members) == 1:
            smallest = members[0].levels.min(axis=0)
        else:
            smallest = np.inf
            for member in members:
                levels = member.on_shared_patterns(member.levels.min(axis=0))
                smallest = np.minimum(smallest, levels)
        self._smallest_levels = np.sort(smallest)

    def p_values(self, member: int, values: Floats, sides: Indices) -> Floats:
        """Return adjusted p-values for values of one hypothesis's statistic, each on its side."""
        return self._adjust(self._members[member].levels_of(values, sides))

    def thresholds(self, alpha: float) -> list[Floats]:
        """Return what each hypothesis must exceed on each side; infinite if nothing is enough."""
        return self._values_at(self._first_insignificant_level(alpha), alpha)

    def critical_values(self, alpha: float) -> list[Floats]:
        """Return thresholds for a value that is not one of the resamples, such as a band's error.

        It can also fall just beyond a threshold. With many hypotheses and few patterns, or with two
        sides, that chance is no longer small beside alpha, and the thresholds go one step further.
        """
        level = self._first_insignificant_level(alpha)
        if self._members[0].n_sides > 1:
            allowed_rate = alpha
        elif len(self._members) > 1:
            allowed_rate = _JOINT_BAND_EXCESS * alpha
        else:
            allowed_rate = np.inf
        if self._adjust(level) > allowed_rate + SUM_ROUNDING:
            level = self._smallest_levels[self._smallest_levels < level].max(initial=0.0)
        return self._values_at(level, alpha)

    def _adjust(self, levels: Floats | float) -> Floats:
        counts = self._smallest_levels.searchsorted(levels, side="right")
        return np.maximum(counts / len(self._smallest_levels), levels)

    def _first_insignificant_level(self, alpha: float) -> float:
        """Return the least level that is not significant, or 0 if no level is significant."""
        if self._adjust(self._smallest_levels[0]) > alpha * (1 + COUNT_SLACK):
            return 0.0
        n_patterns = len(self._smallest_levels)
        n_significant = int(alpha * n_patterns + COUNT_SLACK)
        return float(self._smallest_levels[min(n_significant, n_patterns - 1)])

    def _values_at(self, level: float, alpha: float) -> list[Floats]:
        """Return each hypothesis's largest value on each side that is not significant."""
        thresholds = []
        for member in self._members:
            is_common = member.levels > alpha * (1 + COUNT_SLACK)
            # Even a hypothesis's most extreme pattern can be too common to be significant.
            if level == 0 or is_common.all():
                thresholds.append(np.full(member.n_sides, np.inf))
            else:
                is_insignificant = is_common | (member.levels >= level)
                thresholds.append(np.where(is_insignificant, member.values, 0).max(axis=1))
        return thresholds
