"""The steps that plots over a grid share: lines, bands, shading, surfaces and outlines.

Nothing that shows data is drawn across a hole in the grid.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid

from .canvas import Canvas, LegendEntry, line_entry, set_title
from .styles import AS_TYPED, BAND, POINT_MARKERS, Style

# The room beyond all finite values that an infinite band fills, as a share of their range.
_ROOM_FOR_INFINITE_BAND = 0.1
_OUTLINE_COLOUR = "black"
# On a grid of this many points or more, a curve is a plain line without dots.
_FEWEST_POINTS_WITHOUT_MARKERS = 10
# Widths in points, of what has none on the axis.
_WIDTH_OF_BAND_AT_ONE_POINT = 12
_WIDTH_OF_SHADING_AT_ONE_POINT = 7
_WIDTH_OF_BORDER_OF_SHADING = 0.8


def is_surface(grid: Grid) -> bool:
    """Tell whether the grid has two axes and not one. More than two are refused."""
    if len(grid.shape) > 2:
        raise ValueError("Only curves and surfaces can be plotted. Plot slices of the results.")
    return len(grid.shape) == 2


def finish_plot(canvas: Canvas, grid: Grid, legend: Sequence[LegendEntry]) -> Any:
    """Fit the horizontal axes to the grid, name them, add the legend, and return the Axes."""
    for panel in canvas.panels:
        panel.margins(x=0)
    canvas.label_x(grid.axis_names[0] or "t")
    canvas.add_legend(legend)
    return canvas.axes


def broken_at_holes(grid: Grid, values: Floats) -> tuple[Floats, Floats]:
    """Return a curve's positions and its values (point, ...), with NaN put into each hole."""
    return _with_points_in_holes(grid, 0), _with_nan_in_holes(grid, values, 0)


def draw_line(panel: Axes, grid: Grid, values: Floats, style: Style, *, dots: bool = True) -> None:
    """Draw one curve, or several as (point, curve).

    With `dots`, each point of a short grid gets one, and so does a point that holes leave alone.
    """
    positions, heights = broken_at_holes(grid, values)
    lone_points = _lone_points(grid)
    if dots and grid.size < _FEWEST_POINTS_WITHOUT_MARKERS:
        style = {**POINT_MARKERS, **style}
    elif dots and lone_points:
        is_lone = np.isin(positions, grid.points[0][lone_points])
        style = {**POINT_MARKERS, "markevery": is_lone, **style}
    panel.plot(positions, heights, **style)


def fill_area(panel: Axes, grid: Grid, lower: Floats, upper: Floats, style: Style) -> None:
    """Fill between two curves; a point without neighbours gets a bar."""
    positions, bottom = broken_at_holes(grid, lower)
    _, top = broken_at_holes(grid, upper)
    lone = _lone_points(grid)
    if lone:
        bar = {"color": style["facecolor"], "alpha": style["alpha"]}
        panel.vlines(
            grid.points[0][lone], lower[lone], upper[lone], lw=_WIDTH_OF_BAND_AT_ONE_POINT, **bar
        )
    panel.fill_between(positions, bottom, top, **style)


def shade_stretch(panel: Axes, start: float, end: float, style: Style) -> None:
    """Shade from one point to another and no further. A border keeps a narrow stretch visible."""
    width = _WIDTH_OF_SHADING_AT_ONE_POINT if start == end else _WIDTH_OF_BORDER_OF_SHADING
    panel.axvspan(start, end, **{**style, "edgecolor": style["facecolor"], "linewidth": width})


