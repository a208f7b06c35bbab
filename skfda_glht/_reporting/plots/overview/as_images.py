"""An overview as images: of many channels by time, or of surfaces."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from skfda_glht._arrays import Floats
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.plots.canvas import LegendEntry, make_canvas, set_heading, width_of
from skfda_glht._reporting.plots.differences import estimate_name
from skfda_glht._reporting.plots.drawing import finish_plot, finite_range
from skfda_glht._reporting.plots.images import OUTLINE, outline_entry
from skfda_glht._reporting.plots.means import (
    draw_mean_image,
    draw_means,
    group_labels,
    variances_to_shade,
)
from skfda_glht._reporting.plots.sheets import (
    SIZE_COLOURS,
    Sheet,
    channel_spreads,
    cluster_notes,
    image_size,
    make_sheets,
)
from skfda_glht._reporting.plots.statistic import hypothesis_name
from skfda_glht._reporting.plots.stretches import region_labels, tested_places, untested_entries
from skfda_glht._reporting.plots.styles import Style

from . import words
from .as_curves import means_key
from .content import Content, Effect

# For clusters in a figure where other hypotheses have intervals or windows.
_SECOND_OUTLINE: Style = {**OUTLINE, "color": "#009E00"}
# In inches.
_SIZE_OF_SURFACE = (3.7, 2.9)
_HEIGHT_OF_MEANS = 1.8
_HEIGHT_OF_NOTES = 1.0
_LONGEST_ROW_NAME = 36  # characters beside a colour bar


def plot_channel_images(
    content: Content, effects: Sequence[Effect], sheet: Sheet, spread: Any, ax: Any
) -> Any:
    """Draw the means in one channel, and below them an image of each effect. Return the Axes."""
    layout = content.layout
    size = image_size(len(effects), sheet)
    canvas = make_canvas(ax, 1 + len(effects), panel_size=size, wide_first=True)
    means_panel, *panels = canvas.panels
    if canvas.owns_figure:
        _, height = size
        cells: Any = means_panel.get_gridspec()
        cells.set_height_ratios([_HEIGHT_OF_MEANS] + [height] * (cells.nrows - 1))
        canvas.grow(_HEIGHT_OF_MEANS + _HEIGHT_OF_NOTES - height)

    leading = min(effects, key=lambda effect: effect.p_value)
    channel = _strongest_channel(content, leading)
    variances = variances_to_shade(layout, leading.outcome, spread)
    draw_means(means_panel, layout, variances, channel, [layout.grid] * len(layout.means))
    of_what = f" of {hypothesis_name(leading.outcome)}" if len(effects) > 1 else ""
    title = (
        f"{words.means_title(layout)} in {layout.grid.channels[channel]}, "
        f"picked for the largest overall standardised effect{of_what}"
    )
    key = means_key(content, [channel], None if variances is None else spread)
    canvas.grow(set_heading(means_panel, title, key, width_of(means_panel)))

    outlines = _outline_styles(content, effects)
    for panel, effect in zip(panels, effects, strict=True):
        width = width_of(panel)
        _draw_effect(panel, sheet, effect, effects, outlines)
        title = words.effect_title(content, effect, ": " if len(effects) == 1 else "\n")
        set_heading(panel, title, [], width)
    notes = words.notes(content, effects)
    if "clusters" in outlines:
        notes += cluster_notes(layout, sheet)
    canvas = replace(canvas, legend_place=-1)
    return finish_plot(canvas, layout.grid, _legend(content, effects, outlines), notes)


def plot_surfaces(content: Content, effects: Sequence[Effect], ax: Any) -> Any:
    """Draw an image of each mean and each effect, in each channel. Return the Axes."""
    layout = content.layout
    labels = group_labels(layout, content.outcomes, content.channels)
    sheets = make_sheets(layout, layout.grid, content.channels)
    means = list(itertools.product(range(len(labels)), sheets))
    pairs = [
        (effect, sheet)
        for effect in effects
        for sheet in make_sheets(
            layout, effect.outcome.grid, effect.channels_among(content.channels)
        )
    ]
    n_columns = len(sheets) if len(sheets) > 1 else None
    n_panels = len(means) + len(pairs)
    canvas = make_canvas(ax, n_panels, n_columns=n_columns, panel_size=_SIZE_OF_SURFACE)
    width = width_of(canvas.panels[0])
    for panel, (group, sheet) in zip(canvas.panels, means, strict=False):
        draw_mean_image(panel, layout, sheet, group, labels[group])
        set_heading(panel, f"{sheet.title(labels[group])}\n{words.means_title(layout)}", [], width)

    outlines = _outline_styles(content, effects)
    for panel, (effect, sheet) in zip(canvas.panels[len(means) :], pairs, strict=True):
        _draw_effect(panel, sheet, effect, effects, outlines)
        title = words.effect_title(content, effect, "\n")
        has_several = len(effect.outcome.grid.channel_names) > 1
        set_heading(panel, f"{sheet.names[0]}: {title}" if has_several else title, [], width)
    notes = words.notes(content, effects)
    canvas = replace(canvas, legend_place=-1)
    return finish_plot(canvas, layout.grid, _legend(content, effects, outlines), notes)


def _strongest_channel(content: Content, effect: Effect) -> int:
    """Return the shown channel whose squared effect is largest for its spread."""
    squares = np.nan_to_num(effect.departure / channel_spreads(content.layout)) ** 2
    totals = squares.sum(axis=(0, 1))
    return content.channels[int(totals[content.channels].argmax())]


def _shown_values(sheet: Sheet, effect: Effect) -> Floats:
    """Return the departure of the only row, or the largest absolute one of several rows."""
    departure = sheet.in_common_units(effect.departure)
    return departure[0] if len(departure) == 1 else np.abs(departure).max(axis=0)


def _quantity(effect: Effect) -> str:
    """Name those values."""
    names = words.row_names(effect)
    estimate = estimate_name(effect.outcome.layout)
    has_null_value = null_value(effect.outcome).any()
    if len(names) > 1:
        departure = f"{estimate} - null value" if has_null_value else estimate
        return f"largest |{departure}| of {len(names)} rows"
    if len(names[0]) > _LONGEST_ROW_NAME:
        name = estimate
    elif effect.outcome.layout.robust:
        name = f"{estimate} of {names[0]}"
    else:
        name = names[0]
    return f"{name}, less the null value" if has_null_value else name


def _draw_effect(
    panel: Axes, sheet: Sheet, effect: Effect, effects: Sequence[Effect], outlines: dict[str, Style]
) -> None:
    """Draw one effect on the colour scale of all that have its units, and outline its stretches."""
    outcome = effect.outcome
    alike = effect.with_same_units(effects)
    _, largest = finite_range(np.abs([sheet.take(_shown_values(sheet, each)) for each in alike]))
    colours = {**sheet.signed_colours(largest), "cmap": "coolwarm"}
    if len(effect.estimate) > 1:
        colours = {**colours, "cmap": SIZE_COLOURS, "vmin": 0}
    sheet.draw(panel, _shown_values(sheet, effect), "", colours, sheet.unit(_quantity(effect)))
    sheet.hatch(panel, ~tested_places(outcome.layout, outcome.grid))
    if effect.stretches is not None:
        labels = region_labels(outcome.grid, effect.stretches.regions)
        # Intervals of channels that stand next to each other get one outline.
        marked = labels > 0 if effect.stretches.where == "intervals" else labels
        sheet.outline(panel, marked, outlines[effect.stretches.where])


def _outline_styles(content: Content, effects: Sequence[Effect]) -> dict[str, Style]:
    kinds = words.stretch_labels(content, effects)
    return dict(zip(kinds, [OUTLINE, _SECOND_OUTLINE], strict=False))


def _legend(
    content: Content, effects: Sequence[Effect], outlines: dict[str, Style]
) -> list[LegendEntry]:
    layout = content.layout
    labels = words.stretch_labels(content, effects)
    legend = [outline_entry(label, outlines[where]) for where, label in labels.items()]
    return legend + untested_entries(tested_places(layout, layout.grid)[:, content.channels])
