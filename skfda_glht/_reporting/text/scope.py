"""What was tested, in words: the region, the direction, and which places are neighbours."""

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count
from skfda_glht._reporting.facts.directions import read_directions
from skfda_glht._sample.layout import Layout
from skfda_glht._statistics.resampling.result import Bootstrap

from .directions import short_direction
from .positions import axis_names, list_points

_MOST_CHANNELS = 6  # that are named


def tested_extent(layout: Layout, *, comparisons: bool = False) -> str:
    """Return what pointwise p-values are adjusted over, such as "the grid and all channels"."""
    is_whole = layout.places.region is None
    parts = ["the grid" if is_whole else "the tested region"]
    if layout.grid.size == 1:
        parts = ["all features" if is_whole else "the tested features"]
    elif layout.places.per_point > 1:
        parts.append("all channels" if is_whole else "its channels")
    if comparisons:
        parts.append("all comparisons")
    return and_list(parts)


def scope_facts(layout: Layout) -> dict[str, str]:
    """Return a summary's lines on the region, a periodic grid, and channels that are apart."""
    places = layout.places
    facts = {}
    if places.region is not None:
        facts["Region"] = _region_text(layout)
    if places.periodic:
        facts["Periodic"] = "the last point is a neighbour of the first"
    if places.by_channel:
        noun = layout.grid.channel_noun
        facts[f"By {noun}"] = f"each {noun} is tested {_apart(layout)}, {_neighbours(layout)}"
    return facts


def scope_sentences(layout: Layout) -> list[str]:
    """Say the same for a paper."""
    places = layout.places
    sentences = []
    if places.region is not None:
        sentences.append(f"The test was restricted to a region of {_region_text(layout)}.")
    if places.periodic:
        sentences.append(
            "The grid was taken as periodic, with its last point a neighbour of its first."
        )
    if places.by_channel:
        noun = layout.grid.channel_noun
        sentences.append(f"Each {noun} was tested {_apart(layout)}, {_neighbours(layout)}.")
    return sentences


def _apart(layout: Layout) -> str:
    return "apart at each point" if layout.grid.size > 1 else "apart"


def _neighbours(layout: Layout) -> str:
    adjacency = layout.places.adjacency
    noun = layout.grid.channel_noun
    if adjacency is None or not adjacency.size:
        return f"and no {noun}s count as neighbours"
    return f"with an adjacency of {count(adjacency.shape[1], 'pair')} of neighbouring {noun}s"


def _region_text(layout: Layout) -> str:
    """Return "41 of the 101 grid points (t = 0.2 to 0.6)", with any choice of channels."""
    grid = layout.grid
    region = layout.places.region
    assert region is not None
    if grid.size == 1:
        names = _channel_list(layout, region[0])
        return f"{np.count_nonzero(region):,} of the {count(region.size, 'feature')} ({names})"
    points = layout.tested_points
    text = f"{np.count_nonzero(points):,} of the {count(grid.size, 'grid point')}"
    if len(grid.shape) == 1:
        text += f" ({axis_names(grid)[0]} = {list_points(grid, points)})"
    channels = np.asarray(region.any(axis=0))
    if not channels.all():
        text += f" in {_channel_list(layout, channels)}"
    if not region[points][:, channels].all():
        text += f", at {np.count_nonzero(region):,} of their pairs of a point and a channel"
    return text


def _channel_list(layout: Layout, marked: np.ndarray) -> str:
    names = layout.grid.channels
    return and_list([names[channel] for channel in np.flatnonzero(marked)], _MOST_CHANNELS)


def marked_places_text(outcome: Outcome, marked: np.ndarray, *, counted: bool) -> str:
    """Say where tested places are marked: "at 0 to 0.1, 1", or "at 3 grid points (0 to 0.1, 1)".

    By channel, it names the channels that have any too. Of features it says "in area and peak".
    """
    layout = outcome.layout
    on_grid = layout.places.spread(marked, fill=False).reshape(layout.grid.size, -1)
    if layout.grid.size == 1:
        names = np.array(outcome.grid.channels)
        return f"in {and_list(names[np.broadcast_to(on_grid[0], names.shape)].tolist())}"
    points = on_grid.any(axis=1)
    text = list_points(layout.grid, points)
    if counted:
        text = f"{count(int(np.count_nonzero(points)), 'grid point')} ({text})"
    channels = on_grid.any(axis=0)
    if on_grid[points].all():
        return f"at {text}"
    some_of = "" if on_grid[points][:, channels].all() else "one or more of "
    return f"at {text} in {some_of}{_channel_list(layout, channels)}"


def alternative_facts(outcome: Outcome) -> dict[str, str]:
    """Return a summary's line on a one-sided bootstrap test."""
    alternative = _alternative_text(outcome)
    return {"Alternative": f"one-sided, {alternative}"} if alternative else {}


def alternative_sentence(outcome: Outcome) -> str:
    """Say the same for a paper; empty if the test is two-sided."""
    alternative = _alternative_text(outcome)
    return f"The test was one-sided, with the alternative {alternative}." if alternative else ""


def unsigned_effect_sentence(outcome: Outcome) -> str:
    """Say that the effect size of a one-sided test is not one-sided; empty for any other test."""
    if not isinstance(outcome.result, Bootstrap) or not outcome.result.source.alternative:
        return ""
    return "The effect size counts differences in both directions."


def _alternative_text(outcome: Outcome) -> str:
    sign = outcome.result.source.alternative
    if not sign:
        return ""
    somewhere = ""
    if outcome.layout.domain_in_channels.n_places > 1:
        somewhere = " somewhere" if outcome.grid.size > 1 else " in some feature"
    if outcome.statement.place is not None:  # one wording for all the comparisons of a family
        right_side = "0" if outcome.statement.null_value is None else "its null value"
        side = "above" if sign > 0 else "below"
        return f"that a comparison is {side} {right_side}{somewhere}"
    (direction,) = read_directions(outcome)
    return short_direction(direction, rises=sign > 0) + somewhere
