"""Numbers that are measured on curves, which run straight between their grid points.

Values are (n, M, p) and may hold NaN. A feature is (n, p), and NaN where it depends on a gap.
"""

from collections.abc import Callable

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._tolerances import SAME_POSITION


def snapped(position: float, points: Floats) -> float:
    """Return the grid point that a position stands for, or else the position itself."""
    nearest = float(points[np.abs(points - position).argmin()])
    is_same = abs(nearest - position) <= SAME_POSITION * np.diff(points).min()
    return nearest if is_same else position


def value_at(values: Floats, points: Floats, position: float) -> Floats:
    """Return the values at a position within the grid; on a grid point no neighbour is used."""
    after = int(points.searchsorted(position))
    if points[after] == position:
        return values[:, after]
    before = after - 1
    share = (position - points[before]) / (points[after] - points[before])
    return values[:, before] + share * (values[:, after] - values[:, before])


def cut(values: Floats, points: Floats, start: float, end: float) -> tuple[Floats, Floats]:
    """Return the values and the points of a window, which has a point at each of its ends."""
    inside = (start < points) & (points < end)
    first, last = (value_at(values, points, edge)[:, np.newaxis] for edge in (start, end))
    return np.hstack([first, values[:, inside], last]), np.r_[start, points[inside], end]


def peaks_on_edge(values: Floats) -> Mask:
    """Mark, as (n, p), the curves that are highest at their first or last point."""
    return np.asarray(values[:, [0, -1]].max(axis=1) == values.max(axis=1))


def _area(values: Floats, points: Floats) -> Floats:
    return np.asarray(np.trapezoid(values, points, axis=1))


def _peak_position(values: Floats, points: Floats) -> Floats:
    return np.where(np.isnan(values).any(axis=1), np.nan, points[values.argmax(axis=1)])


MEASURES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "area": _area,
    "mean": lambda values, points: _area(values, points) / (points[-1] - points[0]),
    "peak": lambda values, points: values.max(axis=1),
    "trough": lambda values, points: values.min(axis=1),
    "peak_position": _peak_position,
    "trough_position": lambda values, points: _peak_position(-values, points),
}
