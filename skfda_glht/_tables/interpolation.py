"""Interpolate curves that have positions of their own onto one grid."""

from collections.abc import Callable, Sequence
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arguments.parameters import check_count
from skfda_glht._arrays import Floats
from skfda_glht._tolerances import SAME_END

PERCENT = "%"  # the name of the axis of rescaled curves


class RaggedCurve(NamedTuple):
    """One curve at positions of its own, where NaN is a value that was not observed."""

    positions: Floats  # (points,)
    values: Floats  # (points, channels)


def interpolate(
    curves: Sequence[RaggedCurve], grid: Any, describe: Callable[[int], str], *, rescale: Any
) -> tuple[Floats, Floats]:
    """Return the values (curves, points, channels) on one grid, and that grid.

    Each channel is joined by straight lines from its first observed point to its last, and is NaN
    outside them. `grid` and `rescale` are as the caller of `from_curves` gave them, and are checked
    here. `describe` names a curve by its number, for messages.
    """
    if not isinstance(rescale, bool | np.bool_):
        raise ValueError(f"rescale must be True or False; got {rescale!r}.")
    observed_curves = []
    for number, curve in enumerate(curves):
        name_curve = partial(describe, number)
        observed = _observed_points(curve, name_curve)
        observed_curves.append(_in_percent(observed, name_curve) if rescale else observed)

    lowest, highest = _span(observed_curves)
    grid_points = _read_grid(grid, lowest, highest)
    slack = SAME_END * max(abs(lowest), abs(highest))
    n_channels = curves[0].values.shape[1]
    on_grid = np.full((len(curves), len(grid_points), n_channels), np.nan)
    for number, curve in enumerate(observed_curves):
        for channel, values in enumerate(curve.values.T):
            has_value = ~np.isnan(values)
            if not has_value.any():
                continue
            positions = curve.positions[has_value]
            inside = (grid_points >= positions[0] - slack) & (grid_points <= positions[-1] + slack)
            on_grid[number, inside, channel] = np.interp(
                grid_points[inside], positions, values[has_value]
            )
    return on_grid, grid_points


def _observed_points(curve: RaggedCurve, name_curve: Callable[[], str]) -> RaggedCurve:
    """Return the points of one curve that hold a value in any channel, in ascending order."""
    has_value = ~np.isnan(curve.values).all(axis=1)
    positions = curve.positions[has_value]
    values = curve.values[has_value]
    if np.isinf(values).any():
        raise ValueError(
            f"There is an infinite value in {name_curve()}. Correct it, or make it NaN."
        )
    if not np.isfinite(positions).all():
        raise ValueError(
            f"A value of {name_curve()} has no finite position. Correct it, or drop it."
        )

    order = positions.argsort()
    positions = positions[order]
    repeated = positions[1:][np.diff(positions) == 0]
    if len(repeated):
        raise ValueError(
            f"There is a duplicate position, {repeated[0]:g}, in {name_curve()}. Drop or average "
            "the repeats."
        )
    return RaggedCurve(positions, values[order])


def _in_percent(curve: RaggedCurve, name_curve: Callable[[], str]) -> RaggedCurve:
    """Map a curve's ascending positions onto 0 to 100."""
    positions = curve.positions
    if len(positions) < 2:
        raise ValueError(
            f"With fewer than two points, {name_curve()} cannot be rescaled. Leave it out."
        )
    return RaggedCurve((positions - positions[0]) / np.ptp(positions) * 100, curve.values)


def _span(curves: list[RaggedCurve]) -> tuple[float, float]:
    """Return the lowest and highest position of ascending curves, of which some must overlap."""
    positions_by_curve = [curve.positions for curve in curves if len(curve.positions)]
    if not positions_by_curve:
        raise ValueError("The curves hold no values.")
    starts = np.sort([positions[0] for positions in positions_by_curve])
    ends = np.sort([positions[-1] for positions in positions_by_curve])
    follow_one_another = (starts[1:] >= ends[:-1]).all()
    if len(starts) > 1 and follow_one_another:
        raise ValueError(
            "No two curves overlap, so they cannot be compared at any position. Count each "
            "curve's positions from its own start, or pass rescale=True."
        )
    return starts[0], ends[-1]


def _read_grid(grid: Any, lowest: float, highest: float) -> Floats:
    """Return the ascending points that `grid` lists, or so many even ones over the curves' span."""
    if isinstance(grid, Integral) or np.ndim(grid) == 0:
        check_count("grid", grid, 2)
        if lowest == highest:
            raise ValueError(f"The curves have the one position {lowest:g}, so no grid spans them.")
        return np.linspace(lowest, highest, int(grid))

    holds_times = np.asarray(grid).dtype.kind in "mM"
    if holds_times:
        raise ValueError(
            "grid must hold numbers, in the unit of the axis; the curves span "
            f"{lowest:g} to {highest:g}."
        )
    points = np.sort(as_numbers(grid, "grid").astype(float))
    if points.ndim != 1 or not np.isfinite(points).all() or (np.diff(points) == 0).any():
        raise ValueError("grid must be a count, or a list of distinct, finite positions.")
    within_span = (points >= lowest) & (points <= highest)
    if not within_span.any():
        raise ValueError(
            f"No point of grid lies between {lowest:g} and {highest:g}, where the curves are. Give "
            "it in the unit of their positions, which with rescale=True run from 0 to 100."
        )
    return points
