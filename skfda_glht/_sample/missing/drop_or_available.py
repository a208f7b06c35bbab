"""Apply `missing`: choose the curves to use, and note what was left out and what is assumed."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._arguments.labels import as_vector
from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.reader import Curves, check_finite
from skfda_glht._sample.design.covariates import Variable
from skfda_glht._sample.design.factors import Design, Placement, factor_columns
from skfda_glht._sample.overflow import check_magnitude

from . import account
from .account import LeftOut, Reason, Usage, either_reason
from .leavers import compare_leavers, count_lacking

MISSING = ("raise", "drop", "available")


class Labels(NamedTuple):
    """What describes a choice of the curves."""

    design: Design
    placement: Placement
    variables: dict[str, Variable]  # the covariates, or all that a formula evaluates
    peers: Placement  # by every factor, however it was written
    slopes: Sequence[Variable]  # the variables that are no factors of `peers`


@dataclass(frozen=True, eq=False)
class Cohort:
    """All the curves that were given, with what `missing` needs to know of them."""

    curves: Curves
    missing: str
    placement: Placement  # "drop" leaves out the subjects that it lists as lacking
    no_covariate: Mask | None  # the curves that lack one
    read_labels: Callable[[Mask], Labels]  # of the marked curves
    design: Design | None = None  # if each of its cells must keep somebody


class Choice(NamedTuple):
    """The curves that are used."""

    kept: Mask
    labels: Labels
    usage: Usage | None  # None unless something is missing


def apply_missing(cohort: Cohort, channel: int | None = None) -> Choice:
    """Choose the curves for a test of one channel, or of all, and write the account of them.

    A curve that lacks a covariate is always left out. "drop" leaves out those with a gap or a
    missing condition too, each with its whole subject, and "available" those without a usable
    point. Under "raise", refusing NaN is up to the caller, who may do so without a pass of its own.
    """
    places = cohort.curves.places
    values = cohort.curves.in_region()
    if places.region is not None:
        values = values[:, places.region.any(axis=1)]
    if channel is not None:
        values = values[:, :, channel : channel + 1]
    by_subject = cohort.missing == "drop" and cohort.placement.subjects is not None
    gaps: Mask = np.zeros((len(values), 1), dtype=np.bool_)
    kept: Mask = np.ones(len(values), dtype=np.bool_)
    left_out: LeftOut = ()
    if cohort.missing != "raise":
        if np.isinf(values).any():
            check_finite(cohort.curves)
        at_places = places.take(cohort.curves.values) if places.by_channel else values
        gaps = np.asarray(np.isnan(at_places).any(axis=2))
        kept, left_out = _leave_out(cohort, _reasons(cohort, values, gaps), by_subject)
        _check_enough_remain(cohort, kept, left_out, values, channel)

    labels = cohort.read_labels(kept)
    has_conditions = any(factor.within for factor in labels.design.factors)
    n_lacking = count_lacking(labels.placement if has_conditions else labels.peers)
    if not (left_out or n_lacking or gaps.any()):
        return Choice(kept, labels, None)

    used_gaps = gaps[kept]
    n_unusable = int(used_gaps.sum()) * values.shape[2] // places.per_point
    usage = Usage(
        missing=cohort.missing,
        unit="subject" if by_subject else "curve",
        left_out=left_out,
        n_given=len(cohort.placement.ids) if by_subject else len(values),
        n_lacking=n_lacking,
        n_gapped=int(used_gaps.any(axis=1).sum()),
        gap_share=float(used_gaps.mean()),
        dropout=None,
        channel=channel,
        n_set_aside=n_unusable - int(np.isnan(values)[kept].sum()),
    )
    return Choice(kept, labels, _with_dropout(usage, cohort, values, kept, labels))


def name_of(number: int, names: Sequence[Hashable] | None) -> Hashable:
    """Return the id of a curve or subject, or its number if it has none."""
    if names is None or names[number] is None:
        return number
    return names[number]


def keep_curves(curves: Curves, kept: Mask) -> Curves:
    """Return the `kept` curves. If any go, those without ids are named by their former rows."""
    if kept.all():
        return curves
    rows: Indices = np.flatnonzero(kept)
    names = tuple(name_of(row, curves.names) for row in rows.tolist())
    covariates = curves.changed_covariates(lambda values: values[rows])
    return replace(curves, values=curves.values[rows], names=names, covariates=covariates)


def keep_labels(y: Any, subjects: Any, kept: Mask) -> tuple[Any, Any]:
    """Return the `kept` rows of `y`, as a dict of factors, and of `subjects`."""
    if y is not None:
        factor_names, vectors = factor_columns(y, len(kept))
        y = {name: vector[kept] for name, vector in zip(factor_names, vectors, strict=True)}
    if subjects is not None:
        subjects = as_vector(subjects, "subjects")[kept]
    return y, subjects


def _reasons(cohort: Cohort, values: Floats, gaps: Mask) -> dict[Reason, Any]:
    """Mark the curves to which each reason applies; `values` are those of the tested channels."""
    reasons: dict[Reason, Any] = {}
    if cohort.no_covariate is not None:
        reasons[account.NO_COVARIATE] = cohort.no_covariate
    if cohort.missing == "drop":
        reasons[account.GAP] = gaps.any(axis=1)
        if cohort.placement.lacking is not None:
            lacking = cohort.placement.lacking
            reasons[account.NO_CONDITION] = np.isin(cohort.placement.owners, lacking)
    elif gaps.all(axis=1).any():
        reasons[account.EMPTY] = np.isnan(cohort.curves.values).all(axis=(1, 2))
        if cohort.curves.places.region is not None:
            reasons[account.NOT_IN_REGION] = gaps.all(axis=1)
        lacks_a_channel = np.any(np.isnan(values).all(axis=1), axis=1)
        reasons[account.NO_CHANNEL] = lacks_a_channel & gaps.all(axis=1)
        reasons[account.NO_WHOLE_POINT] = gaps.all(axis=1)
    return reasons


def _leave_out(
    cohort: Cohort, reasons: Mapping[Reason, Mask], by_subject: bool
) -> tuple[Mask, LeftOut]:
    """Mark the curves that remain, and list each subject or curve that goes by its first reason."""
    n_curves = len(cohort.curves.values)
    unit_of_curve = cohort.placement.owners if by_subject else np.arange(n_curves)
    unit_names = cohort.placement.ids if by_subject else cohort.curves.names
    kept: Mask = np.ones(n_curves, dtype=np.bool_)
    left_out = []
    for reason, is_affected in reasons.items():
        units = np.unique(unit_of_curve[is_affected & kept])
        if len(units):
            kept = kept & ~np.isin(unit_of_curve, units)
            left_out.append((reason, tuple(name_of(int(unit), unit_names) for unit in units)))
    return kept, tuple(left_out)


def _check_enough_remain(
    cohort: Cohort, kept: Mask, left_out: LeftOut, values: Floats, channel: int | None
) -> None:
    """Refuse to lose all the curves, or a whole group, which would change the hypothesis."""
    if not left_out:
        return
    grid = cohort.curves.grid
    noun = grid.channel_noun
    setting = f"missing={cohort.missing!r}"
    if channel is not None:
        setting = f"For the {noun} {grid.channels[channel]!r}, {setting}"
    reasons = [reason for reason, _ in left_out]
    why = "each has " + either_reason(reasons, values.shape[2], are_features=grid.size == 1)
    could_keep = cohort.missing == "drop" and left_out[-1][0] != account.NO_COVARIATE

    if not kept.any():
        message = f"{setting} leaves no curves: {why}."
        if np.isnan(values).all(axis=(0, 1)).any() and len(grid.channels) > 1:
            message += f" A {noun} is NaN throughout. Drop it from X, or test another one alone."
        elif could_keep:
            message += " BootstrapGLHT(missing='available') uses what there is."
        raise ValueError(message)

    lost_cells = np.setdiff1d(cohort.placement.cells, cohort.placement.cells[kept])
    if cohort.design is not None and len(lost_cells):
        lost_labels = quoted_list(cohort.design.classes[cell] for cell in lost_cells)
        advice = "Fill that in, or remove those curves and their labels yourself"
        if could_keep:
            advice += ", or use BootstrapGLHT(missing='available')"
        raise ValueError(f"{setting} leaves nobody in {lost_labels}: {why}. {advice}.")


def _with_dropout(
    usage: Usage, cohort: Cohort, values: Floats, kept: Mask, labels: Labels
) -> Usage:
    """Add how those with missing data differed from their cell, whether or not they were kept."""
    compared = np.ones_like(kept) if cohort.no_covariate is None else ~cohort.no_covariate
    values = values[compared]
    try:
        check_magnitude(replace(cohort.curves, values=values))
        if (compared != kept).any():
            labels = cohort.read_labels(compared)
    except (TypeError, ValueError):  # a fault in what was left out must not stop the test
        return usage
    columns = [variable.summary_columns(labels.peers.owners) for variable in labels.slopes]
    found = compare_leavers(values, labels.peers, np.hstack(columns) if columns else None)
    if found is None:
        return usage
    (channel, difference, p_value), where = found
    channel = channel if usage.channel is None else usage.channel
    return replace(usage, dropout=(channel, difference, p_value), dropout_compared=where)
