"""Choose the hypotheses and channels that an overview shows, and hold their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import quoted_list
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.plots.differences import BandValues
from skfda_glht._reporting.plots.selection import choose_places
from skfda_glht._reporting.plots.sheets import MOST_CHANNELS_AS_CURVES
from skfda_glht._reporting.plots.statistic import hypothesis_name
from skfda_glht._reporting.plots.stretches import Stretches, tested_places
from skfda_glht._sample.layout import Layout

# Unless the user names them, an overview shows this many hypotheses at most. Four factors have 15.
_MOST_HYPOTHESES = 15
# Fewer are shown if each takes a row of panels, one a channel.
_MOST_ROWS_OF_PANELS = 8


@dataclass(frozen=True, eq=False)
class Content:
    """All the hypotheses of one fit, and what is shown of them."""

    layout: Layout
    outcomes: Sequence[Outcome]
    p_values: Sequence[float]  # after any correction
    correction: str | None  # its name
    shown: list[int]  # among the hypotheses
    channels: list[int]  # among those of the layout
    is_cut: bool  # whether hypotheses were left out for want of room


@dataclass(frozen=True, eq=False)
class Effect:
    """One hypothesis as it is drawn. Arrays are (row, point, channel), for its own channels."""

    outcome: Outcome
    p_value: float
    estimate: Floats  # NaN outside the region
    # A test that does not say where has none of these, and an image has no band.
    stretches: Stretches | None = None
    band: BandValues | None = None
    level: float | None = None  # of the band

    @property
    def departure(self) -> Floats:
        """The estimate less the null value."""
        return self.estimate - null_value(self.outcome)

    def channels_among(self, channels: list[int]) -> list[int]:
        """Return the places in its arrays of those of the layout's `channels` that it has."""
        return channels if self.outcome.statement.channel is None else [0]

    def with_same_units(self, effects: Sequence["Effect"]) -> list["Effect"]:
        """Return the effects that can share its scale. A coefficient has units of its own."""
        if not self.outcome.layout.weighs_cells:
            return [self]
        channel = self.outcome.statement.channel
        return [each for each in effects if each.outcome.statement.channel == channel]


def choose_content(
    layout: Layout,
    outcomes: Sequence[Outcome],
    p_values: Sequence[float],
    correction: str | None,
    rows: Any,
    channels: Any,
) -> Content:
    """Read the user's `rows` and `channels`. Of too many hypotheses, keep the smallest p-values."""
    names = [hypothesis_name(outcome) for outcome in outcomes]
    shown = choose_places(rows, names, "rows")
    chosen_channels = choose_places(channels, layout.grid.channels, "channels")
    own_channels = [outcome.statement.channel for outcome in outcomes]
    has_own_channels = own_channels[0] is not None
    if has_own_channels:
        tested = dict.fromkeys(layout.grid.channels[own_channels[each] or 0] for each in shown)
        shown = [each for each in shown if own_channels[each] in chosen_channels]
        if not shown:
            noun = layout.grid.channel_noun
            raise ValueError(
                f"None of these {noun}s was tested. Choose among {quoted_list(tested)}, or leave "
                "channels at None."
            )

    takes_a_row = not has_own_channels and 1 < len(chosen_channels) <= MOST_CHANNELS_AS_CURVES
    most = _MOST_ROWS_OF_PANELS if takes_a_row else _MOST_HYPOTHESES
    is_cut = rows is None and len(shown) > most
    if is_cut:
        # Resampled p-values often tie at their floor, and then the larger effect goes first.
        ranked = sorted(
            shown, key=lambda each: (p_values[each], -outcomes[each].result.effect_size)
        )
        shown = sorted(ranked[:most])
    if has_own_channels:
        in_use = {own_channels[each] for each in shown}
        chosen_channels = [channel for channel in chosen_channels if channel in in_use]
    return Content(layout, outcomes, p_values, correction, shown, chosen_channels, is_cut)


def estimated_effects(content: Content) -> list[Effect]:
    """Return the effects of a test that does not say where: its contrasts of the means."""
    return [
        Effect(content.outcomes[each], content.p_values[each], _contrast(content.outcomes[each]))
        for each in content.shown
    ]


def _contrast(outcome: Outcome) -> Floats:
    means = outcome.layout.means
    if outcome.statement.channel is not None:
        means = means[:, :, [outcome.statement.channel]]
    rows = []
    for weights in outcome.statement.contrast.weights:
        is_used = weights != 0  # a cell that is not may have no mean
        rows.append(np.tensordot(weights[is_used], means[is_used], axes=1))
    return np.where(tested_places(outcome.layout, outcome.grid), rows, np.nan)
