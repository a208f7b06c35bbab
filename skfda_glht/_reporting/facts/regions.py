"""Connected sets of grid points, and tables of them in the grid's own units.

A point is given by its flat index on the grid, and a place by its index along one axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.locating.domain import Domain


@dataclass(frozen=True, eq=False)
class Region:
    """A connected set of grid points: a significant interval, or a cluster."""

    points: Indices  # ascending
    peak: int  # the point with the largest statistic
    p_value: float
    mass: float  # the sum of the statistic


class Span(NamedTuple):
    """The places along one axis where a set of points begins, ends and peaks."""

    start: int
    end: int  # included
    peak: int


def make_region(points: Indices, statistic: Floats, p_value: float) -> Region:
    """Return the region of these connected points, given the statistic on the whole grid."""
    values = statistic[points]
    peak = int(points[values.argmax()])
    return Region(points=points, peak=peak, p_value=p_value, mass=values.sum())


def significant_regions(
    domain: Domain, statistic: Floats, p_values: Floats, alpha: float
) -> list[Region]:
    """Return the connected sets of points with p <= alpha, each with the p-value at its peak."""
    regions = []
    for points in domain.connected_sets(p_values <= alpha):
        peak = points[statistic[points].argmax()]
        regions.append(make_region(points, statistic, p_values[peak]))
    return regions


def bounding_box(grid: Grid, points: Indices, peak: int) -> list[Span]:
    """Return the span of a set of points along each axis of the grid."""
    places_by_axis = np.unravel_index(points, grid.shape)
    peak_by_axis = np.unravel_index(peak, grid.shape)
    return [
        Span(start=int(places.min()), end=int(places.max()), peak=int(peak_place))
        for places, peak_place in zip(places_by_axis, peak_by_axis, strict=True)
    ]


def axis_suffixes(grid: Grid) -> list[str]:
    """Return what the name of a column of positions ends in, for each axis: "", or "_0", "_1"."""
    n_axes = len(grid.shape)
    if n_axes == 1:
        return [""]
    return [f"_{axis}" for axis in range(n_axes)]


def box_column_names(grid: Grid) -> list[str]:
    """Return "start", "end" and "peak", for one axis after another."""
    return [name + suffix for suffix in axis_suffixes(grid) for name in Span._fields]


def box_positions(grid: Grid, points: Indices, peak: int) -> list[float]:
    """Return a bounding box in the grid's units, in the order of `box_column_names`."""
    positions = []
    for axis, span in zip(grid.points, bounding_box(grid, points, peak), strict=True):
        positions += [axis[span.start], axis[span.end], axis[span.peak]]
    return positions


def region_columns(grid: Grid, regions: Sequence[Region]) -> dict[str, np.ndarray]:
    """Return the columns that every table of regions opens with: the bounding box and n_points."""
    names = box_column_names(grid)
    positions = np.empty((len(regions), len(names)))
    for row, region in enumerate(regions):
        positions[row] = box_positions(grid, region.points, region.peak)
    columns = dict(zip(names, positions.T, strict=True))
    columns["n_points"] = np.array([len(region.points) for region in regions], dtype=int)
    return columns


def interval_table(grid: Grid, regions: Sequence[Region]) -> pd.DataFrame:
    """List significant intervals, with the p-value at each one's peak."""
    columns = region_columns(grid, regions)
    columns["p_value"] = np.array([region.p_value for region in regions], dtype=float)
    return pd.DataFrame(columns)


def cluster_table(grid: Grid, regions: Sequence[Region], directions: Sequence[str]) -> pd.DataFrame:
    """List clusters, with their masses, p-values and directions."""
    columns = region_columns(grid, regions)
    columns["mass"] = np.array([region.mass for region in regions], dtype=float)
    columns["p_value"] = np.array([region.p_value for region in regions], dtype=float)
    columns["direction"] = pd.Series(directions, dtype=str)
    return pd.DataFrame(columns)
