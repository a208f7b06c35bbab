"""Name the strays of a table: what is read as a curve, but is a mean, a temperature or an axis."""

from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.vocabulary import (
    may_name_a_summary,
    names_a_condition,
    names_a_summary,
    names_a_unit,
    names_an_axis,
)

from .cells import form_of
from .unlike_values import is_axis, is_far, is_one_way, is_unlike, rises_alone

LabelsByCurve = dict[int, Any]  # for the number of a curve, the label that marks it, or None

_FEWEST_CURVES = 3  # among fewer, none can be told to be unlike the others
# A label that more curves share is a group's, and a form that more labels share is that of ids.
_MOST_STRAYS_ALIKE = 2
# Without an odd label to go by, the values must be this many times clearer.
_CLEARER = 5
# Curves that could be summaries are compared with the others one by one, up to this many.
_MOST_SUSPECTS = 12
_LAST_SUSPECTS = 3  # so many curves at the end of a table are suspects for standing there


class Strays(NamedTuple):
    """The curves of a table that are unlike the others."""

    labels: list[Any]  # each label that marks some of them
    unlabelled: list[str]  # the descriptions of the rest
    may_hold_positions: bool

    def fact(self, lines: str) -> str:
        """Say which they are; `lines` is what holds them, such as "rows"."""
        shown = [quoted_list(self.labels), *self.unlabelled] if self.labels else self.unlabelled
        return (
            f"These {lines} are read as curves, but are unlike the others, as a mean, a "
            f"temperature or a second axis is: {', '.join(shown)}."
        )


def find_strays(curves: CurveTable, included: Collection[Any] = ()) -> Strays | None:
    """Find a mean, a temperature or an axis among the curves, but for those labelled `included`."""
    if len(curves.values) < _FEWEST_CURVES:
        return None
    label_columns = [
        cells.tolist() for _, cells in curves.design.items() if cells.dtype.kind not in "fmMb"
    ]
    by_name = _strays_by_name(label_columns)
    suspects = _strays_by_value(curves, label_columns, by_name) | by_name
    strays = {
        curve: suspects[curve]
        for curve in sorted(suspects)
        if not _has_label_among(included, label_columns, curve)
    }
    if not strays:
        return None
    return Strays(
        labels=list(dict.fromkeys(label for label in strays.values() if label is not None)),
        unlabelled=[curves.describe(curve) for curve, label in strays.items() if label is None],
        may_hold_positions=any(is_one_way(curves.values[curve, :, 0]) for curve in strays),
    )


def warn_of_unlike(curves: CurveTable, lines: str, included: Collection[Any]) -> None:
    """Warn of what `find_strays` finds; `lines` is what holds the curves, "rows" or "columns"."""
    strays = find_strays(curves, included)
    if strays is None:
        return
    if strays.unlabelled:
        advice = "Drop them from the table, or label them."
    else:
        advice = (
            f"Pass exclude={strays.labels!r} to leave them out, or include={strays.labels!r} if "
            "they are curves."
        )
    if strays.may_hold_positions:
        advice += " If one holds the positions, give them with positions=."
    warn(f"{strays.fact(lines)} {advice}")


def warn_of_summaries(ids: pd.DataFrame) -> None:
    """Warn of ids such as "Mean" or "Total" among the curves of a long table."""
    strays = _strays_by_name([cells.tolist() for _, cells in ids.items()])
    summaries = list(dict.fromkeys(filter(names_a_summary, strays.values())))
    if summaries:
        warn(
            f"The rows of {quoted_list(summaries)} are read as a curve, but seem to sum up the "
            "others. Drop them from the table, or rename them if they are a curve."
        )


def _has_label_among(wanted: Collection[Any], label_columns: list[list[Any]], curve: int) -> bool:
    return any(labels[curve] in wanted for labels in label_columns if pd.notna(labels[curve]))


def _strays_by_name(label_columns: list[list[Any]]) -> LabelsByCurve:
    """Find the few curves whose label says that they are something else."""
    strays = {}
    for labels in label_columns:
        telling = _telling_labels(labels)
        for curve, label in enumerate(labels):
            if isinstance(label, str) and label in telling:
                strays[curve] = label
    return strays


def _telling_labels(labels: list[Any]) -> set[str]:
    """Return the labels of one column that name a summary, a condition, a unit or an axis."""
    n_with_label = Counter(label for label in labels if isinstance(label, str))
    n_with_form = Counter(map(form_of, labels))
    telling = set()
    for label in n_with_label:
        has_rare_form = n_with_form[form_of(label)] <= _MOST_STRAYS_ALIKE
        if names_a_summary(label) or (has_rare_form and _names_another_quantity(label)):
            telling.add(label)
    if not telling:
        return telling

    possible_summaries = set(filter(may_name_a_summary, n_with_label))
    # "average" beside "low" and "high", each with as many curves, is a group like them.
    is_shared = any(n_with_label[label] > _MOST_STRAYS_ALIKE for label in telling)
    names_a_group = is_shared and not possible_summaries
    n_other_curves = len(labels) - sum(n_with_label[label] for label in telling)
    if names_a_group or n_other_curves < 2:
        return set()
    # Beside "Mean", a label such as "SD" or "n" is a summary too.
    if any(map(names_a_summary, telling)):
        return telling | possible_summaries
    return telling


