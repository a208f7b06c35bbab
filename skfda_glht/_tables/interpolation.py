"""Interpolate curves that have positions of their own onto one grid."""

from collections.abc import Callable, Sequence, Sized
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._arguments.limits import MAX_GRID_POINTS, MAX_GRID_VALUES
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arguments.parameters import check_count
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import count
from skfda_glht._tolerances import SAME_END

from .bridging import Samples, account_of, read_off
from .preparation import Preparation

PERCENT = "%"  # the name of the axis of rescaled curves

# Past the limits, a grid may still be this many times as large as the data that are put on it.
_HARMLESS_GROWTH = 2


class Track(NamedTuple):
    """The channels of one curve that share their positions. NaN is a value that is missing."""

    curve: int
    first_channel: int
    positions: Floats  # (points,), in any order
    values: Floats  # (points, channels)


class Gridding(NamedTuple):
    """The readers' arguments of the same names; `grid` is as the caller gave it."""

    grid: Any
    rescale: bool
    max_gap: float | None


class OnGrid(NamedTuple):
    """Values (curves, points, channels) at ascending positions, and how they got there."""

    values: Floats
    positions: Floats
    preparation: Preparation


class _Part(NamedTuple):
    """Samples, with the numbers of their curve and channels."""

    curve: int
    channels: Indices
    samples: Samples


def check_rescale(rescale: Any) -> None:
    """Refuse anything but True and False."""
    if not isinstance(rescale, bool | np.bool_):
        raise ValueError(f"rescale must be True or False; got {rescale!r}.")


def check_size(shape: tuple[int, int, int], n_given: int, way_out: str) -> None:
    """Refuse to make a huge array (curves, points, channels) out of `n_given` values."""
    n_curves, n_points, n_channels = shape
    n_values = n_curves * n_points * n_channels
    if n_values <= _HARMLESS_GROWTH * n_given:
        return
    if n_points > MAX_GRID_POINTS:
        raise ValueError(
            f"The grid would have {n_points:,} points, past the limit of {MAX_GRID_POINTS:,}, for "
            f"{count(n_given, 'value')} in all. {way_out}"
        )
    if n_values > MAX_GRID_VALUES:
        raise ValueError(
            f"{count(n_curves, 'curve')} at {count(n_points, 'grid point')} in "
            f"{count(n_channels, 'channel')} would be {n_values:,} values, past the limit of "
            f"{MAX_GRID_VALUES:,}, made out of {n_given:,}. {way_out}"
        )


def interpolate(
    tracks: Sequence[Track],
    gridding: Gridding,
    describe: Callable[[int], str],
    axis_name: str | None,
) -> OnGrid:
    """Join each channel's values by straight lines, and read them off on one grid.

    A channel is NaN before its first value, after its last, and in its gaps. `describe` names a
    curve by its number, for messages, and `axis_name` is that of the tracks' positions.
    """
    n_curves = max(track.curve for track in tracks) + 1
    n_channels = max(track.first_channel + track.values.shape[1] for track in tracks)
    n_given = sum(track.values.size for track in tracks)
    shape = n_curves, _count_points(gridding.grid), n_channels
    check_size(shape, n_given, "Pass a grid with fewer points.")

    parts = []
    for track in tracks:
        parts += _split_channels(track, partial(describe, track.curve))
    starts, ends = _ends_of_curves(parts, n_curves)
    if gridding.rescale:
        _check_can_rescale(starts, ends, describe)
    lowest, highest = (0.0, 100.0) if gridding.rescale else _span(starts, ends)
    grid = _read_grid(gridding.grid, lowest, highest)

    slack = SAME_END * max(abs(lowest), abs(highest))
    values = np.full(shape, np.nan)
    readings = []
    trimmed = set()
    for curve, channels, samples in parts:
        on_axis = samples.positions
        if gridding.rescale:
            start, end = starts[curve], ends[curve]
            on_axis = (on_axis - start) / (end - start) * 100
            if ((samples.missing_at < start) | (samples.missing_at > end)).any():
                trimmed.add(curve)
        values[curve][:, channels], reading = read_off(
            curve, samples, on_axis, grid, gridding.max_gap, slack
        )
        readings.append(reading)
    account = account_of(values, readings, axis_name)
    account = replace(account, rescaled=bool(gridding.rescale), n_trimmed=len(trimmed))
    return OnGrid(values, grid, account)


