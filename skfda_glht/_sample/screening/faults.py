"""The faults that a screening shows, each curve under its most telling one."""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.screening import outliers as outlying

from .probe import Screening


@dataclass(frozen=True, eq=False)
class Fault:
    """Curves that share one kind of fault in one channel, or in all for None.

    `amounts` has a number for each curve: the value of a "flat" one, the factor of one in other
    "units", the period of one that "wraps", the first curve equal to a "copy", and the share of
    its cell's error that one "far" from the rest holds, or NaN if that is not known. `inspection`
    adds kinds of its own.
    """

    kind: str
    channel: int | None
    curves: Indices
    amounts: Floats


def find_faults(screening: Screening, known: tuple[Fault, ...] = ()) -> list[Fault]:
    """Return the faults, with `known` ones, whose curves are set aside from the start."""
    faults = [Fault("flat", channel, curves, levels) for channel, curves, levels in screening.flat]
    if copies := screening.copies:
        originals = np.repeat([float(curves[0]) for curves in copies], list(map(len, copies)))
        faults.append(Fault("copy", None, np.concatenate(copies), originals))
    faults += known
    cells = outlying.cell_rows(screening.labels)
    for channel in range(screening.probe.shape[2]):
        earlier = [fault for fault in faults if fault.channel == channel and fault.kind != "copy"]
        faults += _channel_faults(screening, channel, cells, earlier)
    return faults


def _channel_faults(
    screening: Screening, channel: int, cells: list[Indices], earlier: list[Fault]
) -> list[Fault]:
    if any(fault.kind == "wraps" for fault in earlier):
        return []  # sizes and distances mean nothing until the angles are unwrapped
    n_channels = screening.probe.shape[2]
    values = screening.probe[:, :, channel]
    values = np.where(np.abs(values) < 1e150, values, np.nan)
    for fault in earlier:
        values[fault.curves] = np.nan
    if len(curves := np.flatnonzero(outlying.across_the_cut(values, 360))):
        return [Fault("wraps", channel, curves, np.full(len(curves), 360.0))]

    faults = []
    factors = outlying.unit_factors(values, cells, n_channels)
    if len(curves := np.flatnonzero(np.isfinite(factors))):
        faults.append(Fault("units", channel, curves, factors[curves]))
        values[curves] = np.nan

    widening = 25 if outlying.mostly_tied(values) else 1
    far = outlying.dominant(outlying.squared_distances(values, cells), cells, n_channels, widening)
    shares = np.full(len(values), np.nan)
    # The squares are about the cells' means, which the faults above would have moved.
    if screening.squares is not None and not earlier and not faults:
        squares, labels = np.empty(len(values)), screening.labels
        squares[screening.order] = screening.squares[:, channel]
        far |= outlying.dominant(squares, cells, n_channels, widening)
        shares = squares / np.maximum(np.bincount(labels, squares)[labels], 1e-300)
        far &= np.bincount(labels, shares * far)[labels] > 0.5
    if len(curves := np.flatnonzero(far)):
        faults.append(Fault("far", channel, curves, shares[curves]))
    return faults
