"""Read `y` and `subjects`: factors, cells, and which factors vary within subjects."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_index, as_vector, clean, encode, label_text
from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._storage.records import record

from .label_checks import check_categorical, check_cell_count, check_length


@record("factor")
@dataclass(frozen=True)
class Factor:
    """A factor with its ordered levels."""

    name: Hashable
    levels: tuple[Hashable, ...]
    within: bool  # whether it varies inside subjects


@record("design")
@dataclass(frozen=True, eq=False)
class Design:
    """The filled cells of the factors.

    A cell is a group of subjects, set by the between-subject factors, in one condition, set by
    the within-subject factors. Where subjects lack a condition, `table` lists each cell as a
    group of its own.
    """

    factors: tuple[Factor, ...]
    classes: tuple[Hashable, ...]  # the label of each cell
    cells: Indices  # (cells, factors): their level codes
    table: Indices  # (groups, conditions): the cell at each place
    sizes: Indices  # subjects in each cell
    n_curves: int
    trials: tuple[int, int]  # fewest and most curves averaged for one subject in one cell
    subject_count: int | None = None  # set only where subjects lack a condition

    @property
    def n_subjects(self) -> int:
        """The number of independent subjects."""
        if self.subject_count:
            return self.subject_count
        first_cell_of_each_group = self.table[:, 0]
        return int(self.sizes[first_cell_of_each_group].sum())

    @property
    def names(self) -> list[str]:
        """The cells' labels as text."""
        return [label_text(label) for label in self.classes]

    @property
    def index(self) -> pd.Index:
        """The cells' labels as a pandas index."""
        return as_index(self.classes, [factor.name for factor in self.factors])

    def groups_in(self, weights: Floats) -> Indices:
        """Return the groups of subjects to which a contrast over the cells gives any weight."""
        # One row, and one condition, need no reduction: `nonzero` reads the weights themselves.
        is_used: Any = weights[0] if len(weights) == 1 else weights.any(axis=0)
        n_conditions = self.table.shape[1]
        if n_conditions > 1:
            is_used = is_used[self.table].any(axis=1)
        return is_used.nonzero()[0]

    def labels(self, cells: Indices) -> pd.DataFrame:
        """Return the factors of curves in these cells, with the levels in their order."""
        columns = {}
        for factor, codes in zip(self.factors, self.cells[cells].T, strict=True):
            columns[factor.name] = pd.Categorical.from_codes(codes, as_index(factor.levels))
        return pd.DataFrame(columns)

    def group_label(self, group: int) -> Hashable:
        """Return the label of a group of subjects: its levels of the between-subject factors."""
        between = [place for place, factor in enumerate(self.factors) if not factor.within]
        if not between:
            return "all"
        first_cell = self.table[group, 0]
        return _label(self.factors, between, self.cells[first_cell])


@dataclass(frozen=True, eq=False)
class Placement:
    """Where each curve belongs. Groups, cells, subjects and conditions are numbered from 0."""

    groups: Indices  # of each subject
    slots: Indices | None  # of each curve: subject * conditions + condition; None if one each
    cells: Indices  # of each curve
    subjects: Indices | None = None  # of each curve; None if none were given
    ids: Sequence[Hashable] = ()  # of the subjects
    conditions: Indices | None = None  # of each cell
    lacking: Indices | None = None  # the subjects who lack a condition, if any do

    @property
    def owners(self) -> Indices:
        """The subject of each curve; if no subjects were given, each curve is its own."""
        return np.arange(len(self.cells)) if self.subjects is None else self.subjects


class _Column(NamedTuple):
    """One column of `y`, as given and as encoded."""

    name: Hashable
    labels: Any  # of each curve
    levels: tuple[Hashable, ...]
    codes: Indices  # of each curve


