"""The p-values of a family as a matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from skfda_glht._arrays import Floats

from .canvas import AS_TYPED, make_canvas

# Lightness alone orders the classes, so they read without colour.
_FILLS = ("#08519C", "#6BAED6", "#C6DBEF", "#F2F2F2")


def plot_matrix(
    places: Sequence[tuple[str, str, str]], p_values: Floats, alpha: float, name: str, ax: Any
) -> Any:
    """Draw each p-value at its (panel, row, column)."""
    titles, rows, columns = (list(dict.fromkeys(part)) for part in zip(*places, strict=True))
    margin = 0.4 + 0.08 * max(map(len, rows))
    cell = min(0.62, 12 / max(len(rows), len(columns)))
    width = max(cell * len(columns), 0.085 * max(map(len, [name, *titles]))) + margin
    size = (max(width, 5 / len(titles)), 0.6 * cell * len(rows) + 1)
    canvas = make_canvas(ax, len(titles), size=size)
    bounds = np.array([alpha / 50, alpha / 5, alpha])
    classes = np.full((len(titles), len(rows), len(columns)), np.nan)
    for (title, row, column), p in zip(places, p_values, strict=True):
        k, i, j = titles.index(title), rows.index(row), columns.index(column)
        classes[k, i, j] = bounds.searchsorted(p)
        if cell > 0.5:
            text = "<0.001" if p < 0.001 else f"{p:.3f}"
            colour = "white" if classes[k, i, j] == 0 else "black"
            canvas.panels[k].text(j, i, text, ha="center", va="center", color=colour, size="small")

    slanted: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    crowded = 0.09 * max(map(len, columns)) > cell and len(columns) > 1
    for panel, title, values in zip(canvas.panels, titles, classes, strict=True):
        edges = (np.arange(len(names) + 1) - 0.5 for names in (columns, rows))
        panel.pcolormesh(
            *edges,
            values,
            cmap=ListedColormap(_FILLS),
            vmin=-0.5,
            vmax=3.5,
            edgecolor="white",
            linewidth=2 * cell,
        )
        panel.set_xticks(range(len(columns)), columns, **AS_TYPED, **(slanted if crowded else {}))
        panel.set_yticks(range(len(rows)), rows, **AS_TYPED)
        panel.set_ylim(len(rows) - 0.5, -0.5)
        panel.tick_params(length=0)
        panel.spines[:].set_visible(False)
        panel.set_title(f"{title}\n{name}" if title else name, fontsize="medium", **AS_TYPED)
    labels = [*(f"p \N{LESS-THAN OR EQUAL TO} {bound:g}" for bound in bounds), f"p > {alpha:g}"]
    canvas.legend([Patch(facecolor=fill, edgecolor="0.7") for fill in _FILLS], labels)
    return canvas.result
