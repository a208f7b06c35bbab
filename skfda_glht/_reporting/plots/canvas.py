"""Panels, colours, and text that is shown as typed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

# Okabe and Ito's palette for colour-blind readers. Line styles differ too, for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777", "#B8A800")
DASHES = ("-", "--", "-.", ":")
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_MOST_PANELS = 100


def line_style(number: int) -> dict[str, Any]:
    """Return a colour and a dash, a pair that repeats after 32 lines."""
    dash = DASHES[(number + number // len(COLOURS)) % len(DASHES)]
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": dash, "linewidth": 1.5}


@dataclass(frozen=True)
class Canvas:
    """The panels of one plot, row by row."""

    panels: list[Axes]
    columns: int
    is_ours: bool  # whether the figure was made for this plot

    @property
    def result(self) -> Any:
        """What the plotting functions return: the Axes, or an array of them."""
        return self.panels[0] if len(self.panels) == 1 else np.array(self.panels)

    def label_x(self, text: str) -> None:
        """Label the lowest panel of each column."""
        for panel in self.panels[-self.columns :]:
            panel.set_xlabel(text, **AS_TYPED)

    def legend(self, handles: Sequence[Artist], labels: Sequence[str]) -> None:
        """Put a legend below our own figure, or into the first of the caller's panels."""
        blanks = ["-"] * len(labels)  # matplotlib would hide a label that starts with "_"
        if self.is_ours:
            figure: Any = self.panels[0].figure
            widths = sorted((0.7 + 0.075 * len(label) for label in labels), reverse=True)
            fit = int(np.cumsum(widths).searchsorted(figure.get_figwidth()))
            columns = math.ceil(len(labels) / math.ceil(len(labels) / max(fit, 1)))
            legend = figure.legend(handles, blanks, loc="outside lower center", ncols=columns)
            legend.set_frame_on(False)
        else:
            legend = self.panels[0].legend(handles, blanks, fontsize="small")
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, **AS_TYPED)


def make_canvas(
    ax: Any, count: int, columns: int | None = None, size: tuple[float, float] | None = None
) -> Canvas:
    """Return `count` panels: the caller's Axes, the space of one of them, or a new figure."""
    if count > _MOST_PANELS:
        raise ValueError(
            f"This plot would have {count} panels, and more than {_MOST_PANELS} cannot be read. "
            "Select some with channels= or rows=."
        )
    columns = columns or math.ceil(count / math.ceil(count / (4 if count > 6 else 3)))
    rows = math.ceil(count / columns)
    if ax is None:
        width, height = size or ((7.0, 3.4) if count == 1 else (3.5, 2.3))
        figure = plt.figure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
        panels = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
        for panel in panels:
            panel.spines[["top", "right"]].set_visible(False)
        return Canvas(panels, columns, is_ours=True)

    given = list(np.ravel(ax))
    if not all(isinstance(panel, Axes) for panel in given):
        raise TypeError(f"ax must be matplotlib Axes, or an array of them; got {ax!r}.")
    if len(given) >= count:
        return Canvas(given[:count], np.shape(ax)[1] if np.ndim(ax) == 2 else count, is_ours=False)
    if len(given) > 1 or given[0].get_subplotspec() is None:
        raise ValueError(
            f"This plot needs {count} Axes, but ax has {len(given)}. Pass more, or none."
        )
    given[0].set_axis_off()
    cells = given[0].get_subplotspec().subgridspec(rows, columns)
    return Canvas([given[0].figure.add_subplot(cells[i]) for i in range(count)], columns, False)
