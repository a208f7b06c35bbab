"""The titles of an overview, and the notes that say what its numbers cover."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import count
from skfda_glht._reporting.facts.directions import read_directions
from skfda_glht._reporting.plots.means import centres_text
from skfda_glht._reporting.plots.statistic import hypothesis_name
from skfda_glht._reporting.plots.stretches import joins_channels, stretch_label
from skfda_glht._reporting.text.directions import short_direction
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._sample.layout import Layout

from .content import Content, Effect


def means_title(layout: Layout) -> str:
    """Say which means are drawn."""
    return centres_text(layout) or ("means" if len(layout.means) > 1 else "mean")


def effect_title(content: Content, effect: Effect, separator: str = ": ") -> str:
    """Return a hypothesis's name and its p-value."""
    p_value = quote_p(effect.p_value, effect.outcome.alpha)
    if alternative_of(effect):
        p_value = f"one-sided {p_value}"
    if content.correction is not None and len(content.outcomes) > 1:
        p_value = f"adjusted {p_value}"
    return hypothesis_name(effect.outcome) + separator + p_value


def alternative_of(effect: Effect) -> int:
    """Return 1 or -1 for a one-sided test, which only the bootstrap has, and otherwise 0."""
    return 0 if effect.stretches is None else effect.outcome.result.source.alternative


def row_names(effect: Effect) -> list[str]:
    """Name what each row estimates, which is the left side of a hypothesis such as "a = b + 1"."""
    return [
        direction.name if direction.slope is None else f"slope of {direction.name}"
        for direction in read_directions(effect.outcome)
    ]


def stretch_labels(content: Content, effects: Sequence[Effect]) -> dict[str, str]:
    """Return the legend's name for each kind of stretch that was looked for."""
    is_joint = joins_channels(content.outcomes[0]) or any(
        len(each.estimate) > 1 for each in effects
    )
    kinds = [each.stretches.where for each in effects if each.stretches is not None]
    grid = content.layout.grid
    return {
        where: stretch_label(grid, where, is_joint=is_joint)
        for where in sorted(kinds, reverse=True)
    }


def notes(content: Content, effects: Sequence[Effect]) -> list[str]:
    """Return what a reader must know so as not to take the figure for more than it shows."""
    first = effects[0]
    n_hypotheses = len(content.outcomes)
    unit = "term" if first.outcome.statement.place is None else "comparison"
    has_grid = content.layout.grid.size > 1
    sentences = []
    if content.is_cut:
        sentences.append(
            f"Shown are the {len(effects)} of {count(n_hypotheses, unit)} with the smallest "
            "p-values."
        )
    if n_hypotheses > 1 and content.correction is None:
        sentences.append(f"Nothing is adjusted for the number of {unit}s.")
    elif n_hypotheses > 1:
        adjusted = f"The p-values ({content.correction})"
        if first.stretches is not None and not has_grid:
            adjusted += " and shading" if first.band is None else ", limits and shading"
        elif first.stretches is not None:
            adjusted += " and stretches" if first.band is None else ", bands and stretches"
        sentences.append(f"{adjusted} are adjusted over all {count(n_hypotheses, unit)}.")
    channel_counts = {_count_tested_channels(effect.outcome) for effect in effects}
    if max(channel_counts) > 1:
        channels = _channels_text(channel_counts, content.layout.grid.channel_noun)
        has_joint_stretches = first.stretches is not None and joins_channels(content.outcomes[0])
        subject = "Each p-value and stretch" if has_joint_stretches and has_grid else "Each p-value"
        sentences.append(f"{subject} is of {channels} together, not of any one.")
    if alternative := alternative_of(first):
        direction = f"estimate {'>' if alternative > 0 else '<'} null value"
        if n_hypotheses == 1:
            direction = short_direction(read_directions(first.outcome)[0], rises=alternative > 0)
        sentences.append(f"The alternative is {direction}.")
    if first.stretches is None and has_grid:
        sentences.append("This test gives no band, and does not say where an effect lies.")
    return sentences


def _channels_text(channel_counts: set[int], noun: str) -> str:
    """Name the channels that the hypotheses cover, with their number if all have the same."""
    if len(channel_counts) > 1:
        return f"all its tested {noun}s"
    (n_channels,) = channel_counts
    return f"both {noun}s" if n_channels == 2 else f"all {n_channels:,} tested {noun}s"


def _count_tested_channels(outcome: Outcome) -> int:
    """Return the number of channels that have a place in the region with enough data."""
    if not outcome.layout.places.by_channel:
        return len(outcome.grid.channel_names)
    test = outcome.result.pointwise
    is_used = (
        np.ones(test.tested.shape, dtype=np.bool_) if test.left_out is None else ~test.left_out
    )
    on_grid = outcome.layout.on_grid(is_used, fill=False)
    return int(on_grid.reshape(outcome.grid.size, -1).any(axis=0).sum())
