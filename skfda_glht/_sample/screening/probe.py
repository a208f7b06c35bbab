"""A quick look at the curves as given, for faults that a summary should name."""

import functools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.screening.repeats import copied_curves, flat_curves
from skfda_glht._storage.records import record


@record("screening")
@dataclass(frozen=True, eq=False)
class Screening:
    """The faults that need whole curves, and enough of the data to find the others later."""

    probe: Floats  # (n, a few points, p)
    labels: Indices  # the cell of each curve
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
) -> Screening:
    """Probe curves of shape (n, M, p) at a few points, and read only the suspects in full.

    Pass `grouped` if its rows are these same curves. Its squares show a spike between the points.
    """
    probe = values.take(probe_points(values.shape[1], 10 if len(values) <= 1000 else 4), axis=1)
    return Screening(
        probe,
        labels.copy(),
        None if names is None else tuple(names),
        flat_curves(values, probe),
        copied_curves(values, probe),
        None if grouped is None else grouped.squares.diagonal(0, 1, 2).copy(),
        None if grouped is None else grouped.order,
    )


@functools.lru_cache(maxsize=16)
def probe_points(n_points: int, most: int) -> Indices:
    """Return one point from each of `most` stretches, unevenly, so as to follow no period."""
    if n_points <= most:
        return np.arange(n_points)
    edges = np.arange(most + 1) * n_points // most
    offsets = (0.5 + 0.618034 * np.arange(most)) % 1
    return edges[:-1] + (offsets * np.diff(edges)).astype(np.intp)
