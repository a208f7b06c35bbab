"""What one image holds: one channel of a surface, or many channels of a curve, one above another.

Values here have the axes (..., point, channel), with all the channels of their grid.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.layout import Layout
from skfda_glht._tolerances import MATRIX_ROUNDING

from .canvas import MOST_PANELS, Canvas, make_canvas
from .drawing import is_surface
from .images import OUTLINE, draw_outline, draw_surface, hatch_cells
from .styles import AS_TYPED, Style, diverging_colours

MOST_CHANNELS_AS_CURVES = 6
_MOST_NAMED_CHANNELS = 20
# Channels whose spreads differ by more than this factor cannot share a colour scale as they are.
_MOST_UNLIKE_SPREADS = 10
# In inches: a width and a height.
_SIZE_OF_ONLY_IMAGE = (7.0, 3.8)
_SIZE_OF_IMAGE_AMONG_SEVERAL = (4.4, 3.2)
_LEAST_HEIGHT_OF_CHANNEL = 0.02
_HIGHEST_IMAGE = 7.0
_MOST_CHANNELS_WITH_FULL_OUTLINE = 100
# Blues without its ends, which would pass for a blank or swallow a black outline.
SIZE_COLOURS = ListedColormap(colormaps["Blues"](np.linspace(0.1, 0.8, 256)))


@dataclass(frozen=True, eq=False)
class Sheet:
    """The cells of one image."""

    grid: Grid  # of two axes, whose second counts the channels if there are several
    channels: list[int]
    names: list[str]  # of those
    has_channels: bool
    spreads: Floats | None = None  # of all channels, if they are divided by them

    def take(self, values: np.ndarray) -> Any:
        """Return the values of this image's cells, as (..., cell)."""
        return values[..., self.channels].reshape(*values.shape[:-2], -1)

    def title(self, name: str) -> str:
        """Add the channel to a title, if the image has only one."""
        return name if self.has_channels else f"{name}: {self.names[0]}"

    def in_common_units(self, values: Floats) -> Floats:
        """Divide each channel by its spread, if the channels need that to share a colour scale."""
        return values if self.spreads is None else values / self.spreads

    def unit(self, quantity: str) -> str:
        """Return the label of a colour bar for a quantity `in_common_units`."""
        return quantity if self.spreads is None else f"{quantity}, in SDs of the channel"

    def signed_colours(self, limit: float) -> Style:
        """Return a colour scale from -limit to limit. Among channels, thin outlines must show."""
        colours = diverging_colours(limit or 1.0)
        return {**colours, "cmap": "coolwarm"} if self.has_channels else colours

    def draw(self, panel: Axes, values: Floats, title: str, colours: Style, unit: str = "") -> None:
        """Show the values, with a colour bar. Channels run downwards; of many, some are named."""
        draw_surface(panel, self.grid, self.take(values), title, colours, unit)
        if self.has_channels:
            step = math.ceil(len(self.names) / _MOST_NAMED_CHANNELS)
            ticks = self.grid.points[1][::step]
            panel.set_yticks(ticks, self.names[::step], fontsize="x-small", **AS_TYPED)
            panel.set_ylim(len(self.names) - 0.5, -0.5)

    def outline(self, panel: Axes, labels: np.ndarray, style: Style = OUTLINE) -> None:
        """Draw a line around each set of places that share a label other than 0 or False."""
        if len(self.channels) > _MOST_CHANNELS_WITH_FULL_OUTLINE:  # it would cover a channel
            style = {**style, "linewidth": style["linewidth"] / 2}
        draw_outline(panel, self.grid, self.take(labels), style)

    def hatch(self, panel: Axes, untested: Mask) -> None:
        """Mark the places at which nothing was tested."""
        hatch_cells(panel, self.grid, self.take(untested))


def cluster_notes(layout: Layout, sheet: Sheet) -> list[str]:
    """Warn, where it applies, against counting the outlines of an image as so many clusters."""
    places = layout.places
    if places.periodic or (sheet.has_channels and places.adjacency is not None):
        return ["One cluster can have several outlines."]
    return []


def choose_sheets(layout: Layout, grid: Grid, channels: list[int], n_rows: int) -> list[Sheet]:
    """Return the images that show these channels, or none if they are drawn as curves.

    Channels that were tested jointly keep a panel for each of `n_rows`, as long as those fit.
    """
    has_too_many_panels = n_rows * len(channels) > MOST_PANELS
    if is_surface(grid) or layout.places.by_channel or has_too_many_panels:
        return make_sheets(layout, grid, channels)
    return []


def make_sheets(layout: Layout, grid: Grid, channels: list[int]) -> list[Sheet]:
    """Return an image for each channel of a surface, one for many channels of a curve, or none."""
    names = grid.channels
    if is_surface(grid):
        return [Sheet(grid, [each], [names[each]], has_channels=False) for each in channels]
    if len(channels) <= MOST_CHANNELS_AS_CURVES:
        return []
    points = (grid.points[0], np.arange(float(len(channels))))
    stacked = Grid(points, (grid.axis_names[0], "channel"), (None,))
    short_names = [
        str(each) if grid.channel_names[each] is None else names[each] for each in channels
    ]
    spreads = channel_spreads(layout)
    unlike = spreads if _are_unlike(spreads[channels]) else None
    return [Sheet(stacked, channels, short_names, has_channels=True, spreads=unlike)]


def make_image_canvas(
    ax: Any, n_panels: int, sheets: Sequence[Sheet], n_columns: int | None = None
) -> Canvas:
    """Return panels for images. `n_columns` is for surfaces, whose channels get a column each."""
    if not sheets[0].has_channels:
        return make_canvas(ax, n_panels, n_columns=n_columns)
    return make_canvas(ax, n_panels, panel_size=image_size(n_panels, sheets[0]))


def image_size(n_images: int, sheet: Sheet) -> tuple[float, float]:
    """Return the width and height in inches of a panel with many channels."""
    width, height = _SIZE_OF_ONLY_IMAGE if n_images == 1 else _SIZE_OF_IMAGE_AMONG_SEVERAL
    needed = min(_LEAST_HEIGHT_OF_CHANNEL * len(sheet.channels), _HIGHEST_IMAGE)
    return width, max(height, needed)


def channel_spreads(layout: Layout) -> Floats:
    """Return each channel's standard deviation within groups; NaN if nothing varies in it."""
    if layout.variances is None:  # as in older pickles
        return np.ones(len(layout.grid.channel_names))
    is_known = np.isfinite(layout.variances)
    totals = layout.variances.clip(min=0).sum(axis=(0, 1), where=is_known)
    spreads = np.sqrt(totals / np.maximum(is_known.sum(axis=(0, 1)), 1))
    sizes = np.abs(np.nan_to_num(layout.means)).max(axis=(0, 1))
    return np.where(spreads > MATRIX_ROUNDING * sizes, spreads, np.nan)


def _are_unlike(spreads: Floats) -> bool:
    """Tell whether the widest channel would leave a quarter of the channels without colour."""
    known = spreads[~np.isnan(spreads)]
    return bool(known.size and known.max() > _MOST_UNLIKE_SPREADS * np.quantile(known, 0.25))
