"""`integral` and `ridge`, observed and resampled ("The bootstrap" in methods.md).

Both are tr(inv(E) B). Once the grid is rotated to the eigenvectors of K, `ridge` is `integral` with
a weight on each of those axes, so the two share their sums.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._kernels.resampling import WIDTH, integral_totals, integrals, wide_integrals
from skfda_glht._statistics.models.along_grid import summed_squares
from skfda_glht._statistics.models.flips import Flips
from skfda_glht._statistics.models.kernel_layout import SumTerms, in_spans, lower_triangles
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares
from skfda_glht._statistics.resampling.calibration.plan import Prepared, prepare
from skfda_glht._statistics.resampling.calibration.schemes import Scheme
from skfda_glht._statistics.resampling.calibration.weights import BlockFunction
from skfda_glht._tolerances import SUM_ROUNDING

from .evaluator import Evaluator
from .named import INTEGRAL, RIDGE, Statistic

_RIDGE = 0.01  # as a fraction of tr K
_RIDGE_FOR_FEW_SUBJECTS = 15  # over the square of their number
_MANY_CHANNELS = 24  # from which BLAS forms B and E faster than the lanes do
_NUMBERS_IN_SUMS = 2_000_000  # that exist at once


class _OnAxes(NamedTuple):
    """The null residuals and the shares on the axes of K, and the observed `ridge`."""

    residuals: Flips
    shares: Shares
    axis_weights: Floats
    ridge: float


def prepare_integrals(prepared: Prepared, scheme: Scheme) -> list[Evaluator]:
    """Prepare `integral` and `ridge`; together, if they are of the same curves."""
    adjusted = _less_curve_covariates(prepared)
    if adjusted is None:
        return [_prepare_both(prepared, scheme)]
    return [prepare_integral(prepared, scheme), _only(RIDGE, _prepare_both(adjusted, scheme))]


def prepare_integral(prepared: Prepared, scheme: Scheme) -> Evaluator:
    """Prepare `integral` alone."""
    return _only(INTEGRAL, _prepare_both(prepared, scheme))


def prepare_ridge(prepared: Prepared, scheme: Scheme) -> Evaluator:
    """Prepare `ridge` alone."""
    return _only(RIDGE, _prepare_both(_less_curve_covariates(prepared) or prepared, scheme))


def _only(statistic: Statistic, both: Evaluator) -> Evaluator:
    observed, on_block = both
    row = list(observed).index(statistic)
    return Evaluator({statistic: observed[statistic]}, lambda block: on_block(block)[[row]])


def _prepare_both(prepared: Prepared, scheme: Scheme) -> Evaluator:
    residuals, shares, axis_weights, ridge = _on_principal_axes(prepared)
    flips = scheme.choose_curves(residuals, shares)
    observed = observed_integrals(prepared.problem, ridge)
    return Evaluator(observed, _on_block(flips, axis_weights, scheme))


def observe_ridge(prepared: Prepared) -> Floats:
    """Return the observed `ridge`, without preparing its resamples."""
    return np.array([_on_principal_axes(_less_curve_covariates(prepared) or prepared).ridge])


def _less_curve_covariates(prepared: Prepared) -> Prepared | None:
    """Return what `ridge` is taken from if a covariate is a curve, and otherwise None."""
    problem = prepared.problem.less_curve_covariates()
    return None if problem is None else prepare(problem)


def _on_principal_axes(prepared: Prepared) -> _OnAxes:
    """Rotate the grid. Points with different fits cannot be mixed, so `ridge` is then NaN."""
    problem, shares, fit = prepared
    residuals = problem.integrable(fit.flips.curves)
    if fit.flips.differs_by_point:
        axis_weights: Floats = np.ones(residuals.shape[2])
        centred = problem.integrable(shares.curves)
        ridge = np.nan
    else:
        spherer, residuals, eigenvalues = fit.flips.principal_axes(residuals, fit.scales)
        axis_weights = 1 / (1 + eigenvalues / (ridge_fraction(fit) * eigenvalues.sum()))
        departure, centred = fit.flips.observe(residuals)
        ridge = _observed_ridge(problem, spherer, departure, centred, axis_weights)
    flips = replace(fit.flips, curves=residuals)
    return _OnAxes(flips, replace(shares, curves=centred), axis_weights, ridge)


def observe_integral(problem: Problem) -> Floats:
    """Return the observed `integral`."""
    return problem.eigenvalues.sum(keepdims=True)


def observed_integrals(problem: Problem, ridge: float) -> dict[Statistic, Floats]:
    """Return both statistics as an `Evaluator` holds them."""
    return {INTEGRAL: observe_integral(problem), RIDGE: np.array([ridge])}


def ridge_fraction(fit: NullFit) -> float:
    """Return the ridge as a fraction of tr K.

    A small ridge makes few curves nearly orthonormal. What is then left to tell the sign patterns
    apart is the imprint of the null fit, not the data. Without a fit there is no such imprint.
    """
    if not fit.fitted:
        return _RIDGE
    return max(_RIDGE, _RIDGE_FOR_FEW_SUBJECTS / fit.n_subjects**2)


def _observed_ridge(
    problem: Problem, spherer: Floats, departure: Floats, centred: Floats, axis_weights: Floats
) -> float:
    """Take what the ridge removes from the known B and E, which keeps a huge effect's digits."""
    whitener = spherer.T @ problem.whitener
    hypothesis = whitener @ problem.hypothesis_variation @ whitener.T
    hypothesis -= summed_squares(departure, 1 - axis_weights)
    error = spherer.T @ spherer - summed_squares(centred, 1 - axis_weights)
    return max(float(np.trace(np.linalg.solve(error, hypothesis))), 0.0)


