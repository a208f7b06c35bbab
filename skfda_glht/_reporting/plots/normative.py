"""The plot of a normative band, with new curves and the points where they leave it."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid

from .canvas import LegendEntry, area_entry, line_entry, make_canvas
from .drawing import draw_line, fill_area, finish_plot, finite_range, is_surface
from .images import draw_outline, draw_surface, outline_entry
from .selection import choose_places
from .styles import AS_TYPED, BLUE, Style, diverging_colours, line_style

_NORMATIVE_BAND: Style = {"facecolor": "0.5", "alpha": 0.25, "linewidth": 0}
_MEAN: Style = {"color": "0.35", "linewidth": 1}
_OUTSIDE: Style = {"color": "black", "marker": "o", "markersize": 2.5, "linestyle": ""}
_ONE_OF_MANY: Style = {"color": BLUE, "linewidth": 0.6, "alpha": 0.6}
# More new curves than this share one style and one entry in the legend.
_MOST_NAMED_CURVES = 8


class _NewCurves(NamedTuple):
    """The curves that are compared with the controls; arrays are (curve, point, channel)."""

    labels: Sequence[str]
    values: Floats
    is_outside: Mask


def plot_normative(
    grid: Grid,
    mean: Floats,
    margin: Floats,
    title: str,
    new: tuple[Sequence[str], Floats, Mask] | None,
    channels: Any,
    ax: Any,
) -> Any:
    """Draw the band from ``mean - margin`` to ``mean + margin``, with one panel a channel.

    `mean` and `margin` have the axes (point, channel), and `title` names the band in the legend.
    `new` holds the labels of any new curves, their values, and the points to mark as outside.
    `channels` and `ax` are the user's arguments. Return the Axes.
    """
    chosen_channels = choose_places(channels, grid.channels, "channels")
    new_curves = None if new is None else _NewCurves(*new)
    if is_surface(grid):
        if new_curves is None:
            return _plot_limit_surfaces(grid, mean, margin, chosen_channels, ax)
        return _plot_new_surfaces(grid, mean, title, new_curves, chosen_channels, ax)

    canvas = make_canvas(ax, len(chosen_channels))
    for panel, channel in zip(canvas.panels, chosen_channels, strict=True):
        _draw_band(panel, grid, mean[:, channel], margin[:, channel])
        if new_curves is not None:
            _draw_new_curves(panel, grid, new_curves, channel)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)
    legend = [line_entry("mean of the controls", _MEAN), area_entry(title, _NORMATIVE_BAND)]
    if new_curves is not None:
        legend += _legend_of_new_curves(new_curves)
    return finish_plot(canvas, grid, legend)


def _draw_band(panel: Axes, grid: Grid, mean: Floats, margin: Floats) -> None:
    """Draw one channel's band, and the mean of the controls inside it."""
    fill_area(panel, grid, mean - margin, mean + margin, _NORMATIVE_BAND)
    draw_line(panel, grid, mean, _MEAN)


def _draw_new_curves(panel: Axes, grid: Grid, new_curves: _NewCurves, channel: int) -> None:
    """Draw one channel of each new curve, with dots on its points outside the band."""
    positions = grid.points[0]
    are_many = len(new_curves.labels) > _MOST_NAMED_CURVES
    for number, curve in enumerate(new_curves.values[:, :, channel]):
        style = _ONE_OF_MANY if are_many else line_style(number)
        is_outside = new_curves.is_outside[number, :, channel]
        draw_line(panel, grid, curve, style)
        panel.plot(positions[is_outside], curve[is_outside], **_OUTSIDE, zorder=3)


def _legend_of_new_curves(new_curves: _NewCurves) -> list[LegendEntry]:
    labels = new_curves.labels
    if len(labels) > _MOST_NAMED_CURVES:
        legend = [line_entry(f"{len(labels):,} new curves", _ONE_OF_MANY)]
    else:
        legend = [line_entry(label, line_style(number)) for number, label in enumerate(labels)]
    if new_curves.is_outside.any():
        legend.append(line_entry("outside", _OUTSIDE))
    return legend


def _plot_limit_surfaces(
    grid: Grid, mean: Floats, margin: Floats, chosen_channels: list[int], ax: Any
) -> Any:
    """Draw each channel's limits and mean side by side, on one colour scale."""
    surfaces = {"lower limit": mean - margin, "mean": mean, "upper limit": mean + margin}
    channel_name_pairs = list(itertools.product(chosen_channels, surfaces))
    canvas = make_canvas(ax, len(channel_name_pairs), n_columns=len(surfaces))
    for panel, (channel, name) in zip(canvas.panels, channel_name_pairs, strict=True):
        channel_surfaces = np.array([surface[:, channel] for surface in surfaces.values()])
        lowest, highest = finite_range(channel_surfaces)
        colours = {"vmin": lowest, "vmax": highest}
        title = f"{name}: {grid.channels[channel]}"
        draw_surface(panel, grid, surfaces[name][:, channel], title, colours)
    return canvas.axes


def _plot_new_surfaces(
    grid: Grid,
    mean: Floats,
    band_label: str,
    new_curves: _NewCurves,
    chosen_channels: list[int],
    ax: Any,
) -> Any:
    """Draw each new surface less the controls' mean, and outline where it leaves the band."""
    curve_channel_pairs = list(itertools.product(range(len(new_curves.labels)), chosen_channels))
    canvas = make_canvas(ax, len(curve_channel_pairs))
    for panel, (curve, channel) in zip(canvas.panels, curve_channel_pairs, strict=True):
        offsets = new_curves.values[curve, :, channel] - mean[:, channel]
        title = f"{new_curves.labels[curve]}\n{grid.channels[channel]} less the controls' mean"
        draw_surface(panel, grid, offsets, title, diverging_colours(np.abs(offsets).max()))
        draw_outline(panel, grid, new_curves.is_outside[curve, :, channel])
    return finish_plot(canvas, grid, [outline_entry(f"outside the {band_label}")])
