"""The branch on which angles are read: within half a turn of their circular mean.

Angles are one channel's, in turns, of shape (curves, points), and may hold NaN. The mean is
followed along the grid, so the branch winds with the curves and goes on across their gaps.
"""

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._tolerances import END_OF_A_TURN

_HALF_A_TURN = 0.5
_LEAST_CONCENTRATION = 0.5  # the length of the mean of unit vectors, at a circular SD of 67 degrees


def circular_mean(angles: Floats, points: Floats) -> Floats:
    """Return the mean at each point, without jumps, in the turn that moves the fewest angles."""
    is_seen = ~np.isnan(angles).all(axis=0)
    directions = np.angle(_mean_vectors(angles[:, is_seen])) / (2 * np.pi)
    mean = np.interp(points, points[is_seen], np.unwrap(directions, period=1))
    turns = turns_from(angles, mean)
    candidates, counts = np.unique(turns[~np.isnan(turns)], return_counts=True)
    commonest = candidates[counts == counts.max()]
    return mean + commonest[np.abs(commonest).argmin()]


def turns_from(angles: Floats, mean: Floats) -> Floats:
    """Return the whole turns by which each angle lies above the branch of the mean."""
    return np.round(angles - mean)


def is_scattered(angles: Floats, mean: Floats) -> Mask:
    """Mark the points whose angles neither fit into half a turn nor gather on one side."""
    deviations = _deviations(angles, mean)
    spread = np.fmax.reduce(deviations) - np.fmin.reduce(deviations)
    is_wide = spread > _HALF_A_TURN - END_OF_A_TURN
    return np.asarray(is_wide & (np.abs(_mean_vectors(angles)) < _LEAST_CONCENTRATION))


def leaves_branch(angles: Floats, mean: Floats) -> Mask:
    """Mark where a curve has passed the far side of the circle since its last observed point."""
    deviations = _deviations(angles, mean)
    observed_places = np.where(np.isnan(angles), 0, np.arange(angles.shape[1]))
    latest_places = np.maximum.accumulate(observed_places, axis=1)
    held = np.take_along_axis(deviations, latest_places, axis=1)
    return np.asarray(np.abs(np.diff(held, axis=1, prepend=np.nan)) > _HALF_A_TURN)


def _deviations(angles: Floats, mean: Floats) -> Floats:
    return angles - mean - turns_from(angles, mean)


def _mean_vectors(angles: Floats) -> np.ndarray:
    """Return the mean of the unit vectors at each point, as a complex number; 0 for none."""
    is_observed = ~np.isnan(angles)
    vectors = np.exp(2j * np.pi * np.nan_to_num(angles)) * is_observed
    return vectors.sum(axis=0) / np.maximum(is_observed.sum(axis=0), 1)
