"""Cautions that name faulty curves, and say what they do to the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._phrases import and_list
from skfda_glht._reporting.text.centre import centre_words
from skfda_glht._reporting.text.curve_names import MOST_CHANNELS, list_curves, name_faulty_curves
from skfda_glht._reporting.text.numbers import format_ratio, range_text
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.screening.faults import Fault, find_faults
from skfda_glht._sample.screening.probe import Screening

from .caution import Caution

FULL_TURN_IN_DEGREES = 360
_MOST_SETS_OF_COPIES = 5  # that are named
_ALIKE_RATIOS = 2  # ratios of size within this factor of each other are given as one


def screening_cautions(
    screening: Screening | None,
    grid: Grid,
    channel: int | None = None,
    used: Mask | None = None,
    *,
    robust: bool = False,
) -> list[Caution]:
    """Return one caution for each kind of fault, in all the channels of `grid` or in one.

    `used` marks the curves that matter, unless all do. A `robust` test is of Huber's centre.
    """
    if screening is None:
        return []
    faults = find_faults(screening, on_axis=grid.channels_on_axis)
    if channel is not None:
        faults = [fault for fault in faults if fault.channel in (None, channel)]
    if used is not None:
        faults = [_among_used(fault, used) for fault in faults]
        faults = [fault for fault in faults if len(fault.curves)]
    return fault_cautions(faults, screening, grid, robust=robust)


def _among_used(fault: Fault, used: Mask) -> Fault:
    """Keep a fault's curves that are used. A copy counts only if its twin is used too."""
    kept = used[fault.curves]
    if fault.kind == "copy":
        _, set_of_curve = np.unique(fault.amounts, return_inverse=True)
        kept &= np.bincount(set_of_curve, weights=kept)[set_of_curve] > 1
    return replace(fault, curves=fault.curves[kept], amounts=fault.amounts[kept])


def fault_cautions(
    faults: Sequence[Fault], screening: Screening, grid: Grid, *, robust: bool = False
) -> list[Caution]:
    """Return one caution for each kind among these faults."""
    cautions = []
    for kind, word_caution in _CAUTION_BY_KIND.items():
        of_this_kind = [fault for fault in faults if fault.kind == kind]
        if of_this_kind:
            cautions.append(word_caution(of_this_kind, screening, grid, robust))
    return cautions


def all_amounts(faults: Sequence[Fault]) -> Floats:
    """Return the amounts of all these faults as one array; `Fault` says what they measure."""
    return np.concatenate([fault.amounts for fault in faults])


def _flat_caution(
    faults: Sequence[Fault], screening: Screening, grid: Grid, robust: bool
) -> Caution:
    curves = name_faulty_curves(faults, screening.names, grid)
    levels = np.unique(all_amounts(faults))
    # Adding 0.0 turns -0.0 into 0.0.
    state = "constant" if len(levels) > 1 else f"{levels[0] + 0.0:g}"
    centre = centre_words(robust).one
    return Caution(
        f"{curves.opening} {curves.agree('is', 'are')} {state} throughout, unlike the rest. A "
        f"failed measurement that is counted as data shifts its group's {centre} and inflates the "
        "error, which can make or hide a difference.",
        f"Check {curves.agree('this curve', 'these curves')}, and drop any that failed.",
    )


def _copy_caution(
    faults: Sequence[Fault], screening: Screening, grid: Grid, robust: bool
) -> Caution:
    channels_by_set = _sets_of_copies(faults, grid)
    named_sets = []
    for curves, channels in list(channels_by_set.items())[:_MOST_SETS_OF_COPIES]:
        named = list_curves(curves, screening.names)
        if channels:
            named += f" in {and_list(channels, MOST_CHANNELS)}"
        named_sets.append(named)
    clauses = [f"{named_sets[0]} are identical"]
    clauses += [f"so are {named}" for named in named_sets[1:]]
    if len(channels_by_set) > _MOST_SETS_OF_COPIES:
        clauses.append(f"there are {len(channels_by_set):,} such sets in all")

    crosses_cells = [np.ptp(screening.labels[list(curves)]) > 0 for curves in channels_by_set]
    harms = []
    if not all(crosses_cells):
        harms.append("within a group counts one measurement twice, and understates the error")
    if any(crosses_cells):
        harms.append("in another group or condition draws the two together, hiding differences")
    return Caution(
        f"Counting from 0, {'; '.join(clauses)}. A copy {'; one '.join(harms)}.",
        "Check how the data were put together, and keep each measurement once.",
    )


