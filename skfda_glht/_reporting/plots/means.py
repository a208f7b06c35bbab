"""The plot of the groups' means, with their spread."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count
from skfda_glht._reporting.text.centre import centre_words
from skfda_glht._reporting.text.numbers import range_text
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.layout import Layout

from .canvas import LegendEntry, area_entry, line_entry, make_canvas, set_title
from .drawing import draw_line, fill_area, finish_plot, finite_range, fit_side_by_side, side_by_side
from .selection import choose_places
from .sheets import Sheet, choose_sheets, make_image_canvas
from .stretches import hatch_untested, tested_places, untested_entries
from .styles import AS_TYPED, Style, line_style

_SPREADS = {"sd": "standard deviation", "se": "standard error"}
_SPREAD_IN_LEGEND: Style = {"facecolor": "0.4", "alpha": 0.25, "linewidth": 0}
# The most opacity that the shading of one group has, and that of all groups added up.
_MOST_OPACITY_OF_GROUP = 0.2
_MOST_OPACITY_OF_ALL = 0.6
# Covariates are counted and not named in a title if their names take more characters than this.
_LONGEST_COVARIATE_NAMES = 24


def plot_means(
    layout: Layout, outcomes: Sequence[Outcome], channels: Any, spread: Any, ax: Any
) -> Any:
    """Draw each group's mean, with one panel a channel, and return the Axes.

    The `layout` and the `outcomes` are those of one fit, and the other arguments are the
    user's. Images, of surfaces or many channels, get a panel for each group and show no spread.
    """
    grid = layout.grid
    spread = read_spread(spread)
    chosen_channels = choose_places(channels, grid.channels, "channels")
    labels = group_labels(layout, outcomes, chosen_channels)
    tested = tested_places(layout, grid)
    untested = untested_entries(tested[:, chosen_channels])
    if sheets := choose_sheets(layout, grid, chosen_channels, n_rows=1):
        pairs = list(itertools.product(sheets, range(len(labels))))
        canvas = make_image_canvas(ax, len(pairs), sheets)
        for panel, (sheet, group) in zip(canvas.panels, pairs, strict=True):
            draw_mean_image(panel, layout, sheet, group, labels[group])
        canvas.add_legend(untested)
        return canvas.axes

    variances = variances_to_shade(layout, outcomes[0], spread)
    canvas = make_canvas(ax, len(chosen_channels))
    grids = side_by_side(grid, len(labels))
    for panel, channel in zip(canvas.panels, chosen_channels, strict=True):
        draw_means(panel, layout, variances, channel, grids)
        fit_side_by_side(panel, grids)
        if title := centres_text(layout):
            set_title(panel, title)

    legend = [line_entry(label, line_style(group)) for group, label in enumerate(labels)]
    if variances is not None:
        legend.append(spread_entry(layout, spread))
    return finish_plot(canvas, grid, legend + untested)


def spread_entry(layout: Layout, spread: Any) -> LegendEntry:
    """Return the legend entry for the shading around the means, whose `spread` is "sd" or "se"."""
    shaded = f"robust {_SPREADS[spread]}" if layout.robust else _SPREADS[spread]
    return area_entry(f"\N{PLUS-MINUS SIGN}1 {shaded}", _SPREAD_IN_LEGEND)


def group_labels(layout: Layout, outcomes: Sequence[Outcome], channels: list[int]) -> list[str]:
    """Name each group with its size, or its range of sizes if these channels differ in it."""
    own_sizes = {outcome.statement.channel: outcome.layout.design.sizes for outcome in outcomes}
    sizes = np.array([own_sizes.get(channel, layout.design.sizes) for channel in channels])
    return [
        f"{name} (n = {range_text(str(of_group.min()), str(of_group.max()))})"
        for name, of_group in zip(layout.design.names, sizes.T, strict=True)
    ]


def centres_text(layout: Layout) -> str:
    """Say what is drawn, briefly enough for a title; "" for plain means."""
    centres = centre_words(layout.robust).several
    if layout.adjustment is None:
        return centres if layout.robust else ""
    names = layout.adjustment.names
    covariates = and_list(names)
    if len(covariates) > _LONGEST_COVARIATE_NAMES:
        covariates = count(len(names), "covariate")
    return f"{centres} adjusted for {covariates}"


def read_spread(spread: Any) -> str | None:
    """Return "sd", "se" or None. True stands for "sd", and False for None."""
    if spread is None or spread is False:
        return None
    if spread is True:
        return "sd"
    check_choice("spread, unless it is None,", spread, _SPREADS)
    return spread


def draw_means(
    panel: Axes, layout: Layout, variances: Floats | None, channel: int, grids: Sequence[Grid]
) -> None:
    """Draw one channel of each group's mean on its grid, and shade the roots of any variances."""
    opacity = min(_MOST_OPACITY_OF_GROUP, _MOST_OPACITY_OF_ALL / len(grids))
    for group, grid in enumerate(grids):
        mean = layout.means[group, :, channel]
        style = line_style(group)
        draw_line(panel, grid, mean, style)
        if variances is not None:
            half_width = np.sqrt(variances[group, :, channel].clip(min=0))
            shade: Style = {"facecolor": style["color"], "alpha": opacity, "linewidth": 0}
            fill_area(panel, grid, mean - half_width, mean + half_width, shade)
    hatch_untested(panel, layout.grid, tested_places(layout, layout.grid)[:, channel])
    panel.set_ylabel(layout.grid.channels[channel], **AS_TYPED)


