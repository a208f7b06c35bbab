"""The thorough version of the screening: every point is read, and more is looked for.

The further kinds of `Fault`, each with the meaning of its amounts, are:

- "gaps" and "infinite": at how many points
- "stuck": the length of the stretch
- "group units": how many times the usual size the cell is
- "outlying": the point where the curve is farthest out
- "skew": the cell
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.reader import Curves
from skfda_glht._statistics.screening.angles import TURN_IN_DEGREES, TURN_IN_RADIANS, wrapping
from skfda_glht._statistics.screening.observed import cell_rows
from skfda_glht._statistics.screening.outliers import error_shares, mostly_tied, outlying_somewhere
from skfda_glht._statistics.screening.repeats import copied_curves, flat_curves, stuck_curves
from skfda_glht._statistics.screening.skewed_cells import (
    LEAST_LEAN,
    SkewedCells,
    carriers,
    find_skewed_cells,
)
from skfda_glht._statistics.screening.skewness import Asymmetry, asymmetry
from skfda_glht._statistics.screening.units import cell_unit_factors
from skfda_glht._tolerances import LARGEST_SQUARABLE

from .faults import Fault, fault_of_marked, find_faults
from .probe import Screening, probe_points

# Curves with these faults would distort every later check.
_GROSS_KINDS = ("flat", "stuck", "units")
_PROBED_POINTS = 48  # that pick the suspects of being flat or a copy
_LEAST_FAR_SHARE = 0.05  # of its cell's error, for a far curve to be named
_ROUNDINGS_IN_A_FLAT_CURVE = 4  # its range, in units of the values' resolution


@dataclass(frozen=True, eq=False)
class SkewedChannel:
    """The skewed cells of one channel."""

    channel: int
    cells: dict[int, Asymmetry]
    one_sided: list[int]  # the cells in which the long tail is mostly on one side
    carriers: Indices  # the few curves of each cell that add most to its long tail
    remedy: str | None  # the NumPy function to try, for a long upper tail of values from 0 up
    before: float  # the mean skewness of these cells
    after: float  # and what the remedy leaves of it


@dataclass(frozen=True, eq=False)
class Inspection:
    """All that was found."""

    screening: Screening  # its probe is the whole curves, with NaN for infinity
    faults: list[Fault]
    skews: list[SkewedChannel]
    constant: list[int]  # the channels in which no two curves differ


def inspect_curves(curves: Curves, labels: Indices, subjects: Indices | None) -> Inspection:
    """Return every fault of curves that may have gaps, given the cell and subject of each.

    The graver faults are looked for first, and their curves are set aside for the later checks.
    """
    values = np.where(np.isfinite(curves.values), curves.values, np.nan)
    _check_squarable(values)
    screening, channel_copies = _find_repeats(curves, values, labels)
    stuck_or_wrapping = _stuck_or_wrapping(screening, curves.grid.shape)
    on_axis = curves.grid.channels_on_axis
    faults = find_faults(screening, known=(*channel_copies, *stuck_or_wrapping), on_axis=on_axis)

    cells = cell_rows(labels)
    skews = []
    for channel in range(values.shape[2]):
        earlier = [fault for fault in faults if fault.channel == channel]
        if any(fault.kind == "wraps" for fault in earlier):
            continue  # sizes and distances mean nothing until the angles are unwrapped
        finer_faults, skew = _look_closer(screening, channel, cells, subjects, earlier)
        if channel in on_axis:
            finer_faults = [fault for fault in finer_faults if fault.kind != "group units"]
        # The far curves come back among the finer faults, with their shares of the error.
        superseded = [fault for fault in earlier if fault.kind == "far"]
        faults = [fault for fault in faults if fault not in superseded]
        faults += finer_faults
        if skew is not None:
            skews.append(skew)
    faults += _not_finite(curves.values)
    return Inspection(screening, faults, skews, _constant_channels(values))


def _check_squarable(values: Floats) -> None:
    largest = np.fmax.reduce(np.abs(values), axis=None)
    if largest > LARGEST_SQUARABLE:
        raise ValueError(
            f"The values in X, up to {largest:.3g}, are too large to square. If they mark missing "
            "values, replace them by NaN; otherwise divide X by a constant."
        )


def _find_repeats(curves: Curves, values: Floats, labels: Indices) -> tuple[Screening, list[Fault]]:
    """Return a screening with the flat curves and whole copies, and the copies in one channel."""
    levelled = _level_out(values, curves.resolution)
    probe = levelled.take(probe_points(values.shape[1], _PROBED_POINTS), axis=1)
    screening = Screening(
        probe=values,
        labels=labels,
        names=curves.names,
        flat=flat_curves(levelled, probe),
        copies=copied_curves(levelled, probe),
        squares=None,
        order=None,
    )
    return screening, _channel_copies(levelled, probe, screening.copies)


def _level_out(values: Floats, resolution: float) -> Floats:
    """Make curves exactly flat that are so but for rounding, as smoothing leaves them."""
    lowest = np.fmin.reduce(values, axis=1, keepdims=True)
    highest = np.fmax.reduce(values, axis=1, keepdims=True)
    is_flat = highest - lowest <= _ROUNDINGS_IN_A_FLAT_CURVE * resolution * np.abs(highest)
    return np.where(is_flat & ~np.isnan(values), highest, values)


def _channel_copies(values: Floats, probe: Floats, whole_copies: Sequence[Indices]) -> list[Fault]:
    """Find curves that are equal in one channel but not in all."""
    n_channels = values.shape[2]
    if n_channels == 1:
        return []
    known_sets = {curves.tobytes() for curves in whole_copies}
    faults = []
    for channel in range(n_channels):
        for curves in copied_curves(values[:, :, [channel]], probe[:, :, [channel]]):
            if curves.tobytes() not in known_sets:
                faults.append(Fault("copy", channel, curves, np.full(len(curves), curves[0])))
    return faults


def _stuck_or_wrapping(screening: Screening, grid_shape: tuple[int, ...]) -> list[Fault]:
    """Find the faults that show between neighbouring points, in the curves that are not flat."""
    n_curves, _, n_channels = screening.probe.shape
    flat_in_channel = {channel: curves for channel, curves, _ in screening.flat}
    faults = []
    for channel in range(n_channels):
        values = screening.probe[:, :, channel].copy()
        if channel in flat_in_channel:
            values[flat_in_channel[channel]] = np.nan
        if len(grid_shape) == 1:
            lengths = stuck_curves(values)
            faults += fault_of_marked("stuck", channel, lengths > 0, lengths)
        for period in (TURN_IN_DEGREES, TURN_IN_RADIANS):
            wraps = wrapping(values, grid_shape, period)
            faults += fault_of_marked("wraps", channel, wraps, np.full(n_curves, period))
    return faults


def _look_closer(
    screening: Screening,
    channel: int,
    cells: list[Indices],
    subjects: Indices | None,
    earlier: list[Fault],
) -> tuple[list[Fault], SkewedChannel | None]:
    """Find one channel's cells in other units, far and outlying curves, and skew.

    `earlier` holds the faults that are already known in that channel.
    """
    n_channels = screening.probe.shape[2]
    gross = [fault for fault in earlier if fault.kind in _GROSS_KINDS]
    sound = _without(screening.probe[:, :, channel], gross)
    factors = cell_unit_factors(sound, cells)
    group_units = fault_of_marked("group units", channel, np.isfinite(factors), factors)

    far = _far_with_shares(sound, cells, channel, earlier)
    typical = _without(sound, far)
    outlying = _outlying(typical, cells, channel, n_channels)
    for fault in outlying:
        typical[fault.curves] = np.nan
    faults = [*group_units, *far, *outlying]

    skewed = find_skewed_cells(sound, typical, cells, subjects, n_channels)
    if not skewed.asymmetries:
        return faults, None
    skew = _describe_skew(sound, cells, channel, skewed)
    labels = screening.labels
    is_carrier = np.isin(np.arange(len(sound)), skew.carriers)
    is_in_one_sided_cell = np.isin(labels, skew.one_sided)
    faults += fault_of_marked("skew", channel, is_carrier & is_in_one_sided_cell, labels)
    return faults, skew


def _without(values: Floats, faults: list[Fault]) -> Floats:
    """Return a copy of one channel's values, with NaN for the curves that have these faults."""
    kept = values.copy()
    for fault in faults:
        kept[fault.curves] = np.nan
    return kept


