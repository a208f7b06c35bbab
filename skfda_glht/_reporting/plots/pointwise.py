"""The plot of the pointwise statistic, with its threshold and significant intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.regions import Region
from skfda_glht._sample.curves.grid import Grid

from .canvas import area_entry, line_entry, set_title
from .drawing import broken_at_holes, draw_line, finish_plot, finite_range
from .images import outline_entry
from .sheets import SIZE_COLOURS, Sheet
from .statistic import at_points, make_panels, statistic_name
from .stretches import (
    SIGNIFICANT,
    hatch_untested,
    region_labels,
    shade_regions,
    stretch_label,
    untested_entries,
)
from .styles import REFERENCE_LINE, Style, line_style

# A threshold is cut off at this many times the statistic's peak, or its own lowest value.
_THRESHOLD_HEADROOM = 2
_ONE_SIDED_NOTE = "The statistic is negative where the estimate goes against the alternative."


def plot_pointwise(
    outcomes: Sequence[Outcome],
    thresholds: Sequence[Floats],
    intervals: Sequence[Sequence[Region]],
    selection: tuple[Any, Any],
    ax: Any,
) -> Any:
    """Draw the pointwise statistic of each hypothesis against its threshold.

    Each hypothesis has `thresholds` at its tested places, and significant `intervals`. `selection`
    holds the user's ``rows`` and ``channels``, and `ax` is the user's too. Return the Axes.
    """
    panels = make_panels(outcomes, *selection, ax)
    grid = panels.grid
    is_one_sided = bool(outcomes[0].result.source.alternative)
    for panel, (row, sheet) in zip(panels.canvas.panels, panels.images, strict=False):
        statistic = _statistic(outcomes[row])
        colours = _colours(sheet, statistic, is_one_sided)
        sheet.draw(panel, statistic, panels.image_title(row, sheet), colours, statistic_name(grid))
        sheet.outline(panel, region_labels(grid, intervals[row]) > 0)
        sheet.hatch(panel, ~panels.tested)
    for panel, (row, channel) in zip(panels.canvas.panels, panels.curves, strict=False):
        statistic = _statistic(outcomes[row])[:, channel]
        threshold = _threshold(outcomes[row], thresholds[row])[:, channel]
        shade_regions(panel, grid, intervals[row], channel, [SIGNIFICANT] * len(intervals[row]))
        hatch_untested(panel, grid, panels.tested[:, channel])
        draw_line(panel, grid, statistic, line_style(0))
        _draw_threshold(panel, grid, threshold)
        set_title(panel, panels.title(row, channel))
        bottom = None if is_one_sided else 0
        panel.set(ylabel=statistic_name(grid), ylim=(bottom, _top_of_panel(statistic, threshold)))

    label = f"threshold at alpha = {outcomes[0].alpha:g}"
    if is_one_sided:
        label = f"one-sided {label}"
    shown = {row for row, _ in [*panels.curves, *panels.images]}
    if not any(np.isfinite(thresholds[row]).any() for row in shown):
        label += " (none applies)" if is_one_sided else " (none can be reached)"
    if panels.images:
        legend = [outline_entry(f"above the {label}")]
    else:
        legend = [
            line_entry(label, REFERENCE_LINE),
            area_entry(stretch_label(grid, "intervals", is_joint=False), SIGNIFICANT),
        ]
    legend += untested_entries(panels.tested[:, panels.channels])
    return finish_plot(panels.canvas, grid, legend, [_ONE_SIDED_NOTE] if is_one_sided else [])


def _statistic(outcome: Outcome) -> Floats:
    """Return the statistic as (point, channel), negative where it goes against the alternative."""
    test = outcome.result.pointwise
    if test.against is None:
        return at_points(outcome, test.tested)
    return at_points(outcome, np.where(test.against, -test.tested, test.tested))


def _threshold(outcome: Outcome, thresholds: Floats) -> Floats:
    """Return the thresholds as (point, channel). A level one runs on over negative statistics."""
    test = outcome.result.pointwise
    if test.against is not None and test.discounts is None:
        thresholds = np.full_like(thresholds, thresholds.min())
    return at_points(outcome, thresholds)


def _colours(sheet: Sheet, statistic: Floats, has_signs: bool) -> Style:
    if not has_signs:
        return {"cmap": SIZE_COLOURS}
    _, largest = finite_range(np.abs(sheet.take(statistic)))
    return sheet.signed_colours(largest)


def _draw_threshold(panel: Axes, grid: Grid, threshold: Floats) -> None:
    """Draw a level line, or steps if the threshold varies. Infinite stretches stay blank."""
    is_finite = np.isfinite(threshold)
    if is_finite.all() and np.ptp(threshold) == 0:
        panel.axhline(threshold[0], **REFERENCE_LINE)
    elif is_finite.any():
        heights = np.where(is_finite, threshold, np.nan)
        panel.step(*broken_at_holes(grid, heights), where="mid", **REFERENCE_LINE)


def _top_of_panel(statistic: Floats, threshold: Floats) -> float | None:
    """Return the height at which to cut off the threshold, or None to show it all.

    Under skew one side's threshold can dwarf everything else.
    """
    _, peak = finite_range(statistic)
    lowest_threshold, highest_threshold = finite_range(threshold)
    top = _THRESHOLD_HEADROOM * max(peak, lowest_threshold)
    return top if 0 < top < highest_threshold else None