def fill_band(panel: Axes, grid: Grid, estimate: Floats, lower: Floats, upper: Floats) -> None:
    """Fill between the limits of a curve, wherever it has an estimate.

    An infinite limit runs to the panel's edge. That edge depends on what the panel already shows,
    so draw the lines first.
    """
    in_gap = np.isnan(estimate)
    lower = np.where(in_gap, np.nan, lower)
    upper = np.where(in_gap, np.nan, upper)
    if np.isinf(upper - lower).any():
        lowest, highest = finite_range(np.concatenate([estimate, lower, upper, panel.get_ylim()]))
        room = _ROOM_FOR_INFINITE_BAND * (highest - lowest)
        bottom = lowest - room
        top = highest + room
        lower = lower.clip(min=bottom)
        upper = upper.clip(max=top)
        panel.set_ylim(bottom, top)
    fill_area(panel, grid, lower, upper, BAND)


def finite_range(values: Floats) -> tuple[float, float]:
    """Return the lowest and the highest of the values that are neither NaN nor infinite."""
    finite = values[np.isfinite(values)]
    return finite.min(), finite.max()


def draw_surface(panel: Axes, grid: Grid, values: Floats, title: str, colours: Style) -> None:
    """Show one value a grid point as an image with a colour bar.

    `colours` may set the colour map and its limits, as ``cmap``, ``vmin`` and ``vmax``.
    """
    options = {"cmap": "cividis", "shading": "flat", **colours}
    edges = _cell_edges(grid, 0), _cell_edges(grid, 1)
    image = panel.pcolormesh(*edges, _as_image(grid, values), **options)
    panel.figure.colorbar(image, ax=panel)
    set_title(panel, title)
    panel.set_xlabel(grid.axis_names[0] or "t", **AS_TYPED)
    panel.set_ylabel(grid.axis_names[1] or "s", **AS_TYPED)


def draw_outline(panel: Axes, grid: Grid, inside: Mask) -> None:
    """Draw the border between the marked points of a surface and the others, if there is one."""
    has_border = inside.any() and not inside.all()
    if has_border and min(grid.shape) > 1:
        # The contour halfway between False and True.
        positions = _with_points_in_holes(grid, 0), _with_points_in_holes(grid, 1)
        panel.contour(*positions, _as_image(grid, inside), [0.5], colors=_OUTLINE_COLOUR)


def outline_entry(label: str) -> LegendEntry:
    """Return the legend entry for the lines of `draw_outline`."""
    return line_entry(label, {"color": _OUTLINE_COLOUR})


def _lone_points(grid: Grid) -> list[int]:
    """Return the points of a curve that have no neighbour."""
    return [stretch.start for stretch in grid.stretches() if stretch.stop - stretch.start == 1]


def _with_points_in_holes(grid: Grid, axis: int) -> Floats:
    """Return the positions along an axis, with one more in the middle of each hole."""
    middles = [(hole.start + hole.end) / 2 for hole in grid.holes if hole.axis == axis]
    return np.sort(np.concatenate([grid.points[axis], middles]))


def _with_nan_in_holes(grid: Grid, values: np.ndarray, axis: int) -> Floats:
    """Return the values that go with `_with_points_in_holes`."""
    after_holes = [stretch.start for stretch in grid.stretches(axis)[1:]]
    return np.insert(values.astype(float), after_holes, np.nan, axis=axis)


def _as_image(grid: Grid, values: np.ndarray) -> Floats:
    """Lay a surface's values out as matplotlib takes them, with a blank line for each hole."""
    surface = _with_nan_in_holes(grid, values.reshape(grid.shape), 0)
    return _with_nan_in_holes(grid, surface, 1).T


def _cell_edges(grid: Grid, axis: int) -> Floats:
    """Return the edges of an image's cells, which reach half a step; a hole is one blank cell."""
    all_points = grid.points[axis]
    shortest_step = np.diff(all_points).min() if len(all_points) > 1 else 1.0
    edges: list[Any] = []
    for stretch in grid.stretches(axis):
        points = all_points[stretch]
        steps = np.diff(points) if len(points) > 1 else np.array([shortest_step])
        edges.append([points[0] - steps[0] / 2])
        edges.append((points[1:] + points[:-1]) / 2)
        edges.append([points[-1] + steps[-1] / 2])
    return np.concatenate(edges)
