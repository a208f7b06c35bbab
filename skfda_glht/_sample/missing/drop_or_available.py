"""Apply `missing`: choose the curves to use, and note what was left out and what is assumed."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skfda_glht._arguments.labels import as_vector
from skfda_glht._arrays import Indices, Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.reader import Curves, check_finite
from skfda_glht._sample.design.factors import Design, Placement, factor_columns
from skfda_glht._statistics.screening.dropout import dropout_test
from skfda_glht._storage.records import record

MISSING = ("raise", "drop", "available")


@record("usage")
@dataclass(frozen=True, eq=False)
class Usage:
    """What became of incomplete data."""

    missing: str  # "drop" or "available"
    unit: str  # what `left_out` lists: "subject" or "curve"
    left_out: tuple[tuple[str, tuple[Hashable, ...]], ...]  # a reason, and ids or row numbers
    n_given: int  # of the same unit
    n_lacking: int  # subjects who were used though they lack a condition
    n_gapped: int  # curves that were used though they have gaps
    gap_share: float  # of the values of the curves that were used
    dropout: tuple[int, float, float] | None  # a channel, how leavers differed in it, the p-value


def choose_curves(
    curves: Curves, placement: Placement, no_covariate: Mask | None, missing: str
) -> tuple[Mask, Usage | None]:
    """Return the curves to keep, and the account of them unless all is complete."""
    if np.isinf(curves.values).any():
        check_finite(curves)
    gaps: np.ndarray = np.asarray(np.isnan(curves.values).any(axis=2))
    owners = placement.owners
    lacking = np.isin(owners, () if placement.lacking is None else placement.lacking)
    none: np.ndarray = np.zeros(len(gaps), dtype=np.bool_)
    reasons: dict[str, Any] = {
        "a missing covariate": none if no_covariate is None else no_covariate
    }
    if not (gaps.any() or lacking.any() or reasons["a missing covariate"].any()):
        return ~none, None

    by_subject = missing == "drop" and placement.subjects is not None
    if missing == "drop":
        reasons |= {"a gap": gaps.any(axis=1), "a missing condition": lacking}
    else:
        reasons |= {"no values": gaps.all(axis=1)}
    units = owners if by_subject else np.arange(len(gaps))
    names = placement.ids if by_subject else curves.names
    kept, left_out = ~none, []
    for reason, marked in reasons.items():
        if len(found := np.unique(units[marked & kept])):
            kept = kept & ~np.isin(units, found)
            left_out.append((reason, tuple(name_of(int(i), names) for i in found)))
    if not kept.any():
        other = " BootstrapGLHT(missing='available') uses what there is." * (missing == "drop")
        if np.isnan(curves.values).all(axis=(0, 1)).any():
            other = " A channel is NaN throughout, and a point needs all of them. Drop it from X."
        raise ValueError(
            f"missing={missing!r} leaves no curves: each has "
            f"{' or '.join(reason for reason, _ in left_out)}.{other}"
        )
    left = lacking | np.isin(owners, owners[gaps.all(axis=1)])
    return kept, Usage(
        missing=missing,
        unit="subject" if by_subject else "curve",
        left_out=tuple(left_out),
        n_given=int(units.max()) + 1,
        n_lacking=len(np.unique(owners[lacking & kept])),
        n_gapped=int(gaps[kept].any(axis=1).sum()),
        gap_share=float(gaps[kept].mean()),
        dropout=dropout_test(curves.values, gaps, placement.cells, owners, left),
    )


def name_of(number: int, names: Sequence[Hashable] | None) -> Hashable:
    """Return the id of a curve or subject, or its number if it has none."""
    return number if names is None or names[number] is None else names[number]


def keep_rows(curves: Curves, y: Any, subjects: Any, kept: Mask) -> tuple[Curves, Any, Any]:
    """Return the chosen curves with their labels. Curves without ids keep their row numbers."""
    rows: Indices = np.flatnonzero(kept)
    names = tuple(name_of(int(row), curves.names) for row in rows)
    if y is not None:
        y = {n: vector[rows] for n, vector in zip(*factor_columns(y, len(kept)), strict=True)}
    if subjects is not None:
        subjects = as_vector(subjects, "subjects")[rows]
    return replace(curves, values=curves.values[rows], names=names), y, subjects


def check_cells_remain(design: Design, placement: Placement, kept: Mask, usage: Usage) -> None:
    """Refuse to lose a whole group, which would change the hypothesis."""
    lost = np.setdiff1d(placement.cells, placement.cells[kept])
    if len(lost):
        other = ", or use BootstrapGLHT(missing='available')" * (usage.missing == "drop")
        raise ValueError(
            f"missing={usage.missing!r} leaves nobody in "
            f"{quoted_list(design.classes[i] for i in lost)}: each has "
            f"{' or '.join(reason for reason, _ in usage.left_out)}. Fill that in, or remove those "
            f"curves and their labels yourself{other}."
        )
