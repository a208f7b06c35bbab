"""What an inspection found, as paragraphs for the reader and as flags for each curve."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._phrases import and_list, count
from skfda_glht._reporting.cautions.faulty_curves import (
    FULL_TURN_IN_DEGREES,
    all_amounts,
    fault_cautions,
)
from skfda_glht._reporting.text.curve_names import (
    MOST_CHANNELS,
    CurveIds,
    NamedCurves,
    list_curves,
    name_faulty_curves,
)
from skfda_glht._reporting.text.numbers import format_ratio
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.screening.faults import Fault
from skfda_glht._sample.screening.probe import Screening
from skfda_glht._sample.screening.thorough import Inspection, SkewedChannel

# Each kind of fault with its heading, the gravest first.
HEADINGS = {
    "infinite": "Infinite values",
    "flat": "Flat curves",
    "stuck": "Flat stretches",
    "copy": "Copies",
    "wraps": "Wrapping angles",
    "units": "Other units",
    "group units": "Other units by group",
    "far": "Much of the error",
    "outlying": "Outlying values",
    "skew": "Skew",
    "gaps": "Gaps",
}
_MOST_GROUPS = 6  # whose gaps or skewness a paragraph gives
_MOST_GROUPS_IN_OTHER_UNITS = 4
_MOST_SKEW_LEFT = 0.8  # a transformation is advised if it leaves less than this share of the skew
SKEW_IN_THE_TEST = (
    "No group is clearly skewed in any one channel, but the errors of the default hypothesis are, "
    "taken together. BootstrapGLHT() allows for that; the F tests can then reject too often."
)


def inspection_paragraphs(
    inspection: Inspection, grid: Grid, cell_names: Sequence[str]
) -> list[tuple[str, str]]:
    """Return a heading and a paragraph for each kind of fault, and for each skewed channel."""
    screening = inspection.screening
    paragraphs = []
    if inspection.constant:
        paragraphs.append(("Constant channels", _constant_paragraph(inspection.constant, grid)))
    for kind, heading in HEADINGS.items():
        faults = [fault for fault in inspection.faults if fault.kind == kind]
        if kind == "skew":
            for skew in inspection.skews:
                text = _skew_paragraph(skew, screening.names, grid, cell_names)
                paragraphs.append((heading, text))
        elif faults:
            paragraphs.append((heading, _fault_paragraph(faults, screening, grid, cell_names)))
    return paragraphs


def curve_flags(inspection: Inspection, grid: Grid) -> list[str]:
    """Return each curve's flags, the gravest first, joined by semicolons."""
    screening = inspection.screening
    all_channels = grid.channels
    kinds = list(HEADINGS)
    gravest_first = sorted(inspection.faults, key=lambda fault: kinds.index(fault.kind))

    # For each curve, the channels in which it has each flag.
    by_curve: list[dict[str, list[str]]] = [{} for _ in screening.labels]
    for fault in gravest_first:
        channels = all_channels if fault.channel is None else [all_channels[fault.channel]]
        for curve, amount in zip(fault.curves, fault.amounts, strict=True):
            flag = _flag(fault, curve, amount, screening.names, grid)
            by_curve[curve].setdefault(flag, []).extend(channels)
    return [_join_flags(channels_by_flag, len(all_channels)) for channels_by_flag in by_curve]


def _constant_paragraph(channels: Sequence[int], grid: Grid) -> str:
    names = and_list([grid.channels[channel] for channel in channels])
    return (
        f"No two curves differ in {names}, which leaves nothing to test there. Check the export, "
        "or drop it from X."
    )


def _fault_paragraph(
    faults: Sequence[Fault], screening: Screening, grid: Grid, cell_names: Sequence[str]
) -> str:
    """Word faults of one kind. A kind that a test also looks for is worded as its caution."""
    curves = name_faulty_curves(faults, screening.names, grid)
    match faults[0].kind:
        case "infinite":
            return _infinite_paragraph(curves)
        case "stuck":
            return _stuck_paragraph(curves, faults)
        case "outlying":
            return _outlying_paragraph(curves, grid)
        case "group units":
            return _group_units_paragraph(faults, screening, grid, cell_names)
        case "gaps":
            return _gaps_paragraph(curves, faults, screening, grid, cell_names)
    (caution,) = fault_cautions(faults, screening, grid)
    return caution.text


def _infinite_paragraph(curves: NamedCurves) -> str:
    return (
        f"{curves.opening} {curves.agree('has', 'have')} infinite values, which no test accepts. "
        "Look for a division by zero or the logarithm of zero."
    )


def _stuck_paragraph(curves: NamedCurves, faults: Sequence[Fault]) -> str:
    longest = all_amounts(faults).max()
    return (
        f"{curves.opening} {curves.agree('keeps', 'keep')} one value for up to {longest:,} points "
        "in a row, unlike the rest. A lost or saturated signal that is counted as data shifts the "
        "mean there. If so, mark the stretch as NaN."
    )


def _outlying_paragraph(curves: NamedCurves, grid: Grid) -> str:
    effect = "; the flags say where. They inflate the error at those points"
    if grid.size == 1:
        effect = ". They inflate the error"
    return (
        f"{curves.opening} {curves.agree('has', 'have')} values far outside the spread of the "
        f"group{effect}, and can hide a "
        "difference. Check whether such values are possible, and report the test with and without "
        "these curves."
    )


