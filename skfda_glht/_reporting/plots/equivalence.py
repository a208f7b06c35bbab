"""The plot of a difference and its pointwise limits between the margins."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid

from .canvas import AS_TYPED, COLOURS, line_style, make_canvas
from .curves import _BAND, _choose, _fill_band, _finish, _is_surface, _marker, _outline, _surface

_MARGIN: dict[str, Any] = {"color": "0.2", "linestyle": "--", "linewidth": 1}
_OPEN: dict[str, Any] = {"color": COLOURS[1], "marker": "o", "markersize": 3, "linestyle": ""}
_DOTS: dict[str, Any] = {**_OPEN, "color": "black", "markersize": 1}


def plot_equivalence(
    grid: Grid,
    names: list[str],
    curves: Sequence[Floats],
    unshown: Mask,
    level: str,
    selection: tuple[Any, Any],
    ax: Any,
) -> Any:
    """Draw `curves`, the difference, its limits and the margin, for some rows and channels."""
    rows = _choose(selection[0], names, "rows")
    channels = _choose(selection[1], grid.channels, "channels")
    pairs = list(itertools.product(rows, channels))
    canvas = make_canvas(
        ax, len(pairs), len(channels) if min(len(rows), len(channels)) > 1 else None
    )
    for panel, (row, channel) in zip(canvas.panels, pairs, strict=True):
        difference, lower, upper, margin = (values[row, :, channel] for values in curves)
        marked, t = unshown[row, :, channel], grid.points[0]
        if _is_surface(grid):
            top = max(margin.max(), np.abs(np.nan_to_num(difference)).max())
            title = f"{names[row]}: {grid.channels[channel]}"
            _surface(panel, grid, difference, title, cmap="PuOr", vmin=-top, vmax=top)
            _outline(panel, grid, marked)
            places = np.unravel_index(np.flatnonzero(marked), grid.shape)
            panel.plot(*(axis[i] for axis, i in zip(grid.points, places, strict=True)), **_DOTS)
            continue
        panel.plot(t, margin, t, -margin, **_MARGIN, marker="_" if grid.size == 1 else "")
        panel.plot(t, difference, **line_style(0), **_marker(grid))
        panel.plot(t[marked], np.nan_to_num(difference)[marked], **_OPEN)
        _fill_band(panel, grid, difference, lower, upper)
        panel.set_title(names[row], fontsize="medium", **AS_TYPED)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)
    unproven = "not shown to be within"
    if _is_surface(grid):
        return _finish(canvas, grid, [Line2D([], [], **_DOTS)], [f"{unproven} the margin"])
    handles = [Line2D([], [], **line_style(0)), Patch(**_BAND), Line2D([], [], **_MARGIN)]
    labels = ["difference", f"{level} pointwise limits", "margin"]
    if unshown.any():
        handles, labels = [*handles, Line2D([], [], **_OPEN)], [*labels, unproven]
    return _finish(canvas, grid, handles, labels)
