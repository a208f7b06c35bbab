"""The pointwise results of a test of equivalence, and where its evidence is weakest."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._hypotheses.outcome import Outcome


class Entry(NamedTuple):
    """An index into an array of shape (rows, M, p)."""

    row: int
    point: int
    channel: int


@dataclass(frozen=True, eq=False)
class PointwiseEquivalence:
    """Two one-sided tests for each row, point and channel. The arrays are (rows, M, p)."""

    outcome: Outcome
    difference: Floats  # the estimate less the null value; NaN if too few subjects have values
    lower: Floats  # the pointwise limits of the difference, at `confidence_level`
    upper: Floats
    margin: Floats
    p_values: Floats  # the larger of the two tests'; 0 outside the region

    @property
    def confidence_level(self) -> float:
        """The level of the limits, which leave out alpha on each side."""
        return 1 - 2 * self.outcome.alpha

    @property
    def is_tested(self) -> Mask:
        """The places of the region."""
        region = self.outcome.layout.places.region
        return np.broadcast_to(True if region is None else region, self.p_values.shape)

    @property
    def reach(self) -> Floats:
        """How far the farther limit lies from the null value; 0 outside the region."""
        return np.where(self.is_tested, np.maximum(-self.lower, self.upper), 0)

    @property
    def is_unshown(self) -> Mask:
        """Where the tests do not show equivalence."""
        return self.p_values > self.outcome.alpha

    def weakest_points(self) -> Indices:
        """Return the point with the largest p-value for each row and channel, as (rows, p).

        Of points that tie, it is the one whose limits reach farthest for its margin.
        """
        has_largest_p = self.p_values == self.p_values.max(axis=1, keepdims=True)
        share_of_margin = self.reach / self.margin
        return np.where(has_largest_p & self.is_tested, share_of_margin, -np.inf).argmax(axis=1)

    def weakest_entry(self) -> Entry:
        """Return the row, point and channel that give the whole test its p-value."""
        largest_p = self.p_values.max(axis=1, where=self.is_tested, initial=-1)
        row, channel = np.unravel_index(largest_p.argmax(), largest_p.shape)
        point = self.weakest_points()[row, channel]
        return Entry(int(row), int(point), int(channel))
