"""Angles that wrap: they pass one end of their scale, and come back in at the other.

Values are one channel's, of shape (curves, points), and may hold NaN. The `period` is one whole
turn in their units.
"""

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._tolerances import END_OF_A_TURN

from .observed import observed_median

TURN_IN_DEGREES = 360
TURN_IN_RADIANS = 2 * np.pi


# These four are in turns.
_BOTH_ENDS = 11 / 12  # a wider range of values reaches both ends of the scale
_WHOLE_STEP = 0.8  # a longer step between neighbouring points is a wrap
_ROUGH_STEP = 0.25  # a step between this and a whole one is a sign of a rough curve
_STRAY_SIZE = 2  # a curve that goes farther from zero has another fault

_MOST_SHARE_OF_STRAYS = 0.25
_LEAST_WHOLE_TO_ROUGH_STEPS = 3  # the ratio of their numbers
_FEWEST_CURVES = 6  # to tell which lie across the cut


def across_the_cut(values: Floats, period: float) -> Mask:
    """Mark the curves that are near the others on a circle, but at the far end of the scale.

    Each point is looked at by itself, so a few probed points will do.
    """
    is_across = np.zeros(len(values), dtype=bool)
    values = _without_strays(values, period)
    if len(values) < _FEWEST_CURVES or not _span_one_turn(values, period):
        return is_across
    ordered = np.sort(values, axis=0)
    spacings = np.nan_to_num(np.diff(ordered, axis=0))
    ranges = np.fmax.reduce(values) - ordered[0]
    is_split = (spacings.max(axis=0) > period / 2) & (ranges > period * _BOTH_ENDS)
    for point in np.flatnonzero(is_split):
        top_of_low_side = ordered[spacings[:, point].argmax(), point]
        low_side = values[:, point] <= top_of_low_side
        high_side = values[:, point] > top_of_low_side
        is_across |= min(low_side, high_side, key=np.count_nonzero)
    if is_across.sum() == 1:  # one curve alone could be the tail of a skewed variable
        is_across[:] = False
    return is_across


def wrapping(values: Floats, shape: tuple[int, ...], period: float) -> Mask:
    """Mark the whole curves that jump by nearly a turn, or lie a turn away from the others.

    `shape` is that of the grid, and says which points are neighbours.
    """
    values = _without_strays(values, period)
    if not _span_one_turn(values, period):
        return np.zeros(len(values), dtype=bool)
    jumps = _jump_by_a_turn(values, shape, period)
    if jumps.any():
        distances = np.abs(values - observed_median(values))
        is_a_turn_away = observed_median(distances.T) > period / 2
        return jumps | is_a_turn_away
    if period == TURN_IN_DEGREES:
        return across_the_cut(values, period)
    # A spread of 2 pi is too common in other data to mean anything by itself.
    return np.zeros(len(values), dtype=bool)


def _jump_by_a_turn(values: Floats, shape: tuple[int, ...], period: float) -> Mask:
    """Mark the curves that step by nearly a turn along some axis of the grid."""
    n_curves = len(values)
    on_grid = values.reshape(n_curves, *shape)
    grid_axes = range(1, on_grid.ndim)
    steps = np.hstack(
        [np.abs(np.diff(on_grid, axis=axis)).reshape(n_curves, -1) for axis in grid_axes]
    )
    is_whole = steps > _WHOLE_STEP * period
    is_rough = (steps > _ROUGH_STEP * period) & ~is_whole
    # A rough curve would take steps of every size, not just small ones and whole turns.
    if is_whole.sum() > _LEAST_WHOLE_TO_ROUGH_STEPS * is_rough.sum():
        return np.asarray(is_whole.any(axis=1))
    return np.zeros(n_curves, dtype=bool)


def _without_strays(values: Floats, period: float) -> Floats:
    """Put NaN for a few curves that reach far past one turn, which is another fault."""
    is_stray = (np.abs(values) > _STRAY_SIZE * period).any(axis=1, keepdims=True)
    if 0 < is_stray.mean() < _MOST_SHARE_OF_STRAYS:
        return np.where(is_stray, np.nan, values)
    return values


def _span_one_turn(values: Floats, period: float) -> bool:
    """Tell whether the values reach both ends of one turn, from zero or about zero."""
    lowest = np.fmin.reduce(values, axis=None)
    highest = np.fmax.reduce(values, axis=None)
    slack = END_OF_A_TURN * period
    fits_from_zero = lowest >= -slack and highest <= period + slack
    fits_about_zero = max(-lowest, highest) <= period / 2 + slack
    reaches_both_ends = highest - lowest > period * _BOTH_ENDS
    return bool((fits_from_zero or fits_about_zero) and reaches_both_ends)