def _group_units_paragraph(
    faults: Sequence[Fault], screening: Screening, grid: Grid, cell_names: Sequence[str]
) -> str:
    clauses = []
    for fault in faults:
        channel = grid.channels[fault.channel or 0]
        cells, first_curves = np.unique(screening.labels[fault.curves], return_index=True)
        for cell, ratio in zip(cells, fault.amounts[first_curves], strict=True):
            clauses.append(
                f"those of group {cell_names[cell]} in {channel} are about {format_ratio(ratio)} "
                "the size"
            )
    return (
        f"Compared with the other curves, {and_list(clauses, _MOST_GROUPS_IN_OTHER_UNITS)}. A "
        "change of units between groups is found as a difference. Check that all groups have the "
        "same units."
    )


def _gaps_paragraph(
    curves: NamedCurves,
    faults: Sequence[Fault],
    screening: Screening,
    grid: Grid,
    cell_names: Sequence[str],
) -> str:
    gaps = "gaps"
    if len(cell_names) > 1:
        gapped = np.unique(np.concatenate([fault.curves for fault in faults]))
        gapped_by_cell = np.bincount(screening.labels[gapped], minlength=len(cell_names))
        sizes = np.bincount(screening.labels)
        shares = [
            f"{n_gapped} of {size} in group {name}"
            for n_gapped, size, name in zip(gapped_by_cell, sizes, cell_names, strict=True)
        ]
        gaps += f" ({and_list(shares, _MOST_GROUPS)})"
    most_missing = all_amounts(faults).max()
    if grid.size > 1:
        gaps += f", of up to {most_missing:,} of the {count(grid.size, 'point')}"
    return (
        f"{curves.opening} {curves.agree('has', 'have')} {gaps}. If values are missing because "
        "they were high or low, those that remain give biased means. Find out why they are missing "
        "before dropping curves or filling the gaps."
    )


def _skew_paragraph(
    skew: SkewedChannel, ids: CurveIds, grid: Grid, cell_names: Sequence[str]
) -> str:
    by_cell = []
    for cell, asymmetry in skew.cells.items():
        text = _format_skewness(asymmetry.mean)
        if len(cell_names) > 1:
            text += f" in group {cell_names[cell]}"
        if grid.size > 1:
            text += f" ({asymmetry.lowest:.1f} to {asymmetry.highest:.1f} by point)"
        by_cell.append(text)
    return (
        f"The mean skewness of {grid.channels[skew.channel]} is {and_list(by_cell, _MOST_GROUPS)}. "
        f"Counting from 0, the largest part comes from {list_curves(skew.carriers, ids)}. Skew can "
        "make p-values too small, most of all for one sample, pairs or unlike groups. "
        f"{_skew_advice(skew)}"
    )


def _skew_advice(skew: SkewedChannel) -> str:
    """Advise a transformation if the values allow one and it helps, or else another test."""
    other_test = "Use a test that allows for skew, such as BootstrapGLHT()."
    if skew.remedy is None:
        return other_test
    if skew.remedy == "log":
        premise = "The values are positive"
        transformation = "logarithm"
    else:
        premise = "No value is negative"
        transformation = "square root"
    after = _format_skewness(skew.after)
    if abs(skew.after) < _MOST_SKEW_LEFT * skew.before:
        return (
            f"{premise}: consider their {transformation} (numpy.{skew.remedy}), of skewness "
            f"{after}."
        )
    return f"{premise}, but their {transformation} still has a skewness of {after}. {other_test}"


def _format_skewness(skewness: float) -> str:
    """Show one decimal, and never "-0.0"."""
    return f"{round(skewness, 1) + 0.0:.1f}"


def _flag(fault: Fault, curve: int, amount: float, ids: CurveIds, grid: Grid) -> str:
    """Return a few words on one curve of a fault, given that curve's amount."""
    match fault.kind:
        case "flat":
            return "flat (all zero)" if amount == 0 else f"flat (all {amount:g})"
        case "stuck":
            return f"flat for {amount:,} points"
        case "copy":
            equal_curves = fault.curves[(fault.amounts == amount) & (fault.curves != curve)]
            return f"copy of {list_curves(equal_curves, ids)}"
        case "wraps":
            return "wraps at 360 degrees" if amount == FULL_TURN_IN_DEGREES else "wraps at 2 pi"
        case "units":
            return f"other units ({format_ratio(amount)} the usual size)"
        case "group units":
            return f"group in other units ({format_ratio(amount)} the size of the rest)"
        case "far":
            return f"holds {amount:.0%} of its group's error"
        case "outlying" | "gaps" | "infinite" if grid.size == 1:
            return fault.kind
        case "outlying":
            return f"outlying at {grid.position(int(amount))}"
        case "skew":
            return "carries skew"
        case _:  # "gaps" and "infinite"
            return f"{fault.kind} at {amount:,} of {count(grid.size, 'point')}"


def _join_flags(channels_by_flag: dict[str, list[str]], n_channels: int) -> str:
    """Join one curve's flags, each with its channels unless it is in all of them."""
    texts = []
    for flag, channels in channels_by_flag.items():
        if len(channels) == n_channels:
            texts.append(flag)
        else:
            texts.append(f"{flag} in {and_list(channels, MOST_CHANNELS)}")
    return "; ".join(texts)
