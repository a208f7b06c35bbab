"""Plots over the grid: differences with bands and the pointwise statistic."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from skfda_glht._arguments.labels import place_of
from skfda_glht._arrays import Floats
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._sample.curves.grid import Grid

from .canvas import AS_TYPED, COLOURS, Canvas, line_style, make_canvas

_SHADE: dict[str, Any] = {"facecolor": COLOURS[4], "alpha": 0.25, "linewidth": 0}
_BAND: dict[str, Any] = {"facecolor": COLOURS[0], "alpha": 0.25, "linewidth": 0}
_REFERENCE: dict[str, Any] = {"color": "0.45", "linestyle": "--", "linewidth": 1}


def plot_differences(
    band: ConfidenceBand,
    null_values: Floats,
    intervals: Sequence[pd.DataFrame],
    rows: Any,
    channels: Any,
    ax: Any,
) -> Any:
    """Draw each row's estimate and band, with that row's null value and significant intervals."""
    grid, names = band._grid, list(band.estimate.sample_names)
    chosen_rows, chosen = _choose(rows, names, "rows"), _choose(channels, grid.channels, "channels")
    pairs = list(itertools.product(chosen_rows, chosen))
    is_table = len(chosen_rows) > 1 and len(chosen) > 1
    canvas = make_canvas(ax, len(pairs), len(chosen) if is_table else None)
    parts = (band.estimate, band.lower, band.upper)
    curves = [part.data_matrix.reshape(null_values.shape) for part in parts] + [null_values]
    for panel, (row, channel) in zip(canvas.panels, pairs, strict=True):
        estimate, lower, upper, null = (values[row, :, channel] for values in curves)
        if _is_surface(grid):
            limit = np.abs(np.nan_to_num(estimate)).max()
            title = f"{names[row]}: {grid.channels[channel]}"
            _surface(panel, grid, estimate, title, cmap="PuOr", vmin=-limit, vmax=limit)
            _outline(panel, grid, (lower > null) | (upper < null))
            continue
        _shade(panel, grid, intervals[row])
        panel.plot(grid.points[0], null, **_REFERENCE)
        panel.plot(grid.points[0], estimate, **line_style(0), **_marker(grid))
        _fill_band(panel, grid, estimate, lower, upper)
        panel.set_title(names[row], fontsize="medium", **AS_TYPED)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)
    level = f"{100 * band.level:g}% simultaneous band"
    if np.isinf(curves[2] - curves[1])[~np.isnan(curves[0])].any():
        level += " (unbounded where it reaches the edge)"
    if _is_surface(grid):
        return _finish(canvas, grid, [Line2D([], [], color="black")], [f"null outside the {level}"])
    handles = [Line2D([], [], **line_style(0)), Patch(**_BAND), Patch(**_SHADE)]
    shared = len(grid.channels) > 1 or len({id(table) for table in intervals}) < len(intervals)
    together = " of the joint test" if shared else ""
    return _finish(canvas, grid, handles, ["estimate", level, f"significant interval{together}"])


def plot_pointwise(
    grid: Grid,
    tests: Mapping[str, tuple[Floats, Floats, pd.DataFrame]],
    alpha: float,
    rows: Any,
    ax: Any,
) -> Any:
    """Draw each named statistic with its threshold and significant intervals."""
    names = [list(tests)[i] for i in _choose(rows, list(tests), "rows")]
    canvas = make_canvas(ax, len(names))
    for panel, name in zip(canvas.panels, names, strict=True):
        statistic, threshold, intervals = tests[name]
        if _is_surface(grid):
            _surface(panel, grid, statistic, name, cmap="Blues")
            _outline(panel, grid, statistic > threshold)
            continue
        _shade(panel, grid, intervals)
        panel.plot(grid.points[0], statistic, **line_style(0), **_marker(grid))
        if np.isfinite(threshold).all() and np.ptp(threshold) == 0:
            panel.axhline(threshold[0], **_REFERENCE)
        elif np.isfinite(threshold).any():
            panel.step(
                grid.points[0],
                np.where(np.isinf(threshold), np.nan, threshold),
                where="mid",
                **_REFERENCE,
            )
        panel.set_title(name, fontsize="medium", **AS_TYPED)
        # Under skew one side's threshold can dwarf everything else.
        top = 2 * max(statistic.max(), threshold.min())
        dwarfed = 0 < top < threshold[np.isfinite(threshold)].max(initial=0)
        panel.set(ylabel="pointwise statistic", ylim=(0, top if dwarfed else None))
    threshold_label = f"threshold at alpha = {alpha:g}"
    if not any(np.isfinite(tests[name][1]).any() for name in names):
        threshold_label += " (none can be reached)"
    if _is_surface(grid):
        return _finish(canvas, grid, [Line2D([], [], color="black")], [threshold_label])
    handles = [Line2D([], [], **_REFERENCE), Patch(**_SHADE)]
    return _finish(canvas, grid, handles, [threshold_label, "significant interval"])


def _choose(wanted: Any, names: list[str], parameter: str) -> list[int]:
    """Return the places of what was asked for by name or number; all for None."""
    if wanted is None:
        return list(range(len(names)))
    listed = [wanted] if isinstance(wanted, str | int | np.integer) else list(wanted)
    if not listed:
        raise ValueError(f"{parameter} is empty. Name some, or pass None for all.")
    return [
        place_of(item, names if isinstance(item, str) else range(len(names)), parameter)
        for item in listed
    ]


def _is_surface(grid: Grid) -> bool:
    if len(grid.shape) > 2:
        raise ValueError("Only curves and surfaces can be plotted. Plot slices of the results.")
    return len(grid.shape) == 2


def _marker(grid: Grid) -> dict[str, Any]:
    return {"marker": "o", "markersize": 3} if grid.size < 10 else {}


def _finish(canvas: Canvas, grid: Grid, handles: Sequence[Any], labels: Sequence[str]) -> Any:
    for panel in canvas.panels:
        panel.margins(x=0)
    canvas.label_x(grid.axis_names[0] or "t")
    canvas.legend(handles, labels)
    return canvas.result


def _fill_band(panel: Axes, grid: Grid, estimate: Floats, lower: Floats, upper: Floats) -> None:
    """Fill between limits. An infinite one runs to the panel's edge, except in a gap."""
    lower, upper = (np.where(np.isnan(estimate), np.nan, limit) for limit in (lower, upper))
    if np.isinf(upper - lower).any():
        shown = np.concatenate([estimate, lower, upper, panel.get_ylim()])
        low, high = shown[np.isfinite(shown)].min(), shown[np.isfinite(shown)].max()
        low, high = low - 0.1 * (high - low), high + 0.1 * (high - low)
        lower, upper = lower.clip(min=low), upper.clip(max=high)
        panel.set_ylim(low, high)
    if grid.size == 1:
        panel.vlines(grid.points[0], lower, upper, color=COLOURS[0], alpha=0.25, linewidth=12)
    panel.fill_between(grid.points[0], lower, upper, **_BAND)


