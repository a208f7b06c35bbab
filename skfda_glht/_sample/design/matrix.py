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
from skfda_glht._tolerances import (
    COLLINEAR,
    PART_OF_A_COLLINEARITY,
    SAME_ROW_DECIMALS,
    SUBJECT_RANK,
)

from .covariates import Variable, varies_within
from .curve_terms import curve_columns, number_distinct_curves
from .factors import Placement
from .stray_labels import warn_of_lone_subjects

_MOST_COLLINEAR_TERMS_SHOWN = 6

# What errors call the columns of the cells' means.
_GROUPS = "the groups"
_GROUPS_AND_CONDITIONS = "the groups and conditions"


@dataclass(frozen=True, eq=False)
class Columns:
    """A design matrix with one row a curve, and the words for each column's term."""

    matrix: Floats
    terms: Sequence[str]
    curves: Sequence[tuple[Variable, ...]]  # that are yet to multiply each column
    is_centred: bool = True  # whether those are to be centred


@dataclass(frozen=True, eq=False)
class LabelledModel:
    """A linear model, with what ties it to the user's labels."""

    linear: LinearModel
    units: Floats  # the largest size in each given column, by which it was divided
    subject_names: tuple[Hashable, ...]  # in the model's order
    cells: Indices  # of each of the model's rows
    trials: tuple[int, int]  # fewest and most curves averaged into a row

    def rows(self, weights: Floats) -> Floats:
        """Return rows of weights on the first given columns as rows on all the model's columns."""
        n_later_columns = len(self.units) - weights.shape[1]
        return np.pad(weights, [(0, 0), (0, n_later_columns)]) / self.units

    def variances(self) -> Floats:
        """Return each cell's variance about the fit, on the scale of the curves as given."""
        return self.linear.cell_variances(self.cells)


def check_width(n_columns: int, widest: str) -> None:
    """Refuse a model past the limit, before its matrix is made; `widest` is its largest part."""
    if n_columns > MAX_COLUMNS:
        raise ValueError(
            f"The model has {n_columns:,} columns, past the limit of {MAX_COLUMNS}; its widest "
            f"part is {widest}. Merge levels, use fewer covariates or terms, and pass subject ids "
            "as subjects=."
        )


def cell_columns(variables: Sequence[Variable], placement: Placement) -> Columns:
    """Return the design matrix of a mean for each cell, and of centred covariates.

    A between-subject covariate has a slope in each condition, and any other a common one.
    """
    n_cells = int(placement.cells.max()) + 1
    condition_of_cell = placement.conditions
    if condition_of_cell is None:
        condition_of_cell = np.zeros(n_cells, dtype=np.intp)
    n_conditions = int(condition_of_cell.max()) + 1
    cell_term = _GROUPS_AND_CONDITIONS if n_conditions > 1 else _GROUPS

    is_within = [varies_within(variable, placement) for variable in variables]
    widths = {cell_term: n_cells}
    for variable, within in zip(variables, is_within, strict=True):
        widths[repr(variable.name)] = variable.width * (1 if within else n_conditions)
    check_width(sum(widths.values()), max(widths, key=widths.__getitem__))

    for variable in variables:
        if variable.text is not None and placement.subjects is not None:
            warn_of_lone_subjects(variable.text, placement.subjects)

    is_in_condition = np.eye(n_conditions)[condition_of_cell[placement.cells]]
    blocks: list[Floats] = [np.eye(n_cells)[placement.cells]]
    curves: list[tuple[Variable, ...]] = [()] * n_cells
    for variable, within in zip(variables, is_within, strict=True):
        block = variable.centred_columns(placement.owners)
        if not within:
            by_condition = block[:, :, np.newaxis] * is_in_condition[:, np.newaxis]
            block = by_condition.reshape(len(block), -1)
        blocks.append(block)
        curves += [(variable,) if variable.curve else ()] * block.shape[1]
    terms = [term for term, width in widths.items() for _ in range(width)]
    return Columns(np.hstack(blocks), terms, curves)


def build_model(
    curves: Curves,
    columns: Columns,
    placement: Placement,
    strata: Indices,
    needs: Indices,
    root_weights: Floats,
    noun: str,
) -> LabelledModel:
    """Return the linear model of the curves on the columns, or refuse one that cannot be fitted.

    Its rows are sorted by stratum and subject, and the curves of a subject that share a row of the
    matrix are averaged. `strata` is of each subject, and `needs` (curves, any) lists each curve's
    cells for gaps. `noun` is what errors call the owner of a column: "term" or "covariate".
    """
    subject_order = strata.argsort(kind="stable")
    place_of_subject = subject_order.argsort()
    owners = place_of_subject[placement.owners]
    largest = np.abs(columns.matrix).max(axis=0)
    units = np.where(largest > 0, largest, 1)
    matrix: Floats = columns.matrix / units

    first_curves: Indices  # of each of the model's rows
    has_one_curve_each = len(owners) == len(subject_order)
    if has_one_curve_each:
        first_curves = owners.argsort()
        values = curves.values[first_curves]
        trials = (1, 1)
    else:
        first_curves, row_of_curve = _shared_rows(matrix, owners, columns)
        values = average(curves.values, row_of_curve)
        n_trials = np.bincount(row_of_curve)
        trials = (int(n_trials.min()), int(n_trials.max()))
    matrix = matrix[first_curves]
    of_curves = curve_columns(matrix, columns.curves, first_curves, owners, columns.is_centred)
    if of_curves is not None:
        matrix = of_curves.typical_design()
    owners = owners[first_curves]

    _check_size(matrix, owners, columns.terms)
    _check_rank(matrix, columns.terms, noun)
    linear = make_model(
        values,
        matrix,
        owners,
        strata[subject_order],
        needs[first_curves],
        root_weights,
        curves.resolution,
        curve_columns=of_curves,
    )
    ids = curves.names if placement.subjects is None else placement.ids
    return LabelledModel(
        linear=linear,
        units=units,
        subject_names=tuple(name_of(subject, ids) for subject in subject_order.tolist()),
        cells=placement.cells[first_curves],
        trials=trials,
    )


