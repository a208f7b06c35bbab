"""The steps that plots over a grid share: bands, shaded stretches, surfaces and outlines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid

from .canvas import Canvas, LegendEntry, line_entry, set_title
from .styles import AS_TYPED, BAND, BLUE, Style

# The room beyond all finite values that an infinite band fills, as a share of their range.
_ROOM_FOR_INFINITE_BAND = 0.1
_OUTLINE_COLOUR = "black"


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
    if grid.size == 1:  # an area over one point has no width
        panel.vlines(grid.points[0], lower, upper, color=BLUE, alpha=0.25, linewidth=12)
    panel.fill_between(grid.points[0], lower, upper, **BAND)


def finite_range(values: Floats) -> tuple[float, float]:
    """Return the lowest and the highest of the values that are neither NaN nor infinite."""
    finite = values[np.isfinite(values)]
    return finite.min(), finite.max()


def point_edges(grid: Grid) -> Floats:
    """Return the ends of a curve's grid and, between them, the places halfway between its points.

    Point i stands for the stretch from edge i to edge i + 1, so that a single point has a width.
    """
    points = grid.points[0]
    midpoints = (points[1:] + points[:-1]) / 2
    return np.concatenate([points[:1], midpoints, points[-1:]])


def draw_surface(panel: Axes, grid: Grid, values: Floats, title: str, colours: Style) -> None:
    """Show one value a grid point as an image with a colour bar.

    `colours` may set the colour map and its limits, as ``cmap``, ``vmin`` and ``vmax``.
    """
    options = {"cmap": "cividis", "shading": "nearest", **colours}
    image = panel.pcolormesh(*grid.points, values.reshape(grid.shape).T, **options)
    panel.figure.colorbar(image, ax=panel)
    set_title(panel, title)
    panel.set_xlabel(grid.axis_names[0] or "t", **AS_TYPED)
    panel.set_ylabel(grid.axis_names[1] or "s", **AS_TYPED)


def draw_outline(panel: Axes, grid: Grid, inside: Mask) -> None:
    """Draw the border between the marked points of a surface and the others, if there is one."""
    has_border = inside.any() and not inside.all()
    if has_border and min(grid.shape) > 1:
        # The contour halfway between False and True.
        panel.contour(*grid.points, inside.reshape(grid.shape).T, [0.5], colors=_OUTLINE_COLOUR)


def outline_entry(label: str) -> LegendEntry:
    """Return the legend entry for the lines of `draw_outline`."""
    return line_entry(label, {"color": _OUTLINE_COLOUR})
