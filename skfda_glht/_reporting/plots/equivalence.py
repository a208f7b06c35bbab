"""The plot of a difference and its pointwise limits between the margins."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid

from .canvas import area_entry, line_entry, make_canvas, set_title
from .drawing import draw_line, draw_outline, draw_surface, fill_band, finish_plot, is_surface
from .selection import choose_panel_table
from .styles import AS_TYPED, BAND, VERMILION, Style, diverging_colours, line_style

_MARGIN: Style = {"color": "0.2", "linestyle": "--", "linewidth": 1}
# Dots on the points that are not shown to be within the margin.
_UNPROVEN_ON_CURVE: Style = {"color": VERMILION, "marker": "o", "markersize": 3, "linestyle": ""}
_UNPROVEN_ON_SURFACE: Style = {**_UNPROVEN_ON_CURVE, "color": "black", "markersize": 1}


class _PanelValues(NamedTuple):
    """What one row of the contrast has in one channel, at each point."""

    difference: Floats
    lower: Floats
    upper: Floats
    margin: Floats
    is_unproven: Mask


def plot_equivalence(
    grid: Grid,
    names: list[str],
    curves: Sequence[Floats],
    unshown: Mask,
    level: str,
    selection: tuple[Any, Any],
    ax: Any,
) -> Any:
    """Draw an equivalence test, with one panel for each row of the contrast and each channel.

    `names` names the rows. `curves` holds the difference, its lower and upper limits and the
    margin, and `unshown` marks where equivalence is not shown; all have the axes (row, point,
    channel). `level` is the confidence level of the limits, such as "90%". `selection` holds the
    user's ``rows`` and ``channels``, and `ax` is the user's too. Return the Axes.
    """
    rows, channels = selection
    differences, lower_limits, upper_limits, margins = curves
    table = choose_panel_table(rows, names, channels, grid.channels)
    canvas = make_canvas(ax, len(table.row_channel_pairs), n_columns=table.n_columns)
    for panel, (row, channel) in zip(canvas.panels, table.row_channel_pairs, strict=True):
        values = _PanelValues(
            difference=differences[row, :, channel],
            lower=lower_limits[row, :, channel],
            upper=upper_limits[row, :, channel],
            margin=margins[row, :, channel],
            is_unproven=unshown[row, :, channel],
        )
        if is_surface(grid):
            _draw_dotted_surface(panel, grid, values, f"{names[row]}: {grid.channels[channel]}")
        else:
            _draw_between_margins(panel, grid, values)
            set_title(panel, names[row])
            panel.set_ylabel(grid.channels[channel], **AS_TYPED)

    if is_surface(grid):
        legend = [line_entry("not shown to be within the margin", _UNPROVEN_ON_SURFACE)]
    else:
        legend = [
            line_entry("difference", line_style(0)),
            area_entry(f"{level} pointwise limits", BAND),
            line_entry("margin", _MARGIN),
        ]
        if unshown.any():
            legend.append(line_entry("not shown to be within", _UNPROVEN_ON_CURVE))
    return finish_plot(canvas, grid, legend)


def _draw_between_margins(panel: Axes, grid: Grid, values: _PanelValues) -> None:
    """Draw the margins, the difference with dots where it is unproven, and its limits."""
    positions = grid.points[0]
    margin_marker = "_" if grid.size == 1 else ""  # a line through one point has no length
    for margin in (values.margin, -values.margin):
        draw_line(panel, grid, margin, {**_MARGIN, "marker": margin_marker}, dots=False)
    draw_line(panel, grid, values.difference, line_style(0))
    dot_heights = np.nan_to_num(values.difference)  # a point without an estimate gets its dot at 0
    panel.plot(positions[values.is_unproven], dot_heights[values.is_unproven], **_UNPROVEN_ON_CURVE)
    fill_band(panel, grid, values.difference, values.lower, values.upper)


def _draw_dotted_surface(panel: Axes, grid: Grid, values: _PanelValues, title: str) -> None:
    """Show the difference as an image, in which the unproven points are outlined and dotted."""
    largest_difference = np.abs(np.nan_to_num(values.difference)).max()
    colours = diverging_colours(max(values.margin.max(), largest_difference))
    draw_surface(panel, grid, values.difference, title, colours)
    draw_outline(panel, grid, values.is_unproven)
    first_axis, second_axis = grid.points
    along_first, along_second = np.nonzero(values.is_unproven.reshape(grid.shape))
    panel.plot(first_axis[along_first], second_axis[along_second], **_UNPROVEN_ON_SURFACE)