def _split_channels(track: Track, name_curve: Callable[[], str]) -> list[_Part]:
    """Check a track, and return its complete channels together and those with NaN one by one."""
    order = track.positions.argsort()
    positions = track.positions[order]
    values = track.values[order]
    missing = np.isnan(values)
    observed = positions[~missing.all(axis=1)]
    if np.isinf(values).any():
        raise ValueError(
            f"There is an infinite value in {name_curve()}. Correct it, or make it NaN."
        )
    if not np.isfinite(observed).all():
        raise ValueError(
            f"A value of {name_curve()} has no finite position. Correct it, or drop it."
        )
    repeated = observed[1:][np.diff(observed) == 0]
    if len(repeated):
        raise ValueError(
            f"There is a duplicate position, {repeated[0]:g}, in {name_curve()}. Drop or average "
            "the repeats."
        )

    n_missing = missing.sum(axis=0)
    groups = [np.flatnonzero(n_missing == 0), *np.argwhere(n_missing > 0)]
    parts = []
    for columns in groups:
        has_value = ~missing[:, columns].all(axis=1)
        if has_value.any():
            missing_at = positions[~has_value & np.isfinite(positions)]
            samples = Samples(positions[has_value], values[np.ix_(has_value, columns)], missing_at)
            parts.append(_Part(track.curve, track.first_channel + columns, samples))
    return parts


def _ends_of_curves(parts: list[_Part], n_curves: int) -> tuple[Floats, Floats]:
    """Return the positions of each curve's first and last value; inf and -inf if it has none."""
    starts = np.full(n_curves, np.inf)
    ends = np.full(n_curves, -np.inf)
    for curve, _, samples in parts:
        starts[curve] = min(starts[curve], samples.positions[0])
        ends[curve] = max(ends[curve], samples.positions[-1])
    return starts, ends


def _check_can_rescale(starts: Floats, ends: Floats, describe: Callable[[int], str]) -> None:
    has_no_length = ends <= starts
    if has_no_length.any():
        curve = describe(int(has_no_length.argmax()))
        raise ValueError(f"With fewer than two points, {curve} cannot be rescaled. Leave it out.")


def _span(starts: Floats, ends: Floats) -> tuple[float, float]:
    """Return the lowest and highest position of the curves, of which some must overlap."""
    has_values = starts <= ends
    if not has_values.any():
        raise ValueError("The curves hold no values.")
    starts = np.sort(starts[has_values])
    ends = np.sort(ends[has_values])
    follow_one_another = (starts[1:] >= ends[:-1]).all()
    if len(starts) > 1 and follow_one_another:
        raise ValueError(
            "No two curves overlap, so they cannot be compared at any position. Count each "
            "curve's positions from its own start, or pass rescale=True."
        )
    return starts[0], ends[-1]


def _is_count(grid: Any) -> bool:
    """Tell whether `grid` is meant as a count, without making an array of a long range."""
    if isinstance(grid, range | list | tuple):
        return False
    return isinstance(grid, Integral) or np.ndim(grid) == 0


def _count_points(grid: Any) -> int:
    """Return the number of points that `grid` asks for."""
    if isinstance(grid, Sized) and not _is_count(grid):
        return len(grid)
    check_count("grid", grid, 2)
    return int(grid)


def _read_grid(grid: Any, lowest: float, highest: float) -> Floats:
    """Return the ascending points that `grid` lists, or so many even ones over the curves' span."""
    if _is_count(grid):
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
