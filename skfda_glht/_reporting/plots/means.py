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

from .canvas import area_entry, line_entry, make_canvas, set_title
from .drawing import draw_line, draw_surface, fill_area, finish_plot, is_surface
from .selection import choose_places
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
    user's. Surfaces get a panel for each group too, and show no spread.
    """
    grid = layout.grid
    spread = _read_spread(spread)
    chosen_channels = choose_places(channels, grid.channels, "channels")
    group_labels = _group_labels(layout, outcomes, chosen_channels)
    if is_surface(grid):
        return _plot_mean_surfaces(layout, group_labels, chosen_channels, ax)

    variances = None if spread is None else _variances_to_shade(layout, outcomes[0], spread)
    canvas = make_canvas(ax, len(chosen_channels))
    for panel, channel in zip(canvas.panels, chosen_channels, strict=True):
        channel_variances = None if variances is None else variances[:, :, channel]
        _draw_mean_curves(panel, grid, layout.means[:, :, channel], channel_variances)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)
        if title := _centres_text(layout):
            set_title(panel, title)

    legend = [line_entry(label, line_style(group)) for group, label in enumerate(group_labels)]
    if variances is not None:
        shaded = f"robust {_SPREADS[spread]}" if layout.robust else _SPREADS[spread]
        legend.append(area_entry(f"\N{PLUS-MINUS SIGN}1 {shaded}", _SPREAD_IN_LEGEND))
    return finish_plot(canvas, grid, legend)


def _group_labels(layout: Layout, outcomes: Sequence[Outcome], channels: list[int]) -> list[str]:
    """Name each group with its size, or its range of sizes if these channels differ in it."""
    own_sizes = {outcome.statement.channel: outcome.layout.design.sizes for outcome in outcomes}
    sizes = np.array([own_sizes.get(channel, layout.design.sizes) for channel in channels])
    return [
        f"{name} (n = {range_text(str(of_group.min()), str(of_group.max()))})"
        for name, of_group in zip(layout.design.names, sizes.T, strict=True)
    ]


def _centres_text(layout: Layout) -> str:
    """Say what is drawn, briefly enough for a title; "" for plain means."""
    centres = centre_words(layout.robust).several
    if layout.adjustment is None:
        return centres if layout.robust else ""
    names = layout.adjustment.names
    covariates = and_list(names)
    if len(covariates) > _LONGEST_COVARIATE_NAMES:
        covariates = count(len(names), "covariate")
    return f"{centres} adjusted for {covariates}"


def _read_spread(spread: Any) -> str | None:
    """Return "sd", "se" or None. True stands for "sd", and False for None."""
    if spread is None or spread is False:
        return None
    if spread is True:
        return "sd"
    check_choice("spread, unless it is None,", spread, _SPREADS)
    return spread


def _draw_mean_curves(panel: Axes, grid: Grid, means: Floats, variances: Floats | None) -> None:
    """Draw means of shape (group, point), and shade the roots of any variances on either side."""
    opacity = min(_MOST_OPACITY_OF_GROUP, _MOST_OPACITY_OF_ALL / len(means))
    for group, mean in enumerate(means):
        style = line_style(group)
        draw_line(panel, grid, mean, style)
        if variances is not None:
            half_width = np.sqrt(variances[group].clip(min=0))
            shade: Style = {"facecolor": style["color"], "alpha": opacity, "linewidth": 0}
            fill_area(panel, grid, mean - half_width, mean + half_width, shade)


def _plot_mean_surfaces(
    layout: Layout, group_labels: list[str], chosen_channels: list[int], ax: Any
) -> Any:
    """Draw a panel for each channel and group. The groups of a channel share a colour scale."""
    grid = layout.grid
    channel_group_pairs = list(itertools.product(chosen_channels, range(len(group_labels))))
    canvas = make_canvas(ax, len(channel_group_pairs))
    for panel, (channel, group) in zip(canvas.panels, channel_group_pairs, strict=True):
        channel_means = layout.means[:, :, channel]
        colours = {"vmin": np.nanmin(channel_means), "vmax": np.nanmax(channel_means)}
        title = f"{group_labels[group]}: {grid.channels[channel]}\n{_centres_text(layout)}"
        draw_surface(panel, grid, channel_means[group], title.rstrip(), colours)
    return canvas.axes


def _variances_to_shade(layout: Layout, outcome: Outcome, spread: str) -> Floats | None:
    """Return the variances of each group's curves ("sd") or mean ("se"); None if unknown."""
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
