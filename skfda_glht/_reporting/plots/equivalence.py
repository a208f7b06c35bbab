"""The plot of a difference and its pointwise limits between the margins."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats, Mask
from skfda_glht._reporting.facts.equivalence import PointwiseEquivalence
from skfda_glht._reporting.text.numbers import format_confidence
from skfda_glht._sample.curves.grid import Grid

from .canvas import area_entry, line_entry, make_canvas, set_title
from .drawing import draw_line, fill_band, finish_plot
from .images import outline_entry
from .selection import choose_places, panel_table
from .sheets import Sheet, choose_sheets, make_image_canvas
from .stretches import hatch_untested, untested_entries
from .styles import AS_TYPED, BAND, VERMILION, Style, line_style

_MARGIN: Style = {"color": "0.2", "linestyle": "--", "linewidth": 1}
# Dots on the points that are not shown to be within the margin.
_UNPROVEN_ON_CURVE: Style = {"color": VERMILION, "marker": "o", "markersize": 3, "linestyle": ""}


class _PanelValues(NamedTuple):
    """What one row of the contrast has in one channel, at each point."""

    difference: Floats
    lower: Floats
    upper: Floats
    margin: Floats
    is_unproven: Mask


def plot_equivalence(tests: PointwiseEquivalence, rows: Any, channels: Any, ax: Any) -> Any:
    """Draw an equivalence test, with one panel for each row of the contrast and each channel.

    `rows`, `channels` and `ax` are the user's arguments. Return the Axes.
    """
    grid = tests.outcome.grid
    names = tests.outcome.row_names
    chosen_rows = choose_places(rows, names, "rows")
    chosen_channels = choose_places(channels, grid.channels, "channels")
    table = panel_table(chosen_rows, chosen_channels)
    untested = untested_entries(tests.is_tested[:, :, chosen_channels])
    if sheets := choose_sheets(tests.outcome.layout, grid, chosen_channels, len(chosen_rows)):
        pairs = list(itertools.product(chosen_rows, sheets))
        canvas = make_image_canvas(ax, len(pairs), sheets, table.n_columns)
        for panel, (row, sheet) in zip(canvas.panels, pairs, strict=True):
            _draw_dotted_image(panel, sheet, tests, row)
        unproven = outline_entry("not shown to be within the margin")
        return finish_plot(canvas, grid, [unproven, *untested])

    canvas = make_canvas(ax, len(table.row_channel_pairs), n_columns=table.n_columns)
    for panel, (row, channel) in zip(canvas.panels, table.row_channel_pairs, strict=True):
        values = _PanelValues(
            difference=tests.difference[row, :, channel],
            lower=tests.lower[row, :, channel],
            upper=tests.upper[row, :, channel],
            margin=tests.margin[row, :, channel],
            is_unproven=tests.is_unshown[row, :, channel],
        )
        _draw_between_margins(panel, grid, values)
        hatch_untested(panel, grid, tests.is_tested[row, :, channel])
        set_title(panel, names[row])
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)

    limits = "pointwise limits" if grid.size > 1 else "limits"
    legend = [
        line_entry("difference", line_style(0)),
        area_entry(f"{format_confidence(tests.confidence_level)} {limits}", BAND),
        line_entry("margin", _MARGIN),
    ]
    if tests.is_unshown.any():
        legend.append(line_entry("not shown to be within", _UNPROVEN_ON_CURVE))
    return finish_plot(canvas, grid, legend + untested)


def _draw_between_margins(panel: Axes, grid: Grid, values: _PanelValues) -> None:
    """Draw the margins, the difference with dots where it is unproven, and its limits."""
    positions = grid.points[0]
    for margin in (values.margin, -values.margin):
        draw_line(panel, grid, margin, _MARGIN, dots=False)
    draw_line(panel, grid, values.difference, line_style(0))
    dot_heights = np.nan_to_num(values.difference)  # a point without an estimate gets its dot at 0
    panel.plot(positions[values.is_unproven], dot_heights[values.is_unproven], **_UNPROVEN_ON_CURVE)
    fill_band(panel, grid, values.difference, values.lower, values.upper)


def _draw_dotted_image(panel: Axes, sheet: Sheet, tests: PointwiseEquivalence, row: int) -> None:
    """Show the difference as an image, in which the unproven points are outlined and dotted."""
    difference = tests.difference[row]
    margin = tests.margin[row]
    unit = ""
    if sheet.has_channels:  # whose units may differ
        difference = difference / margin
        margin = np.ones_like(margin)
        unit = "difference / margin"
    largest_difference = np.abs(np.nan_to_num(sheet.take(difference))).max()
    colours = sheet.signed_colours(max(sheet.take(margin).max(), largest_difference))
    sheet.draw(panel, difference, sheet.title(tests.outcome.row_names[row]), colours, unit)
    sheet.outline(panel, tests.is_unshown[row])
    sheet.hatch(panel, ~tests.is_tested[row])
