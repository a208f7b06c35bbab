"""Look at the curves before testing them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_array, as_vector, encode, label_text
from skfda_glht._arrays import Indices
from skfda_glht._phrases import and_list, count, list_with_last
from skfda_glht._reporting.results.diagnosis import Diagnosis
from skfda_glht._reporting.summaries.flagged_curves import HEADINGS, findings, flags
from skfda_glht._sample.alignment import align
from skfda_glht._sample.curves.reader import read_curves
from skfda_glht._sample.design.factors import Design, read_design
from skfda_glht._sample.screening.thorough import inspect_curves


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
    X, y, subjects, _ = align(X, y, subjects)
    curves = read_curves(X)
    n, grid = len(curves.values), curves.grid
    if isinstance(X, pd.DataFrame) and not X.index.equals(pd.RangeIndex(n)):
        curves = replace(curves, names=tuple(X.index))
    # Without the subjects, the design asks for no complete set of conditions.
    design, placement = read_design(y, None, curves.values.shape)
    labels, columns = placement.groups, {}
    sizes = [f"{name} ({size})" for name, size in zip(design.names, design.sizes, strict=True)]
    shape = f"{count(len(grid.channels), 'channel')} at {count(grid.size, 'point')}"
    facts = {"Curves": f"{n:,}, with {shape}"}
    if curves.names is not None:
        columns["name"] = np.fromiter(curves.names, dtype=object)
    if y is not None:
        columns["group"], facts["Groups"] = as_array(design.classes)[labels], list_with_last(sizes)
    codes, lacking = None, []
    if subjects is not None:
        vector = as_vector(subjects, "subjects")
        if len(vector) != n:
            raise ValueError(
                f"X has {n} curves, but subjects has {len(vector)} labels. Give one for each curve."
            )
        ids, codes = encode(vector, "subjects")
        columns["subject"], facts["Subjects"] = as_array(ids)[codes], f"{len(ids):,}"
        lacking = _incomplete(design, labels, ids, codes)

    found = inspect_curves(curves, labels, codes)
    table = pd.DataFrame({**columns, "flags": flags(found, grid)}).rename_axis("curve")
    facts["Flagged"] = count(int((table["flags"] != "").sum()), "curve")
    marks = [
        (heading, fault.channel, fault.curves)
        for kind, heading in HEADINGS.items()
        for fault in found.faults
        if fault.kind == kind
    ]
    texts = [*findings(found, grid, design.names), *lacking]
    return Diagnosis(facts, texts, table, grid, found.screening.probe, marks)


def _incomplete(
    design: Design, labels: Indices, ids: Sequence[Hashable], codes: Indices
) -> list[tuple[str, str]]:
    """Return a finding on the subjects who lack a condition, if any do."""
    levels = pd.DataFrame(design.cells[labels])
    within = levels.loc[:, levels.groupby(codes).nunique().max() > 1]
    if within.empty:
        return []
    conditions = within.groupby(list(within)).ngroup()
    lacking = np.flatnonzero(conditions.groupby(codes).nunique() < conditions.nunique())
    names = [label_text(ids[i]) for i in lacking.tolist()]
    if not names:
        return []
    text = (
        f"Of {count(len(ids), 'subject')}, {len(names):,} lack{'s' * (len(names) == 1)} at least "
        f"one of the {conditions.nunique()} conditions: {and_list(names)}. If that depends "
        "on their curves, those who remain give biased means. Find out why before dropping them."
    )
    return [("Missing conditions", text)]
