"""Connected sets of places, and tables of them in the grid's own units.

A point is given by its flat index on the grid, and a place by its number among those tested.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.layout import Layout


@dataclass(frozen=True, eq=False)
class Region:
    """A connected set of places: a significant interval or window, or a cluster."""

    points: Indices  # ascending: the grid points at which it has any place
    peak: int  # the point with the largest statistic
    p_value: float
    mass: float  # the sum of the statistic
    wraps: bool = False  # from the end of a periodic grid to its start
    sign: int = 0  # that of the departure's average, if that is what was tested
    # If channels are tested apart: those that it has at each of `points`, and that of the peak.
    members: Mask | None = None
    peak_channel: int | None = None

    @property
    def n_places(self) -> int:
        """The number of its points or, by channel, of its pairs of a point and a channel."""
        return len(self.points) if self.members is None else int(self.members.sum())

    @property
    def channels(self) -> list[int]:
        """The channels in which it has places; none if they are tested jointly."""
        return [] if self.members is None else np.flatnonzero(self.members.any(axis=0)).tolist()

    def points_in(self, channel: int) -> Indices:
        """Return the points that it has in one channel."""
        return self.points if self.members is None else self.points[self.members[:, channel]]


class Span(NamedTuple):
    """The indices along one axis where a region begins, ends and peaks."""

    start: int
    end: int  # included; before the start if the region wraps
    peak: int


def make_region(
    layout: Layout, places: Indices, statistic: Floats, p_value: float, sign: int = 0
) -> Region:
    """Return the region of some connected places, given the statistic at all that were tested."""
    values = statistic[places]
    strongest = values.argmax()
    at_points, in_channels = layout.places.points_and_channels(places)
    points = np.unique(at_points)
    size = layout.grid.size
    has_both_ends = points[0] == 0 and points[-1] == size - 1
    wraps = bool(layout.places.periodic and has_both_ends and len(points) < size)
    members = peak_channel = None
    if layout.places.by_channel:
        members = np.zeros((len(points), layout.places.per_point), dtype=np.bool_)
        members[points.searchsorted(at_points), in_channels] = True
        peak_channel = int(in_channels[strongest])
    peak = int(at_points[strongest])
    return Region(points, peak, p_value, values.sum(), wraps, sign, members, peak_channel)


def significant_regions(
    layout: Layout, statistic: Floats, p_values: Floats, alpha: float
) -> list[Region]:
    """Return each channel's runs of places with p <= alpha, with the p-values at their peaks."""
    regions = []
    for places in layout.domain_in_channels.connected_sets(p_values <= alpha):
        peak = places[statistic[places].argmax()]
        regions.append(make_region(layout, places, statistic, p_values[peak]))
    return regions


def bounding_box(grid: Grid, points: Indices, peak: int, *, wraps: bool = False) -> list[Span]:
    """Return the span of ascending points along each axis of the grid."""
    if wraps:
        last = int(np.diff(points).argmax())
        return [Span(start=int(points[last + 1]), end=int(points[last]), peak=peak)]
    if len(grid.shape) == 1:
        return [Span(start=int(points[0]), end=int(points[-1]), peak=int(peak))]
    indices_by_axis = np.unravel_index(points, grid.shape)
    peak_by_axis = np.unravel_index(peak, grid.shape)
    return [
        Span(start=int(indices.min()), end=int(indices.max()), peak=int(peak_index))
        for indices, peak_index in zip(indices_by_axis, peak_by_axis, strict=True)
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


def box_positions(grid: Grid, points: Indices, peak: int, *, wraps: bool = False) -> list[float]:
    """Return a bounding box in the grid's units, in the order of `box_column_names`."""
    positions = []
    for axis, span in zip(grid.points, bounding_box(grid, points, peak, wraps=wraps), strict=True):
        positions += [axis[span.start], axis[span.end], axis[span.peak]]
    return positions


def region_columns(grid: Grid, regions: Sequence[Region]) -> dict[str, Any]:
    """Return the columns that every table of regions opens with: the bounding box and n_points."""
    names = box_column_names(grid)
    positions = np.empty((len(regions), len(names)))
    for row, region in enumerate(regions):
        positions[row] = box_positions(grid, region.points, region.peak, wraps=region.wraps)
    columns = dict(zip(names, positions.T, strict=True))
    columns["n_points"] = np.array([region.n_places for region in regions], dtype=int)
    return columns


def _located_columns(layout: Layout, regions: Sequence[Region]) -> dict[str, Any]:
    """Return those columns and, if channels are tested apart, that of the peak and all of them."""
    columns = region_columns(layout.grid, regions)
    if layout.places.by_channel:
        names = layout.grid.channels
        of_peaks = [names[region.peak_channel or 0] for region in regions]
        of_regions = [tuple(names[channel] for channel in region.channels) for region in regions]
        columns["channel"] = pd.Series(of_peaks, dtype=str)
        columns["channels"] = pd.Series(of_regions, dtype=object)
    return columns


def _p_values(regions: Sequence[Region]) -> Floats:
    return np.array([region.p_value for region in regions], dtype=float)


def interval_table(layout: Layout, regions: Sequence[Region]) -> pd.DataFrame:
    """List significant intervals, with the p-value at each one's peak."""
    return pd.DataFrame(_located_columns(layout, regions) | {"p_value": _p_values(regions)})


def window_table(
    layout: Layout, regions: Sequence[Region], directions: Sequence[str]
) -> pd.DataFrame:
    """List significant windows. Their averages were tested, so they have no peak."""
    table = interval_table(layout, regions).drop(columns="peak")
    return table.assign(direction=pd.Series(directions, dtype=str))


def cluster_table(
    layout: Layout, regions: Sequence[Region], directions: Sequence[str]
) -> pd.DataFrame:
    """List clusters, with their masses, p-values and directions."""
    columns = _located_columns(layout, regions)
    columns["mass"] = np.array([region.mass for region in regions], dtype=float)
    columns["p_value"] = _p_values(regions)
    columns["direction"] = pd.Series(directions, dtype=str)
    return pd.DataFrame(columns)
