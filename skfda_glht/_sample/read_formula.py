"""Read the sample of a regression: curves, and the design matrix of a formula."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_index
from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats, Indices, Mask

from .alignment import align
from .at_places import fit_at_places
from .centres import with_huber_centres
from .curves.covariate_curves import split_curves, with_covariates
from .curves.grid import QUADRATURES
from .curves.reader import Curves, check_finite, read_curves
from .curves.scope import WHOLE_CURVES, Scope
from .design import formula as formulas
from .design.adjustment import describe_adjustment
from .design.coding import code
from .design.covariates import Variable, curve_variables, missing_rows, read_table
from .design.factors import read_design
from .design.matrix import Columns, build_model
from .layout import Layout
from .missing.drop_or_available import Cohort, Labels, apply_missing, keep_curves, keep_labels
from .overflow import check_magnitude
from .sample import Sample
from .screening.probe import screen

_FEWEST_IN_A_STRATUM = 4  # for its variance to be worth a weight, unless it has a mean of its own


@dataclass(frozen=True, eq=False)
class RegressionSample(Sample):
    """A sample whose contrasts weigh coefficients."""

    terms: tuple[tuple[str, ...], ...] = ()  # the factors of each coefficient's term
    needs: tuple[Indices, ...] = ()  # and the cells that it needs at a point

    def cells_needed(self, weights: Floats) -> Indices:
        """Return the cells of `_number_levels` that the contrast's coefficients need at a point."""
        columns = np.flatnonzero(weights.any(axis=0))
        return np.unique(np.concatenate([self.needs[column] for column in columns]))


class _Levels(NamedTuple):
    """The sets of subjects that a grid point can lack, numbered as the model's cells."""

    of_curves: Indices  # (curves, 1 + factors)
    of_factors: dict[str, Indices]

    def needed_by(self, term: tuple[str, ...]) -> Indices:
        """Return cell 0, and all the levels of the term's factors."""
        levels = [self.of_factors[name] for name in term if name in self.of_factors]
        return np.concatenate([[0], *levels]).astype(np.intp)


def read_regression(
    X: Any,
    y: Any,
    subjects: Any,
    formula: str,
    quadrature: str,
    missing: str,
    *,
    robust: bool = False,
    scope: Scope = WHOLE_CURVES,
) -> RegressionSample:
    """Validate the data of a call to `fit`, and build the formula's model."""
    check_choice("quadrature", quadrature, QUADRATURES)
    X, y, subjects, _ = align(X, y, subjects)
    if not isinstance(y, pd.DataFrame | Mapping) and getattr(y, "name", None) is None:
        raise ValueError(
            "y must be a DataFrame with the columns that the formula names, such as "
            "pd.DataFrame({'age': age})."
        )
    given = read_curves(X, scope)
    others, curves_in_y = split_curves(y)
    table = read_table(others, len(given.values), "y")
    names = [*table, *curves_in_y]
    terms = formulas.parse(formula, names)
    if not terms:
        raise ValueError(f"The formula {formula!r} has no terms. Name a column of y.")
    used = formulas.used_columns(terms, names, curves_in_y)
    table = table[[name for name in used if name not in curves_in_y]]
    used_curves = {name: curves_in_y[name] for name in used if name in curves_in_y}
    given, lacks_curve = with_covariates(given, used_curves, missing, "predictor")
    lacks_predictor = lacks_curve | missing_rows(table, missing, "predictor")

    cohort = _cohort(given, table, terms, subjects, missing, lacks_predictor)
    kept, labels, usage = apply_missing(cohort)
    curves = keep_curves(given, kept)
    check_magnitude(curves)

    def fit(curves: Curves, root_weights: Floats, has_gaps: bool) -> RegressionSample:
        return _fit_terms(curves, labels, terms, root_weights, robust)

    sample = fit_at_places(fit, curves, quadrature, has_gaps=missing == "available")
    given_cells = np.full(len(kept), len(labels.design.classes))
    given_cells[kept] = labels.placement.cells
    screening = screen(given.values, given_cells, given.names, region=given.places.region)
    layout = replace(sample.layout, screening=screening, usage=usage, formula=formula.strip())
    return replace(sample, layout=layout)


