"""Mark stretches of the grid: those that are significant, and those that were not tested."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from skfda_glht._arrays import Indices, Mask
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.regions import Region
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.layout import Layout

from .canvas import LegendEntry, area_entry
from .styles import NOT_TESTED, ORANGE, Style

SIGNIFICANT: Style = {"facecolor": ORANGE, "alpha": 0.25, "linewidth": 0}
_DIVIDER: Style = {"color": "white", "linewidth": 1.5, "zorder": 1}
# Widths in points, of what has none on the axis.
_WIDTH_OF_SHADING_AT_ONE_POINT = 7
_WIDTH_OF_SHADING_AT_ONE_OF_MANY = 2
_WIDTH_OF_BORDER_OF_SHADING = 0.8
# From here on, the wider mark on one point would cover its neighbours too.
_MANY_POINTS = 30


@dataclass(frozen=True, eq=False)
class Stretches:
    """The significant regions of one hypothesis."""

    where: str  # "intervals", "windows" or "clusters"
    regions: Sequence[Region]


def joins_channels(outcome: Outcome) -> bool:
    """Tell whether several channels share one statistic at each point, and so their stretches."""
    return len(outcome.grid.channel_names) > 1 and not outcome.layout.places.by_channel


def stretch_label(grid: Grid, where: str, *, is_joint: bool) -> str:
    """Name a kind of stretch; one that `is_joint` comes from more than the curve that it marks."""
    if grid.size == 1:
        label = "in a significant cluster" if where == "clusters" else "significant"
        return f"{label} (joint test)" if is_joint else label
    label = f"significant {where.removesuffix('s')}"
    if is_joint:
        label += " of the joint test"
    if where != "intervals":
        label += " (an effect somewhere in it)"
    return label


def runs_in(grid: Grid, region: Region, channel: int) -> list[Indices]:
    """Split a region's points in one channel into runs. One that wraps has a run at each end."""
    is_inside = np.zeros(grid.size, dtype=np.bool_)
    is_inside[region.points_in(channel)] = True
    return grid.domain.connected_sets(is_inside)


def shade_regions(
    panel: Axes, grid: Grid, regions: Sequence[Region], channel: int, styles: Sequence[Style]
) -> None:
    """Shade each region of a curve in its style, with a white line between two that touch."""
    positions = grid.points[0]
    runs = []
    for region, style in zip(regions, styles, strict=True):
        for run in runs_in(grid, region, channel):
            _shade_run(panel, grid, run, style)
            runs.append(run)

    dividers = []
    runs.sort(key=lambda run: run[0])
    for left, right in itertools.pairwise(runs):
        if right[0] == left[-1] + 1 and grid.size >= _MANY_POINTS:  # else the step parts them
            middle = (positions[left[-1]] + positions[right[0]]) / 2
            dividers.append([(middle, 0), (middle, 1)])
    if dividers:
        lines = LineCollection(dividers, transform=panel.get_xaxis_transform(), **_DIVIDER)
        panel.add_collection(lines, autolim=False)


def _shade_run(panel: Axes, grid: Grid, run: Indices, style: Style) -> None:
    """Shade from one point to another and no further. A border keeps a narrow run visible."""
    if grid.size == 1:  # a feature has the panel to itself
        (position,) = grid.points[0]
        panel.axvspan(position - 0.5, position + 0.5, **style)
        return
    if len(run) > 1:
        width = _WIDTH_OF_BORDER_OF_SHADING
    elif grid.size < _MANY_POINTS:
        width = _WIDTH_OF_SHADING_AT_ONE_POINT
    else:
        width = _WIDTH_OF_SHADING_AT_ONE_OF_MANY
    start, end = grid.points[0][run[[0, -1]]]
    panel.axvspan(start, end, **{**style, "edgecolor": style["facecolor"], "linewidth": width})


def region_labels(grid: Grid, regions: Sequence[Region]) -> np.ndarray:
    """Number the regions from 1, and return the number at each (point, channel), or 0."""
    labels = np.zeros((grid.size, len(grid.channel_names)), dtype=int)
    for number, region in enumerate(regions, start=1):
        members = True if region.members is None else region.members
        labels[region.points] = np.where(members, number, labels[region.points])
    return labels


def tested_places(layout: Layout, grid: Grid) -> Mask:
    """Mark the tested region as (point, channel), for the channels of `grid`."""
    region = layout.places.region
    return np.broadcast_to(True if region is None else region, (grid.size, len(grid.channel_names)))


def hatch_untested(panel: Axes, grid: Grid, is_tested: Mask) -> None:
    """Hatch the points of a curve that were not tested, up to halfway to those that were."""
    positions = grid.points[0]
    halfway = (positions[1:] + positions[:-1]) / 2
    edges = np.concatenate([positions[:1], halfway, positions[-1:]])
    for run in grid.domain.connected_sets(~is_tested):
        panel.axvspan(edges[run[0]], edges[run[-1] + 1], **NOT_TESTED)


def untested_entries(is_tested: Mask) -> list[LegendEntry]:
    """Return the legend entry for that hatching, if any place has it."""
    return [] if is_tested.all() else [area_entry("not tested", NOT_TESTED)]