def _on_block(flips: Flips, axis_weights: Floats, scheme: Scheme) -> BlockFunction:
    """Return the function from weights to tr(inv(E) B), summed plainly and with `axis_weights`."""
    if flips.pieces():
        return partial(_piece_by_piece, flips, axis_weights, scheme)
    curves, axis_weights = _copies_as_points(flips.curves, axis_weights)
    n_channels = curves.shape[3]
    second_moments = _second_moments(flips.as_shares(curves), axis_weights, scheme)
    terms = flips.terms(curves)
    if n_channels >= _MANY_CHANNELS and terms.n_subtracted == terms.n_sums:
        return _by_blas(replace(terms, curves=curves[:, 0]), axis_weights, second_moments)
    weights_in_spans = in_spans(axis_weights, fill=0)

    def on_part(part: Floats) -> Floats:
        return integrals(terms.for_kernel(part), weights_in_spans, second_moments(part))

    return lambda block: np.hstack([on_part(part) for part in terms.parts_for_kernel(block)])


def _copies_as_points(curves: Floats, axis_weights: Floats) -> tuple[Floats, Floats]:
    n_rows, copies, _, n_channels = curves.shape
    return curves.reshape(n_rows, 1, -1, n_channels), np.tile(axis_weights, copies)


def _piece_by_piece(flips: Flips, axis_weights: Floats, scheme: Scheme, block: Floats) -> Floats:
    """Add up B and E over runs of points, whose terms are made anew for each block."""
    n_channels = flips.curves.shape[3]
    # These have the axes (resample, plain or weighted, entry of the lower triangle).
    hypothesis = np.zeros((len(block), 2, n_channels * (n_channels + 1) // 2))
    second_moment = np.zeros_like(hypothesis)
    change_of_error = np.zeros_like(hypothesis)
    for points in flips.pieces():
        piece = flips.on_piece(points)
        curves, weights = _copies_as_points(piece.curves, axis_weights[points])
        second_moment += _second_moments(piece.as_shares(curves), weights, scheme)(block)
        terms = piece.terms(curves)
        weights_in_spans = in_spans(weights, fill=0)
        sums_of_parts = map(terms.for_kernel, terms.parts_for_kernel(block))
        totals = np.concatenate([integral_totals(sums, weights_in_spans) for sums in sums_of_parts])
        change_of_error += totals[:, :2]
        hypothesis += totals[:, 2:]

    # A resample can hold equal values only, and rounding must not then turn E negative.
    error = _symmetric(second_moment + change_of_error, n_channels)
    error += SUM_ROUNDING * _symmetric(second_moment, n_channels) * np.eye(n_channels)
    ratios = np.linalg.solve(error, _symmetric(hypothesis, n_channels))
    return np.einsum("bkaa->kb", ratios).clip(min=0)


def _symmetric(triangles: Floats, size: int) -> Floats:
    """Undo `lower_triangles`."""
    matrices = np.empty((*triangles.shape[:-1], size, size))
    rows, columns = np.tril_indices(size)
    matrices[..., rows, columns] = matrices[..., columns, rows] = triangles
    return matrices


def _second_moments(shares: Floats, axis_weights: Floats, scheme: Scheme) -> BlockFunction:
    """Return the function from weights to the shares' plain and weighted second moments.

    They come as lower triangles (resample, 2, entry); one resample stands for all if they agree.
    """
    if scheme.keeps_second_moment:
        totals = np.array([[summed_squares(shares), summed_squares(shares, axis_weights)]])
        constant = np.ascontiguousarray(lower_triangles(totals))
        return lambda block: constant
    curves = shares[:, 0]
    transposed = curves.swapaxes(1, 2)
    squares = np.stack([transposed @ curves, transposed * axis_weights @ curves], axis=1)
    by_subject = np.ascontiguousarray(lower_triangles(squares))
    return lambda block: np.tensordot(block, by_subject, axes=1)


def _by_blas(terms: SumTerms, axis_weights: Floats, second_moments: BlockFunction) -> BlockFunction:
    """Return the function for many channels, from terms with the axes (row, point, channel).

    All the sums are subtracted from E, so any rotation of them gives the same E. In the one taken
    here, B is a weighted sum of the same outer squares, and takes no product of its own.
    """
    _, singular_values, rotation = np.linalg.svd(terms.mixing)
    weights_in_b = np.pad(singular_values**2, (0, terms.n_sums - len(singular_values)))
    numbers_in_a_resample = terms.n_sums * terms.curves[0].size
    step = WIDTH * max(_NUMBERS_IN_SUMS // (WIDTH * numbers_in_a_resample), 1)

    def on_part(part: Floats) -> Floats:
        sums = terms.add_up(part)
        return wide_integrals(sums, rotation, weights_in_b, axis_weights, second_moments(part))

    def on_block(block: Floats) -> Floats:
        return np.hstack([on_part(block[i : i + step]) for i in range(0, len(block), step)])

    return on_block
