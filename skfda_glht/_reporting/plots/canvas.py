"""The panels of a plot, on a new figure or on the caller's Axes, and their legend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .styles import AS_TYPED, Style

_MOST_PANELS = 100
# Up to this many panels stand at most three abreast, and more of them at most four.
_MOST_PANELS_IN_THREE_COLUMNS = 6

# Lengths in inches; a size is a width and a height.
_SIZE_OF_ONLY_PANEL = (7.0, 3.4)
_SIZE_OF_PANEL_AMONG_SEVERAL = (3.5, 2.3)
_LEGEND_HEIGHT = 0.5
_LEGEND_SYMBOL_WIDTH = 0.7
_LEGEND_CHARACTER_WIDTH = 0.075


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

    def add_legend(self, entries: Sequence[LegendEntry]) -> None:
        """Put a legend below our own figure, or into the first of the caller's panels."""
        symbols = [entry.symbol for entry in entries]
        labels = [entry.label for entry in entries]
        # matplotlib would hide a label that starts with "_", so the true ones are set afterwards.
        placeholders = ["-"] * len(labels)
        if self.owns_figure:
            figure: Any = self.panels[0].figure
            n_columns = _count_legend_columns(labels, figure.get_figwidth())
            legend = figure.legend(
                symbols, placeholders, loc="outside lower center", ncols=n_columns
            )
            legend.set_frame_on(False)
        else:
            legend = self.panels[0].legend(symbols, placeholders, fontsize="small")
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, **AS_TYPED)


def make_canvas(
    ax: Any,
    n_panels: int,
    *,
    n_columns: int | None = None,
    panel_size: tuple[float, float] | None = None,
) -> Canvas:
    """Return the panels to draw on.

    `ax` is the user's argument: None for a new figure, enough Axes for all the panels, or one
    whose space is divided among them. `n_columns` applies unless there are enough Axes, and
    `panel_size`, a width and a height in inches, to a new figure alone. By default both follow
    from the number of panels.
    """
    if n_panels > _MOST_PANELS:
        raise ValueError(
            f"This plot would have {n_panels} panels, and more than {_MOST_PANELS} cannot be read. "
            "Select some with channels= or rows=."
        )
    if n_columns is None:
        most_columns = 3 if n_panels <= _MOST_PANELS_IN_THREE_COLUMNS else 4
        n_columns = _balanced_columns(n_panels, most_columns)
    if ax is None:
        return _on_new_figure(n_panels, n_columns, panel_size)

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
    return _in_place_of(given[0], n_panels, n_columns)


def set_title(panel: Axes, title: str) -> None:
    """Put a title above a panel, as typed."""
    panel.set_title(title, fontsize="medium", **AS_TYPED)


def _on_new_figure(n_panels: int, n_columns: int, panel_size: tuple[float, float] | None) -> Canvas:
    """Make a figure that holds the panels and has room for a legend below them."""
    if panel_size is None:
        panel_size = _SIZE_OF_ONLY_PANEL if n_panels == 1 else _SIZE_OF_PANEL_AMONG_SEVERAL
    panel_width, panel_height = panel_size
    n_rows = math.ceil(n_panels / n_columns)
    figure_size = (panel_width * n_columns, panel_height * n_rows + _LEGEND_HEIGHT)
    figure = plt.figure(figsize=figure_size, layout="constrained")
    panels = [figure.add_subplot(n_rows, n_columns, place + 1) for place in range(n_panels)]
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
    return Canvas(panels, n_columns, owns_figure=True)


def _in_place_of(subplot: Any, n_panels: int, n_columns: int) -> Canvas:
    """Hide one of the caller's subplots, and divide its space among the panels."""
    subplot.set_axis_off()
    n_rows = math.ceil(n_panels / n_columns)
    cells = subplot.get_subplotspec().subgridspec(n_rows, n_columns)
    panels = [subplot.figure.add_subplot(cells[place]) for place in range(n_panels)]
    return Canvas(panels, n_columns, owns_figure=False)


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
