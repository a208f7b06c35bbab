"""Axes, points and stretches of the grid in words, in the grid's own units."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._arrays import Mask
from skfda_glht._phrases import count, list_with_last
from skfda_glht._reporting.facts.regions import Region, bounding_box
from skfda_glht._sample.curves.grid import Grid

from .numbers import finest_step, format_on_axis, format_position, range_text

_PLAIN_AXIS_NAMES = ("t", "s")
_MOST_CHANNELS = 12  # that the description of a grid names
_MOST_STRETCHES = 6  # in a list of points


def axis_names(grid: Grid) -> list[str]:
    """Return a name for each axis: its own, or else "t" and "s", or "axis 0" beyond two axes."""
    n_axes = len(grid.shape)
    defaults: Sequence[str] = _PLAIN_AXIS_NAMES
    if n_axes > len(_PLAIN_AXIS_NAMES):
        defaults = [f"axis {axis}" for axis in range(n_axes)]
    return [str(name or defaults[axis]) for axis, name in enumerate(grid.axis_names)]


def of_axes(grid: Grid) -> str:
    """Return " of time", or nothing if the axes have no names or only one point."""
    if grid.size == 1 or not any(grid.axis_names):
        return ""
    return f" of {' and '.join(axis_names(grid))}"


def grid_text(grid: Grid) -> str:
    """Describe channels and points: "2 channels (hip, knee) at 20 points, t from 0 to 1"."""
    channels = count(len(grid.channel_names), grid.channel_noun)
    if any(name is not None for name in grid.channel_names):
        channels += f" ({list_with_last(grid.channels, most=_MOST_CHANNELS)})"
    if grid.size == 1:
        return channels
    ranges = []
    for name, axis in zip(axis_names(grid), grid.points, strict=True):
        step = finest_step(axis)
        first = format_position(axis[0], step)
        last = format_position(axis[-1], step)
        ranges.append(f"{name} = {first}" if len(axis) == 1 else f"{name} from {first} to {last}")
    shape = " x ".join(map(str, grid.shape))
    return f"{channels} at {shape} points, {' and '.join(ranges)}{_holes_text(grid)}"


def _holes_text(grid: Grid) -> str:
    """Return ", with none between 20 and 80" for the holes in a grid, if it has any."""
    names = axis_names(grid)
    holes = []
    for hole in grid.holes:
        axis = grid.points[hole.axis]
        start, end = (format_on_axis(axis, place) for place in (hole.before, hole.before + 1))
        along = f" in {names[hole.axis]}" if len(names) > 1 else ""
        holes.append(f"between {start} and {end}{along}")
    return f", with none {list_with_last(holes, ' or ', _MOST_STRETCHES)}" if holes else ""


def point_text(grid: Grid, point: int) -> str:
    """Show a point to the precision of the grid: "0.35", or "(0.35, 2)" on a surface."""
    places = np.unravel_index(point, grid.shape)
    coordinates = [
        format_on_axis(axis, int(place)) for axis, place in zip(grid.points, places, strict=True)
    ]
    return _join_coordinates(coordinates)


def named_point_text(grid: Grid, point: int) -> str:
    """Show a point after the names of its axes: "time = 0.35"."""
    return f"{', '.join(axis_names(grid))} = {point_text(grid, point)}"


def span_text(grid: Grid, region: Region) -> str:
    """Say where a region is: "from 3 to 8" or "at 5", or its bounding box for a surface."""
    stretches = []
    box = bounding_box(grid, region.points, region.peak, wraps=region.wraps)
    for axis, span in zip(grid.points, box, strict=True):
        start = format_on_axis(axis, span.start)
        if span.start == span.end:
            stretches.append(f"at {start}")
        else:
            to = "round to" if region.wraps else "to"
            stretches.append(f"from {start} {to} {format_on_axis(axis, span.end)}")
    if len(stretches) == 1:
        return stretches[0]
    named = [f"{name} {stretch}" for name, stretch in zip(axis_names(grid), stretches, strict=True)]
    return f"within {' and '.join(named)}"


def list_points(grid: Grid, marked: Mask) -> str:
    """Name marked points, joining neighbours on a curve into ranges: "0 to 0.2, 0.5"."""
    steps = [finest_step(axis) for axis in grid.points]

    def name(point: int) -> str:
        places = np.unravel_index(point, grid.shape)
        coordinates = [
            format_position(axis[place], step)
            for axis, place, step in zip(grid.points, places, steps, strict=True)
        ]
        return _join_coordinates(coordinates)

    if len(grid.shape) > 1:
        stretches = [name(int(point)) for point in np.flatnonzero(marked)]
    else:
        runs = grid.domain.connected_sets(marked)
        stretches = [range_text(name(run[0]), name(run[-1])) for run in runs]
    return list_with_last(stretches, most=_MOST_STRETCHES)


def _join_coordinates(coordinates: Sequence[str]) -> str:
    if len(coordinates) == 1:
        return coordinates[0]
    return f"({', '.join(coordinates)})"