def _edges(grid: Grid) -> Floats:
    """Return the places halfway between points, so that a single point has a width."""
    points = grid.points[0]
    return np.concatenate([points[:1], (points[1:] + points[:-1]) / 2, points[-1:]])


def _shade(panel: Axes, grid: Grid, intervals: pd.DataFrame) -> None:
    points, edges = grid.points[0], _edges(grid)
    for start, end in points.searchsorted(intervals[["start", "end"]].to_numpy()):
        panel.axvspan(edges[start], edges[end + 1], **_SHADE)


def _surface(panel: Axes, grid: Grid, values: Floats, title: str, **colours: Any) -> None:
    options = {"cmap": "cividis", "shading": "nearest", **colours}
    image = panel.pcolormesh(*grid.points, values.reshape(grid.shape).T, **options)
    panel.figure.colorbar(image, ax=panel)
    panel.set_title(title, fontsize="medium", **AS_TYPED)
    panel.set_xlabel(grid.axis_names[0] or "t", **AS_TYPED)
    panel.set_ylabel(grid.axis_names[1] or "s", **AS_TYPED)


def _outline(panel: Axes, grid: Grid, inside: np.ndarray) -> None:
    if inside.any() and not inside.all() and min(grid.shape) > 1:
        panel.contour(*grid.points, inside.reshape(grid.shape).T, [0.5], colors="black")
