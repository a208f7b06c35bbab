"""The plot of a normative band, with new curves and the points where they leave it."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid

from .canvas import AS_TYPED, COLOURS, line_style, make_canvas
from .curves import _choose, _finish, _is_surface, _marker, _outline, _surface

_BAND: dict[str, Any] = {"facecolor": "0.5", "alpha": 0.25, "linewidth": 0}
_MEAN: dict[str, Any] = {"color": "0.35", "linewidth": 1}
_OUTSIDE: dict[str, Any] = {"color": "black", "marker": "o", "markersize": 2.5, "linestyle": ""}
_CROWD: dict[str, Any] = {"color": COLOURS[0], "linewidth": 0.6, "alpha": 0.6}
_MOST_NAMED = 8


def plot_normative(
    grid: Grid,
    mean: Floats,
    margin: Floats,
    title: str,
    new: tuple[Sequence[str], Floats, Mask] | None,
    channels: Any,
    ax: Any,
) -> Any:
    """Draw the band, and the labelled `new` curves with their marked points."""
    chosen = _choose(channels, grid.channels, "channels")
    if _is_surface(grid):
        return _plot_surfaces(grid, mean, margin, title, new, chosen, ax)
    names, values, outside = new or ([], np.empty((0, *mean.shape)), np.empty((0, *mean.shape)))
    many = len(names) > _MOST_NAMED
    styles = [_CROWD if many else line_style(i) for i in range(len(names))]
    canvas, t = make_canvas(ax, len(chosen)), grid.points[0]
    for panel, channel in zip(canvas.panels, chosen, strict=True):
        centre, half = mean[:, channel], margin[:, channel]
        if grid.size == 1:
            panel.vlines(t, centre - half, centre + half, color="0.85", linewidth=12)
        panel.fill_between(t, centre - half, centre + half, **_BAND)
        panel.plot(t, centre, **_MEAN, **_marker(grid))
        for curve, marked, style in zip(
            values[..., channel], outside[..., channel], styles, strict=True
        ):
            panel.plot(t, curve, **style, **_marker(grid))
            panel.plot(t[marked], curve[marked], **_OUTSIDE, zorder=3)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)
    legend = [(Line2D([], [], **_MEAN), "mean of the controls"), (Patch(**_BAND), title)]
    shown = [f"{len(names):,} new curves"] if many else names
    legend += [(Line2D([], [], **styles[i]), name) for i, name in enumerate(shown)]
    if outside.any():
        legend.append((Line2D([], [], **_OUTSIDE), "outside"))
    return _finish(canvas, grid, *zip(*legend, strict=True))


def _plot_surfaces(
    grid: Grid,
    mean: Floats,
    margin: Floats,
    title: str,
    new: tuple[Sequence[str], Floats, Mask] | None,
    chosen: list[int],
    ax: Any,
) -> Any:
    """Draw the limits and the mean side by side, or each new surface less the mean."""
    if new is None:
        parts = {"lower limit": mean - margin, "mean": mean, "upper limit": mean + margin}
        canvas = make_canvas(ax, 3 * len(chosen), 3)
        for panel, (channel, name) in zip(
            canvas.panels, itertools.product(chosen, parts), strict=True
        ):
            shown = np.array([part[:, channel] for part in parts.values()])
            low, high = shown[np.isfinite(shown)].min(), shown[np.isfinite(shown)].max()
            heading = f"{name}: {grid.channels[channel]}"
            _surface(panel, grid, parts[name][:, channel], heading, vmin=low, vmax=high)
        return canvas.result
    names, values, outside = new
    pairs = list(itertools.product(range(len(names)), chosen))
    canvas = make_canvas(ax, len(pairs))
    for panel, (curve, channel) in zip(canvas.panels, pairs, strict=True):
        offsets = values[curve, :, channel] - mean[:, channel]
        top = np.abs(offsets).max()
        heading = f"{names[curve]}\n{grid.channels[channel]} less the controls' mean"
        _surface(panel, grid, offsets, heading, cmap="PuOr", vmin=-top, vmax=top)
        _outline(panel, grid, outside[curve, :, channel])
    return _finish(canvas, grid, [Line2D([], [], color="black")], [f"outside the {title}"])
