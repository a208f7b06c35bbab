"""The sample of a regression: curves, and the design matrix of a formula."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_index
from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Indices

from .alignment import align
from .curves.grid import QUADRATURES
from .curves.reader import Curves, check_finite, read_curves
from .design import formula as formulas
from .design.covariates import Variable, describe_adjustment, missing_rows, read_table
from .design.factors import Placement, read_design
from .design.matrix import Columns, build_model
from .layout import Layout
from .missing.drop_or_available import Usage, choose_curves, keep_rows
from .sample import Sample, check_magnitude
from .screening.probe import screen

_FEWEST_IN_A_STRATUM = 4  # for its variance to be worth a weight, unless it has a mean of its own


@dataclass(frozen=True, eq=False)
class RegressionSample(Sample):
    """A sample whose contrasts weigh coefficients."""

    terms: tuple[tuple[str, ...], ...] = ()  # the factors of each coefficient's term
    needs: tuple[Indices, ...] = ()  # and the cells that it needs at a point


def read_regression(
    X: Any, y: Any, subjects: Any, formula: str, quadrature: str, missing: str
) -> RegressionSample:
    """Validate the data of a call to `fit`, and build the formula's model."""
    check_choice("quadrature", quadrature, QUADRATURES)
    X, y, subjects, _ = align(X, y, subjects)
    if not isinstance(y, pd.DataFrame | Mapping) and getattr(y, "name", None) is None:
        raise ValueError(
            "y must be a DataFrame with the columns that the formula names, such as "
            "pd.DataFrame({'age': age})."
        )
    curves = given = read_curves(X)
    table = read_table(y, len(curves.values), "y")
    terms = formulas.parse(formula, list(table))
    if not terms:
        raise ValueError(f"The formula {formula!r} has no terms. Name a column of y.")
    table = table[formulas.used_columns(terms, list(table))]
    absent = missing_rows(table, missing, "predictor")
    kept, usage = ~absent, None
    if missing == "raise":
        check_finite(curves)
    else:
        placement = read_design(None, subjects, curves.values.shape)[1]
        # Those who left are compared with others of their own kind.
        placement = replace(placement, cells=_rough_cells(table))
        kept, usage = choose_curves(curves, placement, absent, missing)
        if not kept.all():
            curves, _, subjects = keep_rows(curves, None, subjects, kept)
    check_magnitude(curves)

    variables = formulas.evaluate(terms, table[kept])
    factors = {name: its for name, v in variables.items() if (its := _as_factor(v)) is not None}
    labels = {name: factors[name] for name, v in variables.items() if v.levels is not None}
    shape = curves.values.shape
    design, placement = read_design(labels or None, subjects, shape, complete=False, free=True)
    if missing != "drop":
        usage = _with_missing_visits(usage, curves, placement)
    coding = formulas.code([formulas.factors_of(t) for t in terms], variables, placement.owners)
    saturated = not coding.numeric.any() and len(coding.names) == len(design.classes)
    needs, codes = _needs(factors, len(curves.values))
    model = build_model(
        curves,
        Columns(coding.matrix, [repr(formulas.term_name(term)) for term in coding.terms]),
        placement,
        _strata(factors, subjects, shape, 2 if saturated else _FEWEST_IN_A_STRATUM),
        needs,
        curves.grid.root_weights(quadrature),
        "term",
    )
    slopes = [variable for variable in variables.values() if variable.levels is None]
    firsts = np.unique(placement.cells, return_index=True)[1]
    all_cells = np.full(len(kept), len(design.classes))
    all_cells[kept] = placement.cells
    layout = Layout(
        grid=curves.grid,
        design=replace(design, trials=model.trials),
        means=model.linear.combine(model.rows(coding.matrix[firsts] * ~coding.numeric)),
        variances=model.variances(),
        screening=screen(given.values, all_cells, given.names),
        usage=usage,
        adjustment=describe_adjustment(slopes, design, placement) if slopes else None,
        coefficients=tuple(coding.names),
        rows=model.rows(np.eye(len(coding.names))),
        formula=formula.strip(),
    )
    cells_needed = (
        np.concatenate([[0], *(codes.get(name, []) for name in term)]).astype(np.intp)
        for term in coding.terms
    )
    return RegressionSample(
        layout,
        curves.point_order,
        model=model,
        terms=tuple(coding.terms),
        needs=tuple(cells_needed),
    )


def _with_missing_visits(usage: Usage | None, curves: Curves, placement: Placement) -> Usage | None:
    """Note the subjects who lack a condition, unless all do, which is then by design."""
    if placement.lacking is None or len(placement.lacking) == len(placement.groups):
        return usage
    found = choose_curves(curves, placement, None, "available")[1]
    if usage is None or found is None:
        return found
    return replace(usage, n_lacking=found.n_lacking, dropout=found.dropout)


def _as_factor(variable: Variable) -> pd.Categorical | None:
    """Return a factor's labels. Numbers with two values count too, so that coding has no effect."""
    if variable.levels is not None:
        return pd.Categorical.from_codes(variable.values, as_index(variable.levels))
    two_valued = variable.values.shape[1] == 1 and len(np.unique(variable.values)) == 2
    return pd.Categorical(variable.values[:, 0]) if two_valued else None


def _rough_cells(table: pd.DataFrame) -> Indices:
    """Number the combinations of the columns that have few values."""
    few = [name for name in table if table[name].nunique() <= 2 or table[name].dtype.kind == "O"]
    if not few:
        return np.zeros(len(table), dtype=np.intp)
    return table.groupby(few, dropna=False, observed=True, sort=False).ngroup().to_numpy()


def _needs(factors: Mapping[str, pd.Categorical], n: int) -> tuple[Indices, dict[str, Indices]]:
    """Number everybody as cell 0 and then each factor's levels; list these by curve and factor."""
    codes: dict[str, Indices] = {}
    columns, first = [np.zeros(n, dtype=np.intp)], 1
    for name, labels in factors.items():
        columns.append(first + labels.codes.astype(np.intp))
        codes[name] = first + np.arange(len(labels.categories))
        first += len(labels.categories)
    return np.column_stack(columns), codes


def _strata(
    factors: Mapping[str, pd.Categorical], subjects: Any, shape: tuple[int, ...], fewest: int
) -> Indices:
    """Return each subject's cell of the between-subject factors; small cells are pooled."""
    groups = read_design(factors or None, subjects, shape, complete=False, free=True)[1].groups
    small = np.bincount(groups)[groups] < fewest
    if small.sum() == 1:  # one subject cannot be resampled alone, so joins the smallest cells
        sizes = np.bincount(groups)[groups]
        small = sizes <= sizes[~small].min(initial=len(groups))
    return np.unique(np.where(small, -1, groups), return_inverse=True)[1]
