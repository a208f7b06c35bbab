"""Independent curves in groups, with their first two moments."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.moments import group_moments
from skfda_glht._statistics.models.problem import Estimate
from skfda_glht._statistics.models.row_spaces import on_joined_copies
from skfda_glht._statistics.models.strata import slices, stratum_numbers
from skfda_glht._statistics.threads import count_parts, run_parts
from skfda_glht._storage.records import record

from .problem import GroupProblem, estimate_means, pose_means


@record("grouped curves")
@dataclass(frozen=True, eq=False)
class GroupedCurves:
    """The `Model` of one mean a group: independent curves, with their first two moments.

    A curve may consist of several `copies` of the grid laid end to end, one for each contrast
    within subjects. Group g holds the rows ``order[starts[g]:starts[g + 1]]`` of `values`.
    """

    values: Floats  # (n, copies * M, p)
    order: Indices
    starts: Indices
    sizes: Indices
    root_weights: Floats  # square roots of the quadrature weights
    copies: int
    resolution: float  # relative size of the rounding in the values
    means: Floats  # (groups, copies * M, p)
    squares: Floats  # (n, p, p): each residual's integrated outer square, following `order`
    scatter: Floats  # (groups, p, p): their sums by group
    noise: Floats  # (groups, p): the integrated variance that rounding alone could cause
    magnitudes: Floats | None = None  # like `means`, if the values are differences of larger ones
    variances: Floats | None = None  # like `means`

    @property
    def strata(self) -> Indices:
        """The group of each subject, following `order`."""
        return stratum_numbers(self.sizes)

    @property
    def has_gaps(self) -> bool:
        """False: the curves are whole."""
        return False

    @property
    def is_complete_groups(self) -> bool:
        """True."""
        return True

    @property
    def levels(self) -> Floats:
        """The size of the numbers whose rounding is in the values, for each group."""
        return self.means if self.magnitudes is None else self.magnitudes

    def pose(self, cells: Indices, rows: Floats, null_value: Floats | None) -> GroupProblem:
        """Set up the hypothesis that rows of weights on (cells, copies) equal `null_value`."""
        if rows.shape[2] == 1:
            return pose_means(self, cells, rows[:, :, 0], null_value)
        between, null_value = on_joined_copies(rows, null_value)
        return pose_means(self, cells, between, null_value)

    def estimate(self, cells: Indices, row: Floats, pooled_at: Floats | None = None) -> Estimate:
        """Estimate one row of weights on (cells, copies), which are not all zero."""
        return estimate_means(self, cells, row, pooled_at)

    def detached(self) -> Self:
        """Return the same with a copy of `values`, which may be the caller's own array."""
        return replace(self, values=self.values.copy())

    def stretches(self, groups: Indices) -> list[slice]:
        """Return the stretch of `order` that holds each of `groups`."""
        starts = self.starts.tolist()
        return [slice(starts[group], starts[group + 1]) for group in groups.tolist()]

    def positions(self, groups: Indices) -> Indices:
        """Return the places in `order` of the curves in `groups`."""
        return np.concatenate([np.arange(rows.start, rows.stop) for rows in self.stretches(groups)])

    def residuals(self, groups: Indices) -> Floats:
        """Return a new array of the curves in `groups`, each less its group's mean."""
        residuals = self.values[self.order[self.positions(groups)]]
        for rows, group in zip(slices(self.sizes[groups]), groups, strict=True):
            residuals[rows] -= self.means[group]
        return residuals


def group_curves(
    values: Floats,
    codes: Indices,
    root_weights: Floats,
    resolution: float,
    copies: int = 1,
    magnitudes: Floats | None = None,
) -> GroupedCurves:
    """Group the curves by `codes`, which take every value from 0 up, and take their moments."""
    n_curves, n_points, n_channels = values.shape
    sizes = np.bincount(codes)
    n_groups = len(sizes)
    starts = np.zeros(n_groups + 1, dtype=np.intp)
    sizes.cumsum(out=starts[1:])
    order = codes.astype(np.int16).argsort(kind="stable")  # a radix sort, at this width

    means = np.zeros((n_groups, n_points, n_channels))
    variances = np.empty_like(means)
    squares = np.zeros((n_curves, n_channels, n_channels))
    scatter = np.zeros((n_groups, n_channels, n_channels))
    squared_levels = np.zeros((n_groups, n_channels))
    moments = means, squares, scatter, squared_levels, variances
    n_parts = count_parts(values.size, most=n_groups)
    fill_part = partial(group_moments, values, order, starts, root_weights, *moments, n_parts)
    run_parts(fill_part, n_parts)
    if magnitudes is not None:
        squared_levels = root_weights**2 @ magnitudes**2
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
        noise=squared_levels * resolution**2,
        magnitudes=magnitudes,
        variances=variances,
    )