def _fit_terms(
    curves: Curves, labels: Labels, terms: Any, root_weights: Floats, robust: bool
) -> RegressionSample:
    """Build the model of the formula's terms; the layout still lacks any remarks."""
    design, placement, variables, peers, _ = labels
    variables = variables | curve_variables(curves, "predictor")  # at the tested places
    factors = _factors(variables)
    coding = code(list(map(formulas.factors_of, terms)), variables, placement.owners)
    each_cell_has_a_mean = not coding.numeric.any() and len(coding.names) == len(design.classes)
    strata = _strata(peers.groups, 2 if each_cell_has_a_mean else _FEWEST_IN_A_STRATUM)
    levels = _number_levels(factors, len(curves.values))
    term_names = [repr(formulas.term_name(term)) for term in coding.terms]
    columns = Columns(coding.matrix, term_names, coding.curves, coding.is_centred)
    model = build_model(curves, columns, placement, strata, levels.of_curves, root_weights, "term")

    # A cell's mean is the fit for one of its curves, with the numbers at their averages.
    _, first_curves = np.unique(placement.cells, return_index=True)
    cell_weights = coding.matrix[first_curves] * ~coding.numeric
    slopes = [variable for variable in variables.values() if variable.levels is None]
    layout = Layout(
        grid=curves.grid,
        design=replace(design, trials=model.trials),
        means=model.linear.combine(model.rows(cell_weights)),
        variances=model.variances(),
        adjustment=describe_adjustment(slopes, design, placement, is_centred=coding.is_centred),
        coefficients=tuple(coding.names),
        rows=model.rows(np.eye(len(coding.names))),
        coefficient_facts=coding.coefficients,
        preparation=curves.preparation,
    )
    sample = RegressionSample(
        layout,
        curves.point_order,
        labelled_model=model,
        template=curves.template,
        values=curves.values,
        terms=tuple(coding.terms),
        needs=tuple(map(levels.needed_by, coding.terms)),
    )
    return with_huber_centres(sample, cell_weights) if robust else sample


def _cohort(
    curves: Curves,
    table: pd.DataFrame,
    terms: Any,
    subjects: Any,
    missing: str,
    lacks_predictor: Mask,
) -> Cohort:
    """Return what `missing` chooses from. A formula needs no subject to have every condition."""
    if missing == "raise":
        check_finite(curves)
    _, by_subject = read_design(None, subjects, curves.values.shape)

    def read_labels(kept: Mask) -> Labels:
        _, ids = keep_labels(None, subjects, kept)
        shape = (int(kept.sum()), *curves.values.shape[1:])
        variables = formulas.evaluate(
            terms, table[kept], curve_variables(curves, "predictor", kept)
        )
        factors = _factors(variables)
        labels = {name: factors[name] for name in factors if variables[name].levels is not None}
        design, placement = read_design(labels or None, ids, shape, complete=False, free=True)
        peers = placement
        if len(labels) < len(factors):
            _, peers = read_design(factors, ids, shape, complete=False, free=True)
        slopes = [variables[name] for name in variables if name not in factors]
        return Labels(design, placement, variables, peers, slopes)

    return Cohort(curves, missing, by_subject, lacks_predictor, read_labels)


def _factors(variables: Mapping[str, Variable]) -> dict[str, pd.Categorical]:
    """Return each factor's labels. Numbers with two values count too, whatever their coding."""
    factors = {}
    for name, variable in variables.items():
        if variable.levels is not None:
            factors[name] = pd.Categorical.from_codes(variable.values, as_index(variable.levels))
        elif variable.forms_groups:
            factors[name] = pd.Categorical(variable.values[:, 0])
    return factors


def _number_levels(factors: Mapping[str, pd.Categorical], n_curves: int) -> _Levels:
    """Number everybody as cell 0, and then the levels of each factor in turn."""
    of_curves = [np.zeros(n_curves, dtype=np.intp)]
    of_factors: dict[str, Indices] = {}
    first = 1
    for name, labels in factors.items():
        of_curves.append(first + labels.codes.astype(np.intp))
        of_factors[name] = first + np.arange(len(labels.categories))
        first += len(labels.categories)
    return _Levels(np.column_stack(of_curves), of_factors)


def _strata(groups: Indices, fewest: int) -> Indices:
    """Return each subject's cell of the between-subject factors; small cells are pooled."""
    sizes = np.bincount(groups)[groups]
    is_pooled = sizes < fewest
    if is_pooled.sum() == 1:  # one subject cannot be resampled alone, so joins the smallest cells
        is_pooled = sizes <= sizes[~is_pooled].min(initial=len(groups))
    _, strata = np.unique(np.where(is_pooled, -1, groups), return_inverse=True)
    return strata