def draw_mean_image(panel: Axes, layout: Layout, sheet: Sheet, group: int, label: str) -> None:
    """Draw one group's mean as an image, on a colour scale that all the groups share."""
    means = sheet.in_common_units(layout.means)
    lowest, highest = finite_range(sheet.take(means))
    title = f"{sheet.title(label)}\n{centres_text(layout)}".rstrip()
    unit = sheet.unit(centre_words(layout.robust).one) if sheet.has_channels else ""
    sheet.draw(panel, means[group], title, {"vmin": lowest, "vmax": highest}, unit)
    sheet.hatch(panel, ~tested_places(layout, layout.grid))


def variances_to_shade(layout: Layout, outcome: Outcome, spread: str | None) -> Floats | None:
    """Return the variances of each group's curves ("sd") or mean ("se"); None if there are none."""
    if spread is None:
        return None
    variances = layout.variances
    if variances is None:
        variances = _variances_from_kept_curves(outcome)
    if variances is None or spread == "sd":
        return variances
    has_covariates = layout.adjustment is not None
    has_gaps = layout.any_channel_has_gaps or (layout.usage is not None and layout.usage.n_gapped)
    if has_covariates or has_gaps:
        raise ValueError(
            "spread='se' needs curves without gaps, and no covariates. Use spread='sd', or "
            "confidence_band() for the error of a contrast."
        )
    return variances / layout.design.sizes.reshape(-1, 1, 1)


def _variances_from_kept_curves(outcome: Outcome) -> Floats | None:
    """Compute the cells' variances for an older pickle, which has none.

    Its bootstrap may hold the curves. Return None if it does not, or if they are not grouped into
    the cells whose means are drawn.
    """
    if not hasattr(outcome.result, "source"):
        return None
    layout = outcome.layout
    curves = outcome.result.source.curves
    has_several_cells_a_group = layout.design.table.shape[1] > 1
    if has_several_cells_a_group or curves.means.shape != layout.means.shape:
        return None
    variances = np.empty_like(layout.means)
    for group, cell in enumerate(layout.design.table[:, 0]):
        residuals = curves.residuals(np.array([group]))
        degrees_of_freedom = max(len(residuals) - 1, 1)
        variances[cell] = (residuals**2).sum(axis=0) / degrees_of_freedom
    return variances
