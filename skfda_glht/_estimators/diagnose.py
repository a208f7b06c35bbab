"""Look at the curves before testing them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import each_warning_once
from skfda_glht._arguments.labels import as_array, as_vector, encode, label_text
from skfda_glht._arrays import Indices
from skfda_glht._hypotheses.binding import bind_all
from skfda_glht._hypotheses.statement import read_statement
from skfda_glht._phrases import and_list, count, list_with_last
from skfda_glht._reporting.results.diagnosis import Diagnosis
from skfda_glht._reporting.summaries.flagged_curves import (
    HEADINGS,
    SKEW_IN_THE_TEST,
    curve_flags,
    inspection_paragraphs,
)
from skfda_glht._sample.alignment import align
from skfda_glht._sample.curves.reader import Curves, read_curves
from skfda_glht._sample.design.factors import Design, read_design
from skfda_glht._sample.read_groups import read_sample
from skfda_glht._sample.screening.thorough import Inspection, inspect_curves
from skfda_glht._statistics.resampling.calibration.choice import examine
from skfda_glht._statistics.resampling.calibration.plan import prepare


class _Subjects(NamedTuple):
    """The distinct subjects, and which of them each curve belongs to."""

    ids: Sequence[Hashable]
    codes: Indices


def diagnose(X: Any, y: Any = None, *, subjects: Any = None) -> Diagnosis:
    """Name the curves to look at before believing a p-value.

    It finds flat curves and flat stretches, copies, curves and groups in other units, angles that
    wrap, curves that hold much of the error or have outlying values, gaps, and skew. A flag is a
    reason to check a curve's record, not to drop it. Nothing in the data is changed.

    Parameters
    ----------
    X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
        The curves or surfaces, with NaN for gaps.
    y : array-like of shape (n,) or DataFrame, optional
        One label a curve, or one column a factor. Each curve is compared with its own group or
        cell, of any size.
    subjects : array-like of shape (n,), optional
        One id a curve. Trials are looked at one by one, and subjects may lack a condition.

    Returns
    -------
    Diagnosis
        Prints its findings, and has ``to_frame()`` and ``plot()``.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> X.data_matrix[3] = 0
    >>> flags = glht.diagnose(X, y).to_frame()["flags"]
    >>> flags[flags != ""].to_dict()
    {3: 'flat (all zero)'}
    """
    with each_warning_once():
        return _diagnose(X, y, subjects)


def _diagnose(X: Any, y: Any, subjects: Any) -> Diagnosis:
    X, y, subjects, _ = align(X, y, subjects)
    curves = read_curves(X)
    n_curves = len(curves.values)
    if isinstance(X, pd.DataFrame) and not X.index.equals(pd.RangeIndex(n_curves)):
        curves = replace(curves, names=tuple(X.index))
    # Without the subjects, the design asks for no complete set of conditions.
    design, placement = read_design(y, None, curves.values.shape)
    cell_codes = placement.cells

    # The facts head the printed diagnosis, and the columns make its table of one row a curve.
    facts = {"Curves": _describe_curves(curves)}
    columns: dict[str, Any] = {}
    if curves.names is not None:
        columns["name"] = np.fromiter(curves.names, dtype=object)
    if y is not None:
        facts["Groups"] = _describe_groups(design)
        columns["group"] = as_array(design.classes)[cell_codes]
    subject_codes = None
    subject_findings = []
    if subjects is not None:
        encoded = _read_subjects(subjects, n_curves)
        subject_codes = encoded.codes
        facts["Subjects"] = f"{len(encoded.ids):,}"
        columns["subject"] = as_array(encoded.ids)[subject_codes]
        subject_findings = _missing_conditions(design, cell_codes, encoded)

    inspection = inspect_curves(curves, cell_codes, subject_codes)
    columns["flags"] = curve_flags(inspection, curves.grid)
    table = pd.DataFrame(columns).rename_axis("curve")
    n_flagged = int((table["flags"] != "").sum())
    facts["Flagged"] = count(n_flagged, "curve")
    all_findings = [
        *inspection_paragraphs(inspection, curves.grid, design.names),
        *subject_findings,
    ]
    if not inspection.skews and _default_test_sees_skew(X, y, subjects):
        all_findings.append((HEADINGS["skew"], SKEW_IN_THE_TEST))
    finite_values = inspection.screening.probe
    return Diagnosis(facts, all_findings, table, curves.grid, finite_values, _marks(inspection))


def _default_test_sees_skew(X: Any, y: Any, subjects: Any) -> bool:
    """Ask the bootstrap's own guard, which pools more evidence than a look at each cell does."""
    try:
        sample = read_sample(X, y, subjects, "trapezoid", missing="available")
        null_value = 0 if len(sample.layout.design.classes) == 1 else None
        statement = read_statement(None, null_value, sample)
        (hypothesis,) = bind_all([statement], sample, fewest=2, one_curve_a_subject=False)
    except ValueError:  # the test refuses these curves, and so says nothing of their skew
        return False
    evidence = examine(*prepare(hypothesis.problem), hypothesis.model.strata)
    return evidence.is_skewed(n_hypotheses=1)


def _describe_curves(curves: Curves) -> str:
    channels = count(len(curves.grid.channels), curves.grid.channel_noun)
    if curves.grid.size == 1:
        return f"{len(curves.values):,}, with {channels}"
    points = count(curves.grid.size, "point")
    return f"{len(curves.values):,}, with {channels} at {points}"


def _describe_groups(design: Design) -> str:
    groups = [f"{name} ({size})" for name, size in zip(design.names, design.sizes, strict=True)]
    return list_with_last(groups)


def _read_subjects(subjects: Any, n_curves: int) -> _Subjects:
    labels = as_vector(subjects, "subjects")
    if len(labels) != n_curves:
        raise ValueError(
            f"X has {n_curves} curves, but subjects has {len(labels)} labels. Give one for each "
            "curve."
        )
    ids, codes = encode(labels, "subjects")
    return _Subjects(ids, codes)


def _missing_conditions(
    design: Design, cell_codes: Indices, subjects: _Subjects
) -> list[tuple[str, str]]:
    """Return a heading and a paragraph on the subjects who lack a condition, if any do."""
    level_codes = pd.DataFrame(design.cells[cell_codes])  # one row a curve, one column a factor
    varies_within = level_codes.groupby(subjects.codes).nunique().max() > 1
    within_codes = level_codes.loc[:, varies_within]
    if within_codes.empty:
        return []
    condition_of_curve = within_codes.groupby(list(within_codes)).ngroup()
    n_conditions = condition_of_curve.nunique()
    n_conditions_of_subject = condition_of_curve.groupby(subjects.codes).nunique()
    lacking = np.flatnonzero(n_conditions_of_subject < n_conditions)
    if not len(lacking):
        return []

    names = [label_text(subjects.ids[subject]) for subject in lacking.tolist()]
    verb = "lacks" if len(names) == 1 else "lack"
    paragraph = (
        f"Of {count(len(subjects.ids), 'subject')}, {len(names):,} {verb} at least one of the "
        f"{n_conditions} conditions: {and_list(names)}. If that depends on their curves, those who "
        "remain give biased means. Find out why before dropping them."
    )
    return [("Missing conditions", paragraph)]


def _marks(inspection: Inspection) -> list[tuple[str, int | None, Indices]]:
    """Return the heading, channel and curves of each fault for the plot, the gravest first."""
    marks = []
    for kind, heading in HEADINGS.items():
        for fault in inspection.faults:
            if fault.kind == kind:
                marks.append((heading, fault.channel, fault.curves))
    return marks
