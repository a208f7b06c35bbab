"""What the plots of the pointwise statistic share: their panels, and the statistic's sign."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import read_directions
from skfda_glht._reporting.text.directions import short_direction
from skfda_glht._reporting.text.hypothesis import hypothesis_text
from skfda_glht._sample.curves.grid import Grid

from .canvas import Canvas, make_canvas
from .selection import choose_places, panel_table
from .sheets import Sheet, make_image_canvas, make_sheets
from .stretches import tested_places

# A direction such as "a > b" is left out of the axis label if it has more characters than this.
_LONGEST_DIRECTION = 19


@dataclass(frozen=True, eq=False)
class StatisticPanels:
    """A panel for each hypothesis and, if channels were tested apart, each channel or image."""

    canvas: Canvas
    grid: Grid  # with one channel, unless they were tested apart
    names: list[str]  # of all hypotheses
    by_channel: bool
    tested: Mask  # (point, channel)
    channels: list[int]
    # What each panel shows, with the number of its hypothesis. One of the two lists is empty.
    curves: list[tuple[int, int]]
    images: list[tuple[int, Sheet]]

    def title(self, hypothesis: int, channel: int | None) -> str:
        """Name a panel; its channel only if that has a statistic of its own."""
        if channel is None or not self.by_channel:
            return self.names[hypothesis]
        return f"{self.names[hypothesis]}: {self.grid.channels[channel]}"

    def image_title(self, hypothesis: int, sheet: Sheet) -> str:
        """The same for an image."""
        return self.title(hypothesis, None if sheet.has_channels else sheet.channels[0])


def make_panels(outcomes: Sequence[Outcome], rows: Any, channels: Any, ax: Any) -> StatisticPanels:
    """Return the panels for the hypotheses and channels that the user asked for."""
    layout = outcomes[0].layout
    grid = outcomes[0].grid
    by_channel = layout.places.by_channel
    if not by_channel:
        if channels is not None:
            raise ValueError(
                f"This test has one statistic for all its {grid.channel_noun}s. Leave channels at "
                "None, or fit with by_channel=True."
            )
        grid = replace(grid, channel_names=(None,))
    names = [hypothesis_name(outcome) for outcome in outcomes]
    chosen_rows = choose_places(rows, names, "rows")
    chosen_channels = choose_places(channels, grid.channels, "channels")
    table = panel_table(chosen_rows, chosen_channels)
    sheets = make_sheets(layout, grid, chosen_channels)
    images = list(itertools.product(chosen_rows, sheets))
    if images:
        curves = []
        canvas = make_image_canvas(ax, len(images), sheets, table.n_columns)
    else:
        curves = table.row_channel_pairs
        canvas = make_canvas(ax, len(curves), n_columns=table.n_columns)
    tested = tested_places(layout, grid)
    return StatisticPanels(canvas, grid, names, by_channel, tested, chosen_channels, curves, images)


def hypothesis_name(outcome: Outcome) -> str:
    """Return the name of a term or comparison, or else the hypothesis itself."""
    return outcome.statement.name or hypothesis_text(outcome.statement, outcome.layout)


def statistic_name(grid: Grid) -> str:
    """Name the statistic that each place has."""
    return "pointwise statistic" if grid.size > 1 else "statistic"


def at_points(outcome: Outcome, values: Floats) -> Floats:
    """Lay the values of the tested places out as (point, channel), with NaN outside the region."""
    return outcome.layout.on_grid(values, np.nan).reshape(outcome.grid.size, -1)


def with_direction(label: str, outcome: Outcome, *, rises: bool) -> str:
    """Add what a positive value means to a label, if that is short enough."""
    direction = short_direction(read_directions(outcome)[0], rises=rises)
    return f"{label} (+ for {direction})" if len(direction) <= _LONGEST_DIRECTION else label
