"""Cautions that name faulty curves: a fact, what it does to the result, and then the advice."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from skfda_glht._arguments.labels import clean
from skfda_glht._phrases import and_list
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.screening.faults import Fault, find_faults
from skfda_glht._sample.screening.probe import Screening

KINDS = ("flat", "copy", "wraps", "units", "far")
Names = Sequence[Hashable] | None


def screening_cautions(
    screening: Screening | None, grid: Grid, channel: int | None = None
) -> list[str]:
    """Return one caution for each kind of fault, in all the channels of `grid` or in one."""
    if screening is None:
        return []
    faults = [f for f in find_faults(screening) if channel is None or f.channel in (None, channel)]
    return fault_cautions(faults, screening, grid)


def fault_cautions(faults: Sequence[Fault], screening: Screening, grid: Grid) -> list[str]:
    """Word these faults."""
    cautions = []
    for kind in KINDS:
        if chosen := [fault for fault in faults if fault.kind == kind]:
            cautions.append(_WORDING[kind](chosen, screening, grid))
    return cautions


def curve_name(curve: int, names: Names) -> str:
    """Return a curve's row, with its id if that says more."""
    name = None if names is None else clean(names[curve])
    return str(curve) if name is None or str(name) == str(curve) else f"{curve} ({name!r})"


def curves_text(curves: Iterable[int], names: Names) -> str:
    """Return "curve 3" or "curves 3, 4 and 9"."""
    listed = [curve_name(int(curve), names) for curve in curves]
    return f"curve{'s' * (len(listed) > 1)} {and_list(listed)}"


def factor_text(factor: float) -> str:
    """Show a ratio of sizes to two digits, as a fraction if it is small."""
    shown = f"{float(f'{max(factor, 1 / factor):.2g}'):,g}"
    return f"{shown} times" if factor > 1 else f"1/{shown} of"


def subject_text(faults: Sequence[Fault], screening: Screening, grid: Grid) -> tuple[str, bool]:
    """Name the curves with their channels, and tell whether there are several."""
    channels: dict[tuple[int, ...], list[str]] = {}
    for fault in faults:
        channels.setdefault(tuple(fault.curves), []).append(grid.channels[fault.channel or 0])
    parts = [
        curves_text(curves, screening.names)
        + (f" in {and_list(its, 4)}" if len(its) < len(grid.channels) else "")
        for curves, its in channels.items()
    ]
    text = "; ".join(parts[:4]) + (" and others" if len(parts) > 4 else "")
    several = len(parts) > 1 or len(faults[0].curves) > 1
    return f"Counting from 0, {text}", several


def all_amounts(faults: Sequence[Fault]) -> np.ndarray:
    return np.concatenate([fault.amounts for fault in faults])


def _flat(faults: Sequence[Fault], screening: Screening, grid: Grid) -> str:
    subject, several = subject_text(faults, screening, grid)
    levels = np.unique(all_amounts(faults))
    state = "constant" if len(levels) > 1 else f"{levels[0] + 0.0:g}"
    return (
        f"{subject} {'are' if several else 'is'} {state} throughout, unlike the rest. A failed "
        "measurement that is counted as data shifts its group's mean and inflates the error, which "
        f"can make or hide a difference. Check {'these curves' if several else 'this curve'}, and "
        "drop any that failed."
    )


def _copy(faults: Sequence[Fault], screening: Screening, grid: Grid) -> str:
    sets: dict[tuple[int, ...], list[str]] = {}
    for fault in faults:
        for curves in np.split(fault.curves, np.flatnonzero(np.diff(fault.amounts)) + 1):
            where = sets.setdefault(tuple(curves), [])
            where += [] if fault.channel is None else [grid.channels[fault.channel]]
    parts = [
        curves_text(curves, screening.names) + (f" in {and_list(where, 4)}" if where else "")
        for curves, where in list(sets.items())[:5]
    ]
    text = f"{parts[0]} are identical" + "".join(f"; so are {part}" for part in parts[1:])
    if len(sets) > 5:
        text += f"; there are {len(sets):,} such sets in all"
    spans = [np.ptp(screening.labels[list(curves)]) > 0 for curves in sets]
    effects = []
    if not all(spans):
        effects.append("within a group counts one measurement twice, so p-values can be too small")
    if any(spans):
        effects.append("in another group or condition draws the two together, hiding differences")
    return (
        f"Counting from 0, {text}. A copy {'; one '.join(effects)}. Check how the data were put "
        "together, and keep each measurement once."
    )


def _wraps(faults: Sequence[Fault], screening: Screening, grid: Grid) -> str:
    subject, several = subject_text(faults, screening, grid)
    degrees = faults[0].amounts[0] == 360
    return (
        f"{subject} {'pass' if several else 'passes'} to the other end of a scale that spans "
        f"{'360' if degrees else '2 pi'}, as angles do when they wrap. Angles that are neighbours "
        "on the circle then count as a full turn apart, so the means and p-values are wrong. If "
        "these are angles, move the cut to where no curve passes, or unwrap each curve with "
        f"numpy.unwrap({'values, period=360' if degrees else 'values'}, axis=1) and start all of "
        "them in the same turn."
    )


def _units(faults: Sequence[Fault], screening: Screening, grid: Grid) -> str:
    subject, several = subject_text(faults, screening, grid)
    factors = all_amounts(faults)
    low, high = factors.min(), factors.max()
    size = f"between {factor_text(low)} and {factor_text(high)}"
    if high < 2 * low:
        size = f"about {factor_text(float(np.median(factors)))}"
    return (
        f"{subject} {'are' if several else 'is'} {size} the usual size in "
        f"{'their' if several else 'its'} group, as if in other units. Such a curve distorts the "
        "mean and the error, which can make or hide a difference. Check the units, and convert "
        "any that differ."
    )


def _far(faults: Sequence[Fault], screening: Screening, grid: Grid) -> str:
    subject, several = subject_text(faults, screening, grid)
    held = np.concatenate(
        [np.bincount(screening.labels[fault.curves], fault.amounts) for fault in faults]
    )
    held = held[held != 0]
    share = "much"
    if np.isfinite(held).all():
        share = " to ".join(dict.fromkeys(f"{end:.0%}" for end in (held.min(), held.max())))
    lies, holds, its = ("lie", "hold", "their") if several else ("lies", "holds", "its")
    return (
        f"{subject} {lies} far from the rest of {its} group, and {holds} {share} of the group's "
        "error. The result depends heavily on so few curves, which can hide a difference. Look at "
        "them with skfda_glht.diagnose, and report the test with and without them."
    )


_WORDING = {"flat": _flat, "copy": _copy, "wraps": _wraps, "units": _units, "far": _far}
