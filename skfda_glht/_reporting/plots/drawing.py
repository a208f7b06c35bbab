"""The steps that plots over a grid share: lines, bands, and the finish.

Nothing that shows data is drawn across a hole in the grid.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.grid import Grid

from .canvas import Canvas, LegendEntry
from .styles import BAND, POINT_MARKERS, Style

# The room beyond all finite values that an infinite band fills, as a share of their range.
_ROOM_FOR_INFINITE_BAND = 0.1
# On a grid of this many points or more, a curve is a plain line without dots.
_FEWEST_POINTS_WITHOUT_MARKERS = 10
_WIDTH_OF_BAND_AT_ONE_POINT = 12  # in points, as it has none on the axis


def is_surface(grid: Grid) -> bool:
    """Tell whether the grid has two axes and not one. More than two are refused."""
    if len(grid.shape) > 2:
        raise ValueError("Only curves and surfaces can be plotted. Plot slices of the results.")
    return len(grid.shape) == 2


def finish_plot(
    canvas: Canvas, grid: Grid, legend: Sequence[LegendEntry], notes: Sequence[str] = ()
) -> Any:
    """Fit the horizontal axes to the grid, name them, add the legend, and return the Axes."""
    for panel in canvas.panels:
        panel.margins(x=0)
        if grid.size == 1:  # features have no axis
            panel.set_xticks([])
    canvas.label_x((grid.axis_names[0] or "t") if grid.size > 1 else "")
    canvas.add_legend(legend, notes)
    return canvas.axes


def side_by_side(grid: Grid, n_curves: int) -> list[Grid]:
    """Return the grid of each curve in a panel. Curves of one point stand at 0, 1, 2 and so on."""
    if grid.size > 1:
        return [grid] * n_curves
    return [replace(grid, points=(np.array([float(place)]),)) for place in range(n_curves)]


def fit_side_by_side(panel: Axes, grids: Sequence[Grid]) -> None:
    """Give each curve of one point the same room."""
    if grids[0].size == 1:
        panel.set_xlim(-0.5, len(grids) - 0.5)


def broken_at_holes(grid: Grid, values: Floats) -> tuple[Floats, Floats]:
    """Return a curve's positions and its values (point, ...), with NaN put into each hole."""
    return _with_points_in_holes(grid), with_nan_in_holes(grid, values, 0)


def draw_line(panel: Axes, grid: Grid, values: Floats, style: Style, *, dots: bool = True) -> None:
    """Draw one curve, or several as (point, curve).

    With `dots`, each point of a short grid gets one, and so does a point that stands alone.
    """
    if grid.size == 1 and not dots:  # a line through one point would have no length
        if np.isfinite(values[0]):
            panel.axhline(values[0], **style)
        return
    positions, heights = broken_at_holes(grid, values)
    lone_points = _lone_points(grid, values)
    if dots and grid.size < _FEWEST_POINTS_WITHOUT_MARKERS:
        style = {**POINT_MARKERS, **style}
    elif dots and len(lone_points):
        is_lone = np.isin(positions, grid.points[0][lone_points])
        style = {**POINT_MARKERS, "markevery": is_lone, **style}
    panel.plot(positions, heights, **style)


def fill_area(panel: Axes, grid: Grid, lower: Floats, upper: Floats, style: Style) -> None:
    """Fill between two curves; a point without neighbours gets a bar."""
    positions, bottom = broken_at_holes(grid, lower)
    _, top = broken_at_holes(grid, upper)
    lone = _lone_points(grid, lower)
    if len(lone):
        bar = {"color": style["facecolor"], "alpha": style["alpha"]}
        panel.vlines(
            grid.points[0][lone], lower[lone], upper[lone], lw=_WIDTH_OF_BAND_AT_ONE_POINT, **bar
        )
    panel.fill_between(positions, bottom, top, **style)


def fill_band(panel: Axes, grid: Grid, estimate: Floats, lower: Floats, upper: Floats) -> None:
    """Fill between the limits of one curve, as `fill_bands` does."""
    fill_bands(panel, grid, estimate[np.newaxis], lower[np.newaxis], upper[np.newaxis], [BAND])


def fill_bands(
    panel: Axes, grid: Grid, estimate: Floats, lower: Floats, upper: Floats, styles: Sequence[Style]
) -> None:
    """Fill between the limits of curves (curve, point), wherever they have an estimate."""
    lower, upper = limits_within_panel(panel, estimate, lower, upper)
    for bottom, top, style in zip(lower, upper, styles, strict=True):
        fill_area(panel, grid, bottom, top, style)


def limits_within_panel(
    panel: Axes, estimate: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """Return limits that can be drawn: NaN without an estimate, and the panel's edge for infinity.

    That edge depends on what the panel already shows, so draw the lines first.
    """
    in_gap = np.isnan(estimate)
    lower = np.where(in_gap, np.nan, lower)
    upper = np.where(in_gap, np.nan, upper)
    if not np.isinf(upper - lower).any():
        return lower, upper
    lowest, highest = finite_range(np.append([estimate, lower, upper], panel.get_ylim()))
    room = _ROOM_FOR_INFINITE_BAND * (highest - lowest)
    bottom = lowest - room
    top = highest + room
    panel.set_ylim(bottom, top)
    return lower.clip(min=bottom), upper.clip(max=top)


def finite_range(values: Floats) -> tuple[float, float]:
    """Return the lowest and the highest finite value; zeros if there is none."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return 0.0, 0.0
    return finite.min(), finite.max()


def with_nan_in_holes(grid: Grid, values: np.ndarray, axis: int) -> Floats:
    """Return the values with one NaN more for each hole along an axis."""
    after_holes = [stretch.start for stretch in grid.stretches(axis)[1:]]
    return np.insert(values.astype(float), after_holes, np.nan, axis=axis)


def _lone_points(grid: Grid, values: Floats) -> Indices:
    """Return the points of a curve that have a value, while no neighbour has one."""
    has_value = np.asarray(~np.isnan(values).reshape(grid.size, -1).all(axis=1))
    runs = grid.domain.connected_sets(has_value)
    return np.array([run[0] for run in runs if len(run) == 1], dtype=np.intp)


def _with_points_in_holes(grid: Grid) -> Floats:
    """Return the positions of a curve, with one more in the middle of each hole."""
    middles = [(hole.start + hole.end) / 2 for hole in grid.holes]
    return np.sort(np.concatenate([grid.points[0], middles]))
