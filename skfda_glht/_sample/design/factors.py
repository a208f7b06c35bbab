"""Read `y` and `subjects`: factors, cells, and which factors vary within subjects."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_index, as_vector, clean, encode, label_text
from skfda_glht._arguments.limits import MAX_GROUPS
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._storage.records import record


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
    subject_count: int | None = None  # where subjects lack a condition

    @property
    def n_subjects(self) -> int:
        """The number of independent subjects."""
        return self.subject_count or int(self.sizes[self.table[:, 0]].sum())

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
        used: Any = weights[0] if len(weights) == 1 else weights.any(axis=0)
        return (used if self.table.shape[1] == 1 else used[self.table].any(axis=1)).nonzero()[0]

    def labels(self, cells: Indices) -> pd.DataFrame:
        """Return the factors of curves in these cells, with the levels in their order."""
        return pd.DataFrame(
            {
                factor.name: pd.Categorical.from_codes(codes, as_index(factor.levels))
                for factor, codes in zip(self.factors, self.cells[cells].T, strict=True)
            }
        )

    def group_label(self, group: int) -> Hashable:
        """Return the label of a group of subjects."""
        between = [i for i, factor in enumerate(self.factors) if not factor.within]
        return _label(self.factors, between, self.cells[self.table[group, 0]]) if between else "all"


@dataclass(frozen=True, eq=False)
class Placement:
    """Where each curve belongs."""

    groups: Indices  # of each subject
    slots: Indices | None  # of each curve: subject * conditions + condition; None if one each
    cells: Indices  # of each curve
    subjects: Indices | None = None  # of each curve; None if none were given
    ids: Sequence[Hashable] = ()  # of the subjects
    conditions: Indices | None = None  # of each cell
    lacking: Indices | None = None  # the subjects who lack a condition, if any do

    @property
    def owners(self) -> Indices:
        """The subject of each curve."""
        return np.arange(len(self.cells)) if self.subjects is None else self.subjects


def read_design(
    y: Any,
    subjects: Any,
    shape: tuple[int, ...],
    *,
    crossed: bool = False,
    complete: bool = True,
    free: bool = False,
) -> tuple[Design, Placement]:
    """Read the labels of curves of this shape.

    `crossed` factors must be real categories. If `complete`, each subject needs every condition.
    `free` cells have no means of their own, so that there may be any number of them.
    """
    names, vectors = factor_columns(y, shape[0])
    encoded = []
    for name, vector in zip(names, vectors, strict=True):
        what = "y" if len(names) == 1 else f"column {name!r} of y"
        check_length(vector, what, shape)
        encoded.append(encode(vector, what))
    levels, codes = zip(*encoded, strict=True)

    ids: Sequence[Hashable] = ()
    subject_codes = None
    if subjects is not None:
        vector = as_vector(subjects, "subjects")
        check_length(vector, "subjects", shape)
        ids, subject_codes = encode(vector, "subjects")
    factors = tuple(
        Factor(name, its_levels, subject_codes is not None and _varies(its_codes, subject_codes))
        for name, its_levels, its_codes in zip(names, levels, codes, strict=True)
    )
    if crossed:
        for factor, vector, its_codes in zip(factors, vectors, codes, strict=True):
            _check_categorical(factor, vector, its_codes, subject_codes)

    cells, cell_codes = _combine(codes)
    if not free:
        _check_cell_count(len(cells), shape[0], subject_codes is None)
    everything = range(len(factors))
    classes = levels[0] if len(factors) == 1 else [_label(factors, everything, c) for c in cells]
    table = np.arange(len(cells))[:, np.newaxis]
    design = Design(
        factors, tuple(classes), cells, table, np.bincount(cell_codes), shape[0], (1, 1)
    )
    if subject_codes is None:
        return design, Placement(cell_codes, None, cell_codes)
    return _place_subjects(design, cell_codes, ids, subject_codes, complete)


def factor_columns(y: Any, n_curves: int) -> tuple[list[Hashable], list[Any]]:
    """Return the name and the labels of each factor."""
    if y is None:
        return [None], [pd.Categorical.from_codes(np.zeros(n_curves, dtype=int), ["all"])]
    if not isinstance(y, pd.DataFrame | Mapping):
        return [y.name if isinstance(y, pd.Series) else None], [as_vector(y, "y")]
    names = [clean(name) for name in y]
    if not names or len(set(map(str, names))) < len(names):
        raise ValueError(f"y needs one or more columns with distinct names; it has {names}.")
    return names, [as_vector(column, f"column {name!r} of y") for name, column in y.items()]


def check_length(vector: Any, name: str, shape: tuple[int, ...]) -> None:
    """Refuse labels that are not one a curve."""
    if len(vector) == shape[0]:
        return
    hint = "Give one label for each curve."
    if len(vector) in shape[1:]:
        hint = (
            f"The axes of X look swapped, since its axis {shape.index(len(vector))} has that "
            "length: transpose it to (curves, grid points, channels)."
        )
    raise ValueError(f"X has {shape[0]} curves, but {name} has {len(vector)} labels. {hint}")


def _varies(codes: Indices, subject_codes: Indices) -> bool:
    last = np.empty_like(codes)
    last[subject_codes] = codes
    return bool((last[subject_codes] != codes).any())


def _check_categorical(
    factor: Factor, vector: Any, codes: Indices, subject_codes: Indices | None
) -> None:
    name, count = "y" if factor.name is None else factor.name, len(factor.levels)
    if count == 1:
        raise ValueError(
            f"The factor {name!r} has one level only, {factor.levels[0]!r}, and one class leaves "
            "nothing to compare. Leave it out of y."
        )
    if count < 6 or isinstance(vector, pd.Categorical):
        return
    if subject_codes is not None:
        codes = np.unique(subject_codes * count + codes) % count
    lonely = np.count_nonzero(np.bincount(codes) == 1)
    numeric = all(isinstance(level, Real) for level in factor.levels)
    if lonely == count or (numeric and lonely and len(codes) < 4 * count):
        raise ValueError(
            f"The factor {name!r} looks continuous, or like an id: it has {count:,} distinct "
            f"values, {lonely:,} of them with one subject only. Adjust for it with "
            "covariates=, test its slope with RegressionGLHT, cut it into a few classes with "
            "pandas.cut, or pass ids as subjects=."
        )


def _combine(columns: Sequence[Indices]) -> tuple[Indices, Indices]:
    """Return the distinct rows that code columns form, in order, and the code of each row."""
    if len(columns) == 1:
        return np.arange(int(columns[0].max()) + 1)[:, np.newaxis], columns[0]
    distinct, codes = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    return distinct, codes.ravel()


def _check_cell_count(n_cells: int, n_curves: int, independent: bool) -> None:
    advice = (
        "The labels must name groups: test a continuous variable with RegressionGLHT or cut it "
        "into a few classes with pandas.cut, and pass subject ids as subjects=."
    )
    if independent and n_cells == n_curves > 4:
        raise ValueError(
            f"All {n_curves:,} labels in y are distinct, so each group has one curve. {advice}"
        )
    if n_cells > MAX_GROUPS:
        raise ValueError(f"y forms {n_cells:,} groups, past the limit of {MAX_GROUPS:,}. {advice}")


def _label(factors: Sequence[Factor], chosen: Sequence[int], cell: Indices) -> Hashable:
    levels = tuple(factors[i].levels[cell[i]] for i in chosen)
    return levels[0] if len(levels) == 1 else levels


def _place_subjects(
    design: Design,
    cell_codes: Indices,
    ids: Sequence[Hashable],
    subject_codes: Indices,
    complete: bool,
) -> tuple[Design, Placement]:
    factors, cells = design.factors, design.cells
    within = np.array([factor.within for factor in factors])
    group_of, condition_of = (
        _combine(list(cells.T[chosen]))[1] if chosen.any() else np.zeros(len(cells), dtype=np.intp)
        for chosen in (~within, within)
    )
    n_conditions = int(condition_of.max()) + 1
    slots = subject_codes * n_conditions + condition_of[cell_codes]
    _, firsts, counts = np.unique(slots, return_index=True, return_counts=True)
    lacking = np.flatnonzero(np.bincount(subject_codes[firsts]) < n_conditions)
    if len(lacking) and complete:
        chosen = np.flatnonzero(within).tolist()
        held = condition_of[cell_codes[subject_codes == lacking[0]]]
        absent = np.setdiff1d(condition_of, held)[0]
        condition = _label(factors, chosen, cells[np.argmax(condition_of == absent)])
        varying = quoted_list("y" if factors[i].name is None else factors[i].name for i in chosen)
        raise ValueError(
            f"Subject {ids[lacking[0]]!r} lacks the condition {condition!r}. As {varying} varies "
            "within subjects, each subject needs every condition; incomplete subjects: "
            f"{quoted_list(ids[i] for i in lacking.tolist())}. "
            "BootstrapGLHT(missing='available') uses the conditions that they have, and "
            "missing='drop' leaves them out; in a family, set it on test=. "
            "If one id stands for different subjects in different groups, make the ids unique."
        )
    groups = np.empty(len(ids), dtype=np.intp)
    groups[subject_codes] = group_of[cell_codes]
    trials = int(counts.min()), int(counts.max())
    design = replace(design, sizes=np.bincount(cell_codes[firsts]), trials=trials)
    placement = Placement(groups, slots, cell_codes, subject_codes, ids, condition_of)
    if len(lacking):
        return replace(design, subject_count=len(ids)), replace(placement, lacking=lacking)
    table = np.empty((group_of.max() + 1, n_conditions), dtype=np.intp)
    table[group_of, condition_of] = np.arange(len(cells))
    return replace(design, table=table), placement
