"""Name what a wide table's curves took in that is no curve, and the numbers that they left out."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.numbers import to_number
from skfda_glht._tables.parsing.vocabulary import (
    may_name_a_summary,
    names_a_condition,
    names_a_summary,
    names_a_trait,
    names_a_unit,
    names_a_visit,
    names_an_axis,
)

from .plan import TablePlan

# A curve is far if it stays this many times the range of all the others away from them.
_FAR = 5
# Without an odd label to go by, the values must be this many times clearer.
_CLEARER = 5
# Curves that could be summaries are compared with the others one by one, up to this many.
_MOST_SUSPECTS = 12


def warn_of_unlike(curves: CurveTable, line: str, included: Collection[Any]) -> None:
    """Warn of a mean, a temperature or a second axis among the curves; each is a `line`."""
    if len(curves.values) < 3:
        return
    labels = [
        cells.tolist() for _, cells in curves.design.items() if cells.dtype.kind not in "fmMb"
    ]
    named = _by_name(labels)
    found = dict(sorted((_by_value(curves, labels, named) | named).items()))
    found = {
        curve: label
        for curve, label in found.items()
        if not any(column[curve] in included for column in labels if pd.notna(column[curve]))
    }
    if not found:
        return
    names = list(dict.fromkeys(label for label in found.values() if label is not None))
    shown = [quoted_list(names)] * bool(names)
    shown += [curves.describe(curve) for curve, label in found.items() if label is None]
    way_out = f"Pass exclude={names!r} to leave them out, or include={names!r} if they are curves."
    warn(
        f"These {line}s are read as curves, but are unlike the others, as a mean, a temperature or "
        f"a second axis is: {', '.join(shown)}. "
        + (way_out if None not in found.values() else "Drop them from the table, or label them.")
    )


def warn_of_summaries(ids: pd.DataFrame) -> None:
    """Warn of ids such as "Mean" or "Total" among the curves of a long table."""
    found = _by_name([cells.tolist() for _, cells in ids.items()]).values()
    if names := list(dict.fromkeys(filter(names_a_summary, found))):
        warn(
            f"The rows of {quoted_list(names)} are read as a curve, but seem to sum up the others. "
            "Drop them from the table, or rename them if they are a curve."
        )


def warn_of_left_out(curves: CurveTable, layout: TablePlan, stated: Collection[Any]) -> None:
    """Warn of numbers in the design that look like one more point of the curves."""
    data = np.concatenate(layout.points)
    names = []
    for j, (name, place) in enumerate(layout.described):
        beside = data.min() - 1 <= place <= data.max() + 1
        if name in stated or place < 0 or not (beside or names_a_visit(name)):
            continue
        cells = curves.design.iloc[:, j].dropna().tolist()
        numbers = [to_number(cell, ".") or to_number(cell, ",") for cell in cells]
        nearest = np.abs(data - place).argmin()
        channel, point = divmod(int(nearest), len(layout.positions))
        if None not in numbers and _is_like_a_point(
            name, np.array(numbers), curves.values[:, :, channel], point
        ):
            names.append(name)
    if names:
        line = "column" if layout.curves == "rows" else "row"
        warn(
            f"The {line} {quoted_list(names)} holds numbers like those of the curves, but has no "
            "position, so it is left out of them and put in the design. If it is a point of the "
            f"curves, give its position, as in positions={{{names[0]!r}: 0}}. If it describes "
            f"them, pass describing={names!r}."
        )


def _is_like_a_point(name: Any, numbers: Floats, values: Floats, point: int) -> bool:
    seen, neighbour = values[np.isfinite(values)], values[np.isfinite(values[:, point]), point]
    if len(set(numbers)) < 2 or len(neighbour) < 2 or not np.isfinite(numbers).all():
        return False
    low, high, centre = seen.min(), seen.max(), np.median(numbers)
    if names_a_visit(name):
        # "baseline_age" describes; "baseline_weight" may well start a curve of weights.
        coded = set(numbers) <= {0, 1} and len(set(seen)) > 2
        reach = 0 if names_a_trait(name) else 2 * (high - low)
        return bool(low - reach <= centre <= high + reach) and not coded
    if names_a_trait(name) or len(numbers) < 4 or (np.diff(np.sort(numbers)) == 1).all():
        return False
    spread = neighbour.std()
    return bool(
        2 * len(set(numbers)) > len(set(neighbour))
        and spread / 4 < numbers.std() < 4 * spread
        and low - spread <= centre <= high + spread
        and _last_place(numbers) == _last_place(neighbour) > 0
    )


def _last_place(numbers: Floats) -> float:
    """Return the unit to which numbers were rounded; 0 if they were not."""
    numbers = numbers[np.isfinite(numbers)]
    for digits in range(9):
        if np.allclose(numbers, numbers.round(digits), rtol=1e-13, atol=0):
            return 10.0**-digits
    return 0.0


def _by_name(labels: list[list[Any]]) -> dict[int, Any]:
    """Find the few curves whose label says that they are something else."""
    found: dict[int, Any] = {}
    for column in labels:
        counts = Counter(label for label in column if isinstance(label, str))
        forms = Counter(_form(label) for label in column)
        sure = {
            label
            for label in counts
            if names_a_summary(label)
            or (
                forms[_form(label)] <= 2
                and (names_a_condition(label) or names_a_unit(label) or _names_axis(label))
            )
        }
        rest = len(column) - sum(counts[label] for label in sure)
        # "average" beside "low" and "high", each with as many curves, is a group like them.
        is_level = any(counts[label] > 2 for label in sure) and not any(
            map(may_name_a_summary, counts)
        )
        if not sure or is_level or rest < 2:
            continue
        if any(map(names_a_summary, sure)):
            sure |= set(filter(may_name_a_summary, counts))
        found |= {
            i: label for i, label in enumerate(column) if isinstance(label, str) and label in sure
        }
    return found


def _names_axis(label: str) -> bool:
    return len(label) > 2 and names_an_axis(label)


def _form(label: Any) -> str:
    return "" if pd.isna(label) is True else re.sub(r"\d+", "0", str(label))


def _by_value(curves: CurveTable, labels: list[list[Any]], named: dict[int, Any]) -> dict[int, Any]:
    """Among curves with an odd label, find those far from the others or computed from them."""
    n = len(curves.values)
    odd: dict[int, Any] = {}
    for column in labels:
        forms = [_form(label) for label in column]
        counts = Counter(forms)
        alone = [i for i, form in enumerate(forms) if counts[form] == 1 or not form]
        if 2 * len(alone) < n:
            odd = {i: column[i] if forms[i] else None for i in alone} | odd
    if len(odd) > _MOST_SUSPECTS:
        odd = {}
    usual = np.setdiff1d(np.arange(n), [*odd, *named])
    complete = np.isfinite(curves.values).all(axis=(0, 2))
    found = {i: label for i, label in odd.items() if may_name_a_summary(label)}
    if len(usual) < 3 or not complete.any():
        return found
    values, positions = curves.values[:, complete, 0], curves.positions[complete]
    found |= {i: odd[i] for i in odd if _is_unlike(values[i], values[usual], positions, 1)}
    # Where labels are names in no common form, the first and the last few curves are suspects.
    shared = Counter(map(_form, labels[0] if labels else []))
    for place in {0, *range(max(3, len(usual) - 3), len(usual))}:
        i = int(usual[place])
        others = values[usual[:place] if place else usual[1:]]
        if labels and shared[_form(labels[0][i])] == 1:
            if _is_unlike(values[i], others, positions, _CLEARER):
                found[i] = labels[0][i]
        elif not labels and _is_axis(values[i], positions) and _is_far(values[i], others, 1):
            found[i] = None
    return found


def _is_unlike(curve: Floats, others: Floats, positions: Floats, margin: float) -> bool:
    second_axis = _is_axis(curve, positions) and not _is_axis(others[0], positions)
    return second_axis or _is_far(curve, others, margin) or _is_summary(curve, others, margin)


def _is_far(curve: Floats, others: Floats, margin: float) -> bool:
    low, high = others.min(), others.max()
    distance = np.median(np.maximum(low - curve, curve - high))
    other_size = 2 * distance > max(abs(low), abs(high))
    return bool(other_size and distance > margin * _FAR * (high - low) > 0)


def _is_summary(curve: Floats, others: Floats, margin: float) -> bool:
    """Tell whether a curve is a statistic of the others, up to the rounding of both."""
    spread = others.std(axis=0, ddof=1)
    rounding = max(_last_place(curve), _last_place(others[:50]), 1e-9 * np.abs(others).max())
    if len(curve) < 3 or 4 * margin * rounding >= np.median(spread):
        return False
    statistics = [
        *(others.mean(axis=0), np.median(others, axis=0), others.sum(axis=0)),
        *(spread, others.std(axis=0), spread / np.sqrt(len(others))),
    ]
    repeats = (others == curve).all(axis=1).any()
    return not repeats and any(np.abs(curve - own).max() <= rounding for own in statistics)


def _is_axis(curve: Floats, positions: Floats) -> bool:
    """Tell whether a curve is the positions in another unit: a multiple of them or of 1 / them."""
    if len(curve) < 4 or np.ptp(curve) == 0:
        return False
    for scale in [positions, 1 / positions] if (positions > 0).all() else [positions]:
        end = np.abs(scale).argmax()
        if np.allclose(curve, scale * curve[end] / scale[end], rtol=2e-3, atol=0):
            return True
    return False
