"""The plot of the pointwise statistic with its clusters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value, read_directions
from skfda_glht._reporting.facts.regions import Region
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._statistics.locating.bands import estimates
from skfda_glht._statistics.locating.clusters import Clusters

from .canvas import AS_TYPED, COLOURS, line_style, make_canvas
from .curves import _REFERENCE, _choose, _edges, _finish, _is_surface, _marker, _outline, _surface

_SIGNIFICANT: dict[str, Any] = {"facecolor": COLOURS[4], "alpha": 0.35, "linewidth": 0}
_OTHER: dict[str, Any] = {"facecolor": "0.6", "alpha": 0.2, "linewidth": 0}
_MOST_LABELLED = 4


def plot_clusters(
    tests: Mapping[str, tuple[Outcome, Clusters, Sequence[Region]]],
    level: float,
    rows: Any,
    ax: Any,
) -> Any:
    """Draw each named statistic with the threshold that forms its clusters."""
    names = [list(tests)[i] for i in _choose(rows, list(tests), "rows")]
    grid, alpha = tests[names[0]][0].grid, tests[names[0]][0].alpha
    surface, canvas = _is_surface(grid), make_canvas(ax, len(names))
    for panel, name in zip(canvas.panels, names, strict=True):
        outcome, clusters, regions = tests[name]
        curve, threshold, label = _shown(outcome, clusters)
        significant = [region for region in regions if region.p_value <= alpha]
        if surface:
            top = np.abs(curve).max()
            colours = {"cmap": "PuOr", "vmin": -top, "vmax": top} if len(threshold) > 1 else {}
            _surface(panel, grid, curve, f"{name}\n{label}", **{"cmap": "Blues", **colours})
            for region in significant:
                _outline(panel, grid, np.isin(np.arange(grid.size), region.points))
            continue
        edges = _edges(grid)
        for region in regions:
            style = _SIGNIFICANT if region.p_value <= alpha else _OTHER
            panel.axvspan(edges[region.points[0]], edges[region.points[-1] + 1], **style)
        panel.plot(grid.points[0], curve, **line_style(0), **_marker(grid))
        for height in threshold:
            panel.axhline(height, **_REFERENCE)
        panel.margins(y=0.2)
        panel.set_ylim(bottom=None if len(threshold) > 1 else 0)
        panel.set_title(name, fontsize="medium", **AS_TYPED)
        panel.set_ylabel(label, **AS_TYPED)
        _label(panel, edges, significant, alpha)
    found = f"significant cluster (alpha = {alpha:g})"
    if surface:
        return _finish(canvas, grid, [Line2D([], [], color="black")], [found])
    handles = [Line2D([], [], **_REFERENCE), Patch(**_SIGNIFICANT), Patch(**_OTHER)]
    return _finish(canvas, grid, handles, [f"threshold (p = {level:g})", found, "other cluster"])


def _shown(outcome: Outcome, clusters: Clusters) -> tuple[Floats, list[float], str]:
    """Return the curve, its thresholds and its name: t for one row and channel."""
    statistic, left_out = clusters.statistic, outcome.result.pointwise.left_out
    if left_out is not None and len(outcome.grid.shape) == 1:
        statistic = np.where(left_out, np.nan, statistic)
    if len(outcome.row_names) > 1 or len(outcome.grid.channels) > 1:
        return statistic, [clusters.threshold], "pointwise statistic"
    signs = np.sign(np.nan_to_num(estimates(outcome.result.source)[0] - null_value(outcome)))
    critical, way = clusters.threshold**0.5, read_directions(outcome)[0].short(True)
    label = f"t value (+ for {way})" if len(way) < 20 else "t value"
    return signs.ravel() * np.sqrt(statistic), [critical, -critical], label


def _label(panel: Axes, edges: Floats, regions: Sequence[Region], alpha: float) -> None:
    """Write the p-values of the heaviest clusters, as far as they do not collide."""
    taken: list[float] = []
    for region in sorted(regions, key=lambda region: -region.mass)[:_MOST_LABELLED]:
        middle = (edges[region.points[0]] + edges[region.points[-1] + 1]) / 2
        place = float(np.clip((middle - edges[0]) / (np.ptp(edges) or 1), 0.1, 0.9))
        if all(abs(place - other) > 0.22 for other in taken):
            taken.append(place)
            text = quote_p(region.p_value, alpha)
            panel.text(place, 0.98, text, transform=panel.transAxes, ha="center", va="top", size=8)