def read_design(
    y: Any,
    subjects: Any,
    shape: tuple[int, ...],
    *,
    crossed: bool = False,
    complete: bool = True,
    free: bool = False,
) -> tuple[Design, Placement]:
    """Return the design that the labels form, and the place of each curve in it.

    `shape` is that of the curves, (n, M, p). `crossed` factors must be real categories. If
    `complete`, each subject needs every condition. `free` cells have no means of their own, so that
    there may be any number of them; they come from a formula, whose labels have had their warnings.
    """
    n_curves = shape[0]
    columns = _encode_columns(y, shape, warns=not free)
    ids: Sequence[Hashable] = ()
    subject_codes = None
    if subjects is not None:
        subject_labels = as_vector(subjects, "subjects")
        check_length(subject_labels, "subjects", shape)
        ids, subject_codes = encode(subject_labels, "subjects")
    if crossed:
        for column in columns:
            name = _name_in_errors(column.name)
            check_categorical(name, column.labels, column.levels, column.codes, subject_codes)

    factors = tuple(
        Factor(column.name, column.levels, within=_varies_within(column.codes, subject_codes))
        for column in columns
    )
    cells, cell_codes = _distinct_rows([column.codes for column in columns])
    if not free:
        check_cell_count(len(cells), n_curves, has_subjects=subject_codes is not None)
    # Until the subjects are placed, each curve is a subject and each cell a group.
    design = Design(
        factors=factors,
        classes=_cell_labels(factors, cells),
        cells=cells,
        table=np.arange(len(cells))[:, np.newaxis],
        sizes=np.bincount(cell_codes),
        n_curves=n_curves,
        trials=(1, 1),
    )
    if subject_codes is None:
        return design, Placement(groups=cell_codes, slots=None, cells=cell_codes)
    return _place_subjects(design, cell_codes, ids, subject_codes, complete=complete)


def factor_columns(y: Any, n_curves: int) -> tuple[list[Hashable], list[Any]]:
    """Return the names of the factors in `y`, and for each a vector of one label a curve.

    Labels without a name have the name None. Without `y`, all curves have the label "all".
    """
    if y is None:
        return [None], [pd.Categorical.from_codes(np.zeros(n_curves, dtype=int), ["all"])]
    if not isinstance(y, pd.DataFrame | Mapping):
        name = y.name if isinstance(y, pd.Series) else None
        return [name], [as_vector(y, "y")]
    names = [clean(name) for name in y]
    if not names or len(set(map(str, names))) < len(names):
        raise ValueError(f"y needs one or more columns with distinct names; it has {names}.")
    return names, [as_vector(column, f"column {name!r} of y") for name, column in y.items()]


def _encode_columns(y: Any, shape: tuple[int, ...], *, warns: bool) -> list[_Column]:
    names, vectors = factor_columns(y, shape[0])
    columns = []
    for name, labels in zip(names, vectors, strict=True):
        argument = "y" if len(names) == 1 else f"column {name!r} of y"
        check_length(labels, argument, shape)
        levels, codes = encode(labels, argument, warns=warns)
        columns.append(_Column(name, labels, levels, codes))
    return columns


def _name_in_errors(name: Hashable) -> Hashable:
    return "y" if name is None else name


def _varies_within(codes: Indices, subject_codes: Indices | None) -> bool:
    """Tell whether some subject has curves at two levels of a factor."""
    if subject_codes is None:
        return False
    last_code_of_subject = np.empty_like(codes)
    last_code_of_subject[subject_codes] = codes
    return bool((last_code_of_subject[subject_codes] != codes).any())


def _distinct_rows(columns: Sequence[Indices]) -> tuple[Indices, Indices]:
    """Return the distinct rows that columns of codes form, in order, and the number of each row."""
    if len(columns) == 1:  # every code up to the largest occurs, so nothing needs sorting
        n_levels = int(columns[0].max()) + 1
        return np.arange(n_levels)[:, np.newaxis], columns[0]
    distinct, row_numbers = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    return distinct, row_numbers.ravel()


