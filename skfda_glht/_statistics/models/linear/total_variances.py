"""How much B and E vary when there are covariates ("The F tests" in linear-model.md).

Each subject has one row here, each stratum is a group with a mean of its own, and there are no
gaps. The letters a, b, c, Q, I, T and K4 are those of "The modified MANOVA tests" in methods.md.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves
from skfda_glht._statistics.models.problem import GroupedResiduals, TotalVariances
from skfda_glht._statistics.models.strata import first_rows, slices, stratum_numbers

if TYPE_CHECKING:
    from .problem import ModelProblem


class _FormSquares(NamedTuple):
    """The squared entries of the matrix that makes B or E a quadratic form in the curves."""

    by_pair: Floats  # summed for each two groups
    on_diagonal: Floats  # summed over each group's part of the diagonal

    def variance(self, covariance_terms: Floats, kurtosis: Floats) -> float:
        """Return the form's total variance, from I + T of each two groups and each group's K4."""
        return float((self.by_pair * covariance_terms).sum() + self.on_diagonal @ kurtosis)


def scaled_residuals(problem: "ModelProblem") -> GroupedResiduals:
    """Return the involved groups' residuals, scaled to the variance that group means leave."""
    model = problem.contrast.model
    subjects = problem.loads.subjects
    sizes = problem.sizes
    remainders = 1 - (model.complete.basis[0, subjects] ** 2).sum(axis=1)
    df = np.array([remainders[rows].sum() for rows in slices(sizes)])
    residuals = model.residuals()[subjects, 0]
    residuals *= np.sqrt((sizes - 1) / df).repeat(sizes).reshape(-1, 1, 1)
    curves = group_curves(residuals, stratum_numbers(sizes), model.root_weights, resolution=0.0)
    return GroupedResiduals(curves, np.arange(len(sizes)))


def variances_with_covariates(
    problem: "ModelProblem", curves: GroupedCurves, sums: Floats
) -> TotalVariances:
    """Estimate the total variances; `sums` holds a + b for each two groups of the `curves`."""
    n = problem.sizes.astype(float)
    starts = curves.starts[:-1]
    squares = problem.whitener @ curves.squares @ problem.whitener.T
    scatter = np.add.reduceat(squares, starts)
    q = np.add.reduceat((squares**2).sum(axis=(1, 2)), starts)
    c = (scatter**2).sum(axis=(1, 2))
    a_plus_b = sums.diagonal()

    # u(x) = (n (n - 3) x + common) / (n (n - 1) (n - 2) (n - 3))
    common = a_plus_b + c - n * (n - 1) * q
    n_quadruples = n * (n - 1) * (n - 2) * (n - 3)
    i_plus_t = np.maximum((n * (n - 3) * a_plus_b + 2 * common) / n_quadruples, 0)
    kurtosis = q / (n - 1) - i_plus_t - (n * (n - 3) * c + common) / n_quadruples
    bounded_kurtosis = np.maximum(kurtosis, -i_plus_t)
    covariance_terms = sums / np.outer(n - 1, n - 1)
    np.fill_diagonal(covariance_terms, i_plus_t)

    error_parts = np.add.reduceat(problem.loads.leverages, starts)
    error_parts *= np.trace(scatter, axis1=1, axis2=2) / (n - 1)
    hypothesis, error = _forms(problem)
    return TotalVariances(
        hypothesis=hypothesis.variance(covariance_terms, kurtosis),
        error=error.variance(covariance_terms, kurtosis),
        bounded_hypothesis=hypothesis.variance(covariance_terms, bounded_kurtosis),
        bounded_error=error.variance(covariance_terms, bounded_kurtosis),
        welch_df=float(error_parts.sum() ** 2 / (error_parts**2 / (n - 1)).sum()),
    )


def _forms(problem: "ModelProblem") -> tuple[_FormSquares, _FormSquares]:
    """Return the squares of the form of B, which is L'L, and of the form of E."""
    subjects = problem.loads.subjects
    complete = problem.contrast.complete
    estimate_weights = complete.estimate_weights[0, subjects]
    hypothesis = _form_squares(
        np.zeros(len(subjects)), estimate_weights, np.eye(estimate_weights.shape[1]), problem.sizes
    )

    # With the design's basis Z and R = I - ZZ', the form of E is R diag(w) R.
    # That is diag(w) + F middle F', for F = [Z, wZ].
    basis = complete.fits.basis[0, subjects]
    w = (complete.share_weights[0, subjects] ** 2).sum(axis=1)
    weighted = basis * w[:, np.newaxis]
    identity = np.eye(basis.shape[1])
    middle = np.block([[basis.T @ weighted, -identity], [-identity, np.zeros_like(identity)]])
    error = _form_squares(w, np.hstack([basis, weighted]), middle, problem.sizes)
    return hypothesis, error


def _form_squares(diagonal: Floats, factor: Floats, middle: Floats, sizes: Indices) -> _FormSquares:
    """Sum the squares of ``diag(diagonal) + factor @ middle @ factor.T`` without forming it."""
    starts = first_rows(sizes)
    weighted = factor @ middle
    strata = slices(sizes)
    # With A_g = weighted[g].T @ factor[g], a pair of groups has tr(A_g A_h): a few rows at a time.
    by_pair = np.zeros((len(sizes), len(sizes)))
    for some in workspace.pieces(len(middle), len(sizes) * len(middle)):
        rows_of_a = np.array([weighted[rows, some].T @ factor[rows] for rows in strata])
        columns_of_a = np.array([factor[rows, some].T @ weighted[rows] for rows in strata])
        by_pair += rows_of_a.reshape(len(sizes), -1) @ columns_of_a.reshape(len(sizes), -1).T
    low_rank_diagonal = (weighted * factor).sum(axis=1)
    by_pair += np.diag(np.add.reduceat(diagonal * (diagonal + 2 * low_rank_diagonal), starts))
    return _FormSquares(by_pair, np.add.reduceat((diagonal + low_rank_diagonal) ** 2, starts))