def _names_another_quantity(label: str) -> bool:
    is_axis_name = len(label) > 2 and names_an_axis(label)
    return names_a_condition(label) or names_a_unit(label) or is_axis_name


def _strays_by_value(
    curves: CurveTable, label_columns: list[list[Any]], known_strays: LabelsByCurve
) -> LabelsByCurve:
    """Among curves with an odd label or place, find those far from the others or made of them."""
    n_curves = len(curves.values)
    suspects = _with_odd_labels(label_columns, n_curves)
    strays = {
        curve: label
        for curve, label in suspects.items()
        if may_name_a_summary(label) and not _follows_an_id(label_columns, curve, label)
    }
    usual = np.setdiff1d(np.arange(n_curves), [*suspects, *known_strays])
    if len(usual) < _FEWEST_CURVES:
        return strays
    strays |= _axes_among(curves, suspects, usual, label_columns)
    is_complete = np.isfinite(curves.values).all(axis=(0, 2))
    if not is_complete.any():
        return strays

    values = curves.values[:, is_complete, 0]
    positions = curves.positions[is_complete]
    for curve, label in suspects.items():
        if is_unlike(values[curve], values[usual], positions):
            strays[curve] = label
    first_labels = label_columns[0] if label_columns else None
    return strays | _strays_at_the_ends(values, positions, usual, first_labels)


def _follows_an_id(label_columns: list[list[Any]], curve: int, label: Any) -> bool:
    """Tell whether a label stands after the curve's id, as the "N" of a covariate does."""
    for labels in label_columns:
        if labels[curve] is label:
            break
        if len(set(map(str, labels))) == len(labels) and form_of(labels[curve]):
            return True
    return False


def _axes_among(
    curves: CurveTable, suspects: LabelsByCurve, usual: Indices, label_columns: list[list[Any]]
) -> LabelsByCurve:
    """Find an axis under headers that only count: a curve with an odd label, or at either end."""
    values = curves.values[:, :, 0]
    with_odd_id = _with_odd_labels(label_columns[:1], len(values))  # not just an odd covariate
    axes = {}
    for curve in {*suspects, 0, len(values) - 1}:
        others = values[usual[usual != curve]]
        if rises_alone(values[curve], others, has_odd_label=curve in with_odd_id):
            axes[curve] = suspects.get(curve, _own_label(label_columns, curve))
    return axes


def _own_label(label_columns: list[list[Any]], curve: int) -> str | None:
    """Return a label in words that this curve alone has, by which `exclude` can name it."""
    for labels in label_columns:
        label = labels[curve]
        if isinstance(label, str) and list(map(str, labels)).count(label) == 1:
            return label
    return None


def _with_odd_labels(label_columns: list[list[Any]], n_curves: int) -> LabelsByCurve:
    """Find the few curves whose label is missing, or has a form that no other has."""
    suspects: LabelsByCurve = {}
    for labels in label_columns:
        forms = [form_of(label) for label in labels]
        n_with_form = Counter(forms)
        odd_curves = [i for i, form in enumerate(forms) if n_with_form[form] == 1 or not form]
        if 2 * len(odd_curves) < n_curves:
            for curve in odd_curves:
                suspects.setdefault(curve, labels[curve] if forms[curve] else None)
    return suspects if len(suspects) <= _MOST_SUSPECTS else {}


def _strays_at_the_ends(
    values: Floats, positions: Floats, usual: Indices, labels: list[Any] | None
) -> LabelsByCurve:
    """Look at the first and the last few `usual` curves, where labels are in no common form.

    The first is compared with all after it, and each of the last with all before it.
    """
    n_with_form = Counter(map(form_of, labels or []))
    last_ranks = range(max(_FEWEST_CURVES, len(usual) - _LAST_SUSPECTS), len(usual))
    strays: LabelsByCurve = {}
    for rank in [0, *last_ranks]:
        curve = int(usual[rank])
        others = values[usual[1:] if rank == 0 else usual[:rank]]
        if labels is None:
            if is_axis(values[curve], positions) and is_far(values[curve], others):
                strays[curve] = None
            continue
        has_form_of_its_own = n_with_form[form_of(labels[curve])] == 1
        if has_form_of_its_own and is_unlike(values[curve], others, positions, margin=_CLEARER):
            strays[curve] = labels[curve]
    return strays
