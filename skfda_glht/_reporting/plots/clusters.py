"""The plot of the pointwise statistic with its clusters."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.facts.regions import Region
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.locating.bands import estimates
from skfda_glht._statistics.locating.clusters import Clusters

from .canvas import LegendEntry, area_entry, line_entry, set_title
from .drawing import draw_line, finish_plot, finite_range
from .images import outline_entry
from .sheets import SIZE_COLOURS, Sheet, cluster_notes
from .statistic import at_points, make_panels, statistic_name, with_direction
from .stretches import (
    hatch_untested,
    joins_channels,
    region_labels,
    runs_in,
    shade_regions,
    untested_entries,
)
from .styles import AS_TYPED, ORANGE, REFERENCE_LINE, SKY_BLUE, Style, line_style

_SIGNIFICANT_CLUSTER: Style = {"facecolor": ORANGE, "alpha": 0.35, "linewidth": 0}
_SIGNIFICANT_BELOW_ZERO: Style = {**_SIGNIFICANT_CLUSTER, "facecolor": SKY_BLUE}
_OTHER_CLUSTER: Style = {"facecolor": "0.6", "alpha": 0.2, "linewidth": 0}

_MOST_P_VALUES = 4
# Where p-values are written, in shares of the panel's width and height.
_P_VALUE_LEFTMOST = 0.1
_P_VALUE_RIGHTMOST = 0.9
_P_VALUE_WIDTH = 0.22
_P_VALUE_TOP = 0.98


class _ShownStatistic(NamedTuple):
    """The statistic as it is drawn."""

    values: Floats  # (point, channel)
    thresholds: list[float]  # one for each side of zero on which clusters are formed
    label: str
    has_signs: bool


def plot_clusters(
    outcomes: Sequence[Outcome],
    tests: Sequence[tuple[Clusters, Sequence[Region]]],
    level: float,
    selection: tuple[Any, Any],
    ax: Any,
) -> Any:
    """Draw the statistic of each hypothesis with its clusters.

    `tests` gives each hypothesis's clusters, and the same as regions with p-values. `level` is the
    pointwise level that formed them. `selection` holds the user's ``rows`` and ``channels``, and
    `ax` is the user's too. Return the Axes.
    """
    panels = make_panels(outcomes, *selection, ax)
    grid = panels.grid
    alpha = outcomes[0].alpha
    for panel, (row, sheet) in zip(panels.canvas.panels, panels.images, strict=False):
        clusters, regions = tests[row]
        significant = [region for region in regions if region.p_value <= alpha]
        statistic = _statistic_to_show(outcomes[row], clusters)
        _draw_image(panel, sheet, panels.image_title(row, sheet), statistic)
        sheet.outline(panel, region_labels(grid, significant))
        sheet.hatch(panel, ~panels.tested)

    styles_used: list[Style] = []
    for panel, (row, channel) in zip(panels.canvas.panels, panels.curves, strict=False):
        clusters, all_regions = tests[row]
        regions = [region for region in all_regions if len(region.points_in(channel))]
        statistic = _statistic_to_show(outcomes[row], clusters)
        styles = [_style_of_cluster(region, statistic, alpha) for region in regions]
        styles_used += styles
        shade_regions(panel, grid, regions, channel, styles)
        hatch_untested(panel, grid, panels.tested[:, channel])
        _draw_curve(panel, grid, statistic, channel)
        _write_p_values(panel, grid, regions, channel, alpha)
        set_title(panel, panels.title(row, channel))

    sided = "one-sided " if outcomes[0].result.source.alternative else ""
    if panels.images:
        label = f"significant cluster (alpha = {alpha:g}), formed at {sided}p = {level:g}"
        legend = [outline_entry(label)]
        _, sheet = panels.images[0]
        notes = cluster_notes(outcomes[0].layout, sheet)
    else:
        legend = [line_entry(f"{sided}threshold (p = {level:g})", REFERENCE_LINE)]
        legend += _cluster_entries(styles_used, alpha)
        notes = []
    legend += untested_entries(panels.tested[:, panels.channels])
    return finish_plot(panels.canvas, grid, legend, notes)


def _cluster_entries(styles_used: Sequence[Style], alpha: float) -> list[LegendEntry]:
    label = f"significant cluster (alpha = {alpha:g})"
    entries = []
    if _SIGNIFICANT_BELOW_ZERO in styles_used:
        for sign, style in ((">", _SIGNIFICANT_CLUSTER), ("<", _SIGNIFICANT_BELOW_ZERO)):
            if style in styles_used:
                entries.append(area_entry(f"{label}, t {sign} 0", style))
    else:
        entries.append(area_entry(label, _SIGNIFICANT_CLUSTER))
    return [*entries, area_entry("other cluster", _OTHER_CLUSTER)]


def _statistic_to_show(outcome: Outcome, clusters: Clusters) -> _ShownStatistic:
    """Return the pointwise statistic, or for one number at each place its signed root, which is t.

    A curve breaks off at the points that the test left out.
    """
    statistic = clusters.statistic
    left_out = outcome.result.pointwise.left_out
    if left_out is not None and len(outcome.grid.shape) == 1:
        statistic = np.where(left_out, np.nan, statistic)
    statistic = at_points(outcome, statistic)
    if len(outcome.row_names) > 1 or joins_channels(outcome):
        name = statistic_name(outcome.grid)
        return _ShownStatistic(statistic, [clusters.threshold], name, False)

    source = outcome.result.source
    estimate, _ = estimates(source)
    (signs,) = np.sign(np.nan_to_num(estimate - null_value(outcome)))
    sides = [source.alternative] if source.alternative else [1, -1]
    return _ShownStatistic(
        values=signs * np.sqrt(statistic),
        thresholds=[side * clusters.threshold**0.5 for side in sides],
        label=with_direction("t value", outcome, rises=True),
        has_signs=True,
    )


def _draw_image(panel: Axes, sheet: Sheet, title: str, statistic: _ShownStatistic) -> None:
    _, largest = finite_range(np.abs(sheet.take(statistic.values)))
    colours = sheet.signed_colours(largest) if statistic.has_signs else {"cmap": SIZE_COLOURS}
    if sheet.has_channels:
        sheet.draw(panel, statistic.values, title, colours, statistic.label)
    else:
        sheet.draw(panel, statistic.values, f"{title}\n{statistic.label}", colours)


def _style_of_cluster(region: Region, statistic: _ShownStatistic, alpha: float) -> Style:
    """Return a colour for each sign of a significant cluster, and grey for any other."""
    if region.p_value > alpha:
        return _OTHER_CLUSTER
    peak = statistic.values[region.peak, region.peak_channel or 0]
    return _SIGNIFICANT_BELOW_ZERO if peak < 0 else _SIGNIFICANT_CLUSTER


def _draw_curve(panel: Axes, grid: Grid, statistic: _ShownStatistic, channel: int) -> None:
    """Draw the statistic and its thresholds, with room above them for p-values."""
    draw_line(panel, grid, statistic.values[:, channel], line_style(0))
    for threshold in statistic.thresholds:
        panel.axhline(threshold, **REFERENCE_LINE)
    panel.margins(y=0.2)
    panel.set_ylim(bottom=None if statistic.has_signs else 0)
    panel.set_ylabel(statistic.label, **AS_TYPED)


def _write_p_values(
    panel: Axes, grid: Grid, regions: Sequence[Region], channel: int, alpha: float
) -> None:
    """Write the p-values above the heaviest significant clusters, unless they would collide."""
    positions = grid.points[0]
    axis_length = np.ptp(positions) or 1  # a grid of one point has none
    significant = [region for region in regions if region.p_value <= alpha]
    heaviest_first = sorted(significant, key=lambda region: -region.mass)
    taken_places: list[float] = []
    for region in heaviest_first[:_MOST_P_VALUES]:
        longest_run = max(runs_in(grid, region, channel), key=len)
        middle = (positions[longest_run[0]] + positions[longest_run[-1]]) / 2
        share_of_axis = (middle - positions[0]) / axis_length
        place = float(np.clip(share_of_axis, _P_VALUE_LEFTMOST, _P_VALUE_RIGHTMOST))
        if all(abs(place - taken) > _P_VALUE_WIDTH for taken in taken_places):
            taken_places.append(place)
            text = quote_p(region.p_value, alpha)
            panel.text(
                place, _P_VALUE_TOP, text, transform=panel.transAxes, ha="center", va="top", size=8
            )
