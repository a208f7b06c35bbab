"""Apply `missing`: choose the curves to use, and note what was left out and what is assumed."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from skfda_glht._arguments.labels import as_vector
from skfda_glht._arrays import Indices, Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.reader import Curves, check_finite
from skfda_glht._sample.design.factors import Design, Placement, factor_columns
from skfda_glht._statistics.screening.dropout import dropout_test
from skfda_glht._storage.records import record

MISSING = ("raise", "drop", "available")

# For each reason to leave something out, the ids or row numbers of what was.
_LeftOut: TypeAlias = tuple[tuple[str, tuple[Hashable, ...]], ...]


@record("usage")
@dataclass(frozen=True, eq=False)
class Usage:
    """What became of incomplete data."""

    missing: str  # "drop" or "available"
    unit: str  # what `left_out` lists: "subject" or "curve"
    left_out: _LeftOut
    n_given: int  # of the same unit
    n_lacking: int  # subjects who were used though they lack a condition
    n_gapped: int  # curves that were used though they have gaps
    gap_share: float  # of the values of the curves that were used
    dropout: tuple[int, float, float] | None  # a channel, how leavers differed in it, the p-value


def choose_curves(
    curves: Curves, placement: Placement, no_covariate: Mask | None, missing: str
) -> tuple[Mask, Usage | None]:
    """Mark the curves to keep, and return the account of them, or None if all is complete.

    `no_covariate` marks the curves that lack a covariate, which are always left out. If `missing`
    is "drop", so are those with a gap or a missing condition, each with its whole subject. If it is
    "available", so are only the curves without any values.
    """
    if np.isinf(curves.values).any():
        check_finite(curves)
    n_curves = len(curves.values)
    owners = placement.owners
    gaps: Mask = np.asarray(np.isnan(curves.values).any(axis=2))  # (curves, points)
    lacks_condition = np.isin(owners, () if placement.lacking is None else placement.lacking)
    if no_covariate is None:
        no_covariate = np.zeros(n_curves, dtype=np.bool_)
    if not (gaps.any() or lacks_condition.any() or no_covariate.any()):
        return np.ones(n_curves, dtype=np.bool_), None

    is_empty = gaps.all(axis=1)
    reasons: dict[str, Any] = {"a missing covariate": no_covariate}
    if missing == "drop":
        reasons["a gap"] = gaps.any(axis=1)
        reasons["a missing condition"] = lacks_condition
    else:
        reasons["no values"] = is_empty
    by_subject = missing == "drop" and placement.subjects is not None
    unit_of_curve = owners if by_subject else np.arange(n_curves)
    unit_names = placement.ids if by_subject else curves.names
    kept, left_out = _leave_out(reasons, unit_of_curve, unit_names)
    if not kept.any():
        raise _no_curves_error(curves, missing, left_out)

    owner_lacks_a_curve = lacks_condition | np.isin(owners, owners[is_empty])
    return kept, Usage(
        missing=missing,
        unit="subject" if by_subject else "curve",
        left_out=left_out,
        n_given=int(unit_of_curve.max()) + 1,
        n_lacking=len(np.unique(owners[lacks_condition & kept])),
        n_gapped=int(gaps[kept].any(axis=1).sum()),
        gap_share=float(gaps[kept].mean()),
        dropout=dropout_test(curves.values, gaps, placement.cells, owners, owner_lacks_a_curve),
    )


def name_of(number: int, names: Sequence[Hashable] | None) -> Hashable:
    """Return the id of a curve or subject, or its number if it has none."""
    if names is None or names[number] is None:
        return number
    return names[number]


def keep_rows(curves: Curves, y: Any, subjects: Any, kept: Mask) -> tuple[Curves, Any, Any]:
    """Return the `kept` curves with their `y`, as a dict of factors, and their `subjects`.

    Curves without ids are named by the row numbers that they had.
    """
    rows: Indices = np.flatnonzero(kept)
    names = tuple(name_of(int(row), curves.names) for row in rows)
    if y is not None:
        factor_names, vectors = factor_columns(y, len(kept))
        y = {name: vector[rows] for name, vector in zip(factor_names, vectors, strict=True)}
    if subjects is not None:
        subjects = as_vector(subjects, "subjects")[rows]
    return replace(curves, values=curves.values[rows], names=names), y, subjects


def check_cells_remain(design: Design, placement: Placement, kept: Mask, usage: Usage) -> None:
    """Refuse to lose a whole group, which would change the hypothesis."""
    lost_cells = np.setdiff1d(placement.cells, placement.cells[kept])
    if not len(lost_cells):
        return
    lost_labels = quoted_list(design.classes[cell] for cell in lost_cells)
    advice = "Fill that in, or remove those curves and their labels yourself"
    if usage.missing == "drop":
        advice += ", or use BootstrapGLHT(missing='available')"
    raise ValueError(
        f"missing={usage.missing!r} leaves nobody in {lost_labels}: each has "
        f"{_any_of_the_reasons(usage.left_out)}. {advice}."
    )


def _leave_out(
    reasons: Mapping[str, Mask], unit_of_curve: Indices, unit_names: Sequence[Hashable] | None
) -> tuple[Mask, _LeftOut]:
    """Mark the curves that remain, and list each unit that goes under its first reason.

    Each of the `reasons` marks curves. A unit is a subject or a single curve, and goes as a whole.
    """
    kept: Mask = np.ones(len(unit_of_curve), dtype=np.bool_)
    left_out = []
    for reason, is_affected in reasons.items():
        units = np.unique(unit_of_curve[is_affected & kept])
        if len(units):
            kept = kept & ~np.isin(unit_of_curve, units)
            names = tuple(name_of(int(unit), unit_names) for unit in units)
            left_out.append((reason, names))
    return kept, tuple(left_out)


def _no_curves_error(curves: Curves, missing: str, left_out: _LeftOut) -> ValueError:
    message = f"missing={missing!r} leaves no curves: each has {_any_of_the_reasons(left_out)}."
    has_empty_channel = np.isnan(curves.values).all(axis=(0, 1)).any()
    if has_empty_channel:
        message += " A channel is NaN throughout, and a point needs all of them. Drop it from X."
    elif missing == "drop":
        message += " BootstrapGLHT(missing='available') uses what there is."
    return ValueError(message)


def _any_of_the_reasons(left_out: _LeftOut) -> str:
    return " or ".join(reason for reason, _ in left_out)
