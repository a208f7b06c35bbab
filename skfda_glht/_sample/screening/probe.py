"""A quick look at the curves as given, for faults that a summary should name."""

import functools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.screening.repeats import copied_curves, flat_curves
from skfda_glht._storage.records import record

# How many points of each curve are probed; fewer keep a large sample cheap.
_PROBED_POINTS = 10
_PROBED_POINTS_IN_LARGE_SAMPLE = 4
_MOST_CURVES_IN_SMALL_SAMPLE = 1000

_GOLDEN_FRACTION = 0.618034  # its multiples, modulo 1, spread out and follow no period


@record("screening")
@dataclass(frozen=True, eq=False)
class Screening:
    """The faults that need whole curves, and enough of the data to find the others later."""

    probe: Floats  # (n, a few points, p)
    labels: Indices  # the cell of each curve; those that `missing` left out form one more
    names: tuple[Hashable, ...] | None
    flat: tuple[tuple[int, Indices, Floats], ...]  # a channel, its flat curves and their values
    copies: tuple[Indices, ...]  # sets of equal curves
    squares: Floats | None  # (n, p): each curve's integrated squared residual
    order: Indices | None  # the curve of each row of `squares`


def screen(
    values: Floats,
    labels: Indices,
    names: Sequence[Hashable] | None,
    grouped: GroupedCurves | None = None,
    *,
    region: Mask | None = None,
) -> Screening:
    """Probe curves of shape (n, M, p) at a few points, and read only the suspects in full.

    `labels` has the cell of each curve. Pass `grouped` if its rows are these same curves: its
    squares show a spike between the points. The result holds no view of the user's arrays.
    Flat curves and copies are those of the whole grid; the other faults count only in the `region`.
    """
    n_curves, n_points, _ = values.shape
    is_large = n_curves > _MOST_CURVES_IN_SMALL_SAMPLE
    n_probed = _PROBED_POINTS_IN_LARGE_SAMPLE if is_large else _PROBED_POINTS
    probe = values.take(probe_points(n_points, n_probed), axis=1)
    return Screening(
        probe=probe if region is None else _probe_region(values, region, n_probed),
        labels=labels.copy(),
        names=None if names is None else tuple(names),
        flat=flat_curves(values, probe),
        copies=copied_curves(values, probe),
        squares=None if grouped is None else grouped.squares.diagonal(axis1=1, axis2=2).copy(),
        order=None if grouped is None else grouped.order,
    )


def _probe_region(values: Floats, region: Mask, n_probed: int) -> Floats:
    """Probe each channel at its own tested points. NaN fills up those that have fewer."""
    n_curves, n_points, n_channels = values.shape
    probe = np.full((n_curves, n_probed, n_channels), np.nan)
    for channel, is_tested in enumerate(np.broadcast_to(region, (n_points, n_channels)).T):
        tested = np.flatnonzero(is_tested)
        points = tested[probe_points(len(tested), n_probed)]
        probe[:, : len(points), channel] = values[:, points, channel]
    return probe[:, : region.sum(axis=0).max()]


@functools.lru_cache(maxsize=16)
def probe_points(n_points: int, most: int) -> Indices:
    """Return one point from each of `most` stretches, unevenly, so as to follow no period."""
    if n_points <= most:
        return np.arange(n_points)
    edges = np.arange(most + 1) * n_points // most
    share_of_stretch = (0.5 + _GOLDEN_FRACTION * np.arange(most)) % 1
    return edges[:-1] + (share_of_stretch * np.diff(edges)).astype(np.intp)
