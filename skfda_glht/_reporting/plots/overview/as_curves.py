"""An overview as curves: the means above, and below them a panel for each effect and channel."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._phrases import count
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.plots.canvas import (
    Canvas,
    LegendEntry,
    area_entry,
    line_entry,
    make_canvas,
    set_heading,
    width_of,
)
from skfda_glht._reporting.plots.differences import BandValues, band_label, estimate_name
from skfda_glht._reporting.plots.drawing import (
    draw_line,
    fill_area,
    finish_plot,
    finite_range,
    fit_side_by_side,
    limits_within_panel,
    side_by_side,
)
from skfda_glht._reporting.plots.means import (
    draw_means,
    group_labels,
    spread_entry,
    variances_to_shade,
)
from skfda_glht._reporting.plots.sheets import MOST_CHANNELS_AS_CURVES
from skfda_glht._reporting.plots.statistic import hypothesis_name
from skfda_glht._reporting.plots.stretches import (
    SIGNIFICANT,
    hatch_untested,
    shade_regions,
    tested_places,
    untested_entries,
)
from skfda_glht._reporting.plots.styles import (
    AS_TYPED,
    DASHES,
    REFERENCE_LINE,
    SKY_BLUE,
    Style,
    line_style,
)
from skfda_glht._sample.curves.grid import Grid

from . import words
from .content import Content, Effect

# From Paul Tol's muted palette, so that no row has the colour of a group.
_ROW_COLOURS = ("#332288", "#44AA99", "#882255", "#999933", "#AA4499", "#117733", "#CC6677")
_ONLY_ROW: Style = {"color": "0.1", "linewidth": 1.5}
_ONE_OF_MANY_ROWS: Style = {"color": "0.1", "linewidth": 0.6}
_BAND: Style = {"facecolor": "0.1", "alpha": 0.18, "linewidth": 0}
_MOST_OPACITY_OF_ALL_BANDS = 0.4
_STRETCH: Style = {**SIGNIFICANT, "alpha": 0.2}
# Clusters have their own colour, as they can stand in for the others within one figure.
_SHADING = {
    "intervals": _STRETCH,
    "windows": _STRETCH,
    "clusters": {**_STRETCH, "facecolor": SKY_BLUE, "alpha": 0.3},
}
_MOST_NAMED_GROUPS = 32  # beyond which their styles repeat
_MARGIN = 0.05  # above and below an effect, as a share of its range
# In inches: a width and a height.
_SIZE_OF_WIDE_PANEL = (7.0, 2.3)
_SIZE_OF_PANEL = (3.3, 2.0)
_HEIGHT_OF_NOTES = 0.5


def plot_as_curves(content: Content, effects: Sequence[Effect], spread: Any, ax: Any) -> Any:
    """Draw the overview of a few channels, which get a column each, and return the Axes."""
    n_channels = len(content.channels)
    pairs = [
        (each, channel) for each in effects for channel in each.channels_among(content.channels)
    ]
    canvas = replace(_make_canvas(ax, n_channels, len(pairs)), legend_place=-1)
    has_columns = canvas.n_columns == n_channels > 1
    spans_channels = effects[0].outcome.statement.channel is None
    has_whole_rows = canvas.n_columns == 1 or (has_columns and spans_channels)

    variances = variances_to_shade(content.layout, content.outcomes[0], spread)
    key = means_key(content, content.channels, None if variances is None else spread)
    headings: list[tuple[str, list[LegendEntry]] | None] = []
    for place, channel in enumerate(content.channels):
        panel = canvas.panels[place]
        grids = side_by_side(content.layout.grid, len(content.layout.means))
        draw_means(panel, content.layout, variances, channel, grids)
        fit_side_by_side(panel, grids)
        headings.append((words.means_title(content.layout), key) if place == 0 else None)

    for panel, (effect, channel) in zip(canvas.panels[n_channels:], pairs, strict=True):
        _set_heights(panel, effect, channel, effects)
        _draw_effect(panel, effect, channel)
        # The channels of one hypothesis share a heading if they share a row.
        is_first = channel == effect.channels_among(content.channels)[0]
        title = words.effect_title(content, effect, ": " if has_whole_rows else "\n")
        headings.append((title, _rows_key(effect)) if is_first or not has_columns else None)

    _set_headings(canvas, headings)
    notes = words.notes(content, effects)
    canvas.grow(_HEIGHT_OF_NOTES)
    return finish_plot(canvas, content.layout.grid, _legend(content, effects), notes)


def means_key(content: Content, channels: list[int], spread: str | None) -> list[LegendEntry]:
    """Return the key to the groups' means in these channels, and to any spread around them."""
    labels = group_labels(content.layout, content.outcomes, channels)
    key = [line_entry(label, line_style(group)) for group, label in enumerate(labels)]
    if len(key) > _MOST_NAMED_GROUPS:
        key = [line_entry(f"{len(labels):,} groups", {"color": "0.5"})]
    if spread is not None:
        key.append(spread_entry(content.layout, spread))
    return key


def _make_canvas(ax: Any, n_channels: int, n_effect_panels: int) -> Canvas:
    n_panels = n_channels + n_effect_panels
    if n_panels == 2:
        return make_canvas(ax, n_panels, n_columns=1, panel_size=_SIZE_OF_WIDE_PANEL)
    if n_channels == 1:
        return make_canvas(ax, n_panels, panel_size=_SIZE_OF_PANEL, wide_first=True)
    n_columns = n_channels if n_channels <= MOST_CHANNELS_AS_CURVES else None
    return make_canvas(ax, n_panels, n_columns=n_columns, panel_size=_SIZE_OF_PANEL)