def _cell_labels(factors: Sequence[Factor], cells: Indices) -> tuple[Hashable, ...]:
    if len(factors) == 1:
        return factors[0].levels
    every_factor = range(len(factors))
    return tuple(_label(factors, every_factor, cell) for cell in cells)


def _label(factors: Sequence[Factor], places: Sequence[int], cell: Indices) -> Hashable:
    """Return a cell's level of the factor at one place, or a tuple of its levels at several."""
    levels = tuple(factors[place].levels[cell[place]] for place in places)
    return levels[0] if len(levels) == 1 else levels


def _place_subjects(
    design: Design,
    cell_codes: Indices,
    ids: Sequence[Hashable],
    subject_codes: Indices,
    *,
    complete: bool,
) -> tuple[Design, Placement]:
    """Split the cells into groups and conditions, and count subjects in them instead of curves.

    `cell_codes` and `subject_codes` are of each curve. The curves of one subject in one condition
    are trials, and share a slot.
    """
    is_within = np.array([factor.within for factor in design.factors])
    group_of_cell = _number_combinations(design.cells, ~is_within)
    condition_of_cell = _number_combinations(design.cells, is_within)
    n_conditions = int(condition_of_cell.max()) + 1
    group_of_subject = np.empty(len(ids), dtype=np.intp)
    group_of_subject[subject_codes] = group_of_cell[cell_codes]

    slots = subject_codes * n_conditions + condition_of_cell[cell_codes]
    _, first_trials, n_trials = np.unique(slots, return_index=True, return_counts=True)
    design = replace(
        design,
        sizes=np.bincount(cell_codes[first_trials]),
        trials=(int(n_trials.min()), int(n_trials.max())),
    )
    placement = Placement(
        groups=group_of_subject,
        slots=slots,
        cells=cell_codes,
        subjects=subject_codes,
        ids=ids,
        conditions=condition_of_cell,
    )

    n_conditions_of_subject = np.bincount(subject_codes[first_trials])
    lacking = np.flatnonzero(n_conditions_of_subject < n_conditions)
    if len(lacking):
        if complete:
            raise _lacking_condition_error(design, placement, condition_of_cell, lacking)
        return replace(design, subject_count=len(ids)), replace(placement, lacking=lacking)
    table = np.empty((group_of_cell.max() + 1, n_conditions), dtype=np.intp)
    table[group_of_cell, condition_of_cell] = np.arange(len(design.cells))
    return replace(design, table=table), placement


def _number_combinations(cells: Indices, is_chosen: Mask) -> Indices:
    """Return a number for each cell, shared by the cells that agree in the chosen factors."""
    if not is_chosen.any():
        return np.zeros(len(cells), dtype=np.intp)
    _, numbers = _distinct_rows(list(cells.T[is_chosen]))
    return numbers


def _lacking_condition_error(
    design: Design, placement: Placement, condition_of_cell: Indices, lacking: Indices
) -> ValueError:
    """Return the error that lists the `lacking` subjects, and names what the first one lacks."""
    factors = design.factors
    within = [place for place, factor in enumerate(factors) if factor.within]
    subject = lacking[0]
    cells_of_subject = placement.cells[placement.owners == subject]
    absent = np.setdiff1d(condition_of_cell, condition_of_cell[cells_of_subject])[0]
    cell_in_absent = design.cells[np.argmax(condition_of_cell == absent)]
    condition = _label(factors, within, cell_in_absent)
    varying = quoted_list(_name_in_errors(factors[place].name) for place in within)
    incomplete = quoted_list(placement.ids[number] for number in lacking.tolist())
    return ValueError(
        f"Subject {placement.ids[subject]!r} lacks the condition {condition!r}. As {varying} "
        "varies within subjects, each subject needs every condition; incomplete subjects: "
        f"{incomplete}. BootstrapGLHT(missing='available') uses the conditions that they have, and "
        "missing='drop' leaves them out; in a family, set it on test=. "
        "If one id stands for different subjects in different groups, make the ids unique."
    )
