"""The total variances of B and E with covariates ("The F tests" in linear-model.md)."""

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves, slices
from skfda_glht._statistics.models.linear.problem import ModelProblem


def scaled_residuals(problem: ModelProblem) -> GroupedCurves:
    """Return the involved groups' residuals, scaled to the variance that group means would leave.

    Each subject has one row, each stratum is a group with a mean of its own, and there are no gaps.
    """
    model, subjects, sizes = problem.contrast.model, problem.loads.subjects, problem.sizes
    left = 1 - (model.complete.basis[0, subjects] ** 2).sum(axis=1)
    factors = np.sqrt((sizes - 1) / np.array([left[rows].sum() for rows in slices(sizes)]))
    residuals = model.residuals(model.values[:, np.newaxis])[subjects, 0]
    residuals *= factors.repeat(sizes).reshape(-1, 1, 1)
    return group_curves(residuals, np.arange(len(sizes)).repeat(sizes), model.root_weights, 0.0)


def total_variations(
    problem: ModelProblem, curves: GroupedCurves, sums: Floats
) -> tuple[float, float, float, float, float]:
    """Return the denominators of d_B and d_E, both again with K4 bounded, and Welch's df.

    `sums` holds a + b for each two groups of the `scaled_residuals`.
    """
    n, whitener = problem.sizes.astype(float), problem.whitener
    squares = whitener @ curves.squares @ whitener.T
    own = np.add.reduceat((squares**2).sum(axis=(1, 2)), curves.starts[:-1])
    scatter = np.add.reduceat(squares, curves.starts[:-1])
    pooled = (scatter**2).sum(axis=(1, 2))

    shared, falling = sums.diagonal() + pooled - n * (n - 1) * own, n * (n - 1) * (n - 2) * (n - 3)
    covariance = np.maximum((n * (n - 3) * sums.diagonal() + 2 * shared) / falling, 0)
    kurtosis = own / (n - 1) - covariance - (n * (n - 3) * pooled + shared) / falling
    pairs = sums / np.outer(n - 1, n - 1)  # I + T for each two groups
    np.fill_diagonal(pairs, covariance)
    bounded = np.maximum(kurtosis, -covariance)

    subjects = problem.loads.subjects
    basis = problem.contrast.model.complete.basis[0, subjects]
    estimating = problem.contrast.complete.estimating[0, subjects]
    weights = (problem.contrast.complete.sharing[0, subjects] ** 2).sum(axis=1)
    # With R = I - QQ', the form of E is R diag(w) R = diag(w) + F middle F' for F = [Q, wQ].
    weighted, unit = basis * weights[:, np.newaxis], np.eye(basis.shape[1])
    middle = np.block([[basis.T @ weighted, -unit], [-unit, 0 * unit]])
    forms = [
        _form_squares(0 * weights, estimating, np.eye(estimating.shape[1]), problem.sizes),
        _form_squares(weights, np.hstack([basis, weighted]), middle, problem.sizes),
    ]
    found = [
        float((blocks * pairs).sum() + diagonal @ fourth)
        for fourth in (kurtosis, bounded)
        for blocks, diagonal in forms
    ]
    held = np.add.reduceat(problem.leverages, curves.starts[:-1])
    held *= np.trace(scatter, axis1=1, axis2=2) / (n - 1)
    return *found, float(held.sum() ** 2 / (held**2 / (n - 1)).sum())  # type: ignore[return-value]


def _form_squares(
    diagonal: Floats, factor: Floats, middle: Floats, sizes: Indices
) -> tuple[Floats, Floats]:
    """For diag + F middle F', sum its squares by pair of groups, and its diagonal's by group."""
    starts = sizes.cumsum() - sizes
    turned = np.array([middle @ factor[rows].T @ factor[rows] for rows in slices(sizes)])
    blocks = turned.reshape(len(sizes), -1) @ turned.swapaxes(1, 2).reshape(len(sizes), -1).T
    low_rank = (factor @ middle * factor).sum(axis=1)
    blocks += np.diag(np.add.reduceat(diagonal * (diagonal + 2 * low_rank), starts))
    return blocks, np.add.reduceat((diagonal + low_rank) ** 2, starts)
