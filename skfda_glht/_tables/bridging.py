"""Read a curve off on a grid, crossing only the gaps that `max_gap` allows."""

import datetime as dt
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.locating.holes import find_holes
from skfda_glht._tables.parsing.times.kinds import TimeUnit
from skfda_glht._tolerances import SAME_POSITION, WRITTEN_ROUNDING

from .preparation import Preparation

# Where the longest step is this many times the shortest, a sample may be absent.
_UNEVEN_RATIO = 1.75

_DURATIONS = {
    unit: dt.timedelta(**{unit: 1})
    for unit in ("milliseconds", "seconds", "minutes", "hours", "days", "weeks")
}


class Samples(NamedTuple):
    """Those channels of one curve that have their values at the same positions."""

    positions: Floats  # ascending
    values: Floats  # (points, channels)
    missing_at: Floats  # the ascending positions at which they have NaN


class Reading(NamedTuple):
    """What it took to read some samples of one curve off on the grid."""

    curve: int
    interpolated: bool
    uneven: bool
    has_gap: bool  # whether or not a grid point lies in it
    n_filled: int
    longest_filled: float


def read_max_gap(max_gap: Any, time_unit: TimeUnit | None) -> float | None:
    """Return the readers' argument as a length in the unit of the positions, or None.

    `time_unit` is that of their `Axis`.
    """
    if max_gap is None:
        return None
    length = max_gap
    if isinstance(max_gap, dt.timedelta | np.timedelta64):
        unit = None if time_unit is None else _DURATIONS.get(time_unit.name)
        if unit is None:
            raise ValueError(
                f"max_gap={max_gap!r} is a duration, but the positions are not clock times, "
                "durations or dates. Give it as a number, in the unit of the positions."
            )
        length = pd.Timedelta(max_gap) / unit
    if not isinstance(length, Real) or isinstance(length, bool) or not float(length) >= 0:
        raise ValueError(
            "max_gap must be a length of at least 0 in the unit of the positions, a duration such "
            f"as pd.Timedelta('2h'), or np.inf to bridge every gap; got {max_gap!r}."
        )
    return float(length)


def read_off(
    curve: int, samples: Samples, on_axis: Floats, grid: Floats, max_gap: float | None, slack: float
) -> tuple[Floats, Reading]:
    """Return the values (points, channels) on the `grid`, with NaN in open gaps and past the ends.

    `on_axis` holds the samples' positions in the grid's unit, which differs if they are rescaled.
    A grid point within `slack` of the first or last sample counts as on it.
    """
    steps = np.diff(samples.positions)
    is_gap = _mark_gaps(samples)
    stays_open = is_gap if max_gap is None else steps > max_gap * (1 + WRITTEN_ROUNDING)

    values = np.column_stack([np.interp(grid, on_axis, channel) for channel in samples.values.T])
    values[(grid < on_axis[0] - slack) | (grid > on_axis[-1] + slack)] = np.nan
    between, step_of_point = _points_between(on_axis, grid)
    values[between[stays_open[step_of_point]]] = np.nan

    crossed = step_of_point[~stays_open[step_of_point]]
    filled = crossed[is_gap[crossed]]
    plain_steps = steps[~is_gap]
    interpolated = len(filled) < len(crossed)
    return values, Reading(
        curve=curve,
        interpolated=interpolated,
        uneven=interpolated and bool(plain_steps.max() > _UNEVEN_RATIO * plain_steps.min()),
        has_gap=bool(is_gap.any()) or len(samples.missing_at) > 0,
        n_filled=len(filled) * values.shape[1],
        longest_filled=float(steps[filled].max(initial=0)),
    )


def _mark_gaps(samples: Samples) -> Mask:
    """Mark the steps between samples that pass over a NaN, or are unusually long."""
    n_missing_to_start = samples.missing_at.searchsorted(samples.positions[:-1], side="right")
    n_missing_before_end = samples.missing_at.searchsorted(samples.positions[1:], side="left")
    is_gap = n_missing_before_end > n_missing_to_start
    is_gap[find_holes(samples.positions)] = True
    return is_gap


def _points_between(positions: Floats, grid: Floats) -> tuple[Indices, Indices]:
    """Return the grid points that lie between two positions and on neither, and their steps."""
    inside = np.flatnonzero((grid > positions[0]) & (grid < positions[-1]))
    if not len(inside):
        return inside, inside
    points = grid[inside]
    step_of_point = positions.searchsorted(points) - 1
    to_nearest = np.minimum(
        points - positions[step_of_point], positions[step_of_point + 1] - points
    )
    is_between = to_nearest > SAME_POSITION * np.diff(positions).min()
    return inside[is_between], step_of_point[is_between]


def bridge(values: Floats, grid: Floats, max_gap: float | None) -> tuple[Floats, list[Reading]]:
    """Fill the inner runs of NaN up to `max_gap` in values (curves, points, channels) on a grid."""
    if max_gap is None:
        return values, []
    bridged = values.copy()
    readings = []
    missing = np.isnan(values)
    for curve, channel in np.argwhere(missing.any(axis=1) & ~missing.all(axis=1)).tolist():
        has_value = ~missing[curve, :, channel]
        observed = values[curve, has_value, channel, np.newaxis]
        samples = Samples(grid[has_value], observed, grid[~has_value])
        bridged[curve, :, channel, np.newaxis], reading = read_off(
            curve, samples, samples.positions, grid, max_gap, slack=0
        )
        readings.append(reading)
    return bridged, readings


def account_of(values: Floats, readings: Sequence[Reading], axis_name: str | None) -> Preparation:
    """Add up the readings that led to these values (curves, points, channels)."""
    gapped = set(np.flatnonzero(np.isnan(values).any(axis=(1, 2))).tolist())
    return Preparation(
        n_curves=len(values),
        interpolated=any(reading.interpolated for reading in readings),
        uneven=any(reading.uneven for reading in readings),
        n_incomplete=len(gapped | {reading.curve for reading in readings if reading.has_gap}),
        n_filled=sum(reading.n_filled for reading in readings),
        n_filled_curves=len({reading.curve for reading in readings if reading.n_filled}),
        longest_filled=max((reading.longest_filled for reading in readings), default=0.0),
        axis_name=axis_name,
        n_gapped=len(gapped),
    )
