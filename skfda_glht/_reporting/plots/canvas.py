"""The panels of a plot, on a new figure or on the caller's Axes, and their legend."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .styles import AS_TYPED, Style

MOST_PANELS = 100
# Up to this many panels stand at most three abreast, and more of them at most four.
_MOST_PANELS_IN_THREE_COLUMNS = 6

# Lengths in inches; a size is a width and a height.
_SIZE_OF_ONLY_PANEL = (7.0, 3.4)
_SIZE_OF_PANEL_AMONG_SEVERAL = (3.5, 2.3)
_LEGEND_HEIGHT = 0.5
_LEGEND_SYMBOL_WIDTH = 0.7
_LEGEND_CHARACTER_WIDTH = 0.075
_TITLE_CHARACTER_WIDTH = 0.08

# A key is a small legend between a panel and its title. Its lengths are in points.
_POINTS_PER_INCH = 72
_KEY_FONT_SIZE = 8
_KEY_LINE_HEIGHT = 11.5
_KEY_SCALE = 0.8  # of its width, to that of a legend
_TITLE_PAD = 5
# Text can be wider than a panel that is not yet laid out, as the margins will shrink.
_WIDENING = 1.15


class LegendEntry(NamedTuple):
    """A symbol in a legend, and the text beside it."""

    symbol: Artist
    label: str


def line_entry(label: str, style: Style) -> LegendEntry:
    """Return the legend entry for lines or dots of this style."""
    return LegendEntry(Line2D([], [], **style), label)


def area_entry(label: str, style: Style) -> LegendEntry:
    """Return the legend entry for filled areas of this style."""
    return LegendEntry(Patch(**style), label)


@dataclass(frozen=True)
class Canvas:
    """The panels of one plot, row by row."""

    panels: list[Axes]
    n_columns: int
    owns_figure: bool  # whether the figure was made for this plot
    legend_place: int = 0  # the panel that holds the legend on the caller's figure

    @property
    def axes(self) -> Any:
        """What the plotting functions return: the Axes, or an array of them."""
        if len(self.panels) == 1:
            return self.panels[0]
        return np.array(self.panels)

    def label_x(self, text: str) -> None:
        """Label the horizontal axis of the lowest panel of each column."""
        for panel in self.panels[-self.n_columns :]:
            panel.set_xlabel(text, **AS_TYPED)

    def add_legend(self, entries: Sequence[LegendEntry], notes: Sequence[str] = ()) -> None:
        """Put a legend below our own figure, or into one of the caller's panels.

        Any `notes` are sentences that stand above its entries.
        """
        if not entries and not notes:
            return
        entries = entries or [line_entry("", {"linestyle": ""})]
        symbols = [entry.symbol for entry in entries]
        labels = [entry.label for entry in entries]
        placeholders = ["-"] * len(labels)
        if self.owns_figure:
            figure: Any = self.panels[0].figure
            width = figure.get_figwidth()
            n_columns = _count_legend_columns(labels, width)
            legend = figure.legend(
                symbols, placeholders, loc="outside lower center", ncols=n_columns
            )
            legend.set_frame_on(False)
        else:
            panel = self.panels[self.legend_place]
            width = width_of(panel)
            legend = panel.legend(symbols, placeholders, fontsize="small")
        _set_labels(legend, labels)
        if notes:
            text = textwrap.fill(" ".join(notes), int(width / _LEGEND_CHARACTER_WIDTH) + 1)
            legend.set_title(text, prop={"size": "small"})
            legend.get_title().set(multialignment="center", **AS_TYPED)

    def grow(self, inches: float) -> None:
        """Make our own figure higher, for text that would otherwise squeeze the panels."""
        if self.owns_figure:
            figure: Any = self.panels[0].figure
            figure.set_figheight(figure.get_figheight() + inches)


def make_canvas(
    ax: Any,
    n_panels: int,
    *,
    n_columns: int | None = None,
    panel_size: tuple[float, float] | None = None,
    wide_first: bool = False,
) -> Canvas:
    """Return the panels to draw on.

    `ax` is the user's argument: None for a new figure, enough Axes for all the panels, or one
    whose space is divided among them. `n_columns` applies unless there are enough Axes, and
    `panel_size`, a width and a height in inches, to a new figure alone. By default both follow
    from the number of panels. With `wide_first`, the first panel has a row to itself.
    """
    if n_panels > MOST_PANELS:
        raise ValueError(
            f"This plot would have {n_panels} panels, and more than {MOST_PANELS} cannot be read. "
            "Select some with channels= or rows=."
        )
    if n_columns is None:
        most_columns = 3 if n_panels <= _MOST_PANELS_IN_THREE_COLUMNS else 4
        n_columns = _balanced_columns(n_panels - wide_first, most_columns)
    if ax is None:
        return _on_new_figure(n_panels, n_columns, panel_size, wide_first)

    given = list(np.ravel(ax))
    if not all(isinstance(panel, Axes) for panel in given):
        raise TypeError(f"ax must be matplotlib Axes, or an array of them; got {ax!r}.")
    if len(given) >= n_panels:
        n_given_columns = np.shape(ax)[1] if np.ndim(ax) == 2 else n_panels
        return Canvas(given[:n_panels], n_given_columns, owns_figure=False)
    if len(given) != 1 or given[0].get_subplotspec() is None:
        raise ValueError(
            f"This plot needs {n_panels} Axes, but ax has {len(given)}. Pass more, or ax=None."
        )
    return _in_place_of(given[0], n_panels, n_columns, wide_first)


def set_title(panel: Axes, title: str) -> None:
    """Put a title above a panel, as typed."""
    panel.set_title(title, fontsize="medium", **AS_TYPED)


def set_heading(panel: Axes, title: str, key: Sequence[LegendEntry], width: float) -> float:
    """Put a title above a panel's left edge, and under it any key to its lines.

    Both are broken into lines of `width` inches. Return the inches that they take beyond one line.
    """
    n_key_lines = 0
    if key:
        labels = [entry.label for entry in key]
        n_columns = _count_legend_columns(labels, width / _KEY_SCALE)
        n_key_lines = math.ceil(len(key) / n_columns)
        legend = Legend(
            panel,
            [entry.symbol for entry in key],
            ["-"] * len(key),
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=n_columns,
            fontsize=_KEY_FONT_SIZE,
            frameon=False,
            borderpad=0,
            borderaxespad=0.3,
            labelspacing=0.35,
            columnspacing=1.2,
        )
        _set_labels(legend, labels)
        panel.add_artist(legend)
        legend.set(clip_on=False, in_layout=False)  # the title's padding makes the room
    n_characters = int(width / _TITLE_CHARACTER_WIDTH) + 1
    lines = [
        textwrap.fill(line, n_characters, break_long_words=False) for line in title.split("\n")
    ]
    title = "\n".join(lines)
    pad = _TITLE_PAD + n_key_lines * _KEY_LINE_HEIGHT
    panel.set_title(title, fontsize="medium", x=0, ha="left", pad=pad, **AS_TYPED)
    panel.yaxis.get_offset_text().set_horizontalalignment("right")  # a "1e-6" clears the key
    return (n_key_lines + title.count("\n")) * _KEY_LINE_HEIGHT / _POINTS_PER_INCH


def width_of(panel: Axes) -> float:
    """Return about how many inches of text fit above a panel."""
    figure: Any = panel.figure
    return _WIDENING * panel.bbox.width / figure.dpi


def _set_labels(legend: Legend, labels: Sequence[str]) -> None:
    """Replace a legend's placeholders. Given at first, a label that starts with "_" is hidden."""
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **AS_TYPED)