def _sets_of_copies(faults: Sequence[Fault], grid: Grid) -> dict[tuple[int, ...], list[str]]:
    """Return each set of equal curves with the channels in which they are; none stands for all."""
    channels_by_set: dict[tuple[int, ...], list[str]] = {}
    for fault in faults:
        # A copy's amount is the first curve that equals it, so a set starts where that changes.
        set_starts = np.flatnonzero(np.diff(fault.amounts)) + 1
        for curves in np.split(fault.curves, set_starts):
            channels = channels_by_set.setdefault(tuple(curves), [])
            if fault.channel is not None:
                channels.append(grid.channels[fault.channel])
    return channels_by_set


def _wrapping_caution(
    faults: Sequence[Fault], screening: Screening, grid: Grid, robust: bool
) -> Caution:
    curves = name_faulty_curves(faults, screening.names, grid)
    is_in_degrees = faults[0].amounts[0] == FULL_TURN_IN_DEGREES
    centres = centre_words(robust).several
    period = "360" if is_in_degrees else "2 pi"
    arguments = "period=360" if is_in_degrees else "period=2 * numpy.pi"
    return Caution(
        f"{curves.opening} {curves.agree('passes', 'pass')} to the other end of a scale that spans "
        f"{period}, as angles do when they wrap. Angles that are neighbours on the circle then "
        f"count as a full turn apart, so the {centres} and p-values are wrong.",
        "If these are angles, put them on one branch first, with "
        f"skfda_glht.preprocessing.UnwrapAngles({arguments}).",
    )


def _units_caution(
    faults: Sequence[Fault], screening: Screening, grid: Grid, robust: bool
) -> Caution:
    curves = name_faulty_curves(faults, screening.names, grid)
    ratios = all_amounts(faults)
    if ratios.max() < _ALIKE_RATIOS * ratios.min():
        size = f"about {format_ratio(float(np.median(ratios)))}"
    else:
        size = f"between {format_ratio(ratios.min())} and {format_ratio(ratios.max())}"
    return Caution(
        f"{curves.opening} {curves.agree('is', 'are')} {size} the usual size in "
        f"{curves.agree('its', 'their')} group, as if in other units. Such a curve distorts the "
        f"{centre_words(robust).one} and the error, which can make or hide a difference.",
        "Check the units, and convert any that differ.",
    )


def _far_caution(
    faults: Sequence[Fault], screening: Screening, grid: Grid, robust: bool
) -> Caution:
    curves = name_faulty_curves(faults, screening.names, grid)
    share = _error_share_text(faults, screening)
    them = curves.agree("it", "them")
    found = (
        f"{curves.opening} {curves.agree('lies', 'lie')} far from the rest of "
        f"{curves.agree('its', 'their')} group, and {curves.agree('holds', 'hold')} {share} of the "
        "group's error"
    )
    look = f"Look at {them} in skfda_glht.diagnose(X, y).plot()"
    if robust:
        fact = (
            f"{found} before clipping. Huber's centre gives far values less weight, except where "
            "the other curves are equal."
        )
        return Caution(fact, f"{look}.")
    return Caution(
        f"{found}. The result depends heavily on so few curves, which can hide a difference.",
        f"{look}, and report the test with and without {them}.",
        alternative="BootstrapGLHT(robust=True) gives far values less weight.",
    )


def _error_share_text(faults: Sequence[Fault], screening: Screening) -> str:
    """Say how much of a cell's error its far curves hold: "60% to 85%", or "much" if unknown."""
    shares_by_cell = [
        np.bincount(screening.labels[fault.curves], weights=fault.amounts) for fault in faults
    ]
    shares = np.concatenate(shares_by_cell)
    shares = shares[shares != 0]  # of the cells that have such curves
    if not np.isfinite(shares).all():
        return "much"
    return range_text(f"{shares.min():.0%}", f"{shares.max():.0%}")


# In the order in which the cautions are given.
_CAUTION_BY_KIND = {
    "flat": _flat_caution,
    "copy": _copy_caution,
    "wraps": _wrapping_caution,
    "units": _units_caution,
    "far": _far_caution,
}
