"""The plot of a diagnosis: all the curves, with the flagged ones in colour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.grid import Grid

from .canvas import AS_TYPED, COLOURS, DASHES, make_canvas
from .curves import _choose, _finish, _marker

_PLAIN: dict[str, Any] = {"color": "0.78", "linewidth": 0.6}
_VIVID = [colour for colour in COLOURS if colour != "#777777"]
_MOST_PLAIN = 500
_MOST_NUMBERED = 10


def plot_diagnosis(
    grid: Grid, values: Floats, marks: Sequence[tuple[str, int | None, Any]], channels: Any, ax: Any
) -> Any:
    """Draw each channel, with a curve in the style of the first of `marks` that names it."""
    chosen = _choose(channels, grid.channels, "channels")
    if len(grid.shape) > 1:
        grid = Grid((np.arange(float(grid.size)),), ("point, row after row",), grid.channel_names)
    canvas, t = make_canvas(ax, len(chosen)), grid.points[0]
    styles: dict[str, dict[str, Any]] = {}
    for panel, channel in zip(canvas.panels, chosen, strict=True):
        curves, flagged = values[:, :, channel], {}
        for heading, where, named in reversed(marks):
            if where in (None, channel):
                flagged.update(dict.fromkeys(named.tolist(), heading))
        plain = np.delete(curves, list(flagged), axis=0)
        panel.plot(t, plain[:: len(plain) // _MOST_PLAIN + 1].T, **_PLAIN, **_marker(grid))
        for heading in dict.fromkeys(flagged.values()):
            rows = [curve for curve, its in flagged.items() if its == heading]
            style = styles.setdefault(heading, _style(len(styles)))
            width = 1.4 if len(rows) <= _MOST_NUMBERED else 0.5
            panel.plot(t, curves[rows].T, **style, linewidth=width, **_marker(grid))
            if len(rows) <= _MOST_NUMBERED:
                _number(panel, t, curves, rows, style["color"])
        _keep_readable(panel, plain, curves)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)
    handles = [Line2D([], [], **style) for style in (_PLAIN, *styles.values())]
    return _finish(canvas, grid, handles, ["not flagged", *map(str.lower, styles)])


def _style(number: int) -> dict[str, Any]:
    return {"color": _VIVID[number % len(_VIVID)], "linestyle": DASHES[number // len(_VIVID)]}


def _number(panel: Axes, t: Floats, curves: Floats, rows: list[int], colour: str) -> None:
    """Write each curve's row on it, at places that are spread along the axis."""
    for row in rows:
        if len(seen := np.flatnonzero(np.isfinite(curves[row]))):
            point = seen[int((0.08 + 0.84 * (0.618034 * len(panel.texts) % 1)) * len(seen))]
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
            options: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": "small"}
            panel.text(t[point], curves[row, point], str(row), color=colour, bbox=box, **options)


def _keep_readable(panel: Axes, plain: Floats, curves: Floats) -> None:
    """Turn logarithmic beyond the sound curves, if the flagged ones would squash them flat."""
    usual = np.abs(plain[np.isfinite(plain)]).max(initial=0)
    if 0 < 20 * usual < np.abs(curves[np.isfinite(curves)]).max(initial=0):
        panel.set_yscale("symlog", linthresh=10 ** np.round(np.log10(usual)), linscale=2)
        panel.autoscale(axis="y")
