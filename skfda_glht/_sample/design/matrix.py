"""Check a design matrix, and join it with the curves into a linear model."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from skfda_glht._arguments.limits import MAX_COLUMNS
from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.reader import Curves
from skfda_glht._sample.missing.drop_or_available import name_of
from skfda_glht._statistics.models.linear.building import make_model
from skfda_glht._statistics.models.linear.model import LinearModel

from .covariates import Variable, subject_average, varies_within
from .factors import Placement

_COLLINEAR = 1e-6  # of a column's length; a float32 copy in other units leaves less
_CELLS = ("the groups", "the groups and conditions")


@dataclass(frozen=True, eq=False)
class Columns:
    """A design matrix with one row a curve, and the words for each column's term."""

    matrix: Floats
    terms: Sequence[str]


@dataclass(frozen=True, eq=False)
class Model:
    """A linear model, with what ties it to the user's labels."""

    linear: LinearModel
    units: Floats  # the length of each given column, by which it was divided
    subject_names: tuple[Hashable, ...]  # in the model's order
    cells: Indices  # of each of the model's rows
    trials: tuple[int, int]  # fewest and most curves averaged into a row

    def rows(self, weights: Floats) -> Floats:
        """Return weights on the first given columns as rows on the model's."""
        return np.pad(weights, [(0, 0), (0, len(self.units) - weights.shape[1])]) / self.units

    def variances(self) -> Floats:
        """Return each cell's variance about the fit, on the scale of the curves as given."""
        return self.linear.cell_variances(self.cells)


def check_width(n_columns: int, widest: str) -> None:
    """Refuse a model past the limit, before its matrix is made."""
    if n_columns > MAX_COLUMNS:
        raise ValueError(
            f"The model has {n_columns:,} columns, past the limit of {MAX_COLUMNS}; most come from "
            f"{widest}. Merge levels or use fewer terms, and pass subject ids as subjects=."
        )


def cell_columns(variables: Sequence[Variable], placement: Placement) -> Columns:
    """Return a mean for each cell, and centred covariates.

    A between-subject covariate has a slope in each condition, and any other a common one.
    """
    n_cells = int(placement.cells.max()) + 1
    conditions = (
        np.zeros(n_cells, np.intp) if placement.conditions is None else placement.conditions
    )
    in_condition = np.eye(conditions.max() + 1)[conditions[placement.cells]]
    cells = _CELLS[bool(conditions.any())]
    widths = {cells: n_cells}
    for variable in variables:
        widths[repr(variable.name)] = 1 if variable.levels is None else len(variable.levels) - 1
    check_width(sum(widths.values()), max(widths, key=widths.__getitem__))
    blocks, terms = [np.eye(n_cells)[placement.cells]], [cells] * n_cells
    for variable in variables:
        block = variable.columns - subject_average(variable.columns, placement.owners)
        if not varies_within(variable, placement):
            block = (block[:, :, np.newaxis] * in_condition[:, np.newaxis]).reshape(len(block), -1)
        blocks.append(block)
        terms += [repr(variable.name)] * block.shape[1]
    check_width(len(terms), max(set(terms), key=terms.count))
    return Columns(np.hstack(blocks), terms)


def build_model(
    curves: Curves,
    columns: Columns,
    placement: Placement,
    strata: Indices,
    needs: Indices,
    root_weights: Floats,
    noun: str,
) -> Model:
    """Sort the curves by stratum and subject, and average those that share a row of the matrix.

    `strata` is of each subject, and `needs` (curves, any) lists each curve's cells for gaps.
    """
    order = strata.argsort(kind="stable")
    owners = order.argsort()[placement.owners]
    largest = np.abs(columns.matrix).max(axis=0)
    units = np.where(largest > 0, largest, 1)
    matrix = columns.matrix / units
    if len(owners) == len(order):
        firsts, trials = owners.argsort(), (1, 1)
        values = curves.values[firsts]
    else:
        keys = np.column_stack([owners, matrix.round(12) + 0.0])
        _, firsts, slots = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        counts = np.bincount(slots.ravel())
        values, trials = average(curves.values, slots.ravel()), (counts.min(), counts.max())
    matrix, owners = matrix[firsts], owners[firsts]
    _check_size(matrix, owners, columns.terms)
    _check_rank(matrix, columns.terms, noun)
    linear = make_model(
        values, matrix, owners, strata[order], needs[firsts], root_weights, curves.resolution
    )
    names = curves.names if placement.subjects is None else placement.ids
    subject_names = tuple(name_of(subject, names) for subject in order.tolist())
    return Model(linear, units, subject_names, placement.cells[firsts], tuple(map(int, trials)))  # type: ignore[arg-type]


def average(values: Floats, slots: Indices, skip_gaps: bool = True) -> Floats:
    """Average the curves of each slot, at each point over those that have all its channels."""
    members = csr_array((np.ones(len(slots)), (slots, np.arange(len(slots)))))
    counts = np.bincount(slots).reshape(-1, 1, 1)
    if skip_gaps and (gaps := np.asarray(np.isnan(values).any(axis=2, keepdims=True))).any():
        values, counts = np.where(gaps, 0, values), (members @ (1.0 - gaps[:, :, 0]))[..., None]
        counts[counts == 0] = np.nan
    totals = (members @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
    totals /= counts
    return totals


def _check_size(matrix: Floats, owners: Indices, terms: Sequence[str]) -> None:
    n_subjects, (n_rows, n_columns) = int(owners[-1]) + 1, matrix.shape
    between = n_columns
    if n_rows > n_subjects:
        between -= int(np.linalg.matrix_rank(matrix - matrix[owners.searchsorted(owners)], 1e-9))
    spare = 2 if len(set(terms)) > 1 else 1
    if between + spare > n_subjects or n_columns + spare > n_rows:
        counts = Counter(term for term in terms if term not in _CELLS).most_common(1)
        widest = "".join(f" ({term} has {n} columns)" for term, n in counts if n > 1)
        needs = f"{between + spare} subjects"
        if between + spare <= n_subjects:
            needs = f"{n_columns + spare} curves that differ in subject or predictors"
        raise ValueError(
            f"The model has {n_columns} columns, more than {n_subjects} subjects can bear: it "
            f"takes at least {needs}. Use fewer covariates or terms{widest}, or more subjects."
        )


def _check_rank(matrix: Floats, terms: Sequence[str], noun: str) -> None:
    """Name the first column that the earlier ones explain, and those that do."""
    triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
    lengths = np.linalg.norm(matrix, axis=0)
    redundant = np.flatnonzero(np.abs(triangle.diagonal()) <= _COLLINEAR * lengths)
    if not len(redundant):
        return
    last = int(redundant[0])
    loadings = np.abs(np.linalg.solve(triangle[:last, :last], triangle[:last, last]))
    involved = np.flatnonzero(loadings * lengths[:last] > 1e-5 * lengths[last])
    others = [
        term for term in dict.fromkeys(terms[i] for i in involved.tolist()) if term != terms[last]
    ]
    partner = " and ".join(others[:6])
    raise ValueError(
        f"The {noun} {terms[last]} cannot be estimated: it is collinear with "
        f"{partner or 'its own other columns'}, so their effects cannot be told apart. Leave one "
        "of them out. An interaction also needs subjects in every cell; without them, keep the "
        "main effects only."
        if noun == "term"
        else f"The {noun} {terms[last]} is collinear with {partner or 'the conditions'}, so their "
        f"effects cannot be told apart. Leave out {terms[last]}."
    )
