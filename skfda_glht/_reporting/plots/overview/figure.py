"""Draw an overview in the form that suits its grid and channels."""

from collections.abc import Sequence
from typing import Any

from skfda_glht._reporting.plots.means import read_spread
from skfda_glht._reporting.plots.sheets import Sheet, make_sheets

from .as_curves import plot_as_curves
from .as_images import plot_channel_images, plot_surfaces
from .content import Content, Effect

# With more groups than this, their spreads would hide their means.
_MOST_GROUPS_WITH_SPREAD = 4


def plot_overview(content: Content, effects: Sequence[Effect], spread: Any, ax: Any) -> Any:
    """Draw the means and the effects; `spread` and `ax` are the user's. Return the Axes."""
    if isinstance(spread, str) and spread == "auto":
        spread = len(content.layout.means) <= _MOST_GROUPS_WITH_SPREAD
    spread = read_spread(spread)
    sheets = effect_sheets(content)
    if not sheets:
        return plot_as_curves(content, effects, spread, ax)
    if sheets[0].has_channels:
        return plot_channel_images(content, effects, sheets[0], spread, ax)
    return plot_surfaces(content, effects, ax)


def effect_sheets(content: Content) -> list[Sheet]:
    """Return the images that one effect takes, or none if it is drawn as curves."""
    outcome = content.outcomes[content.shown[0]]
    channels = content.channels if outcome.statement.channel is None else [0]
    return make_sheets(content.layout, outcome.grid, channels)
