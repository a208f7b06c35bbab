"""Images of values on a grid of two axes, with outlines and hatching that follow their cells."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid

from .canvas import LegendEntry, area_entry, set_title
from .drawing import with_nan_in_holes
from .styles import AS_TYPED, NOT_TESTED, Style

OUTLINE: Style = {"color": "black", "linewidth": 1.0}
# An image with more cells than this is stored as pixels, which keeps a PDF small.
_MOST_CELLS_AS_VECTORS = 2000


def draw_surface(
    panel: Axes, grid: Grid, values: Floats, title: str, colours: Style, unit: str = ""
) -> None:
    """Show one value a grid point as an image, with a colour bar that `unit` labels.

    `colours` may set the colour map and its limits, as ``cmap``, ``vmin`` and ``vmax``.
    """
    options = {"cmap": "cividis", "shading": "flat", **colours}
    edges = _cell_edges(grid, 0), _cell_edges(grid, 1)
    image = panel.pcolormesh(*edges, _in_cells(grid, values).T, **options)
    image.set_rasterized(grid.size > _MOST_CELLS_AS_VECTORS)
    panel.figure.colorbar(image, ax=panel).set_label(unit, fontsize="small", **AS_TYPED)
    panel.spines[:].set_color("0.7")  # so that no frame passes for an outline
    set_title(panel, title)
    panel.set_xlabel(grid.axis_names[0] or "t", **AS_TYPED)
    panel.set_ylabel(grid.axis_names[1] or "s", **AS_TYPED)


def draw_outline(panel: Axes, grid: Grid, labels: np.ndarray, style: Style = OUTLINE) -> None:
    """Draw a line around each set of cells that share a label other than 0 or False.

    Dots tell the inside, as a hole in a large set would otherwise pass for a small set.
    """
    _fill_cells(panel, grid, labels != 0, {**_dots(style), "linewidth": 0})
    cells = np.pad(np.nan_to_num(_in_cells(grid, labels)), 1)
    x = _cell_edges(grid, 0)
    y = _cell_edges(grid, 1)
    differs_along_x = cells[1:, 1:-1] != cells[:-1, 1:-1]
    differs_along_y = cells[1:-1, 1:] != cells[1:-1, :-1]
    segments = []
    for edge, start, stop in _runs(differs_along_x):
        segments.append([(x[edge], y[start]), (x[edge], y[stop])])
    for edge, start, stop in _runs(differs_along_y.T):
        segments.append([(x[start], y[edge]), (x[stop], y[edge])])
    if segments:
        lines = LineCollection(segments, capstyle="projecting", clip_on=False, zorder=3, **style)
        lines.set_in_layout(False)
        panel.add_collection(lines, autolim=False)


def hatch_cells(panel: Axes, grid: Grid, untested: Mask) -> None:
    """Mark the cells of an image at which nothing was tested."""
    _fill_cells(panel, grid, untested, NOT_TESTED)


def outline_entry(label: str, style: Style = OUTLINE) -> LegendEntry:
    """Return the legend entry for what `draw_outline` marks."""
    return area_entry(label, {**_dots(style), "linewidth": style["linewidth"]})


def _dots(outline: Style) -> Style:
    """Return the fill that goes with the style of an outline."""
    return {"facecolor": "none", "edgecolor": outline["color"], "hatch": ".."}


def _fill_cells(panel: Axes, grid: Grid, marked: Mask, style: Style) -> None:
    x = _cell_edges(grid, 0)
    y = _cell_edges(grid, 1)
    boxes = []
    for line, start, stop in _runs(_in_cells(grid, marked).T == 1):
        left, right, bottom, top = x[start], x[stop], y[line], y[line + 1]
        boxes.append([(left, bottom), (right, bottom), (right, top), (left, top)])
    if boxes:
        panel.add_collection(PolyCollection(boxes, **style), autolim=False)


def _runs(marked: Mask) -> list[tuple[int, int, int]]:
    """Return each run of marks along the rows of a table: its row, its start, and its stop."""
    changes = np.diff(np.pad(marked, ((0, 0), (1, 1))).astype(int), axis=1)
    rows, starts = np.nonzero(changes == 1)
    _, stops = np.nonzero(changes == -1)
    return list(zip(rows.tolist(), starts.tolist(), stops.tolist(), strict=True))


def _in_cells(grid: Grid, values: np.ndarray) -> Floats:
    """Lay flat values out in the grid's shape, with a line of NaN for each hole."""
    surface = with_nan_in_holes(grid, values.reshape(grid.shape), 0)
    return with_nan_in_holes(grid, surface, 1)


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
