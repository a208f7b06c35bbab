"""The thorough version of the screening: every point is read, and more is looked for.

The further kinds of `Fault`, with their amounts, are "gaps" and "infinite" (how many points),
"stuck" (the length of the stretch), "group units" (the factor), "outlying" (the point where the
curve is farthest out) and "skew" (the cell).
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.reader import Curves
from skfda_glht._statistics.screening import outliers as outlying
from skfda_glht._statistics.screening.repeats import copied_curves, flat_curves, stuck_curves
from skfda_glht._statistics.screening.skewness import Asymmetry, asymmetry

from .faults import Fault, find_faults
from .probe import Screening, probe_points

# Curves with these faults would distort every later check.
_GROSS = ("flat", "stuck", "units")
_SKEW_LEVEL = 0.005  # for each of three tests, over all cells and channels


@dataclass(frozen=True, eq=False)
class Skew:
    """The skewed cells of one channel."""

    channel: int
    cells: dict[int, Asymmetry]
    one_sided: list[int]  # the cells in which the long tail is mostly on one side
    carriers: Indices
    remedy: str | None  # the NumPy function to try, for a long upper tail of values from 0 up
    before: float  # the mean skewness of these cells
    after: float  # and what the remedy leaves of it


@dataclass(frozen=True, eq=False)
class Inspection:
    """All that was found."""

    screening: Screening  # its probe is the whole curves, with NaN for infinity
    faults: list[Fault]
    skews: list[Skew]
    constant: list[int]  # the channels in which no two curves differ


def inspect_curves(curves: Curves, labels: Indices, subjects: Indices | None) -> Inspection:
    """Look at curves in the cells `labels`, which may have gaps."""
    values = np.where(np.isfinite(curves.values), curves.values, np.nan)
    if np.fmax.reduce(np.abs(values), axis=None) > 1e150:
        raise ValueError(
            f"The values in X, up to {np.nanmax(np.abs(values)):.3g}, are too large to square. If "
            "they mark missing values, replace them by NaN; otherwise divide X by a constant."
        )
    cells, channels = outlying.cell_rows(labels), range(values.shape[2])
    level = _level_out(values, curves.resolution)
    probe = level.take(probe_points(values.shape[1], 48), axis=1)
    flat, copies = flat_curves(level, probe), copied_curves(level, probe)
    screening = Screening(values, labels, curves.names, flat, copies, None, None)

    known = _channel_copies(level, probe, copies)
    for channel in channels:
        its = _without(values, channel, [Fault("flat", *found) for found in flat])
        if len(curves.grid.shape) == 1:
            lengths = stuck_curves(its)
            known += _fault("stuck", channel, lengths > 0, lengths)
        for period in (360, 2 * np.pi):
            marked = outlying.wrapping(its, curves.grid.shape, period)
            known += _fault("wraps", channel, marked, np.full(len(its), period))
    faults, skews = find_faults(screening, tuple(known)), []

    for channel in channels:
        own = [fault for fault in faults if fault.channel == channel]
        if any(fault.kind == "wraps" for fault in own):
            continue
        sound = _without(values, channel, [fault for fault in own if fault.kind in _GROSS])
        faults += _group_units(sound, cells, channel)
        for far in [fault for fault in own if fault.kind == "far"]:
            shares = _error_shares(sound, cells)
            heavy = np.isin(np.arange(len(sound)), far.curves) & (shares > 0.05)
            faults.remove(far)
            faults += _fault("far", channel, heavy, shares)
        aside = [fault for fault in faults if fault.kind in (*_GROSS, "far")]
        rest = _without(values, channel, aside)
        faults += (found := _outlying(rest, cells, channel, len(channels)))
        for fault in found:
            rest[fault.curves] = np.nan
        if skew := _skew(sound, rest, cells, subjects, channel, len(channels)):
            skews.append(skew)
            carried = np.isin(np.arange(len(sound)), skew.carriers)
            faults += _fault("skew", channel, carried & np.isin(labels, skew.one_sided), labels)

    for channel in channels:
        for kind, test in (("gaps", np.isnan), ("infinite", np.isinf)):
            counts = test(curves.values[:, :, channel]).sum(axis=1)
            faults += _fault(kind, channel, counts > 0, counts)
    varies = (np.fmax.reduce(values) > np.fmin.reduce(values)).any(axis=0)
    return Inspection(
        screening, faults, skews, [c for c in channels if len(values) > 1 and not varies[c]]
    )


def _fault(kind: str, channel: int, marked: np.ndarray, amounts: np.ndarray) -> list[Fault]:
    return [Fault(kind, channel, np.flatnonzero(marked), amounts[marked])] if marked.any() else []


def _without(values: Floats, channel: int, faults: list[Fault]) -> Floats:
    """Return a copy of one channel, with NaN for the curves that have these faults in it."""
    kept = values[:, :, channel].copy()
    for fault in faults:
        if fault.channel == channel:
            kept[fault.curves] = np.nan
    return kept


def _level_out(values: Floats, resolution: float) -> Floats:
    """Make curves exactly flat that are so but for rounding, as smoothing leaves them."""
    low, high = (f.reduce(values, axis=1, keepdims=True) for f in (np.fmin, np.fmax))
    flat = high - low <= 4 * resolution * np.abs(high)
    return np.where(flat & ~np.isnan(values), high, values)


def _channel_copies(values: Floats, probe: Floats, whole: tuple[Indices, ...]) -> list[Fault]:
    """Find curves that are equal in one channel but not in all."""
    seen, faults = {curves.tobytes() for curves in whole}, []
    for channel in range(values.shape[2] if values.shape[2] > 1 else 0):
        for curves in copied_curves(values[:, :, [channel]], probe[:, :, [channel]]):
            if curves.tobytes() not in seen:
                faults.append(Fault("copy", channel, curves, np.full(len(curves), curves[0])))
    return faults


def _error_shares(values: Floats, cells: list[Indices]) -> Floats:
    shares = np.zeros(len(values))
    for rows in cells:
        residuals = values[rows] - outlying.observed_mean(values[rows], axis=0)
        squares = np.nansum(residuals**2, axis=1)
        shares[rows] = squares / max(squares.sum(), 1e-300)
    return shares


def _group_units(values: Floats, cells: list[Indices], channel: int) -> list[Fault]:
    """Find cells whose curves are all far larger, or all far smaller, than most others."""
    logs = outlying.log_sizes(values)
    centres = np.array([outlying.observed_median(logs[rows]) for rows in cells])
    typical = np.repeat(centres, list(map(len, cells)))
    typical = np.sort(typical[np.isfinite(typical)])
    factors = np.full(len(values), np.nan)
    if len(typical) < 6:
        return []
    usual = typical[(len(typical) - 1) // 2]
    others = logs[np.concatenate(cells)][np.repeat(centres, list(map(len, cells))) == usual]
    reach = max(np.log(30), 4 * np.nanstd(others))
    for rows, centre in zip(cells, centres, strict=True):
        if abs(centre - usual) > reach and (len(rows) > 2 or values.shape[1] > 3):
            factors[rows] = np.where(np.isfinite(logs[rows]), np.exp(centre - usual), np.nan)
    return _fault("group units", channel, np.isfinite(factors), factors)


def _outlying(values: Floats, cells: list[Indices], channel: int, n_channels: int) -> list[Fault]:
    """Find curves far out at some point, even if their cell is too large for them to dominate."""
    if outlying.mostly_tied(values):
        return []
    scores = outlying.standardized(values, cells)
    peaks = np.fmax.reduce(scores, axis=1)
    marked = outlying.dominant(peaks**2, cells, n_channels, 1, share=0)
    # In a large cell, the tail of the peaks themselves shows what is ordinary.
    for rows in cells:
        logs = np.log(peaks[rows][peaks[rows] > 0])
        if len(logs) >= 30:
            middle, upper = np.quantile(logs, [0.5, 0.84])
            marked[rows] |= peaks[rows] > max(np.exp(middle + 3 * (upper - middle)), 7)
    return _fault("outlying", channel, marked, np.nan_to_num(scores).argmax(axis=1))


def _skew(
    values: Floats,
    typical: Floats,
    cells: list[Indices],
    subjects: Indices | None,
    channel: int,
    n_channels: int,
) -> Skew | None:
    """Describe the skew of `values`, if it remains in `typical`, which lacks the outliers."""
    found, any_side = {}, {}
    for cell, rows in enumerate(cells):
        independent = 1 if subjects is None else len(np.unique(subjects[rows])) / len(rows)
        if its := asymmetry(typical[rows], independent):
            found[cell] = its
            # Any one distant curve gives skew of changing sides, so that must show without it.
            rest = asymmetry(np.delete(typical[rows], its.shares.argmax(), axis=0), independent)
            any_side[cell] = max(its.p_value, rest.p_value) if rest else 1.0
    if not found:
        return None
    level = _SKEW_LEVEL / n_channels
    # Cells that share their subjects are, at worst, one piece of evidence each time.
    shared = 1.0
    if subjects is not None:
        shared = sum(len(np.unique(subjects[rows])) for rows in cells) / len(np.unique(subjects))
    pooled = sum(its.z for its in found.values()) / np.sqrt(len(found) * shared)
    together = 2 * stats.norm.sf(abs(pooled)) < level
    skewed, one_sided = {}, []
    for cell, its in found.items():
        leans = 2 * stats.norm.sf(abs(its.z)) < level / len(found)
        leans |= together and its.mean * np.sign(pooled) > 0.25
        if its.size >= 0.5 and (leans or any_side[cell] < level / len(found)):
            skewed[cell] = asymmetry(values[cells[cell]]) or its
            one_sided += [cell] if leans else []
    if not skewed:
        return None

    before = float(np.mean([its.mean for its in skewed.values()]))
    name, after, least = None, np.nan, np.nanmin(values)
    if before > 0.25 and least >= 0:
        name, changed = ("log", np.log(values)) if least > 0 else ("sqrt", np.sqrt(values))
        after = float(np.mean([(asymmetry(changed[cells[c]]) or skewed[c]).mean for c in skewed]))
    carriers = np.concatenate([cells[c][_carriers(its.shares)] for c, its in skewed.items()])
    return Skew(channel, skewed, one_sided, np.sort(carriers), name, before, after)


def _carriers(shares: Floats) -> Indices:
    """Return the fewest curves, three at most, that hold half of a cell's third moments."""
    top = shares.argsort()[::-1][:3]
    return top[: 1 + np.count_nonzero(shares[top].cumsum() < 0.5)]
