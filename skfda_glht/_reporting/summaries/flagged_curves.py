"""What an inspection found, as findings for the reader and as flags for each curve."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._phrases import and_list, count
from skfda_glht._reporting.cautions.faulty_curves import (
    all_amounts,
    curves_text,
    factor_text,
    fault_cautions,
    subject_text,
)
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.screening.faults import Fault
from skfda_glht._sample.screening.thorough import Inspection, Skew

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


def findings(found: Inspection, grid: Grid, cells: Sequence[str]) -> list[tuple[str, str]]:
    """Return a heading and a paragraph for each kind of fault, and for each skewed channel."""
    texts = []
    if found.constant:
        channels = and_list([grid.channels[channel] for channel in found.constant])
        fact = f"No two curves differ in {channels}, which leaves nothing to test there."
        texts.append(("Constant channels", f"{fact} Check the export, or drop it from X."))
    for kind, heading in HEADINGS.items():
        faults = [fault for fault in found.faults if fault.kind == kind]
        if kind == "skew":
            texts += [(heading, _skew(skew, found, grid, cells)) for skew in found.skews]
        elif faults:
            texts.append((heading, _paragraph(faults, found, grid, cells)))
    return texts


def _paragraph(faults: list[Fault], found: Inspection, grid: Grid, cells: Sequence[str]) -> str:
    kind, labels = faults[0].kind, found.screening.labels
    subject, several = subject_text(faults, found.screening, grid)
    has = "have" if several else "has"
    if kind == "infinite":
        return (
            f"{subject} {has} infinite values, which no test accepts. Look for a division by zero "
            "or the logarithm of zero."
        )
    if kind == "stuck":
        return (
            f"{subject} {'keep' if several else 'keeps'} one value for up to "
            f"{all_amounts(faults).max():,} points in a row, unlike the rest. A lost or saturated "
            "signal that is counted as data shifts the mean there. If so, mark the stretch as NaN."
        )
    if kind == "outlying":
        return (
            f"{subject} {has} values far outside the spread of the group; the flags say where. "
            "They inflate the error at those points, and can hide a difference. Check whether "
            "such values are possible, and report the test with and without these curves."
        )
    if kind == "group units":
        parts = [
            f"those of group {cells[cell]} in {grid.channels[fault.channel or 0]} are about "
            f"{factor_text(fault.amounts[first])} the size"
            for fault in faults
            for cell, first in zip(*np.unique(labels[fault.curves], True), strict=True)
        ]
        return (
            f"Compared with the other curves, {and_list(parts, 4)}. A change of units "
            "between groups is found as a difference. Check that all groups have the same units."
        )
    if kind == "gaps":
        curves = np.unique(np.concatenate([fault.curves for fault in faults]))
        counts, sizes = np.bincount(labels[curves], minlength=len(cells)), np.bincount(labels)
        parts = [
            f"{k} of {n} in group {name}" for k, n, name in zip(counts, sizes, cells, strict=True)
        ]
        spread = f" ({and_list(parts, 6)})" if len(cells) > 1 else ""
        return (
            f"{subject} {has} gaps{spread}, of up to "
            f"{all_amounts(faults).max():,} of the {count(grid.size, 'point')}. If values are "
            "missing because they were high or low, those that remain give biased means. Find "
            "out why they are missing before dropping curves or filling the gaps."
        )
    (text,) = fault_cautions(faults, found.screening, grid)
    return text.replace("with skfda_glht.diagnose", "in the plot")


def _skew(skew: Skew, found: Inspection, grid: Grid, cells: Sequence[str]) -> str:
    parts = [
        f"{round(its.mean, 1) + 0.0:.1f}"
        + (f" in group {cells[cell]}" if len(cells) > 1 else "")
        + (f" ({its.lowest:.1f} to {its.highest:.1f} by point)" if grid.size > 1 else "")
        for cell, its in skew.cells.items()
    ]
    advice = "Use a test that allows for skew, such as BootstrapGLHT()."
    if skew.remedy is not None:
        name = "logarithm" if skew.remedy == "log" else "square root"
        fact = "The values are positive" if skew.remedy == "log" else "No value is negative"
        after = f"{round(skew.after, 1) + 0.0:.1f}"
        if abs(skew.after) < 0.8 * skew.before:
            advice = f"{fact}: consider their {name} (numpy.{skew.remedy}), of skewness {after}."
        else:
            advice = f"{fact}, but their {name} still has a skewness of {after}. {advice}"
    return (
        f"The mean skewness of {grid.channels[skew.channel]} is {and_list(parts, 6)}. "
        f"Counting from 0, the largest part comes from "
        f"{curves_text(skew.carriers, found.screening.names)}. Skew can make p-values too small, "
        f"most of all for one sample, pairs or unlike groups. {advice}"
    )


def flags(found: Inspection, grid: Grid) -> list[str]:
    """Return each curve's flags, joined by semicolons."""
    by_curve: list[dict[str, list[str]]] = [{} for _ in found.screening.labels]
    channels = grid.channels
    for fault in sorted(found.faults, key=lambda fault: list(HEADINGS).index(fault.kind)):
        for curve, amount in zip(fault.curves, fault.amounts, strict=True):
            where = by_curve[curve].setdefault(_flag(fault, curve, amount, found, grid), [])
            where += channels if fault.channel is None else [channels[fault.channel]]
    return [
        "; ".join(
            text if len(where) == len(channels) else f"{text} in {and_list(where, 4)}"
            for text, where in its.items()
        )
        for its in by_curve
    ]


def _flag(fault: Fault, curve: int, amount: float, found: Inspection, grid: Grid) -> str:
    match fault.kind:
        case "flat":
            return "flat (all zero)" if amount == 0 else f"flat (all {amount:g})"
        case "stuck":
            return f"flat for {amount:,} points"
        case "copy":
            others = fault.curves[(fault.amounts == amount) & (fault.curves != curve)]
            return f"copy of {curves_text(others, found.screening.names)}"
        case "wraps":
            return f"wraps at {'360 degrees' if amount == 360 else '2 pi'}"
        case "units":
            return f"other units ({factor_text(amount)} the usual size)"
        case "group units":
            return f"group in other units ({factor_text(amount)} the size of the rest)"
        case "far":
            return f"holds {amount:.0%} of its group's error"
        case "outlying":
            return f"outlying at {grid.position(int(amount))}"
        case "skew":
            return "carries skew"
    return f"{fault.kind} at {amount:,} of {count(grid.size, 'point')}"
