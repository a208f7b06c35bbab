"""The plot of the pointwise statistic with its clusters."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value, read_directions
from skfda_glht._reporting.facts.regions import Region
from skfda_glht._reporting.text.directions import short_direction
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.locating.bands import estimates
from skfda_glht._statistics.locating.clusters import Clusters

from .canvas import area_entry, line_entry, make_canvas, set_title
from .drawing import (
    draw_line,
    draw_outline,
    draw_surface,
    finish_plot,
    is_surface,
    outline_entry,
    shade_stretch,
)
from .selection import choose_names
from .styles import (
    AS_TYPED,
    ORANGE,
    REFERENCE_LINE,
    SKY_BLUE,
    Style,
    diverging_colours,
    line_style,
)

_SIGNIFICANT_CLUSTER: Style = {"facecolor": ORANGE, "alpha": 0.35, "linewidth": 0}
_SIGNIFICANT_BELOW_ZERO: Style = {**_SIGNIFICANT_CLUSTER, "facecolor": SKY_BLUE}
_OTHER_CLUSTER: Style = {"facecolor": "0.6", "alpha": 0.2, "linewidth": 0}

# A direction such as "a > b" is left out of the axis label if it has more characters than this.
_LONGEST_DIRECTION = 19
_MOST_P_VALUES = 4
# Where p-values are written, in shares of the panel's width and height.
_P_VALUE_LEFTMOST = 0.1
_P_VALUE_RIGHTMOST = 0.9
_P_VALUE_WIDTH = 0.22
_P_VALUE_TOP = 0.98


class _ShownStatistic(NamedTuple):
    """The statistic as it is drawn. If it has signs, `threshold` applies on both sides of zero."""

    values: Floats
    threshold: float
    label: str
    has_signs: bool


def plot_clusters(
    tests: Mapping[str, tuple[Outcome, Clusters, Sequence[Region]]],
    level: float,
    rows: Any,
    ax: Any,
) -> Any:
    """Draw the statistic of each hypothesis with its clusters, one panel each.

    `tests` gives, by the name of the hypothesis, its outcome, its clusters, and the same clusters
    as regions with p-values. `level` is the pointwise level that formed them. `rows` and `ax` are
    the user's arguments. Return the Axes.
    """
    names = choose_names(rows, list(tests), "rows")
    first_outcome, _, _ = tests[names[0]]
    grid = first_outcome.grid
    alpha = first_outcome.alpha
    on_surface = is_surface(grid)
    canvas = make_canvas(ax, len(names))
    styles_used: list[Style] = []
    for panel, name in zip(canvas.panels, names, strict=True):
        outcome, clusters, regions = tests[name]
        statistic = _statistic_to_show(outcome, clusters)
        significant = [region for region in regions if region.p_value <= alpha]
        if on_surface:
            _draw_outlined_surface(panel, grid, name, statistic, significant)
        else:
            for region in regions:
                style = _style_of_cluster(region, statistic, alpha)
                shade_stretch(panel, *_span_of(region, grid), style)
                styles_used.append(style)
            _draw_curve(panel, grid, name, statistic)
            _write_p_values(panel, grid, significant, alpha)

    significant_label = f"significant cluster (alpha = {alpha:g})"
    if on_surface:
        return finish_plot(canvas, grid, [outline_entry(significant_label)])
    legend = [line_entry(f"threshold (p = {level:g})", REFERENCE_LINE)]
    if _SIGNIFICANT_BELOW_ZERO in styles_used:
        for sign, style in ((">", _SIGNIFICANT_CLUSTER), ("<", _SIGNIFICANT_BELOW_ZERO)):
            if style in styles_used:
                legend.append(area_entry(f"{significant_label}, t {sign} 0", style))
    else:
        legend.append(area_entry(significant_label, _SIGNIFICANT_CLUSTER))
    legend.append(area_entry("other cluster", _OTHER_CLUSTER))
    return finish_plot(canvas, grid, legend)


def _statistic_to_show(outcome: Outcome, clusters: Clusters) -> _ShownStatistic:
    """Return the pointwise statistic, or for one row and channel its signed root, which is t.

    A curve breaks off at the points that the test left out.
    """
    statistic = clusters.statistic
    left_out = outcome.result.pointwise.left_out
    if left_out is not None and len(outcome.grid.shape) == 1:
        statistic = np.where(left_out, np.nan, statistic)
    if len(outcome.row_names) > 1 or len(outcome.grid.channels) > 1:
        return _ShownStatistic(
            statistic, clusters.threshold, "pointwise statistic", has_signs=False
        )

    estimate, _ = estimates(outcome.result.source)
    signs = np.sign(np.nan_to_num(estimate - null_value(outcome)))
    t_values = signs.ravel() * np.sqrt(statistic)
    direction = short_direction(read_directions(outcome)[0], rises=True)
    label = "t value"
    if len(direction) <= _LONGEST_DIRECTION:
        label += f" (+ for {direction})"
    return _ShownStatistic(t_values, clusters.threshold**0.5, label, has_signs=True)


def _draw_outlined_surface(
    panel: Axes, grid: Grid, name: str, statistic: _ShownStatistic, regions: Sequence[Region]
) -> None:
    """Show the statistic as an image, with a line around each of the regions."""
    if statistic.has_signs:
        colours = diverging_colours(np.abs(statistic.values).max())
    else:
        colours = {"cmap": "Blues"}
    draw_surface(panel, grid, statistic.values, f"{name}\n{statistic.label}", colours)
    for region in regions:
        draw_outline(panel, grid, np.isin(np.arange(grid.size), region.points))


def _style_of_cluster(region: Region, statistic: _ShownStatistic, alpha: float) -> Style:
    """Return a colour for each sign of a significant cluster, and grey for any other."""
    if region.p_value > alpha:
        return _OTHER_CLUSTER
    return _SIGNIFICANT_BELOW_ZERO if statistic.values[region.peak] < 0 else _SIGNIFICANT_CLUSTER


def _draw_curve(panel: Axes, grid: Grid, name: str, statistic: _ShownStatistic) -> None:
    """Draw the statistic and its threshold, with room above them for p-values."""
    draw_line(panel, grid, statistic.values, line_style(0))
    panel.axhline(statistic.threshold, **REFERENCE_LINE)
    if statistic.has_signs:
        panel.axhline(-statistic.threshold, **REFERENCE_LINE)
    panel.margins(y=0.2)
    panel.set_ylim(bottom=None if statistic.has_signs else 0)
    set_title(panel, name)
    panel.set_ylabel(statistic.label, **AS_TYPED)


def _write_p_values(panel: Axes, grid: Grid, regions: Sequence[Region], alpha: float) -> None:
    """Write the p-values above the heaviest clusters, as far as they do not collide."""
    positions = grid.points[0]
    axis_length = np.ptp(positions) or 1  # a grid of one point has none
    heaviest_first = sorted(regions, key=lambda region: -region.mass)
    taken_places: list[float] = []
    for region in heaviest_first[:_MOST_P_VALUES]:
        start, end = _span_of(region, grid)
        middle = (start + end) / 2
        share_of_axis = (middle - positions[0]) / axis_length
        place = float(np.clip(share_of_axis, _P_VALUE_LEFTMOST, _P_VALUE_RIGHTMOST))
        if all(abs(place - taken) > _P_VALUE_WIDTH for taken in taken_places):
            taken_places.append(place)
            text = quote_p(region.p_value, alpha)
            panel.text(
                place, _P_VALUE_TOP, text, transform=panel.transAxes, ha="center", va="top", size=8
            )


def _span_of(region: Region, grid: Grid) -> tuple[float, float]:
    """Return the positions of the first and the last point of a region of a curve."""
    positions = grid.points[0]
    return positions[region.points[0]], positions[region.points[-1]]