def _far_with_shares(
    values: Floats, cells: list[Indices], channel: int, earlier: list[Fault]
) -> list[Fault]:
    """Give the far curves among the `earlier` faults their shares; drop those with a small one."""
    faults = []
    for fault in earlier:
        if fault.kind == "far":
            shares = error_shares(values, cells)
            is_far = np.isin(np.arange(len(values)), fault.curves)
            faults += fault_of_marked("far", channel, is_far & (shares > _LEAST_FAR_SHARE), shares)
    return faults


def _outlying(values: Floats, cells: list[Indices], channel: int, n_channels: int) -> list[Fault]:
    """Find curves far out at some point, unless ties make any other value look so."""
    if mostly_tied(values):
        return []
    is_outlying, farthest_points = outlying_somewhere(values, cells, n_channels)
    return fault_of_marked("outlying", channel, is_outlying, farthest_points)


def _describe_skew(
    values: Floats, cells: list[Indices], channel: int, skewed: SkewedCells
) -> SkewedChannel:
    """Name the curves that carry the skew, and try a logarithm or a root on a long upper tail."""
    asymmetries = skewed.asymmetries
    before = float(np.mean([in_cell.mean for in_cell in asymmetries.values()]))
    lowest = np.nanmin(values)
    remedy = None
    after = np.nan
    if before > LEAST_LEAN and lowest >= 0:
        transform = np.log if lowest > 0 else np.sqrt
        remedy = transform.__name__
        after = _mean_skewness(transform(values), cells, asymmetries)
    carriers_of_cells = [
        cells[cell][carriers(in_cell.shares)] for cell, in_cell in asymmetries.items()
    ]
    return SkewedChannel(
        channel=channel,
        cells=asymmetries,
        one_sided=skewed.one_sided,
        carriers=np.sort(np.concatenate(carriers_of_cells)),
        remedy=remedy,
        before=before,
        after=after,
    )


def _mean_skewness(
    transformed: Floats, cells: list[Indices], untransformed: dict[int, Asymmetry]
) -> float:
    """Average over the skewed cells; one that can no longer be measured counts as unchanged."""
    means = []
    for cell, before in untransformed.items():
        after = asymmetry(transformed[cells[cell]]) or before
        means.append(after.mean)
    return float(np.mean(means))


def _not_finite(values: Floats) -> list[Fault]:
    """Count each curve's gaps and infinite values, channel by channel."""
    faults = []
    for channel in range(values.shape[2]):
        n_gaps = np.isnan(values[:, :, channel]).sum(axis=1)
        faults += fault_of_marked("gaps", channel, n_gaps > 0, n_gaps)
        n_infinite = np.isinf(values[:, :, channel]).sum(axis=1)
        faults += fault_of_marked("infinite", channel, n_infinite > 0, n_infinite)
    return faults


def _constant_channels(values: Floats) -> list[int]:
    """Return the channels in which no two curves differ, if there are two curves."""
    if len(values) < 2:
        return []
    varies_at_point = np.fmax.reduce(values) > np.fmin.reduce(values)
    return np.flatnonzero(~varies_at_point.any(axis=0)).tolist()
