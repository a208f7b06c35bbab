"""Plots with significant intervals: differences with their bands, and the pointwise statistic."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._sample.curves.grid import Grid

from .canvas import area_entry, line_entry, make_canvas, set_title
from .drawing import (
    broken_at_holes,
    draw_line,
    draw_outline,
    draw_surface,
    fill_band,
    finish_plot,
    is_surface,
    outline_entry,
    shade_stretch,
)
from .selection import choose_names, choose_panel_table
from .styles import (
    AS_TYPED,
    BAND,
    ORANGE,
    REFERENCE_LINE,
    Style,
    diverging_colours,
    line_style,
)

_SIGNIFICANT_INTERVAL: Style = {"facecolor": ORANGE, "alpha": 0.25, "linewidth": 0}
# A threshold is cut off at this many times the statistic's peak, or its own lowest value.
_THRESHOLD_HEADROOM = 2


def plot_differences(
    band: ConfidenceBand,
    null_values: Floats,
    intervals: Sequence[pd.DataFrame],
    rows: Any,
    channels: Any,
    ax: Any,
    *,
    robust: bool = False,
) -> Any:
    """Draw the estimate and band of each row of a contrast, with one panel a row and channel.

    `null_values` has the axes (row, point, channel). `intervals` has a table of significant
    intervals for each row; rows that were tested together share the very same table. `rows`,
    `channels` and `ax` are the user's arguments. A `robust` band is of Huber's centre. Return the
    Axes.
    """
    grid = band._grid
    row_names = list(band.estimate.sample_names)
    table = choose_panel_table(rows, row_names, channels, grid.channels)
    canvas = make_canvas(ax, len(table.row_channel_pairs), n_columns=table.n_columns)
    estimates = band.estimate.data_matrix.reshape(null_values.shape)
    lower_limits = band.lower.data_matrix.reshape(null_values.shape)
    upper_limits = band.upper.data_matrix.reshape(null_values.shape)

    for panel, (row, channel) in zip(canvas.panels, table.row_channel_pairs, strict=True):
        estimate = estimates[row, :, channel]
        lower = lower_limits[row, :, channel]
        upper = upper_limits[row, :, channel]
        null_value = null_values[row, :, channel]
        if is_surface(grid):
            colours = diverging_colours(np.abs(np.nan_to_num(estimate)).max())
            title = f"{row_names[row]}: {grid.channels[channel]}"
            if robust:
                title += "\nHuber's estimate"
            draw_surface(panel, grid, estimate, title, colours)
            draw_outline(panel, grid, (lower > null_value) | (upper < null_value))
        else:
            _shade_intervals(panel, intervals[row])
            draw_line(panel, grid, null_value, REFERENCE_LINE, dots=False)
            draw_line(panel, grid, estimate, line_style(0))
            fill_band(panel, grid, estimate, lower, upper)
            set_title(panel, row_names[row])
            panel.set_ylabel(grid.channels[channel], **AS_TYPED)

    band_label = f"{100 * band.level:g}% simultaneous band"
    is_unbounded = np.isinf(upper_limits - lower_limits) & ~np.isnan(estimates)
    if is_unbounded.any():
        band_label += " (unbounded where it reaches the edge)"
    if is_surface(grid):
        return finish_plot(canvas, grid, [outline_entry(f"null outside the {band_label}")])
    legend = [
        line_entry("Huber's estimate" if robust else "estimate", line_style(0)),
        area_entry(band_label, BAND),
        area_entry(_interval_label(grid, intervals), _SIGNIFICANT_INTERVAL),
    ]
    return finish_plot(canvas, grid, legend)


def plot_pointwise(
    grid: Grid,
    tests: Mapping[str, tuple[Floats, Floats, pd.DataFrame]],
    alpha: float,
    rows: Any,
    ax: Any,
) -> Any:
    """Draw the pointwise statistic of each hypothesis against its threshold, one panel each.

    `tests` gives, by the name of the hypothesis, the statistic and the threshold at each point
    and the table of significant intervals. `rows` and `ax` are the user's arguments. Return the
    Axes.
    """
    names = choose_names(rows, list(tests), "rows")
    canvas = make_canvas(ax, len(names))
    is_any_threshold_finite = False
    for panel, name in zip(canvas.panels, names, strict=True):
        statistic, threshold, intervals = tests[name]
        if np.isfinite(threshold).any():
            is_any_threshold_finite = True
        if is_surface(grid):
            draw_surface(panel, grid, statistic, name, {"cmap": "Blues"})
            draw_outline(panel, grid, statistic > threshold)
        else:
            _shade_intervals(panel, intervals)
            draw_line(panel, grid, statistic, line_style(0))
            _draw_threshold(panel, grid, threshold)
            set_title(panel, name)
            panel.set(ylabel="pointwise statistic", ylim=(0, _top_of_panel(statistic, threshold)))

    threshold_label = f"threshold at alpha = {alpha:g}"
    if not is_any_threshold_finite:
        threshold_label += " (none can be reached)"
    if is_surface(grid):
        return finish_plot(canvas, grid, [outline_entry(threshold_label)])
    legend = [
        line_entry(threshold_label, REFERENCE_LINE),
        area_entry("significant interval", _SIGNIFICANT_INTERVAL),
    ]
    return finish_plot(canvas, grid, legend)


def _shade_intervals(panel: Axes, intervals: pd.DataFrame) -> None:
    """Shade each interval of a table with the columns start and end."""
    for start, end in intervals[["start", "end"]].to_numpy():
        shade_stretch(panel, start, end, _SIGNIFICANT_INTERVAL)


def _interval_label(grid: Grid, intervals: Sequence[pd.DataFrame]) -> str:
    """Name the shading, and say so if it comes from a test of more than one panel's curve."""
    n_distinct_tables = len({id(table) for table in intervals})
    rows_share_a_test = n_distinct_tables < len(intervals)
    if len(grid.channels) > 1 or rows_share_a_test:
        return "significant interval of the joint test"
    return "significant interval"


def _draw_threshold(panel: Axes, grid: Grid, threshold: Floats) -> None:
    """Draw a level line, or steps if the threshold varies. Infinite stretches stay blank."""
    is_finite = np.isfinite(threshold)
    if is_finite.all() and np.ptp(threshold) == 0:
        panel.axhline(threshold[0], **REFERENCE_LINE)
    elif is_finite.any():
        heights = np.where(np.isinf(threshold), np.nan, threshold)
        panel.step(*broken_at_holes(grid, heights), where="mid", **REFERENCE_LINE)


def _top_of_panel(statistic: Floats, threshold: Floats) -> float | None:
    """Return the height at which to cut off the threshold, or None to show it all.

    Under skew one side's threshold can dwarf everything else.
    """
    top = _THRESHOLD_HEADROOM * max(statistic.max(), threshold.min())
    highest_threshold = threshold[np.isfinite(threshold)].max(initial=0)
    return top if 0 < top < highest_threshold else None
