"""The plot of differences with their bands, and their significant intervals or windows."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.text.numbers import format_confidence
from skfda_glht._sample.layout import Layout
from skfda_glht._statistics.locating.bands import lacks_limits

from .canvas import area_entry, line_entry, make_canvas, set_title
from .drawing import draw_line, fill_band, finish_plot, is_surface
from .images import outline_entry
from .selection import choose_places, panel_table
from .sheets import Sheet, choose_sheets, make_image_canvas
from .stretches import (
    SIGNIFICANT,
    Stretches,
    hatch_untested,
    joins_channels,
    region_labels,
    shade_regions,
    stretch_label,
    tested_places,
    untested_entries,
)
from .styles import AS_TYPED, BAND, REFERENCE_LINE, line_style


class BandRow(NamedTuple):
    """What is drawn with one row of a band."""

    name: str
    null_value: Floats  # (point, channel); NaN if the row was not tested
    stretches: Stretches  # rows that were tested together share the very same object


class BandValues(NamedTuple):
    """The numbers of a band, each with the axes (row, point, channel)."""

    estimate: Floats
    lower: Floats
    upper: Floats


def band_values(band: ConfidenceBand) -> BandValues:
    """Return a band's curves as arrays."""
    shape = (len(band.estimate), band._grid.size, -1)
    curves = band.estimate, band.lower, band.upper
    return BandValues(*(each.data_matrix.reshape(shape) for each in curves))


def estimate_name(layout: Layout) -> str:
    """Say how the effects are estimated."""
    return "Huber's estimate" if layout.robust else "estimate"


def band_label(values: BandValues, level: float, alternative: int) -> str:
    """Name a band, and explain any limit that is infinite."""
    remarks = []
    has_grid = values.estimate.shape[1] > 1
    label = f"{format_confidence(level)} simultaneous {'band' if has_grid else 'limits'}"
    if alternative:
        label = f"one-sided {label}"
        remarks.append(f"no {'upper' if alternative > 0 else 'lower'} limit")
    is_unbounded = lacks_limits(values.lower, values.upper, alternative)
    if is_unbounded[~np.isnan(values.estimate)].any():
        remarks.append("unbounded where it reaches the edge")
    return f"{label} ({'; '.join(remarks)})" if remarks else label


def plot_differences(
    outcome: Outcome,
    band: ConfidenceBand,
    band_rows: Sequence[BandRow],
    rows: Any,
    channels: Any,
    ax: Any,
) -> Any:
    """Draw the estimate and band of each row of a contrast, with one panel a row and channel.

    `outcome` is any of those that the band is of. `rows`, `channels` and `ax` are the user's
    arguments. Return the Axes.
    """
    layout = outcome.layout
    grid = band._grid
    values = band_values(band)
    chosen_rows = choose_places(rows, [row.name for row in band_rows], "rows")
    chosen_channels = choose_places(channels, grid.channels, "channels")
    table = panel_table(chosen_rows, chosen_channels)

    tested = tested_places(layout, grid)
    untested = untested_entries(tested[:, chosen_channels])
    band_name = band_label(values, band.level, outcome.result.source.alternative)
    rows_share_a_test = len({row.stretches for row in band_rows}) < len(band_rows)
    stretch_name = stretch_label(
        grid, band_rows[0].stretches.where, is_joint=rows_share_a_test or joins_channels(outcome)
    )

    if sheets := choose_sheets(layout, grid, chosen_channels, len(chosen_rows)):
        pairs = list(itertools.product(chosen_rows, sheets))
        canvas = make_image_canvas(ax, len(pairs), sheets, table.n_columns)
        for panel, (row, sheet) in zip(canvas.panels, pairs, strict=True):
            name, null_value, stretches = band_rows[row]
            _draw_image(panel, sheet, values.estimate[row], name, layout)
            if sheet.has_channels:
                sheet.outline(panel, region_labels(grid, stretches.regions))
            else:
                is_outside = (values.lower[row] > null_value) | (values.upper[row] < null_value)
                sheet.outline(panel, is_outside)
            sheet.hatch(panel, ~tested)
        outlined = f"null outside the {band_name}" if is_surface(grid) else stretch_name
        return finish_plot(canvas, grid, [outline_entry(outlined), *untested])

    channel_names = grid.channels
    canvas = make_canvas(ax, len(table.row_channel_pairs), n_columns=table.n_columns)
    for panel, (row, channel) in zip(canvas.panels, table.row_channel_pairs, strict=True):
        name, null_value, stretches = band_rows[row]
        estimate, lower, upper = (each[row, :, channel] for each in values)
        regions = stretches.regions
        shade_regions(panel, grid, regions, channel, [SIGNIFICANT] * len(regions))
        hatch_untested(panel, grid, tested[:, channel])
        draw_line(panel, grid, null_value[:, channel], REFERENCE_LINE, dots=False)
        draw_line(panel, grid, estimate, line_style(0))
        fill_band(panel, grid, estimate, lower, upper)
        set_title(panel, name)
        panel.set_ylabel(channel_names[channel], **AS_TYPED)
    legend = [
        line_entry(estimate_name(layout), line_style(0)),
        area_entry(band_name, BAND),
        area_entry(stretch_name, SIGNIFICANT),
    ]
    return finish_plot(canvas, grid, legend + untested)


def _draw_image(panel: Axes, sheet: Sheet, estimate: Floats, name: str, layout: Layout) -> None:
    """Show one row's estimate, in colours that are pale at zero."""
    estimate = sheet.in_common_units(estimate)
    colours = sheet.signed_colours(np.abs(np.nan_to_num(sheet.take(estimate))).max())
    if sheet.has_channels:
        sheet.draw(panel, estimate, name, colours, sheet.unit(estimate_name(layout)))
    elif layout.robust:
        sheet.draw(panel, estimate, f"{sheet.title(name)}\n{estimate_name(layout)}", colours)
    else:
        sheet.draw(panel, estimate, sheet.title(name), colours)
