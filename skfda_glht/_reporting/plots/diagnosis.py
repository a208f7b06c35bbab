"""The plot of a diagnosis: all the curves, with the flagged ones in colour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.grid import Grid

from .canvas import line_entry, make_canvas
from .drawing import draw_line, finish_plot
from .selection import choose_places
from .styles import AS_TYPED, COLOURS, DASHES, GREY, Style

_UNFLAGGED: Style = {"color": "0.78", "linewidth": 0.6}
_FAULT_COLOURS = [colour for colour in COLOURS if colour != GREY]
_ROW_NUMBER: Style = {"ha": "center", "va": "center", "fontsize": "small"}
_ROW_NUMBER_BOX: Style = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}

# Unflagged curves are thinned out to this many.
_MOST_UNFLAGGED = 500
# If more curves than this have the same fault, they are drawn thin and without their row numbers.
_MOST_NUMBERED = 10
# Row numbers stand in the middle of their curves, from 8% to 92% of the way along.
_NUMBERS_START = 0.08
_NUMBERS_SPAN = 0.84
# The fractional parts of its multiples spread evenly, however many there are.
_INVERSE_GOLDEN_RATIO = 0.618034
# A flagged value this many times the largest unflagged one would squash the other curves flat.
_SQUASHING_RATIO = 20


def plot_diagnosis(
    grid: Grid, values: Floats, marks: Sequence[tuple[str, int | None, Any]], channels: Any, ax: Any
) -> Any:
    """Draw the curves with one panel a channel, and one colour for each kind of fault.

    `values` has the axes (curve, point, channel). Each of `marks` is the heading of a fault, its
    channel or None for all, and an array of the rows that have it. `channels` and `ax` are the
    user's arguments. Return the Axes.
    """
    chosen_channels = choose_places(channels, grid.channels, "channels")
    if len(grid.shape) > 1:
        point_numbers = np.arange(float(grid.size))
        grid = Grid((point_numbers,), ("point, row after row",), grid.channel_names)
    canvas = make_canvas(ax, len(chosen_channels))
    style_of_heading: dict[str, Style] = {}
    for panel, channel in zip(canvas.panels, chosen_channels, strict=True):
        curves = values[:, :, channel]
        heading_of_row = _headings_of_flagged_rows(marks, channel)
        unflagged = np.delete(curves, list(heading_of_row), axis=0)
        stride = len(unflagged) // _MOST_UNFLAGGED + 1
        draw_line(panel, grid, unflagged[::stride].T, _UNFLAGGED)
        for heading, rows in _group_by_heading(heading_of_row).items():
            style = style_of_heading.setdefault(heading, _fault_style(len(style_of_heading)))
            _draw_flagged(panel, grid, curves, rows, style)
        _keep_unflagged_readable(panel, unflagged, curves)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)

    legend = [line_entry("not flagged", _UNFLAGGED)]
    for heading, style in style_of_heading.items():
        legend.append(line_entry(heading.lower(), style))
    return finish_plot(canvas, grid, legend)


def _headings_of_flagged_rows(
    marks: Sequence[tuple[str, int | None, Any]], channel: int
) -> dict[int, str]:
    """Give each row that is flagged in this channel the heading of the first mark that names it."""
    heading_of_row = {}
    for heading, marked_channel, rows in reversed(marks):  # earlier marks overwrite later ones
        if marked_channel is None or marked_channel == channel:
            for row in rows.tolist():
                heading_of_row[row] = heading
    return heading_of_row


def _group_by_heading(heading_of_row: dict[int, str]) -> dict[str, list[int]]:
    rows_of_heading: dict[str, list[int]] = {}
    for row, heading in heading_of_row.items():
        rows_of_heading.setdefault(heading, []).append(row)
    return rows_of_heading


def _fault_style(number: int) -> Style:
    """Return the style of a kind of fault, counted from 0: solid lines while the colours last."""
    dash, colour = divmod(number, len(_FAULT_COLOURS))
    return {"color": _FAULT_COLOURS[colour], "linestyle": DASHES[dash]}


def _draw_flagged(panel: Axes, grid: Grid, curves: Floats, rows: list[int], style: Style) -> None:
    """Draw the rows of `curves` that have one kind of fault, and number them if they are few."""
    are_few = len(rows) <= _MOST_NUMBERED
    width = 1.4 if are_few else 0.5
    draw_line(panel, grid, curves[rows].T, {**style, "linewidth": width})
    if are_few:
        for row in rows:
            _write_row_number(panel, grid, curves[row], row, style["color"])


def _write_row_number(panel: Axes, grid: Grid, curve: Floats, row: int, colour: str) -> None:
    """Write a curve's row on it, away from the numbers that the panel already has."""
    observed_points = np.flatnonzero(np.isfinite(curve))
    if len(observed_points) == 0:
        return
    share_of_span = (_INVERSE_GOLDEN_RATIO * len(panel.texts)) % 1
    share_of_curve = _NUMBERS_START + _NUMBERS_SPAN * share_of_span
    point = observed_points[int(share_of_curve * len(observed_points))]
    position = grid.points[0][point]
    panel.text(position, curve[point], str(row), color=colour, bbox=_ROW_NUMBER_BOX, **_ROW_NUMBER)


def _keep_unflagged_readable(panel: Axes, unflagged: Floats, all_curves: Floats) -> None:
    """Turn logarithmic beyond the unflagged curves, if the flagged ones would squash them flat."""
    usual_size = _largest_finite_size(unflagged)
    if 0 < _SQUASHING_RATIO * usual_size < _largest_finite_size(all_curves):
        nearest_power_of_ten = 10 ** np.round(np.log10(usual_size))
        panel.set_yscale("symlog", linthresh=nearest_power_of_ten, linscale=2)
        panel.autoscale(axis="y")


def _largest_finite_size(values: Floats) -> float:
    """Return the largest finite absolute value, or 0 if there is none."""
    return np.abs(values[np.isfinite(values)]).max(initial=0)
