"""Interpolate curves that have positions of their own onto one grid."""

from collections.abc import Callable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arguments.parameters import check_count
from skfda_glht._arrays import Floats

PERCENT = "%"


def resample(
    curves: Sequence[tuple[Floats, Floats]],
    grid: Any,
    rescale: Any,
    describe: Callable[[int], str],
) -> tuple[Floats, Floats]:
    """Return values (n, M, p) and the grid, from each curve's positions (m,) and values (m, p).

    A NaN is a point that was not observed. Each channel is joined by straight lines from its first
    observed point to its last, and is NaN outside them.
    """
    if not isinstance(rescale, bool | np.bool_):
        raise ValueError(f"rescale must be True or False; got {rescale!r}.")
    observed = [
        _observed(*curve, bool(rescale), partial(describe, i)) for i, curve in enumerate(curves)
    ]
    ends = np.array([positions[[0, -1]] for positions, _ in observed if len(positions)])
    if not len(ends):
        raise ValueError("The curves hold no values.")
    if len(ends) > 1 and (np.sort(ends[:, 0])[1:] >= np.sort(ends[:, 1])[:-1]).all():
        raise ValueError(
            "No two curves overlap, so they cannot be compared at any position. Count each "
            "curve's positions from its own start, or pass rescale=True."
        )
    points = _read_grid(grid, ends.min(), ends.max())
    # Rounding must not push a grid point past the end of a curve.
    slack = 8 * np.finfo(float).eps * np.abs(ends).max()
    result = np.full((len(curves), len(points), curves[0][1].shape[1]), np.nan)
    for curve, (positions, values) in zip(result, observed, strict=True):
        for channel, column in zip(curve.T, values.T, strict=True):
            seen = ~np.isnan(column)
            if seen.any():
                own = positions[seen]
                inside = (points >= own[0] - slack) & (points <= own[-1] + slack)
                channel[inside] = np.interp(points[inside], own, column[seen])
    return result, points


def _observed(
    positions: Floats, values: Floats, rescale: bool, name: Callable[[], str]
) -> tuple[Floats, Floats]:
    """Return the points of one curve that hold a value, in ascending order."""
    seen = ~np.isnan(values).all(axis=1)
    positions, values = positions[seen], values[seen]
    if np.isinf(values).any():
        raise ValueError(f"There is an infinite value in {name()}. Correct it, or make it NaN.")
    if not np.isfinite(positions).all():
        raise ValueError(f"A value of {name()} has no finite position. Correct it, or drop it.")
    order = positions.argsort()
    positions, values = positions[order], values[order]
    if len(repeated := positions[1:][np.diff(positions) == 0]):
        raise ValueError(
            f"There is a duplicate position, {repeated[0]:g}, in {name()}. Drop or average the "
            "repeats."
        )
    if not rescale:
        return positions, values
    if len(positions) < 2:
        raise ValueError(f"With fewer than two points, {name()} cannot be rescaled. Leave it out.")
    return (positions - positions[0]) / np.ptp(positions) * 100, values


def _read_grid(grid: Any, low: float, high: float) -> Floats:
    if isinstance(grid, Integral) or np.ndim(grid) == 0:
        check_count("grid", grid, 2)
        if low == high:
            raise ValueError(f"The curves have the one position {low:g}, so no grid spans them.")
        return np.linspace(low, high, int(grid))
    if np.asarray(grid).dtype.kind in "mM":
        raise ValueError(
            f"grid must hold numbers, in the unit of the axis; the curves span {low:g} to {high:g}."
        )
    points = np.sort(as_numbers(grid, "grid").astype(float))
    if points.ndim != 1 or not np.isfinite(points).all() or (np.diff(points) == 0).any():
        raise ValueError("grid must be a count, or a list of distinct, finite positions.")
    if not ((points >= low) & (points <= high)).any():
        raise ValueError(
            f"No point of grid lies between {low:g} and {high:g}, where the curves are. Give it in "
            "the unit of their positions, which with rescale=True run from 0 to 100."
        )
    return points