def average(values: Floats, slots: Indices, skip_gaps: bool = True) -> Floats:
    """Average the curves (n, M, p) that share a slot; `slots` has each curve's, from 0.

    If `skip_gaps`, the average at each point is over the curves that have all its channels, and NaN
    if none does. Otherwise any NaN carries over into the average.
    """
    n_curves = len(slots)
    membership = csr_array((np.ones(n_curves), (slots, np.arange(n_curves))))
    counts = np.bincount(slots).reshape(-1, 1, 1)
    if skip_gaps:
        is_gap = np.asarray(np.isnan(values).any(axis=2, keepdims=True))
        if is_gap.any():
            values = np.where(is_gap, 0, values)
            counts = (membership @ (1.0 - is_gap[:, :, 0]))[..., np.newaxis]
            counts[counts == 0] = np.nan
    averages = membership @ values.reshape(len(values), -1)
    averages = averages.reshape(-1, *values.shape[1:])
    averages /= counts
    return averages


def _shared_rows(matrix: Floats, owners: Indices, columns: Columns) -> tuple[Indices, Indices]:
    """Number the distinct pairs of a subject and a row of the design, in the subjects' order.

    Returns the first curve of each pair, and the pair of each curve.
    """
    # Adding zero turns -0.0 into 0.0.
    rounded = matrix.round(SAME_ROW_DECIMALS) + 0.0
    keys = np.column_stack([owners, rounded, *number_distinct_curves(columns.curves)])
    _, first_curves, pair_of_curve = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return first_curves, pair_of_curve.ravel()


def _check_size(matrix: Floats, owners: Indices, terms: Sequence[str]) -> None:
    """Refuse a model that leaves too few subjects, or rows, to estimate its error.

    `owners` has the subject of each row, in order. Only the columns that do not vary within
    subjects count against the subjects.
    """
    n_subjects = int(owners[-1]) + 1
    n_rows, n_columns = matrix.shape
    n_between = n_columns
    if n_rows > n_subjects:
        first_row_of_owner = owners.searchsorted(owners)
        within_subjects = matrix - matrix[first_row_of_owner]
        n_between -= int(np.linalg.matrix_rank(within_subjects, SUBJECT_RANK))
    n_spare = 2 if len(set(terms)) > 1 else 1

    if n_between + n_spare > n_subjects:
        needed = f"{n_between + n_spare} subjects"
    elif n_columns + n_spare > n_rows:
        needed = f"{n_columns + n_spare} curves that differ in subject or predictors"
    else:
        return
    raise ValueError(
        f"The model has {n_columns} columns, more than {n_subjects} subjects can bear: it takes at "
        f"least {needed}. Use fewer covariates or terms{_widest_term_remark(terms)}, or more "
        "subjects."
    )


def _widest_term_remark(terms: Sequence[str]) -> str:
    """Name in brackets the term with the most columns, the cells aside, if it has several."""
    widths = Counter(term for term in terms if term not in (_GROUPS, _GROUPS_AND_CONDITIONS))
    if not widths:
        return ""
    term, width = widths.most_common(1)[0]
    return f" ({term} has {width} columns)" if width > 1 else ""


def _check_rank(matrix: Floats, terms: Sequence[str], noun: str) -> None:
    """Refuse collinear columns: name the first that the earlier ones explain, and those that do."""
    # The diagonal of R holds the length of what the earlier columns leave of each.
    triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
    lengths = np.linalg.norm(matrix, axis=0)
    redundant = np.flatnonzero(np.abs(triangle.diagonal()) <= COLLINEAR * lengths)
    if not len(redundant):
        return
    column = int(redundant[0])
    term = terms[column]

    coefficients = np.linalg.solve(triangle[:column, :column], triangle[:column, column])
    contributions = np.abs(coefficients) * lengths[:column]
    involved = np.flatnonzero(contributions > PART_OF_A_COLLINEARITY * lengths[column])
    involved_terms = dict.fromkeys(terms[earlier] for earlier in involved.tolist())
    other_terms = [name for name in involved_terms if name != term]
    partners = " and ".join(other_terms[:_MOST_COLLINEAR_TERMS_SHOWN])
    if noun == "term":
        raise ValueError(
            f"The term {term} cannot be estimated: it is collinear with "
            f"{partners or 'its own other columns'}, so their effects cannot be told apart. Leave "
            "one of them out. An interaction also needs subjects in every cell; without them, keep "
            "the main effects only."
        )
    raise ValueError(
        f"The {noun} {term} is collinear with {partners or 'the conditions'}, so their effects "
        f"cannot be told apart. Leave out {term}."
    )
