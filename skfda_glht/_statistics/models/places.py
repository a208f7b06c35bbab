"""Which values of the curves are tested, and how they are handed to a model.

A model knows nothing of regions or of channels that are tested apart. It gets the tested places
as its grid: the points of the region or, by channel, one point for each pair of a point and a
channel, with the channel changing fastest.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._storage.records import record
from skfda_glht._tolerances import MATRIX_ROUNDING, TINY


@record("places")
@dataclass(frozen=True, eq=False)
class Places:
    """The places of a test. The defaults are all the points, with the channels tested jointly."""

    region: Mask | None = None  # (M, `per_point`); None if all are tested
    # (p,), if each channel has places of its own: what divides it, so that no unit dominates.
    scales: Floats | None = None
    adjacency: Indices | None = None  # (2, any): pairs of channels that are neighbours
    periodic: bool = False  # whether the last point is a neighbour of the first

    @property
    def by_channel(self) -> bool:
        """Whether each pair of a point and a channel is a place of its own."""
        return self.scales is not None

    @property
    def per_point(self) -> int:
        """The number of places at one grid point."""
        return 1 if self.scales is None else len(self.scales)

    @cached_property
    def _tested(self) -> Indices | None:
        """The numbers of the tested places among all those of the grid."""
        return None if self.region is None else np.flatnonzero(self.region)

    def points_and_channels(self, places: Indices) -> tuple[Indices, Indices]:
        """Return the grid points of some of a model's places, and their channels; 0 if joint."""
        numbers = places if self._tested is None else self._tested[places]
        return np.divmod(numbers, self.per_point)

    def scaled_for(self, values: Floats) -> Self:
        """Return the same, with each channel's spread in these curves (n, M, p) as its scale."""
        if self.scales is None:
            return self
        is_seen = ~np.isnan(values)
        if self.region is not None:
            is_seen &= self.region
        means = values.sum(axis=0, where=is_seen) / np.maximum(is_seen.sum(axis=0), 1)
        totals = np.abs(values - means).sum(axis=(0, 1), where=is_seen)
        spreads = totals / np.maximum(is_seen.sum(axis=(0, 1)), 1)
        # What is left of a constant channel is rounding, which must not pass for a spread.
        sizes = np.abs(means).max(axis=0)
        spreads = np.where(spreads > MATRIX_ROUNDING * sizes, spreads, sizes)
        return replace(self, scales=np.where(spreads > TINY, spreads, 1))

    def take(self, curves: Floats) -> Floats:
        """Turn curves (n, M, p) in the data's units into a model's."""
        if self.scales is not None:
            curves = (curves / self.scales).reshape(len(curves), -1, 1)
        return curves if self._tested is None else curves.take(self._tested, axis=1)

    def take_covariate(self, curves: Floats) -> Floats:
        """Do the same for a covariate's curves (n, M, 1 or p), which keep their units."""
        return self.take(curves) if self.scales is None else self._unscaled.take(curves)

    @cached_property
    def _unscaled(self) -> Self:
        return replace(self, scales=np.ones(self.per_point))

    def put(self, curves: Floats, fill: float = np.nan, *, power: int = 1) -> Floats:
        """Undo `take`, with `fill` outside the region. `power` is that of the values' units."""
        curves = np.moveaxis(self.spread(np.moveaxis(curves, 1, 0), fill), 0, 1)
        if self.scales is None:
            return curves
        return curves.reshape(len(curves), -1, self.per_point) * self.scales**power

    def spread(self, values: np.ndarray, fill: Any) -> Any:
        """Extend values, one for each tested place along the first axis, to all the places."""
        if self.region is None:
            return values
        everywhere = np.full((self.region.size, *values.shape[1:]), fill, dtype=values.dtype)
        everywhere[self._tested] = values
        return everywhere


EVERYWHERE = Places()
