"""Match the names and positions on a null value with those of the curves."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean, folded, label_text
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.labelled import even_points


def find_names(wanted: Sequence[str], given: Sequence[Hashable]) -> list[int] | None:
    """Return where each wanted name stands among the given ones, if each stands there once."""
    for text in (lambda name: label_text(clean(name)), folded):
        ours, theirs = list(map(text, wanted)), list(map(text, given))
        if len(set(ours)) == len(ours) and all(theirs.count(name) == 1 for name in ours):
            return [theirs.index(name) for name in ours]
    return None


def shares_a_name(wanted: Sequence[Hashable], given: Sequence[Hashable]) -> bool:
    """Tell whether any name, other than None, is in both."""
    ours = {folded(name) for name in wanted if name is not None}
    return any(name is not None and folded(name) in ours for name in given)


def match_channels(values: Floats, given: Sequence[Hashable], grid: Grid, name: str) -> Floats:
    """Return values of shape (rows, points, channels) with the channels of the grid."""
    own = grid.channel_names
    if tuple(given) == own or all(channel is None for channel in given):
        return values
    if (places := find_names(grid.channels, given)) is not None:
        return values[:, :, places]
    if all(channel is None for channel in own):
        return values
    found = f"{name} has the channels {quoted_list(given)}, but X has {quoted_list(own)}"
    misplaced = len(given) != len(own) or any(
        shares_a_name(own, [channel]) and not shares_a_name([ours], [channel])
        for ours, channel in zip(own, given, strict=True)
    )
    if misplaced and (len(given) > 1 or shares_a_name(own, given)):
        raise ValueError(f"{found}. Give it a value for each channel of X, under the same name.")
    use = "They are matched by position" if len(given) == len(own) else "It serves for them all"
    warn(f"{found}. {use}; to match by name, give both the same names.")
    return values


def match_rows(values: Floats, given: Sequence[Hashable] | None, rows: Sequence[str]) -> Floats:
    """Put values that are named after the rows of the contrast in the order of those rows."""
    if given is None or not shares_a_name(rows, given) or list(given) == list(rows):
        return values
    if (places := find_names(rows, given)) is None:
        raise ValueError(
            f"The null value names the rows {quoted_list(given)}, but the contrast has "
            f"{quoted_list(rows)}. Give a value for each row, under the same name."
        )
    return values[places]


def match_axes(given: Sequence[Hashable], grid: Grid) -> list[int]:
    """Return the axis of a surface that goes with each axis of the grid."""
    named = len(given) > 1 and None not in grid.axis_names
    places = find_names([str(name) for name in grid.axis_names], given) if named else None
    return list(range(len(given))) if places is None else places


def find_points(positions: Floats, points: Floats) -> Indices | None:
    """Return the place of each ascending point among the positions, if all are there."""
    if len(np.unique(positions)) < len(positions):
        return None
    order = positions.argsort()
    # Positions may have been rounded on their way through a file, or to single precision.
    slack = 1e-3 * np.diff(points).min() if len(points) > 1 else 1e-7 * abs(points[0])
    places = pd.Index(positions[order]).get_indexer(points, method="nearest", tolerance=slack)
    return None if (places < 0).any() or len(set(places)) < len(places) else order[places]


def has_no_positions(grid: Grid) -> bool:
    """Tell whether the curves came as an array, so that only the order of their points counts."""
    even = even_points(grid.size)
    return grid.axis_names == (None,) and np.allclose(grid.points[0], even, rtol=1e-12)


def check_given_order(positions: Floats, name: str) -> None:
    """Warn if labels that cannot be matched with X seem to have been put out of order."""
    steps = np.diff(positions)
    numbered = np.array_equal(np.sort(positions), np.arange(len(positions)))
    if (steps < 0).any() and (numbered or (steps > 0).any()):
        warn(
            f"The labels of {name} are out of order, and X has no positions to match them with, "
            f"so its values are taken as they stand. Pass {name}.sort_index() to sort them, or "
            f"{name}.to_numpy() to keep their order."
        )


def check_same_units(positions: Floats, points: Floats, name: str) -> None:
    """Refuse one value a point over another range, as when percent stand for fractions."""
    ends = positions.min(), positions.max()
    if not np.allclose(ends, points[[0, -1]], rtol=0, atol=1e-3 * np.ptp(points)):
        raise ValueError(
            f"{name} has a value for each point, but its labels run from {ends[0]:g} to "
            f"{ends[1]:g} and the grid of X from {points[0]:g} to {points[-1]:g}. Pass "
            f"{name}.to_numpy() to match them in order, or an FDataGrid to interpolate."
        )
