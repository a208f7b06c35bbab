"""The faults that a screening shows, each curve under its most telling one."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.screening.angles import TURN_IN_DEGREES, across_the_cut
from skfda_glht._statistics.screening.observed import cell_rows
from skfda_glht._statistics.screening.outliers import (
    DOMINANT_SHARE,
    dominant,
    mostly_tied,
    squared_distances,
)
from skfda_glht._statistics.screening.units import curve_unit_factors
from skfda_glht._tolerances import LARGEST_SQUARABLE, TINY

from .probe import Screening

_WIDENING_FOR_TIES = 25  # of the limit of a far curve's squares, where most values are tied


@dataclass(frozen=True, eq=False)
class Fault:
    """Curves that share one kind of fault in one channel, or in all for None.

    `amounts` has a number for each curve, whose meaning depends on the kind:

    - "flat": its value
    - "copy": the first curve that is equal to it
    - "wraps": the period
    - "units": how many times the usual size it is
    - "far": its share of its cell's error, or NaN if that is not known

    `thorough.py` adds kinds of its own.
    """

    kind: str
    channel: int | None
    curves: Indices
    amounts: Floats


def fault_of_marked(kind: str, channel: int, is_marked: Mask, amounts: np.ndarray) -> list[Fault]:
    """Return a list with the fault of the marked curves, or an empty one if none is marked.

    `is_marked` and `amounts` have an entry for every curve of the sample.
    """
    if not is_marked.any():
        return []
    return [Fault(kind, channel, np.flatnonzero(is_marked), amounts[is_marked])]


def find_faults(
    screening: Screening, known: tuple[Fault, ...] = (), *, on_axis: Collection[int] = ()
) -> list[Fault]:
    """Return the faults, with `known` ones, whose curves are set aside from the start.

    Curves with one fault are left out of the later checks of that channel, but copies stay in.
    The channels `on_axis` hold positions that a transformer found. These can be far from the rest,
    but tie by nature, and come from no sensor that could fail or have other units.
    """
    faults = [Fault("flat", channel, curves, levels) for channel, curves, levels in screening.flat]
    if screening.copies:
        originals = [np.full(len(curves), float(curves[0])) for curves in screening.copies]
        faults.append(
            Fault("copy", None, np.concatenate(screening.copies), np.concatenate(originals))
        )
    faults += known
    faults = [fault for fault in faults if fault.channel not in on_axis]
    if len(on_axis) == screening.probe.shape[2]:
        faults = []  # not even copies of whole curves count
    cells = cell_rows(screening.labels)
    for channel in range(screening.probe.shape[2]):
        earlier = [fault for fault in faults if fault.channel == channel and fault.kind != "copy"]
        faults += _channel_faults(screening, channel, cells, earlier, channel not in on_axis)
    return faults


def _channel_faults(
    screening: Screening,
    channel: int,
    cells: list[Indices],
    earlier: list[Fault],
    is_measured: bool,
) -> list[Fault]:
    """Look for wraps, then other units, then far curves, among those without an earlier fault."""
    if any(fault.kind == "wraps" for fault in earlier):
        return []  # sizes and distances mean nothing until the angles are unwrapped
    n_curves, _, n_channels = screening.probe.shape
    values = screening.probe[:, :, channel]
    values = np.where(np.abs(values) < LARGEST_SQUARABLE, values, np.nan)
    for fault in earlier:
        values[fault.curves] = np.nan

    wraps = across_the_cut(values, TURN_IN_DEGREES)
    if is_measured and wraps.any():
        return fault_of_marked("wraps", channel, wraps, np.full(n_curves, float(TURN_IN_DEGREES)))

    factors = curve_unit_factors(values, cells, n_channels)
    has_other_units = np.isfinite(factors) & is_measured
    values[has_other_units] = np.nan
    faults = fault_of_marked("units", channel, has_other_units, factors)

    # The fit's squares are about the cells' means, which any other fault would have moved.
    squares = None if earlier or faults else _squares_of_fit(screening, channel)
    is_far, shares = _far_curves(screening, values, squares, cells)
    return faults + fault_of_marked("far", channel, is_far, shares)


def _squares_of_fit(screening: Screening, channel: int) -> Floats | None:
    """Return each curve's integrated squared residual, in the curves' order, if it was kept."""
    if screening.squares is None:
        return None
    squares = np.empty(len(screening.labels))
    squares[screening.order] = screening.squares[:, channel]
    return squares


def _far_curves(
    screening: Screening, values: Floats, squares: Floats | None, cells: list[Indices]
) -> tuple[Mask, Floats]:
    """Mark the curves that hold most of their cell's error, and return every curve's share of it.

    `values` are one channel of the probe. The `squares` of the whole curves show what lies between
    its points; without them the shares are NaN.
    """
    n_channels = screening.probe.shape[2]
    widening = _WIDENING_FOR_TIES if mostly_tied(values) else 1
    is_far = dominant(squared_distances(values, cells), cells, n_channels, widening=widening)
    if squares is None:
        return is_far, np.full(len(values), np.nan)

    is_far |= dominant(squares, cells, n_channels, widening=widening)
    labels = screening.labels
    cell_totals = np.bincount(labels, weights=squares)
    shares = squares / np.maximum(cell_totals[labels], TINY)
    far_share_of_cell = np.bincount(labels, weights=shares * is_far)
    is_far &= far_share_of_cell[labels] > DOMINANT_SHARE
    return is_far, shares
