"""The windows of a domain: stretches of 1, 2, 4, ... neighbouring places along the curve."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from skfda_glht._arrays import Indices, Mask

from .domain import Domain

_STARTS_IN_A_WIDTH = 4


@dataclass(frozen=True, eq=False)
class WindowSet:
    """Window w holds the places ``members[starts[w]:starts[w + 1]]``, in the curve's order."""

    members: Indices
    starts: Indices
    n_places: int

    @cached_property
    def widths(self) -> Indices:
        """The number of places in each window."""
        return np.diff(self.starts)

    @cached_property
    def weights(self) -> csr_array:
        """The matrix (windows, places) that takes the average over each window."""
        shares = (1 / self.widths).repeat(self.widths)
        shape = len(self.widths), self.n_places
        return csr_array((shares, self.members, self.starts), shape=shape)

    def places_of(self, window: int) -> Indices:
        """Return the places of one window."""
        return self.members[self.starts[window] : self.starts[window + 1]]


def all_windows(along: Domain, usable: Mask) -> WindowSet:
    """Return the windows that hold only `usable` places, and cross no break of the domain.

    Each connected set of `along` must be a line or a ring, in the order of its places.
    """
    n_neighbours = np.bincount(np.append(*along.restricted(usable).pairs), minlength=usable.sum())
    is_end = np.zeros(len(usable), dtype=np.bool_)
    is_end[usable] = n_neighbours < 2
    blocks: list[Indices] = []
    for places in along.connected_sets(usable):
        ends = np.flatnonzero(is_end[places])
        if len(ends) == 2 and ends[1] == ends[0] + 1 and len(places) > 2:  # it wraps around
            places = np.roll(places, -ends[1])
        blocks += _windows_of_run(places, is_ring=not len(ends))
    widths = np.concatenate([np.full(len(block), block.shape[1]) for block in blocks])
    members = np.concatenate([block.ravel() for block in blocks])
    return WindowSet(members, np.append(0, widths.cumsum()), along.n_places)


def _windows_of_run(places: Indices, *, is_ring: bool) -> Iterator[Indices]:
    """Yield the windows of each width as (windows, width), and last the whole run."""
    length = len(places)
    width = 1
    while width < length:
        step = max(width // _STARTS_IN_A_WIDTH, 1)
        if is_ring:
            firsts = np.arange(0, length, step)
        else:  # the last window is flush with the end
            firsts = np.append(np.arange(0, length - width, step), length - width)
        yield places[(firsts[:, np.newaxis] + np.arange(width)) % length]
        width *= 2
    yield places[np.newaxis]