def _on_new_figure(
    n_panels: int, n_columns: int, panel_size: tuple[float, float] | None, wide_first: bool
) -> Canvas:
    """Make a figure that holds the panels and has room for a legend below them."""
    if panel_size is None:
        panel_size = _SIZE_OF_ONLY_PANEL if n_panels == 1 else _SIZE_OF_PANEL_AMONG_SEVERAL
    panel_width, panel_height = panel_size
    n_rows = _count_rows(n_panels, n_columns, wide_first)
    figure_size = (panel_width * n_columns, panel_height * n_rows + _LEGEND_HEIGHT)
    figure = plt.figure(figsize=figure_size, layout="constrained")
    panels = _add_panels(figure, figure.add_gridspec(n_rows, n_columns), n_panels, wide_first)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
    return Canvas(panels, n_columns, owns_figure=True)


def _in_place_of(subplot: Any, n_panels: int, n_columns: int, wide_first: bool) -> Canvas:
    """Hide one of the caller's subplots, and divide its space among the panels."""
    subplot.set_axis_off()
    n_rows = _count_rows(n_panels, n_columns, wide_first)
    cells = subplot.get_subplotspec().subgridspec(n_rows, n_columns)
    panels = _add_panels(subplot.figure, cells, n_panels, wide_first)
    return Canvas(panels, n_columns, owns_figure=False)


def _count_rows(n_panels: int, n_columns: int, wide_first: bool) -> int:
    if wide_first:
        return 1 + math.ceil((n_panels - 1) / n_columns)
    return math.ceil(n_panels / n_columns)


def _add_panels(figure: Any, cells: Any, n_panels: int, wide_first: bool) -> list[Axes]:
    """Fill the cells of a grid with panels, row by row."""
    if not wide_first:
        return [figure.add_subplot(cells[place]) for place in range(n_panels)]
    first = figure.add_subplot(cells[0, :])
    others = [figure.add_subplot(cells[cells.ncols + place]) for place in range(n_panels - 1)]
    return [first, *others]


def _count_legend_columns(labels: Sequence[str], figure_width: float) -> int:
    """Return a number of columns that fits the figure even if the longest labels share a row."""
    widths = [_LEGEND_SYMBOL_WIDTH + _LEGEND_CHARACTER_WIDTH * len(label) for label in labels]
    widest_first = sorted(widths, reverse=True)
    n_fitting = int(np.cumsum(widest_first).searchsorted(figure_width))
    return _balanced_columns(len(labels), most_columns=max(n_fitting, 1))


def _balanced_columns(n_items: int, most_columns: int) -> int:
    """Return the fewest columns that need no more rows than `most_columns` would."""
    n_rows = math.ceil(n_items / most_columns)
    return math.ceil(n_items / n_rows)
