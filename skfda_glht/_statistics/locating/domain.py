"""The places at which a hypothesis is tested, and which of them are neighbours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._kernels.clusters import label_clusters, largest_masses
from skfda_glht._kernels.enhancement import enhance

_FEWEST_IN_A_RING = 3


@dataclass(frozen=True, eq=False)
class Domain:
    """Places numbered from 0, with their neighbours. Every connected set is found through one.

    The neighbours of place t that come before it are ``earlier[starts[t]:starts[t + 1]]``.
    """

    starts: Indices
    earlier: Indices

    @classmethod
    def from_pairs(cls, n_places: int, first: Indices, second: Indices) -> Self:
        """Return the domain in which each place of `first` is a neighbour of that of `second`."""
        later = np.maximum(first, second)
        earlier = np.minimum(first, second)
        if len(later) and not (earlier.min() >= 0 and later.max() < n_places):
            raise ValueError(f"Neighbours must be among the {n_places:,} places, counting from 0.")
        order = later.argsort(kind="stable")
        starts = later[order].searchsorted(np.arange(n_places + 1))
        return cls(starts.astype(np.intp), earlier[order].astype(np.intp))

    @classmethod
    def of_grid(cls, shape: tuple[int, ...], holes: Sequence[tuple[int, int]] = ()) -> Self:
        """Return the domain of a curve or surface: neighbours are one step apart along one axis.

        Each of `holes` is an axis, and the index along it after which no step is taken.
        """
        places = np.arange(math.prod(shape)).reshape(shape)
        first = []
        second = []
        for axis, length in enumerate(shape):
            cuts = [index for its_axis, index in holes if its_axis == axis]
            steps = np.delete(np.arange(length - 1), cuts)
            first.append(places.take(steps, axis).ravel())
            second.append(places.take(steps + 1, axis).ravel())
        return cls.from_pairs(places.size, np.concatenate(first), np.concatenate(second))

    @property
    def n_places(self) -> int:
        """The number of places."""
        return len(self.starts) - 1

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:
        """Each pair of neighbours once: the earlier places, and the later ones."""
        return self.earlier, np.arange(self.n_places).repeat(np.diff(self.starts))

    def with_pairs(self, first: Indices, second: Indices) -> Self:
        """Return the domain with more pairs of neighbours."""
        earlier, later = self.pairs
        return self.from_pairs(self.n_places, np.append(earlier, first), np.append(later, second))

    def closed(self) -> Self:
        """Return the domain of a curve whose last point is a neighbour of its first."""
        if self.n_places < _FEWEST_IN_A_RING:
            return self
        return self.with_pairs(np.array([0]), np.array([self.n_places - 1]))

    def crossed(self, other: "Domain") -> Self:
        """Return the domain of all pairs of a place and one of `other`, which changes fastest.

        Neighbours share one of the two, and are neighbours in the other.
        """
        places = np.arange(self.n_places * other.n_places).reshape(self.n_places, -1)
        first, second = (
            np.append(places[own], places[:, others])
            for own, others in zip(self.pairs, other.pairs, strict=True)
        )
        return self.from_pairs(places.size, first, second)

    def restricted(self, kept: Mask) -> Self:
        """Return the domain of the `kept` places alone, numbered anew."""
        earlier, later = self.pairs
        stays = kept[earlier] & kept[later]
        numbers = kept.cumsum() - 1
        return self.from_pairs(int(kept.sum()), numbers[earlier[stays]], numbers[later[stays]])

    def enhance(self, heights: Floats) -> Floats:
        """Return the TFCE scores of heights (resamples, places), with the heights' signs."""
        if heights.shape[1] != self.n_places:
            raise ValueError(f"There are {heights.shape[1]} values for {self.n_places} places.")
        return enhance(np.ascontiguousarray(heights), *self.pairs)

    def connected_sets(self, marked: Mask) -> list[Indices]:
        """Split the marked places into connected sets, each ascending, in order of their starts."""
        return self.clusters(marked.astype(np.float64), threshold=0.0)

    def clusters(self, values: Floats, threshold: float) -> list[Indices]:
        """Return the connected sets above the threshold and those below its negative.

        They are ordered as by `connected_sets`.
        """
        labels = label_clusters(values, threshold, self.starts, self.earlier)
        members = np.flatnonzero(labels >= 0)
        if not len(members):
            return []
        members = members[labels[members].argsort(kind="stable")]
        return np.split(members, np.flatnonzero(np.diff(labels[members])) + 1)

    def largest_masses(self, values: Floats, threshold: float) -> Floats:
        """Return the largest absolute sum over such a cluster, for values (resamples, places).

        The result has the shape (2, resamples): above the threshold, and below its negative.
        """
        return largest_masses(values, threshold, self.starts, self.earlier)
