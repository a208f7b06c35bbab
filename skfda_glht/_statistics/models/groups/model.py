"""Independent curves in groups, with their first two moments."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.moments import group_moments
from skfda_glht._statistics.threads import count_parts, run_parts
from skfda_glht._storage.records import record


@record("grouped curves")
@dataclass(frozen=True, eq=False)
class GroupedCurves:
    """Independent curves in groups, with their first two moments.

    A curve may consist of several `copies` of the domain laid end to end, one for each
    within-subject contrast. Group g holds the rows ``order[starts[g]:starts[g + 1]]``.
    """

    values: Floats  # (n, copies * M, p)
    order: Indices
    starts: Indices
    sizes: Indices
    root_weights: Floats  # square roots of the quadrature weights
    copies: int
    resolution: float  # relative size of the rounding in the values
    means: Floats  # (k, copies * M, p)
    squares: Floats  # (n, p, p): each residual's integrated outer square, following `order`
    scatter: Floats  # (k, p, p): their sums by group
    noise: Floats  # (k, p): the integrated variance that rounding alone could cause
    magnitudes: Floats | None = None  # like `means`, if the values are differences of larger ones
    variances: Floats | None = None  # like `means`

    @property
    def levels(self) -> Floats:
        """The size of the numbers whose rounding is in the values, for each group."""
        return self.means if self.magnitudes is None else self.magnitudes

    def positions(self, groups: Indices) -> Indices:
        """Return the places in `order` of the curves in `groups`."""
        return np.concatenate([np.arange(self.starts[g], self.starts[g + 1]) for g in groups])

    def residuals(self, groups: Indices) -> Floats:
        """Return a new array of the curves in `groups`, each less its group's mean."""
        residuals = self.values[self.order[self.positions(groups)]]
        for rows, g in zip(slices(self.sizes[groups]), groups, strict=True):
            residuals[rows] -= self.means[g]
        return residuals


def slices(sizes: Indices) -> list[slice]:
    """Return the consecutive ranges of rows that groups of these sizes take up."""
    ends = np.cumsum(sizes).tolist()
    return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]


def group_curves(
    values: Floats,
    codes: Indices,
    root_weights: Floats,
    resolution: float,
    copies: int = 1,
    magnitudes: Floats | None = None,
) -> GroupedCurves:
    """Group the curves by `codes`, which take every value from 0 to k - 1."""
    sizes = np.bincount(codes)
    starts = np.zeros(len(sizes) + 1, dtype=np.intp)
    sizes.cumsum(out=starts[1:])
    order = codes.astype(np.int16).argsort(kind="stable")  # a radix sort, at this width
    (n, n_points, p), k = values.shape, len(sizes)
    means, squares = np.zeros((k, n_points, p)), np.zeros((n, p, p))
    scatter, magnitude = np.zeros((k, p, p)), np.zeros((k, p))
    variances = np.empty_like(means)
    moments = means, squares, scatter, magnitude, variances
    n_parts = count_parts(values.size, k)
    fill = partial(group_moments, values, order, starts, root_weights, *moments, n_parts)
    run_parts(fill, n_parts)
    if magnitudes is not None:
        magnitude = root_weights**2 @ magnitudes**2
    return GroupedCurves(
        values=values,
        order=order,
        starts=starts,
        sizes=sizes,
        root_weights=root_weights,
        copies=copies,
        resolution=resolution,
        means=means,
        squares=squares,
        scatter=scatter,
        noise=magnitude * resolution**2,
        magnitudes=magnitudes,
        variances=variances,
    )