def _set_headings(canvas: Canvas, headings: Sequence[tuple[str, list[LegendEntry]] | None]) -> None:
    """Head the panels. A heading may run on over the panels of its row that have none."""
    heights: dict[float, float] = {}  # by row, which its top edge stands for
    for place, heading in enumerate(headings):
        if heading is None:
            continue
        panel = canvas.panels[place]
        top = panel.get_position().y1
        width = width_of(panel)
        for other, its_heading in zip(
            canvas.panels[place + 1 :], headings[place + 1 :], strict=True
        ):
            if its_heading is not None or other.get_position().y1 != top:
                break
            width += width_of(other)
        heights[top] = max(heights.get(top, 0), set_heading(panel, *heading, width))
    canvas.grow(sum(heights.values()))


def _set_heights(panel: Axes, effect: Effect, channel: int, effects: Sequence[Effect]) -> None:
    """Give an effect the scale of all that have its units."""
    values = []
    for each in effect.with_same_units(effects):
        curves = [null_value(each.outcome), *(each.band or [each.estimate])]
        values += [curve[:, :, channel].ravel() for curve in curves]
    lowest, highest = finite_range(np.concatenate(values))
    if highest > lowest:
        margin = _MARGIN * (highest - lowest)
        panel.set_ylim(lowest - margin, highest + margin)


def _draw_effect(panel: Axes, effect: Effect, channel: int) -> None:
    """Draw the rows of one hypothesis in one channel, with any band and stretches."""
    grid = effect.outcome.grid
    n_rows = len(effect.estimate)
    grids = side_by_side(grid, n_rows)
    styles = _row_styles(n_rows)
    _shade(panel, effect, channel)
    hatch_untested(panel, grid, tested_places(effect.outcome.layout, grid)[:, channel])
    _draw_null_values(panel, effect, channel, grids)
    for row in range(n_rows):
        draw_line(panel, grids[row], effect.estimate[row, :, channel], styles[row])
    if effect.band is not None:
        lower, upper = limits_within_panel(panel, *(each[:, :, channel] for each in effect.band))
        opacity = min(_BAND["alpha"], _MOST_OPACITY_OF_ALL_BANDS / n_rows)
        for row in range(n_rows):
            fill = {**_BAND, "facecolor": styles[row]["color"], "alpha": opacity}
            fill_area(panel, grids[row], lower[row], upper[row], fill)
    panel.set_ylabel(grid.channels[channel], **AS_TYPED)
    fit_side_by_side(panel, grids)


def _shade(panel: Axes, effect: Effect, channel: int) -> None:
    if effect.stretches is None:
        return
    grid = effect.outcome.grid
    regions = effect.stretches.regions
    style = _SHADING[effect.stretches.where]
    if grid.size > 1:
        shade_regions(panel, grid, regions, channel, [style] * len(regions))
    elif any(len(region.points_in(channel)) for region in regions):
        panel.axvspan(-0.5, len(effect.estimate) - 0.5, **style)


def _draw_null_values(panel: Axes, effect: Effect, channel: int, grids: Sequence[Grid]) -> None:
    """Draw one line if the rows share their null value, and otherwise one in each row's colour."""
    null_values = null_value(effect.outcome)[:, :, channel]
    is_shared = (null_values == null_values[0]).all()
    styles = _row_styles(len(null_values))
    for row, null in enumerate(null_values):
        style = REFERENCE_LINE if is_shared else {**REFERENCE_LINE, "color": styles[row]["color"]}
        if grids[row].size == 1:
            panel.plot([row - 0.5, row + 0.5], [null[0], null[0]], **style)
        elif row == 0 or not is_shared:
            draw_line(panel, grids[row], null, style, dots=False)


def _row_styles(n_rows: int) -> list[Style]:
    if n_rows == 1:
        return [_ONLY_ROW]
    if n_rows > len(_ROW_COLOURS):
        return [_ONE_OF_MANY_ROWS] * n_rows
    dashes = [dash for dash in DASHES if dash != REFERENCE_LINE["linestyle"]]
    return [
        {**_ONLY_ROW, "color": _ROW_COLOURS[row], "linestyle": dashes[row % len(dashes)]}
        for row in range(n_rows)
    ]


def _rows_key(effect: Effect) -> list[LegendEntry]:
    """Return the key to a hypothesis's rows, unless its title already names the only one."""
    names = words.row_names(effect)
    if len(names) > len(_ROW_COLOURS):
        return [line_entry(f"its {count(len(names), 'row')}", _ONE_OF_MANY_ROWS)]
    is_comparison = effect.outcome.statement.place is not None
    if len(names) == 1 and (is_comparison or names == [hypothesis_name(effect.outcome)]):
        return []
    return list(map(line_entry, names, _row_styles(len(names))))


def _legend(content: Content, effects: Sequence[Effect]) -> list[LegendEntry]:
    layout = content.layout
    legend = []
    if any(len(effect.estimate) == 1 for effect in effects):
        legend.append(line_entry(estimate_name(layout), _ONLY_ROW))
    legend.append(line_entry("null value", REFERENCE_LINE))
    bands = [effect.band for effect in effects if effect.band is not None]
    if bands and effects[0].level is not None:
        all_rows = BandValues(*map(np.concatenate, zip(*bands, strict=True)))
        label = band_label(all_rows, effects[0].level, words.alternative_of(effects[0]))
        legend.append(area_entry(label, _BAND))
    for where, label in words.stretch_labels(content, effects).items():
        legend.append(area_entry(label, _SHADING[where]))
    return legend + untested_entries(tested_places(layout, layout.grid)[:, content.channels])
