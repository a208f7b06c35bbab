"""What the screening rules share: the rows of each cell, and averages that pass over NaN.

Unless it says otherwise, a rule takes one channel's values, of the shape (curves, points), which
may hold NaN. It compares a curve with the median of its own cell, so that unequal variances raise
no alarm and several faults do not hide each other.
"""

import numpy as np

from skfda_glht._arrays import Floats, Indices


def cell_rows(labels: Indices) -> list[Indices]:
    """Return the rows of each cell that has any, given the cell of each row."""
    order = labels.argsort(kind="stable")
    later_starts = np.flatnonzero(np.diff(labels[order])) + 1
    return np.split(order, later_starts)


def observed_mean(values: Floats, axis: int) -> Floats:
    """Return the mean of what is not NaN, and NaN without a warning where nothing is."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts, counts, np.nan)


def observed_median(values: Floats) -> Floats:
    """Return the median along the first axis of what is not NaN, and NaN where nothing is."""
    ordered = np.sort(values, axis=0)  # NaN goes last
    counts = (~np.isnan(values)).sum(axis=0, keepdims=True)
    lower_middle = np.take_along_axis(ordered, (counts - 1) // 2, axis=0)[0]
    upper_middle = np.take_along_axis(ordered, counts // 2, axis=0)[0]
    return (lower_middle + upper_middle) / 2


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """Return a view of at most `most` evenly spaced rows."""
    return rows[:: len(rows) // most + 1]
