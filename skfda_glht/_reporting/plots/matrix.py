"""The p-values of a family as a matrix, whose cells are darker the smaller their p-value."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from skfda_glht._arrays import Floats

from .canvas import LegendEntry, area_entry, make_canvas, set_title
from .styles import AS_TYPED, Style

# The fills of the classes p <= alpha / 50, p <= alpha / 5, p <= alpha and p > alpha. Lightness
# alone orders them, so they read without colour.
_FILLS = ("#08519C", "#6BAED6", "#C6DBEF", "#F2F2F2")
_DARKEST_CLASS = 0
_SMALLEST_WRITTEN_P_VALUE = 0.001
_SLANTED: Style = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}

# Lengths in inches.
_WIDEST_CELL = 0.62
_WIDEST_CELL_WITHOUT_TEXT = 0.5
_WIDEST_MATRIX = 12
_NARROWEST_FIGURE = 5
_ROOM_BESIDE_ROW_LABELS = 0.4
_ROOM_ABOVE_AND_BELOW = 1
_ROW_CHARACTER_WIDTH = 0.08
_TITLE_CHARACTER_WIDTH = 0.085
_COLUMN_CHARACTER_WIDTH = 0.09

_CELL_HEIGHT_TO_WIDTH = 0.6


@dataclass(frozen=True)
class _Labels:
    """The distinct labels of the panels, and of the rows and columns that all panels share."""

    panels: list[str]
    rows: list[str]
    columns: list[str]

    @property
    def cell_width(self) -> float:
        """The width of a cell in inches, which shrinks to keep a large matrix within bounds."""
        return min(_WIDEST_CELL, _WIDEST_MATRIX / max(len(self.rows), len(self.columns)))


def plot_matrix(
    places: Sequence[tuple[str, str, str]], p_values: Floats, alpha: float, name: str, ax: Any
) -> Any:
    """Draw each p-value in a cell of a matrix, and return the Axes.

    `places` gives the labels of each p-value's panel, row and column. `name` says in every title
    what the p-values are, and `ax` is the user's argument.
    """
    panel_labels, row_labels, column_labels = zip(*places, strict=True)
    labels = _Labels(_distinct(panel_labels), _distinct(row_labels), _distinct(column_labels))
    canvas = make_canvas(ax, len(labels.panels), panel_size=_panel_size(labels, name))
    class_bounds = np.array([alpha / 50, alpha / 5, alpha])
    # A cell without a comparison stays NaN, and so blank.
    classes = np.full((len(labels.panels), len(labels.rows), len(labels.columns)), np.nan)
    for (panel_label, row_label, column_label), p_value in zip(places, p_values, strict=True):
        panel_number = labels.panels.index(panel_label)
        row = labels.rows.index(row_label)
        column = labels.columns.index(column_label)
        p_value_class = int(class_bounds.searchsorted(p_value))
        classes[panel_number, row, column] = p_value_class
        if labels.cell_width > _WIDEST_CELL_WITHOUT_TEXT:
            _write_p_value(canvas.panels[panel_number], row, column, p_value, p_value_class)

    for panel, label, panel_classes in zip(canvas.panels, labels.panels, classes, strict=True):
        _fill_cells(panel, labels, panel_classes)
        _label_rows_and_columns(panel, labels)
        set_title(panel, f"{label}\n{name}" if label else name)
    canvas.add_legend(_legend_of_classes(class_bounds, alpha))
    return canvas.axes


def _distinct(labels: Sequence[str]) -> list[str]:
    """Return each label once, in the order in which they first appear."""
    return list(dict.fromkeys(labels))


def _longest(texts: Sequence[str]) -> int:
    """Return the number of characters in the longest text."""
    return max(len(text) for text in texts)


def _panel_size(labels: _Labels, name: str) -> tuple[float, float]:
    """Return the width and height, in inches, that hold a matrix with its title and labels."""
    row_labels_width = _ROOM_BESIDE_ROW_LABELS + _ROW_CHARACTER_WIDTH * _longest(labels.rows)
    matrix_width = labels.cell_width * len(labels.columns)
    title_width = _TITLE_CHARACTER_WIDTH * _longest([name, *labels.panels])
    needed_width = max(matrix_width, title_width) + row_labels_width
    width = max(needed_width, _NARROWEST_FIGURE / len(labels.panels))
    height = _CELL_HEIGHT_TO_WIDTH * labels.cell_width * len(labels.rows) + _ROOM_ABOVE_AND_BELOW
    return width, height


def _write_p_value(panel: Axes, row: int, column: int, p_value: float, p_value_class: int) -> None:
    """Write a p-value in its cell, in a colour that shows on the fill of its class."""
    is_too_small = p_value < _SMALLEST_WRITTEN_P_VALUE
    text = f"<{_SMALLEST_WRITTEN_P_VALUE}" if is_too_small else f"{p_value:.3f}"
    colour = "white" if p_value_class == _DARKEST_CLASS else "black"
    panel.text(column, row, text, ha="center", va="center", color=colour, size="small")


def _fill_cells(panel: Axes, labels: _Labels, classes: Floats) -> None:
    """Fill each cell by its class. Cells and classes are both centred on whole numbers."""
    column_edges = np.arange(len(labels.columns) + 1) - 0.5
    row_edges = np.arange(len(labels.rows) + 1) - 0.5
    panel.pcolormesh(
        column_edges,
        row_edges,
        classes,
        cmap=ListedColormap(_FILLS),
        vmin=-0.5,
        vmax=len(_FILLS) - 0.5,
        edgecolor="white",
        linewidth=2 * labels.cell_width,
    )


def _label_rows_and_columns(panel: Axes, labels: _Labels) -> None:
    """Replace the frame and ticks by labels. Those of columns slant if they would touch."""
    is_wider_than_cell = _COLUMN_CHARACTER_WIDTH * _longest(labels.columns) > labels.cell_width
    slant = _SLANTED if is_wider_than_cell and len(labels.columns) > 1 else {}
    panel.set_xticks(range(len(labels.columns)), labels.columns, **AS_TYPED, **slant)
    panel.set_yticks(range(len(labels.rows)), labels.rows, **AS_TYPED)
    panel.set_ylim(len(labels.rows) - 0.5, -0.5)  # the first row is at the top
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)


def _legend_of_classes(class_bounds: Floats, alpha: float) -> list[LegendEntry]:
    texts = [f"p \N{LESS-THAN OR EQUAL TO} {bound:g}" for bound in class_bounds]
    texts.append(f"p > {alpha:g}")
    return [
        area_entry(text, {"facecolor": fill, "edgecolor": "0.7"})
        for text, fill in zip(texts, _FILLS, strict=True)
    ]
